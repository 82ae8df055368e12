//! The `main` of a compiled binary. `abcc run` shares its flags.

mod batch;
mod check;
mod data;
mod fatal;
mod flags;
mod job;
#[cfg(feature = "cluster")]
mod node;
mod progress;
mod replay;
mod report;
mod run;
mod setup;
mod verify;

pub use flags::{cluster_flags, matches, run_flags, verify_flags};

use crate::engine::{Engine, Model, Program};
use crate::verify::Searchable;
use std::io::{self, Write};
use std::process::ExitCode;

/// The exit statuses, in the order in which one hides another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    NoVerdict,
    No,
}

/// What ends a command early.
enum Failure {
    Usage(String),
    Runtime(String),
    Output(io::Error),
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        let message = format!("{error:#}");
        if error.kind() == crate::ErrorKind::Cluster { Self::Usage(message) } else { Self::Runtime(message) }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Values can nest as deeply as a program cares to make them, and are walked by recursion.
const STACK: usize = 256 << 20;

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(line: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{line}");
}

pub fn main<P: Program>() -> ExitCode {
    run_main(P::MODEL, |settings| Ok(Box::new(Engine::<P>::new(settings)?)))
}

/// The `main` of the binary that `abcc verify` builds.
pub fn search<P: Searchable>() -> ExitCode {
    verify::main(P::MODEL, |settings| Ok(Box::new(Engine::<P>::new(settings)?)))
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

type Command<'a> = &'a (dyn Fn(&clap::ArgMatches, &mut dyn Write) -> Result<Status, Failure> + Sync);

fn dispatch(model: &'static Model, flags: Vec<clap::Arg>, command: Command<'_>) -> ExitCode {
    fatal::watch();
    let about = format!("Runs the AbC model {}", model.file);
    let matches = matches(clap::Command::new("model").about(about).args(flags).after_help(flags::contents(model)));
    let work = || {
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let status = command(&matches, &mut out);
        out.flush()?;
        status
    };
    let result =
        std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        });
    let (code, message) = match result {
        Ok(Status::Success) => return ExitCode::SUCCESS,
        Ok(Status::No) => return ExitCode::from(1),
        Ok(Status::NoVerdict) => return ExitCode::from(4),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) => (2, format!("cannot write the output: {error}")),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Runtime(message)) => (3, message),
    };
    tell(format_args!("error: {message}"));
    ExitCode::from(code)
}

/// "; did you mean `x`?", or the choices if none is close.
fn suggestion<'a>(wrong: &str, choices: impl Iterator<Item = &'a str> + Clone) -> String {
    let distance = |choice: &str| strsim::damerau_levenshtein(&wrong.to_lowercase(), &choice.to_lowercase());
    let close = choices.clone().filter(|choice| distance(choice) <= wrong.chars().count().div_ceil(3));
    if let Some(best) = close.min_by_key(|choice| distance(choice)) {
        return format!("; did you mean `{best}`?");
    }
    let all: Vec<_> = choices.map(|choice| format!("`{choice}`")).collect();
    match all.len() {
        0 => "; there is none".to_owned(),
        _ => format!("; the choices are {}", crate::text::shorten(&all.join(", "), 200)),
    }
}
