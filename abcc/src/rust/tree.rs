//! Expressions and statements, and the functions that build them.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A variable or a label. Two are the same only if one is a clone of the other, so none can hide another.
#[derive(Clone)]
pub struct Local(Rc<(String, bool)>);

impl Local {
    /// It gets the name `hint` if that is free.
    pub fn new(hint: &str) -> Self {
        Self(Rc::new((lower_case(hint), false)))
    }

    pub fn mutable(hint: &str) -> Self {
        Self(Rc::new((lower_case(hint), true)))
    }

    pub fn hint(&self) -> &str {
        &self.0.0
    }

    pub fn is_mutable(&self) -> bool {
        self.0.1
    }

    pub fn get(&self) -> Code {
        Code::leaf(Form::Local(self.clone()))
    }

    pub fn pattern(&self) -> Pattern {
        Pattern::Bind(self.clone())
    }

    /// `let local = value;`
    pub fn be(&self, value: Code) -> Code {
        bind(self.pattern(), Binding::Plain, value)
    }

    /// The same for a value that need not be evaluated if the local is never used.
    pub fn view(&self, value: Code) -> Code {
        bind(self.pattern(), Binding::View, value)
    }

    /// The same for a value that is used once, where its type is known, and may be written there.
    pub fn temporary(&self, value: Code) -> Code {
        bind(self.pattern(), Binding::Temporary, value)
    }

    /// `let local: ty = value;`
    pub fn typed(&self, ty: TokenStream, value: Code) -> Code {
        bind(self.pattern(), Binding::Typed(ty), value.known())
    }
}

/// A name with a capital first could be taken for a constant or a variant, and some cannot be raw.
fn lower_case(hint: &str) -> String {
    match hint {
        "_" | "self" | "super" | "crate" => format!("{hint}_"),
        _ if hint.starts_with(|first: char| first.is_ascii_uppercase()) => lower_case(&hint.to_ascii_lowercase()),
        _ => hint.to_owned(),
    }
}

impl PartialEq for Local {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Local {}

impl Hash for Local {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

#[derive(Clone)]
pub enum Pattern {
    Wild,
    Bind(Local),
    /// `ref local`.
    Borrow(Local),
    /// `&pattern`.
    Deref(Box<Pattern>),
    Exact(TokenStream),
    /// A tuple, or with a path a variant such as `Some(…)`.
    Tuple(TokenStream, Vec<Pattern>),
    Struct(TokenStream, Vec<(Ident, Pattern)>),
}

impl Pattern {
    pub fn some(self) -> Self {
        Self::Tuple(quote!(Some), vec![self])
    }

