//! An entry of the log. Logs are stored, so a change here needs a new version, and a reader for the old.

use super::{Damaged, Identity, Reader, Writer};

const MAGIC: &[u8; 3] = b"abc";
const VERSION: u8 = 1;

/// The length of the magic bytes, the version and the checksum.
pub const FRAME: usize = 8;
/// More than an entry, with its NATS headers, takes besides its steps or its text.
pub const OVERHEAD: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry<'a> {
    /// From 0.
    pub node: u32,
    pub event: Event<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event<'a> {
    /// A process starts to act as the node, and any earlier one must stop.
    Join { process: u64, identity: Identity },
    /// `count` steps that follow the `before` steps whose checksum is `history`.
    Steps { before: u64, history: u32, count: u64, then: Then, items: &'a [u8] },
    /// The node has an output enabled.
    Want,
    /// The node will take no step after the first `steps`. It is `able` if only the step limit stops it.
    Rest { steps: u64, able: bool },
    /// The other nodes may take this many steps in all.
    Allow { steps: u64 },
    /// A run-time error, as it is printed, in the step with this number from 1. It is 0 before the first.
    Fail { step: u64, message: String },
}

/// Who has the turn after a batch of steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Then {
    /// The same node, which has already taken the next step.
    Keep,
    /// The node has more to send, and goes to the back of the queue.
    Again,
    /// It has not. If nobody is queued, this node gets the turn without asking.
    Offer(u32),
}

/// The run's name is part of it, so that an entry of another run is not taken for one of ours.
fn checksum(run: &str, body: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(run.as_bytes());
    hasher.update(body);
    hasher.finalize().to_be_bytes()
}

impl<'a> Entry<'a> {
    pub fn encode(&self, run: &str) -> Vec<u8> {
        let (mut out, node) = (Writer::default(), &self.node);
        match &self.event {
            Event::Join { process, identity } => {
                out.list(5).put("join").put(node).put(process).put(&identity.of_run).put(&identity.of_node);
            }
            Event::Steps { before, history, count, then, items } => {
                let then = match then {
                    Then::Keep => -1,
                    Then::Again => -2,
                    Then::Offer(node) => i64::from(*node),
                };
                out.list(6).put("steps").put(node).put(before).put(history).put(count).put(&then);
                out.bytes.extend_from_slice(items);
            }
            Event::Want => _ = out.list(2).put("want").put(node),
            Event::Rest { steps, able } => _ = out.list(4).put("rest").put(node).put(steps).put(able),
            Event::Allow { steps } => _ = out.list(3).put("allow").put(node).put(steps),
            Event::Fail { step, message } => _ = out.list(4).put("fail").put(node).put(step).put(message),
        }
        [&MAGIC[..], &[VERSION], &checksum(run, &out.bytes), &out.bytes].concat()
    }

    /// An error is the rest of a sentence that starts with the entry.
    pub fn decode(bytes: &'a [u8], run: &str) -> Result<Self, String> {
        match bytes.strip_prefix(MAGIC) {
            Some([VERSION, rest @ ..]) => match rest.split_first_chunk() {
                Some((sum, body)) if *sum == checksum(run, body) => {
                    Self::read(&mut Reader::new(body, &[])).map_err(|Damaged| "is corrupt: it cannot be read".into())
                }
                _ => Err("is corrupt, or belongs to another run: its checksum is wrong".into()),
            },
            // A later byte is text, as in `abcdef`.
            Some([version @ 2..9, ..]) => {
                Err(format!("has format version {version}, which needs a later abcc; this one reads version {VERSION}"))
            }
            _ => Err("is foreign: abcc did not write it".into()),
        }
    }

    fn read(input: &mut Reader<'a>) -> Result<Self, Damaged> {
        let (length, sort, node) = (input.length()?, input.take::<String>()?, input.take()?);
        let event = match (sort.as_str(), length) {
            ("join", 5) => Event::Join {
                process: input.take()?,
                identity: Identity { of_run: input.take()?, of_node: input.take()? },
            },
            ("steps", 6) => {
                let (before, history, count) = (input.take()?, input.take()?, input.take()?);
                let then = match input.take::<i64>()? {
                    -1 => Then::Keep,
                    -2 => Then::Again,
                    node => Then::Offer(node.try_into().map_err(|_| Damaged)?),
                };
                return Ok(Self { node, event: Event::Steps { before, history, count, then, items: input.rest() } });
            }
            ("want", 2) => Event::Want,
            ("rest", 4) => Event::Rest { steps: input.take()?, able: input.take()? },
            ("allow", 3) => Event::Allow { steps: input.take()? },
            ("fail", 4) => Event::Fail { step: input.take()?, message: input.take()? },
            _ => return Err(Damaged),
        };
        if input.rest().is_empty() { Ok(Self { node, event }) } else { Err(Damaged) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_comes_back_whole_or_is_refused() {
        let identity = Identity { of_run: vec![("nodes".into(), "3".into())], of_node: Vec::new() };
        let steps = |then| Event::Steps { before: u64::MAX, history: u32::MAX, count: u64::MAX, then, items: &[7] };
        let events = [
            Event::Join { process: 9, identity },
            steps(Then::Keep),
            steps(Then::Again),
            steps(Then::Offer(1000)),
            Event::Want,
            Event::Rest { steps: 4, able: true },
            Event::Allow { steps: 5 },
            Event::Fail { step: 3, message: "no".into() },
        ];
        for entry in events.map(|event| Entry { node: 1000, event }) {
            let bytes = entry.encode("demo");
            assert!(bytes.len() < OVERHEAD / 2);
            assert_eq!(Entry::decode(&bytes, "demo"), Ok(entry));
            assert!(Entry::decode(&bytes, "other").is_err());
            for at in 0..bytes.len() {
                let mut flipped = bytes.clone();
                flipped[at] ^= 1 << (at % 8);
                assert!(Entry::decode(&flipped, "demo").is_err() && Entry::decode(&bytes[..at], "demo").is_err());
            }
        }
    }
}
