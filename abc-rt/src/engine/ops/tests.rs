use super::*;
use crate::Value;
use crate::engine::{Fallible, Rng, Site};

const AT: Site = Site::NONE;

fn error<T: std::fmt::Debug>(result: Fallible<T>) -> String {
    any::explain(result.unwrap_err()).0
}

const EDGES: [i64; 6] = [i64::MIN, i64::MIN + 1, i64::MIN / 2, i64::MAX / 2 + 1, i64::MAX - 1, i64::MAX];

#[test]
fn ints_wrap_and_find_the_shortest_way_from_anywhere() {
    let ints = || (-13..14).chain(EDGES);
    for (size, from) in ints().flat_map(|size| ints().map(move |from| (size, from))) {
        assert_eq!(vector::wrap(from, size, AT).ok(), (size > 0).then(|| from.rem_euclid(size)));
        for to in ints() {
            let Ok(way) = vector::offset(from, to, size, AT).map(i128::from) else {
                assert!(size <= 0);
                continue;
            };
            let (direct, size) = (i128::from(to) - i128::from(from), i128::from(size));
            assert!((direct - way) % size == 0 && 2 * way.abs() <= size, "{from} {to} {size}");
            assert!(2 * way.abs() < size || way.signum() == direct.signum());
        }
    }
}

#[test]
fn floats_do_as_ints_do_and_stay_below_the_size() {
    for (size, from, to) in (-2..7_i64).flat_map(|size| (0..40 * 40).map(move |at| (size, at / 40 - 20, at % 40 - 20)))
    {
        let [size_f, from_f, to_f] = [size, from, to].map(|int: i64| int as f64 / 4.0);
        let scaled = |result: Fallible<i64>| result.ok().map(|int| int as f64 / 4.0);
        assert_eq!(
            vector::wrap(from_f, size_f, AT).ok().map(f64::to_bits),
            scaled(vector::wrap(from, size, AT)).map(f64::to_bits)
        );
        assert_eq!(vector::offset(from_f, to_f, size_f, AT).ok(), scaled(vector::offset(from, to, size, AT)));
    }
    for float in [-1e-300, -0.0, 1e300, -1e300, 10.0_f64.next_down()] {
        let wrapped = vector::wrap(float, 10.0, AT).unwrap();
        assert!(wrapped.is_sign_positive() && wrapped < 10.0, "{float}");
    }
    assert!(error(vector::wrap(f64::INFINITY, 1.0, AT)).contains("NaN"));
    assert!(error(vector::offset(0.0, f64::INFINITY, 1.0, AT)).contains("NaN"));
    assert_eq!(error(vector::wrap((1, 2), (3, 0), AT)), "the size to wrap round must be positive, but is 0");
}

#[test]
fn vectors_have_known_values() {
    assert_eq!(vector::mul((1_i64, 2.5), 2, AT).unwrap(), (2, 5.0));
    assert_eq!(vector::div((3_i64, 3.0), 2, AT).unwrap(), (1, 1.5));
    assert_eq!(vector::dot((1_i64, 2, 3), (4, -5, 6), AT).unwrap(), 12);
    assert_eq!(vector::dist_on_torus((1.0, 19.0), (8.0, 3.0), (10.0, 20.0), AT).unwrap(), 5.0);
    assert_eq!(vector::clamp((-1_i64, 7.5), 0, (3, 4.0), AT).unwrap(), (0, 4.0));
    assert_eq!(vector::mean([(i64::MAX, 1_i64), (i64::MAX, 2)].into_iter(), AT).unwrap(), Some((i64::MAX as f64, 1.5)));
    for scale in [0.0, 1.0, 2.0_f64.powi(600), 2.0_f64.powi(-600), f64::INFINITY] {
        assert_eq!(vector::norm((3.0 * scale, -4.0 * scale), AT).unwrap(), 5.0 * scale);
    }
    assert!(error(vector::add((0_i64, i64::MAX), (0, 1), AT)).starts_with("integer overflow"));
    assert!(error(vector::div((0.0, 1.0), 0.0, AT)).contains("NaN"));
    assert!(error(vector::clamp(1_i64, 3, 2, AT)).contains("lower bound of 3, above its upper bound of 2"));
    let mismatch = any::add((1, 2).into(), &(1, 2, 3).into(), AT);
    assert_eq!(error(mismatch), "wrong type: `+` cannot take the tuple `(1, 2)` and the tuple `(1, 2, 3)`");
    assert!(any::norm(&Value::Tuple(Vec::new()), AT).is_err());
}

