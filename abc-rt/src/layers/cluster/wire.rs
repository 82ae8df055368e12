//! Values in the log, as CBOR. A value has the same bytes whether its type is native or `any`.

use crate::engine::{NameTest, Queue};
use crate::{Data, Map, Name, Set, Value};
use minicbor::data::{Tag, Type};
use minicbor::{Decoder, Encoder};

const NAME: Tag = Tag::new(39);
const SET: Tag = Tag::new(258);
const TUPLE: Tag = Tag::new(0xabc);

/// Values are read by recursion, on a stack that may be the host's.
pub const MAX_DEPTH: u32 = 256;

/// Bytes that are not what the format says.
#[derive(Debug)]
pub struct Damaged;

impl From<minicbor::decode::Error> for Damaged {
    fn from(_: minicbor::decode::Error) -> Self {
        Self
    }
}

/// Why a value cannot leave its node.
#[derive(Clone, Copy)]
pub enum Unsendable {
    Extern,
    TooDeep,
}

/// Writing to memory cannot fail, so the encoder's results are dropped.
#[derive(Clone, Default)]
pub struct Writer {
    pub(super) bytes: Vec<u8>,
    pub(super) unsendable: Option<Unsendable>,
    depth: u32,
}

impl Writer {
    #[inline]
    fn cbor(&mut self) -> Encoder<&mut Vec<u8>> {
        Encoder::new(&mut self.bytes)
    }

    /// Starts a list of `len` values.
    #[inline]
    pub fn list(&mut self, len: usize) -> &mut Self {
        _ = self.cbor().array(len as u64);
        self
    }

    #[inline]
    pub fn put(&mut self, value: &(impl Put + ?Sized)) -> &mut Self {
        value.put(self);
        self
    }

    #[inline]
    fn tag(&mut self, tag: Tag) -> &mut Self {
        _ = self.cbor().tag(tag);
        self
    }
}

pub struct Reader<'a> {
    cbor: Decoder<'a>,
    /// The spellings of the names that `new` makes.
    fresh: &'static [&'static str],
    depth: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8], fresh: &'static [&'static str]) -> Self {
        Self { cbor: Decoder::new(bytes), fresh, depth: 0 }
    }

    /// Expects a list of `len` values.
    #[inline]
    pub fn list(&mut self, len: usize) -> Result<&mut Self, Damaged> {
        if self.length()? == len as u64 { Ok(self) } else { Err(Damaged) }
    }

    #[inline]
    pub fn take<T: Take>(&mut self) -> Result<T, Damaged> {
        T::take(self)
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.cbor.input()[self.cbor.position()..]
    }

    pub(super) fn at_list(&self) -> bool {
        matches!(self.cbor.datatype(), Ok(Type::Array))
    }

    pub(super) fn skip(&mut self) -> Result<(), Damaged> {
        Ok(self.cbor.skip()?)
    }

    #[inline]
    pub(super) fn length(&mut self) -> Result<u64, Damaged> {
        self.cbor.array()?.ok_or(Damaged)
    }

    #[inline]
    fn tag(&mut self, tag: Tag) -> Result<&mut Self, Damaged> {
        if self.cbor.tag()? == tag { Ok(self) } else { Err(Damaged) }
    }
}

pub trait Put {
    fn put(&self, out: &mut Writer);
}

pub trait Take: Sized {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged>;
}

macro_rules! scalars {
    ($($type:ident)+) => {$(
        impl Put for $type {
            #[inline]
            fn put(&self, out: &mut Writer) {
                _ = out.cbor().$type(*self);
            }
        }

        impl Take for $type {
            #[inline]
            fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
                Ok(input.cbor.$type()?)
            }
        }
    )+};
}

scalars!(i64 f64 bool u32 u64);

impl<T: Put + ?Sized> Put for &T {
    #[inline]
    fn put(&self, out: &mut Writer) {
        T::put(self, out);
    }
}

