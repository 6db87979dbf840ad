//! Encoding a sequence of frames in each output format.

use std::io::Write;

use super::stream::SceneStream;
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
    pub stream: Option<&'a mut SceneStream>,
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
        match format {
            OutputFormat::Ansi if self.sequence.is_animation() => self.playback(capabilities, out),
            OutputFormat::Ansi => self.each(|writer, index| {
                out.write_all(if index == 0 { b"" } else { b"\r\n" })?;
                send(out, &Encoder::still(&writer.grid(index)?, capabilities))
            }),
            OutputFormat::Text => self.each(|writer, index| send(out, writer.grid(index)?.to_text().as_bytes())),
            OutputFormat::Snapshot => Ok(write!(out, "{}", self.sequence.snapshot(&self.layout)?)?),
            OutputFormat::Ppm => self.each(|writer, index| {
                let frame = writer.frame(index)?;
                write!(out, "P6\n{} {}\n255\n", frame.width(), frame.height())?;
                send(out, frame.pixels().as_flattened())
            }),
            OutputFormat::Png => self.each(|writer, index| writer.png(index, out)),
            OutputFormat::Gif => self.gif(fps, out),
            OutputFormat::Kitty | OutputFormat::Sixel | OutputFormat::Iterm => self.each(|writer, index| {
                let frame = writer.frame(index)?;
                format.protocol().iter().try_for_each(|&protocol| out.write_all(&standalone_image(frame, protocol)))?;
                send(out, b"\n")
            }),
        }
    }

    /// Calls `write` with the index of each frame, once its scene has come.
    pub fn each(&mut self, mut write: impl FnMut(&mut Self, usize) -> CommandResult) -> CommandResult {
        for index in 0..self.sequence.count() {
            if let Some(stream) = self.stream.as_mut().filter(|_| index > 0) {
                let Some(next) = stream.next() else { break };
                self.sequence.replace_scene(next.scene);
            }
            write(self, index)?;
        }
        Ok(())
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
        self.each(|writer, index| {
            encoder.update(&writer.grid(index)?, &mut bytes);
            send(out, &bytes).map(|()| bytes.clear())
        })?;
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
        self.each(|writer, index| Ok(gif.add(writer.frame(index)?)?))?;
        Ok(gif.finish()?)
    }
}

/// Writes and flushes, so that the reader of a pipe gets each frame as soon as it is drawn.
fn send(out: &mut dyn Write, bytes: &[u8]) -> CommandResult {
    out.write_all(bytes)?;
    Ok(out.flush()?)
}
