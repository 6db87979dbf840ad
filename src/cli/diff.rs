//! `rastr diff`: what differs between two files, and why.

mod folder;
mod mistakes;
mod models;
mod operand;
mod picture;
mod pictures;
mod pixel;
mod report;
mod review;
mod screens;

use std::io;
use std::path::{Path, PathBuf};

use serde_json::Value;

use self::operand::{Content, Operand};
use super::args::DiffArgs;
use super::test::{CellReview, Reporter, ReviewSubject};
use super::trace::write_value;
use super::{CommandResult, ExitStatus, input, output};
use crate::base::error::{Error, Result};
use crate::frame::Frame;
use crate::load::FileSource;
use crate::save::atomic::write_with_folders;
use crate::viewer::Input;

/// What was found between two files. Each kind of pair has its own.
trait Comparison: Send {
    fn is_same(&self) -> bool;

    /// One object, whose first key is `same`.
    fn to_json(&self) -> Value;

    /// A few words for the table of a folder.
    fn summary(&self) -> String;

    /// The lines to print, which fit the reporter's screen.
    fn report(&self, reporter: &Reporter) -> Vec<String>;

    /// The picture that `-o` writes.
    fn picture(&self) -> Result<Frame>;

    /// What `--review` shows.
    fn review(&self) -> Result<Review<'_>>;
}

enum Review<'a> {
    Frames(ReviewSubject<'a>),
    Cells(CellReview<'a>),
    /// Models open in the viewer, where they can be turned.
    Models,
}

/// Chooses how to compare a pair.
fn compare(first: &Operand, second: &Operand, args: &DiffArgs) -> Result<Box<dyn Comparison>> {
    match (&first.content, &second.content) {
        (Content::Nothing, Content::Nothing) => Err(Error::invalid("there is nothing to compare")),
        _ if let Some(models) = models::ModelReport::new([first, second], args) => Ok(Box::new(models?)),
        _ if let Some(screens) = screens::ScreenComparison::new([first, second]) => Ok(Box::new(screens)),
        _ => Ok(Box::new(pictures::PictureComparison::new([first, second], args)?)),
    }
}

pub(super) fn run(args: DiffArgs) -> CommandResult<ExitStatus> {
    args.frame_args.threads.apply();
    let reporter = Reporter::with_preferences(args.terminal_args.preferences());
    if input::is_folder(&args.first) {
        let error = Error::invalid("only the second of the two can be a folder").in_file(&args.first);
        return Err(error.with_hint("write `rastr diff FILE FOLDER` to compare each of its files with FILE").into());
    }
    if args.first == Path::new("-") && args.second == Path::new("-") {
        return Err(Error::invalid("only one of the two can be standard input").into());
    }
    if input::is_folder(&args.second) {
        return folder::run(&args, &reporter);
    }
    if let Some(path) = &args.output {
        check_output(path, &args)?;
    }
    let inputs = [operand::open(&args.first)?, operand::open(&args.second)?];
    if args.review && reporter.has_screen() {
        return review::run(args, inputs, &reporter);
    }
    let comparison = load_and_compare(&inputs, &args, &FileSource::default(), Operand::print_warnings)?;
    if let Some(path) = &args.output {
        write_picture(&*comparison, path)?;
    }
    if args.csv {
        output::print(&(folder::CSV_HEADER.to_owned() + &folder::csv_row(&args.second, Ok(&*comparison))));
    } else if args.json {
        print_json(&comparison.to_json())?;
    } else {
        output::print(&(comparison.report(&reporter).join("\n") + "\n"));
    }
    Ok(status(&*comparison))
}

fn check_output(path: &Path, args: &DiffArgs) -> Result<()> {
    let is_input =
        |real: PathBuf| [&args.first, &args.second].iter().any(|it| it.canonicalize().is_ok_and(|it| it == real));
    let (message, hint) = if !input::has_extension(path, "png") {
        ("the difference is written as PNG", "name a .png file")
    } else if path.canonicalize().is_ok_and(is_input) {
        ("the difference would replace one of the two files", "give -o another name")
    } else {
        return Ok(());
    };
    Err(Error::invalid(message).in_file(path).with_hint(hint))
}

/// Loads both inputs at once, and shows each to `inspect` before it compares them.
fn load_and_compare(
    inputs: &[Option<Input>; 2],
    args: &DiffArgs,
    file_source: &FileSource,
    mut inspect: impl FnMut(&Operand),
) -> Result<Box<dyn Comparison>> {
    let names = operand::names(inputs, args.original.as_deref());
    let load = |side: usize| Operand::load(inputs[side].as_ref(), &names[side], args, file_source);
    let (first, second) = rayon::join(|| load(0), || load(1));
    // Text without a colour has nothing by which it is known as a screen, unless the other file is one.
    let is_screen = |operand: &Result<Operand>| operand.as_ref().is_ok_and(|it| it.cells().is_some());
    let has_screen = is_screen(&first) || is_screen(&second);
    let or_text = |loaded: Result<Operand>, side: usize| match (loaded, &inputs[side]) {
        (Err(error), Some(input)) if has_screen => {
            Operand::load_text(input, &names[side], args, file_source).ok_or(error)
        }
        (loaded, _) => loaded,
    };
    let (first, second) = (or_text(first, 0)?, or_text(second, 1)?);
    [&first, &second].into_iter().for_each(&mut inspect);
    compare(&first, &second, args)
}

fn status(comparison: &dyn Comparison) -> ExitStatus {
    if comparison.is_same() { ExitStatus::Done } else { ExitStatus::Differs }
}

fn write_picture(comparison: &dyn Comparison, path: &Path) -> Result<()> {
    let png = crate::save::png::encode(&comparison.picture()?);
    write_with_folders(path, &png.map_err(|error| crate::save::atomic::write_error(path, &error))?)
}

/// Prints one line. The exit status stays that of the comparison, even if the reader has left.
fn print_json(value: &Value) -> io::Result<()> {
    let mut line = Vec::new();
    write_value(&mut line, value)?;
    output::print(&(String::from_utf8_lossy(&line) + "\n"));
    Ok(())
}
