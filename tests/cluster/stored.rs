//! Logs that a release wrote must open in every later one. A sample is never edited; a new version gets another.

use crate::nodes::{Program, results};
use crate::server::Server;
use abc_tests::root;
use serde_json::Value;

#[test]
fn a_log_of_version_1_gives_its_result_and_goes_on_from_any_entry() {
    let read = |name| std::fs::read_to_string(root().join("tests/programs").join(name)).unwrap();
    let bytes = |line: &str| line.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let entries: Vec<Vec<u8>> = read("parcels.log-1.hex").lines().map(bytes).collect();
    let printed: Vec<Value> =
        read("parcels.result.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (server, program) = (Server::start(), Program::built("tests/programs/parcels.abc", None));
    for length in 1..=entries.len() {
        server.streams().replace("sample", &entries[..length]);
        assert_eq!(results(program.nodes(&server.url(), "sample", 3, "")), printed);
    }
}
