//! The components that `--data` and `--edges` add to a system.

use crate::decode::Encoding;
use crate::engine::{KindInfo, Model, Running};
use crate::layers::console::suggestion;
use crate::layers::data::{File, Graph, GraphBuilder, Names, NearNames, Record};
use crate::{Error, text};

/// What the flags name, before any of it is read.
pub struct Sources {
    model: &'static Model,
    /// Each with its kind.
    pub data: Vec<(u32, String)>,
    /// Each with its kind and its field.
    edges: Vec<(u32, usize, String)>,
    directed: bool,
    encoding: Option<&'static Encoding>,
}

/// The graph of one kind.
pub struct Network {
    pub kind: u32,
    pub graph: Graph,
    /// By vertex, whether `--data` has given it. `None` if the vertices themselves are the instances.
    given: Option<Vec<bool>>,
}

pub struct Networks(Vec<Network>);

/// All of it, read.
pub struct Instances {
    files: Vec<(u32, String, Vec<Record>)>,
    networks: Networks,
}

fn kind_named(model: &Model, name: &str) -> Result<u32, String> {
    let found = model.kinds.iter().position(|kind| kind.named && kind.name == name);
    found.map(|kind| kind as u32).ok_or_else(|| {
        let names = model.kinds.iter().filter(|kind| kind.named).map(|kind| kind.name);
        format!("there is no component kind `{name}`{}", suggestion(name, names))
    })
}

impl Sources {
    /// `data` and `edges` are split at their `=`.
    pub fn new(
        model: &'static Model,
        [data, edges]: [Vec<(&str, &str)>; 2],
        directed: bool,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, String> {
        if data.iter().chain(&edges).filter(|(_, path)| *path == "-").count() > 1 {
            return Err("standard input can be read only once, but `-` is given twice".into());
        }
        let data = data.into_iter().map(|(kind, path)| Ok((kind_named(model, kind)?, path.to_owned())));
        let edges = edges.into_iter().map(|(target, path)| {
            let (kind, attribute) = target.split_once('.').ok_or_else(|| {
                format!("`--edges {target}={path}` names no attribute; write `--edges KIND.ATTRIBUTE=FILE`")
            })?;
            let kind = kind_named(model, kind.trim())?;
            Ok((kind, GraphBuilder::new(&model.kinds[kind as usize])?.field(attribute.trim())?, path.to_owned()))
        });
        Ok(Self {
            model,
            data: data.collect::<Result<_, String>>()?,
            edges: edges.collect::<Result<_, String>>()?,
            directed,
            encoding,
        })
    }

    /// Those that the files add instances of.
    pub fn kinds(&self) -> Vec<u32> {
        self.data.iter().map(|&(kind, _)| kind).chain(self.edges.iter().map(|&(kind, ..)| kind)).collect()
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.data.iter().map(|(_, path)| path.as_str()).chain(self.edges.iter().map(|(.., path)| path.as_str()))
    }

    pub fn info(&self, kind: u32) -> &'static KindInfo {
        &self.model.kinds[kind as usize]
    }

    pub fn load(&self, path: &str) -> Result<File, String> {
        File::load(path, self.encoding)
    }

    pub fn networks(&self) -> Result<Networks, String> {
        let mut networks = Networks(Vec::new());
        for &(kind, ..) in &self.edges {
            if networks.of(kind).is_none() {
                networks.0.push(self.network(kind)?);
            }
        }
        Ok(networks)
    }

    fn network(&self, kind: u32) -> Result<Network, String> {
        let (mut builder, files) =
            (GraphBuilder::new(self.info(kind))?, self.edges.iter().filter(|file| file.0 == kind));
        let fills = self.data.iter().any(|file| file.0 == kind);
        if !fills {
            builder.require_defaults(&files.clone().map(|&(_, field, _)| field).collect::<Vec<_>>())?;
        }
        for (_, field, path) in files {
            builder.read(*field, &self.load(path)?, self.directed)?;
        }
        let graph = builder.finish();
        Ok(Network { kind, given: fills.then(|| vec![false; graph.vertices()]), graph })
    }
}

impl Network {
    /// Adds an instance for each vertex that is `wanted`.
    pub fn add_to<T: Running + ?Sized>(
        &self,
        system: &mut T,
        mut wanted: impl FnMut(&mut T) -> bool,
    ) -> Result<(), Error> {
        for vertex in 0..self.graph.vertices() {
            if wanted(system) {
                let place = || {
                    format!(
                        "in the vertex `{}` of {}",
                        text::shorten(&self.graph.id(vertex).to_string(), 60),
                        self.graph.paths
                    )
                };
                system.add_record(self.kind, &self.graph.record(vertex)).map_err(|error| error.within(&place()))?;
            }
        }
        Ok(())
    }
}

impl Networks {
    pub fn of(&self, kind: u32) -> Option<&Graph> {
        self.0.iter().find(|network| network.kind == kind).map(|network| &network.graph)
    }

    /// A record of `--data`, with its neighbours if its kind has a graph.
    #[cfg(feature = "cluster")]
    pub fn filled(&self, kind: u32, record: Record) -> Record {
        match self.of(kind) {
            Some(graph) => graph.filled(record),
            None => record,
        }
    }

    /// Those whose vertices are the instances.
    pub fn without_data(&self) -> impl Iterator<Item = &Network> {
        self.0.iter().filter(|network| network.given.is_none())
    }

    /// The fields that a `--data` file of this kind need not have.
    pub fn supplied(&self, kind: u32) -> Vec<usize> {
        self.of(kind).map(Graph::fields).unwrap_or_default()
    }

    /// Notes that `--data` has this record.
    pub fn claim(&mut self, kind: u32, record: &Record) -> Result<(), String> {
        if let Some(Network { graph, given: Some(given), .. }) = self.0.iter_mut().find(|network| network.kind == kind)
        {
            graph.vertex_of(record)?.into_iter().for_each(|vertex| given[vertex] = true);
        }
        Ok(())
    }

    /// After all of `--data` has been read.
    pub fn require_all_claimed(&self) -> Result<(), String> {
        self.0
            .iter()
            .try_for_each(|network| network.given.iter().try_for_each(|given| network.graph.require_all(given)))
    }
}

impl Instances {
    pub fn none() -> Self {
        Self { files: Vec::new(), networks: Networks(Vec::new()) }
    }

    pub fn read(sources: &Sources) -> Result<Self, String> {
        let (mut networks, mut files) = (sources.networks()?, Vec::new());
        for (kind, path) in sources.data.iter().cloned() {
            let (mut near, mut records) = (NearNames::of(sources.model), Vec::new());
            sources.load(&path)?.read(sources.info(kind), &networks.supplied(kind), &mut |read| {
                let (record, place) = (read(Names::Kept)?, || format!("in record {} of {path}", records.len() + 1));
                near.warn(&record, place);
                networks.claim(kind, &record).map_err(|problem| format!("{}: {problem}", place()))?;
                records.push(record);
                Ok(())
            })?;
            files.push((kind, path, records));
        }
        networks.require_all_claimed()?;
        Ok(Self { files, networks })
    }

    pub fn add_to<T: Running + ?Sized>(&self, system: &mut T) -> Result<(), Error> {
        for (kind, path, records) in &self.files {
            for (number, record) in (1..).zip(records) {
                let filled = self.networks.of(*kind).map(|graph| graph.filled(record.clone()));
                let added = system.add_record(*kind, filled.as_ref().unwrap_or(record));
                added.map_err(|error| error.within(&format!("in record {number} of {path}")))?;
            }
        }
        self.networks.without_data().try_for_each(|network| network.add_to(system, |_| true))
    }
}
