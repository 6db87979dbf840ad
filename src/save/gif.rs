//! Animated GIF. Each frame holds only what changed, in a palette of its own.

use std::io::{self, Write};

use gif::{DisposalMethod, Encoder, EncodingError, Repeat};

use super::quantize::{ColorCluster, ColorCount};
use crate::base::color::Rgb;
use crate::cells::palette::distance;
use crate::frame::Frame;

/// The index that leaves a pixel as it was. The colours take those below it.
const UNCHANGED: u8 = 255;

/// A pixel that is off by more than this squared distance is tried again in the next frame, or else
/// whatever moves would leave a trail.
const VISIBLE_ERROR: u32 = 8;

/// The highest frame rate. Browsers slow any shorter delay down to a tenth of a second.
pub(crate) const MAX_FPS: f64 = 50.0;

pub(crate) struct Gif<W: Write> {
    encoder: Encoder<W>,
    /// The last frame, and what the GIF makes of it.
    previous: Vec<Rgb>,
    shown: Vec<Rgb>,
    fps: f64,
    written: u32,
}

impl<W: Write> Gif<W> {
    pub fn new(out: W, (width, height): (u32, u32), fps: f64) -> io::Result<Self> {
        let mut encoder = Encoder::new(out, width as u16, height as u16, &[]).map_err(to_io)?;
        encoder.set_repeat(Repeat::Infinite).map_err(to_io)?;
        let shown = vec![[0; 3]; width as usize * height as usize];
        Ok(Self { encoder, previous: shown.clone(), shown, fps: fps.min(MAX_FPS), written: 0 })
    }

    pub fn add(&mut self, frame: &Frame) -> io::Result<()> {
        // Delays are whole hundredths. Rounding the times, not the delays, keeps the mean rate true.
        let hundredths = |frames: u32| (f64::from(frames) * 100.0 / self.fps).round();
        self.add_lasting(frame, (hundredths(self.written + 1) - hundredths(self.written)) / 100.0)
    }

    pub fn add_lasting(&mut self, frame: &Frame, seconds: f64) -> io::Result<()> {
        let is_first = self.written == 0;
        let stale = |&(index, pixel): &(usize, &Rgb)| {
            is_first || self.previous[index] != *pixel || distance(self.shown[index], *pixel) > VISIBLE_ERROR
        };
        let stale = frame.pixels().iter().enumerate().filter(stale);
        let mut pixels: Vec<(Rgb, u32)> = stale.map(|(index, rgb)| (*rgb, index as u32)).collect();
        pixels.sort_unstable_by_key(|&([r, g, b], _)| u32::from_be_bytes([0, r, g, b]));
        let mut indices = vec![UNCHANGED; frame.pixels().len()];
        let mut palette = vec![[0; 3]; 256];
        let mut colors: Vec<SameColorPixels> = pixels.chunk_by(|a, b| a.0 == b.0).collect();
        for (entry, group) in ColorCluster::divide(&mut colors, UNCHANGED.into()).iter().enumerate() {
            palette[entry] = group.mean;
            for &(pixel, index) in group.colors.iter().copied().flatten() {
                let shown = &mut self.shown[index as usize];
                if is_first || distance(group.mean, pixel) < distance(*shown, pixel) {
                    (*shown, indices[index as usize]) = (group.mean, entry as u8);
                }
            }
        }
        let image = gif::Frame {
            delay: (seconds * 100.0).round() as u16,
            dispose: DisposalMethod::Keep,
            transparent: (!is_first).then_some(UNCHANGED),
            width: frame.width() as u16,
            height: frame.height() as u16,
            palette: Some(palette.into_flattened()),
            buffer: indices.into(),
            ..gif::Frame::default()
        };
        self.previous.copy_from_slice(frame.pixels());
        self.written += 1;
        self.encoder.write_frame(&image).map_err(to_io)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map(drop).map_err(to_io)
    }
}

fn to_io(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(error) => error,
        error => io::Error::other(error),
    }
}

/// The pixels of one colour, each with its index in the frame.
type SameColorPixels<'a> = &'a [(Rgb, u32)];

impl ColorCount for SameColorPixels<'_> {
    fn color(&self) -> Rgb {
        self[0].0
    }

    fn count(&self) -> u64 {
        self.len() as u64
    }
}
