//! Type annotations.

use super::Resolver;
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::ir::Ident;
use crate::source::Span;
use crate::syntax::ast::{self, TypeKind};
use crate::types::{MAX_TUPLE, Type};

const BUILT_IN: [&str; 9] = ["int", "float", "bool", "name", "str", "any", "list", "set", "map"];

/// rustc gives up on traits for types that nest much deeper.
const MAX_TYPE_DEPTH: usize = 16;

pub fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name)
}

/// What other languages call our types.
fn foreign(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "i8" | "i16" | "i32" | "i64" | "u8" | "u16" | "u32" | "u64" | "usize" | "isize" | "integer" | "long"
        | "nat" => "int",
        "f32" | "f64" | "double" | "real" | "number" => "float",
        "boolean" => "bool",
        "string" | "text" | "char" => "str",
        "atom" | "symbol" => "name",
        "vec" | "array" | "seq" => "list",
        "hashset" | "btreeset" => "set",
        "hashmap" | "btreemap" | "dict" => "map",
        _ => return None,
    })
}

pub fn tuple_length_error(len: usize, span: Span) -> Option<Diagnostic> {
    let error =
        || Diagnostic::new(Code::Limit, span, format!("a tuple has at most {MAX_TUPLE} parts, and this has {len}"));
    (len > MAX_TUPLE).then(|| error().help("nest tuples, or use a list"))
}

impl Resolver<'_> {
    pub(super) fn annotation(&mut self, ty: &Option<ast::Type>) -> Option<Type> {
        ty.as_ref().map(|ty| self.ty(ty))
    }

    /// After an error the type is `any`, about which nothing more is said.
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Type {
        self.ty_at(ty, 0)
    }

    fn ty_at(&mut self, ty: &ast::Type, depth: usize) -> Type {
        let (TypeKind::Named(_, parts) | TypeKind::Tuple(parts)) = &ty.kind;
        let parts: Vec<Type> =
            parts.iter().filter(|_| depth < MAX_TYPE_DEPTH).map(|part| self.ty_at(part, depth + 1)).collect();
        let error = match &ty.kind {
            _ if depth == MAX_TYPE_DEPTH => {
                Diagnostic::new(Code::Limit, ty.span.before(), format!("a type nests at most {MAX_TYPE_DEPTH} deep"))
            }
            TypeKind::Named(name, _) => return self.named_type(name, parts, ty.span),
            TypeKind::Tuple(_) if parts.is_empty() => Diagnostic::new(Code::Syntax, ty.span, "a tuple cannot be empty"),
            TypeKind::Tuple(_) => match tuple_length_error(parts.len(), ty.span) {
                Some(error) => error,
                None => return Type::Tuple(parts.into()),
            },
        };
        self.report(error);
        Type::Any
    }

    fn named_type(&mut self, name: &Ident, arguments: Vec<Type>, span: Span) -> Type {
        let text = name.text.as_str();
        let declared = self.declared.types.get(text).copied().map(|((), declaration)| self.mention(declaration));
        if matches!(text, "set" | "map") && arguments.first().is_some_and(Type::has_extern) {
            let error = Diagnostic::new(
                Code::Mismatch,
                span,
                "an extern type has no order, so a set or the keys of a map cannot hold it",
            );
            self.report(error.help("use a list"));
        }
        match (text, &arguments[..]) {
            ("int", []) => Type::Int,
            ("float", []) => Type::Float,
            ("bool", []) => Type::Bool,
            ("name", []) => Type::Name,
            ("str", []) => Type::Str,
            ("any", []) => Type::Any,
            ("list", [element]) => Type::list(element.clone()),
            ("set", [element]) => Type::set(element.clone()),
            ("map", [key, value]) => Type::map(key.clone(), value.clone()),
            (_, []) if declared.is_some() => Type::Extern(text.into()),
            _ if declared.is_some() || is_built_in(text) => {
                let form = match text {
                    "list" | "set" => format!("{text}<T>"),
                    "map" => "map<K, V>".to_owned(),
                    _ => text.to_owned(),
                };
                self.report(Diagnostic::new(Code::ArgumentCount, span, format!("this type is written `{form}`")));
                Type::Any
            }
            _ => {
                self.report_about(text, |this| {
                    let error = Diagnostic::new(Code::Unknown, name.span, format!("there is no type `{text}`"));
                    let known = BUILT_IN.into_iter().chain(this.declared.types.keys().map(String::as_str));
                    let error = match foreign(text) {
                        Some(ours) => error.replace_with(ours),
                        None if matches!(text, "tt" | "ff" | "true" | "false")
                            || this.declared.values.contains_key(text) =>
                        {
                            error.help(format!("`{text}` is a value; a type follows `:`, and a default follows `=`"))
                        }
                        None => error.did_you_mean(text, known),
                    };
                    error.or_help(format!("the types are {}; `extern type` declares a Rust type", listed(BUILT_IN)))
                });
                Type::Any
            }
        }
    }
}
