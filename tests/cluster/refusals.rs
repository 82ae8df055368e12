//! What a node refuses, and how it says so.

use crate::nodes::{CHATTER, COLOURING, MISHAPS, assert_one_conversation, results, signal};
use crate::server::Server;
use abc_rt::cluster::{Entry, Event};
use abc_tests::Folder;
use async_nats::jetstream::stream::{Config, DiscardPolicy};

#[test]
fn a_node_of_another_run_is_refused_and_does_no_harm() {
    let (server, folder) = (Server::start(), Folder::empty());
    let (url, data) = (server.url(), folder.path("more.csv"));
    folder.write("more.csv", "id\n9\n");
    let first = CHATTER.node(&url, "run", "1/2", "");
    server.streams().wait_for("run", 1);
    for (program, seat, flags, difference) in [
        (&COLOURING, "2/2", "", "a different program: checksum"),
        (&CHATTER, "2/3", "", "a different node count: 2 there, and 3 here"),
        (&CHATTER, "2/2", "--set rounds=5", "a different parameter `rounds`: 150 there, and 5 here"),
        (&CHATTER, "2/2", "--system Office", "a different system: Main there, and Office here"),
        (&CHATTER, "2/2", "--max-steps 5", "a different step limit: none there, and 5 here"),
        (
            &CHATTER,
            "1/2",
            &format!("--data Talker={}", data.display()),
            "different data: none there, and 1 record of Talker",
        ),
    ] {
        program.node(&url, "run", seat, flags).finish().exits(2).says(&["run `run` was started with", difference]);
    }
    CHATTER.node(&url, "run", "1/2", "").finish().exits(2).says(&["another process is already running as node 1"]);
    assert_one_conversation(&results(vec![first, CHATTER.node(&url, "run", "2/2", "--set rounds=150")]), 150);
    let reseeded = CHATTER.node(&url, "run", "2/2", "--seed 4").finish();
    reseeded.exits(2).says(&["node 2 of run `run` was started with a different seed: 0 there, and 4 here"]);
}

#[test]
fn one_changed_value_is_different_data() {
    let (server, folder) = (Server::start(), Folder::empty());
    let node = |text| {
        folder.write("graph.csv", text);
        COLOURING
            .node(&server.url(), "run", "1/1", &format!("--data Vertex={}", folder.path("graph.csv").display()))
            .finish()
    };
    node("id,nbr\n1,[]\n2,[]\n").ok();
    node("id,nbr\n1,[]\n3,[]\n").exits(2).says(&["different data: 2 records of Vertex"]);
    node("id,nbr\n1,[]\nx,[]\n").exits(2).says(&["graph.csv:3"]);
}

#[test]
fn of_two_processes_that_start_together_as_one_node_one_stops() {
    let server = Server::start();
    for run in ["a", "b", "c", "d"] {
        let mut twins = vec![CHATTER.node(&server.url(), run, "1/2", ""), CHATTER.node(&server.url(), run, "1/2", "")];
        let loser = crate::eventually("one to stop", || {
            twins.iter_mut().position(|twin| twin.child.try_wait().unwrap().is_some())
        });
        twins.remove(loser).finish().exits(2).says(&["another process", "as node 1"]);
        twins.push(CHATTER.node(&server.url(), run, "2/2", ""));
        assert_one_conversation(&results(twins), 150);
    }
}

#[test]
fn a_damaged_log_is_refused_at_the_damage() {
    let server = Server::start();
    let (streams, node) = (server.streams(), || CHATTER.node(&server.url(), "run", "1/2", "--set rounds=5").finish());
    results(CHATTER.nodes(&server.url(), "run", 2, "--set rounds=5"));
    let good = streams.entries("run");
    let decoded = |at: usize| Entry::decode(&good[at], "run").unwrap();
    let at = (0..).find(|&at| decoded(at).node == 1 && matches!(decoded(at).event, Event::Steps { .. })).unwrap();
    let changed = |byte: usize, to: u8| [&good[at][..byte], &[to], &good[at][byte + 1..]].concat();
    let mut unsent = decoded(at);
    if let Event::Steps { items, .. } = &mut unsent.event {
        *items = b"\x84\x18\x63\x80\x80\x80";
    }
    for (place, entry, problem) in [
        (0, b"hello".to_vec(), "is foreign: abcc did not write it"),
        (0, good[at].clone(), "is foreign: a run does not start with it"),
        (at, Vec::new(), "is foreign: abcc did not write it"),
        (at, changed(20, 0xff), "is corrupt"),
        (at, good[at][..12].to_vec(), "is corrupt"),
        (at, changed(3, 2), "has format version 2, which needs a later abcc"),
        (at, decoded(at).encode("other"), "is corrupt, or belongs to another run"),
        (at, Entry { node: 7, event: Event::Want }.encode("run"), "is foreign: the run has no such node"),
        (at, unsent.encode("run"), "is corrupt: it has a message that this program cannot send"),
        (good.len(), b"hello".to_vec(), "is foreign: abcc did not write it"),
        (at + 1, good[at].clone(), "is foreign: its steps do not follow those before it"),
    ] {
        streams.replace("run", &[&good[..place], &[entry], &good[place..]].concat());
        node().exits(2).says(&[&format!("entry {} in the log of run `run` {problem}", place + 1)]);
    }
    streams.replace("run", &good);
    streams.delete_entry("run", 4);
    node().exits(2).says(&["is corrupt: it has only"]);
}

