//! Tests of single functions. Inside the library, they would have all of it compiled a second time.

use abcc::graph::{components, cycle};
use abcc::notation::checksum;
use abcc::source::Source;

#[test]
fn a_checksum_follows_only_the_tokens() {
    let of = |text: &str| checksum(&Source::new("model.abc", text));
    let plain = of("system Main = { a = \"x y\" } : 0;");
    assert_eq!(plain, of("/// Docs.\n#[doc = \"More.\"] #[allow(unused)] system Main={a=\"x y\"}/* ! */:\n0; // End."));
    assert_ne!(plain, of("system Main = { a = \"x  y\" } : 0;"));
}

#[test]
fn components_come_after_what_they_reach() {
    let edges = [vec![1], vec![2, 3], vec![1], vec![], vec![4, 0]];
    assert_eq!(components(&edges), [vec![3], vec![1, 2], vec![0], vec![4]]);
    assert_eq!(cycle(&edges, &[1, 2], 2), Some(vec![2, 1]));
    assert_eq!(cycle(&edges, &[4], 4), Some(vec![4]));
    assert_eq!(cycle(&edges, &[0], 0), None);
}
