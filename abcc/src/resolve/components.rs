//! Components in expressions: the variables of queries, `this`, and labels.

use super::Resolver;
use super::expr::{Context, Reads, leaf};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::VarId;
use crate::ir::{Compare, Expr, Ident, Op};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};

impl Resolver<'_> {
    /// The operands of `=` or `!=`, if both are components.
    pub(super) fn compared(&mut self, operands: [&ast::Expr; 2], reads: Reads<'_>) -> Option<Vec<Expr>> {
        let [left, right] = operands.map(|operand| self.component(operand, reads));
        let other = operands[usize::from(left.is_some())];
        if left.is_some() != right.is_some()
            && matches!(&other.kind, ExprKind::Ident(name) if name.text == "self" && self.is_no_value("self"))
        {
            self.report(Diagnostic::new(Code::Unknown, other.span, "cannot find `self`").replace_with("this"));
            return Some(operands.map(|operand| leaf(Op::Error, operand.span)).into());
        }
        let both = vec![left?, right?];
        let (place, help) = match (both.iter().filter(|operand| operand.op == Op::This).count(), reads) {
            (2, _) => return None,
            (1, Reads::Nothing(place)) => (place, "tell components apart by an attribute, such as an `id`"),
            (1, Reads::Property) => ("a property or a measure", "range over the kind twice, or label an instance"),
            _ => return Some(both),
        };
        let span = both[usize::from(both[1].op == Op::This)].span;
        self.report(Diagnostic::new(Code::MisplacedRead, span, format!("there is no `this` in {place}")).help(help));
        Some(both.into_iter().map(|operand| leaf(Op::Error, operand.span)).collect())
    }

    /// A variable that ranges over a kind, `this`, or in a property a label that only one kind has.
    fn component(&self, expr: &ast::Expr, reads: Reads<'_>) -> Option<Expr> {
        let name = match &expr.kind {
            ExprKind::Paren(inner) if !matches!(reads, Reads::Property) => return self.component(inner, reads),
            ExprKind::Ident(name) => name.text.as_str(),
            _ => return None,
        };
        let op = match (self.variable(name), reads) {
            (Some(variable), _) => self.components.contains_key(&variable).then_some(Op::Var(variable))?,
            (None, Reads::Property) if self.declared.labels.contains_key(name) => {
                let label = Some(self.declared.labels[name]).filter(|_| !self.components.is_empty())?;
                let labelled = &self.program.labels[label];
                (labelled.kinds.len() == 1 && !labelled.repeated).then(|| Op::Labelled(label, labelled.kinds[0]))?
            }
            // No value can be compared with a component, so here an attribute called `this` does not win.
            (None, _) => (name == "this").then_some(Op::This)?,
        };
        Some(leaf(op, expr.span))
    }

    /// `base.name`.
    pub(super) fn selection(&mut self, base: &ast::Expr, name: &Ident, span: Span, context: Context<'_>) -> Expr {
        let owners = match (&base.kind, context.reads) {
            (ExprKind::Ident(owner), Reads::Property) => self.owners(owner),
            (ExprKind::Ident(owner), _) if self.variable(&owner.text).is_some_and(|it| self.may_be_component(it)) => {
                self.owners(owner)
            }
            _ => {
                if !matches!(base.kind, ExprKind::Error) {
                    self.report(self.bad_selection(base, name, span, context.reads));
                }
                Vec::new()
            }
        };
        let attribute = if owners.is_empty() { None } else { self.known_attribute(name) };
        let Some(attribute) = attribute else { return leaf(Op::Error, span) };
        let read = |owner: &Op| Expr::new(Op::Attribute(attribute), vec![leaf(owner.clone(), base.span)], span);
        let [others @ .., last] = &owners[..] else { return leaf(Op::Error, span) };
        // Systems may give one label to different kinds. A labelled component equals itself if it is there.
        let is_there = |owner: &Op| Expr::new(Op::Compare(Compare::Eq), vec![leaf(owner.clone(), base.span); 2], span);
        let arms = others.iter().flat_map(|owner| [is_there(owner), read(owner)]);
        if others.is_empty() { read(last) } else { Expr::new(Op::If, arms.chain([read(last)]).collect(), span) }
    }

    fn may_be_component(&self, variable: VarId) -> bool {
        self.components.contains_key(&variable) || self.unjudged.contains(&variable)
    }

    /// The components that `owner` can be.
    fn owners(&mut self, owner: &Ident) -> Vec<Op> {
        let text = owner.text.as_str();
        let error = match (
            self.variable(text),
            self.declared.labels.get(text).map(|&label| (label, &self.program.labels[label])),
        ) {
            (Some(variable), _) if self.components.contains_key(&variable) => return vec![Op::Var(variable)],
            (Some(variable), _) if self.unjudged.contains(&variable) => return Vec::new(),
            (Some(_), _) => {
                Diagnostic::new(Code::Mismatch, owner.span, format!("`{text}` is a value, not a component"))
            }
            (None, Some((id, label))) if !label.repeated => {
                return label.kinds.iter().map(|&kind| Op::Labelled(id, kind)).collect();
            }
            (None, Some((_, label))) => {
                Diagnostic::new(Code::AmbiguousLabel, owner.span, format!("`{text}` can be more than one component"))
                    .related(label.span, "this label is used twice, or under a `for` or a `!`")
                    .help("range over the kind with `forall` or `exists`")
            }
            (None, None) if self.declared.kinds.contains_key(text) => {
                Diagnostic::new(Code::Unknown, owner.span, format!("`{text}` is a kind, not one component"))
                    .help(format!("write `forall c in {text} {{ … }}`, or label an instance with `as`"))
            }
            (None, None) if self.diagnostics.len() > crate::diagnostic::MAX_REPORTED => return Vec::new(),
            (None, None) => Diagnostic::new(Code::Unknown, owner.span, format!("no component is labelled `{text}`"))
                .did_you_mean(
                    text,
                    self.declared
                        .labels
                        .keys()
                        .chain(self.bound.iter().map(|&variable| &self.program.variables[variable].name))
                        .map(String::as_str),
                )
                .or_help(format!("label one with `as {text}`")),
        };
        self.report_about(text, |_| error);
        Vec::new()
    }
}
