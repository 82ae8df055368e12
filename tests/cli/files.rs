//! `--data` files as they come from spreadsheets, converters and people: each is read as meant, or says why not.

use abc_tests::{Folder, Ran};
use serde_json::{Value, json};

fn read(kind: &str, file: &str, contents: impl AsRef<[u8]>, flags: &str) -> Ran {
    let folder = Folder::with_program("records");
    folder.write(file, contents);
    folder.run(&format!("--data {kind}={file} --format json {flags}"))
}

/// One attribute of each shop, from a file that gets no warning.
#[track_caller]
fn column(file: &str, contents: &str, attribute: &str) -> Value {
    let ran = read("Shop", file, contents, "").ok();
    assert_eq!(ran.stderr, "", "{contents}");
    ran.attributes().iter().map(|shop| shop[attribute].clone()).collect()
}

#[test]
fn a_stray_quote_is_an_error_at_its_own_line() {
    for (rows, place, cause) in [
        ("1,\"Corner,4\n2,Market,9\n3,\"Dock\",7\n", "a.csv:2:3", "the next one, on line 4, does not end a cell"),
        ("1,a,4\n2,\"Big\" Market,9\n", "a.csv:3:3", "text follows the quotes"),
        ("1,\"say \"hi\" now\",4\n", "a.csv:2:3", "text follows the quotes"),
        ("1,\"the \\\"Dock\\\" bar\",4\n", "a.csv:2:3", "a backslash does not escape"),
        ("1,\"5\\\"\",4\n2,b,9\n", "a.csv:2:3", "a backslash does not escape"),
        ("1,\"a \\\", 4\"\n", "a.csv:2:3", "a backslash does not escape"),
    ] {
        read("Shop", "a.csv", format!("id,title,staff\n{rows}"), "").exits(2).says(&[place, cause]);
    }
    for rows in ["1,\",4\n2,\",9\n", "1,\"Big,4\n2,short\n3,12\",5\n", "1,\"Big\n2,b,9\n3,12\",5\n"] {
        read("Shop", "a.csv", format!("id,title,staff\n{rows}"), "").ok().says(&["a.csv:2:", "look like rows"]);
    }
    let fine = "id,title,staff\n1,5\" disk,4\n2,\"C:\\dir\\\",9\n3,\"a, b\nc\",7\n";
    assert_eq!(column("a.csv", fine, "title"), json!(["5\" disk", "C:\\dir\\", "a, b\nc"]));
}

#[test]
fn in_tsv_a_quote_is_a_character_unless_the_writer_quoted() {
    let titles = |header: &str, cells: &[&str]| {
        let rows: String = cells.iter().map(|cell| format!("1\t{cell}\t4\n")).collect();
        column("a.tsv", &format!("{header}\ttitle\tstaff\n{rows}"), "title")
    };
    for cells in [
        &["\"Corner", "Market", "\"Dock\""][..],
        &["\"Big\" Market"],
        &["\"Yes, sir\"", "5\" nail"],
        &["\"A\"", "5\" disk"],
    ] {
        assert_eq!(titles("id", cells), json!(cells));
    }
    assert_eq!(titles("id", &["\"say \"\"hi\"\"\"", "b", "\"c\""]), json!(["say \"hi\"", "b", "c"]));
    assert_eq!(titles("id", &["\"a\"", "\"b\""]), json!(["a", "b"]));
    assert_eq!(titles("\"id\"", &["\"a\"", "b"]), json!(["a", "b"]));
    let two_lines = "first\ttown\nAnn\t\"x\ny\tz\"\nBob\t\"say \"\"hi\"\"\"\n";
    assert_eq!(read("Person", "a.tsv", two_lines, "").attributes()[0]["town"], "x\ny\tz");
    let dittos = read("Shop", "a.tsv", "id\ttitle\tstaff\n1\t\"\t4\n2\t\"\t5\n", "").says(&["kept as text"]);
    assert_eq!(dittos.attributes().len(), 2);
    let doubtful = read("Shop", "a.tsv", "id\ttitle\n1\t\"a\"\n2\tb\n", "").says(&["a.tsv:2:", "kept as text"]);
    assert_eq!(doubtful.attributes()[0]["title"], "\"a\"");
}

