//! Compiles many programs in one run of rustc, unoptimised, and holds each against the interpreter.

use crate::{following, interpreted};
use abc_tests::{Folder, Ran, compile_with_runtime};
use abcc::Compiled;
use abcc::generate::{self, Target};
use abcc::ids::SystemId;
use abcc::ir::{Communication, Program, Term, TermKind};
use abcc::plan::Options;
use abcc::reference::{Interpreter, Limits, Pace};
use abcc::source::Source;
use std::collections::BTreeSet;
use std::process::Command;

/// How many seeded runs are made, in turn, before a final state counts as missing. The search of all
/// interleavings makes that needless, except where it stops at an error or there is a horizon.
const RUNS: &[u32] = &[100, 3_000, 40_000];
const FOLLOWED_RUNS: u32 = 2;

/// What the interpreter says of one system.
pub struct Expected {
    pub system: SystemId,
    pub horizon: Option<u32>,
    pace: Pace,
    pub finals: BTreeSet<String>,
    pub error: Option<String>,
    /// An error that the compiled program may or may not have.
    pub doubt: Option<String>,
}

pub struct Case {
    pub name: String,
    pub compiled: Compiled,
    /// It is generated as for `abc!`, and not as for a binary.
    hosted: bool,
    pub systems: Vec<Expected>,
    /// Those that are too large to search.
    pub followed: Vec<SystemId>,
}

impl Case {
    /// `None` if the checker refuses the program.
    pub fn new(name: String, text: String, options: &Options) -> Option<Self> {
        let compiled = abcc::compile(Source::new(format!("{name}.abc"), text), options);
        let (systems, followed) = Default::default();
        (!compiled.has_errors()).then_some(Self { name, compiled, hosted: options.hosted, systems, followed })
    }

    pub fn built_systems(&self, options: &Options) -> Vec<SystemId> {
        let is_built = |name: &str| options.only.as_ref().is_none_or(|(only, _)| only == name);
        self.compiled.program.systems.iter().filter(|(_, it)| is_built(&it.head.name)).map(|(id, _)| id).collect()
    }

    /// `None` if the system is too large.
    pub fn interpret(&self, system: SystemId, limits: Limits) -> Option<Expected> {
        self.interpret_at(Pace::of(&self.compiled.program), system, limits)
    }

    pub fn interpret_at(&self, pace: Pace, system: SystemId, limits: Limits) -> Option<Expected> {
        let (program, mut interpreter) = (&self.compiled.program, Interpreter::new(&self.compiled).unwrap());
        interpreter.pace = pace;
        let outcomes = interpreter.outcomes(system, limits).ok()?;
        let finals = outcomes.finals.iter().map(|system| interpreted::state(program, system));
        let explain = |error| interpreted::error(&self.compiled, error);
        let (error, doubt) = (outcomes.error.map(explain), outcomes.doubt.map(explain));
        Some(Expected { system, horizon: limits.steps, pace, finals: finals.collect(), error, doubt })
    }

    fn rust(&self) -> String {
        let target = if self.hosted { Target::Host(&|_| proc_macro2::Span::call_site()) } else { Target::Search };
        format!("mod {} {{ {} }}", self.name, generate::items(&self.compiled, target, false))
    }

    /// Keeps the program where the message says.
    fn failure(&self, problem: &str) -> String {
        let path = format!("{}/{}.abc", env!("CARGO_TARGET_TMPDIR"), self.name);
        std::fs::write(&path, &self.compiled.source.text).unwrap();
        format!("{path}: {problem}")
    }
}

#[derive(Default)]
pub struct Report {
    pub failures: Vec<String>,
    /// The systems in which some message was received.
    pub communicating: usize,
    pub followed_steps: usize,
}

pub fn compare(cases: &[Case], report: &mut Report) {
    let (folder, mut cases) = (Folder::empty(), Vec::from_iter(cases));
    folder.write("shown.rs", include_str!("shown.rs"));
    cases.iter().for_each(|case| folder.write(&format!("{}.rs", case.name), case.rust()));
    while let Err(errors) = compile(&folder, &cases) {
        let before = cases.len();
        cases.retain(|case| {
            let error = errors.lines().find(|line| line.starts_with(&format!("{}.rs:", case.name)));
            report.failures.extend(error.map(|error| case.failure(error)));
            error.is_none()
        });
        assert!(cases.len() < before, "{errors}");
    }
    for (number, case) in cases.into_iter().enumerate() {
        let name = |system: SystemId| &case.compiled.program.systems[system].head.name;
        for &system in &case.followed {
            match follow(&folder, number, &case.compiled, system) {
                Ok(steps) => report.followed_steps += steps,
                Err(problem) => report.failures.push(case.failure(&format!("in {}, {problem}", name(system)))),
            }
        }
        for expected in &case.systems {
            match judge(&folder, number, expected, is_ordered(&case.compiled.program)) {
                Ok(deliveries) => report.communicating += usize::from(deliveries > 0),
                Err(problem) => {
                    let (system, Expected { pace, horizon, .. }) = (name(expected.system), expected);
                    report
                        .failures
                        .push(case.failure(&format!("in {system} ({pace:?}, {horizon:?} steps), {problem}")));
                }
            }
        }
    }
}

