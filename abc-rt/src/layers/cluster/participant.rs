//! What a node does: read the log, and append what it has to say.

use super::admission::Admission;
use super::batch::{self, Batch};
use super::entry::{Entry, Event, Then};
use super::ledger::{End, Ledger};
use super::log::{Arrival, Log};
use super::pace::Pace;
use super::presence::{self, Presence};
use super::{Cluster, Identity, Member, Seat, trouble};
use crate::text::{grouped, shorten};
use crate::{Error, ErrorKind, Stop};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How long a caller waits at most for `advance`, while the server answers.
const TICK: Duration = Duration::from_millis(100);
/// A node with nothing to send says so only after this lull, and not after every message.
const LULL: Duration = Duration::from_millis(2);
/// After this long without an entry, a node tells who is missing.
const STALL: Duration = Duration::from_secs(1);

/// What this node has to append. It is appended once for as long as this stays the same.
#[derive(Clone, Copy, PartialEq)]
enum Errand {
    Join,
    /// Another node's request can take the place, and the batch is then offered for the next.
    Steps {
        after: u64,
    },
    Want,
    Rest {
        steps: u64,
    },
    Fail,
}

fn failure(step: u64, message: &str, room: usize) -> Event<'static> {
    // A character takes up to four bytes.
    Event::Fail { step, message: shorten(message, room / 4) }
}

pub struct Participant {
    cluster: Cluster,
    seat: Seat,
    admission: Admission,
    max_steps: u64,
    log: Log,
    presence: Option<Presence>,
    ledger: Ledger,
    /// The entries from before this process are read before it joins, so a run that has ended stays as it is.
    backlog: u64,
    /// An output is enabled here.
    able: bool,
    /// Steps that have been taken, and not yet read in the log.
    unconfirmed: VecDeque<(Batch, Then)>,
    /// After one, the system is half changed, and only the ledger is kept up. It comes with its step.
    failure: Option<(u64, Error)>,
    /// The run has failed, and the nodes that could have failed earlier do not answer.
    has_given_up: bool,
    pace: Pace,
    appended: Option<Errand>,
    allowance_appended: u64,
    last_entry: Instant,
    next_roll_call: Instant,
    last_notice: Option<String>,
}

impl Participant {
    /// Refuses a run that is not this one, or a node number that is taken.
    pub fn connect(cluster: &Cluster, seat: Seat, identity: Identity, max_steps: u64) -> Result<Self, Error> {
        let (log, first) = Log::open(cluster)?;
        let mut this = Self {
            cluster: cluster.clone(),
            seat,
            admission: Admission::new(&cluster.run, seat.index, identity),
            max_steps,
            backlog: log.known_length(),
            log,
            presence: None,
            ledger: Ledger::new(seat.nodes),
            able: false,
            unconfirmed: VecDeque::new(),
            failure: None,
            has_given_up: false,
            pace: Pace::new(),
            appended: None,
            allowance_appended: 0,
            last_entry: Instant::now(),
            next_roll_call: Instant::now(),
            last_notice: None,
        };
        if let Some(first) = first {
            this.check_first(&Entry::decode(&first, &cluster.run).map_err(|problem| this.bad_entry(1, &problem))?)?;
        }
        this.presence = Some(Presence::claim(cluster, seat.index)?);
        Ok(this)
    }

    /// Takes the outcome of building the system. An error there stops the other nodes, as any does.
    pub fn start(&mut self, system: &mut dyn Member, built: Result<(), Error>) {
        let able = built.and_then(|()| system.is_able());
        self.note(able, 0);
        if self.failure.is_none() && system.share().is_empty() && self.seat.nodes > 1 {
            let number = self.seat.index + 1;
            (self.cluster.notify)(&format!(
                "note: node {number} has no component: there are too few to go round, since a whole `new` or `!` counts as one"
            ));
        }
    }

    /// A way to stop the other nodes when this process cannot return to [`Self::advance`]. The step is not
    /// known then, so any other error counts as earlier.
    #[cfg(feature = "cli")]
    pub fn last_words(&self) -> impl Fn(&str) + use<> {
        let (cluster, node, room) = (self.cluster.clone(), self.seat.index, self.log.room());
        let join = self.admission.request();
        move |message| {
            let entries = [join.clone(), failure(u64::MAX, message, room)]
                .map(|event| Entry { node, event }.encode(&cluster.run));
            super::stream::append_at_last(&cluster, entries);
        }
    }

    /// `step` is the one that failed, if one did.
    fn note(&mut self, able: Result<bool, Error>, step: u64) {
        (self.able, self.failure) = (matches!(able, Ok(true)), able.err().map(|error| (step, error)));
    }

    /// The steps of all nodes that this one has read.
    #[cfg(feature = "cli")]
    pub fn steps(&self) -> u64 {
        self.ledger.steps
    }

