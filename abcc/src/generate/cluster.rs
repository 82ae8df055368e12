//! What a node of a cluster needs: writing the messages that leave it, and reading those that arrive.

use super::context::{Generator, Target, count, number};
use super::reach::from_sender_part;
use super::route::Journey;
use super::types::{Fit, pass, peek};
use crate::ids::*;
use crate::ir::{Op, Role};
use crate::plan::Route;
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

impl<'a> Generator<'a> {
    /// The types of a message's fields, and which of them are optional: its values, then the sender's attributes.
    fn message_fields(&self, route: &Route) -> [Vec<(&'a Type, bool)>; 2] {
        let shape = &self.plan.shapes[route.shape];
        [shape.values.iter().map(|ty| (ty, false)).collect(), shape.sender.iter().map(|(_, ty)| (ty, true)).collect()]
    }

    /// Writes the message if it leaves the node. It must come before any scope is opened. An extern type
    /// goes through `Value`, which refuses to be written.
    pub fn export(&'a self, journey: &Journey<'a>) -> Option<Code> {
        self.on_node(|| {
            let (core, out, mut positions, mut body) = (journey.core.get(), Local::new("out"), 0_usize.., Vec::new());
            let mut field =
                |(ty, optional): (&Type, bool)| match journey.message.get().member(positions.next().map(number)) {
                    field if ty.has_extern() => self.boxed_option(field, ty, optional),
                    field => field,
                };
            let [values, sender] =
                self.message_fields(journey.route).map(|fields| Vec::from_iter(fields.into_iter().map(&mut field)));
            let supplied = journey.sender_parts.iter().zip(&journey.route.sender_parts).map(|(local, sender_part)| {
                let value = match (sender_part.range, sender_part.role) {
                    (Some(range), _) => self.journey_scope(journey, None).global(range).borrow(),
                    (_, Role::NameTest) => core.clone().field("scopes").method("holds", [local.get(), word("ROOT")]),
                    _ if sender_part.ty.has_extern() => {
                        from_sender_part(local, sender_part, |it| Some(some(self.boxed(it, &sender_part.ty))))
                            .unwrap_or_else(unit)
                    }
                    _ => return local.get(),
                };
                let settled = Local::new(local.hint());
                body.push(settled.be(value));
                settled.get()
            });
            let lists = [values, sender, supplied.collect()];
            let write = lists.into_iter().fold(out.get(), |out, list| {
                let start = out.method("list", [count(list.len())]);
                list.into_iter().fold(start, |out, part| out.method("put", [part.borrow()]))
            });
            body.push(core.clone().method("export", [closure([out.pattern()], statements([write]))]));
            when(core.method("exports", []), statements(body))
        })
    }

    fn read(&self, input: &Local, ty: &Type, optional: bool) -> Code {
        let take = |rust: TokenStream| Code::new(Form::Method(quote!(take::<#rust>)), [input.get()]).tried();
        if !ty.has_extern() {
            return take(self.optional(ty, optional));
        }
        let unboxed = |value| self.unboxed(value, ty, Fit::Exact).method("ok_or", [word("cluster::Damaged")]).tried();
        let value = Local::new("value");
        match optional {
            true => if_some(take(quote!(Option<Value>)), &value, some(unboxed(value.get())), word("None")),
            false => unboxed(take(quote!(Value))),
        }
    }

    /// Reads a message of the route, and delivers it by the same code as a local one.
    fn hear(&self, id: RouteId, [core, input]: [&Local; 2]) -> Code {
        let (route, mut body, mut fields, mut passed) = (&self.plan.routes[id], Vec::new(), Vec::new(), Vec::new());
        let list = |len: usize| discard(input.get().method("list", [count(len)]).tried());
        for types in self.message_fields(route) {
            body.push(list(types.len()));
            for (ty, optional) in types {
                let field = Local::new("value");
                body.push(field.be(self.read(input, ty, optional)));
                fields.push(field.get());
            }
        }
        body.push(list(route.sender_parts.len()));
        for sender_part in &route.sender_parts {
            let local = Local::new("supplied");
            body.push(local.be(match sender_part.role {
                Role::NameTest => Code::new(Form::Method(quote!(take::<NameTest>)), [input.get()]).tried(),
                _ => self.read(input, &sender_part.ty, sender_part.optional),
            }));
            passed.extend(sender_part.range.is_none().then(|| {
                if sender_part.optional {
                    peek(local.get(), &sender_part.ty)
                } else {
                    pass(local.get(), &sender_part.ty)
                }
            }));
        }
        let message = Local::new("message");
        body.push(message.be(self.message(route.shape, fields)));
        let deliver =
            block([self.dispatch(id, [word("self"), core.get(), message.get().borrow()], passed)], ok(unit()));
        block(body, ok(call("attempt", [closure([], deliver)])))
    }

    pub fn clustered(&self) -> Option<TokenStream> {
        self.on_node(unit)?;
        let [core, branch, input] = ["core", "branch", "input"].map(Local::new);
        let heard = self.routes.iter().filter(|&(&id, _)| self.plan.routes[id].template.op != Op::FALSE);
        let arms = heard.map(|(&id, names)| {
            let outputs = names.outputs.iter().map(|branch| number(branch.0));
            guarded_arm(
                self.quote_line(names.first.span),
                Pattern::Exact(quote!(#(#outputs)|*)),
                boolean(true),
                self.hear(id, [&core, &input]),
            )
        });
        let body = matching(branch.get(), arms.chain([arm(Pattern::Wild, call("Err", [word("cluster::Damaged")]))]));
        let params = [
            (core.pattern(), quote!(&mut Core)),
            (branch.pattern(), quote!(u32)),
            (input.pattern(), quote!(&mut cluster::Reader)),
        ];
        let hear = self.function((quote!(fn hear), Some(quote!(&mut self))), params, quote!(cluster::Heard), body);
        let mut scope = self.scope(None, word("self").field("globals"));
        let values: Vec<Code> =
            self.params().map(|param| some(self.boxed(scope.global(param), &self.types.globals[param]))).collect();
        let params = self.function(
            (quote!(fn params), Some(quote!(&self))),
            [],
            quote!(Fallible<Vec<Option<Value>>>),
            ok(call("Vec::from", [array(values)])),
        );
        let externs =
            if let Target::Node { externs: Some(sum) } = self.target { quote!(Some(#sum)) } else { quote!(None) };
        let (program, obstacles) = (crate::notation::checksum(self.source), self.obstacles());
        let items = quote! {
            use ::abc_rt::cluster;
            impl cluster::Clustered for World {
                const CHECKSUMS: (u64, Option<u64>) = (#program, #externs);
                #obstacles
                #params
                #hear
            }
        };
        Some(if self.is_hosted() { quote!(::abc_rt::if_cluster! { #items }) } else { items })
    }
}
