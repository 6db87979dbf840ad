//! Pictures among the shell's own lines: a still, or frames played in place.

use std::io::{self, Write};
use std::time::{Duration, Instant};
use std::{panic, thread};

use glam::DVec2;
use ratatui::layout::Rect;

use super::capabilities::{Capabilities, Preferences};
use super::connection::{ANSWERS_WAIT, Connection};
use super::device::{Device, ScreenMode, ThreadMessage};
use super::encoder::Encoder;
use super::graphics::{DEFAULT_CELL_SIZE, Graphics, Image, inline_image};
use super::info::TerminalInfo;
use super::session::{Event, Session};
use crate::cells::Grid;
use crate::frame::Frame;

/// A picture for a terminal: an image if its capabilities have graphics, and otherwise cells.
pub(crate) enum Picture {
    Cells(Grid),
    Image(Frame),
}

impl Picture {
    pub(crate) fn still(&self, capabilities: &Capabilities) -> Vec<u8> {
        match (self, capabilities.graphics) {
            (Self::Image(frame), Some(graphics)) => inline_image(frame, graphics, capabilities),
            (Self::Image(_), None) => Vec::new(),
            (Self::Cells(grid), _) => Encoder::still(grid, capabilities),
        }
    }

    /// Cuts cells to the window, or reduces an image to it: the cursor cannot reach what has wrapped or scrolled away.
    fn within(self, (cols, rows): (u16, u16), graphics: Option<Graphics>) -> (Grid, Vec<Image>) {
        match self {
            Self::Cells(grid) => {
                let (cols, rows) = (grid.cols.min(cols.into()), grid.rows.min(rows.into()));
                let cells = grid.lines().take(rows).flat_map(|line| &line[..cols]).copied().collect();
                (Grid { cols, rows, cells }, Vec::new())
            }
            Self::Image(frame) => {
                let cells =
                    frame.size().as_dvec2() / graphics.map_or(DEFAULT_CELL_SIZE, |graphics| graphics.cell).as_dvec2();
                let room = DVec2::new(cols.into(), (rows.max(2) - 1).into());
                let cells = (cells * (room / cells).min_element().min(1.0)).round().max(DVec2::ONE).as_u16vec2();
                let image = Image { area: Rect::new(0, 0, cells.x, cells.y), pixels: frame.into() };
                (Grid::of_image(cells.x.into(), cells.y.into()).with_blank_row(), vec![image])
            }
        }
    }
}

/// Writes one picture to standard output, drawn for what that can show. `is_bare` is true of a model or a drawing.
///
/// A distant terminal's answers come after cells. If they change the picture, it is drawn again.
pub(crate) fn print<E: From<io::Error>>(
    preferences: &Preferences,
    is_bare: bool,
    mut draw: impl FnMut(&Capabilities) -> Result<Picture, E>,
) -> Result<(), E> {
    let info = gather(preferences, is_bare);
    if !(info.needs_probe() && can_ask(&info)) {
        let capabilities = info.capabilities();
        write_still(&draw(&capabilities)?, &capabilities)?;
        return Ok(warn(&capabilities)?);
    }
    let mut connection = Connection::open(info, ScreenMode::Brief)?;
    if connection.info.wants_graphics {
        connection.await_description();
    }
    let guessed = connection.capabilities;
    let (first, connection) = close_once_answered(connection, || draw(&guessed));
    let first = first?;
    let mut connection = match connection {
        Ok(known) => {
            write_still(&if known.draws_same_as(&guessed) { first } else { draw(&known)? }, &known)?;
            return Ok(warn(&known)?);
        }
        Err(connection) => connection,
    };
    connection.write(first.still(&guessed));
    connection.flush();
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    let known = connection.capabilities;
    if let (Picture::Cells(first), Some((cols, rows))) = (first, guessed.size)
        && (first.cols <= cols.into() && (1..=rows.into()).contains(&first.rows))
        && (!known.draws_same_as(&guessed) && known.size == guessed.size)
    {
        let second = draw(&known)?;
        let up = first.rows - usize::from(!guessed.has_newline_after(first.rows));
        connection.write(format!("{}\r\x1b[J", "\x1b[A".repeat(up)).into_bytes());
        connection.write(second.still(&known));
        connection.flush();
    }
    drop(connection);
    Ok(warn(&known)?)
}

