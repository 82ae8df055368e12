fn half(x: f64) -> f64 {
    x / 2.0
}

abc_macros::abc! {
    mod faulty = "../../../tmp/included.abc";
    mod missing = "missing.abc";
    #[cfg(any())]
    mod left_out = "missing.abc";
}

fn main() {
    let _ = faulty::params::n;
}
