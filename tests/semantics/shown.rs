//! States as text. The test and the driver that it compiles both use this file.

use abc_rt::Value;

fn sorted(parts: impl Iterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.collect();
    parts.sort();
    format!("{{{}}}", parts.join(", "))
}

/// Without the serial numbers of names, and in an order that does not depend on them.
fn value(shown: &Value) -> String {
    let each = |parts: &[Value]| parts.iter().map(value).collect::<Vec<_>>().join(", ");
    match shown {
        Value::Name(name) => name.as_str().split('#').next().unwrap_or_default().to_owned(),
        Value::Tuple(parts) => format!("({})", each(parts)),
        Value::List(parts) => format!("[{}]", each(parts)),
        Value::Set(set) => sorted(set.iter().map(value)),
        Value::Map(map) => sorted(map.iter().map(|(key, part)| format!("{}: {}", value(key), value(part)))),
        _ => shown.to_string(),
    }
}

/// A component's kind, and the attributes that are set.
pub type Component<'a> = (&'a str, Vec<(&'a str, Value)>);

pub fn state(components: Vec<Component<'_>>) -> String {
    sorted(components.into_iter().map(|(kind, attributes)| {
        kind.to_owned() + &sorted(attributes.iter().map(|(name, held)| format!("{name} = {}", value(held))))
    }))
}
