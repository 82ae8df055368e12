//! Finds the points in a box or a ball, in one to three dimensions, on a torus or not.

mod cells;
mod counts;
mod lattice;
mod region;
#[cfg(test)]
mod tests;
mod window;

use super::{Candidates, Filing};
use cells::Cells;
use lattice::Lattice;
pub use region::Region;
use region::{Census, MAX_RANK, Point};
pub use window::Window;

/// It keeps a layout for each size of region and of torus that it is often asked for. When questions have wasted
/// as much work on an ill-fitting layout as a new one costs, it makes one to fit the latest.
#[derive(Clone, Default)]
pub struct SpaceIndex<const D: usize> {
    /// By slot. A NaN is in no region, so it marks a slot with no point.
    points: Vec<Point<D>>,
    /// The greatest magnitude of a coordinate so far, which bounds the rounding on a torus.
    largest: f64,
    views: Vec<View<D>>,
    /// By the questions that no view fits.
    wasted: usize,
    questions: u64,
}

const MAX_VIEWS: usize = 4;

#[derive(Clone)]
struct View<const D: usize> {
    periods: [f64; D],
    layout: Layout<D>,
    /// The number of the last question that it served.
    used: u64,
    /// By the questions that it fits.
    wasted: usize,
}

#[derive(Clone)]
enum Layout<const D: usize> {
    Cells(Cells<D>),
    Lattice(Lattice<D>),
}

impl<const D: usize> View<D> {
    #[inline(always)]
    fn place(&mut self, slot: u32, point: Point<D>) {
        let point = point.wrapped(self.periods);
        match &mut self.layout {
            Layout::Cells(cells) => cells.place(slot, point),
            Layout::Lattice(lattice) => lattice.place(slot, point),
        }
    }

    #[inline(always)]
    fn fits(&self, region: &Region<D>) -> bool {
        self.periods == region.periods
            && match &self.layout {
                Layout::Cells(cells) => cells.fits(region),
                Layout::Lattice(lattice) => lattice.fits(region),
            }
    }
}

impl<const D: usize> SpaceIndex<D> {
    /// To insert a slot that has a point moves it.
    #[inline(always)]
    pub fn file(&mut self, filing: Filing, key: u64, at: [f64; D], slot: u32) {
        let point = if filing == Filing::Insert { Point { key, at } } else { Point::NONE };
        self.change(slot, point);
    }

    /// The key and the point of a slot.
    pub fn point(&self, slot: u32) -> (u64, [f64; D]) {
        let Point { key, at } = self.points.get(slot as usize).unwrap_or(&Point::NONE);
        (*key, *at)
    }

    #[inline(never)]
    fn change(&mut self, slot: u32, point: Point<D>) {
        if self.points.len() <= slot as usize {
            self.points.resize(slot as usize + 1, Point::NONE);
        }
        self.points[slot as usize] = point;
        self.largest =
            point.at.iter().fold(self.largest, |most, rank| if rank.abs() > most { rank.abs() } else { most });
        self.views.iter_mut().for_each(|view| view.place(slot, point));
    }

    #[inline(always)]
    pub fn probe(&mut self, key: u64, mut region: Region<D>, found: &mut Candidates) -> bool {
        if !region.periods.iter().all(|&period| period > 0.0) {
            return false;
        } else if !region.bounds.iter().all(|(low, high)| low <= high) {
            return true;
        }
        // An infinite coordinate is nowhere on a torus, which is an error for a scan to report.
        if self.largest == f64::INFINITY && region.periods != [f64::INFINITY; D] {
            self.measure();
            return false;
        }
        region.allow_for_rounding(self.largest);
        let fitting = self.views.iter().position(|view| view.fits(&region));
        let at = match fitting {
            Some(at) if self.views[at].wasted <= 8 * self.points.len() => at,
            _ => match self.choose(fitting, &region) {
                Some(at) => at,
                None => return false,
            },
        };
        let view = &mut self.views[at];
        self.questions += 1;
        view.used = self.questions;
        let before = found.slots.len();
        let effort = match &mut view.layout {
            Layout::Cells(cells) => cells.probe(key, &region, found),
            Layout::Lattice(lattice) => Some(lattice.probe(key, &region, found)),
        };
        let listed = found.slots.len() - before;
        *if fitting.is_some() { &mut view.wasted } else { &mut self.wasted } += match effort {
            None => self.points.len(),
            Some(Effort { wasted, .. }) if fitting.is_some() => wasted,
            Some(Effort { spent, .. }) => spent.saturating_sub(8 * listed + 16),
        };
        effort.is_some() && found.spend(listed + 1)
    }

    /// How many points are in the window, but for that of the slot `except`, if a lattice is there to tell.
    #[inline(always)]
    pub fn count(&mut self, window: &Window, except: u32) -> Option<usize> {
        let is_exact = window.periods == [None; 3] || self.largest < MAX_RANK;
        for view in &mut self.views {
            if let Layout::Lattice(lattice) = &view.layout
                && window.has_periods(&view.periods)
                && is_exact
            {
                self.questions += 1;
                view.used = self.questions;
                view.wasted += lattice.waste();
                return lattice.count(window, except).filter(|_| view.wasted <= 8 * self.points.len());
            }
        }
        None
    }

    #[cold]
    fn measure(&mut self) {
        self.largest = self.points.iter().flat_map(|point| point.at).fold(0.0, |most, rank| most.max(rank.abs()));
    }

    /// The view to ask, where none fits or much work has been wasted. `None` is for a scan.
    #[inline(never)]
    fn choose(&mut self, fitting: Option<usize>, region: &Region<D>) -> Option<usize> {
        if fitting.is_none() && self.wasted <= 8 * self.points.len() && !self.views.is_empty() {
            let alike = (0..self.views.len()).filter(|&at| self.views[at].periods == region.periods);
            let latest = alike.max_by_key(|&at| self.views[at].used);
            self.wasted += if latest.is_none() { self.points.len() } else { 0 };
            return latest;
        }
        // A view that is no longer asked would only have to be kept right.
        let lately = self.questions.saturating_sub(4 * self.points.len() as u64);
        let oldest = (0..self.views.len()).min_by_key(|&at| self.views[at].used);
        let unwanted = oldest.filter(|&at| self.views.len() == MAX_VIEWS || self.views[at].used < lately);
        fitting.or(unwanted).map(|at| self.views.remove(at));
        self.measure();
        let points = || self.points.iter().map(|point| point.wrapped(region.periods));
        let census = Census::of(points(), region.periods);
        let layout = match Lattice::for_points(&census, region) {
            Some(lattice) => Layout::Lattice(lattice),
            None => {
                let mut cells = Cells::for_points(&census, region);
                cells.reserve(points());
                Layout::Cells(cells)
            }
        };
        let mut view = View { periods: region.periods, layout, used: 0, wasted: 0 };
        (0..).zip(&self.points).for_each(|(slot, &point)| view.place(slot, point));
        self.views.push(view);
        if fitting.is_none() {
            self.wasted = 0;
        }
        Some(self.views.len() - 1)
    }
}

/// What a question cost, in cells and points looked at.
#[derive(Clone, Copy)]
struct Effort {
    spent: usize,
    /// What the same layout would save if it were made anew.
    wasted: usize,
}