    /// Whether the system is just as the log so far leaves it.
    pub fn is_settled(&self) -> bool {
        self.unconfirmed.is_empty() && self.failure.is_none() && self.ledger.failure.is_none()
    }

    #[cfg(feature = "cli")]
    pub fn has_lost_the_server(&self) -> bool {
        self.log.is_lost()
    }

    /// Makes some progress, or waits a moment for it. Tells how the run ended, once it has.
    pub fn advance(&mut self, system: &mut dyn Member) -> Result<Option<Stop>, Error> {
        let outcome = self.exchange(system).map_err(|error| self.failure.clone().map_or(error, |(_, own)| own));
        let outcome = outcome.and_then(|()| self.ending());
        if !matches!(outcome, Ok(None)) {
            self.presence = None;
        }
        outcome
    }

    fn exchange(&mut self, system: &mut dyn Member) -> Result<(), Error> {
        if self.has_ended() {
            return Ok(());
        }
        let (errand, delay) = self.errand(system);
        if errand != std::mem::replace(&mut self.appended, errand) {
            errand.into_iter().try_for_each(|errand| self.append(errand))?;
        }
        self.allow_more()?;
        match self.log.next(delay)? {
            Arrival::Entry(bytes) => self.read(system, &bytes)?,
            Arrival::Resumed => (self.appended, self.allowance_appended) = (None, 0),
            Arrival::Nothing => self.call_roll(),
        }
        if self.has_ended() && self.log.read == self.backlog {
            (self.cluster.notify)(&format!("note: run `{}` had already ended; this is its result", self.cluster.run));
        }
        Ok(())
    }

    /// Entries from before this process are checked even if they follow the end.
    fn has_ended(&self) -> bool {
        (self.ledger.end().is_some() || self.has_given_up) && self.log.read >= self.backlog
    }

    fn ending(&self) -> Result<Option<Stop>, Error> {
        let error = match (&self.ledger.failure, &self.failure) {
            _ if !self.has_ended() => return Ok(None),
            (Some(first), Some((_, own))) if first.node == self.seat.index => own.clone(),
            (Some(first), _) => {
                Error::new(ErrorKind::Runtime, format!("on node {}: {}", first.node + 1, first.message), None)
            }
            // An earlier process of this node ended the run well, but this one could not build or follow it.
            (None, Some((_, own))) => own.clone(),
            (None, None) if self.ledger.end() == Some(End::StepLimit) => return Ok(Some(Stop::StepLimit)),
            (None, None) => return Ok(Some(Stop::Quiescent)),
        };
        Err(error)
    }

    /// Takes steps if it is this node's turn. Gives what to append, and how long to wait for an entry.
    fn errand(&mut self, system: &mut dyn Member) -> (Option<Errand>, Duration) {
        let (me, steps) = (self.seat.index, self.ledger.steps);
        if !self.admission.has_joined {
            return ((self.log.read >= self.backlog).then_some(Errand::Join), TICK);
        }
        let (has_turn, started) = (self.ledger.turn() == Some(me), self.ledger.not_joined().next().is_none());
        let stopping = self.ledger.failure.is_some();
        let may_step = self.able && steps < self.max_steps && !stopping;
        let limit = self.max_steps.saturating_sub(steps).min(self.ledger.allowance(me));
        if has_turn && may_step && limit > 0 && self.unconfirmed.is_empty() {
            let able = batch::take(system, (limit, self.log.room()), self.ledger.follower(me), &mut self.unconfirmed);
            self.note(able, system.next_step());
        }
        let errand = match () {
            () if !self.unconfirmed.is_empty() => Errand::Steps { after: self.log.read },
            () if self.ledger.has_failed(me) => return (None, TICK),
            () if self.failure.is_some() => Errand::Fail,
            () if self.ledger.rests(me) => return (None, TICK),
            () if stopping => Errand::Rest { steps },
            () if !started => return (None, TICK),
            () if may_step && self.ledger.has_asked(me) => return (None, TICK),
            () if may_step => Errand::Want,
            () if has_turn || self.appended == Some(Errand::Rest { steps }) => Errand::Rest { steps },
            () if self.ledger.turn().is_some() => return (None, TICK),
            () if self.last_entry.elapsed() < LULL => return (None, LULL),
            () => Errand::Rest { steps },
        };
        (Some(errand), TICK)
    }

    fn allow_more(&mut self) -> Result<(), Error> {
        let (node, steps) = (self.seat.index, self.pace.allowed());
        if !self.admission.has_joined || steps <= self.ledger.heard_and_allowed(node).1.max(self.allowance_appended) {
            return Ok(());
        }
        self.allowance_appended = steps;
        self.log.append(Entry { node, event: Event::Allow { steps } }.encode(&self.cluster.run), false)
    }

