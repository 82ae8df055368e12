use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The DIMACS graph dsjc500.1. It is not ours to ship, so it is tried only where it has been put beside the workspace.
pub fn dimacs_graph() -> Option<PathBuf> {
    let path = Some(root().join("../shared/data/dsjc500.1.jsonl")).filter(|path| path.exists());
    if path.is_none() {
        // Unlike `eprintln!`, this gets past the capture of a test's output.
        _ = writeln!(std::io::stderr(), "note: dsjc500.1.jsonl is absent, so that graph is not coloured");
    }
    path
}

/// Cargo tells only a package's own tests where its binary is, so this asks it for a build.
static BUILT: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    // Build scripts watch some of the variables that cargo sets for a test, and would run again.
    for (name, _) in
        std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    cargo.current_dir(root()).args(["build", "--workspace", "--bin=abcc", "--lib", "--message-format=json"]);
    Ran::of(cargo.args(cfg!(feature = "cluster").then_some("--features=cluster"))).ok().lines()
});

static BINARY: LazyLock<PathBuf> =
    LazyLock::new(|| BUILT.iter().find_map(|message| message["executable"].as_str().map(PathBuf::from)).unwrap());

/// `rustc`, with these libraries of the workspace as the tests were built with them.
fn rustc_with(libraries: &[&str]) -> Command {
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    for name in libraries {
        let builds = BUILT.iter().filter(|message| message["target"]["name"] == *name);
        // The macro can have a lesser runtime of its own.
        let fullest = builds.max_by_key(|message| message["features"].as_array().map(Vec::len)).unwrap();
        rustc.arg(format!("--extern={name}={}", fullest["filenames"][0].as_str().unwrap()));
    }
    rustc.arg("--edition=2024").arg("-L").arg(BINARY.with_file_name("deps"));
    rustc
}

/// Compiles `driver.rs` in `folder` to `driver`, unoptimised, with the runtime that the binary was built with.
pub fn compile_with_runtime(folder: &Folder) -> Ran {
    let mut rustc = rustc_with(&["abc_rt"]);
    rustc.current_dir(folder.path("")).args(["driver.rs", "--error-format=short", "-Cpanic=abort"]);
    // Even unoptimised, LLVM would first inline all that asks for it.
    rustc.arg("-Cno-prepopulate-passes");
    Ran::of(rustc.args(["-Cstrip=debuginfo", "-Cdebug-assertions=off", "-Ccodegen-units=2", "-Awarnings"]))
}

/// Most tests run for less time than the optimiser would, so it is off.
fn with_cache(cache: &Path) -> Command {
    let mut command = Command::new(&*BINARY);
    command.current_dir(root()).env("XDG_CACHE_HOME", cache).env("ABCC_OPT_LEVEL", "0");
    command
}

/// The runtime is built first, or the test that came to need it would find that on its standard error.
static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let cache = BINARY.with_file_name("test-cache");
    Ran::of(with_cache(&cache).args(["run", "examples/ping.abc"])).ok();
    if cfg!(feature = "cluster") {
        Ran::of(with_cache(&cache).args(["build", "examples/ping.abc", "--cluster", "-o"]).arg(cache.join("node")))
            .ok();
    }
    cache
});

/// `abcc` in the workspace's folder, with a cache that the tests share.
pub fn abcc_command() -> Command {
    with_cache(&CACHE)
}

/// The entries of that cache with a plain runtime. One is in use, and any others are from earlier builds.
pub fn shared_runtimes() -> Vec<PathBuf> {
    let mut runtimes = entries(&CACHE, "runtime-");
    runtimes.retain(|entry| entry.file_name().unwrap().to_string_lossy().contains("-plain-"));
    runtimes
}

/// The entries whose names start with `prefix`, where `cache` is `XDG_CACHE_HOME`.
pub fn entries(cache: &Path, prefix: &str) -> Vec<PathBuf> {
    let all = cache.join("abcc").read_dir().unwrap().map(Result::unwrap);
    all.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix)).map(|entry| entry.path()).collect()
}

pub fn abcc(args: &[&str]) -> Ran {
    Ran::of(abcc_command().args(args))
}

/// A command that has ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    /// Asserts that standard error has each of these.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        phrases.iter().for_each(|phrase| assert!(self.stderr.contains(phrase), "no {phrase:?} in:\n{}", self.stderr));
        self
    }

    /// Asserts that standard output has each of these.
    #[track_caller]
    pub fn prints(self, phrases: &[&str]) -> Self {
        phrases.iter().for_each(|phrase| assert!(self.stdout.contains(phrase), "no {phrase:?} in:\n{}", self.stdout));
        self
    }

    /// Standard output, as JSON Lines.
    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The attributes of each component, after the one run that `--format json` printed.
    #[track_caller]
    pub fn attributes(self) -> Vec<Value> {
        let run = self.ok().lines().pop().unwrap();
        run["components"].as_array().unwrap().iter().map(|component| component["attributes"].clone()).collect()
    }
}

/// An empty folder to work in, removed afterwards.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// If this exists in the folder, it is the cache.
    pub const OWN_CACHE: &str = "own cache";

    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `model.abc` in it.
    pub fn with_model(source: impl AsRef<[u8]>) -> Self {
        let folder = Self::empty();
        folder.write("model.abc", source);
        folder
    }

    /// A folder with a copy of `tests/programs/NAME.abc` as `model.abc`.
    pub fn with_program(name: &str) -> Self {
        Self::with_model(std::fs::read(root().join(format!("tests/programs/{name}.abc"))).unwrap())
    }

    /// Makes a cache for this folder's commands alone, which borrows the shared runtime.
    #[cfg(unix)]
    pub fn with_own_cache(self) -> Self {
        let cache = self.path(Self::OWN_CACHE).join("abcc");
        std::fs::create_dir_all(&cache).unwrap();
        for runtime in shared_runtimes() {
            std::os::unix::fs::symlink(&runtime, cache.join(runtime.file_name().unwrap())).unwrap();
        }
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = abcc_command();
        command.current_dir(self.0.path()).args(args);
        command.envs(Some(self.path(Self::OWN_CACHE)).filter(|own| own.exists()).map(|own| ("XDG_CACHE_HOME", own)));
        command
    }

    pub fn abcc(&self, args: &[&str]) -> Ran {
        Ran::of(&mut self.command(args))
    }

    /// `abcc run model.abc`, with flags that are separated by spaces.
    pub fn run(&self, flags: &str) -> Ran {
        Ran::of(self.command(&["run", "model.abc"]).args(flags.split_whitespace()))
    }

    /// The same for `abcc verify`.
    pub fn verify(&self, flags: &str) -> Ran {
        Ran::of(self.command(&["verify", "model.abc"]).args(flags.split_whitespace()))
    }
}
