//! An output file that takes the place of an existing one only when it is complete.

use super::status::Failure;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Unless it is [finished](Self::finish), it leaves no trace.
pub struct Replacing {
    file: BufWriter<File>,
    path: PathBuf,
    /// Where it is written, and where it goes then. A device or a pipe is written to as it is.
    draft: Option<(PathBuf, PathBuf)>,
}

/// The file that `path` names behind any symbolic links. It need not exist.
pub fn destination(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(path.read_link().ok()?));
    let last = std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS).last().unwrap_or_default();
    let folder = std::path::absolute(&last).ok().and_then(|whole| whole.parent()?.canonicalize().ok());
    folder.zip(last.file_name()).map_or_else(|| last.clone(), |(folder, name)| folder.join(name))
}

fn named(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

impl Replacing {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        Self::open_draft(path).map_err(|error| Failure::Usage(format!("cannot write {}", named(path, &error))))
    }

    fn open_draft(path: &Path) -> io::Result<Self> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Ok(Self { file: BufWriter::new(File::create(path)?), path: path.to_owned(), draft: None });
        } else if existing.is_some() {
            // A file that may not be written to may not be replaced.
            File::options().append(true).open(path)?;
        }
        let target = destination(path);
        let draft = |number: u32| target.with_file_name(format!(".abcc-{}-{number}.part", std::process::id()));
        let draft = (0..).map(draft).find(|draft| draft.symlink_metadata().is_err()).unwrap_or_default();
        let file = BufWriter::with_capacity(1 << 16, File::create_new(&draft)?);
        // Some file systems have no permissions.
        existing.into_iter().for_each(|it| _ = fs::set_permissions(&draft, it.permissions()));
        Ok(Self { file, path: path.to_owned(), draft: Some((draft, target)) })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if let Some((draft, target)) = &self.draft {
            let moved = self.file.get_ref().sync_all().and_then(|()| fs::rename(draft, target));
            moved.map_err(|error| named(&self.path, &error))?;
            self.draft = None;
        }
        Ok(())
    }
}

impl Write for Replacing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| named(&self.path, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| named(&self.path, &error))
    }
}

impl Drop for Replacing {
    fn drop(&mut self) {
        self.draft.iter().for_each(|(draft, _)| _ = fs::remove_file(draft));
    }
}
