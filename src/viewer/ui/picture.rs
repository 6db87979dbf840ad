//! The picture, with coordinates along its edges when it is magnified.

use std::sync::Arc;

use glam::UVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::overlay::Overlay;
use crate::cells::Grid;
use crate::explain::{CURSOR, Mark, Pen, stride_for};
use crate::figure::Annotation;
use crate::frame::Frame;
use crate::terminal::Image;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::recipe::Recipe;
use crate::viewer::picture::render_thread::Report;
use crate::viewer::screen::layout::Layout;
use crate::viewer::screen::magnifier::PixelMap;
use crate::viewer::screen::theme::{self, ACCENT, FAINT};
use crate::viewer::state::{self, State};

pub(super) fn draw(state: &State, layout: &Layout, buffer: &mut Buffer) -> Vec<Image> {
    let mut images = Vec::new();
    let Some(report @ Report { request, .. }) = &state.report else { return images };
    if let Some((recipe, picture)) = request.pinned.as_ref().zip(report.pinned.as_ref()) {
        images.extend(paint(state, recipe, layout.pinned, &picture.frame, None, buffer));
        let named = |own: Overrides, other| {
            recipe.document.scene().map_or(own, |scene| own.beside(other, scene, state.scan.object))
        };
        draw_caption("pinned", named(recipe.overrides, request.recipe.overrides), layout.pinned, buffer);
        draw_caption("current", named(request.recipe.overrides, recipe.overrides), layout.picture, buffer);
    }

    // Two pictures are compared by their pixels alone.
    let is_plain = state.overlay == state::Overlay::Off || request.pinned.is_some() && !state.scan.stepping;
    // The marks are where the camera sees things, not the light.
    let is_of_camera = request.recipe.overrides.buffer != Some(crate::render::Buffer::Shadow);
    let page = report.page.as_ref().filter(|_| is_of_camera && (!is_plain || request.pixel.is_some()));
    let mut marks = own_marks(state, &request.recipe);
    marks.extend(page.iter().flat_map(|page| page.sketch.marks.iter().cloned()));
    // In a moving image, which a slow link gets with fewer pixels, the scanline's name would be a smear.
    if request.recipe.image_cell.is_some() && state.next_frame().is_some() && !request.manner.magnified {
        for mark in &mut marks {
            if let Mark::Scanline { name, .. } = mark {
                name.clear();
            }
        }
    }
    let marks = (page.is_some() || !marks.is_empty()).then_some(&marks[..]);
    images.extend(paint(state, &request.recipe, layout.picture, &report.picture.frame, marks, buffer));
    images
}

/// Draws one picture in `room`. With `marks`, even none, large pixels get their grid. For an image it keeps the cells free.
fn paint(
    state: &State,
    recipe: &Recipe,
    room: Rect,
    frame: &Arc<Frame>,
    marks: Option<&[Mark]>,
    buffer: &mut Buffer,
) -> Option<Image> {
    let pixel_map = state.pixel_map(room, recipe);
    let dots = pixel_map.project(frame);
    if let Some(cell) = recipe.image_cell {
        let area = pixel_map.area_with_gutters();
        Grid::of_image(area.width.into(), area.height.into()).paint(area, buffer);
        let gutters = UVec2::new(pixel_map.gutter.into(), pixel_map.gutter.min(1).into()) * cell;
        let annotation =
            Annotation { window: pixel_map.touched(), side: pixel_map.scale.y, line: cell.y, gutters, marks };
        return Some(Image { area, pixels: annotation.over(&dots).map_or(dots, Arc::new) });
    }
    let to_cells = if pixel_map.is_magnified() { Grid::from_magnified } else { Grid::from_frame };
    to_cells(&dots, state.glyphs(recipe.overrides), state.screen.color).paint(pixel_map.area, buffer);
    let cursor = marks.unwrap_or_default().iter().find_map(|mark| match *mark {
        Mark::Square { center, .. } => Some(center.round().as_ivec2().to_array().map(Some)),
        Mark::Scanline { y, .. } => Some([None, Some(y.round() as i32)]),
        _ => None,
    });
    draw_rulers(&pixel_map, cursor.unwrap_or_default(), buffer);
    if let Some(marks) = marks {
        Overlay::new(state.screen, pixel_map, &dots, buffer).draw(marks);
    }
    None
}

/// The vertex that is held, and the pixel that a question is about.
fn own_marks(state: &State, recipe: &Recipe) -> Vec<Mark> {
    let handle = state.handle_place(recipe).map(|at| Mark::Tag { at, name: "+".into(), color: CURSOR });
    let asked = state.open_quiz().filter(|quiz| quiz.question.pixel.is_some()).map(|quiz| quiz.pixel.as_dvec2());
    let square = asked.map(|center| Mark::Square { center, side: 1.0, name: "", pen: Pen::Bold(CURSOR) });
    let tag = asked.map(|at| Mark::Tag { at, name: "?".into(), color: CURSOR });
    [handle, square, tag].into_iter().flatten().collect()
}

fn draw_caption(role: &str, overrides: Overrides, picture: Rect, buffer: &mut Buffer) {
    let Some(y) = picture.y.checked_sub(1) else { return };
    let choices = overrides.choices().join(", ");
    let choices = if choices.is_empty() { "as in the file".to_owned() } else { choices };
    let caption = [Span::styled(format!("{role}: "), FAINT), Span::styled(choices, ACCENT)];
    Line::from_iter(caption).centered().render(Rect { y, height: 1, ..picture }, buffer);
}

/// Numbers the columns and rows, as densely as there is room for. Those of `cursor` stand out.
fn draw_rulers(pixel_map: &PixelMap, cursor: [Option<i32>; 2], buffer: &mut Buffer) {
    if pixel_map.gutter == 0 {
        return;
    }
    let (area, cells_each) = (pixel_map.area, pixel_map.cells_each());
    let digits = usize::from(pixel_map.gutter) - 1;
    let style = |marked: bool| if marked { theme::chip(CURSOR) } else { FAINT };

    let stride = stride_for(1.0 / cells_each.y * if cells_each.y < 2.0 { 2.0 } else { 1.0 });
    for y in (0..pixel_map.size.y as i32).filter(|&y| y % stride == 0 || cursor[1] == Some(y)) {
        if let Some(row) = pixel_map.row_of(y.into()) {
            let label = format!("{y:>digits$}");
            buffer.set_string(area.x - pixel_map.gutter, row, label, style(cursor[1] == Some(y)));
        }
    }

    let widest = (pixel_map.size.x - 1).to_string().len() as i32;
    let stride = stride_for(f64::from(widest + 1) / cells_each.x);
    let crowds = |x: i32| cursor[0].is_some_and(|at| f64::from((x - at).abs()) * cells_each.x <= f64::from(widest));
    let regular = (0..pixel_map.size.x as i32).filter(|&x| x % stride == 0 && !crowds(x));
    for x in regular.chain(cursor[0]) {
        let (Some(column), label) = (pixel_map.column_of(x.into()), x.to_string()) else { continue };
        let start = column - label.len() as u16 / 2;
        if start + label.len() as u16 <= area.right() {
            buffer.set_string(start, area.bottom(), label, style(cursor[0] == Some(x)));
        }
    }
}
