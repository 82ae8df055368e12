//! The ends that no step can report. Each gets a message, and the status of a run-time error.

use crate::engine::{culprit, memory};
use crate::layers::console::tell;
use crate::text::grouped;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

const STATUS: i32 = 3;

type LastWords = Box<dyn Fn(&str) + Send + Sync>;

static LAST_WORDS: OnceLock<LastWords> = OnceLock::new();

/// Passes the message of a panic on, before the process ends.
#[cfg(feature = "cluster")]
pub fn on_panic(tell: impl Fn(&str) + Send + Sync + 'static) {
    _ = LAST_WORDS.set(Box::new(tell));
}

pub fn watch() {
    // An `extern fn` can panic.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        let culprit = culprit::current().inspect(|culprit| tell(format_args!("error: a panic {culprit}")));
        let place = culprit.map(|culprit| format!("\n  = {culprit}")).unwrap_or_default();
        LAST_WORDS.get().inspect(|tell| tell(&format!("{panic}{place}")));
        std::process::exit(STATUS);
    }));
    // Rust aborts when an allocation fails or the stack overflows, after saying which.
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, STATUS, Arc::new(true.into()));
    _ = std::thread::Builder::new().spawn(stop_before_memory_runs_out);
}

/// Values, threads and copies can all grow without bound, and the system would kill the process without a word.
fn stop_before_memory_runs_out() {
    loop {
        std::thread::sleep(Duration::from_millis(100));
        if let Some(used) = memory::exhausted() {
            let used = grouped(used >> 20);
            tell(format_args!("error: the system does not fit in memory: it has taken {used} MiB, and little is left"));
            std::process::exit(STATUS);
        }
    }
}
