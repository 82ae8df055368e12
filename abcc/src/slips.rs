//! Queries, divisions and chances that are well typed, but hardly what was meant.

use crate::diagnostic::{Code, Diagnostic};
use crate::infer::Typing;
use crate::ir::{Arith, Builtin, Expr, Literal, Op, Program, Term, TermKind, Timing, Typed};
use crate::source::Source;
use crate::types::Type;

pub fn warn(program: &Program, typing: &Typing, source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    let defaults = program.kinds.all().iter().flat_map(|kind| &kind.fields).flat_map(|field| &field.default);
    let in_components = program.terms().flat_map(Term::exprs).chain(defaults).flat_map(Expr::walk);
    diagnostics.extend(in_components.filter_map(|part| blind_query(part, program)));

    let chances = || typing.exprs().filter(|it| it.op == Op::Builtin(Builtin::Chance)).flat_map(|it| &it.args);
    diagnostics.extend(chances().filter_map(certain_chance));

    let clocks = typing.bodies.values().flat_map(Term::walk).filter_map(|term| match &term.kind {
        TermKind::Delay(Timing::After, value, _) => Some((&**value, "delay")),
        TermKind::Delay(Timing::Rate, value, _) => Some((&**value, "rate")),
        _ => None,
    });
    let measures = typing.measures.iter().filter(|value| value.op == Op::Arith(Arith::Div) && value.ty == Type::Int);
    let amounts = clocks.chain(chances().map(|value| (value, "chance"))).chain(measures.map(|it| (it, "measure")));
    diagnostics.extend(amounts.filter_map(|(value, noun)| Some(int_division(truncated_factor(value)?, noun, source))));
}

fn blind_query(query: &Expr, program: &Program) -> Option<Diagnostic> {
    let (variable, condition) = match (&query.op, &query.args[..]) {
        (&Op::Quantify(_, variable), [_, body]) => (variable, body),
        (&Op::For(variable), [_, rest]) if rest.op == Op::Where => (variable, &rest.args[0]),
        _ => return None,
    };
    let (Op::Population(kind), binder) = (&query.args[0].op, &program.variables[variable]) else { return None };
    if binder.name == "_" || condition.has(|op| *op == Op::Var(variable)) {
        return None;
    }
    let shared = condition.walk().filter_map(|part| match part.op {
        Op::Own(attribute) => Some((part.span, &program.kinds[*kind].field(attribute)?.head.name)),
        _ => None,
    });
    // A bare attribute is likelier to be the slip than one after `this.`.
    let (span, attribute) = shared.min_by_key(|(span, name)| span.range().len() > name.len())?;
    let (name, meant) = (&binder.name, format!("{}.{attribute}", binder.name));
    let warning = Diagnostic::new(Code::BlindQuery, span, format!("this query's condition never reads `{name}`"))
        .label(format!("this is the `{attribute}` of the component that asks"))
        .related(binder.span, "so the condition is the same for each of these");
    Some(warning.fix(format!("write `{meant}`"), span, meant))
}

fn unconverted(value: &Typed) -> &Typed {
    if value.op == Op::Coerce { unconverted(&value.args[0]) } else { value }
}

fn certain_chance(probability: &Typed) -> Option<Diagnostic> {
    let number = match unconverted(probability).op {
        Op::Literal(Literal::Int(int)) => int as f64,
        Op::Literal(Literal::Float(bits)) => f64::from_bits(bits),
        _ => return None,
    };
    let outcome = (!(0.0..=1.0).contains(&number)).then_some(number > 1.0)?;
    let warning = Diagnostic::new(Code::CertainChance, probability.span, format!("this chance is always {outcome}"));
    Some(warning.label("not between 0 and 1").help("a chance is a fraction: 50% is `chance(0.5)`"))
}

/// The first `int / int` among the factors of `value` that may leave a remainder.
fn truncated_factor(value: &Typed) -> Option<&Typed> {
    let value = unconverted(value);
    let (Op::Arith(operator @ (Arith::Mul | Arith::Div)), [left, right]) = (&value.op, &value.args[..]) else {
        return None;
    };
    let is_exact = match (&left.op, &right.op) {
        (Op::Literal(Literal::Int(a)), Op::Literal(Literal::Int(b))) => a.checked_rem(*b) == Some(0),
        _ => false,
    };
    let truncates = *operator == Arith::Div && value.ty == Type::Int && !is_exact;
    truncated_factor(left).or(truncates.then_some(value)).or_else(|| truncated_factor(right))
}

fn int_division(division: &Typed, noun: &str, source: &Source) -> Diagnostic {
    let (dividend, message) = (&division.args[0], format!("this {noun} divides an int by an int"));
    let float = match dividend.op {
        Op::Literal(Literal::Int(int)) => format!("{int}.0"),
        _ => format!("float({})", source.slice(dividend.span)),
    };
    let warning = Diagnostic::new(Code::IntDivision, division.span, message).label("the fraction is dropped");
    warning.fix("to keep it, make one side a float", dividend.span, float)
}
