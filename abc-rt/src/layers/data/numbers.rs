//! Numbers as people write them: with either decimal mark, and with separators between their thousands.

use super::mismatch::{mismatch, quoted};
use crate::Value;
use crate::engine::Type;

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

/// These separate thousands, and never decimals.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Tells what `1,234` and `1.234` mean where they stand. It is asked only for such a number.
pub type Context<'a> = &'a dyn Fn() -> Style;

/// What is known of the marks in a column. With neither, a number that could mean two things is refused.
#[derive(Clone, Copy, Default)]
pub struct Style {
    decimal: Option<Mark>,
    thousands: Option<Mark>,
}

/// What the numbers of one column have shown. Each is indexed by a mark.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// It stood where it could only be decimal, as in `2,5`.
    decimal: [bool; 2],
    /// It stood where it could only separate thousands, as in `1,250,000` or `1,250.5`.
    thousands: [bool; 2],
    /// It stood in an int that would be no whole number if it were decimal, as in `1,250`.
    in_int: [bool; 2],
}

enum Spelling {
    /// It means one thing, which `plain` says with no separators and a point.
    Settled { plain: String, decimal: Option<Mark>, thousands: Option<Mark> },
    /// Up to three digits, the mark, and three more.
    Open(Mark),
    /// It has separators, but not between thousands.
    Misgrouped,
}

impl Mark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// Where the comma is decimal, spreadsheets write semicolons between cells.
    pub fn usual_with(delimiter: char) -> Self {
        if delimiter == ';' { Self::Comma } else { Self::Point }
    }

    fn of(character: char) -> Option<Self> {
        Self::BOTH.into_iter().find(|mark| mark.character() == character)
    }

    fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

impl Style {
    /// That of the language, where there is no column to go by.
    pub const LITERAL: Self = Self { decimal: Some(Mark::Point), thousands: None };

    pub fn settled(decimal: Mark) -> Self {
        Self { decimal: Some(decimal), thousands: Some(decimal.other()) }
    }

    /// A column's own numbers settle it, or else those of the file's other columns. Where none does, `usual` is
    /// taken for the decimal mark, but no guess multiplies a float by a thousand.
    pub fn of(column: Evidence, file: Evidence, usual: Mark, ty: Type) -> Self {
        match (&column.decimal_marks()[..], &file.decimal_marks()[..]) {
            (&[decimal], _) => Self::settled(decimal),
            ([], &[decimal]) if file.thousands[decimal.other() as usize] => Self::settled(decimal),
            ([], in_file @ ([] | [_])) => {
                let decimal = in_file.first().copied().unwrap_or(usual);
                let is_grouped = ty == Type::Int && column.in_int[decimal.other() as usize];
                if is_grouped { Self::settled(decimal) } else { Self { decimal: Some(decimal), thousands: None } }
            }
            _ => Self::default(),
        }
    }
}

impl Evidence {
    pub fn add(&mut self, cell: &str, ty: Type) {
        if !matches!(ty, Type::Int | Type::Float) || !cell.contains(['.', ',']) {
            return;
        }
        let cell = normal(cell);
        match spelling(&cell) {
            Spelling::Settled { plain, decimal, thousands } if plain.parse::<f64>().is_ok() => {
                decimal.into_iter().for_each(|mark| self.decimal[mark as usize] = true);
                thousands.into_iter().for_each(|mark| self.thousands[mark as usize] = true);
            }
            Spelling::Open(mark) if ty == Type::Int && !cell.ends_with("000") => self.in_int[mark as usize] = true,
            _ => {}
        }
    }

    /// Adds a column to the file. An int such as `3.0` says too little of the floats beside it.
    pub fn and(self, (mut other, ty): (Self, Type)) -> Self {
        other.decimal = other.decimal.map(|shown| shown && ty == Type::Float);
        let either = |a: [bool; 2], b: [bool; 2]| [a[0] || b[0], a[1] || b[1]];
        Self {
            decimal: either(self.decimal, other.decimal),
            thousands: either(self.thousands, other.thousands),
            ..self
        }
    }

    fn decimal_marks(self) -> Vec<Mark> {
        let shown = |mark: &Mark| self.decimal[*mark as usize] || self.thousands[mark.other() as usize];
        Mark::BOTH.into_iter().filter(shown).collect()
    }
}

/// In ASCII, and with a minus before it where an account has one after it, or brackets.
fn normal(text: &str) -> String {
    let narrow = |c: char| match c {
        '−' => '-',
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        _ => c,
    };
    let text: String = text.trim().chars().filter(|&c| c != '_').map(narrow).collect();
    let owed = text.strip_suffix('-').or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    owed.map(|amount| format!("-{}", amount.trim())).unwrap_or(text)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Threes, or as in India twos before the last three.
fn is_grouped(whole: &str, separator: char) -> bool {
    let groups: Vec<_> = whole.trim_start_matches(['-', '+']).split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let fits = |size| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| is_digits(group)) && !first.starts_with('0') && last.len() == 3 && (fits(3) || fits(2))
}

