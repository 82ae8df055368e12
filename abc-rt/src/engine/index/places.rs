//! Hash keys for tuples of ints. Those near the origin get small ones, which index an array.

use crate::Data;
use crate::values::Fit;
use std::any::Any;

const NEAR: u64 = 1 << 20;

/// Numbers each square round the origin before the next larger.
#[inline(always)]
fn in_plane(place: (i64, i64)) -> u64 {
    match (place.0 as u64, place.1 as u64) {
        (x, y) if x | y >= NEAR => place.code(),
        (x, y) => x.max(y) * (x.max(y) + 1) + x - y,
    }
}

/// The same with cubes.
#[inline(always)]
fn in_space(place: (i64, i64, i64)) -> u64 {
    let (x, y, z) = (place.0 as u64, place.1 as u64, place.2 as u64);
    if x | y | z >= NEAR {
        return place.code();
    }
    let side = x.max(y).max(z);
    if z == side {
        side * side * side + x * (side + 1) + y
    } else {
        side * side * side + (side + 1) * (side + 1) + z * (2 * side + 1) + side + x - y
    }
}

pub trait Placed: Data {
    /// Stands for [`Data::code`] in an index on tuples of ints. Equal values have equal places.
    #[inline(always)]
    fn place(&self) -> u64 {
        let this: &dyn Any = self;
        let native = this.downcast_ref().copied().map(in_plane).or_else(|| this.downcast_ref().copied().map(in_space));
        native.unwrap_or_else(|| {
            let value = self.to_value();
            let plane = Data::from_value(&value, Fit::Equal).map(in_plane);
            plane.or_else(|| Data::from_value(&value, Fit::Equal).map(in_space)).unwrap_or_else(|| self.code())
        })
    }
}

impl<T: Data> Placed for T {}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_square_or_a_cube_fills_the_smallest_places() {
        assert!(BTreeSet::from_iter((0..49_i64).map(|at| (at / 7, at % 7).place())).into_iter().eq(0..49));
        assert!(
            BTreeSet::from_iter((0..125_i64).map(|at| (at / 25, at / 5 % 5, at % 5).place())).into_iter().eq(0..125)
        );
    }

    #[test]
    fn equal_values_of_other_types_have_the_same_place() {
        for x in [3_i64, -3] {
            assert_eq!((x, 4_i64).place(), (x as f64, 4.0).place());
            assert_eq!((x, 4_i64, 0_i64).place(), (x, 4.0, 0_i64).to_value().place());
        }
    }
}
