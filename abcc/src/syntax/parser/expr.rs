use super::basics::{Parse, Rule, any_word, commas, enclosed, ident, need, past_closer, sym, word, word_in};
use super::bindings::{binding, clauses};
use super::problem::Problem;
use super::wanted::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Arith, Binary, Clauses, Collection, Compare, Expr, ExprKind, Ident, Let, Quantifier};
use crate::syntax::token::{Sym, Token, string};
use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;

pub fn error(span: Span) -> Expr {
    Expr::new(ExprKind::Error, span)
}

pub fn boolean<'a>() -> impl Parse<'a, ExprKind> {
    select! { Token::Word("tt" | "true") => ExprKind::Bool(true), Token::Word("ff" | "false") => ExprKind::Bool(false) }
}

pub fn expr<'a>() -> Rule<'a, Expr> {
    // Most expressions are one token, for which no operator need be tried.
    let ends = select! { Token::Sym(Sym::Comma | Sym::CloseParen | Sym::CloseSquare | Sym::CloseBrace) => () };
    let lone = select! { Token::Int(_) | Token::Word(_) => () }.then(ends).rewind();
    let lone = lone.ignore_then(choice((literal(), boolean(), any_word().map(ExprKind::Ident))));
    let lone = lone.map_with(|kind, extra| Expr::new(kind, extra.span()));
    recursive(|expr| lone.or(operators(operand(expr.boxed())))).boxed()
}

fn literal<'a>() -> impl Parse<'a, ExprKind> {
    select! {
        Token::Int(int) => ExprKind::Int(int),
        Token::Float(float) => ExprKind::Float(float),
        Token::Broken => ExprKind::Error,
        Token::Str(body, escapes) => ExprKind::Str(string(body, escapes)),
    }
}

fn atom<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let owner = select! { Token::Word("this") => ExprKind::This as fn(Ident) -> ExprKind, Token::Word("sender") => ExprKind::Sender };
    let attribute = owner.then_ignore(sym(Sym::Dot)).then(ident()).map(|(of, name)| of(name));
    let arguments = enclosed(Sym::Paren, commas(expr.clone()), |span| vec![error(span)]);
    let named = any_word().then(arguments.or_not()).map(|(name, arguments)| match arguments {
        Some(arguments) => ExprKind::Call(name, arguments),
        None => ExprKind::Ident(name),
    });
    let round = expr.clone().then(sym(Sym::Comma).ignore_then(commas(expr.clone())).or_not());
    let round = round.map(|(first, rest)| match rest {
        Some(rest) => ExprKind::Tuple([first].into_iter().chain(rest).collect()),
        None => ExprKind::Paren(first.into()),
    });
    let clauses = clauses(expr.clone());
    let list = commas(expr.clone()).then(clauses.clone().or_not()).validate(|(elements, clauses), _, errors| {
        let Some(clauses) = clauses else { return ExprKind::List(elements) };
        comprehension(Collection::List, elements, clauses, &mut |error| errors.emit(error.into()))
    });
    let brackets = choice((
        enclosed(Sym::Paren, round, |_| ExprKind::Error),
        enclosed(Sym::Square, list, |_| ExprKind::Error),
        enclosed(Sym::Brace, with_lets(expr.clone()).or(set_or_map(expr.clone(), clauses)), |_| ExprKind::Error),
    ));
    choice((literal(), boolean(), attribute, named, brackets, compound(expr)))
        .map_with(|kind, extra| Expr::new(kind, extra.span()))
        .boxed()
}

/// `parts` are all that stood before the first `for`; never none.
fn comprehension(
    collection: Collection,
    parts: Vec<Expr>,
    clauses: Clauses,
    report: &mut dyn FnMut(Diagnostic),
) -> ExprKind {
    if parts.len() == 1 + usize::from(collection == Collection::Map) {
        return ExprKind::Comprehension(collection, parts, clauses.into());
    }
    let span = parts.iter().map(|part| part.span).reduce(Span::to).unwrap_or_default();
    let error = Diagnostic::new(Code::Syntax, span, "a comprehension has one element before its `for`");
    report(error.help("for a tuple, add parentheses, as in `[(a, b) for …]`"));
    ExprKind::Error
}

