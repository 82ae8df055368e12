//! The Rust form of each type, and its conversions to and from `Value`.

use super::names::public_ident;
use super::number;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Machine,
    /// This many modules below the user's own.
    Public(usize),
}

fn spelt(ty: &Type, site: Site) -> TokenStream {
    let path = |prefix: TokenStream| if site == Site::Machine { TokenStream::new() } else { prefix };
    let (ours, parts) = (path(quote!(::abc_rt::)), ty.parts().into_iter().map(|part| spelt(part, site)));
    match ty {
        Type::Int => quote!(i64),
        Type::Float => quote!(f64),
        Type::Bool => quote!(bool),
        Type::Component(_) => quote!(u32),
        Type::Name => quote!(#ours Name),
        Type::Any | Type::Never => quote!(#ours Value),
        Type::Braces => quote!(#ours Set<#ours Value>),
        Type::Set(_) => quote!(#ours Set<#(#parts),*>),
        Type::Map(..) => quote!(#ours Map<#(#parts),*>),
        Type::Tuple(_) => quote!((#(#parts,)*)),
        Type::Str => path(quote!(::std::string::)).into_iter().chain(quote!(String)).collect(),
        Type::List(_) => path(quote!(::std::vec::)).into_iter().chain(quote!(Vec<#(#parts),*>)).collect(),
        Type::Extern(name) => {
            let alias = format_ident!("Extern_{name}");
            match site {
                Site::Machine => quote!(#alias),
                Site::Public(depth) => {
                    let (up, name) = (std::iter::repeat_n(quote!(super::), depth), public_ident(name));
                    quote!(#(#up)* #name)
                }
            }
        }
    }
}

pub fn rust(ty: &Type) -> TokenStream {
    spelt(ty, Site::Machine)
}

pub fn optional(ty: &Type, is_optional: bool, site: Site) -> TokenStream {
    let ty = spelt(ty, site);
    match site {
        _ if !is_optional => ty,
        Site::Machine => quote!(Option<#ty>),
        Site::Public(_) => quote!(::core::option::Option<#ty>),
    }
}

/// How a function takes it: by value if that is a copy.
pub fn passed(ty: &Type) -> TokenStream {
    let rust = rust(ty);
    if ty.is_copy() { rust } else { quote!(&#rust) }
}

/// A `Value` from a reference. An extern type cannot implement `Data`, so around one the conversion
/// is spelt out.
pub fn to_value(ty: &Type, reference: TokenStream) -> TokenStream {
    let inner = |ty: &Type| to_value(ty, quote!(part));
    match ty {
        _ if !ty.has_extern() => quote!(Data::to_value(#reference)),
        Type::Tuple(parts) => {
            let parts = parts.iter().enumerate().map(|(at, part)| {
                let at = number(at);
                to_value(part, quote!(&tuple.#at))
            });
            quote!(match #reference { tuple => Value::Tuple(Vec::from([#(#parts),*])) })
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

/// An `Option` of the type, from a reference to a `Value`. `fit` is a variant of `rt::Fit`.
pub fn from_value(ty: &Type, reference: TokenStream, fit: &str) -> TokenStream {
    let (rust, variant) = (rust(ty), format_ident!("{fit}"));
    let inner = |ty: &Type| from_value(ty, quote!(part), fit);
    let arm = match ty {
        _ if !ty.has_extern() => return quote!(<#rust as Data>::from_value(#reference, rt::Fit::#variant)),
        Type::Tuple(parts) => {
            let len = parts.len();
            let parts = parts.iter().enumerate().map(|(at, part)| from_value(part, quote!(&parts[#at]), fit));
            quote!(Value::Tuple(parts) if parts.len() == #len => (|| Some((#((#parts)?,)*)))())
        }
        Type::List(element) => {
            let element = inner(element);
            quote!(Value::List(list) => list.iter().map(|part| #element).collect::<Option<#rust>>())
        }
        Type::Map(key, value) => {
            let (key, value) = (from_value(key, quote!(key), fit), inner(value));
            quote! {
                Value::Set(set) if set.is_empty() => Some(Map::new()),
                Value::Map(map) => map.iter().map(|(key, part)| Some(((#key)?, (#value)?))).collect::<Option<#rust>>()
            }
        }
        _ => quote!(Value::Opaque(opaque) => opaque.downcast_ref::<#rust>().cloned()),
    };
    quote!(match #reference { #arm, _ => None })
}

/// The same for a value that is known to have the type.
pub fn from_fitting_value(ty: &Type, reference: TokenStream) -> TokenStream {
    let converted = from_value(ty, reference, "Exact");
    quote!(rt::certain(#converted)?)
}

/// Any value of a type with no extern part.
pub fn placeholder(ty: &Type) -> TokenStream {
    match ty {
        Type::Name => quote!(Name::declared(&"")),
        Type::Any | Type::Never => quote!(Value::Int(0)),
        Type::Tuple(parts) => {
            let parts = parts.iter().map(placeholder);
            quote!((#(#parts,)*))
        }
        _ => quote!(Default::default()),
    }
}

/// The type as an `rt::Type`, by which input is read.
pub fn descriptor(ty: &Type) -> TokenStream {
    let parts = ty.parts().into_iter().map(descriptor);
    match ty {
        Type::Int => quote!(rt::Type::Int),
        Type::Float => quote!(rt::Type::Float),
        Type::Bool => quote!(rt::Type::Bool),
        Type::Name => quote!(rt::Type::Name),
        Type::Str => quote!(rt::Type::Str),
        Type::Any | Type::Never | Type::Component(_) => quote!(rt::Type::Any),
        Type::Braces => descriptor(&ty.settled()),
        Type::Tuple(_) => quote!(rt::Type::Tuple(&[#(#parts),*])),
        Type::List(_) => quote!(rt::Type::List(#(&#parts),*)),
        Type::Set(_) => quote!(rt::Type::Set(#(&#parts),*)),
        Type::Map(..) => quote!(rt::Type::Map(#(&#parts),*)),
        Type::Extern(name) => {
            let name = &**name;
            quote!(rt::Type::Extern(#name))
        }
    }
}
