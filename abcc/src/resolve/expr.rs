//! What the identifiers in an expression mean.

use super::places::Place;
use super::{Resolver, Value, types};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::*;
use crate::ir::{Builtin, Expr, Ident, Literal, Op};
use crate::source::Span;
use crate::syntax::ast::{self, Binary, ExprKind};
use abc_rt::text::{counted, grouped};
use rustc_hash::FxHashMap;

pub const RAND_INT: &str =
    "`rand_int(low, high)` draws an int from `low` up to but not including `high`; `rand()` a float below 1";

/// Arithmetic operators in a row. rustc is slow on a longer expression.
const MAX_OPERATORS: usize = 2000;

/// Whose attributes an expression can read.
#[derive(Clone, Copy)]
pub enum Reads<'a> {
    /// Nobody's, because it stands in this.
    Nothing(&'static str),
    /// Nobody's, because it is an argument of a call that may be unfolded at any time.
    NotYet,
    Own,
    /// The fields so far, in the default of the next.
    Earlier(&'a FxHashMap<AttrId, usize>),
    OutputPredicate,
    InputPredicate,
    Property,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub reads: Reads<'a>,
    pub place: Place,
}

impl<'a> Context<'a> {
    /// What a component evaluates in a step.
    pub const STEP: Self = Self::new(Reads::Own, Place::Step);

    pub const fn new(reads: Reads<'a>, place: Place) -> Self {
        Self { reads, place }
    }
}

/// How an attribute was written.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Bare,
    This,
    Sender,
}

