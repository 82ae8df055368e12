use super::{AnyHandle, Definition, Handle, HostedProgram, Instance, Kind, Measure, Message, Property, Shows, Step};
use crate::engine::{Behaviour, Core, Detail, Engine, Entry, Fallible, Id, Members, Parcel, Program, Reached};
use crate::engine::{Running, Sharer, Time, replication};
use crate::{Error, ErrorKind, Value};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

/// A running system: the components of the `system` item `S`, and those that the host added.
///
/// A run-time error leaves a step half done. The attributes can still be read, but every later
/// call that would change the system returns that same error.
pub struct System<S: Definition> {
    pub(crate) engine: Engine<S::Program>,
    /// Tells this system's handles from another's.
    serial: u64,
    failure: Option<Error>,
}

/// Why a run returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// No output is enabled and no clock runs. The host can change that with an update, a message or a component.
    Quiescent,
    /// The steps given to [`System::run_for`] are used up, and the system is not quiescent.
    StepLimit,
    /// The closure given to [`System::run_until`] returned `true`.
    Condition,
    /// The time given to [`System::run_to`] has come, and a clock still runs.
    TimeLimit,
}

/// Running.
impl<S: Definition> System<S> {
    pub(crate) fn new(engine: Engine<S::Program>) -> Self {
        static SYSTEMS: AtomicU64 = AtomicU64::new(0);
        Self { engine, serial: SYSTEMS.fetch_add(1, Ordering::Relaxed), failure: None }
    }

    /// Runs a change that a run-time error can leave half done.
    fn guarded<T>(&mut self, change: impl FnOnce(&mut Engine<S::Program>) -> Result<T, Error>) -> Result<T, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        change(&mut self.engine).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// The same for a change from outside, which may start clocks or drop them.
    fn between_steps<T>(&mut self, change: impl FnOnce(&mut Engine<S::Program>) -> Fallible<T>) -> Result<T, Error> {
        self.guarded(|engine| {
            let result = change(engine).map_err(|fault| Error::runtime(fault, &engine.core, None))?;
            engine.catch_up().map(|()| result)
        })
    }

    /// Takes one step and reports it, or returns `None` if the system is quiescent. Where no output is enabled,
    /// time first passes until one is.
    ///
    /// This is how a run is observed. The `run` methods make the same steps and record nothing.
    ///
    /// # Errors
    /// A run-time error in the model.
    pub fn step(&mut self) -> Result<Option<Step>, Error> {
        let Some(record) = self.guarded(|engine| engine.step(Detail::Parties))? else { return Ok(None) };
        Ok(Step::of(record, S::Program::MODEL, self.serial))
    }

    /// Runs until the system is quiescent, which may be never.
    ///
    /// # Errors
    /// A run-time error in the model.
    pub fn run(&mut self) -> Result<Stop, Error> {
        self.run_for(u64::MAX)
    }

    /// Takes at most `steps` steps.
    ///
    /// # Errors
    /// A run-time error in the model.
    pub fn run_for(&mut self, steps: u64) -> Result<Stop, Error> {
        self.guarded(|engine| engine.run(steps))?;
        Ok(if self.is_quiescent() { Stop::Quiescent } else { Stop::StepLimit })
    }

    /// Runs until `stop` returns `true` or the system is quiescent. `stop` is asked before the
    /// first step and after each one.
    ///
    /// # Errors
    /// A run-time error in the model.
    pub fn run_until(&mut self, mut stop: impl FnMut(&Self) -> bool) -> Result<Stop, Error> {
        self.guarded(|_| Ok(()))?;
        while !stop(self) {
            if !self.guarded(|engine| engine.run(1))? {
                return Ok(Stop::Quiescent);
            }
        }
        Ok(Stop::Condition)
    }

    /// Takes every step up to and including `time`, which is then [`now`](Self::now), even if the system fell
    /// quiescent earlier. A time that has passed stands for the present.
    ///
    /// # Errors
    /// A run-time error in the model. Or, with nothing changed, [`ErrorKind::Time`].
    pub fn run_to(&mut self, time: f64) -> Result<Stop, Error> {
        let refusal = |problem| Error::new(ErrorKind::Time, format!("cannot run to that time: {problem}"), None);
        let time = Time::from_units(time).map_err(refusal)?.max(self.engine.core.time());
        self.guarded(|engine| {
            engine.core.horizon = time;
            engine.run(u64::MAX)?;
            engine.core.horizon = Time::BEYOND;
            engine.pass_time_to(time)
        })?;
        Ok(if self.is_quiescent() { Stop::Quiescent } else { Stop::TimeLimit })
    }

