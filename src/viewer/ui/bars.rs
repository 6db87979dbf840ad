//! The rows at the bottom: the variables, the status and the hints.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use crate::explain::{Detail, counted};
use crate::lessons::Answer;
use crate::scene::Side;
use crate::viewer::keys::{self, Action, Aid};
use crate::viewer::model::Study;
use crate::viewer::screen::text::shortened;
use crate::viewer::screen::theme::{self, ACCENT, BAD, CAUTION, FAINT, GOOD, STRONG};
use crate::viewer::state::State;
use crate::viewer::state::tutor::Tutor;

const GAP: &str = "  ";

pub(super) fn draw_sliders(state: &State, area: Rect, buffer: &mut Buffer) {
    let shown = state.shown_sliders();
    for slider in &shown {
        let (name, value) = (&slider.name, &slider.value);
        let line = if state.edits.slider == Some(slider.index) {
            Line::from(Span::styled(format!(" {name} = {value} "), theme::chip(theme::TITLE)))
        } else {
            Line::from(vec![format!(" {name}").into(), Span::styled(" = ", FAINT), Span::styled(value, STRONG)])
        };
        line.render(slider.area, buffer);
    }
    if shown.first().is_some_and(|first| first.index > 0) {
        Line::styled("<", FAINT).render(Rect { width: 1, ..area }, buffer);
    }
    if shown.last().is_some_and(|last| last.index + 1 < state.sliders().len()) {
        Line::styled(">", FAINT).render(Rect { x: area.right() - 1, width: 1, ..area }, buffer);
    }
}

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
    if state.scan.is_playing() {
        modes.push(Span::styled(format!("scanning {}/s", state.scan.speed()), CAUTION));
    } else if state.scan.stepping {
        modes.push(Span::styled("stepping", CAUTION));
    }
    modes.extend(state.edits.are_unsaved().then(|| Span::styled("moved", CAUTION)));
    modes.extend(state.notation.exact.then(|| Span::styled("exact", ACCENT)));
    modes.extend(
        Some(state.warnings().len())
            .filter(|&count| count > 0)
            .map(|count| Span::styled(counted(count, "warning"), CAUTION)),
    );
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
    for (action, word) in state.tutor.as_ref().map_or_else(|| hints(state), |tutor| lesson_hints(state, tutor)) {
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
    if let Some(study) = state.study().filter(|_| state.shows_facts()) {
        return model_hints(state, study);
    }
    let (is_scene, several) = (document.scene().is_some(), document.len() > 1);
    let (picking, scan) = (state.picked.is_some(), &state.scan);
    let (scanning, idle) = (is_scene && !picking, !picking && !scan.stepping);
    let (holding, welcoming, playing) = (state.edits.slot.is_some(), state.is_welcoming(), scan.is_playing());
    let turning = state.edits.slider.is_some();
    let (scanning, idle, picking_or_holding) =
        (scanning && !holding && !turning, idle && !holding && !turning, picking || holding || turning);
    let warned = !state.warnings().is_empty() && !state.file.warnings_dismissed;
    let across = across(state);
    let hints = [
        (warned, Action::Warnings, "warnings"),
        (warned, Action::Back, "hide"),
        (state.study().is_some(), Action::Aid(Aid::Facts), "facts"),
        (welcoming, Action::Lessons, "lessons"),
        (welcoming, Action::File(1), "3D demo"),
        (holding, Action::Move(1, 1), "move"),
        (turning, right, "change"),
        (state.edits.can_undo(), Action::Undo, "undo"),
        (state.edits.are_unsaved() && !welcoming, Action::Write, "write"),
        (holding, Action::Handle(1), "next"),
        (turning && state.sliders().len() > 1, Action::Slider(1), "next"),
        (idle && !state.sliders().is_empty(), Action::Slider(1), "variable"),
        (state.pinned.is_some(), Action::Cycle(keys::Setting::Antialias), "antialias"),
        (state.pinned.is_some(), Action::Cycle(keys::Setting::Algorithm), "lines"),
        (state.pinned.is_some(), Action::Cycle(keys::Setting::Shading), "shading"),
        (state.pinned.is_some(), Action::Compare, "close"),
        (welcoming && !picking_or_holding, Action::Play, if playing { "stop" } else { "play" }),
        (picking, up, "row"),
        (picking, right, "column"),
        (state.moves_sheet() && idle, Action::Zoom(1), "zoom"),
        (state.moves_sheet() && idle, Action::Turn(1, 0), "pan"),
        (state.moves_sheet() && idle, Action::Panel, "panel"),
        (scanning, up, "scanline"),
        (scanning && across.is_some(), right, across.unwrap_or_default()),
        (scanning && across == Some("triangle"), Action::ListAll, if state.lists_all { "one" } else { "all" }),
        (picking && is_scene, Action::Object(1), "fragment"),
        (!idle, Action::Back, "back"),
        (holding || turning, Action::Turn(1, 0), "a little"),
        (scan.stepping && !picking_or_holding && !welcoming, Action::Play, if playing { "stop" } else { "play" }),
        (playing, Action::Speed(1), "speed"),
        (several && !picking, Action::Object(1), if is_scene { "object" } else { "frame" }),
        (scanning && document.scene().is_some_and(|it| it.copies_of(scan.object).is_some()), Action::Copy(1), "copy"),
        (several_files.is_some() && !welcoming, Action::File(1), "file"),
        (idle && is_scene && !document.has_world(), Action::Play, "play"),
        (scanning && !document.has_world() && document.text().is_some(), Action::Handle(1), "move"),
        (!picking, Action::Pick, "pick"),
        (state.is_animated(), Action::Pause, if state.clock.is_paused() { "resume" } else { "pause" }),
        (state.moves_camera() && !turning, Action::Turn(1, 0), "orbit"),
        (state.magnifier.level > 0, Action::Turn(1, 0), "pan"),
        (!(state.moves_sheet() && idle), Action::Zoom(1), "zoom"),
        image_hint(state),
        (is_scene, Action::Exact, "exact"),
        (idle && is_scene, Action::Step, "step"),
        (!welcoming, Action::Lessons, "lessons"),
        (is_scene && state.pinned.is_none(), Action::Cycle(keys::Setting::Antialias), "antialias"),
        (is_scene, Action::Cycle(keys::Setting::Buffer), "buffer"),
        (state.pinned.is_none(), Action::Compare, "compare"),
        (!(state.moves_sheet() && idle), Action::Panel, "panel"),
    ];
    hints.into_iter().filter(|hint| hint.0).map(|(_, action, word)| (action, word)).collect()
}

