//! Fingerprints of text and files, by the hash with which cargo and rustc also name what they cache.

use rustc_stable_hash::{ExtendedHasher, SipHasher128Hash, hashers::SipHasher128};
use std::fs::{self, File, Metadata};
use std::hash::Hasher;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

fn spelt(hasher: SipHasher128) -> String {
    let SipHasher128Hash([low, high]) = ExtendedHasher::finish(hasher);
    format!("{high:016x}{low:016x}")
}

pub fn of_texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut hasher = SipHasher128::default();
    for text in texts {
        hasher.write_usize(text.as_ref().len());
        hasher.write(text.as_ref().as_bytes());
    }
    spelt(hasher)
}

/// Covers the names and contents of a file, or of all those under a folder, and whether each can be run.
pub fn of_files(path: &Path) -> io::Result<String> {
    let (mut hasher, mut buffer) = (SipHasher128::default(), vec![0; 1 << 16]);
    for (file, metadata) in files_under(path)? {
        hasher.write(file.strip_prefix(path).unwrap_or(&file).as_os_str().as_encoded_bytes());
        hasher.write_u8(is_executable(&metadata).into());
        hasher.write_u64(metadata.len());
        let mut file = File::open(file)?;
        while let count @ 1.. = file.read(&mut buffer)? {
            hasher.write(&buffer[..count]);
        }
    }
    Ok(spelt(hasher))
}

/// The ordinary files at or under `path`, in a fixed order, without hidden ones and cargo's output.
pub fn files_under(path: &Path) -> io::Result<Vec<(PathBuf, Metadata)>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_dir() {
        return Ok(Vec::from_iter(metadata.is_file().then(|| (path.to_owned(), metadata))));
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let is_skipped = entry.file_name().as_encoded_bytes().starts_with(b".") || entry.file_name() == "target";
        // A link to a folder could lead round in a circle.
        if !is_skipped && (entry.file_type()?.is_dir() || entry.path().is_file()) {
            files.extend(files_under(&entry.path())?);
        }
    }
    files.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(files)
}

#[cfg(unix)]
pub fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0
}

#[cfg(not(unix))]
pub fn is_executable(_: &Metadata) -> bool {
    true
}