    /// The model's time, from 0.
    pub fn now(&self) -> f64 {
        self.engine.core.now()
    }

    /// When the next clock falls due, if one runs. After [`run_to`](Self::run_to), nothing happens before then unless
    /// the host acts, so it can sleep.
    pub fn next_deadline(&self) -> Option<f64> {
        let deadline = self.engine.next_deadline()?;
        // A float cannot hold every large time, and running to this one must get there.
        let mut floats = std::iter::successors(Some(deadline.units()), |units| Some(units.next_up()));
        floats.find(|&units| Time::from_units(units).map_or(true, |time| time >= deadline))
    }

    /// Whether no output is enabled and no clock runs.
    pub fn is_quiescent(&self) -> bool {
        self.engine.is_quiescent()
    }

    /// The outputs made so far, silent ones too. The host's messages are not steps.
    pub fn steps(&self) -> u64 {
        self.engine.core.steps
    }

    /// The inputs accepted so far, the host's messages too.
    pub fn deliveries(&self) -> u64 {
        self.engine.core.deliveries
    }
}

/// Reading.
impl<S: Definition> System<S> {
    fn handle(&self, id: Id, entry: Entry) -> AnyHandle {
        AnyHandle { model: S::Program::MODEL, system: self.serial, id, entry }
    }

    fn typed_handle<K>(&self, id: Id) -> Handle<K> {
        Handle::new(self.handle(id, self.engine.core.registry.entry(id)))
    }

    fn ids<K: Kind<S>>(&self) -> std::vec::IntoIter<Id> {
        self.engine.core.registry.in_creation_order(K::Stored::KIND..K::Stored::KIND + 1).into_iter()
    }

    fn id<K>(&self, Handle { any, .. }: Handle<K>) -> Result<Id, Error> {
        let problem = if any.system != self.serial {
            "belongs to another system"
        } else if self.engine.core.registry.entry(any.id).life != any.entry.life {
            if S::Program::TURNS_OVER { "has exited or was removed" } else { "was removed" }
        } else {
            return Ok(any.id);
        };
        Err(Error::new(ErrorKind::StaleHandle, format!("component {any} {problem}"), None))
    }

    fn attributes<K: Kind<S>>(&self, id: Id) -> &K {
        K::population(&self.engine.program).attributes[id.slot as usize].show()
    }

    /// The components of the kind `K`, in creation order.
    ///
    /// [`handles`](Self::handles) has the same order, so the two can be zipped.
    pub fn components<K: Kind<S>>(&self) -> impl ExactSizeIterator<Item = &K> + DoubleEndedIterator + Clone {
        self.ids::<K>().map(|id| self.attributes(id))
    }

    /// The handles of the components of the kind `K`, in creation order.
    pub fn handles<K: Kind<S>>(&self) -> Vec<Handle<K>> {
        self.ids::<K>().map(|id| self.typed_handle(id)).collect()
    }

    /// The component that the system labels with `as label`, if it is a `K`. Where several have
    /// the label, this is the latest.
    pub fn labelled<K: Kind<S>>(&self, label: &str) -> Option<Handle<K>> {
        let label = S::Program::MODEL.labels.iter().position(|known| known.name == label)?;
        let id = self.engine.core.registry.labelled(label as u32)?;
        (id.kind == K::Stored::KIND).then(|| self.typed_handle(id))
    }

    /// A component's attributes, unless it has exited, was removed or belongs to another system.
    pub fn get<K: Kind<S>>(&self, handle: Handle<K>) -> Option<&K> {
        self.id(handle).ok().map(|id| self.attributes(id))
    }

