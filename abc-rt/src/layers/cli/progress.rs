//! What a person at a terminal sees and does during a run: the progress line, and Ctrl-C.

use super::job::Job;
use crate::engine::{Core, Time};
use crate::text::{counted, grouped};
use signal_hook::consts::SIGINT;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

pub struct Progress {
    interrupted: Arc<AtomicBool>,
    handler: Once,
    line: Option<Arc<Line>>,
    shares_terminal: bool,
}

#[derive(Default)]
struct Line {
    steps: AtomicU64,
    deliveries: AtomicU64,
    runs: AtomicU64,
    /// In billionths. It is shown only for a single run.
    time: AtomicU64,
    state: Mutex<LineState>,
}

#[derive(Default)]
struct LineState {
    drawn: bool,
    ended: bool,
}

impl LineState {
    fn erase(&mut self) {
        if std::mem::take(&mut self.drawn) {
            _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }
}

/// A bar, and how much longer it will take at the pace so far.
fn forecast(done: f64, elapsed: Duration) -> String {
    const WIDTH: usize = 20;
    let filled = ((done * WIDTH as f64) as usize).min(WIDTH);
    let left = match (elapsed.as_secs_f64() * (1.0 - done) / done).ceil() {
        _ if done == 0.0 => String::new(),
        seconds @ ..120.0 => format!(", {seconds} s left"),
        seconds @ ..7200.0 => format!(", {:.0} min left", seconds / 60.0),
        seconds => format!(", {:.0} h left", seconds / 3600.0),
    };
    format!("[{}{}] {:.0}%{left}; ", "#".repeat(filled), "-".repeat(WIDTH - filled), (100.0 * done).floor())
}

impl Line {
    fn keep_drawing(&self, [step, plural]: [&str; 2], runs: Option<u64>, until: Time) {
        let began = Instant::now();
        std::thread::sleep(Duration::from_millis(500));
        loop {
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            if state.ended {
                return;
            }
            let done = runs.map(|all| self.runs.load(Relaxed) as f64 / all as f64).or_else(|| {
                let time = self.time.load(Relaxed);
                (time > 0 && until != Time::BEYOND).then(|| time as f64 / until.0 as f64)
            });
            let bar = done.map(|done| forecast(done, began.elapsed())).unwrap_or_default();
            let runs = runs.map(|all| format!("{} of {}, ", grouped(self.runs.load(Relaxed)), counted(all, "run")));
            let (steps, deliveries) = (counted(self.steps.load(Relaxed), step), grouped(self.deliveries.load(Relaxed)));
            let time = Some(Time(self.time.load(Relaxed))).filter(|&time| time > Time::ZERO).map(|time| {
                let goal = if until == Time::BEYOND { String::new() } else { format!(" of {until}") };
                format!("time {}{goal}, ", Time(time.0 - time.0 % 1_000_000))
            });
            let (runs, seconds) = (runs.or(time).unwrap_or_default(), began.elapsed().as_secs());
            // Wrapping is off meanwhile, since a wrapped line could not be erased.
            let text = format!(
                "\r\x1b[?7l{bar}{seconds} s: {runs}{steps}, {deliveries} {plural} (Ctrl-C stops)\x1b[K\x1b[?7h"
            );
            state.drawn = io::stderr().write_all(text.as_bytes()).is_ok();
            drop(state);
            std::thread::sleep(Duration::from_millis(200));
        }
    }
}

impl Progress {
    pub fn start(job: &Job) -> Self {
        let trace_scrolls = io::stdout().is_terminal() && job.trace.as_ref().is_some_and(|trace| trace.file.is_none());
        Self::counting(["step", "deliveries"], job.tally.then(|| job.runs()), job.until, !trace_scrolls)
    }

    pub fn of_search() -> Self {
        Self::counting(["state", "transitions"], None, Time::BEYOND, true)
    }

    /// Writes a line to standard error without mixing with the progress line.
    #[cfg(feature = "cluster")]
    pub fn teller(&self) -> impl Fn(&str) + use<> {
        let line = self.line.clone();
        move |text| {
            let mut state = line.as_ref().map(|line| line.state.lock().unwrap_or_else(PoisonError::into_inner));
            state.iter_mut().for_each(|state| state.erase());
            crate::layers::console::tell(text);
        }
    }

    fn counting(nouns: [&'static str; 2], runs: Option<u64>, until: Time, wanted: bool) -> Self {
        let capable = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let line = (capable && wanted).then(Arc::<Line>::default);
        if let Some(line) = line.clone() {
            _ = std::thread::Builder::new().spawn(move || line.keep_drawing(nouns, runs, until));
        }
        Self { interrupted: Arc::default(), handler: Once::new(), line, shares_terminal: io::stdout().is_terminal() }
    }

    /// From now on the first Ctrl-C stops between steps, and a second ends the process.
    pub fn catch_interrupts(&self) {
        self.handler.call_once(|| {
            _ = signal_hook::flag::register_conditional_shutdown(SIGINT, 130, self.interrupted.clone());
            _ = signal_hook::flag::register(SIGINT, self.interrupted.clone());
        });
    }

    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    pub fn advance(&self, steps: u64, deliveries: u64) {
        if let Some(line) = &self.line {
            line.steps.fetch_add(steps, Relaxed);
            line.deliveries.fetch_add(deliveries, Relaxed);
        }
    }

    pub fn reach(&self, core: &Core) {
        if let Some(line) = &self.line {
            line.time.store(core.time().0, Relaxed);
        }
    }

    pub fn finish_run(&self) {
        if let Some(line) = &self.line {
            line.runs.fetch_add(1, Relaxed);
        }
    }

    /// Prints without mixing with the progress line.
    pub fn while_hidden(
        &self,
        out: &mut dyn Write,
        print: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(line) = self.line.as_ref().filter(|_| self.shares_terminal) else { return print(out) };
        let mut state = line.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.erase();
        print(out)?;
        out.flush()
    }

    pub fn end(&self) {
        if let Some(line) = &self.line {
            let mut state = line.state.lock().unwrap_or_else(PoisonError::into_inner);
            state.erase();
            state.ended = true;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.end();
    }
}
