//! Table 7. No variable of the result hides another or a free name, so nothing is ever captured.

use super::{Prefix, Term, TermKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::dialects::spelling::{equal, fresh, fresh_after, ident, mention};
use crate::source::Span;
use crate::syntax::ast::{self, Action, Binder, Expr, ExprKind, File, Ident, Item, ItemKind, Node};
use crate::syntax::ast::{Process, ProcessKind, System, SystemKind};
use abc_rt::text::counted;
use rustc_hash::{FxHashMap, FxHashSet};

/// A `rec` around the term that is being encoded.
struct Recursion<'a> {
    name: &'a Ident,
    process: String,
    arity: usize,
    /// The variables from outside that it uses, which become further parameters.
    captured: Vec<String>,
    /// How many prefixes are around it.
    depth: usize,
}

#[derive(Default)]
struct Encoder<'a> {
    /// How each free name is spelt.
    free: FxHashMap<&'a str, String>,
    /// The variables in scope with their spellings, innermost last.
    bound: Vec<(&'a str, String)>,
    /// For each variable, its places in `bound`, each with the number of spellings tried by then.
    places: FxHashMap<&'a str, Vec<(usize, usize)>>,
    /// The spellings of both.
    taken: FxHashSet<String>,
    recursions: Vec<Recursion<'a>>,
    process_names: FxHashSet<String>,
    /// How many spellings have been tried for each recursion variable.
    tried: FxHashMap<&'a str, usize>,
    depth: usize,
    items: Vec<Item>,
    errors: Vec<Diagnostic>,
}

pub fn encode(term: &Term, diagnostics: &mut Vec<Diagnostic>) -> Option<File> {
    let (mut encoder, mut names) = (Encoder::default(), Vec::new());
    let mentions = Mentions::of(term, &[]);
    let written: FxHashSet<&str> = mentions.names.iter().map(|name| name.text.as_str()).collect();
    for name in mentions.names {
        if !encoder.free.contains_key(name.text.as_str()) {
            let spelling = fresh(&name.text, |other| other != name.text && written.contains(other));
            encoder.taken.insert(spelling.clone());
            encoder.free.insert(&name.text, spelling.clone());
            names.push(ident(spelling, name.span));
        }
    }
    let main = ItemKind::System { name: ident("Main", term.span), body: encoder.system(term) };
    encoder.items.sort_by_key(|item| item.span);
    let names = (!names.is_empty()).then(|| Item::new(ItemKind::Names(names), Span::default()));
    let items = names.into_iter().chain(encoder.items).chain([Item::new(main, term.span)]).collect();
    let mut file = File { items, ..File::default() };
    // A term is open: its environment may be the other party.
    file.annotations.allowed = vec![Code::UnheardOutput, Code::UnreachableInput];
    let sound = encoder.errors.is_empty();
    diagnostics.extend(encoder.errors);
    sound.then_some(file)
}

/// The names and the recursion variables that are free in a term, with repeats.
#[derive(Default)]
struct Mentions<'a> {
    names: Vec<&'a Ident>,
    /// How often each is bound. Case keeps the two sorts apart.
    bound: FxHashMap<&'a str, usize>,
    calls: Vec<&'a Ident>,
}

impl<'a> Mentions<'a> {
    fn of(term: &'a Term, bound: &'a [Ident]) -> Self {
        let mut mentions = Self::default();
        mentions.under(bound, term);
        mentions
    }

    fn note(&mut self, names: impl IntoIterator<Item = &'a Ident>) {
        self.names.extend(names.into_iter().filter(|name| is_free(&self.bound, name)));
    }

    fn under(&mut self, binders: impl IntoIterator<Item = &'a Ident> + Clone, term: &'a Term) {
        binders.clone().into_iter().for_each(|binder| *self.bound.entry(&binder.text).or_default() += 1);
        match &term.kind {
            TermKind::Nil => {}
            TermKind::Prefixed(Prefix::Silent, rest) => self.under([], rest),
            TermKind::Prefixed(Prefix::Input(channel, binders), rest) => {
                self.note([channel]);
                self.under(binders, rest);
            }
            TermKind::Prefixed(Prefix::Output(channel, values), rest) => {
                self.note([channel].into_iter().chain(values));
                self.under([], rest);
            }
            TermKind::Choice(parts) | TermKind::Parallel(parts) => parts.iter().for_each(|part| self.under([], part)),
            TermKind::Rec { name, params, body, arguments } => {
                self.under(params.iter().chain([name]), body);
                self.note(arguments);
            }
            TermKind::Call(name, arguments) => {
                self.calls.extend(is_free(&self.bound, name).then_some(name));
                self.note(arguments);
            }
            TermKind::Restrict(names, body) => self.under(names, body),
        }
        binders.into_iter().for_each(|binder| *self.bound.entry(&binder.text).or_default() -= 1);
    }
}

