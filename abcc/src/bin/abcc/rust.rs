//! The Rust source of a binary.

use abcc::Compiled;
use abcc::generate::{self, Target};
use abcc::source::Source;
use proc_macro2::TokenStream;
use quote::format_ident;
use std::path::Path;

/// The file given to `--extern`.
pub struct Externs(pub Source);

impl Externs {
    pub fn read(path: &Path) -> Result<Self, String> {
        Source::read(path, &path.display().to_string()).map(Self)
    }
}

fn generated(compiled: &Compiled) -> TokenStream {
    let module = generate::module(compiled, &format_ident!("abc_model"), Target::Binary);
    quote::quote!(pub #module)
}

/// The model goes inside the user's module, where private functions are visible. The user's text
/// starts on line 1, so that rustc's line numbers are theirs.
fn around(model: &str, externs: Option<&Externs>) -> String {
    let main = |path| format!("fn main() -> std::process::ExitCode {{\n    {path}abc_model::machine::main()\n}}\n");
    match externs {
        Some(Externs(source)) => format!("mod externs {{ {}\n{model}}}\n\n{}", source.text, main("externs::")),
        None => format!("{model}\n{}", main("")),
    }
}

/// Quick to make, for the cache to look up.
pub fn unformatted(compiled: &Compiled, externs: Option<&Externs>) -> String {
    around(&generated(compiled).to_string(), externs)
}

pub fn formatted(compiled: &Compiled, externs: Option<&Externs>) -> Result<String, String> {
    let file = syn::parse2(generated(compiled)).map_err(|error| crate::build::our_bug(&error.to_string()))?;
    Ok(around(&prettyplease::unparse(&file), externs))
}
