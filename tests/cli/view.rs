//! What `--view` records. `tests/browser` tries the page that plays it.

use abc_tests::{Folder, Ran, viewed_folder};
use serde_json::{Value, json};

/// The data of a page.
struct Page(Value);

impl Page {
    fn in_folder(folder: &Folder) -> Self {
        let page = folder.read("run.html");
        let data = page.split_once(r#"id="run">"#).unwrap().1.split_once('<').unwrap().0;
        Self(serde_json::from_str(data).unwrap())
    }

    fn of(flags: &str) -> Self {
        let folder = viewed_folder();
        folder.run(&format!("--view run.html {flags}")).ok();
        Self::in_folder(&folder)
    }

    fn frames(&self) -> &[Value] {
        self.0["frames"].as_array().unwrap()
    }

    fn each(&self, key: &str) -> Vec<f64> {
        self.frames().iter().map(|frame| frame[key].as_f64().unwrap()).collect()
    }

    /// The cells of the column at this JSON pointer into a frame's groups.
    fn cells(&self, frame: usize, pointer: &str) -> Vec<&str> {
        let column = self.frames()[frame]["groups"].pointer(pointer).unwrap().as_u64().unwrap();
        self.0["columns"][column as usize].as_str().unwrap().lines().collect()
    }

    fn line_of(&self, place: &Value) -> &str {
        let [file, line] = ["file", "line"].map(|key| place[key].as_u64().unwrap() as usize);
        self.0["files"][file]["lines"][line - 1].as_str().unwrap()
    }
}

#[test]
fn a_short_run_has_a_frame_for_each_step() {
    let page = Page::of("--until 3");
    assert_eq!(page.each("steps"), Vec::from_iter((0..=10).map(f64::from)));
    assert_eq!(page.each("time"), [0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.5, 3.0, 3.0, 3.0]);
    assert_eq!((&page.0["pace"], &page.0["thinned"]), (&json!("each step"), &json!(false)));
    assert_eq!(page.cells(7, "/0/view/at"), ["(2.0, 0)", "(2.0, 2)", "(2.0, 4)"]);
    assert_eq!(page.cells(7, "/0/view/colour"), ["alert", "alert", "calm"]);
    assert_eq!(page.cells(7, "/0/deadlines"), ["3;"; 3]);
    assert_eq!([6, 7].map(|at| &page.frames()[at]["measures"]), [&json!(["0", null]), &json!(["2", null])]);
    let cry = &page.frames()[7]["events"][0];
    assert_eq!((&cry["labels"], &cry["parties"]), (&json!(["crier", "Walker[0]", "Walker[1]"]), &json!([0, 1, 2])));
    assert!(cry["text"].as_str().unwrap().ends_with("@(id < 2)"));
    assert!(page.line_of(&page.0["actions"][cry["output"].to_string()]).starts_with("component Crier"));
    assert!(page.line_of(&page.0["actions"][cry["inputs"][0].to_string()]).starts_with("process Listen"));
}

#[test]
fn every_sets_the_frames() {
    let page = Page::of("--until 2.2 --every 0.5");
    assert_eq!(page.each("time"), [0.0, 0.5, 1.0, 1.5, 2.0, 2.2]);
    assert_eq!(page.each("steps"), [0.0, 0.0, 3.0, 3.0, 6.0, 6.0]);
    assert_eq!(page.0["thinned"], false);
    assert_eq!(Page::of("--until 1 --every 0.00001").0["thinned"], true);
}

#[test]
fn a_long_run_is_thinned_and_keeps_some_messages() {
    let page = Page::of("--system Random --set walkers=50 --until 400");
    assert_eq!((&page.0["pace"], &page.0["thinned"]), (&json!("every 0.5 units of time"), &json!(true)));
    assert!(page.each("time").iter().map(|time| (2.0 * time).ceil() as u32).eq(0..=800));
    let steps = page.each("steps");
    for (frame, span) in page.frames()[1..].iter().zip(steps.windows(2)) {
        let events = frame["events"].as_array().unwrap();
        assert_eq!(events.len(), 24.min((span[1] - span[0]) as usize));
        assert!(events.iter().all(|event| (span[0] + 1.0..=span[1]).contains(&event["step"].as_f64().unwrap())));
    }
}

#[test]
fn a_run_in_which_no_time_passes_is_thinned_by_steps() {
    assert_eq!(
        Page::of("--system Instant --max-steps 1500").each("steps"),
        Vec::from_iter((0..=750).map(|at| f64::from(2 * at)))
    );
}

#[test]
fn a_large_kind_is_sampled() {
    let page = Page::of("--system Cloud --set walkers=40000 --until 0");
    let group = &page.frames()[0]["groups"][0];
    assert_eq!(group["population"], 40_000);
    assert!((19_000..21_000).contains(&page.cells(0, "/0/view/at").len()));
    assert_eq!(group["view"]["at"], group["attributes"][1]);
}

#[test]
fn the_messages_that_are_kept_are_among_the_sample() {
    let page = Page::of("--system Random --set walkers=31000 --max-steps 400 --every 1");
    let (shown, events) = (page.cells(1, "/0/ids"), page.frames()[1]["events"].as_array().unwrap());
    let parties = Vec::from_iter(events.iter().flat_map(|event| event["parties"].as_array().unwrap()));
    assert_eq!(parties.len(), 48);
    assert!(parties.iter().all(|party| shown.contains(&party.to_string().as_str())));
}

#[test]
fn recording_never_changes_a_run() {
    let folder = viewed_folder();
    let flags = "--system Random --set walkers=40 --seed 5 --format json";
    for limit in ["--until 60", "--max-steps 2500", "--until 2 --trace-format json"] {
        let plain = folder.run(&format!("{flags} {limit}")).ok().stdout;
        for every in ["", "--every 0.3"] {
            assert!(
                folder.run(&format!("{flags} {limit} --view run.html {every}")).ok().stdout == plain,
                "{limit} {every}"
            );
        }
    }
}

#[test]
fn a_replay_gives_the_same_frames() {
    let folder = viewed_folder();
    folder.run("--system Random --until 9 --every 2 --view run.html --trace=run.jsonl --trace-format json").ok();
    let first = Page::in_folder(&folder);
    folder.run("--replay run.jsonl --every 2 --view run.html").ok();
    assert_eq!(first.each("time"), [0.0, 2.0, 4.0, 6.0, 8.0, 9.0]);
    assert_eq!(first.0, Page::in_folder(&folder).0);
}

#[test]
fn a_part_that_is_absent_or_fails_has_no_value() {
    let page = Page::of("--system Gaps");
    assert_eq!(page.cells(0, "/0/view/at"), ["", "(5, 5)"]);
    assert_eq!(page.cells(0, "/0/view/colour"), ["", "6"]);
    assert_eq!(page.cells(0, "/0/view/links"), ["1\t99\t", "2\t99\t"]);
}

#[test]
fn a_newcomer_is_told_from_the_one_whose_slot_it_has() {
    let page = Page::of("--system Lives --until 3");
    assert_eq!([0, 1, 2, 3].map(|frame| page.cells(frame, "/0/ids")), [["0"], ["1"], ["2"], ["3"]]);
    assert_eq!(page.frames()[3]["events"][0]["labels"], json!(["Cell[2]"]));
}

#[test]
fn a_run_that_fails_gets_its_page() {
    let folder = viewed_folder();
    for (system, steps) in [("Failing", &[0.0, 1.0, 2.0, 2.0][..]), ("Unbuilt", &[0.0])] {
        folder.run(&format!("--system {system} --view run.html")).exits(3).says(&["division by zero"]);
        let page = Page::in_folder(&folder);
        assert_eq!(page.each("steps"), steps);
        assert!(page.0["ending"]["error"].as_str().unwrap().contains("division by zero"));
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_is_interrupted_gets_its_page() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    let folder = viewed_folder();
    let mut command = folder.command(&["run", "model.abc", "--system=Random", "--trace", "--view=run.html"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::with_capacity(1, child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    Ran::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).ok();
    Ran::from(child.wait_with_output().unwrap()).ok();
    assert_eq!(Page::in_folder(&folder).0["ending"]["summary"], "The run was interrupted.");
}

#[test]
fn what_cannot_be_shown_is_refused() {
    let folder = viewed_folder();
    for flags in ["--runs 2", "--sweep walkers=1,2", "--precision 0.1", "--nats nats://127.0.0.1:1 --run-name r"] {
        folder.run(&format!("--view run.html {flags}")).exits(2).says(&["cannot be used with", "--view"]);
    }
    folder.run("--view viewed-parts.abc").exits(2).says(&["would overwrite"]);
    folder.run("--view nowhere/run.html").exits(2).says(&["cannot write nowhere/run.html"]);
    folder.run("--view -").exits(2).says(&["needs the name of a file"]);
    folder.run("--view run.html --trace=run.html").exits(2).says(&["the same file"]);
    assert!(!folder.path("run.html").exists());
}

#[test]
fn without_clocks_frames_are_counted_in_steps() {
    let folder = Folder::with_program("viewed-search");
    folder.run("--max-steps 25 --every 10 --view run.html").ok();
    assert_eq!(Page::in_folder(&folder).each("steps"), [0.0, 10.0, 20.0, 25.0]);
    folder.run("--max-steps 4800 --view run.html").ok();
    assert_eq!(Page::in_folder(&folder).each("steps"), Vec::from_iter((0..=600).map(|at| f64::from(8 * at))));
}

#[test]
fn a_search_shows_what_it_finds() {
    let folder = Folder::with_program("viewed-search");
    folder.verify("--view run.html --set goal=3").ok().says(&["no counterexample to show"]);
    assert!(!folder.path("run.html").exists());
    let ending = |flags: &str, status| {
        folder.verify(&format!("--view run.html {flags}")).exits(status);
        let page = Page::in_folder(&folder);
        let ending = &page.0["ending"];
        (
            page.frames().len(),
            page.line_of(&ending["place"])[..14].to_owned(),
            json!([ending["returnsTo"], ending["culprits"]]),
        )
    };
    assert_eq!(ending("", 1), (5, "property arriv".to_owned(), json!([2, []])));
    assert_eq!(ending("--set limit=2", 1), (3, "property small".to_owned(), json!([null, [0]])));
    assert_eq!(ending("--set divisor=0", 3), (5, "process Spin =".to_owned(), json!([null, [0]])));
    folder.verify("--view model.abc").exits(2).says(&["would overwrite"]);
}

#[test]
fn a_search_writes_its_page_though_nobody_reads_its_report() {
    let (folder, (reader, writer)) = (Folder::with_program("viewed-search"), std::io::pipe().unwrap());
    drop(reader);
    Ran::of(folder.command(&["verify", "model.abc", "--view", "run.html"]).stdout(writer));
    assert_eq!(Page::in_folder(&folder).0["ending"]["refutes"], true);
}

#[test]
fn the_page_has_the_params_that_were_set_and_the_property_that_failed() {
    let folder = Folder::with_model(
        "param n = 1; process Up = <x < n> do [x := x + 1] . Up;
         component A { x = 0, east = 500000.01 } : Up | after(5) exit;
         system Main = A {} as a || for i in 0..100 { {} : 0 }; property low: always a.x < 1500;",
    );
    folder.run("--set n=2000 --check --view run.html").exits(1);
    let page = Page::in_folder(&folder);
    assert_eq!(page.0["set"], json!(["n=2000"]));
    assert!(page.0["ending"]["summary"].as_str().unwrap().contains("`low` fails: after 1,500 steps"));
    assert_eq!(page.cells(0, "/0/attributes/1"), ["500000.01"]);
}

#[test]
fn many_steps_of_few_components_in_few_instants_are_thinned_by_steps() {
    let folder = Folder::with_model(
        "process Up = <x < 1500> do [x := x + 1] . Up; system Main = { x = 0 } : after(5) do [x := 1] . Up;",
    );
    folder.run("--view run.html").ok();
    assert_eq!(Page::in_folder(&folder).0["pace"], "every 2 steps");
}
