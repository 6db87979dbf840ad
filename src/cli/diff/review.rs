//! `--review`: the two files on the whole screen, compared again after each save.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use super::{Comparison, DiffArgs, load_and_compare, status};
use crate::base::error::{Error, ErrorKind, Result};
use crate::cli::test::{Reporter, ReviewAnswer, ReviewState, ask_on_screen};
use crate::cli::{CommandResult, ExitStatus};
use crate::terminal::Session;
use crate::viewer::{Input, SaveWatcher};

pub(super) fn run(args: DiffArgs, inputs: [Option<Input>; 2], reporter: &Reporter) -> CommandResult<ExitStatus> {
    let mut watched: Vec<PathBuf> = inputs.iter().flatten().flat_map(|input| input.files(&[])).collect();
    let mut saves = SaveWatcher::of(&watched);
    let first = load_and_compare(&inputs, &args, &saves.begin_reading(), |operand| {
        operand.print_warnings();
        watched.extend_from_slice(&operand.used);
    })?;
    let mut session = Session::open(&reporter.preferences).map_err(failed)?;
    let ((sender, results), waker) = (mpsc::channel(), session.waker());
    // Nothing can interrupt the wait for a save, so the thread ends with the process.
    let watch = move || loop {
        saves.wait(&watched);
        let source = saves.begin_reading();
        let result = load_and_compare(&inputs, &args, &source, |operand| watched.extend_from_slice(&operand.used));
        watched.sort();
        watched.dedup();
        if sender.send(result).is_err() {
            return;
        }
        waker.wake();
    };
    std::thread::Builder::new().spawn(watch).map_err(failed)?;
    Ok(show(&mut session, first, &results)?)
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot run the review: {error}"))
}

/// Shows the newest comparison until the user leaves, and returns its status.
fn show(
    session: &mut Session,
    mut comparison: Box<dyn Comparison>,
    results: &Receiver<Result<Box<dyn Comparison>>>,
) -> Result<ExitStatus> {
    let (mut position, mut failure) = (None, None::<Error>);
    loop {
        let mut subject = comparison.review()?;
        // A broken save leaves the last good pictures on the screen.
        subject.notes.splice(0..0, failure.iter().map(|error| format!("error: {}", error.on_one_line())));
        let mut state = ReviewState::new(subject);
        if let Some(position) = position {
            state.restore(position);
        }
        let answer = ask_on_screen(session, &mut state).map_err(failed)?;
        position = Some(state.position());
        drop(state);
        if !matches!(answer, ReviewAnswer::Woken) {
            return Ok(status(&*comparison));
        }
        for result in results.try_iter() {
            failure = result.map(|newer| comparison = newer).err();
        }
    }
}
