//! Real pixels, by the kitty, sixel and iTerm2 protocols.
//!
//! An [`Image`] lies on whole cells. `image_tiles` keeps the rectangles in which the terminal has it, `quality` picks
//! the quality that the link can carry, and `image_encoder` writes it in the protocol that `detection` found.

mod detection;
mod image_encoder;
mod image_tiles;
mod iterm;
mod kitty;
mod palette;
mod png;
mod quality;
pub(super) mod shared_memory;
mod sixel;
mod still;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::UVec2;
use ratatui::layout::{Position, Rect};

pub(super) use self::image_tiles::ImageTiles;
pub(super) use self::kitty::{SHARED_QUERY_ID, STREAM_QUERY_ID, shared_query, stream_query};
pub(super) use self::still::inline_image;
pub(crate) use self::still::standalone_image;
use crate::frame::{Frame, FrameRegion};
use crate::scene::Named;

/// A cell's size in pixels, when the real size is unknown.
pub(crate) const DEFAULT_CELL_SIZE: UVec2 = UVec2::new(8, 16);

/// The most colours of a sixel image, or of a PNG with a palette.
const MAX_COLORS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Kitty,
    Sixel,
    Iterm,
}

impl Named for Protocol {
    const NAMES: &'static [(&'static str, Self)] =
        &[("kitty", Self::Kitty), ("sixel", Self::Sixel), ("iterm", Self::Iterm)];
}

/// What `--graphics` asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum GraphicsChoice {
    #[default]
    Auto,
    Cells,
    Forced(Protocol),
}

/// Which pictures are drawn as images, where the terminal has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageUse {
    Never,
    /// Models and drawings that are opened by themselves.
    ForStandaloneFiles,
    Always,
}

impl ImageUse {
    pub(crate) fn covers(self, is_bare: bool) -> bool {
        self == Self::Always || self == Self::ForStandaloneFiles && is_bare
    }
}

/// How a terminal takes images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Graphics {
    pub protocol: Protocol,
    /// A cell's size in pixels.
    pub cell: UVec2,
    /// Within tmux, a number that changes with the terminals that are attached: a new one has none of the images.
    pub tmux: Option<u32>,
    /// Whether the terminal can read this machine's shared memory.
    pub shares_memory: bool,
    /// The most colours that one sixel image may have.
    pub registers: usize,
    /// The largest size of one sixel image, in pixels.
    pub largest: UVec2,
}

impl Graphics {
    /// A terminal that has `protocol`, with no limits and no multiplexer.
    pub(crate) fn new(protocol: Protocol, cell: UVec2) -> Self {
        Self { protocol, cell, tmux: None, shares_memory: false, registers: MAX_COLORS, largest: UVec2::MAX }
    }

    /// Whether each cell of an image must be written as a character that stands for it.
    fn needs_placeholders(self) -> bool {
        self.tmux.is_some()
    }

    /// Divides `area` into as many pieces as the protocol's limits call for.
    fn pieces(self, area: Rect) -> impl Iterator<Item = Rect> {
        let most = (self.largest / self.cell).clamp(UVec2::ONE, UVec2::splat(u16::MAX.into())).as_u16vec2();
        let (cols, rows) = (most.x, if self.needs_placeholders() { kitty::PLACEHOLDER_ROWS } else { most.y });
        (area.top()..area.bottom()).step_by(rows.into()).flat_map(move |y| {
            (area.left()..area.right())
                .step_by(cols.into())
                .map(move |x| Rect::new(x, y, cols, rows).intersection(area))
        })
    }
}

/// Pixels that fill cells of the screen. They show wherever those hold [`Cell::IMAGE`](crate::cells::Cell::IMAGE).
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub area: Rect,
    /// The pixels, of which each cell has the same number.
    pub pixels: Arc<Frame>,
}

impl Image {
    /// The pixels of the cells `part`, which lie within the image's area.
    fn excerpt(&self, part: Rect) -> FrameRegion<'_> {
        let cell = self.pixels.size() / cells_of(self.area);
        let corner = UVec2::new((part.x - self.area.x).into(), (part.y - self.area.y).into());
        self.pixels.excerpt(corner * cell, cells_of(part) * cell)
    }
}

fn cells_of(area: Rect) -> UVec2 {
    UVec2::new(area.width.into(), area.height.into())
}

/// Sequences that are each to be written with the cursor on a cell. They may leave it anywhere.
pub(super) type PositionedSequences = Vec<(Position, Vec<u8>)>;
