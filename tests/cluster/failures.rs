//! A run-time error on one node stops them all.

use crate::nodes::{MISHAPS, components, results, signal};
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
fn the_earliest_error_is_the_one_that_counts() {
    let server = Server::start();
    let node = |run, seat| MISHAPS.node(&server.url(), run, seat, "--system InBoth");
    for run in ["a", "b", "c", "d", "e"] {
        for node in ["1/3", "2/3", "3/3"].map(|seat| node(run, seat)) {
            node.finish().exits(3).says(&["10 / n", "at step 1"]);
        }
    }
    // A node that cannot be asked holds up no other, and has its say later.
    let frozen = node("run", "2/2");
    frozen.wait_until_it_says("waiting for node 1");
    signal(&frozen.child, "STOP");
    node("run", "1/2").finish().exits(3).says(&["at step 2", "an earlier step may have failed on node 2 of 2"]);
    signal(&frozen.child, "CONT");
    frozen.finish().exits(3).says(&["at step 1"]);
    node("run", "1/2").finish().exits(3).says(&["on node 2: ", "at step 1"]);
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
    let phrases = ["too large: it takes 2,000,0", "`max_payload`", "(text(size))@tt", "in component Anon"];
    all_stop(&Server::start(), "--system Large --set size=2000000", 1, &phrases);
}

#[test]
fn a_message_that_fits_alone_is_not_refused_for_its_batch() {
    let server = Server::with("max_payload: 50000");
    let printed = results(MISHAPS.nodes(&server.url(), "run", 3, "--system Large --set size=49800"));
    assert_eq!(components(&printed)[2]["attributes"]["length"], 89_800);
}
