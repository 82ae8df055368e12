//! Random expressions of a given sort.

use super::{Generator, Scope};
use Sort::*;

/// What a value is at run time. Its static type may still be `any`.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Int,
    Float,
    Bool,
    Name,
    Str,
    Pair(&'static Sort, &'static Sort),
    List(&'static Sort),
    Set(&'static Sort),
    Map(&'static Sort, &'static Sort),
    /// Any of the others.
    Any,
}

#[rustfmt::skip]
pub const SORTS: &[Sort] = &[
    Int, Int, Int, Int, Float, Float, Bool, Name, Name, Name, Str, Any, Pair(&Int, &Name), Pair(&Float, &Str), List(&Int),
    List(&Float), List(&Any), Set(&Int), Set(&Name), Set(&Float), Map(&Int, &Int), Map(&Name, &List(&Int)), Map(&Str, &Any),
];

/// What every program starts with. `boxed` hides a value's type from the compiler.
pub const PRELUDE: &str = "names n0, n1, t0, t1, t2, took;
const two = 2;
param half = 0.5;
const odd = {1, 3};
fn boxed(value: any) -> any = value;
fn halve(value: float) -> float = value * half;
fn triangle(n: int) -> int = if n <= 0 || n > 5 { 0 } else { n + triangle(n - 1) };
fn first(all: list<int>) -> int = all[0];
fn doubled(all: list<int>, done: list<int>) -> list<int> =
    if len(all) = 0 { done } else { doubled(tail(all), done + [two * head(all)]) };
";

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Int => write!(f, "int"),
            Float => write!(f, "float"),
            Bool => write!(f, "bool"),
            Name => write!(f, "name"),
            Str => write!(f, "str"),
            Pair(a, b) => write!(f, "({a}, {b})"),
            List(element) => write!(f, "list<{element}>"),
            Set(element) => write!(f, "set<{element}>"),
            Map(key, value) => write!(f, "map<{key}, {value}>"),
            Any => write!(f, "any"),
        }
    }
}

impl Sort {
    /// The sort as a part of another.
    pub fn part(self) -> &'static Self {
        SORTS.iter().find(|&&known| known == self).unwrap_or(&Any)
    }

    /// The order of the names that `new` makes is not specified, so nothing may depend on it.
    pub fn is_ordered(self) -> bool {
        matches!(self, Int | Float | Bool | Str | List(Int | Float) | Pair(Float, Str))
    }
}

impl Generator {
    pub fn expr(&mut self, sort: Sort, scope: &Scope, depth: u32) -> String {
        let depth = if self.sometimes(self.additions.terse, 70) { 0 } else { depth };
        if sort == Any {
            let known = self.identifier(Any, scope).filter(|_| self.chance(50));
            let sort = self.pick(SORTS);
            return known.unwrap_or_else(|| self.expr(sort, scope, depth));
        }
        if self.sometimes(self.additions.any && depth > 0, 25)
            && let Some(added) = self.added_expr(sort, scope, depth - 1)
        {
            return added;
        }
        match self.below(100) {
            _ if self.chance(self.boxing) => format!("boxed({})", self.expr(sort, scope, depth)),
            _ if scope.in_predicate && self.chance(self.slips) => self.expr(Any, scope, depth),
            _ if depth == 0 => self.leaf(sort, scope),
            0..35 => self.leaf(sort, scope),
            35..50 => self.extracted(sort, scope, depth - 1),
            _ => self.computed(sort, scope, depth - 1),
        }
    }

    /// The same, or ints where `sort` has floats, for a place whose declared type converts them.
    pub fn convertible(&mut self, sort: Sort, scope: &Scope, depth: u32) -> String {
        match sort {
            Float if self.chance(25) => self.expr(Int, scope, depth),
            List(Float) if self.chance(25) => self.expr(List(&Int), scope, depth),
            Set(Float) if self.chance(25) => self.expr(Set(&Int), scope, depth),
            _ => self.expr(sort, scope, depth),
        }
    }

    fn identifier(&mut self, sort: Sort, scope: &Scope) -> Option<String> {
        let unset = scope.in_predicate || self.chance(1);
        let usable = scope.known.iter().filter(|known| known.sort == sort && (unset || !known.optional));
        self.rng.choice(usable.collect::<Vec<_>>()).map(|known| known.text.clone())
    }

    fn leaf(&mut self, sort: Sort, scope: &Scope) -> String {
        let known = self.identifier(sort, scope).filter(|_| self.chance(70));
        known.unwrap_or_else(|| self.literal(sort, scope, 0))
    }

