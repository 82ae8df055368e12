//! A column is a text with a line for each component of a kind. Equal ones are kept once, so an attribute that stays
//! as it is costs nothing in later frames, and neither does a part of a view that is just an attribute.

use rustc_hash::FxHashSet;
use std::rc::Rc;

pub type Column = Rc<str>;

#[derive(Default)]
pub struct Columns {
    all: FxHashSet<Column>,
    bytes: usize,
}

impl Columns {
    pub fn share(&mut self, text: &str) -> Column {
        self.all.get(text).cloned().unwrap_or_else(|| {
            let column = Column::from(text);
            self.bytes += text.len();
            self.all.insert(column.clone());
            column
        })
    }

    /// Forgets those that no frame has any longer.
    pub fn sweep(&mut self) {
        self.all.retain(|column| Rc::strong_count(column) > 1);
        self.bytes = self.all.iter().map(|column| column.len()).sum();
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
