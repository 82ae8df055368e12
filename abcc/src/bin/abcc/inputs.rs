//! The user's files that a cache entry was built from, where only the build could tell which they are.

use crate::digest;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

/// In an entry: a JSON object with the digest of each path.
const LIST: &str = "inputs.json";

/// That a file is absent is a state too.
fn state(path: &Path) -> String {
    digest::of_files(path).unwrap_or_else(|error| error.kind().to_string())
}

/// Notes the `paths` that a build has read since it `began`.
pub fn record(entry: &Path, paths: &[PathBuf], began: SystemTime) -> io::Result<()> {
    let state_when_read = |path: &PathBuf| {
        let (state, files) = (state(path), digest::files_under(path).unwrap_or_default());
        let mut times = files.iter().filter_map(|(_, metadata)| metadata.modified().ok());
        let is_unknown = times.any(|time| (began..=SystemTime::now()).contains(&time));
        (path.display().to_string(), if is_unknown { "edited during the build".to_owned() } else { state })
    };
    fs::write(entry.join(LIST), serde_json::Value::from_iter(paths.iter().map(state_when_read)).to_string())
}

/// What is built from an entry has that entry's inputs.
pub fn inherit(from: &Path, entry: &Path) -> io::Result<()> {
    fs::copy(from.join(LIST), entry.join(LIST)).map(drop)
}

pub fn are_unchanged(entry: &Path) -> bool {
    let Ok(list) = fs::read(entry.join(LIST)) else { return true };
    serde_json::from_slice::<BTreeMap<String, String>>(&list)
        .is_ok_and(|list| list.iter().all(|(path, recorded)| state(path.as_ref()) == *recorded))
}
