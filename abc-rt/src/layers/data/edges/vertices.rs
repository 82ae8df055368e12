//! Gives each id that the files mention a number.

use crate::Value;
use crate::engine::Type;
use crate::layers::data::cell;
use crate::layers::data::numbers::Style;
use crate::layers::data::untyped::Names;
use rustc_hash::FxHashMap;

/// A vertex, by the order in which it was first met.
pub type Vertex = u32;

pub struct Vertices {
    /// That of the attribute `id`.
    pub ty: Type,
    /// For an id such as `1,200`.
    pub style: Style,
    pub ids: Vec<Value>,
    /// Most graphs number their vertices from 0 or 1 with few gaps. Zero is an id not met; others are one too high.
    small: Vec<Vertex>,
    large: FxHashMap<i64, Vertex>,
    words: FxHashMap<Box<str>, Vertex>,
}

impl Vertices {
    pub fn new(ty: Type) -> Self {
        Self {
            ty,
            style: Style::default(),
            ids: Vec::new(),
            small: Vec::new(),
            large: FxHashMap::default(),
            words: FxHashMap::default(),
        }
    }

    /// Lets ids below `bound` be found without hashing. It must come before the first of them.
    pub fn expect_below(&mut self, bound: usize) {
        if self.ids.is_empty() {
            self.small = vec![0; bound];
        }
    }

    fn has_ints(&self) -> bool {
        matches!(self.ty, Type::Int | Type::Any)
    }

    pub fn numbered(&mut self, number: i64) -> Result<Vertex, String> {
        if !self.has_ints() {
            return self.spelt(&number.to_string());
        }
        let next = self.ids.len() as Vertex;
        let vertex = match usize::try_from(number).ok().and_then(|at| self.small.get_mut(at)) {
            Some(met @ 0) => {
                *met = next + 1;
                next
            }
            Some(met) => *met - 1,
            None => *self.large.entry(number).or_insert(next),
        };
        self.ids.extend((vertex == next).then_some(Value::Int(number)));
        Ok(vertex)
    }

    pub fn spelt(&mut self, word: &str) -> Result<Vertex, String> {
        if let (true, Ok(number)) = (self.has_ints(), word.parse()) {
            return self.numbered(number);
        } else if let Some(&vertex) = self.words.get(word) {
            return Ok(vertex);
        }
        let vertex = match cell::read(word, self.ty, &|| self.style, Names::Kept)? {
            Value::Int(number) => return self.numbered(number),
            id => {
                self.ids.push(id);
                self.ids.len() as Vertex - 1
            }
        };
        self.words.insert(word.into(), vertex);
        Ok(vertex)
    }

    pub fn knows(&self, word: &str) -> bool {
        match word.parse::<i64>().ok().filter(|_| self.has_ints()) {
            Some(number) => {
                let small = usize::try_from(number).ok().and_then(|at| self.small.get(at));
                small.map_or_else(|| self.large.contains_key(&number), |&met| met > 0)
            }
            None => self.words.contains_key(word),
        }
    }
}

/// The edges of one file, as they are read.
pub struct Edges<'a> {
    pub vertices: &'a mut Vertices,
    pub pairs: &'a mut Vec<[Vertex; 2]>,
}
