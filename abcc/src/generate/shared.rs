//! The common interface, through which a host and the outputs of a large program reach a kind.

use super::context::{Generator, count, number, text};
use super::route::Journey;
use super::scope::Attributes;
use super::search::Asker;
use crate::ids::*;
use crate::ir::Op;
use crate::plan::{Class, Envelope, Hearing, Search};
use crate::rust::*;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

impl<'a> Generator<'a> {
    fn form(&self, kind: KindId, attribute: AttrId) -> Option<super::context::Stored> {
        let ty = self.types.field(self.program, kind, attribute)?;
        Some((attribute, ty.clone(), self.program.kinds[kind].is_optional(&Op::Own(attribute))))
    }

    /// The number and the constant of an attribute as `kind` stores it, if shared code reads that.
    pub fn form_of(&self, kind: KindId, attribute: AttrId) -> Option<&(u32, Ident)> {
        self.constants.forms.get(&self.form(kind, attribute)?)
    }

    pub fn add_form(&mut self, kind: KindId, attribute: AttrId) -> u32 {
        if let Some(form) = self.form(kind, attribute).filter(|form| !self.constants.forms.contains_key(form)) {
            let name = self.constant(&super::names::snake_case(&self.program.attributes[attribute].name));
            self.constants.forms.insert(form, (self.constants.forms.len() as u32, name));
        }
        self.form_of(kind, attribute).map_or(0, |(number, _)| *number)
    }

    pub fn survey_classes(&mut self) {
        for class in self.plan.routes.all().iter().flat_map(|route| &route.classes) {
            class.traits.iter().for_each(|&(attribute, _)| _ = self.add_form(class.kind, attribute));
        }
    }

