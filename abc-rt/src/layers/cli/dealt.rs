//! A node's share of what `--data` and `--edges` add. Of a `--data` file only the text is kept, since most of its
//! records are other nodes'.

use super::instances::{Networks, Sources};
use crate::Error;
use crate::cluster::{Digest, Member};
use crate::layers::data::{File, Names, NearNames, Record};
use crate::text::counted;

pub struct Dealt {
    files: Vec<(u32, File)>,
    networks: Networks,
    /// The kind and the number of the instances, for each file and then for each graph that makes its own.
    pub counts: Vec<(u32, u64)>,
    /// The same in words, with a checksum, which the nodes compare.
    pub summaries: Vec<String>,
}

#[derive(Default)]
struct Survey {
    count: u64,
    digest: Digest,
}

impl Survey {
    fn add(&mut self, record: &Record) {
        self.count += 1;
        record.iter().for_each(|value| self.digest.add(value.as_ref()));
    }
}

impl Dealt {
    /// Every node reads all the records, so that all refuse a bad file. Which are its own depends on their count,
    /// so it reads those again later.
    pub fn survey(sources: &Sources) -> Result<Self, String> {
        let (mut networks, mut files, mut surveys) = (sources.networks()?, Vec::new(), Vec::new());
        for &(kind, ref path) in &sources.data {
            let (file, mut survey) = (sources.load(path)?, Survey::default());
            // An id must be itself to be found in a graph.
            let names = if networks.of(kind).is_some() { Names::Kept } else { Names::Passing };
            file.read(sources.info(kind), &networks.supplied(kind), &mut |read| {
                let record = read(names)?;
                networks
                    .claim(kind, &record)
                    .map_err(|problem| format!("in record {} of {path}: {problem}", survey.count + 1))?;
                survey.add(&networks.filled(kind, record));
                Ok(())
            })?;
            files.push((kind, file));
            surveys.push((kind, survey));
        }
        networks.require_all_claimed()?;
        for network in networks.without_data() {
            let mut survey = Survey::default();
            (0..network.graph.vertices()).for_each(|vertex| survey.add(&network.graph.record(vertex)));
            surveys.push((network.kind, survey));
        }
        let counts = surveys.iter().map(|(kind, survey)| (*kind, survey.count)).collect();
        let summary = |(kind, Survey { count, digest })| {
            format!("{} of {} ({digest})", counted(count, "record"), sources.info(kind).name)
        };
        Ok(Self { files, networks, counts, summaries: surveys.into_iter().map(summary).collect() })
    }

    pub fn add_own(self, system: &mut dyn Member) -> Result<(), Error> {
        let (Self { files, networks, .. }, model) = (self, system.core().model);
        for (kind, file) in files {
            let (mut near, mut number, mut added) = (NearNames::of(model), 0, Ok(()));
            file.read_again(&model.kinds[kind as usize], &networks.supplied(kind), &mut |read| {
                number += 1;
                if added.is_ok() && !system.core_mut().leaves_out(kind, None) {
                    let (record, place) = (read(Names::Kept)?, || format!("in record {number} of {}", file.path));
                    near.warn(&record, place);
                    let record = networks.filled(kind, record);
                    added = system.add_record(kind, &record).map_err(|error| error.within(&place()));
                }
                Ok(())
            });
            added?;
        }
        let mut graphs = networks.without_data();
        graphs
            .try_for_each(|network| network.add_to(system, |system| !system.core_mut().leaves_out(network.kind, None)))
    }
}