impl Put for str {
    fn put(&self, out: &mut Writer) {
        _ = out.cbor().str(self);
    }
}

impl Put for String {
    fn put(&self, out: &mut Writer) {
        self.as_str().put(out);
    }
}

impl Take for String {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        Ok(input.cbor.str()?.to_owned())
    }
}

impl Put for Name {
    fn put(&self, out: &mut Writer) {
        match self.serial() {
            Some(serial) => out.tag(NAME).list(2).put(self.as_str()).put(&serial),
            None => out.tag(NAME).put(self.as_str()),
        };
    }
}

impl Take for Name {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        if !input.tag(NAME)?.at_list() {
            return Ok(Self::new(input.cbor.str()?));
        }
        let (text, fresh) = (input.list(2)?.cbor.str()?, input.fresh);
        let spelling = fresh.iter().position(|&known| known == text).ok_or(Damaged)?;
        let serial = input.take()?;
        Some(Self::fresh(&fresh[spelling], spelling as u32, serial))
            .filter(|name| name.serial() == Some(serial))
            .ok_or(Damaged)
    }
}

impl<T: Put> Put for Option<T> {
    #[inline]
    fn put(&self, out: &mut Writer) {
        match self {
            Some(value) => value.put(out),
            None => _ = out.cbor().null(),
        }
    }
}

impl<T: Take> Take for Option<T> {
    #[inline]
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        if input.cbor.datatype()? == Type::Null { input.skip().map(|()| None) } else { input.take().map(Some) }
    }
}

/// Another node is outside all of the sender's scopes, so the sender settles the comparison for it.
impl Take for NameTest {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        input.take().map(|holds| Self { inside: holds, outside: holds, operand: None })
    }
}

macro_rules! lists {
    ($($list:ident),+) => {$(
        impl<T: Put> Put for $list<T> {
            fn put(&self, out: &mut Writer) {
                out.list(self.len());
                self.iter().for_each(|element| element.put(out));
            }
        }

        impl<T: Take> Take for $list<T> {
            fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
                (0..input.length()?).map(|_| input.take()).collect()
            }
        }
    )+};
}
lists!(Vec, Queue);

impl<T: Put> Put for Set<T> {
    fn put(&self, out: &mut Writer) {
        out.tag(SET).list(self.len());
        self.iter().for_each(|element| element.put(out));
    }
}

impl<T: Take + Data> Take for Set<T> {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        input.tag(SET)?.take::<Vec<T>>().map(Self::from_iter)
    }
}

impl<K: Put, V: Put> Put for Map<K, V> {
    fn put(&self, out: &mut Writer) {
        _ = out.cbor().map(self.len() as u64);
        self.iter().for_each(|(key, value)| _ = out.put(key).put(value));
    }
}

impl<K: Take + Data, V: Take> Take for Map<K, V> {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        (0..input.cbor.map()?.ok_or(Damaged)?).map(|_| Ok((input.take()?, input.take()?))).collect()
    }
}

