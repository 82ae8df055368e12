//! The links to the user's own Rust.

use super::context::Generator;
use super::names::public_ident;
use super::scope::Scope;
use super::types;
use crate::Compiled;
use crate::ir::{Communication, Function, Op, Program, Term};
use crate::rust::{self, Code, Local, atom};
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
        let tokens = types::public(ty, 0).to_string().replace(' ', "").replace(",)", ")").replace(',', ", ");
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
    /// Finds the kinds whose processes call an `extern fn`. A host catches panics itself.
    pub fn survey_externs(&mut self) {
        let externs = self.program.functions.ids().filter(|&id| self.typing.functions[id].is_none());
        let leading_out = self.typing.with_callers(externs);
        if self.is_hosted() || leading_out.is_empty() {
            return;
        }
        let leads_out = |op: &Op| matches!(op, Op::Call(callee) if leading_out.contains(callee));
        let terms = self.typing.bodies.iter().flat_map(|(&(kind, _), body)| body.walk().map(move |term| (kind, term)));
        let is_in_predicate = |term: &Term<Type>| match term.action().map(|action| &action.communication) {
            Some(Communication::Output { address, .. }) => address.template.has(leads_out),
            _ => false,
        };
        let mut is_for_all = false;
        for (kind, term) in terms {
            // An output's predicate is tested on others.
            is_for_all |= is_in_predicate(term);
            self.extern_callers.extend(term.exprs().iter().any(|expr| expr.has(leads_out)).then_some(kind));
        }
        self.extern_callers.extend(self.program.kinds.ids().filter(|_| is_for_all));
    }

    /// How many modules above the generated code the user's Rust is.
    fn depth(&self) -> usize {
        1 + usize::from(self.is_hosted())
    }

    fn outside(&self, span: proc_macro2::Span) -> TokenStream {
        if self.depth() == 1 { quote_spanned!(span=> super) } else { quote_spanned!(span=> super::super) }
    }

    /// Each alias comes with a check, so that a missing trait is reported at the declaration.
    pub fn extern_types(&self) -> TokenStream {
        let alias = |head: &crate::ir::Head| {
            let (span, mut name) = (self.rust_span(head.span), public_ident(&head.name));
            let alias = format_ident!("Extern_{}", head.name, span = span);
            name.set_span(span);
            let outside = self.outside(span);
            quote_spanned! {span=>
                pub type #alias = #outside::#name;
                const _: fn(#alias) -> Opaque = Opaque::new::<#alias>;
            }
        };
        self.program.extern_types.iter().map(alias).collect()
    }

    /// The type in which a value goes to the user's Rust, or comes from it.
    fn as_passed_out(&self, ty: &Type) -> TokenStream {
        if self.has_queue(ty) { types::public(ty, self.depth()) } else { self.rust(ty) }
    }

    /// A mismatch with the Rust function is reported at the declaration.
    pub fn call_extern(&self, function: &Function, scope: &Scope<'_>) -> Code {
        let (span, mut name) = (self.rust_span(function.head.span), public_ident(&function.head.name));
        name.set_span(span);
        let (mut body, mut args, outside) = (Vec::new(), Vec::new(), self.outside(span));
        for &param in &function.params {
            let (ty, mut value, copy) = (self.param_type(param), scope.variable(param), Local::new("argument"));
            if self.has_queue(ty) {
                body.push(
                    copy.typed(self.as_passed_out(ty), self.converted(std::mem::replace(&mut value, copy.get()), ty)),
                );
            }
            args.push(value.borrow());
        }
        let call = if self.is_hosted() {
            atom(self.checked_call(function, quote_spanned!(span=> #outside::#name))).apply(args)
        } else {
            atom(quote!(#outside::#name)).apply(args.into_iter().map(|arg| rust::call("pass", [arg])))
        };
        let result = Local::new("result");
        body.push(result.typed(self.as_passed_out(&function.result), call));
        let value = match &function.result {
            Type::Float => rust::call("number", [result.get(), self.at(function.head.span)]),
            ty if self.has_queue(ty) => rust::ok(self.converted(result.get(), ty)),
            _ => rust::ok(result.get()),
        };
        rust::block(body, value)
    }

    /// A closure that calls `callee` if that matches the declaration. Every token has the declaration's span.
    fn checked_call(&self, function: &Function, callee: TokenStream) -> TokenStream {
        let (span, line) = (self.rust_span(function.head.span), self.source.position(function.head.span.start).0);
        let numbered = |at| (format_ident!("Taken{at}"), format_ident!("argument{at}", span = span));
        let (taken, names): (Vec<_>, Vec<_>) = (0..function.params.len()).map(numbered).unzip();
        let given: Vec<_> = function.params.iter().map(|&param| self.as_passed_out(self.param_type(param))).collect();
        let result = self.as_passed_out(&function.result);
        quote_spanned! {span=>
            (|#(#names: &#given),*| {
                use ::abc_rt::engine::ops::{Calls, Fits};
                struct Declared;
                trait Is<T> { fn itself(self) -> T; }
                impl<T> Is<T> for T { fn itself(self) -> T { self } }
                impl<'a, #(#taken: Pass<'a, #given>,)* R: Is<#result>, F: FnOnce(#(#taken),*) -> R>
                    Calls<F, (#(&'a #given,)*), #result, fn(#(#taken),*) -> R> for Declared
                {
                    fn call(function: F, (#(#names,)*): (#(&'a #given,)*)) -> #result { function(#(pass(#names)),*).itself() }
                }
                Fits::<#line, fn(#(#given),*) -> #result, Declared, _, #result, _>::call(#callee, (#(#names,)*))
            })
        }
    }
}
