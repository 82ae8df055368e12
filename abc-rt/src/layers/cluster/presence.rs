//! Telling whether a node's process is alive. This only makes for better messages: it is the log that
//! keeps two processes from acting as one node.

use super::connection::Connection;
use super::{Cluster, trouble};
use crate::Error;
use crate::text::shorten;
use async_nats::Request;
use futures_util::StreamExt;
use futures_util::stream::select;
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::sync::oneshot;

/// Where the machine has died, the server may think for minutes that the process still listens.
const ANSWER: Duration = Duration::from_secs(2);

fn subject(run: &str, node: Option<u32>) -> String {
    node.map_or_else(|| format!("abc.{run}.node.any"), |node| format!("abc.{run}.node.{}", node + 1))
}

async fn asks(connection: &Connection, subject: String) -> bool {
    connection.client.send_request(subject, Request::new().timeout(Some(ANSWER))).await.is_ok()
}

pub fn any_answers(connection: &Connection, run: &str) -> bool {
    connection.wait(asks(connection, subject(run, None)))
}

/// Those of `nodes` that do not answer.
pub fn silent(connection: &Connection, run: &str, nodes: &[u32]) -> Vec<u32> {
    let questions = nodes.iter().map(|&node| asks(connection, subject(run, Some(node))));
    let answers = connection.wait(futures_util::future::join_all(questions));
    nodes.iter().copied().zip(answers).filter(|(_, answered)| !answered).map(|(node, _)| node).collect()
}

/// As in "node 2 of 3, which has not joined".
pub fn describe(missing: &[u32], nodes: u32, not_joined: &[u32]) -> Option<String> {
    let (noun, why) = match (missing.len(), missing.iter().all(|node| not_joined.contains(node))) {
        (0, _) => return None,
        (1, true) => ("node", "has not joined"),
        (_, true) => ("nodes", "have not joined"),
        (1, false) => ("node", "does not answer"),
        (_, false) => ("nodes", "do not answer"),
    };
    let numbers = shorten(&missing.iter().map(|node| (node + 1).to_string()).collect::<Vec<_>>().join(", "), 80);
    Some(format!("{noun} {numbers} of {nodes}, which {why}"))
}

/// Answers for a node until it is dropped. It has a thread and a connection of its own, so that a busy
/// node answers too.
pub struct Presence {
    stop: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Presence {
    pub fn claim(cluster: &Cluster, node: u32) -> Result<Self, Error> {
        let (connection, run) = (Connection::open(cluster)?, &cluster.run);
        if silent(&connection, run, &[node]).is_empty() {
            return Err(trouble(format!("another process is already running as node {} of run `{run}`", node + 1)));
        }
        let (stop, stopped) = oneshot::channel();
        let subjects = [Some(node), None].map(|node| subject(run, node));
        let thread = std::thread::Builder::new().spawn(move || {
            connection.wait(async {
                let (client, [own, any]) = (&connection.client, subjects);
                let (Ok(own), Ok(any)) = (client.subscribe(own).await, client.subscribe(any).await) else { return };
                let mut questions = select(own, any).take_until(stopped);
                while let Some(question) = questions.next().await {
                    let Some(reply) = question.reply else { continue };
                    _ = client.publish(reply, "".into()).await;
                }
            });
        });
        let thread = thread.map_err(|error| trouble(format!("cannot start a thread: {error}")))?;
        Ok(Self { stop: Some(stop), thread: Some(thread) })
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.stop = None;
        self.thread.take().map(JoinHandle::join);
    }
}
