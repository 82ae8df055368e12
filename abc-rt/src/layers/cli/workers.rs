//! Does numbered tasks on all cores, and hands over their results in order.

use super::dispatch::STACK;
use std::collections::BTreeMap;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// Shares of tasks grow until one takes this long, and so is worth a message.
const SHARE: Duration = Duration::from_millis(2);

/// For each core, how many shares may be begun and not handed over. That bounds what waits behind a slow task.
const AHEAD: usize = 16;

struct Queue {
    /// The tasks that nobody has begun, as the start and the end of each stretch.
    waiting: BTreeMap<u64, u64>,
    /// No task from here on is wanted.
    end: u64,
    /// The task whose result is to be handed over next.
    expected: u64,
    /// The shares that are being worked on, and those that are begun and not handed over.
    running: usize,
    held: usize,
}

impl Queue {
    fn first(&self) -> Option<Range<u64>> {
        self.waiting.first_key_value().map(|(&start, &end)| start..end.min(self.end)).filter(|first| !first.is_empty())
    }

    fn put(&mut self, tasks: Range<u64>) {
        self.waiting.extend((!tasks.is_empty()).then_some((tasks.start, tasks.end)));
    }
}

struct Dispenser {
    queue: Mutex<Queue>,
    has_changed: Condvar,
    most_held: usize,
}

impl Dispenser {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, size: u64) -> Option<Range<u64>> {
        let must_wait = |queue: &mut Queue| match queue.first() {
            Some(first) => queue.held >= self.most_held && first.start != queue.expected,
            // Another may yet give some back.
            None => queue.running > 0,
        };
        let mut queue = self.has_changed.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        let Range { start, end } = queue.first()?;
        let share = start..start.saturating_add(size).min(end);
        queue.waiting.remove(&start);
        queue.put(share.end..end);
        (queue.running, queue.held) = (queue.running + 1, queue.held + 1);
        Some(share)
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        change(&mut self.lock());
        self.has_changed.notify_all();
    }

    /// A share whose tasks turn out to be slow is cut short, so that few large results are held.
    fn work<T>(&self, task: Task<'_, T>, results: &mpsc::Sender<(u64, Vec<T>)>) {
        let mut size = 1;
        while let Some(mut share) = self.take(size) {
            let (first, began, mut done, mut is_last) = (share.start, Instant::now(), Vec::new(), false);
            while !is_last
                && (done.is_empty() || began.elapsed() < SHARE)
                && let Some(number) = share.next()
            {
                let result = task(number);
                is_last = result.is_break();
                let (ControlFlow::Continue(result) | ControlFlow::Break(result)) = result;
                done.push(result);
            }
            size = done.len() as u64 * if began.elapsed() < SHARE { 2 } else { 1 };
            _ = results.send((first, done));
            self.change(|queue| {
                queue.end = if is_last { queue.end.min(share.start) } else { queue.end };
                queue.running -= 1;
                queue.put(share);
            });
        }
    }
}

/// One that gives `Break` is the last whose result is wanted.
type Task<'a, T> = &'a (dyn Fn(u64) -> ControlFlow<T, T> + Sync);

/// Once `take` gives `Break`, the running tasks should end soon.
pub fn in_order<T: Send>(
    (tasks, cores): (u64, usize),
    task: Task<'_, T>,
    take: &mut dyn FnMut(T) -> ControlFlow<()>,
) -> io::Result<()> {
    let queue = Mutex::new(Queue { waiting: [(0, tasks)].into(), end: tasks, expected: 0, running: 0, held: 0 });
    let dispenser = &Dispenser { queue, has_changed: Condvar::new(), most_held: AHEAD * cores };
    let close = || dispenser.change(|queue| queue.end = 0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, cores) {
            let worker = std::thread::Builder::new().stack_size(STACK);
            worker.spawn_scoped(scope, move || dispenser.work(task, &sender)).inspect_err(|_| close())?;
        }
        let (mut early, mut expected) = (BTreeMap::new(), 0);
        _ = receiver.iter().try_for_each(|(first, done)| {
            early.insert(first, done);
            while let Some(done) = early.remove(&expected) {
                expected += done.len() as u64;
                done.into_iter().try_for_each(&mut *take)?;
                dispenser.change(|queue| (queue.expected, queue.held) = (expected, queue.held - 1));
            }
            ControlFlow::Continue(())
        });
        close();
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[test]
    fn results_come_in_order_and_few_slow_ones_are_held_after_many_quick_ones() {
        const QUICK: u64 = 20_000;
        let (slow_held, mut next) = (AtomicUsize::new(0), 0);
        let task = |number| {
            if number >= QUICK {
                std::thread::sleep(SHARE);
                slow_held.fetch_add(1, Relaxed);
            }
            if number == QUICK + 150 { ControlFlow::Break(number) } else { ControlFlow::Continue(number) }
        };
        let mut take = |number| {
            assert_eq!(number, next);
            next += 1;
            assert!(number < QUICK || slow_held.fetch_sub(1, Relaxed) <= 3 * AHEAD + 1);
            if number == QUICK + 150 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        in_order((2 * QUICK, 3), &task, &mut take).unwrap();
        assert_eq!(next, QUICK + 151);
    }
}
