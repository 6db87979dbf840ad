//! The banner above the picture, the list of lessons, and a lesson's question.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget};

use super::panel;
use crate::explain::CURSOR;
use crate::lessons::{Answer, LessonPage, choice_letter};
use crate::viewer::lessons::quiz::{Quiz, Solution};
use crate::viewer::lessons::{LessonMode, LessonPlayer};
use crate::viewer::screen::banner::Banner;
use crate::viewer::screen::layout::cut_bottom;
use crate::viewer::screen::text::wrap;
use crate::viewer::screen::theme::{self, ACCENT, BAD, FAINT, GOOD, STRONG};

const PROMPT: &str = "Your answer: ";
/// The widest line in which options stand side by side. Longer ones are easier to read as a list.
const WIDEST_CHOICES: u16 = 80;
/// The fewest rows in which a title and a table are worth showing.
const FEWEST_TABLE_ROWS: u16 = 7;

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

/// Draws the lessons under their chapters' titles, scrolled so that the selected one is in the middle.
pub(super) fn draw_list(player: &LessonPlayer, area: Rect, buffer: &mut Buffer) {
    let (area, mut lines, mut selected) = (panel::inner(area), Vec::new(), 0);
    for (place, lesson) in player.lessons.iter().enumerate() {
        lines.extend((!lesson.chapter.is_empty()).then(|| panel::heading(&lesson.chapter, "", area.width.into())));
        let (mark, style) = if place == player.index { ('›', theme::chip(CURSOR)) } else { (' ', Style::new()) };
        selected = if place == player.index { lines.len() } else { selected };
        lines.push(Line::from(Span::styled(format!("{mark}{:>2} {} ", place + 1, lesson.title), style)));
    }
    let height = usize::from(area.height);
    let first = selected.saturating_sub(height / 2).min(lines.len().saturating_sub(height));
    Paragraph::new(lines.split_off(first)).render(area, buffer);
}

/// Draws what a question is worked from, its long options and its working, under the panel's tables. Returns the room
/// that is left for those.
pub(super) fn draw_panel_foot(player: &LessonPlayer, area: Rect, buffer: &mut Buffer) -> Rect {
    let Some(lesson_page) = player.lesson_page() else { return area };
    let (width, mut lines) = (usize::from(panel::inner(area).width), Vec::new());
    let mut add = |heading: &str, items: Vec<(String, String, Style)>| {
        lines.extend((!items.is_empty()).then(|| panel::heading(heading, "", width)));
        for (lead, text, style) in items {
            let (first, indent) = (width.saturating_sub(lead.chars().count()), lead.chars().count().max(3));
            for (place, line) in wrap_equation(&text, first, width.saturating_sub(indent)).into_iter().enumerate() {
                lines.push(Line::styled(if place == 0 { lead.clone() } else { " ".repeat(indent) } + &line, style));
            }
        }
    };
    let plain = |lines: &[String]| lines.iter().map(|line| (" ".into(), line.clone(), Style::new())).collect();
    add("Given", plain(&lesson_page.given));
    match &player.mode {
        LessonMode::Question { quiz, .. } => {
            let unknowns = lesson_page.unknowns().filter(|_| player.practice.is_some());
            add("To work out", unknowns.map(|name| (" ".into(), format!("{name} = ?"), Style::new())).collect());
            let options = long_options(quiz, player).unwrap_or_default().iter().enumerate().map(|(place, option)| {
                let (mark, style) = if place == quiz.choice { ('›', ACCENT) } else { (' ', Style::new()) };
                (format!("{mark}{}) ", choice_letter(place)), option.0.clone(), style)
            });
            add("Choices", options.collect());
        }
        LessonMode::Page { solution: Some(solution), .. } => add("Working", plain(&solution.working)),
        _ => {}
    }
    // Practice has its question and its working at the top, since the tables are only an afterthought there.
    let (rest, own) = if player.practice.is_some() {
        let (own, rest) = cut_bottom(area, area.height.saturating_sub(lines.len() as u16 + 1));
        (if rest.height < FEWEST_TABLE_ROWS { Rect::ZERO } else { rest }, own)
    } else {
        cut_bottom(area, lines.len() as u16)
    };
    Paragraph::new(lines).render(panel::inner(own), buffer);
    rest
}

/// Wraps `text` to a `first` width and then to the `other`, before its equals signs where it has them.
fn wrap_equation(text: &str, first: usize, other: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (place, side) in text.split(" = ").enumerate() {
        let width = if lines.len() <= 1 { first } else { other };
        match lines.last_mut().filter(|line| line.chars().count() + 3 + side.chars().count() <= width) {
            Some(line) => line.extend([" = ", side]),
            None if place == 0 && side.chars().count() <= first => lines.push(side.into()),
            None => lines.extend(wrap(&format!("{}{side}", if place == 0 { "" } else { "= " }), other)),
        }
    }
    lines
}

