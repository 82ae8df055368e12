//! Runs in which nothing goes wrong.

use crate::nodes::{CHATTER, COLOURING, MISHAPS, assert_one_conversation, components, results, signal, total};
use crate::server::Server;
use abc_rt::cluster::{Entry, Event};
use abc_tests::{Folder, abcc};
use serde_json::Value;

#[test]
fn the_nodes_print_between_them_what_one_machine_does() {
    let (server, flags) = (Server::start(), "--system Generated --set n=20000");
    let alone = [COLOURING.start(&format!("{flags} --format json")).finish().ok().lines().remove(0)];
    for count in [1, 3, 7] {
        let nodes = results(COLOURING.nodes(&server.url(), &format!("run{count}"), count, flags));
        assert!(components(&nodes) == components(&alone));
        assert_eq!(total(&nodes, "deliveries"), total(&alone, "deliveries"));
        for (number, node) in (1..).zip(&nodes) {
            assert!(node["components"].as_array().unwrap().len().abs_diff(20000 / count as usize) <= 1);
            assert_eq!([&node["node"], &node["nodes"], &node["run_steps"]], [number, count, 20000]);
        }
    }
    // The steps went in batches.
    assert!(server.streams().length("run3").unwrap() < 2000);
}

#[test]
fn steps_are_stored_only_after_every_earlier_entry_was_seen() {
    let server = Server::start();
    results(CHATTER.nodes(&server.url(), "run", 3, "--set rounds=20"));
    let mut batches = server.streams().messages("run");
    batches.retain(|stored| matches!(Entry::decode(&stored.payload, "run").unwrap().event, Event::Steps { .. }));
    assert!(batches.len() >= 40);
    for batch in batches {
        assert_eq!(
            batch.headers.get("Nats-Expected-Last-Sequence").unwrap().as_str(),
            (batch.sequence - 1).to_string()
        );
    }
}

#[test]
fn records_are_shared_out_however_each_node_saved_them() {
    let (server, folder) = (Server::start(), Folder::empty());
    let rows = (0..7).map(|id| (id, [(id + 1) % 7, (id + 6) % 7]));
    let lines = |line: fn((i32, [i32; 2])) -> String| rows.clone().map(line).collect::<String>();
    folder.write("1", lines(|(id, nbr)| format!("{{\"id\":{id},\"nbr\":{nbr:?}}}\n")));
    folder.write("2", format!("\u{feff}nbr;id;note\r\n{}", lines(|(id, nbr)| format!("{nbr:?};{id};\r\n"))));
    let data = |file: &str| format!("--data Vertex={}", folder.path(file).display());
    let alone = COLOURING.start(&format!("{} --format json", data("1"))).finish().ok().lines();
    let [first, second] =
        ["1", "2"].map(|node| COLOURING.node(&server.url(), "run", &format!("{node}/2"), &data(node)));
    let (first, second) = (first.finish().ok(), second.finish().ok());
    assert_eq!([components(&first.lines()).len(), second.stderr.matches("`note`").count()], [4, 2]);
    assert_eq!(components(&[first.lines(), second.lines()].concat()), components(&alone));
}

#[test]
fn a_graph_is_shared_out_with_or_without_records() {
    let (server, folder) = (Server::start(), Folder::empty());
    folder.write("edges", (0..7).map(|id| format!("{id} {}\n", (id + 1) % 7)).collect::<String>());
    folder.write("ids", "id\n7\n6\n5\n4\n3\n2\n1\n0\n");
    let edges = format!("--edges Vertex.nbr={}", folder.path("edges").display());
    let filled = format!("{edges} --data Vertex={}", folder.path("ids").display());
    for (run, flags, count) in [("made", edges, 7), ("filled", filled, 8)] {
        let alone = components(&COLOURING.start(&format!("{flags} --format json")).finish().ok().lines());
        let lines: Vec<_> = COLOURING
            .nodes(&server.url(), run, 2, &flags)
            .into_iter()
            .flat_map(|node| node.finish().ok().lines())
            .collect();
        assert_eq!((alone.len(), components(&lines)), (count, alone));
    }
}

#[test]
fn the_nodes_agree_on_the_columns_of_csv() {
    let server = Server::start();
    let nodes = MISHAPS.nodes(&server.url(), "run", 3, "--system Large --format csv");
    let headers: Vec<_> =
        nodes.into_iter().map(|node| node.finish().ok().stdout.lines().next().unwrap().to_owned()).collect();
    assert!(headers[0].contains("length") && headers.iter().all(|header| *header == headers[0]));
}

#[test]
fn nodes_start_in_any_order_and_say_whom_they_wait_for() {
    let server = Server::start();
    let node = |seat, seed| CHATTER.node(&server.url(), "run", seat, &format!("--seed {seed}"));
    let third = node("3/3", 1);
    third.wait_until_it_says("run `run` is waiting for nodes 1, 2 of 3, which have not joined");
    let first = node("1/3", 2);
    third.wait_until_it_says("waiting for node 2 of 3, which has not joined");
    drop(first);
    let second = node("2/3", 3);
    second.wait_until_it_says("waiting for node 1 of 3, which does not answer");
    assert_one_conversation(&results(vec![node("1/3", 2), second, third]), 150);
}