#[test]
fn numbers_have_known_values() {
    let whole = |float| [floor, ceil, round, truncate].map(|function| function(float, AT).unwrap());
    assert_eq!([whole(2.5), whole(-2.5), whole(0.5_f64.next_down())], [[2, 3, 3, 2], [-3, -2, -3, -2], [0, 1, 0, 0]]);
    assert_eq!(error(round(1e19, AT)), "integer overflow: round(1e19) does not fit in an int");
    let powers =
        [(0, 0), (-2, 63), (-1, i64::MAX), (2, 63), (2, 1 << 32), (2, -1)].map(|(x, y)| pow_ints(x, y, AT).ok());
    assert_eq!(powers, [Some(1), Some(i64::MIN), Some(-1), None, None, None]);
    // A new version of `libm` must not change a run.
    assert_eq!(
        [exp(0.3), ln(10.0), tan(1.0), pow(1.1, 2.5)],
        [1.3498588075760032, std::f64::consts::LN_10, 1.5574077246549023, 1.2690587062858836]
    );
}

#[test]
fn a_runaway_comprehension_is_refused_before_its_loop() {
    let mut turns = 0;
    assert!(counted(0..600_000_000_i64, &mut turns, AT).is_ok());
    assert!(error(counted(0..600_000_000_i64, &mut turns, AT)).starts_with("runaway comprehension"));
    assert!(counted(i64::MIN..i64::MAX, &mut turns, AT).is_err());
}

#[test]
fn float_draws_have_their_distributions() {
    const DRAWS: u32 = 100_000;
    let mut rng = Rng::new(7);
    // The share below each point, to within four standard errors.
    let mut check = |draw: fn(&mut Rng) -> f64, shares: [(f64, f64); 3]| {
        let all: Vec<f64> = (0..DRAWS).map(|_| draw(&mut rng)).collect();
        for (point, share) in shares {
            let found = all.iter().filter(|&&float| float < point).count() as f64 / f64::from(DRAWS);
            assert!(
                (found - share).abs() <= 4.0 * (share * (1.0 - share) / f64::from(DRAWS)).sqrt(),
                "{point}: {found}"
            );
        }
    };
    check(Rng::exponential, [(0.0, 0.0), (1.0, 0.632_121), (4.0, 0.981_684)]);
    check(Rng::normal, [(-2.0, 0.022_750), (0.0, 0.5), (1.0, 0.841_345)]);
}

#[test]
fn a_distance_compares_as_its_value_does() {
    use super::vector::{compare_dist, compare_dist_on_torus, dist, dist_on_torus};
    let (at, mut rng) = (AT, Rng::new(1));
    for round in 0..4000 {
        let scale = [1.0, 1e-160, 1e-320, 1e154, 1e300][round % 5];
        let mut point =
            || [(); 2].map(|()| scale * (rng.below(9) as f64 - 4.0 + rng.below(2) as f64 * rng.rand())).into();
        let (from, to, size): ((f64, f64), _, _) = (point(), point(), 5.0 * scale);
        let (plain, round) = (dist(from, to, at).ok().unwrap(), dist_on_torus(from, to, size, at).ok().unwrap());
        let near = [plain, round].map(|it| [it, it.next_up(), it.next_down(), -it, 2.0 * it, it / 2.0]);
        for bound in near.into_iter().flatten().chain([0.0, f64::INFINITY, f64::NEG_INFINITY]) {
            assert_eq!(compare_dist(from, to, bound, at).ok(), plain.partial_cmp(&bound));
            assert_eq!(compare_dist_on_torus(from, to, size, bound, at).ok(), round.partial_cmp(&bound));
        }
    }
}
