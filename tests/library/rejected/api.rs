abc_macros::abc! {
    mod first { param n = 1; component Cell { n: int } : 0; system Main = Cell { n = n }; }
    mod second { component Cell {} : 0; }
}

fn main() {
    let system = first::Main::builder().set(first::params::n, "one").build().unwrap();
    system.components::<second::Cell>();
}
