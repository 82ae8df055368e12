//! An output file that takes the place of an existing one only when it is complete.

use super::status::Failure;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

/// Until it is [finished](Self::finish) it has no name, and so leaves no trace however the process ends.
pub struct Replacing {
    file: BufWriter<File>,
    path: PathBuf,
    /// Where it goes then. A device or a pipe is written to as it is.
    target: Option<PathBuf>,
}

/// The file that `path` names behind any symbolic links. It need not exist.
pub fn destination(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(path.read_link().ok()?));
    let last = std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS).last().unwrap_or_default();
    let folder = std::path::absolute(&last).ok().and_then(|whole| whole.parent()?.canonicalize().ok());
    folder.zip(last.file_name()).map_or_else(|| last.clone(), |(folder, name)| folder.join(name))
}

/// It loses its kind, since only on standard output is a broken pipe no failure.
fn named(path: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("{}: {error}", path.display()))
}

/// A new file beside `target`, and its path.
fn draft_for(target: &Path) -> io::Result<(File, PathBuf)> {
    let draft = |number: u32| target.with_file_name(format!(".abcc-{}-{number}.part", std::process::id()));
    let draft = (0..).map(draft).find(|draft| draft.symlink_metadata().is_err()).unwrap_or_default();
    Ok((File::create_new(&draft)?, draft))
}

fn put_in_place(contents: &mut File, target: &Path) -> io::Result<()> {
    let (mut file, draft) = draft_for(target)?;
    // Some file systems have no permissions.
    target.metadata().into_iter().for_each(|existing| _ = file.set_permissions(existing.permissions()));
    let copied = contents.rewind().and_then(|()| io::copy(contents, &mut file)).and_then(|_| file.sync_all());
    copied.and_then(|()| fs::rename(&draft, target)).inspect_err(|_| _ = fs::remove_file(&draft))
}

impl Replacing {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        let (file, target) =
            Self::open(path).map_err(|error| Failure::Usage(format!("cannot write {}", named(path, &error))))?;
        Ok(Self { file: BufWriter::with_capacity(1 << 16, file), path: path.to_owned(), target })
    }

    fn open(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
        let existing = path.metadata().ok();
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
        if is_descriptor
            || existing.as_ref().is_some_and(|it| !it.is_file())
            || path.as_os_str().as_encoded_bytes().ends_with(b"/")
        {
            return Ok((File::options().append(true).open(path)?, None));
        } else if existing.is_some() {
            // A file that may not be written to may not be replaced.
            File::options().append(true).open(path)?;
        }
        let target = destination(path);
        let (file, draft) = draft_for(&target)?;
        fs::remove_file(draft).map(|()| (file, Some(target)))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        let placed = self.target.iter().try_for_each(|target| put_in_place(self.file.get_mut(), target));
        placed.map_err(|error| named(&self.path, &error))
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
