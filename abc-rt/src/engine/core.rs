use super::clocks::Clocks;
use super::copies::Copies;
use super::culprit::{self, Culprit};
use super::directory::Lots;
use super::stall::Stall;
use super::turnover::Turnover;
use super::{Clock, Fallible, Site, Time};
use super::{Detail, Directory, Id, Indexing, Model, Party, Place, PoolSearch, Reach, Record, Registry};
use super::{Odometer, Rng, Schedule, Scheduler, Scopes, Script, Turn, Way};
use crate::{Name, Value};

/// All that decides a run, besides the program and its data.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub system: u32,
    pub seed: u64,
    pub scheduler: Scheduler,
    pub indexing: Indexing,
    /// By parameter; `None` keeps its default.
    pub params: Vec<Option<Value>>,
    /// Dictates what `rand_int` gives while the system is built.
    pub script: Option<Script>,
    /// Time does not pass, and a search or a replay says which clocks fall due.
    pub untimed: bool,
}

/// The part of a running system that is the same for every program.
#[derive(Clone)]
pub struct Core {
    pub model: &'static Model,
    pub seed: u64,
    pub steps: u64,
    pub deliveries: u64,
    pub schedule: Schedule,
    /// For `rand` and `rand_int`.
    pub rng: Rng,
    pub registry: Registry,
    pub scopes: Scopes,
    /// How far the current message goes.
    pub reach: Reach,
    /// Where new components go.
    pub(crate) place: Place,
    pub(crate) copies: Copies,
    pub(crate) turnover: Turnover,
    /// The program has an `after` or a `rate`.
    pub(super) is_timed: bool,
    pub(crate) is_untimed: bool,
    /// Time stops here, if the next deadline is later.
    pub horizon: Time,
    pub(crate) clocks: Clocks,
    pub(super) stall: Stall,
    pub(super) lots: Lots,
    pub(crate) indexing: Indexing,
    /// By kind.
    pub(super) directories: Vec<Directory>,
    pub(super) pool_search: PoolSearch,
    pub(super) scratch: super::Scratch,
    /// Whose step this is.
    pub(crate) sender: Turn,
    /// Present while somebody observes the step.
    pub(crate) record: Option<Box<Record>>,
    /// The steps of the run that other nodes of a cluster took.
    pub(crate) steps_elsewhere: u64,
    /// On a node, by spelling: the next serial number for a name in a copy of a `!`, and how far apart
    /// they are. Nodes take every Nth, so no two make the same name.
    pub(crate) copy_serials: Option<(Vec<u64>, u64)>,
    #[cfg(feature = "cluster")]
    pub(crate) attachment: Attachment,
}

/// What a layer keeps with a running system. A copy of the system starts without it.
#[cfg(feature = "cluster")]
#[derive(Default)]
pub(crate) struct Attachment(pub Option<Box<dyn std::any::Any + Send + Sync>>);

#[cfg(feature = "cluster")]
impl Clone for Attachment {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Core {
    pub(crate) fn new(model: &'static Model, settings: &Settings) -> Self {
        let mut schedule = Schedule::new(settings.scheduler, settings.seed);
        schedule.script = settings.script.clone().map(Box::new);
        Self {
            model,
            seed: settings.seed,
            steps: 0,
            deliveries: 0,
            schedule,
            rng: Rng::new(settings.seed),
            registry: Registry::new(model),
            scopes: Scopes::new(model),
            reach: Reach::EVERYWHERE,
            place: Place::default(),
            copies: Copies::new(),
            turnover: Turnover::default(),
            is_timed: false,
            is_untimed: settings.untimed,
            horizon: Time::BEYOND,
            clocks: Clocks::default(),
            stall: Stall::default(),
            lots: Lots::default(),
            indexing: settings.indexing,
            directories: vec![Directory::default(); model.kinds.len()],
            pool_search: PoolSearch { exhaustive: settings.indexing == Indexing::Off, ..PoolSearch::default() },
            scratch: Default::default(),
            sender: Turn { component: Id::OUTSIDE, thread: 0 },
            record: None,
            steps_elsewhere: 0,
            copy_serials: None,
            #[cfg(feature = "cluster")]
            attachment: Attachment::default(),
        }
    }

