//! Follows `use`, and makes one tree of a program's files.

use crate::diagnostic::{Code, Diagnostic};
use crate::disk::{Found, Identity, MAX_SOURCE_BYTES, tidy};
use crate::notation;
use crate::source::{Source, Span};
use crate::syntax::ast::{File, ItemKind};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

const MAX_FILES: usize = 1000;

pub struct Loaded {
    /// A file's items stand in place of the first `use` of it. What a used file says with `#![…]` is among the
    /// annotations at its end.
    pub tree: File,
    /// No file is missing, so what the tree does not declare is unknown indeed.
    pub is_whole: bool,
}

/// What the paths in a file start from.
struct Folder {
    /// As messages show it.
    name: PathBuf,
    /// What `name` stands for, with any links that lead there.
    path: PathBuf,
    /// The folder of the file itself, and not of a link to it, so that a file means the same by every path.
    real: PathBuf,
}

impl Folder {
    fn of(name: &str, path: &Path, real: &Path) -> Self {
        let parent = |file: &Path| file.parent().unwrap_or(file).to_owned();
        Self { name: parent(name.as_ref()), path: parent(path), real: parent(real) }
    }
}

struct Loader<'a> {
    source: &'a mut Source,
    diagnostics: &'a mut Vec<Diagnostic>,
    numbers: FxHashMap<Identity, usize>,
    /// A limit was passed, so nothing more is read.
    is_full: bool,
    loaded: Loaded,
}

/// Adds the used files to `source`. Returns the items that could be read, whatever the errors.
pub fn load(source: &mut Source, diagnostics: &mut Vec<Diagnostic>) -> Loaded {
    let mut first = notation::parse(&*source, diagnostics);
    if !first.items.iter().any(|item| matches!(item.kind, ItemKind::Use(_))) {
        return Loaded { tree: first, is_whole: true };
    }
    let found = source.disk.find(&source.path).ok();
    let folder = match &found {
        Some(found) => Folder::of(&source.name, &source.path, &found.path),
        // A pipe is in no folder, so its paths start from the working one.
        None if source.path.exists() => Folder::of("", "".as_ref(), "".as_ref()),
        None => Folder::of(&source.name, &source.path, &source.path),
    };
    let tree = File { annotations: std::mem::take(&mut first.annotations), ..File::default() };
    let numbers = found.map(|found| (found.identity, 0)).into_iter().collect();
    let mut loader = Loader { source, diagnostics, numbers, is_full: false, loaded: Loaded { tree, is_whole: true } };
    loader.take_items(first, &folder);
    loader.source.uses.sort();
    loader.loaded
}

impl Loader<'_> {
    fn take_items(&mut self, file: File, folder: &Folder) {
        self.loaded.tree.annotations_at.extend(file.annotations_at);
        self.loaded.tree.doubtful.extend(file.doubtful);
        for item in file.items {
            match &item.kind {
                ItemKind::Use(_) if self.is_full => {}
                ItemKind::Use(path) => match self.follow(&path.kind, path.span, folder) {
                    Ok(number) => self.source.uses.push((item.span, number)),
                    Err(error) => {
                        (self.is_full, self.loaded.is_whole) = (error.code == Code::Limit, false);
                        self.diagnostics.push(*error);
                    }
                },
                _ => self.loaded.tree.items.push(item),
            }
        }
    }

    /// Takes the items of a file unless that has been done, and gives its number.
    fn follow(&mut self, written: &str, span: Span, folder: &Folder) -> Result<usize, Box<Diagnostic>> {
        if written.is_empty() {
            return Err(Diagnostic::new(Code::Unknown, span, "this path is empty").help("name an `.abc` file").into());
        }
        let (short, path) = (tidy(&folder.path.join(written)), folder.real.join(written));
        let is_as_written = |found: &Found| self.source.disk.find(&short).is_ok_and(|it| it.identity == found.identity);
        let found = self.source.disk.find(&path);
        let (name, named) = match &found {
            Ok(found) if !is_as_written(found) => (found.path.clone(), &found.path),
            _ => (tidy(&folder.name.join(written)), &short),
        };
        let name = if name.as_os_str().is_empty() { written.to_owned() } else { name.display().to_string() };
        let refusal = |code, cause: &str| Diagnostic::new(code, span, format!("cannot use {name}: {cause}"));
        let Found { path: real, identity } = found.as_ref().map_err(|cause| {
            let error = refusal(Code::Unknown, cause);
            if path.exists() { error } else { error.help("a path starts at the folder of the file that has the `use`") }
        })?;
        if let Some(&number) = self.numbers.get(identity) {
            return Ok(number);
        } else if self.numbers.len() >= MAX_FILES {
            return Err(refusal(Code::Limit, "a program can have at most 1,000 files").into());
        } else if !cfg!(feature = "cli") && path.extension().is_some_and(|it| it.eq_ignore_ascii_case("bpi")) {
            let error = refusal(Code::Syntax, "a block cannot read the bπ dialect");
            return Err(error.help("translate it with `abcc import`").into());
        }
        let decoded = self.source.disk.read(real).map_err(|cause| refusal(Code::Unknown, &cause))?;
        if (self.source.text.len() + decoded.text.len()) as u64 >= MAX_SOURCE_BYTES {
            let cause = format!("with it the program is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(refusal(Code::Limit, &cause).into());
        }
        let folder = Folder::of(&name, named, real);
        let number = self.source.append(span, name, path, decoded);
        self.numbers.insert(identity.clone(), number);
        let file = self.parse(number);
        self.take_items(file, &folder);
        Ok(number)
    }

    fn parse(&mut self, number: usize) -> File {
        let (text, mut diagnostics) = (self.source.file(number), Vec::new());
        let mut file = notation::parse(text, &mut diagnostics);
        self.loaded.tree.annotations_at.insert(text.text.len() as u32, std::mem::take(&mut file.annotations));
        // A dialect gives nothing of a file with an error, and has no place for one in an empty file.
        self.loaded.is_whole &= !file.items.is_empty() || diagnostics.iter().all(|it| !it.code.is_error());
        diagnostics.iter_mut().for_each(|it| it.span = it.span.max(Span::new(text.start, text.start)));
        self.diagnostics.extend(diagnostics);
        file
    }
}
