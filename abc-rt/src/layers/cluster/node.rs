use super::{Clustered, Identity, Member, Participant, Seat};
use crate::engine::Engine;
use crate::host::{Builder, Definition, Stop, System};
use crate::{Cluster, Error};
use std::fmt;
use std::ops::Deref;

/// One machine's share of a system that runs on a [`Cluster`]. [`Builder::join`] makes one.
///
/// It can be read like a [`System`] that has only this node's components, and counts only their steps and
/// deliveries. It cannot be changed from outside: a node that is started again recovers from the log, which
/// would lack the change.
pub struct Node<S: Definition> {
    system: System<S>,
    participant: Participant,
    failure: Option<Error>,
}

impl<S: Definition<Program: Clustered>> Builder<S> {
    /// Builds the share of node `node`, from 1, of `nodes`. Needs the feature `cluster`.
    ///
    /// Every node must have the same program and parameters. Each may be an `abc!` block or a binary of `abcc`'s.
    ///
    /// # Errors
    /// [`ErrorKind::Cluster`](crate::ErrorKind::Cluster) if the server cannot be used, the run was started with
    /// something else, the node is already running, or the system has a form that needs one machine.
    /// A run-time error in a constant. One in a component
    /// comes from [`Node::run`], which first tells the other nodes.
    pub fn join(&self, cluster: &Cluster, node: u32, nodes: u32) -> Result<Node<S>, Error> {
        let (seat, mut engine) = (Seat::new(node, nodes)?, Engine::<S::Program>::unpopulated(&self.settings)?);
        let member: &mut dyn Member = &mut engine;
        member.refuse_obstacles(self.settings.system, &[])?;
        let identity = Identity::new(member, &self.settings, seat, &[], u64::MAX);
        let mut participant = Participant::connect(cluster, seat, identity, u64::MAX)?;
        let built = member.build((&self.settings, seat), &[], |_| Ok(()));
        participant.start(member, built);
        Ok(Node { system: System::new(engine), participant, failure: None })
    }
}

impl<S: Definition<Program: Clustered>> Node<S> {
    /// Takes part in the run until the whole system is quiescent, which may be never. It blocks the thread.
    ///
    /// # Errors
    /// A run-time error on any node, or [`ErrorKind::Cluster`](crate::ErrorKind::Cluster). Later calls return
    /// the same error.
    pub fn run(&mut self) -> Result<Stop, Error> {
        self.run_until(|_| false)
    }

    /// Like [`run`](Self::run), until `stop` returns `true`. It is asked between batches of steps, and about ten
    /// times a second when there are none. It sees only states that are safely in the log.
    ///
    /// The other nodes soon wait for one that does not run.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_until(&mut self, mut stop: impl FnMut(&System<S>) -> bool) -> Result<Stop, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        while !(self.participant.is_settled() && stop(&self.system)) {
            let advanced = self.participant.advance(&mut self.system.engine);
            if let Some(end) = advanced.inspect_err(|error| self.failure = Some(error.clone()))? {
                return Ok(end);
            }
        }
        Ok(Stop::Condition)
    }
}

impl<S: Definition> Deref for Node<S> {
    type Target = System<S>;

    fn deref(&self) -> &System<S> {
        &self.system
    }
}

impl<S: Definition> fmt::Debug for Node<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node").field("system", &self.system).finish_non_exhaustive()
    }
}