macro_rules! tuples {
    ([$($part:ident $at:tt)*]) => {};
    ([$($part:ident $at:tt)*] $next:ident $next_at:tt $($later:tt)*) => {
        impl<$($part: Put,)* $next: Put> Put for ($($part,)* $next,) {
            fn put(&self, out: &mut Writer) {
                out.tag(TUPLE).list($next_at + 1)$(.put(&self.$at))*.put(&self.$next_at);
            }
        }

        impl<$($part: Take,)* $next: Take> Take for ($($part,)* $next,) {
            fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
                input.tag(TUPLE)?.list($next_at + 1)?;
                Ok(($(input.take::<$part>()?,)* input.take()?,))
            }
        }

        tuples!([$($part $at)* $next $next_at] $($later)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

impl Put for Value {
    fn put(&self, out: &mut Writer) {
        out.depth += 1;
        match self {
            _ if out.depth > MAX_DEPTH + 1 => out.unsendable = Some(Unsendable::TooDeep),
            Self::Int(int) => int.put(out),
            Self::Float(float) => float.put(out),
            Self::Bool(flag) => flag.put(out),
            Self::Name(name) => name.put(out),
            Self::Str(text) => text.put(out),
            Self::Tuple(parts) => parts.put(out.tag(TUPLE)),
            Self::List(list) => list.put(out),
            Self::Set(set) => set.put(out),
            Self::Map(map) => map.put(out),
            Self::Opaque(_) => out.unsendable = Some(Unsendable::Extern),
        }
        out.depth -= 1;
    }
}

impl Take for Value {
    fn take(input: &mut Reader<'_>) -> Result<Self, Damaged> {
        input.depth += 1;
        let value = match input.cbor.datatype()? {
            _ if input.depth > MAX_DEPTH + 1 => Err(Damaged),
            Type::Bool => input.take().map(Self::Bool),
            Type::F64 => input.take().map(Self::Float),
            Type::String => input.take().map(Self::Str),
            Type::Array => input.take().map(Self::List),
            Type::Map => input.take().map(Self::Map),
            Type::Tag => match input.cbor.probe().tag()? {
                NAME => input.take().map(Self::Name),
                SET => input.take().map(Self::Set),
                _ => input.tag(TUPLE)?.take().map(Self::Tuple),
            },
            _ => input.take().map(Self::Int),
        };
        input.depth -= 1;
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    fn bytes(value: &impl Put) -> Vec<u8> {
        std::mem::take(&mut Writer::default().put(value).bytes)
    }

    fn random(rng: &mut Rng, depth: u64) -> Value {
        let several = |rng: &mut Rng| (0..rng.below(4)).map(|_| random(rng, depth - 1)).collect::<Vec<_>>();
        match rng.below(if depth == 0 { 5 } else { 9 }) {
            0 => Value::Int(rng.below(u64::MAX) as i64 >> rng.below(64)),
            1 => Value::Float([1.0, -0.0, f64::INFINITY, rng.rand()][rng.below(4) as usize]),
            2 => Value::Bool(rng.below(2) == 0),
            3 => Value::Name(Name::new(["a", "k#1", ""][rng.below(3) as usize])),
            4 => Value::Str("é\0\n".repeat(rng.below(20) as usize)),
            5 => Value::Tuple(several(rng)),
            6 => Value::List(several(rng)),
            7 => Value::Set(several(rng).into_iter().collect()),
            _ => Value::Map(several(rng).into_iter().zip(several(rng)).collect()),
        }
    }

    #[test]
    fn a_value_comes_back_as_it_went_and_no_part_of_it_does() {
        let mut rng = Rng::new(1);
        for _ in 0..2000 {
            let value = random(&mut rng, 3);
            let bytes = bytes(&value);
            assert_eq!(format!("{:?}", Reader::new(&bytes, &[]).take::<Value>().unwrap()), format!("{value:?}"));
            let cut = rng.below(bytes.len() as u64) as usize;
            assert!(Reader::new(&bytes[..cut], &[]).take::<Value>().is_err());
        }
    }

    #[test]
    fn a_native_value_is_written_like_an_any() {
        let native = (vec![1_i64, -300], Set::from([Name::new("a")]), Map::from([("k".to_owned(), (2.5, true))]));
        assert_eq!(bytes(&native), bytes(&native.to_value()));
        assert_eq!(Some(native.clone()), Reader::new(&bytes(&native), &[]).take().ok());
    }

    #[test]
    fn nesting_is_limited_alike_at_both_ends() {
        let nested = |depth| (0..depth).fold(Value::Int(0), |inner, _| Value::List(vec![inner]));
        assert!(Reader::new(&bytes(&nested(MAX_DEPTH)), &[]).take::<Value>().is_ok());
        assert!(Writer::default().put(&nested(MAX_DEPTH + 1)).unsendable.is_some());
        assert!(Reader::new(&[0x81; 1 << 20], &[]).take::<Value>().is_err());
    }
}
