//! `abc!` blocks as nodes.

use crate::nodes::{CHATTER, results};
use crate::server::Server;
use abc_rt::{Cluster, ErrorKind, Stop};
use std::sync::atomic::{AtomicI64, Ordering};

static DRIFT: AtomicI64 = AtomicI64::new(0);

fn drifting() -> i64 {
    DRIFT.fetch_add(1, Ordering::Relaxed)
}

abc_macros::abc! {
    // `tests/programs/chatter.abc`, with other comments and another layout.
    mod chatter {
        param n = 6; param rounds = 150;
        /// Takes one more message into a digest.
        fn fold(digest: int, from: int, value: int) -> int = (digest * 1009 + from * 31 + value) % 1_000_000_007;
        process Talk = <sent < rounds && sent * n <= heard> [value := rand_int(0, 1000)] (id, value)@tt
            with [sent := sent + 1, heard := heard + 1, digest := fold(digest, id, value)] . Talk;
        process Listen = (tt)(from, v) with [heard := heard + 1, digest := fold(digest, from, v)] . Listen;
        process Collect = (tt)(ticket) with [tickets := tickets + {ticket}] . Collect;
        component Talker { id: int, value = 0, sent = 0, heard = 0, digest = 0, tickets: set<name> = {} }
            : Talk | Listen | Collect;
        system Office = !new ticket in {} : (from = 0)(from, _v) . (ticket)@(id = 1);
        system Main = for i in 0..n { Talker { id = i } } || for _i in 0..3 { Office };
    }

    mod faulty {
        extern fn drifting() -> int;
        component Divider { share = 0 } : (tt)(n) with [share := 10 / n];
        system Main = {} : (0)@tt || Divider {};
        system Drifts = {} : (drifting() + 1)@tt || Divider {};
    }
}

#[test]
fn a_block_and_a_binary_share_a_run_and_either_recovers_for_the_other() {
    let server = Server::start();
    let (binary, cluster) = (CHATTER.node(&server.url(), "run", "1/2", ""), Cluster::new(server.url(), "run"));
    let join = |node| chatter::Main::builder().join(&cluster, node, 2).unwrap();
    let mut node = join(2);
    assert_eq!(node.run_until(|system| system.steps() >= 100).unwrap(), Stop::Condition);
    drop(node);
    let mut node = join(2);
    assert_eq!([node.run().unwrap(), node.run().unwrap()], [Stop::Quiescent; 2]);
    let theirs = results(vec![binary]).remove(0);
    let labels: Vec<_> = node.handles::<chatter::Talker>().iter().map(ToString::to_string).collect();
    assert_eq!(labels, ["Talker[3]", "Talker[4]", "Talker[5]"]);
    let digest = &theirs["components"][0]["attributes"]["digest"];
    assert!(node.components::<chatter::Talker>().all(|talker| talker.heard == 900 && talker.digest == *digest));

    let mut first = join(1);
    assert!(first.run().is_ok() && first.steps() == theirs["steps"]);
}

#[test]
fn a_node_can_run_inside_an_async_program() {
    let (server, runtime) = (Server::start(), tokio::runtime::Builder::new_current_thread().build().unwrap());
    let cluster = Cluster::new(server.url(), "run");
    runtime.block_on(async {
        let mut node = chatter::Main::builder().join(&cluster, 1, 1).unwrap();
        assert_eq!((node.run().unwrap(), node.steps()), (Stop::Quiescent, 1350));
        assert!(cluster.remove().unwrap() && !cluster.remove().unwrap());
    });
}

#[test]
fn errors_have_their_kinds_and_notices_can_be_taken() {
    let (server, (sender, notices)) = (Server::start(), std::sync::mpsc::channel());
    let cluster = Cluster::new(server.url(), "run").on_notice(move |notice| _ = sender.send(notice.to_owned()));
    let mut first = faulty::Main::builder().join(&cluster, 1, 2).unwrap();
    first.run_until(|_| notices.try_recv().is_ok_and(|notice| notice.contains("waiting for node 2"))).unwrap();
    assert_eq!(faulty::Main::builder().join(&cluster, 1, 2).unwrap_err().kind(), ErrorKind::Cluster);
    assert_eq!(faulty::Drifts::builder().join(&cluster, 2, 2).unwrap_err().kind(), ErrorKind::Cluster);
    let mut second = faulty::Main::builder().join(&cluster, 2, 2).unwrap();
    let second = std::thread::spawn(move || second.run().unwrap_err());
    for error in [first.run().unwrap_err(), first.run().unwrap_err(), second.join().unwrap()] {
        assert!(error.kind() == ErrorKind::Runtime && error.to_string().contains("division by zero"), "{error}");
    }
    assert!(!format!("{:?}", Cluster::new("nats://ann:hush@host", "run").token("hush")).contains("hush"));
}

#[test]
fn a_node_whose_steps_come_out_differently_does_not_recover_in_silence() {
    let server = Server::start();
    let run = || faulty::Drifts::builder().join(&Cluster::new(server.url(), "run"), 1, 1).unwrap().run();
    assert!(run().is_ok());
    assert!(run().unwrap_err().to_string().contains("an `extern fn` must give the same result each time"));
}
