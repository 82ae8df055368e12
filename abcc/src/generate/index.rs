//! Declaring indexes, and keeping them right.

use super::context::mask;
use super::context::{Generator, count, number};
use super::names::snake_case;
use super::scope::{Attributes, Scope};
use super::search::{Asker, coding, combined};
use crate::ids::*;
use crate::ir::{Op, Typed};
use crate::plan::{Filed, Home, Index, Indexes, Key, Structure};
use crate::rust::*;
use crate::types::Type;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

fn asked(indexes: &Indexes) -> impl Iterator<Item = (IndexId, &Index)> + Clone {
    indexes.all.iter().filter(|(id, _)| indexes.probed.contains(id))
}

fn reads(key: &Key) -> BTreeSet<AttrId> {
    key.exprs().flat_map(Typed::own_attributes).collect()
}

/// The same statement, where a failure ends only it.
fn ignoring_faults(code: Code) -> Code {
    if code.tries() == 0 { code } else { discard(call("attempt", [closure([], block([code], ok(unit())))])) }
}

impl<'a> Generator<'a> {
    /// Names the indexes. Shared kinds that have the same key share its code.
    pub fn survey_indexes(&mut self) {
        let mut shared: FxHashMap<_, Ident> = FxHashMap::default();
        for kind in self.kinds().collect::<Vec<_>>() {
            let (plan, prefix) = (&self.plan.kinds[kind], snake_case(&self.program.kinds[kind].head.name));
            let all = asked(&plan.indexes).map(|it| (false, it)).chain(asked(&plan.query_indexes).map(|it| (true, it)));
            for (for_property, (id, index)) in all.filter(|(_, (_, index))| index.home == Home::Kind) {
                let name = match &index.filed {
                    Filed::Threads(_) => self.constant(&format!("{prefix}_waiting")),
                    Filed::Attributes(key) if for_property || !plan.is_shared => {
                        self.constant(&format!("{prefix}_{}", self.by(index.structure, key)))
                    }
                    Filed::Attributes(key) => {
                        let forms: Vec<u32> =
                            reads(key).into_iter().map(|attribute| self.add_form(kind, attribute)).collect();
                        self.constants.filed_forms.extend(&forms);
                        let add = || {
                            let name = self.constant(&self.by(index.structure, key));
                            self.constants.shared_indexes.push((name.clone(), kind, index.structure, key.clone()));
                            name
                        };
                        shared.entry((index.structure, key, forms)).or_insert_with(add).clone()
                    }
                };
                self.constants.indexes.insert((kind, for_property, id), name);
            }
        }
    }

    fn by(&self, structure: Structure, key: &Key) -> String {
        let by = if structure == Structure::Ordered { "ordered_by" } else { "by" };
        let names =
            reads(key).into_iter().take(3).map(|attribute| snake_case(&self.program.attributes[attribute].name));
        [by.to_owned()].into_iter().chain(names).collect::<Vec<_>>().join("_")
    }

    pub fn constant(&self, wish: &str) -> Ident {
        self.names.namer.fresh(&wish.to_ascii_uppercase())
    }

