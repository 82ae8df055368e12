//! A cache entry of compiled crates: what it keeps of cargo's much larger folder, and how rustc is told of it.

use crate::cargo::{self, Project};
use serde_json::Value;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Each line is `NAME=FILE` for a crate that a program can name, or the `-L` flag for a native library.
const LINKS: &str = "links";

/// Fills `entry` after a build. `name_of` tells from cargo's message about a crate what a program calls it.
pub fn collect<'a>(
    project: &Project<'_>,
    messages: &[Value],
    name_of: impl Fn(&Value) -> Option<&'a str>,
    entry: &Path,
) -> io::Result<()> {
    let (mut links, scratch) = (String::new(), project.folder.file_name().unwrap_or_default());
    let for_programs = PathBuf::from_iter([scratch, "target".as_ref(), project.toolchain.host().as_ref()]);
    for message in messages.iter().filter(|message| !cargo::is_root(message)) {
        // rustc also wants the macros that a library was built with, but not what they were built with.
        let is_macro = message["target"]["kind"][0] == "proc-macro";
        let is_wanted = |file: &&Path| match file.extension() {
            Some(extension) if is_macro => extension == std::env::consts::DLL_EXTENSION,
            Some(extension) => extension == "rlib" && file.ancestors().any(|folder| folder.ends_with(&for_programs)),
            None => false,
        };
        for library in cargo::files(message).filter(is_wanted) {
            let metadata = cargo::files(message).find(|file| file.extension().is_some_and(|it| it == "rmeta"));
            for file in [library].into_iter().chain(metadata.filter(|metadata| !has_inside(library, metadata))) {
                let kept = file.file_name().unwrap_or_default();
                fs::copy(file, entry.join(kept))?;
                links.extend(name_of(message).map(|name| format!("{name}={}\n", kept.display())));
            }
        }
        // What a build script made itself is bundled in its crate's library.
        let native = message["linked_paths"].as_array().into_iter().flatten().filter_map(Value::as_str);
        links.extend(
            native.filter(|path| !Path::new(path).iter().any(|it| it == scratch)).map(|it| format!("-L{it}\n")),
        );
    }
    // For a person who wants to know the versions.
    fs::copy(project.folder.join("Cargo.lock"), entry.join("Cargo.lock"))?;
    fs::write(entry.join(LINKS), links)
}

/// Whether the archive has a copy of the metadata, and not the stub that newer cargos ask for.
fn has_inside(library: &Path, metadata: &Path) -> bool {
    /// In the header of an archive's member, after its name.
    const SIZE: std::ops::Range<usize> = 48..58;
    let compare = || {
        let archive = fs::read(library).ok()?;
        let header = archive.windows(SIZE.end).find(|header| header.starts_with(b"lib.rmeta/ "))?;
        Some(str::from_utf8(&header[SIZE]).ok()?.trim().parse::<u64>().ok()? >= metadata.metadata().ok()?.len())
    };
    compare().unwrap_or(false)
}

pub fn rustc_flags(entry: &Path) -> Vec<OsString> {
    let with_path = |flag: &str, path: &Path| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
    // If the entry has just been damaged, rustc fails, and the caller looks at it again.
    let links = fs::read_to_string(entry.join(LINKS)).unwrap_or_default();
    let flag = |link: &str| match link.split_once('=').filter(|_| !link.starts_with("-L")) {
        Some((name, file)) => with_path(&format!("--extern={name}="), &entry.join(file)),
        None => link.into(),
    };
    links.lines().map(flag).chain([with_path("-Ldependency=", entry)]).collect()
}
