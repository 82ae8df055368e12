use super::Resolver;
use super::expr::{Context, Reads};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::ActionId;
use crate::ir::{Action, Address, Assignment, Communication, Ident, Term, TermKind, Update};
use crate::source::Span;
use crate::syntax::ast::{self, Prefix, ProcessKind};
use rustc_hash::FxHashMap;

impl Resolver<'_> {
    /// `starts` tells that the term directly follows an action or starts a component, so that the
    /// arguments of a call in it are evaluated at a known moment.
    pub(super) fn term(&mut self, process: &ast::Process, starts: bool) -> Term {
        let mut each = |parts: &[ast::Process], starts| parts.iter().map(|part| self.term(part, starts)).collect();
        let kind = match &process.kind {
            ProcessKind::Nil => TermKind::Nil,
            ProcessKind::Choice(parts) => TermKind::Choice(each(parts, false)),
            ProcessKind::Parallel(parts) => TermKind::Parallel(each(parts, starts)),
            ProcessKind::Call(name, args) => self.call(name, args, process.span, starts),
            ProcessKind::Prefixed(prefix, rest) => match &**prefix {
                Prefix::Guard(test) => {
                    TermKind::Guard(self.expr(test, Context::pure(Reads::Own)).into(), self.term(rest, false).into())
                }
                Prefix::Update(update) => TermKind::Update(self.update(update), self.term(rest, false).into()),
                Prefix::Action { action, with } => {
                    let outer = self.bound.len();
                    let (action, rest) = (self.action(action, with.as_ref()), self.term(rest, true));
                    self.unbind_to(outer);
                    TermKind::Act(action, rest.into())
                }
            },
        };
        Term { kind, span: process.span }
    }

    fn call(&mut self, name: &Ident, args: &[ast::Expr], span: Span, starts: bool) -> TermKind<()> {
        let text = name.text.as_str();
        if text == "tt" && !self.declared.processes.contains_key(text) {
            let error = Diagnostic::new(Code::Habit, name.span, "an input's predicate stands in parentheses");
            self.report_about(text, |_| if args.is_empty() { error } else { error.replace_with("(tt)") });
            return TermKind::Nil;
        }
        let args = self.exprs(args, if starts { Context::drawing(Reads::Own) } else { Context::pure(Reads::NotYet) });
        let Some(&((process, wanted), declaration)) = self.declared.processes.get(text) else {
            self.report_about(text, |this| this.unknown_process(name));
            return TermKind::Nil;
        };
        if self.check_arity(name, wanted..=wanted, args.len(), span, Some(declaration)) {
            return TermKind::Call(process, args);
        }
        // The process is still checked, with nothing known about its parameters.
        TermKind::Call(process, vec![crate::ir::Expr::new(crate::ir::Op::Error, Vec::new(), span); wanted])
    }

    /// Leaves an input's binders in scope.
    fn action(&mut self, action: &ast::Node<ast::Action>, with: Option<&ast::Update>) -> Box<Action> {
        let communication = match &action.kind {
            ast::Action::Output { values, predicate } => Communication::Output {
                values: self.exprs(values, Context::drawing(Reads::Own)),
                address: Address {
                    template: self.expr(predicate, Context::pure(Reads::OutputPredicate)),
                    sender_parts: Vec::new(),
                    one: false,
                },
            },
            ast::Action::Input { predicate, binders } => {
                let binders = self.binders(binders);
                Communication::Input { predicate: self.expr(predicate, Context::pure(Reads::InputPredicate)), binders }
            }
        };
        let with = with.map_or(Update::empty(action.span.after()), |with| self.update(with));
        self.actions += 1;
        Box::new(Action { id: ActionId(self.actions), span: action.span, communication, with })
    }

    /// Where an update may draw is checked once all processes are known.
    fn update(&mut self, update: &ast::Update) -> Update {
        let (mut assignments, mut firsts) = (Vec::<Assignment>::new(), FxHashMap::default());
        for ast::Assignment { attribute: name, keys, value } in &update.kind {
            let attribute = self.known_attribute(name);
            let (keys, value) =
                (self.exprs(keys, Context::drawing(Reads::Own)), self.expr(value, Context::drawing(Reads::Own)));
            let Some(attribute) = attribute else { continue };
            let earlier = assignments.get(*firsts.entry(attribute).or_insert(assignments.len()));
            if let Some(earlier) = earlier.filter(|earlier| earlier.keys.is_empty() || keys.is_empty()) {
                let error = Diagnostic::new(
                    Code::Duplicate,
                    name.span,
                    format!("`{}` is assigned twice in one update", name.text),
                );
                self.report(
                    error
                        .related(earlier.span, "first assigned here")
                        .help("an update assigns all at once; `[…] […]` does so in turn"),
                );
            }
            assignments.push(Assignment { attribute, span: name.span, keys, value });
        }
        Update { lets: Vec::new(), assignments, span: update.span }
    }
}
