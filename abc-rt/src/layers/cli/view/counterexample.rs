//! `abcc verify --view`: what a search found, as a run.

use super::ending::Ending;
use super::recorder::Recorder;
use crate::Error;
use crate::engine::{Detail, Mode, Running};
use crate::layers::cli::check::{for_whom, sequel};
use crate::layers::cli::status::Failure;
use crate::layers::console::tell;
use crate::verify::{Findings, Path, Verdict};

/// Builds the system on which to play a path.
type Begin<'a> = &'a dyn Fn(&Path) -> Result<Box<dyn Running>, Error>;

/// Shows the way to a run-time error, or else the first counterexample.
pub fn show_findings(mut recorder: Recorder, findings: &Findings, begin: Begin<'_>) -> Result<(), Failure> {
    let mut counterexamples = (0..).zip(&findings.verdicts).filter_map(|(property, verdict)| match verdict {
        Verdict::Fails(path) => Some((Some(property), path.as_ref()?)),
        _ => None,
    });
    let Some((property, path)) = findings.error.as_ref().map(|path| (None, path)).or_else(|| counterexamples.next())
    else {
        tell(
            "note: there is no counterexample to show, so --view wrote no page; one that is there is from an earlier search",
        );
        return Ok(());
    };
    let mut system = begin(path)?;
    recorder.begin(&*system);
    let played = path.moves.iter().try_for_each(|step| {
        system.play(step, Detail::Parties)?.iter().for_each(|record| recorder.step(&*system, record));
        Ok(())
    });
    let error = played.and_then(|()| system.play_ending(&path.ending)).err();
    let error = error.or_else(|| system.first_failing_property()).filter(|_| property.is_none());
    error.iter().for_each(|error| recorder.blame(error));
    let ending = match property {
        Some(property) => refutation(&*system, property, path)?,
        None => Ending {
            summary: "A run-time error can be reached.".to_owned(),
            error: error.map(|error| error.without_seed()),
            ..Ending::default()
        },
    };
    Ok(recorder.finish(Some(&*system), None, &ending)?)
}

fn refutation(system: &dyn Running, number: u32, path: &Path) -> Result<Ending, Error> {
    let (property, mut witness) = (&system.core().model.properties[number as usize], Vec::new());
    system.holds(number, &mut witness)?;
    let how = match property.mode {
        Mode::Eventually => format!("it has not held so far, and {}", sequel(path.returns_to)),
        _ => format!("it is false at the end of this run{}", for_whom(system.core(), &witness)),
    };
    Ok(Ending {
        summary: format!("The property `{}` fails: {how}.", property.name),
        error: None,
        property: Some(property.site),
        culprits: witness.iter().map(|&(_, id)| id).collect(),
        returns_to: path.returns_to,
    })
}
