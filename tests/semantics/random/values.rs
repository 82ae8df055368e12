//! Random expressions in the forms that the paper does not have: blocks, comprehensions, queries, vectors and draws.

use super::expr::Sort::{self, *};
use super::{Generator, Known, Scope, Source};

pub const PLACE: Sort = Pair(&Float, &Float);
pub const CELL: Sort = Pair(&Int, &Int);

impl Generator {
    pub fn added_expr(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Option<String> {
        match self.below(100) {
            0..40 if self.additions.queries && scope.draws && !scope.receiving => self.query(sort, scope, depth),
            40..50 if scope.draws => self.drawn(sort, scope, depth),
            50..60 => {
                let mut inner = scope.clone();
                let (binding, other) = (self.binding(scope, &mut inner, depth), self.expr(sort, scope, 0));
                Some(format!("(if two > 1 {{ {binding}; {} }} else {{ {other} }})", self.expr(sort, &inner, depth)))
            }
            60..78 => {
                let mut inner = Scope { draws: false, ..scope.clone() };
                let clauses = self.clauses(&mut inner, depth);
                self.comprehension(sort, &clauses, &inner, true)
            }
            _ => self.library(sort, scope, depth),
        }
    }

    fn drawn(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Option<String> {
        let form = self.below(3);
        let mut of = |sort| self.expr(sort, scope, depth);
        Some(match (sort, form) {
            (Bool, 0) => format!("chance({} % 2)", of(Int)),
            (Bool, _) => "chance(half)".into(),
            (Int, 0) => format!("toss({})", of(Int)),
            (Int, 1) => "pick(odd)".into(),
            (List(&element), 0 | 1) => format!("shuffled([{}, {}])", of(element), of(element)),
            _ => format!("pick([{}, {}])", of(sort), of(sort)),
        })
    }

    /// One or two `for`s over collections, and perhaps a `where`. The variables are added to `scope`.
    fn clauses(&mut self, scope: &mut Scope, depth: u32) -> String {
        let (mut clauses, mut variables) = (String::new(), scope.only(|_| false));
        for _ in 0..self.pick(&[1, 1, 2]) {
            let (whole, element) = self.pick(&[
                (List(&Int), Int),
                (List(&Int), Int),
                (Set(&Float), Float),
                (Map(&Int, &Int), Int),
                (List(&Pair(&Int, &Name)), Pair(&Int, &Name)),
            ]);
            let all = self.expr(whole, &scope.with(&variables), depth);
            clauses += &format!(" for {} in ({all})", self.pattern(element, &mut variables));
        }
        if self.chance(50) {
            clauses += &format!(" where {}", self.test(&variables, scope, depth));
        }
        *scope = scope.with(&variables);
        clauses
    }

    /// A comprehension with these clauses, or a fold over one. Unless it is `ordered`, their order makes no difference.
    fn comprehension(&mut self, sort: Sort, clauses: &str, scope: &Scope, ordered: bool) -> Option<String> {
        let form = self.below(4);
        let mut of = |sort| self.expr(sort, scope, 1);
        Some(match (sort, form) {
            (List(&element), _) if ordered => format!("[{}{clauses}]", of(element)),
            (List(Int), _) => format!("sorted([{}{clauses}])", of(Int)),
            (Set(&element), _) if ordered || element == Int => format!("{{{}{clauses}}}", of(element)),
            (Map(&key, &value), _) if ordered => format!("{{{}: {}{clauses}}}", of(key), of(value)),
            (Int, 0) => format!("len([{}{clauses}])", of(Int)),
            (Int, 1) if scope.in_predicate => format!("max([{}{clauses}])", of(Int)),
            (Int, _) => format!("sum([{}{clauses}])", of(Int)),
            (Float, 0) if ordered && scope.in_predicate => format!("mean([{}{clauses}])", of(Int)),
            (Float, _) if ordered => format!("(sum([{} / 10{clauses}]) + 0.0)", of(Float)),
            (Pair(Int, Int), _) => format!("sum([(1, 0)] + [{}{clauses}])", of(sort)),
            (Bool, _) => format!("(1 in [{}{clauses}])", of(Int)),
            _ => return None,
        })
    }

    pub fn query(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Option<String> {
        if self.chance(12) {
            let (name, argument, mut inner) = (self.fresh("q"), self.expr(Int, scope, 0), Scope::default());
            let (parameter, body) = (self.bind(Int, &mut inner), self.query(sort, &inner, depth)?);
            self.items.push(format!("fn {name}({parameter}: int) -> {sort} = {body};"));
            return Some(format!("{name}({argument})"));
        }
        let (kind, variable) = (self.rng.choice(&self.populations)?.clone(), self.fresh("b"));
        let of_member = |known: &Known| Known {
            text: known.text.replace("this", &variable),
            source: Source::Other,
            ..known.clone()
        };
        let member = Scope { known: kind.attributes.iter().map(of_member).collect(), ..Scope::default() };
        let (own, test_depth) = (Scope { draws: false, ..scope.clone() }, self.below(3));
        let mut test = self.test(&member.testing(), &own.testing(), test_depth);
        match self.below(10) {
            0 => test = "tt".into(),
            1 => test = format!("len({variable}.got) > 0"),
            2..5 if own.known.iter().any(|known| known.source == Source::Own) => {
                test = format!("{variable} {} this && {test}", self.pick(&["!=", "!=", "="]));
            }
            5 if depth > 0 => test = format!("{test} && {}", self.query(Bool, &own.with(&member), depth - 1)?),
            6 => {
                let (other, kind) = (self.fresh("b"), &kind.name);
                let alike = format!("{other} != {variable} && len({other}.got) = len({variable}.got)");
                test = format!("{test} && (exists {other} in {kind} {{ {alike} }})");
            }
            7 if scope.draws && !self.replicates && self.chance(40) => test = format!("{test} && chance(half)"),
            _ => {}
        }
        let over = format!("{variable} in {}", kind.name);
        match sort {
            Int if self.chance(60) => Some(format!("(count {over} {{ {test} }})")),
            Bool if self.chance(85) => Some(format!("({} {over} {{ {test} }})", self.pick(&["forall", "exists"]))),
            // The order in which the copies of one step are made is not specified.
            _ => self.comprehension(sort, &format!(" for {over} where {test}"), &own.with(&member), !self.replicates),
        }
    }

    fn library(&mut self, sort: Sort, scope: &Scope, depth: u32) -> Option<String> {
        let (form, vector) = (self.below(6), self.pick(&[PLACE, CELL]));
        let (rounding, sign) = (self.pick(&["ceil", "round", "int"]), self.pick(&["+", "-"]));
        let mut of = |sort| self.expr(sort, scope, depth);
        Some(match (sort, form) {
            (Int, 0) => format!("{rounding}({})", of(Float)),
            (Int, 1) => format!("clamp({}, 0, 2)", of(Int)),
            (Int, 2) => format!("wrap({}, 3)", of(Int)),
            (Int, 3) => format!("dot({}, {})", of(CELL), of(CELL)),
            (Int, 4) => format!("last([0] + {})", of(List(&Int))),
            (Float, 0) => format!("norm({})", of(vector)),
            (Float, 1) => format!("dist({}, {})", of(vector), of(PLACE)),
            (Float, 2) => format!("dist({}, {}, 3)", of(vector), of(vector)),
            (Float, 3) => format!("mean([1] + {})", of(List(&Int))),
            (Float, 4) => format!("{}.0", of(PLACE)),
            (PLACE | CELL, 0 | 1) => format!("({} {sign} {})", of(sort), of(CELL)),
            (PLACE | CELL, 2) => format!("({} * {})", of(Int), of(sort)),
            (PLACE | CELL, 3) => format!("wrap(-{} / 2, 3)", of(sort)),
            (PLACE | CELL, 4) => format!("offset({}, {}, (3, 4))", of(sort), of(sort)),
            (Str, _) => format!("str({})", of(Int)),
            (List(Int), 0) => format!("keys({})", of(Map(&Int, &Int))),
            (List(Int), 1) => format!("values({})", of(Map(&Int, &Int))),
            (List(element @ (Int | Float)), 2) => format!("list({})", of(Set(element))),
            (List(Int | Float), 3) => format!("sorted({})", of(sort)),
            (List(_), _) => format!("reversed({})", of(sort)),
            (Set(element), _) => format!("set({})", of(List(element))),
            _ => return None,
        })
    }

    /// A test of distance, in a form that the planner has an index for.
    pub fn nearness(&mut self, key: &str, own_radius: Option<String>, others: &Scope) -> String {
        let (sort, below) = (self.pick(&[PLACE, CELL]), self.pick(&["<", "<="]));
        let (centre, radius) = (self.expr(sort, others, 0), self.pick(&["1", "1.5", "two", "half", "0"]));
        let size = self.pick(&["", "", ", 3", ", 4.0", ", (3, 2.5)"]);
        let radius = own_radius.as_deref().unwrap_or(radius);
        match self.below(5) {
            4 => format!("(abs({key}.0 - {centre}.0) {below} {radius} && abs({key}.1 - {centre}.1) <= {radius})"),
            0 => format!("dist({centre}, {key}{size}) {below} {radius}"),
            _ => format!("dist({key}, {centre}{size}) {below} {radius}"),
        }
    }
}
