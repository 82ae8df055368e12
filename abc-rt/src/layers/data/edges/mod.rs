//! `--edges`: a graph from a file, as one set of neighbours for each vertex.

mod builder;
mod foreign;
mod graph;
mod layout;
mod list;
mod numbered;
mod vertices;

pub use builder::GraphBuilder;
pub use graph::Graph;
