//! Values from outside the program: `--data` and `--edges` files, and `--set`.

mod cell;
mod columns;
mod csv;
mod edges;
mod file;
pub mod guard;
mod header;
mod input;
mod json;
mod literal;
mod mismatch;
mod near;
mod numbers;
mod quotes;
mod rows;
mod untyped;

pub use cell::{reads_back, setting};
pub use edges::{Graph, GraphBuilder};
pub use file::File;
pub use input::Record;
pub use near::NearNames;
pub use untyped::Names;
