//! Ending a run for good.

use super::connection::Connection;
use super::{Cluster, presence, stream, trouble};
use crate::Error;

impl Cluster {
    /// Deletes the run's log from the server, so that the name can be used again. Tells whether there was one.
    ///
    /// # Errors
    /// If one of its nodes is running, or the server cannot be used.
    pub fn remove(&self) -> Result<bool, Error> {
        let connection = Connection::open(self)?;
        if presence::any_answers(&connection, &self.run) {
            return Err(trouble(format!("a node of run `{}` is still running; stop it first", self.run)));
        }
        stream::remove(&connection, &self.run)
    }
}
