//! Binaries that `abcc build --cluster` made, and their processes.

use crate::eventually;
use abc_tests::{Folder, Ran, root};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

pub static CHATTER: LazyLock<Program> = LazyLock::new(|| Program::built("tests/programs/chatter.abc", None));
pub static COLOURING: LazyLock<Program> = LazyLock::new(|| Program::built("examples/bench/colouring.abc", None));
pub static MISHAPS: LazyLock<Program> = LazyLock::new(|| {
    let externs = "#[derive(Clone, Debug, PartialEq)] pub struct Handle;
        fn handle() -> Handle { Handle }
        fn explode(n: i64) -> i64 { panic!(\"exploded with {n}\") }";
    Program::built("tests/programs/mishaps.abc", Some(externs))
});

/// A binary, and the variables that it gets.
#[derive(Clone)]
pub struct Program {
    pub binary: PathBuf,
    pub variables: Vec<(&'static str, String)>,
}

impl Program {
    pub fn built(path: &str, externs: Option<&str>) -> Self {
        let (source, folder) = (root().join(path), Folder::empty());
        let binary = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(source.file_stem().unwrap());
        externs.inspect(|externs| folder.write("externs.rs", externs));
        let mut build = folder.command(&["build", "--cluster"]);
        Ran::of(build.arg(source).arg("-o").arg(&binary).args(externs.map(|_| "--extern=externs.rs"))).ok();
        Self { binary, variables: Vec::new() }
    }

    pub fn with(&self, variable: &'static str, value: impl ToString) -> Self {
        Self { variables: [&self.variables[..], &[(variable, value.to_string())]].concat(), ..self.clone() }
    }

    /// Spaces separate the flags.
    pub fn start(&self, flags: &str) -> Process {
        let output = Folder::empty();
        let file = |name| std::fs::File::create(output.path(name)).unwrap();
        let mut command = Command::new(&self.binary);
        command.env_clear().envs(self.variables.clone()).args(flags.split_whitespace());
        let child = command.stdin(Stdio::null()).stdout(file("out")).stderr(file("err")).spawn().unwrap();
        Process { child, output }
    }

    /// `seat` is as in `1/3`.
    pub fn node(&self, url: &str, run: &str, seat: &str, flags: &str) -> Process {
        self.start(&format!("--nats {url} --run-name {run} --node {seat} --format json {flags}"))
    }

    pub fn nodes(&self, url: &str, run: &str, count: u32, flags: &str) -> Vec<Process> {
        (1..=count).map(|node| self.node(url, run, &format!("{node}/{count}"), flags)).collect()
    }
}

pub struct Process {
    pub child: Child,
    output: Folder,
}

pub fn signal(process: &Child, signal: &str) {
    Ran::of(Command::new("sh").args(["-c", &format!("kill -{signal} {}", process.id())])).ok();
}

impl Process {
    #[track_caller]
    pub fn finish(mut self) -> Ran {
        let status = eventually("a node to end", || self.child.try_wait().unwrap());
        Ran { status: status.code(), stdout: self.output.read("out"), stderr: self.output.read("err") }
    }

    #[track_caller]
    pub fn wait_until_it_says(&self, phrase: &str) {
        eventually(phrase, || self.output.read("err").contains(phrase).then_some(()));
    }
}

/// With SIGKILL.
impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("a node said: {}", self.output.read("err"));
        }
    }
}

/// What each node printed, once all have succeeded.
#[track_caller]
pub fn results(nodes: Vec<Process>) -> Vec<Value> {
    nodes.into_iter().map(|node| node.finish().ok().lines().remove(0)).collect()
}

pub fn components(results: &[Value]) -> Vec<Value> {
    results.iter().flat_map(|result| result["components"].as_array().unwrap().clone()).collect()
}

pub fn total(results: &[Value], key: &str) -> u64 {
    results.iter().map(|result| result[key].as_u64().unwrap()).sum()
}

/// Asserts that a run of `chatter.abc` lost nothing, doubled nothing, and had one order.
#[track_caller]
pub fn assert_one_conversation(results: &[Value], rounds: u64) {
    let talkers: Vec<Value> = components(results).into_iter().map(|talker| talker["attributes"].clone()).collect();
    assert_eq!(talkers.len(), 6);
    for talker in &talkers {
        assert_eq!((&talker["heard"], &talker["digest"]), (&(6 * rounds).into(), &talkers[0]["digest"]));
    }
    assert_eq!(talkers[1]["tickets"].as_array().unwrap().len() as u64, 3 * rounds);
    assert_eq!((total(results, "steps"), total(results, "deliveries")), (9 * rounds, 36 * rounds));
    assert!(results.iter().all(|result| result["stop"] == "quiescent" && result["run_steps"] == 9 * rounds));
}
