use super::time;
use crate::decode::{self, Encoding};
use crate::engine::{Model, Time};
use crate::layers::console::tell;
use clap::{Arg, ArgAction, value_parser};
use std::path::PathBuf;

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help).overrides_with(name)
}

/// A negative number is a wrong value, not an unknown flag.
fn number(name: &'static str, help: &'static str) -> Arg {
    option(name, "N", help).allow_negative_numbers(true).value_parser(count)
}

pub fn encoding_flag() -> Arg {
    option("encoding", "LABEL", "The encoding of files that are not Unicode, such as windows-1251 [default: a guess]")
        .value_parser(|label: &str| decode::named(label).map(|_| label.to_owned()))
}

/// The value of [`encoding_flag`].
pub fn encoding(flags: &clap::ArgMatches) -> Option<&'static Encoding> {
    decode::named(flags.get_one::<String>("encoding")?).ok()
}

fn until_flag(help: &'static str) -> Arg {
    option("until", "T", help).allow_hyphen_values(true).value_parser(time::parse)
}

/// The value of `--until`, which `run` and `verify` have.
pub(super) fn until(flags: &clap::ArgMatches) -> Option<Time> {
    flags.get_one::<Time>("until").copied()
}

fn view_flag(help: &'static str) -> Arg {
    option("view", "FILE.html", help).value_parser(value_parser!(PathBuf))
}

/// The flags that say what the system is, and then `more`.
fn with_setup(more: impl IntoIterator<Item = Arg>) -> Vec<Arg> {
    let repeated = |name, value, help| Arg::new(name).long(name).value_name(value).help(help).action(ArgAction::Append);
    let setup = [
        option("system", "NAME", "The system to run [default: Main, or the only one]"),
        repeated("set", "NAME=VALUE", "Override a param"),
        repeated("data", "KIND=FILE", "Add an instance of KIND for each record of a JSON, JSON Lines, CSV or TSV file"),
        repeated(
            "edges",
            "KIND.ATTRIBUTE=FILE",
            "Add an instance of KIND for each vertex of a graph, with its neighbours in ATTRIBUTE",
        ),
        switch("directed", "An edge of --edges goes only from its first vertex to its second"),
        encoding_flag(),
    ];
    setup.into_iter().chain(more).collect()
}

/// The flags of `abcc verify`.
pub fn verify_flags() -> Vec<Arg> {
    with_setup([
        number("max-states", "Give up, with no verdict, on finding more than N states"),
        until_flag("Search only the steps up to and including time T"),
        switch("untimed", "Let any running clock fall due at any moment, whatever its delay").conflicts_with("until"),
        switch("outcomes", "Print each distinct final state as a line of JSON"),
        option("trace-format", "FORMAT", "How to print a counterexample [default: text]")
            .value_parser(["text", "json", "mermaid"]),
        view_flag("Show the first counterexample, or the way to a run-time error, as a page for a browser"),
        option("save-in", "FOLDER", "Where to save counterexamples [default: here]")
            .value_parser(value_parser!(PathBuf)),
    ])
}

/// The flags of `abcc run` and of a built binary.
pub fn run_flags() -> Vec<Arg> {
    let of_one_run = with_setup([
        number("seed", "The same seed gives the same run, on one machine").default_value("0"),
        option("scheduler", "WHICH", "How the next step is picked")
            .value_parser(["random", "round-robin"])
            .default_value("random"),
        number("max-steps", "Stop after N steps"),
        until_flag("Take every step up to and including time T, then stop"),
        number("runs", "Make N runs with consecutive seeds, on all cores").value_parser(positive),
        switch("check", "Test the `always` and `finally` properties on this run"),
        option("trace", "FILE", "Write each step to standard output, or to FILE")
            .num_args(0..=1)
            .require_equals(true)
            .value_parser(value_parser!(PathBuf)),
        option("trace-format", "FORMAT", "How to write the trace; implies --trace [default: text]")
            .value_parser(["text", "json", "mermaid"]),
        switch("discards", "In the trace, say why each addressed component discarded the message"),
        option("replay", "FILE", "Take the steps of a JSON trace, or of a counterexample from `abcc verify`")
            .conflicts_with("runs"),
        view_flag("Write the run as a page for a browser, which plays it").conflicts_with_all([
            "runs",
            "sweep",
            "precision",
        ]),
        option("format", "FORMAT", "How to print the final state [default: table]")
            .value_parser(["table", "json", "csv", "summary"]),
        option(
            "indexes",
            "MODE",
            "`off` scans; `sorted` gives the same run with indexes, unless the scan meets a run-time error",
        )
        .value_parser(["on", "sorted", "off"])
        .default_value("on"),
    ]);
    of_one_run.into_iter().chain(experiment_flags().map(|flag| flag.help_heading("Experiments"))).collect()
}

