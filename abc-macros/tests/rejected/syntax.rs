abc_macros::abc! {
    mod model {
        const word = 'a';
        process Habits = <tt and ff> [n = 1] ()@ff . nil
        process Broken = (1)@ . 0;
        component Cell { n = 0 } : Habits | Broken;
        system Main = Cell {};
    }
}

// What could be recovered is still there, so this adds no error.
fn main() {
    let system = model::Main::builder().build().unwrap();
    let _: Vec<i64> = system.components::<model::Cell>().map(|cell| cell.n).collect();
}
