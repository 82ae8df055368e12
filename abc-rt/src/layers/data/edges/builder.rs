//! Reads the files for one kind into one graph.

use super::graph::{Graph, Neighbours};
use super::vertices::{Edges, Vertex, Vertices};
use super::{foreign, list, numbered};
use crate::Data;
use crate::engine::{KindInfo, Type};
use crate::layers::console::suggestion;
use crate::layers::data::file::File;

struct Part {
    field: usize,
    pairs: Vec<[Vertex; 2]>,
    both_ways: bool,
}

pub struct GraphBuilder {
    kind: &'static KindInfo,
    id_field: usize,
    vertices: Vertices,
    parts: Vec<Part>,
    paths: Vec<String>,
}

fn is_id(ty: Type) -> bool {
    matches!(ty, Type::Int | Type::Str | Type::Name | Type::Any)
}

impl GraphBuilder {
    pub fn new(kind: &'static KindInfo) -> Result<Self, String> {
        let id_field = kind.fields.iter().position(|field| field.name == "id" && is_id(field.ty)).ok_or_else(|| {
            format!("`--edges` needs {} to have an attribute `id`, of type int, str or name", kind.name)
        })?;
        Ok(Self {
            kind,
            id_field,
            vertices: Vertices::new(kind.fields[id_field].ty),
            parts: Vec::new(),
            paths: Vec::new(),
        })
    }

    /// The field that is to hold the neighbours.
    pub fn field(&self, attribute: &str) -> Result<usize, String> {
        let (KindInfo { name: kind, fields, .. }, id) = (self.kind, self.vertices.ty);
        let Some(at) = fields.iter().position(|field| field.name == attribute) else {
            let hint = suggestion(attribute, fields.iter().map(|field| field.name));
            return Err(format!("{kind} has no attribute `{attribute}`{hint}"));
        };
        match fields[at].ty {
            Type::Set(&element) | Type::List(&element) if element == id || element == Type::Any => Ok(at),
            Type::Any if at != self.id_field => Ok(at),
            ty => Err(format!("`--edges` needs `{kind}.{attribute}` to be a set<{id}>, to hold ids, but it is {ty}")),
        }
    }

    /// Fails if an instance needs more than its id and these fields.
    pub fn require_defaults(&self, supplied: &[usize]) -> Result<(), String> {
        let mut fields = self.kind.fields.iter().enumerate();
        match fields.find(|(at, field)| field.required && *at != self.id_field && !supplied.contains(at)) {
            Some((_, field)) => Err(format!(
                "`--edges` gives no `{}`, which every {kind} needs; give it a default, or the instances with `--data {kind}=FILE`",
                field.name,
                kind = self.kind.name
            )),
            None => Ok(()),
        }
    }

    pub fn read(&mut self, field: usize, file: &File, directed: bool) -> Result<(), String> {
        let (input, mut pairs) = (file.input(self.kind, &[]), Vec::new());
        if let Some(format) = foreign::format(&input) {
            return Err(foreign::refusal(&input, format));
        }
        self.vertices.expect_below(file.text.len() / 4);
        let format = numbered::Format::of(&input, self.vertices.ty);
        let edges = Edges { vertices: &mut self.vertices, pairs: &mut pairs };
        let symmetric = match format {
            Some(format) => format.read(&input, edges)?,
            None => list::read(&input, edges).map(|()| false)?,
        };
        if pairs.is_empty() {
            input.warn(format_args!("{} has no edges", file.path));
        }
        self.parts.push(Part { field, pairs, both_ways: symmetric || !directed });
        self.paths.push(file.path.clone());
        Ok(())
    }

    /// Vertices come in the order of their ids, so that the order of a file's lines changes no run.
    pub fn finish(self) -> Graph {
        let Self { kind, id_field, vertices, mut parts, paths } = self;
        let mut met: Vec<_> = { vertices }.ids.into_iter().zip(0..).collect();
        met.sort_unstable_by(|(a, _), (b, _)| a.order(b));
        let (mut ids, mut place) = (Vec::with_capacity(met.len()), vec![0; met.len()]);
        for (id, vertex) in met {
            // Two spellings can mean one id.
            ids.extend((ids.last() != Some(&id)).then_some(id));
            place[vertex] = ids.len() as Vertex - 1;
        }
        parts.iter_mut().flat_map(|part| part.pairs.as_flattened_mut()).for_each(|end| *end = place[*end as usize]);
        let neighbours = |field| {
            let parts = parts.iter().filter(move |part| part.field == field);
            let forth = parts.clone().flat_map(|part| part.pairs.iter().copied());
            let back =
                parts.filter(|part| part.both_ways).flat_map(|part| part.pairs.iter().map(|&[from, to]| [to, from]));
            Neighbours::new(field, ids.len(), forth.chain(back))
        };
        let given = (0..kind.fields.len()).filter(|&field| parts.iter().any(|part| part.field == field));
        let attributes = given.map(neighbours).collect();
        Graph { kind, id_field, ids, attributes, paths: paths.join(", ") }
    }
}