fn set_or_map<'a>(expr: Rule<'a, Expr>, clauses: Rule<'a, Clauses>) -> impl Parse<'a, ExprKind> {
    let entries = commas(expr.clone().then(sym(Sym::Colon).ignore_then(expr).or_not()));
    entries.then(clauses.or_not()).validate(|(entries, clauses), _, errors| {
        let is_map = entries.first().is_some_and(|(_, value)| value.is_some());
        if let Some((odd, _)) = entries.iter().find(|(_, value)| value.is_some() != is_map) {
            let error = Diagnostic::new(
                Code::Syntax,
                odd.span,
                "these braces mix the elements of a set with the entries of a map",
            );
            errors.emit(error.help("write `key: value` in every entry, or in none").into());
            ExprKind::Error
        } else if let Some(clauses) = clauses {
            let parts = entries.into_iter().flat_map(|(key, value)| [key].into_iter().chain(value)).collect();
            let collection = if is_map { Collection::Map } else { Collection::Set };
            comprehension(collection, parts, clauses, &mut |error| errors.emit(error.into()))
        } else if is_map {
            ExprKind::Map(entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
        } else {
            ExprKind::Set(entries.into_iter().map(|(element, _)| element).collect())
        }
    })
}

/// The inside of a block that starts with a `let`.
fn with_lets<'a>(expr: Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let each =
        select! { Token::Keyword("let") => () }.ignore_then(binding(expr.clone())).then_ignore(need(Sym::Semicolon));
    let lets = each.repeated().at_least(1).collect::<Vec<Let>>();
    lets.then(expr).map(|(lets, value)| ExprKind::Block(lets, value.into())).boxed()
}

pub fn block<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let inside = with_lets(expr.clone()).map_with(|kind, extra| Expr::new(kind, extra.span())).or(expr);
    need(Sym::Brace).rewind().ignore_then(enclosed(Sym::Brace, inside, error)).boxed()
}

/// `if`, and the quantifiers.
fn compound<'a>(expr: Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let block = block(expr.clone());
    let arm = just(Token::Keyword("if")).ignore_then(expr.clone()).then(block.clone());
    let arms = arm.then_ignore(word("else").labelled(Want::Else)).repeated().at_least(1).collect();
    let conditional = arms.then(block.clone()).map(|(arms, last)| ExprKind::If { arms, otherwise: last.into() });
    let quantifier = select! {
        Token::Keyword("forall") => Quantifier::Forall,
        Token::Keyword("exists") => Quantifier::Exists,
        Token::Keyword("count") => Quantifier::Count,
    };
    let quantified =
        group((quantifier, ident(), word_in(), expr, block)).map(|(quantifier, variable, (), domain, body)| {
            ExprKind::Quantify { quantifier, variable, domain: domain.into(), body: body.into() }
        });
    conditional.or(quantified).boxed()
}

enum Selector {
    Index(Expr),
    Part(u64),
    Attribute(Ident),
    Method,
}

/// An atom with its unary operators and selectors.
fn operand<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let part = select! { Token::Int(index) => Selector::Part(index) };
    let arguments = sym(Sym::Paren).then(past_closer());
    let attribute = ident().then(arguments.or_not()).validate(|(name, arguments), _, errors| {
        if arguments.is_none() {
            return Selector::Attribute(name);
        }
        let error = Diagnostic::new(Code::Habit, name.span, "values have no methods");
        errors.emit(error.help("write `len(xs)`, `x in xs` or `xs + [x]`, say").into());
        Selector::Method
    });
    let selector = choice((
        sym(Sym::Square).rewind().ignore_then(enclosed(Sym::Square, expr.clone(), error)).map(Selector::Index),
        sym(Sym::Dot).ignore_then(part.or(attribute)),
    ));
    let selected = atom(expr).foldl_with(selector.repeated(), |base, selector, extra| {
        let kind = match selector {
            Selector::Index(key) => ExprKind::Index(base.into(), key.into()),
            Selector::Part(index) => ExprKind::Part(base.into(), index),
            Selector::Attribute(name) => ExprKind::Attribute(base.into(), name),
            Selector::Method => ExprKind::Error,
        };
        Expr::new(kind, extra.span())
    });
    let is_not = select! { Token::Sym(Sym::Bang) => true, Token::Sym(Sym::Minus) => false };
    let unary = is_not.repeated().foldr_with(selected, |is_not, operand: Expr, extra| {
        Expr::new(if is_not { ExprKind::Not(operand.into()) } else { ExprKind::Neg(operand.into()) }, extra.span())
    });
    unary.labelled(Want::Expr).boxed()
}

