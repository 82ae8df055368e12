fn half(x: f64) -> f64 {
    x / 2.0
}

fn pair(a: i64, b: i64) -> (i64, i64) {
    (a, b)
}

#[derive(Clone, Debug)]
struct Pose;

mod signatures {
    use super::{half, pair};

    abc_macros::abc! {
        mod model {
            #![allow(unused)]
            extern fn half(x: int) -> int;
            extern fn pair(a: int, b: int) -> int;
            extern fn missing() -> bool;
        }
    }
}

abc_macros::abc! {
    mod traits {
        #![allow(unused)]
        extern type Pose;
    }
}

fn main() {}
