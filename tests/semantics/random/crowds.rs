//! Systems with so many components that queries use their indexes, and `@one` tries receivers at random.

use super::additions::Population;
use super::expr::Sort::{self, *};
use super::process::Start;
use super::values::CELL;
use super::{Generator, Known, Scope, Source};

impl Generator {
    pub fn crowds(&mut self) {
        let size = if self.sometimes(self.additions.one, 30) { 18 } else { 9 };
        self.items.push(format!("param crowd = {size};"));
        let mut parts = Vec::new();
        for kind in self.kinds.clone() {
            let many = if kind.start == Start::Listening { "crowd" } else { "crowd / 4" };
            parts.push(self.spread(&kind.name, &kind.attributes, many));
            if self.sometimes(self.replicates && kind.start == Start::Listening, 50) {
                parts.push(format!("!{} {{}}", kind.name));
            }
        }
        self.items.push(format!("system Crowd = {};", parts.join(" || ")));
        if self.additions.queries {
            self.census();
        }
    }

    /// One component queries the others, which change, leave and are born in between.
    fn census(&mut self) {
        let attributes = self.some_attributes();
        let (fields, scope) = self.fields(&attributes, &Scope { receiving: true, ..Scope::default() });
        let (changes, test) = (self.update(&scope).join(", "), self.expr(Bool, &scope, 1));
        let fate = match self.additions.births {
            true => {
                format!("if n = 2 && ({test}) {{ exit }} else if n = 3 {{ spawn Member {{}} . Live }} else {{ Live }}")
            }
            false => "Live".to_owned(),
        };
        self.items.push(format!("process Live = (tt)(n: int) with [{changes}] . {fate};"));
        self.items.push(format!("component Member {{ {} }} : Live;", fields.join(", ")));
        self.populations = vec![Population { name: "Member".into(), attributes: scope.known, blind: true }];

        let (fields, mut scope) = self.fields(&attributes, &Scope::default());
        scope.known.push(Known { text: "left".into(), sort: Int, source: Source::Variable, optional: false });
        let sorts = [Int, Int, Bool, Float, List(&Int)];
        let mut queries = Vec::from_iter(sorts.into_iter().filter_map(|sort| self.query(sort, &scope, 1)));
        if attributes.iter().any(|(name, _)| *name == "pos") {
            let radius = (attributes.contains(&("id", Int)) && self.chance(30)).then(|| "other.id".to_owned());
            queries.push(format!("count other in Member {{ {} }}", self.nearness("other.pos", radius, &scope)));
        }
        if attributes.contains(&("pos", CELL)) {
            // An index can count those in a box of ints.
            let across = if self.additions.births { "offset(other.pos.0, left, 4)" } else { "other.pos.0 - left" };
            queries.push(format!("count other in Member {{ abs({across}) <= 1 && other.pos.1 in 1 - left..left }}"));
        }
        let (address, changes) = (self.address(&scope), self.update(&scope).join(", "));
        let with = format!("got := got + {{[left, {}]}}, {changes}", queries.join(", "));
        self.items.push(format!("process Ask(left) = <(left > 0)> (left)@({address}) with [{with}] . Ask(left - 1);"));
        self.items.push(format!("component Taker {{ {} }} : Ask(4);", fields.join(", ")));
        let copies = if self.sometimes(self.replicates, 50) { " || !Member {}" } else { "" };
        let members = self.spread("Member", &attributes, "crowd");
        self.items.push(format!("system Census = {members} || Taker {{}}{copies};"));
    }

    /// Components whose values differ, and lie round those that the program compares them with.
    fn spread(&mut self, kind: &str, attributes: &[(&str, Sort)], many: &str) -> String {
        let given = attributes.iter().map(|&(name, sort)| format!("{name} = {}", self.varying(sort)));
        format!("for i in 0..{many} {{ {kind} {{ {} }} }}", Vec::from_iter(given).join(", "))
    }

    fn varying(&mut self, sort: Sort) -> String {
        let (factor, range) = (self.pick(&[1, 2, 3, 4]), self.pick(&[5, 7, 11]));
        match sort {
            Int | Any => format!("(i * {factor} % {range} - 1)"),
            Float => format!("(i * {factor} % {range} * half - 1)"),
            Bool => format!("(i % {range} = 1)"),
            Name => format!("[n0, n1, t0, t1][i * {factor} % 4]"),
            Str => format!("[\"\", \"a\", \"b\"][i * {factor} % 3]"),
            Pair(&a, &b) => format!("({}, {})", self.varying(a), self.varying(b)),
            List(&element) => format!("[{}, {}]", self.varying(element), self.varying(element)),
            Set(&element) => format!("{{{}, {}}}", self.varying(element), self.varying(element)),
            Map(&key, &value) => format!("{{{}: {}}}", self.varying(key), self.varying(value)),
        }
    }
}
