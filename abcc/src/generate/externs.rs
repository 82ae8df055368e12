//! The links to the user's own Rust.

use super::names::public_ident;
use super::{Generator, types};
use crate::Compiled;
use crate::ir::Function;
use crate::source::Span;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

/// An `extern fn` or an `extern type`.
pub struct ExternItem<'a> {
    pub name: &'a str,
    pub span: Span,
    /// The Rust to write for it.
    pub signature: String,
    /// How the generated item that uses it begins, once formatted.
    pub generated: String,
}

pub fn extern_items(Compiled { program, .. }: &Compiled) -> Vec<ExternItem<'_>> {
    let spelt = |ty: &Type| {
        let tokens = types::optional(ty, false, types::Site::Public(0))
            .to_string()
            .replace(' ', "")
            .replace(",)", ")")
            .replace(',', ", ");
        tokens.replace("::std::string::", "").replace("::std::vec::", "").replace("::abc_rt", "abc_rt")
    };
    let types = program.extern_types.iter().map(|head| ExternItem {
        name: &head.name,
        span: head.span,
        signature: format!("#[derive(Clone, Debug, PartialEq)] struct {} {{ … }}", public_ident(&head.name)),
        generated: format!("pub type Extern_{} ", head.name),
    });
    let functions = program.functions.all().iter().filter(|function| function.body.is_none()).map(
        |Function { head, params, result, .. }| {
            let params = params.iter().map(|&param| &program.variables[param]);
            let params: Vec<_> = params
                .map(|param| {
                    format!("{}: {}", public_ident(&param.name), spelt(param.annotation.as_ref().unwrap_or(&Type::Any)))
                })
                .collect();
            let signature = format!("fn {}({}) -> {}", public_ident(&head.name), params.join(", "), spelt(result));
            ExternItem { name: &head.name, span: head.span, signature, generated: format!("fn call_{}(", head.name) }
        },
    );
    types.chain(functions).collect()
}

impl Generator<'_> {
    /// Each alias comes with a check, so that a missing trait is reported at the declaration.
    pub fn extern_types(&self) -> TokenStream {
        let alias = |head: &crate::ir::Head| {
            let (span, mut name) = (self.rust_span(head.span), public_ident(&head.name));
            let alias = format_ident!("Extern_{}", head.name, span = span);
            name.set_span(span);
            quote_spanned! {span=>
                pub type #alias = super::super::#name;
                const _: fn(#alias) -> Opaque = Opaque::new::<#alias>;
            }
        };
        self.program.extern_types.iter().map(alias).collect()
    }

    /// A mismatch with the Rust function is reported at the declaration.
    pub fn call_extern(&self, function: &Function) -> TokenStream {
        let (span, mut name) = (self.rust_span(function.head.span), public_ident(&function.head.name));
        name.set_span(span);
        let args = function.params.iter().map(|&param| {
            let (span, mut name) = (self.rust_span(self.program.variables[param].span), self.variable(param));
            name.set_span(span);
            if self.param_type(param).is_copy() {
                quote_spanned!(span=> rt::pass(&#name))
            } else {
                quote_spanned!(span=> rt::pass(#name))
            }
        });
        let (result, at) = (types::rust(&function.result), self.at(function.head.span));
        let call = quote_spanned!(span=> super::super::#name(#(#args),*));
        let checked =
            if function.result == Type::Float { quote!(ops::number(result, #at)) } else { quote!(Ok(result)) };
        quote!(let result: #result = #call; #checked)
    }
}
