//! Building programs, and measuring one run of a process.

use serde_json::Value;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A tool that is not installed.
#[derive(Debug)]
pub struct Missing(pub String);

impl std::fmt::Display for Missing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "`{}` is not installed", self.0)
    }
}

impl std::error::Error for Missing {}

/// A program and its arguments.
#[derive(Clone)]
pub struct Line(pub Vec<String>);

pub struct Run {
    pub seconds: f64,
    /// With the children that it waited for.
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    pub stdout: String,
}

impl Line {
    pub fn of(program: impl AsRef<Path>) -> Self {
        Self(vec![program.as_ref().display().to_string()])
    }

    /// With more arguments, which spaces separate.
    pub fn with(&self, words: &str) -> Self {
        Self(self.0.iter().cloned().chain(words.split_whitespace().map(str::to_owned)).collect())
    }

    pub fn then(&self, rest: &Self) -> Self {
        Self([&self.0[..], &rest.0].concat())
    }

    pub fn run(&self) -> Outcome<Run> {
        self.run_in(Path::new("."))
    }

    pub fn run_in(&self, folder: &Path) -> Outcome<Run> {
        let (began, mut stdout) = (Instant::now(), String::new());
        let child = Command::new(&self.0[0]).args(&self.0[1..]).current_dir(folder).stdout(Stdio::piped()).spawn();
        let mut child = child.map_err(|_| Missing(self.0[0].clone()))?;
        child.stdout.take().ok_or("no output")?.read_to_string(&mut stdout)?;
        let ended = child.wait4()?;
        if !ended.status.success() {
            return Err(format!("`{}` failed", self.0.join(" ")).into());
        }
        let cpu_seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        Ok(Run { seconds: began.elapsed().as_secs_f64(), cpu_seconds, peak_bytes: ended.rusage.maxrss, stdout })
    }
}

impl Run {
    /// The first line that is JSON.
    pub fn json(&self) -> Outcome<Value> {
        Ok(serde_json::from_str(self.stdout.lines().find(|line| line.starts_with('{')).ok_or("no JSON was printed")?)?)
    }

    pub fn count(&self, key: &str) -> Outcome<f64> {
        Ok(self.json()?[key].as_f64().ok_or("a count is missing")?)
    }

    /// The number after `label`, in a tool's report.
    pub fn figure(&self, label: &str) -> Outcome<f64> {
        let (_, after) = self.stdout.split_once(label).ok_or_else(|| format!("no `{label}` was printed"))?;
        Ok(after.split_whitespace().next().unwrap_or_default().replace(',', "").parse()?)
    }
}

pub fn least_seconds(lines: &[Line], rounds: usize) -> Outcome<Vec<f64>> {
    least(lines, rounds, |run| run.seconds)
}

/// The least `time` of each line. They take turns, so that a noisy spell hits all alike.
pub fn least(lines: &[Line], rounds: usize, time: fn(&Run) -> f64) -> Outcome<Vec<f64>> {
    let mut least = vec![f64::INFINITY; lines.len()];
    for _ in 0..rounds {
        for (least, line) in least.iter_mut().zip(lines) {
            *least = least.min(time(&line.run()?));
        }
    }
    Ok(least)
}

pub struct Bench {
    pub abcc: Line,
    pub handwritten: Line,
    pub agents: Line,
    pub tasks: Line,
    pub scratch: tempfile::TempDir,
}

impl Bench {
    /// `ABCC` names a compiler to use in place of a release build of this checkout.
    pub fn prepare() -> Outcome<Self> {
        let chosen = std::env::var_os("ABCC");
        let build = Line::of(env!("CARGO")).with("build --quiet --release --bins -p abc-bench");
        build.run_in(&Self::file(""))?;
        if chosen.is_none() {
            Line::of(env!("CARGO")).with("build --quiet --release -p abcc").run_in(&Self::file(""))?;
        }
        let here = std::env::current_exe()?;
        let beside = |name| Line::of(here.with_file_name(name));
        let abcc = chosen.map_or_else(|| beside("abcc"), Line::of);
        let [handwritten, agents, tasks] = ["handwritten", "agents", "tasks"].map(beside);
        Ok(Self { abcc, handwritten, agents, tasks, scratch: tempfile::tempdir()? })
    }

    pub fn file(name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
    }

    /// The binary of `NAME.abc`, set to print a summary.
    pub fn built(&self, name: &str) -> Outcome<Line> {
        self.built_with(name, "")
    }

    pub fn built_with(&self, name: &str, flags: &str) -> Outcome<Line> {
        let binary = Line::of(self.scratch.path().join(name.trim_start_matches("../")));
        self.abcc
            .with("build")
            .with(flags)
            .then(&Line::of(Self::file(&format!("{name}.abc"))))
            .with("-o")
            .then(&binary)
            .run()?;
        Ok(binary.with("--format summary --scheduler round-robin"))
    }
}
