//! Indexes from what a predicate asks for to the components that may satisfy it.
//!
//! An index only narrows the candidates; the predicates still decide. So a key can be a hash of
//! the real value, and one implementation serves every type.

mod batched;
mod candidates;
mod chains;
mod grid;
mod hash;
mod interval;
mod keys;
mod lazy;
mod ordered;
mod places;
mod pool;
mod radius;
mod space;
mod spans;
mod store;

use batched::Batched;
pub use candidates::{Candidates, Filing, Found};
use chains::ChainIndex;
use grid::GridIndex;
use hash::HashIndex;
pub use interval::{Interval, UNBOUNDED, intersect, rank_above, rank_below, rank_within, ranks_near};
pub use keys::{Index, Indexes};
pub use lazy::Lazy;
use ordered::OrderedIndex;
pub use places::Placed;
pub use pool::{PoolQuestion, PoolSearch};
use radius::RadiusIndex;
pub use space::Window;
use space::{Region, SpaceIndex};
use spans::SpanIndex;
pub use store::{Entries, Question, Store, Structure};

pub(super) use candidates::{FEW, most_listed};

#[cfg(test)]
mod tests;
