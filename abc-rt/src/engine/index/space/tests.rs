use super::*;
use crate::engine::Rng;
use crate::engine::index::ranks_near;
use std::array::from_fn;

fn offset(from: f64, to: f64, period: f64) -> f64 {
    if period.is_finite() { (to - from + period / 2.0).rem_euclid(period) - period / 2.0 } else { to - from }
}

/// Moves points about, and holds each answer against a scan. Tells how many were counted without a list.
fn agrees_with_a_scan<const D: usize>(seed: u64) -> usize {
    let mut rng = Rng::new(seed);
    let (is_whole, side) = (seed.is_multiple_of(2), [7.0, 20.0, 3000.0][rng.below(3) as usize]);
    let periods: [f64; D] = from_fn(|_| [f64::INFINITY, side, side + 3.0][rng.below(3) as usize]);
    let keys = [[0; 3], [0, 1, 2], [u64::MAX, 1 << 40, 5]][rng.below(3) as usize];
    let (mut index, mut points) = (SpaceIndex::<D>::default(), vec![None; 150]);
    let (mut answered, mut counted) = (0, 0);
    for round in 0..900 {
        let spread = if round < 600 || rng.below(20) > 0 { side } else { 5.0 * side };
        let draw = |rng: &mut Rng| -> [f64; D] {
            from_fn(|_| (rng.rand() - 0.2) * spread).map(|rank| if is_whole { rank.floor() } else { rank })
        };
        for _ in 0..if round == 0 { 100 } else { 1 } {
            let (slot, key, at) = (rng.below(150) as u32, keys[rng.below(3) as usize], draw(&mut rng));
            let filing = if rng.below(5) == 0 { Filing::Remove } else { Filing::Insert };
            index.file(filing, key, at, slot);
            points[slot as usize] = (filing == Filing::Insert).then_some(Point { key, at });
        }
        let radius = [2.0, 0.0, (side / 2.0).floor(), side, 10.0][(round / 100 + rng.below(2) as usize) % 5];
        let (centre, key, is_round) = (draw(&mut rng), keys[rng.below(3) as usize], rng.below(2) == 0);
        let mut found = Candidates::default();
        found.restart(usize::MAX);
        if !index.probe(key, Region { bounds: centre.map(|it| ranks_near(it, radius)), periods, is_round }, &mut found)
        {
            continue;
        }
        answered += 1;
        let is_wanted = |point: &Point<D>| {
            let offsets = (0..D).map(|axis| offset(centre[axis], point.at[axis], periods[axis]).abs());
            let distance =
                if is_round { offsets.map(|it| it * it).sum::<f64>().sqrt() } else { offsets.fold(0.0, f64::max) };
            point.key == key && distance <= radius
        };
        let wanted: Vec<u32> = (0..150).filter(|&slot| points[slot as usize].as_ref().is_some_and(is_wanted)).collect();
        let mut window = Window::of(key);
        for axis in 0..D {
            window = if periods[axis].is_finite() { window.wrapping(axis, periods[axis]) } else { window };
            window = if is_round { window } else { window.near(axis, centre[axis] as i64, radius as i64) };
        }
        window = if is_round { window.ball(&centre.map(|rank| rank as i64), radius, false) } else { window };
        if let Some(count) = index.count(&window, 7) {
            assert_eq!(count, wanted.iter().filter(|&&slot| slot != 7).count(), "seed {seed}, round {round}");
            counted += 1;
        }
        found.slots.sort_unstable();
        assert!(found.slots.windows(2).all(|pair| pair[0] < pair[1]), "seed {seed}, round {round}");
        assert!(found.slots.iter().all(|&slot| points[slot as usize].is_some()), "seed {seed}, round {round}");
        assert!(wanted.iter().all(|slot| found.slots.contains(slot)), "seed {seed}, round {round}");
    }
    assert!(answered > 700, "seed {seed}: {answered}");
    counted
}

#[test]
fn each_point_of_a_region_is_found_once() {
    let counted = |seed| agrees_with_a_scan::<1>(seed) + agrees_with_a_scan::<2>(seed) + agrees_with_a_scan::<3>(seed);
    assert!((0..24).map(counted).sum::<usize>() > 1000);
}

#[test]
fn far_and_infinite_points_hide_no_other() {
    let mut index = SpaceIndex::<2>::default();
    let odd = [[f64::INFINITY, 0.0], [-1e300, 5.0], [f64::NAN, 1.0], [1e17, -1e17]];
    let points = (0..400).map(|at| [f64::from(at % 20) + 0.5, f64::from(at / 20)]).chain(odd);
    (0..).zip(points).for_each(|(slot, at)| index.file(Filing::Insert, 0, at, slot));
    let mut found_in = |bounds| {
        let mut found = Candidates::default();
        found.restart(usize::MAX);
        let region = Region { bounds, periods: [f64::INFINITY; 2], is_round: false };
        let is_answered = (0..20).any(|_| {
            found.restart(usize::MAX);
            index.probe(0, region, &mut found)
        });
        is_answered.then_some(found.slots)
    };
    assert_eq!(found_in([(2.0, 4.0), (3.0, 5.0)]).unwrap().len(), 6);
    // A region of so many cells may be left to a scan.
    assert!(found_in([(1e16, f64::INFINITY), (-1.0, 1.0)]).is_none_or(|slots| slots == [400]));
}

#[test]
fn questions_on_a_torus_and_off_it_each_get_a_view() {
    let (mut rng, mut index, mut found) = (Rng::new(1), SpaceIndex::<2>::default(), Candidates::default());
    (0..900).for_each(|slot| index.file(Filing::Insert, 0, from_fn(|_| 30.0 * rng.rand()), slot));
    let answered = (0..200).filter(|round| {
        let periods = [if round % 2 == 0 { f64::INFINITY } else { 30.0 }; 2];
        found.restart(usize::MAX);
        index.probe(0, Region { bounds: [ranks_near(10.0, 1.0); 2], periods, is_round: true }, &mut found)
    });
    assert!(answered.count() > 180);
}
