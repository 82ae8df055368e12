//! Whatever breaks and whenever, nothing is lost or delivered twice.
//!
//! `ABC_RECOVERY_RUNS=50` makes each test that many runs.

use crate::nodes::{CHATTER, Process, assert_one_conversation, results, signal};
use crate::proxy::{ACKNOWLEDGEMENT, Proxy};
use crate::server::Server;
use fastrand::Rng;
use std::time::Duration;

const ROUNDS: u64 = 400;
const MISHAPS_IN_A_RUN: usize = 8;

struct Scene {
    server: Server,
    proxy: Proxy,
    run: String,
    nodes: Vec<Process>,
    rng: Rng,
}

impl Scene {
    fn start(&self, node: usize) -> Process {
        CHATTER.node(&self.proxy.url(), &self.run, &format!("{}/3", node + 1), &format!("--set rounds={ROUNDS}"))
    }

    fn pause(&mut self, most_microseconds: u64) {
        std::thread::sleep(Duration::from_micros(self.rng.u64(..most_microseconds)));
    }

    /// Kills the node at once, and starts it again.
    fn restart(&mut self, node: usize) {
        self.nodes[node].child.kill().unwrap();
        self.nodes[node].child.wait().unwrap();
        self.nodes[node] = self.start(node);
    }
}

/// Lets `mishap` strike when the log has grown to some random lengths. Each round has at least two entries.
fn survives(mishap: impl Fn(&mut Scene)) -> Proxy {
    let server = Server::start();
    let mut scene =
        Scene { proxy: Proxy::to(server.port), server, run: String::new(), nodes: Vec::new(), rng: Rng::new() };
    for seed in 0..std::env::var("ABC_RECOVERY_RUNS").map_or(3, |runs| runs.parse().unwrap()) {
        (scene.run, scene.rng) = (format!("run{seed}"), Rng::with_seed(seed));
        scene.nodes = (0..3).map(|node| scene.start(node)).collect();
        let mut moments: Vec<u64> = (0..MISHAPS_IN_A_RUN).map(|_| scene.rng.u64(3..2 * ROUNDS)).collect();
        moments.sort_unstable();
        for moment in moments {
            scene.server.streams().wait_for(&scene.run, moment);
            scene.pause(1000);
            mishap(&mut scene);
        }
        assert_one_conversation(&results(std::mem::take(&mut scene.nodes)), ROUNDS);
    }
    scene.proxy
}

#[test]
fn a_node_is_killed() {
    survives(|scene| {
        let node = scene.rng.usize(..3);
        scene.restart(node);
        // Sometimes again, while it connects or catches up.
        if scene.rng.bool() {
            scene.pause(15_000);
            scene.restart(node);
        }
    });
}

#[test]
fn all_nodes_are_killed() {
    survives(|scene| (0..3).for_each(|node| scene.restart(node)));
}

#[test]
fn the_server_is_restarted() {
    survives(|scene| {
        scene.server.stop(if scene.rng.bool() { "KILL" } else { "TERM" });
        scene.pause(200_000);
        scene.server.resume();
    });
}

#[test]
fn the_server_and_a_node_are_killed_together() {
    survives(|scene| {
        scene.server.stop("KILL");
        let node = scene.rng.usize(..3);
        scene.restart(node);
        scene.server.resume();
    });
}

#[test]
fn connections_are_dropped() {
    survives(|scene| scene.proxy.drop_connections(|| scene.rng.u8(..3) > 0));
}

#[test]
fn acknowledgements_are_lost() {
    assert!(survives(|scene| scene.proxy.lose(ACKNOWLEDGEMENT)).messages_lost() >= 3);
}

#[test]
fn a_connection_drops_while_the_server_is_asked_something_or_dies_in_silence() {
    let server = Server::start();
    let proxy = Proxy::to(server.port);
    let first = CHATTER.node(&proxy.url(), "run", "1/2", "");
    first.wait_until_it_says("waiting for node 2");
    for (lost, answer) in (1..).zip(["stream_info_response", "consumer_create_response"]) {
        proxy.lose(answer);
        // Only a new connection needs a new consumer.
        proxy.drop_connections(|| lost == 2);
        crate::eventually("a question", || (proxy.messages_lost() == lost).then_some(()));
    }
    let second = CHATTER.node(&proxy.url(), "run", "2/2", "");
    server.streams().wait_for("run", 30);
    proxy.fall_silent();
    assert_one_conversation(&results(vec![first, second]), 150);
}

#[test]
fn a_frozen_node_that_was_replaced_stops_when_it_thaws() {
    let server = Server::start();
    let mut nodes = CHATTER.nodes(&server.url(), "run", 3, "--set rounds=2000");
    server.streams().wait_for("run", 50);
    signal(&nodes[1].child, "STOP");
    let frozen = std::mem::replace(&mut nodes[1], CHATTER.node(&server.url(), "run", "2/3", "--set rounds=2000"));
    assert_one_conversation(&results(nodes), 2000);
    signal(&frozen.child, "CONT");
    frozen.finish().exits(2).says(&["another process has taken over as node 2 of run `run`"]);
}

#[test]
fn a_node_gives_up_on_a_lost_server_and_the_run_goes_on_later() {
    let mut server = Server::start();
    let nodes = CHATTER.nodes(&server.url(), "run", 2, "--set rounds=2000 --nats-patience 1");
    server.streams().wait_for("run", 50);
    server.stop("TERM");
    for node in nodes {
        node.finish().exits(2).says(&["lost the NATS server", "cannot reach the NATS server", "start this node again"]);
    }
    server.resume();
    assert_one_conversation(&results(CHATTER.nodes(&server.url(), "run", 2, "--set rounds=2000")), 2000);
}

/// As after a power cut, when the server had not yet written its last entries to disk.
#[test]
fn a_run_goes_on_from_any_start_of_its_log() {
    let server = Server::start();
    let (streams, run) = (server.streams(), || results(CHATTER.nodes(&server.url(), "run", 3, "--set rounds=3")));
    run();
    let entries = streams.entries("run");
    for length in 0..entries.len() {
        streams.replace("run", &entries[..length]);
        assert_one_conversation(&run(), 3);
    }
}
