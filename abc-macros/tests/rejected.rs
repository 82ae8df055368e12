//! What rustc shows for a block with mistakes. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[test]
fn each_mistake_is_shown_at_its_token() {
    // trybuild makes its crate in `target/tests/trybuild/abc-macros`, and a path starts from there.
    let included = "param n = 1;\r\nextern fn half(x: int) -> int;\r\n\tconst é = half(m);\r\n";
    std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/included.abc"), format!("\u{feff}{included}")).unwrap();
    trybuild::TestCases::new().compile_fail("tests/rejected/*.rs");
}
