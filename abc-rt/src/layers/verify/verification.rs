use crate::engine::{Detail, Engine, Program, Running, Settings, Time};
use crate::host::{AnyHandle, Builder, Definition, Property, Step, snapshot_of};
use crate::verify::{self, End, Explore, Findings, Path, Searchable, Timing};
use crate::{Error, ErrorKind, Value};
use std::fmt;

/// The serial number in the handles that a search gives out.
const NO_SYSTEM: u64 = u64::MAX;

/// What a search of all interleavings found. [`Builder::verify`] makes one.
pub struct Verification<S> {
    findings: Findings,
    untimed: bool,
    /// By property.
    runs: Vec<Option<Run>>,
    error: Option<(Error, Run)>,
    definition: std::marker::PhantomData<fn() -> S>,
}

/// The answer for one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds.
    Holds,
    /// It does not.
    Fails,
    /// The search ended before it could tell.
    Unknown,
}

/// A shortest run that shows something. Its handles belong to no [`System`](crate::System).
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    steps: Vec<Step>,
    times: Vec<f64>,
    end_time: f64,
    cycle_start: Option<usize>,
}

impl Run {
    /// Its steps, from the start of the system.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The time of each step. In an untimed search, all are 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The time of the state in which it ends, which can be later than its last step.
    pub fn end_time(&self) -> f64 {
        self.end_time
    }

    /// For a run that goes on for ever: the steps from this index on are the ones that repeat.
    pub fn cycle_start(&self) -> Option<usize> {
        self.cycle_start
    }
}

impl<S: Definition<Program: Searchable>> Builder<S> {
    /// Searches all interleavings, all ways to receive and all results of draws, on all cores,
    /// until every property is decided or there are more than `max_states` states.
    ///
    /// The seed and the scheduler play no part. The system is closed: no host updates it or sends
    /// to it. A system with a `rate` or a drawn float delay is searched as by [`Self::verify_untimed`].
    /// This needs the `verify` feature of `abc-rt`.
    ///
    /// # Errors
    /// [`ErrorKind::Unsearchable`] if the system draws a float for more than a delay, or has clocks and reads `now`;
    /// a run-time error in building the system.
    pub fn verify(&self, max_states: u64) -> Result<Verification<S>, Error> {
        self.search(false, None, max_states)
    }

    /// Like [`Self::verify`], but any running clock may fall due at any moment.
    ///
    /// # Errors
    /// As for [`Self::verify`].
    pub fn verify_untimed(&self, max_states: u64) -> Result<Verification<S>, Error> {
        self.search(true, None, max_states)
    }

    /// Like [`Self::verify`], for all that happens up to and including `time`. The model may read `now`.
    ///
    /// # Errors
    /// [`ErrorKind::Unsearchable`] if the system draws a float or has a `rate`; [`ErrorKind::Time`] if no run can
    /// reach `time`; a run-time error in building the system.
    pub fn verify_until(&self, time: f64, max_states: u64) -> Result<Verification<S>, Error> {
        let wrong = |problem| Error::new(ErrorKind::Time, format!("the time {problem}"), None);
        self.search(false, Some(Time::from_units(time).map_err(wrong)?), max_states)
    }

    fn search(&self, untimed: bool, until: Option<Time>, max_states: u64) -> Result<Verification<S>, Error> {
        let timing = Timing::of::<S::Program>(self.settings.system, &[], untimed, until)?;
        let start = |rest| {
            let settings = Settings { system: self.settings.system, params: self.settings.params.clone(), ..rest };
            Ok(Box::new(Engine::<S::Program>::new(&settings)?) as Box<dyn Explore>)
        };
        let findings =
            verify::search(&start, &verify::Options { max_states, timing, exhaustive: true, progress: &|_, _| true })?;
        let replayed = |path: &Path| Ok(replay(path.begin(&start)?, path));
        let shown = |verdict: &verify::Verdict| verdict.path().map(|path| Ok(replayed(path)?.0)).transpose();
        let runs = findings.verdicts.iter().map(shown).collect::<Result<_, Error>>()?;
        let error = findings.error.as_ref().map(replayed).transpose()?.and_then(|(run, error)| Some((error?, run)));
        Ok(Verification { findings, untimed: timing.untimed, runs, error, definition: std::marker::PhantomData })
    }
}

/// Also gives the run-time error at the end of the run, if there is one.
fn replay(mut system: Box<dyn Running>, path: &Path) -> (Run, Option<Error>) {
    let (mut steps, mut times, model) = (Vec::new(), Vec::new(), system.core().model);
    let played = path.moves.iter().try_for_each(|step| {
        steps.extend(system.play(step, Detail::Parties)?.and_then(|record| Step::of(record, model, NO_SYSTEM)));
        times.resize(steps.len(), system.core().now());
        Ok(())
    });
    let error = played.and_then(|()| system.play_ending(&path.ending)).err();
    let run = Run { steps, times, end_time: system.core().now(), cycle_start: path.returns_to };
    (run, error.or_else(|| system.first_failing_property()))
}

impl<S: Definition> Verification<S> {
    /// How many distinct states were found.
    pub fn states(&self) -> u64 {
        self.findings.states
    }

    /// Whether every reachable state was searched, as far as the time that [`Builder::verify_until`] was given. It is
    /// not after a limit on states or a run-time error.
    pub fn is_complete(&self) -> bool {
        self.findings.end == End::Complete
    }

    /// Whether any running clock was let fall due at any moment, so that a run may be one that the delays rule out.
    pub fn is_untimed(&self) -> bool {
        self.untimed
    }

    /// Whether a property holds, in its mode. Under a limit on time, an `always` holds if it does up to there.
    pub fn verdict(&self, property: Property<S::Program>) -> Verdict {
        match self.findings.verdicts[property.index as usize] {
            verify::Verdict::Holds(_) => Verdict::Holds,
            verify::Verdict::Fails(_) => Verdict::Fails,
            verify::Verdict::Unknown => Verdict::Unknown,
        }
    }

    /// The counterexample to a property that fails, or the example of a `possibly` that holds.
    pub fn run(&self, property: Property<S::Program>) -> Option<&Run> {
        self.runs[property.index as usize].as_ref()
    }

    /// A run-time error that can be reached, with the steps before it. The search stops at the first.
    pub fn error(&self) -> Option<(&Error, &Run)> {
        self.error.as_ref().map(|(error, run)| (error, run))
    }

    /// The quiescent states that were found, each as [`System::snapshot`](crate::System::snapshot)
    /// would give it. Two that differ only in their waiting threads look the same.
    pub fn final_states(&self) -> impl Iterator<Item = Vec<(AnyHandle, Vec<(&'static str, Value)>)>> {
        self.findings.final_states().map(|system| snapshot_of(&*system, NO_SYSTEM))
    }
}

impl<S: Definition> fmt::Debug for Verification<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let properties = S::Program::MODEL.properties.iter().zip(0..);
        let verdicts: Vec<_> =
            properties.map(|(property, index)| (property.name, self.verdict(Property::new(index)))).collect();
        let mut fields = f.debug_struct("Verification");
        fields.field("states", &self.states()).field("complete", &self.is_complete()).field("verdicts", &verdicts);
        fields.field("error", &self.error().map(|(error, _)| error)).finish()
    }
}
