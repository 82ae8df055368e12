//! `after` and `rate`: which clocks run, and how they fall due.

use super::draws::parts_through_calls;
use super::evaluate::{Frame, float};
use super::{Attributes, Cause, Clock, Clocks, Component, Error, Interpreter, Outcome, State, System, Thread};
use crate::ir::{Expr, Program, Term, TermKind, Timing};
use std::rc::Rc;

/// Time is counted in whole billionths of a unit.
const TICKS_IN_A_UNIT: f64 = 1e9;
const MAX_TICKS: u64 = 9_000_000_000_000_000_000;
const MAX_RATE: f64 = 1e7;

/// How time passes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// Only while no output is enabled, to the next deadline, and not past this time.
    Timed { until: Option<f64> },
    /// Any running clock may fall due at any moment.
    Untimed,
}

impl Pace {
    /// Untimed if some clock can run for too many different times.
    pub fn of(program: &Program) -> Self {
        let is_random = |term: &Term| match &term.kind {
            TermKind::Delay(timing, length, _) => *timing == Timing::Rate || draws_float(program, length),
            _ => false,
        };
        if program.terms().any(is_random) { Self::Untimed } else { Self::Timed { until: None } }
    }
}

fn draws_float(program: &Program, expr: &Expr) -> bool {
    parts_through_calls(program, expr).any(|part| part.op.draws_float())
}

fn ticks(units: f64) -> u64 {
    (units * TICKS_IN_A_UNIT).round() as u64
}

impl<'a> Interpreter<'a> {
    pub(super) fn now(&self) -> f64 {
        self.ambient.borrow().now as f64 / TICKS_IN_A_UNIT
    }

