//! ANSI text, and the snapshots of cells, as screens.

use std::path::Path;
use std::sync::Arc;

use super::default_look::Standalone;
use super::{FileReader, LoadedScene, text};
use crate::base::error::Result;
use crate::scene::Image;
use crate::snapshot::BufferSnapshot;

/// Runs the text on a terminal of `size`, or on one that is as large as it needs.
pub(super) fn read(bytes: &[u8], path: &Path, size: Option<(u32, u32)>, files: &mut FileReader) -> Result<Standalone> {
    // One damaged character must not change how all the others are read, as it would in `text::decode`.
    let bytes = text::ascii_compatible(bytes);
    if let Err(error) = str::from_utf8(&bytes) {
        files.warn(
            path,
            format!("the text is not UTF-8 at byte {}; such bytes are shown as \u{fffd}", error.valid_up_to()),
        );
    }
    standalone(BufferSnapshot::of_ansi(&String::from_utf8_lossy(&bytes), size)?)
}

fn standalone(cells: BufferSnapshot) -> Result<Standalone> {
    let frame = cells.to_frame();
    let pixels = frame.pixels().iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
    Ok(Standalone::Screen(Arc::new(cells), Image::new(frame.width(), frame.height(), pixels)?))
}

impl LoadedScene {
    /// The scene that shows the cells of a snapshot.
    pub(crate) fn of_cells(cells: BufferSnapshot) -> Result<Self> {
        standalone(cells).map(Self::of_standalone)
    }

    /// The cells, if the file is a screen. Its scene is an image of them.
    pub(crate) fn cells(&self) -> Option<&Arc<BufferSnapshot>> {
        if let Some(Standalone::Screen(cells, _)) = &self.standalone { Some(cells) } else { None }
    }
}
