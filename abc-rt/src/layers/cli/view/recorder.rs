//! Decides when to take a frame, and thins the frames when they grow too many.

use super::data::Recording;
use super::ending::Ending;
use super::events::Events;
use super::frame::{Camera, Frame};
use super::html;
use super::pace::Pace;
use crate::Error;
use crate::engine::{Id, Model, Record, Running, Site, Time};
use crate::layers::cli::experiment::Every;
use crate::layers::cli::replacing::Replacing;
use crate::layers::cli::status::Failure;
use crate::layers::cli::trace::Describer;
use std::io;
use std::mem::take;
use std::path::Path;

const MOST_BYTES: usize = 56 << 20;
/// With `--every`.
const MOST_CHOSEN_FRAMES: usize = 5000;
/// Without it, the frames are limited to so many components in all, but within the range.
const MOST_COMPONENTS: usize = 1_200_000;
const FRAME_LIMITS: (usize, usize) = (128, 1000);

pub struct Recorder {
    model: &'static Model,
    /// The values of `--set`.
    set: Vec<String>,
    file: Replacing,
    /// From `--every`.
    chosen: Option<Pace>,
    pace: Pace,
    /// It is told whenever the system is [at rest](Self::rest), and so can keep pace with time.
    follows_time: bool,
    frames: Vec<Frame>,
    /// Of the events in those.
    event_bytes: usize,
    camera: Camera,
    describer: Describer,
    /// Since the last frame.
    events: Events,
    /// Where a run-time error came, and in whom.
    blamed: (Option<Site>, Option<Id>),
}

