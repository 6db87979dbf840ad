//! The review's screen. It only draws.

use glam::DVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::state::{ReviewState, ReviewTab};
use crate::cells::Grid;
use crate::snapshot::{GridRect, HIGHLIGHT, ending, size_of_frame};
use crate::terminal::Capabilities;

/// The most columns of a file's name in the status line.
const NAME_COLUMNS: usize = 16;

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
    let notes = state.text_lines();
    let lines =
        if state.region_lines() == 0 { 0 } else { usize::from(state.picture.y).saturating_sub(1 + notes.len()) };
    let regions = state.listed_regions(lines).map(|(index, text)| match state.region {
        Some(region) if region == index => Line::from(format!("> {text}")).bold(),
        _ => Line::from(format!("  {text}")),
    });
    let notes = notes.into_iter().map(Line::from);
    [Line::from(state.subject.title.as_str()).bold()].into_iter().chain(notes).chain(regions)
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
    let Some(pick) = &state.pick else { return };
    // Brackets show the picked pixel in any colour mode, and leave its colour behind them.
    let [first, end] = state.viewport.dots_of(pick.pixel).map(|dot| dot / DVec2::new(across.into(), down.into()));
    let row = f64::from(state.picture.y) + first.y.midpoint(end.y);
    let color = frame.get(pick.pixel.x, frame.height() as i32 - 1 - pick.pixel.y).unwrap_or_default();
    for (column, bracket) in [(first.x, '['), (end.x - 1.0, ']')] {
        let place = Position::new(column as u16, row as u16);
        if column >= 0.0 && state.picture.contains(place) {
            let [r, g, b] = color;
            let ink = if 2 * u32::from(r) + 5 * u32::from(g) + u32::from(b) > 1024 { 0 } else { 255 };
            buffer[place].set_char(bracket).set_fg(Color::Rgb(ink, ink, ink)).set_bg(Color::Rgb(r, g, b));
        }
    }
}

/// The status line, which says which picture is shown, and which part of it.
fn status(state: &ReviewState) -> Line<'static> {
    let [old, new] = state.subject.names.each_ref().map(|name| ending(name, NAME_COLUMNS));
    let all_tabs = [(ReviewTab::Old, &*old), (ReviewTab::New, &*new), (ReviewTab::Difference, "difference")];
    let tabs = all_tabs
        .into_iter()
        .filter(|(tab, _)| state.frame(*tab).is_some())
        .map(|(tab, name)| if tab == state.tab { format!("[{name}]").reversed() } else { format!(" {name} ").into() });
    let mut facts = vec![state.viewport.label()];
    if let Some(frame) = state.frame(state.tab) {
        let (GridRect { columns, rows }, (width, height)) = (state.viewport.visible(), size_of_frame(frame));
        let area = GridRect { columns: columns.start..columns.end.min(width), rows: rows.start..rows.end.min(height) };
        facts.extend(
            (!area.columns.is_empty() && !area.rows.is_empty())
                .then(|| if state.subject.is_y_down { area.in_cells() } else { area.in_pixels(frame) }),
        );
    }
    if state.regions.len() > 1 {
        let count = state.regions.len();
        facts.push(
            state.region.map_or_else(|| format!("{count} regions"), |index| format!("region {}/{count}", index + 1)),
        );
    }
    if state.subject.changes.len() > 1 {
        facts.push(format!("frame {}/{}", state.change + 1, state.subject.changes.len()));
    }
    tabs.chain([format!("  {}", facts.join("  ")).into()]).collect()
}

/// The line of key hints: as many as fit, of the keys that would do something.
fn keys(state: &ReviewState) -> Line<'static> {
    let hints = [
        ("y", "accept", state.subject.is_question),
        ("n", "reject", state.subject.is_question),
        ("q", "quit", true),
        ("Space", "flip", state.frame(ReviewTab::Old).is_some()),
        ("i", if state.pick.is_some() { "unpick" } else { "pick" }, state.subject.history.is_some()),
        ("n", "next", state.pick.is_some() && !state.regions.is_empty()),
        ("+-", "zoom", true),
        ("hjkl", if state.pick.is_some() { "move" } else { "pan" }, true),
        (",.", "frame", state.subject.changes.len() > 1),
        ("d", "diff", state.frame(ReviewTab::Difference).is_some()),
        ("Tab", "region", !state.regions.is_empty() && state.pick.is_none()),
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