fn is_free(bound: &FxHashMap<&str, usize>, name: &Ident) -> bool {
    bound.get(name.text.as_str()).is_none_or(|&times| times == 0)
}

fn untyped(names: impl IntoIterator<Item = Ident>) -> Vec<Binder> {
    names.into_iter().map(|name| Binder { name, ty: None }).collect()
}

impl<'a> Encoder<'a> {
    fn variable(&self, name: &Ident) -> Option<&String> {
        self.places.get(name.text.as_str())?.last().map(|&(place, _)| &self.bound[place].1)
    }

    fn value(&self, name: &Ident) -> Expr {
        mention(self.variable(name).unwrap_or_else(|| &self.free[name.text.as_str()]), name.span)
    }

    fn recursion(&self, name: &Ident) -> Option<&Recursion<'a>> {
        self.recursions.iter().rev().find(|recursion| recursion.name.text == name.text)
    }

    /// Encodes with `names` in scope, and tells how they are spelt.
    fn binding<T>(&mut self, names: &'a [Ident], encode: impl FnOnce(&mut Self) -> T) -> (Vec<Ident>, T) {
        let (outer, mut spelt) = (self.bound.len(), Vec::new());
        for name in names {
            let places = self.places.entry(&name.text).or_default();
            let here = places.partition_point(|&(place, _)| place < outer);
            if let Some(first) = places.get(here).map(|(place, _)| &names[place - outer]) {
                let error = Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is bound twice", name.text));
                self.errors.push(error.related(first.span, "first bound here"));
            }
            let tried = places.last().map_or(0, |&(_, tried)| tried);
            let (spelling, tried) = fresh_after(&name.text, tried, |other| self.taken.contains(other));
            places.push((self.bound.len(), tried));
            self.taken.insert(spelling.clone());
            self.bound.push((&name.text, spelling.clone()));
            spelt.push(ident(spelling, name.span));
        }
        let encoded = encode(self);
        for (written, spelling) in self.bound.drain(outer..) {
            self.taken.remove(&spelling);
            self.places.entry(written).or_default().pop();
        }
        (spelt, encoded)
    }

    fn system(&mut self, term: &'a Term) -> System {
        let kind = match &term.kind {
            TermKind::Parallel(parts) => SystemKind::Parallel(parts.iter().map(|part| self.system(part)).collect()),
            TermKind::Restrict(names, body) => {
                let (names, body) = self.binding(names, |this| this.system(body));
                SystemKind::Restrict(names, body.into())
            }
            _ => SystemKind::Anonymous { fields: Vec::new(), process: self.process(term), label: None },
        };
        System::new(kind, term.span)
    }

    fn process(&mut self, term: &'a Term) -> Process {
        let kind = match &term.kind {
            TermKind::Nil => ProcessKind::Nil,
            TermKind::Prefixed(prefix, rest) => {
                self.depth += 1;
                let (action, rest) = self.prefixed(prefix, rest, term.span);
                self.depth -= 1;
                ProcessKind::Prefixed(
                    ast::Prefix::Action { action: Node::new(action, term.span), with: None }.into(),
                    rest.into(),
                )
            }
            TermKind::Choice(parts) => ProcessKind::Choice(parts.iter().map(|part| self.process(part)).collect()),
            TermKind::Rec { name, params, body, arguments } => {
                self.enter(name, params, body);
                let call = self.call(name, arguments, term.span);
                self.recursions.pop();
                call
            }
            TermKind::Call(name, arguments) => {
                if self.recursion(name).is_some_and(|recursion| recursion.depth == self.depth) {
                    let message = format!("unguarded recursion: no prefix comes before this `{}`", name.text);
                    let error = Diagnostic::new(Code::UnguardedRecursion, name.span, message);
                    self.errors.push(error.help("put an input, an output or `tau.` before it"));
                }
                self.call(name, arguments, term.span)
            }
            TermKind::Parallel(_) | TermKind::Restrict(..) => {
                let what = if matches!(term.kind, TermKind::Parallel(_)) { "`||`" } else { "`new`" };
                let message = format!("{what} cannot stand under a prefix, a choice or a `rec`");
                let error = Diagnostic::new(Code::Syntax, term.span, message);
                self.errors
                    .push(error.help("the calculus has two levels: `||` and `new` go around sequential processes"));
                ProcessKind::Nil
            }
        };
        Process::new(kind, term.span)
    }

    fn prefixed(&mut self, prefix: &'a Prefix, rest: &'a Term, span: Span) -> (Action, Process) {
        match prefix {
            Prefix::Silent => {
                let predicate = Expr::new(ExprKind::Bool(false), span);
                (Action::Output { values: Vec::new(), predicate, one: false }, self.process(rest))
            }
            Prefix::Output(channel, values) => {
                let values = [channel].into_iter().chain(values).map(|name| self.value(name)).collect();
                let predicate = equal(self.value(channel), self.value(channel), channel.span);
                (Action::Output { values, predicate, one: false }, self.process(rest))
            }
            Prefix::Input(channel, binders) => {
                let (span, channel) = (channel.span, self.value(channel));
                let (binders, (tag, rest)) =
                    self.binding(binders, |this| (fresh("y", |other| this.taken.contains(other)), this.process(rest)));
                let predicate = equal(mention(&tag, span), channel, span);
                (Action::Input { predicate, binders: untyped([ident(tag, span)].into_iter().chain(binders)) }, rest)
            }
        }
    }

    /// Defines a process for a `rec`, and leaves that as the innermost.
    fn enter(&mut self, name: &'a Ident, params: &'a [Ident], body: &'a Term) {
        let mentions = Mentions::of(body, params);
        let outer = mentions.calls.iter().filter(|call| call.text != name.text).filter_map(|call| self.recursion(call));
        let direct = mentions.names.iter().filter_map(|name| self.variable(name));
        let used: FxHashSet<&String> = direct.chain(outer.flat_map(|recursion| &recursion.captured)).collect();
        let captured: Vec<String> =
            self.bound.iter().map(|(_, each)| each).filter(|each| used.contains(each)).cloned().collect();
        let tried = self.tried.get(name.text.as_str()).copied().unwrap_or(0);
        let (process, tried) = fresh_after(&name.text, tried, |other| self.process_names.contains(other));
        self.tried.insert(&name.text, tried);
        self.process_names.insert(process.clone());
        let (defined, extra) = (ident(&process, name.span), captured.clone());
        self.recursions.push(Recursion { name, process, arity: params.len(), captured, depth: self.depth });
        let (params, body) = self.binding(params, |this| this.process(body));
        let params = untyped(params.into_iter().chain(extra.into_iter().map(|each| ident(each, name.span))));
        self.items.push(Item::new(ItemKind::Process { name: defined, params, body }, name.span));
    }

    fn call(&mut self, name: &Ident, arguments: &[Ident], span: Span) -> ProcessKind {
        let error = match self.recursion(name) {
            Some(recursion) if recursion.arity == arguments.len() => {
                let captured = recursion.captured.iter().map(|each| mention(each, span));
                let arguments = arguments.iter().map(|argument| self.value(argument)).chain(captured).collect();
                return ProcessKind::Call(ident(&recursion.process, name.span), arguments);
            }
            Some(recursion) => {
                let wanted = counted(recursion.arity as u64, "name");
                let message = format!("`{}` takes {wanted}, but is given {}", name.text, arguments.len());
                Diagnostic::new(Code::ArgumentCount, span, message).related(recursion.name.span, "declared here")
            }
            None => Diagnostic::new(Code::Unknown, name.span, format!("no `rec` around this binds `{}`", name.text))
                .did_you_mean(&name.text, self.recursions.iter().map(|recursion| recursion.name.text.as_str()))
                .or_help("a word with a capital is a recursion variable; a channel starts with a small letter"),
        };
        self.errors.push(error);
        ProcessKind::Nil
    }
}