fn operators<'a>(operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    use {Sym::*, Token::Sym as S};
    let product =
        select! { S(Star) => Arith::Mul, S(Slash) => Arith::Div, S(Percent) => Arith::Rem }.map(Binary::Arith);
    let sum = select! { S(Plus) => Arith::Add, S(Minus) => Arith::Sub }.map(Binary::Arith);
    let compare = select! {
        S(Eq | EqEq) => Compare::Eq, S(NotEq) => Compare::Ne, S(Less) => Compare::Lt, S(LessEq) => Compare::Le,
        S(Greater) => Compare::Gt, S(GreaterEq) => Compare::Ge,
    };
    let compare = compare.or(sym(GreaterThen).then(sym(Eq)).to(Compare::Ge)).map(Binary::Compare);
    let compare = compare.or(select! { Token::Word("in") | S(In) => Binary::In });
    let not_in = word("not").then(word("in")).validate(|_, extra, errors| {
        let error = Diagnostic::new(Code::Habit, extra.span(), "`not in` is not an operator");
        errors.emit(error.help("write `!(x in s)`").into());
        Binary::In
    });
    let logical = |symbol: Sym, foreign: [Token<'a>; 2], operator| {
        let mistaken = select! { token if foreign.contains(&token) => token }.validate(move |token, extra, errors| {
            let error = Diagnostic::new(Code::Habit, extra.span(), format!("{token} is not an operator on values"));
            errors.emit(error.replace_with(symbol.text()).into());
        });
        sym(symbol).or(mistaken).to(operator).boxed()
    };
    let levels = [
        logical(OrOr, [Token::Word("or"), S(Bar)], Binary::Or),
        logical(AndAnd, [Token::Word("and"), Token::Word("AND")], Binary::And),
        compare.or(not_in).boxed(),
        sym(DotDot).to(Binary::Range).boxed(),
        sum.boxed(),
        product.boxed(),
    ];
    let levels = (1..).zip(levels).map(|(precedence, operator)| {
        infix(left(precedence), operator, |left: Expr, operator, right: Expr, extra| {
            if is_comparison(operator) && matches!(left.kind, ExprKind::Binary(inner, ..) if is_comparison(inner)) {
                let error = Diagnostic::new(Code::Syntax, left.span.to(right.span), "comparisons do not chain");
                extra.emit(Problem::from(error.help("join two comparisons with `&&`, or add parentheses")));
                return self::error(extra.span());
            }
            Expr::new(ExprKind::Binary(operator, left.into(), right.into()), extra.span())
        })
    });
    // Where `not` comes from, it binds looser than a comparison.
    let follows_operand = |token| matches!(token, Token::Word("in" | "for" | "where"));
    let starts_operand = select! { token if Token::is_word_or_literal(token) && !follows_operand(token) => () };
    let not = word("not").map_with(|(), extra| extra.span()).then_ignore(starts_operand.rewind());
    let not = prefix(3, not, |not: Span, operand: Expr, extra| {
        let error = Diagnostic::new(Code::Habit, not, "`not` is not an operator");
        extra.emit(Problem::from(match operand.kind {
            ExprKind::Binary(..) => error.help("write `!(…)`, with parentheses around the comparison"),
            _ => error.fix("write `!`", not.until(operand.span), "!"),
        }));
        Expr::new(ExprKind::Not(operand.into()), extra.span())
    });
    operand.pratt((not, levels.collect::<Vec<_>>())).boxed()
}

fn is_comparison(operator: Binary) -> bool {
    matches!(operator, Binary::Compare(_) | Binary::In)
}
