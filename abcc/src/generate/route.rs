//! Messages, and the code that takes each to its receivers (Com, Open).

use super::context::{Generator, RouteNames, count, number};
use super::reach::{follow, from_sender_part};
use super::scope::{Attributes, Scope, SenderParts};
use super::search::Asker;
use crate::ids::*;
use crate::ir::{Action, Communication, Op, Role};
use crate::plan::{Envelope, Route, Search, SenderPartType, Target};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// Beyond this many routes, a kind's loop over its receivers is compiled once and called.
const MAX_COPIES: usize = 2;

/// The locals of a route's function.
#[derive(Clone)]
pub struct Journey<'a> {
    pub route: &'a Route,
    pub world: Local,
    pub core: Local,
    pub message: Local,
    pub sender_parts: Vec<Local>,
    now: Local,
    /// For the kinds whose predicate can wait until each candidate's turn to receive, that test.
    late_tests: FxHashMap<KindId, Code>,
}

/// The kinds that a route reaches, in order: one that has code of its own, or a run of shared ones.
enum Stop<'a> {
    Own(&'a Target),
    Shared(std::ops::Range<u32>),
}

/// Whether what the sender supplies may be borrowed from it. All receivers are then addressed by one
/// function, and served by another.
fn borrows(route: &Route) -> bool {
    route.sender_parts.iter().any(|sender_part| !sender_part.ty.is_copy() && sender_part.range.is_none())
}

impl<'a> Generator<'a> {
    /// Names each route after the first output that takes it.
    pub fn survey_routes(&mut self) {
        for (_, _, branch) in self.machines.branches() {
            let Some(&id) = self.plan.route_of.get(&branch.id) else { continue };
            let (line, _) = self.source.line_of(branch.action.span.start);
            let (namer, route) = (&self.names.namer, &self.plan.routes[id]);
            let names = self.routes.entry(id).or_insert_with(|| {
                let name = |verb: &str| namer.fresh(&format!("{verb}_line_{line}"));
                let (send, deliver) =
                    if borrows(route) { (name("address"), Some(name("deliver"))) } else { (name("send"), None) };
                RouteNames { send, deliver, first: &branch.action, outputs: Vec::new() }
            });
            names.outputs.push(branch.id);
        }
    }

