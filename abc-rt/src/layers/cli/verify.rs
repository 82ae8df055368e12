//! `abcc verify`: runs the search, and reports what it found.

use super::check::{for_whom, sequel};
use super::clashes::refuse_to_overwrite;
use super::dispatch::dispatch;
use super::flags::{until, verify_flags};
use super::progress::Progress;
use super::report;
use super::setup::{Setup, Start, Written};
use super::shell::quoted;
use super::status::{Failure, Status};
use super::stop::Stop;
use super::trace::{Describer, Dictated, Origin, Trace, TraceFormat, Tracer};
use super::view::{Recorder, show_findings};
use crate::Error;
use crate::engine::{Indexing, Mode, Model, PropertyInfo, Running, Time};
use crate::layers::console::tell;
use crate::text::{counted, grouped};
use crate::verify::{End, Explore, Findings, Options, Path, Timing, Verdict, max_successors, search};
use clap::ArgMatches;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// [`Timing::of`] for the program.
type Suit = fn(u32, &[u32], bool, Option<Time>) -> Result<Timing, Error>;

pub fn main(model: &'static Model, start: Start<dyn Explore>, suit: Suit) -> ExitCode {
    dispatch(model, verify_flags(), &|flags, out| verify(model, start, suit, flags, out))
}

struct Verifier<'a> {
    model: &'static Model,
    start: Start<dyn Explore>,
    setup: Setup,
    timing: Timing,
    flags: &'a ArgMatches,
}

fn verify(
    model: &'static Model,
    start: Start<dyn Explore>,
    suit: Suit,
    flags: &ArgMatches,
    out: &mut dyn Write,
) -> Result<Status, Failure> {
    if let Some(folder) = flags.get_one::<PathBuf>("save-in").filter(|folder| !folder.is_dir()) {
        return Err(Failure::Usage(format!("--save-in {}: there is no such folder", folder.display())));
    }
    let setup = Setup::new(model, Written::default().with(flags))?;
    let timing = suit(setup.system, &setup.sources.kinds(), flags.get_flag("untimed"), until(flags))?;
    let verifier = Verifier { model, start, setup, timing, flags };
    let recorder = flags.get_one::<PathBuf>("view").map(|page| {
        let inputs = Vec::from_iter(verifier.setup.sources.paths().chain(model.files()));
        refuse_to_overwrite("view", page, &inputs).map_err(Failure::Usage)?;
        Recorder::by_steps((model, &verifier.setup.written.set), page)
    });
    let recorder = recorder.transpose()?;
    let (progress, outcomes) = (Progress::of_search(), flags.get_flag("outcomes"));
    progress.catch_interrupts();
    let going = |states, transitions| {
        progress.advance(states, transitions);
        !progress.is_interrupted()
    };
    let max_states = flags.get_one::<u64>("max-states").copied().unwrap_or(u64::MAX);
    let findings = search(
        &|settings| verifier.setup.build(start, settings),
        &Options { max_states, timing, exhaustive: outcomes, progress: &going },
    );
    progress.end();
    // The process is about to end, and the states are many to free.
    let findings: &Findings = Box::leak(findings.map_err(without_seed)?.into());
    let status = if outcomes { report_outcomes(&verifier, findings, out) } else { verifier.report(findings, out) };
    if let Some(recorder) = recorder {
        // The page is wanted even if nobody reads the report.
        _ = out.flush();
        show_findings(recorder, findings, &|path| path.begin(&|settings| verifier.setup.build(start, settings)))?;
    }
    status
}

fn report_outcomes(verifier: &Verifier<'_>, findings: &Findings, out: &mut dyn Write) -> Result<Status, Failure> {
    write_outcomes(findings, verifier.timing, out)?;
    out.flush()?;
    let status = verifier.report(findings, &mut io::stderr())?;
    Ok(if findings.end == End::Complete { status } else { status.max(Status::NoVerdict) })
}

