//! Values as bytes, the same for states that differ only in the order of threads or copies, or in
//! which private names they use.

use crate::engine::ops::{Ints, NamedRange};
use crate::engine::{Clock, Model, Queue, Time};
use crate::{Data, Map, Name, Opaque, Set, Value};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Values of extern types cannot be written, so they are numbered.
pub type Opaques = Arc<Mutex<Vec<Opaque>>>;

pub struct Writer {
    pub bytes: Vec<u8>,
    declared: FxHashMap<Name, u32>,
    /// The program makes names, so a set's order can depend on which.
    renames: bool,
    opaques: Opaques,
    /// The names made by `new`, the scopes and the copies, in the order of their first mention.
    pub(crate) fresh: Vec<Name>,
    pub(crate) scopes: Vec<u32>,
    pub(crate) copies: Vec<u32>,
    /// A clock is written as the time that it has left.
    pub(super) now: Time,
    /// Nothing gets a number, as these bytes only decide an order.
    pub(super) peeking: bool,
    /// The start, the end and the number of each part that is being sorted.
    parts: Vec<(usize, usize, usize)>,
}

impl Writer {
    pub(super) fn new(model: &Model, opaques: Opaques) -> Self {
        Self {
            bytes: Vec::new(),
            declared: model.names.iter().map(Name::declared).zip(0..).collect(),
            renames: !model.fresh.is_empty(),
            opaques,
            fresh: Vec::new(),
            scopes: Vec::new(),
            copies: Vec::new(),
            now: Time::ZERO,
            peeking: false,
            parts: Vec::new(),
        }
    }

    pub(crate) fn is_peeking(&self) -> bool {
        self.peeking
    }

    /// Seven bits to a byte.
    #[inline]
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    /// A constant that is defined as a range.
    pub fn range(&mut self, range: &NamedRange<impl Ints>) {
        range.bounds().filter(|bounds| !bounds.is_empty()).map(|bounds| (bounds.start, bounds.end)).save(self);
    }

    /// Writes `count` parts, in an order that depends only on what they hold.
    pub(super) fn unordered(&mut self, count: usize, save: &mut dyn FnMut(&mut Self, usize)) {
        self.number(count as u64);
        if count < 2 {
            return (0..count).for_each(|at| save(self, at));
        }
        let (start, first, was_peeking) =
            (self.bytes.len(), self.parts.len(), std::mem::replace(&mut self.peeking, true));
        for at in 0..count {
            let from = self.bytes.len();
            save(self, at);
            self.parts.push((from, self.bytes.len(), at));
        }
        self.peeking = was_peeking;
        let (bytes, end) = (&self.bytes, self.bytes.len());
        self.parts[first..].sort_by(|a, b| bytes[a.0..a.1].cmp(&bytes[b.0..b.1]));
        for part in first..first + count {
            let (from, to, at) = self.parts[part];
            if was_peeking { self.bytes.extend_from_within(from..to) } else { save(self, at) }
        }
        self.parts.truncate(first);
        self.bytes.drain(start..end);
    }

    /// The entries of a set or a map.
    fn sorted<T>(&mut self, count: usize, entries: impl Iterator<Item = T>, save: impl Fn(&T, &mut Self)) {
        if self.renames {
            let entries: Vec<T> = entries.collect();
            return self.unordered(count, &mut |out, at| save(&entries[at], out));
        }
        self.number(count as u64);
        entries.for_each(|entry| save(&entry, self));
    }
}

/// Reads what a [`Writer`] wrote, in the same process, so it trusts its input.
pub struct Reader<'a> {
    pub(super) bytes: &'a [u8],
    model: &'static Model,
    opaques: &'a Opaques,
    pub(super) now: Time,
    pub(crate) scopes: Vec<u32>,
    pub(crate) copies: Vec<u32>,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8], model: &'static Model, opaques: &'a Opaques) -> Self {
        Self { bytes, model, opaques, now: Time::ZERO, scopes: Vec::new(), copies: Vec::new() }
    }

    #[inline]
    pub fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        while let [byte, rest @ ..] = self.bytes {
            (self.bytes, number, shift) = (rest, number | u64::from(byte & 0x7f) << shift, shift + 7);
            if *byte < 0x80 {
                break;
            }
        }
        number
    }

    fn several<T, C: FromIterator<T>>(&mut self, load: impl Fn(&mut Self) -> T) -> C {
        (0..self.number()).map(|_| load(self)).collect()
    }
}

pub trait Pack: Sized {
    fn save(&self, out: &mut Writer);
    fn load(input: &mut Reader<'_>) -> Self;
}

impl Pack for i64 {
    #[inline]
    fn save(&self, out: &mut Writer) {
        out.number((self << 1 ^ self >> 63) as u64);
    }

    #[inline]
    fn load(input: &mut Reader<'_>) -> Self {
        let zigzag = input.number();
        (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
    }
}

impl Pack for f64 {
    /// Round numbers end in zeros, which this way round take no room.
    fn save(&self, out: &mut Writer) {
        out.number(self.to_bits().swap_bytes());
    }

    fn load(input: &mut Reader<'_>) -> Self {
        Self::from_bits(input.number().swap_bytes())
    }
}

impl Pack for bool {
    #[inline]
    fn save(&self, out: &mut Writer) {
        out.number((*self).into());
    }

