//! The compiled runtime. Cargo builds it once; each program then needs only one rustc.

use crate::cache::Cache;
use crate::cargo::{self, Project};
use crate::failure::Failure;
use crate::toolchain::Toolchain;
use crate::{digest, libraries};
use abc_rt::cli::tell;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The runtime is an outside dependency, so that its own lints and tests play no part.
/// What is not hot is built unoptimised, to save time. Every start runs clap, where size costs page faults.
const MANIFEST: &str = r#"
[dependencies]
abc-rt = { path = "abc-rt", features = ["cli"] }

[profile.release.package]
chardetng.opt-level = 0
clap_builder.opt-level = "z"
encoding_rs.opt-level = 1
libc.opt-level = 0
num-traits.opt-level = 0
serde_core.opt-level = 0
statrs.opt-level = 0
strsim.opt-level = 0
"#;

const PROFILE: [&str; 1] = ["codegen-units=1"];

/// A link to the workspace's `Cargo.lock`. The one that `cargo package` writes would lack the crates for clusters.
const LOCK: &str = include_str!("../../../workspace.lock");

pub static DIGEST: LazyLock<String> = LazyLock::new(|| {
    let files = abc_rt::source::FILES.iter().flat_map(|&(path, text)| [path, text]);
    digest::of_texts(files.chain([MANIFEST, cargo::PACKAGE, LOCK]).chain(cargo::PROFILE).chain(PROFILE))
});

/// The entry with the runtime and its dependencies. Only with `cluster` is the NATS client among them.
pub fn entry(toolchain: &Toolchain, cache: &Cache, cluster: bool) -> Result<PathBuf, Failure> {
    let name = format!("runtime-{}-{}-{}", *DIGEST, if cluster { "cluster" } else { "plain" }, toolchain.digest());
    if let Some(entry) = cache.find(&name) {
        return Ok(entry);
    }
    tell(format_args!(
        "Building the runtime{}{}",
        if cluster { " for clusters" } else { "" },
        if cache.path().join(&name).exists() { " again: its files were damaged." } else { ". This happens once." }
    ));
    let manifest = if cluster { MANIFEST.replace(r#"["cli"]"#, r#"["cli", "cluster"]"#) } else { MANIFEST.into() };
    // Where git cannot make links, it writes the link's path in the file.
    let lock = Some(LOCK).filter(|lock| lock.contains("[[package]]"));
    if lock.is_none() {
        tell("warning: abcc was built from a clone without symbolic links, so its crates' versions are not locked");
    }
    cache.make(&name, |folder, entry| {
        let project = Project { toolchain, cache, folder, manifest: &manifest, lock, profile: &PROFILE };
        for (path, text) in abc_rt::source::FILES {
            project.write(Path::new("abc-rt").join(path), text)?;
        }
        let help = "the first build fetches a few crates; after that abcc works offline";
        let messages = project.build().map_err(|stopped| stopped.explain("the runtime", help))?;
        let name_of = |message: &serde_json::Value| (message["target"]["name"] == "abc_rt").then_some("abc_rt");
        libraries::collect(&project, &messages, name_of, entry).map_err(|error| cache.failure(&error).into())
    })
}
