//! Values from outside: `--data` and `--set`.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

fn read(file: &str, contents: impl AsRef<[u8]>) -> Ran {
    let folder = Folder::with_program("values");
    folder.write(file, contents);
    folder.abcc(&["run", "model.abc", "--data", &format!("Row={file}"), "--format=json"])
}

fn set(settings: &[&str], format: &str) -> Ran {
    let folder = Folder::with_program("values");
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    let args: Vec<_> = ["run", "model.abc", "--system=One", "--format", format].into_iter().chain(settings).collect();
    folder.abcc(&args)
}

/// A row with these attributes, and the defaults for the rest.
fn row(given: Value) -> Value {
    let mut row = json!({
        "weight": 0.5, "flag": false, "colour": "red", "text": "default", "pair": [1, "one"], "samples": [1.5],
        "tags": ["green", "red"], "index": [[1, "one"]], "thing": 0,
    });
    row.as_object_mut().unwrap().extend(given.as_object().unwrap().clone());
    row
}

fn every_type() -> Value {
    json!({
        "id": 9_007_199_254_740_993_i64, "weight": 2.25, "flag": true, "colour": "blue", "text": "Zoë, \"Z\"",
        "pair": [2, "two"], "samples": [1.25, 2.0], "tags": ["blue", "red"], "index": [[3, "c"]], "thing": [1, "x"],
    })
}

#[test]
fn every_type_in_every_format() {
    let header = "id,weight,flag,colour,text,pair,samples,tags,index,thing";
    let literals = r#"9007199254740993,2.25,tt,blue,"Zoë, ""Z""","(2, ""two"")","[1.25, 2]","{red, blue}","{3: ""c""}","(1, ""x"")""#;
    let as_json = [
        "9007199254740993",
        "2.25",
        "TRUE",
        "blue",
        "Zoë, \"Z\"",
        r#"[2,"two"]"#,
        "[1.25,2]",
        r#"["red","blue"]"#,
        r#"{"3":"c"}"#,
        r#"[1,"x"]"#,
    ];
    let records = [every_type(), json!({"id": 2, "weight": null, "extra": 5})];
    let files = [
        ("a.csv", format!("{header},extra\n{literals},\n2,,,,,,,,,,5\n")),
        (
            "a.tsv",
            format!("{header},extra\n2,,,,,,,,,,5")
                .replace(',', "\t")
                .replace('\n', &format!("\n{}\t\n", as_json.join("\t"))),
        ),
        ("a.json", serde_json::to_string_pretty(&records).unwrap()),
        ("a.jsonl", format!("{}\n\n{}", records[0], records[1])),
        ("no extension", format!("{}\n{}\n", records[0], records[1])),
    ];
    for (file, contents) in files {
        let ran = read(file, contents);
        assert_eq!(ran.stderr, "");
        assert_eq!(ran.attributes(), [every_type(), row(json!({"id": 2, "extra": 5}))], "{file}");
    }
}

#[test]
fn set_takes_every_type() {
    let settings = [
        "i=9_007_199_254_740_993",
        "f=2.25",
        "b=true",
        "n=blue",
        "s=Zoë, \"Z\"",
        "t=(2, \"two\")",
        "l=[1.25, 2]",
        "e={red, blue}",
        "m={3: \"c\"}",
        "a=[1, \"x\"]",
    ];
    assert_eq!(set(&settings, "json").attributes(), [every_type()]);
    let others = set(&["i=5", "i=-1e3", "f=3", "s=\"a=\\n\"", "e={}", "m={}", "a=tt"], "json");
    assert_eq!(
        others.attributes(),
        [row(json!({"id": -1000, "weight": 3.0, "text": "a=\n", "tags": [], "index": [], "thing": true}))]
    );
    for (setting, cause) in [
        ("i=", "expected int, found nothing"),
        ("i=1,000", "could separate thousands or decimals"),
        ("i=(3)", "expected int"),
        ("i=3-", "expected int"),
        ("i=3..8", "which is a range; give one number"),
        ("i=9223372036854775808", "does not fit in 64 bits"),
        ("f=NaN", "expected float"),
        ("b=maybe", "expected bool"),
        ("t=(1, 2, 3)", "expected (int, str), found a tuple of 3"),
        ("l=[1, 2", "it ends before `,` or `]`"),
        ("m={1: a, 1: b}", "the key `1` twice"),
    ] {
        set(&[setting], "json").exits(2).says(&[cause]);
    }
}

#[test]
fn files_as_spreadsheets_and_people_save_them() {
    let clean = "id,weight,text\n1,2.5,é\n2,,b\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let texts = [
        &format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.trim_end(),
        "sep=;\nid;weight;text\n1;2,5;é\n2;;b\n",
        "Survey, by id\n\n ID , Weight ,\"TEXT\"\n 1 , 2.5 , \"é\" \n,,\n\n2.0, ,b\n",
        "text,weight,id,\né,2.5,1,\ntext,weight,id,\nb,,2,\n",
    ];
    let mut files = texts.map(|text| text.as_bytes().to_vec()).to_vec();
    files.push(utf16(&format!("\u{feff}{}", clean.replace(',', "\t"))));
    let expected = [row(json!({"id": 1, "weight": 2.5, "text": "é"})), row(json!({"id": 2, "text": "b"}))];
    for bytes in files {
        let ran = read("a.csv", &bytes);
        assert_eq!(ran.stderr, "");
        assert_eq!(ran.attributes(), expected, "{}", String::from_utf8_lossy(&bytes));
    }
    let legacy = read("a.csv", b"id,weight,text\n1,2.5,\xE9\n2,,b\n").says(&["a.csv:2:7:", "Windows-1252"]);
    assert_eq!(legacy.attributes(), expected);
}

