//! A JSON array of records, or one record after another as in JSON Lines.

use super::input::{Input, Record, Sink};
use super::numbers::{Mark, Style};
use super::rows::JOIN;
use super::untyped::{MAX_DEPTH, Names, Untyped};
use super::{cell, columns};
use crate::Value;
use crate::engine::Type;
use serde_core::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::HashMap;

/// An object's entries as they stand in the file: in order, repeats too, each with its position.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

struct Reader<'a> {
    input: &'a Input<'a>,
    /// The field that each key seen so far names.
    fields: HashMap<String, Option<usize>>,
    unknown_keys: usize,
    styles: OnceCell<Vec<Style>>,
}

pub fn read(input: &Input<'_>, sink: Sink<'_>) -> Result<(), String> {
    let mut reader = Reader { input, fields: HashMap::new(), unknown_keys: 0, styles: OnceCell::new() };
    each_record(input, &mut |object| sink(&mut |names| reader.record(object, names)))
}

fn each_record(input: &Input<'_>, visit: &mut dyn FnMut(&RawValue) -> Result<(), String>) -> Result<(), String> {
    let mut rest = input.text;
    loop {
        // A JSON text sequence has a record separator before each value.
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == JOIN || c == '\x1E');
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
        let Some(top) = values.next() else { return Ok(()) };
        let top = top.map_err(|error| syntax_error(input, input.text.len() - rest.len(), &error))?;
        let array = top.get().starts_with('[').then(|| serde_json::from_str(top.get()).ok()).flatten();
        array.unwrap_or_else(|| vec![top]).into_iter().try_for_each(&mut *visit)?;
        rest = &rest[values.byte_offset()..];
    }
}

/// For the numbers that are written as text.
fn styles(input: &Input<'_>) -> Vec<Style> {
    input.styles(Mark::Point, |add| {
        // What is wrong with the file is reported when it is reached.
        _ = each_record(input, &mut |object| {
            for (key, raw) in serde_json::from_str(object.get()).map_or(Vec::new(), |Entries(entries)| entries) {
                if let (Ok(text), Ok(Some(field))) =
                    (serde_json::from_str::<String>(raw.get()), columns::field(input.kind, &key))
                {
                    add(field, &text);
                }
            }
            Ok(())
        });
    })
}

/// `start` is the offset of the value in which it was found.
fn syntax_error(input: &Input<'_>, start: usize, error: &serde_json::Error) -> String {
    let lines_above = input.text[start..].split_inclusive('\n').take(error.line().saturating_sub(1));
    let wanted =
        (start + lines_above.map(str::len).sum::<usize>() + error.column().saturating_sub(1)).min(input.text.len());
    let offset = (0..=wanted).rfind(|&at| input.text.is_char_boundary(at)).unwrap_or(0);
    let text = error.to_string();
    let (before, rest) = input.text.split_at(offset);
    let cause = match rest.chars().next() {
        _ if error.is_eof() => "the file ends in the middle of a value",
        Some(']' | '}') if before.trim_end().ends_with(',') => "a comma stands before this bracket; remove it",
        Some(',') if before.trim_end().ends_with('}') => {
            "records with commas between them need `[` and `]` around them"
        }
        Some('/' | '#') => "a comment; remove it",
        Some('`') => "a Markdown fence; remove it",
        Some('\'') => "single quotes; write double ones",
        _ if rest.starts_with("NaN") => "NaN, which no attribute can hold",
        _ if rest.starts_with("Infinity") => "Infinity; write \"inf\" or \"-inf\", in quotes",
        Some('“' | '”' | '„') => "curly quotes; write straight ones",
        Some('\u{a0}') => "a no-break space; write an ordinary one",
        _ => text.split(" at line ").next().unwrap_or_default(),
    };
    input.at(offset, format_args!("not valid JSON: {cause}"))
}

