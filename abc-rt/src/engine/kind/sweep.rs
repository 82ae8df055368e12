//! A broadcast that is only arithmetic for its receivers, done on whole columns with vector instructions.

use super::storage::{BLOCK, Block};
use super::{Behaviour, Columns, Population, Receive, Words};
use crate::engine::ops::Overflow;
use crate::engine::{Core, Fallible};

/// A kind whose every component takes every `M`, and does nothing but update itself.
pub trait Sweep<M>: Receive<M> {
    /// Bit `i` is set if the update assigns attribute `i`.
    const WRITTEN: u64;

    /// What [`Receive::receive`] does, unless `overflow` says afterwards that it would have failed.
    fn sweep(&mut self, globals: &Self::Globals, message: &M, overflow: &Overflow);
}

impl<K: Behaviour<Storage = Columns<K, N>> + Words<N>, const N: usize> Population<K> {
    /// Like [`Self::broadcast`]. From the first block in which something fails, the receivers are served one
    /// by one, so the error and the state that it leaves are the same.
    #[inline]
    pub fn sweep<M>(&mut self, core: &mut Core, message: &M) -> Fallible<()>
    where
        K: Sweep<M>,
    {
        if !Self::goes_to_everyone(core) {
            return self.deliver_outlined(core, message);
        }
        let len = self.slots();
        let swept = BLOCK * sweep_widely::<K, M, N>(&mut self.attributes.blocks[..len / BLOCK], &self.globals, message);
        core.deliveries += swept as u64;
        self.deliver_in(core, swept as u32..len as u32, message)
    }
}

/// Returns the number of blocks done.
#[inline(always)]
fn sweep_blocks<K: Sweep<M> + Words<N>, M, const N: usize>(
    blocks: &mut [Block<N>],
    globals: &K::Globals,
    message: &M,
) -> usize {
    let mut before = Block([[0; BLOCK]; N]);
    let written = |column: &usize| K::WRITTEN >> column & 1 == 1;
    for (done, block) in blocks.iter_mut().enumerate() {
        let overflow = Overflow::default();
        for row in 0..BLOCK {
            let mut attributes: K = block.get(row);
            attributes.sweep(globals, message, &overflow);
            let words = attributes.to_words();
            for column in (0..N).filter(written) {
                before.0[column][row] = std::mem::replace(&mut block.0[column][row], words[column]);
            }
        }
        if overflow.happened() {
            (0..N).filter(written).for_each(|column| block.0[column] = before.0[column]);
            return done;
        }
    }
    blocks.len()
}

/// Uses AVX2 where the machine has it, so one binary runs everywhere. That makes the broadcast
/// benchmark much faster than the baseline's SSE2 does; `docs/performance.md` has the figures.
#[inline(never)]
fn sweep_widely<K: Sweep<M> + Words<N>, M, const N: usize>(
    blocks: &mut [Block<N>],
    globals: &K::Globals,
    message: &M,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<K: Sweep<M> + Words<N>, M, const N: usize>(
            blocks: &mut [Block<N>],
            globals: &K::Globals,
            message: &M,
        ) -> usize {
            sweep_blocks::<K, M, N>(blocks, globals, message)
        }
        // SAFETY: the function asks only for AVX2, which was just detected.
        #[allow(unsafe_code)]
        return unsafe { with_avx2::<K, M, N>(blocks, globals, message) };
    }
    sweep_blocks::<K, M, N>(blocks, globals, message)
}
