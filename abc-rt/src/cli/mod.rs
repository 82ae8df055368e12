//! The `main` of a compiled binary. `abcc run` shares its flags.

mod batch;
mod check;
mod data;
mod fatal;
mod flags;
mod job;
mod progress;
mod report;
mod run;
mod running;

pub use flags::run_flags;

use crate::engine::{Model, Program};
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
        Self::Runtime(format!("{error:#}"))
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
    dispatch(P::MODEL, running::start::<P>)
}

fn dispatch(model: &'static Model, start: running::Start) -> ExitCode {
    fatal::watch();
    let about = format!("Runs the AbC model {}", model.file);
    let command = clap::Command::new("model").about(about).args(run_flags()).after_help(flags::contents(model));
    let matches = command.get_matches();
    let work = || {
        let job = job::Job::new(model, start, &matches)?;
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let status = batch::run_all(&job, &mut out);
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