fn spelling(text: &str) -> Spelling {
    let mut separators = text.chars().filter(|&c| Mark::of(c).is_some() || GAPS.contains(&c));
    let (first, last) = (separators.next(), separators.next_back());
    let settled = |plain, decimal, thousands| Spelling::Settled { plain, decimal, thousands };
    match (first.map(|first| (first, Mark::of(first))), last) {
        (None, _) => settled(text.to_owned(), None, None),
        (Some((only, Some(mark))), None) if is_grouped(text, only) => Spelling::Open(mark),
        (Some((_, Some(mark))), None) => settled(text.replace(',', "."), Some(mark), None),
        (Some((separator, thousands)), last) => {
            let decimal = last.filter(|&last| last != separator).and_then(Mark::of);
            let (whole, fraction) = decimal.and_then(|mark| text.rsplit_once(mark.character())).unwrap_or((text, ""));
            if !is_grouped(whole, separator) || !is_digits(fraction) {
                return Spelling::Misgrouped;
            }
            let point = if decimal.is_some() { "." } else { "" };
            settled(format!("{}{point}{fraction}", whole.replace(separator, "")), decimal, thousands)
        }
    }
}

/// Reads an `int`, a `float` or an `any`.
pub fn read(text: &str, ty: Type, context: Context<'_>) -> Result<Value, String> {
    if let (Type::Int, Ok(int)) = (ty, text.parse()) {
        return Ok(Value::Int(int));
    }
    let number = normal(text);
    let refuse = |why: &str| Err(mismatch(ty, &(quoted(text) + why)));
    let plain = match spelling(&number) {
        Spelling::Settled { plain, .. } => plain,
        Spelling::Open(mark) => match context() {
            Style { thousands, .. } if thousands == Some(mark) && ty != Type::Any => {
                number.replace(mark.character(), "")
            }
            // `1.000` alone is as likely a thousand as one.
            Style { decimal, thousands } if decimal == Some(mark) && (ty != Type::Int || thousands.is_some()) => {
                number.replace(',', ".")
            }
            _ => {
                return refuse(
                    ", where the mark could separate thousands or decimals; write it without a thousands separator, \
                     or with another number of decimals",
                );
            }
        },
        Spelling::Misgrouped => return refuse(why_not_a_number(&number)),
    };
    value_of(&plain, ty).or_else(|why| refuse(if why.is_empty() { why_not_a_number(&number) } else { why }))
}

/// Reads a number that has no separators, and a point if it has a fraction.
pub fn read_plain(text: &str, ty: Type) -> Result<Value, String> {
    value_of(text, ty).map_err(|why| mismatch(ty, &(quoted(text) + why)))
}

fn value_of(text: &str, ty: Type) -> Result<Value, &'static str> {
    let digits_only = is_digits(text.trim_start_matches(['-', '+']));
    let float = text.parse::<f64>().ok().filter(|float| !float.is_nan());
    match (ty, text.parse::<i64>(), float) {
        (Type::Int | Type::Any, Ok(int), _) => Ok(Value::Int(int)),
        (Type::Int | Type::Any, _, Some(_)) if digits_only => Err(", which does not fit in 64 bits"),
        (_, _, Some(float)) if float.is_infinite() && !text.to_lowercase().contains("inf") => {
            Err(", which is too large")
        }
        (Type::Float | Type::Any, _, Some(float)) => Ok(Value::Float(float)),
        (Type::Int, _, Some(float)) if float.fract() != 0.0 => Err(""),
        // A spreadsheet writes 3 as 3.0. Past 2^53, or in 1.23457E+11, it has dropped digits.
        (Type::Int, _, Some(float)) if float.abs() < 9e15 && !is_rounded(text) => Ok(Value::Int(float as i64)),
        (Type::Int, _, Some(_)) => Err(", which may have been rounded; write all its digits"),
        _ => Err(""),
    }
}

/// Whether its exponent reaches past the decimals that it shows.
fn is_rounded(text: &str) -> bool {
    let parts = text.split_once('.').and_then(|(_, rest)| rest.split_once(['e', 'E']));
    parts.is_some_and(|(decimals, exponent)| {
        exponent.parse().is_ok_and(|exponent: i64| exponent > decimals.len() as i64)
    })
}

fn why_not_a_number(text: &str) -> &'static str {
    let is_made_of = |signs: &str| {
        let fits = |c: char| c.is_ascii_digit() || GAPS.contains(&c) || "+-.,".contains(c) || signs.contains(c);
        text.contains(|c: char| c.is_ascii_digit()) && text.chars().all(fits)
    };
    match () {
        () if text.contains("..") && is_made_of("=") => ", which is a range; give one number",
        () if is_made_of("") && matches!(spelling(text), Spelling::Misgrouped) => {
            ", whose separators do not stand between thousands"
        }
        () if !is_made_of("") && is_made_of("%$€£¥₹") => "; write the number without its unit",
        () => "",
    }
}
