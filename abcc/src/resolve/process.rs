use super::Resolver;
use super::expr::{Context, Reads, leaf};
use super::places::Place;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::ActionId;
use crate::ir::{Action, Address, Assignment, Birth, Communication, Ident, Op, Term, TermKind, Timing, Update};
use crate::source::Span;
use crate::syntax::ast::{self, Prefix, ProcessKind};
use rustc_hash::{FxHashMap, FxHashSet};

impl Resolver<'_> {
    /// `starts` tells that the term directly follows an action or a settled form, or starts a component,
    /// so that the arguments of a call in it are evaluated at a known moment.
    pub(super) fn term(&mut self, process: &ast::Process, starts: bool) -> Term {
        let mut each = |parts: &[ast::Process], starts| parts.iter().map(|part| self.term(part, starts)).collect();
        let kind = match &process.kind {
            ProcessKind::Nil => TermKind::Nil,
            ProcessKind::Choice(parts) => TermKind::Choice(each(parts, false)),
            ProcessKind::Parallel(parts) => TermKind::Parallel(each(parts, starts)),
            ProcessKind::Call(name, args) => self.call(name, args, process.span, starts),
            ProcessKind::Prefixed(prefix, rest) => {
                let outer = self.bound.len();
                let prefixed = self.prefixed(prefix, rest);
                self.unbind_to(outer);
                prefixed
            }
            ProcessKind::If { arms, otherwise } => {
                let conditions = self.exprs(arms.iter().map(|(condition, _)| condition), Context::STEP);
                let nil = ast::Process::new(ProcessKind::Nil, process.span.after());
                let bodies = arms.iter().map(|(_, body)| body).chain([otherwise.as_deref().unwrap_or(&nil)]);
                TermKind::If(conditions, bodies.map(|body| self.term(body, true)).collect())
            }
        };
        Term { kind, span: process.span }
    }

    /// Leaves the variables of the prefix in scope.
    fn prefixed(&mut self, prefix: &Prefix, rest: &ast::Process) -> TermKind<()> {
        match prefix {
            Prefix::Guard(test) => {
                let test = self.expr(test, Context::new(Reads::Own, Place::Guard));
                TermKind::Guard(test.into(), self.term(rest, false).into())
            }
            Prefix::Update(update) => TermKind::Update(self.update(update, Place::Step), self.term(rest, false).into()),
            Prefix::Delay(timing, value) => {
                self.program.timed = true;
                let place = if *timing == Timing::Rate { Place::Rate } else { Place::Step };
                let value = self.expr(value, Context::new(Reads::Own, place));
                TermKind::Delay(*timing, value.into(), self.term(rest, false).into())
            }
            Prefix::Action { action, with } => {
                let communication = self.communication(&action.kind);
                TermKind::Act(self.action(communication, action.span, with.as_ref()), self.term(rest, true).into())
            }
            Prefix::Do(ast::Node { kind: update, span }) => {
                let address = Address { template: leaf(Op::FALSE, *span), sender_parts: Vec::new(), one: false };
                let silent = Communication::Output { values: Vec::new(), address };
                TermKind::Act(self.action(silent, *span, Some(update)), self.term(rest, true).into())
            }
            Prefix::Spawn { birth, with } => self.spawn(birth, with.as_ref(), rest),
        }
    }

    fn spawn(
        &mut self,
        birth: &ast::Node<ast::Birth>,
        with: Option<&ast::Update>,
        rest: &ast::Process,
    ) -> TermKind<()> {
        let (ast::Birth { kind: name, fields }, span) = (&birth.kind, birth.span);
        let kind = self.declared.kinds.get(&name.text).map(|&(kind, _)| kind);
        let given = kind.map(|kind| self.given(kind, name, fields, Context::STEP));
        let (with, rest) = (self.with(with, span, Place::Step), self.term(rest, true));
        let Some((kind, given)) = kind.zip(given) else {
            self.report_about(&name.text, |this| this.unknown_newcomer(name));
            // What follows is still checked, and still follows a step.
            let address = Address { template: leaf(Op::Error, span), sender_parts: Vec::new(), one: false };
            let stand_in = self.action(Communication::Output { values: Vec::new(), address }, span, None);
            return TermKind::Act(Action { with, ..*stand_in }.into(), rest.into());
        };
        self.spawned.push(kind);
        TermKind::Spawn(Birth { kind, given, with, span }.into(), rest.into())
    }

    fn call(&mut self, name: &Ident, args: &[ast::Expr], span: Span, starts: bool) -> TermKind<()> {
        let text = name.text.as_str();
        if text == "tt" && !self.declared.processes.contains_key(text) {
            let error = Diagnostic::new(Code::Habit, name.span, "an input's predicate stands in parentheses");
            self.report_about(text, |_| if args.is_empty() { error } else { error.replace_with("(tt)") });
            return TermKind::Nil;
        }
        if text == "exit" && !self.declared.processes.contains_key(text) {
            self.check_arity(name, 0..=0, args.len(), span, None);
            return TermKind::Exit;
        }
        let noted = self.restricted.len();
        let args = self.exprs(args, if starts { Context::STEP } else { Context::new(Reads::NotYet, Place::Unfolded) });
        let Some(&((process, wanted), declaration)) = self.declared.processes.get(text) else {
            self.report_about(text, |this| this.unknown_process(name, span));
            return TermKind::Nil;
        };
        if self.restricted.len() > noted {
            self.unfolded.push((process, args.clone()));
        }
        if self.check_arity(name, wanted..=wanted, args.len(), span, Some(declaration)) {
            return TermKind::Call(process, args);
        }
        // The process is still checked, with nothing known about its parameters.
        TermKind::Call(process, vec![leaf(Op::Error, span); wanted])
    }

    /// Leaves an input's binders in scope.
    fn communication(&mut self, action: &ast::Action) -> Communication {
        match action {
            ast::Action::Output { values, predicate, one } => Communication::Output {
                values: self.exprs(values, Context::STEP),
                address: Address {
                    template: self.expr(predicate, Context::new(Reads::OutputPredicate, Place::Predicate)),
                    sender_parts: Vec::new(),
                    one: *one,
                },
            },
            ast::Action::Input { predicate, binders } => {
                let binders = self.binders(binders);
                let predicate = self.expr(predicate, Context::new(Reads::InputPredicate, Place::Predicate));
                Communication::Input { predicate, binders }
            }
        }
    }

    fn action(&mut self, communication: Communication, span: Span, with: Option<&ast::Update>) -> Box<Action> {
        let place =
            if matches!(communication, Communication::Output { .. }) { Place::AfterOutput } else { Place::Step };
        let with = self.with(with, span, place);
        self.actions += 1;
        Box::new(Action { id: ActionId(self.actions), span, communication, with })
    }

    fn with(&mut self, with: Option<&ast::Update>, owner: Span, place: Place) -> Update {
        with.map_or(Update::empty(owner.after()), |with| self.update(with, place))
    }

    /// Leaves its variables in scope. Whether it may draw or query is checked once all processes are known.
    fn update(&mut self, update: &ast::Update, place: Place) -> Update {
        let (context, mut lets) = (Context::new(Reads::Own, place), Vec::new());
        let mut hiding = FxHashSet::default();
        for binding in &update.kind.lets {
            let is_taken =
                |word: &&Ident| self.variable(&word.text).is_some() || self.declared.values.contains_key(&word.text);
            hiding.extend(binding.pattern.words().into_iter().filter(is_taken).map(|word| word.span));
            self.binding(binding, context, true, &mut lets);
        }
        let (mut assignments, mut firsts) = (Vec::<Assignment>::new(), FxHashMap::default());
        for ast::Assignment { attribute: name, keys, value } in &update.kind.assignments {
            let attribute = self.known_attribute(name);
            let (keys, value) = (self.exprs(keys, context), self.expr(value, context));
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
        let update = Update { lets, assignments, span: update.span };
        super::late_lets::warn(&update, &hiding, &self.program, self.diagnostics);
        update
    }
}