    /// Every component, of whatever kind, in creation order, with the attributes that are set.
    /// This copies them all; [`components`](Self::components) does not.
    pub fn snapshot(&self) -> Vec<(AnyHandle, Vec<(&'static str, Value)>)> {
        snapshot_of(&self.engine, self.serial)
    }

    /// Whether the condition of a property holds in the present state, whatever its mode.
    ///
    /// # Errors
    /// A run-time error in the condition. The system is unharmed.
    pub fn holds(&self, property: Property<S::Program>) -> Result<bool, Error> {
        self.engine.holds(property.index, &mut Vec::new())
    }

    /// The value of a measure in the present state, or `None` if it reads something absent.
    ///
    /// # Errors
    /// A run-time error in the measure. The system is unharmed.
    pub fn measure<T: crate::Data>(&self, measure: Measure<S::Program, T>) -> Result<Option<T>, Error> {
        Ok(self.engine.measure(measure.index)?.and_then(|value| value.get()))
    }
}

/// Acting as the sensors, and as the open world.
impl<S: Definition> System<S> {
    /// Changes a component's attributes. Its guards and the predicates of later messages see the
    /// new values, and its clocks start or are dropped accordingly.
    ///
    /// # Errors
    /// If the handle is stale, or a run-time error in a delay or a rate.
    pub fn update<K: Kind<S>, R>(&mut self, handle: Handle<K>, change: impl FnOnce(&mut K) -> R) -> Result<R, Error> {
        let slot = self.id(handle)?.slot;
        self.between_steps(|Engine { program, core }| {
            Ok(K::population_mut(program).act(core, slot, |me| me.update(|it| it.edit(change))))
        })
    }

    /// Changes the attributes of each component of the kind `K`, in creation order.
    ///
    /// # Errors
    /// A run-time error in a delay or a rate.
    pub fn update_all<K: Kind<S>>(&mut self, mut change: impl FnMut(&mut K)) -> Result<(), Error> {
        let ids = self.ids::<K>();
        self.between_steps(|Engine { program, core }| {
            let population = K::population_mut(program);
            ids.for_each(|id| population.act(core, id.slot, |me| me.update(|it| it.edit(&mut change))));
            Ok(())
        })
    }

    /// Adds a component, outside every `new`, as in `system.add(Robot::new(7).role(helper))`.
    /// If it exits at once, the handle is stale already.
    ///
    /// # Errors
    /// A run-time error in a default, or in an argument of the kind's process.
    pub fn add<I: Instance<S>>(&mut self, instance: I) -> Result<Handle<I::Kind>, Error> {
        let (id, entry) = self.between_steps(|Engine { program, core }| {
            // It may exit as it is made, and then only a record knows who it was.
            if S::Program::TURNS_OVER {
                core.start_recording(Detail::Touched);
            }
            let (added, record) = (instance.add(program, core), core.record.take());
            let id = added?;
            let left = record.and_then(|record| record.left.into_iter().find(|&(gone, _)| gone == id));
            Ok(left.unwrap_or((id, core.registry.entry(id))))
        })?;
        Ok(Handle::new(self.handle(id, entry)))
    }

    /// Removes a component with all its threads, and returns its attributes.
    ///
    /// # Errors
    /// If the handle is stale.
    pub fn remove<K: Kind<S>>(&mut self, handle: Handle<K>) -> Result<K, Error> {
        let id = self.id(handle)?;
        let attributes = self.attributes::<K>(id).clone();
        self.between_steps(|Engine { program, core }| {
            let (population, copy) = (K::population_mut(program), core.registry.entry(id).place.copy);
            let finished = population.is_finished(id.slot);
            population.remove(core, id.slot);
            replication::member_removed(program, core, (copy, id), finished)
        })?;
        Ok(attributes)
    }

    /// Sends `(message)@tt` from outside the system, and returns how many components took it.
    ///
    /// The sender has no attributes, so `sender.a` is absent.
    ///
    /// # Errors
    /// A run-time error in a receiver. Or, with nothing delivered, [`ErrorKind::MessageType`]: an
    /// input could take the message, but from the model's own outputs one of its binders was
    /// inferred to have another type. Annotating that binder lifts the restriction.
    pub fn send(&mut self, message: impl Message) -> Result<usize, Error> {
        self.inject(None, message.into_values(), |program, core, message| {
            for kind in 0..core.model.kinds.len() as u32 {
                if let Some(reached) = reach(program, kind, core, message) {
                    reached.scan().keep_all()?;
                    program.recipients_mut(kind).map_or(Ok(()), |members| members.deliver(core, message))?;
                }
            }
            Ok(())
        })
    }

