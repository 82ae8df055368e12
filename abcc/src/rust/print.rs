//! From the low-level form to tokens. Locals get their names here, and operands their parentheses.

use super::simplify::{Uses, simplify, uses};
use super::tree::{Binding, Code, Form, Function, Local, Pattern};
use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn for gen \
    if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type typeof unsafe \
    unsized use virtual where while yield";

/// A keyword becomes raw. `name` must not be one of those that cannot, such as `self`.
pub fn escape_keyword(name: &str) -> Ident {
    let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_keyword { Ident::new_raw(name, Span::call_site()) } else { Ident::new(name, Span::call_site()) }
}

/// Starts the text of a doc attribute that stands for a plain comment. No user's text can have it, since
/// control characters are escaped there.
pub const COMMENT_MARK: char = '\u{1}';

/// Tokens cannot hold a comment, so it is a doc attribute with this mark, which the formatter rewrites.
pub fn comment(text: &str) -> TokenStream {
    let printable = |c: char| if "\\\"'".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    let text = format!("{COMMENT_MARK} {}", text.chars().map(printable).collect::<String>());
    quote!(#[doc = #text])
}

/// What the printer must know of the module around the code.
pub trait Surroundings {
    /// Whether a local of this name would hide an item, or be taken for one.
    fn is_taken(&self, name: &str) -> bool;
    fn keeps_comments(&self) -> bool;
}

pub fn tokens(code: Code, surroundings: &dyn Surroundings) -> TokenStream {
    let code = simplify(code);
    Printer::new(&code, surroundings).code(&code)
}

impl Function {
    pub fn tokens(self, surroundings: &dyn Surroundings) -> TokenStream {
        let Self { head, receiver, params, result, body } = self;
        let body = simplify(body.known());
        let mut printer = Printer::new(&body, surroundings);
        let params = params.iter().map(|(pattern, ty)| [printer.pattern(pattern), quote!(: #ty)].into_iter().collect());
        let params: Vec<TokenStream> = receiver.into_iter().chain(params).collect();
        let (result, body) = (result.into_iter(), printer.braced(&body));
        quote!(#head(#(#params),*) #(-> #result)* #body)
    }
}

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Statement,
    Range,
    Or,
    And,
    Comparison,
    Bits,
    Sum,
    Product,
    Cast,
    Prefix,
    Atom,
}

fn precedence(form: &Form) -> Precedence {
    match form {
        Form::Infix("..") => Precedence::Range,
        Form::Infix("||") => Precedence::Or,
        Form::Infix("&&") => Precedence::And,
        Form::Infix("==" | "!=" | "<" | "<=" | ">" | ">=") => Precedence::Comparison,
        Form::Infix("&") => Precedence::Bits,
        Form::Infix("+" | "-") => Precedence::Sum,
        Form::Infix("*" | "/" | "%") => Precedence::Product,
        Form::Cast(_) => Precedence::Cast,
        Form::Prefix(_) => Precedence::Prefix,
        Form::Infix(_) | Form::If | Form::Match | Form::Block(_) | Form::Struct(..) | Form::Closure(_) => {
            Precedence::Statement
        }
        Form::Return | Form::Break(_) | Form::Loop | Form::For(_) => Precedence::Statement,
        _ => Precedence::Atom,
    }
}

/// An operator, or a path such as `any::add`.
fn spelt(text: &str) -> TokenStream {
    let symbols = |symbols: &str| {
        let spacing = |at: usize| if at + 1 < symbols.len() { Spacing::Joint } else { Spacing::Alone };
        symbols.char_indices().map(|(at, symbol)| Punct::new(symbol, spacing(at)).into_token_stream()).collect()
    };
    match text.split_once("::") {
        Some((module, rest)) => [spelt(module), quote!(::), spelt(rest)].into_iter().collect(),
        None if text == "&mut" => quote!(&mut),
        None if text.starts_with(char::is_alphabetic) => Ident::new(text, Span::call_site()).into_token_stream(),
        None => symbols(text),
    }
}

struct Printer<'a> {
    surroundings: &'a dyn Surroundings,
    words: FxHashSet<&'static str>,
    /// The locals on which a method is called.
    receivers: FxHashSet<Local>,
    /// The mentions that are yet to be printed.
    remaining: Uses,
    names: FxHashMap<Local, Ident>,
    /// The latest local to get each name.
    holders: FxHashMap<String, Local>,
}

impl<'a> Printer<'a> {
    fn new(code: &Code, surroundings: &'a dyn Surroundings) -> Self {
        let receiver = |part: &Code| match (&part.form, part.parts.first().map(|first| &first.form)) {
            (Form::Method(_), Some(Form::Local(local))) => Some(local.clone()),
            _ => None,
        };
        let words = code.walk(true).filter_map(|part| if let Form::Word(word) = part.form { Some(word) } else { None });
        Self {
            surroundings,
            words: words.collect(),
            receivers: code.walk(true).filter_map(receiver).collect(),
            remaining: uses(code),
            names: FxHashMap::default(),
            holders: FxHashMap::default(),
        }
    }

    fn is_needed(&self, local: &Local) -> bool {
        self.remaining.get(local).is_some_and(|&uses| uses > 0)
    }

    /// A name is free again once its holder's last mention is printed.
    fn declare(&mut self, local: &Local) -> Ident {
        if let Some(known) = self.names.get(local) {
            return known.clone();
        }
        let is_free = |name: &String| {
            !self.surroundings.is_taken(name)
                && !self.words.contains(name.as_str())
                && self.holders.get(name).is_none_or(|holder| !self.is_needed(holder))
        };
        let numbered = (2..).map(|number| format!("{}_{number}", local.hint()));
        let name = [local.hint().to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.holders.insert(name.clone(), local.clone());
        self.names.entry(local.clone()).or_insert(escape_keyword(&name)).clone()
    }

    fn mention(&mut self, local: &Local) -> Ident {
        let name = self.declare(local);
        self.remaining.entry(local.clone()).and_modify(|uses| *uses -= 1);
        name
    }

    fn is_wild(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Bind(local) | Pattern::Borrow(local) => !self.is_needed(local),
            Pattern::Deref(inner) => self.is_wild(inner),
            _ => matches!(pattern, Pattern::Wild),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> TokenStream {
        match pattern {
            Pattern::Bind(local) if self.is_needed(local) => {
                let (mutable, name) = (local.is_mutable().then(|| quote!(mut)), self.declare(local));
                quote!(#mutable #name)
            }
            Pattern::Borrow(local) if self.is_needed(local) => {
                [quote!(ref), self.declare(local).into_token_stream()].into_iter().collect()
            }
            Pattern::Deref(inner) if !self.is_wild(inner) => [quote!(&), self.pattern(inner)].into_iter().collect(),
            Pattern::Exact(tokens) => tokens.clone(),
            Pattern::Tuple(path, parts) => {
                let comma = (path.is_empty() && parts.len() == 1).then(|| quote!(,));
                let parts: Vec<_> = parts.iter().map(|part| self.pattern(part)).collect();
                quote!(#path(#(#parts),* #comma))
            }
            Pattern::Struct(path, fields) => {
                let needed: Vec<_> = fields.iter().filter(|(_, part)| !self.is_wild(part)).collect();
                let rest = (needed.len() < fields.len()).then(|| quote!(..));
                let mut field = |(name, part): &(Ident, Pattern)| {
                    let tokens = self.pattern(part);
                    let is_named_so = tokens.clone().into_iter().last().is_some_and(|last| *name == last.to_string());
                    if is_named_so { tokens } else { quote!(#name: #tokens) }
                };
                let fields: Vec<_> = needed.into_iter().map(&mut field).chain(rest).collect();
                quote!(#path { #(#fields),* })
            }
            _ => quote!(_),
        }
    }

    fn each(&mut self, parts: &[Code]) -> Vec<TokenStream> {
        parts.iter().map(|part| self.code(part)).collect()
    }

    fn operand(&mut self, code: &Code, least: Precedence) -> TokenStream {
        let tokens = self.code(code);
        if precedence(&code.form) < least { quote!((#tokens)) } else { tokens }
    }

    /// Where a struct literal would be taken for the block that follows.
    fn before_block(&mut self, code: &Code) -> TokenStream {
        let tokens = self.code(code);
        if matches!(code.form, Form::Struct(..)) { quote!((#tokens)) } else { tokens }
    }

    fn braced(&mut self, code: &Code) -> TokenStream {
        let parts = if let Form::Block(None) = code.form { &code.parts } else { std::slice::from_ref(code) };
        let inside = self.sequence(parts);
        quote!({ #inside })
    }

    /// Statements, then a value.
    fn sequence(&mut self, parts: &[Code]) -> TokenStream {
        let mut tokens = TokenStream::new();
        for (at, part) in parts.iter().enumerate().filter(|(_, part)| !part.is_unit()) {
            let ends_in_brace = matches!(
                part.form,
                Form::If | Form::Match | Form::Block(_) | Form::For(_) | Form::Loop | Form::Macro(_)
            );
            tokens.extend(self.code(part));
            tokens.extend((at + 1 < parts.len() && !ends_in_brace).then(|| quote!(;)));
        }
        tokens
    }

    fn code(&mut self, code: &Code) -> TokenStream {
        match &code.form {
            Form::Atom(tokens) | Form::Inferable { exact: tokens, .. } => tokens.clone(),
            Form::Word(word) => spelt(word),
            Form::Bool(value) => quote!(#value),
            Form::Local(local) => self.mention(local).into_token_stream(),
            Form::Field(_) | Form::Index | Form::Call | Form::Method(_) | Form::Try => self.postfix(code),
            Form::Prefix(_) | Form::Cast(_) => self.unary(code),
            Form::Infix(operator) => self.infix(operator, code),
            Form::Tuple | Form::Array | Form::Struct(..) => self.aggregate(code),
            Form::If => self.conditional(&code.parts),
            Form::Match => self.matching(&code.parts),
            Form::Block(None) => self.braced(code),
            _ => self.control(code),
        }
    }

    fn postfix(&mut self, Code { form, parts }: &Code) -> TokenStream {
        let (base, rest) = (self.operand(&parts[0], Precedence::Atom), self.each(&parts[1..]));
        match form {
            Form::Field(member) => quote!(#base.#member),
            Form::Index => quote!(#base[#(#rest)*]),
            Form::Method(name) => quote!(#base.#name(#(#rest),*)),
            Form::Call => quote!(#base(#(#rest),*)),
            _ => quote!(#base?),
        }
    }

    fn unary(&mut self, Code { form, parts }: &Code) -> TokenStream {
        let is_borrowed_closure = matches!(parts[0].form, Form::Closure(_) | Form::Struct(..));
        let operand =
            self.operand(&parts[0], if is_borrowed_closure { Precedence::Statement } else { Precedence::Prefix });
        match form {
            Form::Prefix(operator) => [spelt(operator), operand].into_iter().collect(),
            Form::Cast(ty) => quote!(#operand as #ty),
            _ => operand,
        }
    }

    fn infix(&mut self, operator: &str, code: &Code) -> TokenStream {
        /// Longer rows are grouped, so that rustc's tree stays shallow.
        const GROUP: usize = 32;
        let (own, symbol) = (precedence(&code.form), spelt(operator));
        let mut operand = |(at, part): (usize, &Code)| {
            let inner = precedence(&part.form);
            // `a as f64 < b` would start a list of types.
            let is_bare = match own {
                Precedence::Statement => true,
                Precedence::Comparison if inner == Precedence::Cast => at > 0 || !operator.starts_with('<'),
                _ => inner > own || (at == 0 && inner == own && own > Precedence::Comparison),
            };
            self.operand(part, if is_bare { Precedence::Statement } else { Precedence::Atom })
        };
        let mut operands: Vec<TokenStream> = code.parts.iter().enumerate().map(&mut operand).collect();
        let join = |operands: &[TokenStream]| {
            let (first, rest) = (&operands[0], &operands[1..]);
            quote!(#first #(#symbol #rest)*)
        };
        while operands.len() > GROUP {
            operands = operands.chunks(GROUP).map(join).map(|group| quote!((#group))).collect();
        }
        join(&operands)
    }

    fn aggregate(&mut self, Code { form, parts }: &Code) -> TokenStream {
        let values = self.each(parts);
        match form {
            Form::Array => quote!([#(#values),*]),
            Form::Struct(path, names) => {
                let field = |((name, value), part): ((&Ident, TokenStream), &Code)| match part.form {
                    Form::Local(_) if *name == value.to_string() => value,
                    _ => quote!(#name: #value),
                };
                let fields = names.iter().zip(values).zip(parts).map(field);
                quote!(#path { #(#fields),* })
            }
            _ if values.len() == 1 => quote!((#(#values,)*)),
            _ => quote!((#(#values),*)),
        }
    }

    fn conditional(&mut self, parts: &[Code]) -> TokenStream {
        /// rustc walks a chain of `else if` by recursion, but not the arms of a `match`.
        const LONGEST_CHAIN: usize = 8;
        let is_long = parts.len() > 2 * LONGEST_CHAIN;
        let mut branches = Vec::new();
        for pair in parts.chunks(2).filter(|pair| is_long || pair.len() == 2 || !pair[0].is_unit()) {
            let test = (pair.len() == 2).then(|| self.before_block(&pair[0])).into_iter();
            let body = self.braced(&pair[pair.len() - 1]);
            branches.push(if is_long { quote!(() #(if #test)* => #body) } else { quote!(#(if #test)* #body) });
        }
        if is_long { quote!(match () { #(#branches)* }) } else { quote!(#(#branches)else*) }
    }

    fn matching(&mut self, parts: &[Code]) -> TokenStream {
        let scrutinee = self.before_block(&parts[0]);
        if let [_, Code { form: Form::Arm(pattern, comment), parts: first }, last] = parts
            && comment.is_empty()
            && matches!(first[0].form, Form::Bool(true))
            && last.parts[1].is_unit()
        {
            let (pattern, body) = (self.pattern(pattern), self.braced(&first[1]));
            return quote!(if let #pattern = #scrutinee #body);
        }
        let arms = self.each(&parts[1..]);
        quote!(match #scrutinee { #(#arms)* })
    }

    fn arm(&mut self, (pattern, text): (&Pattern, &str), guard: &Code, body: &Code) -> TokenStream {
        let comment = (!text.is_empty() && self.surroundings.keeps_comments()).then(|| comment(text));
        let pattern = self.pattern(pattern);
        let guard = (!matches!(guard.form, Form::Bool(true))).then(|| self.code(guard)).into_iter();
        let body = match (&body.form, &body.parts[..]) {
            (Form::Block(None), [only, last])
                if last.is_unit() && !matches!(only.form, Form::Let(..) | Form::Macro(_)) =>
            {
                self.code(only)
            }
            _ if body.is_unit() => quote!({}),
            _ => self.code(body),
        };
        quote!(#comment #pattern #(if #guard)* => #body,)
    }

    fn label(&self, name: &Ident) -> TokenStream {
        [Punct::new('\'', Spacing::Joint).into_token_stream(), format_ident!("{name}").into_token_stream()]
            .into_iter()
            .collect()
    }

    fn control(&mut self, Code { form, parts }: &Code) -> TokenStream {
        match form {
            Form::Arm(pattern, text) => self.arm((pattern, text), &parts[0], &parts[1]),
            Form::Block(Some(label)) => {
                let name = self.declare(label);
                let (label, inside) = (self.label(&name), self.sequence(parts));
                quote!(#label: { #inside })
            }
            Form::Break(label) => {
                let name = self.mention(label);
                let (label, value) = (self.label(&name), (!parts[0].is_unit()).then(|| self.code(&parts[0])));
                quote!(break #label #value)
            }
            Form::Let(pattern, binding) => self.binding(pattern, binding, parts),
            Form::Closure(params) => {
                let params: Vec<_> = params.iter().map(|param| self.pattern(param)).collect();
                let body = self.code(&parts[0]);
                if params.is_empty() { quote!(|| #body) } else { quote!(|#(#params),*| #body) }
            }
            Form::For(pattern) => {
                let (iterator, pattern, body) =
                    (self.before_block(&parts[0]), self.pattern(pattern), self.braced(&parts[1]));
                quote!(for #pattern in #iterator #body)
            }
            Form::Loop => [quote!(loop), self.braced(&parts[0])].into_iter().collect(),
            Form::Macro(path) => [quote!(#path!), self.braced(&parts[0])].into_iter().collect(),
            _ => [quote!(return), self.code(&parts[0])].into_iter().collect(),
        }
    }

    fn binding(&mut self, pattern: &Pattern, binding: &Binding, parts: &[Code]) -> TokenStream {
        let value = self.code(&parts[0]);
        if let Pattern::Wild = pattern {
            return if matches!(parts[0].form, Form::Try | Form::Method(_)) { value } else { quote!(let _ = #value) };
        }
        // A view holds references, so changing what they point to does not take a `mut`.
        if let (Pattern::Bind(local), Binding::View) = (pattern, binding)
            && local.is_mutable()
            && !self.receivers.contains(local)
        {
            let name = self.declare(local);
            return quote!(let #name = #value);
        }
        let otherwise = parts.get(1).map(|otherwise| self.braced(otherwise)).into_iter();
        let (pattern, ty) =
            (self.pattern(pattern), if let Binding::Typed(ty) = binding { quote!(: #ty) } else { quote!() });
        quote!(let #pattern #ty = #value #(else #otherwise)*)
    }
}
