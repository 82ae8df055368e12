//! One value written as bare text: a CSV cell, or the value of `--set`.

use super::literal;
use super::untyped::{self, Names, Untyped, mismatch, quoted};
use crate::Value;
use crate::engine::Type;

/// What a file uses between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The mark in a number, and whether it could as well separate thousands, as in `1,234`.
    pub fn of(number: &str) -> Option<(Self, bool)> {
        let at = number.find(['.', ','])?;
        let (whole, fraction) = (number[..at].trim_start_matches(['-', '+']), &number[at + 1..]);
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let grouped =
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3 && digits(fraction);
        digits(whole).then_some((if number[at..].starts_with('.') { Self::Point } else { Self::Comma }, grouped))
    }
}

/// Whether a spreadsheet would take this text for a formula, a number, a date or a truth value.
/// CSV output puts an apostrophe before such text, and CSV input takes it off again.
pub fn needs_apostrophe(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let numeric =
        bare.contains(|c: char| c.is_ascii_digit()) && bare.chars().all(|c| "0123456789.,:/-+eE% ".contains(c));
    bare.starts_with(['\t', '\r'])
        || bare.trim_start().starts_with(['=', '+', '-', '@'])
        || numeric
        || ["true", "false"].iter().any(|word| bare.eq_ignore_ascii_case(word))
}

/// Whether a cell of CSV output would be read as this value.
pub fn reads_back(cell: &str, ty: Type, value: &Value) -> bool {
    !cell.trim().is_empty()
        && read(cell, ty, Some(Mark::Point), Names::Kept).is_ok_and(|read| read.to_string() == value.to_string())
}

/// The value of `--set`. Text may be bare or in quotes.
pub fn setting(text: &str, ty: Type) -> Result<Value, String> {
    match (ty, literal::parse(text)) {
        (Type::Str | Type::Name, Ok(string @ Untyped::Quoted(_))) => string.read_as(ty, Names::Kept),
        (Type::Str, _) => Ok(Value::Str(text.to_owned())),
        (_, _) if text.trim().is_empty() => Err(mismatch(ty, "nothing")),
        _ => read(text, ty, Some(Mark::Point), Names::Kept),
    }
}

/// `mark` settles numbers like `1,234`; without one they are refused.
pub fn read(cell: &str, ty: Type, mark: Option<Mark>, names: Names) -> Result<Value, String> {
    let guarded = cell.strip_prefix('\'').filter(|_| needs_apostrophe(cell));
    let text = guarded.unwrap_or(cell);
    match ty {
        Type::Str => Ok(Value::Str(text.to_owned())),
        Type::Name => Ok(names.read(text.trim())),
        Type::Int | Type::Float => number(text.trim(), ty, mark),
        Type::Bool => match text.trim().to_lowercase().as_str() {
            "tt" | "true" | "yes" | "1" => Ok(Value::Bool(true)),
            "ff" | "false" | "no" | "0" => Ok(Value::Bool(false)),
            _ => Err(mismatch(ty, &quoted(text))),
        },
        Type::Any if guarded.is_some() => Ok(Value::Str(text.to_owned())),
        Type::Any if Mark::of(text).is_some() && text.trim().replace(',', ".").parse::<f64>().is_ok() => {
            number(text.trim(), ty, mark)
        }
        Type::Any if !text.starts_with(['[', '(', '{', '"']) => {
            let value = literal::parse(text).and_then(|literal| literal.read_as(ty, names));
            Ok(value.unwrap_or_else(|_| Value::Str(text.to_owned())))
        }
        _ => literal::parse(text).map_err(|why| mismatch(ty, &format!("{}: {why}", quoted(text))))?.read_as(ty, names),
    }
}

fn number(text: &str, ty: Type, mark: Option<Mark>) -> Result<Value, String> {
    let plain = text.replace('−', "-").replace('_', "");
    let refuse = |why| Err(mismatch(ty, &format!("{}{why}", quoted(text))));
    let separators = plain.matches(['.', ',']).count() + 2 * plain.matches([' ', '\u{a0}', '\u{202f}', '\'']).count();
    match Mark::of(&plain) {
        _ if separators > 1 && !plain.contains(char::is_alphabetic) => {
            refuse("; write it without thousands separators")
        }
        Some((found, true)) if ty == Type::Int || mark != Some(found) => refuse(
            ", where the mark could separate thousands or decimals; write it without a thousands separator, \
             or with another number of decimals",
        ),
        _ => untyped::number(&plain.replace(',', "."), ty)
            .map_err(|problem| problem.replace(&plain.replace(',', "."), text)),
    }
}

#[cfg(all(test, feature = "cluster"))]
mod tests {
    use super::*;

    #[test]
    fn a_record_that_is_only_checked_makes_no_name() {
        for (cell, ty) in [("ann", Type::Name), ("{ann: [(bob, 1)]}", Type::Any), ("{ann}", Type::Set(&Type::Name))] {
            let count = |names| {
                let mut count = 0;
                read(cell, ty, None, names).unwrap().each_name(&mut |_| count += 1);
                count
            };
            assert!(count(Names::Kept) > 0 && count(Names::Passing) == 0, "{cell}");
        }
    }
}
