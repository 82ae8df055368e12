//! A value as a file spells it, and its reading as the type that a field has.

use super::mismatch::{mismatch, quoted};
use super::numbers::{self, Style};
use crate::engine::Type;
use crate::{Name, Value};

/// What JSON and the language's literals have in common.
pub enum Untyped {
    /// As written, so that an int keeps all its digits.
    Number(String),
    Bool(bool),
    Quoted(String),
    Word(String),
    Null,
    Square(Vec<Untyped>),
    Round(Vec<Untyped>),
    Curly(Vec<Untyped>),
    Pairs(Vec<(Untyped, Untyped)>),
}

/// What a name is read as.
#[derive(Clone, Copy)]
pub enum Names {
    Kept,
    /// A name's text is never freed, so a record that is only checked has marked text in its place.
    #[cfg(feature = "cluster")]
    Passing,
}

impl Names {
    pub fn read(self, text: &str) -> Value {
        match self {
            Self::Kept => Value::Name(Name::new(text)),
            #[cfg(feature = "cluster")]
            Self::Passing => Value::Str(format!("name {text}")),
        }
    }
}

/// Nesting deeper than this is refused.
pub const MAX_DEPTH: usize = 64;

pub fn truth(text: &str) -> Result<Value, String> {
    match text.trim().to_lowercase().as_str() {
        "tt" | "t" | "true" | "yes" | "1" => Ok(Value::Bool(true)),
        "ff" | "f" | "false" | "no" | "0" => Ok(Value::Bool(false)),
        _ => Err(mismatch(Type::Bool, &quoted(text))),
    }
}

impl Untyped {
    pub fn read_as(&self, ty: Type, names: Names) -> Result<Value, String> {
        use Untyped::*;
        let each = |parts: &[Self], ty: &Type| {
            parts.iter().map(|part| part.read_as(*ty, names)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match (self, ty) {
            (Number(text), Type::Int | Type::Float | Type::Any) => numbers::read_plain(text, ty)?,
            (Quoted(text), Type::Int | Type::Float) => numbers::read(text.trim(), ty, &|| Style::LITERAL)?,
            (Quoted(text) | Number(text) | Word(text), Type::Bool) => truth(text)?,
            (Bool(flag), Type::Bool | Type::Any) => Value::Bool(*flag),
            (Quoted(text) | Word(text), Type::Name) | (Word(text), Type::Any) => names.read(text),
            (Quoted(text) | Word(text), Type::Str) | (Quoted(text), Type::Any) => Value::Str(text.clone()),
            (Square(parts) | Round(parts), Type::Tuple(types)) if parts.len() == types.len() => Value::Tuple(
                parts.iter().zip(types).map(|(part, ty)| part.read_as(*ty, names)).collect::<Result<_, _>>()?,
            ),
            (Round(parts), Type::Any) if !parts.is_empty() => Value::Tuple(each(parts, &ty)?),
            (Square(parts), Type::List(element)) => Value::List(each(parts, element)?),
            (Square(parts), Type::Any) => Value::List(each(parts, &ty)?),
            (Square(parts) | Curly(parts), Type::Set(element)) => {
                Value::Set(each(parts, element)?.into_iter().collect())
            }
            (Curly(parts), Type::Any) => Value::Set(each(parts, &ty)?.into_iter().collect()),
            (Pairs(pairs), Type::Map(key, value)) => map(pairs.iter().map(|(k, v)| Ok((k, v))), *key, *value, names)?,
            (Pairs(pairs), Type::Any) => map(pairs.iter().map(|(k, v)| Ok((k, v))), ty, ty, names)?,
            (Square(pairs) | Curly(pairs), Type::Map(key, value)) => {
                map(pairs.iter().map(Self::as_pair), *key, *value, names)?
            }
            (_, Type::Extern(name)) => return Err(format!("the extern type `{name}` cannot be read from text")),
            _ => return Err(mismatch(ty, &self.describe())),
        })
    }

    fn as_pair(&self) -> Result<(&Self, &Self), String> {
        match self {
            Self::Square(pair) | Self::Round(pair) if pair.len() == 2 => Ok((&pair[0], &pair[1])),
            _ => Err(format!("expected a [key, value] pair, found {}", self.describe())),
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Number(text) | Self::Word(text) => quoted(text),
            Self::Bool(flag) => format!("`{flag}`"),
            Self::Quoted(text) => format!("the text {}", quoted(&format!("\"{text}\""))),
            Self::Null => "`null`".to_owned(),
            Self::Square(parts) => format!("a list of {}", parts.len()),
            Self::Round(parts) => format!("a tuple of {}", parts.len()),
            Self::Curly(_) => "a set".to_owned(),
            Self::Pairs(_) => "a map".to_owned(),
        }
    }
}

fn map<'a>(
    pairs: impl Iterator<Item = Result<(&'a Untyped, &'a Untyped), String>>,
    key_type: Type,
    value_type: Type,
    names: Names,
) -> Result<Value, String> {
    let mut map = crate::Map::new();
    for pair in pairs {
        let (key, value) = pair?;
        let key = key.read_as(key_type, names)?;
        if map.insert(key.clone(), value.read_as(value_type, names)?).is_some() {
            return Err(format!("the map has the key `{key}` twice"));
        }
    }
    Ok(Value::Map(map))
}
