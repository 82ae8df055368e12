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
    tasks: Range<u64>,
    /// How many more shares may be begun.
    room: usize,
}

struct Dispenser {
    queue: Mutex<Queue>,
    has_changed: Condvar,
}

impl Dispenser {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, size: u64) -> Option<Range<u64>> {
        let must_wait = |queue: &mut Queue| queue.room == 0 && !queue.tasks.is_empty();
        let mut queue = self.has_changed.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        let share = queue.tasks.start..queue.tasks.start.saturating_add(size).min(queue.tasks.end);
        (queue.tasks.start, queue.room) = (share.end, queue.room.saturating_sub(1));
        (!share.is_empty()).then_some(share)
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        change(&mut self.lock());
        self.has_changed.notify_all();
    }
}

/// A task that gives `Break` is the last whose result is wanted. Once `take` does, running tasks should end soon.
pub fn in_order<T: Send>(
    (tasks, cores): (u64, usize),
    task: &(dyn Fn(u64) -> ControlFlow<T, T> + Sync),
    take: &mut dyn FnMut(T) -> ControlFlow<()>,
) -> io::Result<()> {
    let queue = Mutex::new(Queue { tasks: 0..tasks, room: AHEAD * cores });
    let dispenser = &Dispenser { queue, has_changed: Condvar::new() };
    let close = || dispenser.change(|queue| queue.tasks.end = queue.tasks.start);
    let work = |results: mpsc::Sender<(u64, Vec<T>)>| {
        let mut size = 1;
        while let Some(share) = dispenser.take(size) {
            let (first, began, mut done) = (share.start, Instant::now(), Vec::new());
            for number in share {
                match task(number) {
                    ControlFlow::Continue(result) => done.push(result),
                    ControlFlow::Break(result) => {
                        done.push(result);
                        close();
                        break;
                    }
                }
            }
            _ = results.send((first, done));
            size = if began.elapsed() < SHARE { size * 2 } else { size.div_ceil(2) };
        }
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, cores) {
            let worker = std::thread::Builder::new().stack_size(STACK);
            worker.spawn_scoped(scope, || work(sender)).inspect_err(|_| close())?;
        }
        let (mut early, mut expected) = (BTreeMap::new(), 0);
        _ = receiver.iter().try_for_each(|(first, done)| {
            early.insert(first, done);
            while let Some(done) = early.remove(&expected) {
                expected += done.len() as u64;
                done.into_iter().try_for_each(&mut *take)?;
                dispenser.change(|queue| queue.room += 1);
            }
            ControlFlow::Continue(())
        });
        close();
        Ok(())
    })
}
