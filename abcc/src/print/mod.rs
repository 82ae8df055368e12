//! From a syntax tree back to text, laid out as a person would write it.

mod expr;
mod process;

use crate::syntax::ast::{Annotations, Binder, Field, File, Ident, Item, ItemKind, Mode, System, SystemKind};
use crate::syntax::ast::{Expr, ExprKind, Type, TypeKind};
use expr::{bare, expr};
use process::process;

type Doc = pretty::RcDoc<'static>;

const WIDTH: usize = 100;
const INDENT: isize = 4;

/// Parsing the text gives `file` again, but for its spans and needless parentheses.
pub fn print(file: &File) -> String {
    let mut printed = annotations(&file.annotations, "//!", "#!").pretty(WIDTH).to_string();
    let mut previous = None;
    for item in &file.items {
        let end = (!matches!(&item.kind, ItemKind::Function { body: Some(body), .. } if is_block(body))).then_some(";");
        let lines = annotated(file, item.span.start, self::item(file, item).append(end)).pretty(WIDTH).to_string();
        // One-line items of one sort stay together.
        let sort = (!lines.contains('\n')).then(|| std::mem::discriminant(&item.kind));
        if !printed.is_empty() && (sort.is_none() || sort != previous) {
            printed.push('\n');
        }
        printed += &(lines + "\n");
        previous = sort;
    }
    printed
}

fn is_block(body: &Expr) -> bool {
    matches!(bare(body).kind, ExprKind::Block(..))
}

fn text(text: impl ToString) -> Doc {
    Doc::text(text.to_string())
}

fn word(name: &Ident) -> Doc {
    text(&name.text)
}

/// As many to a line as fit.
fn filled(parts: impl IntoIterator<Item = Doc>) -> Doc {
    Doc::intersperse(parts, text(",").append(Doc::softline())).nest(INDENT)
}

fn listed(open: &str, parts: impl IntoIterator<Item = Doc>, close: &str) -> Doc {
    text(open).append(filled(parts)).append(text(close))
}

/// On one line, or with `body` indented between the brackets. `gap` is a line break, if the group breaks.
fn block(open: &str, gap: Doc, body: Doc, close: &str) -> Doc {
    text(open).append(gap.clone().append(body).nest(INDENT)).append(gap).append(text(close)).group()
}

fn braced(parts: Vec<Doc>) -> Doc {
    if parts.is_empty() {
        return text("{}");
    }
    let parts = Doc::intersperse(parts, text(",").append(Doc::line()));
    block("{", Doc::line(), parts.append(text(",").flat_alt(Doc::nil())), "}")
}

/// On one line, or with each operator starting a line.
fn joined(parts: impl IntoIterator<Item = Doc>, operator: &str) -> Doc {
    Doc::intersperse(parts, Doc::line().append(text(format!("{operator} ")))).group()
}

/// `body` after `head`, or else indented below it.
fn hanging(head: Doc, body: Doc) -> Doc {
    head.append(Doc::line().append(body).nest(INDENT).group())
}

fn annotations(annotations: &Annotations, comment: &str, attribute: &str) -> Doc {
    let docs = annotations.docs.iter().flat_map(|doc| doc.split('\n'));
    // A fourth `/` would make it a plain comment.
    let docs = docs.map(|line| format!("{comment}{}{}", if line.starts_with('/') { " " } else { "" }, line.trim_end()));
    let lints: Vec<_> = annotations.allowed.iter().filter_map(|code| code.lint()).collect();
    let observed = annotations.observed.iter().map(|name| name.text.as_str()).collect();
    let lists = [("allow", lints), ("observe", observed)].into_iter().filter(|(_, words)| !words.is_empty());
    let lists = lists.map(|(name, words)| format!("{attribute}[{name}({})]", words.join(", ")));
    let view = annotations.view.iter().map(|view| listed("#[view(", view.kind.iter().map(named_value), ")]"));
    Doc::concat(docs.chain(lists).map(text).chain(view).map(|line| line.append(Doc::hardline())))
}

fn named_value((name, value): &(Ident, Expr)) -> Doc {
    word(name).append(" = ").append(expr(value))
}

fn instance(kind: &Ident, fields: &[(Ident, Expr)]) -> Doc {
    word(kind).append(if fields.is_empty() { text(" {}") } else { listed(" { ", fields.iter().map(named_value), " }") })
}

fn annotated(file: &File, offset: u32, body: Doc) -> Doc {
    file.annotations_at.get(&offset).map_or(Doc::nil(), |found| annotations(found, "///", "#")).append(body)
}

