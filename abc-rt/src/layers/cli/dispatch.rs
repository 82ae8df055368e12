//! What every command does: read its flags, work on a deep stack, and turn the outcome into an exit status.

use super::fatal;
use super::flags::{self, matches};
use super::status::{Failure, Status};
use crate::engine::Model;
use crate::layers::console::tell;
use std::io::{self, Write};
use std::process::ExitCode;

/// Values can nest as deeply as a program cares to make them, and are walked by recursion.
pub const STACK: usize = 256 << 20;

type Command<'a> = &'a (dyn Fn(&clap::ArgMatches, &mut dyn Write) -> Result<Status, Failure> + Sync);

/// glibc grows a thread's heap a page at a time, each by a system call. Once it has seen a large block
/// freed, it takes the next such block from the heap, and keeps the room. Untouched pages cost nothing.
fn widen_heap() {
    for mebibytes in [31, 30] {
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(mebibytes << 20);
        std::hint::black_box(block);
    }
}

pub fn dispatch(model: &'static Model, flags: Vec<clap::Arg>, command: Command<'_>) -> ExitCode {
    fatal::watch();
    let about = format!("Runs the AbC model {}", model.file);
    let matches = matches(clap::Command::new("model").about(about).args(flags).after_help(flags::contents(model)));
    let work = || {
        widen_heap();
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let status = command(&matches, &mut out);
        match out.flush() {
            // What the command found matters more than that nobody reads the rest.
            Err(error) if status.is_ok() && error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => status,
        }
    };
    let result =
        std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        });
    let (code, message) = match result {
        Ok(Status::Success) => return ExitCode::SUCCESS,
        Ok(Status::No) => return ExitCode::from(1),
        Ok(Status::NoVerdict) => return ExitCode::from(4),
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) => (2, format!("cannot write the output: {error}")),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Runtime(message)) => (3, message),
    };
    tell(format_args!("error: {message}"));
    ExitCode::from(code)
}