pub fn leaf(op: Op, span: Span) -> Expr {
    Expr::new(op, Vec::new(), span)
}

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr, context: Context<'_>) -> Expr {
        self.nested(expr.span, |this| this.expr_here(expr, context)).unwrap_or_else(|| leaf(Op::Error, expr.span))
    }

    pub(super) fn exprs<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr>,
        context: Context<'_>,
    ) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expr(expr, context)).collect()
    }

    pub(super) fn fail(&mut self, error: Diagnostic) -> Op {
        self.report(error);
        Op::Error
    }

    fn expr_here(&mut self, expr: &ast::Expr, context: Context<'_>) -> Expr {
        let (span, literal) = (expr.span, |literal| (Op::Literal(literal), Vec::new()));
        let (op, args) = match &expr.kind {
            ExprKind::Int(int) => (self.int(i128::from(*int), span), Vec::new()),
            ExprKind::Float(float) => literal(Literal::Float(float.to_bits())),
            ExprKind::Bool(flag) => literal(Literal::Bool(*flag)),
            ExprKind::Str(text) => literal(Literal::Str(text.as_str().into())),
            ExprKind::Ident(name) => (self.identifier(name, context), Vec::new()),
            ExprKind::This(name) => (self.attribute(name, Owner::This, span, context), Vec::new()),
            ExprKind::Sender(name) => (self.attribute(name, Owner::Sender, span, context), Vec::new()),
            ExprKind::Call(name, args) => match self.counted_kind(name, args, span) {
                Some(error) => (self.fail(error), Vec::new()),
                None => (self.callee(name, args.len(), span, context), self.exprs(args, context)),
            },
            ExprKind::Paren(inner) => return self.expr_here(inner, context),
            ExprKind::Tuple(parts) => (
                types::tuple_length_error(parts.len(), span).map_or(Op::Tuple, |error| self.fail(error)),
                self.exprs(parts, context),
            ),
            ExprKind::List(elements) => (Op::List, self.exprs(elements, context)),
            ExprKind::Set(elements) => (Op::Set, self.exprs(elements, context)),
            ExprKind::Map(entries) => {
                (Op::Map, self.exprs(entries.iter().flat_map(|(key, value)| [key, value]), context))
            }
            ExprKind::Index(base, key) => (Op::Index, self.exprs([&**base, key], context)),
            ExprKind::Part(base, index) => {
                (Op::Part(usize::try_from(*index).unwrap_or(usize::MAX)), self.exprs([&**base], context))
            }
            ExprKind::Attribute(base, name) => return self.selection(base, name, span, context),
            ExprKind::If { arms, otherwise } => {
                (Op::If, self.exprs(arms.iter().flat_map(|(test, value)| [test, value]).chain([&**otherwise]), context))
            }
            ExprKind::Quantify { quantifier, variable, domain, body } => {
                self.quantified(*quantifier, variable, [domain, body], context)
            }
            ExprKind::Block(lets, value) => return Expr { span, ..self.block(lets, value, context) },
            ExprKind::Comprehension(collection, parts, clauses) => {
                self.comprehension(*collection, parts, clauses, context)
            }
            ExprKind::Neg(operand) => match operand.kind {
                ExprKind::Int(int) => (self.int(-i128::from(int), span), Vec::new()),
                ExprKind::Float(float) => literal(Literal::Float((-float).to_bits())),
                _ => (Op::Neg, self.exprs([&**operand], context)),
            },
            ExprKind::Not(operand) => (Op::Not, self.exprs([&**operand], context)),
            ExprKind::Binary(Binary::Arith(_), ..) => return self.arithmetic(expr, context),
            ExprKind::Binary(Binary::And, ..) => (Op::And, self.exprs(operands(expr, Binary::And), context)),
            ExprKind::Binary(Binary::Or, ..) => (Op::Or, self.exprs(operands(expr, Binary::Or), context)),
            ExprKind::Binary(Binary::Compare(compare), left, right) => {
                let components = compare.is_equality().then(|| self.compared([left, right], context.reads)).flatten();
                (Op::Compare(*compare), components.unwrap_or_else(|| self.exprs([&**left, right], context)))
            }
            ExprKind::Binary(Binary::In, left, right) => (Op::In, self.exprs([&**left, right], context)),
            ExprKind::Binary(Binary::Range, low, high) => (Op::Range, self.exprs([&**low, high], context)),
            ExprKind::Error => (Op::Error, Vec::new()),
        };
        let resolved = Expr::new(op, args, span);
        self.warn_of_contradiction(&resolved);
        resolved
    }

    fn int(&mut self, int: i128, span: Span) -> Op {
        i64::try_from(int).map(|int| Op::Literal(Literal::Int(int))).unwrap_or_else(|_| {
            let error = Diagnostic::new(Code::BadToken, span, "this number does not fit in an int");
            self.fail(error.help(format!("an int is from {} to {}", i64::MIN, i64::MAX)))
        })
    }

    /// A chain such as `a + b - c`, which is long rather than deep.
    fn arithmetic(&mut self, mut expr: &ast::Expr, context: Context<'_>) -> Expr {
        let mut steps = Vec::new();
        while let ExprKind::Binary(Binary::Arith(operator), left, right) = &expr.kind {
            steps.push((*operator, right, expr.span));
            expr = left;
        }
        if let Some((_, operand, _)) = steps.iter().nth_back(MAX_OPERATORS) {
            let message = format!("more than {} arithmetic operators in a row", grouped(MAX_OPERATORS as u64));
            let error = Diagnostic::new(Code::Limit, operand.span, message).help("use `sum`, or name the parts");
            return leaf(self.fail(error), operand.span);
        }
        let first = self.expr(expr, context);
        let apply = |left, (operator, right, span): (_, &Box<_>, _)| {
            Expr::new(Op::Arith(operator), vec![left, self.expr(right, context)], span)
        };
        steps.into_iter().rev().fold(first, apply)
    }

    /// Notes `op` for when the effects of functions are known, if its place may refuse them.
    pub(super) fn placed(&mut self, op: Op, span: Span, context: Context<'_>) -> Op {
        if context.place.refuses_any() {
            self.restricted.push((leaf(op.clone(), span), context.place));
        }
        op
    }

    fn identifier(&mut self, name: &Ident, context: Context<'_>) -> Op {
        let text = name.text.as_str();
        if let Some(variable) = self.variable(text) {
            return self.use_variable(variable, name, context);
        }
        if let Some(&(value, declaration)) = self.declared.values.get(text) {
            self.mention(declaration);
            return match value {
                Value::Name(id) => Op::Literal(Literal::Name(id)),
                Value::Global(id) => Op::Global(id),
            };
        }
        if self.declared.attributes.contains_key(text) {
            return self.attribute(name, Owner::Bare, name.span, context);
        }
        match (text, context.place) {
            ("PI", _) => return Op::Literal(Literal::Float(std::f64::consts::PI.to_bits())),
            ("now", _) if !self.program.doubtful.contains(text) => return self.placed(Op::Now, name.span, context),
            ("heard", Place::AfterOutput) => return Op::Heard,
            _ => {}
        }
        self.report_about(text, |this| this.unknown_identifier(name, context.reads));
        Op::Error
    }

    fn use_variable(&mut self, variable: VarId, name: &Ident, context: Context<'_>) -> Op {
        let text = &name.text;
        if self.components.contains_key(&variable) {
            let error =
                Diagnostic::new(Code::Mismatch, name.span, format!("`{text}` is a component, which is not a value"));
            return self.fail(error.help(format!(
                "read one of its attributes, as in `{text}.id`, or compare it with another by `=` or `!=`"
            )));
        }
        let binder = &self.program.variables[variable];
        if matches!(context.reads, Reads::OutputPredicate)
            && binder.in_process
            && self.declared.attributes.contains_key(text)
        {
            let warning = Diagnostic::new(
                Code::HiddenAttribute,
                binder.span,
                format!("the variable `{text}` hides an attribute"),
            );
            let warning = warning.related(name.span, "so this is the variable, not the receiver's attribute");
            self.report(warning.help("give the variable another name"));
        }
        self.variable_uses.push(variable);
        Op::Var(variable)
    }

    pub(super) fn known_attribute(&mut self, name: &Ident) -> Option<AttrId> {
        let text = name.text.as_str();
        if let Some(&((), declaration)) = self.declared.attribute_items.get(text) {
            self.mention(declaration);
        }
        let known = self.declared.attributes.get(text).copied();
        if known.is_none() {
            self.report_about(text, |this| {
                let error =
                    Diagnostic::new(Code::Unknown, name.span, format!("no component has an attribute `{text}`"));
                let error = match this.variable(text).is_some() || this.declared.values.contains_key(text) {
                    true => error.help(format!(
                        "`{text}` is a variable or a constant; only attributes can be updated, or read with `.`"
                    )),
                    false => error.did_you_mean(text, this.declared.attributes.keys().map(String::as_str)),
                };
                error.or_help("declare it among the component's fields")
            });
        }
        known
    }

    fn attribute(&mut self, name: &Ident, owner: Owner, span: Span, context: Context<'_>) -> Op {
        let Some(attribute) = self.known_attribute(name) else { return Op::Error };
        let (text, error) = (&name.text, |message: String| Diagnostic::new(Code::MisplacedRead, span, message));
        let error = match (context.reads, owner) {
            (Reads::InputPredicate, Owner::Sender) => return Op::Sender(attribute),
            (_, Owner::Sender) => error("`sender` can be read only in the predicate of an input".into())
                .help("to use the value elsewhere, send it in the message"),
            (Reads::OutputPredicate, Owner::Bare) => return Op::Other(attribute),
            (Reads::InputPredicate, Owner::Bare) => {
                let warning = Diagnostic::new(Code::BareAttribute, span, format!("`{text}` here is the receiver's own attribute"));
                self.report(warning.fix(format!("write `this.{text}`, or `sender.{text}` for the sender's"), span, format!("this.{text}")));
                return Op::Own(attribute);
            }
            (Reads::Own | Reads::OutputPredicate | Reads::InputPredicate, _) => return Op::Own(attribute),
            (Reads::Earlier(fields), _) if fields.contains_key(&attribute) => return Op::Own(attribute),
            (Reads::Earlier(_), _) => error(format!("`{text}` is not a field before this one")).help("a default can read only the fields before it"),
            (Reads::Nothing(place), _) => error(format!("{place} cannot read the attribute `{text}`")).help("pass the value in, or use a `const` or a `param`"),
            (Reads::NotYet, _) => error(format!("this argument cannot read the attribute `{text}`"))
                .label("it is not clear when this would be read")
                .help("an argument may read attributes only where the call directly follows an action, or starts a component; read it inside the process instead"),
            (Reads::Property, _) => self.ownerless(error(format!("this does not say whose `{text}` it reads")), text),
        };
        self.fail(error)
    }

    fn callee(&mut self, name: &Ident, given: usize, span: Span, context: Context<'_>) -> Op {
        let text = name.text.as_str();
        if let Some(&((function, wanted), declaration)) = self.declared.functions.get(text) {
            self.mention(declaration);
            return if self.check_arity(name, wanted..=wanted, given, span, Some(declaration)) {
                self.placed(Op::Call(function), span, context)
            } else {
                Op::Error
            };
        }
        let Some(&builtin) = Builtin::ALL.iter().find(|builtin| builtin.name() == text) else {
            self.report_about(text, |this| this.unknown_function(name, given));
            return Op::Error;
        };
        match Op::Builtin(builtin) {
            _ if !self.check_arity(name, builtin.arity(), given, span, None) => Op::Error,
            draw if draw.is_draw() => self.placed(draw, span, context),
            op => op,
        }
    }

    pub(super) fn check_arity(
        &mut self,
        name: &Ident,
        wanted: std::ops::RangeInclusive<usize>,
        given: usize,
        span: Span,
        declaration: Option<Span>,
    ) -> bool {
        if !wanted.contains(&given) {
            self.report_about(&name.text, |_| {
                let least =
                    if wanted.start() < wanted.end() { format!("{} or ", wanted.start()) } else { String::new() };
                let message = format!(
                    "`{}` takes {least}{}, but is given {given}",
                    name.text,
                    counted(*wanted.end() as u64, "argument")
                );
                let error = Diagnostic::new(Code::ArgumentCount, span, message);
                match declaration {
                    Some(declaration) => error.related(declaration, "declared here"),
                    None if name.text == "rand" => error.help(RAND_INT),
                    None => error,
                }
            });
        }
        wanted.contains(&given)
    }
}

/// The operands of a chain of one operator, from left to right.
fn operands(mut expr: &ast::Expr, operator: Binary) -> Vec<&ast::Expr> {
    let mut operands = Vec::new();
    while let ExprKind::Binary(found, left, right) = &expr.kind
        && *found == operator
    {
        operands.push(&**right);
        expr = left;
    }
    operands.push(expr);
    operands.reverse();
    operands
}
