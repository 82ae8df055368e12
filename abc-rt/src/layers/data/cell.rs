//! One value written as bare text: a CSV cell, or the value of `--set`.

use super::mismatch::{mismatch, quoted};
use super::numbers::{self, Context, Style};
use super::untyped::{self, Names, Untyped};
use super::{guard, literal};
use crate::Value;
use crate::engine::Type;

/// Whether a cell of CSV output would be read as this value.
pub fn reads_back(cell: &str, ty: Type, value: &Value) -> bool {
    !cell.trim().is_empty()
        && read(cell, ty, &|| Style::LITERAL, Names::Kept).is_ok_and(|read| read.to_string() == value.to_string())
}

/// The value of `--set`. Text may be bare or in quotes.
pub fn setting(text: &str, ty: Type) -> Result<Value, String> {
    match (ty, literal::parse(text)) {
        (Type::Str | Type::Name, Ok(string @ Untyped::Quoted(_))) => string.read_as(ty, Names::Kept),
        (Type::Str, _) => Ok(Value::Str(text.to_owned())),
        // Only in a file do these make a number negative.
        (Type::Int | Type::Float, _) if text.trim().ends_with([')', '-']) => Err(mismatch(ty, &quoted(text))),
        (_, _) if text.trim().is_empty() => Err(mismatch(ty, "nothing")),
        _ => read(text, ty, &|| Style::LITERAL, Names::Kept),
    }
}

pub fn read(cell: &str, ty: Type, context: Context<'_>, names: Names) -> Result<Value, String> {
    let (text, is_text) = guard::remove(cell);
    match ty {
        Type::Any if is_text => Ok(Value::Str(text.into_owned())),
        _ => read_unguarded(&text, ty, context, names),
    }
}

pub fn read_unguarded(text: &str, ty: Type, context: Context<'_>, names: Names) -> Result<Value, String> {
    match ty {
        Type::Str => Ok(Value::Str(text.to_owned())),
        Type::Name => Ok(names.read(text.trim())),
        Type::Int | Type::Float => numbers::read(text.trim(), ty, context),
        Type::Bool => untyped::truth(text),
        Type::Any if text.contains(['.', ',']) && text.trim().replace(',', ".").parse::<f64>().is_ok() => {
            numbers::read(text.trim(), ty, context)
        }
        Type::Any if !text.starts_with(['[', '(', '{', '"']) => {
            let value = literal::parse(text).and_then(|literal| literal.read_as(ty, names));
            Ok(value.unwrap_or_else(|_| Value::Str(text.to_owned())))
        }
        _ => literal::parse(text).map_err(|why| mismatch(ty, &format!("{}: {why}", quoted(text))))?.read_as(ty, names),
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
                read(cell, ty, &Style::default, names).unwrap().each_name(&mut |_| count += 1);
                count
            };
            assert!(count(Names::Kept) > 0 && count(Names::Passing) == 0, "{cell}");
        }
    }
}
