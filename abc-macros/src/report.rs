//! Diagnostics, as tokens that make rustc show them.

use crate::text::Spans;
use abcc::Compiled;
use abcc::diagnostic::{Diagnostic, MAX_REPORTED};
use abcc::source::{Source, Span};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

/// Where the model's text came from.
pub enum Origin {
    Block(Spans),
    /// The span of its path.
    File(proc_macro2::Span),
}

impl Origin {
    /// The Rust spans of the first and the last token in `span`. A gap has those of the token before it.
    /// What is in a used file has those of the `use` that led there.
    pub fn ends(&self, source: &Source, span: Span) -> (proc_macro2::Span, proc_macro2::Span) {
        let spans = match self {
            Self::File(path) => return (*path, *path),
            Self::Block(spans) => spans,
        };
        let span = source.in_first_file(span);
        let last = spans.partition_point(|(token, _)| token.start < span.end).saturating_sub(1);
        let first = spans.partition_point(|(token, _)| token.end <= span.start).min(last);
        (spans[first].1, spans[last].1)
    }
}

pub fn all(compiled: &Compiled, origin: &Origin) -> TokenStream {
    let one = |diagnostic: &Diagnostic| {
        let (text, (first, last)) =
            (text(&compiled.source, diagnostic, origin), origin.ends(&compiled.source, diagnostic.span));
        let Some(lint) = diagnostic.code.lint() else {
            let ends = [quote_spanned!(first=> first), quote_spanned!(last=> last)];
            return syn::Error::new_spanned(TokenStream::from_iter(ends), text).into_compile_error();
        };
        // A macro on stable Rust has no other way to raise a warning.
        let (declared, used) = (format_ident!("{lint}"), format_ident!("{lint}", span = first));
        quote!({
            #[deprecated(note = #text)]
            #[allow(non_upper_case_globals)]
            const #declared: () = ();
            #used
        };)
    };
    compiled.diagnostics.iter().take(MAX_REPORTED).map(one).collect()
}

fn text(source: &Source, diagnostic: &Diagnostic, origin: &Origin) -> String {
    let Diagnostic { code, message, span, label, related, help, .. } = diagnostic;
    let file = source.file_at(span.start);
    let is_elsewhere = file.is_used() || matches!(origin, Origin::File(_));
    let place = if is_elsewhere { format!("{}: ", source.location(*span)) } else { String::new() };
    let label = label.iter().filter(|label| !message.contains(*label)).map(|label| format!("\nnote: {label}"));
    let line = |span: &Span| match (source.line_of(span.start).0, source.file_at(span.start)) {
        (line, other) if other.start != file.start => format!("{line} of {}", other.name),
        (line, _) => line.to_string(),
    };
    let related = related
        .iter()
        .map(|(span, label)| format!("\nnote: `{}` on line {}: {label}", source.quote(*span, 40), line(span)));
    let details: String = label.chain(related).chain(help.iter().map(|help| format!("\nhelp: {help}"))).collect();
    format!("{place}{message} [{}]{details}", code.id())
}
