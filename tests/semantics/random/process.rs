//! Random processes.

use super::expr::Sort::{self, *};
use super::{Generator, Known, Scope, Source, TOOK};

/// How a process may begin.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Anyhow,
    Sending,
    /// With inputs only, so that a `!` around it comes to rest.
    Listening,
}

impl Generator {
    /// `reached` says that an action comes just before, so a call's arguments may read attributes.
    pub fn process(&mut self, scope: &Scope, start: Start, reached: bool, depth: u32) -> String {
        if self.sometimes(self.additions.any, 55)
            && let Some(added) = self.added_process(scope, start, reached, depth)
        {
            return added;
        }
        let form = if depth == 0 { self.below(20) + 50 } else { self.below(100) };
        let mut part = |reached| self.process(scope, start, reached, depth - 1);
        match form {
            0..15 => format!("({} + {})", part(false), part(false)),
            15..30 => format!("({} | {})", part(reached), part(reached)),
            30..50 => self.call(scope, start, reached, depth - 1),
            50..53 => {
                let (test, rest) = (self.guard(scope), self.process(scope, start, false, depth));
                format!("<({test})> {rest}")
            }
            53..56 => format!("[{}] {}", self.update(scope).join(", "), self.process(scope, start, false, depth)),
            56 if start != Start::Listening && reached => {
                let mut inner = Scope { receiving: false, ..scope.clone() };
                let mut update = self.lets(&mut inner, true);
                update.extend(self.update(&self.in_step(&inner)));
                format!("[{}] {}", update.join(", "), self.action(&inner, Start::Sending).0)
            }
            _ => {
                let (action, inner) = self.action(scope, start);
                if depth == 0 || self.chance(25) {
                    return action;
                }
                format!("{action} . {}", self.process(&inner, Start::Anyhow, true, depth - 1))
            }
        }
    }

    fn guard(&mut self, scope: &Scope) -> String {
        let scope = scope.testing();
        let test = self.test(&scope.only(|source| source == Source::Own), &scope, 1);
        if self.chance(30) { format!("{test} || len(got) > 0") } else { test }
    }

    fn arguments(&mut self, sorts: &[Sort], scope: &Scope, reached: bool) -> String {
        let scope = scope.only(|source| reached || source != Source::Own);
        let scope = if self.sometimes(self.additions.any && reached && !self.replicates, 30) {
            self.in_step(&scope)
        } else {
            scope
        };
        sorts.iter().map(|&sort| format!(", {}", self.expr(sort, &scope, 1))).collect()
    }

    /// Defines a process, and calls it. Its first parameter counts down, if it is used.
    fn call(&mut self, scope: &Scope, start: Start, reached: bool, depth: u32) -> String {
        let sorts: Vec<Sort> = (0..self.below(3)).map(|_| self.sort()).collect();
        let (name, mut inner) = (self.fresh("P"), scope.only(|source| source == Source::Own));
        let params: String = sorts.iter().map(|&sort| format!(", {}", self.binder(sort, &mut inner, 25))).collect();
        let body = match self.below(10) {
            0..2 => self.process(&inner, start, false, depth),
            form => {
                let serves = form < 7 && start != Start::Sending;
                let (mut delay, mut first) = (String::new(), if serves { Start::Listening } else { start });
                if self.sometimes(self.additions.delays && (start != Start::Listening || !self.replicates), 35) {
                    (delay, first) = self.delay(&inner, first);
                }
                let (action, after) = self.action(&inner, first);
                let action = delay + &action;
                let same: String = inner
                    .only(|source| source == Source::Variable)
                    .known
                    .iter()
                    .map(|known| format!(", {}", known.text))
                    .collect();
                let args = if self.chance(50) { same } else { self.arguments(&sorts, &after, true) };
                let (guard, again) = if serves {
                    ("", format!("{name}(left{args})"))
                } else {
                    ("<(left > 0)> ", format!("{name}(left - 1{args})"))
                };
                match self.below(6) {
                    0 | 1 => format!("{guard}{action} . ({again} | {})", self.process(&after, Start::Anyhow, true, 0)),
                    2 => format!("{guard}{action} . {again} + {}", self.process(&inner, start, false, depth.min(1))),
                    _ => format!("{guard}{action} . {again}"),
                }
            }
        };
        self.items.push(format!("process {name}(left{params}) = {body};"));
        format!("{name}({}{})", self.pick(&[1, 2, 2]), self.arguments(&sorts, scope, reached))
    }

    fn binder(&mut self, sort: Sort, scope: &mut Scope, annotated: u32) -> String {
        let name = self.bind(sort, scope);
        if self.chance(annotated) { format!("{name}: {sort}") } else { name }
    }

