//! Getting cells and images to a terminal and keys back, over any link.
//!
//! `info` decides the `capabilities`. These modules read no clock and never touch the terminal: `probe`, `input`,
//! `encoder`, `graphics`, `pacer`, `rate_control` and `screen`. `device` holds all that differs between systems. `multiplexer` and
//! `multiplexer_pacer` reach the terminal outside tmux and screen. `connection` joins them all, and `session` and
//! `inline` are the two ways to use a connection.

mod benchmark;
#[cfg(test)]
#[path = "../tests/support/canvas.rs"]
mod canvas;
mod capabilities;
mod cleanup_shell;
mod connection;
mod device;
mod encoder;
mod fit;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod graphics;
mod info;
mod inline;
mod input;
mod multiplexer;
mod multiplexer_pacer;
mod pacer;
mod panics;
mod probe;
#[cfg(all(test, unix))]
#[path = "../tests/support/pty.rs"]
mod pty;
mod rate_control;
mod screen;
mod session;

pub use benchmark::EncoderBenchmark;
pub(crate) use capabilities::{Capabilities, Preferences};
pub(crate) use encoder::Encoder;
pub(crate) use graphics::{DEFAULT_CELL_SIZE, Graphics, GraphicsChoice, Image, ImageUse, Protocol, standalone_image};
pub(crate) use info::TerminalInfo;
pub(crate) use inline::{Picture, detect, examine, play, print};
pub(crate) use multiplexer::Multiplexer;
pub(crate) use panics::install_panic_hook;
pub(crate) use session::{Event, Session};