fn experiment_flags() -> [Arg; 8] {
    let file = |name, help| option(name, "FILE", help).value_parser(value_parser!(PathBuf));
    [
        option("every", "D", "Sample the measures at the times 0, D, 2D…, or without clocks every D steps")
            .allow_hyphen_values(true),
        file("series", "Write CSV with the measures of each run and sample; `-` is standard output"),
        file("stats", "Write CSV with each measure's mean over the runs, and its 95% interval"),
        Arg::new("sweep")
            .long("sweep")
            .value_name("NAME=a,b,c|FROM:TO:STEP")
            .help("Make the runs with each of these values of a param; several multiply")
            .action(ArgAction::Append)
            .conflicts_with_all(["replay", "trace", "trace-format", "discards"]),
        switch("estimate", "Give the share of the runs on which each property held, with an exact 95% interval"),
        option("precision", "E", "Estimate, with enough runs for an interval within E of the share")
            .allow_negative_numbers(true)
            .value_parser(precision)
            .conflicts_with_all(["runs", "replay"]),
        file("plot", "Draw the measures as SVG, over time or against a swept param"),
        file("plotter", "The abcc that draws the plot").hide(true),
    ]
}

fn precision(text: &str) -> Result<f64, String> {
    let precision = text.trim().parse().ok().filter(|precision| (0.0001..=0.5).contains(precision));
    precision.ok_or_else(|| "expected a number from 0.0001 to 0.5, such as 0.01 for one percentage point".to_owned())
}

/// The flags of a node of a cluster. `abcc run` has them too.
pub fn cluster_flags() -> Vec<Arg> {
    let file = |name, help| option(name, "FILE", help).value_parser(value_parser!(PathBuf));
    let with_server = [
        option("run-name", "NAME", "The run to join; its nodes share this name"),
        option("node", "I/N", "Be node I, from 1, of N").value_parser(node).allow_hyphen_values(true),
        switch("remove-run", "Delete the run's log from the server, and run nothing"),
        file(
            "nats-creds",
            "Log in with a .creds file, or a file with an NKey seed [or set NATS_USER and NATS_PASSWORD, or NATS_TOKEN]",
        ),
        file("nats-ca", "Use TLS, and trust these authorities"),
        file("nats-cert", "Use TLS, and show this certificate").requires("nats-key"),
        file("nats-key", "The certificate's private key").requires("nats-cert"),
        number("nats-patience", "Give up on a server that has been lost for N seconds [default: 60]"),
    ];
    let server = option("nats", "URL", "Run as one node of a cluster, through this NATS server").requires("run-name");
    let all = [server.conflicts_with("view")].into_iter().chain(with_server.map(|flag| flag.requires("nats")));
    all.map(|flag| flag.help_heading("Cluster")).collect()
}

/// Like `get_matches`, but an error that quotes a misplaced URL leaves its password out.
pub fn matches(command: clap::Command) -> clap::ArgMatches {
    command.try_get_matches().unwrap_or_else(|error| {
        let (text, clean) = (error.to_string(), without_logins(&error.to_string()));
        if error.use_stderr() && clean != text {
            tell(clean.trim_end());
            std::process::exit(error.exit_code());
        }
        error.exit()
    })
}

/// Hides all from a line's first quote to its last `@`.
fn without_logins(message: &str) -> String {
    let clean = |line: &str| {
        let parts = line.split_once('\'').and_then(|(before, quoted)| Some((before, quoted.rsplit_once('@')?.1)));
        parts.map_or_else(|| line.to_owned(), |(before, after)| format!("{before}'***@{after}"))
    };
    message.split_inclusive('\n').map(clean).collect()
}

fn node(text: &str) -> Result<(u32, u32), String> {
    let numbers =
        text.split_once('/').and_then(|(node, nodes)| node.trim().parse().ok().zip(nodes.trim().parse().ok()));
    numbers.ok_or_else(|| "expected this node's number and the number of nodes, such as 1/3".to_owned())
}

fn count(text: &str) -> Result<u64, String> {
    text.replace('_', "").parse().map_err(|_| format!("expected a whole number from 0 to {}", u64::MAX))
}

fn positive(text: &str) -> Result<u64, String> {
    count(text).ok().filter(|&count| count > 0).ok_or_else(|| "expected a whole number from 1".to_owned())
}

/// What `--system`, `--set` and `--data` can name, for `--help`.
pub(super) fn contents(model: &Model) -> String {
    let params = model.params.iter().map(|param| format!("{}: {}", param.name, param.ty));
    let kinds = model.kinds.iter().filter(|kind| kind.named).map(|kind| kind.name.to_owned());
    let systems = model.systems.iter().map(|&system| system.to_owned());
    let lists: [(_, Vec<_>); 3] =
        [("Systems", systems.collect()), ("Params", params.collect()), ("Kinds", kinds.collect())];
    let lines = lists.iter().filter(|(_, list)| !list.is_empty());
    lines.map(|(title, list)| format!("{title}: {}\n", list.join(", "))).collect()
}