    /// Starts `new k in …`. Components go inside it until [`Self::close_scope`].
    pub fn open_scope(&mut self, spelling: u32) -> Name {
        let serial = self.next_serial(spelling);
        let (scope, name) = self.scopes.open(self.place.scope, spelling, serial);
        self.place.scope = scope;
        name
    }

    fn next_serial(&mut self, spelling: u32) -> u64 {
        if let Some((serials, spacing)) = self.copy_serials.as_mut().filter(|_| self.place.copy != 0) {
            let next = &mut serials[spelling as usize];
            return std::mem::replace(next, *next + *spacing);
        }
        self.scopes.next_serial(spelling)
    }

    pub fn close_scope(&mut self) {
        self.place.scope = self.scopes.close(self.place.scope);
    }

    /// Sets how far the current message goes, and tells whether it goes anywhere.
    pub fn follow(&mut self, operands: &[Option<Name>], may_hold: &dyn Fn(&[Name]) -> bool) -> bool {
        self.scopes.reach(operands, may_hold).map(|reach| self.reach = reach).is_some()
    }

    /// Makes new components go into the scope of `spawner`, until the step ends.
    #[inline]
    pub fn place_beside(&mut self, spawner: Id) {
        self.place = Place { copy: 0, ..self.registry.entry(spawner).place };
    }

    /// How many have taken the current message, given the count of deliveries before it.
    #[inline(always)]
    pub fn heard_since(&self, deliveries: u64) -> i64 {
        (self.deliveries - deliveries) as i64
    }

    /// Takes a component whose life has ended out of its scope, and frees its slot.
    #[inline(never)]
    pub(super) fn forget(&mut self, id: Id) {
        self.scopes.leave(self.registry.entry(id).place.scope, id);
        self.registry.vacate(id);
    }

    /// Prepares for a message from the host or from another node.
    pub(crate) fn hear_from_outside(&mut self) {
        (self.reach, self.sender.component) = (Reach::EVERYWHERE, Id::OUTSIDE);
    }

    /// From now on, a panic on this thread is this component's.
    #[inline]
    pub(super) fn suspect(&self, id: Id) {
        let is_search = matches!(self.schedule.script.as_deref(), Some(Script::Every(_)));
        let (model, seed, step) =
            (self.model, self.seed, (!is_search).then_some(self.steps + self.steps_elsewhere + 1));
        let entry = (id != Id::OUTSIDE).then(|| self.registry.entry(id));
        culprit::set(entry.map(|entry| Culprit { model, kind: id.kind, entry, step, seed }));
    }

    /// Comes before a loop over components of `kind`. Its result is for [`Self::suspect_next`].
    #[inline]
    pub(super) fn suspect_first(&self, kind: u32) -> bool {
        let is_regular = self.registry.is_regular(kind);
        if is_regular {
            self.suspect(Id { kind, slot: 0 });
        }
        is_regular
    }

    #[inline(always)]
    pub(super) fn suspect_next(&self, id: Id, is_regular: bool) {
        if is_regular { culprit::shift(id.slot) } else { self.suspect(id) }
    }

    /// Only a search has one.
    pub(crate) fn odometer(&mut self) -> Option<&mut Odometer> {
        if let Some(Script::Every(odometer)) = self.schedule.script.as_deref_mut() { Some(odometer) } else { None }
    }

    /// The sender's slot, if it is of this kind.
    #[inline(always)]
    pub(super) fn own_slot(&self, kind: u32) -> u32 {
        if self.sender.component.kind == kind { self.sender.component.slot } else { u32::MAX }
    }

    /// Whether the current message gets into `scope`.
    pub(super) fn is_reached(&self, scope: u32) -> bool {
        self.scopes.contains(self.reach.scope(), scope)
    }

