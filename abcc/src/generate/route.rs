//! Messages, and the code that takes each to its receivers (Com, Hide1, Hide2, Open).

use super::code::{Code, Scope};
use super::expr::joined;
use super::{Generator, number, types};
use crate::ids::*;
use crate::ir::{Address, Compare, Expr, Hole, Literal, Op, Role, Typed};
use crate::plan::{HoleType, Route, Search, Target};
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn hole_name(hole: usize) -> Ident {
    format_ident!("hole{hole}")
}

fn hole_type(hole: &HoleType) -> TokenStream {
    let ty = if hole.role == Role::Closed { quote!(rt::Closed) } else { types::passed(&hole.ty) };
    if hole.optional { quote!(Option<#ty>) } else { ty }
}

/// The name in a `name` or an `any`, as an `Option`, from a reference.
fn name_in(ty: &Type, reference: TokenStream) -> Option<TokenStream> {
    match ty {
        Type::Name => Some(quote!(Some(*#reference))),
        Type::Any => Some(quote!(any::as_name(#reference))),
        _ => None,
    }
}

/// `with` of a reference to the hole's value, which gives an `Option`; `None` if there is no value.
pub fn from_hole(
    at: usize,
    hole: &HoleType,
    with: impl FnOnce(TokenStream) -> Option<TokenStream>,
) -> Option<TokenStream> {
    let name = hole_name(at);
    let inner = with(if hole.ty.is_copy() { quote!(&#name) } else { quote!(#name) })?;
    Some(if hole.optional { quote!(#name.and_then(|#name| #inner)) } else { inner })
}

impl Generator<'_> {
    pub fn message_type(&self, shape: ShapeId) -> Ident {
        format_ident!("Message{}", shape.0)
    }

    pub fn routes(&self) -> TokenStream {
        let messages = self.plan.shapes.iter().map(|(id, shape)| {
            let (name, values) = (self.message_type(id), shape.values.iter().map(types::rust));
            let sender = shape.sender.iter().map(|(_, ty)| types::rust(ty));
            quote!(pub struct #name(#(#values,)* #(Option<#sender>,)*);)
        });
        messages.chain(self.plan.routes.iter().map(|(id, route)| self.route(id, route))).collect()
    }

    fn route(&self, id: RouteId, route: &Route) -> TokenStream {
        let [address, deliver, record] = ["address", "deliver", "record"].map(|verb| format_ident!("{verb}{}", id.0));
        let (message, shape) = (self.message_type(route.shape), &self.plan.shapes[route.shape]);
        let (names, rust): (Vec<_>, Vec<_>) =
            ((0..route.holes.len()).map(hole_name).collect(), route.holes.iter().map(hole_type).collect());
        let goes = self.reach(route);
        let targets = route.targets.iter().map(|target| self.address(route, target));
        let modules = route.targets.iter().map(|target| self.kind_module(target.kind));
        let verbs = route
            .targets
            .iter()
            .map(|target| if target.predicate.op == Op::TRUE { quote!(broadcast) } else { quote!(deliver) });
        let values = shape.values.iter().enumerate().map(|(at, ty)| {
            let at = number(at);
            types::to_value(ty, quote!(&message.#at))
        });
        let carried = values
            .clone()
            .zip(&shape.values)
            .filter(|(_, ty)| self.program.scoped && ty.may_hold_name())
            .map(|(value, _)| value);
        let shown = route.holes.iter().enumerate().filter(|_| !self.is_hosted()).map(|(at, hole)| {
            let boxed = |value| Some(types::to_value(&hole.ty, value)).map(|value| quote!(Some(#value)));
            from_hole(at, hole, boxed).filter(|_| hole.role == Role::Value).unwrap_or(quote!(None))
        });
        let (explain, export) = (self.explain(route), self.export(route));
        // A small program is worth inlining whole. In a large one the optimiser's time would grow faster than it does.
        let outputs = self.plan.route_of.len();
        let inlining =
            if outputs * route.targets.len() <= 6 { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };
        quote! {
            #inlining
            fn #address(
                globals: &Globals, tables: &Tables, directories: &mut Directories, core: &mut Core,
                sender: rt::Id, message: &#message, #(#names: #rust),*
            ) -> Fallible<bool> {
                let goes = #goes;
                if core.is_recording() { #record(globals, tables, core, goes, sender, message, #(#names),*); }
                if goes { #export #(#targets)* #(core.carry(&#carried);)* }
                Ok(goes)
            }
            #inlining
            fn #deliver(globals: &Globals, world: &mut World, core: &mut Core, sender: rt::Id, message: &#message) -> Fallible<()> {
                #(#modules::parts(globals, world).#verbs(core, sender, message)?;)*
                Ok(())
            }
            #[cold]
            #[inline(never)]
            fn #record(globals: &Globals, tables: &Tables, core: &mut Core, goes: bool, sender: rt::Id, message: &#message, #(#names: #rust),*) {
                core.record_message(&[#(#values),*], &[#(#shown),*]);
                #explain
            }
        }
    }

    fn route_scope<'a>(&'a self, route: &'a Route, kind: Option<KindId>) -> Scope<'a> {
        let mut scope = self.scope(kind);
        (scope.shape, scope.holes) = (Some(&self.plan.shapes[route.shape]), &route.holes);
        scope
    }

    /// Finds the candidates in `directory`, among those of `table`.
    pub fn find_candidates(&self, scope: &mut Scope<'_>, kind: KindId, search: &Search) -> TokenStream {
        if *search == Search::All {
            return quote!(directory.scan(core););
        }
        let (races, repeats, probe) = (search.races(), search.repeats(), scope.search(kind, search));
        quote!(let probed = directory.search(core, table.len(), rt::Search { races: #races, repeats: #repeats }, |indexes, found| #probe);)
    }

    fn address(&self, route: &Route, target: &Target) -> TokenStream {
        let (module, mut scope) = (self.kind_module(target.kind), self.route_scope(route, Some(target.kind)));
        let (find, predicate) =
            (self.find_candidates(&mut scope, target.kind, &target.search), scope.owned(&target.predicate));
        let everyone = quote!(directory.address_all(core, (table, globals), (sender, message))?;);
        let tested = quote!(directory.address(core, (table, globals), (sender, message), |this, scopes, scope| Ok(#predicate))?;);
        let test = match target.predicate.op {
            Op::TRUE => everyone,
            _ if target.exact => quote!(if probed { #everyone } else { #tested }),
            _ => tested,
        };
        quote!(let (table, directory) = (&tables.#module, &mut directories.#module); #find #test)
    }

    /// For `--discards`: notes everyone who satisfies the predicate.
    fn explain(&self, route: &Route) -> Option<TokenStream> {
        let holes: Vec<Type> = route.holes.iter().map(|hole| hole.ty.clone()).collect();
        (!self.is_hosted() && route.template.op != Op::FALSE).then(|| {
            let predicate = crate::infer::predicate_for(self.program, self.types, &route.template, &holes, None);
            let predicate = self.route_scope(route, None).owned(&predicate);
            quote!(if goes { rt::explain(core, (globals, &|kind| tables.inspect(kind)), sender, &|lookup, scopes, scope| Ok(#predicate)); })
        })
    }

    /// Sets how far the message goes, and gives whether it goes anywhere.
    fn reach(&self, route: &Route) -> TokenStream {
        if route.template.op == Op::FALSE || !self.program.scoped {
            let goes = route.template.op != Op::FALSE;
            return quote!(#goes);
        }
        let mut operands = Vec::new();
        let may_hold = may_be(&route.template, true, &route.holes, &mut operands);
        quote!(core.follow(&[#(#operands),*], &|hidden| #may_hold))
    }
}

/// Whether the predicate, with the sender's values filled in and the names in `hidden` hidden
/// (Table 6), can still have the value `wanted`. Adds the names that can matter to `operands`.
fn may_be(test: &Expr, wanted: bool, holes: &[HoleType], operands: &mut Vec<TokenStream>) -> TokenStream {
    let parts: Vec<TokenStream> = match test.op {
        Op::Literal(Literal::Bool(value)) => return quote!((#value == #wanted)),
        Op::Not => return may_be(&test.args[0], !wanted, holes, operands),
        Op::And | Op::Or => test.args.iter().map(|part| may_be(part, wanted, holes, operands)).collect(),
        Op::Hole(at) => {
            let name = hole_name(at);
            let closed = holes[at].role == Role::Closed;
            operands.extend(closed.then(|| quote!(#name.operand)));
            return if closed { quote!((#name.value(hidden) == #wanted)) } else { quote!((#name == #wanted)) };
        }
        Op::Compare(_) | Op::In => {
            let mut needs = vec![quote!(true)];
            for at in test.args.iter().filter_map(|operand| if let Op::Hole(at) = operand.op { Some(at) } else { None })
            {
                let (name, hole) = (hole_name(at), &holes[at]);
                let operand = from_hole(at, hole, |value| name_in(&hole.ty, value))
                    .filter(|_| matches!(test.op, Op::Compare(Compare::Eq) | Op::In));
                needs.extend(hole.optional.then(|| quote!(#name.is_some())));
                needs.extend(operand.iter().map(|operand| quote!(!rt::is_hidden(#operand, hidden))));
                operands.extend(operand);
            }
            return if wanted { quote!((#(#needs)&&*)) } else { quote!(true) };
        }
        _ => return quote!(true),
    };
    let all = joined(parts, &if (test.op == Op::And) == wanted { quote!(&&) } else { quote!(||) });
    quote!((#all))
}

impl Scope<'_> {
    /// Statements that evaluate an output's values and its own parts of the predicate, and send it.
    pub fn send(&mut self, id: RouteId, values: &[Typed], address: &Address<Type>) -> TokenStream {
        let generator = self.generator;
        let route = &generator.plan.routes[id];
        let (message, values) = (generator.message_type(route.shape), self.all_owned(values));
        let sender = generator.plan.shapes[route.shape].sender.iter().map(|&(attribute, _)| {
            let (field, optional) = (
                generator.attribute(attribute),
                self.kind.is_some_and(|kind| generator.program.kinds[kind].is_optional(&Op::Own(attribute))),
            );
            if optional { quote!(this.#field.clone()) } else { quote!(Some(this.#field.clone())) }
        });
        let sender: Vec<_> = sender.collect();
        let holes: Vec<_> = address
            .holes
            .iter()
            .zip(&route.holes)
            .enumerate()
            .map(|(at, (hole, known))| self.fill(at, hole, known))
            .collect();
        let ([address, deliver], names) =
            (["address", "deliver"].map(|verb| format_ident!("{verb}{}", id.0)), (0..holes.len()).map(hole_name));
        quote! {
            let message = #message(#(#values,)* #(#sender,)*);
            #(#holes)*
            if #address(globals, &world.tables, &mut world.directories, core, sender, &message, #(#names),*)? {
                #deliver(globals, world, core, sender, &message)?;
            }
        }
    }

    fn fill(&mut self, at: usize, hole: &Hole<Type>, known: &HoleType) -> TokenStream {
        let (name, expr) = (hole_name(at), &hole.expr);
        let stored = matches!(expr.op, Op::Var(_) | Op::Own(_) | Op::Global(_));
        let keep = |scope: &mut Self| if stored { scope.expr(expr).passed(&expr.ty) } else { scope.owned(expr) };
        let (skipped, value) = match hole.role {
            Role::Closed => (
                quote!(rt::Closed::ABSENT),
                self.unless_absent(quote!(rt::Closed::ABSENT), |scope| scope.closed(expr)).owned(&Type::Bool),
            ),
            Role::Value if known.optional => {
                let some = |scope: &mut Self| {
                    let value = keep(scope);
                    Code::value(quote!(Some(#value)))
                };
                (quote!(None), self.unless_absent(quote!(None), some).owned(&Type::Bool))
            }
            _ => (quote!(false), keep(self)),
        };
        let needs = hole
            .needs
            .iter()
            .map(|&(test, value)| (hole_name(test), value))
            .map(|(test, value)| quote!(#test == #value));
        let value = if hole.needs.is_empty() { value } else { quote!(if #(#needs)&&* { #value } else { #skipped }) };
        let borrow = match known.optional {
            _ if stored || expr.ty.is_copy() => None,
            true => Some(quote!(let #name = #name.as_ref();)),
            false => Some(quote!(let #name = &#name;)),
        };
        quote!(let #name = #value; #borrow)
    }

    /// If such a test holds, or `!=` fails, its left operand is the name that matters.
    fn closed(&mut self, test: &Typed) -> Code {
        // The operand is evaluated twice.
        test.variables().iter().for_each(|variable| _ = self.movable.remove(variable));
        let (inside, left) = (self.owned(test), &test.args[0]);
        let (operand, outside) = (name_in(&left.ty, self.borrowed(left)), test.op == Op::Compare(Compare::Ne));
        Code::value(quote!((rt::Closed { inside: #inside, outside: #outside, operand: #operand })))
    }
}
