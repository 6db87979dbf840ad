//! `--review`: the two files on the whole screen, compared again after each save.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::{Comparison, DiffArgs, Review, load_and_compare, operand, status};
use crate::base::error::{Error, ErrorKind, Result};
use crate::cli::test::{Reporter, ReviewAnswer, ReviewState, ask_on_screen};
use crate::cli::{CommandResult, ExitStatus};
use crate::load::FileReader;
use crate::terminal::Session;
use crate::viewer::{self, Input, SaveWatcher};

pub(super) fn run(args: DiffArgs, inputs: [Option<Input>; 2], reporter: &Reporter) -> CommandResult<ExitStatus> {
    let mut watched: Vec<PathBuf> = inputs.iter().flatten().flat_map(|input| input.files(&[])).collect();
    let mut saves = SaveWatcher::of(&watched);
    let first = load_and_compare(&inputs, &args, &saves.begin_reading(), |operand| {
        operand.print_warnings();
        watched.extend_from_slice(&operand.used);
    })?;
    if matches!(first.review()?, Review::Models) {
        let status = status(&*first);
        drop((first, saves));
        view_models(&args, inputs, reporter)?;
        return Ok(status);
    }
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

/// Opens the viewer on the second model and the first, each coloured by its distance from the other.
fn view_models(args: &DiffArgs, inputs: [Option<Input>; 2], reporter: &Reporter) -> Result<()> {
    let [first, second] = inputs.map(|input| match (input, &args.original) {
        (Some(input), None) => Ok(input),
        (Some(input), Some(name)) => Ok(Input::Bytes {
            name: name.clone(),
            bytes: operand::bytes_of(&input, &mut FileReader::default())?.into(),
        }),
        (None, _) => Err(Error::invalid("there is no model to compare")),
    });
    let (pair, flags) = (Arc::new([first?, second?]), &args.frame_args);
    let inputs = [1, 0].map(|side| Input::Distance(Arc::clone(&pair), side)).into();
    viewer::run(viewer::Options {
        antialias: flags.aa,
        threads: flags.threads.limit(),
        ..viewer::Options::new(inputs, reporter.preferences, flags.loader())
    })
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
    let (mut position, mut cell_position, mut failure) = (None, None, None::<Error>);
    loop {
        // A broken save leaves the last good pictures on the screen.
        let note = failure.as_ref().map(|error| format!("error: {}", error.on_one_line()));
        let answer = match comparison.review()? {
            Review::Frames(mut subject) => {
                subject.notes.splice(0..0, note);
                let mut state = ReviewState::new(subject);
                if let Some(position) = position {
                    state.restore(position);
                }
                let answer = ask_on_screen(session, &mut state).map_err(failed)?;
                position = Some(state.position());
                answer
            }
            Review::Cells(mut state) => {
                state.restore(cell_position, note);
                let answer = ask_on_screen(session, &mut state).map_err(failed)?;
                cell_position = Some(state.position());
                answer
            }
            Review::Models => return Err(Error::invalid("the two files have become models: run the command again")),
        };
        if !matches!(answer, ReviewAnswer::Woken) {
            return Ok(status(&*comparison));
        }
        for result in results.try_iter() {
            failure = result.map(|newer| comparison = newer).err();
        }
    }
}
