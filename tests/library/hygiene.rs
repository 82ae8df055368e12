//! Generated code survives the user's names and lints.

#![forbid(unsafe_code, missing_docs)]
#![deny(clippy::all, clippy::pedantic, unused_qualifications, rust_2018_idioms)]

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod hostile {
    struct Result;
    struct Option;
    struct Vec;
    struct String;
    struct Some;
    struct Ok;
    trait Clone {}
    mod core {}
    mod std {}
    macro_rules! vec {
        () => {};
    }
    macro_rules! unreachable {
        () => {};
    }

    abc_macros::abc! {
        pub mod model {
            names self, Self, crate, type, None;
            param super = 1;
            param builder = 2;
            fn Ok(self: int, globals: int) -> int = self + globals;

            process Done(this, me) = (self, this)@(self_ = me) . Self;
            process Self = ()@ff;
            process State = (core = self)(core, message) with [match := Ok(message, builder), new := [Self, crate, type, None]];

            component Vec { self_: int, Some: int, match = 0, new: list<name> = [] } : State;
            component Option { loop?: str } : Done(super, 5);
            component names { bool = tt } : 0;
            component bool {} : 0;
            system Vec = Vec { self_ = 5, Some = 0 } || Option {} || names {} || bool {};
        }
    }
}

#[test]
fn keywords_and_prelude_names_are_ordinary_names() {
    use hostile::model::{self, names};
    let mut system = model::Vec::builder().set(model::params::super_, 40).build().unwrap();
    system.run().unwrap();
    let taker = system.components::<model::Vec>().next().unwrap();
    assert_eq!((taker.r#match, taker.self__), (42, 5));
    assert_eq!(taker.new, [names::Self_, names::crate_, names::r#type, names::None]);
    assert!(system.components::<model::names_>().all(|component| component.bool));
}

#[test]
fn a_block_can_stand_in_a_function() {
    abc_macros::abc! {
        mod local {
            component Pair { both = ((1, 2), 3), inner = both.0.1, set: set<int>= {} } : <inner >= 2> ()@ff with [inner := -1];
            system Main = Pair {};
        }
    }
    let mut system = local::Main::builder().build().unwrap();
    system.run().unwrap();
    assert_eq!(system.components::<local::Pair>().next().unwrap().inner, -1);
}

/// Each `x` doubles a chain of additions, and each `o` nests it eight `if`s deeper.
macro_rules! deep {
    ([x $($more:tt)*] $($sum:tt)*) => { deep!([$($more)*] $($sum)* + $($sum)*); };
    ([o $($more:tt)*] $($inner:tt)*) => {
        deep!([$($more)*] if go { if go { if go { if go { if go { if go { if go { if go { $($inner)* }
            else { 0 } } else { 0 } } else { 0 } } else { 0 } } else { 0 } } else { 0 } } else { 0 } } else { 0 });
    };
    ([] $($expr:tt)*) => {
        abc_macros::abc! {
            mod deep {
                component Cell { go = tt, n = 1 } : ()@ff with [n := $($expr)*];
                system Main = Cell {};
            }
        }
    };
}

deep!([x x x x x x x x x x o o o o o o o o o o o o o o o] n);

#[test]
fn nesting_and_chains_near_the_limits_fit_on_the_compilers_stack() {
    let mut system = deep::Main::builder().build().unwrap();
    system.run().unwrap();
    assert_eq!(system.components::<deep::Cell>().next().unwrap().n, 1024);
}

#[no_implicit_prelude]
mod bare {
    fn next(after: i64) -> i64 {
        after + 1
    }

    ::abc_macros::abc! {
        pub mod model {
            extern fn next(after: int) -> int;
            process state = (next(0))@(1 in s) + (tt)(y) with [u := y];
            component Fn { s = {1}, l = ["a"], u?: int } : state;
            system Main = Fn {} || Fn {};
        }
    }
}

#[test]
fn a_block_needs_no_prelude() {
    let mut system = bare::model::Main::builder().build().unwrap();
    system.run().unwrap();
    assert_eq!(system.components::<bare::model::Fn>().filter(|it| it.u == Some(1)).count(), 1);
}
