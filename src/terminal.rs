//! Getting cells and images to a terminal and keys back, over any link.
//!
//! `evidence` settles the `capabilities`. The logic reads no clock and never touches the terminal: `probe`, `input`,
//! `encoder`, `graphics`, `pacer` and `screen`. `device` holds all that differs between systems, `multiplexer` and
//! `far_link` see beyond tmux and screen, `connection` joins them all, and `session` and `inline` are the ways to use one.

mod benchmark;
#[cfg(test)]
#[path = "../tests/support/canvas.rs"]
mod canvas;
mod capabilities;
mod connection;
mod device;
mod encoder;
mod evidence;
mod far_link;
mod fit;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod graphics;
mod inline;
mod input;
mod multiplexer;
mod pacer;
mod panics;
mod probe;
#[cfg(all(test, unix))]
#[path = "../tests/support/pty.rs"]
mod pty;
mod screen;
mod session;

pub use benchmark::EncoderBenchmark;
pub(crate) use capabilities::{Capabilities, Preferences};
pub(crate) use encoder::Encoder;
pub(crate) use evidence::Evidence;
pub(crate) use graphics::{Graphics, GraphicsChoice, Image, ImageUse, Protocol, USUAL_CELL, by_itself};
pub(crate) use inline::{Picture, detect, examine, play, print};
pub(crate) use multiplexer::Multiplexer;
pub(crate) use panics::take_over_panics;
pub(crate) use session::{Event, Session};
