//! The rows at the bottom: the variables, the timeline, the status and the hints.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use crate::chart::ticks::value_text;
use crate::explain::counted;
use crate::scene::plot::Scale;
use crate::viewer::keys::{self, Action};
use crate::viewer::mode::Mode;
use crate::viewer::mode::variable::slider_boxes;
use crate::viewer::screen::text::shortened;
use crate::viewer::screen::theme::{self, ACCENT, BAD, CAUTION, FAINT, GOOD, RULE, STRONG};
use crate::viewer::state::State;
use crate::viewer::state::open_files::OpenFiles;
use crate::viewer::tab::Tab;
use crate::viewer::tab::sequence::Playback;

const GAP: &str = "  ";

pub(super) fn draw_sliders(tab: &Tab, area: Rect, buffer: &mut Buffer) {
    let shown = slider_boxes(tab);
    for slider in &shown {
        let (name, value) = (&slider.name, &slider.value);
        let line = if slider.is_held {
            Line::from(Span::styled(format!(" {name} = {value} "), theme::chip(theme::TITLE)))
        } else {
            Line::from(vec![format!(" {name}").into(), Span::styled(" = ", FAINT), Span::styled(value, STRONG)])
        };
        line.render(slider.area, buffer);
    }
    if shown.first().is_some_and(|first| first.index > 0) {
        Line::styled("<", FAINT).render(Rect { width: 1, ..area }, buffer);
    }
    if shown.last().is_some_and(|last| last.index + 1 < tab.file.sliders().len()) {
        Line::styled(">", FAINT).render(Rect { x: area.right() - 1, width: 1, ..area }, buffer);
    }
}

pub(super) fn draw_timeline(tab: &Tab, area: Rect, buffer: &mut Buffer) {
    let Some((timeline, time)) = tab.shown_timeline().filter(|(it, _)| !it.track(area).is_empty()) else { return };
    let (track, [before, after]) = (timeline.track(area), timeline.captions());
    let [played, rest, mark, head] =
        if tab.context.screen.unicode { ["━", "─", "◆", "●"] } else { ["=", "-", "+", "O"] };
    let now = timeline.column_of(time, track);
    let line = [
        Span::styled(before, FAINT),
        Span::styled(played.repeat((now - track.x).into()), ACCENT),
        Span::styled(rest.repeat((track.right() - now).into()), RULE),
        Span::styled(after, FAINT),
    ];
    Line::from_iter(line).render(area, buffer);
    let mut put = |column: u16, glyph: Span| glyph.render(Rect { x: column, width: 1, ..track }, buffer);
    let marks: Vec<u16> = timeline.marks_within().map(|time| timeline.column_of(time, track)).collect();
    for &column in &marks {
        put(column, Span::styled(mark, CAUTION));
    }
    put(now, Span::styled(head, if marks.contains(&now) { CAUTION } else { ACCENT }));
}

pub(super) fn draw_status(files: &OpenFiles, area: Rect, buffer: &mut Buffer) {
    let width = usize::from(area.width);
    let (name, indicators) = (files.title(), spaced(indicators(files)));
    let in_full = name.len() + indicators.width() + spaced(stats(&files.tab, "triangle")).width() + 3 <= width;
    let stats = stats(&files.tab, if in_full { "triangle" } else { "tri" });
    let room = width.saturating_sub(indicators.width() + spaced(stats.clone()).width() + 3);
    let title = shortened(&name, room.max(width / 3));
    let mut left = Line::from(Span::styled(format!(" {title} "), theme::chip(theme::TITLE)));
    left.extend(indicators);

    // The figures that matter least come first, and are the first to go.
    let mut tails = (0..stats.len()).map(|skipped| spaced(stats[skipped..].to_vec()));
    if let Some(right) = tails.find(|right| left.width() + right.width() < width) {
        let area = Rect { width: area.width - 1, ..area };
        right.right_aligned().render(area, buffer);
    }
    left.render(area, buffer);
}

