//! How far a message travels through the scopes round its sender (Hide1, Hide2).

use super::send::name_in;
use super::types::behind;
use crate::ir::{Compare, Expr, Literal, Op, Role};
use crate::plan::{Route, SenderPartType};
use crate::rust::*;

/// `with` of the part's value, which gives an `Option`; `None` too if the part has no value.
pub fn from_sender_part(
    local: &Local,
    sender_part: &SenderPartType,
    with: impl FnOnce(Code) -> Option<Code>,
) -> Option<Code> {
    let content = if sender_part.optional { Local::new(local.hint()) } else { local.clone() };
    let inner = with(behind(content.get(), &sender_part.ty))?;
    Some(if sender_part.optional { if_some(local.get(), &content, inner, word("None")) } else { inner })
}

/// A call that sets how far the message goes, and tells whether it goes anywhere.
pub fn follow(route: &Route, locals: &[Local], core: Code) -> Code {
    let mut hiding =
        Hiding { sender_parts: &route.sender_parts, locals, hidden: Local::new("hidden"), operands: Vec::new() };
    let may_hold = hiding.may_be(&route.template, true);
    core.method("follow", [slice(hiding.operands), closure([hiding.hidden.pattern()], may_hold).borrow()])
}

struct Hiding<'a> {
    sender_parts: &'a [SenderPartType],
    locals: &'a [Local],
    hidden: Local,
    /// The names that can matter.
    operands: Vec<Code>,
}

impl Hiding<'_> {
    /// Whether the predicate, with the sender's values filled in and the names in `hidden` hidden (Table 6),
    /// can still have the value `wanted`.
    fn may_be(&mut self, test: &Expr, wanted: bool) -> Code {
        let is_wanted = |value: Code| if wanted { value } else { value.negated() };
        match test.op {
            Op::Literal(Literal::Bool(value)) => boolean(value == wanted),
            Op::Not => self.may_be(&test.args[0], !wanted),
            Op::And | Op::Or => {
                let parts: Vec<Code> = test.args.iter().map(|part| self.may_be(part, wanted)).collect();
                if (test.op == Op::And) == wanted { all(parts) } else { any(parts) }
            }
            Op::SenderPart(at) if self.sender_parts[at].role == Role::NameTest => {
                self.operands.push(self.locals[at].get().field("operand"));
                is_wanted(self.locals[at].get().method("value", [self.hidden.get()]))
            }
            Op::SenderPart(at) => is_wanted(self.locals[at].get()),
            Op::Compare(_) | Op::In => {
                let mut needs = Vec::new();
                for at in test
                    .args
                    .iter()
                    .filter_map(|operand| if let Op::SenderPart(at) = operand.op { Some(at) } else { None })
                {
                    let (local, sender_part) = (&self.locals[at], &self.sender_parts[at]);
                    let operand = from_sender_part(local, sender_part, |value| name_in(value, &sender_part.ty));
                    let operand = operand.filter(|_| matches!(test.op, Op::Compare(Compare::Eq) | Op::In));
                    needs.extend(sender_part.optional.then(|| local.get().method("is_some", [])));
                    needs.extend(
                        operand.iter().map(|name| call("is_hidden", [name.clone(), self.hidden.get()]).negated()),
                    );
                    self.operands.extend(operand);
                }
                if wanted { all(needs) } else { boolean(true) }
            }
            _ => boolean(true),
        }
    }
}
