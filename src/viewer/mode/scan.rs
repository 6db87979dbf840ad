//! The mode that steps through the drawing of an object, with its edge list in the panel.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::ModeHandler;
use super::hints::{ALL_ARROWS, HJKL, HintList, LEFT_RIGHT, UP_DOWN};
use super::pixel::PixelMode;
use crate::base::error::Result;
use crate::explain::{ExplainOptions, Explanation, ObjectTrace, StepKind, counted, explain_object};
use crate::render::View;
use crate::scene::Scene;
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest, TraceTarget};
use crate::viewer::tab::Tab;
use crate::viewer::tab::navigation::ZoomTarget;
use crate::viewer::tab::scan_cursor::{ScanPlayback, ScanPoint};

/// How long the edge list of a moving mesh is kept: long enough to be read, and to spare a slow link.
const EDGE_LIST_LIFETIME: Duration = Duration::from_millis(250);

/// The arrow keys move the scanline. Its cursor is [`Tab::scan`], since it keeps its place during the other modes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ScanMode;

impl ModeHandler for ScanMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let place = (tab.scan.object, tab.scan.draw_step.row);
        if matches!(action, Action::Move(..) | Action::FirstRow | Action::LastRow | Action::Object(_)) {
            take_control(tab);
        }
        match action {
            Action::Object(steps) => tab.scan.select_table(spec, steps),
            Action::Copy(steps) if tab.scan.has_copies(&spec.document) => tab.scan.select_copy(spec, steps),
            Action::Copy(_) => tab.say("this object has no `repeat`"),
            _ if spec.document.scene().is_none() => return false,
            Action::Move(right, up) if arrows_pan(tab, &spec.document) => tab.act(Action::Pan(right, up)),
            Action::Move(0, up) => {
                // Ten rows of an image would hardly be seen to move.
                let rows = match spec.image_cell {
                    Some(_) if up.abs() > 1 => (0.5 / tab.pixel_map(spec).cells_each().y).ceil() as i32,
                    _ => 1,
                };
                tab.scan.set_row(spec, tab.scan.draw_step.row + spec.step(0, up).y * rows);
            }
            Action::Move(right, _) => step(right, tab, spec),
            Action::FirstRow => tab.scan.go_to(spec, ScanPoint::Start),
            Action::LastRow => tab.scan.go_to(spec, ScanPoint::End),
            Action::Step if tab.scan.stepping => tab.scan.stop_stepping(),
            Action::Step => tab.scan.stepping = true,
            Action::Play | Action::Pause if tab.scan.is_playing() => tab.scan.playback = ScanPlayback::Stopped,
            _ if starts_playing(action, tab) => {
                tab.scan.play(spec, ScanPlayback::AllObjects);
                tab.file.warnings.dismiss();
            }
            Action::Speed(steps) => {
                tab.scan.change_speed(steps);
                tab.say(format!("scan: {} a second", counted(tab.scan.speed() as usize, "step")));
            }
            Action::Overlay => tab.message = Some(tab.panel.cycle_overlay().into()),
            _ => return false,
        }
        if place != (tab.scan.object, tab.scan.draw_step.row) {
            tab.scan.entry = None;
            tab.mode.set_pick(tab.mode.pick().map(|pick| PixelMode::new(pick.pixel)));
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let (document, is_welcome, is_idle) = (hints.document, hints.is_welcome(), !tab.scan.stepping);
        let is_scene = document.scene().is_some();
        let is_flat = is_scene && !document.has_world();
        let is_drawing = is_idle && hints.zoom_target() == ZoomTarget::Drawing;
        let scans = is_scene && !arrows_pan(tab, document);
        let (play, step) = (if tab.scan.is_playing() { "stop" } else { "play" }, step_name(tab).filter(|_| scans));
        hints
            .first()
            .edits()
            .timeline()
            .add_if(is_idle && !document.sliders().is_empty(), Action::Slider(1), "variable")
            .comparison()
            .add_if(is_welcome, Action::Play, play)
            .add_if(is_drawing, Action::Zoom(1), "zoom")
            .add_if(is_drawing, if scans { HJKL } else { ALL_ARROWS }, "pan")
            .add_if(is_drawing, Action::Panel, "panel")
            .add_if(scans, UP_DOWN, "scanline")
            .add_if(step.is_some(), LEFT_RIGHT, step.unwrap_or_default())
            .add_if(step == Some("triangle"), Action::ListAll, if tab.panel.lists_all { "one" } else { "all" })
            .add_if(!is_idle, Action::Back, "back")
            .add_if(!is_idle && !is_welcome, Action::Play, play)
            .speed()
            .objects()
            .add_if(tab.scan.has_copies(document), Action::Copy(1), "copy")
            .files()
            .add_if(is_idle && is_flat, Action::Play, "play")
            .add_if(is_flat && document.text().is_some(), Action::Handle(1), "move")
            .add(Action::Pick, "pick")
            .pause()
            .orbit()
            .add_if(is_scene && !is_flat, Action::Follow, "vertex")
            .outside()
            .view()
            .add_if(is_idle && is_scene, Action::Step, "step")
            .last();
    }
}

