//! What the tests share: running `abcc`, and comparing final states.

mod command;
#[cfg(unix)]
mod pages;
mod states;
mod viewed;

pub use command::{
    Folder, Ran, abcc, abcc_command, compile_with_runtime, dimacs_graph, entries, root, shared_runtimes,
};
#[cfg(unix)]
pub use pages::test_page;
pub use states::{State, listed_states, state_of, to_json};
pub use viewed::viewed_folder;

/// Makes a test of each conformance case, which calls `check(case, path)`.
#[macro_export]
macro_rules! check_each_case {
    () => {
        use $crate::check_case as case;
        include!(concat!(env!("OUT_DIR"), "/cases.rs"));
    };
}

#[macro_export]
macro_rules! check_case {
    ($test:ident, $case:literal, $path:literal) => {
        #[test]
        fn $test() {
            check($case, $path);
        }
    };
}
