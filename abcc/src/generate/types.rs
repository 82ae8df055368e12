//! The Rust form of each type, and its conversions.

use super::context::{Generator, number};
use super::names::public_ident;
use crate::rust::{Code, atom, call, lambda, word};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The type as the user's Rust sees it, `depth` modules below the user's own. Only absolute paths are used,
/// so that a kind may be called `Vec`.
pub fn public(ty: &Type, depth: usize) -> TokenStream {
    let parts = ty.parts().into_iter().map(|part| public(part, depth));
    match ty {
        Type::Int => quote!(i64),
        Type::Float => quote!(f64),
        Type::Bool => quote!(bool),
        Type::Name => quote!(::abc_rt::Name),
        Type::Any | Type::Never | Type::Component(_) => quote!(::abc_rt::Value),
        Type::Braces => public(&ty.settled(), depth),
        Type::Set(_) => quote!(::abc_rt::Set<#(#parts),*>),
        Type::Map(..) => quote!(::abc_rt::Map<#(#parts),*>),
        Type::Tuple(_) => quote!((#(#parts,)*)),
        Type::Str => quote!(::std::string::String),
        Type::List(_) => quote!(::std::vec::Vec<#(#parts),*>),
        Type::Extern(name) => {
            let (up, name) = (std::iter::repeat_n(quote!(super::), depth), public_ident(name));
            quote!(#(#up)* #name)
        }
    }
}

pub fn public_option(ty: &Type, is_optional: bool, depth: usize) -> TokenStream {
    let ty = public(ty, depth);
    if is_optional { quote!(::core::option::Option<#ty>) } else { ty }
}

/// The type as a runtime `Type`, by which input is read.
pub fn descriptor(ty: &Type) -> TokenStream {
    let parts = ty.parts().into_iter().map(descriptor);
    match ty {
        Type::Int => quote!(Type::Int),
        Type::Float => quote!(Type::Float),
        Type::Bool => quote!(Type::Bool),
        Type::Name => quote!(Type::Name),
        Type::Str => quote!(Type::Str),
        Type::Any | Type::Never | Type::Component(_) => quote!(Type::Any),
        Type::Braces => descriptor(&ty.settled()),
        Type::Tuple(_) => quote!(Type::Tuple(&[#(#parts),*])),
        Type::List(_) => quote!(Type::List(#(&#parts),*)),
        Type::Set(_) => quote!(Type::Set(#(&#parts),*)),
        Type::Map(..) => quote!(Type::Map(#(&#parts),*)),
        Type::Extern(name) => {
            let name = &**name;
            quote!(Type::Extern(#name))
        }
    }
}

/// Any value of a type with no extern part.
pub fn placeholder(ty: &Type) -> TokenStream {
    let parts = ty.parts().into_iter().map(placeholder);
    match ty {
        Type::Int => quote!(0),
        Type::Float => quote!(0.0),
        Type::Bool => quote!(false),
        Type::Name => quote!(Name::declared(&"")),
        Type::Any | Type::Never => quote!(Value::Int(0)),
        Type::Tuple(_) => quote!((#(#parts,)*)),
        _ => quote!(Default::default()),
    }
}

/// A value of one's own, from a place or a value.
pub fn own(code: Code, ty: &Type) -> Code {
    if code.is_place() && !ty.is_copy() { code.method("clone", []) } else { code }
}

/// The content of a stored `Option`, as an `Option` of a copy or of a reference.
pub fn peek(option: Code, ty: &Type) -> Code {
    if ty.is_copy() { option } else { option.method("as_ref", []) }
}

/// The place or value behind what [`peek`] or [`Generator::passed`] gives.
pub fn behind(code: Code, ty: &Type) -> Code {
    if ty.is_copy() { code } else { code.pointee() }
}

/// As [`Generator::passed`] says.
pub fn pass(code: Code, ty: &Type) -> Code {
    if ty.is_copy() { code } else { code.borrow() }
}

/// Which sort of number may pass for the other: a variant of the runtime's `Fit`.
#[derive(Clone, Copy, Debug)]
pub enum Fit {
    Exact,
    Convert,
    Equal,
}

impl Generator<'_> {
    /// `Vec`, `Set` and so on, for a collection.
    pub fn collection(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::List(_) if self.queues.contains(&ty.settled()) => quote!(Queue),
            Type::List(_) => quote!(Vec),
            Type::Map(..) => quote!(Map),
            _ => quote!(Set),
        }
    }

    /// The type as it is stored.
    pub fn rust(&self, ty: &Type) -> TokenStream {
        let (collection, parts) = (self.collection(ty), ty.parts().into_iter().map(|part| self.rust(part)));
        match ty {
            Type::Int | Type::Float | Type::Bool => public(ty, 0),
            Type::Name => quote!(Name),
            Type::Str => quote!(String),
            Type::Any | Type::Never | Type::Component(_) => quote!(Value),
            Type::Braces => self.rust(&ty.settled()),
            Type::Tuple(_) => quote!((#(#parts,)*)),
            Type::List(_) | Type::Set(_) | Type::Map(..) => quote!(#collection<#(#parts),*>),
            Type::Extern(name) => quote::ToTokens::into_token_stream(format_ident!("Extern_{name}")),
        }
    }

    pub fn optional(&self, ty: &Type, is_optional: bool) -> TokenStream {
        let ty = self.rust(ty);
        if is_optional { quote!(Option<#ty>) } else { ty }
    }

    /// How a function takes it: by value if that is a copy.
    pub fn passed(&self, ty: &Type) -> TokenStream {
        let rust = self.rust(ty);
        if ty.is_copy() { rust } else { quote!(&#rust) }
    }

    /// A `Value` from a place or a value. An extern type cannot implement `Data`, so around one the
    /// conversion is spelt out.
    pub fn boxed(&self, code: Code, ty: &Type) -> Code {
        if *ty == Type::Int {
            return call("Value::Int", [code]);
        } else if !ty.has_extern() {
            return code.method("to_value", []);
        }
        let function = self.helper(format!("box {ty}"), "to_value", |name| {
            let (rust, body) = (self.rust(ty), boxing(ty, quote!(value)));
            quote!(fn #name(value: &#rust) -> Value { #body })
        });
        atom(function).apply([code.borrow()])
    }

    /// An `Option<Value>` from a place that is an `Option` if `is_optional`.
    pub fn boxed_option(&self, place: Code, ty: &Type, is_optional: bool) -> Code {
        if !is_optional {
            return crate::rust::some(self.boxed(place, ty));
        }
        place.method("as_ref", []).method("map", [lambda("value", |value| self.boxed(value.pointee(), ty))])
    }

    /// An `Option` of the type, from a `Value`.
    pub fn unboxed(&self, value: Code, ty: &Type, fit: Fit) -> Code {
        let (rust, fit) = (self.rust(ty), format_ident!("{}", format!("{fit:?}")));
        let function = if ty.has_extern() {
            let name = self.helper(format!("unbox {ty}"), "from_value", |name| {
                let body = self.unboxing(ty, quote!(value));
                quote!(fn #name(value: &Value, fit: Fit) -> Option<#rust> { #body })
            });
            quote!(#name)
        } else if matches!(ty, Type::Int | Type::Float | Type::Bool | Type::Name | Type::Str) {
            quote!(#rust::from_value)
        } else {
            quote!(<#rust>::from_value)
        };
        atom(function).apply([value.borrow(), atom(quote!(Fit::#fit))])
    }

    /// The same for a value that is known to have the type.
    pub fn surely_unboxed(&self, value: Code, ty: &Type) -> Code {
        word("known").apply([self.unboxed(value, ty, Fit::Exact)]).tried()
    }

    /// An `Option` of the type, from a stored `Option<Value>` that has been checked against the model.
    pub fn supplied(&self, value: Code, ty: &Type) -> Code {
        if !ty.has_extern() {
            return call("supplied", [value.borrow()]);
        }
        value
            .method("as_ref", [])
            .method("and_then", [lambda("value", |it| self.unboxed(it.pointee(), ty, Fit::Exact))])
    }

    fn unboxing(&self, ty: &Type, value: TokenStream) -> TokenStream {
        let rust = self.rust(ty);
        let arm = match ty {
            _ if !ty.has_extern() => return quote!(<#rust>::from_value(#value, fit)),
            Type::Tuple(parts) => {
                let (len, parts) =
                    (parts.len(), (0_usize..).zip(&**parts).map(|(at, it)| self.unboxing(it, quote!(&parts[#at]))));
                quote!(Value::Tuple(parts) if parts.len() == #len => Some((#((#parts)?,)*)))
            }
            Type::List(element) => {
                let element = self.unboxing(element, quote!(part));
                quote!(Value::List(list) => list.iter().map(|part| #element).collect::<Option<#rust>>())
            }
            Type::Map(key, value) => {
                let (key, value) = (self.unboxing(key, quote!(key)), self.unboxing(value, quote!(part)));
                quote! {
                    Value::Set(set) if set.is_empty() => Some(Map::new()),
                    Value::Map(map) => map.iter().map(|(key, part)| Some(((#key)?, (#value)?))).collect::<Option<#rust>>()
                }
            }
            _ => quote!(Value::Opaque(opaque) => opaque.downcast_ref::<#rust>().cloned()),
        };
        quote!(match #value { #arm, _ => None })
    }

    /// Whether it is stored as another type than the one that the user's Rust sees.
    pub fn has_queue(&self, ty: &Type) -> bool {
        !self.queues.is_empty() && ty.settled().has(&|part| self.queues.contains(part))
    }

    /// A copy of a stored value for the user's Rust, or the other way round. The context must tell its type.
    pub fn converted(&self, place: Code, ty: &Type) -> Code {
        let parts = ty.parts();
        let each = |convert: &dyn Fn(Code) -> Code| {
            place.clone().method("iter", []).method("map", [lambda("part", convert)]).method("collect", [])
        };
        match ty {
            _ if !self.has_queue(ty) => own(place, ty),
            Type::Tuple(_) => crate::rust::tuple(
                parts.iter().enumerate().map(|(at, it)| self.converted(place.clone().member(number(at)), it)),
            ),
            Type::Map(..) => each(&|entry| {
                crate::rust::tuple(
                    [0, 1].map(|at| self.converted(entry.clone().member(number(at)).pointee(), parts[at])),
                )
            }),
            _ => each(&|part| self.converted(part.pointee(), parts[0])),
        }
    }

    /// The same for a value of one's own that is an `Option` if `is_optional`.
    pub fn converted_option(&self, place: Code, ty: &Type, is_optional: bool) -> Code {
        match is_optional {
            true if self.has_queue(ty) => {
                place.method("as_ref", []).method("map", [lambda("value", |it| self.converted(it.pointee(), ty))])
            }
            _ => self.converted(place, ty),
        }
    }
}

fn boxing(ty: &Type, reference: TokenStream) -> TokenStream {
    let inner = |ty: &Type| boxing(ty, quote!(part));
    match ty {
        _ if !ty.has_extern() => quote!(Data::to_value(#reference)),
        Type::Tuple(parts) => {
            let parts = (0_usize..).map(number).zip(&**parts).map(|(at, part)| boxing(part, quote!(&(#reference).#at)));
            quote!(Value::Tuple(Vec::from([#(#parts),*])))
        }
        Type::List(element) => {
            let element = inner(element);
            quote!(Value::List((#reference).iter().map(|part| #element).collect()))
        }
        Type::Map(_, value) => {
            let value = inner(value);
            quote!(Value::Map((#reference).iter().map(|(key, part)| (key.to_value(), #value)).collect()))
        }
        _ => quote!(Value::Opaque(Opaque::new(Clone::clone(#reference)))),
    }
}
