//! Takes out what a person would delete: constant conditions, unused and needless variables, and blocks
//! that only wrap.

use super::tree::*;
use rustc_hash::FxHashMap;

/// How often each local is mentioned, outside the pattern that binds it.
pub type Uses = FxHashMap<Local, usize>;

pub fn uses(code: &Code) -> Uses {
    let mut uses = Uses::default();
    for part in code.walk(true) {
        if let Form::Local(local) | Form::Break(local) = &part.form {
            *uses.entry(local.clone()).or_default() += 1;
        }
    }
    uses
}

pub fn simplify(code: Code) -> Code {
    let mut simplifier = Simplifier { uses: Uses::default() };
    // What the first round removes can leave more unused.
    (0..2).fold(code, |code, _| {
        simplifier.uses = uses(&code);
        simplifier.code(code)
    })
}

struct Simplifier {
    uses: Uses,
}

impl Simplifier {
    fn is_used(&self, local: &Local) -> bool {
        self.uses.get(local).is_some_and(|&uses| uses > 0)
    }

    fn binds_used(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Wild | Pattern::Exact(_) => false,
            Pattern::Bind(local) | Pattern::Borrow(local) => self.is_used(local),
            Pattern::Deref(inner) => self.binds_used(inner),
            Pattern::Tuple(_, parts) => parts.iter().any(|part| self.binds_used(part)),
            Pattern::Struct(_, fields) => fields.iter().any(|(_, part)| self.binds_used(part)),
        }
    }

    fn forget(&mut self, code: &Code) {
        for (local, count) in uses(code) {
            self.uses.entry(local).and_modify(|uses| *uses = uses.saturating_sub(count));
        }
    }

    fn code(&mut self, Code { form, parts }: Code) -> Code {
        let mut simple = Vec::with_capacity(parts.len());
        for part in parts {
            simple.push(self.code(part));
        }
        match form {
            Form::Block(label) => self.block(label, simple),
            Form::Match => self.matching(simple),
            form => fold(form, simple),
        }
    }

    fn block(&mut self, label: Option<Local>, mut parts: Vec<Code>) -> Code {
        // No local hides another, so an inner block's statements can stand in the outer.
        let (mut flat, mut value) = (Vec::new(), parts.pop().unwrap_or_else(unit));
        for statement in parts {
            if let Form::Block(None) = statement.form { flat.extend(statement.parts) } else { flat.push(statement) }
        }
        if let Form::Block(None) = value.form {
            flat.append(&mut value.parts);
            value = flat.pop().unwrap_or_else(unit);
        }
        // From the end, so that each removal is seen by the statements before it.
        let mut kept = vec![value];
        while let Some(statement) = flat.pop() {
            if let Some(statement) = self.if_needed(statement) {
                let next = kept.len() - 1;
                let statement = self.unless_inlined(statement, &mut kept[next]);
                kept.extend(statement);
            }
        }
        kept.reverse();
        // `call()?; Ok(())` is `call()`. A result that is not `()` is never a statement, but bound to `_`.
        if let [.., last, value] = &kept[..]
            && matches!(last.form, Form::Try)
            && is_ok_of_unit(value)
        {
            kept.pop();
            let last = kept.len() - 1;
            kept[last] = kept[last].parts.remove(0);
        }
        let label = label.filter(|label| self.is_used(label));
        if kept.len() == 1 && label.is_none() { kept.remove(0) } else { Code::new(Form::Block(label), kept) }
    }

    fn if_needed(&mut self, mut statement: Code) -> Option<Code> {
        let is_view = match &statement.form {
            Form::Let(pattern, _) if self.binds_used(pattern) => return Some(statement),
            Form::Let(_, binding) => matches!(binding, Binding::View),
            _ => return Some(statement).filter(|statement| !is_idle(statement)),
        };
        if is_view || is_idle(&statement.parts[0]) {
            self.forget(&statement);
            return None;
        }
        statement.parts.truncate(1);
        Some(Code { form: Form::Let(Pattern::Wild, Binding::Plain), ..statement })
    }

    /// Writes a temporary into the next statement, if it is the first thing that is evaluated there.
    fn unless_inlined(&self, mut statement: Code, next: &mut Code) -> Option<Code> {
        let Form::Let(Pattern::Bind(local), Binding::Temporary) = &statement.form else { return Some(statement) };
        match first_use(next, local, &statement.parts[0]).filter(|_| self.uses.get(local) == Some(&1)) {
            Some(place) => *place = statement.parts.remove(0).known(),
            None => return Some(statement),
        }
        None
    }

    fn matching(&mut self, mut parts: Vec<Code>) -> Code {
        parts.retain(|arm| !matches!(arm.form, Form::Arm(..)) || !matches!(arm.parts[0].form, Form::Bool(false)));
        let pattern = |at: usize| match parts.get(at) {
            Some(Code { form: Form::Arm(pattern, _), parts }) if matches!(parts[0].form, Form::Bool(true)) => {
                Some(pattern)
            }
            _ => None,
        };
        match (pattern(1), pattern(2)) {
            (Some(Pattern::Wild), _) if is_idle(&parts[0]) => {
                self.forget(&parts[0]);
                parts.swap_remove(1).parts.swap_remove(1)
            }
            (Some(Pattern::Tuple(_, content)), Some(Pattern::Exact(_))) if parts.len() == 3 => match content[..] {
                [Pattern::Bind(ref content)] => with_option_method(content.clone(), parts),
                _ => Code::new(Form::Match, parts),
            },
            _ => Code::new(Form::Match, parts),
        }
    }
}

