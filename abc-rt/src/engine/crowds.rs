//! Threads whose clocks have the same deadline, in plain lists. The calendar's heap holds only the first of each crowd.

use super::{Time, Turn};

const PLACES: usize = u128::BITS as usize;

/// A list grows by parts of this length, which are used again. So it is never copied, and keeps no room that it once needed.
const PART: usize = 256;

#[derive(Clone, Default)]
struct Crowd {
    /// The last deadline that had this place to itself. No deadline is 0.
    time: Time,
    /// It is empty only if the crowd is.
    last: Vec<Turn>,
    earlier: Vec<Vec<Turn>>,
}

impl Crowd {
    fn turns(&self) -> impl Iterator<Item = Turn> {
        self.earlier.iter().flatten().chain(&self.last).copied()
    }
}

/// A deadline has one place. While another crowd is there, its alarms go through the heap.
#[derive(Clone, Default)]
pub(super) struct Crowds {
    places: Vec<Crowd>,
    /// A bit for each place that has a crowd.
    occupied: u128,
    spare: Vec<Vec<Turn>>,
}

#[inline(always)]
fn place(time: Time) -> usize {
    (time.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - PLACES.ilog2())) as usize
}

impl Crowds {
    /// Tells whether there was a crowd with room, as there is for nearly all who tick together.
    #[inline(always)]
    pub fn join_quickly(&mut self, time: Time, turn: Turn) -> bool {
        let crowd = self.places.get_mut(place(time)).filter(|it| it.time == time && it.last.len() < it.last.capacity());
        crowd.map(|crowd| crowd.last.push(turn)).is_some()
    }

    /// Tells whether the thread joined others. If not, it belongs in the heap.
    #[inline]
    pub fn join(&mut self, time: Time, turn: Turn) -> bool {
        if self.places.is_empty() {
            self.places.resize_with(PLACES, Crowd::default);
        }
        let crowd = &mut self.places[place(time)];
        if crowd.time != time {
            if crowd.last.is_empty() {
                crowd.time = time;
            }
            return false;
        }
        let full = std::mem::replace(&mut crowd.last, self.spare.pop().unwrap_or_default());
        crowd.last.reserve_exact(PART);
        crowd.earlier.extend((!full.is_empty()).then_some(full));
        crowd.last.push(turn);
        self.occupied |= 1 << place(time);
        true
    }

    /// Moves the crowd with this deadline, if there is one, to the end of `turns`.
    #[inline]
    pub fn disperse(&mut self, time: Time, turns: &mut Vec<Turn>) {
        let Some(crowd) = self.places.get_mut(place(time)).filter(|crowd| crowd.time == time) else { return };
        crowd.time = Time::ZERO;
        if !crowd.last.is_empty() {
            self.occupied &= !(1 << place(time));
            for mut part in crowd.earlier.drain(..).chain([std::mem::take(&mut crowd.last)]) {
                turns.append(&mut part);
                self.spare.push(part);
            }
        }
    }

    /// The earliest deadline of a thread that passes `test`.
    pub fn earliest(&self, test: impl Fn(Time, Turn) -> bool) -> Option<Time> {
        let bits = std::iter::successors(Some(self.occupied), |bits| Some(bits & bits.wrapping_sub(1)));
        let crowds = bits.take_while(|&bits| bits != 0).map(|bits| &self.places[bits.trailing_zeros() as usize]);
        crowds.filter(|crowd| crowd.turns().any(|turn| test(crowd.time, turn))).map(|crowd| crowd.time).min()
    }
}
