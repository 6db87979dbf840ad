//! The size and shape of a frame's pixels, from the flags, the scene and the terminal.

use glam::UVec2;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::cells::{ColorMode, DEFAULT_CELL_ASPECT, Glyphs, Grid};
use crate::frame::Frame;
use crate::load::SnapshotTable;
use crate::render::View;
use crate::scene::{Canvas, Scene};
use crate::terminal::{Capabilities, Preferences};

pub(super) const DEFAULT_CELLS: (u32, u32) = (80, 24);

/// The size of a frame, the shape of its pixels, and the glyphs and colours that show it.
#[derive(Clone, Copy)]
pub(super) struct OutputLayout {
    pub glyphs: Glyphs,
    pub color: ColorMode,
    pixel_aspect: f64,
    /// The columns and rows to fill where nothing else gives a size.
    available: (u32, u32),
    size: Option<RequestedSize>,
    /// A cell's size in pixels, where the frame is for a terminal's image.
    cell: Option<(u32, u32)>,
    /// Whether the frame is shown in cells, and not as an image.
    is_for_cells: bool,
    /// Whether the frame is for a terminal, and not for a snapshot.
    is_for_terminal: bool,
}

#[derive(Clone, Copy)]
enum RequestedSize {
    Cells(u32, u32),
    Pixels(u32, u32),
}

impl OutputLayout {
    /// A layout that depends on neither the terminal nor the environment.
    pub fn new(glyphs: Option<Glyphs>, color: Option<ColorMode>) -> Self {
        let glyphs = glyphs.unwrap_or_default();
        Self {
            glyphs,
            color: color.unwrap_or(ColorMode::Truecolor),
            pixel_aspect: glyphs.pixel_aspect(DEFAULT_CELL_ASPECT),
            available: DEFAULT_CELLS,
            size: None,
            cell: None,
            is_for_cells: true,
            is_for_terminal: false,
        }
    }

    /// The layout that a scene's `[snapshot]` table asks for. Flags override the table.
    pub fn of_snapshot(table: &SnapshotTable, flags: &Preferences) -> Self {
        let cells = table.size.map(|(columns, rows)| (columns.into(), rows.into()));
        Self::new(flags.glyphs.or(table.glyphs), flags.color.or(table.color)).sized(cells, table.pixels)
    }

    /// The layout for cells on an output that has these capabilities.
    pub fn of_output(capabilities: &Capabilities) -> Self {
        let Capabilities { glyphs, color, cell_aspect, size, .. } = *capabilities;
        // One row is left for the prompt, which would scroll the picture's top away.
        let available =
            size.map_or(DEFAULT_CELLS, |(columns, rows)| (u32::from(columns).max(1), u32::from(rows).max(2) - 1));
        Self {
            pixel_aspect: glyphs.pixel_aspect(cell_aspect),
            available,
            is_for_terminal: true,
            ..Self::new(Some(glyphs), Some(color))
        }
    }

    pub fn sized(self, cells: Option<(u32, u32)>, pixels: Option<(u32, u32)>) -> Self {
        let cells = cells.map(|(columns, rows)| RequestedSize::Cells(columns, rows));
        let pixels = pixels.map(|(width, height)| RequestedSize::Pixels(width, height));
        Self { size: pixels.or(cells).or(self.size), ..self }
    }

    /// Reduces a fixed canvas that is wider than the available cells, since its lines would wrap.
    pub fn shrunk_to_fit(self, scene: Option<&Scene>) -> Self {
        let (across, up) = self.glyphs.cell_pixels();
        match scene.map(|scene| scene.canvas) {
            Some(Canvas::Pixels(width, height)) if self.size.is_none() && width > self.available.0 * across => {
                let factor = width.div_ceil(self.available.0 * across);
                self.sized(Some((self.available.0, height.div_ceil(factor * up))), None)
            }
            _ => self,
        }
    }

    /// Whether a flag or a table has given the size.
    pub fn has_size(&self) -> bool {
        self.size.is_some()
    }

    pub fn is_terminal_image(&self) -> bool {
        self.cell.is_some()
    }

    pub fn without_color(self) -> Self {
        Self { color: ColorMode::None, ..self }
    }

    /// Makes this the layout of an image, whose pixels are square and hold all the text.
    pub fn for_image(self) -> Self {
        Self { pixel_aspect: 1.0, is_for_cells: false, ..self }
    }

    /// Makes this the layout of a terminal's image, on cells of this size in pixels.
    pub fn in_real_pixels(self, cell: UVec2) -> Self {
        Self { cell: Some(cell.into()), ..self.for_image() }
    }

    /// The whole factor by which a fixed grid of pixels is enlarged as an image, so that it is large enough to see.
    pub fn enlargement(&self, grid: UVec2) -> u32 {
        let Some(cell) = self.cell.map(UVec2::from) else { return 1 };
        let available = match self.size {
            Some(RequestedSize::Pixels(width, height)) => UVec2::new(width, height),
            Some(RequestedSize::Cells(columns, rows)) => UVec2::new(columns, rows) * cell,
            // The image is as large as the grid would be in half blocks.
            None => (UVec2::from(self.available) * cell).min(grid * cell.x),
        };
        (available / grid).min_element().max(1)
    }

    pub fn view(&self, scene: &Scene) -> View {
        let (across, up) = self.cell.unwrap_or(self.glyphs.cell_pixels());
        let (width, height) = match (self.size, scene.canvas) {
            (Some(RequestedSize::Cells(columns, rows)), _) => (columns * across, rows * up),
            (Some(RequestedSize::Pixels(width, height)), _) => (width, height),
            (None, Canvas::Pixels(width, height)) => {
                let factor = self.enlargement(UVec2::new(width, height));
                (width * factor, height * factor)
            }
            (None, _) => (self.available.0 * across, self.available.1 * up),
        };
        let view = View::new(width, height).pixel_aspect(self.pixel_aspect);
        let view = view.on_terminal(self.color != ColorMode::None, self.cell.map(|cell| cell.1));
        let view = View { is_for_terminal: self.is_for_terminal, ..view };
        if self.is_for_cells { view.for_cells(self.glyphs) } else { view }
    }

    /// Refuses a frame of this size in pixels if it has too many cells to be written as text.
    pub fn check_cells(&self, (width, height): (u32, u32)) -> Result<()> {
        let (across, up) = self.glyphs.cell_pixels();
        let (columns, rows) = (width.div_ceil(across), height.div_ceil(up));
        // The renderer has its own message for a side that is too long.
        if u64::from(columns) * u64::from(rows) <= limits::FRAME_CELLS || width.max(height) > limits::FRAME_SIDE {
            return Ok(());
        }
        let message = format!("a frame of {columns}x{rows} cells is over the limit of {} cells", limits::FRAME_CELLS);
        Err(Error::too_large(message).with_hint("give a smaller --size, or write a PNG with -o"))
    }

    pub fn grid(&self, frame: &Frame) -> Grid {
        Grid::from_frame(frame, self.glyphs, self.color)
    }
}
