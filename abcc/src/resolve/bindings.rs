//! `let`, patterns, quantifiers and comprehensions.

use super::expr::{Context, Reads, leaf};
use super::{Resolver, types};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::ir::{Collection, Expr, Ident, Op, Quantifier, Variable};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, PatternKind};
use crate::types::Type;

/// Variables with their values, each of which can read those before it.
pub type Lets = Vec<(VarId, Expr)>;

fn wrapped(lets: Lets, body: Expr) -> Expr {
    let wrap = |body: Expr, (variable, value): (VarId, Expr)| {
        let span = value.span.to(body.span);
        Expr::new(Op::Let(variable), vec![value, body], span)
    };
    lets.into_iter().rev().fold(body, wrap)
}

impl Resolver<'_> {
    /// Adds to `lets`, and leaves the variables in scope.
    pub(super) fn binding(&mut self, binding: &ast::Let, context: Context<'_>, in_process: bool, lets: &mut Lets) {
        let (value, annotation) = (self.expr(&binding.value, context), self.annotation(&binding.ty));
        self.check_pattern(&binding.pattern);
        self.take_apart(&binding.pattern, annotation, value, in_process, lets);
    }

    fn check_pattern(&mut self, pattern: &ast::Pattern) {
        let mut firsts = rustc_hash::FxHashMap::default();
        for name in pattern.words().into_iter().filter(|name| name.text != "_") {
            self.refuse_literal(name);
            if let Some(first) = firsts.insert(&name.text, name.span) {
                let error = Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is bound twice", name.text));
                self.report(error.related(first, "first bound here"));
            }
        }
    }

    fn take_apart(&mut self, pattern: &ast::Pattern, ty: Option<Type>, value: Expr, in_process: bool, lets: &mut Lets) {
        let (span, fixed) = (pattern.span, self.is_fixed(&value));
        let parts = match &pattern.kind {
            PatternKind::Word(name) => {
                let variable = self.bind(name, ty, in_process);
                self.program.variables[variable].fixed = fixed;
                return lets.push((variable, value));
            }
            PatternKind::Tuple(parts) => parts,
        };
        let too_long = types::tuple_length_error(parts.len(), span).map(|error| self.fail(error));
        let op = too_long.unwrap_or(if parts.is_empty() { Op::Error } else { Op::Unpack(parts.len()) });
        let whole = self.unnamed("parts", span, ty, in_process, fixed);
        lets.push((whole, Expr::new(op, vec![value], span)));
        for (at, part) in parts.iter().enumerate() {
            if !matches!(&part.kind, PatternKind::Word(name) if name.text == "_") {
                let value = Expr::new(Op::Part(at), vec![leaf(Op::Var(whole), span)], part.span);
                self.take_apart(part, None, value, in_process, lets);
            }
        }
    }

    /// A variable that the program cannot name.
    fn unnamed(&mut self, name: &str, span: Span, annotation: Option<Type>, in_process: bool, fixed: bool) -> VarId {
        self.program.variables.push(Variable { name: name.to_owned(), span, annotation, in_process, fixed })
    }

    /// Whether the type of `value` is the same whatever messages arrive.
    fn is_fixed(&self, value: &Expr) -> bool {
        let is_free = |variable: &Variable| !variable.fixed && variable.annotation.is_none();
        !value.has(|op| matches!(op, Op::Sender(_)))
            && !value.variables().into_iter().any(|variable| is_free(&self.program.variables[variable]))
    }

    pub(super) fn block(&mut self, written: &[ast::Let], value: &ast::Expr, context: Context<'_>) -> Expr {
        let (outer, before, mut lets) = (self.bound.len(), self.block_variables, Lets::new());
        let within_limit = written.iter().all(|binding| {
            self.binding(binding, context, false, &mut lets);
            self.count_variables(before + lets.len(), binding.pattern.span)
        });
        let block = if within_limit { wrapped(lets, self.expr(value, context)) } else { leaf(Op::Error, value.span) };
        self.unbind_to(outer);
        self.block_variables = before;
        block
    }

    /// Each variable of a block makes the expression one level deeper.
    fn count_variables(&mut self, count: usize, span: Span) -> bool {
        const MAX_VARIABLES: usize = 500;
        self.block_variables = count;
        if count > MAX_VARIABLES {
            let message = format!("the blocks and patterns here bind more than {MAX_VARIABLES} variables");
            self.report(Diagnostic::new(Code::Limit, span, message).help("move some into a `fn`"));
        }
        count <= MAX_VARIABLES
    }

    /// What a quantifier or a comprehension ranges over. Outside properties, any value hides a kind of its name.
    fn domain(&mut self, domain: &ast::Expr, context: Context<'_>) -> Expr {
        let (declared, in_property) = (&self.declared, matches!(context.reads, Reads::Property));
        let is_value = |name: &str| declared.values.contains_key(name) || declared.attributes.contains_key(name);
        let kind = match &domain.kind {
            ExprKind::Ident(Ident { text, .. })
                if self.variable(text).is_none() && (in_property || !is_value(text)) =>
            {
                declared.kinds.get(text)
            }
            _ => None,
        };
        let Some(&(kind, _)) = kind else { return self.expr(domain, context) };
        leaf(self.placed(Op::Population(kind), domain.span, context), domain.span)
    }

    /// Binds the variable that ranges over `domain`.
    fn member(&mut self, name: &Ident, domain: &Expr) -> VarId {
        let variable = self.bind(name, None, false);
        if let Op::Population(kind) = domain.op {
            self.components.insert(variable, kind);
            self.program.variables[variable].fixed = true;
        }
        self.unjudged.extend((domain.op == Op::Error).then_some(variable));
        variable
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        name: &Ident,
        [domain, body]: [&ast::Expr; 2],
        context: Context<'_>,
    ) -> (Op, Vec<Expr>) {
        let (outer, domain) = (self.bound.len(), self.domain(domain, context));
        let (variable, body) = (self.member(name, &domain), self.expr(body, context));
        self.unbind_to(outer);
        // What the variable ranges over is unknown, so its uses cannot be judged.
        if domain.op == Op::Error {
            (Op::Error, Vec::new())
        } else {
            (Op::Quantify(quantifier, variable), vec![domain, body])
        }
    }

    pub(super) fn comprehension(
        &mut self,
        collection: Collection,
        parts: &[ast::Expr],
        ast::Clauses { loops, condition }: &ast::Clauses,
        context: Context<'_>,
    ) -> (Op, Vec<Expr>) {
        let (outer, before) = (self.bound.len(), self.block_variables);
        let first = self.clauses(loops, condition.as_ref(), parts, context);
        self.unbind_to(outer);
        self.block_variables = before;
        first.map_or((Op::Error, Vec::new()), |first| (Op::Collect(collection), vec![first]))
    }

    /// `None` after an error in a `for`.
    fn clauses(
        &mut self,
        loops: &[(ast::Pattern, ast::Expr)],
        condition: Option<&ast::Expr>,
        parts: &[ast::Expr],
        context: Context<'_>,
    ) -> Option<Expr> {
        let [(pattern, domain), later @ ..] = loops else {
            // The empty spans keep these from being taken for the expressions in them.
            let element = Expr::new(Op::Yield, self.exprs(parts, context), parts[0].span.before());
            let Some(condition) = condition else { return Some(element) };
            return Some(Expr::new(Op::Where, vec![self.expr(condition, context), element], condition.span.before()));
        };
        let (domain, span, mut lets) = (self.domain(domain, context), pattern.span, Lets::new());
        self.check_pattern(pattern);
        let fixed = self.is_fixed(&domain);
        let variable = match (&pattern.kind, &domain.op) {
            (PatternKind::Word(name), _) => self.member(name, &domain),
            (_, Op::Population(_)) => {
                let error = Diagnostic::new(Code::Mismatch, span, "a component is not a tuple");
                self.report(error.help("name it, as in `for b in …`, and read its attributes as `b.a`"));
                return None;
            }
            _ => {
                let element = self.unnamed("element", span, None, false, fixed);
                self.take_apart(pattern, None, leaf(Op::Var(element), domain.span.before()), false, &mut lets);
                element
            }
        };
        self.program.variables[variable].fixed = fixed;
        self.count_variables(self.block_variables + lets.len(), span).then_some(())?;
        let rest = self.nested(span, |this| this.clauses(later, condition, parts, context))??;
        (domain.op != Op::Error).then(|| Expr::new(Op::For(variable), vec![domain, wrapped(lets, rest)], span.before()))
    }
}