fn model_hints(state: &State, study: &Study) -> Vec<(Action, &'static str)> {
    let (aids, picking, has_parts) = (&state.aids, state.picked.is_some(), study.facts.parts.len() > 1);
    let warned = !state.warnings().is_empty() && !state.file.warnings_dismissed;
    let (is_chosen, is_cut) = (has_parts && aids.chosen.is_some(), aids.cut.is_some());
    let is_hidden = aids.chosen.is_some_and(|part| aids.hidden.contains(&part));
    let is_faulty = study.facts.triangles > 0 && !study.facts.is_sound();
    let hints = [
        (warned, Action::Warnings, "warnings"),
        (is_chosen, Action::Play, if is_hidden { "show" } else { "hide" }),
        (is_chosen, Action::Aid(Aid::Isolate), "isolate"),
        (is_cut && !picking, Action::Move(1, 0), "move"),
        (is_cut, Action::Aid(Aid::Cut), "axis"),
        (is_cut, Action::Aid(Aid::OtherHalf), "other half"),
        (picking || is_chosen || is_cut || state.magnifier.level > 0, Action::Back, "back"),
        (state.titles.len() > 1, Action::File(1), "file"),
        (state.moves_camera(), Action::Turn(1, 0), "orbit"),
        (true, Action::Aid(Aid::Facts), if picking { "history" } else { "edge list" }),
        (study.mesh.clips().next().is_some(), Action::Aid(Aid::Clip), "animation"),
        (has_parts && !picking, Action::Move(0, 1), "part"),
        (is_faulty, Action::Aid(Aid::Faults), "faults"),
        (!is_cut, Action::Aid(Aid::Cut), "cut"),
        (true, Action::Side(Side::Front), "views"),
        (true, Action::Aid(Aid::Box), "box"),
        (true, Action::Aid(Aid::Grid), "grid"),
        (true, Action::Upright, "upright"),
        (state.is_animated(), Action::Pause, if state.clock.is_paused() { "resume" } else { "pause" }),
        (true, Action::Zoom(1), "zoom"),
        image_hint(state),
        (true, Action::Lens, "ortho"),
    ];
    hints.into_iter().filter(|hint| hint.0).map(|(_, action, word)| (action, word)).collect()
}

/// Whether the terminal has images, the action that switches, and what it switches to.
fn image_hint(state: &State) -> (bool, Action, &'static str) {
    let other = if state.image_cell(state.overrides).is_some() { "cells" } else { "pixels" };
    (state.screen.image_cell.is_ok(), Action::Image, other)
}

/// What the left and right keys go through.
fn across(state: &State) -> Option<&'static str> {
    let inspection = state.report.as_ref()?.inspection.as_ref()?;
    match (state.scan.moment.detail, inspection.fills.first()) {
        (Detail::Plot(_), _) => Some("pixel"),
        (Detail::Clip { .. }, _) => Some("cut"),
        _ if !inspection.walks.is_empty() => Some("line"),
        (_, Some(fill)) if fill.triangle.is_some() => Some("triangle"),
        (_, Some(_)) if inspection.fills.len() > 1 => Some("shape"),
        (_, fill) => fill.map(|fill| if fill.scanlines.len() > 3 { "phase" } else { "edge" }),
    }
}

fn lesson_hints(state: &State, tutor: &Tutor) -> Vec<(Action, &'static str)> {
    let (up, right) = (Action::Move(0, 1), Action::Move(1, 0));
    let mut hints = match (tutor.page, state.open_quiz().map(|quiz| &quiz.question.answer)) {
        (None, _) => return vec![(up, "choose"), (Action::Play, "start"), (Action::Back, "leave")],
        (_, Some(Answer::Pixel(_))) => {
            vec![(up, "row"), (right, "column"), (Action::Play, "answer"), (Action::Pause, "show me")]
        }
        (_, Some(_)) => vec![(Action::Play, "answer"), (Action::Pause, "show me")],
        (_, None) => {
            let mut hints = vec![(Action::Play, if tutor.is_on_last_page() { "next lesson" } else { "next page" })];
            hints.extend(match across(state) {
                _ if state.edits.slot.is_some() => vec![(Action::Move(1, 1), "move"), (Action::Undo, "undo")],
                _ if state.picked.is_some() => vec![(up, "row"), (right, "column"), (Action::Object(1), "fragment")],
                word => vec![
                    (right, word.unwrap_or("step")),
                    (Action::Pause, if state.scan.is_playing() { "stop" } else { "play" }),
                ],
            });
            hints
        }
    };
    hints.extend([(Action::PageBack, "back"), (Action::Back, "lessons")]);
    hints
}