    /// The indexes that are the kind's own, in the order of their numbers.
    fn own_indexes(&self, kind: KindId) -> impl Iterator<Item = (IndexId, &'a Index)> + Clone + use<'a> {
        let plan = &self.plan.kinds[kind];
        asked(&plan.indexes)
            .filter(|(_, it)| it.home == Home::Kind && !(plan.is_shared && matches!(it.filed, Filed::Attributes(_))))
    }

    /// Statements with which tallies keep up with the newcomers of the kinds that they look for by fixed keys.
    pub fn admit_newcomers(&self, check: &Local) -> Vec<Code> {
        let admit = |kind: KindId| {
            let name = |(id, _)| atom(&self.constants.indexes[&(kind, true, id)]);
            let indexes = slice(asked(&self.plan.kinds[kind].query_indexes).map(name));
            check.get().method("admit", [self.population(word("self"), kind).borrow(), indexes])
        };
        self.kinds()
            .filter(|&kind| self.program.kinds[kind].spawned && self.plan.kinds[kind].has_fixed_keys)
            .map(admit)
            .collect()
    }

    pub fn files_threads(&self, kind: KindId) -> bool {
        self.own_indexes(kind).any(|(_, index)| matches!(index.filed, Filed::Threads(_)))
    }

    pub fn indexes(&self, kind: KindId) -> TokenStream {
        let own = self.own_indexes(kind).enumerate().map(|it| (false, it));
        let all = own.chain(asked(&self.plan.kinds[kind].query_indexes).enumerate().map(|it| (true, it)));
        let declare = |(for_property, (number, (id, index))): (bool, (usize, (IndexId, &Index)))| {
            let (name, names) = (&self.constants.indexes[&(kind, for_property, id)], &self.names.kinds[kind]);
            let (filed, value) = match &index.filed {
                Filed::Attributes(key) => {
                    (&names.stored, self.on_attributes(kind, (number, index.structure), key, Attributes::Fields))
                }
                Filed::Threads(keys) => {
                    let [state, globals, entries] = ["state", "globals", "entries"].map(Local::new);
                    let body = block([self.file_thread(kind, (None, keys), [&state, &globals, &entries])], ok(unit()));
                    (
                        &names.state,
                        self.index_value(
                            (number, index.structure),
                            None,
                            closure([state, globals, entries].map(|it| it.pattern()), body),
                        ),
                    )
                }
            };
            let value = self.tokens(value);
            quote!(const #name: Index<#filed, Globals> = #value;)
        };
        all.map(declare).collect()
    }

    fn on_attributes(
        &self,
        kind: KindId,
        identity: (usize, Structure),
        key: &Key,
        view: fn(Code) -> Attributes,
    ) -> Code {
        let [this, globals, entries] = ["this", "globals", "entries"].map(Local::new);
        let mut scope = self.scope(kind, globals.get());
        scope.attributes = view(this.get());
        let body = block([scope.file(None, (key, coding(identity.1, key)), &entries)], ok(unit()));
        self.index_value(identity, Some(key), closure([this, globals, entries].map(|it| it.pattern()), body))
    }

    pub fn shared_indexes(&self) -> Option<TokenStream> {
        let declare = |(number, (name, kind, layout, key)): (usize, &(Ident, KindId, Structure, Key))| {
            let forms = reads(key)
                .into_iter()
                .filter_map(|attribute| self.form_of(*kind, attribute))
                .map(|(number, _)| count(*number));
            let index = self.on_attributes(*kind, (number, *layout), key, Attributes::Shared);
            let value = self.tokens(structure(
                quote!(SharedIndex),
                [(format_ident!("index"), index), (format_ident!("reads"), slice(forms))],
            ));
            quote!(const #name: SharedIndex<Globals> = #value;)
        };
        let (all, len) = (&self.constants.shared_indexes, number(self.constants.shared_indexes.len()));
        let (declarations, names) = (all.iter().enumerate().map(declare), all.iter().map(|(name, ..)| name));
        let is_used = self.kinds().any(|kind| self.plan.kinds[kind].is_shared);
        is_used.then(|| quote!(#(#declarations)* static SHARED_INDEXES: [SharedIndex<Globals>; #len] = [#(#names),*];))
    }

    /// A `match` that files a thread under its keys. In a pool they start with the index's number.
    fn file_thread(
        &self,
        kind: KindId,
        (in_pool, keys): (Option<IndexId>, &[(StateId, Key)]),
        [state, globals, entries]: [&Local; 3],
    ) -> Code {
        let mut keys: Vec<&(StateId, Key)> = keys.iter().collect();
        keys.sort_by_key(|(state, _)| *state);
        let arms = keys.chunk_by(|a, b| a.0 == b.0).map(|keys| {
            let mut scope = self.scope(kind, globals.get());
            let pattern = scope.pattern(kind, keys[0].0, true);
            arm(
                pattern,
                statements(
                    keys.iter()
                        .map(|(_, key)| ignoring_faults(scope.file(in_pool, (key, "code"), entries)))
                        .collect::<Vec<_>>(),
                ),
            )
        });
        self.by_state(kind, state.get().pointee(), arms.collect(), unit())
    }

    /// The constants of `Behaviour` that list the indexes.
    pub fn index_lists(&self, kind: KindId) -> TokenStream {
        let list = |of_threads: bool, head: TokenStream| {
            let chosen =
                self.own_indexes(kind).filter(|(_, index)| matches!(index.filed, Filed::Threads(_)) == of_threads);
            let names: Vec<&Ident> = chosen.map(|(id, _)| &self.constants.indexes[&(kind, false, id)]).collect();
            (!names.is_empty()).then(|| quote!(const #head = &[#(#names),*];))
        };
        let attributes = list(false, quote!(INDEXES: &[Index<Self, Globals>]));
        attributes.into_iter().chain(list(true, quote!(THREAD_INDEXES: &[Index<Self::State, Globals>]))).collect()
    }

    /// The methods of `Behaviour` that file a pooled thread, and that find those to wake.
    pub fn pool_methods(&self, kind: KindId) -> TokenStream {
        let (plan, [state, globals, entries, written, index]) =
            (&self.plan.kinds[kind], ["state", "globals", "entries", "written", "index"].map(Local::new));
        let watch = |(home, head): (Home, TokenStream)| {
            let file = |(id, index): (IndexId, &Index)| match &index.filed {
                Filed::Threads(keys) if index.home == home => {
                    Some(self.file_thread(kind, (Some(id), keys), [&state, &globals, &entries]))
                }
                _ => None,
            };
            let body: Vec<Code> = asked(&plan.indexes).filter_map(file).collect();
            let params = [
                (state.pattern(), quote!(&Self::State)),
                (globals.pattern(), quote!(&Globals)),
                (entries.pattern(), quote!(&mut Entries)),
            ];
            (!body.is_empty()).then(|| self.function((head, None), params, None, statements(body)))
        };
        let awaken = (!plan.awakenings.is_empty()).then(|| {
            let asker = Asker { finder: index.get(), kind, for_property: false };
            let each = plan.awakenings.iter().map(|(&reads, search)| {
                let is_unchanged = written.get().infix("&", mask(reads)).infix("==", count(0));
                any([is_unchanged, self.scope(kind, globals.get()).search(&asker, search)])
            });
            let params = [
                (globals.pattern(), quote!(&Globals)),
                (written.pattern(), quote!(u64)),
                (index.pattern(), quote!(&mut PoolQuestion)),
            ];
            self.function((quote!(fn find_awakened), Some(quote!(&self))), params, quote!(bool), all(each))
        });
        [(Home::Inputs, quote!(fn watch_inputs)), (Home::Guards, quote!(fn watch_guards))]
            .into_iter()
            .filter_map(watch)
            .chain(awaken)
            .collect()
    }

    /// The kind's own indexes whose keys read one of the `written` attributes.
    fn affected(&self, kind: KindId, written: &BTreeSet<AttrId>) -> Vec<(Code, &'a Index)> {
        let changes = |key: &Key| !reads(key).is_disjoint(written);
        let changed =
            self.own_indexes(kind).filter(|(_, it)| matches!(&it.filed, Filed::Attributes(key) if changes(key)));
        changed.map(|(id, index)| (atom(&self.constants.indexes[&(kind, false, id)]).borrow(), index)).collect()
    }

    /// The numbers of the `written` attributes that shared indexes read.
    fn affected_shared(&self, kind: KindId, written: &BTreeSet<AttrId>) -> Option<Code> {
        let forms = written.iter().copied().filter(|_| self.plan.kinds[kind].is_shared);
        let forms = forms.filter_map(|attribute| self.form_of(kind, attribute));
        let filed = forms.filter(|(number, _)| self.constants.filed_forms.contains(number));
        let numbers: Vec<Code> = filed.map(|(_, name)| atom(name).member(number(0))).collect();
        (!numbers.is_empty()).then(|| slice(numbers))
    }

    pub fn refiles(&self, kind: KindId, written: &BTreeSet<AttrId>) -> bool {
        !self.affected(kind, written).is_empty() || self.affected_shared(kind, written).is_some()
    }

    /// The statements before and after an update that keep `me` rightly filed.
    pub fn refile(&self, kind: KindId, written: &BTreeSet<AttrId>, me: &Local) -> [Code; 2] {
        let call =
            |methods: [&'static str; 2], what: Code| methods.map(|method| me.get().method(method, [what.clone()]));
        let is_there = |part: &Typed| part.ty != Type::Any && !self.program.kinds[kind].is_optional(&part.op);
        let is_stored = |key: &Typed| key.walk().all(|it| matches!(it.op, Op::Own(_) | Op::Part(_)) && is_there(it));
        let own = self.affected(kind, written).into_iter().map(|(name, index)| match &index.filed {
            // This works the key out even while the index does not exist.
            Filed::Attributes(key @ Key { each: None, equal, .. })
                if index.structure == Structure::Hash && equal.iter().all(is_cheap) =>
            {
                let old_key = Local::new("old_key");
                let before = old_key.be(me.get().method("key", [name.clone()]));
                let refile = [before, me.get().method("refile", [name, old_key.get()])];
                // Elsewhere, to be filed again changes the order of receivers.
                let can_stay = self.plan.sorts_receivers && equal.iter().all(is_stored);
                if can_stay { self.if_changed(&(&reads(key) & written), me, refile) } else { refile }
            }
            // To file a point moves it.
            Filed::Attributes(key)
                if matches!(index.structure, Structure::Space | Structure::Radius)
                    && key.exprs().all(|it| is_stored(it) && is_cheap(it)) =>
            {
                self.if_changed(&(&reads(key) & written), me, [unit(), me.get().method("file", [name])])
            }
            _ => call(["unfile", "file"], name),
        });
        let shared = self.affected_shared(kind, written).map(|numbers| call(["unfile_shared", "file_shared"], numbers));
        let (before, after): (Vec<_>, Vec<_>) = own.chain(shared).map(<(Code, Code)>::from).unzip();
        [before, after].map(statements)
    }

    /// The statements before and after an update, where the latter are needed only if it changes one of `attributes`.
    fn if_changed(&self, attributes: &BTreeSet<AttrId>, me: &Local, [before, after]: [Code; 2]) -> [Code; 2] {
        let watch = |&attribute: &AttrId| {
            let old = Local::new(&format!("old_{}", snake_case(&self.program.attributes[attribute].name)));
            let value = me.get().field("this").member(self.attribute(attribute));
            (old.be(value.clone()), value.infix("!=", old.get()))
        };
        let (copies, changes): (Vec<Code>, Vec<Code>) = attributes.iter().map(watch).unzip();
        [statements(copies.into_iter().chain([before])), when(any(changes), statements([after]))]
    }

    fn index_value(&self, (number, layout): (usize, Structure), on_attributes: Option<&Key>, key: Code) -> Code {
        let axes = on_attributes.map_or(1, |key| key.axes.len());
        let is_cheap_place = |key: &Key| key.is_place() && key.equal.iter().all(is_cheap);
        let layout = word(match layout {
            Structure::Hash if self.plan.sorts_receivers && on_attributes.is_some_and(is_cheap_place) => {
                "Structure::Chains"
            }
            Structure::Hash if on_attributes.is_some_and(Key::is_place) => "Structure::Places",
            Structure::Hash => "Structure::Hash",
            Structure::Ordered => "Structure::Ordered",
            Structure::Grid if axes == 2 => "Structure::Grid2",
            Structure::Grid => "Structure::Grid3",
            Structure::Spans => "Structure::Spans",
            Structure::Radius => ["Structure::Radius1", "Structure::Radius2", "Structure::Radius3"][axes - 2],
            Structure::Space => ["Structure::Space1", "Structure::Space2", "Structure::Space3"][axes - 1],
        });
        let fields = [("number", count(number)), ("structure", layout), ("key", key)];
        structure(quote!(Index), fields.map(|(name, value)| (format_ident!("{name}"), value)))
    }
}

fn is_cheap(part: &Typed) -> bool {
    part.walk().all(|it| it.ty.is_copy() && !matches!(it.op, Op::Call(_) | Op::Quantify(..) | Op::Collect(_)))
}

impl Scope<'_> {
    /// Adds `key` to `entries`, unless a part of it is absent.
    fn file(&mut self, in_pool: Option<IndexId>, (key, coding): (&Key, &str), entries: &Local) -> Code {
        self.unless_absent(unit(), |scope| {
            let (element, mut body) = (Local::new("element"), Vec::new());
            let mut codes: Vec<Code> = key.equal.iter().map(|part| scope.expr(part).method(coding, [])).collect();
            let mut ranks: Vec<Code> =
                key.axes.iter().map(|axis| scope.rank(axis, |scope, rank| scope.present("rank", rank))).collect();
            let each = key.each.as_ref().map(|all| scope.elements(all, true).0);
            if each.is_some() {
                codes.iter_mut().chain(&mut ranks).for_each(|part| super::search::evaluate_first(part, &mut body));
                codes.push(element.get().method("code", []));
            }
            let add = match combined(in_pool, codes) {
                code if ranks.is_empty() => entries.get().method("add", [code]),
                code => entries.get().method("add_at", [code, slice(ranks)]),
            };
            statements(
                body.into_iter().chain([each.into_iter().fold(add, |add, all| for_each(element.pattern(), all, add))]),
            )
        })
    }
}
