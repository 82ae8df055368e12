//! The manifest at the top of a Rust file, between two lines of dashes, as in cargo's scripts.

use abcc::source::{Source, Span};
use std::ops::Range;
use std::path::Path;
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

/// The tables that say which crates to use.
const KEPT: [&str; 3] = ["dependencies", "target", "patch"];
/// These mean something only where cargo runs the file itself.
const IGNORED: [&str; 3] = ["package", "dev-dependencies", "lints"];

/// An offset in the file, and what is wrong there.
type Mistake = (usize, String);

/// Turns the frontmatter of `source` into a comment, and gives its tables as the start of a `Cargo.toml`, unless
/// there are none. Paths in them are relative to `folder`.
pub fn take(source: &mut Source, folder: &Path) -> Result<Option<String>, String> {
    let place = |(at, problem): Mistake| format!("{}: {problem}", source.location(Span::new(at, at)));
    let Some((inside, end)) = find(&source.text).map_err(place)? else { return Ok(None) };
    let manifest = Manifest { text: &source.text[inside.clone()], folder }.rewritten();
    let manifest = manifest.map_err(|(at, problem)| place((inside.start + at, problem)))?;
    let commented: String = source.text[..end].split_inclusive('\n').map(|line| format!("// {line}")).collect();
    source.text.replace_range(..end, &commented);
    source.line_starts.take();
    Ok(Some(manifest).filter(|manifest| !manifest.is_empty()))
}

/// What is between the fences, and where the second ends.
fn find(text: &str) -> Result<Option<(Range<usize>, usize)>, Mistake> {
    let mut lines = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len()..*end, line.trim_end()))
    });
    let is_shebang = |at: usize, line: &str| at == 0 && line.starts_with("#!") && !line.starts_with("#![");
    let Some((opening, line)) = lines.find(|(at, line)| !line.is_empty() && !is_shebang(at.start, line)) else {
        return Ok(None);
    };
    let (fence, language) = line.split_at(line.len() - line.trim_start_matches('-').len());
    if fence.len() < 3 {
        let is_preamble = |line: &str| line.is_empty() || line.trim_start().starts_with("//");
        let first = [(opening, line)].into_iter().chain(lines).find(|(_, line)| !is_preamble(line));
        return match first.filter(|(_, line)| line.trim_start().starts_with("---") && !text.contains("/*")) {
            Some((at, _)) => {
                Err((at.start, "the frontmatter must come before any comment, and not be indented".into()))
            }
            None => Ok(None),
        };
    }
    if !matches!(language.trim(), "" | "cargo") {
        return Err((opening.start, format!("only `cargo` can follow `{fence}`, not `{}`", language.trim())));
    }
    match lines.find(|(_, line)| *line == fence) {
        Some((closing, _)) => Ok(Some((opening.end..closing.start, closing.end))),
        None => Err((opening.start, format!("this frontmatter is never closed; end it with a line `{fence}`"))),
    }
}

struct Manifest<'a> {
    text: &'a str,
    folder: &'a Path,
}

/// JSON's escapes are also TOML's.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Manifest<'_> {
    fn rewritten(&self) -> Result<String, Mistake> {
        let tables = DeTable::parse(self.text).map_err(|error| {
            (error.span().map_or(0, |span| span.start), format!("the frontmatter is not TOML: {}", error.message()))
        })?;
        let mut manifest = String::new();
        for (key, value) in tables.get_ref() {
            let name = key.get_ref().as_ref();
            if KEPT.contains(&name) {
                manifest += &(self.pair("", key, value)? + "\n");
            } else if !IGNORED.contains(&name) {
                let problem = format!("`{name}` has no meaning here; list crates under `[dependencies]`");
                return Err((key.span().start, problem));
            }
        }
        Ok(manifest)
    }

    fn pair(&self, parent: &str, key: &Spanned<DeString<'_>>, value: &Spanned<DeValue<'_>>) -> Result<String, Mistake> {
        let (name, at) = (key.get_ref().as_ref(), key.span().start);
        let value = match (name, value.get_ref()) {
            ("abc-rt" | "abc_rt", _) => return Err((at, "abcc supplies `abc_rt` itself; remove this line".into())),
            // Otherwise it is a crate of that name, with its version.
            ("path", DeValue::String(path)) if parent != "dependencies" => {
                self.package_path(path).map_err(|problem| (at, problem))?
            }
            _ => self.value(name, value)?,
        };
        Ok(format!("{} = {value}", quoted(name)))
    }

    fn value(&self, name: &str, value: &Spanned<DeValue<'_>>) -> Result<String, Mistake> {
        Ok(match value.get_ref() {
            DeValue::Table(table) => {
                let pairs: Result<Vec<_>, _> = table.iter().map(|(key, value)| self.pair(name, key, value)).collect();
                format!("{{ {} }}", pairs?.join(", "))
            }
            _ => self.text[value.span()].to_owned(),
        })
    }

    /// Whether there is a package there is for cargo to say, since `emit` needs none.
    fn package_path(&self, path: &str) -> Result<String, String> {
        let whole = self.folder.join(path);
        whole.to_str().map(quoted).ok_or_else(|| format!("cargo cannot use {}: it is not UTF-8", whole.display()))
    }
}
