//! Runs the tables beside this file.
//!
//! A case is a program on one line, with `⟦ ⟧` around the primary span of each diagnostic and `␤` for a
//! line break. An indented line follows for each diagnostic: its code, and words that it must say.

use crate::check;
use abcc::diagnostic::Diagnostic;

pub const TABLES: [&str; 4] = [
    include_str!("accepted.txt"),
    include_str!("syntax.txt"),
    include_str!("meaning.txt"),
    include_str!("warnings.txt"),
];

pub struct Case {
    marked: String,
    expected: Vec<&'static str>,
}

impl Case {
    pub fn program(&self) -> String {
        self.marked.replace(['⟦', '⟧'], "")
    }
}

pub fn read(table: &'static str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty()) {
        match line.strip_prefix("    ") {
            Some(expected) => cases.last_mut().unwrap().expected.push(expected),
            None => cases.push(Case { marked: line.replace('␤', "\n"), expected: Vec::new() }),
        }
    }
    cases
}

fn marked(program: &str, diagnostics: &[Diagnostic]) -> String {
    let mut marks: Vec<_> =
        diagnostics.iter().flat_map(|each| [(each.span.start, '⟦'), (each.span.end, '⟧')]).collect();
    marks.sort_by_key(|&(offset, _)| offset);
    let mut text = program.to_owned();
    marks.into_iter().rev().for_each(|(offset, mark)| text.insert(offset as usize, mark));
    text
}

fn words(Diagnostic { message, label, related, help, .. }: &Diagnostic) -> String {
    let parts = [message].into_iter().chain(label).chain(related.iter().map(|(_, label)| label)).chain(help);
    parts.map(String::as_str).collect::<Vec<_>>().join("; ")
}

#[test]
fn each_case_raises_what_its_table_lists() {
    let mut failures = String::new();
    for case in TABLES.into_iter().flat_map(read) {
        let found = check(&case.program());
        let agrees = |(found, expected): (&Diagnostic, &&str)| {
            expected.split_once(' ').is_some_and(|(code, said)| found.code.id() == code && words(found).contains(said))
        };
        let marked = marked(&case.program(), &found);
        if marked != case.marked || found.len() != case.expected.len() || !found.iter().zip(&case.expected).all(agrees)
        {
            failures += &format!("{}\n", marked.replace('\n', "␤"));
            failures.extend(found.iter().map(|found| format!("    {} {}\n", found.code.id(), words(found))));
        }
    }
    assert!(failures.is_empty(), "these cases gave:\n{failures}");
}

#[test]
fn a_fix_removes_its_diagnostic_and_adds_no_error() {
    let errors = |all: &[Diagnostic]| all.iter().filter(|each| each.code.is_error()).count();
    let (mut fixes, mut failures) = (0, String::new());
    for program in TABLES.into_iter().flat_map(read).map(|case| case.program()) {
        let before = check(&program);
        for (diagnostic, (span, text)) in before.iter().filter_map(|each| Some((each, each.fix.as_ref()?))) {
            let mut fixed = program.clone();
            fixed.replace_range(span.range(), text);
            let after = check(&fixed);
            let alike = |all: &[Diagnostic]| all.iter().filter(|each| each.message == diagnostic.message).count();
            if alike(&after) >= alike(&before) || errors(&after) >= errors(&before).max(1) {
                failures += &format!("{fixed}\n    {:?}\n", after.iter().map(words).collect::<Vec<_>>());
            }
            fixes += 1;
        }
    }
    assert!(failures.is_empty() && fixes > 50, "of {fixes} fixes, these gave:\n{failures}");
}
