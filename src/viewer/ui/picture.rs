//! The picture, with coordinates along its edges when it is magnified.

use std::sync::Arc;

use glam::UVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::overlay::OverlayPainter;
use crate::cells::Grid;
use crate::explain::{CURSOR, Mark, grouped, stride_for};
use crate::figure::{ImageOverlay, Rulers};
use crate::frame::Frame;
use crate::scene::{CanvasAxes, Named};
use crate::terminal::Image;
use crate::viewer::mode::Mode;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::render_thread::RenderOutput;
use crate::viewer::screen::layout::Layout;
use crate::viewer::screen::magnifier::{FrameFormat, Magnifier, PixelMap};
use crate::viewer::screen::theme::{self, ACCENT, FAINT};
use crate::viewer::tab::Tab;
use crate::viewer::tab::panel_options::OverlayLevel;

/// Draws the picture or the two that are compared, and returns those that are terminal images.
pub(super) fn draw(tab: &Tab, quiz_marks: Vec<Mark>, layout: &Layout, buffer: &mut Buffer) -> Vec<Image> {
    let mut images = Vec::new();
    let Some(output @ RenderOutput { request, .. }) = &tab.output else { return images };
    if let (Mode::Cells(mode), Some(cells), None) = (tab.mode, request.spec.document.cells(), request.spec.image_cell) {
        mode.paint(cells, tab, layout.picture, buffer);
        return images;
    }
    if let Some((spec, picture)) = request.pinned.as_ref().zip(output.pinned.as_ref()) {
        images.extend(paint(tab, spec, tab.pixel_map_in(layout.pinned, spec), &picture.frame, None, buffer));
        let named = |own: Overrides, other| {
            spec.document.scene().map_or(own, |scene| own.spelled_out_against(other, scene, tab.scan.object))
        };
        draw_caption("pinned", named(spec.overrides, request.spec.overrides), layout.pinned, buffer);
        draw_caption("current", named(request.spec.overrides, spec.overrides), layout.picture, buffer);
    }
    if let Some((spec, outside)) = request.outside.zip(output.outside.as_ref()).filter(|_| !layout.pinned.is_empty()) {
        let size = UVec2::new(spec.view.width, spec.view.height);
        let format = FrameFormat { size, cell: spec.cell, stretch: 1.0, grows: false, axes: CanvasAxes::default() };
        let pixel_map = PixelMap::new(layout.pinned, format, Magnifier::default());
        images.extend(paint(tab, &request.spec, pixel_map, &outside.frame, Some(&outside.marks), buffer));
        let cut = if outside.cut > 0 { format!(", {} cut", grouped(outside.cut)) } else { String::new() };
        write_caption("outside", format!("{}{cut}", spec.side.name()), layout.pinned, buffer);
        write_caption("camera", "its picture".into(), layout.picture, buffer);
    }

    // Two pictures are compared by their pixels alone.
    let is_plain = tab.panel.overlay == OverlayLevel::Off
        || tab.is_drawing_at_rest()
        || request.pinned.is_some() && !tab.scan.stepping;
    // The marks are where the camera sees things, not the light.
    let is_of_camera = request.spec.overrides.buffer != Some(crate::render::Buffer::Shadow);
    let page = output.panel.page.as_ref().filter(|_| is_of_camera && (!is_plain || request.pixel().is_some()));
    let mut marks: Vec<Mark> = tab.mode.handler().mark(tab, &request.spec).into_iter().chain(quiz_marks).collect();
    marks.extend(page.iter().flat_map(|page| page.sketch.marks.iter().cloned()));
    // In a moving image, which a slow link gets with fewer pixels, the scanline's name would be a smear.
    if request.spec.image_cell.is_some() && tab.clock.next_frame().is_some() && !request.explain_options.magnified {
        for mark in &mut marks {
            if let Mark::Scanline { name, .. } = mark {
                name.clear();
            }
        }
    }
    let marks = (page.is_some() || !marks.is_empty()).then_some(&marks[..]);
    images.extend(paint(tab, &request.spec, tab.pixel_map(&request.spec), &output.picture.frame, marks, buffer));
    images
}