impl Recorder {
    pub fn new((model, set): (&'static Model, &[String]), page: &Path, every: Option<Every>) -> Result<Self, Failure> {
        if page == Path::new("-") {
            return Err(Failure::Usage("--view needs the name of a file, such as run.html".to_owned()));
        }
        let (file, (frames, event_bytes, camera, describer, events, blamed)) =
            (Replacing::create(page)?, Default::default());
        let chosen =
            every.map(|every| if every.is_timed { Pace::Time(Time(every.gap)) } else { Pace::Steps(every.gap) });
        let pace = chosen.unwrap_or(Pace::EACH_STEP);
        Ok(Self {
            model,
            set: set.to_vec(),
            file,
            chosen,
            pace,
            follows_time: true,
            frames,
            event_bytes,
            camera,
            describer,
            events,
            blamed,
        })
    }

    /// For a caller that tells it only of steps.
    pub fn by_steps(run: (&'static Model, &[String]), page: &Path) -> Result<Self, Failure> {
        Ok(Self { follows_time: false, ..Self::new(run, page, None)? })
    }

    pub fn begin(&mut self, system: &dyn Running) {
        self.follows_time &= system.core().shown_time().is_some();
        if !self.follows_time && matches!(self.pace, Pace::Time(_)) {
            // This replays an untimed search, in which time does not pass.
            (self.chosen, self.pace) = (None, Pace::EACH_STEP);
        }
        self.take_frame(system);
    }

    /// Must be told of each step, with its parties.
    pub fn step(&mut self, system: &dyn Running, record: &Record) {
        self.events
            .add(system.core(), record, &mut self.describer, &|party| self.camera.shows(party.id.kind, party.entry));
        if matches!(self.pace, Pace::Steps(span) if system.core().steps.is_multiple_of(span)) {
            self.take_frame(system);
        }
    }

    /// Must be told whenever time is about to pass. Gives the time at which it must next be told, at the latest.
    pub fn rest(&mut self, system: &dyn Running) -> Time {
        let (steps, now) = (system.core().steps, system.core().time());
        let is_news = |this: &Self| {
            this.frames.last().is_none_or(|last| last.steps < steps || (this.chosen.is_some() && last.time < now))
        };
        if matches!(self.pace, Pace::Time(span) if now.0.is_multiple_of(span.0)) && is_news(self) {
            self.take_frame(system);
        }
        match self.pace {
            Pace::Time(Time(span)) if self.chosen.is_some() || is_news(self) => {
                Time((now.0 / span + 1).saturating_mul(span)).min(Time::BEYOND)
            }
            _ => Time::BEYOND,
        }
    }

    pub fn blame(&mut self, error: &Error) {
        self.blamed = error.origin();
    }

    fn frame(&mut self, system: &dyn Running, is_sound: bool) -> Frame {
        let measure = |at| if is_sound { system.measure(at).ok()? } else { None };
        Frame {
            steps: system.core().steps,
            time: system.core().time(),
            groups: self.camera.groups(system),
            measures: (0..self.model.measures.len() as u32).map(measure).collect(),
            events: take(&mut self.events),
        }
    }

    fn take_frame(&mut self, system: &dyn Running) {
        let frame = self.frame(system, true);
        self.push(frame);
        // The first and the last always stay.
        while self.frames.len() > 2 && self.is_too_much() {
            let turns_to_time =
                self.follows_time && matches!(self.pace, Pace::Steps(_)) && self.goes_by_instants(system);
            self.pace = if turns_to_time { Pace::EACH_INSTANT } else { self.pace.wider() };
            self.event_bytes = 0;
            take(&mut self.frames).into_iter().for_each(|frame| self.push(frame));
            self.camera.columns.sweep();
            if matches!(self.pace, Pace::Steps(u64::MAX) | Pace::Time(Time(u64::MAX))) {
                break;
            }
        }
    }

    /// Whether a frame for each instant would show the run. It would not where a few components do much in a few instants.
    fn goes_by_instants(&self, system: &dyn Running) -> bool {
        const FEW: u64 = 16;
        let (core, instants) = (system.core(), self.frames.chunk_by(|a, b| a.time == b.time).count() as u64);
        core.time() > Time::ZERO && (instants > FEW || core.steps <= FEW * instants * core.registry.population())
    }

    /// Each interval keeps its last frame.
    fn push(&mut self, mut frame: Frame) {
        let interval = |frame: &Frame| self.pace.interval(frame.steps, frame.time);
        if let [_, .., last] = &self.frames[..]
            && interval(last) == interval(&frame)
        {
            self.event_bytes -= last.events.bytes();
            self.frames.pop().into_iter().for_each(|last| frame.events.absorb(last.events));
        }
        self.event_bytes += frame.events.bytes();
        self.frames.push(frame);
    }

    fn is_too_much(&self) -> bool {
        let shown: usize = self.frames.last().iter().flat_map(|last| &last.groups).map(|group| group.shown).sum();
        let most_frames = match self.chosen {
            Some(_) => MOST_CHOSEN_FRAMES,
            None => (MOST_COMPONENTS / shown.max(1)).clamp(FRAME_LIMITS.0, FRAME_LIMITS.1),
        };
        // The start, and the end of the instant 0, come on top.
        self.frames.len() > most_frames + 2 || self.camera.columns.bytes() + self.event_bytes > MOST_BYTES
    }

    /// Writes the page. There is no `system` if it could not be built. A counterexample has no `seed`.
    pub fn finish(mut self, system: Option<&dyn Running>, seed: Option<u64>, ending: &Ending) -> io::Result<()> {
        let last = self.frames.last().map(|last| (last.steps, last.time));
        match system {
            Some(system) if ending.error.is_some() || last != Some((system.core().steps, system.core().time())) => {
                // A step that failed may have stopped half way, where a measure means nothing.
                let frame = self.frame(system, ending.error.is_none());
                self.frames.push(frame);
            }
            Some(_) => {}
            None => self.frames.push(Frame::default()),
        }
        let Self { model, set, chosen, pace, frames, camera, .. } = &self;
        let is_thinned = *pace != chosen.unwrap_or(Pace::EACH_STEP);
        let core = system.map(Running::core);
        let run =
            Recording { model, set, core, seed, pace: *pace, is_thinned, frames, camera, ending, blamed: self.blamed }
                .to_json();
        html::write(&run, &mut self.file)?;
        self.file.finish()
    }
}