/// `match option { Some(content) => …, None => … }` as a method of `Option`, where one says the same.
fn with_option_method(content: Local, mut parts: Vec<Code>) -> Code {
    let (then, otherwise) = (&parts[1].parts[1], &parts[2].parts[1]);
    let is_content = |code: &Code| matches!(&code.form, Form::Local(local) if *local == content);
    let method = match &otherwise.form {
        _ if then.can_leave() => return Code::new(Form::Match, parts),
        Form::Bool(false) if matches!(then.form, Form::Bool(true)) => return parts.remove(0).method("is_some", []),
        Form::Bool(false) => "is_some_and",
        Form::Bool(true) => "is_none_or",
        Form::Word("None") if is_call_of(then, "Some") && is_content(&then.parts[1]) => return parts.remove(0),
        Form::Word("None") if is_call_of(then, "Some") => "map",
        Form::Word("None") => "and_then",
        // `unwrap_or` evaluates its argument even where it is not used, and a clone can be large.
        _ if is_content(then)
            && is_idle(otherwise)
            && !otherwise.walk(false).any(|it| matches!(it.form, Form::Method(_))) =>
        {
            let otherwise = parts.remove(2).parts.remove(1);
            return parts.remove(0).method("unwrap_or", [otherwise.known()]);
        }
        _ => return Code::new(Form::Match, parts),
    };
    let mut then = parts.remove(1).parts.remove(1);
    if method == "map" {
        then = then.parts.remove(1);
    }
    parts.remove(0).method(method, [closure([content.pattern()], then)])
}

/// The mention of `local`, if all that is evaluated before it is plain, and borrows nothing that `value` needs.
fn first_use<'a>(code: &'a mut Code, local: &Local, value: &Code) -> Option<&'a mut Code> {
    let mentions =
        |code: &Code, local: &Local| code.walk(true).any(|it| matches!(&it.form, Form::Local(it) if it == local));
    let is_apart = |code: &Code| uses(code).keys().all(|other| other != local && !mentions(value, other));
    let is_plain = |code: &Code| code.parts.is_empty() && is_apart(code);
    let only_reads = || !value.walk(true).any(|it| matches!(it.form, Form::Method(_) | Form::Prefix("&mut")));
    let at = match &code.form {
        Form::Local(other) => return (other == local).then_some(code),
        Form::Infix("=") => 1,
        Form::Method(_) if is_idle(&code.parts[0]) && (is_apart(&code.parts[0]) || only_reads()) => {
            1 + code.parts[1..].iter().position(|part| !is_plain(part))?
        }
        Form::Call | Form::Tuple | Form::Array | Form::Struct(..) | Form::Try | Form::Let(..) | Form::Prefix("&") => {
            code.parts.iter().position(|part| !is_plain(part))?
        }
        _ => return None,
    };
    first_use(&mut code.parts[at], local, value)
}

