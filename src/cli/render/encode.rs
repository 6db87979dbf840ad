//! Encoding a sequence of frames in each output format.

use std::io::Write;

use crate::cells::Grid;
use crate::cli::args::OutputFormat;
use crate::cli::layout::OutputLayout;
use crate::cli::progress::{Clock, Progress};
use crate::cli::sequence::FrameSequence;
use crate::cli::{CommandResult, output};
use crate::frame::Frame;
use crate::save::gif::{Gif, MAX_FPS};
use crate::save::png;
use crate::terminal::{Capabilities, Encoder, standalone_image};

/// Draws and encodes a sequence of frames for a file or a pipe, and shows the progress.
pub(super) struct FrameWriter<'a> {
    pub sequence: &'a mut FrameSequence,
    pub layout: OutputLayout,
    pub progress: Progress,
}

impl FrameWriter<'_> {
    pub fn encode(
        &mut self,
        format: OutputFormat,
        fps: f64,
        capabilities: &Capabilities,
        out: &mut dyn Write,
    ) -> CommandResult {
        let mut indices = 0..self.sequence.count();
        match format {
            OutputFormat::Ansi if self.sequence.is_animation() => self.playback(capabilities, out),
            OutputFormat::Ansi => indices.try_for_each(|index| {
                out.write_all(if index == 0 { b"" } else { b"\r\n" })?;
                send(out, &Encoder::still(&self.grid(index)?, capabilities))
            }),
            OutputFormat::Text => indices.try_for_each(|index| send(out, self.grid(index)?.to_text().as_bytes())),
            OutputFormat::Snapshot => Ok(write!(out, "{}", self.sequence.snapshot(&self.layout)?)?),
            OutputFormat::Ppm => indices.try_for_each(|index| {
                let frame = self.frame(index)?;
                write!(out, "P6\n{} {}\n255\n", frame.width(), frame.height())?;
                send(out, frame.pixels().as_flattened())
            }),
            OutputFormat::Png => indices.try_for_each(|index| self.png(index, out)),
            OutputFormat::Gif => self.gif(fps, out),
            OutputFormat::Kitty | OutputFormat::Sixel | OutputFormat::Iterm => indices.try_for_each(|index| {
                let frame = self.frame(index)?;
                format.protocol().iter().try_for_each(|&protocol| out.write_all(&standalone_image(frame, protocol)))?;
                send(out, b"\n")
            }),
        }
    }

    fn frame(&mut self, index: usize) -> CommandResult<&Frame> {
        self.progress.update(index);
        let _clock = (self.sequence.count() == 1).then(|| Clock::start("drawing"));
        Ok(self.sequence.frame(&self.layout, index)?)
    }

    fn grid(&mut self, index: usize) -> CommandResult<Grid> {
        let layout = self.layout;
        Ok(layout.grid(self.frame(index)?))
    }

    /// Writes ANSI frames that each draw over the last, so that a terminal that is sent the file plays it.
    fn playback(&mut self, capabilities: &Capabilities, out: &mut dyn Write) -> CommandResult {
        let (mut encoder, mut bytes) = (Encoder::in_place(capabilities), Vec::new());
        for index in 0..self.sequence.count() {
            encoder.update(&self.grid(index)?, &mut bytes);
            send(out, &bytes)?;
            bytes.clear();
        }
        encoder.finish(&mut bytes);
        send(out, &bytes)
    }

    pub fn png(&mut self, index: usize, out: &mut dyn Write) -> CommandResult {
        send(out, &png::encode(self.frame(index)?)?)
    }

    fn gif(&mut self, fps: f64, out: &mut dyn Write) -> CommandResult {
        if fps > MAX_FPS && self.sequence.count() > 1 {
            output::warning(&format_args!("a GIF plays at most {MAX_FPS} frames a second, so this one will be slow"));
        }
        // A scene that cannot be drawn must fail before a header reaches a pipe.
        let first = self.frame(0)?;
        let mut gif = Gif::new(out, (first.width(), first.height()), fps)?;
        gif.add(first)?;
        for index in 1..self.sequence.count() {
            gif.add(self.frame(index)?)?;
        }
        Ok(gif.finish()?)
    }
}

/// Writes and flushes, so that the reader of a pipe gets each frame as soon as it is drawn.
fn send(out: &mut dyn Write, bytes: &[u8]) -> CommandResult {
    out.write_all(bytes)?;
    Ok(out.flush()?)
}