#[test]
fn what_is_left_out_gets_a_warning() {
    for (file, contents, warning) in [
        (
            "a.csv",
            "id,wieght\n1,2\n",
            "a.csv:1: column 2 (`wieght`): the column `wieght` is ignored, as Row has no such attribute; did you mean `weight`?",
        ),
        ("a.json", r#"{"id": 1, "color": "x"}"#, "the key `color` is ignored"),
        ("a.csv", "id,weight\n1\n", "a.csv:2: column 2 (`weight`): the row has fewer cells"),
        ("a.csv", "id\n", "a.csv has no records"),
        ("a.json", "", "a.json has no records"),
    ] {
        read(file, contents).ok().says(&["warning: ", warning]);
    }
}

#[test]
fn a_name_that_is_nearly_a_declared_one_gets_one_warning() {
    let ran = read("a.csv", "id,colour\n1,red\n2,Red\n3,Red\n4,blue\n").ok();
    assert_eq!(ran.stderr, "warning: in record 2 of a.csv: the name `Red` does not equal the declared `red`\n");
    set(&["e={GREEN}"], "json").ok().says(&["--set: the name `GREEN`"]);
}

#[test]
fn a_bad_value_names_the_file_line_column_and_type() {
    for (contents, cause) in [
        ("Title\n\nid,weight\n1,2\n\n2,n/a\n", "a.csv:6: column 2 (`weight`): expected float, found `n/a`"),
        ("id,text\n1,\"two\nlines\"\nx,b\n", "a.csv:4: column 1 (`id`): expected int, found `x`"),
        ("id,text\n,b\n", "a.csv:2: column 1 (`id`): expected int, found an empty cell"),
        ("id\n\"1,000\"\n", "could separate thousands or decimals"),
        ("id;weight\n1;1.200\n", "could separate thousands or decimals"),
        ("id\n1 20\n", "do not stand between thousands"),
        ("id\n1.23457E+11\n", "expected int"),
        ("id,samples\n1,[1,2]\n", "a cell that holds `,` needs quotes"),
        ("id,text\n1,\"open\n", "a.csv:2:3: this quote is never closed"),
        ("id,ID\n1,2\n", "an earlier column has the same name"),
        ("weight\n1\n", "no column `id`"),
        ("1,2\n", "found no header row"),
        ("PK\x03\x04", "save it as CSV"),
    ] {
        read("a.csv", contents).exits(2).says(&[cause]);
    }
    for (contents, cause) in [
        ("{\"id\": 1}\n{\"id\": 2, \"tags\": [3]}", "a.json:2:19: `tags: set<name>`: expected name, found `3`"),
        (r#"[{"weight": 1}]"#, "a.json:1:2: no value for `id: int`"),
        (r#"{"id": 1, "id": 2}"#, "gives it twice"),
        ("[1]", "expected an object"),
        (r#"[{"id": 1},]"#, "a comma stands before this bracket"),
        (r#"{"id": 1},{"id": 2}"#, "need `[` and `]`"),
        (r#"[{"id": 1}"#, "the file ends in the middle"),
        ("// rows\n[]", "a comment"),
        ("{'id': 1}", "single quotes"),
        ("{“id”: 1}", "curly quotes"),
        (r#"{"id": 1, "weight": NaN}"#, "NaN"),
        (&format!(r#"{{"id": 1, "thing": {}{}}}"#, "[".repeat(100_000), "]".repeat(100_000)), "nests more than"),
    ] {
        read("a.json", contents).exits(2).says(&[cause]);
    }
}

#[test]
fn records_follow_the_system_in_the_order_of_the_flags() {
    let folder = Folder::with_program("values");
    folder.write("a=b.csv", "id\n3\n2\n");
    folder.write("c.json", r#"{"id": 4}"#);
    let mut command =
        folder.command(&["run", "model.abc", "--system=One", "--data=Row=a=b.csv", "--data=Row=-", "--format=json"]);
    let rows = Ran::of(command.stdin(std::fs::File::open(folder.path("c.json")).unwrap())).attributes();
    assert_eq!(rows.iter().map(|row| &row["id"]).collect::<Vec<_>>(), [1, 3, 2, 4]);
}

#[test]
fn csv_output_keeps_text_as_text_in_a_spreadsheet() {
    for (text, cell) in [("=1+1", "'=1+1"), ("007", "'007"), ("1/2", "'1/2"), ("a;=1", "\"a;'=1\""), ("@a", "'@a")] {
        set(&[&format!("s={text}"), "i=-1"], "csv").ok().prints(&[",-1,0.5,", &format!(",red,{cell},")]);
    }
}

#[test]
fn csv_output_reads_back_as_the_same_values() {
    for (text, thing) in [
        ("=1+1", "\"=1+1\""),
        ("'007", "\"word\""),
        (" padded ", "word"),
        ("a,\"b\"\nc", "{1, 2}"),
        ("true", "(red, [\"x\"], {1: 2.0})"),
        ("é\t|;", "1.234"),
        ("'", "\"\""),
        ("a;=1|'+2\n-3", "[\"c\\t=2\", \"d;@e\"]"),
        ("\"a\\0b\"", "\"\\0\""),
    ] {
        let settings = [&format!("s={text}"), &format!("a={thing}"), "f=1.234", "l=[1e300, -0.0]", "t=(1, \"\\n'\")"];
        let (folder, written) = (Folder::with_program("values"), set(&settings, "csv").ok().stdout);
        folder.write("out.csv", &written);
        // The table tells a name from text, and a set from a list.
        assert_eq!(folder.run("--data Row=out.csv").ok().stdout, set(&settings, "table").ok().stdout, "{written}");
    }
}
