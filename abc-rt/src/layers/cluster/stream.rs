//! Making, finding and removing the JetStream stream that holds a run's log.

use super::connection::{Connection, RETRY};
use super::trouble;
use crate::Error;
use async_nats::jetstream::ErrorCode;
use async_nats::jetstream::context::{CreateStreamErrorKind, GetStreamError, GetStreamErrorKind};
use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy, Stream};
use bytes::Bytes;

pub fn name(run: &str) -> String {
    format!("abc_{run}")
}

pub fn subject(run: &str) -> String {
    format!("abc.{run}.log")
}

pub fn is_absent(error: &GetStreamError) -> bool {
    matches!(error.kind(), GetStreamErrorKind::JetStream(error) if error.kind() == ErrorCode::STREAM_NOT_FOUND)
}

/// Makes the stream if there is none. Also gives its first entry, if it has one.
pub fn open(connection: &Connection, run: &str) -> Result<(Stream, Option<Bytes>), Error> {
    // Nodes that start together race to make the stream, and a server may be just starting or stopping.
    for _ in 0..2 {
        if let Ok(opened) = open_once(connection, run) {
            return Ok(opened);
        }
        connection.check_permissions()?;
        connection.pause(3 * RETRY);
    }
    open_once(connection, run)
}

fn open_once(connection: &Connection, run: &str) -> Result<(Stream, Option<Bytes>), Error> {
    let config = Config { name: name(run), subjects: vec![subject(run)], ..Config::default() };
    let stream = connection.wait(connection.jetstream.get_or_create_stream(config)).map_err(|error| {
        let off = error.kind() == CreateStreamErrorKind::JetStreamUnavailable;
        connection.unusable(if off { &"it is not enabled; start the server with `-js`" } else { &error })
    })?;
    check_is_ours(&stream, run)?;
    check_keeps_all(&stream)?;
    let state = &stream.cached_info().state;
    let first = (state.first_sequence == 1 && state.messages > 0).then(|| connection.wait(stream.get_raw_message(1)));
    let first = first.transpose().map_err(|error| connection.unusable(&error))?;
    Ok((stream, first.map(|first| first.payload)))
}

fn check_is_ours(stream: &Stream, run: &str) -> Result<(), Error> {
    if stream.cached_info().config.subjects.contains(&subject(run)) {
        return Ok(());
    }
    Err(trouble(format!("the stream {} is not a run's: its subjects do not list {}", name(run), subject(run))))
}

/// A stream that an administrator made may drop old entries, and no node could then recover.
fn check_keeps_all(stream: &Stream) -> Result<(), Error> {
    let config = &stream.cached_info().config;
    let is_limited = config.max_messages > 0 || config.max_bytes > 0;
    let setting = match () {
        () if config.retention != RetentionPolicy::Limits => "its retention policy is not `limits`",
        () if !config.max_age.is_zero() => "it has a `max_age`",
        () if config.max_messages_per_subject > 0 => "it has a `max_msgs_per_subject`",
        () if is_limited && config.discard == DiscardPolicy::Old => "it has a limit, and discards the old",
        () => return Ok(()),
    };
    Err(trouble(format!("the stream {} could drop entries, which a run needs to recover: {setting}", config.name)))
}

/// Tells whether there was one.
pub fn remove(connection: &Connection, run: &str) -> Result<bool, Error> {
    let removed = match connection.wait(connection.jetstream.get_stream(name(run))) {
        Ok(stream) => {
            check_is_ours(&stream, run).map(|()| connection.wait(connection.jetstream.delete_stream(name(run))))?
        }
        Err(error) => Err(error),
    };
    match removed {
        Ok(_) => Ok(true),
        Err(error) if is_absent(&error) => Ok(false),
        Err(error) => Err(connection.unusable(&error)),
    }
}

/// Appends entries for a process that is about to end. It tries once, on a connection of its own.
#[cfg(feature = "cli")]
pub fn append_at_last(cluster: &super::Cluster, entries: [Vec<u8>; 2]) {
    let Ok(connection) = Connection::open(cluster) else { return };
    for entry in entries {
        _ = connection.wait(connection.client.request(subject(&cluster.run), entry.into()));
    }
}
