//! Random processes in the forms that the paper does not have: delays, `do`, `let`, `if`, `spawn` and `exit`.

use super::expr::SORTS;
use super::expr::Sort::{self, *};
use super::process::Start;
use super::{Generator, Known, Scope, Source};

/// Which of them a program may use. With none, a seed draws no number for them.
#[derive(Clone, Copy, Default)]
pub struct Additions {
    /// `do`, `let`, `if`, comprehensions, and the built-in functions for space, collections and draws.
    pub any: bool,
    pub delays: bool,
    /// Also drawn float delays.
    pub rates: bool,
    pub now: bool,
    /// Also `exit`.
    pub births: bool,
    /// Also `heard`.
    pub one: bool,
    pub queries: bool,
    /// Expressions are short and mostly ints, and processes are deeper instead.
    pub terse: bool,
}

impl Additions {
    pub fn some(rng: &mut fastrand::Rng) -> Self {
        let mut chance = |percent| rng.u32(..100) < percent;
        let (terse, delays) = (chance(70), chance(60));
        let rates = delays && chance(30);
        let now = delays && !rates && chance(60);
        Self { any: true, delays, rates, now, births: chance(65), one: chance(50), queries: chance(55), terse }
    }
}

/// A kind that can be spawned and queried.
#[derive(Clone)]
pub struct Population {
    pub name: String,
    pub attributes: Vec<Known>,
    /// Its start has no query.
    pub blind: bool,
}

fn moment(text: &str, sort: Sort) -> Known {
    Known { text: text.into(), sort, source: Source::Moment, optional: false }
}

impl Generator {
    pub fn sometimes(&mut self, allowed: bool, percent: u32) -> bool {
        allowed && self.chance(percent)
    }

    pub fn sort(&mut self) -> Sort {
        self.pick(if self.additions.terse { &[Int, Int, Int, Bool, List(&Int)] } else { SORTS })
    }

    /// The scope with `now`.
    pub fn in_time(&self, scope: &Scope) -> Scope {
        let mut scope = scope.clone();
        scope.known.extend(self.additions.now.then(|| moment("now", Float)));
        scope
    }

    /// The scope of what is evaluated only as a step is taken.
    pub fn in_step(&self, scope: &Scope) -> Scope {
        Scope { draws: true, ..self.in_time(scope) }
    }

    pub fn added_process(&mut self, scope: &Scope, start: Start, reached: bool, depth: u32) -> Option<String> {
        let (Additions { delays, births, .. }, acts) = (self.additions, start != Start::Listening);
        let onwards = |this: &mut Self, scope: &Scope, depth| {
            if this.chance(30) {
                String::new()
            } else {
                format!(" . {}", this.process(scope, Start::Anyhow, true, depth))
            }
        };
        Some(match self.below(100) {
            0..30 if delays && (acts || !self.replicates) => {
                let (delay, start) = self.delay(scope, start);
                format!("{delay} {}", self.process(scope, start, false, depth))
            }
            30..40 if acts => {
                let (mut inner, note) = (Scope { receiving: false, ..scope.clone() }, self.note(&["len(got)"]));
                let mut with = self.lets(&mut inner, true);
                with.push(note);
                with.extend(self.update(&self.in_step(&inner)));
                let rest = if depth == 0 { String::new() } else { onwards(self, &inner, depth - 1) };
                format!("do [{}]{rest}", with.join(", "))
            }
            40..46 => {
                let mut inner = scope.clone();
                let mut update = self.lets(&mut inner, false);
                if update.is_empty() || self.chance(40) {
                    update.extend(self.update(&inner));
                }
                format!("[{}] {}", update.join(", "), self.process(&inner, start, false, depth))
            }
            46..62 if depth > 0 && (acts || reached) => {
                let deciding = if acts { self.in_step(scope) } else { scope.clone() };
                let arm = |this: &mut Self| {
                    let test = if this.chance(40) { "len(got) % 2 = 0".into() } else { this.expr(Bool, &deciding, 2) };
                    format!("if ({test}) {{ {} }}", this.process(scope, start, true, depth - 1))
                };
                let arms: Vec<String> = (0..self.pick(&[1, 1, 2])).map(|_| arm(self)).collect();
                let last = self.chance(75).then(|| format!("{{ {} }}", self.process(scope, start, true, depth - 1)));
                format!("({})", Vec::from_iter(arms.into_iter().chain(last)).join(" else "))
            }
            62..88 if births && acts => {
                let (mut inner, birth) = (scope.clone(), self.birth(scope)?);
                let mut with = self.lets(&mut inner, true);
                if self.chance(40) {
                    with.extend(self.update(&self.in_step(&inner)));
                }
                let with = if with.is_empty() { String::new() } else { format!(" with [{}]", with.join(", ")) };
                format!("{birth}{with}{}", onwards(self, &inner, depth))
            }
            88.. if births && start == Start::Anyhow => "exit".into(),
            _ => return None,
        })
    }

