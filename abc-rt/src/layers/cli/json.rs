//! Values as JSON.

use crate::Value;
use crate::engine::Field;
use std::fmt::{self, Display};

/// Prints its content as JSON.
pub struct Json<T>(pub T);

/// Prints the parts with commas between them.
pub struct Commas<I>(pub I);

impl<I: Iterator<Item: Display> + Clone> Display for Commas<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.clone().enumerate().try_for_each(|(at, part)| write!(f, "{}{part}", if at > 0 { "," } else { "" }))
    }
}

impl Display for Json<&str> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self.0).map_err(|_| fmt::Error)?)
    }
}

impl Display for Json<&Value> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Int(int) => write!(f, "{int}"),
            Value::Float(float) if float.is_finite() => write!(f, "{float:?}"),
            Value::Bool(flag) => write!(f, "{flag}"),
            Value::Str(text) => Json(text.as_str()).fmt(f),
            Value::Tuple(parts) | Value::List(parts) => write!(f, "[{}]", Commas(parts.iter().map(Json))),
            Value::Set(set) => write!(f, "[{}]", Commas(set.iter().map(Json))),
            Value::Map(map) => {
                let pairs = map.iter().map(|(key, value)| format!("[{},{}]", Json(key), Json(value)));
                write!(f, "[{}]", Commas(pairs))
            }
            // JSON has no infinity.
            Value::Name(_) | Value::Opaque(_) | Value::Float(_) => Json(self.0.to_string().as_str()).fmt(f),
        }
    }
}

/// The attributes that are set, as an object.
impl Display for Json<(&[Field], &[Option<Value>])> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fields, values) = self.0;
        let set = fields.iter().zip(values).filter_map(|(field, value)| Some((field.name, value.as_ref()?)));
        f.write_str("{")?;
        for (at, (name, value)) in set.enumerate() {
            write!(f, "{}\"{name}\":{}", if at > 0 { "," } else { "" }, Json(value))?;
        }
        f.write_str("}")
    }
}
