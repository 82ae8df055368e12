//! Reading what is stored: variables, constants, attributes, the message, and what the sender supplies.

use super::context::{count, number, text};
use super::scope::{Attributes, Scope, SenderParts, Variable};
use super::types::{Fit, behind, peek, placeholder};
use crate::ids::*;
use crate::ir::{Op, Role, Typed};
use crate::lower::moves::root;
use crate::plan::Envelope;
use crate::rust::*;
use crate::source::Span;
use crate::types::Type;
use quote::quote;

impl Scope<'_> {
    pub fn variable(&self, variable: VarId) -> Code {
        match self.variables.get(&variable) {
            Some(Variable::Owned(local)) => local.get(),
            Some(Variable::Lent(local)) => local.get().method("as_ref", []).pointee(),
            Some(Variable::Place(place)) => place.clone(),
            None => unreachable!("`{}` is bound", self.generator.machines.variables[variable]),
        }
    }

    /// The value in `place`, taken out of it, if it is one's own to take.
    pub fn moved(&mut self, place: &Typed) -> Option<Code> {
        match (&root(place)?.op, &place.op) {
            (Op::Var(variable), op) => match (self.variables.get(variable)?, op) {
                (Variable::Owned(_), _) => Some(self.expr(place)),
                (Variable::Lent(local), Op::Var(_)) => Some(local.get().method("into_owned", [])),
                _ => None,
            },
            _ if place.ty == Type::Any => {
                Some(call("replace", [self.changing(place).borrow_mut(), atom(placeholder(&place.ty))]))
            }
            _ => Some(call("take", [self.changing(place).borrow_mut()])),
        }
    }

    /// An attribute or a part of one, to change.
    pub fn changing(&mut self, place: &Typed) -> Code {
        match place.op {
            Op::Own(attribute) => self.attribute_to_change(attribute, place.span),
            Op::Part(at) => self.changing(&place.args[0]).member(number(at)),
            _ => {
                let (hint, key) = (Local::new("key"), self.owned(&place.args[1]));
                let all = self.changing(&place.args[0]);
                let element = self.element_to_change(all, &place.args[0].ty, hint.get(), place.span);
                block([hint.temporary(key)], element.borrow_mut()).pointee()
            }
        }
    }

    pub fn attribute_to_change(&mut self, attribute: AttrId, span: Span) -> Code {
        let place = self.own_place(attribute);
        if !self.is_optional(attribute) {
            return place;
        }
        let name = text(&self.generator.program.attributes[attribute].name);
        self.checked(call("is_set", [place.method("as_mut", []), name, self.generator.at(span)])).pointee()
    }

    /// An element that a list or a map must have.
    pub fn element_to_change(&mut self, all: Code, ty: &Type, key: Code, span: Span) -> Code {
        let (function, key) = if let Type::Map(..) = ty { ("at_key_mut", key.borrow()) } else { ("at_index_mut", key) };
        // Passing the reference on as it is would move it.
        let all = Code::new(Form::Prefix("&mut"), [all]);
        self.checked(call(function, [all, key, self.generator.at(span)])).pointee()
    }

    pub fn is_optional(&self, attribute: AttrId) -> bool {
        self.kind().is_some_and(|kind| kind.is_optional(&Op::Own(attribute)))
    }

    /// Where the attribute is stored. It is an `Option` if the attribute is optional.
    pub fn own_place(&self, attribute: AttrId) -> Code {
        match (&self.attributes, self.shadows.get(&attribute)) {
            (_, Some(local)) => local.get(),
            (Attributes::Shared(other), _) => {
                let form = self.kind.and_then(|kind| self.generator.form_of(kind, attribute));
                other.clone().method("read", form.map(|(_, name)| atom(name))).pointee()
            }
            (Attributes::Fields(this) | Attributes::Named(this), _) => {
                this.clone().member(self.generator.attribute(attribute))
            }
        }
    }

    fn content(&mut self, option: Code, attribute: AttrId, read: &Typed) -> Code {
        let (name, at) = (&self.generator.program.attributes[attribute].name, self.generator.at(read.span));
        let strict = |option| word("is_set").apply([option, text(name), at]);
        behind(self.present_or(name, peek(option, &read.ty), strict), &read.ty)
    }

    pub fn own(&mut self, attribute: AttrId, read: &Typed) -> Code {
        let place = self.own_place(attribute);
        if self.is_optional(attribute) { self.content(place, attribute, read) } else { place }
    }

    /// In a report, an attribute of a component of any kind.
    pub fn by_name(&mut self, attribute: AttrId) -> Code {
        let (Attributes::Fields(other) | Attributes::Shared(other) | Attributes::Named(other)) =
            self.attributes.clone();
        let name = &self.generator.program.attributes[attribute].name;
        self.present(name, other.method("get", [text(name)]))
    }

    /// In a query or a property, an attribute of a component.
    pub fn attribute_of(&mut self, attribute: AttrId, read: &Typed) -> Code {
        let Type::Component(kind) = read.args[0].ty else { return self.absent(&read.ty) };
        let place = self.expr(&read.args[0]).member(self.generator.attribute(attribute));
        if self.generator.program.kinds[kind].is_optional(&Op::Own(attribute)) {
            self.content(place, attribute, read)
        } else {
            place
        }
    }

    pub fn labelled(&mut self, label: LabelId, kind: KindId) -> Code {
        let check = self.inspection.as_ref().map_or_else(unit, |inspection| inspection.check.clone());
        let found = check.method("labelled", [self.generator.population(word("self"), kind).borrow(), count(label.0)]);
        let name = &self.generator.program.labels[label].name;
        let at = self.generator.at(self.generator.program.labels[label].span);
        self.present_or(name, found, |found| word("is_there").apply([found, text(name), at]))
    }

    pub fn global_field(&self, global: GlobalId) -> Code {
        self.globals.clone().member(self.generator.global(global))
    }

    pub fn global(&mut self, global: GlobalId) -> Code {
        let field = self.global_field(global);
        match () {
            () if self.generator.plan.ranges.contains(&global) => self.checked(field.method("stored", [])).pointee(),
            () if self.generator.types.globals[global].has_extern() => {
                self.checked(call("known", [field.method("as_ref", [])])).pointee()
            }
            () => field,
        }
    }

    /// The named range that `expr` is, if it is one.
    pub fn named_range(&self, expr: &Typed) -> Option<Code> {
        match (&expr.op, &self.sender_parts) {
            (Op::Global(global), _) => self.generator.plan.ranges.get(global).map(|&range| self.global_field(range)),
            (&Op::SenderPart(at), SenderParts::Passed(sender_parts, _)) => {
                sender_parts[at].range.map(|range| self.global_field(range))
            }
            _ => None,
        }
    }

    pub fn sender_part(&mut self, at: usize) -> Code {
        let (sender_part, local) = match &self.sender_parts {
            SenderParts::Known(known) => return self.expr(&known[at]),
            SenderParts::Passed(sender_parts, locals) => (&sender_parts[at], locals[at].clone()),
        };
        match (sender_part.range, sender_part.role, self.attributes.clone()) {
            (Some(range), ..) => self.global(range),
            (_, Role::NameTest, Attributes::Fields(other) | Attributes::Shared(other) | Attributes::Named(other)) => {
                other.method("sees", [local.get()])
            }
            _ if sender_part.optional => behind(self.present(local.hint(), local.get()), &sender_part.ty),
            _ => behind(local.get(), &sender_part.ty),
        }
    }

    /// A part of the message, of type `from`, as a `to`. It is absent if it is not one.
    fn fitted(&mut self, hint: &str, part: Code, from: &Type, to: &Type) -> Code {
        if from.settled() == to.settled() {
            return part;
        }
        let value = self.as_any(part, from);
        if to.settled() == Type::Any {
            value
        } else {
            self.present(hint, self.generator.unboxed(value, to, Fit::Exact))
        }
    }

    pub fn as_any(&self, code: Code, ty: &Type) -> Code {
        if ty.settled() == Type::Any { code } else { self.generator.boxed(code, ty) }
    }

    /// The value at `position` in the message, as a binder of the type `ty` gets it.
    pub fn received(&mut self, hint: &str, position: usize, ty: &Type) -> Code {
        match self.message.clone() {
            Some((Envelope::Native(shape), message)) => self.fitted(
                hint,
                message.member(number(position)),
                &self.generator.plan.shapes[shape].values[position],
                ty,
            ),
            Some((Envelope::Parcel, message)) if ty.settled() != Type::Any && !ty.has_extern() => {
                let rust = self.generator.rust(ty);
                self.present(hint, Code::new(Form::Method(quote!(get::<#rust>)), [message, count(position)]))
            }
            Some((Envelope::Parcel, message)) => {
                let value = self.present(hint, message.field("values").method("get", [count(position)])).pointee();
                self.fitted(hint, value, &Type::Any, ty)
            }
            None => self.absent(ty),
        }
    }

    pub fn sender(&mut self, attribute: AttrId, ty: &Type) -> Code {
        let name = &self.generator.program.attributes[attribute].name;
        let (value, from) = match self.message.clone() {
            Some((Envelope::Native(shape), message)) => {
                let shape = &self.generator.plan.shapes[shape];
                let Some(at) = shape.sender.iter().position(|(held, _)| *held == attribute) else {
                    return self.absent(ty);
                };
                let (from, field) = (&shape.sender[at].1, message.member(number(shape.values.len() + at)));
                (behind(self.present(name, peek(field, from)), from), from)
            }
            Some((Envelope::Parcel, message)) => {
                (self.present(name, message.method("sender", [text(name)])).pointee(), &Type::Any)
            }
            None => return self.absent(ty),
        };
        self.fitted(name, value, from, ty)
    }
}