#[test]
fn joined_files_are_one_table() {
    let expected = [json!({"first": "Ada", "town": "Ely"}), json!({"first": "Ben", "town": "Rye"})];
    for (file, contents) in [
        ("a.csv", "\u{feff}first,town\nAda,Ely\n\u{feff}first,town\nBen,Rye\n"),
        ("a.csv", "\u{feff}first,town\nAda,Ely\u{feff}first,town\nBen,Rye"),
        ("a.csv", "first,town\nAda,Ely\n\u{feff}\"Town\",\"First\"\nRye,Ben\n"),
        ("a.csv", "first,town\nAda,Ely\nTOWN, First\nRye,Ben\n"),
        ("a.csv", "first,town,2023\nAda,Ely,1\nfirst,town,2024\nBen,Rye,2\n"),
        ("a.csv", "May,\nfirst,town\nAda,Ely\nJune,\nfirst,town\nBen,Rye\n"),
        ("a.md", "| first | town |\n|---|:--|\n| Ada | Ely |\n| Ben | Rye |\n"),
        ("a.tsv", "first\ttown\nAda\tEly\n\u{feff}first\ttown\nBen\tRye\n"),
        ("a.jsonl", "{\"first\":\"Ada\",\"town\":\"Ely\"}\n\u{feff}{\"first\":\"Ben\",\"town\":\"Rye\"}"),
        ("a.json", "[{\"first\":\"Ada\",\"town\":\"Ely\"}]\u{feff}[{\"first\":\"Ben\",\"town\":\"Rye\"}]"),
    ] {
        assert_eq!(read("Person", file, contents, "").attributes(), expected, "{contents}");
    }
    for contents in
        ["id\n1\n\u{feff}id\n2\n", "id,title\n1,a\nid,title,staff\n2,b,3\n", "id,title,staff\n1,a,3\nid,title\n2,b\n"]
    {
        assert_eq!(column("a.csv", contents, "id"), json!([1, 2]), "{contents}");
    }
}

#[test]
fn no_row_is_taken_for_a_title_or_a_header_without_a_word() {
    assert_eq!(read("Shop", "a.csv", "id,from,to\n1,c,d\n2,title,staff\n", "").attributes().len(), 2);
    assert_eq!(read("Person", "a.csv", "first|town\n--|--\n---|---\n", "").attributes().len(), 2);
    for contents in ["1,a\nid,title\n2,b\n", "id\n1\nid,title\n2,b\n"] {
        read("Shop", "a.csv", contents, "").ok().says(&["a.csv:1: this line is skipped", "the header on line"]);
    }
}

#[test]
fn a_missing_value_as_r_or_a_database_writes_it_is_an_empty_cell() {
    let shops = read("Shop", "a.csv", "id,title,staff,takings,open\n1,NA,NA,\\N,t\n", "").attributes();
    assert_eq!(shops, [json!({"id": 1, "title": "NA", "staff": 0, "takings": 0.0, "open": true, "tags": []})]);
    read("Shop", "a.csv", "id\nNULL\n", "").exits(2).says(&["expected int, found `NULL`"]);
}

#[test]
fn a_guessed_encoding_is_named_and_a_given_one_is_kept_for_a_replay() {
    let maria = b"\xCC\xE0\xF0\xE8\xFF";
    let csv = [b"first;town\r\n", &maria[..], b";\xCC\xEE\xF1\xEA\xE2\xE0\r\n"].concat();
    let as_json = [b"{\"first\": \"", &maria[..], b"\", \"town\": \"\xCC\xEE\xF1\xEA\xE2\xE0\"}"].concat();
    for (file, contents) in [("a.csv", &csv), ("a.json", &as_json)] {
        let ran = read("Person", file, contents, "").says(&["read as Windows-1251, which gives `Мария`", "--encoding"]);
        assert_eq!(ran.attributes(), [json!({"first": "Мария", "town": "Москва"})]);
    }
    let folder = Folder::with_program("records");
    folder.write("a.csv", csv);
    let first =
        folder.run("--data Person=a.csv --encoding koi8-r --trace=t --trace-format json").ok().prints(&["лЮПХЪ"]);
    assert_eq!((folder.run("--replay t").ok().stdout, ""), (first.stdout, &*first.stderr));
}

