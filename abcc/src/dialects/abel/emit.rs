//! Writes a model as the syntax tree of our language.

use super::helpers::zero;
use super::infer::{Shapes, Slot};
use super::shape::Shape;
use super::tree::{Action, Assignment, Attribute, Form, Instance, Kind, Model, Op, Process};
use super::values::Writer;
use crate::diagnostic::Diagnostic;
use crate::dialects::spelling::{fresh, ident, mention};
use crate::source::Span;
use crate::syntax::ast::{
    self, Binder, Field, File, Ident, Item, ItemKind, Node, Prefix, ProcessKind, System, SystemKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// How a name-valued attribute starts if a record of `--data` leaves it out.
const UNSET: &str = "unset";

struct Emitter<'a> {
    writer: Writer,
    shapes: &'a Shapes,
    names: Vec<Ident>,
    /// The kind being written, and how its processes are spelt.
    kind: usize,
    processes: FxHashMap<String, String>,
}

pub fn file(
    mut model: Model,
    picked: &[usize],
    foreign: Vec<Ident>,
    names: Vec<Ident>,
    shapes: &Shapes,
    diagnostics: &mut Vec<Diagnostic>,
) -> File {
    let (writer, externs) = survey(&mut model, &names, &foreign);
    let mut emitter = Emitter { writer, shapes, names, kind: 0, processes: FxHashMap::default() };
    let (mut file, mut body) = (File::default(), Vec::new());
    for (at, (kind, processes)) in model.kinds.iter().zip(process_names(&model)).enumerate() {
        (emitter.kind, emitter.processes) = (at, processes);
        body.extend(emitter.kind(kind, model.instances.iter().any(|instance| instance.kind.text == kind.name.text)));
        if !kind.observables.is_empty() {
            file.annotations_at.entry(kind.name.span.start).or_default().observed = kind.observables.clone();
        }
    }
    body.extend(emitter.system(&model, picked));
    file.items.extend(
        (!emitter.names.is_empty()).then(|| Item::new(ItemKind::Names(emitter.names.clone()), Span::default())),
    );
    let declare =
        |name: Ident| Item::new(ItemKind::Attribute { ty: Shape::Any.written(name.span), name }, Span::default());
    file.items.extend(foreign.into_iter().map(declare));
    file.items.extend(externs.iter().map(|(name, arguments)| emitter.declaration(name, arguments)));
    file.items.extend(emitter.writer.helpers.iter().map(|(helper, name)| helper.definition(&name.text, name.span)));
    file.items.extend(body);
    diagnostics.extend(emitter.writer.errors);
    file
}

/// Notes the words in use. Also returns the first call of each outside function, with names for its arguments.
fn survey(model: &mut Model, names: &[Ident], foreign: &[Ident]) -> (Writer, Vec<(Ident, Vec<String>)>) {
    let (mut writer, mut externs, mut variables) = (Writer::default(), Vec::new(), Vec::new());
    model.visit_exprs(|expr| match &expr.op {
        Op::Builtin(name) => _ = writer.builtins.insert(name),
        Op::Extern(name) if writer.functions.insert(name.clone()) => {
            let mut params: Vec<String> = Vec::new();
            for argument in &expr.args {
                let wanted = if let Op::Variable(name) | Op::Own(name, _) | Op::Other(name) = &argument.op {
                    name
                } else {
                    "value"
                };
                params.push(fresh(wanted, |other| params.iter().any(|param| param == other)));
            }
            externs.push((ident(name, expr.span), params));
        }
        _ => {}
    });
    for definition in model.kinds.iter_mut().flat_map(|kind| &mut kind.definitions) {
        variables.extend(definition.params.iter().map(|param| param.text.clone()));
        definition.visit(|form, _| {
            if let Form::Action(action) = form {
                variables.extend(action.binders.iter().flatten().map(|binder| binder.text.clone()));
            }
        });
    }
    let attributes = model.kinds.iter().flat_map(|kind| &kind.attributes).map(|attribute| &attribute.name);
    let globals: FxHashSet<_> = attributes.chain(names).chain(foreign).map(|name| name.text.clone()).collect();
    writer.names = names.iter().map(|name| name.text.clone()).collect();
    writer.taken = globals.iter().chain(&variables).cloned().collect();
    for variable in variables.into_iter().filter(|variable| globals.contains(variable)) {
        let spelling =
            writer.respelt.entry(variable).or_insert_with_key(|name| fresh(name, |other| writer.taken.contains(other)));
        writer.taken.insert(spelling.clone());
    }
    (writer, externs)
}

/// A process keeps its name unless two kinds use it. Then each puts its own name first.
fn process_names(model: &Model) -> Vec<FxHashMap<String, String>> {
    let (mut counts, mut taken) = (FxHashMap::<&str, usize>::default(), FxHashSet::default());
    model
        .kinds
        .iter()
        .flat_map(|kind| &kind.definitions)
        .for_each(|each| *counts.entry(&each.name.text).or_default() += 1);
    let mut spelt = |kind: &Kind, name: &String| {
        let wanted = if counts[name.as_str()] > 1 { format!("{}_{name}", kind.name.text) } else { name.clone() };
        let spelling = fresh(&wanted, |other| taken.contains(other));
        taken.insert(spelling.clone());
        (name.clone(), spelling)
    };
    model.kinds.iter().map(|kind| kind.definitions.iter().map(|each| spelt(kind, &each.name.text)).collect()).collect()
}

