//! What rustc shows for a block with mistakes. `ABC_OVERWRITE=1` rewrites the `.stderr` files.

use abc_tests::{Folder, Ran, root, rustc_with};
use std::path::Path;

/// Leaves out rustc's closing remarks, the tests' folder, and the runtime's line numbers.
fn settled(said: &str) -> String {
    let remarks = ["error: aborting due to", "Some errors have detailed", "For more information about"];
    let said = said.replace("tests/library/", "library/");
    let (mut text, mut in_runtime) = (String::new(), false);
    for line in said.lines().filter(|line| !remarks.iter().any(|remark| line.starts_with(remark))) {
        let is_place = line.trim_start().starts_with("--> ");
        in_runtime = if is_place { line.contains("--> abc-rt/") } else { in_runtime && line.contains(" |") };
        if !in_runtime {
            text += line;
        } else if is_place {
            text += line.split(':').next().unwrap();
        } else {
            let (number, code) = line.split_at(line.find('|').unwrap());
            text += &format!("{:1$}{code}", "", number.len());
        }
        text += "\n";
    }
    format!("{}\n", text.trim_end())
}

/// The margin is left out, since it is as wide as the runtime's line numbers.
fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim).collect()
}

#[test]
fn each_mistake_is_shown_at_its_token() {
    let package = Folder::empty();
    package.write("included.abc", "\u{feff}param n = 1;\r\nextern fn half(x: int) -> int;\r\n\tconst é = half(m);\r\n");
    let folder = Path::new("tests/library/rejected");
    let files = root().join(folder).read_dir().unwrap().map(|entry| folder.join(entry.unwrap().file_name()));
    let cases: Vec<_> = files.filter(|file| file.extension().is_some_and(|extension| extension == "rs")).collect();
    assert!(!cases.is_empty());
    for case in cases {
        let mut rustc = rustc_with(&["abc_macros", "abc_rt"]);
        rustc.current_dir(root()).env("CARGO_MANIFEST_DIR", package.path("")).arg(&case);
        rustc.args(["--emit=metadata", "--verbose", "--diagnostic-width=140", "-Adead_code", "--out-dir"]);
        let said = settled(&Ran::of(rustc.arg(package.path(""))).exits(1).stderr);
        let stored = root().join(&case).with_extension("stderr");
        if std::env::var_os("ABC_OVERWRITE").is_some() {
            std::fs::write(&stored, &said).unwrap();
        }
        let expected = std::fs::read_to_string(stored).unwrap();
        assert!(lines(&said) == lines(&expected), "{} should give\n\n{expected}\nbut gives\n\n{said}", case.display());
    }
}
