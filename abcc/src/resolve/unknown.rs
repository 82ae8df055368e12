//! What to say of a word that means nothing where it stands.

use super::Resolver;
use super::expr::{RAND_INT, Reads};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::ir::{Builtin, Ident};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, ItemKind};

/// A word that has a meaning, but not here.
fn misplaced_word(name: &Ident) -> Option<Diagnostic> {
    let (code, message, help) = match name.text.as_str() {
        "heard" => (
            Code::MisplacedRead,
            "`heard` can be read only in the `with` of an output",
            "to use it later, name it there: `with [let n = heard]`",
        ),
        "this" => (
            Code::Mismatch,
            "`this` is a component, which is not a value",
            "write `this.a` for an attribute; in a query, compare it with the variable, as in `b != this`",
        ),
        _ => return None,
    };
    Some(Diagnostic::new(code, name.span, message).help(help))
}

impl Resolver<'_> {
    pub(super) fn unknown_identifier(&self, name: &Ident, reads: Reads<'_>) -> Diagnostic {
        let (text, declared) = (name.text.as_str(), &self.declared);
        if text == "_" {
            return Diagnostic::new(Code::Unknown, name.span, "`_` binds nothing, so it cannot be read")
                .help("give the binder a name, and send or compare that");
        }
        if let Some(error) = self.unbound_variable(name).or_else(|| misplaced_word(name)) {
            return error;
        }
        let in_property = matches!(reads, Reads::Property);
        let error = Diagnostic::new(Code::Unknown, name.span, format!("cannot find `{text}`"));
        let error = error.label("not a variable, a constant, a declared name or an attribute");
        let others = declared.values.keys().chain(declared.attributes.keys()).chain(declared.kinds.keys());
        let variables = self.bound.iter().map(|&variable| &self.program.variables[variable].name);
        match text {
            "sender" | "self" => error.help("write `this.a` for an attribute of this component, which is `this`"),
            "time" | "clock" | "tick" | "ticks" => error.fix("the time is `now`", name.span, "now"),
            "None" | "null" | "nil" | "undefined" => {
                error.help("there is no null; a field declared as `a?: int` starts unset")
            }
            _ if declared.kinds.contains_key(text) && matches!(reads, Reads::OutputPredicate) => {
                error.help(format!("`{text}` is a kind, but a predicate picks receivers by their attributes, such as a `role`"))
            }
            _ if declared.kinds.contains_key(text) => {
                error.help(format!("`{text}` is a kind; range over it, as in `count x in {text} {{ tt }}` or `[x.a for x in {text}]`"))
            }
            _ if declared.processes.contains_key(text) => error.help(format!("`{text}` is a process, not a value")),
            _ if declared.measures.contains_key(text) => {
                error.help(format!("`{text}` is a measure, which nothing can read; repeat its expression, or share it in a `fn` that is given what it needs of labels"))
            }
            _ if declared.labels.contains_key(text) && in_property => {
                error.help(format!("`{text}` is a component; read one of its attributes, as in `{text}.a`"))
            }
            _ if declared.functions.get(text).map_or(text == "rand", |((_, params), _)| *params == 0) => {
                error.fix("to call it, add `()`", name.span.after(), "()")
            }
            _ if declared.functions.contains_key(text) => error.help(format!("`{text}` is a function: write `{text}(…)`")),
            _ => error
                .did_you_mean(text, others.chain(variables).map(String::as_str).chain(["true", "false", "PI"]))
                .or_help(match reads {
                    Reads::OutputPredicate => format!(
                        "declare a name with `names {text};`, or an attribute that no kind here has with `attribute {text}: int;`"
                    ),
                    Reads::Property => "a property reads constants, labelled instances and the components of a kind".into(),
                    _ => format!("if it is a symbol, declare it with `names {text};`"),
                }),
        }
    }

    /// The word is a variable somewhere else.
    fn unbound_variable(&self, name: &Ident) -> Option<Diagnostic> {
        let (text, (owner, item)) = (&name.text, self.item?);
        let sites = self.declared.variables.get(text)?;
        let after = sites.partition_point(|(binder, _)| binder.start < name.span.start);
        let (binder, in_process) = sites[after.saturating_sub(1)];
        let error =
            Diagnostic::new(Code::UnboundVariable, name.span, format!("the variable `{text}` is not bound here"));
        let elsewhere = |error: Diagnostic| {
            error
                .label(format!("`{}` does not bind it", owner.text))
                .related(binder, "a variable of this name is bound here")
        };
        Some(match &item.kind {
            _ if item.span.contains(binder) && in_process => error
                .related(binder, "bound here, but only for what follows this input or update")
                .help("a `.` binds tighter than `+` and `|`: to cover both, write `input . (P | Q)`"),
            _ if item.span.contains(binder) => error
                .related(binder, "bound here, but only for the part that follows")
                .help("`new` binds tighter than `||`: to cover both, write `new k in (C || D)`"),
            ItemKind::Process { .. } | ItemKind::Component { .. } if !in_process => {
                elsewhere(error).help("give it to the component in a field, and read that attribute here")
            }
            ItemKind::Process { params, .. } => {
                let params: String = params.iter().map(|param| format!("{}, ", param.name.text)).collect();
                let head = format!("process {}({params}{text})", owner.text);
                elsewhere(error).help(format!("make it a parameter: write `{head}`, and pass it at each call"))
            }
            _ => return None,
        })
    }

    pub(super) fn unknown_function(&self, name: &Ident, given: usize) -> Diagnostic {
        let text = name.text.as_str();
        let error = Diagnostic::new(Code::Unknown, name.span, format!("there is no function `{text}`"));
        let built_in = Builtin::ALL.iter().map(|builtin| builtin.name());
        match (text, closest(text, self.declared.functions.keys().map(String::as_str).chain(built_in))) {
            ("not", _) => Diagnostic::new(Code::Habit, name.span, "`not` is not an operator").replace_with("!"),
            ("size" | "length" | "count", _) => error.replace_with("len"),
            ("random" | "randint" | "random_int" | "randrange", _) if given > 0 => error.help(RAND_INT),
            ("random", _) => error.replace_with("rand"),
            ("now", _) => error.help("`now` is a value, with no parentheses"),
            ("after" | "rate", _) => error.help(format!("`{text}(…)` stands before a process, not in an expression")),
            ("log", _) => error.replace_with("ln"),
            ("avg" | "average", _) => error.replace_with("mean"),
            ("choice" | "choose", _) => error.replace_with("pick"),
            ("distance", _) => error.replace_with("dist"),
            ("sort", _) => error.replace_with("sorted"),
            ("normal" | "gauss", _) => error.replace_with("rand_normal"),
            ("exponential", _) => error.replace_with("rand_exp"),
            ("uniform", _) => error.help("write `low + (high - low) * rand()`, or for an int `rand_int(low, high)`"),
            ("one", _) => error.help("`one` stands before the predicate's parentheses, as in `@one(p)`"),
            ("range", _) => error.help("a range is written `low..high`"),
            _ if self.declared.processes.contains_key(text) => {
                error.help(format!("`{text}` is a process, which gives no value"))
            }
            (_, Some(close)) => error.did_you_mean(text, [close]),
            (_, None) => error.help("define it with `fn`, or declare a Rust function with `extern fn`"),
        }
    }

    pub(super) fn unknown_process(&self, name: &Ident, call: Span) -> Diagnostic {
        let (text, habit) = (name.text.as_str(), |message: &str| Diagnostic::new(Code::Habit, name.span, message));
        let error = Diagnostic::new(Code::Unknown, name.span, format!("there is no process `{text}`"));
        match text {
            "nil" | "Nil" | "NIL" | "stop" | "STOP" | "skip" | "SKIP" => {
                habit(&format!("the inactive process is `0`, not `{text}`")).replace_with("0")
            }
            "tau" | "τ" => habit("a silent step is `()@ff`").replace_with("()@ff"),
            "after" | "rate" => Diagnostic::new(Code::Syntax, call, format!("`{text}` needs a process after it"))
                .help(format!("write `{text}(1) P`; to go on with nothing, `{text}(1) ()@ff`")),
            "do" => error.help("`do` has an update after it, as in `do [a := 1]`"),
            "spawn" => error.help("`spawn` has a kind after it, as in `spawn Kind { a = 1 }`"),
            "die" | "kill" | "quit" | "halt" => error.fix("a component leaves with `exit`", call, "exit"),
            "wait" | "sleep" | "delay" => error.help("a delay is written `after(d) P`"),
            _ if self.declared.kinds.contains_key(text) => {
                error.help(format!("`{text}` is a kind; to make one, write `spawn {text} {{ … }}`"))
            }
            _ if self.declared.functions.contains_key(text) => {
                error.help(format!("`{text}` is a function; call it in a message or an update"))
            }
            _ => error.did_you_mean(text, self.declared.processes.keys().map(String::as_str).chain(["exit"])),
        }
    }

    pub(super) fn unknown_newcomer(&self, name: &Ident) -> Diagnostic {
        let text = name.text.as_str();
        let error = Diagnostic::new(Code::Unknown, name.span, format!("there is no component kind `{text}`"));
        match self.declared.processes.contains_key(text) {
            true => error.help(format!("`{text}` is a process; `spawn` makes a component, and `{text} | …` a thread")),
            false => error.did_you_mean(text, self.declared.kinds.keys().map(String::as_str)),
        }
    }

    /// `base.name`, where `base` is no component.
    pub(super) fn bad_selection(&self, base: &ast::Expr, name: &Ident, span: Span, reads: Reads<'_>) -> Diagnostic {
        let error = Diagnostic::new(Code::MisplacedRead, span, format!("`.{}` needs a component before it", name.text));
        let (text, owner) =
            (&name.text, if let ExprKind::Ident(owner) = &base.kind { owner.text.as_str() } else { "" });
        if let ExprKind::Call(function, args) = &base.kind
            && let Some(kind) = self.only_kind(args)
        {
            let listed = format!("{}([c.{text} for c in {kind}])", function.text);
            return error.help(format!("a component is not a value; list the attribute first, as in `{listed}`"));
        }
        match (owner, reads) {
            ("self", _) => error.fix("write `this`", base.span, "this"),
            ("receiver" | "other" | "that", Reads::OutputPredicate) => {
                error.fix("here a bare attribute is the receiver's", base.span.until(name.span), "")
            }
            _ if self.declared.label_words.contains(owner) && self.variable(owner).is_none() => {
                let error = error.label(format!("only a property or a measure can read the label `{owner}`"));
                match self.item.map(|(_, item)| &item.kind) {
                    Some(ItemKind::Function { .. }) => error.help(format!("a `fn` cannot read a label; pass it `{owner}.{text}` as an argument")),
                    _ => error.help(format!("a process cannot read a label; use a message, or a query such as `[c.{text} for c in Kind]`")),
                }
            }
            _ if Builtin::ALL.iter().any(|builtin| builtin.name() == name.text) => {
                error.help(format!("`{0}` is a function: write `{0}(…)`", name.text))
            }
            _ => match closest(owner, ["this", "sender"]) {
                Some(meant) => error.fix(format!("did you mean `{meant}`?"), base.span, meant),
                None if self.declared.attributes.contains_key(owner) && matches!(text.as_str(), "x" | "y" | "z") => {
                    error.help(format!("the parts of a tuple have numbers: `{owner}.0`, `{owner}.1` and so on"))
                }
                None => error.help(
                    "`.a` follows `this`, `sender`, a query's variable, or in a property or a measure a label; a tuple has `.0`, `.1` and so on",
                ),
            },
        }
    }

    /// Whether `word` means no value here.
    pub(super) fn is_no_value(&self, word: &str) -> bool {
        let declared = &self.declared;
        self.variable(word).is_none() && !declared.values.contains_key(word) && !declared.attributes.contains_key(word)
    }

    /// The kind that is the only one of these arguments.
    fn only_kind<'e>(&self, args: &'e [ast::Expr]) -> Option<&'e str> {
        let [ast::Expr { kind: ExprKind::Ident(Ident { text, .. }), .. }] = args else { return None };
        (self.declared.kinds.contains_key(text) && self.is_no_value(text)).then_some(text)
    }

    /// `count(Kind)`.
    pub(super) fn counted_kind(&self, name: &Ident, args: &[ast::Expr], span: Span) -> Option<Diagnostic> {
        let is_ours = self.declared.functions.contains_key(&name.text) || self.program.doubtful.contains(&name.text);
        let kind = self.only_kind(args).filter(|_| name.text == "count" && !is_ours)?;
        let error = Diagnostic::new(Code::Habit, span, "`count` is not a function, but ranges over a kind");
        Some(error.replace_with(&format!("count c in {kind} {{ tt }}")))
    }

    /// A bare attribute in a property.
    pub(super) fn ownerless(&self, error: Diagnostic, attribute: &str) -> Diagnostic {
        let span = error.span;
        match self.bound.iter().rfind(|variable| self.components.contains_key(variable)) {
            Some(&variable) => {
                let read = format!("{}.{attribute}", self.program.variables[variable].name);
                error.fix(format!("write `{read}`"), span, read)
            }
            None => {
                error.help(format!("write `forall c in Kind {{ c.{attribute} … }}`, or label an instance with `as`"))
            }
        }
    }
}