/// Final states that differ only in their waiting threads, or in which component is which, are one.
fn write_outcomes(findings: &Findings, timing: Timing, out: &mut dyn Write) -> io::Result<()> {
    let mut seen = HashSet::new();
    let quiescent = findings.final_states().map(|system| (system, Stop::Quiescent));
    for (system, stop) in quiescent.chain(findings.cut_off_states().map(|system| (system, Stop::TimeLimit))) {
        let describe = |id: crate::engine::Id| {
            let kind = &system.core().model.kinds[id.kind as usize];
            let mut attributes: Vec<_> = kind
                .fields
                .iter()
                .zip(system.values(id))
                .filter_map(|(field, value)| Some((field.name, value?.to_string())))
                .collect();
            attributes.sort();
            (kind.named.then_some(kind.name), attributes)
        };
        let mut identity: Vec<_> = system.components().into_iter().map(describe).collect();
        identity.sort();
        if seen.insert((identity, stop)) {
            write!(out, "{{")?;
            timing.until.iter().try_for_each(|_| write!(out, r#""stop":"{}","#, stop.key()))?;
            report::json_components(&*system, out)?;
            writeln!(out, "}}")?;
        }
    }
    Ok(())
}

/// No seed plays a part in a search.
fn without_seed(error: Error) -> Failure {
    Failure::Runtime(error.without_seed())
}

impl Verifier<'_> {
    fn report(&self, findings: &Findings, out: &mut dyn Write) -> Result<Status, Failure> {
        let mut status =
            if matches!(findings.end, End::Complete | End::Decided) { Status::Success } else { Status::NoVerdict };
        if self.timing.untimed {
            let because = |site| format!(", because of the random delay at {}", self.model.location(site));
            let because = self.timing.cause.map(because).unwrap_or_default();
            writeln!(out, "The search is untimed{because}: any running clock may fall due at any moment.")?;
        }
        let cut_off = self.timing.until.filter(|_| findings.is_cut_off());
        let so_far = cut_off.map(|time| format!(" up to time {time}")).unwrap_or_default();
        for (index, (property, verdict)) in (0..).zip(self.model.properties.iter().zip(&findings.verdicts)) {
            let name = property.name;
            match verdict {
                Verdict::Holds(None) if property.mode == Mode::Always => {
                    writeln!(out, "property `{name}` holds{so_far}")?
                }
                Verdict::Holds(None) => writeln!(out, "property `{name}` holds")?,
                Verdict::Holds(Some(path)) => writeln!(
                    out,
                    "property `{name}` holds, at the earliest after {}",
                    counted(path.moves.len() as u64, "step")
                )?,
                Verdict::Unknown => {
                    let why = cut_off.filter(|_| findings.end == End::Complete);
                    let why = why.map(|time| format!(": that depends on what comes after time {time}"));
                    writeln!(out, "no verdict on property `{name}`{}", why.unwrap_or_default())?;
                    status = status.max(Status::NoVerdict);
                }
                Verdict::Fails(path) => {
                    self.refute((index, property), path.as_ref(), out)?;
                    status = Status::No;
                }
            }
        }
        let searched =
            format!("{} and {}", counted(findings.states, "state"), counted(findings.transitions, "transition"));
        let why = match findings.end {
            End::Complete => {
                let has_finally = self.model.properties.iter().any(|property| property.mode == Mode::Finally);
                if findings.stands_still {
                    writeln!(out, "Time never passes: whenever a clock runs, some output is enabled.")?;
                }
                if (has_finally || self.timing.has_clocks) && cut_off.is_none() && !findings.has_final_state() {
                    let so = if has_finally { ", so every `finally` holds vacuously" } else { "" };
                    writeln!(out, "No run becomes quiescent{so}.")?;
                }
                let rest = match cut_off {
                    Some(_) => " by then. Some runs go on past --until",
                    None if self.timing.draws_delay => ", except perhaps in a delay that is a drawn float",
                    None => "",
                };
                writeln!(out, "Searched all {searched}{so_far}. No run-time error can be reached{rest}.")?;
                return Ok(status);
            }
            End::Decided => return Ok(writeln!(out, "Every property was decided after {searched}.").map(|()| status)?),
            End::RuntimeError => return Err(self.show_error(findings.error.as_ref(), out)?),
            End::StateLimit => {
                let limit = self.flags.get_one::<u64>("max-states").copied().unwrap_or(u64::MAX);
                let most = grouped(max_successors(limit));
                match findings.transitions {
                    _ if findings.states > limit => format!("there are more than {} (--max-states)", grouped(limit)),
                    0 => format!("there are more than {most} ways to start, counting each result of a draw"),
                    _ => format!("one state has more than {most} successors, counting each result of a draw"),
                }
            }
            End::OutOfMemory => "memory is short".to_owned(),
            End::Interrupted => "it was interrupted".to_owned(),
        };
        writeln!(out, "The search stopped after {searched}: {why}. There is no verdict on the rest.")?;
        Ok(status)
    }

    fn refute(
        &self,
        (index, property): (u32, &PropertyInfo),
        path: Option<&Path>,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        let (name, snippet) = (property.name, self.model.snippet(property.site));
        let Some(path) = path else {
            let why = match property.mode {
                Mode::Possibly => "no reachable state satisfies it",
                _ => {
                    "its counterexample cannot be shown, since it passes the limit on time or an `extern fn` is impure"
                }
            };
            return Ok(writeln!(out, "property `{name}` fails: {why}\n{snippet}\n")?);
        };
        writeln!(
            out,
            "property `{name}` fails\n{snippet}\nA shortest counterexample has {}:",
            counted(path.moves.len() as u64, "step")
        )?;
        let ((system, _), mut witness) = (self.trace(path, Some(name), None, out)?, Vec::new());
        system.holds(index, &mut witness)?;
        let time = system.core().shown_time();
        let when = time.map(|time| format!(", at time {time}")).unwrap_or_default();
        let so_far = time.map_or("so far".to_owned(), |time| format!("up to time {time}"));
        match property.mode {
            Mode::Eventually => writeln!(out, "It has not held {so_far}, and {}.", sequel(path.returns_to))?,
            _ => writeln!(out, "It is false in this state{when}{}:", for_whom(system.core(), &witness))?,
        }
        report::write_state(&*system, out)?;
        self.save(path, name, Some(name), out)
    }

    fn show_error(&self, path: Option<&Path>, out: &mut dyn Write) -> Result<Failure, Failure> {
        let lost =
            || Failure::Runtime("a run-time error can be reached, but not again: is an `extern fn` impure?".to_owned());
        let path = path.ok_or_else(lost)?;
        writeln!(out, "A run-time error can be reached, after these steps:")?;
        let (system, error) = self.trace(path, None, None, out)?;
        self.save(path, "error", None, out)?;
        out.flush()?;
        Ok(error.or_else(|| system.first_failing_property()).map_or_else(lost, without_seed))
    }

    /// Takes the steps of `path` and writes them, to `file` as JSON or else to `out`. Gives the system
    /// afterwards, and the error at its end if it has one.
    fn trace(
        &self,
        path: &Path,
        violates: Option<&str>,
        file: Option<PathBuf>,
        out: &mut dyn Write,
    ) -> Result<(Box<dyn Running>, Option<Error>), Failure> {
        let format =
            if file.is_some() { TraceFormat::Json } else { TraceFormat::named(self.flags.get_one("trace-format")) };
        let (written, violates) = (self.setup.written.clone(), violates.map(str::to_owned));
        let origin = Origin {
            written,
            indexing: Indexing::Off,
            draws: path.draws.clone(),
            untimed: path.untimed,
            violates,
            returns_to: path.returns_to,
        };
        let (mut tracer, mut describer) =
            (Tracer::new(&Trace { file, format, discards: false }, &origin)?, Describer::default());
        let (mut system, mut error) = (path.begin(&|settings| self.setup.build(self.start, settings))?, None);
        tracer.begin_run(None, out)?;
        for step in &path.moves {
            match system.play(step, tracer.detail) {
                Ok(record) => record.into_iter().try_for_each(|record| {
                    tracer.write(&describer.describe(system.core(), record), step.into(), out)
                })?,
                Err(raised) => tracer.write_last(system.core(), Some(error.insert(raised)), step.into(), out)?,
            }
        }
        let ending = Dictated::from(&path.ending);
        if error.is_none()
            && let Err(raised) = system.play_ending(&path.ending)
        {
            tracer.write_last(system.core(), Some(error.insert(raised)), ending, out)?;
        }
        tracer.write_last(system.core(), None, Dictated::default(), out)?;
        let stop = if system.is_quiescent() { Stop::Quiescent } else { Stop::EndOfTrace };
        tracer.write_end(system.core(), error.is_none().then_some(stop), ending, out)?;
        tracer.end_run(false, out)?;
        Ok((system, error))
    }

    /// The verdict stands even if its counterexample cannot be saved.
    fn save(&self, path: &Path, name: &str, violates: Option<&str>, out: &mut dyn Write) -> Result<(), Failure> {
        let stem = std::path::Path::new(self.model.file).file_stem().unwrap_or_default().display().to_string();
        let file =
            self.flags.get_one::<PathBuf>("save-in").cloned().unwrap_or_default().join(format!("{stem}.{name}.jsonl"));
        let is_ours = |text: String| text.starts_with(r#"{"version":"#);
        let saved = match std::fs::read_to_string(&file).map_or(!file.exists(), is_ours) {
            true => self.trace(path, violates, Some(file.clone()), out).map(drop),
            false => Err(Failure::Usage(format!(
                "{} is not a trace, so it was not overwritten; use --save-in",
                file.display()
            ))),
        };
        let (model, file) = (quoted(self.model.file), quoted(&file.display().to_string()));
        match saved {
            Ok(()) => writeln!(out, "Saved. To take these steps again: abcc run {model} --replay {file} --check\n")?,
            Err(Failure::Usage(problem)) => tell(format_args!("warning: {problem}")),
            Err(other) => return Err(other),
        }
        Ok(())
    }
}
