//! Which outputs can reach which inputs, going by arity, constant tags and annotations.

use super::Unit;
use crate::ids::*;
use crate::ir::{Action, Communication, Compare, Expr, Literal, Op, Program, Term, Typed};
use crate::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// What is known of a message before it is sent: the type of each value, and the constant ones.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature(pub Vec<(Type, Option<Literal>)>);

impl Signature {
    pub fn of(values: &[Typed], program: &Program) -> Self {
        Self(values.iter().map(|value| (value.ty.clone(), tag(value, program))).collect())
    }
}

/// What an input asks of one value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Slot {
    pub annotation: Option<Type>,
    /// The predicate holds only if the value is one of these.
    pub tags: Option<Vec<Literal>>,
}

impl Slot {
    fn admits(&self, (ty, constant): &(Type, Option<Literal>)) -> bool {
        let may_be = |tag: &Literal| constant.as_ref().map_or_else(|| ty.may_equal(&tag.ty()), |value| value == tag);
        self.annotation.as_ref().is_none_or(|filter| ty.may_pass(filter))
            && self.tags.as_ref().is_none_or(|tags| tags.iter().any(may_be))
    }
}

/// All the inputs that ask the same of a message, and so get the same types.
pub struct Inlet {
    pub slots: Vec<Slot>,
    pub binders: Vec<Type>,
    /// The sender's attributes that the predicate reads.
    pub sender: Vec<(AttrId, Type)>,
    units: Vec<Unit>,
}

impl Inlet {
    /// The first value of a message of this arity that the input must refuse.
    pub fn objection(&self, signature: &Signature) -> Option<usize> {
        self.slots.iter().zip(&signature.0).position(|(slot, value)| !slot.admits(value))
    }
}

/// The inlets of one arity, filed by their first tagged value so that a message meets only a few.
#[derive(Default)]
struct Arity {
    all: Vec<FilterId>,
    untagged: Vec<FilterId>,
    /// By position.
    tagged: FxHashMap<usize, Tagged>,
}

#[derive(Default)]
struct Tagged {
    all: Vec<FilterId>,
    by_tag: FxHashMap<Literal, Vec<FilterId>>,
}

#[derive(Default)]
pub struct Flow {
    pub inlets: Table<FilterId, Inlet>,
    of_action: FxHashMap<ActionId, FilterId>,
    arities: FxHashMap<usize, Arity>,
    /// The attributes that some input reads of its sender.
    read_of_senders: BTreeSet<AttrId>,
    /// The messages so far, each with its sender's types for those. Sending one again changes nothing.
    sent: FxHashSet<(Signature, Vec<Option<Type>>)>,
}

impl Flow {
    pub(super) fn new<'a>(program: &Program, units: impl Iterator<Item = (Unit, &'a Term)>) -> Self {
        let (mut flow, mut known) = (Self::default(), FxHashMap::default());
        for (unit, body) in units {
            for action in body.walk().filter_map(Term::action) {
                let Some(key) = demands(action, program) else { continue };
                let inlet = *known.entry(key).or_insert_with_key(|(slots, sender)| flow.add(slots, sender));
                flow.of_action.insert(action.id, inlet);
                if flow.inlets[inlet].units.last() != Some(&unit) {
                    flow.inlets[inlet].units.push(unit);
                }
            }
        }
        flow
    }

    fn add(&mut self, slots: &[Slot], sender: &[AttrId]) -> FilterId {
        let inlet = self.inlets.push(Inlet {
            slots: slots.to_vec(),
            binders: slots.iter().map(|slot| slot.annotation.clone().unwrap_or(Type::Never)).collect(),
            sender: sender.iter().map(|&attribute| (attribute, Type::Never)).collect(),
            units: Vec::new(),
        });
        self.read_of_senders.extend(sender);
        let arity = self.arities.entry(slots.len()).or_default();
        arity.all.push(inlet);
        match slots.iter().enumerate().find_map(|(at, slot)| Some((at, slot.tags.as_ref()?))) {
            None => arity.untagged.push(inlet),
            Some((position, tags)) => {
                let Tagged { all, by_tag } = arity.tagged.entry(position).or_default();
                all.push(inlet);
                tags.iter().for_each(|tag| by_tag.entry(tag.clone()).or_default().push(inlet));
            }
        }
        inlet
    }

    pub fn inlet_of(&self, input: ActionId) -> FilterId {
        self.of_action[&input]
    }

    pub fn of_arity(&self, arity: usize) -> &[FilterId] {
        self.arities.get(&arity).map_or(&[], |arity| &arity.all)
    }

    /// The inlets that a message can reach, in order.
    pub fn reached(&self, signature: &Signature) -> Vec<FilterId> {
        let Some(arity) = self.arities.get(&signature.0.len()) else { return Vec::new() };
        let tagged =
            arity.tagged.iter().filter_map(|(&position, Tagged { all, by_tag })| match &signature.0[position].1 {
                Some(tag) => by_tag.get(tag),
                None => Some(all),
            });
        let candidates = tagged.chain([&arity.untagged]).flatten().copied();
        let mut reached: Vec<_> =
            candidates.filter(|&inlet| self.inlets[inlet].objection(signature).is_none()).collect();
        reached.sort();
        reached.dedup();
        reached
    }

    /// Widens the binders that the message reaches, and returns the units to type again.
    pub(super) fn send<'a>(&mut self, signature: Signature, sender: impl Fn(AttrId) -> Option<&'a Type>) -> Vec<Unit> {
        let mut stale = Vec::new();
        // A value with no type yet could still turn out to be one that a tag rules out.
        if signature.0.iter().any(|(ty, _)| *ty == Type::Never) {
            return stale;
        }
        let message = (signature, self.read_of_senders.iter().map(|&attribute| sender(attribute).cloned()).collect());
        if self.sent.contains(&message) {
            return stale;
        }
        let signature = &message.0;
        for inlet in self.reached(signature) {
            let Inlet { slots, binders, sender: read, units } = &mut self.inlets[inlet];
            let inferred =
                binders.iter_mut().zip(&signature.0).zip(&*slots).filter(|(_, slot)| slot.annotation.is_none());
            let values = inferred.map(|((known, (ty, _)), _)| (known, ty));
            let mut changed = false;
            for (known, ty) in
                values.chain(read.iter_mut().filter_map(|(attribute, known)| Some((known, sender(*attribute)?))))
            {
                let wider = known.join(ty).bounded();
                changed |= std::mem::replace(known, wider.clone()) != wider;
            }
            if changed {
                stale.extend(units.iter().copied());
            }
        }
        self.sent.insert(message);
        stale
    }

    /// Makes `any` of the binders that nothing reaches, and returns the units to type again.
    pub(super) fn open_unreached(&mut self) -> Vec<Unit> {
        let mut stale = Vec::new();
        for inlet in self.inlets.ids() {
            let Inlet { binders, units, .. } = &mut self.inlets[inlet];
            if binders.contains(&Type::Never) {
                binders.iter_mut().filter(|ty| **ty == Type::Never).for_each(|ty| *ty = Type::Any);
                stale.extend(units.iter().copied());
            }
        }
        stale
    }
}

