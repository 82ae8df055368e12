//! What `macro_rules!` passes into a block keeps its meaning.

macro_rules! counter {
    ($module:ident, $field:ident: $type:ty, $start:expr) => {
        abc_macros::abc! {
            mod $module {
                component Cell { $field: $type = [2 * $start] } : ()@ff with [$field := $field + [0]];
                system Main = Cell {};
            }
        }
    };
}

counter!(made, seen: list<int>, 1 + 2);

#[test]
fn another_macro_can_write_a_block() {
    let mut system = made::Main::builder().build().unwrap();
    system.run().unwrap();
    assert_eq!(system.components::<made::Cell>().next().unwrap().seen, [6, 0]);
}

/// Passes an expression on inside two others, one of which is nothing more.
macro_rules! nested {
    ($equal:expr) => {
        nested!($equal, !$equal);
    };
    ($equal:expr, $unequal:expr) => {
        grouped! {
            $equal, $unequal, one != 1, one < 2, one > 2, one = 2, -pair.0, 1..3, if one > 2 { [5] } else { [6] },
            [1] + [2], pair, -1, map<int, set<int>>, given = 1 + 2, A {}, !B {}, doc = "Passed on."
        }
    };
}

macro_rules! grouped {
    (
        $equal:expr, $unequal:expr, $differs:expr, $less:expr, $greater:expr, $single:expr, $negated:expr,
        $range:expr, $chosen:expr, $joined:expr, $pair:expr, $literal:literal, $type:ty, $definition:expr,
        $instance:expr, $copies:expr, $doc:meta
    ) => {
        abc_macros::abc! {
            #[allow(deprecated)]
            mod grouped {
                param $definition;
                #[$doc]
                component A {
                    one = 1,
                    pair = (7, 8),
                    truths = [
                        !$equal, $unequal, $equal == ff, !$differs, $less == tt, !$greater, !$single, 2 in $range,
                    ],
                    numbers = [
                        -$negated, 1 - $negated, $chosen[0], $joined[1], $pair.1, 2 -$literal,
                        count k in $range { tt }, (if ff { [0] } else $chosen)[0],
                    ],
                    table: $type = { $literal: {1} },
                } : <$greater || $less> ()@ff with [one := given];
                component B { $definition } : 0;
                system Main = $instance as first || $copies as spare || for _i in $range { B { $definition } };
            }
        }
    };
}

nested!(one == 2);

#[test]
fn an_expression_stays_one() {
    let mut system = grouped::Main::builder().build().unwrap();
    system.run().unwrap();
    let first = system.components::<grouped::A>().next().unwrap();
    assert_eq!((first.one, &first.truths[..]), (3, &[true; 8][..]));
    assert_eq!(first.numbers, [7, 8, 6, 2, 8, 3, 2, 6]);
    assert_eq!(first.table, abc_rt::Map::from([(-1, abc_rt::Set::from([1]))]));
    assert_eq!(system.components::<grouped::B>().map(|other| other.given).collect::<Vec<_>>(), [3, 3]);
}
