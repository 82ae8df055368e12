//! Asking indexes.

use super::context::count;
use super::scope::Scope;
use crate::ids::*;
use crate::ir::Typed;
use crate::plan::{Filed, Home, Index, Key, Limit, Probe, Search, Structure, Target};
use crate::rust::*;
use crate::types::Type;
use quote::quote;

/// What a search is made through.
#[derive(Clone)]
pub struct Asker {
    /// A `Finder`, or a pool's `PoolQuestion`.
    pub finder: Code,
    pub kind: KindId,
    pub for_property: bool,
}

/// The code of a key with these parts. A pool keeps all its indexes in one, so there the first
/// part says which.
pub fn combined(in_pool: Option<IndexId>, parts: Vec<Code>) -> Code {
    let parts = in_pool.map(|index| count(index.0)).into_iter().chain(parts);
    parts.reduce(|code, part| call("mix", [code, part])).unwrap_or_else(|| count(0))
}

/// The method that gives the code of each part of a key on attributes.
pub fn coding(structure: Structure, key: &Key) -> &'static str {
    if structure == Structure::Hash && key.is_place() { "place" } else { "code" }
}

pub fn coding_of(index: &Index) -> &'static str {
    if let Filed::Attributes(key) = &index.filed { coding(index.structure, key) } else { "code" }
}

/// Replaces `part` by a local that a new statement gives its value.
pub fn evaluate_first(part: &mut Code, statements: &mut Vec<Code>) {
    let local = Local::new("key");
    statements.push(local.be(std::mem::replace(part, local.get())));
}

/// `test`, or `otherwise` if it fails.
fn unless_failing(test: Code, otherwise: bool) -> Code {
    if test.tries() == 0 {
        test
    } else {
        call("attempt", [closure([], ok(test))]).method("unwrap_or", [boolean(otherwise)])
    }
}