#[test]
fn thousands_are_read_where_the_spelling_or_the_column_settles_them() {
    let cells = |attribute: &str, delimiter: &str, cells: &[&str]| {
        let rows: String = cells.iter().map(|cell| format!("1{delimiter}\"{cell}\"\n")).collect();
        format!("id{delimiter}{attribute}\n{rows}")
    };
    for (attribute, delimiter, given, expected) in [
        ("takings", ",", &["1,250.25", "12,400,000.50", "-1,250"][..], json!([1250.25, 12_400_000.5, -1250.0])),
        ("takings", ",", &["1.250", "1.250,5"], json!([1250.0, 1250.5])),
        (
            "takings",
            ";",
            &["1 250,5", "1\u{202f}250", "1'250.5", "1’250", "12,34,567.5"],
            json!([1250.5, 1250.0, 1250.5, 1250.0, 1_234_567.5]),
        ),
        ("takings", ",", &["1,250", "2.5"], json!([1250.0, 2.5])),
        ("takings", ",", &["1,250", "2,5"], json!([1.25, 2.5])),
        ("takings", ",", &["1.250"], json!([1.25])),
        ("takings", ";", &["1,250"], json!([1.25])),
        ("takings", ",", &["(1,250.50)", "2.5-", "−1", "１２．５"], json!([-1250.5, -2.5, -1.0, 12.5])),
        ("staff", ",", &["1,000", "1,250"], json!([1000, 1250])),
        ("staff", ";", &["1.000", "1.000.000", "2.000,00"], json!([1000, 1_000_000, 2000])),
        ("staff", ",", &["1.500000000000000000e+01"], json!([15])),
    ] {
        assert_eq!(column("a.csv", &cells(attribute, delimiter, given), attribute), expected);
    }
    assert_eq!(column("a.csv", "id;staff;takings\n1;3.0;1,250\n", "takings"), json!([1.25]));
    for (attribute, given, cause) in [
        ("takings", &["1,250"][..], "could separate thousands or decimals"),
        ("takings", &["2.5", "2,5", "1,250"], "could separate thousands or decimals"),
        ("staff", &["1.250"], "could separate thousands or decimals"),
        ("staff", &["1,25,0"], "do not stand between thousands"),
        ("takings", &["1.2.3"], "do not stand between thousands"),
        ("takings", &["12 %"], "without its unit"),
    ] {
        read("Shop", "a.csv", cells(attribute, ",", given), "").exits(2).says(&[cause]);
    }
}

#[test]
fn json_from_a_converter_is_read_as_cells() {
    let converted = r#"[{"id": "1", "title": 7, "staff": "", "takings": "1,250", "open": "TRUE", "tags": "{1, 2}"},
                        {"id": 2, "takings": " 2.5", "open": 0, "tags": ["3"]}]"#;
    assert_eq!(
        read("Shop", "a.json", converted, "").attributes(),
        [
            json!({"id": 1, "title": "7", "staff": 0, "takings": 1250.0, "open": true, "tags": [1, 2]}),
            json!({"id": 2, "title": "", "staff": 0, "takings": 2.5, "open": false, "tags": [3]})
        ]
    );
    read("Shop", "a.json", r#"{"id": "one"}"#, "").exits(2).says(&["a.json:1:8: `id: int`: expected int, found `one`"]);
    read("Shop", "a.json", r#"{"id":{"0":1,"1":2}}"#, "").exits(2).says(&["orient=\"records\""]);
    read("Shop", "a.json", r#"{"id": ""}"#, "").exits(2).says(&["no value for `id: int`"]);
}

#[test]
fn fences_are_skipped_and_a_total_is_pointed_out() {
    assert_eq!(column("a.csv", "```csv\nid\n1\n```\n", "id"), json!([1]));
    assert_eq!(column("a", "\n```json\n{\"id\": 1}\n```", "id"), json!([1]));
    read("Shop", "a", "\n```", "").exits(2).says(&["found no header"]);
    read("Person", "a.csv", "first,town\nAda,Ely\nTotal,1\n", "").ok().says(&["a.csv:3:", "if it sums up"]);
}

#[test]
fn a_wide_file_gets_a_bounded_number_of_warnings() {
    let names: Vec<_> = (0..5000).map(|number| format!("\"x{number}\"")).collect();
    let keys: String = names.iter().map(|name| format!(",{name}:1")).collect();
    for (file, contents) in
        [("a.csv", format!("id,{}\n1\n", names.join(","))), ("a.json", format!("{{\"id\":1{keys}}}"))]
    {
        assert_eq!(read("Shop", file, contents, "").ok().says(&["more "]).stderr.lines().count(), 21);
    }
}
