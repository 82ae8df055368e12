//! A Rust expression that knows whether it owns its value, and the surroundings it is written in.

use super::Generator;
use crate::ids::*;
use crate::ir::{Op, Typed};
use crate::plan::{HoleType, Shape};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone)]
pub struct Code {
    tokens: TokenStream,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// Something stored, which must be copied or cloned.
    Place,
    Reference,
    Value,
    /// A value that needs parentheses before it is an operand.
    Compound,
}

impl Code {
    pub fn place(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Place }
    }

    /// `tokens` must be able to stand before a `.`.
    pub fn reference(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Reference }
    }

    pub fn value(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Value }
    }

    pub fn compound(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Compound }
    }

    /// To stand before a `.`.
    pub fn receiver(self) -> TokenStream {
        let Self { tokens, form } = self;
        if form == Form::Compound { quote!((#tokens)) } else { tokens }
    }

    /// To stand beside an operator that does not consume it.
    pub fn operand(self) -> TokenStream {
        let deref = (self.form == Form::Reference).then(|| quote!(*));
        deref.into_iter().flatten().chain(self.receiver()).collect()
    }

    pub fn borrowed(self) -> TokenStream {
        let borrow = (self.form != Form::Reference).then(|| quote!(&));
        borrow.into_iter().flatten().chain(self.receiver()).collect()
    }

    pub fn owned(self, ty: &Type) -> TokenStream {
        let tokens = self.tokens;
        match self.form {
            Form::Place | Form::Reference if !ty.is_copy() => quote!(#tokens.clone()),
            Form::Reference => quote!(*#tokens),
            _ => tokens,
        }
    }

    /// As [`super::types::passed`] says.
    pub fn passed(self, ty: &Type) -> TokenStream {
        if ty.is_copy() { self.owned(ty) } else { self.borrowed() }
    }
}

/// Where an expression goes when it reads something absent.
struct Escape {
    label: TokenStream,
    result: TokenStream,
    used: bool,
}

/// What the generated code around an expression provides. `globals` is always there.
pub struct Scope<'a> {
    pub generator: &'a Generator<'a>,
    pub kind: Option<KindId>,
    /// The attributes, or `None` while they are still locals.
    pub this: Option<TokenStream>,
    pub core: TokenStream,
    /// The variables that are references.
    pub borrowed: FxHashSet<VarId>,
    /// The variables that can be moved, as this is their only use.
    pub movable: FxHashSet<VarId>,
    /// That of `message`.
    pub shape: Option<&'a Shape>,
    pub holes: &'a [HoleType],
    /// The function whose body this is.
    pub function: Option<FnId>,
    /// The variables to report if a property fails.
    pub witnesses: Vec<VarId>,
    escape: Option<Escape>,
    labels: usize,
}

impl<'a> Generator<'a> {
    pub fn scope(&'a self, kind: impl Into<Option<KindId>>) -> Scope<'a> {
        Scope {
            generator: self,
            kind: kind.into(),
            this: Some(quote!(this)),
            core: quote!(core),
            borrowed: FxHashSet::default(),
            movable: FxHashSet::default(),
            shape: None,
            holes: &[],
            function: None,
            witnesses: Vec::new(),
            escape: None,
            labels: 0,
        }
    }
}

impl Scope<'_> {
    /// Lets the variables that `exprs` use just once, and not in a loop, be moved.
    pub fn allow_moves<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Typed>) {
        let mut uses: FxHashMap<VarId, usize> = FxHashMap::default();
        for part in exprs.into_iter().flat_map(Typed::walk) {
            match part.op {
                Op::Var(variable) => *uses.entry(variable).or_default() += 1,
                Op::Quantify(..) => {
                    part.args[1].variables().into_iter().for_each(|variable| *uses.entry(variable).or_default() += 1)
                }
                _ => {}
            }
        }
        self.movable = uses.into_iter().filter(|&(_, uses)| uses == 1).map(|(variable, _)| variable).collect();
    }

    /// The code of `body`, or `result` if it reads something absent or calls [`Self::escape`].
    pub fn unless_absent(&mut self, result: TokenStream, body: impl FnOnce(&mut Self) -> Code) -> Code {
        self.labels += 1;
        let label: TokenStream = format!("'present{}", self.labels).parse().unwrap_or_default();
        let outer = self.escape.replace(Escape { label: label.clone(), result, used: false });
        let body = body(self);
        let escaped = std::mem::replace(&mut self.escape, outer).is_some_and(|escape| escape.used);
        let tokens = body.clone().owned(&Type::Bool);
        if escaped { Code::compound(quote!(#label: { #tokens })) } else { body }
    }

    /// Makes reading something absent an error again, inside `body`.
    pub fn strictly<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.escape.take();
        let result = body(self);
        self.escape = outer;
        result
    }

    /// Leaves the innermost [`Self::unless_absent`], or outside one fails with `fault`.
    pub fn escape(&mut self, fault: impl FnOnce() -> TokenStream) -> TokenStream {
        let Some(Escape { label, result, used }) = &mut self.escape else {
            let fault = fault();
            return quote!(return Err(#fault));
        };
        *used = true;
        quote!(break #label #result)
    }

    /// The content of an `Option`.
    pub fn present(&mut self, option: TokenStream, fault: impl FnOnce() -> TokenStream) -> TokenStream {
        let escape = self.escape(fault);
        quote!((match #option { Some(present) => present, None => #escape }))
    }

    /// The value of a call that can fail because something is absent.
    pub fn present_result(&mut self, call: TokenStream) -> TokenStream {
        if self.escape.is_some() { self.present(quote!(rt::present(#call)?), TokenStream::new) } else { quote!(#call?) }
    }
}
