//! How `abcc check` reads a file and prints what it finds. The messages themselves are tested in `abcc/tests`.

use abc_tests::{Folder, Ran, abcc};
use serde_json::json;

const MISSPELT: &str = "// Größe\ncomponent Nœud { colour = 0 } :\n\t<\"é\" != \"\" && color = 1> ()@ff;\n";
const MISSPELT_SHORT: &str = "model.abc:3:16: error[E006]: cannot find `color`; did you mean `colour`?\n";

fn check(source: impl AsRef<[u8]>, format: &str) -> Ran {
    Folder::with_model(source).abcc(&["check", "model.abc", "--message-format", format])
}

#[test]
fn the_human_format_quotes_the_line_and_its_correction() {
    let ran = check(MISSPELT, "human").exits(1);
    assert!(ran.stdout.is_empty() && !ran.stderr.contains('\x1b') && !ran.stderr.contains(" \n"), "{ran:?}");
    ran.says(&[
        "error[E006]: cannot find `color`",
        "model.abc:3:16",
        "&& color = 1>",
        "&& colour = 1>",
        "explain E006",
    ]);
}

#[test]
fn the_json_format_places_the_error_and_its_fix() {
    let printed: serde_json::Value = serde_json::from_str(&check(MISSPELT, "json").exits(1).stderr).unwrap();
    let expected = json!({
        "file": "model.abc", "severity": "error", "code": "E006", "line": 3, "column": 16, "end_line": 3, "end_column": 21,
        "message": "cannot find `color`", "label": "not a variable, a constant, a declared name or an attribute",
        "help": "did you mean `colour`?", "related": [],
        "fix": { "replacement": "colour", "line": 3, "column": 16, "end_line": 3, "end_column": 21 },
    });
    assert_eq!(printed, expected);
}

#[test]
fn warnings_do_not_fail_the_check() {
    check("const spare = 1;", "short").ok().says(&["model.abc:1:7: warning[W006]"]);
}

#[test]
fn every_way_to_save_a_file_gives_the_same_report() {
    let crlf = MISSPELT.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let windows_1252 = MISSPELT.replace(['œ', 'é'], "e").chars().map(|c| c as u8).collect();
    let files = [
        MISSPELT.into(),
        MISSPELT.trim_end().into(),
        MISSPELT.replace(' ', "\u{a0}").into(),
        MISSPELT.replace('\n', "\r").into(),
        format!("\u{feff}{crlf}").into(),
        utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{crlf}"), u16::to_be_bytes),
        utf16(MISSPELT, u16::to_le_bytes),
        windows_1252,
    ];
    for file in files {
        assert_eq!(check(&file, "short").exits(1).stderr, MISSPELT_SHORT, "{file:?}");
    }
}

#[test]
fn a_guessed_character_in_a_string_gets_a_warning() {
    check(b"component Shop { sign = \"caf\xE9\" } : 0;", "short").ok().says(&[":1:29: warning[W008]", "UTF-8"]);
    let folder = Folder::with_model(b"system Main = { sign = \"\xCC\xEE\xF1\xEA\xE2\xE0\" } : 0;");
    folder.abcc(&["check", "model.abc"]).ok().says(&["was read as Windows-1251", "--encoding"]);
    assert_eq!(folder.abcc(&["emit", "model.abc", "--encoding=koi8-r"]).ok().prints(&["лНЯЙБЮ"]).stderr, "");
    folder.write("mine.rs", b"// \xCC\xEE\xF1\xEA\xE2\xE0");
    let emit = |flag| folder.abcc(&["emit", "model.abc", "--extern=mine.rs", flag]).ok();
    emit("--encoding=koi8-r").prints(&["// лНЯЙБЮ"]);
    emit("--message-format=short").says(&["mine.rs is not UTF-8; it was read as Windows-1251"]);
    check(b"component Shop { gr\x9A\xA7e = 1 } : 0;", "short").exits(1).says(&["unexpected character", "W008"]);
    folder.abcc(&["check", "model.abc", "--encoding=cp437"]).exits(2).says(&["expected an encoding such as"]);
}

#[test]
fn a_path_may_have_spaces_and_hyphens() {
    let folder = Folder::empty();
    folder.write("my models/a-b é.abc", MISSPELT);
    folder.abcc(&["check", "my models/a-b é.abc"]).exits(1).says(&["my models/a-b é.abc:3:16"]);
}

#[test]
fn what_is_not_source_is_refused() {
    check(b"\x7fELF\x02\0\0\x01", "human").exits(2).says(&["not a text file"]);
    check(" ".repeat((8 << 20) + 1), "human").exits(2).says(&["limit of 8 MiB"]);
}

#[test]
fn a_refusal_is_short() {
    let ran = check(format!("const c = {}1;", "(".repeat(100_000)), "human").exits(1).says(&["E005", "128 deep"]);
    assert!(ran.stderr.len() < 500, "{}", ran.stderr);
    check("process P = Q;\n".repeat(500), "human").exits(1).says(&["Over 100 errors"]);
}

#[test]
fn the_source_cannot_drive_the_terminal() {
    assert!(!check("const c = \"\x1b[2J\" + 1;", "human").exits(1).stderr.contains('\x1b'));
}

/// util-linux's `script` supplies the terminal.
#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let folder = Folder::with_model(MISSPELT);
    for (no_color, coloured) in [("", true), ("1", false)] {
        let mut script = std::process::Command::new("script");
        script.args(["-qec", r#""$ABCC" check model.abc"#, "/dev/null"]).current_dir(folder.path(""));
        script.env("ABCC", folder.command(&[]).get_program()).env("TERM", "xterm").env("NO_COLOR", no_color);
        assert_eq!(Ran::of(&mut script).exits(1).prints(&["E006"]).stdout.contains('\x1b'), coloured);
    }
}

#[test]
fn explain_takes_a_code_or_a_lint() {
    abcc(&["explain", "e011"]).ok().prints(&["unguarded recursion", "Corrected:"]);
    abcc(&["explain", "dead_update"]).ok().prints(&["W003"]);
}