    fn literal(&mut self, sort: Sort, scope: &Scope, depth: u32) -> String {
        let len = self.pick(&[0, 1, 1, 2, 2, 2, 3, 3]);
        let mut parts = |sort: Sort| (0..len).map(|_| self.expr(sort, scope, depth)).collect::<Vec<_>>();
        match sort {
            List(&element) => format!("[{}]", parts(element).join(", ")),
            Set(&element) => format!("{{{}}}", parts(element).join(", ")),
            Map(&key, &value) => {
                let entries = parts(key).into_iter().zip(parts(value)).map(|(key, value)| format!("{key}: {value}"));
                format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Pair(&a, &b) => format!("({}, {})", self.expr(a, scope, depth), self.expr(b, scope, depth)),
            Int | Any => self.pick(&["0", "0", "1", "1", "1", "2", "two", "3", "-1"]).into(),
            Float => self.pick(&["0.0", "half", "1.0", "1.0", "1.5", "2.0", "-1.0"]).into(),
            Bool => self.pick(&["tt", "tt", "ff"]).into(),
            Name => self.pick(&["n0", "n1"]).into(),
            Str => self.pick(&["\"\"", "\"a\"", "\"é\\\"\""]).into(),
        }
    }

    /// A value taken out of a greater one. Outside a predicate it is mostly sure to be there.
    fn extracted(&mut self, sort: Sort, scope: &Scope, depth: u32) -> String {
        let (part, other) = (sort.part(), self.expr(sort, scope, 0));
        let careless = scope.in_predicate || self.chance(3);
        let unless = |test: String, value: String| {
            if careless { value } else { format!("(if {test} {{ {value} }} else {{ {other} }})") }
        };
        match self.below(6) {
            0 if *part == sort => {
                let (all, at) = (self.expr(List(part), scope, depth), self.expr(Int, scope, 0));
                unless(format!("{at} in 0..len({all})"), format!("{all}[{at}]"))
            }
            1 if *part == sort => {
                let key = self.pick(&[&Int, &Name]);
                let (all, key) = (self.expr(Map(key, part), scope, depth), self.expr(*key, scope, 0));
                unless(format!("{key} in {all}"), format!("{all}[{key}]"))
            }
            2 if sort.is_ordered() => {
                let whole = self.pick(&[List(part), Set(part)]);
                let (all, function) = (self.expr(whole, scope, depth), self.pick(&["head", "min", "max"]));
                unless(format!("len({all}) > 0"), format!("{function}({all})"))
            }
            3 if matches!(sort, List(_) | Set(Int | Float)) => {
                let all = self.expr(sort, scope, depth);
                unless(format!("len({all}) != 0"), format!("tail({all})"))
            }
            3 if sort.is_ordered() => {
                format!("{}({}, {other})", self.pick(&["min", "max"]), self.expr(sort, scope, depth))
            }
            4 if matches!(sort, Int | Name) => {
                format!("{}.{}", self.expr(Pair(&Int, &Name), scope, depth), u8::from(sort == Name))
            }
            4 if matches!(sort, Float | Str) => {
                format!("{}.{}", self.expr(Pair(&Float, &Str), scope, depth), u8::from(sort == Str))
            }
            _ => format!(
                "(if {} {{ {} }} else {{ {other} }})",
                self.test(scope, scope, depth),
                self.expr(sort, scope, depth)
            ),
        }
    }

    fn computed(&mut self, sort: Sort, scope: &Scope, depth: u32) -> String {
        let (form, number) = (self.below(12), self.pick(&[Int, Float]));
        let operator = self.pick(&["+", "+", "-", "-", "*"]);
        let (divide, function) = (self.pick(&["/", "%"]), self.pick(&["sin", "cos", "float", "halve"]));
        let collection = self.pick(&[List(&Int), Set(&Int), Map(&Int, &Int)]);
        let sized = self.pick(&[collection, Str, Set(&Name), List(&Any)]);
        let (draws, risky) = (scope.draws && self.chance(30), self.chance(3));
        let mut of = |sort| self.expr(sort, scope, depth);
        match (sort, form) {
            (Int, 0) if risky => format!("({} {divide} {})", of(Int), of(Int)),
            (Int, 0) => format!("({} {divide} (abs({}) + 1))", of(Int), of(Int)),
            (Int, 1) => format!("({} {divide} 2)", of(Int)),
            (Int, 2) => format!("len({})", of(sized)),
            (Int, 3) => format!("floor({})", of(number)),
            (Int, 4) => format!("sum({})", of(collection)),
            (Int, 5) => format!("triangle({})", of(Int)),
            (Int, 6) if scope.in_predicate => format!("first({})", of(List(&Int))),
            (Int, 6) if draws => "rand_int(0, 2)".into(),
            (Int, 7) => self.quantified("count", scope, depth),
            (Int, 8) if risky => format!("({} + 9223372036854775806)", of(Int)),
            (Int | Float, 8) => format!("abs({})", of(sort)),
            (Int | Float, 9) => format!("(-{})", of(sort)),
            (Float, 0) => format!("({} {divide} 2.0)", of(number)),
            (Float, 1) => format!("sqrt({}({}))", if risky { "" } else { "abs" }, of(number)),
            (Float, 2 | 3) => format!("{function}({})", of(number)),
            (Float, 4) => format!("atan2({}, {})", of(number), of(Float)),
            (Float, 5) => format!("(sum({}) + 0.0)", of(List(&Float))),
            (Float, 6) => format!("float(max({}, {}))", of(Int), of(Float)),
            (Float, _) => format!("({} {operator} {})", of(number), of(Float)),
            (Int, _) => format!("({} {operator} {})", of(Int), of(Int)),
            (Bool, _) => format!("({})", self.test(scope, scope, depth)),
            (Str, _) | (List(_) | Set(_) | Map(..), 0..4) => format!("({} + {})", of(sort), of(sort)),
            (List(element) | Set(element) | Map(element, _), 4) => format!("({} - {})", of(sort), of(Set(element))),
            (List(_) | Set(_) | Map(..), 5) => format!("({} - {})", of(sort), of(sort)),
            (List(Int), 6) => format!("({} % 2..{} % 4)", of(Int), of(Int)),
            (List(Int), 7) => format!("doubled({}, [])", of(sort)),
            (Set(Int), 6) => "odd".into(),
            _ => self.literal(sort, scope, depth),
        }
    }

    pub fn quantified(&mut self, quantifier: &str, scope: &Scope, depth: u32) -> String {
        let (whole, element) = self.pick(&[
            (List(&Int), Int),
            (Set(&Int), Int),
            (Set(&Name), Name),
            (Map(&Int, &Int), Int),
            (List(&Any), Any),
        ]);
        let (all, mut inner) = (self.expr(whole, scope, depth), scope.only(|_| false));
        let variable = self.bind(element, &mut inner);
        let body = self.test(&inner, scope, depth);
        format!("({quantifier} {variable} in ({all}) {{ {body} }})")
    }
}
