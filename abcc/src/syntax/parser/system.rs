use super::basics::{Rule, annotation, any_word, enclosed, given, ident, list, need, sym, word, word_in};
use super::wanted::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Expr, Field, Ident, Process, System, SystemKind};
use crate::syntax::token::{Sym, Token, normalised};
use chumsky::prelude::*;

pub fn fields<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Vec<Field>> {
    let equals = sym(Sym::Eq).or(sym(Sym::Assign).validate(|(), extra, errors| {
        errors.emit(Diagnostic::new(Code::Habit, extra.span(), "a default follows `=`").replace_with("=").into());
    }));
    let field = group((ident(), sym(Sym::Question).or_not(), annotation(), equals.ignore_then(expr).or_not()));
    // If something else follows, that is the mistake.
    let ends = sym(Sym::Comma).or(sym(Sym::CloseBrace)).rewind().or_not();
    let field = field.then(ends).validate(|((name, optional, ty, default), ends), extra, errors| {
        let text = &name.text;
        let problem = match (optional, &ty, &default) {
            (_, None, None) if ends.is_some() => Some((
                format!("`{text}` has neither a type nor a default"),
                format!("write `{text}: int` or `{text} = 0`, say"),
            )),
            (Some(()), _, Some(_)) => Some((
                format!("`{text}?` starts unset, so it has no default"),
                "remove the `?` or the default".to_owned(),
            )),
            _ => None,
        };
        if let Some((message, help)) = problem {
            errors.emit(Diagnostic::new(Code::Syntax, extra.span(), message).help(help).into());
        }
        Field { name, optional: optional.is_some() && default.is_none(), ty, default }
    });
    list(Sym::Brace, field)
}

fn empty(span: Span) -> System {
    System::new(SystemKind::Empty, span)
}

pub fn system<'a>(process: Rule<'a, Process>, expr: Rule<'a, Expr>) -> Rule<'a, System> {
    recursive(|system| {
        let mistaken = sym(Sym::Bar).or(sym(Sym::Comma)).or(sym(Sym::Plus)).validate(|(), extra, errors| {
            let error = Diagnostic::new(Code::Habit, extra.span(), "components are joined by `||`");
            errors.emit(error.replace_with("||").into());
        });
        let parts = part(system.boxed(), process, expr)
            .separated_by(sym(Sym::OrOr).or(mistaken))
            .at_least(1)
            .collect::<Vec<_>>();
        parts.map_with(|parts, extra| match <[System; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => System::new(SystemKind::Parallel(parts), extra.span()),
        })
    })
    .boxed()
}

fn part<'a>(system: Rule<'a, System>, process: Rule<'a, Process>, expr: Rule<'a, Expr>) -> Rule<'a, System> {
    recursive(|part| {
        let label = word("as").ignore_then(ident()).or_not().boxed();
        let given = sym(Sym::Brace).rewind().ignore_then(given(expr.clone())).then(label.clone());
        let named = any_word().then(given.or_not()).map(|(kind, given)| match given {
            Some((fields, label)) => SystemKind::Instance { kind, fields, label },
            None => SystemKind::Named(kind),
        });
        let anonymous = group((fields(expr.clone()), need(Sym::Colon), process, label))
            .map(|(fields, (), process, label)| SystemKind::Anonymous { fields, process, label });
        let replicate = sym(Sym::Bang).ignore_then(part.clone()).map(|body: System| SystemKind::Replicate(body.into()));
        let restrict = restricted_names().then(part).map(|(names, body)| SystemKind::Restrict(names, body.into()));
        let body = need(Sym::Brace).rewind().ignore_then(enclosed(Sym::Brace, system.clone(), empty));
        let each = group((word("for"), ident(), word_in(), expr, body))
            .map(|((), variable, (), domain, body)| SystemKind::For { variable, domain, body: body.into() });
        let nothing = just(Token::Int(0)).to(SystemKind::Empty);
        choice((restrict.boxed(), each.boxed(), named.boxed(), anonymous.boxed(), replicate.boxed(), nothing.boxed()))
            .map_with(|kind, extra| System::new(kind, extra.span()))
            .or(enclosed(Sym::Paren, system, empty))
            .labelled(Want::System)
    })
    .boxed()
}

/// `new a, b in`, or the paper's `νa`. Since `ν` is a letter, `νa` is one word.
fn restricted_names<'a>() -> Rule<'a, Vec<Ident>> {
    let names = ident().separated_by(need(Sym::Comma)).at_least(1).allow_trailing().collect::<Vec<_>>();
    let name_but_in = select! { Token::Word(word) if word != "in" => () }.rewind().ignore_then(ident());
    let plain =
        word("new").ignore_then(ident()).then(need(Sym::Comma).ignore_then(name_but_in).repeated().collect::<Vec<_>>());
    let plain = plain.then_ignore(sym(Sym::Comma).or_not()).then_ignore(word_in());
    let attached = select! { Token::Word(word) = extra if word.starts_with('ν') && word != "ν" => {
        let span: Span = extra.span();
        let name = &word['ν'.len_utf8()..];
        Ident { text: normalised(name), span: Span { start: span.end - name.len() as u32, ..span } }
    } };
    let paper = attached
        .or(word("ν").ignore_then(ident()))
        .then(sym(Sym::Comma).ignore_then(names).or_not().map(Option::unwrap_or_default));
    let paper = paper.then_ignore(word("in").or(sym(Sym::Dot)).or_not());
    plain.or(paper).map(|(first, rest)| [first].into_iter().chain(rest).collect()).boxed()
}
