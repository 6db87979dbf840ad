//! The contact sheet: a page of labelled thumbnails, one of which is selected.

pub(super) mod grid;
pub(super) mod thumbnails;

use std::ops::Range;
use std::sync::Arc;

use crossterm::event::{MouseEvent, MouseEventKind};
use glam::UVec2;
use ratatui::layout::Rect;

use self::grid::SheetGrid;
use self::thumbnails::{Thumbnail, ThumbnailRequest};
use super::files::document::Input;
use super::keys::Action;
use super::mode::hints::{ALL_ARROWS, Hint};
use super::screen::Screen;
use super::screen::layout::{Layout, LayoutOptions};
use super::tab::wheel_steps;
use crate::base::limits::FRAME_SIDE;
use crate::render::View;

#[derive(Default)]
pub(crate) struct Sheet {
    /// The index of the selected file.
    pub selected: usize,
    /// The thumbnails that have been drawn, of this page or the last.
    pub thumbnails: Vec<Thumbnail>,
}

/// The page that holds the selected file.
pub(crate) struct SheetPage {
    pub layout: Layout,
    pub grid: SheetGrid,
    /// The indices of its files.
    pub files: Range<usize>,
    /// The pixels of one cell, and whether they are those of a terminal image.
    pub cell: UVec2,
    pub is_image: bool,
}

impl Sheet {
    pub const HINTS: [Hint; 3] = [(ALL_ARROWS, "choose"), (Action::Play, "open"), (Action::Move(0, 10), "page")];

    pub fn page(&self, count: usize, screen: Screen) -> SheetPage {
        let layout = Layout::new(screen.area, LayoutOptions { status: true, ..LayoutOptions::default() });
        let room = UVec2::new(layout.picture.width.into(), layout.picture.height.into());
        let grid = SheetGrid::page_of_cells(count, room, screen.cell_aspect);
        let first = self.selected.min(count - 1) / grid.capacity() * grid.capacity();
        let fits = |cell: &UVec2| (room * *cell).max_element() <= FRAME_SIDE && !layout.hints.is_empty();
        let image_cell = screen.image_cell.ok().filter(|cell| screen.image_use.covers(true) && fits(cell));
        let cell = image_cell.unwrap_or(screen.standalone_glyphs.cell_pixels().into());
        SheetPage {
            layout,
            grid,
            files: first..count.min(first + grid.capacity()),
            cell,
            is_image: image_cell.is_some(),
        }
    }

    pub fn request(&self, inputs: &[Arc<Input>], screen: Screen) -> ThumbnailRequest {
        let SheetPage { grid, files, cell, is_image, .. } = self.page(inputs.len(), screen);
        let aspect = if is_image { 1.0 } else { screen.standalone_glyphs.pixel_aspect(screen.cell_aspect) };
        let size = grid.tile * cell;
        ThumbnailRequest { inputs: inputs[files].to_vec(), view: View::new(size.x, size.y).pixel_aspect(aspect) }
    }

    /// Moves the selection by a key.
    pub fn act(&mut self, action: Action, count: usize, screen: Screen) {
        let grid = self.page(count, screen).grid;
        let steps = match action {
            Action::Move(_, up) if up.abs() > 1 => -up.signum() * grid.capacity() as i32,
            Action::Move(right, up) | Action::Turn(right, up) => right - up * grid.columns as i32,
            Action::File(steps) | Action::Object(steps) => steps,
            Action::FirstRow => i32::MIN,
            Action::LastRow => i32::MAX,
            _ => 0,
        };
        // A step up from the top row stays in its column.
        let is_off_the_top =
            matches!(action, Action::Move(0, 1) | Action::Turn(0, 1)) && self.selected < grid.columns as usize;
        if !is_off_the_top {
            self.selected = self.selected.saturating_add_signed(steps as isize).min(count - 1);
        }
    }

    /// Turns the page by the wheel, or selects a thumbnail by a click. Returns whether that is to be opened.
    pub fn on_mouse(&mut self, mouse: MouseEvent, count: usize, screen: Screen) -> bool {
        self.act(Action::Move(0, 10 * wheel_steps(mouse)), count, screen);
        let page = self.page(count, screen);
        let clicked = page.files.clone().find(|&file| page.area_of(file).contains((mouse.column, mouse.row).into()));
        let clicked = clicked.filter(|_| matches!(mouse.kind, MouseEventKind::Up(_)));
        self.selected = clicked.unwrap_or(self.selected);
        clicked.is_some()
    }
}

impl SheetPage {
    /// The cells of a file's thumbnail, with the row of its label.
    pub fn area_of(&self, file: usize) -> Rect {
        let (corner, size) = (self.grid.corner(file - self.files.start).as_u16vec2(), self.grid.tile.as_u16vec2());
        Rect::new(corner.x, corner.y, size.x, size.y + 1).intersection(self.layout.picture)
    }
}
