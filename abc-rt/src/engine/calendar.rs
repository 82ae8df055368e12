//! The deadlines of the running clocks, earliest first.
//!
//! This is a radix heap. An alarm is filed by the highest digit in which its time differs from the last time taken, and
//! moves only when its bucket is the earliest. Of many alarms for one instant, it holds only the first: see [`Crowds`].

use super::crowds::Crowds;
use super::schedule::CACHED;
use super::{Id, Time, Turn};
use std::ops::Range;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;

/// An emptied bucket keeps its memory up to this many alarms. Each would otherwise keep room for the whole population.
const KEPT: usize = 256;

/// A bucket is split by one digit at a time, so an alarm is usually in one of such a size once.
const SOON: Range<usize> = 8..8 * DIGITS;

/// A thread that had a clock with this deadline. The clock may have been dropped since.
#[derive(Clone, Copy)]
pub struct Alarm {
    pub time: Time,
    pub turn: Turn,
}

#[derive(Clone, Default)]
struct Bucket {
    alarms: Vec<Alarm>,
    earliest: Time,
}

#[derive(Clone, Default)]
pub(crate) struct Calendar {
    /// Every alarm is later than this.
    base: Time,
    /// By level and then digit, which is the order of their times.
    buckets: Vec<Bucket>,
    /// By level, a bit for each bucket that has an alarm.
    occupied: [u64; LEVELS],
    crowds: Crowds,
    len: usize,
    /// Among more threads than the cache holds: some that fall due soon, for the caller to read ahead.
    pub upcoming: Vec<Turn>,
}

impl Calendar {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The alarm must be later than the last that was taken.
    #[inline(always)]
    pub fn add(&mut self, Alarm { time, turn }: Alarm) {
        self.len += 1;
        if !self.crowds.join_quickly(time, turn) {
            self.add_slowly(time, turn.component, turn.thread);
        }
    }

    /// In parts, a turn stays in registers.
    #[inline(never)]
    fn add_slowly(&mut self, time: Time, component: Id, thread: u32) {
        let turn = Turn { component, thread };
        if !self.crowds.join(time, turn) {
            self.file(Alarm { time, turn });
        }
    }

    #[inline(always)]
    fn file(&mut self, alarm: Alarm) {
        let level = ((alarm.time.0 ^ self.base.0) | 1).ilog2() / DIGIT_BITS;
        let digit = (alarm.time.0 >> (level * DIGIT_BITS)) as usize % DIGITS;
        let at = level as usize * DIGITS + digit;
        if at >= self.buckets.len() {
            self.make_buckets();
        }
        let bucket = &mut self.buckets[at];
        if bucket.alarms.is_empty() {
            bucket.earliest = alarm.time;
            self.occupied[level as usize] |= 1 << digit;
        }
        bucket.earliest = bucket.earliest.min(alarm.time);
        bucket.alarms.push(alarm);
    }

    #[cold]
    fn make_buckets(&mut self) {
        self.buckets.resize_with(LEVELS * DIGITS, Bucket::default);
    }

    fn first_bucket(&self) -> Option<usize> {
        let level = self.occupied.iter().position(|&digits| digits != 0)?;
        Some(level * DIGITS + self.occupied[level].trailing_zeros() as usize)
    }

    fn take_bucket(&mut self, at: usize) -> Bucket {
        self.occupied[at / DIGITS] &= !(1 << (at % DIGITS));
        std::mem::take(&mut self.buckets[at])
    }

    /// Replaces `due` by the threads of the earliest alarms, in the order in which they were added, unless they are after
    /// `horizon`.
    pub fn take_earliest(&mut self, horizon: Time, due: &mut Vec<Turn>) -> Option<Time> {
        let at = self.first_bucket().filter(|&at| self.buckets[at].earliest <= horizon)?;
        let Bucket { mut alarms, earliest, .. } = self.take_bucket(at);
        self.base = earliest;
        due.clear();
        if self.len > CACHED && SOON.contains(&alarms.len()) {
            self.upcoming.extend(alarms.iter().map(|alarm| alarm.turn));
        }
        for alarm in alarms.drain(..) {
            if alarm.time == earliest { due.push(alarm.turn) } else { self.file(alarm) }
        }
        self.crowds.disperse(earliest, due);
        self.len -= due.len();
        if alarms.capacity() <= KEPT {
            self.buckets[at].alarms = alarms;
        }
        Some(earliest)
    }

