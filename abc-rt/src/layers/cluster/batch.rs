//! Steps on their way into the log, and out of it.
//!
//! A batch is a sequence of items. A list is one step's message, and a number counts steps that were
//! silent or stayed inside a `new`.

use super::entry::Then;
use super::wire::{MAX_DEPTH, Unsendable};
use super::{Damaged, Member, Reader, Writer};
use crate::engine::Fault;
use crate::text::grouped;
use crate::{Error, Value};
use std::time::{Duration, Instant};

/// A batch ends at either of these, which is how long a node can keep the others waiting.
const FULL: usize = 64 << 10;
const LONGEST: Duration = Duration::from_millis(5);

#[derive(Default)]
pub struct Batch {
    items: Writer,
    pub count: u64,
    /// The steps since the last item.
    unseen: u64,
}

impl Batch {
    fn add(&mut self, message: &[u8]) {
        self.count += 1;
        if message.is_empty() {
            self.unseen += 1;
        } else {
            self.items();
            self.items.bytes.extend_from_slice(message);
        }
    }

    pub fn items(&mut self) -> &[u8] {
        if self.unseen > 0 {
            self.items.put(&std::mem::take(&mut self.unseen));
        }
        &self.items.bytes
    }

    /// The clock costs as much as a quick step, so it is read ever less often.
    fn is_due(&self, began: Instant) -> bool {
        self.items.bytes.len() >= FULL
            || ((self.count.is_power_of_two() || self.count.is_multiple_of(64)) && began.elapsed() >= LONGEST)
    }
}

/// Takes a step if there is one, and gives its message, which is empty unless it leaves the node.
fn step(system: &mut dyn Member, room: usize) -> Result<Option<&[u8]>, Error> {
    system.share().message.bytes.clear();
    if !system.traced(None, |system| system.run(1))? {
        return Ok(None);
    }
    let message = &system.share().message;
    let problem = match message.unsendable {
        None if message.bytes.len() <= room => return Ok(Some(&system.share().message.bytes)),
        None => format!(
            "this message is too large: it takes {} bytes, and the server's `max_payload` leaves room for {}",
            grouped(message.bytes.len() as u64),
            grouped(room as u64)
        ),
        Some(Unsendable::Extern) => "this message has a value of an `extern type`, which cannot leave its node".into(),
        Some(Unsendable::TooDeep) => {
            format!("this message nests more than {MAX_DEPTH} deep, so it cannot leave its node")
        }
    };
    let (site, sender, core) = (system.share().site, system.core().sender.component, system.core());
    Err(Error::runtime(Fault::new(site, problem).of(sender), core, Some(core.steps)))
}

/// Uses a turn, for up to `limit` steps. No batch has more than `room` bytes of messages, so there may be two.
/// After an error, the batches have the steps before it. Tells whether an output is still enabled.
pub fn take(
    system: &mut dyn Member,
    (limit, room): (u64, usize),
    follower: u32,
    batches: &mut impl Extend<(Batch, Then)>,
) -> Result<bool, Error> {
    let (mut batch, began) = (Batch::default(), Instant::now());
    let able = loop {
        match step(system, room) {
            Ok(Some(message)) if batch.items.bytes.len() + message.len() > room => {
                batches.extend([(std::mem::take(&mut batch), Then::Keep)]);
                batch.add(message);
                break system.is_able();
            }
            Ok(Some(message)) => batch.add(message),
            Ok(None) => break Ok(false),
            Err(error) => break Err(error),
        }
        if batch.count == limit || batch.is_due(began) {
            break system.is_able();
        }
    };
    let then = able.as_ref().map_or(Then::Keep, |&able| if able { Then::Again } else { Then::Offer(follower) });
    batches.extend((batch.count > 0).then_some((batch, then)));
    able
}

/// Takes this node's logged steps again, and tells whether they came out the same.
pub fn retake(system: &mut dyn Member, count: u64, items: &[u8]) -> bool {
    let mut batch = Batch::default();
    (0..count).all(|_| step(system, usize::MAX).ok().flatten().map(|message| batch.add(message)).is_some())
        && batch.items() == items
}

enum Item {
    Unseen(u64),
    /// The rest of the message is still to be read.
    Message {
        branch: u32,
    },
}

fn next_item(input: &mut Reader<'_>) -> Result<Option<Item>, Damaged> {
    Ok(match () {
        () if input.rest().is_empty() => None,
        () if input.at_list() => Some(Item::Message { branch: input.list(4)?.take()? }),
        () => Some(Item::Unseen(input.take()?)),
    })
}

/// Delivers another node's steps to this node's components.
pub fn deliver(system: &mut dyn Member, node: u32, count: u64, items: &[u8]) -> Result<Result<(), Error>, Damaged> {
    let (mut input, mut left) = (Reader::new(items, system.core().model.fresh), count);
    while let Some(item) = next_item(&mut input)? {
        let steps = match item {
            Item::Unseen(steps) => steps,
            Item::Message { branch } => {
                match system.traced(Some((node, branch)), |system| system.hear(branch, &mut input))? {
                    Ok(()) => 1,
                    failure => return Ok(failure),
                }
            }
        };
        left = left.checked_sub(steps).ok_or(Damaged)?;
        system.core_mut().steps_elsewhere += steps;
    }
    if left == 0 { Ok(Ok(())) } else { Err(Damaged) }
}

/// The values of each step's message, or `None` where it did not leave its node. Tests hold these
/// against the rules. `fresh` has the spellings of the names that `new` makes.
pub fn messages(items: &[u8], fresh: &'static [&'static str]) -> Result<Vec<Option<Vec<Value>>>, Damaged> {
    let (mut input, mut steps) = (Reader::new(items, fresh), Vec::new());
    while let Some(item) = next_item(&mut input)? {
        match item {
            Item::Unseen(count) => steps.extend((0..count).map(|_| None)),
            Item::Message { .. } => {
                steps.push(Some(input.take()?));
                input.skip().and_then(|()| input.skip())?;
            }
        }
    }
    Ok(steps)
}