/// Does `work` while the terminal answers. If that is done first, the connection is closed, so that what is typed
/// from then on is left for the shell, and only its capabilities are returned.
fn close_once_answered<T>(
    mut connection: Connection,
    work: impl FnOnce() -> T,
) -> (T, Result<Capabilities, Box<Connection>>) {
    let waker = connection.sender.clone();
    thread::scope(|scope| {
        let listener = scope.spawn(move || {
            if connection.await_answers_or_waking() { Ok(connection.capabilities) } else { Err(Box::new(connection)) }
        });
        let result = work();
        waker.send(ThreadMessage::Woken).ok();
        (result, listener.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

fn gather(preferences: &Preferences, is_bare: bool) -> TerminalInfo {
    let info = TerminalInfo::gather(preferences);
    TerminalInfo { wants_graphics: info.prefers_images().covers(is_bare), ..info }
}

/// Plays `frames` pictures in place on the terminal, and leaves the last one there, exact.
///
/// `draw` gets a frame's number, and also says whether to stop early with that picture. Frames that the link or the processor has no time for are skipped.
pub(crate) fn play<E: From<io::Error>>(
    preferences: &Preferences,
    is_bare: bool,
    frames: usize,
    fps: f64,
    mut draw: impl FnMut(&Capabilities, usize) -> Result<(Picture, bool), E>,
) -> Result<(), E> {
    let info = gather(preferences, is_bare);
    let Some(mut last) = frames.checked_sub(1) else { return Ok(()) };
    if info.capabilities().dumb {
        let capabilities = info.capabilities();
        return (0..frames).try_for_each(|n| Ok(write_still(&draw(&capabilities, n)?.0, &capabilities)?));
    }
    let wants_graphics = info.wants_graphics;
    let mut session = Session::with_mode(info, ScreenMode::Inline)?;
    if wants_graphics {
        session.await_description();
    }
    let start = Instant::now();
    let mut shown = None;
    loop {
        let due = ((start.elapsed().as_secs_f64() * fps) as usize).min(last);
        if shown != Some(due) && session.can_present() {
            let capabilities = session.capabilities();
            let (picture, is_last) = draw(capabilities, due)?;
            let (grid, images) = picture.within(session.size(), capabilities.graphics);
            session.present_grid(grid, images);
            (shown, last) = (Some(due), if is_last { due } else { last });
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
    Ok(warn(&capabilities)?)
}

/// Asks the terminal every query. Returns what is then known, and the round-trip time or why that is unknown.
pub(crate) fn examine(preferences: &Preferences) -> io::Result<(TerminalInfo, Result<Duration, &'static str>)> {
    let info = TerminalInfo { shows_all_glyphs: true, wants_graphics: true, ..TerminalInfo::gather(preferences) };
    if !can_ask(&info) {
        return Ok((info, Err("not asked")));
    }
    let mut connection = Connection::open(info, ScreenMode::Brief)?;
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    connection.pace_through_multiplexer();
    connection.ping_through_multiplexer(ANSWERS_WAIT);
    Ok((connection.info.clone(), connection.measurement()))
}

/// Detects what standard output can show, and asks the terminal if its answers could change that.
pub(crate) fn detect(preferences: &Preferences) -> io::Result<Capabilities> {
    let info = TerminalInfo::gather(preferences);
    if !(info.needs_probe() && can_ask(&info)) {
        return Ok(info.capabilities());
    }
    let mut connection = Connection::open(info, ScreenMode::Brief)?;
    connection.await_answers(Instant::now() + ANSWERS_WAIT);
    Ok(connection.capabilities)
}

fn warn(capabilities: &Capabilities) -> io::Result<()> {
    capabilities.warning.map_or(Ok(()), |warning| writeln!(io::stderr(), "warning: {warning}"))
}

fn can_ask(info: &TerminalInfo) -> bool {
    info.window.is_some() && !info.capabilities().dumb && Device::is_free()
}

fn write_still(picture: &Picture, capabilities: &Capabilities) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(&picture.still(capabilities))?;
    stdout.flush()
}
