use super::{Definition, Param, System};
use crate::engine::{Engine, Program, Settings};
use crate::{Error, Scheduler};
use std::fmt;
use std::marker::PhantomData;

/// Configures a [`System`]. Each `system` item has a `builder()` function that returns one.
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder<S> {
    pub(crate) settings: Settings,
    definition: PhantomData<fn() -> S>,
}

impl<S: Definition> Builder<S> {
    /// Sets the seed, which is 0 by default. The same seed gives the same run as `abcc run --seed`.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the scheduler, which is [`Scheduler::Random`] by default.
    pub fn scheduler(mut self, scheduler: Scheduler) -> Self {
        self.settings.scheduler = scheduler;
        self
    }

    /// Overrides a `param`, as in `.set(model::params::robots, 20)`.
    pub fn set<T>(mut self, param: Param<S::Program, T>, value: T) -> Self {
        self.settings.params[param.index] = Some((param.to_value)(&value));
        self
    }

    /// Creates the system's components. The builder can be used again.
    ///
    /// # Errors
    /// If evaluating a constant or an attribute fails, or the population does not fit in memory.
    pub fn build(&self) -> Result<System<S>, Error> {
        let mut engine = Engine::new(&self.settings)?;
        engine.catch_up()?;
        Ok(System::new(engine))
    }
}

impl<S: Definition> Default for Builder<S> {
    fn default() -> Self {
        let params = vec![None; S::Program::MODEL.params.len()];
        Self { settings: Settings { system: S::INDEX, params, ..Settings::default() }, definition: PhantomData }
    }
}

impl<S> Clone for Builder<S> {
    fn clone(&self) -> Self {
        Self { settings: self.settings.clone(), definition: PhantomData }
    }
}

impl<S> fmt::Debug for Builder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { seed, scheduler, .. } = &self.settings;
        f.debug_struct("Builder").field("seed", seed).field("scheduler", scheduler).finish_non_exhaustive()
    }
}
