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

    pub fn checksum(&self) -> u64 {
        abc_rt::text::hash_text(self.0.text.trim())
    }
}

fn generated(compiled: &Compiled, target: Target<'_>) -> TokenStream {
    let module = generate::module(compiled, &format_ident!("abc_model"), target);
    quote::quote!(pub #module)
}

/// Quick to make, for the cache to look up.
pub fn unformatted(compiled: &Compiled, target: Target<'_>) -> String {
    generated(compiled, target).to_string()
}

pub fn formatted(compiled: &Compiled, target: Target<'_>) -> Result<String, String> {
    let file = syn::parse2(generated(compiled, target)).map_err(|error| crate::failure::our_bug(&error.to_string()))?;
    Ok(prettyplease::unparse(&file))
}

fn main_function(module: &str) -> String {
    format!("fn main() -> std::process::ExitCode {{\n    {module}abc_model::machine::main()\n}}\n")
}

/// The model goes inside the user's module, where private functions are visible.
pub fn in_one_file(model: &str, externs: Option<&Externs>) -> String {
    match externs {
        Some(Externs(source)) => {
            format!("mod externs {{\n{}\n{model}}}\n\n{}", source.text, main_function("externs::"))
        }
        None => format!("{model}\n{}", main_function("")),
    }
}

/// The same for rustc. The user's text starts a file, so that lines and columns in messages are theirs.
pub fn in_files(model: &str, externs: Option<&Externs>) -> Vec<(&'static str, String)> {
    let Some(Externs(source)) = externs else { return vec![("main.rs", in_one_file(model, None))] };
    vec![
        ("main.rs", format!("mod externs;\n{}", main_function("externs::"))),
        ("externs.rs", format!("{}\n{model}", source.text)),
    ]
}
