//! Expressions.

use super::code::{Code, Scope};
use super::names::public_ident;
use super::{number, types};
use crate::ids::*;
use crate::ir::{Literal, Op, Quantifier, Role, Typed};
use crate::source::Span;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

fn signed(literal: proc_macro2::Literal, negative: bool) -> Code {
    if negative { Code::compound(quote!(-#literal)) } else { Code::value(quote!(#literal)) }
}

pub fn literal(literal: &Literal, program: &crate::ir::Program) -> Code {
    match *literal {
        Literal::Int(i64::MIN) => Code::value(quote!(i64::MIN)),
        Literal::Int(int) => signed(proc_macro2::Literal::i64_suffixed(int.abs()), int < 0),
        Literal::Float(bits) => {
            let float = f64::from_bits(bits);
            signed(proc_macro2::Literal::f64_suffixed(float.abs()), float.is_sign_negative())
        }
        Literal::Bool(flag) => Code::value(quote!(#flag)),
        Literal::Str(ref text) => {
            let text = &**text;
            Code::value(quote!(String::from(#text)))
        }
        Literal::Name(name) => {
            let name = public_ident(&program.names[name].name);
            Code::value(quote!(names::#name))
        }
    }
}

impl Scope<'_> {
    pub fn owned(&mut self, expr: &Typed) -> TokenStream {
        self.expr(expr).owned(&expr.ty)
    }

    pub fn borrowed(&mut self, expr: &Typed) -> TokenStream {
        self.expr(expr).borrowed()
    }

    pub fn all_owned(&mut self, exprs: &[Typed]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.owned(expr)).collect()
    }

    pub fn expr(&mut self, expr: &Typed) -> Code {
        let (generator, args) = (self.generator, &expr.args[..]);
        match expr.op {
            _ if generator.skeleton => unfinished(&expr.ty),
            Op::Error | Op::Population(_) => unfinished(&expr.ty),
            Op::Literal(ref value) => literal(value, generator.program),
            Op::Var(variable) => self.variable(variable),
            Op::Global(_) | Op::Own(_) | Op::Other(_) | Op::Attribute(_) | Op::Labelled(..) | Op::Absent => {
                self.stored(expr)
            }
            Op::Sender(attribute) => self.sender(attribute, &expr.ty),
            Op::Hole(hole) => self.hole(hole),
            Op::Received(position) => self.received(position, &expr.ty),
            Op::Tuple | Op::List | Op::Set | Op::Map | Op::Range => self.collection(expr),
            Op::Test => self.unless_absent(quote!(false), |scope| scope.expr(&args[0])),
            Op::Not | Op::And | Op::Or => self.logical(expr),
            Op::If => Code::compound(self.conditional(args, Self::owned)),
            Op::Quantify(quantifier, variable) => self.quantified(quantifier, variable, &args[0], &args[1]),
            Op::Call(function) => self.call(function, args, expr.span),
            Op::Builtin(builtin) => self.builtin(builtin, expr),
            Op::Coerce => self.coerce(&args[0], &expr.ty),
            Op::Neg => self.negation(expr),
            Op::Arith(_) => self.arithmetic(expr),
            Op::Compare(compare) => self.comparison(compare, &args[0], &args[1]),
            Op::In => self.membership(&args[0], &args[1]),
            Op::Index => self.index(expr),
            Op::Part(index) => self.part(index, expr),
        }
    }

    pub fn variable(&self, variable: VarId) -> Code {
        let name = self.generator.variable(variable);
        match () {
            () if self.borrowed.contains(&variable) => Code::reference(quote!(#name)),
            () if self.movable.contains(&variable) => Code::value(quote!(#name)),
            () => Code::place(quote!(#name)),
        }
    }

    pub fn unset(&self, attribute: AttrId, span: Span) -> TokenStream {
        let (at, message) = (
            self.generator.at(span),
            format!("the attribute `{}` is not set", self.generator.program.attributes[attribute].name),
        );
        quote!(rt::Fault::absent(#at, #message))
    }

    pub fn own_place(&self, attribute: AttrId) -> TokenStream {
        let (field, local) = (self.generator.attribute(attribute), self.generator.field_local(attribute));
        self.this.as_ref().map_or_else(|| quote!(#local), |this| quote!(#this.#field))
    }

    /// Constants, attributes and components.
    fn stored(&mut self, expr: &Typed) -> Code {
        let generator = self.generator;
        let (place, kind, attribute) = match (&expr.op, expr.args.first().map(|owner| (owner, &owner.ty))) {
            (&Op::Own(attribute), _) => (self.own_place(attribute), self.kind, attribute),
            (&Op::Attribute(attribute), Some((owner, &Type::Component(kind)))) => {
                let (slot, table, field) =
                    (self.expr(owner).operand(), generator.kind_module(kind), generator.attribute(attribute));
                (quote!(tables.#table[#slot as usize].attributes.#field), Some(kind), attribute)
            }
            (&Op::Global(global), _) => {
                let field = generator.global(global);
                return if expr.ty.has_extern() {
                    Code::reference(quote!(rt::certain(globals.#field.as_ref())?))
                } else {
                    Code::place(quote!(globals.#field))
                };
            }
            (&Op::Other(attribute), _) => {
                let name = &generator.program.attributes[attribute].name;
                return Code::value(self.present(quote!(lookup(#name)), TokenStream::new));
            }
            (&Op::Labelled(label, kind), _) => {
                let (label, kind) = (number(label.0), number(kind.0));
                let id = self
                    .present(quote!(core.registry.labelled(#label).filter(|id| id.kind == #kind)), TokenStream::new);
                return Code::value(quote!(#id.slot));
            }
            _ => return self.absent(&expr.ty),
        };
        if !kind.is_some_and(|kind| generator.program.kinds[kind].is_optional(&Op::Own(attribute))) {
            return Code::place(place);
        }
        let fault = self.unset(attribute, expr.span);
        Code::reference(self.present(quote!(&#place), || fault))
    }

    fn absent(&mut self, ty: &Type) -> Code {
        let ty = types::rust(ty);
        Code::value(self.present(quote!(None::<#ty>), || quote!(rt::unreachable())))
    }

    fn hole(&mut self, hole: usize) -> Code {
        let (name, known) = (format_ident!("hole{hole}"), &self.holes[hole]);
        let value = match known.role {
            Role::Closed => quote!(scopes.holds(#name, scope)),
            _ if known.optional => self.present(quote!(#name), TokenStream::new),
            _ => quote!(#name),
        };
        if known.ty.is_copy() { Code::value(value) } else { Code::reference(value) }
    }

    /// A part of the message, of type `from`, as a `to`. It is absent if it is not one.
    fn fitted(&mut self, part: Code, from: &Type, to: &Type) -> Code {
        if from.settled() == to.settled() {
            return part;
        }
        let value = boxed(part, from);
        if to.settled() == Type::Any {
            return value;
        }
        Code::value(self.present(types::from_value(to, value.borrowed(), "Exact"), || quote!(rt::unreachable())))
    }

    pub fn received(&mut self, position: usize, ty: &Type) -> Code {
        let Some(shape) = self.shape else { return unfinished(ty) };
        let field = number(position);
        self.fitted(Code::place(quote!(message.#field)), &shape.values[position], ty)
    }

    fn sender(&mut self, attribute: AttrId, ty: &Type) -> Code {
        let Some(shape) = self.shape else { return unfinished(ty) };
        let Some(at) = shape.sender.iter().position(|(held, _)| *held == attribute) else { return self.absent(ty) };
        let field = number(shape.values.len() + at);
        let value = Code::reference(self.present(quote!(&message.#field), TokenStream::new));
        self.fitted(value, &shape.sender[at].1, ty)
    }

    fn coerce(&mut self, value: &Typed, to: &Type) -> Code {
        let (code, at) = (self.expr(value), self.generator.at(value.span));
        if value.ty.settled() == to.settled() {
            return code;
        } else if (&value.ty, to) == (&Type::Int, &Type::Float) {
            let int = code.operand();
            return Code::compound(quote!(#int as f64));
        } else if to.settled() == Type::Any {
            return boxed(code, &value.ty);
        }
        let (reference, expected) = (boxed(code, &value.ty).borrowed(), format!("`{to}`"));
        let converted = types::from_value(to, quote!(value), "Convert");
        Code::value(quote!(ops::narrow(#reference, |value| #converted, #expected, #at)?))
    }

    fn collection(&mut self, expr: &Typed) -> Code {
        let (parts, ty, at) = (self.all_owned(&expr.args), types::rust(&expr.ty), self.generator.at(expr.span));
        Code::value(match expr.op {
            Op::Tuple => quote!((#(#parts,)*)),
            Op::Range if matches!(expr.ty, Type::Set(_)) => quote!(<#ty>::from_iter(ops::range(#(#parts,)* #at)?)),
            Op::Range => quote!(ops::range(#(#parts,)* #at)?),
            _ if parts.is_empty() => quote!(<#ty>::new()),
            Op::Map => {
                let entries = parts.chunks(2).map(|entry| quote!((#(#entry),*)));
                quote!(<#ty>::from([#(#entries),*]))
            }
            _ => quote!(<#ty>::from([#(#parts),*])),
        })
    }

    fn logical(&mut self, expr: &Typed) -> Code {
        let parts: Vec<TokenStream> = expr.args.iter().map(|part| self.expr(part).operand()).collect();
        Code::compound(match expr.op {
            Op::Not => quote!(!#(#parts)*),
            Op::And => joined(parts, &quote!(&&)),
            _ => joined(parts, &quote!(||)),
        })
    }

    /// `if`, with `branch` giving the body of each block.
    pub fn conditional(
        &mut self,
        args: &[Typed],
        mut branch: impl FnMut(&mut Self, &Typed) -> TokenStream,
    ) -> TokenStream {
        let mut arm = |pair: &[Typed]| {
            let test = (pair.len() == 2).then(|| self.owned(&pair[0])).into_iter();
            (quote!(#(if #test)*), branch(self, &pair[pair.len() - 1]))
        };
        let (tests, bodies): (Vec<_>, Vec<_>) = args.chunks(2).map(&mut arm).unzip();
        if tests.len() > 8 {
            quote!(match () { #(() #tests => { #bodies })* })
        } else {
            quote!(#(#tests { #bodies })else*)
        }
    }

    /// An iterator over a collection, and whether it gives references. With `in_any_order`, repeats
    /// may come too.
    pub fn elements(&mut self, all: &Typed, in_any_order: bool) -> (TokenStream, bool) {
        let iterator = match (&all.op, all.ty.settled()) {
            (&Op::Population(kind), _) => {
                let kind = number(kind.0);
                return (quote!(core.registry.live(#kind)), false);
            }
            (Op::Range, _) => {
                let (low, high) = (self.expr(&all.args[0]).operand(), self.expr(&all.args[1]).operand());
                return (quote!((#low..#high)), false);
            }
            (Op::List | Op::Set, _) if in_any_order && !all.args.is_empty() => {
                let elements = self.all_owned(&all.args);
                quote!([#(#elements),*].iter())
            }
            (_, Type::Any) => {
                let (value, at) = (self.borrowed(all), self.generator.at(all.span));
                quote!(any::elements(#value, #at)?)
            }
            (_, ty) => {
                let (all, method) =
                    (self.expr(all).receiver(), if matches!(ty, Type::Map(..)) { quote!(keys) } else { quote!(iter) });
                quote!(#all.#method())
            }
        };
        (iterator, true)
    }

    /// The head of a `for` loop, without the keyword.
    pub fn each(&mut self, variable: VarId, all: &Typed, in_any_order: bool) -> TokenStream {
        let ((iterator, by_reference), name) = (self.elements(all, in_any_order), self.generator.variable(variable));
        self.movable.remove(&variable);
        self.borrowed.extend(by_reference.then_some(variable));
        quote!(#name in #iterator)
    }

    fn quantified(&mut self, quantifier: Quantifier, variable: VarId, all: &Typed, body: &Typed) -> Code {
        let (each, body) = (self.each(variable, all, quantifier != Quantifier::Count), self.expr(body).operand());
        let witness = match all.op {
            Op::Population(kind) if self.witnesses.contains(&variable) => {
                let (text, slot, kind) =
                    (&self.generator.machines.variables[variable], self.generator.variable(variable), number(kind.0));
                quote!(witness.push((#text, rt::Id { kind: #kind, slot: #slot }));)
            }
            _ => TokenStream::new(),
        };
        Code::compound(match quantifier {
            Quantifier::Forall => {
                quote!({ let mut all = true; for #each { if !#body { #witness all = false; break; } } all })
            }
            Quantifier::Exists => quote!({ let mut some = false; for #each { if #body { some = true; break; } } some }),
            Quantifier::Count => quote!({ let mut count = 0i64; for #each { count += i64::from(#body); } count }),
        })
    }

    fn call(&mut self, function: FnId, args: &[Typed], span: Span) -> Code {
        let (name, functions) = (self.generator.function(function), &self.generator.program.functions);
        let args: Vec<TokenStream> = args.iter().map(|arg| self.expr(arg).passed(&arg.ty)).collect();
        let call = match self.function {
            None => quote!(self::#name(globals, rt::Depth::TOP, #(#args),*)),
            Some(caller) if functions[caller].clique != functions[function].clique => {
                quote!(self::#name(globals, depth, #(#args),*))
            }
            Some(_) => {
                let (at, names): (_, Vec<_>) =
                    (self.generator.at(span), (0..args.len()).map(|at| format_ident!("arg{at}")).collect());
                quote!((match (#(#args,)*) { (#(#names,)*) => depth.nest(#at, |depth| self::#name(globals, depth, #(#names),*)) }))
            }
        };
        Code::value(self.present_result(call))
    }
}

/// Operands with an associative operator between them, grouped so that the tree stays shallow.
pub fn joined(mut parts: Vec<TokenStream>, operator: &TokenStream) -> TokenStream {
    const GROUP: usize = 32;
    let join = |parts: &[TokenStream]| {
        parts
            .iter()
            .enumerate()
            .map(|(at, part)| if at == 0 { quote!(#part) } else { quote!(#operator #part) })
            .collect()
    };
    while parts.len() > GROUP {
        parts = parts.chunks(GROUP).map(join).map(|group: TokenStream| quote!((#group))).collect();
    }
    join(&parts)
}

pub fn boxed(code: Code, ty: &Type) -> Code {
    if ty.settled() == Type::Any { code } else { Code::compound(types::to_value(ty, code.borrowed())) }
}

fn unfinished(ty: &Type) -> Code {
    let ty = types::rust(ty);
    Code::value(quote!(rt::certain(None::<#ty>)?))
}