    /// The states that the passing of time leads to. `idle` says that no output is enabled.
    pub fn waits(&self, state: &State<'a>, idle: bool) -> Vec<Outcome<State<'a>>> {
        if !self.program.timed {
            return Vec::new();
        }
        self.enter(state);
        let threads = state.system.components().into_iter().flat_map(|component| &component.threads);
        let clocks: Vec<Clock> = threads.flat_map(|thread| thread.clocks.all()).collect();
        let later = match self.pace {
            Pace::Untimed => {
                let running = (0..clocks.len()).filter(|&at| clocks[at] == Clock::Running);
                let fall = |due| with_clocks(&state.system, |at, clock| if at == due { Clock::Due } else { clock });
                running.map(fall).collect()
            }
            Pace::Timed { until } => {
                let left =
                    clocks.iter().filter_map(|clock| if let Clock::Left(left) = *clock { Some(left) } else { None });
                let allowed = |wait: &u64| idle && until.is_none_or(|until| state.ambient.now + wait <= ticks(until));
                let Some(wait) = left.min().filter(allowed) else { return Vec::new() };
                if state.ambient.now + wait > MAX_TICKS {
                    return vec![Err(Error::new(Cause::Failed, Default::default(), "time passes its limit"))];
                }
                self.ambient.borrow_mut().now += wait;
                vec![with_clocks(&state.system, |_, clock| match clock {
                    Clock::Left(left) if left > wait => Clock::Left(left - wait),
                    _ => Clock::Due,
                })]
            }
        };
        later
            .iter()
            .flat_map(|system| self.every_draw(Default::default(), || self.between_steps(system.clone())))
            .collect()
    }

    /// The state in which a clock runs wherever all to its left holds, and nowhere else.
    pub(super) fn between_steps(&self, mut system: System<'a>) -> Outcome<State<'a>> {
        if self.program.timed {
            self.look_at(&system);
            system = system.with_components(&mut |old| {
                let mut new = Component::clone(old);
                for thread in &mut new.threads {
                    thread.clocks = self.wound(old, &old.attributes, thread)?;
                }
                Ok(new.into())
            })?;
        }
        Ok(State { system, ambient: self.ambient.borrow().clone() })
    }

    fn wound(&self, owner: &Component<'a>, attributes: &Attributes, thread: &Thread<'a>) -> Outcome<Clocks> {
        let (frame, mut clocks) = (Frame::inside(owner, attributes, &thread.variables), Clocks::default());
        if !self.has_delay(thread.term) {
            return Ok(clocks);
        }
        match &thread.term.kind {
            TermKind::Choice(parts) | TermKind::Parallel(parts) => {
                for at in 0..parts.len() {
                    clocks.adopt(at, self.wound(owner, attributes, &thread.part(at))?);
                }
            }
            TermKind::Call(process, args) => {
                if let Some(body) = self.unless_doubted(self.called(*process, args, thread, frame)) {
                    clocks = self.wound(owner, attributes, &body)?;
                }
            }
            TermKind::Guard(test, _) if self.holds(test, frame) => {
                clocks.adopt(0, self.wound(owner, attributes, &thread.part(0))?);
            }
            TermKind::Update(update, _) => {
                if let Some((updated, variables)) = self.unless_doubted(self.updated(owner.kind, update, frame)) {
                    let rest = Thread { variables: Rc::new(variables), ..thread.part(0) };
                    clocks.adopt(0, self.wound(owner, &updated, &rest)?);
                }
            }
            TermKind::Delay(timing, length, _) => {
                let clock = match (thread.clocks.own(), timing) {
                    (Some(Clock::Due), Timing::Rate) => self.at_rate(length, frame)?.and(Some(Clock::Due)),
                    (_, Timing::Rate) => self.at_rate(length, frame)?,
                    (None, Timing::After) => Some(self.started(length, frame)?),
                    (running, Timing::After) => running,
                };
                clocks = clock.map(Clocks::from).unwrap_or_default();
                if clock == Some(Clock::Due) {
                    clocks.adopt(0, self.wound(owner, attributes, &thread.part(0))?);
                }
            }
            _ => {}
        }
        Ok(clocks)
    }

    /// Whether a delay comes before one of its first actions.
    fn has_delay(&self, term: &Term) -> bool {
        term.unguarded().any(|part| match part.kind {
            TermKind::Delay(..) => part.can_act(self.program),
            TermKind::Call(process, _) => self.has_delay(&self.program.processes[process].body),
            _ => false,
        })
    }

    fn at_rate(&self, rate: &Expr, frame: Frame<'_>) -> Outcome<Option<Clock>> {
        let value = float(&self.value(rate, frame)?, rate.span)?;
        if !(0.0..=MAX_RATE).contains(&value) {
            return Err(Error::new(Cause::Failed, rate.span, format!("a rate cannot be {value}")));
        }
        Ok((value > 0.0).then_some(Clock::Running))
    }

    fn started(&self, delay: &Expr, frame: Frame<'_>) -> Outcome<Clock> {
        if self.pace == Pace::Untimed && draws_float(self.program, delay) {
            return Ok(Clock::Running);
        }
        let units = float(&self.value(delay, frame)?, delay.span)?;
        let vanishes = units > 0.0 && ticks(units) == 0 && self.constant(delay).is_some();
        if units < 0.0 || vanishes || ticks(units) > MAX_TICKS {
            return Err(Error::new(Cause::Failed, delay.span, format!("a delay cannot be {units}")));
        }
        Ok(match (ticks(units), self.pace) {
            (0, _) => Clock::Due,
            (_, Pace::Untimed) => Clock::Running,
            (left, Pace::Timed { .. }) => Clock::Left(left),
        })
    }
}

/// `change` is given each clock, with its position among those of the whole system.
fn with_clocks<'a>(system: &System<'a>, change: impl Fn(usize, Clock) -> Clock) -> System<'a> {
    let mut positions = 0..;
    let Ok(changed) = system.with_components::<std::convert::Infallible>(&mut |old| {
        let mut new = Component::clone(old);
        for (clock, at) in new.threads.iter_mut().flat_map(|thread| thread.clocks.all_mut()).zip(&mut positions) {
            *clock = change(at, *clock);
        }
        Ok(new.into())
    });
    changed
}
