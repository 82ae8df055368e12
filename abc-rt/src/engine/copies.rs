//! The copies that each `!C` has made.

use super::{Id, Place};
use crate::Value;
use std::sync::Arc;

/// One `!C` of the running system.
#[derive(Clone, Default)]
pub(crate) struct Template {
    pub(crate) site: u32,
    /// The values of the `for` and `new` variables that C uses.
    pub(crate) variables: Arc<[Value]>,
    pub(crate) place: Place,
}

#[derive(Clone, Default)]
pub(crate) struct Copy {
    pub(crate) template: Template,
    pub(crate) spare: bool,
    pub(crate) members: Vec<Id>,
    /// Members with an action left, and inner `!`s, which never finish.
    pub(crate) busy: u32,
}

#[derive(Clone)]
pub struct Copies {
    /// Number 0 stands for no copy.
    pub(crate) copies: Vec<Copy>,
    pub(crate) unused: Vec<u32>,
    /// Who acted in this step, and whether that was its last action.
    pub(crate) acted: Vec<(Id, bool)>,
    pub(crate) to_replace: Vec<Template>,
    pub(crate) finished: Vec<u32>,
}

impl Copies {
    pub fn new() -> Self {
        Self {
            copies: vec![Copy::default()],
            unused: Vec::new(),
            acted: Vec::new(),
            to_replace: Vec::new(),
            finished: Vec::new(),
        }
    }

    pub fn join(&mut self, copy: u32, member: Id, finished: bool) {
        let copy = &mut self.copies[copy as usize];
        copy.members.push(member);
        copy.busy += u32::from(!finished);
    }

    /// A member has exited, or the host removed it.
    pub fn leave(&mut self, copy: u32, member: Id, finished: bool) {
        self.copies[copy as usize].members.retain(|&other| other != member);
        if !finished {
            self.one_finished(copy);
        }
    }

    #[inline]
    pub fn acted(&mut self, member: Id, finished: bool) {
        self.acted.push((member, finished));
    }

    #[inline]
    pub fn any_acted(&self) -> bool {
        !self.acted.is_empty()
    }

    pub(super) fn one_finished(&mut self, number: u32) {
        let copy = &mut self.copies[number as usize];
        copy.busy -= 1;
        if copy.busy == 0 {
            self.finished.push(number);
        }
    }
}