    #[inline]
    fn load(input: &mut Reader<'_>) -> Self {
        input.number() != 0
    }
}

impl Pack for String {
    fn save(&self, out: &mut Writer) {
        out.number(self.len() as u64);
        out.bytes.extend(self.as_bytes());
    }

    fn load(input: &mut Reader<'_>) -> Self {
        let (len, text) = (input.number() as usize, input.bytes);
        input.bytes = &text[len..];
        Self::from_utf8_lossy(&text[..len]).into_owned()
    }
}

impl Pack for Clock {
    #[inline]
    fn save(&self, out: &mut Writer) {
        out.number(match *self {
            Self::IDLE => 0,
            Self::DUE => 1,
            Self::UNTIMED => 2,
            _ => 2 + self.deadline().map_or(0, |deadline| deadline.0 - out.now.0),
        });
    }

    #[inline]
    fn load(input: &mut Reader<'_>) -> Self {
        match input.number() {
            0 => Self::IDLE,
            1 => Self::DUE,
            2 => Self::UNTIMED,
            left => Self::until(input.now.plus(Time(left - 2))),
        }
    }
}

const SPELT_OUT: u64 = 0;
const FRESH: u64 = 1;
const FIRST_DECLARED: u64 = 2;

impl Pack for Name {
    fn save(&self, out: &mut Writer) {
        if self.is_fresh() {
            if !out.peeking && !out.fresh.contains(self) {
                out.fresh.push(*self);
            }
            let serial = out.fresh.iter().position(|known| known == self).map_or(0, |at| at as u64 + 1);
            [FRESH, self.spelling().into(), serial].into_iter().for_each(|number| out.number(number));
        } else if let Some(&declared) = out.declared.get(self) {
            out.number(FIRST_DECLARED + u64::from(declared));
        } else {
            out.number(SPELT_OUT);
            self.as_str().to_owned().save(out);
        }
    }

    fn load(input: &mut Reader<'_>) -> Self {
        match input.number() {
            SPELT_OUT => Self::new(&String::load(input)),
            FRESH => {
                let spelling = input.number() as u32;
                Self::fresh(&input.model.fresh[spelling as usize], spelling, input.number())
            }
            declared => Self::declared(&input.model.names[(declared - FIRST_DECLARED) as usize]),
        }
    }
}

impl<T: Pack> Pack for Option<T> {
    fn save(&self, out: &mut Writer) {
        self.is_some().save(out);
        self.iter().for_each(|value| value.save(out));
    }

    fn load(input: &mut Reader<'_>) -> Self {
        bool::load(input).then(|| T::load(input))
    }
}

macro_rules! lists {
    ($($list:ident),+) => {$(
        impl<T: Pack> Pack for $list<T> {
            fn save(&self, out: &mut Writer) {
                out.number(self.len() as u64);
                self.iter().for_each(|element| element.save(out));
            }

            fn load(input: &mut Reader<'_>) -> Self {
                input.several(T::load)
            }
        }
    )+};
}
lists!(Vec, Queue);

impl<T: Pack + Data> Pack for Set<T> {
    fn save(&self, out: &mut Writer) {
        out.sorted(self.len(), self.iter(), |element, out| element.save(out));
    }

    fn load(input: &mut Reader<'_>) -> Self {
        input.several(T::load)
    }
}

impl<K: Pack + Data, V: Pack> Pack for Map<K, V> {
    fn save(&self, out: &mut Writer) {
        out.sorted(self.len(), self.iter(), |(key, value), out| {
            key.save(out);
            value.save(out);
        });
    }

    fn load(input: &mut Reader<'_>) -> Self {
        input.several(<(K, V)>::load)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Pack, $($rest: Pack),*> Pack for ($first, $($rest),*) {
            #[allow(non_snake_case)]
            fn save(&self, out: &mut Writer) {
                let ($first, $($rest),*) = self;
                $first.save(out);
                $($rest.save(out);)*
            }

            fn load(input: &mut Reader<'_>) -> Self {
                ($first::load(input), $($rest::load(input)),*)
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

impl Pack for Opaque {
    fn save(&self, out: &mut Writer) {
        let mut known = out.opaques.lock().unwrap_or_else(PoisonError::into_inner);
        let number = known.iter().position(|other| other == self).unwrap_or(known.len());
        if number == known.len() {
            known.push(self.clone());
        }
        drop(known);
        out.number(number as u64);
    }

    fn load(input: &mut Reader<'_>) -> Self {
        let number = input.number() as usize;
        input.opaques.lock().unwrap_or_else(PoisonError::into_inner)[number].clone()
    }
}

macro_rules! variants {
    ($($tag:literal $variant:ident),+) => {
        impl Pack for Value {
            fn save(&self, out: &mut Writer) {
                match self {
                    $(Self::$variant(inner) => {
                        out.number($tag);
                        inner.save(out);
                    })+
                }
            }

            fn load(input: &mut Reader<'_>) -> Self {
                match input.number() {
                    $($tag => Self::$variant(Pack::load(input)),)+
                    _ => unreachable!("only these tags are written"),
                }
            }
        }
    };
}

variants!(0 Int, 1 Float, 2 Bool, 3 Name, 4 Str, 5 Tuple, 6 List, 7 Set, 8 Map, 9 Opaque);
