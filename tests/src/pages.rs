//! Running the examples on a page of the manual.
//!
//! - An `abc` block is a whole program that raises no diagnostic, unless it is marked `fails`.
//! - A block whose language is followed by a file name is saved under that name for later blocks.
//! - In a `console` block each `$ command` is run, and must print the lines below it. `...` stands
//!   for any number of lines.
//!
//! The `rust` blocks are doctests of the examples package.

use crate::{Folder, Ran, abcc_command, root};
use std::path::Path;
use std::process::Command;

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => {
            actual.first().is_some_and(|first| first.trim_end() == line.trim_end()) && matches(rest, &actual[1..])
        }
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().collect()
}

fn shell(folder: &Folder, script: &str) -> String {
    let abcc = abcc_command();
    let binaries = Path::new(abcc.get_program()).parent().unwrap().display().to_string();
    let mut shell = Command::new("sh");
    shell.envs(abcc.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap())).current_dir(folder.path(""));
    Ran::of(shell.args(["-c", &format!("exec 2>&1\n{script}")])).stdout
}

/// The number of examples that were tested, and what was wrong with any.
pub fn test_page(page: &Path, text: &str) -> (usize, Vec<String>) {
    let folder = Folder::empty();
    std::os::unix::fs::symlink(root().join("examples"), folder.path("examples")).unwrap();
    let mut examples = Vec::new();
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap_or((block, ""));
        let words: Vec<&str> = info.split_whitespace().collect();
        let name = words.get(1).copied().filter(|name| name.contains('.')).unwrap_or("unnamed");
        folder.write(name, format!("{body}\n"));
        let commands = match words.first() {
            Some(&"abc") if !words.contains(&"fails") => format!("\n$ abcc check {name}"),
            Some(&"console") => format!("\n{body}"),
            _ => continue,
        };
        for example in commands.split("\n$ ").skip(1) {
            let (script, expected) = example.split_once('\n').unwrap_or((example, ""));
            let actual = shell(&folder, script);
            let wrong = !matches(&lines(expected), &lines(&actual));
            examples.push(wrong.then(|| format!("{}: `{script}` printed\n{actual}", page.display())));
        }
    }
    (examples.len(), examples.into_iter().flatten().collect())
}
