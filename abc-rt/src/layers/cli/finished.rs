//! A run that has ended, as the reports read it.

use super::check::Checker;
use super::experiment::Samples;
use super::measuring::Mishaps;
use super::stop::Stop;
use crate::Value;
use crate::engine::Running;

pub struct Finished {
    pub system: Box<dyn Running>,
    /// Of the sweep.
    pub point: u64,
    pub stop: Stop,
    pub checker: Checker,
    /// Their final values, where they are to be shown.
    pub measures: Vec<Option<Value>>,
    pub samples: Samples,
    pub mishaps: Mishaps,
    pub node: Option<NodeSummary>,
}

/// Where the system is one node's share, whose own steps and deliveries are all that it counts.
pub struct NodeSummary {
    pub number: u32,
    pub nodes: u32,
    pub run_steps: u64,
}
