//! Whether this process belongs to the run, and is the one that acts as its node.

use super::entry::Event;
use super::identity::difference;
use super::{Identity, trouble};
use crate::Error;
use std::hash::{BuildHasher, RandomState};

pub struct Admission {
    run: String,
    /// From 1.
    number: u32,
    identity: Identity,
    /// That of the first entry, which decides what the run is.
    founder: Option<Identity>,
    /// Tells this process from earlier and later ones with its number.
    process: u64,
    earlier_processes: Vec<u64>,
    /// This process has read its own `Join`, so no earlier one can add a step any more.
    pub has_joined: bool,
}

impl Admission {
    pub fn new(run: &str, node: u32, identity: Identity) -> Self {
        Self {
            run: run.to_owned(),
            number: node + 1,
            identity,
            founder: None,
            process: RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now())),
            earlier_processes: Vec::new(),
            has_joined: false,
        }
    }

    pub fn request(&self) -> Event<'static> {
        Event::Join { process: self.process, identity: self.identity.clone() }
    }

    pub fn check_founder(&mut self, founder: &Identity) -> Result<(), Error> {
        if let Some(difference) = difference(&founder.of_run, &self.identity.of_run) {
            let run = &self.run;
            return Err(trouble(format!(
                "run `{run}` was started with {difference}\nhelp: pick another run name, or remove that run"
            )));
        }
        self.founder = Some(founder.clone());
        Ok(())
    }

    /// Such a process joined before it could see the first entry, and has stopped by itself.
    pub fn is_stranger(&self, identity: &Identity) -> bool {
        self.founder.as_ref().is_some_and(|founder| difference(&founder.of_run, &identity.of_run).is_some())
    }

    /// A process has joined under this node's number. The latest to do so is the node.
    pub fn admit(&mut self, process: u64, identity: &Identity) -> Result<(), Error> {
        let Self { number, run, .. } = &*self;
        if process == self.process {
            self.has_joined = true;
        } else if self.earlier_processes.contains(&process) {
            // The same entry, appended twice.
        } else if self.has_joined {
            return Err(trouble(format!("another process has taken over as node {number} of run `{run}`")));
        } else if let Some(difference) = difference(&identity.of_node, &self.identity.of_node) {
            return Err(trouble(format!("node {number} of run `{run}` was started with {difference}")));
        } else {
            self.earlier_processes.push(process);
        }
        Ok(())
    }
}