    /// A delay, perhaps between guards that come and go, and how what follows may begin.
    pub fn delay(&mut self, scope: &Scope, start: Start) -> (String, Start) {
        let flickers = ["", "", "", "", "<(len(got) % 2 = 0)> ", "<(len(got) != 1)> ", "<(len(got) > 0)> "];
        let (before, after) = (self.pick(&flickers), if self.chance(30) { self.pick(&flickers) } else { "" });
        if self.sometimes(self.additions.rates && start != Start::Listening, 50) {
            let computed = format!("abs({}) % 2", self.expr(Int, scope, 1));
            let rate = self.pick(&["1", "half", "0", "len(got)", "1 - len(got) % 2", &computed]).to_owned();
            return (format!("{before}rate({rate}) {after}"), Start::Sending);
        }
        let length = match self.below(100) {
            0..20 => {
                format!("abs({}) % 3", self.expr(Int, &self.in_step(&Scope { receiving: false, ..scope.clone() }), 2))
            }
            20..26 => "pick([1, 2])".into(),
            26..40 if self.additions.rates => self.pick(&["rand_exp(1)", "rand() + 0.5"]).into(),
            40 => "len(got) - 1".into(),
            _ => self.pick(&["1", "1", "1", "two", "3", "half", "1.5", "0", "len(got)"]).into(),
        };
        (format!("{before}after({length}) {after}"), start)
    }

    fn birth(&mut self, scope: &Scope) -> Option<String> {
        // The last is the spawner's own kind, which is often refused.
        let earlier = self.populations.len().checked_sub(usize::from(self.chance(85)))?;
        let allowed = self.populations[..earlier].iter().filter(|kind| kind.blind || !scope.receiving);
        let (kind, scope) = (self.rng.choice(Vec::from_iter(allowed))?.clone(), self.in_step(scope));
        let mut given = |known: &Known| {
            let name = known.text.trim_start_matches("this.");
            self.chance(35).then(|| format!("{name} = {}", self.convertible(known.sort, &scope, 1)))
        };
        let given: Vec<String> = kind.attributes.iter().filter_map(&mut given).collect();
        Some(format!("spawn {} {{ {} }}", kind.name, given.join(", ")))
    }

    /// An assignment that leaves these values, and the time, where the final state shows them.
    pub fn note(&mut self, values: &[&str]) -> String {
        let noted = values.iter().chain(self.additions.now.then_some(&"now"));
        format!("got := got + {{[{}{}]}}", self.fresh(""), String::from_iter(noted.map(|value| format!(", {value}"))))
    }

    /// Perhaps some `let`s for an update, whose variables are added to `scope`.
    pub fn lets(&mut self, scope: &mut Scope, in_step: bool) -> Vec<String> {
        let count = if self.additions.any { self.pick(&[0, 0, 0, 0, 0, 1, 1, 2]) } else { 0 };
        let one = |_| {
            let evaluating = if in_step { self.in_step(scope) } else { scope.clone() };
            self.binding(&evaluating, scope, 2)
        };
        (0..count).map(one).collect()
    }

    /// `let pattern = value`, whose variables are added to `after`.
    pub fn binding(&mut self, scope: &Scope, after: &mut Scope, depth: u32) -> String {
        let sort = self.sort();
        if self.chance(25) {
            let value = self.convertible(sort, scope, depth);
            return format!("let {}: {sort} = {value}", self.bind(sort, after));
        }
        let value = self.expr(sort, scope, depth);
        format!("let {} = {value}", self.pattern(sort, after))
    }

    pub fn pattern(&mut self, sort: Sort, after: &mut Scope) -> String {
        match sort {
            Pair(&a, &b) if self.chance(70) => format!("({}, {})", self.pattern(a, after), self.pattern(b, after)),
            _ if self.chance(8) => "_".into(),
            _ => self.bind(sort, after),
        }
    }

    /// The `with` of an output, less the assignments that any action may have.
    pub fn hearing(&mut self, scope: &mut Scope) -> Vec<String> {
        let mut noted = Vec::new();
        if self.sometimes(self.additions.one, 50) {
            noted.push("heard".to_owned());
        }
        if self.sometimes(self.additions.queries, 45) {
            let sort = self.pick(&[Int, Int, Bool, Float, List(&Int), Set(&Int)]);
            noted.extend(self.query(sort, &self.in_step(scope), 1));
        }
        let mut with = Vec::new();
        if self.sometimes(self.additions.one, 15) {
            with.push(format!("let {} = heard", self.bind(Int, scope)));
        }
        if !noted.is_empty() || self.additions.now {
            with.push(self.note(&Vec::from_iter(noted.iter().map(String::as_str))));
        }
        with
    }
}
