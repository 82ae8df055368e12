//! A run's log: its entries in order, each once, whatever happens to the connection.
//!
//! An append may be lost, and no acknowledgement is relied on. A node knows that an entry is in the log
//! when it reads it there, and appends it again whenever [`Arrival::Resumed`] says so.

use super::connection::{ANSWER, Connection, RETRY};
use super::{Cluster, entry, stream, trouble};
use crate::Error;
use async_nats::jetstream::consumer::{AckPolicy, DeliverPolicy, pull};
use async_nats::jetstream::response::Response;
use async_nats::jetstream::stream::Stream;
use async_nats::jetstream::{self, ErrorCode};
use async_nats::{HeaderMap, Message, Subject, Subscriber, header};
use bytes::Bytes;
use futures_util::StreamExt;
use std::time::{Duration, Instant};

/// How many entries may be on their way to a node, which bounds its memory while it catches up.
const WINDOW: u32 = 32;
/// After this long without an entry, the server is asked how things stand.
const SILENCE: Duration = Duration::from_secs(1);
/// A server that is shutting down may refuse an entry, and one that is loading an account may not find its stream.
const TRIES: u32 = 3;

pub enum Arrival {
    Entry(Bytes),
    /// What was appended and has not been read may have been lost.
    Resumed,
    Nothing,
}

/// A consumer, and the inbox for its entries and for acknowledgements.
struct Feed {
    messages: Subscriber,
    inbox: Subject,
    name: String,
    /// How many entries have been asked for and have not come.
    asked: u32,
}

pub struct Log {
    pub connection: Connection,
    cluster: Cluster,
    stream: Stream,
    subject: Subject,
    feed: Option<Feed>,
    /// The sequence number of the last entry that was read.
    pub read: u64,
    /// The start of that entry, which has its checksum. A new feed begins with it, to show that the log is the same.
    last: Vec<u8>,
    next_check: Instant,
    /// At the last check the log had more, and none of it has come since.
    stuck: bool,
    lost_since: Option<Instant>,
    refusals: u32,
    absences: u32,
}

impl Log {
    /// Makes the stream if there is none. Also gives its first entry, if it has one.
    pub fn open(cluster: &Cluster) -> Result<(Self, Option<Bytes>), Error> {
        let connection = Connection::open(cluster)?;
        let (stream, first) = stream::open(&connection, &cluster.run)?;
        let log = Self {
            connection,
            cluster: cluster.clone(),
            stream,
            subject: stream::subject(&cluster.run).into(),
            feed: None,
            read: 0,
            last: Vec::new(),
            next_check: Instant::now(),
            stuck: false,
            lost_since: None,
            refusals: 0,
            absences: 0,
        };
        log.check_whole()?;
        Ok((log, first))
    }

    /// How many entries the log had when the server was last asked.
    pub fn known_length(&self) -> u64 {
        self.stream.cached_info().state.last_sequence
    }

    /// How many bytes of steps or text fit in an entry.
    pub fn room(&self) -> usize {
        let of_stream = usize::try_from(self.stream.cached_info().config.max_message_size).ok().filter(|&max| max > 0);
        self.connection.client.max_payload().min(of_stream.unwrap_or(usize::MAX)).saturating_sub(entry::OVERHEAD)
    }

    pub fn is_lost(&self) -> bool {
        self.lost_since.is_some()
    }

    /// With `next`, the server takes the entry only right after the last that was read.
    pub fn append(&mut self, entry: Vec<u8>, next: bool) -> Result<(), Error> {
        let Some(feed) = &self.feed else { return Ok(()) };
        if entry.len() > self.room() + entry::OVERHEAD / 2 {
            let cause = format!("an entry of {} bytes is too large for its `max_payload`", entry.len());
            return Err(self.connection.unusable(&cause));
        }
        let mut headers = HeaderMap::new();
        if next {
            headers.insert(header::NATS_EXPECTED_LAST_SEQUENCE, self.read.to_string());
        }
        let (client, subject) = (&self.connection.client, self.subject.clone());
        let publish = client.publish_with_reply_and_headers(subject, feed.inbox.clone(), headers, entry.into());
        _ = self.connection.within(ANSWER, publish);
        Ok(())
    }

