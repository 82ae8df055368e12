//! Makes pages with `--view`, and has `viewer.test.js` work their controls in Chromium.

use abc_tests::{Folder, Ran, root, viewed_folder};
use std::process::Command;

#[test]
fn the_page_can_be_worked_in_a_browser() {
    let (pages, run, search) = (Folder::empty(), viewed_folder(), Folder::with_program("viewed-search"));
    let keep = |folder: &Folder, name: &str| pages.write(&format!("{name}.html"), folder.read("run.html"));
    for (name, flags, status) in [
        ("walk", "--until 3", 0),
        ("ring", "--system Ring", 0),
        ("gaps", "--system Gaps", 0),
        ("lives", "--system Lives --until 3", 0),
        ("thinned", "--system Random --set walkers=50 --until 100", 0),
        ("cloud", "--system Cloud --set walkers=10000 --until 5 --every 1", 0),
        ("failing", "--system Failing", 3),
        ("unbuilt", "--system Unbuilt", 3),
    ] {
        run.run(&format!("--view run.html {flags}")).exits(status);
        keep(&run, name);
    }
    let awkward_name = "<!--<script>\"it's\" &amp;.abc";
    search.write(awkward_name, search.read("model.abc"));
    search.abcc(&["verify", awkward_name, "--view", "run.html"]).exits(1);
    keep(&search, "loop");

    let mut node = Command::new("node");
    node.current_dir(root().join("tests/browser")).env("ABC_PAGES", pages.path(""));
    Ran::of(node.args(["--test", "--test-reporter=tap", "viewer.test.js"])).ok().prints(&["# fail 0", "# skipped 0"]);
}
