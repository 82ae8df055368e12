//! `--every`, `--series`, `--stats`, `--sweep` and `--estimate`.

use abc_tests::{Folder, Ran, abcc, abcc_command};
use serde_json::json;
use std::process::{Command, Stdio};

const MODEL: &str = "tests/programs/experiment.abc";

fn run(flags: &str) -> Ran {
    abcc(&Vec::from_iter(["run", MODEL].into_iter().chain(flags.split(' '))))
}

/// The cells of each row after the header.
fn rows(flags: &str) -> Vec<Vec<String>> {
    run(flags).ok().stdout.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn column(flags: &str, at: usize) -> String {
    Vec::from_iter(rows(flags).into_iter().map(|mut row| row.swap_remove(at))).join(" ")
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn a_sample_comes_after_all_the_steps_of_its_instant() {
    let expected = "seed,time,left,weight,ticks,any_left\n0,0,0,,0,0\n0,0.15,0,,2,0\n0,0.3,0,,6,0\n";
    for more in ["", " --estimate", " --max-steps=6", " --trace=/dev/null"] {
        assert_eq!(run(&format!("--system=Ticking --until=0.35 --every=0.15 --series=-{more}")).ok().stdout, expected);
    }
    assert_eq!(column("--system=Ticking --until=0.3 --every=0.1 --series=-", 4), "0 2 4 6");
    assert_eq!(column("--system=Ticking --max-steps=5 --every=0.1 --series=-", 4), "0 2 4");
}

#[test]
fn a_quiescent_run_keeps_its_last_values() {
    assert_eq!(column("--set=speed=1000 --until=3 --every=1 --series=-", 2), "20 0 0 0");
    assert_eq!(column("--set=speed=1000 --every=1 --series=-", 2), "20 0");
    let stats = rows("--runs=30 --every=1 --stats=-");
    let left = Vec::from_iter(stats.iter().filter(|row| row[1] == "left"));
    assert!(left.len() > 10 && left.iter().all(|row| row[2] == "30"));
    assert_eq!(left.last().unwrap()[3..], ["0.0"; 4]);
    assert_eq!(stats[stats.len() - 3][1..], ["weight", "0", "", "", "", ""]);
}

#[test]
fn without_clocks_samples_count_steps() {
    let folder = Folder::with_model(
        "param time = 5; process Up = <n < time> do [n := n + 1] . Up; system Main = { n = 0 } : Up as it; measure n = it.n;",
    );
    assert_eq!(folder.run("--every=2 --series=-").ok().stdout, "seed,time,n\n0,0,0\n0,2,2\n0,4,4\n0,6,5\n");
    assert_eq!(folder.run("--series=-").ok().stdout, "seed,time,n\n0,5,5\n");
    assert_eq!(folder.run("--stats=-").ok().stdout, "time,measure,runs,mean,sd,low,high\n,n,1,5.0,,,\n");
    assert_eq!(folder.run("--sweep=time=1 --series=/dev/stdout").ok().stdout, "param time,seed,time,n\n1,0,1,1\n");
    folder.run("--every=0.5 --series=-").exits(2).says(&["no clocks", "whole number of steps"]);
    folder.run("--estimate").exits(2).says(&["no `property`"]);
}

#[test]
fn sampling_changes_no_run_and_a_replay_has_the_same_samples() {
    let (folder, flags) = (Folder::with_program("experiment"), "--until=4 --seed=3 --format=json");
    let plain = folder.run(&format!("{flags} --trace=t.jsonl --trace-format=json")).ok().stdout;
    assert_eq!(folder.run(&format!("{flags} --every=0.07 --series=run.csv")).ok().stdout, plain);
    let replayed = folder.run("--replay=t.jsonl --until=4 --every=0.07 --series=-").ok().stdout;
    assert_eq!(replayed, std::fs::read_to_string(folder.path("run.csv")).unwrap());
}

#[test]
fn the_stats_are_those_of_the_series() {
    let flags = "--runs=10 --every=1 --until=1";
    let left =
        Vec::from_iter(rows(&format!("{flags} --series=-")).iter().filter(|it| it[1] == "1").map(|it| number(&it[2])));
    let mean = left.iter().sum::<f64>() / 10.0;
    let sd = (left.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 9.0).sqrt();
    let (stats, margin) = (&rows(&format!("{flags} --stats=-"))[4], 2.262157 * sd / 10_f64.sqrt());
    assert_eq!(stats[..3], ["1", "left", "10"]);
    for (cell, expected) in stats[3..].iter().zip([mean, sd, mean - margin, mean + margin]) {
        assert!((number(cell) - expected).abs() < 1e-5, "{stats:?}");
    }
}

/// 400 experiments, each with seeds of its own. Four standard errors of their share are 0.044.
#[test]
fn intervals_cover_the_known_answers() {
    let (folder, alive) = (Folder::with_program("experiment"), (-0.5_f64 * 4.0).exp());
    folder.abcc(&["build", "model.abc", "-o", "model"]).ok();
    let (mut means, mut shares) = (0, 0);
    for seed in (0..400).map(|experiment| experiment * 30) {
        let flags = format!("--set=atoms=10 --until=4 --runs=30 --seed={seed} --stats=- --estimate");
        let ran = Ran::of(Command::new(folder.path("model")).args(flags.split(' '))).ok();
        let left = Vec::from_iter(ran.stdout.lines().nth(1).unwrap().split(','));
        means += u32::from((number(left[5])..=number(left[6])).contains(&(10.0 * alive)));
        let gone = Vec::from_iter(ran.stderr.lines().find(|line| line.starts_with("gone")).unwrap().split_whitespace());
        shares += u32::from((number(gone[4])..=number(gone[6])).contains(&(1.0 - alive).powi(10)));
    }
    assert!((362..=397).contains(&means) && (370..400).contains(&shares), "{means} and {shares} of 400");
}

#[test]
fn sweeps_multiply_and_share_their_seeds() {
    let lines =
        run("--sweep=speed=0.1:0.3:0.1 --sweep=corner=(1,2),(3,4) --runs=2 --seed=5 --format=summary").ok().lines();
    assert_eq!(lines.len(), 12);
    assert_eq!([&lines[11]["set"], &lines[11]["seed"]], [&json!({"speed": 0.3, "corner": [3, 4]}), &json!(6)]);
    assert_eq!([&lines[2]["set"], &lines[2]["seed"]], [&json!({"speed": 0.1, "corner": [3, 4]}), &json!(5)]);
    assert_eq!(lines[11]["time"], run("--set=speed=0.3 --seed=6 --format=summary").ok().lines()[0]["time"]);
    run("--sweep=atoms=2,4 --until=0 --runs=3")
        .ok()
        .prints(&["    4  left         3     4        4 to 4\n", "6 runs over 2 points"]);
    run("--sweep=atoms=0,1 --until=0 --format=csv")
        .ok()
        .prints(&["atoms,seed,kind,label,weight,n\n1,0,Atom,Atom[0],12,\n"]);
}

#[test]
fn swept_text_stays_text() {
    let ran = run(r#"--sweep=tag="a,\"b",=1+1,x:y:z --until=0 --series=-"#).ok();
    assert_eq!(
        Vec::from_iter(ran.stdout.lines().skip(1).map(|line| &line[..line.len() - 16])),
        [r#""a,""b""#, "'=1+1", "x:y:z"]
    );
}

#[test]
fn each_mode_of_property_is_estimated() {
    let held = |flags: &str| run(&format!("{flags} --estimate --format=summary")).ok().lines()[0]["properties"].clone();
    assert_eq!(held("--until=1000"), json!({"survives": false, "gone": true, "lonely": true}));
    assert_eq!(held("--until=0.1"), json!({"survives": true, "gone": false, "lonely": false}));
    run("--precision=0.1 --until=1000").ok().prints(&["gone       117   117", "117 runs"]);
    run("--estimate --check --runs=3").exits(1).says(&["`survives` fails on all 3 runs"]);
}

#[cfg(target_os = "linux")]
#[test]
fn one_core_gives_the_same_bytes() {
    let folder = Folder::with_program("experiment");
    folder.abcc(&["build", "model.abc", "-o", "model"]).ok();
    for flags in ["--sweep=speed=0.3,0.7 --every=0.5 --stats=- --estimate", "--every=1 --series=-", "--until=2"] {
        let on = |cores: &str| {
            let mut command = Command::new("taskset");
            let ran =
                Ran::of(command.args(["-c", cores]).arg(folder.path("model")).arg("--runs=500").args(flags.split(' ')));
            (ran.status, ran.stdout, ran.stderr)
        };
        assert_eq!(on("0"), on("0-63"), "{flags}");
    }
}

#[test]
fn what_cannot_be_done_is_refused_before_any_run() {
    for (flags, cause) in [
        ("--sweep=sped=1,2", "did you mean `speed`?"),
        ("--sweep=speed", "has no `=`"),
        ("--sweep=speed=", "there are no values"),
        ("--sweep=speed=1:2", "write FROM:TO:STEP"),
        ("--sweep=atoms=1..5", "write FROM:TO:STEP"),
        ("--sweep=speed=1:2:0", "the step is 0"),
        ("--sweep=speed=2:1:1", "the order is FROM:TO:STEP"),
        ("--sweep=atoms=1:2:0.5", "--sweep atoms"),
        ("--sweep=speed=1,,2", "--sweep speed"),
        ("--sweep=speed=0:1:1e-30", "the limit is 100,000"),
        ("--sweep=speed=1:1000:1 --sweep=atoms=1:1000:1", "1,000,000 points"),
        ("--sweep=speed=1 --sweep=speed=2", "swept twice"),
        ("--sweep=speed=1 --set=speed=2", "both `--set` and `--sweep`"),
        ("--every=0 --series=-", "more than 0"),
        ("--every=-1 --series=-", "negative"),
        ("--every=1", "somewhere for its samples"),
        ("--every=1e-9 --until=1000 --series=-", "more than 2,500,000 samples"),
        ("--series=- --stats=-", "both write to standard output"),
        ("--series=- --format=json", "both write to standard output"),
        ("--series=a.csv --stats=./a.csv", "the same file"),
        ("--series=tests/programs/experiment.abc", "which is an input"),
        ("--stats=no/such/folder.csv", "cannot write no/such/folder.csv"),
        ("--precision=0", "from 0.0001 to 0.5"),
        ("--plot=p.png --until=1", "ends in .svg"),
        ("--plot=p.svg", "needs an axis"),
    ] {
        assert_eq!(run(&format!("--system=Ticking {flags}")).exits(2).says(&[cause]).stdout, "");
    }
}

#[test]
fn a_failing_run_is_named_and_leaves_the_old_file() {
    let folder = Folder::with_program("experiment");
    folder.write("out/old.csv", "kept");
    let ran = folder.run("--sweep=divisor=2,1,0 --runs=3 --seed=7 --series=out/old.csv --stats=out/new.csv");
    ran.exits(3).says(&["division by zero", "--seed 7 --set divisor=0"]);
    folder.run("--sweep=corner=(1,2) --set=divisor=0").exits(3).says(&["--set 'corner=(1, 2)'"]);
    assert_eq!(std::fs::read_to_string(folder.path("out/old.csv")).unwrap(), "kept");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through() {
    let folder = Folder::with_program("experiment");
    std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
    folder.run("--series=link.csv").ok();
    assert!(folder.path("link.csv").is_symlink() && folder.path("real.csv").is_file());
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_runs() {
    use std::io::Read;
    let folder = Folder::empty();
    let mut command = abcc_command();
    command
        .args(["run", MODEL, "--runs=1000000000", "--until=2", "--every=1", "--series=-", "--stats"])
        .arg(folder.path("s.csv"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut first = [0; 1000];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
    Ran::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).ok();
    let ran = Ran::from(child.wait_with_output().unwrap()).ok();
    let rows = first.iter().chain(ran.stdout.as_bytes()).filter(|&&byte| byte == b'\n').count() - 1;
    assert!(
        ran.stderr.replace(',', "").contains(&format!("Interrupted with {} of 1000000000 runs", rows / 3)),
        "{ran:?}"
    );
    assert!(
        rows % 3 == 0
            && std::fs::read_to_string(folder.path("s.csv")).unwrap().contains(&format!("\n2,left,{},", rows / 3))
    );
}

#[test]
fn outcomes_stop_being_told_apart_where_they_are_too_many() {
    run("--runs=50 --until=2").ok().prints(&["More than 5 distinct outcomes in 50 runs"]);
    let ran = Folder::with_model("system Main = { x = rand() } : 0;").run("--runs=10050").ok();
    ran.prints(&["outcomes of 49 runs came too late", "More than 10,000 distinct outcomes in 10,050 runs."]);
}

#[test]
fn a_file_is_written_though_the_reader_of_standard_output_has_gone() {
    let (folder, mut command) = (Folder::empty(), abcc_command());
    command.args(["run", MODEL, "--runs=2000", "--format=json", "--stats"]).arg(folder.path("s.csv"));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert!(std::fs::read_to_string(folder.path("s.csv")).unwrap().contains(",left,2000,"));
}

#[test]
fn a_limit_on_steps_that_biases_the_means_is_warned_of() {
    run("--runs=4 --max-steps=5 --every=1 --stats=-").ok().says(&["--max-steps stopped 4 of 4 runs"]);
}

#[test]
fn a_failure_is_told_though_the_reader_of_standard_output_has_gone() {
    let (folder, mut command) = (Folder::empty(), abcc_command());
    command
        .args(["run", MODEL, "--sweep=divisor=1,0", "--runs=500", "--format=json", "--stats"])
        .arg(folder.path("s.csv"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    Ran::from(child.wait_with_output().unwrap()).exits(3).says(&["division by zero"]);
}
