//! Finds the shape of each attribute and outside function. Values decide it where there are any, and uses
//! fill the gaps: an attribute may be left out, or come from `--data`.

use super::shape::{Evidence, Shape, Sort};
use super::tree::{Action, Assignment, Attribute, Expr, Form, Model, Op};
use crate::source::Span;
use crate::syntax::ast::{Binary, Compare, Ident};
use rustc_hash::FxHashMap;

/// Something that holds values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Slot {
    /// By the position of its kind.
    Attribute(usize, String),
    /// By where it is bound. The parameters that a definition inherits share a place.
    Variable(Span, String),
    Argument(String, usize),
    Result(String),
}

impl Slot {
    fn variable(name: &Ident) -> Self {
        Self::Variable(name.span, name.text.clone())
    }
}

#[derive(Default)]
pub struct Shapes {
    known: FxHashMap<Slot, Shape>,
    hints: FxHashMap<Slot, Shape>,
    changed: bool,
    /// The kinds that have each attribute.
    holders: FxHashMap<String, Vec<usize>>,
    /// The predicate and the binders of each input.
    inputs: Vec<(Expr, Vec<Ident>)>,
    params: FxHashMap<(usize, String), Vec<Ident>>,
}

/// Where an expression is: its kind, and the variables in scope.
type Site<'a> = (usize, &'a [Ident]);

/// Also leaves its shape in each expression.
pub fn infer(model: &mut Model) -> Shapes {
    let mut shapes = Shapes::default();
    for (at, kind) in model.kinds.iter_mut().enumerate() {
        for Attribute { name, is_table, .. } in &kind.attributes {
            shapes.holders.entry(name.text.clone()).or_default().push(at);
            let start = if *is_table { Shape::table(Shape::Unknown, Shape::Unknown) } else { Shape::Unknown };
            shapes.known.insert(Slot::Attribute(at, name.text.clone()), start);
        }
        shapes.params.extend(kind.definitions.iter().map(|each| ((at, each.name.text.clone()), each.params.clone())));
        kind.visit_forms(|form| {
            if let Form::Action(action) = form {
                shapes.inputs.extend(action.binders.clone().map(|binders| (action.predicate.clone(), binders)));
            }
        });
    }
    // Each stage guesses more than the one before, so it waits until those have nothing to add.
    let stages: [fn(&mut Shapes, &mut Model); 4] =
        [Shapes::follow, Shapes::take_hints, Shapes::settle, Shapes::admit_zeros];
    while stages.iter().any(|stage| {
        stage(&mut shapes, model);
        std::mem::take(&mut shapes.changed)
    }) {}
    shapes
}

impl Shapes {
    pub fn of(&self, slot: &Slot) -> Shape {
        self.known.get(slot).cloned().unwrap_or_default()
    }

    pub fn hint(&self, slot: &Slot) -> Shape {
        self.hints.get(slot).cloned().unwrap_or_default()
    }

    /// What a value that goes to the slot should be like.
    fn wanted(&self, slot: &Slot) -> Shape {
        self.of(slot).filled(&self.hint(slot))
    }

    fn put(&mut self, slot: Slot, shape: &Shape) {
        let known = self.known.entry(slot).or_default();
        let wider = known.join(shape);
        self.changed |= *known != wider;
        *known = wider;
    }

    fn read(&mut self, slot: Slot, wanted: &Shape) -> Shape {
        let (known, wanted) = (self.of(&slot), wanted.as_hint());
        let hint = self.hints.entry(slot).or_default();
        let better = if hint.is_scalar() && wanted.is_scalar() { hint.join(&wanted) } else { hint.filled(&wanted) };
        self.changed |= *hint != better;
        *hint = better;
        known
    }

    /// The slots whose values can come from outside the file.
    fn open_slots(&self) -> Vec<Slot> {
        self.known.keys().filter(|slot| matches!(slot, Slot::Attribute(..) | Slot::Result(_))).cloned().collect()
    }

    fn take_hints(&mut self, _: &mut Model) {
        self.open_slots().into_iter().for_each(|slot| self.put(slot.clone(), &self.wanted(&slot)));
    }