/// The words after the file's name: what the user has set, and what has gone wrong.
fn indicators(files: &OpenFiles) -> Vec<Span<'static>> {
    let (tab, mut indicators) = (&files.tab, Vec::new());
    if files.inputs.len() > 1 {
        indicators.push(format!("{}/{}", files.index + 1, files.inputs.len()).into());
    }
    let time = files.times.get(files.index).copied().flatten();
    indicators.extend(time.map(|time| format!("time {}", value_text(Scale::Linear, time, 6)).into()));
    indicators.extend(tab.sequence.and_then(|sequence| match sequence.playback {
        Playback::Paused => sequence.newest.map(|_| Span::styled("paused", CAUTION)),
        _ if !tab.may_change_file() => Some(Span::styled("held", CAUTION)),
        Playback::Playing => Some(Span::styled(format!("playing {}/s", sequence.files_per_second), GOOD)),
        Playback::Following => Some(Span::styled("following", GOOD)),
    }));
    if let Mode::Plot(plot) = tab.mode {
        indicators.extend(plot.status(tab).map(Span::from));
    }
    if let Mode::Cells(cells) = tab.mode {
        indicators.extend(cells.status(tab).map(Span::from));
    }
    if let Mode::Image(image) = tab.mode {
        indicators.extend(image.status(tab).map(Span::from));
    }
    if tab.is_animated() {
        indicators.push(format!("t {:.1}", tab.clock.time).into());
    }
    if let Some(stream) = tab.file.stream {
        indicators.extend((stream.number > 0).then(|| format!("document {}", stream.number).into()));
        indicators.extend(stream.is_over.then(|| Span::styled("ended", CAUTION)));
    }
    indicators.extend((tab.can_pause() && tab.clock.is_paused()).then(|| Span::styled("paused", CAUTION)));
    if tab.scan.is_playing() {
        indicators.push(Span::styled(format!("scanning {}/s", tab.scan.speed()), CAUTION));
    } else if tab.scan.stepping {
        indicators.push(Span::styled("stepping", CAUTION));
    }
    indicators.extend(tab.frame_spec().and_then(|spec| spec.place_in_drawing()).map(Span::from));
    let coarseness = tab.output.as_ref().map(|output| output.request.spec.view.shader_coarseness).filter(|&it| it > 1);
    indicators.extend(coarseness.map(|coarseness| Span::styled(format!("1/{coarseness} resolution"), FAINT)));
    indicators.extend(tab.edits.are_unsaved().then(|| Span::styled("moved", CAUTION)));
    indicators.extend(tab.panel.notation.exact.then(|| Span::styled("exact", ACCENT)));
    indicators.extend(
        Some(tab.file.warnings.list.len())
            .filter(|&count| count > 0)
            .map(|count| Span::styled(counted(count, "warning"), CAUTION)),
    );
    indicators.extend(tab.render_options.current.labels().into_iter().map(|choice| Span::styled(choice, ACCENT)));
    indicators
}

fn stats(tab: &Tab, triangle: &str) -> Vec<Span<'static>> {
    let mut stats = Vec::new();
    if let Some(output) =
        tab.output.as_ref().filter(|_| !matches!(tab.mode, Mode::Plot(_) | Mode::Image(_) | Mode::Cells(_)))
    {
        let frame = &output.picture.frame;
        stats.push(format!("{}×{}", frame.width(), frame.height()));
        stats.extend(output.request.spec.document.scene().map(|scene| match scene.triangle_count() {
            0 => counted(scene.objects.len(), "object"),
            triangles => counted(triangles, triangle),
        }));
        stats.extend(tab.frame_time.map(|(took, _)| duration(took)));
    }
    let mut stats: Vec<Span> = stats.into_iter().map(|fact| Span::styled(fact, FAINT)).collect();
    let (file, took) = (&tab.file, duration(tab.file.load_time));
    stats.extend(match (tab.file.error(), file.reloads) {
        (Some(_), _) => Some(Span::styled("error", BAD.patch(STRONG))),
        _ if file.document.is_none() => None,
        (None, count) if count == 0 || file.stream.is_some() => Some(Span::styled(format!("load {took}"), FAINT)),
        (None, count) => Some(Span::styled(format!("reload #{count} {took}"), GOOD)),
    });
    stats
}

fn duration(duration: Duration) -> String {
    match duration.as_secs_f64() * 1000.0 {
        milliseconds @ ..9.95 => format!("{milliseconds:.1} ms"),
        milliseconds @ ..999.5 => format!("{milliseconds:.0} ms"),
        milliseconds => format!("{:.1} s", milliseconds / 1000.0),
    }
}

/// `items`, each with a gap before it.
fn spaced(items: Vec<Span<'static>>) -> Line<'static> {
    items.into_iter().flat_map(|item| [GAP.into(), item]).collect()
}

pub(super) fn draw_hints(state: &State, area: Rect, buffer: &mut Buffer) {
    let hint = |action: Action, word: &'static str| {
        let keys = keys::hint(action, state.screen.unicode);
        [Span::styled(keys, ACCENT), format!(" {word}{GAP}").into()]
    };
    let mut always: Line = [hint(Action::Help, "keys"), hint(Action::Quit, "quit")].concat().into();
    always.spans[3] = " quit ".into();
    let room = usize::from(area.width).saturating_sub(always.width());

    let mut line = Line::from(" ");
    if let Some(message) = &state.tab().message {
        let message = format!("{}{GAP}", shortened(message, room.saturating_sub(3)));
        line.push_span(Span::styled(message, CAUTION.patch(STRONG)));
    }
    for (action, word) in state.hints() {
        let hint = hint(action, word);
        if line.width() + hint.iter().map(Span::width).sum::<usize>() <= room {
            line.extend(hint);
        }
    }
    line.render(area, buffer);
    always.right_aligned().render(area, buffer);
}
