//! The grammar of expressions and predicates.

use super::tree::{Expr, Op};
use crate::dialects::grammar::{Rule, listed, maybe, need};
use crate::dialects::spelling::ident;
use crate::dialects::tokens::Token;
use crate::syntax::ast::{Arith, Binary, Compare, Ident};
use chumsky::prelude::*;

pub fn word<'a>(label: &'static str) -> Rule<'a, Ident> {
    let is_operator = |word| matches!(word, "and" | "or" | "not" | "in" | "notin" | "tt" | "ff" | "true" | "false");
    select! { Token::Word(word) = extra if !is_operator(word) => ident(word, extra.span()) }.labelled(label).boxed()
}

pub fn truth<'a>() -> Rule<'a, Expr> {
    let flag = maybe(&["tt", "true"]).to(true).or(maybe(&["ff", "false"]).to(false));
    flag.map_with(|flag, extra| Expr::leaf(Op::Bool(flag), extra.span())).boxed()
}

/// An expression, and the condition of a guard.
pub fn expressions<'a>() -> (Rule<'a, Expr>, Rule<'a, Expr>) {
    let expr = recursive(|expr| condition(sum(expr.boxed()), empty().boxed())).boxed();
    // In `<a > b>P`, a `>` compares only if the guard can go on or close after the operand.
    let goes_on = need(">").or(maybe(&["and", "or", "&&", "||"])).rewind().boxed();
    (expr.clone(), condition(sum(expr), goes_on))
}

fn literal<'a>() -> Rule<'a, Op> {
    let unescaped = |body: &str| abc_rt::text::unescape(body).unwrap_or_else(|_| body.to_owned());
    let literal = select! {
        // One that is too large is reported later, with those that do not fit an int.
        Token::Number(digits) if !digits.contains(['.', 'e', 'E']) => Op::Int(digits.parse().unwrap_or(u64::MAX)),
        Token::Number(digits) if digits.parse().is_ok_and(f64::is_finite) => Op::Float(digits.parse().unwrap_or_default()),
        Token::Name(body) => Op::Name(unescaped(body)),
        Token::Text(body) => Op::Text(unescaped(body)),
    };
    literal.boxed()
}

/// A call is to an outside function, unless it can mean only one thing.
fn call(name: Ident, arguments: Vec<Expr>) -> (Op, Vec<Expr>) {
    let plain = [("len", 1), ("head", 1), ("tail", 1), ("abs", 1), ("min", 2), ("max", 2)];
    let builtin = plain.into_iter().find(|&(builtin, arity)| builtin == name.text && arity == arguments.len());
    (builtin.map_or(Op::Extern(name.text), |(builtin, _)| Op::Builtin(builtin)), arguments)
}

fn atom<'a>(expr: Rule<'a, Expr>, sum: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let own = maybe(&["this"]).then(need(".")).ignore_then(word("an attribute")).map(|name| Op::Own(name.text, true));
    let variable = maybe(&["$"]).ignore_then(word("a variable")).map(|name| Op::Variable(name.text));
    let leaf = choice((literal(), own, variable));
    let named = word("a name").then(listed(maybe(&["("]), expr.clone(), ")").or_not());
    let named = named.map(|(name, arguments)| match arguments {
        Some(arguments) => call(name, arguments),
        None => (Op::Word(name.text), Vec::new()),
    });
    let round = expr.clone().separated_by(maybe(&[","])).at_least(1).collect::<Vec<_>>();
    let round = round.delimited_by(maybe(&["("]), need(")")).map(|parts| match <[Expr; 1]>::try_from(parts) {
        Ok([only]) => (only.op, only.args),
        Err(parts) => (Op::Tuple, parts),
    });
    let parts = choice([
        leaf.map(|op| (op, Vec::new())).boxed(),
        named.boxed(),
        round.boxed(),
        listed(maybe(&["["]), expr.clone(), "]").map(|elements| (Op::List, elements)).boxed(),
        listed(maybe(&["{"]), expr, "}").map(|elements| (Op::Set, elements)).boxed(),
        sum.delimited_by(maybe(&["|"]), need("|")).map(|all| (Op::Builtin("len"), vec![all])).boxed(),
    ]);
    parts.map_with(|(op, args), extra| Expr::new(op, args, extra.span())).or(truth()).boxed()
}

