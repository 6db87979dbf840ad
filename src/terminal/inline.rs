//! Pictures among the shell's own lines: a still, or frames played in place.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::capabilities::{Capabilities, Evidence, Preferences};
use super::connection::Connection;
use super::device::{Device, Mode};
use super::encoder::Encoder;
use super::session::{Event, Session};
use crate::cells::Grid;

/// The longest wait for both rounds of answers from a terminal that has begun to give them.
const ANSWERS_WAIT: Duration = Duration::from_secs(4);

/// Writes one picture to standard output, drawn for what that can show.
///
/// A distant terminal's answers come after the picture. If they change it, it is drawn again.
pub(crate) fn print<E: From<io::Error>>(
    preferences: &Preferences,
    mut draw: impl FnMut(&Capabilities) -> Result<Grid, E>,
) -> Result<(), E> {
    let evidence = Evidence::gather(preferences);
    if !(evidence.is_in_doubt() && can_ask(&evidence)) {
        let capabilities = evidence.capabilities();
        return Ok(write_still(&draw(&capabilities)?, &capabilities)?);
    }
    let mut connection = Connection::open(evidence, Mode::Brief)?;
    let guessed = connection.capabilities;
    let first = draw(&guessed)?;
    connection.write(Encoder::still(&first, &guessed));
    connection.flush();
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    let known = Capabilities { synchronized: guessed.synchronized, ..connection.capabilities };
    let in_reach =
        guessed.size.is_some_and(|(cols, rows)| first.cols <= cols.into() && (1..=rows.into()).contains(&first.rows));
    if known != guessed && known.size == guessed.size && in_reach {
        let second = draw(&known)?;
        let up = first.rows - usize::from(!guessed.has_newline_after(first.rows));
        connection.write(format!("{}\r\x1b[J", "\x1b[A".repeat(up)).into_bytes());
        connection.write(Encoder::still(&second, &known));
        connection.flush();
    }
    drop(connection);
    Ok(tell(&known)?)
}

/// Plays `frames` pictures in place on the terminal, and leaves the last one there, exact.
///
/// `draw` gets a frame's number. Those that the link or the processor has no time for are skipped.
pub(crate) fn play<E: From<io::Error>>(
    preferences: &Preferences,
    frames: usize,
    fps: f64,
    mut draw: impl FnMut(&Capabilities, usize) -> Result<Grid, E>,
) -> Result<(), E> {
    let evidence = Evidence::gather(preferences);
    let Some(last) = frames.checked_sub(1) else { return Ok(()) };
    if evidence.capabilities().dumb {
        let capabilities = evidence.capabilities();
        return (0..frames).try_for_each(|n| Ok(write_still(&draw(&capabilities, n)?, &capabilities)?));
    }
    let mut session = Session::with_mode(evidence, Mode::Inline)?;
    let start = Instant::now();
    let mut shown = None;
    loop {
        let due = ((start.elapsed().as_secs_f64() * fps) as usize).min(last);
        if shown != Some(due) && session.can_present() {
            let grid = draw(session.capabilities(), due)?;
            session.present_grid(crop(&grid, session.size()));
            shown = Some(due);
        }
        let next_frame = Duration::try_from_secs_f64((due + 1) as f64 / fps).ok();
        let deadline = match shown {
            Some(index) if index == last && session.is_exact() => break,
            Some(index) if index == last => Some(Instant::now() + Duration::from_millis(20)),
            Some(index) if index == due => next_frame.and_then(|time| start.checked_add(time)),
            _ => None,
        };
        match session.wait(deadline)? {
            Event::Closed => return Ok(()),
            Event::Redraw | Event::Input(crossterm::event::Event::Resize(..)) => shown = None,
            _ => {}
        }
    }
    let capabilities = *session.capabilities();
    drop(session);
    Ok(tell(&capabilities)?)
}

/// All that the terminal will say of itself, and its round trip if it answers.
pub(crate) fn examine(preferences: &Preferences) -> io::Result<(Evidence, Option<Duration>)> {
    let evidence = Evidence { shows_all_glyphs: true, ..Evidence::gather(preferences) };
    if !can_ask(&evidence) {
        return Ok((evidence, None));
    }
    let mut connection = Connection::open(evidence, Mode::Brief)?;
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    connection.look_beyond();
    connection.await_far_answer(Instant::now() + ANSWERS_WAIT);
    Ok((connection.evidence.clone(), connection.round_trip()))
}

/// What standard output can show, by the terminal's own answers where those could tell more.
pub(crate) fn detect(preferences: &Preferences) -> io::Result<Capabilities> {
    let evidence = Evidence::gather(preferences);
    if !(evidence.is_in_doubt() && can_ask(&evidence)) {
        return Ok(evidence.capabilities());
    }
    let mut connection = Connection::open(evidence, Mode::Brief)?;
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    Ok(connection.capabilities)
}

fn tell(capabilities: &Capabilities) -> io::Result<()> {
    capabilities.remark.map_or(Ok(()), |remark| writeln!(io::stderr(), "warning: {remark}"))
}

fn can_ask(evidence: &Evidence) -> bool {
    evidence.window.is_some() && !evidence.capabilities().dumb && Device::is_free()
}

fn write_still(grid: &Grid, capabilities: &Capabilities) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(&Encoder::still(grid, capabilities))?;
    stdout.flush()
}

/// The cursor cannot reach what has wrapped or scrolled away.
fn crop(grid: &Grid, (cols, rows): (u16, u16)) -> Grid {
    let (cols, rows) = (grid.cols.min(cols.into()), grid.rows.min(rows.into()));
    let cells = grid.lines().take(rows).flat_map(|line| &line[..cols]).copied().collect();
    Grid { cols, rows, cells }
}
