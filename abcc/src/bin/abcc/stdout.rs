//! Printing a command's answer.

use crate::failure::Failure;
use std::io::Write;
use std::process::ExitCode;

/// A reader that has gone, such as `head`, is no failure.
pub fn print(text: &str) -> Result<ExitCode, Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}