fn prefixed<'a>(operator: Rule<'a, ()>, op: Op, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let apply = operator
        .repeated()
        .foldr_with(operand, move |(), operand, extra| Expr::new(op.clone(), vec![operand], extra.span()));
    apply.labelled("an expression").boxed()
}

fn chained<'a>(operand: Rule<'a, Expr>, operators: &[(&'static [&'static str], Op)]) -> Rule<'a, Expr> {
    let operator = choice(operators.iter().map(|(texts, op)| maybe(texts).to(op.clone())).collect::<Vec<_>>());
    let rest = operator.then(operand.clone()).repeated();
    operand.foldl_with(rest, |left, (op, right), extra| Expr::new(op, vec![left, right], extra.span())).boxed()
}

fn sum<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let sum = recursive(|sum| {
        let function = select! {
            Token::Word("head" | "hd") => "head", Token::Word("tail" | "tl") => "tail",
            Token::Word("min") => "min", Token::Word("max") => "max", Token::Word("length" | "len" | "size") => "len",
        };
        let function = function.labelled("`head`, `hd`, `tail`, `tl`, `min`, `max` or `length`");
        let selector = choice((
            maybe(&["."]).ignore_then(function).map(|name| (Op::Builtin(name), None)),
            expr.clone().delimited_by(maybe(&["["]), need("]")).map(|key| (Op::Index, Some(key))),
        ));
        let selected = atom(expr, sum.boxed()).foldl_with(selector.repeated(), |base, (op, key), extra| {
            Expr::new(op, [base].into_iter().chain(key).collect(), extra.span())
        });
        let arith = |operator| Op::Binary(Binary::Arith(operator));
        let product = chained(
            prefixed(maybe(&["-"]), Op::Neg, selected.boxed()),
            &[(&["*"], arith(Arith::Mul)), (&["/", "div"], arith(Arith::Div)), (&["mod", "rem"], arith(Arith::Rem))],
        );
        let (add, subtract) = (arith(Arith::Add), arith(Arith::Sub));
        chained(product, &[(&["+"], add), (&["-"], subtract), (&["++"], Op::Append), (&["--"], Op::Remove)])
    });
    sum.boxed()
}

fn condition<'a>(sum: Rule<'a, Expr>, after_greater: Rule<'a, ()>) -> Rule<'a, Expr> {
    let compare = select! {
        Token::Sym("=" | "==" | "=:=") => Compare::Eq, Token::Sym("/=" | "!=" | "=/=" | "<>") => Compare::Ne,
        Token::Sym("<") => Compare::Lt, Token::Sym("<=" | "=<") => Compare::Le, Token::Sym(">=") => Compare::Ge,
    };
    // With whether it is negated.
    let operator = choice((
        compare.map(|compare| (Binary::Compare(compare), false)),
        maybe(&["in"]).to((Binary::In, false)),
        maybe(&["notin"]).or(maybe(&["not"]).then_ignore(maybe(&["in"]))).to((Binary::In, true)),
    ));
    let greater = maybe(&[">"]).to((Binary::Compare(Compare::Gt), false)).then(sum.clone()).then_ignore(after_greater);
    let comparison = sum.clone().then(operator.then(sum).or(greater).or_not()).map_with(|(left, rest), extra| {
        let Some(((operator, negated), right)) = rest else { return left };
        let test = Expr::new(Op::Binary(operator), vec![left, right], extra.span());
        if negated { Expr::new(Op::Not, vec![test], extra.span()) } else { test }
    });
    let negation = prefixed(maybe(&["not", "!"]), Op::Not, comparison.boxed());
    let conjunction = chained(negation, &[(&["and", "&&"], Op::Binary(Binary::And))]);
    chained(conjunction, &[(&["or", "||"], Op::Binary(Binary::Or))])
}
