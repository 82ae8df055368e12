abc_macros::abc! { process P = 0; }
abc_macros::abc! { mod model; }

fn main() {}
