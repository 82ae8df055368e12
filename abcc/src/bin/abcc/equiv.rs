//! `abcc equiv`.

use crate::failure::Failure;
use crate::stdout::print;
use abc_rt::cli::tell;
use abc_rt::text::counted;
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic, closest, listed};
use abcc::equiv::{self, Question, Verdict};
use abcc::ids::SystemId;
use abcc::reference::{Cause, Error};
use abcc::source::Span;
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use std::process::ExitCode;

pub const ABOUT: &str = "Decide whether two systems are bisimilar; needs no Rust toolchain";

pub const EXAMPLES: &str = "\
Examples:
  abcc equiv model.abc Spec Impl            Weakly: silent steps cannot be seen
  abcc equiv model.abc Spec Impl --strong   They must match too

Exit status: 0 equivalent; 1 not equivalent, or compile errors; 2 wrong usage; 3 a run-time error;
4 no verdict within the limit.";

pub fn args() -> [Arg; 4] {
    let limit = Arg::new("max-states").long("max-states").value_name("N").default_value("50000");
    [
        Arg::new("A").required(true).help("A system of FILE"),
        Arg::new("B").required(true).help("The system to compare it with"),
        Arg::new("strong")
            .long("strong")
            .action(ArgAction::SetTrue)
            .help("Match each silent step with one silent step"),
        limit.value_parser(value_parser!(u32).range(1..)).help("Give up after this many states"),
    ]
}

/// The systems are open here, so the environment may hear any output and feed any input.
pub fn relevant(diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    diagnostics.iter().filter(|it| !matches!(it.code, Code::UnheardOutput | Code::UnreachableInput)).cloned().collect()
}

fn system(Compiled { program, source, .. }: &Compiled, name: &str) -> Result<SystemId, String> {
    let names = || program.systems.all().iter().map(|system| system.head.name.as_str());
    program.systems.ids().find(|&id| program.systems[id].head.name == name).ok_or_else(|| {
        let hint = match closest(name, names()) {
            Some(close) => format!("; did you mean `{close}`?"),
            None if names().next().is_none() => String::new(),
            None => format!("; it has {}", listed(names())),
        };
        format!("{} has no system `{name}`{hint}", source.name)
    })
}

pub fn run(compiled: &Compiled, flags: &ArgMatches) -> Result<ExitCode, Failure> {
    let [a, b] = ["A", "B"].map(|id| flags.get_one::<String>(id).map_or("", String::as_str));
    let question = Question {
        systems: [system(compiled, a)?, system(compiled, b)?],
        strong: flags.get_flag("strong"),
        max_states: flags.get_one::<u32>("max-states").map_or(1, |&limit| limit as usize),
    };
    let relation = if question.strong { "strongly bisimilar" } else { "weakly bisimilar" };
    let Verdict { experiment, caveats, states } = match equiv::decide(compiled, question) {
        Ok(verdict) => verdict,
        Err(error) => return without_verdict(compiled, &error),
    };
    let (states, caveats): (_, String) =
        (counted(states as u64, "state"), caveats.iter().map(|it| format!("  - {it}\n")).collect());
    let Some(experiment) = experiment else {
        let quality = if caveats.is_empty() {
            format!("The verdict is exact ({states}).")
        } else {
            format!("The verdict is only a bound ({states}), because")
        };
        return print(&format!("equivalent: {a} and {b} are {relation}.\n{quality}\n{caveats}"));
    };
    let quality = if caveats.is_empty() { "The verdict is exact." } else { "The verdict is only a bound, because" };
    print(&format!(
        "not equivalent: {a} and {b} are not {relation}. This experiment tells them apart:\n{experiment}\n{quality}\n{caveats}"
    ))?;
    Err(Failure::Rejected)
}

fn without_verdict(
    Compiled { source, .. }: &Compiled,
    Error { cause, message, span }: &Error,
) -> Result<ExitCode, Failure> {
    let place = if *span == Span::default() {
        String::new()
    } else {
        format!(", in `{}` at {}", source.quote(*span, 60), source.location(*span))
    };
    match cause {
        Cause::Unsupported => Err(format!("cannot compare these systems: {message}{place}").into()),
        Cause::Limit => {
            let hint = if place.is_empty() {
                "The systems may have infinitely many states; if not, raise --max-states.\n"
            } else {
                ""
            };
            print(&format!("no verdict: {message}{place}, and no difference had been found.\n{hint}"))?;
            Ok(ExitCode::from(4))
        }
        _ => {
            tell(format_args!("error: {message}{place}"));
            Ok(ExitCode::from(3))
        }
    }
}
