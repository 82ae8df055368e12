//! The folder of finished builds. An entry appears whole, by a rename, and never changes, so any
//! number of `abcc`s can share it.

use rustc_stable_hash::{ExtendedHasher, SipHasher128Hash, hashers::SipHasher128};
use std::fs::{self, File};
use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Only this many of the most recently used entries of each sort are kept.
const KEPT: [(&str, usize); 2] = [("program-", 300), ("runtime-", 6)];
/// Whatever is newer than this may be in use.
const GRACE: Duration = Duration::from_secs(60 * 60);

pub struct Cache(PathBuf);

/// The hash with which cargo and rustc also name what they cache.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = SipHasher128::default();
    for part in parts {
        hasher.write_usize(part.len());
        hasher.write(part.as_bytes());
    }
    let SipHasher128Hash([low, high]) = ExtendedHasher::finish(hasher);
    format!("{high:016x}{low:016x}")
}

/// False if there is no such entry.
fn mark_used(entry: &Path) -> bool {
    File::open(entry).inspect(|existing| _ = existing.set_modified(SystemTime::now())).is_ok()
}

impl Cache {
    pub fn open() -> Result<Self, String> {
        let chosen = std::env::var_os("XDG_CACHE_HOME")
            .filter(|path| !path.is_empty())
            .and_then(|path| std::path::absolute(path).ok());
        let cache =
            Self(chosen.or_else(dirs::cache_dir).ok_or("found no cache folder; set XDG_CACHE_HOME")?.join("abcc"));
        fs::create_dir_all(&cache.0).map_err(|error| cache.failure(&error))?;
        Ok(cache)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn failure(&self, error: &std::io::Error) -> String {
        format!(
            "cannot use the cache in {}: {error}; set XDG_CACHE_HOME to a folder that can be written",
            self.0.display()
        )
    }

    /// The entry called `name`. If there is none, `make` gets a scratch folder and returns the file
    /// or folder in there that is to become the entry.
    pub fn entry<E: From<String>>(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> Result<PathBuf, E>,
    ) -> Result<PathBuf, E> {
        let (entry, failure) = (self.0.join(name), |error| self.failure(&error));
        if mark_used(&entry) {
            return Ok(entry);
        }
        // The lock only saves doing the same work twice, so a file system without locks will do.
        let lock_path = self.0.join(format!("lock-{name}"));
        let lock = File::create(&lock_path).map_err(failure)?;
        _ = lock.lock();
        if !entry.exists() {
            let scratch = tempfile::Builder::new().prefix("scratch-").tempdir_in(&self.0).map_err(failure)?;
            fs::rename(make(scratch.path())?, &entry)
                .or_else(|error| if entry.exists() { Ok(()) } else { Err(failure(error)) })?;
            self.prune();
        }
        _ = fs::remove_file(lock_path);
        Ok(entry)
    }

    /// The most recently used entry whose name starts with `prefix`.
    pub fn latest(&self, prefix: &str) -> Option<PathBuf> {
        let entries = fs::read_dir(&self.0).ok()?.flatten();
        let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
        let latest = named.max_by_key(|entry| entry.metadata().and_then(|metadata| metadata.modified()).ok())?.path();
        mark_used(&latest).then_some(latest)
    }

    fn prune(&self) {
        let age = |entry: &fs::DirEntry| entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        let mut entries: Vec<_> = fs::read_dir(&self.0)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| Some((age(&entry)?, entry)))
            .collect();
        entries.sort_by_key(|(age, _)| *age);
        // An interrupted build leaves the last two behind.
        for (prefix, kept, grace) in KEPT
            .map(|(prefix, kept)| (prefix, kept, GRACE))
            .into_iter()
            .chain(["scratch-", "lock-"].map(|prefix| (prefix, 0, 24 * GRACE)))
        {
            let of_sort = entries.iter().filter(|(_, entry)| entry.file_name().to_string_lossy().starts_with(prefix));
            for (_, entry) in of_sort.skip(kept).filter(|(age, _)| *age > grace) {
                _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
    }
}
