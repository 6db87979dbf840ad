//! The `rastr` command: one module for each subcommand, and what they share.

mod args;
mod check;
mod diff;
mod doctor;
mod file_list;
mod info;
mod input;
mod interrupt;
mod layout;
mod learn;
mod manual;
mod new;
mod output;
mod plot;
mod probe;
mod progress;
mod render;
mod search;
mod sequence;
mod sheet;
mod tally;
mod test;
mod trace;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use crate::base::error::Error;
use args::{Args, Command};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ExitStatus {
    Done = 0,
    Differs = 1,
    BadInput = 2,
}

/// Why a command stopped early.
enum CommandError {
    Input(Error),
    Output(io::Error),
}

impl From<Error> for CommandError {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

impl From<io::Error> for CommandError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

type CommandResult<T = ()> = Result<T, CommandError>;

/// The body of the `rastr` binary, and no part of the API.
#[doc(hidden)]
#[must_use]
pub fn run_command() -> ExitCode {
    crate::terminal::install_panic_hook();
    // This call turns escape sequences on. Until then a Windows console shows them as text, in every command.
    #[cfg(windows)]
    let _ = crossterm::ansi_support::supports_ansi();
    let Args { command, view } = Args::from_command_line();
    let status =
        match dispatch(command, &view).and_then(|status| output::failure().map_or(Ok(status), |it| Err(it.into()))) {
            Ok(status) => status,
            // The reader closed the pipe on purpose, as `| head` does.
            Err(CommandError::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitStatus::Done,
            Err(CommandError::Output(error)) => {
                output::error(&format_args!("cannot write to standard output: {error}"));
                ExitStatus::BadInput
            }
            Err(CommandError::Input(error)) => {
                output::errors(&error);
                ExitStatus::BadInput
            }
        };
    ExitCode::from(status as u8)
}

/// The input and the loader of a `render` command.
#[cfg(test)]
pub(crate) fn input_of_render<'a>(words: impl Iterator<Item = &'a str>) -> (crate::viewer::Input, crate::load::Loader) {
    let Some(Command::Render(args)) = <Args as clap::Parser>::parse_from(words).command else { panic!("not `render`") };
    let files = args.files;
    (if args.overlay { input::overlay(&files) } else { input::open(&files[0]) }.unwrap(), args.frame_args.loader())
}

fn dispatch(command: Option<Command>, view: &args::ViewArgs) -> CommandResult<ExitStatus> {
    match command {
        None => return view::run(view),
        Some(Command::Test(args)) => return test::run(&args),
        Some(Command::Diff(args)) => return diff::run(args),
        Some(Command::Check(args)) => {
            args.threads.apply();
            return Ok(check::run(&args.files, &args.variables.set, args.json));
        }
        Some(Command::Render(mut args)) => {
            args.frame_args.probe = args.probe_args.choice();
            return render::run(&args);
        }
        Some(Command::Plot(args)) => plot::run(args)?,
        Some(Command::Trace(args)) => trace::run(&args)?,
        Some(Command::Info(args)) => {
            args.threads.apply();
            return info::run(&args);
        }
        Some(Command::Learn(args)) => learn::run(&args)?,
        Some(Command::New(args)) => new::run(&args.file, args.from)?,
        Some(Command::Schema) => {
            writeln!(io::stdout(), "{}", crate::load::schema().trim_end())?;
        }
        Some(Command::Doctor(terminal_args)) => doctor::run(&terminal_args.preferences())?,
        Some(Command::Completions { shell }) => manual::completions(shell)?,
        Some(Command::Man) => manual::man_page()?,
        Some(Command::Help { topic }) => args::help::print(topic.as_deref())?,
    }
    Ok(ExitStatus::Done)
}
