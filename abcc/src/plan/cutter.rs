//! Turns the condition of a query into a predicate on its component, with sender's parts for what is known outside.

use super::Plan;
use super::distances::unconverted;
use crate::ids::*;
use crate::infer::Typing;
use crate::ir::{Arith, Builtin, Literal, Op, Program, Typed};
use crate::types::Type;

/// The variable and the kind, if `expr` is a quantifier or a `For` over a kind.
pub fn queried(expr: &Typed) -> Option<(VarId, KindId)> {
    match (&expr.op, expr.args.first().map(|domain| &domain.op)) {
        (&(Op::Quantify(_, variable) | Op::For(variable)), Some(&Op::Population(kind))) => Some((variable, kind)),
        _ => None,
    }
}

/// Whether the operation has no result for some ordinary operands. Overflow does not count.
fn is_partial(expr: &Typed, functions: &Table<FnId, bool>) -> bool {
    use Builtin::*;
    match expr.op {
        Op::Arith(Arith::Div | Arith::Rem) => !matches!(expr.args[1].op, Op::Literal(Literal::Int(1..))),
        Op::Index | Op::Builtin(Head | Tail | Last | Mean | Ln | Pow | Clamp) => true,
        Op::Builtin(Min | Max) if expr.args.len() == 1 => true,
        Op::Arith(_) | Op::Neg | Op::Builtin(_) | Op::Part(_) | Op::Unpack(_) | Op::Coerce => {
            expr.args.iter().any(|arg| arg.ty == Type::Any)
        }
        Op::Quantify(..) | Op::For(_) => expr.args[0].ty == Type::Any,
        Op::Call(function) => functions[function],
        _ => false,
    }
}

/// Whether it makes floats of ints.
fn is_conversion(expr: &Typed) -> bool {
    expr.ty != Type::Any && !std::ptr::eq(unconverted(expr), expr)
}

pub fn partial_functions(typing: &Typing) -> Table<FnId, bool> {
    let unknown = typing.functions.map(Option::is_none);
    let is_partial = |body: &Typed| body.walk().any(|part| is_partial(part, &unknown));
    let roots = typing.functions.iter().filter(|(_, body)| body.as_ref().is_none_or(is_partial));
    let partial = typing.with_callers(roots.map(|(id, _)| id));
    typing.functions.ids().map(|id| partial.contains(&id)).collect()
}

impl Plan {
    /// Whether it matters in which order `body` is evaluated for the components, as it can fail or draw.
    pub fn order_can_show(&self, program: &Program, body: &Typed) -> bool {
        program.effects(body).draws || body.walk().any(|part| is_partial(part, &self.partial))
    }
}

pub struct Cutter<'a> {
    program: &'a Program,
    partial: &'a Table<FnId, bool>,
    variable: VarId,
    outer: Vec<VarId>,
    pub known: Vec<Typed>,
    /// After what can fail or draw, nothing may rule a component out, or that would go unseen.
    pub has_had_effect: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(program: &'a Program, partial: &'a Table<FnId, bool>, variable: VarId, query: &Typed) -> Self {
        Self { program, partial, variable, outer: query.variables(), known: Vec::new(), has_had_effect: false }
    }

    /// The positions of the known values that can fail.
    pub fn partial(&self) -> Vec<usize> {
        (0..self.known.len()).filter(|&at| self.known[at].walk().any(|part| is_partial(part, self.partial))).collect()
    }

    /// `rest` is the body of a quantifier, or what follows a `For`.
    pub fn condition(&mut self, query: &Typed) -> Typed {
        let mut rest = &query.args[1];
        if let Op::Quantify(..) = query.op {
            return self.cut(rest);
        }
        while let Op::For(_) | Op::Let(_) = rest.op {
            let draws_or_fails = rest.args[0].walk().any(|part| is_partial(part, self.partial));
            self.has_had_effect |= draws_or_fails || self.program.effects(&rest.args[0]).draws;
            rest = &rest.args[1];
        }
        if rest.op == Op::Where { self.cut(&rest.args[0]) } else { Typed::boolean(true, query.span) }
    }

    fn has_effect(&self, part: &Typed) -> bool {
        let fails = |inner: &Typed| {
            is_partial(inner, self.partial) && inner.variables().iter().any(|read| !self.outer.contains(read))
        };
        self.program.effects(part).draws || part.walk().any(fails)
    }

    fn cut(&mut self, body: &Typed) -> Typed {
        body.substituted(&mut |part| {
            let leaf = |op| Some(Typed::typed(op, Vec::new(), part.span, part.ty.clone()));
            let is_logic = matches!(part.op, Op::And | Op::Or | Op::Not);
            self.has_had_effect = self.has_had_effect || !is_logic && self.has_effect(part);
            match part.op {
                // A free variable is what no index is planned for.
                _ if queried(part).is_some() || (self.has_had_effect && !is_logic) => leaf(Op::Var(self.variable)),
                Op::Attribute(attribute) if part.args[0].op == Op::Var(self.variable) => leaf(Op::Own(attribute)),
                Op::And | Op::Or | Op::Not | Op::Test | Op::Range => None,
                // An index may go by the ints themselves.
                Op::Coerce if is_conversion(part) => None,
                Op::Tuple if part.args.iter().any(is_conversion) => None,
                _ if self.is_known(part) => {
                    let at = self.known.iter().position(|known| known == part).unwrap_or(self.known.len());
                    self.known.extend((at == self.known.len()).then(|| part.clone()));
                    leaf(Op::SenderPart(at))
                }
                _ => None,
            }
        })
    }

    /// Whether it is the same for all components, but not from one query to the next.
    fn is_known(&self, part: &Typed) -> bool {
        let (variables, effects) = (part.variables(), self.program.effects(part));
        let varies = !variables.is_empty()
            || effects.reads_now
            || part.has(|op| matches!(op, Op::Labelled(..) | Op::Own(_) | Op::Heard | Op::This));
        let is_value = !matches!(part.op, Op::For(_) | Op::Where | Op::Yield);
        varies && is_value && !effects.queries && variables.iter().all(|read| self.outer.contains(read))
    }
}
