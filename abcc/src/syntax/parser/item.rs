use super::basics::{Rule, annotation, binder, commas, enclosed, ident, list, need, need_not, sym, type_, word};
use super::expr::{block, error};
use super::process::{nil, process};
use super::system::{fields, system};
use super::wanted::Want;
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident, Item, ItemKind, Mode, Node, System, SystemKind};
use crate::syntax::token::{Sym, Token, string};
use chumsky::prelude::*;

/// The rest of the item. If that is broken, the item is still declared, with `fallback` as its body.
fn body<'a, T: 'a>(rule: Rule<'a, T>, fallback: fn(Span) -> T) -> Rule<'a, T> {
    let skipped = any().repeated().map_with(move |(), extra| fallback(extra.span()));
    let ended = end().map(|()| None).recover_with(via_parser(skipped.map(Some)));
    rule.then(ended).map(|(body, fallback)| fallback.unwrap_or(body)).recover_with(via_parser(skipped)).boxed()
}

/// An item without its `;`.
pub fn item<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Item> {
    let process = process(expr.clone());
    let system = body(system(process.clone(), expr.clone()), |span| System::new(SystemKind::Empty, span));
    let (value, process) = (body(expr.clone(), error), body(process, nil));
    let equals = need_not(Sym::Eq, Sym::Assign, "a definition is written with `=`");

    let names = ident().separated_by(need(Sym::Comma)).at_least(1).allow_trailing().collect();
    let is_param = select! { Token::Word("const") => false, Token::Word("param") => true };
    let constant = group((is_param, ident(), annotation(), equals.clone(), value.clone()))
        .map(|(is_param, name, ty, (), value)| ItemKind::Constant { name, is_param, ty, value });
    let typed = ident().then_ignore(need(Sym::Colon)).then(type_()).boxed();
    let signature = group((word("fn"), ident(), list(Sym::Paren, typed.clone()), need(Sym::Arrow), type_())).boxed();
    let braced = sym(Sym::Brace).rewind().ignore_then(block(expr.clone()));
    let function = signature.clone().then(braced.or(equals.clone().ignore_then(value.clone())).map(Some));
    let function = function.or(word("extern").ignore_then(signature).map(|signature| (signature, None)));
    let function =
        function.map(|(((), name, params, (), result), body)| ItemKind::Function { name, params, result, body });
    let params = enclosed(Sym::Paren, commas(binder()), |_| Vec::new()).or_not();
    let definition = group((word("process"), ident(), params, equals.clone(), process.clone()))
        .map(|((), name, params, (), body)| ItemKind::Process { name, params: params.unwrap_or_default(), body });
    let colon = need_not(Sym::Colon, Sym::Eq, "a component's process follows `:`");
    let component = group((word("component"), ident(), fields(expr), colon, process))
        .map(|((), name, fields, (), process)| ItemKind::Component { name, fields, process });
    let mode = select! {
        Token::Word("always") => Mode::Always,
        Token::Word("finally") => Mode::Finally,
        Token::Word("possibly") => Mode::Possibly,
        Token::Word("eventually") => Mode::Eventually,
    };
    let colon = need_not(Sym::Colon, Sym::Eq, "a property's condition follows `:`");
    let property = group((word("property"), ident(), colon, mode.labelled(Want::Mode), value.clone()))
        .map(|((), name, (), mode, condition)| ItemKind::Property { name, mode, condition });
    let is = need_not(Sym::Eq, Sym::Colon, "a measure's value follows `=`");
    let measure =
        group((word("measure"), ident(), is, value)).map(|((), name, (), value)| ItemKind::Measure { name, value });
    let path = select! { Token::Str(body, escapes) = extra => Node::new(string(body, escapes), extra.span()) };
    choice([
        definition.boxed(),
        component.boxed(),
        group((word("system"), ident(), equals, system))
            .map(|((), name, (), body)| ItemKind::System { name, body })
            .boxed(),
        word("names").ignore_then(names).map(ItemKind::Names).boxed(),
        constant.boxed(),
        function.boxed(),
        word("attribute").ignore_then(typed).map(|(name, ty)| ItemKind::Attribute { name, ty }).boxed(),
        word("extern").then(word("type")).ignore_then(ident()).map(ItemKind::ExternType).boxed(),
        property.boxed(),
        measure.boxed(),
        word("use").ignore_then(path.labelled(Want::Path)).map(ItemKind::Use).boxed(),
    ])
    .labelled(Want::Item)
    .map_with(|kind, extra| Item::new(kind, extra.span()))
    .boxed()
}

/// `view(at = pos)`, with the span of its first word.
pub fn view<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Node<Vec<(Ident, Expr)>>> {
    let equals = need_not(Sym::Eq, Sym::Colon, "a part of a view is written with `=`");
    let parts = list(Sym::Paren, ident().then_ignore(equals).then(expr));
    ident().then(parts).map(|(word, parts)| Node::new(parts, word.span)).boxed()
}