    pub fn exact(tokens: impl ToTokens) -> Self {
        Self::Exact(tokens.to_token_stream())
    }
}

#[derive(Clone)]
pub enum Binding {
    Plain,
    View,
    Temporary,
    Typed(TokenStream),
}

/// A form with its parts.
#[derive(Clone)]
pub struct Code {
    pub form: Form,
    pub parts: Vec<Code>,
}

#[derive(Clone)]
pub enum Form {
    /// A path or a constant.
    Atom(TokenStream),
    /// A name that the simplifier must recognise, or that a local must not hide.
    Word(&'static str),
    /// Written as `exact`, or as `short` where the context tells the type.
    Inferable {
        exact: TokenStream,
        short: TokenStream,
    },
    Bool(bool),
    Local(Local),
    Field(TokenStream),
    /// The base, then the index.
    Index,
    /// The function, then the arguments.
    Call,
    /// The receiver, then the arguments.
    Method(TokenStream),
    /// `!`, `-`, `&`, `&mut`, or `*` on a reference.
    Prefix(&'static str),
    /// `&&` and `||` have any number of operands.
    Infix(&'static str),
    Cast(TokenStream),
    Try,
    Tuple,
    Array,
    Struct(TokenStream, Vec<Ident>),
    /// Conditions and values in turn, then the last value.
    If,
    /// The scrutinee, then the arms.
    Match,
    /// The guard, then the body. It has a comment, or an empty one.
    Arm(Pattern, String),
    /// The statements, then the value.
    Block(Option<Local>),
    /// The value, then what to do if the pattern fails, if it can.
    Let(Pattern, Binding),
    Closure(Vec<Pattern>),
    /// The iterator, then the body.
    For(Pattern),
    Loop,
    Return,
    Break(Local),
    /// Statements that a macro keeps or drops.
    Macro(TokenStream),
}

pub struct Function {
    /// Its comment and attributes, and `fn name`.
    pub head: TokenStream,
    /// `&self` or `&mut self`.
    pub receiver: Option<TokenStream>,
    pub params: Vec<(Pattern, TokenStream)>,
    pub result: Option<TokenStream>,
    pub body: Code,
}

pub fn atom(tokens: impl ToTokens) -> Code {
    Code::leaf(Form::Atom(tokens.to_token_stream()))
}

pub fn word(name: &'static str) -> Code {
    Code::leaf(Form::Word(name))
}

pub fn boolean(value: bool) -> Code {
    Code::leaf(Form::Bool(value))
}

pub fn inferable(exact: impl ToTokens, short: impl ToTokens) -> Code {
    Code::leaf(Form::Inferable { exact: exact.to_token_stream(), short: short.to_token_stream() })
}

pub fn unit() -> Code {
    tuple([])
}

pub fn tuple(parts: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Form::Tuple, parts)
}

pub fn array(parts: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Form::Array, parts)
}

/// `&[…]`.
pub fn slice(parts: impl IntoIterator<Item = Code>) -> Code {
    array(parts).borrow()
}

/// A call of a function that is not generic in its arguments, so their types are known.
pub fn call(function: &'static str, args: impl IntoIterator<Item = Code>) -> Code {
    word(function).apply(args.into_iter().map(Code::known))
}

pub fn ok(value: Code) -> Code {
    word("Ok").apply([value])
}

pub fn some(value: Code) -> Code {
    word("Some").apply([value])
}

pub fn structure(path: impl ToTokens, fields: impl IntoIterator<Item = (Ident, Code)>) -> Code {
    let (names, values): (_, Vec<_>) = fields.into_iter().map(|(name, value)| (name, value.known())).unzip();
    Code::new(Form::Struct(path.to_token_stream(), names), values)
}

pub fn all(tests: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Form::Infix("&&"), tests)
}

pub fn any(tests: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Form::Infix("||"), tests)
}

pub fn block(statements: impl IntoIterator<Item = Code>, value: Code) -> Code {
    Code::new(Form::Block(None), statements.into_iter().chain([value]))
}

pub fn statements(statements: impl IntoIterator<Item = Code>) -> Code {
    block(statements, unit())
}

pub fn labelled(label: &Local, body: Code) -> Code {
    Code::new(Form::Block(Some(label.clone())), [body])
}

pub fn bind(pattern: Pattern, binding: Binding, value: Code) -> Code {
    Code::new(Form::Let(pattern, binding), [value])
}

/// Evaluates `value` and drops it.
pub fn discard(value: Code) -> Code {
    bind(Pattern::Wild, Binding::Plain, value)
}

pub fn if_else(test: Code, then: Code, otherwise: Code) -> Code {
    Code::new(Form::If, [test, then, otherwise])
}

pub fn when(test: Code, then: Code) -> Code {
    if_else(test, statements([then]), unit())
}

pub fn arm(pattern: Pattern, body: Code) -> Code {
    guarded_arm(String::new(), pattern, boolean(true), body)
}

pub fn guarded_arm(comment: String, pattern: Pattern, guard: Code, body: Code) -> Code {
    Code::new(Form::Arm(pattern, comment), [guard, body])
}

pub fn matching(scrutinee: Code, arms: impl IntoIterator<Item = Code>) -> Code {
    Code::new(Form::Match, [scrutinee].into_iter().chain(arms))
}

/// `then` with the content of `option`, or `otherwise`.
pub fn if_some(option: Code, content: &Local, then: Code, otherwise: Code) -> Code {
    matching(option, [arm(content.pattern().some(), then), arm(Pattern::exact(quote!(None)), otherwise)])
}

pub fn closure(params: impl IntoIterator<Item = Pattern>, body: Code) -> Code {
    Code::new(Form::Closure(params.into_iter().collect()), [body])
}

/// A closure of one parameter.
pub fn lambda(hint: &str, body: impl FnOnce(Code) -> Code) -> Code {
    let param = Local::new(hint);
    closure([param.pattern()], body(param.get()))
}

pub fn for_each(pattern: Pattern, iterator: Code, body: Code) -> Code {
    Code::new(Form::For(pattern), [iterator, statements([body])])
}

pub fn returning(value: Code) -> Code {
    Code::new(Form::Return, [value])
}

pub fn breaking(label: &Local, value: Code) -> Code {
    Code::new(Form::Break(label.clone()), [value])
}

impl Code {
    pub fn new(form: Form, parts: impl IntoIterator<Item = Self>) -> Self {
        Self { form, parts: parts.into_iter().collect() }
    }

