//! The compiled crates that an `--extern` file depends on.

use crate::cache::Cache;
use crate::cargo::{self, Project, Stopped};
use crate::failure::Failure;
use crate::toolchain::Toolchain;
use crate::{digest, inputs, libraries};
use abc_rt::cli::tell;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

/// A crate that the runtime has too is built twice. Cargo names the symbols after the profile, so one that is not
/// the runtime's lets both builds be in one program.
const PROFILE: [&str; 2] = ["codegen-units=16", "build-override.codegen-units=16"];

/// The entry with the crates in `manifest`, which is from the file called `file`.
pub fn entry(toolchain: &Toolchain, cache: &Cache, manifest: &str, file: &str) -> Result<PathBuf, Failure> {
    let recipe = [env!("CARGO_PKG_VERSION"), manifest].into_iter().chain(cargo::PROFILE).chain(PROFILE);
    let name = format!("crates-{}-{}", digest::of_texts(recipe), toolchain.digest());
    if let Some(entry) = cache.find(&name) {
        return Ok(entry);
    }
    let what = format!("the dependencies of {file}");
    tell(format_args!("Building {what}."));
    let explain = |stopped: Stopped| match stopped {
        Stopped::WhileCompiling(said) => {
            tell(format_args!("error: cargo cannot build {what}:\n{said}"));
            Failure::Rejected
        }
        _ => stopped.explain(&what, &format!("they are listed at the top of {file}, between the lines of dashes")),
    };
    cache.make(&name, |folder, entry| {
        let project = Project { toolchain, cache, folder, manifest, lock: None, profile: &PROFILE };
        let began = SystemTime::now();
        let (messages, described) = (project.build().map_err(explain)?, project.describe().map_err(explain)?);
        let name_of = |message: &Value| direct_name(&described["resolve"], &message["package_id"]);
        libraries::collect(&project, &messages, name_of, entry)
            .and_then(|()| inputs::record(entry, &local_files(&project, &messages)?, began))
            .map_err(|error| cache.failure(&error).into())
    })
}

/// What the root of cargo's graph calls a package, if it depends on it directly.
fn direct_name<'a>(graph: &'a Value, package: &Value) -> Option<&'a str> {
    let root = graph["nodes"].as_array()?.iter().find(|node| node["id"] == graph["root"])?;
    root["deps"].as_array()?.iter().find(|dependency| dependency["pkg"] == *package)?["name"].as_str()
}

/// All that would make cargo build a path dependency again.
fn local_files(project: &Project<'_>, messages: &[Value]) -> io::Result<Vec<PathBuf>> {
    // As in a makefile: `target: source source`, with a backslash before a space in a name.
    let rule = fs::read_to_string(project.dep_info())?.replace("\\ ", "\0");
    let mut files: Vec<PathBuf> = rule.trim_end().split(' ').skip(1).map(|it| it.replace('\0', " ").into()).collect();
    let is_local = |message: &&Value| {
        !cargo::is_root(message) && message["package_id"].as_str().is_some_and(|id| id.starts_with("path+"))
    };
    for message in messages.iter().filter(is_local) {
        let Some(package) = message["manifest_path"].as_str().and_then(|path| Path::new(path).parent()) else {
            continue;
        };
        // A package can inherit from a workspace above it.
        files.extend(package.ancestors().map(|folder| folder.join("Cargo.toml")).chain([package.join("build.rs")]));
        let mut runs = messages.iter().filter(|run| run["package_id"] == message["package_id"]);
        if runs.any(|run| run["out_dir"].as_str().is_some_and(|out| !names_its_inputs(out.as_ref()))) {
            files.push(package.to_owned());
        }
    }
    let scratch = project.folder.canonicalize()?;
    files.retain(|file| file.is_absolute() && !file.starts_with(&scratch));
    files.sort();
    files.dedup();
    Ok(files)
}

/// Whether the build script that wrote to `out` said what it reads. If not, it may be any file of its package.
fn names_its_inputs(out: &Path) -> bool {
    fs::read_to_string(out.with_file_name("output")).is_ok_and(|said| said.contains(":rerun-if-"))
}