    /// Waits at most `limit`, or a few seconds if the server must be asked and does not answer.
    pub fn next(&mut self, limit: Duration) -> Result<Arrival, Error> {
        if self.connection.has_reconnected() {
            (self.feed, self.next_check) = (None, Instant::now());
        }
        let Some(feed) = &mut self.feed else { return self.check_if_due(limit) };
        let (client, stream) = (&self.connection.client, &self.stream.cached_info().config.name);
        let message = self.connection.within(limit, async {
            if feed.asked <= WINDOW / 2 {
                let (subject, more) = (format!("$JS.API.CONSUMER.MSG.NEXT.{stream}.{}", feed.name), WINDOW / 2);
                _ = client
                    .publish_with_reply(subject, feed.inbox.clone(), format!(r#"{{"batch":{more}}}"#).into())
                    .await;
                feed.asked += more;
            }
            feed.messages.next().await
        });
        match message.flatten() {
            Some(message) if message.reply.is_some() => self.entry(message),
            Some(message) => self.acknowledgement(&message).map(|()| Arrival::Nothing),
            None => self.check_if_due(Duration::ZERO),
        }
    }

    fn entry(&mut self, message: Message) -> Result<Arrival, Error> {
        let message = jetstream::Message { message, context: self.connection.jetstream.clone() };
        let (sequence, bytes) = (message.info().map_or(0, |info| info.stream_sequence), message.message.payload);
        self.feed.iter_mut().for_each(|feed| feed.asked = feed.asked.saturating_sub(1));
        let start = &bytes[..bytes.len().min(entry::FRAME)];
        if sequence == self.read + 1 {
            (self.read, self.stuck, self.next_check) = (sequence, false, Instant::now() + SILENCE);
            start.clone_into(&mut self.last);
            return Ok(Arrival::Entry(bytes));
        } else if sequence == self.read && start != self.last {
            return Err(self.rewritten());
        } else if sequence > self.read {
            (self.feed, self.next_check) = (None, Instant::now());
        }
        Ok(Arrival::Nothing)
    }

    fn acknowledgement(&mut self, message: &Message) -> Result<(), Error> {
        match serde_json::from_slice::<Response<jetstream::publish::PublishAck>>(&message.payload) {
            Ok(Response::Ok(_)) => self.refusals = 0,
            Ok(Response::Err { error }) if error.kind() == ErrorCode::STREAM_WRONG_LAST_SEQUENCE => {}
            Ok(Response::Err { error }) if self.refusals + 1 >= TRIES => {
                let help = "if its storage is full, remove old runs or raise its limits, and start this node again";
                return Err(self
                    .connection
                    .unusable(&format_args!("it refuses to store an entry: {error}\nhelp: {help}")));
            }
            Ok(Response::Err { .. }) => self.refusals += 1,
            // A status: the stream or the consumer has gone.
            Err(_) => (self.feed, self.next_check) = (None, Instant::now() + RETRY),
        }
        Ok(())
    }

    fn check_if_due(&mut self, limit: Duration) -> Result<Arrival, Error> {
        if Instant::now() < self.next_check {
            self.connection.pause(limit);
            return Ok(Arrival::Nothing);
        }
        let (answered, server, notify) = (self.check()?, &self.connection.server, &self.cluster.notify);
        self.connection.check_permissions()?;
        self.next_check = Instant::now() + if answered { SILENCE } else { RETRY };
        match (answered, self.lost_since) {
            (true, None) => {}
            (true, Some(_)) => notify(&format!("the NATS server at {server} is back")),
            (false, None) => notify(&format!("lost the NATS server at {server}; waiting for it")),
            (false, Some(since)) if since.elapsed() < self.cluster.patience => {}
            (false, Some(since)) => {
                let seconds = since.elapsed().as_secs();
                return Err(trouble(format!(
                    "cannot reach the NATS server at {server}, after trying for {seconds} s; \
                     start this node again when it is back, and the run goes on"
                )));
            }
        }
        self.lost_since = (!answered).then(|| self.lost_since.unwrap_or_else(Instant::now));
        Ok(if answered { Arrival::Resumed } else { Arrival::Nothing })
    }

    /// Asks the server about the stream, and makes a new feed if need be. Tells whether it answered.
    fn check(&mut self) -> Result<bool, Error> {
        let connection = &self.connection;
        match connection.ask(connection.jetstream.get_stream(stream::name(&self.cluster.run))) {
            Some(Ok(stream)) => (self.stream, self.absences) = (stream, 0),
            Some(Err(error)) if stream::is_absent(&error) && self.absences + 1 >= TRIES => {
                return Err(trouble(format!("the log of run `{}` is no longer on the server", self.cluster.run)));
            }
            Some(Err(error)) if stream::is_absent(&error) => {
                self.absences += 1;
                return Ok(true);
            }
            Some(Err(_)) | None => return Ok(false),
        }
        self.check_whole()?;
        let behind = self.known_length() > self.read;
        if self.connection.has_reconnected() || self.feed.is_none() || (behind && self.stuck) {
            self.feed = self.connection.ask(self.new_feed()).flatten();
        }
        self.stuck = behind;
        Ok(self.feed.is_some())
    }

    fn check_whole(&self) -> Result<(), Error> {
        let state = &self.stream.cached_info().state;
        if state.messages != state.last_sequence {
            let (run, kept, all) = (&self.cluster.run, state.messages, state.last_sequence);
            return Err(trouble(format!("the log of run `{run}` is corrupt: it has only {kept} of its {all} entries")));
        }
        if state.last_sequence < self.read { Err(self.rewritten()) } else { Ok(()) }
    }

    fn rewritten(&self) -> Error {
        trouble(format!(
            "the log of run `{}` no longer has entry {} as this node read it, so the server has lost data, or the \
             run was removed and started anew\nhelp: start every node again, and they go on from what is there now",
            self.cluster.run, self.read
        ))
    }

    async fn new_feed(&self) -> Option<Feed> {
        let config = pull::Config {
            deliver_policy: DeliverPolicy::ByStartSequence { start_sequence: self.read.max(1) },
            ack_policy: AckPolicy::None,
            inactive_threshold: Duration::from_secs(30),
            memory_storage: true,
            num_replicas: 1,
            ..pull::Config::default()
        };
        let name = self.stream.create_consumer(config).await.ok()?.cached_info().name.clone();
        let inbox = Subject::from(self.connection.client.new_inbox());
        Some(Feed { messages: self.connection.client.subscribe(inbox.clone()).await.ok()?, inbox, name, asked: 0 })
    }
}
