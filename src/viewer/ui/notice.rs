//! What is drawn over the rest: an error, warnings, a shader's source, progress, and the help.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph, Widget};

use super::{draw_strip, panel, with_styled_lead};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::explain::counted;
use crate::viewer::keys::{self, Action};
use crate::viewer::mode::Mode;
use crate::viewer::screen::layout::{Layout, cut_bottom};
use crate::viewer::screen::popup;
use crate::viewer::screen::text::{shortened, wrap};
use crate::viewer::screen::theme::{self, ACCENT, BAD, CAUTION, FAINT, RULE, STRONG};
use crate::viewer::state::State;
use crate::viewer::tab::Tab;

pub(super) fn draw(state: &State, layout: &Layout, buffer: &mut Buffer) {
    let tab = state.tab();
    let body = Rect { height: layout.status.y, ..state.screen.area };
    match (tab.file.error(), &tab.file.warnings) {
        (Some(error), _) if tab.output.is_some() && layout.panel.height >= 8 && !layout.sentence.is_empty() => {
            draw_error_beside(error, layout, buffer);
        }
        (Some(error), _) => draw_error(tab, error, body, buffer),
        (None, warnings) if warnings.are_shown() && !matches!(tab.mode, Mode::Debug(_)) => {
            draw_warning(&warnings.list, layout.sentence, buffer);
        }
        (None, _) => {}
    }
    if tab.file.error().is_none() {
        super::listing::draw(tab, layout, buffer);
    }
    draw_command(tab, body, buffer);
    draw_waiting(tab, body, buffer);
    draw_progress(state, layout.pictures, buffer);
    draw_popup(state, buffer);
}

/// Draws an error over the panel and the sentence, so that the picture stays whole and keeps still.
fn draw_error_beside(error: &Error, layout: &Layout, buffer: &mut Buffer) {
    let (area, strip) = (panel::inner(layout.panel), layout.sentence);
    let lead = format!("{}:", error_count(error));
    let message = wrap(&format!("{lead} {}", error.message()), strip.width.saturating_sub(2).into());
    let mut details = popup::error_lines(error, BAD, area.width.into());
    if message.len() <= strip.height.into() && error.line().is_some() {
        details.drain(..wrap(error.message(), area.width.into()).len().min(details.len()));
    }
    draw_strip(with_styled_lead(&lead, BAD.patch(STRONG), message), strip, buffer);
    add_further_errors(error, &mut details, area.width, area.height.saturating_sub(1));
    let mut title = panel::heading(
        if error.all().count() > 1 { "Errors" } else { "Error" },
        "last good picture",
        area.width.into(),
    );
    title.spans[0].style = BAD.patch(STRONG);
    Clear.render(layout.panel, buffer);
    Paragraph::new([vec![title], details].concat()).render(area, buffer);
}

fn draw_error(tab: &Tab, error: &Error, body: Rect, buffer: &mut Buffer) {
    let width = body.width.saturating_sub(4);
    let mut lines = popup::error_lines(error, BAD, width.into());
    add_further_errors(error, &mut lines, width, body.height.saturating_sub(2));
    let (_, area) = cut_bottom(body, lines.len().min(100) as u16 + 2);
    let footer = match tab.output {
        Some(_) => " this is the last good picture ",
        None if tab.file.stream.is_some_and(|stream| stream.is_over) => " the stream has ended ",
        None if tab.file.stream.is_some() => " waiting for a good document ",
        None => " waiting for a good save ",
    };
    let frame = theme::frame(BAD)
        .title(Span::styled(format!(" {} ", error_count(error)), BAD.patch(STRONG)))
        .title_bottom(Line::from(Span::styled(footer, FAINT)).right_aligned());
    Clear.render(area, buffer);
    Paragraph::new(lines).block(frame).render(area, buffer);
}

fn error_count(first: &Error) -> String {
    match first.all().count() {
        1 => "error".to_owned(),
        count => counted(count, "error"),
    }
}

/// Lists the errors after the first below its `lines`, as far as `height` allows, and counts the rest.
fn add_further_errors(first: &Error, lines: &mut Vec<Line<'static>>, width: u16, height: u16) {
    let room = usize::from(height).saturating_sub(lines.len() + 1);
    let wrapped = Some(popup::further_error_lines(first, width.into(), true)).filter(|wrapped| wrapped.len() <= room);
    let mut further = wrapped.unwrap_or_else(|| popup::further_error_lines(first, width.into(), false));
    if further.len() > room {
        let left_out = further.drain(room.saturating_sub(1)..).count();
        further.push(Line::styled(format!("and {left_out} more"), FAINT));
    }
    lines.extend((!further.is_empty()).then(Line::default).into_iter().chain(further));
}

