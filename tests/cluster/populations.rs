//! Births and exits on nodes, and the forms that need one machine.

use crate::nodes::{Program, components, results};
use crate::server::Server;
use abc_tests::Folder;
use std::collections::BTreeSet;

#[test]
fn nodes_spawn_and_exit_and_refuse_what_needs_one_machine() {
    let (server, folder) = (Server::start(), Folder::empty());
    let (url, colony) = (server.url(), Program::built("tests/programs/colony.abc", None));
    for count in [1, 3] {
        let run = format!("run{count}");
        let printed = results(colony.nodes(&url, &run, count, "--until 0"));
        let cells = components(&printed);
        let mut ids = Vec::from_iter(cells.iter().map(|cell| cell["attributes"]["id"].as_i64().unwrap()));
        ids.sort();
        assert_eq!(ids, Vec::from_iter((0..16).filter(|id| id % 3 != 0).chain([99])));
        assert_eq!(BTreeSet::from_iter(cells.iter().map(|cell| cell["label"].as_str())).len(), cells.len());
        assert!(printed.iter().all(|node| node["stop"] == "quiescent" && node.get("measures").is_none()));
        assert_eq!(results(colony.nodes(&url, &run, count, "")), printed, "recovered from the log");
    }

    folder.write("census.csv", "total\n0\n");
    for (flags, reason, place) in [
        ("--system Senses", "a query needs the whole population", "10:47"),
        (&format!("--data Census={}", folder.path("census.csv").display()), "a query needs", "10:47"),
        ("--system Picks", "`@one` needs the whole population", "14:29"),
        ("--system Hears", "`heard` needs the whole population", "15:62"),
        ("--system Waits", "`after` and `rate` need one time", "11:30"),
        ("--system Races", "`after` and `rate` need one time", "17:34"),
        ("--system Founds", "put `()@ff .` before it", "18:22"),
        ("--system Draws", "each node would make this draw", "19:25"),
        ("--system Reads", "each node would make this draw", "23:14"),
    ] {
        let refusal = colony.node(&url, "refused", "1/2", flags).finish().exits(2);
        refusal.says(&["cannot run on a cluster", reason, &format!("colony.abc:{place}")]);
    }
    assert_eq!(server.streams().length("refused"), None);
}
