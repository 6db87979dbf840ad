//! What is said to a newcomer: the welcome, the list of lessons, a lesson's text and its question.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget};

use super::panel;
use crate::explain::CURSOR;
use crate::lessons::Answer;
use crate::viewer::screen::text::wrap;
use crate::viewer::screen::theme::{self, ACCENT, BAD, FAINT, GOOD, STRONG};
use crate::viewer::state::State;
use crate::viewer::state::tutor::{Quiz, Tutor, Verdict};

pub(super) fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let Some(text) = state.guide_text() else { return };
    let (title, place) = match &state.tutor {
        None => ("rastr draws with an active edge list".into(), String::new()),
        Some(Tutor { page: None, .. }) => ("Lessons".into(), String::new()),
        Some(tutor @ Tutor { page: Some(page), lesson, .. }) => {
            let choices = state.overrides.choices().into_iter().map(|choice| choice + "  ").collect::<String>();
            let place = format!("{choices}page {} of {}", page + 1, tutor.lesson().cards.len());
            (format!("{}. {}", lesson + 1, tutor.lesson().title), place)
        }
    };
    let area = Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area }.intersection(area);
    let mut title = panel::heading(&title, &place, area.width.into());
    title.spans[0].style = ACCENT;
    // Backticks mark keys and commands, also across lines.
    let mut is_key = false;
    let mut marked = |line: String| -> Line {
        let parts = line.split('`').enumerate().map(|(place, part)| {
            is_key ^= place > 0;
            Span::styled(part.to_owned(), if is_key { ACCENT } else { Style::new() })
        });
        parts.collect()
    };
    let lines: Vec<Line> = std::iter::once(title).chain(text.into_iter().map(&mut marked)).collect();
    Paragraph::new(lines).render(area, buffer);
}

pub(super) fn draw_list(tutor: &Tutor, area: Rect, buffer: &mut Buffer) {
    let first = (tutor.lesson + 2).min(tutor.lessons.len()).saturating_sub(area.height.into());
    let lines = tutor.lessons.iter().enumerate().skip(first).map(|(place, lesson)| {
        let (mark, style) = if place == tutor.lesson { ('›', theme::chip(CURSOR)) } else { (' ', Style::new()) };
        Line::from(Span::styled(format!("{mark}{:>2} {} ", place + 1, lesson.title), style))
    });
    Paragraph::new(lines.collect::<Vec<_>>()).render(panel::inner(area), buffer);
}

/// The answer so far, and what has been said of it.
pub(super) fn question(quiz: &Quiz, hint: &str) -> Vec<Line<'static>> {
    let mut answer = Line::from(Span::styled("Your answer: ", STRONG));
    let how = match &quiz.question.answer {
        Answer::Choice(options) => {
            for (place, (name, _)) in options.iter().enumerate() {
                let chosen = (place == quiz.choice).then(|| Span::styled(format!("[{name}]"), theme::chip(CURSOR)));
                answer.push_span(chosen.unwrap_or_else(|| format!(" {name} ").into()));
            }
            "Choose with the arrow keys, and press Enter."
        }
        Answer::Pixel(_) => {
            answer.push_span(Span::styled(format!(" {} ", quiz.given()), theme::chip(CURSOR)));
            "Move the ? with the arrow keys, and press Enter."
        }
        Answer::Digits(..) => {
            answer.push_span(Span::styled(format!(" {:4}", quiz.given() + "_"), theme::chip(CURSOR)));
            "Type it, and press Enter."
        }
    };
    let remark = match &quiz.verdict {
        Some(Verdict::Wrong(given)) => {
            let help = if hint.is_empty() { "Try again, or press Space to see the answer." } else { hint };
            Span::styled(format!("Not {given}. {help}"), BAD)
        }
        _ => Span::styled(how, FAINT),
    };
    vec![answer, remark.into()]
}

/// The verdict on a question that is closed, and then the reason.
pub(super) fn verdict(quiz: &Quiz, reason: &str, width: usize) -> Vec<Line<'static>> {
    let (lead, style) = if quiz.verdict == Some(Verdict::Right) { ("Right", GOOD) } else { ("Answer", ACCENT) };
    let lead = format!("{lead}: {}.", quiz.given());
    super::led(&lead, style.patch(STRONG), wrap(&format!("{lead} {reason}"), width))
}
