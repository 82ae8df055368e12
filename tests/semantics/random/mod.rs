//! Seeded random programs over the whole calculus, and with [`Additions`] over the whole language.
//!
//! A program has a few kinds and several systems made of them, since compiling is what costs time.
//! Not every text passes the checker, and not every system is small; the caller picks.

mod additions;
mod crowds;
mod expr;
mod predicate;
mod process;
mod values;

pub use additions::Additions;

use additions::Population;
use expr::Sort::{self, *};
use expr::{PRELUDE, SORTS};
use process::Start;

#[rustfmt::skip]
const ATTRIBUTES: &[(&str, Sort)] = &[
    ("a", Int), ("b", Int), ("c", Int), ("x", Float), ("y", Float), ("on", Bool), ("role", Name), ("text", Str), ("misc", Any),
    ("pair", Pair(&Int, &Name)), ("xs", List(&Int)), ("fs", List(&Float)), ("s", Set(&Int)), ("marks", Set(&Float)),
    ("m", Map(&Int, &Int)), ("book", Map(&Name, &List(&Int))),
];

/// It shows in the attributes of a component that took a message.
pub const TOOK: &str = "took";

/// The small ones. Crowds come after them.
pub const SYSTEMS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Own,
    Other,
    Variable,
    /// `now`.
    Moment,
}

/// Something that an expression can name.
#[derive(Clone)]
struct Known {
    text: String,
    sort: Sort,
    source: Source,
    optional: bool,
}

#[derive(Clone, Default)]
struct Scope {
    known: Vec<Known>,
    in_predicate: bool,
    draws: bool,
    /// A receiver may be the one that evaluates, so there is no query.
    receiving: bool,
}

impl Scope {
    fn only(&self, keep: impl Fn(Source) -> bool) -> Self {
        Self { known: self.known.iter().filter(|known| keep(known.source)).cloned().collect(), ..*self }
    }

    fn with(&self, more: &Self) -> Self {
        Self { known: [&self.known[..], &more.known].concat(), ..*self }
    }

    fn testing(&self) -> Self {
        Self { known: self.known.clone(), in_predicate: true, draws: false, ..*self }
    }
}

