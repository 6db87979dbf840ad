//! The picture, with coordinates along its edges when it is magnified.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::overlay::Overlay;
use crate::cells::Grid;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::render_thread::Report;
use crate::viewer::screen::layout::Layout;
use crate::viewer::screen::magnifier::PixelMap;
use crate::viewer::screen::theme::{self, ACCENT, FAINT};
use crate::viewer::state::State;

pub(super) fn draw(state: &State, layout: &Layout, buffer: &mut Buffer) {
    let Some(report @ Report { request, .. }) = &state.report else { return };
    if let Some((recipe, picture)) = request.pinned.as_ref().zip(report.pinned.as_ref()) {
        let pixel_map = state.pixel_map(layout.pinned, recipe);
        let dots = pixel_map.project(&picture.frame);
        Grid::from_frame(&dots, state.glyphs(recipe.overrides), state.screen.color).paint(pixel_map.area, buffer);
        draw_rulers(&pixel_map, [None; 2], buffer);
        draw_caption("pinned", recipe.overrides, layout.pinned, buffer);
        draw_caption("current", request.recipe.overrides, layout.picture, buffer);
    }

    let pixel_map = state.pixel_map(layout.picture, &request.recipe);
    let overlay = Overlay::new(state, report, pixel_map);
    let mut dots = pixel_map.project(&report.picture.frame);
    overlay.tint(&mut dots);
    Grid::from_frame(&dots, state.glyphs(request.recipe.overrides), state.screen.color).paint(pixel_map.area, buffer);
    draw_rulers(&pixel_map, overlay.cursor(), buffer);
    overlay.annotate(&dots, buffer);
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
    let (area, cells_each) = (pixel_map.area, pixel_map.scale / pixel_map.cell.as_dvec2());
    let digits = usize::from(pixel_map.gutter) - 1;
    let style = |marked: bool| if marked { theme::chip(theme::CURSOR) } else { FAINT };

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

/// The first round number that is at least `least`.
fn stride_for(least: f64) -> i32 {
    [1, 2, 5, 10].into_iter().find(|&stride| f64::from(stride) >= least).unwrap_or(20)
}