/// Draws a picture, or frees the cells for an image. With `marks`, even none, large pixels get a grid.
fn paint(
    tab: &Tab,
    spec: &FrameSpec,
    pixel_map: PixelMap,
    frame: &Arc<Frame>,
    marks: Option<&[Mark]>,
    buffer: &mut Buffer,
) -> Option<Image> {
    let dots = pixel_map.project(frame);
    let cursor = marks.unwrap_or_default().iter().find_map(|mark| match *mark {
        Mark::Square { center, .. } => Some(center.round().as_ivec2().to_array().map(Some)),
        Mark::Scanline { y, .. } => Some([None, Some(y.round() as i32)]),
        _ => None,
    });
    let rulers = Rulers { axes: pixel_map.axes, rows: pixel_map.size.y };
    let upright = |marks: &[Mark]| marks.iter().map(|mark| mark.upright(rulers.axes, rulers.rows)).collect();
    let marks: Option<Vec<Mark>> = marks.map(upright);
    let marks = marks.as_deref();
    if let Some(cell) = spec.image_cell {
        let area = pixel_map.area_with_gutters();
        Grid::of_image(area.width.into(), area.height.into()).paint(area, buffer);
        let gutters = UVec2::new(pixel_map.gutter.into(), pixel_map.gutter.min(1).into()) * cell;
        let annotation =
            ImageOverlay { window: pixel_map.touched(), rulers, side: pixel_map.scale.y, line: cell.y, gutters, marks };
        return Some(Image { area, pixels: annotation.over(&dots).map_or(dots, Arc::new) });
    }
    let to_cells = if pixel_map.is_magnified() { Grid::from_magnified } else { Grid::from_frame };
    to_cells(&dots, tab.glyphs(spec.overrides), tab.context.screen.color).paint(pixel_map.area, buffer);
    draw_rulers(&pixel_map, cursor.unwrap_or_default(), buffer);
    if let Some(marks) = marks {
        OverlayPainter::new(tab.context.screen, pixel_map, &dots, buffer).draw(marks);
    }
    None
}

fn draw_caption(role: &str, overrides: Overrides, picture: Rect, buffer: &mut Buffer) {
    let choices = overrides.labels().join(", ");
    write_caption(role, if choices.is_empty() { "as in the file".to_owned() } else { choices }, picture, buffer);
}

fn write_caption(role: &str, choices: String, picture: Rect, buffer: &mut Buffer) {
    let Some(y) = picture.y.checked_sub(1) else { return };
    let caption = [Span::styled(format!("{role}: "), FAINT), Span::styled(choices, ACCENT)];
    Line::from_iter(caption).centered().render(Rect { y, height: 1, ..picture }, buffer);
}

/// Numbers the columns and rows, as densely as there is room for. The column and row of `cursor` stand out.
fn draw_rulers(pixel_map: &PixelMap, cursor: [Option<i32>; 2], buffer: &mut Buffer) {
    if pixel_map.gutter == 0 {
        return;
    }
    let (area, cells_each) = (pixel_map.area, pixel_map.cells_each());
    let digits = usize::from(pixel_map.gutter) - 1;
    let style = |marked: bool| if marked { theme::chip(CURSOR) } else { FAINT };
    // Where centres lie at halves, a number stands just within the side of its pixel that has that coordinate.
    let place = |number: i32| f64::from(number) - 0.99 * pixel_map.axes.first_center();

    let stride = stride_for(1.0 / cells_each.y * if cells_each.y < 2.0 { 2.0 } else { 1.0 });
    for y in (0..pixel_map.size.y as i32).filter(|&y| y % stride == 0 || cursor[1] == Some(y)) {
        if let Some(row) = pixel_map.row_of(place(y)) {
            let label = format!("{y:>digits$}");
            buffer.set_string(area.x - pixel_map.gutter, row, label, style(cursor[1] == Some(y)));
        }
    }

    let widest = (pixel_map.size.x - 1).to_string().len() as i32;
    let stride = stride_for(f64::from(widest + 1) / cells_each.x);
    let crowds = |x: i32| cursor[0].is_some_and(|at| f64::from((x - at).abs()) * cells_each.x <= f64::from(widest));
    let regular = (0..pixel_map.size.x as i32).filter(|&x| x % stride == 0 && !crowds(x));
    for x in regular.chain(cursor[0]) {
        let (Some(column), label) = (pixel_map.column_of(place(x)), x.to_string()) else { continue };
        let start = column - label.len() as u16 / 2;
        if start + label.len() as u16 <= area.right() {
            buffer.set_string(start, area.bottom(), label, style(cursor[0] == Some(x)));
        }
    }
}
