use crate::engine::{Detail, Engine, Indexing, Program, Running, Script, Settings};
use crate::host::{AnyHandle, Builder, Definition, Property, Step, snapshot_of};
use crate::verify::{self, End, Explore, Findings, Path, Searchable};
use crate::{Error, ErrorKind, Value};
use std::fmt;

/// The serial number in the handles that a search gives out.
const NO_SYSTEM: u64 = u64::MAX;

/// What a search of all interleavings found. [`Builder::verify`] makes one.
pub struct Verification<S> {
    findings: Findings,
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
    cycle_start: Option<usize>,
}

impl Run {
    /// Its steps, from the start of the system.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// For a run that goes on for ever: the steps from this index on are the ones that repeat.
    pub fn cycle_start(&self) -> Option<usize> {
        self.cycle_start
    }
}

impl<S: Definition<Program: Searchable>> Builder<S> {
    /// Searches all interleavings, all ways to receive and all values of `rand_int`, on all cores,
    /// until every property is decided or there are more than `max_states` states.
    ///
    /// The seed and the scheduler play no part. The system is closed: no host updates it or sends
    /// to it. This needs the `verify` feature of `abc-rt`.
    ///
    /// # Errors
    /// [`ErrorKind::Unsearchable`] if the model uses `rand()`; a run-time error in building the system.
    pub fn verify(&self, max_states: u64) -> Result<Verification<S>, Error> {
        if let Some(site) = S::Program::RAND {
            let message = "a model that uses `rand()` cannot be verified; `rand_int` can".to_owned();
            return Err(Error::new(ErrorKind::Unsearchable, message, Some((S::Program::MODEL, site))));
        }
        let start = |script| {
            let settings = Settings { script: Some(script), indexing: Indexing::Off, seed: 0, ..self.settings.clone() };
            Ok(Box::new(Engine::<S::Program>::new(&settings)?) as Box<dyn Explore>)
        };
        let findings =
            verify::search(&start, &verify::Options { max_states, exhaustive: true, progress: &|_, _| true })?;
        let replayed = |path: &Path| replay(start(Script::given(&[], &path.draws))?, path);
        let shown = |verdict: &verify::Verdict| verdict.path().map(|path| Ok(replayed(path)?.0)).transpose();
        let runs = findings.verdicts.iter().map(shown).collect::<Result<_, Error>>()?;
        let error = findings.error.as_ref().map(replayed).transpose()?.and_then(|(run, error)| Some((error?, run)));
        Ok(Verification { findings, runs, error, definition: std::marker::PhantomData })
    }
}

/// Also gives the run-time error at the end of the run, if there is one.
fn replay(mut system: Box<dyn Running>, path: &Path) -> Result<(Run, Option<Error>), Error> {
    let (mut run, model) = (Run { steps: Vec::new(), cycle_start: path.returns_to }, system.core().model);
    for step in &path.moves {
        match system.play(step, Detail::Parties) {
            Ok(record) => run.steps.extend(record.and_then(|record| Step::of(record, model, NO_SYSTEM))),
            Err(error) => return Ok((run, Some(error))),
        }
    }
    Ok((run, system.first_failing_property()))
}

impl<S: Definition> Verification<S> {
    /// How many distinct states were found.
    pub fn states(&self) -> u64 {
        self.findings.states
    }

    /// Whether every reachable state was searched. It is not after a limit or a run-time error.
    pub fn is_complete(&self) -> bool {
        self.findings.end == End::Complete
    }

    /// Whether a property holds, in its mode.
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
