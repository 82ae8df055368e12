//! Prints diagnostics, on standard error.

use crate::failure::Failure;
use abc_rt::cli::tell;
use abc_rt::text::{counted, shorten};
use abcc::diagnostic::{Diagnostic, MAX_REPORTED, joined};
use abcc::source::{Source, Span};
use ariadne::{Cache, Color, Config, IndexType, Label, Report, ReportKind};
use serde_json::json;
use std::io::IsTerminal;

/// ariadne prints lines whole, so a longer one is quoted in part instead.
const MAX_LINE: usize = 400;

pub struct Reporter {
    format: String,
    colour: bool,
}

impl Reporter {
    pub fn new(flags: &clap::ArgMatches) -> Self {
        let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        Self {
            format: flags.get_one::<String>("message-format").cloned().unwrap_or_default(),
            colour: wanted && std::io::stderr().is_terminal(),
        }
    }

    /// Fails if there is an error among them.
    pub fn report(&mut self, source: &Source, diagnostics: &[Diagnostic]) -> Result<(), Failure> {
        let shown = &diagnostics[..diagnostics.len().min(MAX_REPORTED)];
        match (self.format.as_str(), shown.first()) {
            (_, None) => {}
            ("short", _) => shown.iter().for_each(|diagnostic| tell(short(source, diagnostic))),
            ("json", _) => shown.iter().for_each(|diagnostic| tell(json(source, diagnostic))),
            (_, Some(first)) => {
                let mut lines =
                    ariadne::sources(source.files().map(|file| (file.name.to_owned(), printable(file.own_text()))));
                let mut files: Vec<String> = shown.iter().map(|it| source.file_at(it.span.start).name.into()).collect();
                files.dedup();
                shown.iter().for_each(|diagnostic| tell(self.human(source, diagnostic, &mut lines)));
                let count = counted(shown.len() as u64, first.code.severity());
                let (over, cut) =
                    if shown.len() < diagnostics.len() { ("Over ", "; the rest are not shown") } else { ("", "") };
                tell(format_args!(
                    "{over}{count} in {}{cut}. For more about one, try `abcc explain {}`.",
                    if files.len() > 3 { counted(files.len() as u64, "file") } else { joined(&files, "and") },
                    first.code.id()
                ));
            }
        }
        if diagnostics.iter().any(|diagnostic| diagnostic.code.is_error()) { Err(Failure::Rejected) } else { Ok(()) }
    }

    fn human(&self, source: &Source, diagnostic: &Diagnostic, lines: &mut impl Cache<String>) -> String {
        let spans = [diagnostic.span].into_iter().chain(diagnostic.related.iter().map(|(span, _)| *span));
        if spans.flat_map(|span| [span.start, span.end]).any(|offset| line_around(source, offset).len() > MAX_LINE) {
            return excerpt(source, diagnostic);
        }
        let (title, colour) =
            (diagnostic.code.title(), if diagnostic.code.is_error() { Color::Red } else { Color::Yellow });
        let place = |span: Span| {
            let file = source.file_at(span.start);
            (file.name.to_owned(), span.range().start - file.start..span.range().end - file.start)
        };
        let label = |span, text: &str, colour| Label::new(place(span)).with_message(printable(text)).with_color(colour);
        let mut report = Report::build(ReportKind::Custom(&title, colour), place(diagnostic.span))
            .with_config(Config::default().with_color(self.colour).with_index_type(IndexType::Byte))
            .with_message(printable(&diagnostic.message));
        let mut labels: Vec<_> =
            diagnostic.related.iter().map(|(span, text)| (*span, label(*span, text, Color::Blue))).collect();
        let has_parts = diagnostic.related.iter().any(|(span, _)| diagnostic.span.contains(*span));
        if diagnostic.label.is_some() || !has_parts {
            labels
                .push((diagnostic.span, label(diagnostic.span, diagnostic.label.as_deref().unwrap_or("here"), colour)));
        }
        let own_file = source.file_at(diagnostic.span.start).start;
        labels.sort_by_key(|(span, _)| (source.file_at(span.start).start != own_file, *span));
        report.add_labels(labels.into_iter().map(|(_, label)| label));
        let fixed = diagnostic.fix.as_ref().and_then(|fix| corrected(source, fix)).map(|line| format!("\n{line}"));
        if let Some(help) = &diagnostic.help {
            report.set_help(printable(&format!("{help}{}", fixed.unwrap_or_default())));
        }
        let mut text = Vec::new();
        let text = match report.finish().write(lines, &mut text) {
            // ariadne colours a custom title even when told to use no colour.
            Ok(()) if !self.colour => without_colour(&String::from_utf8_lossy(&text)),
            Ok(()) => String::from_utf8_lossy(&text).into_owned(),
            Err(_) => excerpt(source, diagnostic),
        };
        text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

fn without_colour(text: &str) -> String {
    let mut pieces = text.split('\x1b');
    let first = pieces.next().unwrap_or_default();
    [first].into_iter().chain(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest))).collect()
}

