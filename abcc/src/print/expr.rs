use super::{Doc, block, listed, text, typed, word};
use crate::syntax::ast::{Arith, Binary, Clauses, Collection, Compare, Expr, ExprKind, Ident, Quantifier};
use crate::syntax::ast::{Let, Pattern, PatternKind};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Unary,
    /// A `.` after it would be a decimal point.
    Number,
    Atom,
}

pub fn bare(mut expr: &Expr) -> &Expr {
    while let ExprKind::Paren(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

pub fn expr(expr: &Expr) -> Doc {
    at(Level::Or, expr)
}

/// The symbol, its level, and the level of its right operand.
fn operator(operator: Binary) -> (&'static str, Level, Level) {
    let comparison = |symbol| (symbol, Level::Comparison, Level::Range);
    match operator {
        Binary::Or => (" ||", Level::Or, Level::And),
        Binary::And => (" &&", Level::And, Level::Comparison),
        Binary::In => comparison(" in "),
        Binary::Compare(Compare::Eq) => comparison(" = "),
        Binary::Compare(Compare::Ne) => comparison(" != "),
        Binary::Compare(Compare::Lt) => comparison(" < "),
        Binary::Compare(Compare::Le) => comparison(" <= "),
        Binary::Compare(Compare::Gt) => comparison(" > "),
        Binary::Compare(Compare::Ge) => comparison(" >= "),
        Binary::Range => ("..", Level::Range, Level::Sum),
        Binary::Arith(arith @ (Arith::Add | Arith::Sub)) => (arith.symbol(), Level::Sum, Level::Product),
        Binary::Arith(arith) => (arith.symbol(), Level::Product, Level::Unary),
    }
}

fn level(expr: &Expr) -> Level {
    match expr.kind {
        ExprKind::Binary(binary, ..) => operator(binary).1,
        ExprKind::Neg(_) | ExprKind::Not(_) => Level::Unary,
        ExprKind::Int(_) | ExprKind::Float(_) => Level::Number,
        _ => Level::Atom,
    }
}

/// In parentheses if it is looser than `least`.
fn at(least: Level, expr: &Expr) -> Doc {
    let expr = bare(expr);
    if level(expr) < least { parenthesised(expr) } else { unparenthesised(expr) }
}

fn parenthesised(expr: &Expr) -> Doc {
    text("(").append(unparenthesised(expr).nest(1)).append(")")
}

/// Whether the parser would take the word for a keyword, before some tokens.
fn may_be_keyword(name: &Ident) -> bool {
    matches!(name.text.as_str(), "if" | "in")
}

fn unparenthesised(whole: &Expr) -> Doc {
    let each = |open, parts: &[Expr], close| listed(open, parts.iter().map(expr), close);
    let braces = |body: &Expr| match bare(body).kind {
        ExprKind::Block(..) => text(" ").append(expr(body)),
        _ => block(" {", Doc::line(), expr(body), "}"),
    };
    match &whole.kind {
        ExprKind::Int(int) => text(int),
        ExprKind::Float(float) => text(format!("{float:?}")),
        ExprKind::Bool(flag) => text(if *flag { "tt" } else { "ff" }),
        ExprKind::Str(string) => text(format!("{string:?}")),
        ExprKind::Ident(name) if may_be_keyword(name) => text(format!("({})", name.text)),
        ExprKind::Ident(name) => word(name),
        ExprKind::This(name) => text("this.").append(word(name)),
        ExprKind::Sender(name) => text("sender.").append(word(name)),
        ExprKind::Call(name, arguments) => word(name).append(each("(", arguments, ")")),
        ExprKind::Paren(inner) => expr(inner),
        ExprKind::Tuple(parts) => each("(", parts, if parts.len() == 1 { ",)" } else { ")" }),
        ExprKind::List(elements) => each("[", elements, "]"),
        ExprKind::Set(elements) => each("{", elements, "}"),
        ExprKind::Map(entries) => {
            listed("{", entries.iter().map(|(key, value)| expr(key).append(": ").append(expr(value))), "}")
        }
        ExprKind::Index(base, key) => at(Level::Number, base).append("[").append(expr(key)).append("]"),
        ExprKind::Part(base, index) => at(Level::Atom, base).append(text(format!(".{index}"))),
        ExprKind::Attribute(base, name) => at(Level::Atom, base).append(".").append(word(name)),
        ExprKind::If { arms, otherwise } => {
            let arms = arms.iter().map(|(test, value)| text("if ").append(expr(test)).append(braces(value)));
            Doc::intersperse(arms, text(" else ")).append(" else").append(braces(otherwise))
        }
        ExprKind::Quantify { quantifier, variable, domain, body } => {
            let keyword = match quantifier {
                Quantifier::Forall => "forall",
                Quantifier::Exists => "exists",
                Quantifier::Count => "count",
            };
            text(format!("{keyword} {} in ", variable.text)).append(expr(domain)).append(braces(body))
        }
        ExprKind::Block(lets, value) => {
            let lets = lets.iter().map(|each| binding(each).append(";").append(Doc::line()));
            block("{", Doc::line(), Doc::concat(lets).append(expr(value).group()), "}")
        }
        ExprKind::Comprehension(collection, parts, clauses) => comprehension(*collection, parts, clauses),
        ExprKind::Neg(operand) => text("-").append(at(Level::Unary, operand)),
        ExprKind::Not(operand) => text("!").append(at(Level::Unary, operand)),
        ExprKind::Binary(binary, left, right) => {
            let (symbol, level, tighter) = operator(*binary);
            // Comparisons do not chain.
            let (left, right) =
                (at(if level == Level::Comparison { tighter } else { level }, left), at(tighter, right));
            match binary {
                Binary::And | Binary::Or => left.append(symbol).append(Doc::line().append(right.group()).group()),
                Binary::Arith(_) => left.append(text(format!(" {symbol} "))).append(right),
                _ => left.append(symbol).append(right),
            }
        }
        ExprKind::Error => text("?"),
    }
}

fn pattern(whole: &Pattern) -> Doc {
    match &whole.kind {
        PatternKind::Word(name) => word(name),
        PatternKind::Tuple(parts) => listed("(", parts.iter().map(pattern), if parts.len() == 1 { ",)" } else { ")" }),
    }
}

pub fn binding(Let { pattern: bound, ty, value }: &Let) -> Doc {
    text("let ").append(pattern(bound)).append(typed(ty)).append(" = ").append(expr(value)).group()
}

fn comprehension(collection: Collection, parts: &[Expr], clauses: &Clauses) -> Doc {
    let (open, close) = if collection == Collection::List { ("[", "]") } else { ("{", "}") };
    let element = Doc::intersperse(parts.iter().map(expr), text(": "));
    let loops = clauses
        .loops
        .iter()
        .map(|(bound, domain)| text("for ").append(pattern(bound)).append(" in ").append(expr(domain)));
    let condition = clauses.condition.iter().map(|condition| text("where ").append(expr(condition)));
    let lines = [element].into_iter().chain(loops).chain(condition).map(Doc::group);
    block(open, Doc::line_(), Doc::intersperse(lines, Doc::line()), close)
}
