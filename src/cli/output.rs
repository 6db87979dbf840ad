//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::{Mutex, PoisonError};

use crate::base::error::Error;
use crate::scene::Scene;
use crate::viewer::wrap;

/// Standard output, without the line buffering that would scan every byte of an image.
#[cfg_attr(not(unix), expect(clippy::unnecessary_wraps, reason = "only Unix can fail"))]
pub(super) fn stdout() -> io::Result<BufWriter<impl Write>> {
    #[cfg(unix)]
    let sink = std::fs::File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?);
    #[cfg(not(unix))]
    let sink = io::stdout();
    Ok(BufWriter::with_capacity(1 << 16, sink))
}

/// The first failure to print a line of a report.
static FAILURE: Mutex<Option<io::Error>> = Mutex::new(None);

/// Prints a part of a report, and returns whether that worked. The work goes on if not, and [`failure`] tells later.
pub(super) fn print(text: &str) -> bool {
    let mut out = io::stdout().lock();
    let Err(error) = out.write_all(text.as_bytes()).and_then(|()| out.flush()) else { return true };
    // The reader closed the pipe on purpose, and the exit status is still to be that of the work.
    if error.kind() != io::ErrorKind::BrokenPipe {
        FAILURE.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
    }
    false
}

pub(super) fn failure() -> Option<io::Error> {
    FAILURE.lock().unwrap_or_else(PoisonError::into_inner).take()
}

pub(super) fn error(message: &dyn Display) {
    report("error", message);
}

/// Prints an error, and the others that were found with it.
pub(super) fn errors(first: &Error) {
    first.all().for_each(|each| error(each));
}

pub(super) fn warning(message: &dyn Display) {
    report("warning", message);
}

pub(super) fn warnings(scene: &Scene) {
    scene.warnings().iter().for_each(|message| warning(message));
}

/// Prints a message to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn report(level: &str, message: &dyn Display) {
    let _ = io::stderr().write_all(format!("{level}: {message}\n").as_bytes());
}

/// A line broken to fit `columns`. Its later parts are indented further than it is.
pub(super) fn hanging(line: &str, columns: usize) -> Vec<String> {
    let indent = line.len() - line.trim_start().len();
    let first = wrap(line.trim_start(), columns.saturating_sub(indent).max(1)).into_iter().next().unwrap_or_default();
    let rest = wrap(line[indent + first.len()..].trim_start(), columns.saturating_sub(indent + 2).max(1));
    let rest = rest.into_iter().map(|part| " ".repeat(indent + 2) + &part);
    std::iter::once(" ".repeat(indent) + &first).chain(rest).collect()
}
