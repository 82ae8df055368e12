//! Warns of a name in the data that is nearly a declared one.

use super::columns;
use super::input::Record;
use crate::engine::Model;
use crate::layers::console::tell;
use std::collections::HashSet;

/// Any text is a good name, so `Server` for `server` would only make messages vanish.
pub struct NearNames {
    declared: Vec<(&'static str, String)>,
    seen: HashSet<&'static str>,
}

impl NearNames {
    pub fn of(model: &Model) -> Self {
        let names = model.names.iter().copied();
        Self { declared: names.clone().map(|name| (name, columns::loose(name))).collect(), seen: names.collect() }
    }

    /// `place` says where the record is from.
    pub fn warn(&mut self, record: &Record, place: impl Fn() -> String) {
        let Self { declared, seen } = self;
        let mut visit = |name: crate::Name| {
            let loose = seen.insert(name.as_str()).then(|| columns::loose(name.as_str()));
            if let Some((meant, _)) = loose.and_then(|loose| declared.iter().find(|(_, known)| *known == loose)) {
                tell(format_args!("warning: {}: the name `{name}` does not equal the declared `{meant}`", place()));
            }
        };
        record.iter().flatten().filter(|_| !declared.is_empty()).for_each(|value| value.each_name(&mut visit));
    }
}
