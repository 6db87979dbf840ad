//! The entry point for the encoder's benchmark. It is not part of the public API, and may change.

use std::fmt;
use std::time::Instant;

use ratatui::buffer::Buffer;

use super::screen::ScreenUpdater;
use super::{Capabilities, Encoder};
use crate::cells::Grid;

/// All that the viewer does between a drawn buffer and its bytes, on a truecolor terminal.
pub struct EncoderBenchmark(ScreenUpdater, Capabilities);

impl Default for EncoderBenchmark {
    fn default() -> Self {
        Self(ScreenUpdater::new(Encoder::full_screen(&Capabilities::default())), Capabilities::default())
    }
}

impl fmt::Debug for EncoderBenchmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EncoderBenchmark").finish_non_exhaustive()
    }
}

impl EncoderBenchmark {
    /// The update from the last buffer to this one, for a link of `rate` bytes a second.
    pub fn update(&mut self, buffer: &Buffer, rate: f64) -> Vec<u8> {
        self.0.want(Grid::from_buffer(buffer), Vec::new(), &self.1);
        self.0.update(rate, &Capabilities { synchronized: true, ..self.1 }, Instant::now())
    }
}
