//! Where rustc is, and whether it may have changed, both without running it.

use crate::digest;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub fn rustc_name() -> PathBuf {
    variable("RUSTC").unwrap_or("rustc".into()).into()
}

/// An absolute path, since tools run in another folder. Links stay as they are: rustup goes by its name.
pub fn find_rustc() -> Option<PathBuf> {
    let mut name = rustc_name();
    if name.components().count() > 1 {
        return std::path::absolute(name).ok();
    }
    if name.extension().is_none() {
        name.set_extension(env::consts::EXE_EXTENSION);
    }
    let can_run = |path: &PathBuf| path.metadata().is_ok_and(|file| file.is_file() && digest::is_executable(&file));
    let folders = env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
    std::path::absolute(env::split_paths(&folders).map(|folder| folder.join(&name)).find(can_run)?).ok()
}

/// Changes whenever `rustc`, run in `folder`, may have become another compiler. A wrapper could start anything,
/// so it has none.
pub fn fingerprint(rustc: &Path, folder: &Path) -> Option<String> {
    let (real, chosen) = (rustc.canonicalize().ok()?, variable("RUSTUP_TOOLCHAIN").unwrap_or_default());
    let mut files = vec![rustc.to_owned()];
    let rustup = rustc.with_file_name("rustup").with_extension(env::consts::EXE_EXTENSION);
    if rustup.metadata().is_ok_and(|rustup| real.metadata().is_ok_and(|real| real.len() == rustup.len())) {
        files.extend(read_by_rustup(chosen.as_ref(), folder)?);
    } else if !real.parent()?.with_file_name("lib").join("rustlib").is_dir() {
        return None;
    }
    let stamp = |path: &PathBuf| {
        let state = path.metadata().ok().map(|file| (file.len(), file.modified().ok(), file.created().ok()));
        format!("{path:?} {state:?}")
    };
    Some(digest::of_texts(files.iter().map(stamp).chain([format!("{chosen:?} {real:?}")])))
}

/// The files by which rustup chooses a compiler, and all that it could choose.
fn read_by_rustup(chosen: &Path, folder: &Path) -> Option<Vec<PathBuf>> {
    let home = variable("RUSTUP_HOME").map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".rustup")))?;
    let installed = home.join("toolchains").read_dir().ok()?.flatten().map(|toolchain| toolchain.path());
    let toolchains = installed.chain(chosen.is_absolute().then(|| chosen.to_owned()));
    let compilers = toolchains.map(|toolchain| toolchain.join("bin/rustc").with_extension(env::consts::EXE_EXTENSION));
    let overrides = folder.ancestors().flat_map(|up| [up.join("rust-toolchain"), up.join("rust-toolchain.toml")]);
    Some(compilers.chain(overrides).chain([home.join("settings.toml")]).collect())
}
