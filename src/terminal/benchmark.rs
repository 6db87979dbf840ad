//! The way in for `benches/encode.rs`. It is no part of the public API, and may change.

use ratatui::buffer::Buffer;

use super::screen::Screen;
use super::{Capabilities, Encoder};
use crate::cells::Grid;

/// All that the viewer does between a drawn buffer and its bytes, on a truecolor terminal.
#[derive(Debug)]
pub struct EncoderBenchmark(Screen);

impl Default for EncoderBenchmark {
    fn default() -> Self {
        Self(Screen::new(Encoder::full_screen(&Capabilities::default())))
    }
}

impl EncoderBenchmark {
    /// The update from the last buffer to this one, for a link of `rate` bytes a second.
    pub fn update(&mut self, buffer: &Buffer, rate: f64) -> Vec<u8> {
        self.0.want(Grid::from_buffer(buffer), &Capabilities::default());
        self.0.update(rate, true)
    }
}
