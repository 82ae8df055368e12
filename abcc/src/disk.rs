//! Reading source files, which is all the I/O that the library does.

use abc_rt::decode::{Decoded, Encoding, decode};
use rustc_hash::FxHashMap;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

/// A program whose files have more than this together is refused.
pub const MAX_SOURCE_BYTES: u64 = 8 << 20;

/// How a program's files are read.
#[derive(Clone, Default)]
pub struct Disk {
    /// That of the files that are not Unicode. Without one it is guessed.
    pub encoding: Option<&'static Encoding>,
    /// Texts that stand in for files, such as an editor's buffers. A file that exists goes by its canonical path.
    pub unsaved: FxHashMap<PathBuf, String>,
}

/// The same for every path to one file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    Path(PathBuf),
    #[cfg(unix)]
    Inode(u64, u64),
}

pub struct Found {
    /// It has no links in it.
    pub path: PathBuf,
    pub identity: Identity,
}

impl Disk {
    /// Refuses all but an ordinary file, without opening it: that could wait for ever.
    pub fn find(&self, path: &Path) -> Result<Found, String> {
        let real = path.canonicalize();
        let known = real.as_ref().map_or_else(|_| tidy(path), PathBuf::clone);
        if self.unsaved.contains_key(&known) {
            return Ok(Found { identity: Identity::Path(known.clone()), path: known });
        }
        let metadata = path.metadata().map_err(|error| error.to_string())?;
        if metadata.is_dir() {
            return Err("it is a folder".into());
        } else if !metadata.is_file() {
            return Err("it is a device, a pipe or a socket, and not an ordinary file".into());
        }
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            Identity::Inode(metadata.dev(), metadata.ino())
        };
        #[cfg(not(unix))]
        let identity = Identity::Path(known.clone());
        Ok(Found { path: known, identity })
    }

    /// Reads a file in any of the encodings that editors save, or says why it cannot.
    pub fn read(&self, path: &Path) -> Result<Decoded, String> {
        if let Some(text) = self.unsaved.get(path) {
            return decode(text.as_bytes(), None);
        }
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| error.to_string())? as u64 > MAX_SOURCE_BYTES {
            return Err(format!("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20));
        }
        decode(&bytes, self.encoding)
    }
}

/// `path` without `.`, and with each `..` that follows a folder taken out. Past a link, that is another file.
pub fn tidy(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part != Component::ParentDir || parts.pop_if(|last| matches!(last, Component::Normal(_))).is_none() {
            parts.push(part);
        }
    }
    parts.into_iter().collect()
}
