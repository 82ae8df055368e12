//! A kind's outputs (Brd): the updates before one, its message and the sender's parts of its predicate, then what follows.

use super::branch::committed_reads;
use super::commit::{Access, Commit};
use super::context::{Generator, count};
use super::scope::Scope;
use super::types::pass;
use crate::ids::*;
use crate::ir::{Address, Communication, Compare, Expr, Literal, Op, Role, SenderPart, Typed};
use crate::lower::Branch;
use crate::plan::SenderPartType;
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The name in a `name` or an `any`, as an `Option`.
pub fn name_in(value: Code, ty: &Type) -> Option<Code> {
    match ty {
        Type::Name => Some(some(value)),
        Type::Any => Some(call("any::as_name", [value.borrow()])),
        _ => None,
    }
}

impl Generator<'_> {
    /// What to call a part that the sender supplies.
    pub fn sender_part_hint(&self, address: &Address<Type>, at: usize) -> String {
        let SenderPart { expr, role, .. } = &address.sender_parts[at];
        let name = match expr.unboxed().op {
            _ if *role != Role::Value => "test",
            Op::Var(variable) => &self.machines.variables[variable],
            Op::Own(attribute) => &self.program.attributes[attribute].name,
            Op::Global(global) => &self.program.globals[global].head.name,
            Op::Literal(Literal::Name(name)) => &self.program.names[name].name,
            _ => return self.name_by_comparison(&address.template, at).unwrap_or_else(|| "value".to_owned()),
        };
        name.to_owned()
    }

    /// `min_x` for what the receiver's `x` must exceed.
    fn name_by_comparison(&self, predicate: &Expr, sender_part: usize) -> Option<String> {
        predicate.walk().find_map(|part| {
            let (&Op::Compare(compare), [left, right]) = (&part.op, &part.args[..]) else { return None };
            let (compare, attribute) = match (&left.op, &right.op) {
                (&Op::Other(attribute), &Op::SenderPart(at)) if at == sender_part => (compare, attribute),
                (&Op::SenderPart(at), &Op::Other(attribute)) if at == sender_part => (compare.mirrored(), attribute),
                _ => return None,
            };
            let prefix = match compare {
                Compare::Eq | Compare::Ne => "",
                Compare::Gt | Compare::Ge => "min_",
                Compare::Lt | Compare::Le => "max_",
            };
            Some(format!("{prefix}{}", self.program.attributes[attribute].name))
        })
    }

    pub fn sending(&self, kind: KindId) -> TokenStream {
        if !self.sends(kind) {
            return TokenStream::new();
        }
        let [world, core, turn] = ["world", "core", "turn"].map(Local::new);
        let access @ Access { world, core, turn } = &Access { world, core, turn };
        let outputs = self.machine(kind).branches().filter(|(_, branch)| branch.action.is_output());
        let arms = outputs.map(|(state, branch)| self.output(kind, state, branch, access));
        let begun = self.population(world.get(), kind).method("begin", [core.get(), turn.get()]).tried();
        let body = matching(begun, arms.chain([arm(Pattern::Wild, ok(boolean(false)))]));
        let inlining = if self.is_program_small() { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };
        let (name, params) = (&self.names.kinds[kind].send, Self::changing_params(world, core));
        let params = params.into_iter().chain([(turn.pattern(), quote!(Turn))]);
        self.function((quote!(#inlining fn #name), None), params, quote!(Fallible<bool>), body)
    }

    /// A small program is worth inlining whole. In a large one the optimiser's time would grow faster than it does.
    pub fn is_program_small(&self) -> bool {
        const MAX_OUTPUTS: usize = 6;
        self.plan.route_of.len() <= MAX_OUTPUTS
    }

    /// Whether what follows the output could tell if its receivers' births, exits and copies waited for the step's end.
    fn must_settle_receivers(&self, branch: &Branch) -> bool {
        let is_heard = !self.plan.routes[self.plan.route_of[&branch.id]].inlets.is_empty();
        let mut later = branch.action.with.exprs().chain(branch.next.exprs());
        (self.program.replicates || is_heard && self.plan.receivers_turn_over)
            && (branch.next.births().next().is_some() || later.any(|expr| self.program.effects(expr).queries))
    }

    fn output(&self, kind: KindId, state: StateId, branch: &Branch, access: &Access) -> Code {
        let Communication::Output { values, address } = &branch.action.communication else { return unit() };
        let mut scope = self.scope(kind, unit());
        let is_alone = self.machine(kind).states[state].branches.iter().filter(|it| it.action.is_output()).count() == 1;
        let chosen = if is_alone { Pattern::Wild } else { Pattern::exact(super::context::number(branch.id.0)) };
        let pattern = Pattern::Tuple(TokenStream::new(), vec![scope.pattern(kind, state, false), chosen]).some();
        scope.allow_moves(&committed_reads(scope.generator.program, branch));
        let (Access { world, core, .. }, [delivered, heard]) = (access, ["delivered", "heard"].map(Local::new));
        let mut commit = Commit::of_sender(&mut scope, kind, access);
        let mut body = vec![commit.take_hold(), commit.path(&branch.path), commit.look_around()];
        body.extend(self.on_node(|| core.get().method("sends", [count(branch.id.0), self.at(branch.action.span)])));
        body.push(delivered.view(core.get().field("deliveries")));
        body.push(commit.scope.send(self.plan.route_of[&branch.id], values, address, [world, core]));
        body.push(heard.view(core.get().method("heard_since", [delivered.get()])));
        commit.scope.heard = heard.get();
        body.extend(
            self.must_settle_receivers(branch).then(|| call("settle_receivers", [world.get(), core.get()]).tried()),
        );
        body.extend([commit.take_hold(), commit.finish(branch, None)]);
        guarded_arm(
            self.quote_line(branch.action.span),
            pattern,
            boolean(true),
            self.arm_body(kind, block(body, ok(boolean(true)))),
        )
    }
}

impl Scope<'_> {
    fn send(&mut self, id: RouteId, values: &[Typed], address: &Address<Type>, [world, core]: [&Local; 2]) -> Code {
        let (generator, route, message) = (self.generator, &self.generator.plan.routes[id], Local::new("message"));
        let mut fields = self.all_owned(values);
        for (attribute, ty) in &generator.plan.shapes[route.shape].sender {
            let value = super::types::own(self.own_place(*attribute), ty);
            fields.push(if self.is_optional(*attribute) { value } else { some(value) });
        }
        let (mut body, mut passed, mut locals) =
            (vec![message.be(generator.message(route.shape, fields))], Vec::new(), Vec::new());
        for (sender_part, known) in address.sender_parts.iter().zip(&route.sender_parts) {
            let local = Local::new(&generator.sender_part_hint(address, locals.len()));
            if known.range.is_none() {
                let (value, argument) = self.supply(sender_part, known, &local, &locals);
                // A plain read is written where it is passed.
                let is_plain = sender_part.role == Role::Value
                    && !known.optional
                    && sender_part.expr.args.is_empty()
                    && sender_part.expr.ty.is_copy();
                body.extend((!is_plain).then(|| local.be(value.clone())));
                passed.push(if is_plain { value.known() } else { argument });
            }
            locals.push(local);
        }
        statements(body.into_iter().chain([generator.dispatch(
            id,
            [world.get(), core.get(), message.get().borrow()],
            passed,
        )]))
    }

    /// The value of a part that the sender supplies, and how `local` is passed once it holds that.
    fn supply(
        &mut self,
        sender_part: &SenderPart<Type>,
        known: &SenderPartType,
        local: &Local,
        earlier: &[Local],
    ) -> (Code, Code) {
        let (expr, absent) = (&sender_part.expr, || word("NameTest::ABSENT"));
        let is_stored = matches!(expr.op, Op::Var(_) | Op::Own(_) | Op::Global(_));
        let keep = |scope: &mut Self| if is_stored { pass(scope.expr(expr), &expr.ty) } else { scope.owned(expr) };
        let (value, skipped) = match sender_part.role {
            Role::NameTest => (self.unless_absent(absent(), |scope| scope.name_test(expr)), absent()),
            Role::Value if known.optional => {
                (self.unless_absent(word("None"), |scope| some(keep(scope))), word("None"))
            }
            _ => (keep(self), boolean(false)),
        };
        let holds =
            |&(test, wanted): &(usize, bool)| if wanted { earlier[test].get() } else { earlier[test].get().negated() };
        let argument = match known.optional {
            _ if is_stored || expr.ty.is_copy() => local.get(),
            true => local.get().method("as_ref", []),
            false => local.get().borrow(),
        };
        (if_else(all(sender_part.needs.iter().map(holds)), value, skipped), argument)
    }

    /// If such a test holds, or `!=` fails, its left operand is the name that matters.
    fn name_test(&mut self, test: &Typed) -> Code {
        let (inside, left) = (self.expr(test), &test.args[0]);
        let operand = name_in(self.expr(left), &left.ty).unwrap_or_else(|| word("None"));
        let outside = boolean(test.op == Op::Compare(Compare::Ne));
        let fields = [("inside", inside), ("outside", outside), ("operand", operand)];
        structure(quote!(NameTest), fields.map(|(name, value)| (format_ident!("{name}"), value)))
    }
}
