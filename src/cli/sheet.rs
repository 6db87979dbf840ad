//! A contact sheet as one frame: a thumbnail of each file, above its name.

use glam::{IVec2, UVec2};

use super::layout::OutputLayout;
use super::progress::Progress;
use crate::base::color::{Color, Rgb};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::plural::count;
use crate::frame::{Frame, Label};
use crate::render::View;
use crate::scene::text::{Align, Font};
use crate::scene::{Object, Scene, Text};
use crate::viewer::{Input, PAPER, SheetGrid, ThumbnailRenderer, blank_sheet, labels};

const INK: Rgb = [222, 226, 234];
const ERROR_INK: Rgb = [255, 120, 110];
/// The width of an image where no flag gives a size, and the least and the greatest width of a thumbnail in it.
const IMAGE_WIDTH: u32 = 1600;
const TILE_WIDTHS: [u32; 2] = [120, 400];
/// In an image, the gap between thumbnails and the height of a label, in pixels.
const IMAGE_SPACING: UVec2 = UVec2::new(4, 22);
const LABEL_EM: f64 = 13.0;

pub(super) struct ContactSheet {
    inputs: Vec<Input>,
    thumbnails: ThumbnailRenderer,
    frame: Frame,
    /// Why some files have no thumbnail.
    pub errors: Vec<Error>,
}

impl ContactSheet {
    pub fn new(inputs: Vec<Input>, thumbnails: ThumbnailRenderer) -> Result<Self> {
        if inputs.len() > limits::SHEET_FILES {
            let message = format!("a sheet of {} files is over the limit of {}", inputs.len(), limits::SHEET_FILES);
            return Err(
                Error::too_large(message).with_hint("name fewer, or page through them with `rastr FOLDER --sheet`")
            );
        }
        Ok(Self { inputs, thumbnails, frame: Frame::default(), errors: Vec::new() })
    }

    /// The grid, if the size that was asked for has room for one, and the pixels of its unit.
    fn grid(&self, layout: &OutputLayout) -> (Option<SheetGrid>, UVec2) {
        let (files, view) = (self.inputs.len(), layout.view(&Scene::new()));
        let (unit, spacing) = view.cell.map_or((UVec2::ONE, IMAGE_SPACING), |cell| (cell, UVec2::ONE));
        let (room, aspect) =
            (UVec2::new(view.width, view.height) / unit, view.pixel_aspect * f64::from(unit.x) / f64::from(unit.y));
        let grid = if layout.has_size() {
            SheetGrid::within(files, room, spacing, aspect)
        } else if view.cell.is_some() {
            Some(SheetGrid::page_of_cells(files, room, aspect).holding(files))
        } else {
            let [least, most] = TILE_WIDTHS;
            let square = (files as u32 - 1).isqrt() + 1;
            let (columns, width) = if layout.is_terminal_image() {
                (square.min(room.x / least).max(1), room.x)
            } else {
                (square, IMAGE_WIDTH.max(square * least))
            };
            let side = ((width + spacing.x) / columns).saturating_sub(spacing.x).clamp(4, most);
            Some(SheetGrid { columns, rows: 1, tile: UVec2::new(side, side * 3 / 4), spacing }.holding(files))
        };
        (grid, unit)
    }

    pub fn size(&self, layout: &OutputLayout) -> UVec2 {
        let view = layout.view(&Scene::new());
        match self.grid(layout) {
            (Some(grid), unit) if !layout.has_size() => grid.size() * unit,
            _ => UVec2::new(view.width, view.height),
        }
    }

    pub fn frame(&mut self, layout: &OutputLayout) -> Result<&Frame> {
        let (size, view) = (self.size(layout), layout.view(&Scene::new()));
        let (Some(grid), unit) = self.grid(layout) else {
            let message = format!("this size has no room for {}", count(self.inputs.len(), "thumbnail"));
            return Err(Error::invalid(message).with_hint("give a larger size, or none"));
        };
        let (is_in_cells, tile) = (view.cell.is_some(), grid.tile * unit);
        let letters = if is_in_cells { grid.tile.x } else { (f64::from(tile.x) / (0.58 * LABEL_EM)) as u32 };
        let names = labels(&self.inputs.iter().map(Input::path).collect::<Vec<_>>(), letters as usize);
        // The middle of each label's row, as a frame counts it: from the bottom.
        let label_at = |place: usize| {
            let at =
                (grid.corner(place) * unit + UVec2::new(tile.x / 2, tile.y + grid.spacing.y * unit.y / 2)).as_ivec2();
            at.with_y(size.y as i32 - 1 - at.y)
        };
        let (mut sheet, mut texts) = (blank_sheet(size), Vec::new());
        let mut progress = Progress::new(self.inputs.len(), true);
        self.errors.clear();
        for (place, (input, name)) in self.inputs.iter().zip(names).enumerate() {
            progress.update(place);
            match self.thumbnails.draw(input, View::new(tile.x, tile.y).pixel_aspect(view.pixel_aspect)) {
                Ok(thumbnail) => sheet.paste(&thumbnail, grid.corner(place) * unit),
                Err(error) => {
                    self.errors.push(error);
                    let middle = label_at(place) + IVec2::Y * (tile.y + grid.spacing.y * unit.y).div_ceil(2) as i32;
                    texts.push(Label::new(middle, Align::Center, ERROR_INK, "error"));
                }
            }
            texts.push(Label::new(label_at(place), Align::Center, INK, &name));
        }
        if is_in_cells {
            sheet.labels = texts;
        } else {
            texts.iter().try_for_each(|label| self.letter(label, tile.x, &mut sheet))?;
        }
        self.frame = sheet;
        Ok(&self.frame)
    }

    /// Draws a label into the pixels of the sheet, in a box of this width.
    fn letter(&mut self, label: &Label, width: u32, sheet: &mut Frame) -> Result<()> {
        let (height, text) = (IMAGE_SPACING.y, Text::new(&label.text).font(Font::sans()).size(LABEL_EM));
        let text =
            Object::text([f64::from(width) / 2.0, 7.0], text.align(Align::Center)).color(Color::from(label.color));
        let scene = Scene::new().background(Color::from(PAPER)).antialias_by_area().object(text);
        let strip = self.thumbnails.renderer.render(&scene, &View::new(width, height))?;
        let middle = label.at.with_y(sheet.height() as i32 - 1 - label.at.y).max(IVec2::ZERO).as_uvec2();
        sheet.paste(&strip, middle.saturating_sub(strip.size() / 2));
        Ok(())
    }
}
