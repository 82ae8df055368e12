//! Limits on `fn` recursion, which turn a stack overflow or a hang into a run-time error.

use crate::engine::{Fallible, Fault, Site, culprit};
use crate::text::grouped;

const MAX_NESTED_CALLS: u32 = 200_000;
const MAX_TAIL_CALLS: u32 = 100_000_000;

/// How much of the caller's stack a recursion may use. A host's thread can have as little as 2 MiB.
const BORROWED_STACK: usize = 256 << 10;
const OWN_STACK: usize = 64 << 20;

/// How deep the current recursive call is.
#[derive(Clone, Copy)]
pub struct Depth {
    calls: u32,
    /// The stack address below which the recursion moves to a new stack.
    floor: usize,
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

#[cold]
fn runaway(at: Site, what: &str, limit: u32) -> Fault {
    Fault::new(at, format!("runaway recursion: more than {} {what}", grouped(limit.into())))
}

impl Depth {
    pub const TOP: Self = Self { calls: 0, floor: 0 };

    /// Makes a recursive call that is not a loop.
    #[inline]
    pub fn nest<T: Send>(self, at: Site, call: impl FnOnce(Self) -> Fallible<T> + Send) -> Fallible<T> {
        let here = stack_address();
        let floor = if self.calls == 0 { here.saturating_sub(BORROWED_STACK) } else { self.floor };
        let calls = self.calls + 1;
        if calls > MAX_NESTED_CALLS {
            return Err(runaway(at, "nested calls", MAX_NESTED_CALLS));
        }
        if here > floor {
            return call(Self { calls, floor });
        }
        let (mut call, mut result) = (Some(call), None);
        on_new_stack(&mut |floor| result = call.take().map(|call| call(Self { calls, floor })));
        result.unwrap_or_else(|| Err(Fault::new(at, "runaway recursion: out of memory for the stack".into())))
    }
}

#[cold]
fn on_new_stack(body: &mut (dyn FnMut(usize) + Send)) {
    let culprit = culprit::current();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(OWN_STACK);
        let started = thread.spawn_scoped(scope, || {
            culprit::set(culprit);
            body(stack_address().saturating_sub(OWN_STACK / 8 * 7));
        });
        if let Ok(Err(panic)) = started.map(|thread| thread.join()) {
            std::panic::resume_unwind(panic);
        }
    });
}

/// Counts one turn of the loop that a tail call became.
#[inline(always)]
pub fn tail_call(turns: &mut u32, at: Site) -> Fallible<()> {
    *turns += 1;
    if *turns > MAX_TAIL_CALLS { Err(runaway(at, "tail calls in a row", MAX_TAIL_CALLS)) } else { Ok(()) }
}

/// The same for a loop that queries, where one turn can look at the whole population.
pub struct Turns {
    taken: u32,
    work_before: u64,
}

impl Turns {
    /// `work` is how many components all queries have looked at so far.
    #[inline(always)]
    pub fn start(work: u64) -> Self {
        Self { taken: 0, work_before: work }
    }

    #[inline(always)]
    pub fn take(&mut self, work: u64, at: Site) -> Fallible<()> {
        const ALWAYS_ALLOWED: u32 = 10_000;
        const MAX_WORK: u64 = 1_000_000_000;
        if self.taken >= ALWAYS_ALLOWED && work - self.work_before > MAX_WORK {
            return Err(runaway(at, "tail calls in a row", self.taken));
        }
        tail_call(&mut self.taken, at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_that_queries_is_stopped_the_sooner_the_more_each_turn_looks_at() {
        let turns_until_stopped = |each: u64| {
            let mut turns = Turns::start(7);
            (1..).find(|turn| turns.take(7 + turn * each, crate::engine::at(1, 1, 1)).is_err())
        };
        assert_eq!([10_000, 10_000_000].map(turns_until_stopped), [Some(100_001), Some(10_001)]);
    }
}
