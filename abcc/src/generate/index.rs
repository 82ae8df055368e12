//! Keeping indexes right, and asking them.

use super::code::{Code, Scope};
use super::expr::joined;
use super::{Generator, number};
use crate::ids::*;
use crate::ir::{Typed, Update};
use crate::plan::{Filed, Home, Index, Key, Limit, Probe, Search, Structure};
use crate::types::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

fn index_type(index: &Index) -> TokenStream {
    match (index.home, index.structure, &index.filed) {
        (Home::Kind, Structure::Hash, _) => quote!(rt::HashIndex),
        (_, Structure::Grid, Filed::Attributes(key)) => {
            let axes = key.axes.len();
            quote!(rt::GridIndex<#axes>)
        }
        (_, Structure::Spans, _) => quote!(rt::SpanIndex),
        _ => quote!(rt::OrderedIndex),
    }
}

/// The code of a key with these parts. A pool keeps all its indexes in one, so there the first
/// part says which.
fn combined(id: IndexId, index: &Index, parts: impl Iterator<Item = TokenStream>) -> TokenStream {
    let which = number(id.0);
    let parts = (index.home != Home::Kind).then(|| quote!(#which)).into_iter().chain(parts);
    parts.reduce(|code, part| quote!(rt::mix(#code, #part))).unwrap_or(quote!(0))
}

/// The argument that comes after the key, if the index takes one. In a pool it always does.
fn axes_argument(index: &Index, axes: &[TokenStream], none: TokenStream) -> Option<TokenStream> {
    match axes {
        [] if index.home == Home::Kind => None,
        [] => Some(quote!([#none],)),
        _ => Some(quote!([#(#axes),*],)),
    }
}

impl Generator<'_> {
    fn indexes_of(&self, kind: KindId) -> impl Iterator<Item = (IndexId, &Index)> + Clone {
        let indexes = &self.plan.kinds[kind].indexes;
        indexes.all.iter().filter(|(id, _)| indexes.probed.contains(id))
    }

    /// The kind's `Indexes`, and for each index the functions that file in it and that build it.
    pub fn indexes(&self, kind: KindId) -> TokenStream {
        let shared = self.indexes_of(kind).filter(|(_, index)| index.home == Home::Kind);
        let (fields, rust): (Vec<_>, Vec<_>) =
            shared.map(|(id, index)| (format_ident!("index{}", id.0), index_type(index))).unzip();
        let functions = self.indexes_of(kind).map(|(id, index)| self.index_functions(kind, id, index));
        quote! {
            #[derive(Default)]
            pub struct Indexes { #(pub #fields: rt::Lazy<#rust>),* }
            #(#functions)*
        }
    }

    fn index_functions(&self, kind: KindId, id: IndexId, index: &Index) -> TokenStream {
        let (file, fill, rust) = (format_ident!("file{}", id.0), format_ident!("fill{}", id.0), index_type(index));
        let (entry, body, entries) = match &index.filed {
            Filed::Attributes(key) => (
                quote!(this: &Kind),
                self.scope(kind).file(id, index, key),
                quote!([&component.attributes].iter().copied()),
            ),
            Filed::Threads(keys) => {
                let mut keys: Vec<&(StateId, Key)> = keys.iter().collect();
                keys.sort_by_key(|(state, _)| *state);
                let arms = keys.chunk_by(|a, b| a.0 == b.0).map(|keys| {
                    let (pattern, each) = (
                        self.pattern(kind, keys[0].0),
                        keys.iter().map(|(state, key)| self.waiting(kind, *state).file(id, index, key)),
                    );
                    quote!(#pattern => { #(#each)* })
                });
                (
                    quote!(state: &State),
                    quote!(match state { #(#arms)* _ => {} }),
                    quote!(Threads::<Kind>::states(&component.threads)),
                )
            }
        };
        let fill = (index.home == Home::Kind).then(|| {
            quote! {
                pub fn #fill(globals: &Globals, core: &Core, table: &rt::Table<Kind>, index: &mut #rust) -> usize {
                    let mut filed = 0;
                    for slot in core.registry.occupied(Kind::KIND) {
                        let component = &table[slot as usize];
                        for entry in #entries { #file(globals, entry, index, Filing::Insert, slot); filed += 1; }
                    }
                    filed
                }
            }
        });
        quote! {
            #[inline]
            fn #file(globals: &Globals, #entry, index: &mut #rust, filing: Filing, slot: u32) { #body }
            #fill
        }
    }

    /// The methods of `Behaviour` that file a component or a thread, and that find threads to wake.
    pub fn filing(&self, kind: KindId) -> TokenStream {
        let calls = |home: Home, of_threads: bool| -> TokenStream {
            let chosen = self
                .indexes_of(kind)
                .filter(|(_, index)| index.home == home && matches!(index.filed, Filed::Threads(_)) == of_threads);
            let call = |(id, _): (IndexId, _)| {
                let (file, field, entry) = (
                    format_ident!("file{}", id.0),
                    format_ident!("index{}", id.0),
                    if of_threads { quote!(state) } else { quote!(self) },
                );
                let call = quote!(#file(globals, #entry, index, filing, slot));
                if home == Home::Kind { quote!(indexes.#field.file(|index| #call);) } else { quote!(#call;) }
            };
            chosen.map(call).collect()
        };
        let (inlining, in_pool) = (
            self.inlining(kind),
            quote!(globals: &Globals, state: &State, index: &mut rt::OrderedIndex, filing: Filing, slot: u32),
        );
        let awakenings = self.plan.kinds[kind].awakenings.iter().map(|(reads, search)| {
            let search = self.scope(kind).search(kind, search);
            quote!(if written & #reads != 0 && !#search { return false; })
        });
        let awakenings: TokenStream = awakenings.collect();
        let methods = [
            (
                quote!(#[inline] fn file(&self, globals: &Globals, indexes: &mut Indexes, filing: Filing, slot: u32)),
                calls(Home::Kind, false),
            ),
            (
                quote!(#inlining fn file_thread(globals: &Globals, state: &State, indexes: &mut Indexes, filing: Filing, slot: u32)),
                calls(Home::Kind, true),
            ),
            (quote!(fn watch_inputs(#in_pool)), calls(Home::Inputs, true)),
            (quote!(fn watch_guards(#in_pool)), calls(Home::Guards, true)),
            (
                quote!(fn find_awakened(&self, globals: &Globals, index: &rt::OrderedIndex, written: u64, found: &mut rt::Candidates) -> bool),
                if awakenings.is_empty() { awakenings } else { quote!(let this = self; #awakenings true) },
            ),
        ];
        methods
            .into_iter()
            .filter(|(_, body)| !body.is_empty())
            .map(|(signature, body)| quote!(#signature { #body }))
            .collect()
    }

    /// Files `me` in, or takes it out of, the indexes on what `update` changes.
    pub fn refile(&self, kind: KindId, update: &Update<Type>, filing: &TokenStream) -> TokenStream {
        let changes = |key: &Key| {
            key.exprs().flat_map(Typed::own_attributes).any(|read| update.targets().any(|written| written == read))
        };
        let affected =
            self.indexes_of(kind).filter(|(_, index)| matches!(&index.filed, Filed::Attributes(key) if changes(key)));
        let (fields, files): (Vec<_>, Vec<_>) =
            affected.map(|(id, _)| (format_ident!("index{}", id.0), format_ident!("file{}", id.0))).unzip();
        // Before edition 2021 a closure would capture all of `me`.
        quote!(#({ let (this, slot) = (&*me.this, me.slot); me.indexes.#fields.file(|index| #files(globals, this, index, Filing::#filing, slot)); })*)
    }
}

impl Scope<'_> {
    fn codes(&mut self, exprs: &[Typed]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.expr(expr).receiver()).map(|value| quote!(#value.code())).collect()
    }

    /// A key that is absent, or that fails, satisfies no comparison, so nothing is filed for it.
    fn file(&mut self, id: IndexId, index: &Index, key: &Key) -> TokenStream {
        let body = self.unless_absent(quote!(false), |scope| {
            let code = combined(
                id,
                index,
                scope.codes(&key.equal).into_iter().chain(key.each.iter().map(|_| quote!(element.code()))),
            );
            let ranks: Vec<_> = key.axes.iter().map(|axis| scope.expr(axis).receiver()).collect();
            let ranks: Vec<_> =
                ranks.into_iter().map(|axis| scope.present(quote!(#axis.rank()), TokenStream::new)).collect();
            let axes = axes_argument(index, &ranks, quote!(0.0));
            let each = key.each.iter().map(|all| scope.elements(all, true).0);
            Code::compound(quote!({ #(for element in #each)* { index.file(filing, #code, #axes slot); } true }))
        });
        let body = body.owned(&Type::Bool);
        quote!(let _ = rt::attempt(|| Ok(#body));)
    }

    /// An operand that is true if the search finished, having added its candidates to `found`.
    pub fn search(&mut self, kind: KindId, search: &Search) -> TokenStream {
        let mut each = |parts: &[Search]| parts.iter().map(|part| self.search(kind, part)).collect::<Vec<_>>();
        let compound = match search {
            Search::Nobody => return quote!(true),
            Search::All => return quote!(false),
            Search::Probe(probe) => {
                let probe = self.unless_absent(quote!(true), |scope| scope.probe(kind, probe)).owned(&Type::Bool);
                return quote!(rt::attempt(|| Ok(#probe)).unwrap_or(false));
            }
            Search::Union(parts) => joined(each(parts), &quote!(&&)),
            Search::Race(parts) => {
                joined(each(parts).iter().map(|part| quote!(found.attempt(|found| #part))).collect(), &quote!(||))
            }
            Search::When(condition, then) => {
                let (condition, then) = (self.owned(condition), self.search(kind, then));
                quote!(!rt::attempt(|| Ok(#condition)).unwrap_or(true) || #then)
            }
        };
        quote!((#compound))
    }

    /// A bound that is not a number cannot use the index.
    fn rank(&mut self, bound: &Typed) -> TokenStream {
        let bound = self.expr(bound).receiver();
        quote!(match #bound.rank() { Some(rank) => rank, None => return Ok(false) })
    }

    fn interval(&mut self, limits: &[Limit]) -> TokenStream {
        let each = limits.iter().map(|limit| {
            let rank = self.rank(limit.bound());
            match limit {
                Limit::AtLeast(_) => quote!((#rank, f64::INFINITY)),
                Limit::Above(_) => quote!((rt::above(#rank), f64::INFINITY)),
                Limit::AtMost(_) => quote!((f64::NEG_INFINITY, #rank)),
                Limit::Below(_) => quote!((f64::NEG_INFINITY, rt::below(#rank))),
                Limit::Near { radius, .. } => {
                    let radius = self.rank(radius);
                    quote!(rt::around(#rank, #radius))
                }
            }
        });
        each.take(8).reduce(|all, next| quote!(rt::intersect(#all, #next))).unwrap_or(quote!(rt::UNBOUNDED))
    }

    fn probe(&mut self, kind: KindId, probe: &Probe) -> Code {
        let (id, index) = (probe.index, &self.generator.plan.kinds[kind].indexes.all[probe.index]);
        let codes = self.codes(&probe.equal);
        let code_names: Vec<_> = (0..codes.len()).map(|at| format_ident!("code{at}")).collect();
        let intervals: Vec<_> = probe.limits.iter().map(|limits| self.interval(limits)).collect();
        let interval_names: Vec<_> =
            (0..intervals.len()).map(|at| format_ident!("interval{at}")).map(|name| quote!(#name)).collect();
        let key = combined(
            id,
            index,
            code_names.iter().map(|name| quote!(#name)).chain(probe.each.iter().map(|_| quote!(element.code()))),
        );
        let axes = axes_argument(index, &interval_names, quote!(rt::UNBOUNDED));
        let mut ask = quote!(index.probe(#key, #axes found));
        if let Some((_, limits)) = &probe.each {
            let filtered = quote!(if rt::within(element.rank(), wanted) { #ask } else { found.spend(1) });
            let ask_one = if limits.is_empty() { ask } else { filtered };
            ask = quote!(elements.all(|element| #ask_one));
        }
        if index.home == Home::Kind {
            let (module, field, fill) =
                (self.generator.kind_module(kind), format_ident!("index{}", id.0), format_ident!("fill{}", id.0));
            ask = quote!(indexes.#field.probe((table.len(), found), |index| #module::#fill(globals, core, table, index), |index, found| #ask));
        }
        if let Some((all, limits)) = &probe.each {
            let ((elements, _), wanted) = (self.elements(all, true), self.interval(limits));
            ask = quote!(let wanted = #wanted; let finished = match #elements { mut elements => #ask }; finished);
        }
        Code::compound(quote!({ #(let #code_names = #codes;)* #(let #interval_names = #intervals;)* #ask }))
    }
}
