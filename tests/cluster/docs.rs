//! The examples on the manual's page about clusters are run.

use crate::server::Server;
use abc_tests::{root, test_page};

mod page {
    include!("page.rs");
}

fn page() -> String {
    std::fs::read_to_string(root().join("docs/cluster.md")).unwrap()
}

#[test]
fn the_commands_do_what_the_page_says() {
    let server = Server::start();
    let (count, wrong) = test_page("docs/cluster.md".as_ref(), &page().replace("nats://127.0.0.1:4222", &server.url()));
    assert!(wrong.is_empty() && count > 4, "{}", wrong.join("\n"));
}

#[test]
fn so_does_the_rust() {
    assert!(page().contains(include_str!("page.rs")));
    let server = &Server::start();
    let rung = std::thread::scope(|scope| {
        [1, 2]
            .map(|number| scope.spawn(move || page::bells_rung(&server.url(), number).unwrap()))
            .map(|node| node.join().unwrap())
    });
    assert_eq!(rung, [1, 2]);
}
