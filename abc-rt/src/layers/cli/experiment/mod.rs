//! The flags that make an experiment of some runs, checked against the model.

mod decimals;
mod sampling;
mod sweep;

pub use sampling::{Every, Samples};
pub use sweep::Sweep;

use super::flags::until;
use crate::engine::Model;
use clap::ArgMatches;
use std::path::PathBuf;

/// Those that a node of a cluster cannot have.
#[cfg(feature = "cluster")]
pub const FLAGS: [&str; 7] = ["every", "series", "stats", "sweep", "estimate", "precision", "plot"];

const MAX_CURVES: u64 = 200;

pub struct Experiment {
    pub every: Option<Every>,
    pub sweep: Sweep,
    pub series: Option<PathBuf>,
    pub stats: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    /// The `abcc` that draws it, where that has started this program.
    pub plotter: Option<PathBuf>,
    pub estimates: bool,
}

impl Experiment {
    /// `set` has the values of `--set`.
    pub fn new(model: &'static Model, flags: &ArgMatches, set: &[String]) -> Result<Self, String> {
        let path = |flag| flags.get_one::<PathBuf>(flag).cloned();
        let swept = Vec::from_iter(flags.get_many::<String>("sweep").into_iter().flatten().cloned());
        let every = flags.get_one::<String>("every").map(|text| Every::read(model, text, until(flags)));
        let mut experiment = Self {
            every: every.transpose()?,
            sweep: Sweep::read(model, &swept, set)?,
            series: path("series"),
            stats: path("stats"),
            plot: path("plot"),
            plotter: path("plotter"),
            estimates: flags.get_flag("estimate") || flags.contains_id("precision"),
        };
        experiment.refuse_what_shows_nothing(model, flags.contains_id("view"))?;
        if experiment.plot.is_some() && experiment.every.is_none() && experiment.sweep.is_empty() {
            // Samples would change what the CSV files hold.
            let until =
                until(flags).filter(|_| model.is_timed && experiment.series.is_none() && experiment.stats.is_none());
            let until = until.ok_or("--plot needs an axis: give `--every D` for a course over time, or `--sweep`; `--until` alone will do only with clocks, and without --series and --stats")?;
            experiment.every = Some(Every::suiting(model, until)?);
        }
        Ok(experiment)
    }

    fn refuse_what_shows_nothing(&self, model: &Model, has_view: bool) -> Result<(), String> {
        let plots_measures = self.plot.is_some() && (!self.estimates || self.sweep.is_empty() || self.every.is_some());
        let measuring = [("series", self.series.is_some()), ("stats", self.stats.is_some()), ("plot", plots_measures)];
        let is_svg = |path: &PathBuf| {
            path.extension().is_none_or(|it| it.eq_ignore_ascii_case("svg")) && path.as_os_str() != "-"
        };
        if let Some(path) = self.plot.as_ref().filter(|path| !is_svg(path)) {
            Err(format!("--plot {}: a plot is a file of SVG, so give it a name that ends in .svg", path.display()))
        } else if self.plot.is_some() && self.every.is_some() && self.sweep.points() > MAX_CURVES {
            Err(format!("--plot with --every has a curve for each point of the sweep, and at most {MAX_CURVES}"))
        } else if let Some((flag, _)) = measuring.iter().find(|&&(_, is_given)| is_given && model.measures.is_empty()) {
            Err(format!(
                "--{flag} has nothing to show: the model has no `measure`, such as `measure n = count a in Agent {{ tt }};`"
            ))
        } else if self.estimates && model.properties.is_empty() {
            Err("--estimate has nothing to estimate: the model has no `property`".to_owned())
        } else if self.every.is_some() && !self.keeps_samples() && !has_view {
            Err("--every needs somewhere for its samples to go: --series, --stats, --plot or --view".to_owned())
        } else {
            Ok(())
        }
    }

    pub fn keeps_samples(&self) -> bool {
        self.series.is_some() || self.stats.is_some() || self.plot.is_some()
    }
}

/// The runs after which no end of an exact 95% interval is further than `precision` from its share.
pub fn runs_for(precision: f64) -> u64 {
    // The normal approximation at a share of one half, corrected for continuity.
    ((1.96 / (2.0 * precision)).powi(2) + 2.0 / precision).ceil() as u64
}