    fn own_steps<'a>(ledger: &Ledger, (batch, then): &'a mut (Batch, Then)) -> Event<'a> {
        Event::Steps {
            before: ledger.steps,
            history: ledger.history,
            count: batch.count,
            then: *then,
            items: batch.items(),
        }
    }

    fn append(&mut self, errand: Errand) -> Result<(), Error> {
        let event = match (errand, self.unconfirmed.front_mut(), &self.failure) {
            (Errand::Join, ..) => self.admission.request(),
            (_, Some(batch), _) => Self::own_steps(&self.ledger, batch),
            (_, _, Some((step, error))) => failure(*step, &format!("{error:#}"), self.log.room()),
            (Errand::Rest { steps }, ..) => Event::Rest { steps, able: self.able },
            _ => Event::Want,
        };
        let entry = Entry { node: self.seat.index, event }.encode(&self.cluster.run);
        self.log.append(entry, matches!(errand, Errand::Steps { .. }))
    }

    fn read(&mut self, system: &mut dyn Member, bytes: &[u8]) -> Result<(), Error> {
        let number = self.log.read;
        let entry = Entry::decode(bytes, &self.cluster.run).map_err(|problem| self.bad_entry(number, &problem))?;
        let is_mine = entry.node == self.seat.index;
        if number == 1 {
            self.check_first(&entry)?;
        } else if self.ledger.end().is_some() {
            return Ok(());
        }
        if let Event::Join { process, identity } = &entry.event {
            if self.admission.is_stranger(identity) {
                return Ok(());
            } else if is_mine {
                self.admission.admit(*process, identity)?;
            }
        }
        let expected = self.unconfirmed.front_mut().map(|batch| Self::own_steps(&self.ledger, batch) == entry.event);
        self.ledger.apply(&entry).map_err(|problem| self.bad_entry(number, problem))?;
        if self.ledger.failure.is_some() {
            self.unconfirmed.clear();
        }
        if let Event::Steps { count, items, .. } = entry.event {
            match expected {
                Some(true) => _ = self.unconfirmed.pop_front(),
                _ if is_mine && self.admission.has_joined => {
                    return Err(self.bad_entry(number, "is foreign: this node did not write it"));
                }
                _ if self.failure.is_some() => {}
                _ => self.follow(system, entry.node, count, items)?,
            }
            self.last_notice = None;
        }
        self.last_entry = Instant::now();
        Ok(())
    }

    /// Brings the system up to date with steps of another node, or of an earlier process of this one.
    fn follow(&mut self, system: &mut dyn Member, node: u32, count: u64, items: &[u8]) -> Result<(), Error> {
        let began = Instant::now();
        let followed = match node == self.seat.index {
            true if batch::retake(system, count, items) => Ok(()),
            true => {
                let problem = "has steps of this node that now come out differently; \
                               an `extern fn` must give the same result each time";
                return Err(self.bad_entry(self.log.read, problem));
            }
            false => batch::deliver(system, node, count, items).map_err(|_| {
                self.bad_entry(self.log.read, "is corrupt: it has a message that this program cannot send")
            })?,
        };
        let able = followed.and_then(|()| system.is_able());
        self.note(able, system.next_step());
        if node != self.seat.index {
            self.pace.delivered(count, began.elapsed(), self.ledger.heard_and_allowed(self.seat.index).0);
        }
        Ok(())
    }

    fn check_first(&mut self, first: &Entry<'_>) -> Result<(), Error> {
        match &first.event {
            Event::Join { identity, .. } => self.admission.check_founder(identity),
            _ => Err(self.bad_entry(1, "is foreign: a run does not start with it")),
        }
    }

    fn bad_entry(&self, number: u64, problem: &str) -> Error {
        trouble(format!("entry {} in the log of run `{}` {problem}", grouped(number), self.cluster.run))
    }

    /// When nothing happens, tells which nodes are missing. A run that has failed does not wait for them.
    fn call_roll(&mut self) {
        let stalled = self.last_entry.elapsed() >= STALL && Instant::now() >= self.next_roll_call;
        if !stalled || !self.admission.has_joined || self.log.is_lost() {
            return;
        }
        let (run, stopping) = (&self.cluster.run, self.ledger.failure.is_some());
        let others = (0..self.seat.nodes).filter(|&node| node != self.seat.index);
        let awaited: Vec<u32> = if stopping { self.ledger.unfinished().collect() } else { others.collect() };
        let missing = presence::silent(&self.log.connection, run, &awaited);
        let who = presence::describe(&missing, self.seat.nodes, &self.ledger.not_joined().collect::<Vec<_>>());
        let notice = match who {
            Some(who) if stopping && missing == awaited => {
                self.has_given_up = true;
                Some(format!("note: an earlier step may have failed on {who}"))
            }
            who => who.filter(|_| !stopping).map(|who| format!("run `{run}` is waiting for {who}")),
        };
        notice.iter().filter(|_| notice != self.last_notice).for_each(|notice| (self.cluster.notify)(notice));
        (self.last_notice, self.next_roll_call) = (notice, Instant::now() + STALL);
    }
}
