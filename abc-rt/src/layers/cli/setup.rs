//! What a system is built from: `--system`, `--set` and `--data`.

use super::status::Failure;
use crate::engine::{Model, Running, Settings};
use crate::layers::console::suggestion;
use crate::layers::data::{self, Names, NearNames};
use crate::{Error, Value};
use clap::ArgMatches;

/// Builds a program's system, as a `dyn Running` or something more.
pub type Start<T> = fn(&Settings) -> Result<Box<T>, Error>;

/// The flags as they were written. A JSON trace keeps them.
#[derive(Clone, Default)]
pub struct Written {
    pub system: Option<String>,
    pub set: Vec<String>,
    pub data: Vec<String>,
}

impl Written {
    /// These flags, overridden by those on the command line.
    pub fn with(mut self, flags: &ArgMatches) -> Self {
        self.system = flags.get_one::<String>("system").cloned().or(self.system);
        self.set.extend(flags.get_many::<String>("set").into_iter().flatten().cloned());
        self.data = flags.get_many::<String>("data").map_or(self.data, |given| given.cloned().collect());
        self
    }
}

/// The flags, checked against the model, with the data read.
pub struct Setup {
    pub written: Written,
    system: u32,
    params: Vec<Option<Value>>,
    pub files: Vec<DataFile>,
}

pub struct DataFile {
    pub path: String,
    pub kind: u32,
    records: Vec<data::Record>,
}

impl DataFile {
    fn read(&mut self, model: &Model) -> Result<(), String> {
        let (Self { path, kind, records }, mut near) = (self, NearNames::of(model));
        data::File::load(path)?.read(&model.kinds[*kind as usize], &mut |read| {
            let record = read(Names::Kept)?;
            near.warn(&record, || format!("in record {} of {path}", records.len() + 1));
            records.push(record);
            Ok(())
        })
    }
}

impl Setup {
    pub fn new(model: &Model, written: Written) -> Result<Self, Failure> {
        let mut setup = Self::without_records(model, written)?;
        setup.files.iter_mut().try_for_each(|file| file.read(model)).map_err(Failure::Usage)?;
        Ok(setup)
    }

    /// For a node of a cluster, which keeps only some of them.
    pub fn without_records(model: &Model, written: Written) -> Result<Self, Failure> {
        let checked = || {
            let (system, params) =
                (system(model, written.system.as_deref())?, params(model, &pairs(&written.set, "set", "NAME=VALUE")?)?);
            let files =
                pairs(&written.data, "data", "KIND=FILE")?.into_iter().map(|(kind, path)| data_file(model, kind, path));
            Ok((system, params, files.collect::<Result<_, _>>()?))
        };
        let (system, params, files) = checked().map_err(Failure::Usage)?;
        Ok(Self { written, system, params, files })
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.path.as_str())
    }

    pub fn settings(&self, rest: Settings) -> Settings {
        Settings { system: self.system, params: self.params.clone(), ..rest }
    }

    /// Builds the system with the rest of `settings`.
    pub fn build<T: Running + ?Sized>(&self, start: Start<T>, settings: Settings) -> Result<Box<T>, Error> {
        let mut system = start(&self.settings(settings))?;
        for DataFile { path, kind, records } in &self.files {
            for (number, record) in (1..).zip(records) {
                system
                    .add_record(*kind, record)
                    .map_err(|error| error.within(&format!("in record {number} of {path}")))?;
            }
        }
        Ok(system)
    }
}

fn pairs<'a>(given: &'a [String], flag: &str, form: &str) -> Result<Vec<(&'a str, &'a str)>, String> {
    let split = |text: &'a String| match text.split_once('=') {
        Some((name, value)) => Ok((name.trim(), value)),
        None => Err(format!("`--{flag} {text}` has no `=`; write `--{flag} {form}`")),
    };
    given.iter().map(split).collect()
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
    NearNames::of(model).warn(&values, || "--set".to_owned());
    Ok(values)
}

fn data_file(model: &Model, name: &str, path: &str) -> Result<DataFile, String> {
    let Some(kind) = model.kinds.iter().position(|kind| kind.named && kind.name == name) else {
        let names = model.kinds.iter().filter(|kind| kind.named).map(|kind| kind.name);
        return Err(format!("there is no component kind `{name}`{}", suggestion(name, names)));
    };
    Ok(DataFile { path: path.to_owned(), kind: kind as u32, records: Vec::new() })
}
