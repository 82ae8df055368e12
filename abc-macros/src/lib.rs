//! Write AbC, the calculus of attribute-based communication, inside Rust. See [`abc!`].

#![warn(missing_docs)]

mod block;
mod report;
mod text;
mod tokens;

use abcc::generate::{self, Target};
use abcc::plan::Options;
use block::{Block, Body};
use proc_macro2::TokenStream;
use quote::quote;
use report::Origin;

/// Compiles an AbC model to a Rust module. The crate must also depend on `abc-rt`.
///
/// ```
/// abc_macros::abc! {
///     pub mod greeting {
///         names ping, pong, server;
///         param clients = 3;
///
///         process Ask   = (ping, this.id)@(role = server) . (m = pong)(m) with [answered := tt];
///         process Serve = (m = ping)(m, from) . ((pong)@(id = from) | Serve);
///
///         component Client { id: int, answered = ff } : Ask;
///         component Server { role = server } : Serve;
///
///         system Main = Server {} || for i in 0..clients { Client { id = i } };
///     }
/// }
///
/// fn main() -> Result<(), abc_rt::Error> {
///     let mut system = greeting::Main::builder().set(greeting::params::clients, 5).seed(7).build()?;
///     system.add(greeting::Client::new(100))?;
///     while let Some(step) = system.step()? {
///         println!("{} sent {:?} to {:?}", step.sender(), step.values(), step.receivers());
///     }
///     assert_eq!(system.components::<greeting::Client>().filter(|client| client.answered).count(), 6);
///     Ok(())
/// }
/// ```
///
/// `abc! { pub mod model = "src/model.abc"; }` reads the items from a file, by its path from the
/// crate's root. Editing the file triggers a rebuild. So does editing one that a `use "lib.abc";` names,
/// by its path from the file that holds the `use`.
///
/// | item | in the module |
/// |---|---|
/// | `system Main` | the type `Main`, with `Main::builder()` |
/// | `component Robot` | the struct `Robot`, with a public field for each attribute, and `Robot::new(…)` |
/// | `names stop` | `names::stop` |
/// | `param n` | `params::n` |
/// | `property safe` | `properties::safe` |
///
/// An `extern fn` or `extern type` is looked up in the module around the block.
#[proc_macro]
pub fn abc(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    match syn::parse::Parser::parse(Block::parse_all, input) {
        Ok(blocks) => blocks.into_iter().map(expand).collect::<TokenStream>().into(),
        Err(error) => error.into_compile_error().into(),
    }
}

fn expand(Block { attributes, visibility, name, body }: Block) -> TokenStream {
    let is_condition = |attribute: &&syn::Attribute| {
        ["cfg", "allow", "warn", "deny"].iter().any(|word| attribute.path().is_ident(word))
    };
    let conditions: Vec<_> = attributes.iter().filter(is_condition).collect();
    let beside_module = |items: TokenStream| quote!(#(#conditions)* const _: () = { #items };);
    let (source, origin) = match body {
        Body::Inline(tokens) => {
            let (source, spans) = text::reconstruct(tokens, name.span());
            (source, Origin::Block(spans))
        }
        Body::File(literal) => {
            let path =
                std::path::Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(literal.value());
            let source = match abcc::source::Source::read(&path, &literal.value()) {
                Ok(source) => source,
                Err(problem) => {
                    let message = format!("{problem}\nhelp: the path starts at the crate's root, beside Cargo.toml");
                    return beside_module(syn::Error::new(literal.span(), message).into_compile_error());
                }
            };
            (source, Origin::File(literal.span()))
        }
    };
    // Tokens exist only on rustc's thread, so generation alone stays on it.
    let compiled = abcc::with_deep_stack(|| abcc::compile(source, &Options { hosted: true, ..Options::default() }));
    let diagnostics = report::all(&compiled, &origin);
    let own_file = matches!(origin, Origin::File(_)).then_some(&compiled.source.path);
    let files = own_file.into_iter().chain(compiled.source.used.iter().map(|used| &used.path));
    let tracking: TokenStream = files.map(|path| track(path)).collect();
    let items = generate::items(&compiled, Target::Host(&|span| origin.ends(&compiled.source, span).0), false);
    abcc::with_deep_stack(|| drop(compiled));
    let checks = beside_module(quote!(#diagnostics #tracking));
    quote!(#checks #(#attributes)* #visibility mod #name { #items })
}

/// Including a file is how a macro tells cargo that it depends on it.
fn track(path: &std::path::Path) -> TokenStream {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).display().to_string();
    quote!(
        const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
    )
}
