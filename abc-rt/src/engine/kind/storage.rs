//! How the attributes of a kind's components lie in memory: in rows, or in columns.

use crate::engine::Fallible;
use std::marker::PhantomData;
use std::ops::Deref;

/// By slot. A vacant slot keeps its last attributes.
pub trait Storage<K>: Clone + Default + Send + Sync {
    type Ref<'a>: Deref<Target = K>
    where
        Self: 'a;

    /// What a loop over many components is handed, so that the optimiser knows that nothing else points there.
    type Dense: ?Sized;

    fn reserve(&mut self, more: usize);
    fn push(&mut self, attributes: K);
    fn read(&self, slot: u32) -> Self::Ref<'_>;
    fn change<R>(&mut self, slot: u32, change: impl FnOnce(&mut K) -> R) -> R;
    fn dense(&mut self) -> &mut Self::Dense;

    /// Changes the components from the slot `first` on, one for each of `beside`.
    fn change_each<T>(
        all: &mut Self::Dense,
        first: u32,
        beside: &mut [T],
        change: impl FnMut(u32, &mut K, &mut T) -> Fallible<()>,
    ) -> Fallible<()>;
}

pub type Rows<K> = Vec<K>;

impl<K: Clone + Send + Sync> Storage<K> for Rows<K> {
    type Ref<'a>
        = &'a K
    where
        K: 'a;

    type Dense = [K];

    fn reserve(&mut self, more: usize) {
        self.reserve_exact(more);
    }

    #[inline(always)]
    fn push(&mut self, attributes: K) {
        Vec::push(self, attributes);
    }

    #[inline(always)]
    fn read(&self, slot: u32) -> &K {
        &self[slot as usize]
    }

    #[inline(always)]
    fn change<R>(&mut self, slot: u32, change: impl FnOnce(&mut K) -> R) -> R {
        change(&mut self[slot as usize])
    }

    #[inline(always)]
    fn dense(&mut self) -> &mut [K] {
        self
    }

    #[inline(always)]
    fn change_each<T>(
        all: &mut [K],
        first: u32,
        beside: &mut [T],
        mut change: impl FnMut(u32, &mut K, &mut T) -> Fallible<()>,
    ) -> Fallible<()> {
        for (at, (attributes, other)) in all[first as usize..].iter_mut().zip(beside).enumerate() {
            change(first.wrapping_add(at as u32), attributes, other)?;
        }
        Ok(())
    }
}

/// An attribute that fits in a column.
pub trait Word {
    fn to_word(self) -> u64;
    fn from_word(word: u64) -> Self;
}

macro_rules! word {
    ($($type:ty: $to:expr, $from:expr;)+) => {$(
        impl Word for $type {
            #[inline(always)]
            fn to_word(self) -> u64 {
                $to(self)
            }

            #[inline(always)]
            fn from_word(word: u64) -> Self {
                $from(word)
            }
        }
    )+};
}
word! {
    i64: i64::cast_unsigned, u64::cast_signed;
    f64: f64::to_bits, f64::from_bits;
    bool: u64::from, |word| word != 0;
}

/// A kind whose `N` attributes all fit in columns.
pub trait Words<const N: usize> {
    fn to_words(&self) -> [u64; N];
    fn from_words(words: [u64; N]) -> Self;
}

/// The components in a block of [`Columns`].
pub const BLOCK: usize = 128;

#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Block<const N: usize>(pub [[u64; BLOCK]; N]);

/// Columns, cut into blocks. One block holds every attribute of its components, so the optimiser
/// knows that its columns do not overlap.
#[derive(Clone)]
pub struct Columns<K, const N: usize> {
    pub(super) blocks: Vec<Block<N>>,
    len: usize,
    kind: PhantomData<K>,
}

impl<K, const N: usize> Default for Columns<K, N> {
    fn default() -> Self {
        Self { blocks: Vec::new(), len: 0, kind: PhantomData }
    }
}

/// A row, put together from the columns.
pub struct Gathered<K>(K);

impl<K> Deref for Gathered<K> {
    type Target = K;

    #[inline(always)]
    fn deref(&self) -> &K {
        &self.0
    }
}

impl<const N: usize> Block<N> {
    #[inline(always)]
    pub fn get<K: Words<N>>(&self, row: usize) -> K {
        K::from_words(std::array::from_fn(|column| self.0[column][row]))
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, attributes: &impl Words<N>) {
        self.0.iter_mut().zip(attributes.to_words()).for_each(|(column, word)| column[row] = word);
    }
}

impl<K: Words<N> + Clone + Send + Sync, const N: usize> Storage<K> for Columns<K, N> {
    type Ref<'a>
        = Gathered<K>
    where
        K: 'a;

    type Dense = Self;

    fn reserve(&mut self, more: usize) {
        self.blocks.reserve_exact(more.div_ceil(BLOCK));
    }

    #[inline]
    fn push(&mut self, attributes: K) {
        if self.len.is_multiple_of(BLOCK) {
            self.blocks.push(Block([[0; BLOCK]; N]));
        }
        self.blocks[self.len / BLOCK].set(self.len % BLOCK, &attributes);
        self.len += 1;
    }

    #[inline(always)]
    fn read(&self, slot: u32) -> Gathered<K> {
        Gathered(self.blocks[slot as usize / BLOCK].get(slot as usize % BLOCK))
    }

    #[inline(always)]
    fn change<R>(&mut self, slot: u32, change: impl FnOnce(&mut K) -> R) -> R {
        let (block, row) = (&mut self.blocks[slot as usize / BLOCK], slot as usize % BLOCK);
        let mut attributes = block.get(row);
        let result = change(&mut attributes);
        block.set(row, &attributes);
        result
    }

    #[inline(always)]
    fn dense(&mut self) -> &mut Self {
        self
    }

    #[inline(always)]
    fn change_each<T>(
        all: &mut Self,
        first: u32,
        beside: &mut [T],
        mut change: impl FnMut(u32, &mut K, &mut T) -> Fallible<()>,
    ) -> Fallible<()> {
        (first..)
            .zip(beside)
            .try_for_each(|(slot, other)| all.change(slot, |attributes| change(slot, attributes, other)))
    }
}

/// Brings attributes into the processor's cache, if they are cheap to copy.
#[inline(always)]
pub(super) fn read_ahead<K: Clone>(attributes: &K) {
    const CACHE_LINE: usize = 64;
    if !std::mem::needs_drop::<K>() && size_of::<K>() <= CACHE_LINE {
        std::hint::black_box(attributes.clone());
    }
}
