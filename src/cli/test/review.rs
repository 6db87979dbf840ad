//! `--review`: showing each change, and asking whether to accept it.

mod pick;
mod state;
mod subject;
mod ui;
mod viewport;

use std::io::{self, BufRead, IsTerminal};
use std::path::Path;

use crossterm::event::Event as Input;

use super::case::{TestCase, snapshot_path};
use super::report::Reporter;
use crate::base::error::{Error, ErrorKind, Result};
use crate::terminal::{Event, Session};
pub(in crate::cli) use state::{ReviewAnswer, ReviewState};
pub(in crate::cli) use subject::ReviewSubject;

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
        let subject = ReviewSubject::of_mismatch(&cases[index].scene, mismatch, (place + 1, failed.len()));
        let answer = ask_on_screen(&mut session, &mut ReviewState::new(subject))?;
        match answer {
            ReviewAnswer::Accept => cases[index].accept(),
            ReviewAnswer::Reject | ReviewAnswer::Woken => {}
            ReviewAnswer::Quit => break,
        }
    }
    Ok(())
}

pub(in crate::cli) fn ask_on_screen(session: &mut Session, state: &mut ReviewState) -> io::Result<ReviewAnswer> {
    loop {
        state.fit(session.size(), session.capabilities());
        if session.can_present() {
            session.present(&ui::draw(state, session.capabilities()), Vec::new());
        }
        match session.wait(None)? {
            Event::Closed => return Ok(ReviewAnswer::Quit),
            Event::Woken if !state.subject.is_question => return Ok(ReviewAnswer::Woken),
            Event::Input(Input::Key(key)) => {
                if let Some(answer) = state.handle_key(key) {
                    return Ok(answer);
                }
            }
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
            match ask_in_a_line(&case.scene) {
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

fn ask_in_a_line(scene: &Path) -> ReviewAnswer {
    loop {
        Reporter::question(&snapshot_path(scene));
        let Some(Ok(line)) = io::stdin().lock().lines().next() else { return ReviewAnswer::Quit };
        match &*line.trim().to_lowercase() {
            "y" | "yes" | "a" | "accept" => return ReviewAnswer::Accept,
            "n" | "no" | "r" | "reject" => return ReviewAnswer::Reject,
            "q" | "quit" => return ReviewAnswer::Quit,
            _ => {}
        }
    }
}
