//! Kinds and systems.

use super::expr::{Context, Reads};
use super::places::Place;
use super::{Outline, Resolver};
use crate::diagnostic::{Code, Diagnostic, MAX_REPORTED, closest, listed};
use crate::ids::*;
use crate::ir::{Expr, Field, Head, Ident, Kind, Label, Op, System};
use crate::source::Span;
use crate::syntax::ast::{self, SystemKind};
use rustc_hash::FxHashMap;

const NOTHING: System = System::Parallel(Vec::new());

impl Resolver<'_> {
    pub(super) fn kind(&mut self, head: Head, named: bool, fields: &[ast::Field], process: &ast::Process) -> KindId {
        let id = self.program.kinds.next_id();
        let ((fields, process), captures) = self.capturing(|this| (this.fields(fields, id), this.term(process, true)));
        self.program.kinds.push(Kind {
            head,
            named,
            fields,
            process,
            captures,
            copied: false,
            spawned: false,
            observed: Vec::new(),
        })
    }

    fn fields(&mut self, written: &[ast::Field], kind: KindId) -> Vec<Field> {
        let (mut fields, mut positions) = (Vec::<Field>::new(), FxHashMap::default());
        for ast::Field { name, optional, ty, default } in written {
            let attribute = self.declared.attributes[&name.text];
            self.refuse_literal(name);
            if let Some(first) = positions.get(&attribute).map(|&at: &usize| &fields[at]) {
                let error =
                    Diagnostic::new(Code::Duplicate, name.span, format!("the field `{}` is declared twice", name.text));
                self.report(error.related(first.head.span, "first declared here"));
                continue;
            }
            let mut default = default
                .as_ref()
                .map(|default| self.expr(default, Context::new(Reads::Earlier(&positions), Place::Step)));
            if ty.is_none() {
                default.get_or_insert(Expr::new(Op::Error, Vec::new(), name.span));
            }
            self.program.attributes[attribute].holders.push(kind);
            positions.insert(attribute, fields.len());
            fields.push(Field {
                head: self.head(name, name.span),
                attribute,
                optional: *optional,
                annotation: self.annotation(ty),
                default,
            });
        }
        fields
    }

    /// Also returns the variables from outside that `resolve` uses.
    fn capturing<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> (T, Vec<VarId>) {
        let (first_use, first_inside) = (self.variable_uses.len(), self.program.variables.next_id());
        let resolved = resolve(self);
        let mut captures: Vec<VarId> =
            self.variable_uses[first_use..].iter().copied().filter(|&used| used < first_inside).collect();
        captures.sort();
        captures.dedup();
        (resolved, captures)
    }

    pub(super) fn system(&mut self, system: &ast::System) -> System {
        let outer = self.bound.len();
        let resolved = self.nested(system.span, |this| this.system_here(system));
        self.unbind_to(outer);
        resolved.unwrap_or(NOTHING)
    }

    fn system_here(&mut self, system: &ast::System) -> System {
        let context = Context::new(Reads::Nothing("a system"), Place::Setup);
        match &system.kind {
            SystemKind::Empty => NOTHING,
            SystemKind::Named(name) => match self.declared.systems.get(&name.text) {
                Some(&(id, _)) => System::Named(id, name.span),
                None => self.unknown_part(name, false),
            },
            SystemKind::Instance { kind: name, fields, label } => match self.declared.kinds.get(&name.text) {
                Some(&(kind, _)) => {
                    let context = Context::new(Reads::Nothing("an instance's value"), Place::Step);
                    System::Instance {
                        kind,
                        given: self.given(kind, name, fields, context),
                        label: self.label(label, kind),
                    }
                }
                None => {
                    self.program.doubtful.extend(label.iter().map(|label| label.text.clone()));
                    self.unknown_part(name, true)
                }
            },
            SystemKind::Anonymous { fields, process, label } => {
                let head = self.anonymous_head(system.span);
                let kind = self.kind(head, false, fields, process);
                self.require_defaults(kind);
                System::Instance {
                    kind,
                    given: vec![None; self.program.kinds[kind].fields.len()],
                    label: self.label(label, kind),
                }
            }
            SystemKind::Parallel(parts) => System::Parallel(parts.iter().map(|part| self.system(part)).collect()),
            SystemKind::Replicate(body) => {
                self.program.replicates = true;
                let (body, captures) = self.capturing(|this| this.system(body));
                System::Replicate {
                    captures,
                    body: body.into(),
                    span: Span { end: system.span.start + 1, ..system.span },
                }
            }
            SystemKind::Restrict(names, body) => {
                self.program.scoped = true;
                self.restriction(names, body)
            }
            SystemKind::For { variable, domain, body } => {
                let (domain, variable) = (self.expr(domain, context), self.bind(variable, None, false));
                System::For { variable, domain, body: self.system(body).into() }
            }
        }
    }

    fn restriction(&mut self, names: &[Ident], body: &ast::System) -> System {
        let [name, inner @ ..] = names else { return self.system(body) };
        self.refuse_literal(name);
        // The paper restricts a name that is also public outside, so shadowing counts as a use.
        if let Some(&(_, declaration)) = self.declared.values.get(&name.text) {
            self.mention(declaration);
        }
        let variable = self.bind(name, Some(crate::types::Type::Name), false);
        let body = match inner {
            [] => self.system(body),
            _ => self.nested(name.span, |this| this.restriction(inner, body)).unwrap_or(NOTHING),
        };
        System::Restrict(variable, body.into())
    }

    fn anonymous_head(&mut self, span: Span) -> Head {
        loop {
            self.anonymous_kinds += 1;
            let name = format!("Anon{}", self.anonymous_kinds);
            if !self.declared.kinds.contains_key(&name) {
                return Head { name, span: Span { end: span.start + 1, ..span }, docs: Vec::new() };
            }
        }
    }

    fn require_defaults(&mut self, kind: KindId) {
        for field in self.program.kinds[kind].fields.iter().filter(|field| field.is_required()) {
            let name = &field.head.name;
            let error = Diagnostic::new(Code::Fields, field.head.span, format!("`{name}` has no value"));
            self.diagnostics.push(error.help(format!("give it one with `=`, or write `{name}?` to start it unset")));
        }
    }

    fn unknown_part(&mut self, name: &Ident, has_braces: bool) -> System {
        let text = name.text.as_str();
        self.report_about(text, |this| {
            let (kinds, systems) = (&this.declared.kinds, &this.declared.systems);
            let sort = if has_braces { "component kind" } else { "system" };
            let error = Diagnostic::new(Code::Unknown, name.span, format!("there is no {sort} `{text}`"));
            match has_braces {
                _ if this.declared.processes.contains_key(text) && !kinds.contains_key(text) => {
                    error.help(format!("`{text}` is a process; a component runs it, as in `{{}} : {text}`"))
                }
                true if systems.contains_key(text) => {
                    error.help(format!("`{text}` is a system, so it takes no braces"))
                }
                true => error.did_you_mean(text, kinds.keys().map(String::as_str)),
                false if kinds.contains_key(text) => {
                    error.fix(format!("`{text}` is a kind; an instance has braces"), name.span.after(), " {}")
                }
                false if text == "nil" => error.replace_with("0"),
                false => error.did_you_mean(text, systems.keys().map(String::as_str)),
            }
        });
        NOTHING
    }

    pub(super) fn given(
        &mut self,
        kind: KindId,
        kind_name: &Ident,
        written: &[(Ident, ast::Expr)],
        context: Context<'_>,
    ) -> Vec<Option<Expr>> {
        let mut given: Vec<Option<Expr>> = vec![None; self.declared.outlines[kind].fields.len()];
        let mut meant = Vec::new();
        for (name, value) in written {
            let value = self.expr(value, context);
            let Outline { fields, positions } = &self.declared.outlines[kind];
            let (text, names) = (name.text.as_str(), fields.iter().map(|(name, _)| name.text.as_str()));
            let error = match positions.get(text).map(|&at| given[at].replace(value)) {
                Some(None) => continue,
                Some(Some(first)) => Diagnostic::new(Code::Duplicate, name.span, format!("`{text}` is given twice"))
                    .related(first.span, "first given this"),
                None if self.diagnostics.len() > MAX_REPORTED => continue,
                None => {
                    meant.extend(closest(text, names.clone()).map(str::to_owned));
                    let error =
                        Diagnostic::new(Code::Fields, name.span, format!("`{}` has no field `{text}`", kind_name.text));
                    let fields = if fields.is_empty() {
                        "it has no fields".to_owned()
                    } else {
                        format!("it has {}", listed(names.clone()))
                    };
                    error
                        .related(self.declared.kinds[&kind_name.text].1, "declared here")
                        .did_you_mean(text, names)
                        .or_help(fields)
                }
            };
            self.report_about(&kind_name.text, |_| error);
        }
        let fields = self.declared.outlines[kind].fields.iter().zip(&given);
        let missing =
            fields.filter(|((name, required), value)| *required && value.is_none() && !meant.contains(&name.text));
        let missing: Vec<&Ident> = missing.map(|((name, _), _)| name).collect();
        if let Some(first) = missing.first() {
            let message = format!(
                "this `{}` has no value for {}",
                kind_name.text,
                listed(missing.iter().map(|name| name.text.as_str()))
            );
            let error = Diagnostic::new(Code::Fields, kind_name.span, message).related(first.span, "it has no default");
            let error = error.help(format!("add `{} = …` between the braces", first.text));
            self.report_about(&kind_name.text, |_| error);
        }
        given
    }

    fn label(&mut self, name: &Option<Ident>, kind: KindId) -> Option<LabelId> {
        let Ident { text, span } = name.as_ref()?;
        let labels = &mut self.program.labels;
        let fresh = || labels.push(Label { name: text.clone(), span: *span, kinds: Vec::new(), repeated: false });
        let label = *self.declared.labels.entry(text.clone()).or_insert_with(fresh);
        if !labels[label].kinds.contains(&kind) {
            labels[label].kinds.push(kind);
        }
        Some(label)
    }
}