#[derive(Clone)]
struct Kind {
    name: String,
    attributes: Vec<(&'static str, Sort)>,
    start: Start,
}

struct Generator {
    rng: fastrand::Rng,
    count: u32,
    items: Vec<String>,
    /// Those that the program uses.
    attributes: Vec<(&'static str, Sort)>,
    /// The tags and the sorts of its messages.
    signatures: Vec<(Option<&'static str>, Vec<Sort>)>,
    kinds: Vec<Kind>,
    scoped: bool,
    replicates: bool,
    /// In percent, how often an expression hides its type, and how often it has the wrong one.
    boxing: u32,
    slips: u32,
    additions: Additions,
    populations: Vec<Population>,
}

pub fn program(rng: &mut fastrand::Rng, additions: Additions) -> String {
    let mut generator = Generator {
        rng: rng.fork(),
        count: 0,
        items: vec![PRELUDE.to_owned()],
        attributes: rng.choose_multiple(ATTRIBUTES.iter().copied(), 5),
        signatures: Vec::new(),
        kinds: Vec::new(),
        scoped: rng.u32(..100) < 45,
        boxing: [2, 5, 25][rng.usize(..3)],
        slips: [0, 0, 3][rng.usize(..3)],
        replicates: rng.u32(..100) < 40,
        additions,
        populations: Vec::new(),
    };
    if additions.terse {
        (generator.boxing, generator.slips) = (1, 0);
        generator.attributes = vec![("a", Int), ("on", Bool)];
    } else if additions.any {
        generator.attributes.truncate(3);
    }
    generator.items();
    generator.items.join("\n")
}

impl Generator {
    fn below(&mut self, bound: u32) -> u32 {
        self.rng.u32(..bound)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.count += 1;
        format!("{prefix}{}", self.count)
    }

    fn bind(&mut self, sort: Sort, scope: &mut Scope) -> String {
        let text = self.fresh("v");
        scope.known.push(Known { text: text.clone(), sort, source: Source::Variable, optional: false });
        text
    }

    fn items(&mut self) {
        self.attributes.push(("id", Int));
        if self.scoped {
            self.attributes.extend([("ch", Name), ("ns", Set(&Name))]);
        }
        if self.additions.any {
            let place = self.pick(&[values::PLACE, values::CELL]);
            self.attributes.push(("pos", place));
            let coin = if self.chance(10) { "pick([1, 2])" } else { "2" };
            self.items.push(format!(
                "const coin = {coin};\nfn toss(n: int) -> int = if chance(half) {{ n }} else {{ coin }};"
            ));
        }
        let tags = if self.additions.terse { self.pick(&[1, 1, 2]) } else { self.pick(&[1, 2, 2, 3]) };
        for tag in ["t0", "t1", "t2"].into_iter().take(tags) {
            let mut sorts: Vec<Sort> = (0..self.below(3)).map(|_| self.sort()).collect();
            sorts.extend((self.scoped && self.chance(60)).then_some(Name));
            let tag = self.chance(70).then_some(tag);
            self.signatures.push((tag, sorts));
        }
        if self.additions.births {
            // Every other kind can spawn it.
            self.kind(Start::Anyhow, 0);
        }
        let mut starts = [Start::Sending, Start::Listening, Start::Anyhow];
        if self.sometimes(self.additions.any, 60) {
            // A kind spawns and queries those before it.
            starts.swap(0, 1);
        }
        for start in starts.into_iter().take(self.pick(&[2, 3])) {
            self.kind(start, 2 + u32::from(self.additions.terse));
        }
        for (name, _) in self.attributes.clone() {
            if !self.kinds.iter().any(|kind| kind.attributes.iter().any(|(held, _)| *held == name)) {
                self.items.push(format!("attribute {name}: any;"));
            }
        }
        for number in 0..SYSTEMS {
            let system = self.group(&Scope::default(), &[Start::Sending, Start::Listening], number == 0, 2);
            let earlier = if number == SYSTEMS - 1 && self.chance(30) { " || S1" } else { "" };
            self.items.push(format!("system S{number} = {system}{earlier};"));
        }
        if self.additions.any {
            self.crowds();
        }
    }

    /// The fields of a kind that holds `attributes`, and what its process can name.
    fn fields(&mut self, attributes: &[(&'static str, Sort)], outer: &Scope) -> (Vec<String>, Scope) {
        let (mut fields, mut scope) = (vec!["got: set<any> = {}".to_owned()], outer.clone());
        for &(name, sort) in attributes {
            let (form, value) = (self.below(100), self.expr(sort, &scope, 0));
            fields.push(match form {
                0..12 => format!("{name}?: {sort}"),
                12..20 => format!("{name}: any = {value}"),
                20..45 if sort != Any => format!("{name} = {value}"),
                _ => format!("{name}: {sort} = {value}"),
            });
            scope.known.push(Known { text: format!("this.{name}"), sort, source: Source::Own, optional: form < 12 });
        }
        (fields, scope)
    }

    /// Most of the program's attributes, a few of them with another sort.
    fn some_attributes(&mut self) -> Vec<(&'static str, Sort)> {
        let all = self.attributes.clone();
        let held = |(name, sort)| match self.below(100) {
            0..12 => None,
            12..20 if sort == Int => Some((name, Float)),
            20..22 => Some((name, self.pick(SORTS))),
            _ => Some((name, sort)),
        };
        all.into_iter().filter_map(held).collect()
    }

    fn kind(&mut self, start: Start, depth: u32) {
        let (name, attributes) = (self.fresh("K"), self.some_attributes());
        let (mut fields, mut scope) = self.fields(&attributes, &Scope::default());
        if self.additions.any {
            let blind = start == Start::Listening || depth == 0 || self.chance(40);
            self.populations.push(Population { name: name.clone(), attributes: scope.known.clone(), blind });
            scope.receiving = blind;
            if self.sometimes(start != Start::Listening, 40) {
                fields
                    .push(format!("first = {}", self.added_expr(Int, &self.in_step(&scope), 1).unwrap_or("0".into())));
            }
        }
        let mut process = self.process(&scope, start, true, depth);
        if (start == Start::Listening || self.additions.any) && self.chance(15) {
            // More threads than are kept inline.
            process += &" | <ff> ()@ff".repeat(8);
        }
        self.items.push(format!("component {name} {{ {} }} : {process};", fields.join(", ")));
        self.kinds.push(Kind { name, attributes: attributes.clone(), start });
        if self.chance(10) {
            // The same process at other types.
            let (name, (fields, _)) = (self.fresh("K"), self.fields(&attributes, &Scope::default()));
            self.items.push(format!("component {name} {{ {} }} : {process};", fields.join(", ")));
            self.kinds.push(Kind { name, attributes, start });
        }
    }

    /// Parts in parallel, which start in these ways.
    fn group(&mut self, scope: &Scope, starts: &[Start], anonymous: bool, depth: u32) -> String {
        let mut starts = starts.to_vec();
        if self.chance(50) {
            starts.push(if starts.contains(&Start::Sending) { Start::Anyhow } else { Start::Listening });
        }
        let mut scope = scope.clone();
        let name = (self.scoped && self.chance(50)).then(|| self.bind(Name, &mut scope));
        let mut parts: Vec<String> =
            starts.into_iter().map(|start| self.part(&scope, start, anonymous, depth)).collect();
        self.rng.shuffle(&mut parts);
        format!("{}({})", name.map_or(String::new(), |name| format!("new {name} in ")), parts.join("\n    || "))
    }

    fn part(&mut self, scope: &Scope, start: Start, anonymous: bool, depth: u32) -> String {
        let mut inner = scope.clone();
        match if depth == 0 { 99 } else { self.below(100) } {
            0..30 if self.scoped => {
                let (name, starts) = (self.bind(Name, &mut inner), [start, Start::Listening]);
                let len = self.pick(&[1, 2]);
                format!("new {name} in {}", self.group(&inner, &starts[..len], anonymous, depth - 1))
            }
            30..60 if self.replicates && (start == Start::Listening || self.sometimes(!self.additions.any, 20)) => {
                let body = if self.chance(30) {
                    self.group(scope, &[start], anonymous, depth - 1)
                } else {
                    self.part(scope, start, anonymous, depth - 1)
                };
                format!("!{body}")
            }
            60..85 if start == Start::Listening || self.chance(20) => {
                let outer = scope.known.last().filter(|known| known.sort == Int);
                let dependent = format!("0..{}", outer.map_or("2", |known| &known.text));
                let (variable, domain) =
                    (self.bind(Int, &mut inner), self.pick(&["0..2", "0..3", "odd", "[1, 1]", "-1..4", &dependent]));
                let domain = if self.sometimes(self.additions.any, 20) { "0..coin" } else { domain };
                let domain =
                    if self.sometimes(self.additions.any && !self.replicates, 5) { "shuffled(odd)" } else { domain };
                format!("for {variable} in {domain} {{ {} }}", self.part(&inner, start, anonymous, depth - 1))
            }
            _ if anonymous && self.chance(20) => {
                let attributes = self.some_attributes();
                let (fields, inner) = self.fields(&attributes, scope);
                format!("({{ {} }} : {})", fields.join(", "), self.process(&inner, start, true, 1))
            }
            _ => {
                let fitting: Vec<Kind> = self.kinds.iter().filter(|kind| kind.start == start).cloned().collect();
                let kind = if fitting.is_empty() { self.pick(&self.kinds.clone()) } else { self.pick(&fitting) };
                let mut given = |&(name, sort): &(&str, Sort)| {
                    self.chance(65).then(|| format!("{name} = {}", self.expr(sort, scope, 0)))
                };
                format!(
                    "{} {{ {} }}",
                    kind.name,
                    kind.attributes.iter().filter_map(&mut given).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}