#[test]
fn a_run_that_has_ended_gives_its_result_until_it_is_removed() {
    let server = Server::start();
    let (url, streams) = (server.url(), server.streams());
    let remove = || CHATTER.start(&format!("--nats {url} --run-name run --remove-run")).finish();
    let first = CHATTER.node(&url, "run", "1/2", "");
    streams.wait_for("run", 1);
    remove().exits(2).says(&["a node of run `run` is still running"]);
    let printed = results(vec![first, CHATTER.node(&url, "run", "2/2", "")]);
    let length = streams.length("run");
    assert_eq!(CHATTER.node(&url, "run", "2/2", "").finish().ok().says(&["had already ended"]).lines(), printed[1..]);
    assert_eq!(streams.length("run"), length);
    remove().ok().says(&["Removed run `run`"]);
    remove().ok().says(&["has no run `run`"]);
    assert_eq!(streams.length("run"), None);
}

#[test]
fn a_busy_node_starves_no_other() {
    let server = Server::start();
    let nodes = MISHAPS.nodes(&server.url(), "run", 3, "--system Busy");
    let is_greeting = |entry: &Vec<u8>| entry.windows(3).any(|bytes| bytes == b"\x81\x61b");
    let entries = crate::eventually("the other's steps", || {
        Some(server.streams().length("run")?)
            .and_then(|_| Some(server.streams().entries("run")).filter(|entries| entries.iter().any(is_greeting)))
    });
    // A node reads the log before it takes its turn, so the receiver has the message once it has read that far.
    server.streams().wait_for("run", entries.len() as u64 + 50);
    nodes.iter().for_each(|node| signal(&node.child, "INT"));
    let printed = results(nodes);
    assert!(printed.iter().all(|node| node["stop"] == "interrupted"));
    assert_eq!(printed[1]["steps"], 2);
}

#[test]
fn a_quick_node_does_not_run_far_ahead_of_a_slow_or_a_missing_one() {
    const LONGEST_LEAD: u64 = 1 << 15;
    let server = Server::start();
    let printed = results(MISHAPS.nodes(&server.url(), "slow", 2, "--system Lagging --set size=100000"));
    assert!(total(&printed, "steps") < 3 * LONGEST_LEAD, "{}", printed[0]);

    let mut nodes = MISHAPS.nodes(&server.url(), "missing", 3, "--system Busy");
    server.streams().wait_for("missing", 20);
    nodes.pop();
    nodes[0].wait_until_it_says("waiting for node 3 of 3");
}

#[test]
fn the_step_limit_counts_the_steps_of_all_nodes() {
    let server = Server::start();
    for (system, limit, stop) in
        [("Endless", 0, "step-limit"), ("Endless", 101, "step-limit"), ("Large", 2, "quiescent")]
    {
        let flags = format!("--system {system} --max-steps {limit}");
        let printed = results(MISHAPS.nodes(&server.url(), &format!("run{limit}"), 3, &flags));
        assert!(total(&printed, "steps") == limit && printed.iter().all(|node| node["stop"] == stop));
    }
}

#[test]
fn fresh_names_and_the_labels_of_copies_differ_between_nodes() {
    let source = "component Holder { key: name } : (tt)(_go) . (key)@tt . (ff)(_a, _b);
        system Main = for _i in 0..3 { !new k in Holder { key = k } || new k in Holder { key = k } } || {} : (1)@tt;";
    let (server, folder) = (Server::start(), Folder::with_model(source));
    let node = |seat| {
        let flags = format!("--nats {} --run-name run --node {seat} --format json --max-steps 6", server.url());
        folder.run(&flags).ok().lines().remove(0)
    };
    let printed = std::thread::scope(|scope| {
        ["1/3", "2/3", "3/3"].map(|seat| scope.spawn(move || node(seat))).map(|node| node.join().unwrap())
    });
    let holders: Vec<Value> = components(&printed).into_iter().filter(|each| each["kind"] == "Holder").collect();
    for pointer in ["/label", "/attributes/key"] {
        let distinct: std::collections::HashSet<_> =
            holders.iter().map(|each| each.pointer(pointer).unwrap()).collect();
        assert!(holders.len() > 12 && distinct.len() == holders.len(), "{holders:?}");
    }
}

#[test]
fn only_a_binary_for_clusters_has_their_code() {
    let emitted = |flags: &[&str]| abcc(&[&["emit", "tests/programs/chatter.abc"], flags].concat()).ok().stdout;
    assert!(!emitted(&[]).contains("export") && emitted(&["--cluster"]).contains("export"));
}
