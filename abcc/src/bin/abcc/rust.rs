//! The Rust source of a binary.

use crate::{frontmatter, layout};
use abc_rt::cli::tell;
use abc_rt::decode::{Encoding, Guess};
use abcc::Compiled;
use abcc::generate::{self, Target};
use abcc::source::Source;
use proc_macro2::TokenStream;
use std::path::Path;

/// The file given to `--extern`.
pub struct Externs {
    /// Its frontmatter has become a comment.
    pub source: Source,
    /// The crates that it uses, as the start of a `Cargo.toml`.
    pub manifest: Option<String>,
}

impl Externs {
    pub fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self, String> {
        let mut source = Source::read_as(path, &path.display().to_string(), encoding)?;
        if let Some(Guess { encoding, .. }) = source.guess.take() {
            tell(format_args!(
                "warning: {} is not UTF-8; it was read as {encoding}; if that is wrong, pass `--encoding`",
                source.name
            ));
        }
        // Cargo takes `..` by its spelling, which is right only in a path with no links.
        let file = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let manifest = frontmatter::take(&mut source, file.parent().unwrap_or(&file))?;
        Ok(Self { source, manifest })
    }

    pub fn checksum(&self) -> u64 {
        abc_rt::text::hash_text(self.source.text.trim())
    }
}

/// Quick to make, for the cache to look up.
pub fn unformatted(compiled: &Compiled, target: Target<'_>, externs: Option<&Externs>) -> String {
    generated(compiled, target, externs, false).to_string()
}

pub fn formatted(compiled: &Compiled, target: Target<'_>, externs: Option<&Externs>) -> Result<String, String> {
    let file = syn::parse2(generated(compiled, target, externs, true));
    Ok(layout::lay_out(&file.map_err(|error| crate::failure::our_bug(&error.to_string()))?))
}

/// With `externs`, the model is a module inside theirs, where their private functions are visible.
fn generated(compiled: &Compiled, target: Target<'_>, externs: Option<&Externs>, commented: bool) -> TokenStream {
    let items = generate::items(compiled, target, commented);
    if externs.is_some() { quote::quote!(pub mod abc_model { #items }) } else { items }
}

const MAIN: &str = "fn main() -> std::process::ExitCode {\n    externs::abc_model::main()\n}\n";

pub fn in_one_file(model: &str, externs: Option<&Externs>) -> String {
    externs.map_or_else(
        || model.to_owned(),
        |Externs { source, .. }| format!("mod externs {{\n{}\n{model}}}\n\n{MAIN}", source.text),
    )
}

/// The same for rustc. The user's text starts a file, so that lines and columns in messages are theirs.
pub fn in_files(model: &str, externs: Option<&Externs>) -> Vec<(&'static str, String)> {
    let Some(Externs { source, .. }) = externs else { return vec![("main.rs", model.to_owned())] };
    vec![("main.rs", format!("mod externs;\n{MAIN}")), ("externs.rs", format!("{}\n{model}", source.text))]
}
