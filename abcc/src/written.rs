//! How the parts of a state machine were written, for traces and drawings.

use crate::ir::{Action, Communication};
use crate::source::{Source, Span};

/// What an output is, besides a broadcast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    One,
    /// This and the rest are silent steps.
    Do,
    If,
    Spawn,
    Exit,
}

pub fn form<T>(source: &Source, action: &Action<T>) -> Option<Form> {
    let Communication::Output { address, .. } = &action.communication else { return None };
    // A silent step has no predicate of its own, and has the span of its form for one.
    match source.slice(action.span).split(|c| !unicode_ident::is_xid_continue(c)).next() {
        _ if address.one => Some(Form::One),
        _ if address.template.span != action.span => None,
        Some("do") => Some(Form::Do),
        Some("if") => Some(Form::If),
        Some("spawn") => Some(Form::Spawn),
        Some("exit") => Some(Form::Exit),
        _ => None,
    }
}

/// All of `after(d)` or `rate(r)`, from the span of a delay, which ends a byte after the value.
pub fn delay(source: &Source, span: Span) -> Span {
    let last = span.range().end.saturating_sub(1);
    let closer = source.text.as_bytes()[last..].iter().position(|&byte| byte == b')');
    closer.map_or(span, |distance| Span::new(span.range().start, last + distance + 1))
}
