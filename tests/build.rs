//! Writes an `abc!` block for each conformance case, so that a new case needs no other change.

use std::fmt::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=conformance");
    let files = std::fs::read_dir("conformance")?.flatten().map(|entry| entry.file_name().display().to_string());
    let mut cases: Vec<String> = files.filter_map(|file| Some(file.strip_suffix(".abc")?.to_owned())).collect();
    cases.sort();
    let mut code = String::new();
    for case in cases {
        writeln!(code, r#"case!({}, "{case}", "conformance/{case}.abc");"#, case.replace('-', "_"))?;
    }
    Ok(std::fs::write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("cases.rs"), code)?)
}
