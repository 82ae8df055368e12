//! The systems of `corners.abc` end in the same states, whether compiled or interpreted.

use crate::batch::{self, Case, Report};
use abcc::plan::{Options, Sharing};
use abcc::reference::{Limits, Pace};

/// With the systems that the options leave in.
fn case(name: &str, options: Options) -> Case {
    let mut case =
        Case::new(format!("corners_{name}"), include_str!("../programs/corners.abc").into(), &options).unwrap();
    for system in case.built_systems(&options) {
        let expected = case
            .interpret_at(Pace::Timed { until: Some(20.0) }, system, Limits { states: 2_000, steps: None })
            .unwrap();
        assert_eq!((&expected.error, &expected.doubt), (&None, &None), "in system {}", system.0);
        case.systems.push(expected);
    }
    case
}

#[test]
fn rare_combinations_agree() {
    let cases = [
        case("whole", Options::default()),
        case("shared", Options { hosted: true, sharing: Sharing::All, only: None }),
        // It queries and spawns kinds that its system does not name.
        case("alone", Options { only: Some(("Swept".into(), Vec::new())), ..Options::default() }),
    ];
    let mut report = Report::default();
    batch::compare(&cases, &mut report);
    assert!(report.failures.is_empty(), "{}", report.failures.join("\n"));
}
