use super::replication::Copies;
use super::{Listeners, Model, Place, Reach, Record, Registry, Rng, Schedule, Scheduler, Scopes};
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

/// All that decides a run, besides the program and its data.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub system: u32,
    pub seed: u64,
    pub scheduler: Scheduler,
    pub indexing: Indexing,
    /// By parameter; `None` keeps its default.
    pub params: Vec<Option<Value>>,
}

/// The part of a running system that is the same for every program.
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
}

impl Core {
    pub(super) fn new(model: &'static Model, settings: &Settings) -> Self {
        let mut listeners = Listeners::default();
        listeners.exhaustive = settings.indexing == Indexing::Off;
        Self {
            model,
            seed: settings.seed,
            steps: 0,
            deliveries: 0,
            schedule: Schedule::new(settings.scheduler, settings.seed),
            rng: Rng::new(settings.seed),
            registry: Registry::new(model),
            scopes: Scopes::new(model),
            reach: Reach::EVERYWHERE,
            place: Place::default(),
            copies: Copies::new(),
            indexing: settings.indexing,
            listeners,
            record: None,
        }
    }

    /// Starts `new k in …`. Components go inside it until [`Self::close_scope`].
    pub fn open_scope(&mut self, spelling: u32) -> Name {
        let (scope, name) = self.scopes.open(self.place.scope, spelling);
        self.place.scope = scope;
        name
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