    /// The struct for a shape that a tuple could not tell from another.
    fn message_struct(&self, id: ShapeId) -> Option<Ident> {
        let shape = &self.plan.shapes[id];
        (!shape.sender.is_empty() || shape.values.iter().any(Type::has_extern)).then(|| {
            self.helper(format!("message {}", id.0), "Message", |name| {
                let fields = shape
                    .values
                    .iter()
                    .map(|ty| self.rust(ty))
                    .chain(shape.sender.iter().map(|(_, ty)| self.optional(ty, true)));
                let read = shape
                    .sender
                    .iter()
                    .map(|&(attribute, _)| format!(", then `sender.{}`", self.program.attributes[attribute].name));
                let (note, visibility) =
                    (self.note(&format!("The values{}.", read.collect::<String>())), self.visibility());
                quote!(#note #visibility struct #name(#(#fields),*);)
            })
        })
    }

    pub fn envelope_type(&self, envelope: Envelope) -> TokenStream {
        let Envelope::Native(shape) = envelope else { return quote!(Parcel) };
        let values = self.plan.shapes[shape].values.iter().map(|ty| self.rust(ty));
        self.message_struct(shape).map_or_else(|| quote!((#(#values,)*)), |name| quote!(#name))
    }

    pub fn message(&self, shape: ShapeId, fields: Vec<Code>) -> Code {
        match self.message_struct(shape) {
            Some(name) => atom(name).apply(fields.into_iter().map(Code::known)),
            None => tuple(fields),
        }
    }

    /// A silent step with no values has nothing to do or to report.
    fn is_idle(&self, route: &Route) -> bool {
        route.template.op == Op::FALSE && self.plan.shapes[route.shape].values.is_empty()
    }

    /// Statements that send a message by a route.
    pub fn dispatch(&self, id: RouteId, args: [Code; 3], supplied: Vec<Code>) -> Code {
        let RouteNames { send, deliver, .. } = &self.routes[&id];
        let sent = atom(send).apply(args.clone().into_iter().chain(supplied)).tried();
        match deliver {
            _ if self.is_idle(&self.plan.routes[id]) => unit(),
            None => sent,
            Some(deliver) if self.program.scoped => when(sent, atom(deliver).apply(args).tried()),
            Some(deliver) => statements([sent, atom(deliver).apply(args).tried()]),
        }
    }

    pub fn routes(&self) -> TokenStream {
        self.routes
            .iter()
            .filter(|&(&id, _)| !self.is_idle(&self.plan.routes[id]))
            .map(|(&id, names)| self.route(id, names))
            .collect()
    }

    fn sender_part_type(&self, sender_part: &SenderPartType) -> TokenStream {
        let ty = if sender_part.role == Role::NameTest { quote!(NameTest) } else { self.passed(&sender_part.ty) };
        if sender_part.optional { quote!(Option<#ty>) } else { ty }
    }

    fn route(&self, id: RouteId, RouteNames { send, deliver, first, outputs }: &RouteNames<'_>) -> TokenStream {
        let Action { communication: Communication::Output { address, .. }, span, .. } = first else {
            return TokenStream::new();
        };
        let (route, [world, core, message]) = (&self.plan.routes[id], ["world", "core", "message"].map(Local::new));
        let sender_parts =
            (0..address.sender_parts.len()).map(|at| Local::new(&self.sender_part_hint(address, at))).collect();
        let (now, late_tests) = (Local::new("now"), FxHashMap::default());
        let mut journey = Journey { route, world, core, message, sender_parts, now, late_tests };
        let late_test = |target: &Target| Some((target.kind, self.late_test(&journey, target)?));
        journey.late_tests = route.targets.iter().filter_map(late_test).collect();
        let (is_heard, tells) = (Local::new("is_heard"), deliver.is_some() && self.program.scoped);
        let result = |value| ok(if tells { boolean(value) } else { unit() });

        let is_followed = self.program.scoped && route.template.op != Op::FALSE;
        let mut body = vec![journey.now.view(journey.core.get().method("now", []))];
        body.extend(is_followed.then(|| is_heard.be(follow(route, &journey.sender_parts, journey.core.get()))));
        body.push(
            self.observe(&journey, if is_followed { is_heard.get() } else { boolean(route.template.op != Op::FALSE) }),
        );
        body.extend(is_followed.then(|| when(is_heard.get().negated(), returning(result(false)))));
        let [parcel, second] = [(); 2].map(|()| Local::new("parcel"));
        let by_key = self.deliver_by_key(&journey);
        if route.template.op != Op::FALSE {
            body.extend(self.export(&journey));
            if by_key.is_none() {
                body.extend(self.address(id, &journey, &parcel).into_iter().chain(self.carry(&journey)));
            }
        }

        let is_hot = self.is_program_small() && outputs.len() <= 2 && route.targets.len() <= 2;
        let inlining = if is_hot { quote!(#[inline(always)]) } else { quote!(#[inline(never)]) };
        let (note, message) = (
            self.note(&format!("{}: {}", self.source.line_name(span.start), self.source.quote(*span, 110))),
            self.envelope_type(Envelope::Native(route.shape)),
        );
        let mut params = Vec::from(Self::changing_params(&journey.world, &journey.core));
        params.push((journey.message.pattern(), quote!(&#message)));
        let delivery = deliver.as_ref().map(|name| {
            let body = block(
                [second.view(self.parcel(&journey))].into_iter().chain(self.deliver(&journey, &second)),
                ok(unit()),
            );
            self.function((quote!(#inlining fn #name), None), params.clone(), quote!(Fallible<()>), body)
        });
        match deliver {
            Some(_) => params[0].1 = quote!(&World),
            None => body.extend(by_key.map_or_else(|| self.deliver(&journey, &parcel), |both| vec![both])),
        }
        let passed =
            journey.sender_parts.iter().zip(&route.sender_parts).filter(|(_, sender_part)| sender_part.range.is_none());
        params.extend(passed.map(|(local, sender_part)| (local.pattern(), self.sender_part_type(sender_part))));
        let gives = if tells { quote!(Fallible<bool>) } else { quote!(Fallible<()>) };
        let function =
            self.function((quote!(#note #inlining fn #send), None), params, gives, block(body, result(true)));
        quote!(#function #delivery)
    }

    pub fn journey_scope(&'a self, journey: &Journey<'a>, kind: Option<KindId>) -> Scope<'a> {
        let mut scope = self.scope(kind, journey.world.get().field("globals").borrow());
        scope.now = Some(journey.now.get());
        scope.message = Some((Envelope::Native(journey.route.shape), journey.message.get()));
        scope.sender_parts = SenderParts::Passed(&journey.route.sender_parts, journey.sender_parts.clone());
        scope
    }

    /// Each of the message's values as a `Value`, with its type.
    pub fn boxed_values(&self, journey: &Journey<'_>) -> impl Iterator<Item = (Code, &'a Type)> {
        let values = self.plan.shapes[journey.route.shape].values.iter().enumerate();
        values.map(|(at, ty)| (self.boxed(journey.message.get().member(number(at)), ty), ty))
    }

    /// Tells a trace of the message, and `--discards` of its predicate.
    fn observe(&'a self, journey: &Journey<'a>, is_heard: Code) -> Code {
        let (route, step) = (journey.route, Local::new("step"));
        let shown = |(local, sender_part): (&Local, &SenderPartType)| match sender_part.range {
            Some(range) => {
                let stored =
                    self.journey_scope(journey, None).global_field(range).method("stored", []).method("ok", []);
                stored.method("map", [word("Data::to_value")])
            }
            None if sender_part.role == Role::Value => {
                from_sender_part(local, sender_part, |it| Some(some(self.boxed(it, &sender_part.ty))))
                    .unwrap_or_else(unit)
            }
            None => word("None"),
        };
        let supplied = journey.sender_parts.iter().zip(&route.sender_parts).filter(|_| !self.is_hosted()).map(shown);
        let sent =
            step.get().method("sent", [slice(self.boxed_values(journey).map(|(value, _)| value)), slice(supplied)]);
        let addressed = (!self.is_hosted()).then(|| {
            let sender_parts: Vec<Type> = route.sender_parts.iter().map(|sender_part| sender_part.ty.clone()).collect();
            let predicate = crate::infer::predicate_for(self.program, self.types, &route.template, &sender_parts, None);
            let test = self.journey_scope(journey, None).predicate(&predicate, Attributes::Named);
            when(is_heard, step.get().method("addressed", [test.borrow()]))
        });
        let tell = closure([step.pattern()], statements([sent].into_iter().chain(addressed)));
        call("observe", [journey.world.get(), journey.core.get(), tell])
    }

    /// Open: the names among the values are now known as far as the message went.
    fn carry(&self, journey: &Journey<'_>) -> Vec<Code> {
        let carried = self.boxed_values(journey).filter(|(_, ty)| self.program.scoped && ty.may_hold_name());
        carried.map(|(value, _)| journey.core.get().method("carry", [value.borrow()])).collect()
    }

    fn stops(&self, route: &'a Route) -> Vec<Stop<'a>> {
        let (mut stops, mut next) =
            (Vec::new(), route.classes.iter().map(|class| class.kind.0).min().unwrap_or(u32::MAX));
        let is_shared = route.classes.iter().any(|class| class.target.is_some());
        for target in route.targets.iter().map(Some).chain([None]) {
            let end = target.map_or(self.program.kinds.all().len() as u32, |target| target.kind.0);
            stops.extend(
                (is_shared && next < end).then_some(Stop::Shared(next..end)).into_iter().chain(target.map(Stop::Own)),
            );
            next = next.max(end + 1);
        }
        stops
    }

    fn address(&'a self, id: RouteId, journey: &Journey<'a>, parcel: &Local) -> Vec<Code> {
        let by_class = Local::new("address");
        let mut body = vec![parcel.view(self.parcel(journey))];
        if journey.route.classes.iter().any(|class| class.target.is_some()) {
            body.push(
                by_class
                    .typed(quote!(&dyn Fn(Reached<Globals>) -> Fallible<()>), self.by_class(journey, parcel).borrow()),
            );
        }
        let Some(kinds) = &journey.route.lottery else {
            return body.into_iter().chain(self.address_stops(journey, parcel, &by_class)).collect();
        };
        body.extend(self.deliver_if_alone(id, journey));
        let inner = Journey { core: Local::new("core"), ..journey.clone() };
        let address = closure([inner.core.pattern()], block(self.address_stops(&inner, parcel, &by_class), ok(unit())));
        let numbers = kinds.iter().map(|kind| number(kind.0));
        let kinds =
            self.helper(format!("kinds {kinds:?}"), "HEARERS", |name| quote!(const #name: &[u32] = &[#(#numbers),*];));
        body.push(call("choose_one", [journey.core.get(), count(id.0), atom(kinds), address]).tried());
        body
    }

    fn address_stops(&'a self, journey: &Journey<'a>, parcel: &Local, by_class: &Local) -> Vec<Code> {
        let (world, core, mut body) = (journey.world.get(), journey.core.get(), Vec::new());
        for stop in self.stops(journey.route) {
            let (address, keep_takers) = match stop {
                Stop::Own(target) => (
                    self.address_kind(journey, target),
                    self.population(world.clone(), target.kind)
                        .method("keep_takers", [core.clone(), journey.message.get()]),
                ),
                Stop::Shared(kinds) => {
                    let args = [
                        world.clone(),
                        core.clone(),
                        parcel.get().borrow(),
                        count(kinds.start).infix("..", count(kinds.end)),
                    ];
                    (
                        call("address_each", args.clone().into_iter().chain([by_class.get()])),
                        call("keep_takers_of_each", args),
                    )
                }
            };
            body.push(address.tried());
            body.extend(journey.route.lottery.is_some().then(|| keep_takers.tried()));
        }
        body
    }

    fn address_kind(&'a self, journey: &Journey<'a>, target: &Target) -> Code {
        let mut scope = self.journey_scope(journey, Some(target.kind));
        let method = if journey.route.lottery.is_some() { "address_by_lot" } else { "address" };
        let addressing = self.population(journey.world.get(), target.kind).method(method, [journey.core.get()]);
        let found = scope.find(addressing, target, |probe| probe);
        let mut predicate = || scope.predicate(&target.predicate, Attributes::Fields);
        if self.machine(target.kind).is_tentative() {
            found.method("offer", [journey.message.get(), predicate()])
        } else if target.predicate.op == Op::TRUE || journey.late_tests.contains_key(&target.kind) {
            found.method("keep_all", [])
        } else {
            found.method(if target.exact { "keep_if_scanned" } else { "keep" }, [predicate()])
        }
    }

    /// Whether a target's receivers may be told from the rest while they are served, by a loop of the route's own.
    fn can_merge_halves(&self, route: &Route, target: &Target) -> bool {
        let routes = self.plan.kinds[target.kind].receptions[&Envelope::Native(route.shape)].routes;
        routes <= MAX_COPIES && !(borrows(route) || self.program.scoped || self.machine(target.kind).is_tentative())
    }

    /// The predicate as a plain test, if it can wait until each candidate's turn to receive.
    fn late_test(&'a self, journey: &Journey<'a>, target: &Target) -> Option<Code> {
        let is_needed = !(target.exact || target.predicate.op == Op::TRUE);
        if is_needed && journey.route.lottery.is_none() { self.plain_test(journey, target) } else { None }
    }

    fn plain_test(&'a self, journey: &Journey<'a>, target: &Target) -> Option<Code> {
        if !self.can_merge_halves(journey.route, target) {
            return None;
        }
        let (mut scope, other) = (self.journey_scope(journey, Some(target.kind)), Local::new("other"));
        scope.attributes = Attributes::Fields(other.get());
        let test = scope.expr(&target.predicate);
        (!test.can_leave()).then(|| closure([other.pattern()], test))
    }

    /// One call that addresses and delivers, if the message goes to one kind by one key.
    fn deliver_by_key(&'a self, journey: &Journey<'a>) -> Option<Code> {
        let route = journey.route;
        let [Stop::Own(target)] = self.stops(route)[..] else { return None };
        // The bare calculus must keep the order in which its receivers were always found.
        let late_test = journey.late_tests.get(&target.kind).filter(|_| self.plan.sorts_receivers);
        let is_decided = target.exact || target.predicate.op == Op::TRUE || late_test.is_some();
        if !(is_decided
            && route.lottery.is_none()
            && self.can_merge_halves(route, target)
            && target.narrowing == Search::All)
        {
            return None;
        }
        let mut scope = self.journey_scope(journey, Some(target.kind));
        let key = scope.single_key(target)?;
        let (method, predicate) = match late_test {
            Some(test) => ("deliver_by_key_if", test.clone()),
            None => ("deliver_by_key", scope.predicate(&target.predicate, Attributes::Fields)),
        };
        let args = [journey.core.get(), journey.message.get(), key, predicate];
        Some(self.population(journey.world.get(), target.kind).method(method, args).tried())
    }

    /// Ends an `@one` by one key early, where that leaves nothing to choose.
    fn deliver_if_alone(&'a self, id: RouteId, journey: &Journey<'a>) -> Option<Code> {
        let [Stop::Own(target)] = self.stops(journey.route)[..] else { return None };
        let test = self.plain_test(journey, target)?;
        let key = self.journey_scope(journey, Some(target.kind)).single_key(target)?;
        let args = [tuple([journey.core.get(), count(id.0)]), journey.message.get(), key, test];
        let is_served = self.population(journey.world.get(), target.kind).method("deliver_if_alone", args).tried();
        Some(when(is_served, returning(ok(unit()))))
    }

    fn deliver(&'a self, journey: &Journey<'a>, parcel: &Local) -> Vec<Code> {
        let (route, world, core) = (journey.route, journey.world.get(), journey.core.get());
        let each = |stop| match stop {
            Stop::Own(&Target { kind, ref predicate, ref search, .. }) => {
                let test = journey.late_tests.get(&kind).cloned();
                let is_broadcast = predicate.op == Op::TRUE
                    && route.lottery.is_none()
                    && *search == Search::All
                    && !self.machine(kind).is_tentative();
                let method = match self.plan.kinds[kind].receptions[&Envelope::Native(route.shape)].routes {
                    _ if test.is_some() => "deliver_if",
                    _ if is_broadcast && self.sweeps.contains(&(kind, route.shape)) => "sweep",
                    _ if is_broadcast => "broadcast",
                    ..=MAX_COPIES => "deliver",
                    _ => "deliver_outlined",
                };
                self.population(world.clone(), kind)
                    .method(method, [core.clone(), journey.message.get()].into_iter().chain(test))
                    .tried()
            }
            Stop::Shared(kinds) => call(
                "deliver_each",
                [world.clone(), core.clone(), parcel.get().borrow(), count(kinds.start).infix("..", count(kinds.end))],
            )
            .tried(),
        };
        self.stops(route).into_iter().map(each).collect()
    }
}

impl Scope<'_> {
    /// A closure that tests the sender's predicate on a candidate, which it reads as `view` says.
    pub fn predicate(&mut self, predicate: &crate::ir::Typed, view: fn(Code) -> Attributes) -> Code {
        lambda("other", |other| {
            self.attributes = view(other);
            ok(self.expr(predicate))
        })
    }

    /// The calls on `addressing` that find a target's candidates. `pass` makes an argument of a closure.
    pub fn find(&mut self, mut addressing: Code, target: &Target, pass: fn(Code) -> Code) -> Code {
        let mut probe = |search| {
            pass(lambda("finder", |finder| {
                self.search(&Asker { finder, kind: target.kind, for_property: false }, search)
            }))
        };
        for (applies, method) in [(target.search.races(), "racing"), (target.search.repeats(), "repeating")] {
            addressing = if applies { addressing.method(method, []) } else { addressing };
        }
        let is_narrowed = target.narrowing != Search::All;
        addressing = if is_narrowed { addressing.method("among", [probe(&target.narrowing)]) } else { addressing };
        addressing = match &target.search {
            Search::All => addressing.method("scan", []),
            search => addressing.method("search", [probe(search)]),
        };
        if is_narrowed { addressing.method("narrowed", []) } else { addressing }
    }
}
