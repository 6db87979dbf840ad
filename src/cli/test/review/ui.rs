//! The review's screen. It only draws.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::state::{ReviewState, ReviewTab};
use crate::cells::Grid;
use crate::snapshot::{GridRect, HIGHLIGHT, size_of_frame};
use crate::terminal::Capabilities;

pub(super) fn draw(state: &ReviewState, capabilities: &Capabilities) -> Buffer {
    let mut buffer = Buffer::empty(state.screen);
    let mut write = |row: u16, line: Line| line.render(Rect { y: row, height: 1, ..state.screen }, &mut buffer);
    (0..state.picture.y).zip(heading(state)).for_each(|(row, line)| write(row, line));
    write(state.picture.bottom(), status(state));
    write(state.picture.bottom() + 1, keys(state));
    picture(state, capabilities, &mut buffer);
    buffer
}

fn heading<'a>(state: &'a ReviewState) -> impl Iterator<Item = Line<'a>> {
    let lines = usize::from(state.picture.y).saturating_sub(1 + state.notes.len());
    let regions = state.listed_regions(lines).map(|(index, text)| match state.region {
        Some(region) if region == index => Line::from(format!("> {text}")).bold(),
        _ => Line::from(format!("  {text}")),
    });
    let notes = state.notes.iter().map(|note| Line::from(note.as_str()));
    [Line::from(state.title.as_str()).bold()].into_iter().chain(notes).chain(regions)
}

fn picture(state: &ReviewState, capabilities: &Capabilities, buffer: &mut Buffer) {
    let Some(frame) = state.frame(state.tab) else { return };
    let (mut dots, offset) = state.viewport.project(frame, (state.tab == ReviewTab::Difference).then_some(HIGHLIGHT));
    dots.labels = state.labels_over(frame, &dots);
    let (across, down) = capabilities.glyphs.cell_pixels();
    let (x, y) = ((offset.x as u32 / across) as u16, state.picture.y + (offset.y as u32 / down) as u16);
    let to_cells = if state.viewport.is_magnified() { Grid::from_magnified } else { Grid::from_frame };
    let area = Rect { x, y, ..state.picture }.intersection(state.picture);
    to_cells(&dots, capabilities.glyphs, capabilities.color).paint(area, buffer);
}

/// The status line, which says which picture is shown, and which part of it.
fn status(state: &ReviewState) -> Line<'static> {
    let all_tabs = [(ReviewTab::Old, "old"), (ReviewTab::New, "new"), (ReviewTab::Difference, "difference")];
    let tabs = all_tabs
        .into_iter()
        .filter(|(tab, _)| state.frame(*tab).is_some())
        .map(|(tab, name)| if tab == state.tab { format!("[{name}]").reversed() } else { format!(" {name} ").into() });
    let mut facts = vec![state.viewport.label()];
    if let Some(frame) = state.frame(state.tab) {
        let (GridRect { columns, rows }, (width, height)) = (state.viewport.visible(), size_of_frame(frame));
        let area = GridRect { columns: columns.start..columns.end.min(width), rows: rows.start..rows.end.min(height) };
        facts.extend((!area.columns.is_empty() && !area.rows.is_empty()).then(|| area.in_pixels(frame)));
    }
    if state.regions.len() > 1 {
        let count = state.regions.len();
        facts.push(
            state.region.map_or_else(|| format!("{count} regions"), |index| format!("region {}/{count}", index + 1)),
        );
    }
    if state.changes.len() > 1 {
        facts.push(format!("frame {}/{}", state.change + 1, state.changes.len()));
    }
    tabs.chain([format!("  {}", facts.join("  ")).into()]).collect()
}

/// The line of key hints: as many as fit, of the keys that would do something.
fn keys(state: &ReviewState) -> Line<'static> {
    let hints = [
        ("y", "accept", true),
        ("n", "reject", true),
        ("q", "quit", true),
        ("Space", "flip", state.frame(ReviewTab::Old).is_some()),
        ("+-", "zoom", true),
        ("hjkl", "pan", true),
        (",.", "frame", state.changes.len() > 1),
        ("d", "diff", state.frame(ReviewTab::Difference).is_some()),
        ("Tab", "region", !state.regions.is_empty()),
        ("0", "all", true),
    ];
    let mut line = Line::default();
    for (key, action, _) in hints.into_iter().filter(|&(.., applies)| applies) {
        if line.width() + key.len() + 1 + action.len() <= state.screen.width.into() {
            line.extend([key.bold(), Span::from(format!(" {action}  "))]);
        }
    }
    line
}
