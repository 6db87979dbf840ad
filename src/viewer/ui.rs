//! Draws the state. Nothing here changes it.

mod bars;
mod guide;
mod notice;
mod overlay;
mod panel;
mod picture;

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph, Widget};

use super::screen::text::wrap;
use super::screen::theme;
use super::state::State;
use super::state::tutor::{Quiz, Tutor};
use crate::cells::{Cell, ColorMode};
use crate::terminal::Image;

/// The cells, and the images that some of them are left to.
pub(super) fn draw(state: &State) -> (Buffer, Vec<Image>) {
    let (mut buffer, layout) = (Buffer::empty(state.screen.area), state.layout());
    let mut page = state.report.as_ref().and_then(|report| report.page.as_deref()).map(Cow::Borrowed);
    page.iter_mut().filter(|_| !state.screen.unicode).for_each(|page| page.to_mut().spell_in_ascii());
    match (&mut page, state.tutor.as_ref().and_then(Tutor::card)) {
        (Some(page), Some(card)) if !card.tables.is_empty() => page.to_mut().favor(&card.tables),
        (Some(page), None) if state.is_welcoming() && state.picked.is_none() => {
            page.to_mut().favor(&["Active edges", "Spans", "Edge table"]);
        }
        _ => {}
    }
    let page = page.as_deref();
    match (&state.tutor, page) {
        (Some(tutor), _) if tutor.page.is_none() => guide::draw_list(tutor, layout.panel, &mut buffer),
        (_, Some(page)) => panel::draw(page, layout.panel, &mut buffer),
        _ => {}
    }
    guide::draw(state, layout.guide, &mut buffer);
    let width = layout.sentence.width.saturating_sub(2).into();
    draw_strip(sentence(state, page.map_or("", |page| &page.sentence), width), layout.sentence, &mut buffer);
    let images = picture::draw(state, &layout, &mut buffer);
    bars::draw_sliders(state, layout.sliders, &mut buffer);
    bars::draw_status(state, layout.status, &mut buffer);
    bars::draw_hints(state, layout.hints, &mut buffer);
    notice::draw(state, &layout, &mut buffer);
    match state.screen.color {
        ColorMode::None => reverse_patches(&mut buffer),
        ColorMode::Ansi16 => {
            for cell in &mut buffer.content {
                [cell.fg, cell.bg] = [cell.fg, cell.bg].map(theme::among_sixteen);
            }
        }
        _ => {}
    }
    (buffer, images)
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

fn sentence(state: &State, sentence: &str, width: usize) -> Vec<Line<'static>> {
    let quiz = state.tutor.as_ref().and_then(|tutor| tutor.quiz.as_ref());
    let hint = state.tutor.as_ref().and_then(|tutor| tutor.card()).map_or("", |card| &card.hint);
    let is_answered = |quiz: &Quiz| quiz.question.reason.is_none_or(|reason| reason == state.scan.moment);
    match quiz {
        Some(quiz) if quiz.is_open() => guide::question(quiz, hint),
        Some(quiz) if is_answered(quiz) => guide::verdict(quiz, sentence, width),
        _ => wrap(sentence, width).into_iter().map(Line::from).collect(),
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

/// Lines whose first words are `lead`, with those in a style of their own.
fn led(lead: &str, style: Style, lines: Vec<String>) -> Vec<Line<'static>> {
    let line = |(place, line): (usize, String)| match line.strip_prefix(lead).filter(|_| place == 0) {
        Some(rest) => Line::from(vec![Span::styled(lead.to_owned(), style), rest.to_owned().into()]),
        None => line.into(),
    };
    lines.into_iter().enumerate().map(line).collect()
}
