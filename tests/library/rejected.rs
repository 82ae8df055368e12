//! What rustc shows for a block with mistakes. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[test]
fn each_mistake_is_shown_at_its_token() {
    trybuild::TestCases::new().compile_fail("library/rejected/*.rs");
}
