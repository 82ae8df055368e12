//! The interpreter's final states are exactly the listed ones.

use abc_tests::{listed_states, root, state_of, to_json};
use abcc::reference::{Component, Interpreter, Limits};
use abcc::source::Source;
use serde_json::{Value, json};

fn check(case: &str, path: &str) {
    let compiled = abcc::compile(Source::read(&root().join("tests").join(path), path).unwrap(), &Default::default());
    let (main, _) = compiled.program.systems.iter().find(|(_, system)| system.head.name == "Main").unwrap();
    let outcomes = Interpreter::new(&compiled).unwrap().outcomes(main, Limits { states: 10_000, steps: None }).unwrap();
    assert!(outcomes.error.is_none() && outcomes.doubt.is_none(), "{:?} {:?}", outcomes.error, outcomes.doubt);
    let describe = |component: &Component<'_>| {
        let named = component.attributes.iter().map(|(&id, value)| (&compiled.program.attributes[id].name, value));
        json!({ "attributes": named.map(|(name, value)| (name, to_json(value))).collect::<Value>() })
    };
    let finals = outcomes.finals.iter().map(|system| system.components().into_iter().map(describe).collect::<Value>());
    assert_eq!(listed_states(case), finals.map(|all| state_of(&json!({ "components": all }))).collect());
}

abc_tests::check_each_case!();
