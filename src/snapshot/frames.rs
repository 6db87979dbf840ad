//! The snapshot of a scene: its settings, and its pixels at each time.

use std::fmt;

use super::picture::CharacterBlocks;
use super::reader::LineReader;
use super::{ModelRecord, labels};
use crate::base::color::Rgb;
use crate::base::error::{Error, Result};
use crate::base::{limits, plural};
use crate::cells::{ColorMode, Glyphs};
use crate::frame::Frame;
use crate::scene::Named;

/// The most columns and lines of a picture. It is part of the format, since insta compares the text.
const PICTURE_SIZE: u32 = 120;

#[derive(Clone, PartialEq)]
pub(crate) struct FrameSnapshot {
    pub glyphs: Glyphs,
    pub color: ColorMode,
    pub model: ModelRecord,
    /// The frames, each with its time. There is at least one, and all have one size.
    pub timed: Vec<(f64, Frame)>,
}

impl FrameSnapshot {
    pub fn size(&self) -> (u32, u32) {
        self.timed.first().map_or((0, 0), |(_, frame)| (frame.width(), frame.height()))
    }

    pub fn has_labels(&self) -> bool {
        self.timed.iter().any(|(_, frame)| !frame.labels.is_empty())
    }

    /// Refuses a snapshot with too many pixels, since a few bytes of text can stand for a great many.
    pub fn check_limits((width, height): (u32, u32), count: usize) -> Result<()> {
        let (side, most) = (limits::FRAME_SIDE, limits::SNAPSHOT_PIXELS);
        let pixels = (u64::from(width) * u64::from(height)).saturating_mul(count as u64);
        if width.max(height) > side || pixels > most {
            return Err(Error::too_large(format!(
                "a snapshot holds at most {side} pixels a side and {most} in all: {} of {width}x{height} will not fit",
                plural::count(count, "frame")
            )));
        }
        Ok(())
    }

    pub(super) fn read(reader: &mut LineReader) -> Result<Self> {
        let size = reader.size("pixels")?;
        Self::check_limits(size, 1)?;
        let glyphs = reader.value("glyphs", "a set of glyphs", Named::from_name)?;
        let color = reader.value("color", "a colour mode", Named::from_name)?;
        let (model, mut frames) = (ModelRecord::read(reader)?, Vec::new());
        while frames.is_empty() || reader.peek().is_some() {
            let finite = |text: &str| text.parse().ok().filter(|time: &f64| time.is_finite());
            let time = reader.value("time", "a number of seconds", finite)?;
            Self::check_limits(size, frames.len() + 1)?;
            frames.push((time, read_frame(reader, size)?));
        }
        Ok(Self { glyphs, color, model, timed: frames })
    }
}

fn read_frame(reader: &mut LineReader, (width, height): (u32, u32)) -> Result<Frame> {
    let mut pixels = Vec::new();
    for y in (0..height).rev() {
        reader.row(y, width, &mut pixels, read_pixel)?;
    }
    pixels.shrink_to_fit();
    let mut frame = Frame::of_pixels(width, height, pixels);
    while reader.next_is("label") {
        frame.labels.push(reader.value("label", "a label such as 4,7 left ff6347 \"text\"", labels::parse)?);
    }
    Ok(frame)
}

pub(super) fn read_pixel<'a>(text: &'a str, pixels: &mut Vec<Rgb>) -> std::result::Result<&'a str, &'static str> {
    let digits = text.get(..6).filter(|digits| digits.bytes().all(|c| c.is_ascii_hexdigit()));
    let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let [_, r, g, b] = value.ok_or("expected a colour such as ff6347")?.to_be_bytes();
    pixels.push([r, g, b]);
    Ok(&text[6..])
}

pub(super) fn write_picture(f: &mut fmt::Formatter, frame: &Frame, glyphs: Glyphs) -> fmt::Result {
    let blocks = CharacterBlocks::fit((frame.width(), frame.height()), glyphs, PICTURE_SIZE);
    blocks.picture(frame).iter().try_for_each(|line| writeln!(f, "|{line}|"))
}

impl fmt::Display for FrameSnapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = self.size();
        writeln!(f, "pixels {width}x{height}")?;
        writeln!(f, "glyphs {}\ncolor {}", self.glyphs.name(), self.color.name())?;
        self.model.fmt(f)?;
        for (time, frame) in &self.timed {
            writeln!(f, "\ntime {time}")?;
            write_picture(f, frame, self.glyphs)?;
            for (index, y) in (0..height).rev().enumerate() {
                write!(f, "{y}:")?;
                let row = &frame.pixels()[index * width as usize..][..width as usize];
                for run in row.chunk_by(PartialEq::eq) {
                    let [r, g, b] = run[0];
                    write!(f, " {:06x}", u32::from_be_bytes([0, r, g, b]))?;
                    if run.len() > 1 {
                        write!(f, "*{}", run.len())?;
                    }
                }
                writeln!(f)?;
            }
            frame.labels.iter().try_for_each(|label| writeln!(f, "label {label}"))?;
        }
        Ok(())
    }
}
