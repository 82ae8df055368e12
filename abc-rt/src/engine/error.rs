use super::{Core, Fault, Id, Model, Site};
use std::fmt;

/// Why a system could not be built, run or changed.
///
/// `Display` gives one line. The alternate form `{:#}`, and `Debug`, add the source line.
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
struct Inner {
    kind: ErrorKind,
    message: String,
    site: Option<(&'static Model, Site)>,
    /// Who, when and under which seed.
    context: Option<String>,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    component: Option<Id>,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model failed: an overflow, a division by zero, a missing key, and so on.
    Runtime,
    /// The handle's component was removed, or belongs to another system.
    StaleHandle,
    /// A message from the host does not have the types that were inferred for an input.
    MessageType,
    /// A search cannot go through the floats that the model draws, or does not suit its use of time.
    Unsearchable,
    /// A node cannot use the server or the run's log, or does not belong to the run.
    Cluster,
    /// A time from the host is negative, not a number, or past the limit.
    Time,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String, site: Option<(&'static Model, Site)>) -> Self {
        Self(Box::new(Inner { kind, message, site, context: None, component: None }))
    }

    /// The whole message, for a search.
    #[cfg(feature = "cli")]
    pub(crate) fn without_seed(&self) -> String {
        format!("{self:#}").trim_end_matches(", with seed 0").to_owned()
    }

    /// An error in the sender's step, which ends there.
    #[cold]
    pub(super) fn in_step(fault: Fault, core: &mut Core) -> Self {
        let turn = core.sender;
        core.record.iter_mut().for_each(|record| record.failed = Some(turn));
        Self::runtime(fault.of(turn.component), core, Some(core.steps + 1))
    }

    /// `step` is the number, from 1, of the step that failed.
    #[cold]
    pub(crate) fn runtime(fault: Fault, core: &Core, step: Option<u64>) -> Self {
        let step = step.map(|step| step + core.steps_elsewhere);
        let mut when = match step {
            Some(step) => format!("at step {step}"),
            None if core.steps == 0 => "before step 1".to_owned(),
            None => format!("after step {}", core.steps),
        };
        when.extend(core.shown_time().map(|time| format!(", at time {time}")));
        let who = fault.0.component.map(|id| format!("in component {}, ", core.registry.label(id)));
        let mut error = Self::new(ErrorKind::Runtime, fault.0.message, fault.0.site.map(|site| (core.model, site)));
        error.0.context = Some(format!("{}{when}, with seed {}", who.unwrap_or_default(), core.seed));
        error.0.component = fault.0.component;
        error
    }

    #[cfg(feature = "cli")]
    pub(crate) fn within(mut self, place: &str) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Where it came, and in which component.
    #[cfg(feature = "cli")]
    pub(crate) fn origin(&self) -> (Option<Site>, Option<Id>) {
        (self.0.site.map(|(_, site)| site), self.0.component)
    }

    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Inner { message, site, context, .. } = &*self.0;
        f.write_str(message)?;
        if f.alternate() {
            let gutter = site.map_or(0, |(model, site)| model.position(site).0.to_string().len());
            site.iter().try_for_each(|&(model, site)| write!(f, "\n{}", model.snippet(site)))?;
            context.iter().try_for_each(|context| write!(f, "\n{:gutter$} = {context}", ""))
        } else {
            site.iter().try_for_each(|&(model, site)| write!(f, " at {}", model.location(site)))?;
            context.iter().try_for_each(|context| write!(f, " ({context})"))
        }
    }
}

// `main` prints the error that it returns with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl std::error::Error for Error {}
