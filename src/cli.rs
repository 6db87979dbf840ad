//! The `rastr` command: one module for each subcommand, and what they share.

mod args;
mod check;
mod doctor;
mod film;
mod info;
mod input;
mod layout;
mod learn;
mod manual;
mod new;
mod output;
mod render;
mod search;
mod test;
mod trace;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use crate::base::error::Error;
use args::{Args, Command};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    SnapshotDiffers = 1,
    BadInput = 2,
}

/// Why a command stopped early.
enum Failure {
    Input(Error),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

type Outcome<T = ()> = Result<T, Failure>;

/// The body of the `rastr` binary, and no part of the API.
#[doc(hidden)]
#[must_use]
pub fn run_command() -> ExitCode {
    crate::terminal::take_over_panics();
    // Asking turns them on. A console shows escape sequences as text until then, also those of a command that takes no keys.
    #[cfg(windows)]
    let _ = crossterm::ansi_support::supports_ansi();
    let Args { command, view } = Args::of_process();
    let status = match dispatch(command, &view) {
        Ok(status) => status,
        // The reader has all that it wants, as with `| head`.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
        Err(Failure::Output(error)) => {
            output::error(&format_args!("cannot write to standard output: {error}"));
            Status::BadInput
        }
        Err(Failure::Input(error)) => {
            output::error(&error);
            Status::BadInput
        }
    };
    ExitCode::from(status as u8)
}

fn dispatch(command: Option<Command>, view: &args::View) -> Outcome<Status> {
    match command {
        None => return view::run(view),
        Some(Command::Test(args)) => return test::run(&args),
        Some(Command::Check { files, variables }) => return check::run(&files, &variables.set),
        Some(Command::Render(args)) => render::run(&args)?,
        Some(Command::Trace(args)) => trace::run(&args)?,
        Some(Command::Info(args)) => return info::run(&args),
        Some(Command::Learn(args)) => learn::run(&args)?,
        Some(Command::New { file, from }) => new::run(&file, from)?,
        Some(Command::Schema) => {
            writeln!(io::stdout(), "{}", crate::load::schema().trim_end())?;
        }
        Some(Command::Doctor(look)) => doctor::run(&look.preferences())?,
        Some(Command::Completions { shell }) => manual::completions(shell)?,
        Some(Command::Man) => manual::man_page()?,
    }
    Ok(Status::Done)
}
