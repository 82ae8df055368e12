//! The `main` of a compiled binary. `abcc run` shares its flags.

mod batch;
mod check;
mod clashes;
#[cfg(feature = "cluster")]
mod dealt;
mod dispatch;
mod experiment;
mod fatal;
mod finished;
mod flags;
mod instances;
mod job;
mod json;
mod measuring;
#[cfg(feature = "cluster")]
mod node;
mod progress;
mod replacing;
mod report;
mod run;
mod setup;
mod shell;
mod status;
mod stop;
mod time;
mod trace;
mod verify;
mod view;
mod waits;
mod workers;

pub use super::console::tell;
pub use flags::{cluster_flags, encoding, encoding_flag, matches, run_flags, verify_flags};

use crate::engine::{Engine, Model, Program};
use crate::verify::{Searchable, Timing};
use dispatch::dispatch;
use status::Failure;
use std::process::ExitCode;

pub fn main<P: Program>() -> ExitCode {
    run_main(P::MODEL, |settings| Ok(Box::new(Engine::<P>::new(settings)?)))
}

/// The `main` of the binary that `abcc verify` builds.
pub fn search<P: Searchable>() -> ExitCode {
    verify::main(P::MODEL, |settings| Ok(Box::new(Engine::<P>::new(settings)?)), Timing::of::<P>)
}

fn run_main(model: &'static Model, start: setup::Start<dyn crate::engine::Running>) -> ExitCode {
    let hidden = cluster_flags().into_iter().map(|flag| flag.hide(true));
    dispatch(model, run_flags().into_iter().chain(hidden).collect(), &|flags, out| {
        if flags.contains_id("nats") {
            return Err(Failure::Usage("`--nats` needs a binary that was built with `abcc build --cluster`".into()));
        }
        batch::run_all(&job::Job::new(model, start, flags)?, out)
    })
}

/// The `main` of a binary that `abcc build --cluster` makes. Without `--nats` it runs alone.
#[cfg(feature = "cluster")]
pub fn node<P: crate::cluster::Clustered>() -> ExitCode {
    node::main(
        P::MODEL,
        |settings| Ok(Box::new(Engine::<P>::new(settings)?)),
        |settings| Ok(Box::new(Engine::<P>::unpopulated(settings)?)),
    )
}
