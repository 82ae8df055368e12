//! What the search of all interleavings needs: saving and restoring states.

use super::context::failure;
use super::context::{Generator, Target, count, number};
use crate::ids::*;
use crate::ir::{Field, System};
use crate::lower::{Stage, State};
use crate::rust::*;
use crate::searchable::Forms;
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::quote;

impl Generator<'_> {
    /// An extern type goes through `Value`.
    fn save(&self, place: Code, ty: &Type, optional: bool, out: &Local) -> Code {
        let value = if ty.has_extern() { self.boxed_option(place, ty, optional) } else { place };
        call("Pack::save", [value.borrow(), out.get()])
    }

    fn load(&self, ty: &Type, optional: bool, input: &Local) -> Code {
        if !ty.has_extern() {
            return call("Pack::load", [input.get()]);
        }
        let loaded = self.supplied(atom(quote!(<Option<Value>>::load)).apply([input.get()]), ty);
        if optional { loaded } else { call("known", [loaded]).tried() }
    }

    pub fn saving(&self) -> Option<TokenStream> {
        if matches!(self.target, Target::Binary | Target::Node { .. }) {
            return None;
        }
        let draws = self.typing.exprs().any(|expr| expr.op.is_draw());
        let orders = self.creation_orders();
        let saved = self.kinds().map(|kind| self.saved(kind, draws, orders[kind]));
        let built_kinds = self.kinds().map(|kind| (kind.0, self.survey.of_kind[kind]));
        let sites = [
            self.table_of_forms(quote!(OF_SYSTEMS), self.survey.of_system.iter().map(|(id, &forms)| (id.0, forms))),
            self.table_of_forms(quote!(OF_KINDS), built_kinds),
        ];
        let constants = self.save_constants();
        let unusual = [(self.orders_names(), quote!(ORDERS_NAMES)), (self.has_variants(), quote!(HAS_VARIANTS))];
        let unusual = unusual.into_iter().filter_map(|(applies, constant)| applies.then_some(constant));
        let shelves = self.kind_accessors(
            &Vec::from_iter(self.kinds()),
            quote!(dyn verify::Shelf),
            ["shelved", "shelf"].map(Some),
        );
        let items = quote! {
            use ::abc_rt::verify::{self, Pack};
            #(#saved)*
            impl verify::Searchable for World {
                #(#sites)*
                #(const #unusual: bool = true;)*
                #shelves
                #constants
            }
        };
        Some(if self.is_hosted() { quote!(::abc_rt::if_verify! { #items }) } else { items })
    }

    /// Whether a constant or the list of a `for` draws.
    pub fn has_variants(&self) -> bool {
        let mut systems = self.typing.systems.all().iter().flat_map(System::walk);
        self.typing.globals.all().iter().any(|value| self.program.effects(value).draws)
            || systems.any(|part| matches!(part, System::For { domain, .. } if self.program.effects(domain).draws))
    }

    /// The constant `name`, unless it would be empty.
    fn table_of_forms(&self, name: TokenStream, all: impl Iterator<Item = (u32, Forms)>) -> Option<TokenStream> {
        let entries = |(owner, forms): (u32, Forms)| {
            let each = [
                (quote!(FloatDraw), forms.float_draw.map(|(span, _)| span)),
                (quote!(Clock), forms.clock),
                (quote!(RandomDelay), forms.random_delay),
                (quote!(DrawnDelay), forms.drawn_delay),
                (quote!(Now), forms.now),
            ];
            each.into_iter().filter_map(move |(form, span)| {
                let (owner, site) = (super::context::number(owner), self.tokens(self.at(span?)));
                Some(quote!((#owner, verify::Form::#form, #site)))
            })
        };
        let entries: Vec<_> = all.flat_map(entries).collect();
        (!entries.is_empty()).then(|| quote!(const #name: verify::Forms = &[#(#entries),*];))
    }

    /// The other constants follow from those that draw.
    fn save_constants(&self) -> Option<TokenStream> {
        let (out, mut scope) = (Local::new("out"), self.scope(None, word("self").field("globals").borrow()));
        let drawn = self.typing.globals.iter().filter(|(_, value)| self.program.effects(value).draws);
        let save = |(id, _)| match self.plan.ranges.contains(&id) {
            true => out.get().method("range", [scope.global_field(id).borrow()]),
            false => self.save(scope.global(id), &self.types.globals[id], false, &out),
        };
        let saves = Some(Vec::from_iter(drawn.map(save))).filter(|saves| !saves.is_empty())?;
        let (head, params) =
            ((quote!(fn save_constants), Some(quote!(&self))), [(out.pattern(), quote!(&mut verify::Writer))]);
        Some(self.function(head, params, quote!(Fallible<()>), block(saves, ok(unit()))))
    }

    /// The clocks that stand before an input, or before a clock for which it matters when it starts.
    fn awaited(&self, state: &State) -> Vec<usize> {
        let inputs = state.branches.iter().filter(|branch| !branch.action.is_output()).map(|branch| &branch.path);
        let varying = state.clocks.iter().filter(|clock| !self.is_constant(&clock.value)).map(|clock| &clock.path);
        let as_clock = |stage: &Stage| if let Stage::Delay(at, _) = stage { Some(*at) } else { None };
        Vec::from_iter(std::collections::BTreeSet::from_iter(inputs.chain(varying).flatten().filter_map(as_clock)))
    }

    fn awaited_clocks(&self, kind: KindId) -> Option<TokenStream> {
        let arms = self.machine(kind).states.iter().filter_map(|(id, state)| {
            let (variant, clocks) = (self.variant(kind, id), self.awaited(state).into_iter().map(number));
            (clocks.len() > 0).then(|| quote!(#variant { .. } => &[#(#clocks),*]))
        });
        let arms = Some(Vec::from_iter(arms)).filter(|arms| !arms.is_empty())?;
        Some(quote!(fn awaited_clocks(state: &Self::State) -> &'static [u32] { match state { #(#arms,)* _ => &[] } }))
    }

    fn saved(&self, id: KindId, draws: bool, order: Option<u32>) -> TokenStream {
        let (kind, machine, [out, input, state]) =
            (&self.program.kinds[id], self.machine(id), ["out", "input", "state"].map(Local::new));
        let (written, comes_and_goes) = (machine.written(), kind.copied || self.kind_turns_over(id));
        // A value that is drawn at the start differs from one initial state to the next.
        let varies = |&(field, ty): &(&Field, &Type)| {
            comes_and_goes || draws || written.contains(&field.attribute) || (self.program.scoped && ty.may_hold_name())
        };
        let (fields, place) =
            (self.fields(id).filter(varies), |field: &Field| word("self").member(self.attribute(field.attribute)));
        let (writing, reading) =
            ((out.pattern(), quote!(&mut verify::Writer)), (input.pattern(), quote!(&mut verify::Reader)));
        let mut methods = Vec::new();
        if fields.clone().next().is_some() {
            let saves = fields.clone().map(|(field, ty)| self.save(place(field), ty, field.optional, &out));
            methods.push(self.function(
                (quote!(#[inline] fn save), Some(quote!(&self))),
                [writing.clone()],
                None,
                statements(saves),
            ));
            let loads = block(
                fields.clone().map(|(field, ty)| place(field).assign(self.load(ty, field.optional, &input))),
                ok(unit()),
            );
            methods.push(self.function(
                (quote!(#[inline] fn reload), Some(quote!(&mut self))),
                [reading.clone()],
                quote!(Fallible<()>),
                loads,
            ));
        }
        if comes_and_goes {
            let whole = ok(self.stored(id, fields.map(|(field, ty)| self.load(ty, field.optional, &input))));
            methods.push(self.function((quote!(fn load), None), [reading.clone()], quote!(Fallible<Self>), whole));
        }
        if !machine.states.all().is_empty() {
            let (saves, mut loads): (Vec<_>, Vec<_>) =
                machine.states.ids().map(|it| self.saved_state(id, it, &out, &input)).unzip();
            let (params, save) = (
                [(state.pattern(), quote!(&Self::State)), writing],
                self.by_state(id, state.get().pointee(), saves, unit()),
            );
            methods.push(self.function((quote!(#[inline] fn save_state), None), params, None, save));
            loads.push(arm(Pattern::Wild, failure()));
            let load = matching(input.get().method("number", []), loads);
            methods.push(self.function(
                (quote!(#[inline] fn load_state), None),
                [reading],
                quote!(Fallible<(Self::State, u32)>),
                load,
            ));
        }
        methods.extend(self.awaited_clocks(id));
        let (stored, order) = (&self.names.kinds[id].stored, order.map(number).into_iter());
        quote!(impl verify::Saved for #stored { #(const ORDER: Option<u32> = Some(#order);)* #(#methods)* })
    }

    /// The match arms that save and load a thread in `id`.
    fn saved_state(&self, kind: KindId, id: StateId, out: &Local, input: &Local) -> (Code, Code) {
        let (state, mut scope) = (&self.machine(kind).states[id], self.scope(kind, unit()));
        let pattern = scope.pattern(kind, id, true);
        let saves = state.variables.iter().map(|(variable, ty)| self.save(scope.variable(*variable), ty, false, out));
        let clocks = (!state.clocks.is_empty()).then(|| array(state.clocks.iter().map(|_| word("Clock::IDLE"))));
        let loads = state.variables.iter().map(|(_, ty)| self.load(ty, false, input));
        let loaded = self.in_state(kind, id, loads.chain(clocks).collect());
        let save = statements([out.get().method("number", [count(id.0)])].into_iter().chain(saves));
        (arm(pattern, save), arm(Pattern::exact(number(id.0)), ok(tuple([loaded, count(state.width)]))))
    }
}
