//! `--view`: records one run, and writes it into a page that plays it. The page's own files are in `page`.

mod cells;
mod columns;
mod counterexample;
mod data;
mod ending;
mod events;
mod frame;
mod html;
mod pace;
mod recorder;

pub use counterexample::show_findings;
pub use ending::Ending;
pub use recorder::Recorder;
