//! The low-level form: the small part of Rust that generated functions are written in.
//!
//! The generator builds a [`Function`] without a thought for tidiness. `simplify` takes out what a person
//! would delete, and `print` gives the locals their names and makes the tokens. This module knows nothing of AbC.

mod print;
mod simplify;
mod tree;

pub use print::{COMMENT_MARK, Surroundings, comment, escape_keyword, tokens};
pub use simplify::simplify;
pub use tree::*;