    fn settle(&mut self, model: &mut Model) {
        for slot in self.open_slots() {
            let is_unused =
                |(kind, name): (usize, &str)| model.kinds[kind].attribute(name).is_some_and(|each| !each.used);
            let shape = match (&slot, self.of(&slot)) {
                (Slot::Attribute(kind, name), Shape::Unknown) if is_unused((*kind, name)) => Shape::Any,
                (_, shape) => shape.settled(),
            };
            self.put(slot, &shape);
        }
    }

    /// Widens what starts as 0, where its shape has no value to stand for that.
    fn admit_zeros(&mut self, model: &mut Model) {
        for (at, kind) in model.kinds.iter().enumerate() {
            let from_data = !model.instances.iter().any(|instance| instance.kind.text == kind.name.text);
            for attribute in &kind.attributes {
                let slot = Slot::Attribute(at, attribute.name.text.clone());
                let meets_numbers = matches!(self.hint(&slot), Shape::Int | Shape::Any);
                match self.of(&slot) {
                    Shape::Table(_, value) if attribute.is_table && matches!(*value, Shape::Name | Shape::Text) => {
                        self.put(slot, &Shape::table(Shape::Unknown, Shape::Any));
                    }
                    Shape::Name | Shape::Text if attribute.omitted => self.put(slot, &Shape::Any),
                    Shape::Name | Shape::Text | Shape::Bool if meets_numbers && (attribute.omitted || from_data) => {
                        self.put(slot, &Shape::Any);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Takes every value one step further.
    fn follow(&mut self, model: &mut Model) {
        for (at, kind) in model.kinds.iter().enumerate() {
            let instances = model.instances.iter_mut().filter(|instance| instance.kind.text == kind.name.text);
            for (name, value) in instances.flat_map(|instance| &mut instance.values) {
                self.assign(name, &mut [], value, (at, &[]));
            }
        }
        for (at, kind) in model.kinds.iter_mut().enumerate() {
            kind.definitions.iter_mut().for_each(|each| each.visit(|form, scope| self.form(form, (at, scope))));
        }
    }

    fn form(&mut self, form: &mut Form, site: Site<'_>) {
        match form {
            Form::Guard(test) => _ = self.expr(test, &Shape::Bool, site),
            Form::Call(name, arguments) => {
                for (param, argument) in self.params[&(site.0, name.text.clone())].clone().iter().zip(arguments) {
                    self.pass(argument, &[Slot::variable(param)], site);
                }
            }
            Form::Action(action) => self.action(action, site),
            _ => {}
        }
        for Assignment { attribute, keys, value } in form.assignments() {
            self.assign(attribute, keys, value, site);
        }
    }

    fn pass(&mut self, value: &mut Expr, slots: &[Slot], site: Site<'_>) {
        let wanted = slots.iter().fold(Shape::Unknown, |wanted, slot| wanted.filled(&self.hint(slot)));
        let shape = self.expr(value, &wanted, site).firm();
        slots.iter().for_each(|slot| self.put(slot.clone(), &shape));
    }

    fn action(&mut self, Action { values, predicate, binders, .. }: &mut Action, site: Site<'_>) {
        self.expr(predicate, &Shape::Bool, site);
        let is_heard = binders.is_none() && predicate.op != Op::Bool(false);
        let inputs = self.inputs.iter().filter(|(_, binders)| is_heard && binders.len() == values.len());
        let reached: Vec<_> = inputs.filter(|(test, binders)| may_accept(test, binders, values)).collect();
        let slots = |at: usize| reached.iter().map(|(_, binders)| Slot::variable(&binders[at])).collect();
        let slots: Vec<Vec<Slot>> = (0..values.len()).map(slots).collect();
        values.iter_mut().zip(slots).for_each(|(value, slots)| self.pass(value, &slots, site));
    }

    fn assign(&mut self, attribute: &Ident, keys: &mut [Expr], value: &mut Expr, site: Site<'_>) {
        let slot = Slot::Attribute(site.0, attribute.text.clone());
        let mut places = vec![self.wanted(&slot)];
        (0..keys.len()).for_each(|depth| places.push(places[depth].element()));
        let mut shape = self.expr(value, &places[keys.len()], site);
        match (&places[keys.len()], &shape) {
            (Shape::Table(..), _) if value.is_blank() => shape = Shape::Unknown,
            (Shape::Table(..), Shape::Collection(..)) if value.is_collection() => {
                shape = Shape::table(Shape::Int, shape.element())
            }
            _ => {}
        }
        for (key, place) in keys.iter_mut().zip(&places).rev() {
            shape = self.container(place, key, shape, site);
        }
        self.put(slot, &shape);
    }

    /// The shape of something like `known` that has `element` at `key`.
    fn container(&mut self, known: &Shape, key: &mut Expr, element: Shape, site: Site<'_>) -> Shape {
        match known {
            Shape::Table(keys, _) => Shape::table(self.expr(key, keys, site), element),
            _ => {
                self.expr(key, if *known == Shape::Any { known } else { &Shape::Int }, site);
                Sort::SEQUENCE.of(element)
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr, wanted: &Shape, site: Site<'_>) -> Shape {
        let shape = self.operation(&expr.op, &mut expr.args, wanted, site);
        self.changed |= expr.shape != shape;
        expr.shape = shape.clone();
        shape
    }

    fn all(&mut self, exprs: &mut [Expr], wanted: &Shape, site: Site<'_>) -> Shape {
        exprs.iter_mut().fold(Shape::Unknown, |all, expr| all.join(&self.expr(expr, wanted, site).firm()))
    }

    /// An operand's shape from the round before tells what is wanted of its sibling.
    fn operation(&mut self, op: &Op, args: &mut [Expr], wanted: &Shape, site: Site<'_>) -> Shape {
        match (op, args) {
            (Op::Int(_), _) => Shape::Int,
            (Op::Float(_), _) => Shape::Float,
            (Op::Bool(_), _) => Shape::Bool,
            (Op::Text(_), _) => Shape::Text,
            (Op::Name(_), _) => Shape::Name,
            (Op::Variable(name), _) => match site.1.iter().rfind(|variable| variable.text == *name) {
                Some(variable) => self.read(Slot::variable(variable), wanted),
                None => Shape::Any,
            },
            (Op::Own(name, _), _) => self.read(Slot::Attribute(site.0, name.clone()), wanted),
            (Op::Other(name), _) => {
                let holders = self.holders.get(name).cloned().unwrap_or_default().into_iter();
                holders.fold(Shape::Unknown, |all, kind| {
                    all.join(&self.read(Slot::Attribute(kind, name.clone()), wanted).firm())
                })
            }
            (Op::List | Op::Set, elements) => {
                let evidence = if elements.is_empty() { Evidence::Weak } else { Evidence::Firm };
                Sort { is_list: *op == Op::List, evidence }.of(self.all(elements, &wanted.element(), site))
            }
            (Op::Extern(name), arguments) => {
                for (at, argument) in arguments.iter_mut().enumerate() {
                    self.pass(argument, &[Slot::Argument(name.clone(), at)], site);
                }
                self.put(Slot::Result(name.clone()), &Shape::Unknown);
                self.read(Slot::Result(name.clone()), wanted)
            }
            (Op::Index, [base, key]) => {
                if let Op::Own(name, _) = &base.op {
                    base.shape = self.of(&Slot::Attribute(site.0, name.clone()));
                }
                let whole = self.container(&base.shape, key, wanted.as_hint(), site);
                if let (Op::Own(name, _), Shape::Table(..)) = (&base.op, &base.shape) {
                    self.put(Slot::Attribute(site.0, name.clone()), &Shape::table(key.shape.clone(), Shape::Unknown));
                }
                self.expr(base, &whole, site).element()
            }
            (Op::Builtin("len"), [all]) => match self.expr(all, &Sort::OPEN.of(Shape::Unknown), site) {
                Shape::Float => Shape::Float,
                _ => Shape::Int,
            },
            (Op::Builtin("head"), [all]) => self.expr(all, &Sort::SEQUENCE.of(wanted.clone()), site).element(),
            (Op::Builtin("tail"), [all]) => self.expr(all, &Sort::SEQUENCE.of(wanted.element()), site),
            (Op::Builtin("min" | "max"), [all]) => self.expr(all, &Sort::OPEN.of(wanted.clone()), site).element(),
            (Op::Append | Op::Remove, [left, right]) => self.combined(*op == Op::Append, left, right, wanted, site),
            (Op::Binary(Binary::Arith(_)), [left, right]) if left.shape.is_list().is_some() => {
                self.combined(true, left, right, wanted, site)
            }
            (Op::Binary(Binary::Arith(_)) | Op::Builtin(_) | Op::Neg, operands) => {
                let like = operands.iter().map(|operand| &operand.shape).find(|shape| shape.is_scalar()).cloned();
                self.all(operands, &like.unwrap_or_else(|| wanted.clone()), site)
            }
            (Op::Binary(Binary::Compare(_)), [left, right]) => {
                let like = self.expr(left, &right.shape, site);
                self.expr(right, &like, site);
                Shape::Bool
            }
            (Op::Binary(Binary::In), [sought, all]) => {
                let element = self.expr(sought, &all.shape.element(), site);
                self.expr(all, &Sort::OPEN.of(element), site);
                Shape::Bool
            }
            (Op::Binary(_) | Op::Not, tests) => {
                self.all(tests, &Shape::Bool, site);
                Shape::Bool
            }
            (_, parts) => {
                self.all(parts, &Shape::Unknown, site);
                Shape::Any
            }
        }
    }

    /// `++` or `--`, whose result is of the left operand's sort.
    fn combined(&mut self, adds: bool, left: &mut Expr, right: &mut Expr, wanted: &Shape, site: Site<'_>) -> Shape {
        let like = match &right.shape {
            Shape::Collection(..) if adds => right.shape.clone(),
            Shape::Text if adds => Shape::Text,
            other => Sort::OPEN.of(other.element()),
        };
        let left = self.expr(left, &wanted.as_hint().filled(&like), site);
        let right = self.expr(right, &left, site);
        let added = if adds { right.element() } else { Shape::Unknown };
        match left {
            Shape::Collection(..) => left.join(&Sort::OPEN.of(added)),
            Shape::Unknown if right.is_list().is_some() => Sort::OPEN.of(added),
            other => other,
        }
    }
}

/// False if the constants in `test` rule the message out, or may yet when more is known of it.
fn may_accept(test: &Expr, binders: &[Ident], values: &[Expr]) -> bool {
    let is_constant = |expr: &Expr| matches!(expr.op, Op::Name(_) | Op::Text(_) | Op::Bool(_) | Op::Int(_));
    let sent = |expr: &Expr| {
        let Op::Variable(name) = &expr.op else { return None };
        binders.iter().position(|binder| binder.text == *name).map(|at| &values[at])
    };
    let may_equal = |variable: &Expr, constant: &Expr| match sent(variable).filter(|_| is_constant(constant)) {
        None => true,
        Some(value) if is_constant(value) => value.op == constant.op,
        Some(value) => matches!(
            (&value.shape, &constant.op),
            (Shape::Any, _)
                | (Shape::Name, Op::Name(_))
                | (Shape::Text, Op::Text(_))
                | (Shape::Bool, Op::Bool(_))
                | (Shape::Int | Shape::Float, Op::Int(_))
        ),
    };
    match (&test.op, &test.args[..]) {
        (Op::Binary(Binary::And), parts) => parts.iter().all(|part| may_accept(part, binders, values)),
        (Op::Binary(Binary::Or), parts) => parts.iter().any(|part| may_accept(part, binders, values)),
        (Op::Binary(Binary::Compare(Compare::Eq)), [left, right]) => may_equal(left, right) && may_equal(right, left),
        (Op::Binary(Binary::In), [sought, all]) if all.is_collection() => {
            all.args.iter().any(|each| may_equal(sought, each))
        }
        _ => true,
    }
}
