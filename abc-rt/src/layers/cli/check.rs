//! The properties on the runs that were made: `always` and `finally` for `--check`, and all for `--estimate`.

use super::job::Job;
use super::status::Status;
use super::stop::Stop;
use crate::Error;
use crate::engine::Running;
use crate::engine::{Core, Mode, Model, PropertyInfo, Record, Tallies, Time, Witness};
use crate::layers::console::tell;
use crate::text::{counted, grouped};

enum Verdict {
    Holds,
    /// A `finally` property, on a run that was cut short.
    Untested,
    /// Where, and for whom.
    Fails(String),
}

impl Verdict {
    fn failing(core: &Core, witness: &Witness) -> Self {
        let when = core.shown_time().map(|time| format!(", at time {time}")).unwrap_or_default();
        let (steps, who) = (counted(core.steps, "step"), for_whom(core, witness));
        Self::Fails(format!("after {steps}{when}, with seed {}{who}", core.seed))
    }
}

/// The verdicts on one run, by property.
pub struct Checker {
    properties: &'static [PropertyInfo],
    verdicts: Vec<Verdict>,
    tallies: Tallies,
    /// For an estimate, by property, whether it has held. It is final once the run has ended.
    pub held: Vec<bool>,
    /// The properties that are tested on the way and read `now`, and their tallies, which hold only at this time.
    reading_now: Vec<u32>,
    of_instant: (Time, Tallies),
    /// In the replay of a counterexample to an `eventually` that has not held so far: its number, the
    /// length of the run, and how it goes on.
    avoided: Option<(usize, u64, String)>,
}

impl Checker {
    pub fn new(job: &Job) -> Self {
        let estimates = job.experiment.estimates;
        let properties = if job.check || estimates { job.model.properties } else { &[] };
        let avoided = job.replay.as_ref().and_then(|replay| {
            let named = |property: &PropertyInfo| {
                property.mode == Mode::Eventually && Some(property.name) == replay.origin.violates.as_deref()
            };
            Some((properties.iter().position(named)?, replay.steps.len() as u64, sequel(replay.origin.returns_to)))
        });
        let is_watched = |mode| mode == Mode::Always || estimates && mode != Mode::Finally;
        let is_watched = |&at: &u32| properties.get(at as usize).is_some_and(|it| is_watched(it.mode));
        Self {
            properties,
            verdicts: properties.iter().map(|_| Verdict::Holds).collect(),
            tallies: Tallies::default(),
            held: vec![false; if estimates { properties.len() } else { 0 }],
            reading_now: job.model.reading_now.iter().copied().filter(is_watched).collect(),
            of_instant: Default::default(),
            avoided,
        }
    }

    /// The first property that has failed, and how.
    pub fn first_failure(&self) -> Option<(&PropertyInfo, &str)> {
        self.properties.iter().zip(&self.verdicts).find_map(|(property, verdict)| match verdict {
            Verdict::Fails(how) => Some((property, how.as_str())),
            _ => None,
        })
    }

    pub fn tests_every_state(&self) -> bool {
        (0..self.properties.len()).any(|at| self.is_open(at))
    }

    /// Whether the next state could decide the property.
    fn is_open(&self, at: usize) -> bool {
        match self.properties[at].mode {
            Mode::Always => matches!(self.verdicts[at], Verdict::Holds),
            Mode::Finally => false,
            _ => self.held.get(at) == Some(&false),
        }
    }

    /// Whether it must also be shown the system [whenever time has passed](Self::test_instant).
    pub fn tests_every_instant(&self) -> bool {
        !self.reading_now.is_empty()
    }

    /// Must be told of each step, if it [tests every state](Self::tests_every_state).
    pub fn note(&mut self, step: &Record) {
        for tallies in [&mut self.tallies, &mut self.of_instant.1] {
            step.parties.iter().for_each(|party| tallies.changed(party.id));
            step.born.iter().for_each(|newcomer| tallies.born(newcomer.id));
            step.left.iter().for_each(|&(id, _)| tallies.left(id));
        }
    }

    pub fn test_instant(&mut self, system: &dyn Running) -> Result<(), Error> {
        if self.tests_every_instant() { self.test_open(system) } else { Ok(()) }
    }

    pub fn test_state(&mut self, system: &dyn Running) -> Result<(), Error> {
        if let Some((property, steps, sequel)) = &self.avoided {
            if system.holds(*property as u32, &mut Vec::new())? {
                self.avoided = None;
            } else if system.core().steps == *steps {
                self.verdicts[*property] =
                    Verdict::Fails(format!("it has not held in {}, and {sequel}", counted(*steps, "step")));
            }
        }
        self.test_open(system)
    }

