//! The flags, checked against the model.

use super::report::{Format, TraceFormat};
use super::running::{Running, Start};
use super::{Failure, data, suggestion};
use crate::engine::{Indexing, Model, Settings};
use crate::{Scheduler, Value};
use clap::ArgMatches;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub struct Job {
    pub model: &'static Model,
    start: Start,
    settings: Settings,
    files: Vec<DataFile>,
    pub seeds: RangeInclusive<u64>,
    /// `--runs` was given, so a table shows outcomes and their counts.
    pub tally: bool,
    pub max_steps: u64,
    pub check: bool,
    pub trace: Option<Trace>,
    /// `None` where the result would spoil a diagram on standard output.
    pub format: Option<Format>,
}

struct DataFile {
    path: String,
    kind: u32,
    records: Vec<data::Record>,
}

pub struct Trace {
    pub file: Option<PathBuf>,
    pub format: TraceFormat,
    pub discards: bool,
}

impl Job {
    pub fn new(model: &'static Model, start: Start, flags: &ArgMatches) -> Result<Self, Failure> {
        let word = |flag| flags.get_one::<String>(flag).map(String::as_str);
        let number = |flag| flags.get_one::<u64>(flag).copied();
        let seed = number("seed").unwrap_or(0);
        let last_seed = seed.checked_add(number("runs").unwrap_or(1) - 1);
        let last_seed = last_seed.ok_or_else(|| Failure::Usage(format!("the seeds would pass {}", u64::MAX)))?;
        let settings = Settings {
            system: system(model, word("system")).map_err(Failure::Usage)?,
            seed,
            scheduler: if word("scheduler") == Some("round-robin") { Scheduler::RoundRobin } else { Scheduler::Random },
            indexing: match word("indexes") {
                Some("off") => Indexing::Off,
                Some("sorted") => Indexing::Sorted,
                _ => Indexing::On,
            },
            params: params(model, &pairs(flags, "set", "NAME=VALUE")?).map_err(Failure::Usage)?,
        };
        let data = pairs(flags, "data", "KIND=FILE")?;
        let trace = trace(flags);
        if let Some(file) = trace.as_ref().and_then(|trace| trace.file.as_deref()) {
            refuse_to_overwrite(file, data.iter().map(|&(_, path)| path).chain([model.file]))?;
        }
        let diagram = trace.as_ref().is_some_and(|trace| trace.file.is_none() && trace.format == TraceFormat::Mermaid);
        let files = data.iter().map(|&(kind, path)| data_file(model, kind, path));
        Ok(Self {
            model,
            start,
            settings,
            files: files.collect::<Result<_, _>>().map_err(Failure::Usage)?,
            seeds: seed..=last_seed,
            tally: number("runs").is_some(),
            max_steps: number("max-steps").unwrap_or(u64::MAX),
            check: flags.get_flag("check"),
            trace,
            format: match word("format") {
                Some("json") => Some(Format::Json),
                Some("csv") => Some(Format::Csv),
                Some("summary") => Some(Format::Summary),
                None if diagram => None,
                _ => Some(Format::Table),
            },
        })
    }

    /// Builds the system for one seed.
    pub fn start(&self, seed: u64) -> Result<Box<dyn Running>, Failure> {
        let mut system = (self.start)(&Settings { seed, ..self.settings.clone() })?;
        for DataFile { path, kind, records } in &self.files {
            for (number, record) in (1..).zip(records) {
                let failure = |error| Failure::Runtime(format!("in record {number} of {path}: {error:#}"));
                system.add_record(*kind, record).map_err(failure)?;
            }
        }
        Ok(system)
    }
}

fn pairs<'a>(flags: &'a ArgMatches, flag: &str, form: &str) -> Result<Vec<(&'a str, &'a str)>, Failure> {
    let split = |text: &'a String| match text.split_once('=') {
        Some((name, value)) => Ok((name.trim(), value)),
        None => Err(Failure::Usage(format!("`--{flag} {text}` has no `=`; write `--{flag} {form}`"))),
    };
    flags.get_many::<String>(flag).into_iter().flatten().map(split).collect()
}

fn system(model: &Model, wanted: Option<&str>) -> Result<u32, String> {
    let systems = model.systems.iter().copied();
    match (systems.clone().position(|name| name == wanted.unwrap_or("Main")), wanted) {
        (Some(found), _) => Ok(found as u32),
        (None, None) if model.systems.len() == 1 => Ok(0),
        (None, None) => {
            Err(format!("there is no system `Main`, so pick one with --system: {}", model.systems.join(", ")))
        }
        (None, Some(wanted)) => Err(format!("there is no system `{wanted}`{}", suggestion(wanted, systems))),
    }
}

fn params(model: &Model, given: &[(&str, &str)]) -> Result<Vec<Option<Value>>, String> {
    let mut values = vec![None; model.params.len()];
    let names = model.params.iter().map(|param| param.name);
    for &(name, text) in given {
        let Some(at) = names.clone().position(|param| param == name) else {
            return Err(format!("there is no param `{name}`{}", suggestion(name, names)));
        };
        let value = data::setting(text, model.params[at].ty);
        values[at] = Some(value.map_err(|problem| format!("--set {name}: {problem}"))?);
    }
    data::warn_of_near_names(model, std::slice::from_ref(&values), |_| "--set".to_owned());
    Ok(values)
}

fn data_file(model: &Model, name: &str, path: &str) -> Result<DataFile, String> {
    let Some(kind) = model.kinds.iter().position(|kind| kind.named && kind.name == name) else {
        let names = model.kinds.iter().filter(|kind| kind.named).map(|kind| kind.name);
        return Err(format!("there is no component kind `{name}`{}", suggestion(name, names)));
    };
    let records = data::read(path, &model.kinds[kind])?;
    data::warn_of_near_names(model, &records, |at| format!("in record {} of {path}", at + 1));
    Ok(DataFile { path: path.to_owned(), kind: kind as u32, records })
}

fn trace(flags: &ArgMatches) -> Option<Trace> {
    let (format, discards) = (flags.get_one::<String>("trace-format"), flags.get_flag("discards"));
    (flags.contains_id("trace") || format.is_some() || discards).then(|| Trace {
        file: flags.get_one::<PathBuf>("trace").filter(|path| *path != Path::new("-")).cloned(),
        format: match format.map(String::as_str) {
            Some("json") => TraceFormat::Json,
            Some("mermaid") => TraceFormat::Mermaid,
            _ => TraceFormat::Text,
        },
        discards,
    })
}

fn refuse_to_overwrite<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a str>) -> Result<(), Failure> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    let is_source = existing.extension().is_some_and(|extension| extension == "abc" || extension == "rs");
    if is_source || inputs.any(|input| Path::new(input).canonicalize().is_ok_and(|input| input == existing)) {
        return Err(Failure::Usage(format!("the trace would overwrite {}, which is an input", output.display())));
    }
    Ok(())
}
