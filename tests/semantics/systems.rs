//! Building systems.

use abc_tests::Folder;

#[test]
fn a_triangle_of_loops_is_counted_in_advance() {
    let folder = Folder::with_model(
        "param n = 4; component Cell { id: int } : 0;
        system Main = for i in 0..n { for j in 0..i { for k in 0..2 { Cell { id = j } } } };",
    );
    assert_eq!(folder.run("--format=json").attributes().len(), 12);
    folder.run("--set n=1000000").exits(3).says(&["components"]);
}