    /// For an estimate, the state in which a run was stopped counts as its last.
    pub fn test_end(&mut self, system: &dyn Running, stop: Stop) -> Result<(), Error> {
        for (at, property) in self.properties.iter().enumerate() {
            let mut witness = Vec::new();
            let held = match property.mode {
                Mode::Always => matches!(self.verdicts[at], Verdict::Holds),
                Mode::Finally => {
                    let is_tested = stop == Stop::Quiescent || !self.held.is_empty();
                    let holds = is_tested && system.holds(at as u32, &mut witness)?;
                    self.verdicts[at] = match stop {
                        Stop::Quiescent if holds => Verdict::Holds,
                        Stop::Quiescent => Verdict::failing(system.core(), &witness),
                        _ => Verdict::Untested,
                    };
                    holds
                }
                _ => continue,
            };
            self.held.get_mut(at).into_iter().for_each(|it| *it = held);
        }
        Ok(())
    }

    fn test_open(&mut self, system: &dyn Running) -> Result<(), Error> {
        let core = system.core();
        if self.tests_every_instant() && self.of_instant.0 != core.time() {
            self.of_instant = (core.time(), Tallies::default());
        }
        for (at, property) in self.properties.iter().enumerate() {
            if !self.is_open(at) {
                continue;
            }
            let (index, mut witness) = (at as u32, Vec::new());
            let tallies = if self.reading_now.contains(&index) { &mut self.of_instant.1 } else { &mut self.tallies };
            match (property.mode, system.check(index, &mut witness, Some(tallies))?) {
                (Mode::Always, true) => {}
                (Mode::Always, false) => self.verdicts[at] = Verdict::failing(core, &witness),
                (_, holds) => self.held[at] = holds,
            }
        }
        Ok(())
    }
}

/// ", for v = Vertex[3]", for each variable of a property's outer `forall`s.
pub fn for_whom(core: &Core, witness: &Witness) -> String {
    witness.iter().rev().map(|&(variable, id)| format!(", for {variable} = {}", core.registry.label(id))).collect()
}

/// How a run that never satisfies an `eventually` goes on.
pub fn sequel(returns_to: Option<usize>) -> String {
    returns_to.map_or("the run is quiescent".to_owned(), |step| {
        format!("the steps from step {} on can repeat for ever", step + 1)
    })
}

#[derive(Clone, Default)]
struct Total {
    failed: u64,
    untested: u64,
    first_failure: Option<String>,
}

/// The verdicts on all runs.
pub struct Verdicts {
    model: Option<&'static Model>,
    runs: u64,
    totals: Vec<Total>,
}

impl Verdicts {
    pub fn new(job: &Job) -> Self {
        Self {
            model: job.check.then_some(job.model),
            runs: 0,
            totals: vec![Total::default(); job.model.properties.len()],
        }
    }

    /// `swept` gives the flags for the run's point.
    pub fn add(&mut self, checker: Checker, swept: impl Fn() -> String) {
        self.runs += 1;
        for (total, verdict) in self.totals.iter_mut().zip(checker.verdicts) {
            match verdict {
                Verdict::Holds => {}
                Verdict::Untested => total.untested += 1,
                Verdict::Fails(how) => {
                    total.failed += 1;
                    let with_point =
                        |swept: String| if swept.is_empty() { how } else { format!("{how}, under{swept}") };
                    total.first_failure.get_or_insert_with(|| with_point(swept()));
                }
            }
        }
    }

    /// Prints the verdicts on standard error.
    pub fn tell(&self) -> Status {
        let Some(model) = self.model else { return Status::Success };
        if model.properties.is_empty() {
            tell("warning: --check has nothing to test: the model has no property");
        }
        let share = |some| match self.runs {
            1 => "this run".to_owned(),
            all if some == all => format!("all {} runs", grouped(all)),
            all => format!("{} of {} runs", grouped(some), grouped(all)),
        };
        let mut status = Status::Success;
        for (property, total) in model.properties.iter().zip(&self.totals) {
            let name = property.name;
            if let Some(how) = &total.first_failure {
                let snippet = model.snippet(property.site);
                tell(format_args!("error: property `{name}` fails on {}: {how}\n{snippet}", share(total.failed)));
                status = Status::No;
            } else if total.untested > 0 {
                let runs = share(total.untested);
                tell(format_args!("no verdict on property `{name}`: {runs} stopped before quiescence"));
                status = status.max(Status::NoVerdict);
            } else if matches!(property.mode, Mode::Always | Mode::Finally) {
                tell(format_args!("property `{name}` holds on {}", share(self.runs)));
            } else {
                tell(format_args!("property `{name}` was not tested: --check tests only `always` and `finally`"));
            }
        }
        status
    }
}
