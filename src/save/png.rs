//! A frame as a PNG file.

use std::io;
use std::path::Path;

use png::{ColorType, Compression, Encoder, Filter};

use super::atomic;
use crate::frame::Frame;

impl Frame {
    /// Writes the frame as a PNG file, wholly or not at all. It needs the `files` feature.
    ///
    /// ```no_run
    /// let scene = rastr::Scene::load("scene.toml")?;
    /// scene.render(&rastr::View::new(1920, 1080))?.save_png("scene.png")?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written, or the frame has no pixels.
    pub fn save_png(&self, path: impl AsRef<Path>) -> crate::Result<()> {
        let path = path.as_ref();
        atomic::write(path, &encode(self).map_err(|error| atomic::write_error(path, &error))?)
    }
}

pub(crate) fn encode(frame: &Frame) -> io::Result<Vec<u8>> {
    match frame.whole().with_alpha() {
        Some(pixels) => write(frame, &pixels, ColorType::Rgba),
        None => write(frame, frame.pixels().as_flattened(), ColorType::Rgb),
    }
}

fn write(frame: &Frame, pixels: &[u8], layout: ColorType) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, frame.width(), frame.height());
    encoder.set_color(layout);
    encoder.set_compression(Compression::Balanced);
    encoder.set_filter(Filter::Adaptive);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
