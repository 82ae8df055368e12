//! `use`: a program in several files.

use abc_tests::{Folder, Ran, root};
use abcc::notation::checksum;
use abcc::source::Source;
use serde_json::{Value, json};

fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::empty();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn check(folder: &Folder) -> Ran {
    folder.abcc(&["check", "model.abc", "--message-format=short"])
}

/// A program of `files` that are in no folder. The first is the one to compile.
fn unsaved(files: &[(&str, &str)]) -> Source {
    let mut source = Source::new(files[0].0, files[0].1);
    source.disk.unsaved.extend(files.iter().map(|&(name, text)| (name.into(), text.to_owned())));
    abcc::with_deep_stack(|| {
        let checked = abcc::check(source);
        assert!(!checked.has_errors(), "{:?}", checked.diagnostics);
        checked.source
    })
}

#[test]
fn each_place_names_its_own_file_and_an_edit_rebuilds() {
    let count = "// Adds.\n\nprocess Count = (tt)(n) with [total := total + part(n)] . Count;\nuse \"part.abc\";";
    let folder = folder(&[
        (
            "model.abc",
            "use \"lib/kinds.abc\";\nparam n = 4;\nsystem Own = Counter {} || {} : (n)@tt . ()@tt as caller;",
        ),
        (
            "lib/kinds.abc",
            "use \"../lib/./count.abc\";\ncomponent Counter { total = 0 } : Count;\nsystem Demo = {} : 0;",
        ),
        ("lib/count.abc", count),
        ("lib/part.abc", "\r\nfn part(n: int) -> int = 60 / n;\r\n"),
    ]);
    folder.run("--discards").ok().prints(&[
        "caller sends (4)@tt  (line 3)",
        "receives [total := 15]  (line 3 of lib/count.abc)",
        "(tt)(n) on line 3 of lib/count.abc takes 1 value",
        "waits at line 3 of lib/count.abc",
        "lib/count.abc:3:17: Counter[0] waits",
    ]);
    folder.run("--set n=0").exits(3).says(&["--> lib/part.abc:2:26", "2 | fn part(n: int)"]);
    let step = folder.run("--trace-format json --format summary").ok().lines().remove(0);
    assert_eq!(
        (&step["actions"], &step["files"]),
        (&json!([[3, 33], [3, 17]]), &json!(["model.abc", "lib/count.abc"]))
    );
    folder.abcc(&["emit", "model.abc"]).ok().prints(&["// line 3 of lib/count.abc: process Count"]);
    folder.write("lib/part.abc", "fn part(n: int) -> int = 80 / n;");
    assert_eq!(folder.run("--format json").attributes()[0]["total"], 20);
    folder.write("lib/text", "system Main = {} : (1)@tt || {} : (tt)(_);");
    folder.write("model.abc", "use \"lib/text\";");
    folder.abcc(&["emit", "model.abc", "--plan"]).ok().prints(&["lib/text:1:20: Anon1 sends"]);
    folder.abcc(&["graph", "model.abc"]).ok().prints(&["Anon2 (line 1 of lib/text)"]);
    folder.abcc(&["build", "model.abc", "-o", "lib/text"]).exits(2).says(&["it is a source file"]);
}

#[test]
fn a_diagnostic_names_its_file_in_every_format() {
    let folder = folder(&[("model.abc", "use \"é/a.abc\";\nnames x;"), ("é/a.abc", "\n\nnames x;\nconst k = q;")]);
    check(&folder).exits(1).says(&["model.abc:2:7: error[E008]", "é/a.abc:4:11: error[E006]"]);
    let human = folder.abcc(&["check", "model.abc"]).exits(1);
    human.says(&["model.abc:2:7", "é/a.abc:3:7", "4 │ const k = q;", "2 errors in model.abc and é/a.abc."]);
    let said = folder.abcc(&["check", "model.abc", "--message-format=json"]).exits(1).stderr;
    let errors: Vec<Value> = said.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let place = |error: &Value| json!([error["file"], error["line"]]);
    assert_eq!(place(&errors[0]["related"][0]), json!(["é/a.abc", 3]));
    assert_eq!([place(&errors[0]), place(&errors[1])], [json!(["model.abc", 2]), json!(["é/a.abc", 4])]);
}

