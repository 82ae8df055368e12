//! The run flags, checked against the model.

use super::clashes::{is_standard_output, refuse_clashes};
use super::experiment::{Experiment, runs_for};
use super::flags::until;
use super::setup::{Setup, Start, Written};
use super::status::Failure;
use super::trace::{Origin, Replay, Trace, TraceFormat};
use crate::Scheduler;
use crate::engine::{Indexing, Model, Running, Script, Settings, Time};
use clap::ArgMatches;
use clap::parser::ValueSource;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub struct Job {
    pub model: &'static Model,
    start: Start<dyn Running>,
    pub setup: Setup,
    pub settings: Settings,
    pub seeds: RangeInclusive<u64>,
    pub experiment: Experiment,
    /// There may be several runs, so a table sums them up.
    pub tally: bool,
    pub max_steps: u64,
    /// [`Time::BEYOND`] if there is no limit.
    pub until: Time,
    pub check: bool,
    pub trace: Option<Trace>,
    pub replay: Option<Replay>,
    pub view: Option<PathBuf>,
    /// `None` where the result would spoil a diagram or a CSV file on standard output.
    pub format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table,
    Json,
    Csv,
    Summary,
}

impl Job {
    pub fn new(model: &'static Model, start: Start<dyn Running>, flags: &ArgMatches) -> Result<Self, Failure> {
        let word = |flag| flags.get_one::<String>(flag).map(String::as_str);
        let number = |flag| flags.get_one::<u64>(flag).copied();
        let chosen_seed = number("seed").filter(|_| flags.value_source("seed") == Some(ValueSource::CommandLine));
        let replay = word("replay").map(|path| Replay::read(path, chosen_seed)).transpose().map_err(Failure::Usage)?;
        let seed = replay.as_ref().map(|replay| replay.seed).or(chosen_seed).unwrap_or(0);
        let runs = number("runs").or(flags.get_one::<f64>("precision").map(|&precision| runs_for(precision)));
        let last_seed = seed.checked_add(runs.unwrap_or(1) - 1);
        let last_seed = last_seed.ok_or_else(|| Failure::Usage(format!("the seeds would pass {}", u64::MAX)))?;
        let origin = replay.as_ref().map(|replay| &replay.origin);
        let settings = Settings {
            scheduler: if word("scheduler") == Some("round-robin") { Scheduler::RoundRobin } else { Scheduler::Random },
            indexing: origin.map_or_else(|| Indexing::named(word("indexes")), |origin| origin.indexing),
            script: origin.map(|origin| Script::given(&[], &origin.draws)),
            untimed: origin.is_some_and(|origin| origin.untimed),
            ..Settings::default()
        };
        if settings.untimed && until(flags).is_some() {
            return Err(Failure::Usage("--until needs times, and this trace is from an untimed search".to_owned()));
        }
        let written = origin.map_or_else(Written::default, |origin| origin.written.clone()).with(flags);
        let experiment = Experiment::new(model, flags, &written.set).map_err(Failure::Usage)?;
        if runs.unwrap_or(1).checked_mul(experiment.sweep.points()).is_none() {
            return Err(Failure::Usage(format!("there would be more than {} runs", u64::MAX)));
        }
        let setup = if word("nats").is_some() { Setup::without_records } else { Setup::new }(model, written)?;
        let trace = trace(flags);
        let inputs = Vec::from_iter(setup.sources.paths().chain(model.files()).chain(word("replay")));
        let has_own_output = refuse_clashes(flags, trace.as_ref(), &inputs).map_err(Failure::Usage)?;
        let diagram = trace.as_ref().is_some_and(|trace| trace.file.is_none() && trace.format == TraceFormat::Mermaid);
        Ok(Self {
            model,
            start,
            setup,
            settings,
            seeds: seed..=last_seed,
            tally: runs.is_some() || !experiment.sweep.is_empty(),
            experiment,
            max_steps: number("max-steps").unwrap_or(u64::MAX),
            until: until(flags).unwrap_or(Time::BEYOND),
            check: flags.get_flag("check"),
            trace,
            replay,
            view: flags.get_one::<PathBuf>("view").cloned(),
            format: match word("format") {
                Some("json") => Some(Format::Json),
                Some("csv") => Some(Format::Csv),
                Some("summary") => Some(Format::Summary),
                None if diagram || has_own_output => None,
                _ => Some(Format::Table),
            },
        })
    }

    pub fn origin(&self) -> Origin {
        let draws = self.replay.as_ref().map(|replay| replay.origin.draws.clone()).unwrap_or_default();
        let Settings { indexing, untimed, .. } = self.settings;
        Origin { written: self.setup.written.clone(), indexing, draws, untimed, ..Origin::default() }
    }

    /// At all points together.
    pub fn runs(&self) -> u64 {
        (self.seeds.end() - self.seeds.start() + 1) * self.experiment.sweep.points()
    }

    pub fn point_and_seed(&self, run: u64) -> (u64, u64) {
        let each = self.seeds.end() - self.seeds.start() + 1;
        (run / each, self.seeds.start() + run % each)
    }

    /// Whether anything goes to standard output before the last run has ended.
    pub fn prints_each_run(&self) -> bool {
        self.format != Some(Format::Table)
    }

    pub fn writes_files(&self) -> bool {
        let Experiment { series, stats, plot, .. } = &self.experiment;
        [series, stats, plot, &self.view].into_iter().flatten().any(|path| !is_standard_output(path))
    }

    /// Builds the system for one run.
    pub fn start(&self, (point, seed): (u64, u64)) -> Result<Box<dyn Running>, crate::Error> {
        let mut params = vec![None; self.model.params.len()];
        self.experiment.sweep.at(point).for_each(|swept| params[swept.param] = Some(swept.value.clone()));
        self.setup.build(self.start, Settings { seed, params, ..self.settings.clone() })
    }
}

fn trace(flags: &ArgMatches) -> Option<Trace> {
    let (format, discards) = (flags.get_one::<String>("trace-format"), flags.get_flag("discards"));
    (flags.contains_id("trace") || format.is_some() || discards).then(|| Trace {
        file: flags.get_one::<PathBuf>("trace").filter(|path| *path != Path::new("-")).cloned(),
        format: TraceFormat::named(format),
        discards,
    })
}
