abc_macros::abc! {
    mod model { system Main = 0; }
}

fn main() {
    model::Main::builder().build().unwrap().components::<String>();
}