impl Scope<'_> {
    /// A test that is true if the search finished, having added its candidates.
    pub fn search(&mut self, asker: &Asker, search: &Search) -> Code {
        match search {
            Search::Nobody => boolean(true),
            Search::All => boolean(false),
            // Nobody has a key that is absent.
            Search::Probe(probe) => {
                unless_failing(self.unless_absent(boolean(true), |scope| scope.probe(asker, probe)), false)
            }
            Search::Union(parts) => all(parts.iter().map(|part| self.search(asker, part)).collect::<Vec<_>>()),
            Search::Race(parts) => {
                let attempt = |part| {
                    let probe = lambda("trial", |finder| self.search(&Asker { finder, ..asker.clone() }, part));
                    asker.finder.clone().method("attempt", [probe])
                };
                any(parts.iter().map(attempt).collect::<Vec<_>>())
            }
            Search::When(condition, then) => {
                let condition = self.unless_absent(boolean(false), |scope| scope.expr(condition));
                any([unless_failing(condition, true).negated(), self.search(asker, then)])
            }
        }
    }

    /// The index and the key, if a target's search is one question that cannot fail, to a hash index on attributes.
    pub fn single_key(&mut self, target: &Target) -> Option<Code> {
        let Search::Probe(probe @ Probe { each: None, repeats: false, .. }) = &target.search else { return None };
        let index = &self.generator.plan.kinds[target.kind].indexes.all[probe.index];
        if index.structure != Structure::Hash || !matches!(index.filed, Filed::Attributes(_)) {
            return None;
        }
        let parts =
            |scope: &mut Self| probe.equal.iter().map(|part| scope.expr(part).method(coding_of(index), [])).collect();
        // A key that can be absent leaves by this `return`, and so does not qualify.
        let key = self.unless_absent(returning(unit()), |scope| combined(None, parts(scope)));
        let name = atom(&self.generator.constants.indexes[&(target.kind, false, probe.index)]);
        (!key.can_leave()).then(|| tuple([name.borrow(), key]))
    }

    /// A number as a float. `unbox` takes the `Option` that an `any` gives.
    pub fn rank(&mut self, number: &Typed, unbox: impl FnOnce(&mut Self, Code) -> Code) -> Code {
        match (self.expr(number), &number.ty) {
            (float, Type::Float) => float,
            (int, Type::Int) => int.cast(quote!(f64)),
            (any, _) => unbox(self, any.method("rank", [])),
        }
    }

    /// A bound that is not a number fails, and so cannot use the index.
    fn bound(&mut self, bound: &Typed) -> Code {
        self.rank(bound, |scope, rank| scope.checked(call("known", [rank])))
    }

    fn interval(&mut self, limits: &[Limit]) -> Code {
        const MAX_LIMITS: usize = 8;
        let [lowest, highest] = ["f64::NEG_INFINITY", "f64::INFINITY"].map(word);
        let mut intervals: Vec<Code> = Vec::new();
        for limit in limits.iter().take(MAX_LIMITS) {
            let rank = self.bound(limit.bound());
            let (end, rank) = match limit {
                Limit::AtLeast(_) => (0, rank),
                Limit::Above(_) => (0, call("rank_above", [rank])),
                Limit::AtMost(_) => (1, rank),
                Limit::Below(_) => (1, call("rank_below", [rank])),
                Limit::Near(near) => {
                    intervals.push(call("ranks_near", [rank, self.bound(&near.radius)]));
                    continue;
                }
            };
            let is_open = |interval: &&mut Code| {
                matches!(interval.form, Form::Tuple) && matches!(interval.parts[end].form, Form::Word(_))
            };
            match intervals.last_mut().filter(is_open) {
                Some(open) => open.parts[end] = rank,
                None if end == 0 => intervals.push(tuple([rank, highest.clone()])),
                None => intervals.push(tuple([lowest.clone(), rank])),
            }
        }
        intervals.into_iter().reduce(|all, next| call("intersect", [all, next])).unwrap_or_else(|| word("UNBOUNDED"))
    }

    fn probe(&mut self, asker: &Asker, probe: &Probe) -> Code {
        let (generator, plan) = (self.generator, &self.generator.plan.kinds[asker.kind]);
        let index = &if asker.for_property { &plan.query_indexes } else { &plan.indexes }.all[probe.index];
        let (in_pool, is_radius) =
            ((index.home != Home::Kind).then_some(probe.index), index.structure == Structure::Radius);
        let mut codes: Vec<Code> =
            probe.equal.iter().map(|part| self.expr(part).method(coding_of(index), [])).collect();
        let axis = |limits: &Vec<Limit>| if is_radius { self.bound(limits[0].bound()) } else { self.interval(limits) };
        let mut axes: Vec<Code> = probe.limits.iter().map(axis).collect();
        let mut periods: Vec<Code> = Vec::new();
        if probe.limits.iter().any(|limits| limits[0].period().is_some()) {
            let period = |limits: &Vec<Limit>| limits[0].period().map_or(word("f64::INFINITY"), |it| self.bound(it));
            periods.extend(probe.limits.iter().map(period));
        }
        let mut each = probe
            .each
            .as_ref()
            .map(|(all, limits)| ((!limits.is_empty()).then(|| self.interval(limits)), self.elements(all, true).0));

        // What can fail does so before the index is asked, and what each element needs is evaluated once.
        let (mut body, is_repeated) = (Vec::new(), each.is_some());
        let parts =
            codes.iter_mut().chain(&mut axes).chain(&mut periods).chain(each.iter_mut().flat_map(|(wanted, _)| wanted));
        parts.filter(|part| is_repeated || part.can_leave()).for_each(|part| evaluate_first(part, &mut body));
        let (question, element, elements) = (Local::new("index"), Local::new("element"), Local::mutable("elements"));
        let asked = if in_pool.is_some() { asker.finder.clone() } else { question.get() };
        codes.extend(is_repeated.then(|| element.get().method(coding_of(index), [])));
        let mut ask = match combined(in_pool, codes) {
            code if axes.is_empty() => asked.clone().method("find", [code]),
            code if is_radius || index.structure == Structure::Space => {
                let periods = if periods.is_empty() { word("None") } else { some(slice(periods)) };
                let shape = if probe.is_round() { "find_in_ball" } else { "find_in_box" };
                let method = if is_radius { "find_reaching" } else { shape };
                asked.clone().method(method, [code, slice(axes), periods])
            }
            code => asked.clone().method("find_within", [code, slice(axes)]),
        };
        let mut failing = None;
        if let Some((wanted, mut iterator)) = each {
            let is_wanted =
                wanted.map_or(boolean(true), |wanted| call("rank_within", [element.get().method("rank", []), wanted]));
            failing = iterator.can_leave().then(|| std::mem::replace(&mut iterator, elements.get()));
            ask = iterator
                .method("all", [closure([element.pattern()], if_else(is_wanted, ask, asked.method("skip", [])))]);
        }
        if in_pool.is_none() {
            let method = match index.filed {
                Filed::Threads(_) => "ask_threads",
                Filed::Attributes(_) if plan.is_shared && !asker.for_property => "ask_shared",
                Filed::Attributes(_) => "ask",
            };
            let name = atom(&generator.constants.indexes[&(asker.kind, asker.for_property, probe.index)]);
            ask = asker.finder.clone().method(method, [name.borrow(), closure([question.pattern()], ask)]);
        }
        block(body, failing.into_iter().fold(ask, |ask, iterator| matching(iterator, [arm(elements.pattern(), ask)])))
    }
}