/// Whether evaluating it does nothing.
fn is_idle(code: &Code) -> bool {
    code.walk(false).all(|part| match &part.form {
        Form::Method(name) => name.to_string() == "clone",
        Form::Prefix(_) | Form::Field(_) | Form::Tuple | Form::Array | Form::Struct(..) | Form::Cast(_) => true,
        Form::Atom(_) | Form::Word(_) | Form::Inferable { .. } | Form::Bool(_) | Form::Local(_) => true,
        _ => false,
    })
}

fn is_call_of(code: &Code, function: &str) -> bool {
    matches!(code.form, Form::Call) && matches!(code.parts[0].form, Form::Word(word) if word == function)
}

fn is_ok_of_unit(code: &Code) -> bool {
    is_call_of(code, "Ok") && code.parts[1].is_unit()
}

/// The rules that need only a form and its parts.
fn fold(form: Form, mut parts: Vec<Code>) -> Code {
    let inner = |mut parts: Vec<Code>, at: usize| parts.swap_remove(at).parts.swap_remove(0);
    match (&form, parts.first().map(|first| &first.form)) {
        (Form::Prefix("!"), Some(&Form::Bool(value))) => boolean(!value),
        (Form::Prefix("!"), Some(Form::Prefix("!"))) | (Form::Prefix("*"), Some(Form::Prefix("&"))) => inner(parts, 0),
        (Form::Prefix("!"), Some(&Form::Infix(operator @ ("==" | "!=")))) => {
            Code { form: Form::Infix(if operator == "==" { "!=" } else { "==" }), ..parts.remove(0) }
        }
        (Form::Prefix("&"), Some(Form::Prefix("*"))) => inner(parts, 0),
        (Form::Field(_) | Form::Method(_), Some(Form::Prefix("*" | "&" | "&mut"))) => {
            parts[0] = parts[0].parts.remove(0);
            Code::new(form, parts)
        }
        (&Form::Infix(operator @ ("&&" | "||")), _) => connective(operator, parts),
        (Form::If, _) => conditional(parts),
        (Form::Try, _) if is_call_of(&parts[0], "Ok") => parts.remove(0).parts.remove(1),
        (Form::Call, Some(Form::Word("Ok"))) if matches!(parts[1].form, Form::Try) => inner(parts, 1),
        // The statements read better before the `Ok` than inside it.
        (Form::Call, Some(Form::Word("Ok"))) if matches!(parts[1].form, Form::Block(None)) => {
            let mut statements = parts.remove(1).parts;
            let value = statements.pop().map_or_else(unit, |value| fold(Form::Call, vec![word("Ok"), value]));
            block(statements, value)
        }
        _ => Code::new(form, parts),
    }
}

fn connective(operator: &'static str, parts: Vec<Code>) -> Code {
    let (decisive, mut kept) = (operator == "||", Vec::new());
    for part in parts {
        match part.form {
            Form::Bool(value) if value != decisive => {}
            Form::Bool(_) if !kept.iter().any(|earlier: &Code| earlier.can_leave() || has_call(earlier)) => {
                return part;
            }
            Form::Bool(_) => {
                kept.push(part);
                break;
            }
            Form::Infix(inner) if inner == operator => kept.extend(part.parts),
            _ => kept.push(part),
        }
    }
    if kept.len() > 1 { Code::new(Form::Infix(operator), kept) } else { kept.pop().unwrap_or(boolean(!decisive)) }
}

fn has_call(code: &Code) -> bool {
    code.walk(false).any(|part| matches!(part.form, Form::Call | Form::Method(_)))
}

fn conditional(parts: Vec<Code>) -> Code {
    let (mut parts, mut kept) = (parts.into_iter(), Vec::new());
    while let Some(test) = parts.next() {
        match (&test.form, parts.next()) {
            (Form::If, None) => kept.extend(test.parts),
            (_, None) => kept.push(test),
            (Form::Bool(false), _) => {}
            (Form::Bool(true), Some(value)) => {
                kept.push(value);
                break;
            }
            (_, Some(value)) => kept.extend([test, value]),
        }
    }
    match &kept[..] {
        [_] => kept.remove(0),
        [_, _, Code { form: Form::Bool(false), .. }] => connective("&&", kept.drain(..2).collect()),
        [test, then, otherwise] if then.is_unit() && otherwise.is_unit() && is_idle(test) => unit(),
        _ => Code::new(Form::If, kept),
    }
}
