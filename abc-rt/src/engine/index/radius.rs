use super::{Candidates, Filing, Region, SpaceIndex, ranks_near};
use std::collections::BTreeMap;

/// Finds the entries that have a point within a radius of their own.
///
/// Entries are classed by the power of two that bounds their radius. Each class is a spatial index, which is
/// asked for that far round the point.
#[derive(Clone, Default)]
pub struct RadiusIndex<const D: usize> {
    /// By the bits of the bound.
    classes: BTreeMap<u64, Class<D>>,
    /// By slot.
    seats: Vec<Option<Seat>>,
}

/// It numbers its entries itself, so that it takes memory in proportion to them.
#[derive(Clone, Default)]
struct Class<const D: usize> {
    space: SpaceIndex<D>,
    /// By number.
    slots: Vec<u32>,
    free: Vec<u32>,
    /// Entries with a smaller bound. Up to half may be such, which spares a probe many classes with few in them.
    guests: usize,
}

#[derive(Clone, Copy)]
struct Seat {
    class: u64,
    /// The class that fits its radius.
    bound: u64,
    number: u32,
}

impl<const D: usize> Class<D> {
    fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }
}

impl<const D: usize> RadiusIndex<D> {
    /// To insert a slot that is there moves it.
    pub fn file(&mut self, filing: Filing, key: u64, (centre, radius): ([f64; D], f64), slot: u32) {
        const EXPONENT: u64 = 0x7ff << 52;
        let bound = ((radius.max(1e-100).to_bits() & EXPONENT) + (1 << 52)).min(EXPONENT);
        if self.seats.len() <= slot as usize {
            self.seats.resize(slot as usize + 1, None);
        }
        if let Some(seat) = self.seats[slot as usize].take_if(|seat| filing == Filing::Remove || seat.bound != bound) {
            self.leave(seat);
        }
        if filing == Filing::Insert {
            let seat = self.seats[slot as usize].unwrap_or_else(|| self.enter(bound, slot));
            self.seats[slot as usize] = Some(seat);
            self.classes.entry(seat.class).or_default().space.file(filing, key, centre, seat.number);
        }
    }

    fn enter(&mut self, bound: u64, slot: u32) -> Seat {
        let has_room = |&(&bits, class): &(&u64, &Class<D>)| bits == bound || 2 * class.guests + 1 < class.len();
        let bits = self.classes.range(bound..).find(has_room).map_or(bound, |(&bits, _)| bits);
        let class = self.classes.entry(bits).or_default();
        let number = class.free.pop().unwrap_or(class.slots.len() as u32);
        class.slots.resize(class.slots.len().max(number as usize + 1), 0);
        class.slots[number as usize] = slot;
        class.guests += usize::from(bits != bound);
        Seat { class: bits, bound, number }
    }

    fn leave(&mut self, seat: Seat) {
        let class = self.classes.entry(seat.class).or_default();
        class.space.file(Filing::Remove, 0, [0.0; D], seat.number);
        class.free.push(seat.number);
        class.guests -= usize::from(seat.class != seat.bound);
        if class.len() == 0 {
            self.classes.remove(&seat.class);
        } else if class.guests > 3 * (class.len() - class.guests) + 8 {
            self.disband(seat.class);
        }
    }

    /// Files the entries of a class again, once its guests have outstayed its own.
    #[cold]
    fn disband(&mut self, bits: u64) {
        let Some(class) = self.classes.remove(&bits) else { return };
        let is_here = |(number, slot): (u32, u32)| {
            self.seats[slot as usize]
                .filter(|seat| seat.class == bits && seat.number == number)
                .map(|seat| (seat, slot))
        };
        for (seat, slot) in Vec::from_iter((0..).zip(class.slots).filter_map(is_here)) {
            let (key, centre) = class.space.point(seat.number);
            self.seats[slot as usize] = None;
            self.file(Filing::Insert, key, (centre, f64::from_bits(seat.bound - 1)), slot);
        }
    }

    pub fn probe(&mut self, key: u64, point: [f64; D], periods: [f64; D], found: &mut Candidates) -> bool {
        self.classes.iter_mut().all(|(&bits, class)| {
            let (before, bounds) = (found.slots.len(), point.map(|rank| ranks_near(rank, f64::from_bits(bits))));
            let finished = class.space.probe(key, Region { bounds, periods, is_round: false }, found);
            found.slots[before..].iter_mut().for_each(|number| *number = class.slots[*number as usize]);
            finished
        })
    }
}
