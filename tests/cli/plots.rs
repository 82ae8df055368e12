//! `--plot`.

use abc_tests::{Folder, Ran, abcc_command};
use std::process::Command;

fn plot(folder: &Folder, flags: &str) -> String {
    folder.run(&format!("{flags} --plot=p.svg")).ok();
    std::fs::read_to_string(folder.path("p.svg")).unwrap()
}

fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>").filter_map(|before| Some(before.rsplit_once('>')?.1.trim())).collect()
}

#[track_caller]
fn assert_texts(svg: &str, expected: &[&str]) {
    assert!(expected.iter().all(|text| texts(svg).contains(text)), "{:?}", texts(svg));
}

#[test]
fn a_course_has_axes_a_legend_and_a_band_for_each_measure() {
    let folder = Folder::with_program("experiment");
    let svg = plot(&folder, "--until=2 --runs=5");
    assert_texts(&svg, &["model.abc", "time", "left", "any_left", "Means of 5 runs, with their 95% intervals"]);
    assert_eq!(svg.matches("<polygon").count(), 4);
    assert_eq!(plot(&folder, "--until=2").matches("<polygon").count(), 0);
    assert_texts(&plot(&folder, "--until=2 --every=1 --sweep=speed=1,2.5"), &["time", "speed = 2.5"]);
}

#[test]
fn final_values_and_estimates_stand_against_the_param_with_the_most_numbers() {
    let flags = "--until=2 --runs=3 --estimate --sweep=atoms=5,10 --sweep=speed=0.1:1:0.3";
    let svg = plot(&Folder::with_program("experiment"), flags);
    assert_texts(&svg, &["speed", "atoms = 10", "left", "share of runs: gone"]);
}

#[test]
fn text_stays_text() {
    let svg = plot(&Folder::with_program("experiment"), "--until=1 --runs=2 --sweep=tag=</text>&,a\u{1}b");
    assert_texts(&svg, &["tag", "&lt;/text&gt;&amp;", "a\u{fffd}b"]);
}

#[test]
fn any_numbers_can_be_drawn() {
    let folder = Folder::with_model(
        "param x = 0.0; component A { y = x } : after(1) do [y := -y]; system Main = A {} as a;
         measure y = a.y; measure none = mean([b.y for b in A where ff]);",
    );
    for values in ["0", "1e308", "5e-324", "inf", "1e15,1.0000000000000002e15", "-1.7e308,1.7e308", "1:30:1"] {
        for every in ["", " --every=1"] {
            let svg = plot(&folder, &format!("--runs=2 --sweep=x={values}{every}"));
            assert!(!svg.contains("NaN") && !svg.contains("2147483") && svg.len() < 100_000, "{values}");
        }
    }
}

#[test]
fn a_built_program_asks_abcc_to_draw() {
    let folder = Folder::with_program("experiment");
    folder.abcc(&["build", "model.abc", "-o", "model"]).ok();
    let with_path = |path: &std::path::Path| {
        let mut command = Command::new(folder.path("model"));
        Ran::of(command.args(["--until=1", "--plot"]).arg(folder.path("built.svg")).env("PATH", path))
    };
    with_path(&folder.path("")).exits(2).says(&["needs `abcc` on the PATH"]);
    with_path(std::path::Path::new(abcc_command().get_program()).parent().unwrap()).ok();
    assert_eq!(std::fs::read_to_string(folder.path("built.svg")).unwrap(), plot(&folder, "--until=1"));
}

#[test]
fn a_long_course_keeps_its_extremes_and_a_high_one_its_detail() {
    let folder = Folder::with_model(
        "process Flip = after(1) do [n := 1 - n] . Flip; system Main = { n = 0 } : Flip as it;
         measure height = 1000000 + 0.5 * it.n;",
    );
    assert_texts(&plot(&folder, "--until=3998 --every=1"), &["1,000,000", "1000000.5"]);
}

#[test]
fn a_plot_tells_where_its_means_are_of_fewer_runs() {
    let svg = plot(&Folder::with_program("experiment"), "--until=20 --runs=5");
    assert_texts(&svg, &["Means of 1 to 5 runs, with their 95% intervals"]);
}