/// The options of a question, if they are too long to stand side by side under the picture.
fn long_options<'a>(quiz: &'a Quiz, player: &LessonPlayer) -> Option<&'a [(String, bool)]> {
    let Answer::Choice(options) = &quiz.question.answer else { return None };
    let width: usize = options.iter().map(|option| option.0.chars().count() + 3).sum();
    (PROMPT.len() + width + 1 > player.tab.layout().sentence.width.min(WIDEST_CHOICES).into()).then_some(options)
}

/// The lines that replace the page's `sentence`: an open question, or its solution while on the step that explains it.
pub(super) fn quiz_lines(player: &LessonPlayer, sentence: &str, width: usize) -> Option<Vec<Line<'static>>> {
    let lesson_page = player.lesson_page()?;
    match &player.mode {
        LessonMode::Question { quiz, .. } => {
            Some(question(quiz, lesson_page, long_options(quiz, player).is_some(), width))
        }
        LessonMode::Page { solution: Some(solved), .. } => {
            let is_on_step = solved.reason.is_none_or(|step| step == player.tab.scan.draw_step);
            is_on_step.then(|| solution(solved, lesson_page, sentence, width))
        }
        _ => None,
    }
}

/// The answer so far, and either how to give it or why it is wrong.
fn question(quiz: &Quiz, lesson_page: &LessonPage, is_listed: bool, width: usize) -> Vec<Line<'static>> {
    let (mut answer, right) = (Line::from(Span::styled(PROMPT, STRONG)), &quiz.question.answer);
    let chip = |text: String| Span::styled(text, theme::chip(CURSOR));
    let how = match right {
        Answer::Choice(_) if is_listed => {
            answer.push_span(chip(format!(" {}) {} ", choice_letter(quiz.choice), quiz.given())));
            "Choose with the arrow keys or by letter, and press Enter.".into()
        }
        Answer::Choice(options) => {
            let has_spaces = options.iter().any(|option| option.0.contains(' '));
            for (place, (name, _)) in options.iter().enumerate() {
                answer.extend((has_spaces && place > 0).then(|| Span::styled("|", FAINT)));
                answer.push_span(if place == quiz.choice {
                    chip(format!("[{name}]"))
                } else {
                    format!(" {name} ").into()
                });
            }
            "Choose with the arrow keys, and press Enter.".into()
        }
        Answer::Pixel(_) => {
            answer.push_span(chip(format!(" {} ", quiz.given())));
            "Move the ? with the arrow keys, and press Enter.".into()
        }
        Answer::Digits(..) | Answer::Numbers(..) => {
            answer.push_span(chip(format!(" {:4}", quiz.given() + "_")));
            match (right, right.numbers().len()) {
                (Answer::Digits(..), _) => "Type it, and press Enter.".into(),
                (_, 1) => "Type it, as a decimal or a fraction, and press Enter.".into(),
                (_, count) => format!("Type {count} numbers with commas between them, and press Enter."),
            }
        }
    };
    let Some(given) = &quiz.wrong_answer else { return vec![answer, Line::styled(how, FAINT)] };
    let given = if is_listed { format!("({})", choice_letter(quiz.choice)) } else { given.clone() };
    let warning = match quiz.given_numbers().map(|numbers| lesson_page.diagnose(right, &numbers)) {
        None => format!("That cannot be read. {how}"),
        Some(Some(diagnosis)) => format!("Not {given}. {diagnosis}"),
        Some(None) if lesson_page.hint.is_empty() => {
            format!("Not {given}. Try again, or press Space to see the answer.")
        }
        Some(None) => format!("Not {given}. {}", lesson_page.hint),
    };
    // A long warning takes the answer's line too, until the next key.
    let warning: Vec<Line> = wrap(&warning, width).into_iter().map(|line| Line::styled(line, BAD)).collect();
    (warning.len() == 1).then_some(answer).into_iter().chain(warning).collect()
}

/// The right answer, and then the reason for it.
fn solution(solution: &Solution, lesson_page: &LessonPage, sentence: &str, width: usize) -> Vec<Line<'static>> {
    let answer = solution.answer.trim_end_matches('.');
    let (lead, style) = match &solution.refused {
        Some((wrong, _)) => (format!("Not {wrong}, but {answer}."), BAD),
        None if solution.was_found => (format!("Right: {answer}."), GOOD),
        None => (format!("Answer: {answer}."), ACCENT),
    };
    let why = lesson_page.choices.get(solution.choice).map(|choice| &choice.why).filter(|why| !why.is_empty());
    let reason = match solution.refused.as_ref().and_then(|refused| refused.1.as_ref()).or(why) {
        Some(reason) => reason,
        None if !solution.working.is_empty() && (solution.reason.is_none() || !solution.was_found) => {
            "The working is in the panel."
        }
        None if lesson_page.ask.is_none() => "",
        None => sentence,
    };
    super::with_styled_lead(&lead, style.patch(STRONG), wrap(&format!("{lead} {reason}"), width))
}
