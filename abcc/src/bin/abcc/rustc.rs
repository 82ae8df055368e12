//! The one run of rustc that makes a program.

use crate::toolchain::Toolchain;
use crate::{libraries, tool};
use std::path::{Path, PathBuf};
use std::process::Output;

/// Up to this many bytes of Rust, several codegen units give the quicker answer. They are optimised twice, and
/// in a larger program that takes more time than a second core gives back.
const SMALL: usize = 100_000;

/// How hard rustc optimises a program. The runtime is always optimised.
pub fn opt_level() -> Result<String, String> {
    match std::env::var_os("ABCC_OPT_LEVEL").unwrap_or_default().to_string_lossy().as_ref() {
        "" => Ok("3".into()),
        level @ ("0" | "1" | "2" | "3") => Ok(level.into()),
        other => Err(format!("ABCC_OPT_LEVEL must be 0, 1, 2 or 3, not `{other}`")),
    }
}

/// Compiles `main.rs` in `folder`, which has that many `bytes`, to `program` there. Diagnostics come as JSON, on
/// standard error. They, and panics, call `externs.rs` by the name `shown_as`.
pub fn compile(
    toolchain: &Toolchain,
    (folder, bytes): (&Path, usize),
    libraries: &[PathBuf],
    shown_as: &str,
) -> Result<Output, String> {
    let mut rustc = toolchain.rustc(folder);
    rustc.args([
        "main.rs",
        "-o",
        "program",
        "--crate-name=model",
        "--edition=2024",
        "--cap-lints=allow",
        "--error-format=json",
    ]);
    rustc.args([
        "-Cdebug-assertions=off",
        "-Cpanic=abort",
        "-Cstrip=debuginfo",
        if bytes <= SMALL { "-Ccodegen-units=4" } else { "-Ccodegen-units=1" },
    ]);
    rustc.arg(format!("-Copt-level={}", opt_level()?));
    rustc.arg(format!("--remap-path-prefix=externs.rs={}", shown_as.replace('=', "_")));
    tool::run("rustc", rustc.args(libraries.iter().flat_map(|entry| libraries::rustc_flags(entry))))
}
