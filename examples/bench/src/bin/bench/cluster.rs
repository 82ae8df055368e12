//! Three nodes on loopback, beside a bare round trip through the same server.

use crate::measure::{Bench, Line, Missing, Outcome, Run};
use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

const NODES: u32 = 3;
const HOPS: u32 = 20_000;
const VERTICES: u32 = 200_000;
const ROUNDS: usize = 5;

struct Server {
    process: Child,
    url: String,
}

impl Server {
    fn start(bench: &Bench) -> Outcome<Self> {
        let mut command = Command::new("nats-server");
        command.args(["-js", "-a", "127.0.0.1", "-p", "-1", "-sd"]).arg(bench.scratch.path()).stderr(Stdio::piped());
        let mut process = command.spawn().map_err(|_| Missing("nats-server".into()))?;
        let mut log = BufReader::new(process.stderr.take().ok_or("no log")?).lines().map_while(Result::ok);
        let address = log.find_map(|line| Some(line.split_once("client connections on ")?.1.to_owned()));
        std::thread::spawn(|| log.count());
        Ok(Self { process, url: format!("nats://{}", address.ok_or("the server did not start")?) })
    }

    /// The time from the start of the first node to the end of the last, and each one's run.
    fn run(&self, program: &Line) -> Outcome<(f64, Vec<Run>)> {
        let (program, began) = (program.with(&format!("--nats {} --run-name bench", self.url)), Instant::now());
        let node = |number| program.with(&format!("--node {number}/{NODES}")).run().map_err(|error| error.to_string());
        let runs: Result<Vec<_>, _> = std::thread::scope(|scope| {
            let threads: Vec<_> = (1..=NODES).map(|number| scope.spawn(move || node(number))).collect();
            threads.into_iter().flat_map(|thread| thread.join()).collect()
        });
        let seconds = began.elapsed().as_secs_f64();
        Command::new(&program.0[0]).args(&program.0[1..]).arg("--remove-run").output()?;
        Ok((seconds, runs?))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn components(runs: &[Run]) -> Outcome<Vec<Value>> {
    let each = runs.iter().map(|run| Ok(run.json()?["components"].as_array().cloned().unwrap_or_default()));
    Ok(each.collect::<Outcome<Vec<_>>>()?.concat())
}

pub fn against_round_trips(bench: &Bench) -> Outcome<()> {
    let server = Server::start(bench)?;
    let bare = Line::of(env!("CARGO")).with("run --quiet --release -p abc-bench --features cluster --bin round-trip");
    let bare = bare.with(&format!("{} {HOPS}", server.url));
    let hops = bench.built_with("hops", "--cluster")?.with(&format!("--set messages={HOPS}"));
    let colouring = bench.built_with("colouring", "--cluster")?.with("--system Generated");
    let large = colouring.with(&format!("--set n={VERTICES}"));
    let programs = [hops.with("--system Ring"), hops.with("--system Erratic"), large.clone()];
    let (mut trip, mut alone, mut least) = (f64::INFINITY, f64::INFINITY, [f64::INFINITY; 3]);
    for _ in 0..ROUNDS {
        trip = trip.min(bare.run_in(&Bench::file(""))?.count("seconds")?);
        alone = alone.min(large.run()?.seconds);
        for (least, program) in least.iter_mut().zip(&programs) {
            *least = least.min(server.run(program)?.0);
        }
    }
    let [ring, erratic, coloured] = least;
    println!("| on {NODES} nodes | time | in round trips |\n|---|--:|--:|");
    let hops = [("a hop round a ring", ring), ("a hop to a random node", erratic)]
        .map(|(name, all)| (name, all / f64::from(HOPS)));
    for (name, seconds) in [("a bare round trip", trip)].into_iter().chain(hops) {
        println!("| {name} | {:.0} µs | {:.2} |", seconds * 1e6, seconds / trip);
    }
    let per_trip = f64::from(VERTICES) / coloured * trip;
    println!("| colouring, {VERTICES} steps | {:.0} ms | {per_trip:.0} steps in each |", coloured * 1e3);
    println!("| the same in one process | {:.0} ms | |", alone * 1e3);
    memory(&server, &colouring)?;
    // Last, since the peak of a child starts at the size of its parent.
    let whole = large.with("--format json");
    if components(&server.run(&whole)?.1)? != components(&[whole.run()?])? {
        return Err("the nodes did not colour the graph as one process does".into());
    }
    Ok(())
}

fn memory(server: &Server, colouring: &Line) -> Outcome<()> {
    let mebibytes = |run: &Run| run.peak_bytes as f64 / f64::from(1 << 20);
    println!("\n| vertices | one process | the largest node | ÷ its share |\n|--:|--:|--:|--:|");
    for vertices in [VERTICES, 10 * VERTICES] {
        let program = colouring.with(&format!("--set n={vertices}"));
        let (alone, node) =
            (mebibytes(&program.run()?), server.run(&program)?.1.iter().map(mebibytes).fold(0.0, f64::max));
        println!("| {vertices} | {alone:.1} MiB | {node:.1} MiB | {:.2} |", node * f64::from(NODES) / alone);
    }
    Ok(())
}
