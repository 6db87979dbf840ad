//! A live screen: frames go out as fast as the link takes them, and events come back.

use std::cell::Cell;
use std::io;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use crossterm::event::Event as Input;
use ratatui::buffer::Buffer;

use super::capabilities::{Capabilities, Preferences};
use super::connection::{Connection, ConnectionEvent};
use super::device::{ScreenMode, ThreadMessage};
use super::encoder::Encoder;
use super::graphics::Image;
use super::info::TerminalInfo;
use super::screen::ScreenUpdater;
use crate::cells::Grid;

/// How long a link with room waits for a new frame before it refines the last one.
const REFINE_AFTER: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A key, the mouse or a new size.
    Input(Input),
    /// A [`Waker`] was used.
    Woken,
    /// [`Session::can_present`] has become true.
    Ready,
    /// The screen was lost, or the capabilities have changed.
    Redraw,
    Timeout,
    /// Ctrl-C, a signal, a panic on another thread, or the terminal's death. Drop the session.
    Closed,
}

/// Ends a [`Session::wait`] from another thread.
#[derive(Clone, Debug)]
pub(crate) struct Waker(Sender<ThreadMessage>);

impl Waker {
    pub(crate) fn wake(&self) {
        // A session that has ended needs no waking.
        self.0.send(ThreadMessage::Woken).ok();
    }
}

/// An open, interactive screen. Dropping it restores the terminal. If a fatal signal came, the process then dies of it.
pub(crate) struct Session {
    connection: Connection,
    screen: ScreenUpdater,
    size: (u16, u16),
    /// Whether the caller was told that it could not present, and waits to hear that it can.
    owes_ready: Cell<bool>,
    /// The time of the next update towards an exact screen. `None` once the screen is exact.
    refine_at: Option<Instant>,
}

impl Session {
    /// Takes over the whole screen, the keyboard and the mouse.
    pub(crate) fn open(preferences: &Preferences) -> io::Result<Self> {
        let info = TerminalInfo { shows_all_glyphs: true, wants_graphics: true, ..TerminalInfo::gather(preferences) };
        Self::with_mode(info, ScreenMode::FullScreen)
    }

    pub(super) fn with_mode(info: TerminalInfo, mode: ScreenMode) -> io::Result<Self> {
        let mut connection = Connection::open(info, mode)?;
        connection.pace_through_multiplexer();
        let encoder = match mode {
            ScreenMode::FullScreen => Encoder::full_screen(&connection.capabilities),
            ScreenMode::Inline | ScreenMode::Brief => Encoder::in_place(&connection.capabilities),
        };
        let size = connection.capabilities.size.ok_or_else(|| io::Error::other("not a terminal"))?;
        let screen = ScreenUpdater::new(encoder);
        Ok(Self { connection, screen, size, owes_ready: Cell::new(false), refine_at: None })
    }

    pub(crate) fn capabilities(&self) -> &Capabilities {
        &self.connection.capabilities
    }

    /// The screen's size in columns and rows.
    pub(crate) fn size(&self) -> (u16, u16) {
        self.size
    }

    pub(crate) fn waker(&self) -> Waker {
        Waker(self.connection.sender.clone())
    }

    /// Whether the link has room for a frame now. If not, [`Event::Ready`] will come.
    pub(crate) fn can_present(&self) -> bool {
        let has_room = self.has_room(Instant::now());
        self.owes_ready.set(!has_room);
        has_room
    }

    /// Shows `buffer` as soon as the link has room, unless a newer one comes first.
    pub(crate) fn present(&mut self, buffer: &Buffer, images: Vec<Image>) {
        self.present_grid(Grid::from_buffer(buffer), images);
    }

    pub(super) fn present_grid(&mut self, grid: Grid, images: Vec<Image>) {
        self.connection.has_shown_images |= !images.is_empty();
        self.screen.want(grid, images, &self.connection.capabilities);
        // Answers may have come while the frame was drawn.
        let now = Instant::now();
        self.connection.receive(Some(now));
        if self.screen.is_new() {
            self.refine_at = Some(now);
            if self.connection.events.contains(&ConnectionEvent::ScreenInvalidated) {
                return;
            }
            self.send_if_due(Instant::now());
        }
    }

    /// Gives a terminal that answers the time to say which image protocols it has.
    pub(super) fn await_description(&mut self) {
        self.connection.await_description();
    }

    pub(super) fn is_exact(&self) -> bool {
        self.refine_at.is_none()
    }

    /// Waits for the next event. Meanwhile it refines an inexact screen until it is exact.
    pub(crate) fn wait(&mut self, deadline: Option<Instant>) -> io::Result<Event> {
        self.connection.receive(Some(Instant::now()));
        loop {
            if self.connection.closed {
                return Ok(Event::Closed);
            }
            if let Some(pending) = self.connection.events.pop_front() {
                match self.event_for(pending)? {
                    Some(event) => return Ok(event),
                    None => continue,
                }
            }
            let now = Instant::now();
            if self.owes_ready.get() && self.has_room(now) {
                self.owes_ready.set(false);
                return Ok(Event::Ready);
            }
            self.send_if_due(now);
            let tick_at = self.connection.tick(now);
            if deadline.is_some_and(|deadline| deadline <= now) {
                return Ok(Event::Timeout);
            }
            let wanted_at = self.owes_ready.get().then_some(now).or(self.refine_at);
            let work_at = wanted_at.zip(self.connection.ready_at(now)).map(|(a, b)| a.max(b));
            self.connection.receive([deadline, work_at, tick_at].into_iter().flatten().min());
        }
    }

    fn has_room(&self, now: Instant) -> bool {
        self.connection.ready_at(now).is_some_and(|at| at <= now)
    }

    fn send_if_due(&mut self, now: Instant) {
        if self.refine_at.is_none_or(|at| now < at) || !self.has_room(now) {
            return;
        }
        let was_new = self.screen.is_new();
        let cost = if was_new { self.connection.motion_cost() } else { 1 };
        let rate = self.connection.rate(now) / cost as f64;
        let update = self.screen.update(rate, &self.connection.capabilities, now);
        if self.connection.mode == ScreenMode::FullScreen {
            self.connection.set_image_cleanup(self.screen.image_cleanup());
        }
        if !update.is_empty() {
            self.connection.spend((cost - 1) * update.len(), now);
            self.connection.send(update);
        }
        let next = if was_new { now + REFINE_AFTER } else { now };
        self.refine_at = (!self.screen.is_exact()).then(|| self.screen.rests_at().map_or(next, |at| at.max(next)));
    }

    fn event_for(&mut self, event: ConnectionEvent) -> io::Result<Option<Event>> {
        Ok(Some(match event {
            ConnectionEvent::Input(input) => Event::Input(input),
            ConnectionEvent::Woken => Event::Woken,
            ConnectionEvent::CapabilitiesChanged => Event::Redraw,
            ConnectionEvent::Suspend { whole_job } => {
                self.finish_inline();
                self.connection.suspend(whole_job)?;
                return Ok(None);
            }
            ConnectionEvent::ScreenInvalidated => {
                self.screen.forget();
                self.refine_at = None;
                match self.capabilities().size {
                    Some(size) if size != self.size => {
                        self.size = size;
                        Event::Input(Input::Resize(size.0, size.1))
                    }
                    _ => Event::Redraw,
                }
            }
        }))
    }

    /// Leaves an inline picture where it is, with the prompt below it.
    fn finish_inline(&mut self) {
        if self.connection.mode == ScreenMode::Inline {
            self.connection.write(self.screen.finish());
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.finish_inline();
    }
}
