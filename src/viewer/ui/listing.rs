//! A shader's source and values, and the legend of a variable's picture. Both lie over the picture, which keeps its size.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph, Widget};
use unicode_width::UnicodeWidthStr;

use super::panel::spans;
use crate::base::printable::printable;
use crate::explain::{
    Listing, ListingLine, grouped, legend_text, nan_sentence, omitted_sentence, outcome_text, step_text,
};
use crate::render::ProbeSubject;
use crate::viewer::mode::Mode;
use crate::viewer::mode::debug::{DebugMode, ShownRun, shown_run};
use crate::viewer::screen::layout::{Layout, cut_bottom};
use crate::viewer::screen::text::{shortened, wrap};
use crate::viewer::screen::theme::{ACCENT, BAD, FAINT, RULE, STRONG};
use crate::viewer::tab::Tab;

type Lines = Vec<Line<'static>>;

pub(super) fn draw(tab: &Tab, layout: &Layout, buffer: &mut Buffer) {
    let (lines, area) = match (tab.mode, tab.frame_spec()) {
        (Mode::Debug(mode), Some(spec)) => {
            let least = 2 + u16::from(legend(tab).is_some());
            let area = mode.source_area(tab, &spec, least);
            (debugger(tab, mode, area.width.saturating_sub(2).into(), area.height.into()), area)
        }
        _ => match legend(tab) {
            Some(legend) => (vec![legend], cut_bottom(layout.pictures, 1).1),
            None => return,
        },
    };
    Clear.render(area, buffer);
    Paragraph::new(lines).render(Rect { x: area.x + 1, ..area }.intersection(area), buffer);
}

fn legend(tab: &Tab) -> Option<Line<'static>> {
    let output = tab.output.as_ref()?;
    let subject = &output.request.spec.probe.as_ref()?.subject;
    let name = match subject {
        ProbeSubject::Cost => "operations".to_owned(),
        ProbeSubject::Variable { name, visit: Some(visit), .. } => format!("{}, value {visit}", printable(name)),
        ProbeSubject::Variable { name, .. } => printable(name),
    };
    let scale = output.picture.probe_scale.map(|scale| spans(&legend_text(scale, *subject != ProbeSubject::Cost)));
    let mut line = Line::from(Span::styled(shortened(&name, 24) + "  ", STRONG));
    line.extend(scale.unwrap_or_else(|| Line::styled("is no longer in the shader", FAINT)));
    Some(line)
}

fn debugger(tab: &Tab, mode: DebugMode, width: usize, height: usize) -> Lines {
    let mut title = Line::from(Span::styled(format!("pixel {},{}  ", mode.pixel.x, mode.pixel.y), ACCENT));
    let Some(ShownRun { object, run, index, listing }) = shown_run(tab) else {
        return vec![title, Line::styled("No shader runs in this pixel.", FAINT)];
    };
    title.extend(spans(&outcome_text(run)));
    let scene = tab.output.as_ref().and_then(|output| output.request.spec.document.scene());
    let label = scene.filter(|scene| scene.shaders().count() > 1).map(|scene| printable(&scene.label(*object)) + "  ");
    let place = format!(
        " {}step {}/{}",
        label.unwrap_or_default(),
        grouped((index + 1).min(run.steps.len())),
        grouped(run.steps.len())
    );
    let rule = "─".repeat(width.saturating_sub(title.width() + place.width() + 1));
    title.extend([Span::styled(format!(" {rule}"), RULE), Span::styled(place, FAINT)]);

    // A NaN that does no harm is named only at its own step.
    let is_told = run.nan.as_ref().is_some_and(|nan| nan.reaches_color || nan.step == *index);
    let fault = run.overrun.as_ref().map(crate::Error::on_one_line).or(nan_sentence(run).filter(|_| is_told));
    let value = run.steps.get(*index).filter(|step| fault.is_none() || !step.has_nan()).map(|step| step_text(step, 7));
    let end = omitted_sentence(run).filter(|_| index + 1 == run.steps.len());
    let wrapped = |text: Option<String>, style: Style| {
        wrap(&text.unwrap_or_default(), width).into_iter().take(2).map(move |it| Line::styled(it, style))
    };
    let (faults, values) = (wrapped(fault, BAD), wrapped(end.or(value), STRONG));
    let mut footer: Lines =
        legend(tab).into_iter().chain(faults).chain(values).filter(|line| line.width() > 0).collect();
    footer.truncate(height.saturating_sub(if mode.shows_source && height > 5 { 4 } else { 1 }));

    let rows = height.saturating_sub(1 + footer.len());
    let mut lines = [vec![title], source(listing, width, rows)].concat();
    lines.resize(1 + rows, Line::default());
    [lines, footer].concat()
}

/// The spans of a line that fit in `width` cells, with an ellipsis for the rest.
fn cut(line: Line<'static>, width: usize) -> Vec<Span<'static>> {
    let mut left = shortened(line.to_string().trim_end(), width);
    let take = |span: Span<'static>| {
        let end = if left.starts_with(&*span.content) { span.content.len() } else { left.len() };
        span.content(left.drain(..end).collect::<String>())
    };
    line.into_iter().map(take).collect()
}

/// The rows of source around the current line. Code gives way to its values, but keeps a third of the width.
fn source(Listing { lines, current }: &Listing, width: usize, rows: usize) -> Lines {
    let first = current.saturating_sub(rows / 2).min(lines.len().saturating_sub(rows));
    let shown = &lines[first..lines.len().min(first + rows)];
    let digits = shown.last().map_or(1, |line| line.number.to_string().len());
    let indent = |line: &ListingLine| line.code.len() - line.code.trim_start_matches(' ').len();
    // Indentation is halved, which leaves more room for values.
    let code = |line: &ListingLine| line.code[indent(line) / 2..].to_owned();
    let room = width.saturating_sub(digits + 2);
    let column =
        shown.iter().filter(|line| !line.values.is_empty()).map(|line| code(line).width() + 2).max().unwrap_or(0);
    let row = |(index, line): (usize, &ListingLine)| {
        let (values, is_current) = (spans(&line.values), index == *current);
        let start = column.min((room + 2).saturating_sub(values.width())).max(room.min(3 * column) / 3);
        let code = shortened(&code(line), if line.values.is_empty() { room } else { start.saturating_sub(2) });
        let number = format!("{}{:>digits$} ", if is_current { '›' } else { ' ' }, line.number);
        let gap = " ".repeat(start.saturating_sub(code.width()));
        let code = Span::styled(
            code,
            if is_current {
                STRONG
            } else if line.values.is_empty() {
                FAINT
            } else {
                Style::new()
            },
        );
        let values = cut(values, room.saturating_sub(start));
        [Span::styled(number, if is_current { ACCENT } else { RULE }), code, gap.into()]
            .into_iter()
            .chain(values)
            .collect()
    };
    (first..).zip(shown).map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_get_an_ellipsis_only_if_more_than_spaces_is_lost() {
        let shown = |width| Line::from(cut(Line::from_iter(["a = 1", "  ", "b = NaN", "  "]), width)).to_string();
        assert_eq!([14, 13, 4].map(shown), ["a = 1  b = NaN", "a = 1  b = N…", "a =…"]);
    }
}