impl Emitter<'_> {
    fn shape(&self, attribute: &Ident) -> Shape {
        self.shapes.of(&Slot::Attribute(self.kind, attribute.text.clone()))
    }

    fn declaration(&self, Ident { text, span }: &Ident, params: &[String]) -> Item {
        let written = |slot| self.shapes.of(&slot).settled().written(*span);
        let params =
            params.iter().enumerate().map(|(at, name)| (ident(name, *span), written(Slot::Argument(text.clone(), at))));
        let (name, result) = (ident(self.writer.function(text), *span), written(Slot::Result(text.clone())));
        Item::new(ItemKind::Function { name, params: params.collect(), result, body: None }, *span)
    }

    fn kind(&mut self, kind: &Kind, has_instances: bool) -> Vec<Item> {
        let mut items = Vec::new();
        for definition in &kind.definitions[1..] {
            let (name, params) = (self.process_name(&definition.name), self.binders(&definition.params));
            let span = name.span.to(definition.body.span);
            items.push(Item::new(ItemKind::Process { name, params, body: self.process(&definition.body) }, span));
        }
        let fields = kind.attributes.iter().map(|attribute| self.field(attribute, has_instances)).collect();
        let process = self.process(&kind.definitions[0].body);
        items.push(Item::new(ItemKind::Component { name: kind.name.clone(), fields, process }, kind.name.span));
        items
    }

    fn field(&mut self, Attribute { name, optional, .. }: &Attribute, has_instances: bool) -> Field {
        let (shape, span) = (self.shape(name), name.span);
        let default = match shape {
            _ if *optional => None,
            Shape::Name | Shape::Text if has_instances => None,
            Shape::Name => {
                let unset = fresh(UNSET, |other| self.writer.taken.contains(other));
                if self.writer.names.insert(unset.clone()) {
                    self.names.push(ident(&unset, span.after()));
                }
                Some(mention(unset, span))
            }
            Shape::Any => match self.shapes.hint(&Slot::Attribute(self.kind, name.text.clone())) {
                used @ Shape::Collection(..) => Some(zero(&used, span)),
                _ => Some(zero(&shape, span)),
            },
            _ => Some(zero(&shape, span)),
        };
        let ty = (default.is_none() || !shape.is_scalar()).then(|| shape.written(span));
        Field { name: name.clone(), optional: *optional, ty, default }
    }

    fn system(&mut self, model: &Model, picked: &[usize]) -> Option<Item> {
        let mut parts: Vec<System> = picked.iter().map(|&at| self.instance(model, &model.instances[at])).collect();
        let span = parts.first()?.span;
        let body = if parts.len() == 1 { parts.remove(0) } else { System::new(SystemKind::Parallel(parts), span) };
        let name = fresh("Main", |other| model.kinds.iter().any(|kind| kind.name.text == other));
        Some(Item::new(ItemKind::System { name: ident(name, span), body }, span))
    }

    fn instance(&mut self, model: &Model, Instance { label, kind, values, span }: &Instance) -> System {
        self.kind = model.kinds.iter().position(|each| each.name.text == kind.text).unwrap_or_default();
        let fields = values.iter().map(|(name, value)| (name.clone(), self.writer.stored(value, &self.shape(name))));
        System::new(
            SystemKind::Instance { kind: kind.clone(), fields: fields.collect(), label: Some(label.clone()) },
            *span,
        )
    }

    fn process_name(&self, name: &Ident) -> Ident {
        ident(&self.processes[&name.text], name.span)
    }

    fn binders(&self, names: &[Ident]) -> Vec<Binder> {
        names.iter().map(|name| Binder { name: self.writer.variable(name), ty: None }).collect()
    }

    fn process(&mut self, Process { form, parts, span }: &Process) -> ast::Process {
        let whole = |kind| ast::Process::new(kind, *span);
        let prefix = match form {
            Form::Nil => return whole(ProcessKind::Nil),
            Form::Call(name, arguments) => {
                return whole(ProcessKind::Call(self.process_name(name), self.writer.all(arguments)));
            }
            Form::Choice | Form::Parallel => {
                let join = if matches!(form, Form::Choice) { ProcessKind::Choice } else { ProcessKind::Parallel };
                return whole(join(parts.iter().map(|part| self.process(part)).collect()));
            }
            Form::Guard(test) => Prefix::Guard(self.writer.test(test)),
            Form::Update(assignments, span) => Prefix::Update(self.update(assignments, *span)),
            Form::Action(action) => self.action(action),
        };
        whole(ProcessKind::Prefixed(prefix.into(), self.process(&parts[0]).into()))
    }

    fn action(&mut self, Action { values, predicate, binders, with, span }: &Action) -> Prefix {
        self.writer.receives = binders.is_some();
        let predicate = self.writer.test(predicate);
        let action = match binders {
            Some(binders) => ast::Action::Input { predicate, binders: self.binders(binders) },
            None => ast::Action::Output { values: self.writer.all(values), predicate, one: false },
        };
        let with = with
            .first()
            .zip(with.last())
            .map(|(first, last)| self.update(with, first.attribute.span.to(last.value.span)));
        Prefix::Action { action: Node::new(action, *span), with }
    }

    fn update(&mut self, assignments: &[Assignment], span: Span) -> ast::Update {
        let assignment = |Assignment { attribute, keys, value }: &Assignment| {
            let place = keys.iter().fold(self.shape(attribute), |whole, _| whole.element());
            let (keys, value) = (self.writer.all(keys), self.writer.stored(value, &place));
            ast::Assignment { attribute: attribute.clone(), keys, value }
        };
        Node::new(ast::Entries { lets: Vec::new(), assignments: assignments.iter().map(assignment).collect() }, span)
    }
}
