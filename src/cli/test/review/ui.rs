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
    let regions = state.listed_regions(lines).map(|(index, text)| region_line(&text, state.region == Some(index)));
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
    let mut facts = vec![state.viewport.label()];
    if let Some(frame) = state.frame(state.tab) {
        let (GridRect { columns, rows }, (width, height)) = (state.viewport.visible(), size_of_frame(frame));
        let area = GridRect { columns: columns.start..columns.end.min(width), rows: rows.start..rows.end.min(height) };
        facts.extend(
            (!area.columns.is_empty() && !area.rows.is_empty())
                .then(|| if state.subject.is_y_down { area.in_cells() } else { area.in_pixels(frame) }),
        );
    }
    facts.extend(region_place(state.region, state.regions.len()));
    if state.subject.changes.len() > 1 {
        facts.push(format!("frame {}/{}", state.change + 1, state.subject.changes.len()));
    }
    status_line(&state.subject.names, state.tab, |tab| state.frame(tab).is_some(), &facts)
}

pub(super) fn region_line(text: &str, is_selected: bool) -> Line<'static> {
    if is_selected { Line::from(format!("> {text}")).bold() } else { Line::from(format!("  {text}")) }
}

/// Which of several regions is selected.
pub(super) fn region_place(selected: Option<usize>, count: usize) -> Option<String> {
    (count > 1).then(|| selected.map_or_else(|| format!("{count} regions"), |it| format!("region {}/{count}", it + 1)))
}

/// The tabs that exist, with the `shown` one marked, and then `facts`.
pub(super) fn status_line(
    names: &[String; 2],
    shown: ReviewTab,
    exists: impl Fn(ReviewTab) -> bool,
    facts: &[String],
) -> Line<'static> {
    let [old, new] = names.each_ref().map(|name| ending(name, NAME_COLUMNS));
    let all_tabs = [(ReviewTab::Old, &*old), (ReviewTab::New, &*new), (ReviewTab::Difference, "difference")];
    let tabs = all_tabs
        .into_iter()
        .filter(|(tab, _)| exists(*tab))
        .map(|(tab, name)| if tab == shown { format!("[{name}]").reversed() } else { format!(" {name} ").into() });
    tabs.chain([format!("  {}", facts.join("  ")).into()]).collect()
}

fn keys(state: &ReviewState) -> Line<'static> {
    let hints = [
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
    key_line(state.subject.is_question, &hints, state.screen.width)
}

/// The line of key hints: the answers, and as many as fit of the keys that would do something.
pub(super) fn key_line(is_question: bool, hints: &[(&'static str, &str, bool)], width: u16) -> Line<'static> {
    let answers = [("y", "accept", is_question), ("n", "reject", is_question), ("q", "quit", true)];
    let mut line = Line::default();
    for (key, action, _) in answers.into_iter().chain(hints.iter().copied()).filter(|&(.., applies)| applies) {
        if line.width() + key.len() + 1 + action.len() <= width.into() {
            line.extend([key.bold(), Span::from(format!(" {action}  "))]);
        }
    }
    line
}
