//! The status line, and the line of hints below it.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{counted, shortened};
use crate::viewer::keys::{self, Action};
use crate::viewer::screen::theme::{self, ACCENT, BAD, CAUTION, FAINT, GOOD, STRONG};
use crate::viewer::state::State;

const GAP: &str = "  ";

pub(super) fn draw_status(state: &State, area: Rect, buffer: &mut Buffer) {
    let width = usize::from(area.width);
    let (name, modes) = (&state.titles[state.file.index], spaced(modes(state)));
    let in_full = name.len() + modes.width() + spaced(facts(state, "triangle")).width() + 3 <= width;
    let facts = facts(state, if in_full { "triangle" } else { "tri" });
    let room = width.saturating_sub(modes.width() + spaced(facts.clone()).width() + 3);
    let title = shortened(name, room.max(width / 3));
    let mut left = Line::from(Span::styled(format!(" {title} "), theme::chip(theme::TITLE)));
    left.extend(modes);

    // The facts that matter least come first, and are the first to go.
    let mut tails = (0..facts.len()).map(|skipped| spaced(facts[skipped..].to_vec()));
    if let Some(right) = tails.find(|right| left.width() + right.width() < width) {
        let area = Rect { width: area.width - 1, ..area };
        right.right_aligned().render(area, buffer);
    }
    left.render(area, buffer);
}

/// What the user has set, and what has gone wrong.
fn modes(state: &State) -> Vec<Span<'static>> {
    let mut modes = Vec::new();
    if state.titles.len() > 1 {
        modes.push(format!("{}/{}", state.file.index + 1, state.titles.len()).into());
    }
    if state.is_animated() {
        modes.push(format!("t {:.1}", state.clock.time).into());
        modes.extend(state.clock.is_paused().then(|| Span::styled("paused", CAUTION)));
    }
    if state.scan.playing {
        modes.push(Span::styled(format!("scanning {}/s", state.scan.speed()), CAUTION));
    } else if state.scan.stepping {
        modes.push(Span::styled("stepping", CAUTION));
    }
    modes.extend(state.overrides.choices().into_iter().map(|choice| Span::styled(choice, ACCENT)));
    modes
}

fn facts(state: &State, triangle: &str) -> Vec<Span<'static>> {
    let mut facts = Vec::new();
    if let Some(report) = &state.report {
        let frame = &report.picture.frame;
        facts.push(format!("{}×{}", frame.width(), frame.height()));
        facts.extend(report.request.recipe.document.scene().map(|scene| match scene.triangle_count() {
            0 => counted(scene.objects.len(), "object"),
            triangles => counted(triangles, triangle),
        }));
        facts.extend(state.frame_time.map(|(took, _)| duration(took)));
    }
    let mut facts: Vec<Span> = facts.into_iter().map(|fact| Span::styled(fact, FAINT)).collect();
    let (file, took) = (&state.file, duration(state.file.load_time));
    facts.extend(match (state.error(), file.reloads) {
        (Some(_), _) => Some(Span::styled("error", BAD.patch(STRONG))),
        _ if file.document.is_none() => None,
        (None, 0) => Some(Span::styled(format!("load {took}"), FAINT)),
        (None, count) => Some(Span::styled(format!("reload #{count} {took}"), GOOD)),
    });
    facts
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
    if let Some(message) = &state.message {
        let message = format!("{}{GAP}", shortened(message, room.saturating_sub(3)));
        line.push_span(Span::styled(message, CAUTION.patch(STRONG)));
    }
    for (action, word) in hints(state) {
        let hint = hint(action, word);
        if line.width() + hint.iter().map(Span::width).sum::<usize>() <= room {
            line.extend(hint);
        }
    }
    line.render(area, buffer);
    always.right_aligned().render(area, buffer);
}

/// The keys that are of most use now, in that order.
fn hints(state: &State) -> Vec<(Action, &'static str)> {
    let (up, right) = (Action::Move(0, 1), Action::Move(1, 0));
    let several_files = (state.titles.len() > 1).then_some((Action::File(1), "file"));
    let Some(document) = &state.file.document else { return several_files.into_iter().collect() };
    let (is_scene, several) = (document.scene().is_some(), document.len() > 1);
    let (picking, scan) = (state.picked.is_some(), &state.scan);
    let (scanning, idle) = (is_scene && !picking, !picking && !scan.stepping);
    let inspection = state.report.as_ref().and_then(|report| report.inspection.as_ref());
    let several_fills = inspection.is_some_and(|inspection| inspection.fills.len() > 1);
    let hints = [
        (picking, up, "row"),
        (picking, right, "column"),
        (scanning, up, "scanline"),
        (scanning && scan.plot.is_some(), right, "pixel"),
        (!idle, Action::Back, "back"),
        (scan.stepping && !picking, Action::Play, if scan.playing { "stop" } else { "play" }),
        (scan.playing, Action::Speed(1), "speed"),
        (picking && is_scene, Action::Object(1), "scroll"),
        (several && !picking, Action::Object(1), if is_scene { "object" } else { "frame" }),
        (several_files.is_some(), Action::File(1), "file"),
        (idle && is_scene, Action::Step, "step"),
        (!picking, Action::Pick, "pick"),
        (state.is_animated(), Action::Pause, if state.clock.is_paused() { "resume" } else { "pause" }),
        (state.moves_camera(), Action::Turn(1, 0), "orbit"),
        (state.magnifier.level > 0, Action::Turn(1, 0), "pan"),
        (true, Action::Zoom(1), "zoom"),
        (scanning && several_fills, right, "scroll"),
        (idle && is_scene, Action::Play, "scan"),
        (is_scene, Action::Cycle(keys::Setting::Antialias), "antialias"),
        (is_scene, Action::Cycle(keys::Setting::Buffer), "buffer"),
        (true, Action::Compare, "compare"),
        (true, Action::Panel, "panel"),
    ];
    hints.into_iter().filter(|hint| hint.0).map(|(_, action, word)| (action, word)).collect()
}
