//! What a system is built from: `--system`, `--set`, `--data` and `--edges`.

use super::instances::{Instances, Sources};
use super::status::Failure;
use crate::engine::{Model, Running, Settings, Type};
use crate::layers::console::suggestion;
use crate::layers::data::{self, NearNames};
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
    pub edges: Vec<String>,
    pub directed: bool,
    pub encoding: Option<String>,
}

impl Written {
    /// These flags, overridden by those on the command line.
    pub fn with(mut self, flags: &ArgMatches) -> Self {
        self.system = flags.get_one::<String>("system").cloned().or(self.system);
        self.set.extend(flags.get_many::<String>("set").into_iter().flatten().cloned());
        self.data = flags.get_many::<String>("data").map_or(self.data, |given| given.cloned().collect());
        self.edges = flags.get_many::<String>("edges").map_or(self.edges, |given| given.cloned().collect());
        self.directed |= flags.get_flag("directed");
        self.encoding = flags.get_one::<String>("encoding").cloned().or(self.encoding);
        self
    }
}

/// The flags, checked against the model, with the data read.
pub struct Setup {
    pub written: Written,
    pub system: u32,
    params: Vec<Option<Value>>,
    pub sources: Sources,
    instances: Instances,
}

impl Setup {
    pub fn new(model: &'static Model, written: Written) -> Result<Self, Failure> {
        let setup = Self::without_records(model, written)?;
        Ok(Self { instances: Instances::read(&setup.sources).map_err(Failure::Usage)?, ..setup })
    }

    /// For a node of a cluster, which keeps only some of them.
    pub fn without_records(model: &'static Model, written: Written) -> Result<Self, Failure> {
        let checked = || {
            let (system, params) =
                (system(model, written.system.as_deref())?, params(model, &pairs(&written.set, "set", "NAME=VALUE")?)?);
            let files =
                [pairs(&written.data, "data", "KIND=FILE")?, pairs(&written.edges, "edges", "KIND.ATTRIBUTE=FILE")?];
            if written.directed && written.edges.is_empty() {
                return Err("`--directed` needs `--edges`".to_owned());
            }
            let encoding = written.encoding.as_deref().map(crate::decode::named).transpose()?;
            Ok((system, params, Sources::new(model, files, written.directed, encoding)?))
        };
        let (system, params, sources) = checked().map_err(Failure::Usage)?;
        Ok(Self { written, system, params, sources, instances: Instances::none() })
    }

    /// The params that `rest` gives are kept.
    pub fn settings(&self, rest: Settings) -> Settings {
        let kept = rest.params.iter().chain(std::iter::repeat(&None));
        let params = self.params.iter().zip(kept).map(|(set, kept)| kept.as_ref().or(set.as_ref()).cloned()).collect();
        Settings { system: self.system, params, ..rest }
    }

    /// Builds the system with the rest of `settings`.
    pub fn build<T: Running + ?Sized>(&self, start: Start<T>, settings: Settings) -> Result<Box<T>, Error> {
        let mut system = start(&self.settings(settings))?;
        self.instances.add_to(&mut *system)?;
        system.catch_up()?;
        Ok(system)
    }
}

pub fn pairs<'a>(given: &'a [String], flag: &str, form: &str) -> Result<Vec<(&'a str, &'a str)>, String> {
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
        (None, None) => model.own_system.ok_or_else(|| {
            format!("there is no system `Main`, so pick one with --system: {}", model.systems.join(", "))
        }),
        (None, Some(wanted)) => Err(format!("there is no system `{wanted}`{}", suggestion(wanted, systems))),
    }
}

/// The number of the param with this name.
pub fn param(model: &Model, name: &str) -> Result<usize, String> {
    let names = model.params.iter().map(|param| param.name);
    names
        .clone()
        .position(|it| it == name)
        .ok_or_else(|| format!("there is no param `{name}`{}", suggestion(name, names)))
}

fn params(model: &Model, given: &[(&str, &str)]) -> Result<Vec<Option<Value>>, String> {
    let mut values = vec![None; model.params.len()];
    for &(name, text) in given {
        let at = param(model, name)?;
        let value = data::setting(text, model.params[at].ty);
        let is_fraction = text.trim().parse::<f64>().is_ok_and(|number| number.is_finite() && number.fract() != 0.0);
        let help = match model.params[at].ty {
            Type::Int if is_fraction => {
                format!("\nhelp: to take floats, declare it with one, as in `param {name} = 1.0;`")
            }
            _ => String::new(),
        };
        values[at] = Some(value.map_err(|problem| format!("--set {name}: {problem}{help}"))?);
    }
    NearNames::of(model).warn(&values, || "--set".to_owned());
    Ok(values)
}
