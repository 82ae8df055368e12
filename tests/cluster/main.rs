//! Tests of clusters. Each starts a `nats-server` of its own, on a free loopback port.

#![cfg(unix)]

mod docs;
mod failures;
mod host;
mod legality;
mod nodes;
mod populations;
mod proxy;
#[allow(dead_code, reason = "nodes refuse most of the forms that it can add")]
#[path = "../semantics/random/mod.rs"]
mod random;
mod recovery;
mod refusals;
mod running;
mod security;
mod server;
mod stored;

use std::time::{Duration, Instant};

/// Polls for something that is sure to come. The limit only turns a hang into a failure.
#[track_caller]
fn eventually<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}
