//! `--check`: the `always` and `finally` properties, on the runs that were made.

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

/// The verdicts on one run, by property.
pub struct Checker {
    properties: &'static [PropertyInfo],
    verdicts: Vec<Verdict>,
    tallies: Tallies,
    /// The `always` properties that read `now`, and their tallies, which hold only at this time.
    reading_now: Vec<u32>,
    of_instant: (Time, Tallies),
    /// In the replay of a counterexample to an `eventually` that has not held so far: its number, the
    /// length of the run, and how it goes on.
    avoided: Option<(usize, u64, String)>,
}

impl Checker {
    pub fn new(job: &Job) -> Self {
        let properties = if job.check { job.model.properties } else { &[] };
        let avoided = job.replay.as_ref().and_then(|replay| {
            let named = |property: &PropertyInfo| {
                property.mode == Mode::Eventually && Some(property.name) == replay.origin.violates.as_deref()
            };
            Some((properties.iter().position(named)?, replay.steps.len() as u64, sequel(replay.origin.returns_to)))
        });
        let is_always = |&at: &u32| properties.get(at as usize).is_some_and(|it| it.mode == Mode::Always);
        Self {
            properties,
            verdicts: properties.iter().map(|_| Verdict::Holds).collect(),
            tallies: Tallies::default(),
            reading_now: job.model.reading_now.iter().copied().filter(is_always).collect(),
            of_instant: Default::default(),
            avoided,
        }
    }

    pub fn tests_every_state(&self) -> bool {
        self.properties.iter().any(|property| property.mode == Mode::Always)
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
        if self.tests_every_instant() { self.test(system, Mode::Always) } else { Ok(()) }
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
        self.test(system, Mode::Always)
    }

    pub fn test_end(&mut self, system: &dyn Running, stop: Stop) -> Result<(), Error> {
        if stop == Stop::Quiescent {
            return self.test(system, Mode::Finally);
        }
        let finals =
            self.properties.iter().zip(&mut self.verdicts).filter(|(property, _)| property.mode == Mode::Finally);
        finals.for_each(|(_, verdict)| *verdict = Verdict::Untested);
        Ok(())
    }

    fn test(&mut self, system: &dyn Running, mode: Mode) -> Result<(), Error> {
        let core = system.core();
        if self.tests_every_instant() && self.of_instant.0 != core.time() {
            self.of_instant = (core.time(), Tallies::default());
        }
        for (index, (property, verdict)) in (0..).zip(self.properties.iter().zip(&mut self.verdicts)) {
            let tallies = if self.reading_now.contains(&index) { &mut self.of_instant.1 } else { &mut self.tallies };
            let (mut witness, tallies) = (Vec::new(), (mode == Mode::Always).then_some(tallies));
            if property.mode != mode
                || !matches!(verdict, Verdict::Holds)
                || system.check(index, &mut witness, tallies)?
            {
                continue;
            }
            let when = core.shown_time().map(|time| format!(", at time {time}")).unwrap_or_default();
            let (steps, who) = (counted(core.steps, "step"), for_whom(core, &witness));
            *verdict = Verdict::Fails(format!("after {steps}{when}, with seed {}{who}", core.seed));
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

    pub fn add(&mut self, checker: Checker) {
        self.runs += 1;
        for (total, verdict) in self.totals.iter_mut().zip(checker.verdicts) {
            match verdict {
                Verdict::Holds => {}
                Verdict::Untested => total.untested += 1,
                Verdict::Fails(how) => {
                    total.failed += 1;
                    total.first_failure.get_or_insert(how);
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
