//! Runs cargo or rustc, so that neither outlives `abcc`, and says how one ended.

use abc_rt::text::shorten;
use std::process::{Child, Command, Output, Stdio};

pub const INSTALL: &str = "install Rust from https://rustup.rs, with a C linker such as Debian's `build-essential`";

pub fn cannot_run(name: &dyn std::fmt::Display, cause: &dyn std::fmt::Display) -> String {
    format!(
        "building needs a Rust toolchain, but `{name}` cannot be run: {cause}\n\
         help: {INSTALL}; `abcc check` works without"
    )
}

/// `signal` is as std and cargo spell it, such as `signal: 9 (SIGKILL)`.
pub fn killed(name: &str, signal: &str, said: &str) -> String {
    let mut lines = vec![format!("{name} was killed ({signal})")];
    lines.extend(Some(shorten(said.trim_end(), 4000)).filter(|said| !said.is_empty()));
    if signal.contains("SIGKILL") {
        lines.push("help: the likely cause is that memory ran out; free some, or raise the limit".into());
    }
    lines.join("\n")
}

/// Fails only if the tool could not start, or was killed.
pub fn run(name: &str, command: &mut Command) -> Result<Output, String> {
    let watchdog = watch(command);
    let output = command.stdin(Stdio::null()).output();
    // Waiting closes its pipe.
    _ = watchdog.map(|mut watchdog| watchdog.wait());
    let output = output.map_err(|error| cannot_run(&command.get_program().display(), &error))?;
    if output.status.code().is_none() {
        let said = String::from_utf8_lossy(&output.stderr);
        let in_words: Vec<_> = said.lines().filter(|line| !line.starts_with('{')).collect();
        return Err(killed(name, &output.status.to_string(), &in_words.join("\n")));
    }
    Ok(output)
}

/// Puts the command in a process group with a shell, which kills the group once its input closes. That
/// happens however `abcc` ends, also by a signal that cannot be caught.
#[cfg(unix)]
fn watch(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "trap '' HUP TTIN TTOU; read line; kill -s KILL 0"]).env_clear().process_group(0);
    let watchdog = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    // Outside the terminal's group, asking for a password would stop the tool for ever.
    command.process_group(watchdog.id() as i32).env("GIT_TERMINAL_PROMPT", "0").env("SSH_ASKPASS_REQUIRE", "force");
    Some(watchdog)
}

#[cfg(not(unix))]
fn watch(_: &mut Command) -> Option<Child> {
    None
}