fn draw_warning(warnings: &[Error], area: Rect, buffer: &mut Buffer) {
    let Some(first) = warnings.first() else { return };
    let lead =
        if warnings.len() == 1 { "warning:".to_owned() } else { format!("{}:", counted(warnings.len(), "warning")) };
    let file = first.file().and_then(Path::file_name).map_or(String::new(), |file| printable_path(file) + ": ");
    let lines = wrap(&format!("{lead} {file}{}", first.on_one_line()), area.width.saturating_sub(2).into());
    draw_strip(with_styled_lead(&lead, CAUTION.patch(STRONG), lines), area, buffer);
}

/// Draws the command on whole rows and without a border, so that the terminal copies nothing else with it.
fn draw_command(tab: &Tab, body: Rect, buffer: &mut Buffer) {
    let (Some(command), width) = (&tab.shown_command, usize::from(body.width)) else { return };
    let note = wrap(&command.note, width).into_iter().map(|line| Line::styled(line, FAINT));
    let rows = command.lines(width).into_iter().flat_map(|line| wrap(&line, width));
    let lines: Vec<Line> = note.chain(rows.map(|row| Line::styled(row, STRONG))).collect();
    let (_, area) = cut_bottom(body, lines.len().clamp(2, 1000) as u16);
    Clear.render(area, buffer);
    Paragraph::new(lines).render(area, buffer);
}

/// Says what a stream or a followed folder is waiting for, until its first document has come.
fn draw_waiting(tab: &Tab, room: Rect, buffer: &mut Buffer) {
    let text = match tab.file.stream.filter(|stream| stream.number == 0) {
        Some(stream) if stream.is_over => "The stream ended without a document.",
        Some(_) => "Waiting for a document, and the line --- after it. The program must flush its output.",
        None if tab.sequence.is_some_and(|sequence| sequence.count == 0) => "Waiting for the first file.",
        None => return,
    };
    let lines: Vec<Line> = wrap(text, usize::from(room.width).min(52)).into_iter().map(Line::from).collect();
    let (_, area) = cut_bottom(room, room.height.midpoint(lines.len() as u16));
    Paragraph::new(lines).centered().render(area, buffer);
}

fn draw_progress(state: &State, room: Rect, buffer: &mut Buffer) {
    const LIGHTS: usize = 5;
    let tab = state.tab();
    let Some(lasted) = tab.file.progress.elapsed else { return };
    let lit = (lasted.as_millis() / 200) as usize % LIGHTS;
    let light = |n| if n == lit { Span::styled("●", ACCENT) } else { Span::styled("·", RULE) };
    let title = shortened(&state.files.title(), room.width.saturating_sub(26).into());
    let mut line: Line = (0..LIGHTS).map(light).collect();
    let activity = if tab.file.progress.is_drawing { "drawing" } else { "loading" };
    line.push_span(format!(" {activity} {title} {:.1} s", lasted.as_secs_f64()));

    let width = line.width() as u16 + 4;
    let down = if tab.output.is_some() { 0 } else { room.height.saturating_sub(3) / 2 };
    let area = Rect::new(room.width.saturating_sub(width) / 2, down, width, 3).intersection(room);
    Clear.render(area, buffer);
    Paragraph::new(line).block(theme::frame(RULE)).render(area, buffer);
}

pub(super) fn draw_popup(state: &State, buffer: &mut Buffer) {
    let Some((popup, scroll)) = state.popup else { return };
    let boxed = state.popup_box(popup);
    let key = |action| keys::hint(action, state.screen.unicode);
    let footer = match boxed.overflow() {
        0 => format!(" {} closes ", key(Action::Back)),
        _ => format!(" {} scroll, {} closes ", key(Action::Move(0, 1)), key(Action::Back)),
    };
    let frame = theme::frame(RULE)
        .title(Span::styled(boxed.title, STRONG))
        .title_bottom(Line::from(Span::styled(footer, FAINT)).right_aligned());
    let shown = boxed.lines[scroll.min(boxed.overflow())..].to_vec();
    Clear.render(boxed.area, buffer);
    Paragraph::new(shown).block(frame).render(boxed.area, buffer);
}
