//! The types of the operators. Operands that no native operation takes are boxed.

use super::coerce::{boxed, convert};
use super::expr::Typer;
use super::vectors::{self, Role};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Arith, Compare, Op, Typed};
use crate::source::Span;
use crate::types::Type::{self, *};

fn is_collection(ty: &Type) -> bool {
    matches!(ty, List(_) | Set(_) | Map(..) | Braces)
}

impl Typer<'_> {
    pub fn operator(&mut self, op: Op, mut args: Vec<Typed>, span: Span) -> Typed {
        let valueless =
            args.iter().position(|arg| arg.ty == Never).filter(|_| !matches!(op, Op::Compare(_) | Op::In | Op::Index));
        if let Some(at) = valueless {
            return args.swap_remove(at);
        }
        let ty = match (&op, &args[0].ty) {
            (Op::Arith(operator), _) => return self.arithmetic(*operator, args, span),
            (Op::Compare(compare), _) => return self.comparison(*compare, args, span),
            (Op::In, _) => return self.membership(args, span),
            (Op::Index, _) => return self.index(args, span),
            (Op::Neg, ty @ (Int | Float)) | (_, ty @ Any) => ty.clone(),
            (Op::Neg, ty @ Tuple(_)) if vectors::may_be_vector(ty) => {
                let ty = ty.clone();
                return self.by_parts(op, args, &[Role::Alike], &ty, span);
            }
            (Op::Part(index), Tuple(parts)) if *index < parts.len() => parts[*index].clone(),
            (Op::Part(index), ty @ Tuple(parts)) => {
                let error = Diagnostic::new(Code::Mismatch, span, format!("`{ty}` has no part {index}"));
                return self.fail(error.help(format!("its parts are numbered from 0 to {}", parts.len() - 1)));
            }
            (Op::Part(_), _) => return self.mismatch(&args[0], "a tuple"),
            _ => return self.mismatch(&args[0], "a number"),
        };
        Typed::typed(op, args, span, ty)
    }

    fn describe_operands(&self, diagnostic: Diagnostic, operands: &[Typed]) -> Diagnostic {
        let describe = |diagnostic: Diagnostic, operand: &Typed| {
            self.trace_type(diagnostic.related(operand.span, format!("`{}`", operand.ty)), operand)
        };
        operands.iter().fold(diagnostic, describe)
    }

    /// Beside a set, a range stands for a set.
    fn ranges_as_sets(&mut self, args: Vec<Typed>) -> Vec<Typed> {
        if !args.iter().any(|arg| matches!(arg.ty, Set(_) | Braces)) {
            return args;
        }
        args.into_iter().map(|arg| if arg.op == Op::Range { self.coerce(arg, &Type::set(Int)) } else { arg }).collect()
    }

    fn arithmetic(&mut self, operator: Arith, args: Vec<Typed>, span: Span) -> Typed {
        let args = self.ranges_as_sets(args);
        let (op, left, right) = (Op::Arith(operator), &args[0].ty, &args[1].ty);
        let may_take = |ty: &Type| match operator {
            Arith::Add => ty.is_number() || is_collection(ty) || matches!(ty, Str | Any),
            Arith::Sub => ty.is_number() || is_collection(ty) || *ty == Any,
            _ => ty.is_number() || *ty == Any,
        };
        let roles: &[Role] = match (operator, right) {
            (Arith::Add | Arith::Sub, _) => &[Role::Alike, Role::Alike],
            (Arith::Mul, Tuple(_)) => &[Role::Factor, Role::Alike],
            _ => &[Role::Alike, Role::Factor],
        };
        let has_tuple = matches!(left, Tuple(_)) || matches!(right, Tuple(_));
        if let Some(ty) = vectors::result(&args, roles).filter(|_| has_tuple && operator != Arith::Rem) {
            return self.by_parts(op, args, roles, &ty, span);
        }
        let ty = match (operator, left, right) {
            (_, Int, Int) => Int,
            (_, Int | Float, Int | Float) | (_, Float, Any) | (_, Any, Float) => Float,
            (Arith::Add, Str, Str | Any) | (Arith::Add, Any, Str) => Str,
            (_, Any, other) | (_, other, Any) if may_take(other) => return boxed(op, args, span, Any),
            (Arith::Add, _, _) if is_collection(left) && left.join(right) != Any => self.common_type(args.iter()),
            (Arith::Sub, _, _) if is_collection(left) && is_collection(right) => return self.difference(args, span),
            _ => {
                let message = format!("`{}` cannot take `{left}` and `{right}`", operator.symbol());
                let error = self.describe_operands(Diagnostic::new(Code::Mismatch, span, message), &args);
                return self.fail(match left {
                    Tuple(_) if operator == Arith::Rem => {
                        error.help("to keep each part of a vector from 0 up to a size, write `wrap(v, size)`")
                    }
                    _ if has_tuple => error.help(
                        "tuples of as many numbers have `+` and `-` with each other, and `*` and `/` by a number",
                    ),
                    List(_) if may_take(left) => error.help("the right side must be a list too, as in `xs + [x]`"),
                    Set(_) | Braces if may_take(left) => {
                        error.help("the right side must be a set too, as in `s + {x}` or `s - {x}`")
                    }
                    _ => error,
                });
            }
        };
        Typed::typed(op, args.into_iter().map(|arg| self.coerce(arg, &ty)).collect(), span, ty)
    }

    fn difference(&mut self, args: Vec<Typed>, span: Span) -> Typed {
        let (ty, op) = (args[0].ty.clone(), Op::Arith(Arith::Sub));
        let [kept, removed] = [0, 1].map(|at| args[at].ty.element().unwrap_or(Never));
        if kept.settled() == removed.settled() {
            return Typed::typed(op, args, span, ty);
        }
        if !kept.may_equal(&removed) {
            let message = format!("this removes nothing: `{kept}` and `{removed}` are never equal");
            self.diagnostics
                .push(self.describe_operands(Diagnostic::new(Code::ImpossibleComparison, span, message), &args));
        }
        convert(boxed(op, args, span, Any), &ty)
    }

    fn warn_impossible(&mut self, outcome: &str, reason: String, operands: &[Typed], span: Span) {
        let warning = Diagnostic::new(Code::ImpossibleComparison, span, format!("this comparison {outcome}: {reason}"));
        let warning = self.describe_operands(warning, operands);
        let name_and_text =
            operands.iter().any(|operand| operand.ty == Name) && operands.iter().any(|operand| operand.ty == Str);
        self.diagnostics.push(if name_and_text { warning.help("a name is written without quotes") } else { warning });
    }

    fn comparison(&mut self, compare: Compare, args: Vec<Typed>, span: Span) -> Typed {
        let (op, left, right) = (Op::Compare(compare), args[0].ty.clone(), args[1].ty.clone());
        if let (Component(a), Component(b)) = (&left, &right) {
            return if a == b {
                Typed::typed(op, args, span, Bool)
            } else {
                Typed::boolean(compare == Compare::Ne, span)
            };
        }
        if compare.is_equality() && !left.may_equal(&right) {
            let outcome = if compare == Compare::Eq { "can never hold" } else { "can never fail" };
            self.warn_impossible(outcome, format!("`{left}` and `{right}` are never equal"), &args, span);
        } else if !compare.is_equality() && !left.may_order(&right) {
            self.warn_impossible("can never hold", format!("`{left}` and `{right}` have no order"), &args, span);
        }
        let common = left.join(&right);
        if left.is_number() && right.is_number() {
            // Small ints compare the same as floats, and faster.
            let small =
                |arg: &Typed| matches!(arg.op, Op::Literal(crate::ir::Literal::Int(int)) if i32::try_from(int).is_ok());
            let args =
                args.into_iter().map(|arg| if left != right && small(&arg) { self.coerce(arg, &Float) } else { arg });
            Typed::typed(op, args.collect(), span, Bool)
        } else if compare.is_equality() || common.is_ordered() {
            Typed::typed(op, args.into_iter().map(|arg| self.coerce(arg, &common)).collect(), span, Bool)
        } else {
            boxed(op, args, span, Bool)
        }
    }

    /// What to look for in a collection of `element`s: an `element` if it widens to one, and
    /// otherwise a boxed value, to be narrowed at run time.
    fn sought(&mut self, value: Typed, element: &Type) -> Typed {
        let element = element.settled();
        if value.ty.join(&element) == element { self.coerce(value, &element) } else { convert(value, &Any) }
    }

    fn membership(&mut self, mut args: Vec<Typed>, span: Span) -> Typed {
        let Some(element) = args[1].ty.element() else {
            return self.mismatch(&args[1], "a range, a list, a set or a map");
        };
        if !args[0].ty.may_equal(&element) {
            self.warn_impossible(
                "can never hold",
                format!("`{}` is never in a `{}`", args[0].ty, args[1].ty),
                &args,
                span,
            );
        }
        if matches!(args[1].ty, Any | Never) || (element.has_extern() && element != args[0].ty) {
            return boxed(Op::In, args, span, Bool);
        }
        let sought = args.remove(0);
        args.insert(0, self.sought(sought, &element));
        Typed::typed(Op::In, args, span, Bool)
    }

    fn index(&mut self, mut args: Vec<Typed>, span: Span) -> Typed {
        let (key, base) = (args.remove(1), args.remove(0));
        let (key, ty) = match &base.ty {
            Never => return base,
            Any => (convert(key, &Any), Any),
            Braces => return boxed(Op::Index, vec![base, key], span, Never),
            List(element) => (self.coerce(key, &Int), Type::clone(element)),
            Map(keys, _) if !key.ty.may_equal(keys) => {
                return self.mismatch(&key, format_args!("a key of type `{keys}`"));
            }
            Map(keys, value) => (self.sought(key, keys), Type::clone(value)),
            _ => return self.not_indexable(&base),
        };
        Typed::typed(Op::Index, vec![base, key], span, ty)
    }

    pub fn not_indexable(&mut self, base: &Typed) -> Typed {
        let error = self.mismatch_error(base, "a list or a map");
        self.fail(match &base.ty {
            Tuple(_) => error.help("the parts of a tuple are `.0`, `.1` and so on"),
            Set(element) if **element == Any => {
                error.help("if it is a map that starts as `{}`, annotate it, as in `m: map<int, int> = {}`")
            }
            Set(_) => error.help("test for an element with `x in s`"),
            _ => error,
        })
    }
}