fn item(file: &File, item: &Item) -> Doc {
    let head = |keyword: &str, name: &Ident| text(format!("{keyword} {}", name.text));
    match &item.kind {
        ItemKind::Names(names) => {
            let each = |name: &Ident| match name.span.start == item.span.start {
                true => word(name),
                false => annotated(file, name.span.start, word(name)),
            };
            text("names ").append(filled(names.iter().map(each)))
        }
        ItemKind::Constant { name, is_param, ty, value } => {
            hanging(head(if *is_param { "param" } else { "const" }, name).append(typed(ty)).append(" ="), expr(value))
        }
        ItemKind::Attribute { name, ty } => head("attribute", name).append(": ").append(type_(ty)),
        ItemKind::Function { name, params, result, body } => {
            let params = listed("(", params.iter().map(|(name, ty)| word(name).append(": ").append(type_(ty))), ")");
            let signature = head("fn", name).append(params).append(" -> ").append(type_(result));
            match body {
                Some(body) if is_block(body) => signature.append(" ").append(expr(body)),
                Some(body) => hanging(signature.append(" ="), expr(body)),
                None => text("extern ").append(signature),
            }
        }
        ItemKind::ExternType(name) => head("extern type", name),
        ItemKind::Process { name, params, body } => {
            let params = if params.is_empty() { Doc::nil() } else { binders(params) };
            hanging(head("process", name).append(params).append(" ="), process(body))
        }
        ItemKind::Component { name, fields, process } => {
            head("component", name).append(" ").append(component(file, fields, process))
        }
        ItemKind::System { name, body } => hanging(head("system", name).append(" ="), system(file, body)),
        ItemKind::Property { name, mode, condition } => {
            let mode = match mode {
                Mode::Always => ": always",
                Mode::Finally => ": finally",
                Mode::Possibly => ": possibly",
                Mode::Eventually => ": eventually",
            };
            hanging(head("property", name).append(mode), expr(condition))
        }
        ItemKind::Measure { name, value } => hanging(head("measure", name).append(" ="), expr(value)),
        ItemKind::Use(path) => text(format!("use {:?}", path.kind)),
    }
}

fn type_(ty: &Type) -> Doc {
    match &ty.kind {
        TypeKind::Named(name, arguments) if arguments.is_empty() => word(name),
        TypeKind::Named(name, arguments) => word(name).append(listed("<", arguments.iter().map(type_), ">")),
        TypeKind::Tuple(parts) => listed("(", parts.iter().map(type_), ")"),
    }
}

fn typed(ty: &Option<Type>) -> Doc {
    ty.as_ref().map_or(Doc::nil(), |ty| text(": ").append(type_(ty)))
}

fn binders(binders: &[Binder]) -> Doc {
    listed("(", binders.iter().map(|binder| word(&binder.name).append(typed(&binder.ty))), ")")
}

/// `Γ : P`.
fn component(file: &File, fields: &[Field], behaviour: &crate::syntax::ast::Process) -> Doc {
    let field = |Field { name, optional, ty, default }: &Field| {
        let default = default.as_ref().map(|default| text(" = ").append(expr(default)));
        annotated(file, name.span.start, word(name).append(optional.then_some("?")).append(typed(ty)).append(default))
    };
    hanging(braced(fields.iter().map(field).collect()).append(" :"), process(behaviour))
}

fn system(file: &File, system: &System) -> Doc {
    match &system.kind {
        SystemKind::Parallel(parts) if !parts.is_empty() => joined(parts.iter().map(|each| part(file, each)), "||"),
        _ => part(file, system),
    }
}

fn part(file: &File, part: &System) -> Doc {
    let labelled = |label: &Option<Ident>| label.as_ref().map(|label| text(" as ").append(word(label)));
    match &part.kind {
        SystemKind::Parallel(parts) if !parts.is_empty() => block("(", Doc::line_(), system(file, part), ")"),
        SystemKind::Empty | SystemKind::Parallel(_) => text("0"),
        SystemKind::Named(name) => word(name),
        SystemKind::Instance { kind, fields, label } => instance(kind, fields).append(labelled(label)),
        SystemKind::Anonymous { fields, process, label } => component(file, fields, process).append(labelled(label)),
        SystemKind::Replicate(body) => text("!").append(self::part(file, body)),
        SystemKind::Restrict(names, body) => {
            listed("new ", names.iter().map(word), " in ").append(self::part(file, body))
        }
        SystemKind::For { variable, domain, body } => {
            let head = text(format!("for {} in ", variable.text)).append(expr(domain));
            head.append(block(" {", Doc::line(), system(file, body), "}"))
        }
    }
}
