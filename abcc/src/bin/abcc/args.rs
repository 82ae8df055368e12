//! The commands and their flags.

use crate::equiv;
use abc_rt::cli::{cluster_flags, encoding_flag, run_flags, verify_flags};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use clap_complete::Shell;
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  abcc check model.abc                    Report mistakes, without building
  abcc run model.abc --trace              Run, and show each step
  abcc run model.abc --runs 1000          Count the outcomes of a thousand seeds
  abcc verify model.abc                   Check the properties on all interleavings
  abcc equiv model.abc Spec Impl          Tell whether two systems behave alike
  abcc build model.abc -o model           Make a binary that needs neither the source nor abcc
  abcc explain E007                       Say what a diagnostic means

Exit status: 0 success; 1 compile errors, a property fails, or not equivalent; 2 wrong usage or unreadable input;
3 a run-time error; 4 no verdict within a limit.";

const RUN_EXAMPLES: &str = "\
Examples:
  abcc run model.abc --set n=1000 --seed 7 --format json
  abcc run colouring.abc --edges Vertex.nbr=graph.txt --check
  abcc run model.abc --max-steps 20 --trace=steps.mmd --trace-format mermaid";

const VERIFY_EXAMPLES: &str = "\
Examples:
  abcc verify model.abc --set n=3
  abcc verify model.abc --until 100
  abcc verify model.abc --untimed
  abcc verify model.abc --outcomes --max-states 1000000
  abcc run model.abc --replay model.safe.jsonl --check --trace";

fn path(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_name(value).help(help).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
}

/// A command that reads a program.
fn compiling(name: &'static str, about: &'static str, examples: &'static str) -> Command {
    let messages =
        Arg::new("message-format").long("message-format").value_name("FORMAT").help("How to print diagnostics");
    let messages = messages.value_parser(["human", "short", "json"]).default_value("human");
    // The flags of a run have it already.
    let encoding = (!matches!(name, "run" | "verify")).then(encoding_flag);
    Command::new(name)
        .about(about)
        .after_help(examples)
        .args([path("file", "FILE", "An .abc file").required(true), messages])
        .args(encoding)
}

pub fn command() -> Command {
    let externs = || path("extern", "FILE.rs", "Rust source for the program's `extern` items").long("extern");
    let output = path("output", "BIN", "Where to put the binary [default: FILE without its extension, here]")
        .short('o')
        .long("output");
    let plan = Arg::new("plan")
        .long("plan")
        .action(ArgAction::SetTrue)
        .help("Tell which index each output uses, or why it scans");
    let cluster = || {
        let help = "Let the program run as a node of a cluster, with --nats";
        Arg::new("cluster").long("cluster").action(ArgAction::SetTrue).help(help)
    };
    let diagram =
        Arg::new("format").long("format").value_name("FORMAT").value_parser(["dot", "mermaid"]).default_value("dot");
    let code = Arg::new("code").value_name("CODE").help("Such as E007 or unused; without one, all are listed");
    let shell = Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell));
    Command::new("abcc")
        .about("Compiles AbC, the calculus of attribute-based communication, to native code")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            compiling(
                "check",
                "Report errors and warnings; needs no Rust toolchain",
                "Example:\n  abcc check model.abc --message-format short",
            ),
            compiling("run", "Build if anything changed, then run", RUN_EXAMPLES)
                .arg(externs())
                .args(run_flags())
                .args(cluster_flags()),
            compiling("verify", "Check every property on all interleavings", VERIFY_EXAMPLES)
                .arg(externs())
                .args(verify_flags()),
            compiling(
                "build",
                "Make an optimised native binary",
                "Example:\n  abcc build model.abc -o model && ./model --seed 7",
            )
            .args([output, externs(), cluster()]),
            compiling("emit", "Print the generated Rust", "Example:\n  abcc emit model.abc --plan").args([
                plan,
                externs(),
                cluster(),
            ]),
            compiling(
                "graph",
                "Draw each kind's state machine",
                "Example:\n  abcc graph model.abc | dot -Tsvg > model.svg",
            )
            .arg(diagram.help("Graphviz or Mermaid")),
            compiling(
                "import",
                "Print an ABEL model, or a bπ term in a .bpi file, as a program of this language",
                "Example:\n  abcc import term.bpi > term.abc",
            ),
            compiling("equiv", equiv::ABOUT, equiv::EXAMPLES).args(equiv::args()),
            Command::new("explain")
                .about("Say what a diagnostic means")
                .arg(code)
                .after_help("Example:\n  abcc explain W001"),
            Command::new("draw").about("Draw the plot of a built program").hide(true),
            Command::new("completions")
                .about("Print a completion script for a shell")
                .arg(shell)
                .after_help("Example:\n  source <(abcc completions bash)"),
        ])
}

pub fn completions(flags: &ArgMatches) -> String {
    let mut script = Vec::new();
    if let Some(&shell) = flags.get_one::<Shell>("shell") {
        clap_complete::generate(shell, &mut command(), "abcc", &mut script);
    }
    String::from_utf8_lossy(&script).into_owned()
}

/// The flag that tells a built binary who draws its plot.
pub fn plotter(flags: &ArgMatches) -> Vec<OsString> {
    let own = flags.contains_id("plot").then(std::env::current_exe).and_then(Result::ok);
    own.map(|path| vec!["--plotter".into(), path.into()]).unwrap_or_default()
}

/// Those of the `known` flags that were given, for the built binary.
pub fn forwarded(known: Vec<Arg>, flags: &ArgMatches) -> Vec<OsString> {
    let mut args = Vec::new();
    for flag in known.iter().filter(|flag| flags.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine))
    {
        let (name, takes_values) = (format!("--{}", flag.get_id()), flag.get_action().takes_values());
        let values: Vec<_> =
            flags.get_raw(flag.get_id().as_str()).into_iter().flatten().filter(|_| takes_values).collect();
        args.extend(values.is_empty().then(|| OsString::from(&name)));
        args.extend(
            values.into_iter().map(|value| [name.as_ref(), "=".as_ref(), value].into_iter().collect::<OsString>()),
        );
    }
    args
}