    /// Like [`send`](Self::send), to the components of the kind `K` that satisfy `predicate`.
    ///
    /// # Errors
    /// As for [`send`](Self::send).
    pub fn send_where<K: Kind<S>>(
        &mut self,
        predicate: impl Fn(&K) -> bool,
        message: impl Message,
    ) -> Result<usize, Error> {
        self.send_within(message.into_values(), None, &predicate)
    }

    /// Like [`send`](Self::send), to one component. Tells whether it took the message.
    ///
    /// # Errors
    /// As for [`send`](Self::send), or if the handle is stale.
    pub fn send_to<K: Kind<S>>(&mut self, handle: Handle<K>, message: impl Message) -> Result<bool, Error> {
        let slot = self.id(handle)?.slot;
        self.send_within::<K>(message.into_values(), Some(slot), &|_| true).map(|takers| takers > 0)
    }

    /// Sends to the components of one kind, or to the one in `slot`, that satisfy `predicate`.
    fn send_within<K: Kind<S>>(
        &mut self,
        values: Vec<Value>,
        slot: Option<u32>,
        predicate: &dyn Fn(&K) -> bool,
    ) -> Result<usize, Error> {
        self.inject(Some(K::Stored::KIND), values, |program, core, message| {
            match (reach(program, K::Stored::KIND, core, message), slot) {
                (None, _) => return Ok(()),
                (Some(reached), Some(slot)) => reached.only(slot),
                (Some(reached), None) => _ = reached.scan(),
            }
            let population = K::population_mut(program);
            population.keep_for(core, message, &|other| Ok(slot.is_some() || predicate((*other).show())))?;
            population.deliver(core, message)
        })
    }

    fn inject(
        &mut self,
        only_kind: Option<u32>,
        values: Vec<Value>,
        deliver: impl FnOnce(&mut S::Program, &mut Core, &Parcel) -> Fallible<()>,
    ) -> Result<usize, Error> {
        let model = S::Program::MODEL;
        for inlet in model.inlets.iter().filter(|inlet| only_kind.is_none_or(|kind| inlet.kinds.contains(&kind))) {
            if let Some((position, inferred)) = (inlet.misfit)(&values) {
                let message = format!(
                    "the message has {} where an input was inferred to take `{inferred}`; annotate its binder, \
                     with `: any` to take both or `: {inferred}` to discard such a message",
                    values[position].describe()
                );
                return Err(Error::new(ErrorKind::MessageType, message, Some((model, inlet.site))));
            }
        }
        self.between_steps(|engine| {
            let before = engine.core.deliveries;
            engine.core.hear_from_outside();
            let message = Parcel { inlets: S::Program::inlets(values.len()), values, sender: Vec::new() };
            deliver(&mut engine.program, &mut engine.core, &message)?;
            engine.settle()?;
            Ok((engine.core.deliveries - before) as usize)
        })
    }
}

fn reach<'a, P: Sharer>(
    program: &'a P,
    kind: u32,
    core: &'a mut Core,
    message: &'a Parcel,
) -> Option<Reached<'a, P::Globals>> {
    Reached::new(program.recipients(kind)?, kind, core, message)
}

pub(crate) fn snapshot_of(system: &dyn Running, serial: u64) -> Vec<(AnyHandle, Vec<(&'static str, Value)>)> {
    let Core { model, registry, .. } = system.core();
    let describe = |id: Id| {
        let fields = model.kinds[id.kind as usize].fields.iter().zip(system.values(id));
        let attributes = fields.filter_map(|(field, value)| Some((field.name, value?)));
        (AnyHandle { model, system: serial, id, entry: registry.entry(id) }, attributes.collect())
    };
    system.components().into_iter().map(describe).collect()
}

impl<S: Definition> fmt::Debug for System<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System")
            .field("name", &S::Program::MODEL.systems[S::INDEX as usize])
            .field("steps", &self.steps())
            .field("deliveries", &self.deliveries())
            .finish_non_exhaustive()
    }
}
