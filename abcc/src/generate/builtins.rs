use super::code::{Code, Scope};
use crate::ir::{Builtin, Op, Typed};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Scope<'_> {
    pub fn builtin(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let (at, name, core) = (self.generator.at(expr.span), format_ident!("{}", builtin.name()), self.core.clone());
        let Some(first) = expr.args.first() else { return Code::value(quote!(#core.rng.rand())) };
        if first.ty == Type::Any {
            return self.builtin_on_any(builtin, expr);
        }
        let empty = || quote!(rt::Fault::absent(#at, any::EMPTY));
        let tokens = match (builtin, &first.ty) {
            (Builtin::Len, ty) => {
                let all = self.expr(first).receiver();
                return Code::compound(if *ty == Type::Str {
                    quote!(#all.chars().count() as i64)
                } else {
                    quote!(#all.len() as i64)
                });
            }
            (Builtin::Head, _) => {
                let all = self.expr(first).receiver();
                return Code::reference(self.present(quote!(#all.first()), empty));
            }
            (Builtin::Min | Builtin::Max, ty) if expr.args.len() == 1 => {
                let best = match (builtin, ty) {
                    (Builtin::Min, Type::Set(_)) => {
                        self.expr(first).receiver().into_iter().chain(quote!(.first())).collect()
                    }
                    (_, Type::Set(_)) => self.expr(first).receiver().into_iter().chain(quote!(.last())).collect(),
                    _ => {
                        let (all, function) = (
                            self.references(first),
                            if builtin == Builtin::Min { quote!(least) } else { quote!(greatest) },
                        );
                        quote!(ops::#function(#all))
                    }
                };
                return Code::reference(self.present(best, empty));
            }
            (Builtin::Sum, _) => {
                let (all, function) =
                    (self.references(first), if expr.ty == Type::Int { quote!(sum_ints) } else { quote!(sum_floats) });
                quote!(ops::#function(#all, #at)?)
            }
            (Builtin::Tail, ty) => {
                let (all, function) =
                    (self.owned(first), if matches!(ty, Type::List(_)) { quote!(list_tail) } else { quote!(set_tail) });
                self.present(quote!(ops::#function(#all)), empty)
            }
            (Builtin::Float, _) | (Builtin::Floor, Type::Int) => return self.expr(first),
            (_, ty) => {
                let args = self.all_owned(&expr.args);
                match builtin {
                    Builtin::Abs if *ty == Type::Float => quote!(f64::abs(#(#args)*)),
                    Builtin::Abs | Builtin::Floor => quote!(ops::#name(#(#args)*, #at)?),
                    Builtin::Min | Builtin::Max => quote!(ops::#name(#(#args),*)),
                    Builtin::RandInt => {
                        quote!((match (#(#args),*) { (low, high) => #core.rand_int(low, high, #at)? }))
                    }
                    Builtin::Sqrt => quote!(ops::number(f64::sqrt(#(#args)*), #at)?),
                    _ => quote!(ops::number(ops::#name(#(#args),*), #at)?),
                }
            }
        };
        Code::value(tokens)
    }

    /// An iterator over references to the elements.
    fn references(&mut self, all: &Typed) -> TokenStream {
        if all.op != Op::Range {
            return self.elements(all, false).0;
        }
        let list = self.expr(all).receiver();
        quote!(#list.iter())
    }

    fn builtin_on_any(&mut self, builtin: Builtin, expr: &Typed) -> Code {
        let (at, name) = (self.generator.at(expr.span), format_ident!("{}", builtin.name()));
        let args: Vec<TokenStream> = expr.args.iter().map(|arg| self.borrowed(arg)).collect();
        let wanted = if builtin == Builtin::Min { quote!(Less) } else { quote!(Greater) };
        Code::value(match (builtin, &args[..]) {
            (Builtin::Min | Builtin::Max, [all]) => self
                .present_result(quote!(any::extreme(any::elements(#all, #at)?, ::core::cmp::Ordering::#wanted, #at))),
            (Builtin::Min | Builtin::Max, _) => {
                quote!(any::extreme(IntoIterator::into_iter([#(#args),*]), ::core::cmp::Ordering::#wanted, #at)?)
            }
            (Builtin::Head | Builtin::Tail, _) => self.present_result(quote!(any::#name(#(#args)*, #at))),
            _ => quote!(any::#name(#(#args)*, #at)?),
        })
    }
}
