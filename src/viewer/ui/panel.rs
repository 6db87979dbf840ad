//! The panel beside the picture.

mod edges;
mod history;
mod plots;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget};

use super::{grouped, shortened};
use crate::base::color::{Color, Rgb};
use crate::base::printable::printable;
use crate::viewer::picture::render_thread::Report;
use crate::viewer::screen::theme::{self, FAINT, RULE, STRONG};
use crate::viewer::state::State;

type Lines = Vec<Line<'static>>;

/// The cells within the panel's border.
#[derive(Clone, Copy)]
struct Room {
    width: usize,
    height: usize,
}

pub(super) fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let Some(report) = &state.report else { return };
    let frame = theme::frame(RULE);
    let inner = frame.inner(area);
    let room = Room { width: inner.width.into(), height: inner.height.into() };
    let (title, place) = titles(report);
    let title = shortened(&title, room.width.saturating_sub(place.len() + 3));
    let frame = frame
        .title(Span::styled(format!(" {title} "), STRONG))
        .title(Line::from(Span::styled(place, FAINT)).right_aligned());
    Paragraph::new(contents(state, report, room)).block(frame).render(area, buffer);
}

/// What is being looked at, and which of how many it is.
fn titles(Report { request, .. }: &Report) -> (String, String) {
    let document = &request.recipe.document;
    let place = |kind, index: usize| format!(" {kind} {}/{} ", index + 1, document.len());
    match (request.pixel, document.scene(), request.probe) {
        (Some([x, y]), ..) => (format!("pixel {x},{y}"), String::new()),
        (None, None, _) => ("snapshot".into(), place("frame", request.recipe.frame)),
        (None, Some(scene), Some(probe)) => {
            let object = &scene.objects[probe.object];
            let kind = if object.name.is_some() { object.geometry.kind() } else { "object" };
            (printable(&scene.label(probe.object)), place(kind, probe.object))
        }
        (None, Some(_), None) => ("scene".into(), String::new()),
    }
}

fn contents(state: &State, report: &Report, room: Room) -> Lines {
    let recipe = &report.request.recipe;
    let Some(scene) = recipe.document.scene() else {
        let color = report.request.pixel.and_then(|[x, y]| report.picture.frame.get(x, y));
        let advice = || remark("Pick a pixel to see its colour.");
        return vec![color.map_or_else(advice, |color| colored(color).into())];
    };
    match (&report.history, report.request.probe.zip(report.inspection.as_ref())) {
        (Some(history), _) => history::lines(history, scene, state.scroll, room),
        (None, Some((probe, inspection))) => {
            let mut lines = vec![scanline(probe.row, recipe.samples(), room), Line::default()];
            let room = Room { height: room.height.saturating_sub(lines.len()), ..room };
            lines.extend(match state.scan.plot.filter(|_| !inspection.plots.is_empty()) {
                Some(current) => plots::lines(&inspection.plots, current, room),
                None => edges::lines(inspection, probe.row, state.scroll, room),
            });
            lines
        }
        (None, None) if scene.objects.is_empty() => vec![remark("The scene has no objects.")],
        (None, None) => Lines::new(),
    }
}

fn scanline(row: i32, samples: i32, room: Room) -> Line<'static> {
    let mut line = Line::from(Span::styled(format!(" scanline {row} "), theme::chip(theme::CURSOR)));
    let note = format!(" in pixel row {}", row / samples);
    if samples > 1 && line.width() + note.len() <= room.width {
        line.push_span(Span::styled(note, FAINT));
    }
    line
}

/// A section's name, with a rule and then `note` to fill the width.
fn heading(name: &str, note: &str, room: Room) -> Line<'static> {
    let note =
        if note.is_empty() || name.len() + note.len() + 3 > room.width { String::new() } else { format!(" {note}") };
    let rule = "─".repeat(room.width.saturating_sub(name.len() + note.chars().count() + 1));
    let spans = [(format!("{name} "), STRONG), (rule, RULE), (note, FAINT)];
    spans.into_iter().map(|(text, style)| Span::styled(text, style)).collect()
}

fn remark(text: impl Into<String>) -> Line<'static> {
    Line::styled(text.into(), FAINT)
}

/// A patch of `color`, and its value.
fn colored(color: Rgb) -> Vec<Span<'static>> {
    vec![theme::swatch(color), format!(" {}", Color::from(color)).into()]
}

/// The first entries that fit in `height`, and then the number of those that do not.
fn listed(entries: impl Iterator<Item = Lines>, count: usize, height: usize) -> Lines {
    let mut lines = Lines::new();
    for (shown, entry) in entries.enumerate() {
        let is_last = shown + 1 == count;
        if shown > 0 && lines.len() + entry.len() + usize::from(!is_last) > height {
            lines.push(remark(format!("… {} more", grouped(count - shown))));
            break;
        }
        lines.extend(entry);
    }
    lines
}
