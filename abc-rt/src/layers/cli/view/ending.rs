//! How the run on a page ended.

use crate::engine::{Id, Site};
use crate::layers::cli::status::Failure;
use crate::layers::cli::stop::Stop;

#[derive(Default)]
pub struct Ending {
    /// A sentence.
    pub summary: String,
    /// The message of a run-time error.
    pub error: Option<String>,
    /// The property that the run refutes.
    pub property: Option<Site>,
    /// The components for which that is false.
    pub culprits: Vec<Id>,
    /// The run repeats for ever from the state after this many steps.
    pub returns_to: Option<usize>,
}

impl Ending {
    pub fn of(stop: Result<Stop, &Failure>) -> Self {
        let (summary, error) = match stop {
            Ok(Stop::Quiescent) => ("The run is quiescent.", None),
            Ok(Stop::StepLimit) => ("The run stopped at --max-steps.", None),
            Ok(Stop::TimeLimit) => ("The run stopped at --until.", None),
            Ok(Stop::EndOfTrace) => ("The trace ends here.", None),
            Ok(Stop::Interrupted) => ("The run was interrupted.", None),
            Err(Failure::Runtime(message) | Failure::Usage(message)) => {
                ("The run ends in an error.", Some(message.clone()))
            }
            Err(Failure::Output(_)) => ("The run stopped, since its output could not be written.", None),
        };
        Self { summary: summary.to_owned(), error, ..Self::default() }
    }
}
