//! From the syntax tree to core terms: what each identifier means, and the rules that need no types.

mod bindings;
mod components;
mod contradictions;
mod declare;
mod expr;
mod labels;
mod late_lets;
mod observed;
mod outlook;
mod places;
mod process;
mod recursion;
mod rules;
mod spinning;
mod system;
mod types;
mod unknown;
mod view;

use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED};
use crate::ids::*;
use crate::ir::{self, Head, Ident, Program};
use crate::source::Span;
use crate::syntax::ast::{self, File, ItemKind};
use crate::types::Type;
use expr::{Context, Reads};
use places::Place;
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep the parts of an expression, a type or a system may nest. Code is generated for them
/// by recursion, on a stack that may be rustc's.
const MAX_DEPTH: usize = 160;

#[derive(Clone, Copy)]
enum Value {
    Name(NameId),
    Global(GlobalId),
}

/// What each name of one sort stands for, and where it was declared.
type Namespace<T> = FxHashMap<String, (T, Span)>;

/// What an instance or a `spawn` needs to know of a kind, which may not be resolved yet.
struct Outline {
    /// Each with whether it must be given.
    fields: Vec<(Ident, bool)>,
    positions: FxHashMap<String, usize>,
}

#[derive(Default)]
struct Declared {
    values: Namespace<Value>,
    /// With the number of parameters.
    functions: Namespace<(FnId, usize)>,
    processes: Namespace<(ProcId, usize)>,
    kinds: Namespace<KindId>,
    systems: Namespace<SystemId>,
    types: Namespace<()>,
    properties: Namespace<()>,
    measures: Namespace<()>,
    attribute_items: Namespace<()>,
    attributes: FxHashMap<String, AttrId>,
    /// Of the `component` items.
    outlines: Table<KindId, Outline>,
    labels: FxHashMap<String, LabelId>,
    /// The labels as they are written, which is known before the systems are resolved.
    label_words: FxHashSet<String>,
    /// Where processes (`true`) and systems bind each word, in order, to explain a use outside its scope.
    variables: FxHashMap<String, Vec<(Span, bool)>>,
}

struct Resolver<'a> {
    file: &'a File,
    program: Program,
    diagnostics: &'a mut Vec<Diagnostic>,
    declared: Declared,
    /// The variables in scope, by name with the innermost last, and in the order of binding.
    scope: FxHashMap<String, Vec<VarId>>,
    bound: Vec<VarId>,
    /// Every use of a variable, so that what a part of a system captures can be read off.
    variable_uses: Vec<VarId>,
    /// The declarations, by span, of the items that another item mentions.
    mentioned: FxHashSet<Span>,
    /// The variables that range over a kind, and those whose domain has an error.
    components: FxHashMap<VarId, KindId>,
    unjudged: FxHashSet<VarId>,
    /// The draws, queries, `now`s and calls in places that refuse some effect.
    restricted: Vec<(ir::Expr, Place)>,
    /// The calls that may be unfolded at any time, and whose arguments may read `now`.
    unfolded: Vec<(ProcId, Vec<ir::Expr>)>,
    spawned: Vec<KindId>,
    /// The item being resolved, with its name.
    item: Option<(&'a Ident, &'a ast::Item)>,
    depth: usize,
    /// How many the blocks around the current expression have bound.
    block_variables: usize,
    actions: u32,
    anonymous_kinds: u32,
}

