//! A graph that has been read, and the records that it makes or fills.

use super::vertices::Vertex;
use crate::engine::{KindInfo, Type};
use crate::layers::data::input::Record;
use crate::{Data, Value};

/// For one attribute, each vertex's neighbours in order, one vertex after another.
pub(super) struct Neighbours {
    pub field: usize,
    pub starts: Vec<usize>,
    pub all: Vec<Vertex>,
}

/// All the edges of one kind.
pub struct Graph {
    pub(super) kind: &'static KindInfo,
    pub(super) id_field: usize,
    /// In order.
    pub(super) ids: Vec<Value>,
    pub(super) attributes: Vec<Neighbours>,
    /// The files, for messages.
    pub paths: String,
}

impl Neighbours {
    /// Sorts the pairs by counting, so in linear time, and drops repeats.
    pub fn new(field: usize, vertices: usize, pairs: impl Iterator<Item = [Vertex; 2]> + Clone) -> Self {
        let mut ends = vec![0; vertices + 1];
        pairs.clone().for_each(|[from, _]| ends[from as usize + 1] += 1);
        (1..=vertices).for_each(|at| ends[at] += ends[at - 1]);
        let mut all = vec![0; ends[vertices]];
        for [from, to] in pairs {
            all[ends[from as usize]] = to;
            ends[from as usize] += 1;
        }
        let (mut starts, mut start, mut kept) = (vec![0], 0, 0);
        for &end in &ends[..vertices] {
            all[start..end].sort_unstable();
            for at in start..end {
                if at == start || all[at] != all[kept - 1] {
                    all[kept] = all[at];
                    kept += 1;
                }
            }
            starts.push(kept);
            start = end;
        }
        all.truncate(kept);
        all.shrink_to_fit();
        Self { field, starts, all }
    }

    fn of(&self, vertex: usize) -> &[Vertex] {
        &self.all[self.starts[vertex]..self.starts[vertex + 1]]
    }
}

impl Graph {
    pub fn vertices(&self) -> usize {
        self.ids.len()
    }

    pub fn id(&self, vertex: usize) -> &Value {
        &self.ids[vertex]
    }

    /// The fields that it gives.
    pub fn fields(&self) -> Vec<usize> {
        self.attributes.iter().map(|neighbours| neighbours.field).collect()
    }

    /// The instance for one vertex.
    pub fn record(&self, vertex: usize) -> Record {
        let mut record = vec![None; self.kind.fields.len()];
        record[self.id_field] = Some(self.ids[vertex].clone());
        self.add_neighbours(Some(vertex), &mut record);
        record
    }

    /// The vertex that a record of `--data` stands for, if the graph has it.
    pub fn vertex_of(&self, record: &Record) -> Result<Option<usize>, String> {
        let id = record[self.id_field].as_ref().ok_or("it has no `id`, by which `--edges` could find it")?;
        Ok(self.ids.binary_search_by(|other| other.order(id)).ok())
    }

    /// Adds its neighbours to those that a record of `--data` has.
    pub fn filled(&self, mut record: Record) -> Record {
        self.add_neighbours(self.vertex_of(&record).unwrap_or_default(), &mut record);
        record
    }

    fn add_neighbours(&self, vertex: Option<usize>, record: &mut Record) {
        for neighbours in &self.attributes {
            let ids = vertex.map_or(&[][..], |vertex| neighbours.of(vertex)).iter();
            // In a loop with no call, the waits for memory overlap.
            let copy = |&other: &Vertex| match self.ids[other as usize] {
                Value::Int(id) => Value::Int(id),
                Value::Name(id) => Value::Name(id),
                ref id => id.clone(),
            };
            let ids = Vec::from_iter(ids.map(copy)).into_iter();
            let given: Vec<Value> = match record[neighbours.field].take() {
                Some(Value::Set(given)) => given.into_iter().collect(),
                Some(Value::List(given)) => given,
                _ => Vec::new(),
            };
            record[neighbours.field] = Some(match self.kind.fields[neighbours.field].ty {
                Type::List(_) => {
                    let known: crate::Set<Value> = given.iter().cloned().collect();
                    Value::List(given.into_iter().chain(ids.filter(|id| !known.contains(id))).collect())
                }
                _ => Value::Set(given.into_iter().chain(ids).collect()),
            });
        }
    }

    /// Fails if an edge touches a vertex that is not `present` in `--data`.
    pub fn require_all(&self, present: &[bool]) -> Result<(), String> {
        let mut needed = vec![false; self.vertices()];
        for neighbours in &self.attributes {
            neighbours.all.iter().for_each(|&vertex| needed[vertex as usize] = true);
            needed.iter_mut().enumerate().for_each(|(vertex, needed)| *needed |= !neighbours.of(vertex).is_empty());
        }
        let mut missing = (0..self.vertices()).filter(|&vertex| needed[vertex] && !present[vertex]);
        let Some(first) = missing.next() else { return Ok(()) };
        let (id, others) = (crate::text::shorten(&self.ids[first].to_string(), 60), missing.count() as u64);
        let others =
            if others > 0 { format!(", nor for {}", crate::text::counted(others, "other id")) } else { String::new() };
        Err(format!(
            "{}: an edge has the id `{id}`, but `--data` gives no {} for it{others}",
            self.paths, self.kind.name
        ))
    }
}