fn compile(folder: &Folder, cases: &[&Case]) -> Result<(), String> {
    let modules = String::from_iter(cases.iter().map(|case| format!("include!(\"{}.rs\");\n", case.name)));
    let start =
        |case: &&Case| format!("program::<{}::{}World>(),", case.name, if case.hosted { "machine::" } else { "" });
    let starts = String::from_iter(cases.iter().map(start));
    folder
        .write("driver.rs", format!("{}{modules}const PROGRAMS: &[Program] = &[{starts}];", include_str!("driver.rs")));
    let ran = compile_with_runtime(folder);
    if ran.status == Some(0) { Ok(()) } else { Err(ran.stderr) }
}

/// Whether its receivers must be served in the same order, whatever index finds them.
fn is_ordered(program: &Program) -> bool {
    let orders = |term: &Term| match &term.kind {
        TermKind::Act(action, _) => {
            matches!(&action.communication, Communication::Output { address, .. } if address.one)
                || action.exprs().into_iter().any(|expr| program.effects(expr).queries)
        }
        other => matches!(other, TermKind::Delay(..) | TermKind::Spawn(..) | TermKind::Exit),
    };
    program.terms().any(orders)
}

/// The most deliveries in a run, or how the compiled system differs.
fn judge(folder: &Folder, program: usize, expected: &Expected, ordered: bool) -> Result<u64, String> {
    let mut flags = Vec::from_iter(expected.horizon.map(|steps| format!("steps={steps}")));
    flags.extend(ordered.then(|| "ordered".to_owned()));
    flags.extend(match expected.pace {
        Pace::Timed { until } => until.map(|until| format!("until={until}")),
        Pace::Untimed => Some("untimed".to_owned()),
    });
    let mut lacking = String::new();
    for &runs in RUNS {
        let args = [program as u32, expected.system.0, runs].map(|arg| arg.to_string());
        let ran = Ran::of(Command::new(folder.path("driver")).args(args).args(&flags));
        let said = |word| ran.stdout.lines().filter_map(move |line| line.strip_prefix(word));
        let searched = said("searched ").next().is_some();
        let found: BTreeSet<String> = said("found ").map(str::to_owned).collect();
        let finals: BTreeSet<String> = said("final ").chain(said("found ")).map(str::to_owned).collect();
        let may_fail = expected.error.is_some() || expected.doubt.is_some();
        if ran.status != Some(0) {
            return Err(format!("the compiled program crashed: {}", ran.stderr));
        } else if let Some(error) = said("error ").find(|error| !may_fail || error.contains("bug in abcc")) {
            return Err(format!("only the compiled program fails: {error}"));
        } else if let Some(seed) = said("indexes ").next() {
            return Err(format!("indexes change the trace of seed {seed}"));
        } else if let Some(state) = finals.difference(&expected.finals).next() {
            let nearest = interpreted::nearest(state, &expected.finals);
            return Err(format!("only the compiled program ends in\n  {state}\nand the nearest is\n  {nearest}"));
        }
        // Seeded runs use indexes, and so may test a predicate that the search does not.
        let failed = said("error ").next().is_some() && !searched;
        let finals = if searched { found } else { finals };
        // The interpreter goes on past a doubt, so it may reach more than a program that stops there.
        let missing = expected.finals.difference(&finals).next().filter(|_| !(failed && expected.doubt.is_some()));
        // Seeded runs keep time, so only a search can be held to all that is possible without.
        let partial = expected.pace == Pace::Untimed && !searched;
        lacking = match (missing, &expected.error) {
            (Some(state), _) if !partial => format!("only the interpreter ends in\n  {state}"),
            (_, Some(error)) if !failed && (!partial || expected.horizon.is_none()) => {
                format!("only the interpreter fails: {error}")
            }
            _ => return Ok(said("deliveries ").next().unwrap().parse().unwrap()),
        };
        if searched {
            return Err(format!("by the search, {lacking}"));
        }
    }
    Err(lacking)
}

/// How many steps of seeded runs the interpreter could follow, or how one of them goes wrong.
fn follow(folder: &Folder, program: usize, compiled: &Compiled, system: SystemId) -> Result<usize, String> {
    let args = [program as u32, system.0, FOLLOWED_RUNS].map(|arg| arg.to_string());
    let ordered = is_ordered(&compiled.program).then_some("ordered");
    let ran = Ran::of(Command::new(folder.path("driver")).args(args).arg("follow").args(ordered));
    let lines = Vec::from_iter(ran.stdout.lines());
    if ran.status != Some(0) {
        return Err(format!("the compiled program crashed: {}", ran.stderr));
    } else if let Some(line) = lines.iter().find(|line| line.starts_with("differs") || line.contains("bug in abcc")) {
        return Err(line.to_string());
    }
    let runs = lines.chunk_by(|_, next| !next.starts_with("run "));
    runs.map(|run| following::follow(compiled, system, &run[1..]).map_err(|why| format!("{}: {why}", run[0]))).sum()
}
