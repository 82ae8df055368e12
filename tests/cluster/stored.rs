//! Logs that a release wrote must open in every later one. A sample is never edited; a new version gets another.

use crate::nodes::{Process, Program, results};
use crate::server::Server;
use abc_tests::root;
use serde_json::Value;
use std::sync::LazyLock;

static PARCELS: LazyLock<Program> = LazyLock::new(|| Program::built("tests/programs/parcels.abc", None));

fn read(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/programs").join(name)).unwrap()
}

/// Starts three nodes on each beginning of a sample, and on the whole.
fn resume(sample: &str, flags: &str, check: impl Fn(Vec<Process>)) {
    let bytes = |line: &str| line.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let (entries, server): (Vec<Vec<u8>>, _) = (read(sample).lines().map(bytes).collect(), Server::start());
    assert!(entries.len() > 5);
    for length in 1..=entries.len() {
        server.streams().replace("sample", &entries[..length]);
        check(PARCELS.nodes(&server.url(), "sample", 3, flags));
    }
}

#[test]
fn a_log_of_version_1_gives_its_result() {
    let printed: Vec<Value> =
        read("parcels.result.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    resume("parcels.log-1.hex", "", |nodes| assert_eq!(results(nodes), printed));
}

#[test]
fn and_its_error() {
    resume("parcels.broken.log-1.hex", "--system Broken", |nodes| {
        nodes.into_iter().for_each(|node| _ = node.finish().exits(3).says(&["division by zero"]));
    });
}
