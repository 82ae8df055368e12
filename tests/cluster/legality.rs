//! A log is a run of the one-machine system: the reference interpreter can take its steps, in its order,
//! and end in the state that the nodes print.
//!
//! `ABC_RANDOM_PROGRAMS=1000..1500` chooses the seeds of the random programs.

use crate::nodes::{Program, components};
use crate::random;
use crate::server::{Server, Streams};
use abc_rt::cluster::{Entry, Event, messages};
use abc_tests::{Folder, compile_with_runtime, listed_states, root, state_of, to_json};
use abcc::Compiled;
use abcc::generate::{self, Target};
use abcc::ids::SystemId;
use abcc::reference::{Component, Interpreter, Label, State};
use abcc::source::Source;
use serde_json::{Value, json};
use std::collections::HashSet;

/// Past this many states that fit the log so far, the replay is given up.
const MAX_STATES: usize = 300;

/// One unoptimised binary for all the programs, since compiling is what costs time.
fn build(programs: &[Compiled], folder: &Folder) -> Vec<Program> {
    let (mut modules, mut arms) = (String::new(), String::new());
    for (number, program) in programs.iter().enumerate() {
        let name = format!("program{number}");
        modules += &format!("mod {name} {{ {} }}\n", generate::items(program, Target::Node { externs: None }, false));
        arms += &format!("\"{number}\" => {name}::main(),");
    }
    let main = format!("match &*std::env::var(\"PROGRAM\").unwrap() {{ {arms} _ => panic!() }}");
    folder.write("driver.rs", format!("{modules}fn main() -> std::process::ExitCode {{ {main} }}"));
    compile_with_runtime(folder).ok();
    let driver = Program { binary: folder.path("driver"), variables: Vec::new() };
    (0..programs.len()).map(|number| driver.with("PROGRAM", number)).collect()
}

/// Without the serial numbers of names, and so without the order of elements, which can depend on them.
fn loose(value: &Value) -> String {
    let sorted = |mut parts: Vec<String>| {
        parts.sort();
        format!("[{}]", parts.join(","))
    };
    match value {
        Value::String(text) => text.split('#').next().unwrap().to_owned(),
        Value::Array(parts) => sorted(parts.iter().map(loose).collect()),
        Value::Object(fields) => {
            sorted(fields.iter().map(|(name, value)| format!("{name}={}", loose(value))).collect())
        }
        // `serde_json` can read a float's last digit wrongly.
        Value::Number(number) if number.is_f64() => format!("{:.12e}", number.as_f64().unwrap()),
        other => other.to_string(),
    }
}

fn shown(values: &[abc_rt::Value]) -> Vec<String> {
    values.iter().map(|value| loose(&to_json(value))).collect()
}

/// The values of each step's message, if it left its node.
fn logged_steps(program: &Compiled, streams: &Streams, run: &str) -> Vec<Option<Vec<String>>> {
    let variables = program.program.variables.all().iter();
    let spellings = variables.map(|variable| &*variable.name.clone().leak()).collect::<Vec<_>>().leak();
    let steps = streams.entries(run).into_iter().flat_map(|bytes| match Entry::decode(&bytes, run).unwrap().event {
        Event::Steps { items, .. } => messages(items, spellings).unwrap(),
        _ => Vec::new(),
    });
    steps.map(|message| message.as_deref().map(shown)).collect()
}

#[derive(PartialEq, Debug)]
enum Verdict {
    Legal,
    /// The system has too many states, or can fail, so the log was not followed to its end.
    Unknown,
}

/// `printed` is what the nodes printed, or `None` if they failed.
fn replay<'a>(
    program: &'a Compiled,
    system: SystemId,
    steps: &[Option<Vec<String>>],
    printed: Option<&[Value]>,
) -> Verdict {
    let (interpreter, mut may_fail) = (Interpreter::new(program).unwrap(), false);
    let mut states: Vec<State<'_>> = Vec::new();
    interpreter
        .initial(system)
        .into_iter()
        .for_each(|state| may_fail |= state.map(|state| states.push(state)).is_err());
    let mut successors = |states: &[State<'a>], logged: Option<&Option<Vec<String>>>| {
        let (mut seen, mut next) = (HashSet::new(), Vec::new());
        for step in states.iter().flat_map(|state| interpreter.steps(state)) {
            let Ok((label, state)) = step.inspect_err(|_| may_fail = true) else { continue };
            let fits = match (label, logged) {
                (_, None) => true,
                // With no `new`, a predicate that folds to `ff` at run time is sent, and reaches nobody.
                (Label::Silent, Some(logged)) => logged.is_none() || !program.program.scoped,
                (Label::Output { message, .. }, Some(logged)) => *logged == Some(shown(&message.values)),
            };
            next.extend((fits && seen.insert(interpreter.key(&state))).then_some(state));
        }
        may_fail |= interpreter.take_doubt().is_some();
        (next, may_fail)
    };
    for (number, logged) in (1..).zip(steps) {
        if states.len() > MAX_STATES {
            return Verdict::Unknown;
        }
        let (next, may_fail) = successors(&states, Some(logged));
        assert!(may_fail || !next.is_empty(), "no rule gives step {number} of {steps:?}");
        states = next;
    }
    let Some(printed) = printed else {
        assert!(successors(&states, None).1, "only the cluster fails");
        return Verdict::Unknown;
    };
    let describe = |component: &Component<'_>| {
        let named =
            component.attributes.iter().map(|(&id, value)| (&program.program.attributes[id].name, to_json(value)));
        named.collect::<Value>()
    };
    let reached = loose(&components(printed).iter().map(|component| component["attributes"].clone()).collect());
    let is_end = |state: &State<'_>| {
        loose(&state.system.components().into_iter().map(describe).collect()) == reached
            && interpreter.steps(state).is_empty() == (printed[0]["stop"] == "quiescent")
    };
    if states.iter().any(is_end) {
        return Verdict::Legal;
    }
    assert!(successors(&[], None).1, "the steps {steps:?} do not lead to {reached}");
    Verdict::Unknown
}

