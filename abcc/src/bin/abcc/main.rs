//! The `abcc` command.

mod args;
mod build;
mod cache;
mod cargo;
mod crates;
mod diagram;
mod digest;
mod equiv;
mod failure;
mod frontmatter;
mod import;
mod inputs;
mod installation;
mod layout;
mod libraries;
mod output;
mod plot;
mod rejection;
mod report;
mod runtime;
mod rust;
mod rustc;
mod stdout;
mod tool;
mod toolchain;

use abc_rt::cli::{cluster_flags, encoding, run_flags, tell, verify_flags};
use abcc::Compiled;
use abcc::diagnostic::{Code, Diagnostic};
use abcc::generate::Target;
use abcc::plan::{Options, Sharing};
use abcc::searchable::Forms;
use abcc::source::Source;
use clap::ArgMatches;
use failure::Failure;
use report::Reporter;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use stdout::print;

/// The passes make many small allocations, on which the system's allocator spends half of a check.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // A release build does not unwind, and would otherwise end a panic with a core dump.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(101);
    }));
    let matches = abc_rt::cli::matches(args::command());
    let Some((command, flags)) = matches.subcommand() else { return ExitCode::from(2) };
    match abcc::with_deep_stack(|| dispatch(command, flags)) {
        Ok(status) => status,
        Err(Failure::Rejected) => ExitCode::from(1),
        Err(Failure::Unable(message)) => {
            tell(format_args!("error: {message}"));
            ExitCode::from(2)
        }
    }
}