    pub fn forms(&self) -> TokenStream {
        let mut forms: Vec<_> = self.constants.forms.iter().collect();
        forms.sort_by_key(|(_, (number, _))| *number);
        let declare = |((_, ty, optional), (at, name)): (&super::context::Stored, &(u32, Ident))| {
            let (rust, at) = (self.optional(ty, *optional), number(*at));
            quote!(const #name: Attribute<#rust> = Attribute::new(#at);)
        };
        forms.into_iter().map(declare).collect()
    }

    pub fn takes_parcels(&self, kind: KindId) -> bool {
        self.plan.kinds[kind].receptions.contains_key(&Envelope::Parcel)
    }

    /// The route's message, boxed.
    pub fn parcel(&self, journey: &Journey<'_>) -> Code {
        let shape = &self.plan.shapes[journey.route.shape];
        let sender = shape.sender.iter().enumerate().map(|(at, (attribute, ty))| {
            let field = journey.message.get().member(number(shape.values.len() + at));
            tuple([text(&self.program.attributes[*attribute].name), self.boxed_option(field, ty, true)])
        });
        let list =
            |parts: Vec<Code>| if parts.is_empty() { call("Vec::new", []) } else { call("Vec::from", [array(parts)]) };
        let inlets = journey.route.inlets.iter().map(|inlet| number(inlet.0));
        let inlets = match journey.route.classes.iter().any(|class| class.target.is_some()) {
            true => atom(self.helper(
                format!("inlets {:?}", journey.route.inlets),
                "INLETS",
                |name| quote!(const #name: &[u32] = &[#(#inlets),*];),
            )),
            false => return unit(),
        };
        let fields = [
            ("values", list(self.boxed_values(journey).map(|(value, _)| value).collect())),
            ("sender", list(sender.collect())),
            ("inlets", inlets),
        ];
        structure(quote!(Parcel), fields.map(|(name, value)| (format_ident!("{name}"), value)))
    }

    /// A closure that addresses any shared kind, by the first class whose traits it has.
    pub fn by_class(&'a self, journey: &Journey<'a>, parcel: &Local) -> Code {
        let (kind, classes) = (Local::new("kind"), &journey.route.classes);
        let tests = |class: &Class| -> Vec<(&str, &Ident)> {
            let of_trait = |&(attribute, pending): &(AttrId, bool)| {
                let names = self.form_of(class.kind, attribute).map(|(_, name)| name);
                names
                    .into_iter()
                    .flat_map(move |name| [("has", name), ("updates", name)].into_iter().take(1 + usize::from(pending)))
            };
            class.traits.iter().flat_map(of_trait).collect()
        };
        let all_tests: Vec<_> = classes.iter().map(tests).collect();
        let is_common = |test: &(&str, &Ident)| all_tests.iter().all(|tests| tests.contains(test));
        let listed = classes.iter().rposition(|class| class.target.is_some()).map_or(0, |last| last + 1);
        let mut parts = Vec::new();
        for (at, (class, tests)) in classes.iter().zip(&all_tests).take(listed).enumerate() {
            let tests = tests.iter().filter(|test| at + 1 < classes.len() && !is_common(test));
            parts.push(all(tests.map(|(method, name)| kind.get().method(method, [atom(name)]))));
            parts.push(self.address_class(journey, class, kind.get(), parcel));
        }
        closure([kind.pattern()], Code::new(Form::If, parts.into_iter().chain([ok(unit())])))
    }

    fn address_class(&'a self, journey: &Journey<'a>, class: &Class, kind: Code, parcel: &Local) -> Code {
        let Some(target) = &class.target else { return ok(unit()) };
        let mut scope = self.journey_scope(journey, Some(class.kind));
        scope.message = Some((Envelope::Parcel, parcel.get()));
        let found = scope.find(if target.exact { kind.method("narrowly", []) } else { kind }, target, Code::borrow_mut);
        match target.predicate.op {
            Op::TRUE => found.method("keep_all", []),
            _ => found.method("keep", [scope.predicate(&target.predicate, Attributes::Shared).borrow()]),
        }
    }

    /// What a kind implements so that parcels reach it.
    pub fn sharing(&self, kind: KindId) -> TokenStream {
        if !self.takes_parcels(kind) {
            return TokenStream::new();
        }
        let (plan, stored) = (&self.plan.kinds[kind], &self.names.kinds[kind].stored);
        let mut hearings: Vec<(&Vec<FilterId>, &Hearing)> = plan.hearings.iter().collect();
        hearings.sort_by_key(|(inlets, _)| std::cmp::Reverse(inlets.len()));
        let mut searches = Vec::new();
        let hearings = self.tokens(slice(
            hearings.into_iter().map(|hearing| self.hearing(kind, hearing, &mut searches)).collect::<Vec<_>>(),
        ));
        let (find, attributes) =
            (self.find_listening(kind, &searches), plan.is_shared.then(|| self.attribute_access(kind)));
        let (list, access): (Option<_>, Option<_>) = attributes.unzip();
        let hears_one = plan.receptions[&Envelope::Parcel].hears_one.then(|| {
            quote!(
                const HEARS_ONE: bool = true;
            )
        });
        quote!(#access impl Shared for #stored { #list #hears_one const HEARINGS: &[Hearing] = #hearings; #find })
    }

    fn hearing<'p>(
        &self,
        kind: KindId,
        (inlets, hearing): (&Vec<FilterId>, &'p Hearing),
        searches: &mut Vec<&'p Search>,
    ) -> Code {
        let mut value = call("Hearing::of", [slice(inlets.iter().map(|inlet| count(inlet.0)))]);
        let pending = hearing.pending.iter().filter_map(|&attribute| self.form_of(kind, attribute));
        let pending: Vec<Code> = pending.map(|(_, name)| atom(name).member(number(0))).collect();
        if !pending.is_empty() {
            value = value.method("pending", [slice(pending)]);
        }
        for (search, method) in hearing.listening.iter().zip(["among_few", "among_many"]) {
            let Some(search) = search.as_ref().filter(|search| **search != Search::All) else { continue };
            let at = searches.iter().position(|known| *known == search).unwrap_or(searches.len());
            searches.extend((at == searches.len()).then_some(search));
            let fields =
                [("number", count(at)), ("race", boolean(search.races())), ("repeat", boolean(search.repeats()))];
            value = value.method(
                method,
                [structure(quote!(Listening), fields.map(|(name, value)| (format_ident!("{name}"), value)))],
            );
        }
        value
    }

    fn find_listening(&self, kind: KindId, searches: &[&Search]) -> Option<TokenStream> {
        let ([which, globals, finder], receiver) =
            (["number", "globals", "finder"].map(Local::new), self.receiver(kind, Envelope::Parcel));
        let asker = Asker { finder: finder.get(), kind, for_property: false };
        let arms = searches.iter().enumerate().map(|(at, search)| {
            let pattern = if at + 1 == searches.len() { Pattern::Wild } else { Pattern::exact(number(at)) };
            arm(pattern, receiver.scope(globals.get()).search(&asker, search))
        });
        let finder = (finder.pattern(), quote!(&mut Finder<Population<Self>>));
        let params =
            [(which.pattern(), quote!(u32)), (globals.pattern(), quote!(&Globals)), receiver.message_param(), finder];
        (!searches.is_empty()).then(|| {
            self.function((quote!(fn find_listening), None), params, quote!(bool), matching(which.get(), arms))
        })
    }

    /// The list of the attributes that shared code reads, and the `impl` through which it does.
    fn attribute_access(&self, kind: KindId) -> (TokenStream, TokenStream) {
        let read = self
            .fields(kind)
            .filter_map(|(field, _)| Some((number(self.form_of(kind, field.attribute)?.0), field.attribute)));
        let (numbers, which) = (read.clone().map(|(number, _)| number), Local::new("number"));
        let arms = read.map(|(number, attribute)| {
            arm(Pattern::exact(number), some(word("self").member(self.attribute(attribute)).borrow()))
        });
        let body = matching(which.get(), arms.chain([arm(Pattern::Wild, word("None"))]));
        let method = self.function(
            (quote!(fn attribute), Some(quote!(&self))),
            [(which.pattern(), quote!(u32))],
            quote!(Option<&dyn Any>),
            body,
        );
        let stored = &self.names.kinds[kind].stored;
        (quote!(const ATTRIBUTES: &[u32] = &[#(#numbers),*];), quote!(impl Attributes for #stored { #method }))
    }

    pub fn sharer(&self) -> Option<TokenStream> {
        let kinds: Vec<KindId> = self.kinds().filter(|&kind| self.takes_parcels(kind)).collect();
        let methods =
            self.kind_accessors(&kinds, quote!(dyn Recipients<Globals>), ["recipients", "recipients_mut"].map(Some));
        (self.is_hosted() || !kinds.is_empty())
            .then(|| quote!(impl Sharer for World { type Globals = Globals; #methods }))
    }
}
