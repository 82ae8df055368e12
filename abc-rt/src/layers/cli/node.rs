//! `--nats`: running as one node of a cluster.

use super::check::Checker;
use super::dealt::Dealt;
use super::dispatch::dispatch;
use super::finished::{Finished, NodeSummary};
use super::flags::{cluster_flags, run_flags};
use super::job::Job;
use super::progress::Progress;
use super::setup::Start;
use super::status::{Failure, Status};
use super::stop::Stop;
use super::trace::{Describer, Origin, Step, TraceFormat, Tracer};
use super::{batch, fatal, report};
use crate::Cluster;
use crate::cluster::{Identity, Member, Participant, Seat};
use crate::engine::{Model, Running, Settings};
use crate::layers::console::tell;
use clap::ArgMatches;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

pub fn main(model: &'static Model, alone: Start<dyn Running>, as_node: Start<dyn Member>) -> ExitCode {
    dispatch(model, [run_flags(), cluster_flags()].concat(), &|flags, out| match flags.contains_id("nats") {
        true if flags.get_flag("remove-run") => remove_run(flags),
        true => run(&Job::new(model, alone, flags)?, as_node, flags, out),
        false => batch::run_all(&Job::new(model, alone, flags)?, out),
    })
}

fn cluster(flags: &ArgMatches) -> Cluster {
    let word = |flag| flags.get_one::<String>(flag).cloned().unwrap_or_default();
    let path = |flag| flags.get_one::<PathBuf>(flag);
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let mut cluster = Cluster::new(word("nats"), word("run-name"));
    if let Some(token) = variable("NATS_TOKEN") {
        cluster = cluster.token(token);
    }
    if let Some(user) = variable("NATS_USER") {
        cluster = cluster.user(user, variable("NATS_PASSWORD").unwrap_or_default());
    }
    if let Some(file) = path("nats-creds").cloned().or_else(|| variable("NATS_CREDS").map(PathBuf::from)) {
        cluster = cluster.credentials(file);
    }
    if let Some(file) = path("nats-ca") {
        cluster = cluster.root_certificates(file);
    }
    if let Some((certificate, key)) = path("nats-cert").zip(path("nats-key")) {
        cluster = cluster.client_certificate(certificate, key);
    }
    if let Some(&seconds) = flags.get_one::<u64>("nats-patience") {
        cluster = cluster.patience(Duration::from_secs(seconds));
    }
    cluster
}

fn remove_run(flags: &ArgMatches) -> Result<Status, Failure> {
    let (removed, run) = (cluster(flags).remove()?, flags.get_one::<String>("run-name").map_or("", String::as_str));
    tell(if removed { format!("Removed run `{run}`.") } else { format!("The server has no run `{run}`.") });
    Ok(Status::Success)
}

fn refuse_what_needs_one_machine(flags: &ArgMatches, job: &Job) -> Result<(), Failure> {
    let is_given = |flag: &&str| flags.value_source(flag) == Some(clap::parser::ValueSource::CommandLine);
    let of_experiment = super::experiment::FLAGS.into_iter().find(is_given).map(|flag| format!("--{flag}"));
    let (flag, why) = match () {
        () if of_experiment.is_some() => (of_experiment.as_deref().unwrap_or(""), "no node has the whole system"),
        () if job.check => ("--check", "a property reads all components, and a node has only its own"),
        () if job.trace.as_ref().is_some_and(|trace| trace.format == TraceFormat::Json) => {
            ("--trace-format json", "that is for replays, and a node does not learn who else received a message")
        }
        () if flags.contains_id("runs") => ("--runs", "a run name stands for one run"),
        () if flags.contains_id("replay") => ("--replay", "a trace is of one machine"),
        () => return Ok(()),
    };
    Err(Failure::Usage(format!("`{flag}` cannot be used with `--nats`: {why}")))
}

fn run(job: &Job, start: Start<dyn Member>, flags: &ArgMatches, out: &mut dyn Write) -> Result<Status, Failure> {
    refuse_what_needs_one_machine(flags, job)?;
    let missing = || Failure::Usage("`--nats` needs `--node I/N`, such as `--node 1/3`".into());
    let &(number, nodes) = flags.get_one::<(u32, u32)>("node").ok_or_else(missing)?;
    let seat = Seat::new(number, nodes)?;
    let mut tracer = job.trace.as_ref().map(|trace| Tracer::new(trace, &Origin::default())).transpose()?;
    let dealt = Dealt::survey(&job.setup.sources).map_err(Failure::Usage)?;
    let settings = job.setup.settings(Settings { seed: *job.seeds.start(), ..job.settings.clone() });
    let mut system = start(&settings)?;
    system.refuse_obstacles(settings.system, &Vec::from_iter(dealt.counts.iter().map(|&(kind, _)| kind)))?;

    let identity = Identity::new(&*system, &settings, seat, &dealt.summaries, job.max_steps);
    let progress = Progress::start(job);
    let mut participant =
        Participant::connect(&cluster(flags).on_notice(progress.teller()), seat, identity, job.max_steps)?;
    fatal::on_panic(participant.last_words());
    let built = system.build((&settings, seat), &dealt.counts.clone(), |system| dealt.add_own(system));
    participant.start(&mut *system, built);

    system.share().trail = tracer.as_ref().map(|tracer| (tracer.detail, Vec::new()));
    tracer.iter_mut().try_for_each(|tracer| tracer.begin_run(None, out))?;
    let stop = take_part(&mut participant, &mut *system, &progress, &mut |step| {
        tracer.iter_mut().try_for_each(|tracer| tracer.write(step, Default::default(), out))
    });
    progress.end();
    tracer.iter_mut().try_for_each(|tracer| tracer.end_run(false, out))?;
    let stop = stop?;
    let node = Some(NodeSummary { number, nodes, run_steps: participant.steps() });
    // A measure is of the whole system, which no node has.
    let (point, measures, samples, mishaps) = Default::default();
    let finished = Finished { system, point, stop, checker: Checker::new(job), measures, samples, mishaps, node };
    report::write(job, &finished, out)?;
    // The process is about to end, and freeing millions of values one by one takes time.
    std::mem::forget(finished);
    Ok(Status::Success)
}

fn take_part(
    participant: &mut Participant,
    system: &mut dyn Member,
    progress: &Progress,
    trace: &mut dyn FnMut(&Step) -> std::io::Result<()>,
) -> Result<Stop, Failure> {
    let mut describer = Describer::default();
    progress.catch_interrupts();
    loop {
        let (steps, deliveries) = (system.core().steps, system.core().deliveries);
        let advanced = participant.advance(system);
        progress.advance(system.core().steps - steps, system.core().deliveries - deliveries);
        for (number, record) in system.share().trail.as_mut().map(|(_, new)| std::mem::take(new)).unwrap_or_default() {
            trace(&Step { number, ..describer.describe(system.core(), record) })?;
        }
        match advanced? {
            Some(crate::Stop::Quiescent) => return Ok(Stop::Quiescent),
            Some(_) => return Ok(Stop::StepLimit),
            None if progress.is_interrupted() && (participant.is_settled() || participant.has_lost_the_server()) => {
                return Ok(Stop::Interrupted);
            }
            None => {}
        }
    }
}