pub fn resolve(file: &File, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let mut resolver = Resolver {
        file,
        program: Program { docs: file.annotations.docs.clone(), doubtful: file.doubtful.clone(), ..Program::default() },
        diagnostics,
        declared: Declared::default(),
        scope: FxHashMap::default(),
        bound: Vec::new(),
        variable_uses: Vec::new(),
        mentioned: FxHashSet::default(),
        components: FxHashMap::default(),
        unjudged: FxHashSet::default(),
        restricted: Vec::new(),
        unfolded: Vec::new(),
        spawned: Vec::new(),
        item: None,
        depth: 0,
        block_variables: 0,
        actions: 0,
        anonymous_kinds: 0,
    };
    let mut items = resolver.declare_items();
    // The kinds of systems are numbered last, and a property needs the labels of every system.
    let turn = |item: &&ast::Item| match item.kind {
        ItemKind::System { .. } => 1,
        ItemKind::Property { .. } | ItemKind::Measure { .. } => 2,
        _ => 0,
    };
    items.sort_by_key(turn);
    let properties = items.split_off(items.partition_point(|item| turn(item) < 2));
    items.into_iter().for_each(|item| resolver.define(item));
    resolver.spawned.iter().for_each(|&kind| resolver.program.kinds[kind].spawned = true);
    resolver.observe();
    resolver.views();
    resolver.provide_main();
    recursion::check(&mut resolver.program, resolver.diagnostics);
    labels::find_repeated(&mut resolver.program);
    properties.into_iter().for_each(|item| resolver.define(item));
    let misplaced = resolver.restricted.iter().filter_map(|(part, place)| place.check(part, &resolver.program));
    resolver.diagnostics.extend(misplaced.take(MAX_REPORTED + 1));
    rules::check(&mut resolver.program, &resolver.unfolded, resolver.diagnostics);
    if resolver.program.timed {
        spinning::warn(&resolver.program, resolver.diagnostics);
    }
    resolver.warn_of_unused();
    resolver.program
}