    fn leaf(form: Form) -> Self {
        Self { form, parts: Vec::new() }
    }

    pub fn field(self, name: &str) -> Self {
        self.member(Ident::new(name, proc_macro2::Span::call_site()))
    }

    pub fn member(self, member: impl ToTokens) -> Self {
        Self::new(Form::Field(member.to_token_stream()), [self])
    }

    pub fn index(self, index: Self) -> Self {
        Self::new(Form::Index, [self, index])
    }

    pub fn apply(self, args: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Form::Call, [self].into_iter().chain(args))
    }

    pub fn method(self, name: &str, args: impl IntoIterator<Item = Self>) -> Self {
        let name = Ident::new(name, proc_macro2::Span::call_site());
        Self::new(Form::Method(name.into_token_stream()), [self].into_iter().chain(args))
    }

    pub fn prefix(self, operator: &'static str) -> Self {
        Self::new(Form::Prefix(operator), [self])
    }

    pub fn borrow(self) -> Self {
        self.prefix("&")
    }

    pub fn borrow_mut(self) -> Self {
        self.prefix("&mut")
    }

    pub fn pointee(self) -> Self {
        self.prefix("*")
    }

    pub fn negated(self) -> Self {
        self.prefix("!")
    }

    pub fn infix(self, operator: &'static str, right: Self) -> Self {
        Self::new(Form::Infix(operator), [self, right])
    }

    pub fn assign(self, value: Self) -> Self {
        self.infix("=", value.known())
    }

    pub fn cast(self, ty: TokenStream) -> Self {
        Self::new(Form::Cast(ty), [self])
    }

    /// `self?`
    pub fn tried(self) -> Self {
        Self::new(Form::Try, [self])
    }

    /// The same code where the context tells its type.
    pub fn known(mut self) -> Self {
        let values = match &self.form {
            Form::Inferable { short, .. } => return atom(short),
            Form::Tuple | Form::Array | Form::Prefix("-" | "&") | Form::If | Form::Infix("..") => 0,
            Form::Call if matches!(self.parts[0].form, Form::Word("Some" | "Ok")) => 1,
            Form::Match | Form::Arm(..) => 1,
            Form::Block(None) => self.parts.len() - 1,
            _ => return self,
        };
        let known: Vec<Self> = self.parts.drain(values..).map(Self::known).collect();
        self.parts.extend(known);
        self
    }

    /// Whether it names something stored, which must be copied or cloned to be owned.
    pub fn is_place(&self) -> bool {
        matches!(self.form, Form::Local(_) | Form::Prefix("*") | Form::Index | Form::Field(_))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self.form, Form::Tuple) && self.parts.is_empty()
    }

    /// The code and all inside it. With `into_closures` false, the bodies of closures are left out.
    pub fn walk(&self, into_closures: bool) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if into_closures || !matches!(next.form, Form::Closure(_)) {
                pending.extend(&next.parts);
            }
            Some(next)
        })
    }

    /// How many `?`s can leave it.
    pub fn tries(&self) -> usize {
        self.walk(false).filter(|part| matches!(part.form, Form::Try)).count()
    }

    /// Whether it can leave by `?`, `return` or `break`, and so cannot be put into a closure as it is.
    pub fn can_leave(&self) -> bool {
        self.walk(false).any(|part| matches!(part.form, Form::Try | Form::Return | Form::Break(_)))
    }
}
