//! Broadcasts that are only arithmetic for their receivers, whose attributes are then kept in columns.

use super::context::mask;
use super::context::{Generator, count, number};
use crate::ids::*;
use crate::ir::{Communication, Op};
use crate::plan::{Envelope, Search};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

const MAX_COLUMNS: usize = 16;

impl Generator<'_> {
    pub fn survey_sweeps(&mut self) {
        let targets = self
            .plan
            .routes
            .all()
            .iter()
            .filter(|route| route.lottery.is_none())
            .flat_map(|route| route.targets.iter().map(|target| (route.shape, target)));
        let broadcasts = targets.filter(|(_, target)| target.predicate.op == Op::TRUE && target.search == Search::All);
        let pairs = broadcasts.map(|(shape, target)| (target.kind, shape));
        self.sweeps = pairs
            .filter(|&(kind, shape)| self.fits_columns(kind) && self.sweep_method(kind, shape).is_some())
            .collect();
    }

    /// A host borrows whole structs, and so does a sender's predicate.
    fn fits_columns(&self, kind: KindId) -> bool {
        let is_word =
            |(field, ty): (&crate::ir::Field, &Type)| !field.optional && (ty.is_number() || *ty == Type::Bool);
        self.is_endless(kind)
            && !self.program.kinds[kind].spawned
            && !self.sends(kind)
            && !self.machine(kind).is_tentative()
            && (1..=MAX_COLUMNS).contains(&self.fields(kind).count())
            && self.fields(kind).all(is_word)
    }

    pub fn has_columns(&self, kind: KindId) -> bool {
        let is_swept =
            |envelope: &Envelope| matches!(*envelope, Envelope::Native(shape) if self.sweeps.contains(&(kind, shape)));
        self.plan.kinds[kind].receptions.keys().any(is_swept)
    }

    /// The items of `Sweep`, if every component takes the message by one input that only calculates.
    fn sweep_method(&self, kind: KindId, shape: ShapeId) -> Option<TokenStream> {
        let envelope = Envelope::Native(shape);
        let [(_, input)] = self.inputs(kind, self.plan.kinds[kind].receptions.get(&envelope)?)[..] else { return None };
        let (with, inlet) = (&input.action.with, &self.types.flow.inlets[self.types.flow.inlet_of(input.action.id)]);
        let takes_all =
            matches!(&input.action.communication, Communication::Input { predicate, .. } if predicate.op == Op::TRUE);
        let is_plain = |op: &Op| !op.is_draw() && !matches!(op, Op::Call(_) | Op::Quantify(..) | Op::Now);
        let calculates = with.exprs().all(|expr| expr.walk().all(|part| part.ty.is_copy() && is_plain(&part.op)));
        let is_native = inlet.binders.iter().eq(&self.plan.shapes[shape].values);
        let binds_nothing = input.next.lets.is_empty() && with.lets.is_empty();
        if !(takes_all && calculates && is_native && input.path.is_empty() && binds_nothing)
            || self.refiles(kind, &with.targets().collect())
        {
            return None;
        }
        let ([globals, overflow], mut receiver) =
            (["globals", "overflow"].map(Local::new), self.receiver(kind, envelope));
        let mut scope = receiver.scope(globals.get());
        scope.overflow = Some(overflow.get());
        receiver.bind(&mut scope, input, |_, _| true);
        let update = Some(scope.update(with)).filter(|update| !update.can_leave())?;
        let params =
            [(globals.pattern(), quote!(&Globals)), receiver.message_param(), (overflow.pattern(), quote!(&Overflow))];
        let (note, written) = (
            self.note(&self.quote_line(input.action.span)),
            self.tokens(mask(self.program.kinds[kind].mask(with.targets()))),
        );
        let body = statements(receiver.naming.into_iter().chain([update]));
        let method =
            self.function((quote!(#note #[inline(always)] fn sweep), Some(quote!(&mut self))), params, None, body);
        Some(quote!(const WRITTEN: u64 = #written; #method))
    }

    pub fn sweep(&self, kind: KindId, envelope: Envelope) -> Option<TokenStream> {
        let Envelope::Native(shape) = envelope else { return None };
        let items = self.sweeps.get(&(kind, shape)).and_then(|_| self.sweep_method(kind, shape))?;
        let (stored, message) = (&self.names.kinds[kind].stored, self.envelope_type(envelope));
        Some(quote!(impl Sweep<#message> for #stored { #items }))
    }

    pub fn columns(&self, kind: KindId) -> TokenStream {
        if !self.has_columns(kind) {
            return TokenStream::new();
        }
        let (stored, len, words) =
            (&self.names.kinds[kind].stored, number(self.fields(kind).count()), Local::new("words"));
        let each = self
            .fields(kind)
            .map(|(field, _)| word("self").member(self.attribute(field.attribute)).method("to_word", []));
        let to = self.function(
            (quote!(#[inline(always)] fn to_words), Some(quote!(&self))),
            [],
            quote!([u64; #len]),
            array(each),
        );
        let each = (0..self.fields(kind).count()).map(|at| call("Word::from_word", [words.get().index(count(at))]));
        let params = [(words.pattern(), quote!([u64; #len]))];
        let from = self.function(
            (quote!(#[inline(always)] fn from_words), None),
            params,
            quote!(Self),
            self.stored(kind, each),
        );
        quote!(impl Words<#len> for #stored { #to #from })
    }
}