/// Whether the arrow keys pan a drawing, as they do while there is no scanline to be seen.
pub(crate) fn arrows_pan(tab: &Tab, document: &Document) -> bool {
    document.drawing_size().is_some() && !tab.panel.is_shown && !tab.scan.stepping
}

/// Notes that the user has begun to inspect: the sentence replaces a warning, and a scan that began by itself stops.
pub(super) fn take_control(tab: &mut Tab) {
    tab.file.warnings.dismiss();
    if tab.scan.playback != ScanPlayback::AllObjects {
        tab.scan.playback = ScanPlayback::Stopped;
    }
}

/// Whether `action` starts the scan. The pause key does so while stepping, if there is no animation to pause.
pub(super) fn starts_playing(action: Action, tab: &Tab) -> bool {
    let is_play = action == Action::Play || action == Action::Pause && tab.scan.stepping && !tab.is_animated();
    is_play && !tab.scan.is_playing()
}

/// Moves through the object's steps, or if it has none through the panel's list of triangles or edges.
pub(super) fn step(steps: i32, tab: &mut Tab, spec: &FrameSpec) {
    if !tab.scan.step(spec, steps)
        && let Some(output) = &tab.output
    {
        let entry = output.step_entry(tab.scan.entry.unwrap_or(output.panel.entry), steps, None);
        let column = output.panel.inspection.as_ref().and_then(|(inspection, _)| inspection.column_of(entry));
        (tab.scan.entry, tab.scan.column) = (Some(entry), column.or(tab.scan.column));
    }
}

/// The word for what the left and right keys go through.
pub(crate) fn step_name(tab: &Tab) -> Option<&'static str> {
    let (inspection, _) = tab.output.as_ref()?.panel.inspection.as_ref()?;
    match (tab.scan.draw_step.detail, inspection.fills.first()) {
        (StepKind::Plot(_), _) => Some("pixel"),
        (StepKind::Clip { .. }, _) => Some("cut"),
        (StepKind::CurvePoint(_), _) => Some("point"),
        _ if !inspection.walks.is_empty() => Some("line"),
        (_, Some(fill)) if fill.triangle.is_some() => Some("triangle"),
        (_, Some(_)) if inspection.fills.len() > 1 => Some("shape"),
        (_, fill) => fill.map(|fill| if fill.scanlines.len() > 3 { "phase" } else { "edge" }),
    }
}

/// The panel that explains the current step of drawing the selected object.
pub(super) fn edge_list(request: &RenderRequest, scene: &Scene, last: Option<&RenderOutput>) -> Result<PanelContent> {
    let Some(TraceTarget { object, draw_step, .. }) = request.trace else {
        let sentence = "The scene has no objects: add a [[polygon]], a [[line]], a [[circle]] or a [[mesh]].".into();
        let page =
            scene.objects.is_empty().then(|| Explanation { title: "scene".into(), sentence, ..Explanation::default() });
        return Ok(page.map(PanelContent::new).unwrap_or_default());
    };
    let now = Instant::now();
    let (inspection, inspected_at) = match last.and_then(|last| reusable_inspection(request, last)) {
        Some(recent) => recent,
        None => (Arc::new(ObjectTrace::new(scene, &request.color_view(), object, draw_step.row)?), now),
    };
    let entries = inspection.entries();
    let entry = request.entry.unwrap_or_else(|| inspection.entry_near(request.column)).min(entries.saturating_sub(1));
    let page =
        explain_object(scene, object, &inspection, draw_step, ExplainOptions { entry, ..request.explain_options });
    Ok(PanelContent { entry, entries, inspection: Some((inspection, inspected_at)), ..PanelContent::new(page) })
}

/// The last inspection, if it is recent and only the time and the orbit have changed since.
fn reusable_inspection(request: &RenderRequest, last: &RenderOutput) -> Option<(Arc<ObjectTrace>, Instant)> {
    let (old, new) = (&last.request.spec, &request.spec);
    let later = FrameSpec { view: View { time: new.view.time, ..old.view }, orbit: new.orbit, ..old.clone() };
    let fits = request.trace.is_some_and(|it| it.may_be_stale) && request.trace == last.request.trace && later == *new;
    last.panel.inspection.clone().filter(|(_, inspected_at)| fits && inspected_at.elapsed() < EDGE_LIST_LIFETIME)
}
