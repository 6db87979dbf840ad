//! Draws the state. Nothing here changes it.

mod bars;
mod lessons;
mod listing;
mod notice;
mod overlay;
mod panel;
mod picture;
mod sheet;

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph, Widget};

use super::lessons::LessonPlayer;
use super::lessons::quiz::Quiz;
use super::screen::text::wrap;
use super::screen::theme;
use super::state::State;
use super::tab::TabRole;
use crate::cells::{Cell, ColorMode};
use crate::explain::Explanation;
use crate::terminal::Image;

/// Returns the screen's cells, and the images to show in some of them.
pub(super) fn draw(state: &State) -> (Buffer, Vec<Image>) {
    let mut buffer = Buffer::empty(state.screen.area);
    let images = match &state.sheet {
        Some(open) => sheet::draw(open, state, &mut buffer),
        None => draw_tab(state, &mut buffer),
    };
    match state.screen.color {
        ColorMode::None => reverse_patches(&mut buffer),
        ColorMode::Ansi16 => {
            for cell in &mut buffer.content {
                [cell.fg, cell.bg] = [cell.fg, cell.bg].map(theme::to_ansi16);
            }
        }
        _ => {}
    }
    (buffer, images)
}

fn draw_tab(state: &State, buffer: &mut Buffer) -> Vec<Image> {
    let (tab, layout) = (state.tab(), state.tab().layout());
    let page = page(state);
    let room = state.lessons.as_ref().map_or(layout.panel, |it| lessons::draw_panel_foot(it, layout.panel, buffer));
    match (&state.lessons, page.as_deref()) {
        (Some(player), _) if player.page().is_none() => lessons::draw_list(player, layout.panel, buffer),
        // The trace's tables would do a part of the work.
        (Some(player), _) if player.practice.is_some() && player.quiz().is_some() => {}
        (_, Some(page)) => panel::draw(page, room, buffer),
        _ => {}
    }
    if let Some(banner) = state.banner() {
        lessons::draw_banner(banner, layout.banner, buffer);
    }
    let (sentence, width) = (page.as_ref().map_or("", |page| &page.sentence), layout.sentence.width.saturating_sub(2));
    let quiz_lines = state.lessons.as_ref().and_then(|player| lessons::quiz_lines(player, sentence, width.into()));
    let lines = quiz_lines.unwrap_or_else(|| wrap(sentence, width.into()).into_iter().map(Line::from).collect());
    draw_strip(lines, layout.sentence, buffer);
    let quiz_marks = state.lessons.as_ref().and_then(LessonPlayer::quiz).map(Quiz::marks).unwrap_or_default();
    let images = picture::draw(tab, quiz_marks, &layout, buffer);
    bars::draw_sliders(tab, layout.sliders, buffer);
    bars::draw_timeline(tab, layout.timeline, buffer);
    bars::draw_status(&state.files, layout.status, buffer);
    bars::draw_hints(state, layout.hints, buffer);
    notice::draw(state, &layout, buffer);
    images
}

/// The panel's page, with the tables first that a lesson or the welcome is about.
fn page(state: &State) -> Option<Cow<'_, Explanation>> {
    let tab = state.tab();
    let mut page = Cow::Borrowed(tab.output.as_ref()?.panel.page.as_deref()?);
    if !state.screen.unicode {
        page.to_mut().spell_in_ascii();
    }
    match state.lessons.as_ref().and_then(LessonPlayer::lesson_page) {
        Some(lesson_page) if !lesson_page.tables.is_empty() => page.to_mut().favor(&lesson_page.tables),
        None if tab.context.role == TabRole::Welcome && tab.mode.pick().is_none() => {
            page.to_mut().favor(&["Active edges", "Spans", "Edge table"]);
        }
        _ => {}
    }
    Some(page)
}

/// Makes text on a patch of colour stand out without the colour.
fn reverse_patches(buffer: &mut Buffer) {
    for cell in buffer
        .content
        .iter_mut()
        .filter(|it| it.bg != Color::Reset && it.bg != it.fg && !it.symbol().starts_with(Cell::IMAGE.glyph))
    {
        cell.modifier |= Modifier::REVERSED;
    }
}

/// Fills the rows under the picture. What does not fit ends in an ellipsis.
fn draw_strip(mut lines: Vec<Line<'static>>, area: Rect, buffer: &mut Buffer) {
    if let Some(last) = usize::from(area.height).checked_sub(1).filter(|&last| last + 1 < lines.len()) {
        lines[last].push_span("…");
    }
    Clear.render(area, buffer);
    Paragraph::new(lines).render(Rect { x: area.x + 1, ..area }.intersection(area), buffer);
}

/// `lines`, with their first words, `lead`, in `style`.
fn with_styled_lead(lead: &str, style: Style, lines: Vec<String>) -> Vec<Line<'static>> {
    let line = |(place, line): (usize, String)| match line.strip_prefix(lead).filter(|_| place == 0) {
        Some(rest) => Line::from(vec![Span::styled(lead.to_owned(), style), rest.to_owned().into()]),
        None => line.into(),
    };
    lines.into_iter().enumerate().map(line).collect()
}
