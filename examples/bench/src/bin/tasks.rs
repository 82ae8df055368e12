//! A tokio task for each component, with a channel to each. One thread is tokio's fastest setting
//! for messages this small.

use abc_bench::{Flags, add, first_free, insert, neighbours};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::JoinHandle;

/// What a task did: its steps, its deliveries and its result.
type Done = (u64, u64, i64);

fn main() -> std::io::Result<()> {
    let flags = Flags::read();
    tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
        let (mut steps, tasks) = match flags.program() {
            "ring" => ring(&flags),
            "pubsub" => pubsub(&flags),
            "colouring" => colouring(&flags),
            other => panic!("there is no tokio baseline for `{other}`"),
        };
        let (mut deliveries, mut results) = (0, Vec::new());
        for task in tasks {
            let done = task.await?;
            (steps, deliveries) = (steps + done.0, deliveries + done.1);
            results.push(done.2);
        }
        flags.report(steps, deliveries, results.into_iter());
        Ok(())
    })
}

fn channels(n: i64) -> (Vec<UnboundedSender<i64>>, Vec<UnboundedReceiver<i64>>) {
    (0..n).map(|_| unbounded_channel()).unzip()
}

/// When the token runs out its holder ends, which closes the next channel, and so on round.
fn ring(flags: &Flags) -> (u64, Vec<JoinHandle<Done>>) {
    let (mut senders, receivers) = channels(flags.param("n", 1000));
    _ = senders[0].send(flags.param("messages", 1_000_000) - 1);
    senders.rotate_left(1);
    let node = |(next, mut inbox): (UnboundedSender<i64>, UnboundedReceiver<i64>)| async move {
        let (mut sent, mut seen) = (0, 0);
        while let Some(left) = inbox.recv().await {
            seen = add(seen, 1);
            if left == 0 || next.send(left - 1).is_err() {
                break;
            }
            sent += 1;
        }
        (sent, seen as u64, seen)
    };
    (1, senders.into_iter().zip(receivers).map(node).map(tokio::spawn).collect())
}

fn pubsub(flags: &Flags) -> (u64, Vec<JoinHandle<Done>>) {
    let (n, messages) = (flags.param("n", 1000), flags.param("messages", 100_000));
    let (senders, receivers) = channels(n);
    let mut topics: rustc_hash::FxHashMap<i64, Vec<_>> = rustc_hash::FxHashMap::default();
    senders.into_iter().zip(0..).for_each(|(sender, i)| topics.entry(i % (n / 10)).or_default().push(sender));
    let subscriber = |mut inbox: UnboundedReceiver<i64>| async move {
        let (mut heard, mut total) = (0, 0);
        while let Some(value) = inbox.recv().await {
            (heard, total) = (heard + 1, add(total, value));
        }
        (0, heard, total)
    };
    let tasks = receivers.into_iter().map(subscriber).map(tokio::spawn).collect();
    for i in 0..messages {
        topics[&(i % (n / 10))].iter().for_each(|subscriber| _ = subscriber.send(i));
    }
    (messages as u64, tasks)
}

fn colouring(flags: &Flags) -> (u64, Vec<JoinHandle<Done>>) {
    let n = flags.param("n", 1000);
    let (senders, receivers) = channels(n);
    let senders: &'static [UnboundedSender<i64>] = senders.leak();
    let vertex = |(id, mut inbox): (i64, UnboundedReceiver<i64>)| async move {
        let (nbr, mut used) = (neighbours(id, n), Vec::new());
        let (lower, higher) = nbr.split_at(nbr.partition_point(|&other| other < id));
        for _ in higher {
            insert(&mut used, inbox.recv().await.expect("the senders outlive the tasks"));
        }
        let colour = first_free(&used);
        lower.iter().for_each(|&other| _ = senders[other as usize].send(colour));
        (1, higher.len() as u64, colour)
    };
    (0, (0..).zip(receivers).map(vertex).map(tokio::spawn).collect())
}
