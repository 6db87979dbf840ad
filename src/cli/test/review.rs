//! `--review`: showing each change, and asking whether to accept it.

mod cells;
mod pick;
mod state;
mod subject;
mod ui;
mod viewport;

use std::io::{self, BufRead, IsTerminal};
use std::path::Path;

use crossterm::event::{Event as Input, KeyCode, KeyModifiers, MouseEvent};
use ratatui::buffer::Buffer;

use super::case::TestCase;
use super::report::Reporter;
use crate::base::error::{Error, ErrorKind, Result};
use crate::snapshot::Snapshot;
use crate::terminal::{Capabilities, Event, Session};
pub(in crate::cli) use cells::CellReview;
pub(in crate::cli) use state::ReviewState;
pub(in crate::cli) use subject::ReviewSubject;

pub(in crate::cli) enum ReviewAnswer {
    Accept,
    Reject,
    Quit,
    /// Another thread has something newer to show.
    Woken,
}

/// The screen that shows one change. It does no I/O.
pub(in crate::cli) trait ReviewScreen {
    /// Whether the user is asked to accept or reject the change.
    fn is_question(&self) -> bool;

    /// Lays the screen out for these columns and rows.
    fn fit(&mut self, size: (u16, u16), capabilities: &Capabilities);

    fn draw(&self, capabilities: &Capabilities) -> Buffer;

    /// Returns whether the key was one of the screen's own. Any other may be an answer.
    fn handle_key(&mut self, code: KeyCode) -> bool;

    fn handle_mouse(&mut self, mouse: MouseEvent);
}

/// Accepts what the user wants, and reports the failures that are left.
pub(super) fn run(cases: &mut [TestCase], reporter: &Reporter) -> Result<()> {
    let failed: Vec<_> = (0..cases.len()).filter(|&index| cases[index].mismatch().is_some()).collect();
    if failed.is_empty() || !(reporter.has_screen() && io::stdin().is_terminal()) {
        in_lines(cases, reporter);
        return Ok(());
    }
    let outcome = on_screen(cases, &failed, reporter);
    for &index in failed.iter().filter(|&&index| cases[index].mismatch().is_none()) {
        reporter.result_line(&cases[index]);
    }
    reporter.failures(cases);
    outcome.map_err(|error| Error::new(ErrorKind::Io, format!("cannot run the review: {error}")))
}

fn on_screen(cases: &mut [TestCase], failed: &[usize], reporter: &Reporter) -> io::Result<()> {
    let mut session = Session::open(&reporter.preferences)?;
    for (place, &index) in failed.iter().enumerate() {
        let Some(mismatch) = cases[index].mismatch() else { continue };
        let fault = mismatch.fault(&cases[index].file);
        let title = format!("{}/{} {}", place + 1, failed.len(), fault.lines().next().unwrap_or_default());
        let answer = match (mismatch.expected().and_then(Snapshot::cells), mismatch.actual.cells()) {
            (old, Some(new)) => ask_on_screen(&mut session, &mut CellReview::new(title, old, new)),
            _ => ask_on_screen(&mut session, &mut ReviewState::new(ReviewSubject::of_mismatch(title, mismatch))),
        };
        match answer? {
            ReviewAnswer::Accept => cases[index].accept(),
            ReviewAnswer::Reject | ReviewAnswer::Woken => {}
            ReviewAnswer::Quit => break,
        }
    }
    Ok(())
}

pub(in crate::cli) fn ask_on_screen(session: &mut Session, state: &mut dyn ReviewScreen) -> io::Result<ReviewAnswer> {
    loop {
        state.fit(session.size(), session.capabilities());
        if session.can_present() {
            session.present(&state.draw(session.capabilities()), Vec::new());
        }
        match session.wait(None)? {
            Event::Closed => return Ok(ReviewAnswer::Quit),
            Event::Woken if !state.is_question() => return Ok(ReviewAnswer::Woken),
            Event::Input(Input::Key(key)) => match key.code {
                _ if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) => {}
                code if state.handle_key(code) => {}
                KeyCode::Char('y' | 'Y') if state.is_question() => return Ok(ReviewAnswer::Accept),
                KeyCode::Char('n' | 'N') if state.is_question() => return Ok(ReviewAnswer::Reject),
                KeyCode::Char('q' | 'Q') | KeyCode::Esc => return Ok(ReviewAnswer::Quit),
                _ => {}
            },
            Event::Input(Input::Mouse(mouse)) => state.handle_mouse(mouse),
            _ => {}
        }
    }
}

/// Runs the review as questions on lines of text, for a pipe or a terminal that cannot move its cursor.
fn in_lines(cases: &mut [TestCase], reporter: &Reporter) {
    let mut is_asking = true;
    for case in cases {
        reporter.details(case);
        if is_asking && case.mismatch().is_some() {
            match ask_in_a_line(&case.file.snapshot) {
                ReviewAnswer::Accept => {
                    case.accept();
                    reporter.result_line(case);
                    reporter.details(case);
                }
                ReviewAnswer::Reject | ReviewAnswer::Woken => {}
                ReviewAnswer::Quit => is_asking = false,
            }
        }
    }
}

fn ask_in_a_line(snapshot: &Path) -> ReviewAnswer {
    loop {
        Reporter::question(snapshot);
        let Some(Ok(line)) = io::stdin().lock().lines().next() else { return ReviewAnswer::Quit };
        match &*line.trim().to_lowercase() {
            "y" | "yes" | "a" | "accept" => return ReviewAnswer::Accept,
            "n" | "no" | "r" | "reject" => return ReviewAnswer::Reject,
            "q" | "quit" => return ReviewAnswer::Quit,
            _ => {}
        }
    }
}
