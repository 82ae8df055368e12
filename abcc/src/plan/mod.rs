//! Plans delivery, as a query optimiser would: for each output, which kinds can receive it, and
//! which indexes find the few components worth asking.

mod atoms;
mod conditions;
mod counting;
mod cutter;
mod describe;
mod distances;
mod extent;
mod goal;
mod implied;
mod indexes;
mod listening;
mod order;
mod output;
mod queries;
mod radius;
mod routes;
mod search;

pub use cutter::queried;
pub use describe::describe;
pub use extent::{Options, Sharing};
pub use goal::{Home, SenderPartType};
pub use indexes::{Filed, Index, Indexes, Key, Structure};
pub use output::{Class, Counting, Envelope, Hearing, KindPlan, Plan, Query, Reception, Route, Shape, Sought, Target};
pub use routes::plan;
pub use search::{Limit, Near, Probe, Search};