impl Reader<'_> {
    fn record(&mut self, object: &RawValue, names: Names) -> Result<Record, String> {
        let (input, kind) = (self.input, self.input.kind);
        let offset = |raw: &RawValue| input.offset_of(raw.get());
        let Ok(Entries(entries)) = serde_json::from_str(object.get()) else {
            return Err(
                input.at(offset(object), format_args!("expected an object with the attributes of a {}", kind.name))
            );
        };
        let mut record = vec![None; kind.fields.len()];
        for (key, raw) in entries {
            if !self.fields.contains_key(&key) {
                let field = columns::field(kind, &key).map_err(|problem| input.at(offset(raw), problem))?;
                if field.is_none() {
                    self.warn_of_unknown(offset(raw), &key);
                }
                self.fields.insert(key.clone(), field);
            }
            let Some(at) = self.fields[&key].filter(|_| raw.get() != "null") else { continue };
            let field = &kind.fields[at];
            let wrong = |problem| input.at(offset(raw), format_args!("`{}: {}`: {problem}", field.name, field.ty));
            let wrong = |problem: String| match problem.ends_with("found a map") && raw.get().starts_with("{\"0\":") {
                true => wrong(problem + "; from pandas, save with `orient=\"records\"`"),
                false => wrong(problem),
            };
            let Some(value) = self.value(raw, at, names).map_err(wrong)? else { continue };
            if record[at].replace(value).is_some() {
                return Err(wrong("the record gives it twice".to_owned()));
            }
        }
        columns::require_fields(input, &record).map_err(|problem| input.at(offset(object), problem))?;
        Ok(record)
    }

    fn warn_of_unknown(&mut self, offset: usize, key: &str) {
        let input = self.input;
        match self.unknown_keys.cmp(&columns::MAX_WARNINGS) {
            Ordering::Less => input.warn(input.at(offset, columns::unknown(input.kind, "key", key))),
            Ordering::Equal => input.warn(columns::more_unknown(input, "key")),
            Ordering::Greater => {}
        }
        self.unknown_keys += 1;
    }

    /// A converter from CSV makes text of every cell, or a number of every cell that looks like one. So a
    /// simple value of another sort than its field is read as a cell.
    fn value(&self, raw: &RawValue, field: usize, names: Names) -> Result<Option<Value>, String> {
        let ty = self.input.kind.fields[field].ty;
        let style = || self.styles.get_or_init(|| styles(self.input))[field];
        match (untyped(raw, 0)?, ty) {
            (value, Type::Any) | (value @ Untyped::Quoted(_), Type::Str | Type::Name) => value.read_as(ty, names),
            (Untyped::Quoted(text), _) if text.trim().is_empty() => return Ok(None),
            (Untyped::Quoted(text), _) => cell::read_unguarded(&text, ty, &style, names),
            (Untyped::Number(_) | Untyped::Bool(_), Type::Str | Type::Name) => {
                cell::read_unguarded(raw.get(), ty, &style, names)
            }
            (value, _) => value.read_as(ty, names),
        }
        .map(Some)
    }
}

fn untyped(raw: &RawValue, depth: usize) -> Result<Untyped, String> {
    fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
        serde_json::from_str(text).map_err(|error| error.to_string())
    }
    let (text, inner) = (raw.get(), |raw| untyped(raw, depth + 1));
    Ok(match text.as_bytes().first() {
        _ if depth > MAX_DEPTH => return Err(format!("it nests more than {MAX_DEPTH} deep")),
        Some(b'[') => Untyped::Square(parse::<Vec<_>>(text)?.into_iter().map(inner).collect::<Result<_, _>>()?),
        Some(b'{') => {
            let pairs =
                parse::<Entries<'_>>(text)?.0.into_iter().map(|(key, raw)| Ok((Untyped::Quoted(key), inner(raw)?)));
            let pairs: Vec<_> = pairs.collect::<Result<_, String>>()?;
            if pairs.is_empty() { Untyped::Curly(Vec::new()) } else { Untyped::Pairs(pairs) }
        }
        Some(b'"') => Untyped::Quoted(parse(text)?),
        Some(b't' | b'f') => Untyped::Bool(parse(text)?),
        Some(b'n') => Untyped::Null,
        _ => Untyped::Number(text.to_owned()),
    })
}