    /// Call this for each value of a message that can hold a name, once its receivers are known.
    pub fn carry(&mut self, value: &Value) {
        self.scopes.carry(value, self.reach);
    }
}

/// Time.
impl Core {
    pub fn is_timed(&self) -> bool {
        self.is_timed
    }

    /// The time, for output, where the program has clocks and their delays count.
    pub fn shown_time(&self) -> Option<Time> {
        (self.is_timed && !self.is_untimed).then(|| self.time())
    }

    #[inline(always)]
    pub fn time(&self) -> Time {
        self.schedule.now
    }

    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.schedule.now.units()
    }

    /// No clock may be due before `time`.
    #[inline]
    pub(crate) fn move_time_to(&mut self, time: Time) {
        if time > self.schedule.now {
            self.schedule.now = time;
            self.stall.restart(self.steps);
        }
    }

    /// A clock that starts now.
    #[inline(always)]
    pub fn after(&mut self, delay: f64, at: Site) -> Fallible<Clock> {
        let clock = Clock::after(delay, self.schedule.now, at)?;
        Ok(if self.is_untimed { self.untimed_clock(clock.is_due()) } else { clock })
    }

    /// The same for a delay that rests on a drawn float. In an untimed system that stands for any other, so it is not 0.
    #[inline(always)]
    pub fn after_drawn(&mut self, delay: f64, at: Site) -> Fallible<Clock> {
        let clock = Clock::after(delay, self.schedule.now, at)?;
        Ok(if self.is_untimed { self.untimed_clock(false) } else { clock })
    }

    #[cold]
    fn untimed_clock(&mut self, is_due: bool) -> Clock {
        self.odometer().into_iter().for_each(|odometer| odometer.end_delay(is_due));
        if is_due { Clock::DUE } else { Clock::UNTIMED }
    }

    /// What becomes of `clock` now that it has this rate.
    pub fn rate(&mut self, clock: Clock, rate: f64, at: Site) -> Fallible<Clock> {
        let wound = clock.at_rate(rate, (self.schedule.now, &mut self.rng), at)?;
        Ok(if self.is_untimed && !wound.is_idle() && !clock.is_due() { Clock::UNTIMED } else { wound })
    }
}

/// Recording a step.
impl Core {
    #[inline(always)]
    pub fn is_recording(&self) -> bool {
        self.record.is_some()
    }

    pub(crate) fn start_recording(&mut self, detail: Detail) {
        self.record = Some(Box::new(Record { detail, ..Record::default() }));
    }

    #[cold]
    pub(super) fn record_party(
        &mut self,
        id: Id,
        Way { thread, branch }: Way,
        values: &dyn Fn() -> Vec<Option<Value>>,
    ) {
        let Some(record) = &mut self.record else { return };
        let before = if record.detail >= Detail::Updates { values() } else { Vec::new() };
        record.parties.push(Party { id, entry: self.registry.entry(id), thread, branch, before, after: Vec::new() });
    }

    /// Ends the recording, and gives the record if there was a step.
    pub(super) fn take_record(&mut self, stepped: bool) -> Option<Record> {
        self.record.take().filter(|_| stepped).map(|record| *record)
    }

    /// Call this when new copies have their labels, and finished ones are still there.
    pub(super) fn finish_record(&mut self, values: &dyn Fn(Id) -> Vec<Option<Value>>) {
        let Some(record) = self.record.as_mut().filter(|record| record.detail > Detail::Touched) else { return };
        let left: rustc_hash::FxHashMap<Id, _> = record.left.iter().copied().collect();
        for newcomer in record.born.iter_mut().filter(|_| record.detail >= Detail::Updates) {
            newcomer.values = values(newcomer.id);
        }
        for party in &mut record.parties {
            party.entry = left.get(&party.id).copied().unwrap_or_else(|| self.registry.entry(party.id));
            if record.detail >= Detail::Updates {
                party.after = values(party.id);
            }
        }
        record.is_whole = true;
        record.parties[usize::from(record.remote.is_none())..].sort_by_key(|party| party.entry.order());
    }
}
