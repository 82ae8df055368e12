//! The copies' part of a saved state.

use super::{Pack, Reader, Writer};
use crate::engine::copies::{Copies, Copy, Template};
use crate::engine::{Core, Id, Place};

impl Copies {
    /// The copies in use, spare ones too.
    pub(crate) fn numbers(&self) -> Vec<u32> {
        (1..self.copies.len() as u32).filter(|&number| self.copies[number as usize].busy > 0).collect()
    }

    pub(crate) fn members(&self, number: u32) -> &[Id] {
        &self.copies[number as usize].members
    }

    pub(crate) fn is_spare(&self, number: u32) -> bool {
        self.copies[number as usize].spare
    }

    /// Where the `!` stands that made a copy.
    pub(crate) fn origin(&self, number: u32) -> Place {
        self.copies[number as usize].template.place
    }

    /// Forgets every copy, and returns their members for the caller to remove.
    pub(crate) fn clear(&mut self) -> Vec<Id> {
        std::mem::replace(self, Self::new()).copies.into_iter().flat_map(|copy| copy.members).collect()
    }
}

impl Core {
    /// A copy is described where it is first mentioned.
    pub(crate) fn save_copy(&self, number: u32, out: &mut Writer) {
        if number == 0 {
            return out.number(1);
        } else if let Some(known) = out.copies.iter().position(|&known| known == number) {
            return out.number(known as u64 + 2);
        }
        let Copy { template, spare, .. } = &self.copies.copies[number as usize];
        out.number(0);
        spare.save(out);
        // A copy that has joined the system makes no more copies, so it is the same whatever made it.
        if *spare {
            out.number(template.site.into());
            template.variables.to_vec().save(out);
            self.scopes.save_scope(template.place.scope, out);
            self.save_copy(template.place.copy, out);
        }
        out.copies.extend((!out.is_peeking()).then_some(number));
    }

    pub(crate) fn load_copy(&mut self, input: &mut Reader<'_>) -> u32 {
        match input.number() {
            0 => {}
            1 => return 0,
            known => return input.copies[known as usize - 2],
        }
        let mut copy = Copy { spare: bool::load(input), ..Copy::default() };
        if copy.spare {
            let (site, variables) = (input.number() as u32, Vec::load(input).into());
            let place = Place { scope: self.scopes.load_scope(input), copy: self.load_copy(input) };
            self.copies.copies[place.copy as usize].busy += 1;
            copy.template = Template { site, variables, place };
        }
        self.copies.copies.push(copy);
        input.copies.push(self.copies.copies.len() as u32 - 1);
        self.copies.copies.len() as u32 - 1
    }
}
