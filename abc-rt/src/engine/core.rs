use super::replication::Copies;
use super::{
    Fallible, Listeners, Model, Place, Reach, Record, Registry, Rng, Schedule, Scheduler, Scopes, Script, Site,
};
use crate::{Name, Value};

/// Whether delivery uses the planned indexes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indexing {
    #[default]
    On,
    /// Receivers are served in the order of a scan, so that a whole run can be compared with `Off`.
    Sorted,
    Off,
}

#[cfg(any(feature = "cli", feature = "cluster"))]
impl Indexing {
    const NAMES: [(&str, Self); 3] = [("on", Self::On), ("sorted", Self::Sorted), ("off", Self::Off)];

    #[cfg(feature = "cli")]
    pub(crate) fn named(name: Option<&str>) -> Self {
        Self::NAMES.into_iter().find(|(known, _)| Some(*known) == name).map_or(Self::On, |(_, indexing)| indexing)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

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
    pub(crate) indexing: Indexing,
    pub(crate) listeners: Listeners,
    /// Present while somebody observes the step.
    pub(crate) record: Option<Box<Record>>,
    /// Present on a node of a cluster.
    #[cfg(feature = "cluster")]
    pub(crate) share: Option<Box<crate::cluster::Share>>,
}

impl Core {
    pub(crate) fn new(model: &'static Model, settings: &Settings) -> Self {
        let mut listeners = Listeners::default();
        listeners.exhaustive = settings.indexing == Indexing::Off;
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
            indexing: settings.indexing,
            listeners,
            record: None,
            #[cfg(feature = "cluster")]
            share: None,
        }
    }

    pub fn rand_int(&mut self, low: i64, high: i64, at: Site) -> Fallible<i64> {
        let drawn = self.rng.rand_int(low, high, at)?;
        Ok(match self.schedule.script.as_deref_mut() {
            None => drawn,
            Some(Script::Given { draws, .. }) => {
                draws.pop_front().filter(|given| (low..high).contains(given)).unwrap_or(drawn)
            }
            Some(Script::Every(odometer)) => {
                let next = low.wrapping_add_unsigned(odometer.pick(high.abs_diff(low)));
                odometer.draws.push(next);
                next
            }
        })
    }

    /// Starts `new k in …`. Components go inside it until [`Self::close_scope`].
    pub fn open_scope(&mut self, spelling: u32) -> Name {
        let serial = self.next_serial(spelling);
        let (scope, name) = self.scopes.open(self.place.scope, spelling, serial);
        self.place.scope = scope;
        name
    }

    fn next_serial(&mut self, spelling: u32) -> u64 {
        #[cfg(feature = "cluster")]
        if let Some(share) = self.share.as_mut().filter(|_| self.place.copy != 0) {
            return share.next_serial(spelling);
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

    /// Whether the current message gets into `scope`.
    pub(super) fn is_reached(&self, scope: u32) -> bool {
        self.scopes.contains(self.reach.scope(), scope)
    }

    /// Call this for each value of a message that can hold a name, once its receivers are known.
    pub fn carry(&mut self, value: &Value) {
        self.scopes.carry(value, self.reach);
    }
}

#[cfg(feature = "verify")]
impl Core {
    /// Prepares a step of the search.
    pub(crate) fn offer_only(&mut self, turn: super::Turn) {
        self.schedule.force(turn, true);
        self.record.iter_mut().for_each(|record| record.parties.clear());
    }

    pub(crate) fn odometer(&mut self) -> Option<&mut super::Odometer> {
        if let Some(Script::Every(odometer)) = self.schedule.script.as_deref_mut() { Some(odometer) } else { None }
    }
}