    /// The time of the earliest alarm that `is_set`.
    pub fn earliest(&self, is_set: &dyn Fn(Alarm) -> bool) -> Option<Time> {
        let in_heap = self.buckets[self.first_bucket()?..].iter().find_map(|bucket| {
            let mut best = None;
            for &alarm in &bucket.alarms {
                if best.is_none_or(|best| alarm.time < best) && is_set(alarm) {
                    best = Some(alarm.time);
                    if alarm.time == bucket.earliest {
                        break;
                    }
                }
            }
            best
        });
        in_heap.into_iter().chain(self.crowds.earliest(|time, turn| is_set(Alarm { time, turn }))).min()
    }

    /// Drops every alarm, and starts again from `now`.
    #[cfg(feature = "verify")]
    pub fn clear(&mut self, now: Time) {
        let mut dropped = Vec::new();
        while let Some(at) = self.first_bucket() {
            self.occupied[at / DIGITS] &= !(1 << (at % DIGITS));
            self.buckets[at].alarms.drain(..).for_each(|alarm| self.crowds.disperse(alarm.time, &mut dropped));
        }
        (self.base, self.len) = (now, 0);
    }

    /// Keeps the alarms that `is_set`, all of which are later than `now`.
    pub fn retain(&mut self, now: Time, is_set: &dyn Fn(Alarm) -> bool) {
        let (mut kept, mut crowds) = (Vec::new(), Vec::new());
        while let Some(at) = self.first_bucket() {
            let alarms = self.take_bucket(at).alarms;
            kept.extend(alarms.iter().copied().filter(|&alarm| is_set(alarm)));
            for Alarm { time, .. } in alarms {
                self.crowds.disperse(time, &mut crowds);
                kept.extend(crowds.drain(..).map(|turn| Alarm { time, turn }).filter(|&alarm| is_set(alarm)));
            }
        }
        (self.base, self.len) = (now, 0);
        kept.into_iter().for_each(|alarm| self.add(alarm));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Rng;

    #[test]
    fn alarms_come_in_the_order_of_a_stable_sort() {
        // Mostly alone, and then in crowds of several parts.
        check_order(50, 3);
        check_order(2, 1500);
    }

    fn check_order(scales: u64, alarms_a_jump: u64) {
        let (mut rng, mut calendar, mut due) = (Rng::new(1), Calendar::default(), Vec::new());
        let (mut now, mut waiting) = (Time::ZERO, Vec::new());
        for slot in 0..9000 {
            let scale = 1 << rng.below(scales);
            let time = now.plus(Time(1 + rng.below(4) * scale));
            calendar.add(Alarm { time, turn: Turn { component: Id { kind: 0, slot }, thread: 0 } });
            waiting.push((time, slot));
            if slot % 1000 == 999 {
                calendar.retain(now, &|alarm| alarm.turn.component.slot % 7 != 0);
                waiting.retain(|(_, slot)| slot % 7 != 0);
            }
            if rng.below(alarms_a_jump) == 0 {
                waiting.sort_unstable();
                let odd = waiting.iter().find(|(_, slot)| slot % 2 == 1).map(|(time, _)| *time);
                assert_eq!(calendar.earliest(&|alarm| alarm.turn.component.slot % 2 == 1), odd);
                assert_eq!(calendar.take_earliest(now, &mut due), None);
                now = calendar.take_earliest(Time::BEYOND, &mut due).unwrap();
                let expected: Vec<_> = waiting.extract_if(.., |(time, _)| *time <= now).collect();
                assert_eq!(Vec::from_iter(due.iter().map(|it| (now, it.component.slot))), expected);
            }
            assert_eq!(calendar.len(), waiting.len());
        }
    }
}
