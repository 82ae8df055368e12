//! A program gives the same run for the same seed and flags as it did in an earlier release.
//!
//! Each line of `tests/recorded/NAME.runs` has flags for `NAME.abc` and, after `=>`, what that release did: how the run
//! ended, a digest of its `--format json`, and a digest of the same with a JSON trace.
//!
//! To add a case, add a line of flags. Then, as after any edit to a program, let the released binary write the results:
//!
//! ```sh
//! ABCC_RELEASE=/path/to/abcc cargo test --test cli recorded
//! ```

#[path = "../recorded/digest.rs"]
mod digest;

use abc_tests::{Folder, Ran, abcc_command, root};
use digest::digest;
use std::path::Path;
use std::process::Command;

const ARROW: &str = " => ";

fn ending(ran: &Ran) -> String {
    if ran.status == Some(3) {
        let culprit = ran.stderr.lines().find_map(|line| line.trim().strip_prefix("= in component "));
        return format!("fails in {}", culprit.expect(&ran.stderr).split(", with seed").next().unwrap());
    }
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let run = ran.lines().pop().unwrap();
    format!("{} steps, {} deliveries", run["steps"], run["deliveries"])
}

/// A run with a trace takes other code than one without, so both are made.
fn result(binary: &Path, flags: &str) -> String {
    let run = |more: &[&str]| Ran::of(Command::new(binary).args(flags.split(' ')).arg("--format=json").args(more));
    let (plain, traced) = (run(&[]), run(&["--trace-format=json"]));
    format!("{}; {} {}", ending(&plain), digest(&plain.stdout), digest(&traced.stdout))
}

fn check(name: &str) {
    let (release, folder) = (std::env::var_os("ABCC_RELEASE"), Folder::empty());
    let (mut abcc, binary) = (release.as_ref().map_or_else(abcc_command, Command::new), folder.path(name));
    Ran::of(abcc.current_dir(root()).args(["build", &format!("tests/recorded/{name}.abc"), "-o"]).arg(&binary)).ok();

    let path = root().join(format!("tests/recorded/{name}.runs"));
    let recorded = std::fs::read_to_string(&path).unwrap();
    let cases = recorded.lines().map(|line| line.split_once(ARROW).unwrap_or((line, "nothing")));
    let runs: Vec<_> = cases.map(|(flags, expected)| (flags, expected, result(&binary, flags))).collect();
    assert!(!runs.is_empty());
    if release.is_some() {
        let lines: Vec<_> = runs.iter().map(|(flags, _, found)| format!("{flags}{ARROW}{found}\n")).collect();
        return std::fs::write(path, lines.concat()).unwrap();
    }
    let changed: Vec<_> = runs
        .iter()
        .filter(|(_, expected, found)| expected != found)
        .map(|(flags, expected, found)| format!("{flags}\n    recorded {expected}\n    now      {found}\n"))
        .collect();
    assert!(
        changed.is_empty(),
        "{} of {} runs of {name}.abc changed:\n{}",
        changed.len(),
        runs.len(),
        changed.concat()
    );
}

#[test]
fn each_index_finds_receivers_in_the_recorded_order() {
    check("indexes");
}

#[test]
fn each_sort_of_receiver_acts_in_the_recorded_order() {
    check("receivers");
}

#[test]
fn scopes_and_copies_receive_in_the_recorded_order() {
    check("scopes");
}

#[test]
fn many_kinds_hear_many_outputs_in_the_recorded_order() {
    check("dense");
}

#[test]
fn expressions_draw_and_fail_in_the_recorded_order() {
    check("evaluation");
}
