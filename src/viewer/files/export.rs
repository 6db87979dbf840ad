//! Saves what is seen as a PNG, under a name that no file has.

use std::io::ErrorKind as IoErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::error::{Error, ErrorKind, Result};
use crate::explain::Explanation;
use crate::figure::Figure;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::save::atomic::write_new;
use crate::viewer::picture::frame_spec::FrameSpec;

/// A picture is enlarged until its longer side has about this many pixels.
const TARGET_SIDE: u32 = 1200;

/// A picture to save, alone or with the page that explains it.
pub(crate) enum ExportImage {
    Picture(Arc<Frame>),
    Explained(Arc<Frame>, Arc<Explanation>),
    /// A picture that is still to be rendered.
    Redrawn(Box<FrameSpec>),
}

impl ExportImage {
    fn to_frame(&self, window: Window) -> Result<Frame> {
        match self {
            Self::Explained(frame, page) => Figure::new(frame, window, page, true).to_frame(1.5),
            Self::Redrawn(spec) => {
                let frame = spec.scene().map(|scene| scene.render(&spec.view)).transpose()?.unwrap_or_default();
                Self::Picture(frame.into()).to_frame(window)
            }
            Self::Picture(frame) => {
                let [width, height] = [window.columns(), window.rows()].map(|side| side.len() as u32);
                let factor = (TARGET_SIDE / width.max(height)).max(1);
                let mut large = Frame::new(width * factor, height * factor);
                for (x, y) in (0..large.height()).flat_map(|y| (0..width * factor).map(move |x| (x, y))) {
                    let color = frame.get(window.left + (x / factor) as i32, window.bottom + (y / factor) as i32);
                    large.set(x as i32, y as i32, color.unwrap_or_default());
                }
                Ok(large)
            }
        }
    }
}

/// Writes `STEM-N.png` in the current folder, where `shown` gives the stem and N is the first free number.
pub(crate) fn save(image: &ExportImage, window: Window, shown: &Path) -> Result<PathBuf> {
    let failure =
        |cause: &dyn std::error::Error| Error::new(ErrorKind::Io, format!("cannot save a PNG in this folder: {cause}"));
    let png = crate::save::png::encode(&image.to_frame(window)?).map_err(|error| failure(&error))?;

    let stem = shown.file_stem().unwrap_or_default().to_string_lossy();
    let stem = Some(stem.trim_matches(['<', '>', '-'])).filter(|stem| !stem.is_empty());
    let mut number = 0;
    loop {
        number += 1;
        let path = PathBuf::from(format!("{}-{number}.png", stem.unwrap_or("rastr")));
        match write_new(&path, &png) {
            Err(error) if error.kind() == IoErrorKind::AlreadyExists => {}
            written => return written.map(|()| path).map_err(|error| failure(&error)),
        }
    }
}
