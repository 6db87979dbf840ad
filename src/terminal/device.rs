//! The operating system's terminal: its modes, its size, and threads that wait on it.

#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::time::Instant;

use glam::UVec2;

use super::multiplexer::Multiplexer;

#[cfg(not(unix))]
pub(super) use portable::{Device, name, window};
#[cfg(unix)]
pub(super) use unix::{Device, name, window};

/// How much of the terminal is taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScreenMode {
    /// The alternate screen, the mouse and every key.
    FullScreen,
    /// The lines below the prompt. Ctrl-C and Ctrl-Z send their signals as usual.
    Inline,
    /// The lines below the prompt, for a moment. If a command is being typed, no answers are read.
    Brief,
}

impl ScreenMode {
    pub(super) fn enter(self) -> &'static [u8] {
        match self {
            // Alternate screen; no cursor; no wrapping; clicks and drags, in the long encoding; marked pastes.
            Self::FullScreen => b"\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?1000h\x1b[?1002h\x1b[?1006h\x1b[?2004h",
            Self::Inline | Self::Brief => b"\x1b[?25l",
        }
    }

    pub(super) fn leave(self) -> &'static [u8] {
        match self {
            // Cleared first, for terminals that have no alternate screen or keep parts of it.
            Self::FullScreen => {
                b"\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?1000l\x1b[0m\x1b[H\x1b[J\x1b[?7h\x1b[?1049l\x1b[?25h"
            }
            Self::Inline | Self::Brief => b"\x1b[?25h",
        }
    }
}

/// What other threads tell the one that owns the terminal.
#[derive(Debug)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has raw input and job control"))]
pub(super) enum ThreadMessage {
    /// Input with its time of arrival, so that a slow frame is not taken for a slow link.
    Bytes(Vec<u8>, Instant),
    #[cfg(not(unix))]
    Input(crossterm::event::Event),
    /// A message has been written in full.
    Written,
    /// The size may have changed, and the screen may hold anything.
    ScreenInvalidated,
    Suspend(Instant),
    /// The multiplexer's current state.
    Multiplexer(Option<Multiplexer>),
    /// The terminal beyond GNU screen has answered.
    Relayed(Instant),
    Woken,
    Closed,
}

/// The window's size in cells and in pixels. A figure that the system lacks is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WindowSize {
    pub(super) cols: u16,
    pub(super) rows: u16,
    pub(super) width: u16,
    pub(super) height: u16,
}

impl WindowSize {
    pub(super) fn size(self) -> (u16, u16) {
        if self.cols == 0 || self.rows == 0 { (80, 24) } else { (self.cols, self.rows) }
    }

    pub(super) fn cell_size(self) -> Option<UVec2> {
        let sides = [self.cols, self.rows, self.width, self.height];
        let [cols, rows, width, height] = sides.map(u32::from);
        (!sides.contains(&0)).then(|| UVec2::new(width / cols, height / rows))
    }

    /// Whether the size in pixels, if it is known, fits cells of size `cell` with some padding.
    pub(super) fn may_have(self, cell: UVec2) -> bool {
        const MAX_PADDING: u32 = 24;
        let [cells, pixels] =
            [[self.cols, self.rows], [self.width, self.height]].map(|pair| UVec2::from(pair.map(u32::from)));
        self.cell_size().is_none()
            || (cells * cell).cmple(pixels).all() && pixels.cmplt((cells + 1) * cell + MAX_PADDING).all()
    }

    pub(super) fn cell_aspect(self) -> Option<f64> {
        let sides = [self.cols, self.rows, self.width, self.height];
        let [cols, rows, width, height] = sides.map(f64::from);
        (!sides.contains(&0)).then_some(width * rows / (height * cols))
    }
}