/// The same bytes, without what would move a terminal's cursor or make ariadne start a line.
fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\n' | '\t' => c,
        '\u{2028}' | '\u{2029}' => '␣',
        _ if c.is_ascii_control() => ' ',
        _ if c.is_control() => '¤',
        _ => c,
    };
    text.chars().map(replace).collect()
}

/// The line of a fix, as it would be afterwards.
fn corrected(source: &Source, (span, text): &(Span, String)) -> Option<String> {
    let line = line_around(source, span.start);
    let (before, after) = (&source.text[line.start..span.range().start], source.text.get(span.range().end..line.end)?);
    Some(format!("{before}{text}{after}").trim().to_owned()).filter(|line| line.len() <= MAX_LINE)
}

fn line_around(source: &Source, offset: u32) -> std::ops::Range<usize> {
    let (before, after) = source.text.split_at(offset as usize);
    before.rfind('\n').map_or(0, |at| at + 1)..before.len() + after.find('\n').unwrap_or(after.len())
}

fn excerpt(source: &Source, diagnostic: &Diagnostic) -> String {
    let (line, start) = (line_around(source, diagnostic.span.start), diagnostic.span.start as usize);
    let before: Vec<char> = source.text[line.start..start].chars().rev().take(30).collect();
    let text = before.iter().rev().collect::<String>() + &shorten(&source.text[start..line.end], 50);
    let help =
        diagnostic.help.as_ref().map(|help| format!("   = help: {}\n", shorten(help, MAX_LINE))).unwrap_or_default();
    let (title, message, location) =
        (diagnostic.code.title(), shorten(&diagnostic.message, MAX_LINE), source.location(diagnostic.span));
    printable(&format!(
        "{title}: {message}\n  --> {location}\n   | …{}\n   |  {:indent$}^\n{help}",
        text.replace('\t', " "),
        "",
        indent = before.len()
    ))
}

fn short(source: &Source, diagnostic: &Diagnostic) -> String {
    let help = diagnostic.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
    let text = printable(&shorten(&format!("{}{help}", diagnostic.message), 2 * MAX_LINE)).replace('\n', " ");
    format!("{}: {}: {text}", source.location(diagnostic.span), diagnostic.code.title())
}

fn json(source: &Source, diagnostic: &Diagnostic) -> serde_json::Value {
    let file = |span: Span| source.file_at(span.start).name;
    let placed = |span: Span, mut object: serde_json::Value| {
        let ((line, column), (end_line, end_column)) = (source.position(span.start), source.position(span.end));
        for (key, number) in [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)] {
            object[key] = number.into();
        }
        if file(span) != file(diagnostic.span) {
            object["file"] = file(span).into();
        }
        object
    };
    let Diagnostic { code, message, span, label, related, help, fix } = diagnostic;
    let object = json!({
        "file": file(*span), "severity": code.severity(), "code": code.id(), "message": message, "label": label, "help": help,
        "related": related.iter().map(|(span, label)| placed(*span, json!({ "label": label }))).collect::<Vec<_>>(),
        "fix": fix.as_ref().map(|(span, text)| placed(*span, json!({ "replacement": text }))),
    });
    placed(*span, object)
}