fn dispatch(command: &str, flags: &ArgMatches) -> Result<ExitCode, Failure> {
    match command {
        "explain" => return print(&explain(flags.get_one::<String>("code"))?),
        "draw" => return print(&plot::draw()?),
        "completions" => return print(&args::completions(flags)),
        _ => {}
    }
    let path = flags.get_one::<PathBuf>("file").cloned().unwrap_or_default();
    let mut reporter = Reporter::new(flags);
    let source = Source::read_as(&path, &path.display().to_string(), encoding(flags))?;
    let compiled = if matches!(command, "check" | "graph" | "equiv") {
        abcc::check(source)
    } else {
        abcc::compile(source, &options(command, flags))
    };
    // The process is about to end, and freeing a large program takes time.
    let compiled: &Compiled = Box::leak(compiled.into());
    if command == "equiv" {
        reporter.report(&compiled.source, &equiv::relevant(&compiled.diagnostics))?;
        return equiv::run(compiled, flags);
    }
    reporter.report(&compiled.source, &compiled.diagnostics)?;
    if command == "emit" && flags.get_flag("plan") {
        return print(&abcc::plan::describe(compiled));
    }
    let externs = flags.try_get_one::<PathBuf>("extern").unwrap_or_default();
    let externs = externs.map(|path| rust::Externs::read(path, encoding(flags))).transpose()?;
    let externs = externs.as_ref();
    let target =
        |cluster| if cluster { Target::Node { externs: externs.map(rust::Externs::checksum) } } else { Target::Binary };
    match command {
        "emit" => {
            print(&rust::in_one_file(&rust::formatted(compiled, target(flags.get_flag("cluster")), externs)?, externs))
        }
        "import" => print(&import::translated(&compiled.source)?),
        "graph" => {
            print(&diagram::draw(compiled, flags.get_one::<String>("format").is_some_and(|format| format == "mermaid")))
        }
        "build" => {
            let used = compiled.source.used.iter().map(|used| &used.path);
            let inputs = used.chain([&path]).chain(flags.get_one::<PathBuf>("extern"));
            let place = output::choose(flags.get_one::<PathBuf>("output"), &path, inputs)?;
            output::install(
                &build::binary(compiled, target(flags.get_flag("cluster")), externs, &mut reporter)?,
                &place,
            )?;
            Ok(ExitCode::SUCCESS)
        }
        "run" => run(
            &build::binary(compiled, target(flags.contains_id("nats")), externs, &mut reporter)?,
            [args::plotter(flags), args::forwarded([run_flags(), cluster_flags()].concat(), flags)].concat(),
        ),
        "verify" => {
            let refusal = searched_forms(compiled, flags).float_draw.map(|(span, draw)| {
                let arguments = if *draw.arity().end() == 0 { "" } else { "…" };
                let message = format!("a program that uses `{}({arguments})` cannot be verified", draw.name());
                Diagnostic::new(Code::MisplacedDraw, span, message)
                    .label("this has too many values to go through")
                    .help("draw with `rand_int`, `pick` or `chance`, whose results are all tried; a float may be drawn only for a delay")
            });
            reporter.report(&compiled.source, refusal.as_slice())?;
            let binary = build::binary(compiled, Target::Search, externs, &mut reporter)?;
            run(&binary, args::forwarded(verify_flags(), flags))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn words<'a>(flags: &'a ArgMatches, flag: &str) -> impl Iterator<Item = &'a String> + use<'a> {
    flags.try_get_many::<String>(flag).ok().flatten().into_iter().flatten()
}

/// The kinds that `--data` and `--edges` name.
fn added_kinds(flags: &ArgMatches) -> Vec<String> {
    let added = words(flags, "data").chain(words(flags, "edges"));
    added.filter_map(|data| Some(data.split_once(['=', '.'])?.0.trim().to_owned())).collect()
}

/// None if the flags choose no system, which the program itself then reports.
fn searched_forms(compiled: &abcc::Compiled, flags: &ArgMatches) -> Forms {
    let (program, wanted, added) = (&compiled.program, words(flags, "system").next(), added_kinds(flags));
    let (systems, survey) = (program.systems.all(), abcc::searchable::survey(program, &compiled.typing));
    let named = systems.iter().position(|system| system.head.name == wanted.map_or("Main", String::as_str));
    let only = program.own_system(&compiled.source).or((systems.len() == 1).then_some(0));
    let Some(system) = named.or(only.filter(|_| wanted.is_none())) else { return Forms::default() };
    let kinds = program.kinds.iter().filter(|(_, kind)| kind.named && added.contains(&kind.head.name));
    kinds.fold(survey.of_system.all()[system], |all, (kind, _)| all.and(survey.of_kind[kind]))
}

/// A run or a search of one system needs no code for the kinds of the others. A replay names its system
/// only in its file, and every node of a cluster has the whole program.
fn options(command: &str, flags: &ArgMatches) -> Options {
    let words = |flag| words(flags, flag);
    let is_for_one = matches!(command, "run" | "verify") && words("replay").chain(words("nats")).next().is_none();
    let system = words("system").next().map_or("Main", String::as_str).to_owned();
    // Sharing changes no search, and the plan is told for each kind.
    let sharing = if command == "emit" && flags.get_flag("plan") { Sharing::None } else { Sharing::PastBudget };
    Options { hosted: false, sharing, only: is_for_one.then(|| (system, added_kinds(flags))) }
}

fn run(binary: &Path, flags: Vec<std::ffi::OsString>) -> Result<ExitCode, Failure> {
    let mut command = std::process::Command::new(binary);
    command.args(flags);
    // Becoming the program leaves signals and the exit status to it.
    #[cfg(unix)]
    let result = Err(std::os::unix::process::CommandExt::exec(&mut command));
    #[cfg(not(unix))]
    let result = command.status().map(|status| ExitCode::from(status.code().unwrap_or(3) as u8));
    result.map_err(|error| format!("cannot start {}: {error}", binary.display()).into())
}

fn explain(wanted: Option<&String>) -> Result<String, Failure> {
    let Some(wanted) = wanted else {
        return Ok(Code::ALL
            .iter()
            .map(|code| code.explanation().lines().next().unwrap_or_default().to_owned() + "\n")
            .collect());
    };
    let code = Code::ALL.iter().find(|code| code.id().eq_ignore_ascii_case(wanted) || code.lint() == Some(wanted));
    let code = code.ok_or_else(|| format!("there is no diagnostic `{wanted}`; `abcc explain` lists them"))?;
    Ok(format!("{}\n", code.explanation()))
}