#[test]
fn running_nodes_notice_what_is_done_to_their_log() {
    let server = Server::start();
    let streams = server.streams();
    let meddlings: [(&str, &dyn Fn(), _); 2] = [
        ("a", &|| streams.append("a", b"{}"), "is foreign"),
        ("b", &|| streams.delete("b"), "the log of run `b` is no longer on the server"),
    ];
    for (run, meddle, problem) in meddlings {
        let nodes = MISHAPS.nodes(&server.url(), run, 2, "--system Endless");
        streams.wait_for(run, 20);
        meddle();
        nodes.into_iter().for_each(|node| _ = node.finish().exits(2).says(&[problem]));
    }
}

#[test]
fn a_server_that_cannot_hold_the_run() {
    let node = |server: &Server| MISHAPS.node(&server.url(), "run", "1/1", "--system Busy").finish().exits(2);
    let mut server = Server::in_folder(Folder::empty(), "");
    node(&server).says(&["cannot use JetStream", "start the server with `-js`"]);
    server.stop("TERM");
    node(&server).says(&[&format!("cannot reach the NATS server at {}", server.url()), "refused"]);

    let server = Server::start();
    server.streams().create("run", Config { max_messages: 5, discard: DiscardPolicy::New, ..Config::default() });
    node(&server).says(&["refuses to store an entry", "maximum messages exceeded"]);
    server.streams().delete("run");
    server.streams().create("run", Config { max_messages: 5, ..Config::default() });
    node(&server).says(&["could drop entries", "discards the old"]);
}

#[test]
fn wrong_flags() {
    let server = Server::start();
    let (url, folder) = (server.url(), Folder::with_program("chatter"));
    for (flags, problem) in [
        ("--node 1/2", "--run-name"),
        ("--run-name a", "needs `--node I/N`"),
        ("--run-name a --node 2", "such as 1/3"),
        ("--run-name a --node 0/2", "they are numbered from 1 to 2"),
        ("--run-name a --node 3/2", "there is no node 3 of 2"),
        ("--run-name a --node 1/99999", "from 1 to 1024 nodes"),
        ("--run-name a.> --node 1/2", "the run's name must have"),
        ("--run-name a --node 1/2 --check", "a property reads all components"),
        ("--run-name a --node 1/2 --trace-format json", "that is for replays"),
        ("--run-name a --node 1/2 --runs 2", "`--runs` cannot be used with `--nats`"),
    ] {
        CHATTER.start(&format!("--nats {url} {flags}")).finish().exits(2).says(&[problem]);
    }
    CHATTER.start("--node 1/2").finish().exits(2).says(&["--nats"]);
    folder.abcc(&["build", "model.abc"]).ok();
    let alone = crate::nodes::Program { binary: folder.path("model"), variables: Vec::new() };
    alone.node(&url, "a", "1/2", "").finish().exits(2).says(&["built with `abcc build --cluster`"]);
}

#[test]
fn a_stream_that_only_has_the_name_of_a_run_is_left_alone() {
    let server = Server::start();
    server.streams().create("orders", Config { subjects: vec!["orders".into()], ..Config::default() });
    for flag in ["--node 1/1", "--remove-run"] {
        let ran = CHATTER.start(&format!("--nats {} --run-name orders {flag}", server.url())).finish();
        ran.exits(2).says(&["the stream abc_orders is not a run's"]);
    }
    assert_eq!(server.streams().length("orders"), Some(0));
}

#[test]
fn a_node_that_has_read_more_than_the_server_kept() {
    let server = Server::start();
    let streams = server.streams();
    // The second time, the log has grown again, by an entry that is harmless in itself.
    for (run, regrown) in [("a", None), ("b", Some(Entry { node: 0, event: Event::Want }.encode("b")))] {
        let [first, _second] = ["1/3", "2/3"].map(|seat| CHATTER.node(&server.url(), run, seat, ""));
        first.wait_until_it_says("waiting for node 3 of 3");
        signal(&first.child, "STOP");
        let mut entries = streams.entries(run);
        entries.truncate(1);
        entries.extend(std::iter::repeat_n(regrown, 5).flatten());
        streams.replace(run, &entries);
        signal(&first.child, "CONT");
        first.finish().exits(2).says(&["as this node read it, so the server has lost data"]);
    }
}
