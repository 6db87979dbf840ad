//! The contact sheet, with its labels and its status line.

use std::sync::Arc;

use glam::UVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::{bars, notice};
use crate::cells::Grid;
use crate::terminal::Image;
use crate::viewer::screen::layout::cut_bottom;
use crate::viewer::screen::text::shortened;
use crate::viewer::screen::theme::{self, BAD, FAINT};
use crate::viewer::sheet::Sheet;
use crate::viewer::sheet::grid::{blank_sheet, labels};
use crate::viewer::state::State;

/// Draws the whole screen, and returns the image that holds the thumbnails, if there is one.
pub(super) fn draw(sheet: &Sheet, state: &State, buffer: &mut Buffer) -> Vec<Image> {
    let (inputs, screen) = (&state.files.inputs, state.screen);
    let (page, request) = (sheet.page(inputs.len(), screen), sheet.request(inputs, screen));
    let (room, selected) = (page.layout.picture, sheet.selected.min(inputs.len() - 1));
    let picture_of = |file: usize| request.find(&inputs[file], &sheet.thumbnails).map(|it| it.picture.as_ref());
    let mut image = page.is_image.then(|| blank_sheet(UVec2::new(room.width.into(), room.height.into()) * page.cell));
    if image.is_some() {
        Grid::of_image(room.width.into(), room.height.into()).paint(room, buffer);
    }
    let paths: Vec<_> = request.inputs.iter().map(|input| input.path()).collect();
    for (file, label) in page.files.clone().zip(labels(&paths, page.grid.tile.x.saturating_sub(2) as usize)) {
        let (area, label_row) = cut_bottom(page.area_of(file), 1);
        let middle = Rect { y: area.y + area.height / 2, height: area.height.min(1), ..area };
        match (picture_of(file), &mut image) {
            (Some(Ok(frame)), Some(image)) => image.paste(frame, page.grid.corner(file - page.files.start) * page.cell),
            (Some(Ok(frame)), None) => {
                Grid::from_frame(frame, screen.standalone_glyphs, screen.color).paint(area, buffer);
            }
            (Some(Err(_)), _) => write_over(Line::styled("error", BAD), middle, buffer),
            (None, None) => write_over(Line::styled("loading", FAINT), middle, buffer),
            (None, Some(_)) => {}
        }
        let label =
            if file == selected { Span::styled(format!("[{label}]"), theme::chip(theme::TITLE)) } else { label.into() };
        write_over(label.into(), label_row, buffer);
    }

    let width = usize::from(page.layout.status.width);
    let title =
        Span::styled(format!(" {} ", shortened(&inputs[selected].title(), width / 2)), theme::chip(theme::TITLE));
    let mut status = Line::from_iter([title, format!("  {}/{}  ", selected + 1, inputs.len()).into()]);
    let pages = inputs.len().div_ceil(page.grid.capacity());
    match picture_of(selected) {
        Some(Err(error)) => {
            status.push_span(Span::styled(shortened(error.message(), width.saturating_sub(status.width())), BAD));
        }
        _ if pages > 1 => {
            status.push_span(Span::styled(format!("page {}/{pages}", selected / page.grid.capacity() + 1), FAINT));
        }
        _ => {}
    }
    status.render(page.layout.status, buffer);
    bars::draw_hints(state, page.layout.hints, buffer);
    notice::draw_popup(state, buffer);
    image.map(|pixels| Image { area: room, pixels: Arc::new(pixels) }).into_iter().collect()
}

fn write_over(line: Line, row: Rect, buffer: &mut Buffer) {
    Clear.render(row, buffer);
    line.centered().render(row, buffer);
}
