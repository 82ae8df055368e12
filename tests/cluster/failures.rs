//! A run-time error on one node stops them all.

use crate::nodes::{MISHAPS, components, results};
use crate::server::Server;

#[track_caller]
fn all_stop(server: &Server, flags: &str, culprit: usize, phrases: &[&str]) {
    // The second time, the nodes find the error in the log.
    for _ in 0..2 {
        for (number, node) in (1..).zip(MISHAPS.nodes(&server.url(), "run", 3, flags)) {
            let ran = node.finish().exits(3).says(phrases);
            assert!(
                ran.stdout.is_empty() && (number == culprit || ran.stderr.contains(&format!("on node {culprit}: ")))
            );
        }
    }
}

#[test]
fn in_a_sender() {
    all_stop(&Server::start(), "--system InSender", 1, &["division by zero", "(1 / zero)@tt", "at step 2"]);
}

#[test]
fn in_a_receiver() {
    all_stop(&Server::start(), "--system InReceiver", 2, &["10 / n", "in component Divider[0], at step 3"]);
}

#[test]
fn while_a_share_is_built() {
    all_stop(&Server::start(), "--system InBuilding", 3, &["6 / (2 - i)", "before step 1"]);
}

#[test]
fn in_an_extern_function() {
    all_stop(&Server::start(), "--system Panics", 1, &["exploded with 10"]);
}

#[test]
fn a_value_of_an_extern_type_stays_on_its_node() {
    all_stop(
        &Server::start(),
        "--system Opaque",
        1,
        &["`extern type`, which cannot leave its node", "(handle(), 1)@tt"],
    );
}

#[test]
fn a_message_is_too_large_for_the_server() {
    let phrases = ["too large: it takes 2,000,0", "`max_payload`", "(text(size))@tt"];
    all_stop(&Server::start(), "--system Large --set size=2000000", 1, &phrases);
}

#[test]
fn a_message_that_fits_alone_is_not_refused_for_its_batch() {
    let server = Server::with("max_payload: 50000");
    let printed = results(MISHAPS.nodes(&server.url(), "run", 3, "--system Large --set size=49800"));
    assert_eq!(components(&printed)[2]["attributes"]["length"], 89_800);
}