    /// The action with its `with`, and what can be named after it.
    fn action(&mut self, scope: &Scope, start: Start) -> (String, Scope) {
        let signature = self.below(self.signatures.len() as u32) as usize;
        let (tag, sorts) = self.signatures[signature].clone();
        let (mut inner, mut parts) = (scope.clone(), Vec::new());
        let sends = start == Start::Sending || (start == Start::Anyhow && self.chance(55));
        let (action, mut with) = if sends {
            inner.receiving = false;
            parts.extend(tag.map(str::to_owned));
            for sort in sorts {
                // Now and then a value of another sort, so that binders become `any`.
                let sort = if self.chance(3 + 5 * self.slips) { Any } else { sort };
                parts.push(self.expr(sort, &self.in_step(&inner), 1));
            }
            let one = if self.sometimes(self.additions.one, 45) { "one" } else { "" };
            let address = self.address(&self.in_time(scope));
            (format!("({})@{one}({address})", parts.join(", ")), self.hearing(&mut inner))
        } else {
            let mut binders = scope.only(|_| false);
            let tagged = tag.map(|tag| (self.fresh("v"), tag));
            parts.extend(tagged.iter().map(|(variable, _)| variable.clone()));
            parts.extend(sorts.into_iter().map(|sort| self.binder(sort, &mut binders, 25)));
            let tag = tagged.map(|(variable, tag)| format!("{variable} = {tag}"));
            let tests: Vec<String> = tag.into_iter().chain(self.filter(&binders, &self.in_time(scope))).collect();
            let predicate = if tests.is_empty() { "tt".to_owned() } else { tests.join(" && ") };
            // What each input took stays in `got`, where the final state shows it.
            let noted: Vec<&str> = [TOOK].into_iter().chain(binders.known.iter().map(|known| &*known.text)).collect();
            inner = Scope { receiving: true, ..scope.with(&binders) };
            (format!("({predicate})({})", parts.join(", ")), vec![self.note(&noted)])
        };
        with.extend(self.lets(&mut inner, true));
        if self.chance(45) {
            with.extend(self.update(&self.in_step(&inner)));
        }
        (if with.is_empty() { action } else { format!("{action} with [{}]", with.join(", ")) }, inner)
    }

    pub fn address(&mut self, scope: &Scope) -> String {
        let (receiver, sender) = (self.strangers(""), scope.testing());
        let depth = self.below(3);
        match self.below(20) {
            9..16 if self.additions.terse => "tt".into(),
            0..3 => "tt".into(),
            3 => "ff".into(),
            4..9 if self.scoped => {
                let names = Scope {
                    known: sender.known.iter().filter(|known| known.sort == Name).cloned().collect(),
                    ..sender.clone()
                };
                let (name, other) = (self.expr(Name, &names, 0), self.expr(Name, &names, 0));
                let forms = [
                    format!("ch = {name}"),
                    format!("ch != {name}"),
                    format!("{name} = {name}"),
                    format!("{name} in ns"),
                    format!("!({name} = {other})"),
                    format!("ch in {{{name}, {other}}}"),
                    format!("{name} != {other}"),
                ];
                let (private, rest) = (self.pick(&forms), self.test(&receiver, &sender, 0));
                self.pick(&[format!("{private} || {rest}"), format!("{private} && {rest}"), private.clone(), private])
            }
            _ => self.test(&receiver, &sender, depth),
        }
    }

    fn filter(&mut self, binders: &Scope, scope: &Scope) -> Option<String> {
        let (own, depth) = (scope.testing(), self.below(2));
        Some(match self.below(if self.additions.terse { 25 } else { 10 }) {
            0..3 => self.test(&binders.testing(), &own, depth),
            3 => self.test(&own, &binders.testing(), depth),
            4 => self.test(&self.strangers("sender."), &own.with(binders), depth),
            _ => return None,
        })
    }

    /// The attributes of some other component.
    fn strangers(&self, prefix: &str) -> Scope {
        let known = |&(name, sort): &(&str, Sort)| Known {
            text: format!("{prefix}{name}"),
            sort,
            source: Source::Other,
            optional: true,
        };
        Scope { known: self.attributes.iter().map(known).collect(), ..Scope::default() }.testing()
    }

    pub fn update(&mut self, scope: &Scope) -> Vec<String> {
        let mut targets = scope.only(|source| source == Source::Own).known;
        self.rng.shuffle(&mut targets);
        targets.truncate(self.pick(&[1, 1, 2, 3]));
        let assignment =
            |Known { text, sort, optional, .. }: Known| match (sort, if optional { 9 } else { self.below(6) }) {
                (Map(_, List(_)), 0) if self.chance(30) => format!("{text}[n0][0] := {}", self.expr(Int, scope, 1)),
                (Map(&key, &value), 0..3) => {
                    format!("{text}[{}] := {}", self.expr(key, scope, 0), self.expr(value, scope, 1))
                }
                (List(&element), 0) => format!("{text}[0] := {}", self.convertible(element, scope, 1)),
                (List(_) | Set(_) | Map(..) | Int | Float, 1..4) => {
                    format!("{text} := {text} {} {}", self.pick(&["+", "+", "-"]), self.expr(sort, scope, 1))
                }
                _ => format!("{text} := {}", self.convertible(sort, scope, 2)),
            };
        targets.into_iter().map(assignment).collect()
    }
}
