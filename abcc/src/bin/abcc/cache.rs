//! The folder of finished builds. An entry is a folder with a checksum. It appears whole, by a rename, and is
//! replaced only once it is of no use, so any number of `abcc`s can share the cache.

use crate::{digest, inputs};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Whatever is newer than this may be in use.
const GRACE: Duration = Duration::from_secs(60 * 60);
/// For each sort of entry: how many of the most recently used are kept, and for how long any other.
const KEPT: [(&str, usize, Duration); 6] = [
    ("program-", 300, GRACE),
    ("runtime-", 6, GRACE),
    ("crates-", 20, GRACE),
    ("toolchain-", 20, GRACE),
    // An interrupted build leaves these behind.
    ("scratch-", 0, GRACE.saturating_mul(24)),
    ("lock-", 0, GRACE.saturating_mul(24)),
];
/// As a hidden file, it is no part of the digest that it holds.
const CHECKSUM: &str = ".checksum";

pub struct Cache(PathBuf);

pub fn is_intact(entry: &Path) -> bool {
    let checksum = entry.join(CHECKSUM);
    let recorded = checksum.is_file().then(|| fs::read_to_string(checksum).ok()).flatten();
    recorded.is_some_and(|recorded| digest::of_files(entry).is_ok_and(|actual| actual == recorded))
}

fn usable(entry: PathBuf) -> Option<PathBuf> {
    let entry = Some(entry).filter(|entry| is_intact(entry) && inputs::are_unchanged(entry))?;
    _ = File::open(&entry).and_then(|folder| folder.set_modified(SystemTime::now()));
    Some(entry)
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

    pub fn failure(&self, error: &io::Error) -> String {
        format!(
            "cannot use the cache in {}: {error}; set XDG_CACHE_HOME to a folder that can be written",
            self.0.display()
        )
    }

    /// The entry called `name`, unless it is missing, damaged or out of date.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        usable(self.0.join(name))
    }

    /// The most recently used of the entries that could be found, and whose name starts with `prefix`.
    pub fn find_latest(&self, prefix: &str) -> Option<PathBuf> {
        self.youngest_first(prefix).into_iter().find_map(|(_, entry)| usable(entry))
    }

    /// Makes an entry that was not found, unless another `abcc` does so first. `fill` gets a scratch folder, and
    /// the empty folder that is to become the entry.
    pub fn make<E: From<String>>(
        &self,
        name: &str,
        fill: impl FnOnce(&Path, &Path) -> Result<(), E>,
    ) -> Result<PathBuf, E> {
        let (entry, failure) = (self.0.join(name), |error| self.failure(&error));
        // The lock only saves doing the same work twice, so a file system without locks will do.
        let lock_path = self.0.join(format!("lock-{name}"));
        let _lock = File::create(&lock_path).inspect(|lock| _ = lock.lock());
        if self.find(name).is_none() {
            let scratch = tempfile::Builder::new().prefix("scratch-").tempdir_in(&self.0).map_err(failure)?;
            let new = scratch.path().join("entry");
            fs::create_dir(&new).map_err(failure)?;
            fill(scratch.path(), &new)?;
            digest::of_files(&new).and_then(|checksum| fs::write(new.join(CHECKSUM), checksum)).map_err(failure)?;
            if self.find(name).is_none() {
                _ = fs::rename(&entry, scratch.path().join("replaced"));
                fs::rename(new, &entry)
                    .or_else(|error| if is_intact(&entry) { Ok(()) } else { Err(failure(error)) })?;
            }
            self.prune();
        }
        _ = fs::remove_file(lock_path);
        Ok(entry)
    }

    /// All whose name starts with `prefix`, with the time since each was used.
    fn youngest_first(&self, prefix: &str) -> Vec<(Duration, PathBuf)> {
        let age = |entry: &fs::DirEntry| Some(entry.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default());
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
        let mut entries: Vec<_> = named.filter_map(|entry| Some((age(&entry)?, entry.path()))).collect();
        entries.sort();
        entries
    }

    fn prune(&self) {
        for (prefix, kept, grace) in KEPT {
            for (_, entry) in self.youngest_first(prefix).iter().skip(kept).filter(|(age, _)| *age > grace) {
                _ = fs::remove_file(entry).or_else(|_| fs::remove_dir_all(entry));
            }
        }
    }
}
