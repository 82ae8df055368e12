//! The links to the user's own Rust.

use super::names::public_ident;
use super::{Generator, types};
use crate::Compiled;
use crate::ir::{Function, Program};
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

/// The Rust to write for an `extern fn`.
fn signature(program: &Program, Function { head, params, result, .. }: &Function) -> String {
    let spelt = |ty: &Type| {
        let tokens = types::optional(ty, false, types::Site::Public(0))
            .to_string()
            .replace(' ', "")
            .replace(",)", ")")
            .replace(',', ", ");
        tokens.replace("::std::string::", "").replace("::std::vec::", "").replace("::abc_rt", "abc_rt")
    };
    let params: Vec<_> = params
        .iter()
        .map(|&param| &program.variables[param])
        .map(|param| {
            format!("{}: {}", public_ident(&param.name), spelt(param.annotation.as_ref().unwrap_or(&Type::Any)))
        })
        .collect();
    format!("fn {}({}) -> {}", public_ident(&head.name), params.join(", "), spelt(result))
}

pub fn extern_items(Compiled { program, .. }: &Compiled) -> Vec<ExternItem<'_>> {
    let types = program.extern_types.iter().map(|head| ExternItem {
        name: &head.name,
        span: head.span,
        signature: format!("#[derive(Clone, Debug, PartialEq)] struct {} {{ … }}", public_ident(&head.name)),
        generated: format!("pub type Extern_{} ", head.name),
    });
    let functions = program.functions.all().iter().filter(|function| function.body.is_none()).map(|function| {
        let (head, signature) = (&function.head, signature(program, function));
        ExternItem { name: &head.name, span: head.span, signature, generated: format!("fn call_{}(", head.name) }
    });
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
            let mut name = self.variable(param);
            name.set_span(span);
            if self.param_type(param).is_copy() { quote_spanned!(span=> &#name) } else { quote!(#name) }
        });
        let (result, at) = (types::rust(&function.result), self.at(function.head.span));
        let call = if self.is_hosted() {
            let fits = self.fits(function);
            quote_spanned!(span=> { #fits Fits::call(super::super::#name, #(#args),*) })
        } else {
            quote_spanned!(span=> super::super::#name(#(rt::pass(#args)),*))
        };
        let checked =
            if function.result == Type::Float { quote!(ops::number(result, #at)) } else { quote!(Ok(result)) };
        quote!(let result: #result = #call; #checked)
    }

    /// A trait of the Rust functions that match. It puts the declaration's name and place in rustc's
    /// error, whose span can only be the path when the model is in a file.
    fn fits(&self, function: &Function) -> TokenStream {
        let message = format!("the Rust function does not match `extern fn {}`", function.head.name);
        let place = self.source.location(function.head.span).replace('{', "{{").replace('}', "}}");
        let wanted = format!("{place} needs `{}`; it may borrow any argument", signature(self.program, function));
        let (taken, names): (Vec<_>, Vec<_>) =
            (0..function.params.len()).map(|at| (format_ident!("Taken{at}"), format_ident!("argument{at}"))).unzip();
        let given: Vec<_> = function.params.iter().map(|&param| types::rust(self.param_type(param))).collect();
        let result = types::rust(&function.result);
        let call = quote!(fn call(self, #(#names: &'a #given),*) -> #result);
        quote_spanned! {self.rust_span(function.head.span)=>
            #[diagnostic::on_unimplemented(message = #message, label = "declared here", note = #wanted)]
            trait Fits<'a, Signature> { #call; }
            trait Is<T> { fn itself(self) -> T; }
            impl<T> Is<T> for T { fn itself(self) -> T { self } }
            #[diagnostic::do_not_recommend]
            impl<'a, #(#taken: rt::Pass<'a, #given>,)* R: Is<#result>, F: FnOnce(#(#taken),*) -> R> Fits<'a, fn(#(#taken),*) -> R> for F {
                #call { self(#(rt::pass(#names)),*).itself() }
            }
        }
    }
}