fn demands(action: &Action, program: &Program) -> Option<(Vec<Slot>, Vec<AttrId>)> {
    let Communication::Input { predicate, binders } = &action.communication else { return None };
    let slot = |&binder: &VarId| Slot {
        annotation: program.variables[binder].annotation.clone(),
        tags: tags(predicate, binder, program),
    };
    let mut sender: Vec<AttrId> = predicate
        .walk()
        .filter_map(|part| if let Op::Sender(attribute) = part.op { Some(attribute) } else { None })
        .collect();
    sender.sort();
    sender.dedup();
    Some((binders.iter().map(slot).collect(), sender))
}

/// The constants that `binder` must be among for `predicate` to hold, if it is so limited.
fn tags(predicate: &Expr, binder: VarId, program: &Program) -> Option<Vec<Literal>> {
    let is_binder = |operand: &Expr| operand.op == Op::Var(binder);
    match (&predicate.op, &predicate.args[..]) {
        (Op::And, parts) => parts.iter().find_map(|part| tags(part, binder, program)),
        (Op::Or, parts) => {
            Some(parts.iter().map(|part| tags(part, binder, program)).collect::<Option<Vec<_>>>()?.concat())
        }
        (Op::Compare(Compare::Eq), [variable, constant] | [constant, variable]) if is_binder(variable) => {
            Some(vec![tag(constant, program)?])
        }
        (Op::In, [variable, among]) if is_binder(variable) && matches!(among.op, Op::Set | Op::List) => {
            among.args.iter().map(|element| tag(element, program)).collect()
        }
        _ => None,
    }
}

/// The value of a literal, or of a `const` that is one. Equal numbers give the same tag.
fn tag<'a, T>(expr: &'a Expr<T>, program: &'a Program) -> Option<Literal> {
    const EXACT: f64 = (1_u64 << 53) as f64;
    /// A constant may stand for another, but a long chain is not worth following at each use.
    const MAX_ALIASES: usize = 32;
    let meaning = |op: &'a Op| match *op {
        Op::Global(global) if !program.globals[global].is_param => Some(&program.globals[global].value.op),
        _ => None,
    };
    match *std::iter::successors(Some(&expr.op), |op| meaning(op)).take(MAX_ALIASES).last()? {
        Op::Literal(Literal::Float(bits)) => match f64::from_bits(bits) {
            float if float.abs() >= EXACT => None,
            float if float.fract() == 0.0 => Some(Literal::Int(float as i64)),
            _ => Some(Literal::Float(bits)),
        },
        Op::Literal(Literal::Int(int)) if (int as f64).abs() >= EXACT => None,
        Op::Literal(ref literal) => Some(literal.clone()),
        _ => None,
    }
}