impl<'a> Resolver<'a> {
    fn define(&mut self, item: &'a ast::Item) {
        let head = |this: &mut Self, name: &'a Ident| {
            this.item = Some((name, item));
            this.head(name, item.span)
        };
        let observing = Context::new(Reads::Property, Place::Property);
        match &item.kind {
            ItemKind::Names(_) | ItemKind::ExternType(_) | ItemKind::Use(_) => {}
            ItemKind::Attribute { name, ty } => {
                self.program.attributes[self.declared.attributes[&name.text]].declared = Some(self.ty(ty));
            }
            ItemKind::Constant { name, is_param, ty, value } => {
                let (head, annotation) = (head(self, name), self.annotation(ty));
                let value = self.expr(value, Context::new(Reads::Nothing("a constant"), Place::Setup));
                self.program.globals.push(ir::Global { head, is_param: *is_param, annotation, value });
            }
            ItemKind::Function { name, params, result, body } => {
                let (head, result) = (head(self, name), self.ty(result));
                let params = self.bind_all(params.iter().map(|(name, ty)| (name, Some(ty))), false);
                let body =
                    body.as_ref().map(|body| self.expr(body, Context::new(Reads::Nothing("a `fn`"), Place::Step)));
                self.program.functions.push(ir::Function {
                    head,
                    params,
                    result,
                    body,
                    clique: 0,
                    effects: ir::Effects::default(),
                });
            }
            ItemKind::Process { name, params, body } => {
                let (head, params) = (head(self, name), self.binders(params));
                let body = self.term(body, false);
                self.program.processes.push(ir::Process { head, params, body, can_act: false });
            }
            ItemKind::Component { name, fields, process } => {
                let head = head(self, name);
                self.kind(head, true, fields, process);
            }
            ItemKind::System { name, body } => {
                let (head, body) = (head(self, name), self.system(body));
                self.program.systems.push(ir::SystemItem { head, body });
            }
            ItemKind::Property { name, mode, condition } => {
                let (head, condition) = (head(self, name), self.expr(condition, observing));
                self.program.properties.push(ir::Property { head, mode: *mode, condition });
            }
            ItemKind::Measure { name, value } => {
                let (head, value) = (head(self, name), self.expr(value, observing));
                self.program.measures.push(ir::Measure { head, value });
            }
        }
        self.unbind_to(0);
        self.variable_uses.clear();
    }

    /// A program with no system starts empty, for `--data` or the host to fill.
    fn provide_main(&mut self) {
        if self.program.systems.all().is_empty() {
            let head = Head { name: "Main".to_owned(), span: Span::default(), docs: Vec::new() };
            self.program.systems.push(ir::SystemItem { head, body: ir::System::Parallel(Vec::new()) });
        }
    }

    fn head(&self, name: &Ident, annotated: Span) -> Head {
        let docs = self.file.annotations_at.get(&annotated.start).map(|annotations| annotations.docs.clone());
        Head { name: name.text.clone(), span: name.span, docs: docs.unwrap_or_default() }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error about `name`, unless an item that did not parse may be the cause.
    fn report_about(&mut self, name: &str, error: impl FnOnce(&Self) -> Diagnostic) {
        if !self.program.doubtful.contains(name) && self.diagnostics.len() <= MAX_REPORTED {
            let error = error(self);
            self.report(error);
        }
    }

    fn mention(&mut self, declaration: Span) {
        if self.item.is_none_or(|(name, _)| name.span != declaration) {
            self.mentioned.insert(declaration);
        }
    }

    /// Goes one level deeper for `resolve`, or refuses to.
    fn nested<T>(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            let error = Diagnostic::new(Code::Limit, span.before(), format!("this nests more than {MAX_DEPTH} deep"));
            if self.diagnostics.last().is_none_or(|last| last.message != error.message) {
                self.report(error.help("give the inner part a name"));
            }
            return None;
        }
        self.depth += 1;
        let resolved = resolve(self);
        self.depth -= 1;
        Some(resolved)
    }

    fn bind(&mut self, name: &Ident, annotation: Option<Type>, in_process: bool) -> VarId {
        let variable = ir::Variable { name: name.text.clone(), span: name.span, annotation, in_process, fixed: false };
        let variable = self.program.variables.push(variable);
        if name.text != "_" {
            self.scope.entry(name.text.clone()).or_default().push(variable);
            self.bound.push(variable);
        }
        variable
    }

    fn bind_all<'b>(
        &mut self,
        each: impl Iterator<Item = (&'b Ident, Option<&'b ast::Type>)>,
        in_process: bool,
    ) -> Vec<VarId> {
        let first = self.program.variables.next_id();
        let bind = |(name, ty): (&Ident, Option<&ast::Type>)| {
            if let Some(earlier) = self.variable(&name.text).filter(|&earlier| earlier >= first) {
                let error = Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is bound twice", name.text));
                self.report(error.related(self.program.variables[earlier].span, "first bound here"));
            }
            self.refuse_literal(name);
            let annotation = ty.map(|ty| self.ty(ty));
            self.bind(name, annotation, in_process)
        };
        each.map(bind).collect()
    }

    fn binders(&mut self, binders: &[ast::Binder]) -> Vec<VarId> {
        self.bind_all(binders.iter().map(|binder| (&binder.name, binder.ty.as_ref())), true)
    }

    /// A use of such a name would be read as the literal.
    fn refuse_literal(&mut self, name: &Ident) {
        if matches!(name.text.as_str(), "tt" | "ff" | "true" | "false") {
            let message = format!("`{}` is a truth value, so it cannot be a name", name.text);
            self.report(Diagnostic::new(Code::Syntax, name.span, message));
        }
    }

    fn unbind_to(&mut self, len: usize) {
        for variable in self.bound.drain(len..) {
            self.scope.get_mut(&self.program.variables[variable].name).and_then(Vec::pop);
        }
    }

    fn variable(&self, name: &str) -> Option<VarId> {
        self.scope.get(name)?.last().copied()
    }

    fn warn_of_unused(&mut self) {
        let program = &self.program;
        let calls = |term: &'_ ir::Term| term.walk().filter_map(ir::Term::callee).map(Id::index).collect::<Vec<_>>();
        let roots = program.kinds.all().iter().flat_map(|kind| calls(&kind.process));
        let run = crate::graph::reachable(roots, |process| calls(&program.processes[ProcId::new(process)].body));
        self.mentioned.extend(run.into_iter().map(|process| program.processes[ProcId::new(process)].head.span));
        let sort = |value: &Value| match *value {
            Value::Name(_) => "name",
            Value::Global(global) if program.globals[global].is_param => "param",
            Value::Global(_) => "constant",
        };
        fn each<T>(names: &Namespace<T>, sort: impl Fn(&T) -> &'static str) -> Vec<(&'static str, &String, Span)> {
            names.iter().map(|(name, (meaning, span))| (sort(meaning), name, *span)).collect()
        }
        let Declared { values, functions, processes, types, attribute_items, .. } = &self.declared;
        let declarations = [
            each(values, sort),
            each(functions, |_| "function"),
            each(processes, |_| "process"),
            each(types, |_| "type"),
            each(attribute_items, |_| "attribute"),
        ];
        for (sort, name, span) in declarations.concat() {
            if !self.mentioned.contains(&span) && !name.starts_with('_') {
                let warning = Diagnostic::new(Code::Unused, span, format!("the {sort} `{name}` is never used"));
                self.diagnostics.push(if sort == "process" { warning.label("no component runs it") } else { warning });
            }
        }
    }
}
