//! The first look at a file, which finds what it declares, since items come in any order.

use super::{Namespace, Outline, Resolver, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::ir::{Attribute, Ident};
use crate::syntax::ast::{self, ItemKind, Prefix, ProcessKind, SystemKind};

/// Tells whether the name was free.
fn declare<T>(names: &mut Namespace<T>, name: &Ident, meaning: T, diagnostics: &mut Vec<Diagnostic>) -> bool {
    if let Some((_, first)) = names.get(&name.text) {
        let error = Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is declared twice", name.text));
        diagnostics.push(error.label("declared again here").related(*first, "first declared here"));
        return false;
    }
    names.insert(name.text.clone(), (meaning, name.span)).is_none()
}

/// A field that is declared again is left out, as it is from the kind.
fn outline(written: &[ast::Field]) -> Outline {
    let mut outline = Outline { fields: Vec::new(), positions: Default::default() };
    for ast::Field { name, optional, ty, default } in written {
        outline.positions.entry(name.text.clone()).or_insert_with(|| {
            outline.fields.push((name.clone(), !optional && ty.is_some() && default.is_none()));
            outline.fields.len() - 1
        });
    }
    outline
}

impl<'a> Resolver<'a> {
    /// Returns the items to define. Each sort is numbered in this order.
    pub(super) fn declare_items(&mut self) -> Vec<&'a ast::Item> {
        let mut globals = 0;
        self.file.items.iter().filter(|item| self.declare_item(item, &mut globals)).collect()
    }

    fn declare_item(&mut self, item: &ast::Item, globals: &mut usize) -> bool {
        match &item.kind {
            ItemKind::Names(names) => names.iter().for_each(|name| self.refuse_literal(name)),
            ItemKind::Constant { name, .. } => self.refuse_literal(name),
            ItemKind::Attribute { name, .. } => self.declare_attribute(name),
            ItemKind::Component { fields, process, .. } => self.survey_kind(fields, process),
            ItemKind::System { body, .. } => self.survey_system(body),
            ItemKind::Process { params, body, .. } => {
                self.note_binders(params);
                self.survey_process(body);
            }
            _ => {}
        }
        let (declared, errors) = (&mut self.declared, &mut *self.diagnostics);
        match &item.kind {
            ItemKind::Names(names) => {
                for name in names {
                    if declare(
                        &mut self.declared.values,
                        name,
                        Value::Name(self.program.names.next_id()),
                        self.diagnostics,
                    ) {
                        let own_docs = self.file.annotations_at.contains_key(&name.span.start);
                        self.program.names.push(self.head(name, if own_docs { name.span } else { item.span }));
                    }
                }
                false
            }
            ItemKind::ExternType(name) => {
                if super::types::is_built_in(&name.text) {
                    errors.push(Diagnostic::new(
                        Code::Duplicate,
                        name.span,
                        format!("`{}` is a built-in type", name.text),
                    ));
                } else if declare(&mut declared.types, name, (), errors) {
                    self.program.extern_types.push(self.head(name, item.span));
                }
                false
            }
            ItemKind::Constant { name, .. } => {
                let fresh = declare(&mut declared.values, name, Value::Global(GlobalId::new(*globals)), errors);
                *globals += usize::from(fresh);
                fresh
            }
            ItemKind::Attribute { name, .. } => declare(&mut declared.attribute_items, name, (), errors),
            ItemKind::Function { name, params, .. } => {
                let id = FnId::new(declared.functions.len());
                declare(&mut declared.functions, name, (id, params.len()), errors)
            }
            ItemKind::Process { name, params, .. } => {
                let id = ProcId::new(declared.processes.len());
                declare(&mut declared.processes, name, (id, params.len()), errors)
            }
            ItemKind::Component { name, fields, .. } => {
                let fresh = declare(&mut declared.kinds, name, declared.outlines.next_id(), errors);
                if fresh {
                    declared.outlines.push(outline(fields));
                }
                fresh
            }
            ItemKind::System { name, .. } => {
                let id = SystemId::new(declared.systems.len());
                declare(&mut declared.systems, name, id, errors)
            }
            ItemKind::Property { name, .. } => declare(&mut declared.properties, name, (), errors),
            ItemKind::Measure { name, .. } => declare(&mut declared.measures, name, (), errors),
            ItemKind::Use(_) => false,
        }
    }

    fn declare_attribute(&mut self, name: &Ident) {
        if !self.declared.attributes.contains_key(&name.text) {
            let attribute = Attribute { name: name.text.clone(), declared: None, holders: Vec::new() };
            self.declared.attributes.insert(name.text.clone(), self.program.attributes.push(attribute));
        }
    }

    fn survey_kind(&mut self, fields: &[ast::Field], process: &ast::Process) {
        fields.iter().for_each(|field| self.declare_attribute(&field.name));
        self.survey_process(process);
    }

    fn survey_system(&mut self, system: &ast::System) {
        if let SystemKind::Instance { label, .. } | SystemKind::Anonymous { label, .. } = &system.kind {
            self.declared.label_words.extend(label.iter().map(|label| label.text.clone()));
        }
        match &system.kind {
            SystemKind::Anonymous { fields, process, .. } => self.survey_kind(fields, process),
            SystemKind::Parallel(parts) => parts.iter().for_each(|part| self.survey_system(part)),
            SystemKind::Replicate(body) => self.survey_system(body),
            SystemKind::Restrict(names, body) => {
                names.iter().for_each(|name| self.note_variable(name, false));
                self.survey_system(body);
            }
            SystemKind::For { variable, body, .. } => {
                self.note_variable(variable, false);
                self.survey_system(body);
            }
            SystemKind::Empty | SystemKind::Named(_) | SystemKind::Instance { .. } => {}
        }
    }

    fn survey_process(&mut self, process: &ast::Process) {
        match &process.kind {
            ProcessKind::Choice(parts) | ProcessKind::Parallel(parts) => {
                parts.iter().for_each(|part| self.survey_process(part))
            }
            ProcessKind::Prefixed(prefix, rest) => {
                if let Prefix::Action { action: ast::Node { kind: ast::Action::Input { binders, .. }, .. }, .. } =
                    &**prefix
                {
                    self.note_binders(binders);
                }
                let update = match &**prefix {
                    Prefix::Update(update) | Prefix::Do(ast::Node { kind: update, .. }) => Some(update),
                    Prefix::Action { with, .. } | Prefix::Spawn { with, .. } => with.as_ref(),
                    Prefix::Guard(_) | Prefix::Delay(..) => None,
                };
                let lets = update.into_iter().flat_map(|update| &update.kind.lets);
                lets.flat_map(|each| each.pattern.words()).for_each(|name| self.note_variable(name, true));
                self.survey_process(rest);
            }
            ProcessKind::If { arms, otherwise } => {
                arms.iter().map(|(_, body)| body).chain(otherwise.as_deref()).for_each(|body| self.survey_process(body))
            }
            ProcessKind::Nil | ProcessKind::Call(..) => {}
        }
    }

    fn note_binders(&mut self, binders: &[ast::Binder]) {
        binders.iter().for_each(|binder| self.note_variable(&binder.name, true));
    }

    fn note_variable(&mut self, name: &Ident, in_process: bool) {
        self.declared.variables.entry(name.text.clone()).or_default().push((name.span, in_process));
    }
}
