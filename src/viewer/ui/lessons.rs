//! The banner above the picture, the list of lessons, and a lesson's question.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget};

use super::panel;
use crate::explain::CURSOR;
use crate::lessons::Answer;
use crate::viewer::lessons::quiz::{Quiz, Solution};
use crate::viewer::lessons::{LessonMode, LessonPlayer};
use crate::viewer::screen::banner::Banner;
use crate::viewer::screen::text::wrap;
use crate::viewer::screen::theme::{self, ACCENT, BAD, FAINT, GOOD, STRONG};

pub(super) fn draw_banner(Banner { title, note, lines: text }: Banner, area: Rect, buffer: &mut Buffer) {
    let area = Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area }.intersection(area);
    let mut title = panel::heading(&title, &note, area.width.into());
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

pub(super) fn draw_list(player: &LessonPlayer, area: Rect, buffer: &mut Buffer) {
    let first = (player.index + 2).min(player.lessons.len()).saturating_sub(area.height.into());
    let lines = player.lessons.iter().enumerate().skip(first).map(|(place, lesson)| {
        let (mark, style) = if place == player.index { ('›', theme::chip(CURSOR)) } else { (' ', Style::new()) };
        Line::from(Span::styled(format!("{mark}{:>2} {} ", place + 1, lesson.title), style))
    });
    Paragraph::new(lines.collect::<Vec<_>>()).render(panel::inner(area), buffer);
}

/// The lines that replace the page's `sentence`: an open question, or its solution while on the step that explains it.
pub(super) fn quiz_lines(player: &LessonPlayer, sentence: &str, width: usize) -> Option<Vec<Line<'static>>> {
    match &player.mode {
        LessonMode::Question { quiz, .. } => Some(question(quiz, &player.card()?.hint)),
        LessonMode::Page { solution: Some(solved), .. } => {
            solved.reason.is_none_or(|step| step == player.tab.scan.moment).then(|| solution(solved, sentence, width))
        }
        _ => None,
    }
}

/// The answer so far, and either how to give it or why it is wrong.
fn question(quiz: &Quiz, hint: &str) -> Vec<Line<'static>> {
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
    let warning = match &quiz.wrong_answer {
        Some(given) => {
            let help = if hint.is_empty() { "Try again, or press Space to see the answer." } else { hint };
            Span::styled(format!("Not {given}. {help}"), BAD)
        }
        None => Span::styled(how, FAINT),
    };
    vec![answer, warning.into()]
}

/// The right answer, and then the reason for it.
fn solution(solution: &Solution, reason: &str, width: usize) -> Vec<Line<'static>> {
    let (lead, style) = if solution.was_found { ("Right", GOOD) } else { ("Answer", ACCENT) };
    let lead = format!("{lead}: {}.", solution.answer);
    super::with_styled_lead(&lead, style.patch(STRONG), wrap(&format!("{lead} {reason}"), width))
}
