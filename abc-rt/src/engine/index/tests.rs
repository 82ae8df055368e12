use super::candidates::sort_and_deduplicate;
use super::*;
use crate::engine::Rng;

fn found_by(probe: impl FnOnce(&mut Candidates) -> bool) -> Option<Vec<u32>> {
    let mut found = Candidates::default();
    found.restart(usize::MAX);
    probe(&mut found).then_some(found.slots)
}

#[test]
fn hash_index_finds_exactly_what_is_filed() {
    let mut rng = Rng::new(2);
    let (mut index, mut filed) = (HashIndex::default(), Vec::new());
    for _ in 0..6000 {
        if filed.is_empty() || rng.below(5) < 3 {
            let key = [0, 1, rng.below(9000), u64::MAX - rng.below(3)][rng.below(4) as usize];
            let entry = (key, rng.below(200) as u32);
            index.file(Filing::Insert, entry.0, entry.1);
            filed.push(entry);
        } else {
            let (key, slot) = filed.swap_remove(rng.below(filed.len() as u64) as usize);
            index.file(Filing::Remove, key, slot);
        }
        let key = filed.get(rng.below(filed.len() as u64 + 1) as usize).map_or(7, |entry| entry.0);
        let mut expected: Vec<u32> = filed.iter().filter(|entry| entry.0 == key).map(|entry| entry.1).collect();
        let mut found = found_by(|found| index.probe(key, found)).unwrap();
        sort_and_deduplicate(&mut expected);
        sort_and_deduplicate(&mut found);
        assert_eq!(found, expected);
    }
}

#[test]
fn ordered_index_respects_strict_bounds_and_signed_zero() {
    let mut index = OrderedIndex::default();
    for (slot, rank) in (0..).zip([-1.5, -0.0, 0.0, 2.0]) {
        index.file(Filing::Insert, 0, [rank], slot);
    }
    let within = |low, high| found_by(|found| index.probe(0, [(low, high)], found)).unwrap();
    assert_eq!(within(0.0, -0.0), [1, 2]);
    assert_eq!(within(rank_above(0.0), f64::INFINITY), [3]);
    assert_eq!(within(f64::NEG_INFINITY, rank_below(0.0)), [0]);
    assert!(within(3.0, 1.0).is_empty());
}

#[test]
fn grid_finds_each_point_of_a_box_once_at_any_scale() {
    let mut rng = Rng::new(3);
    let mut index = GridIndex::<2>::default();
    let point = |rng: &mut Rng| [rng.rand() * 100.0 - 50.0, rng.below(100) as f64];
    let mut points: Vec<[f64; 2]> = (0..400).map(|_| point(&mut rng)).collect();
    points.extend([[f64::INFINITY, 0.0], [-1e300, 5.0]]);
    (0..).zip(&points).for_each(|(slot, &point)| index.file(Filing::Insert, 0, point, slot));
    let mut answered = 0;
    for round in 0..3000 {
        let slot = rng.below(400) as usize;
        index.file(Filing::Remove, 0, points[slot], slot as u32);
        points[slot] = point(&mut rng);
        index.file(Filing::Insert, 0, points[slot], slot as u32);
        let radius = [3.0, 0.0, 40.0, 0.01, f64::INFINITY][round / 600];
        let bounds = points[slot].map(|centre| (centre - radius, centre + radius));
        let Some(found) = found_by(|found| index.probe(0, bounds, found)) else { continue };
        answered += 1;
        for (slot, point) in (0..).zip(&points) {
            let inside = (0..2).all(|axis| (bounds[axis].0..=bounds[axis].1).contains(&point[axis]));
            let times = found.iter().filter(|&&other| other == slot).count();
            assert!(times == 1 || (times == 0 && !inside), "{point:?} found {times} times in {bounds:?}");
        }
    }
    assert!(answered > 2300, "the grid adapts to each radius");
}

#[test]
fn grid_finds_points_that_were_not_numbers_when_it_was_built() {
    let mut index = GridIndex::<2>::default();
    let near_one = |index: &mut GridIndex<2>| found_by(|found| index.probe(0, [(0.0, 2.0); 2], found)).unwrap().len();
    (0..10).for_each(|slot| index.file(Filing::Insert, 0, [f64::NAN, 1.0], slot));
    assert_eq!(near_one(&mut index), 0);
    for slot in 0..10 {
        index.file(Filing::Remove, 0, [f64::NAN, 1.0], slot);
        index.file(Filing::Insert, 0, [1.0, 1.0], slot);
    }
    assert_eq!(near_one(&mut index), 10);
}

#[test]
fn span_index_finds_every_interval_around_a_point_and_few_others() {
    let mut rng = Rng::new(4);
    let mut index = SpanIndex::default();
    let mut spans: Vec<[f64; 2]> =
        (0..2000).map(|_| rng.rand() * 1000.0).map(|start| [start, start + start % 7.0 - 1.0]).collect();
    spans.extend([[f64::NEG_INFINITY, 500.0], [3.0, f64::INFINITY]]);
    (0..).zip(&spans).for_each(|(slot, &span)| index.file(Filing::Insert, 0, span, slot));
    for _ in 0..200 {
        let point = rng.rand() * 1000.0;
        let found =
            found_by(|found| index.probe(0, [(f64::NEG_INFINITY, point), (point, f64::INFINITY)], found)).unwrap();
        assert!((0..).zip(&spans).all(|(slot, span)| !(span[0]..=span[1]).contains(&point) || found.contains(&slot)));
        assert!(found.len() < 40);
    }
}