#[test]
fn the_logs_of_the_conformance_cases_are_legal_runs() {
    let files = std::fs::read_dir(root().join("tests/conformance")).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = files.filter(|file| file.extension().unwrap() == "abc").collect();
    let name = |path: &std::path::Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let compile =
        |path: &std::path::PathBuf| abcc::compile(Source::read(path, &name(path)).unwrap(), &Default::default());
    let (cases, folder, server) = (sources.iter().map(compile).collect::<Vec<_>>(), Folder::empty(), Server::start());
    let (streams, mut with_several_outcomes, mut refused) = (server.streams(), 0, 0);
    for (case, program) in cases.iter().zip(build(&cases, &folder)) {
        let (main, _) = case.program.systems.iter().find(|(_, system)| system.head.name == "Main").unwrap();
        let alone = program.node(&server.url(), &case.source.name, "1/1", "").finish();
        if alone.status != Some(0) {
            alone.exits(2).says(&["cannot run on a cluster"]);
            refused += 1;
            continue;
        }
        let mut outcomes = HashSet::new();
        for seed in 0..6 {
            let run = format!("{}-{seed}", case.source.name);
            println!("{run}");
            let printed =
                crate::nodes::results(program.nodes(&server.url(), &run, 2 + seed % 3, &format!("--seed {seed}")));
            let state = state_of(&json!({ "components": components(&printed) }));
            assert!(listed_states(&case.source.name).contains(&state), "{state:?} is not listed");
            assert_eq!(replay(case, main, &logged_steps(case, &streams, &run), Some(&printed)), Verdict::Legal);
            outcomes.insert(state);
        }
        with_several_outcomes += usize::from(outcomes.len() > 1);
    }
    assert!(cases.len() - refused >= 40 && with_several_outcomes > 0);
}

fn random_program(seed: u64) -> Compiled {
    let mut rng = fastrand::Rng::with_seed(seed);
    let programs = std::iter::repeat_with(|| {
        abcc::compile(
            Source::new(format!("seed{seed}"), random::program(&mut rng, Default::default())),
            &Default::default(),
        )
    });
    programs.into_iter().find(|program| !program.has_errors()).unwrap()
}

#[test]
fn the_logs_of_random_programs_are_legal_runs() {
    let range = std::env::var("ABC_RANDOM_PROGRAMS").unwrap_or("0..25".into());
    let (first, end) = range.split_once("..").expect("a range such as 1000..1500");
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let (mut runs, mut legal) = (0, 0);
    for seeds in seeds.chunks(25) {
        abcc::with_deep_stack(|| {
            let (programs, folder) =
                (seeds.iter().map(|&seed| random_program(seed)).collect::<Vec<_>>(), Folder::empty());
            let server = Server::start();
            let streams = server.streams();
            for (compiled, program) in programs.iter().zip(build(&programs, &folder)) {
                for (id, system) in compiled.program.systems.iter() {
                    let run = format!("{}-{}", compiled.source.name, system.head.name);
                    let flags = format!("--system {} --max-steps 10 --seed {runs}", system.head.name);
                    let nodes = program.nodes(&server.url(), &run, 2 + runs % 2, &flags);
                    let ended: Vec<_> = nodes.into_iter().map(|node| node.finish()).collect();
                    let status = if ended[0].status == Some(0) { 0 } else { 3 };
                    let printed: Vec<_> = ended.into_iter().flat_map(|node| node.exits(status).lines()).collect();
                    let steps = streams.length(&run).map_or(Vec::new(), |_| logged_steps(compiled, &streams, &run));
                    let printed = (status == 0).then_some(&printed[..]);
                    let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                        replay(compiled, id, &steps, printed)
                    }));
                    let verdict = verdict.unwrap_or_else(|_| panic!("in {run}:\n{}", compiled.source.text));
                    (runs, legal) = (runs + 1, legal + u32::from(verdict == Verdict::Legal));
                }
            }
        });
        println!("up to seed {}: {runs} runs, {legal} followed to their end", seeds[seeds.len() - 1]);
    }
    assert!(legal > runs / 2);
}