#[test]
fn an_unclosed_thing_ends_with_its_file() {
    for broken in ["/* a", "const a = \"b", "const a = (1", "const a = 1"] {
        let folder = folder(&[("model.abc", "use \"a\"; use \"b\";"), ("a", broken), ("b", "const c = \"*/)\";")]);
        let said = check(&folder).exits(1).stderr;
        assert!(said.starts_with("a:1:") && said.lines().count() == 1, "{said}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_counts_once_by_whichever_path() {
    let uses = ["link.abc", "lib/a.abc", "lib/../lib/a.abc", "deep/../a.abc", "hard.abc", "model.abc"];
    let uses: String = uses.iter().map(|path| format!("use \"{path}\";")).collect();
    let folder = folder(&[
        ("model.abc", &(uses + "system Main = { x = a + b } : 0;")),
        ("lib/a.abc", "use \"b.abc\"; const a = 1;"),
        ("lib/b.abc", "use \"a.abc\"; use \"../model.abc\"; const b = 2;"),
        ("lib/inner/empty", ""),
    ]);
    std::os::unix::fs::symlink("lib/a.abc", folder.path("link.abc")).unwrap();
    std::os::unix::fs::symlink("lib/inner", folder.path("deep")).unwrap();
    std::fs::hard_link(folder.path("lib/a.abc"), folder.path("hard.abc")).unwrap();
    assert_eq!(check(&folder).ok().stderr, "");
    assert_eq!(folder.abcc(&["check", "link.abc"]).ok().stderr, "");
    folder.write("lib/b.abc", "const b = oops;");
    check(&folder).exits(1).says(&["/lib/b.abc:1:11"]);
}

#[cfg(unix)]
#[test]
fn what_cannot_be_read_is_one_error_at_the_use() {
    let folder = folder(&[("lib/a.abc", ""), ("binary", "abc\0abc")]);
    Ran::of(std::process::Command::new("mkfifo").arg(folder.path("pipe"))).ok();
    std::os::unix::fs::symlink("loop", folder.path("loop")).unwrap();
    for (path, cause) in [
        ("missing.abc", "cannot use missing.abc: No such file"),
        ("lib", "cannot use lib: it is a folder"),
        ("pipe", "not an ordinary file"),
        ("/dev/zero", "not an ordinary file"),
        ("loop", "symbolic links"),
        ("binary", "NUL bytes"),
        ("", "this path is empty"),
    ] {
        folder.write("model.abc", format!("system Main = Theirs {{}};\nuse \"{path}\";"));
        assert_eq!(check(&folder).exits(1).says(&["model.abc:2:5: error", cause]).stderr.lines().count(), 1);
    }
}

#[test]
fn the_limits_are_for_all_files_together() {
    let large = format!("//{}", "x".repeat(5 << 20));
    let folder = folder(&[("model.abc", "use \"a\";\nuse \"b\";"), ("a", &large), ("b", &large)]);
    check(&folder).exits(1).says(&["model.abc:2:5: error[E005]: cannot use b", "limit of 8 MiB"]);
    (1..=1000).for_each(|number| folder.write(&number.to_string(), format!("use \"{}\";", number + 1)));
    folder.write("model.abc", "use \"1\";");
    check(&folder).exits(1).says(&["999:1:5: error[E005]", "at most 1,000 files"]);
}

#[test]
fn each_file_has_its_own_encoding() {
    let folder = folder(&[("model.abc", "use \"wide\"; use \"old\"; system Main = { s = é + café } : 0;")]);
    folder.write("wide", "\u{feff}const é = \"é\";\r".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("old", b"\r\nconst caf\xe9 = \"\";");
    check(&folder).ok().says(&["old:2:10: warning[W008]"]);
    assert_eq!(folder.abcc(&["check", "model.abc", "--encoding=latin1"]).ok().stderr, "");
}

#[test]
fn a_library_is_not_nagged_and_allow_stays_in_its_file() {
    let library =
        "const spare = 1; process Idle = (tt)(_, _); component Unmade {} : Idle;\ncomponent Made {} : (1)@tt;";
    let warned = |model: &str, library: &str| {
        let said = check(&folder(&[("model.abc", model), ("lib.abc", library)])).ok().stderr;
        said.lines().map(|line| line.split(": ").next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let model = "use \"lib.abc\"; system Main = Made {};\nconst idle = 1;";
    assert_eq!(warned(model, library), ["model.abc:2:7", "lib.abc:2:21"]);
    assert_eq!(warned(model, &format!("#![allow(warnings)] {library}")), ["model.abc:2:7"]);
    assert_eq!(warned(&format!("#![allow(warnings)] {model}"), library), ["lib.abc:2:21"]);
    assert_eq!(warned(model, &library.replace('\n', "\n#[allow(unheard_output)]")), ["model.abc:2:7"]);
}

#[test]
fn a_used_file_can_be_in_a_dialect() {
    let abel = "component Cell\n  attributes: v\n  behaviour:\n    init (this.v)@(true).nil\nend\n";
    let folder = folder(&[
        ("model.abc", "#![allow(warnings)]\nuse \"cell.abc\";\nproperty p: always forall c in Cell { c.v = 1 };"),
        ("cell.abc", &format!("{abel}C : Cell(v -> 1)\n")),
        ("term.bpi", "\na<b> || a(x)"),
    ]);
    folder.abcc(&["emit", "model.abc", "--plan"]).ok().prints(&["cell.abc:4:10: Cell sends"]);
    folder.write("cell.abc", abel.replace(".nil", " nil"));
    assert!(check(&folder).exits(1).stderr.lines().all(|line| line.starts_with("cell.abc:4:")));
    folder.write("model.abc", "use \"term.bpi\";");
    folder.abcc(&["emit", "model.abc", "--plan"]).ok().prints(&["term.bpi:2:1: "]);
    folder.write("term.bpi", "");
    check(&folder).exits(1).says(&["term.bpi:1:1: error"]);
}

#[test]
fn the_checksum_follows_what_the_files_hold_and_not_where_they_are() {
    let sum = |path: &str, library| {
        checksum(&unsaved(&[("x/m.abc", &format!("use \"{path}\";")), (&format!("x/{path}"), library)]))
    };
    assert_eq!(sum("a.abc", "names a;"), sum("lib/b.abc", "names  a; // The same."));
    assert_ne!(sum("a.abc", "names a;"), sum("a.abc", "names b;"));
}

#[test]
fn a_used_file_runs_as_if_it_stood_in_place_of_the_use() {
    let ping = std::fs::read_to_string(root().join("examples/ping.abc")).unwrap();
    let (before, after) = ("component First {} : 0;", "component Last {} : 0;");
    let kinds = |source| {
        let names =
            |checked: abcc::Compiled| checked.program.kinds.all().iter().map(|it| it.head.name.clone()).collect();
        abcc::with_deep_stack::<Vec<_>>(|| names(abcc::check(source)))
    };
    let mut split = Source::new("m.abc", format!("{before} use \"ping\"; {after}"));
    split.disk.unsaved.insert("ping".into(), ping.clone());
    assert_eq!(kinds(split), kinds(Source::new("m.abc", format!("{before} {ping} {after}"))));
}
