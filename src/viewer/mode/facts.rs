//! The mode that shows a model's facts, and has the keys for its parts, its section and its guides.

pub(crate) mod closer;
pub(crate) mod flight;

use glam::{DAffine3, DVec3, IVec2};

use super::hints::{HintList, LEFT_RIGHT, UP_DOWN};
use super::pixel::PixelMode;
use super::{Mode, ModeHandler, scan};
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::explain::counted;
use crate::geometry::mesh_to_world;
use crate::scene::{NamedView, Scene};
use crate::viewer::keys::{Action, ColorAction, ModelAction, RenderSetting};
use crate::viewer::model::{CameraMove, ModelInfo, SectionCut, describe};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;

/// The arrow keys choose a part and move the cut. What they set is in [`Tab::model_options`], and outlasts the mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FactsMode {
    /// The picked pixel, whose point of the model the panel gives. The arrow keys move it instead.
    pub pick: Option<PixelMode>,
}

impl FactsMode {
    /// Handles a key that is only for models. Each goes to the facts, and the facts' own key also leaves them.
    pub(super) fn enter_with(action: ModelAction, tab: &mut Tab, spec: &FrameSpec) {
        let Some(info) = spec.document.model_info() else {
            return tab.say("this key works only on a model file that is opened directly");
        };
        let leaves = action == ModelAction::Facts && matches!(tab.mode, Mode::Facts(_)) && tab.panel.is_shown;
        set_shown(!leaves, tab);
        tab.panel.is_shown |= action == ModelAction::Facts;
        tab.file.warnings.dismiss();
        if !leaves {
            tab.scan.stop_stepping();
        }
        let options = &mut tab.model_options;
        match action {
            ModelAction::Facts => {}
            ModelAction::Axes => options.axes = Some(!options.shows_axes(tab.panel.is_shown)),
            ModelAction::Grid => options.shows_grid = !options.shows_grid,
            ModelAction::Box => options.shows_box = !options.shows_box,
            ModelAction::Faults => (options.shows_faults, options.fault) = (!options.shows_faults, None),
            ModelAction::Cut => {
                options.cycle_cut(|axis| is_seen_from_below(axis, spec));
                tab.mode.set_pick(None);
                tab.navigation.set_spinning(false, tab.clock.time);
            }
            ModelAction::OtherHalf => match &mut options.cut {
                Some(cut) => cut.cuts_below = !cut.cuts_below,
                None => tab.say("S cuts the model open"),
            },
            ModelAction::Isolate => toggle_parts(true, info, tab),
            ModelAction::NextClip => play_next_clip(info, tab, spec),
        }
    }

    /// Marks the point with the greatest or least value, in this file and the next. Without colours it first picks some.
    pub(super) fn show_extreme(greatest: bool, tab: &mut Tab, spec: &FrameSpec) {
        let Some(scene) = spec.document.scene().filter(|_| spec.document.model_info().is_some()) else {
            return tab.say("this key works only on a model or an image that is opened directly");
        };
        if tab.colors.property(scene).is_none() {
            tab.message = Some(tab.colors.act(ColorAction::Property(1), scene));
        }
        set_shown(true, tab);
        tab.mode.set_pick(None);
        tab.scan.stop_stepping();
        tab.file.warnings.dismiss();
        tab.navigation.set_spinning(false, tab.clock.time);
        (tab.panel.is_shown, tab.model_options.extreme) = (true, Some(greatest));
        tab.model_options.seeks_extreme = true;
    }
}

impl ModeHandler for FactsMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let Some(info) = spec.document.model_info() else { return false };
        if flight::act(action, tab, spec) || closer::act(action, info, tab, spec) {
            return true;
        }
        let (options, last) = (&mut tab.model_options, info.facts.parts.len().saturating_sub(1));
        match (action, self.pick) {
            (Action::Play, _) => toggle_parts(false, info, tab),
            (Action::Step, _) => {
                set_shown(false, tab);
                return false;
            }
            // Single pixels of an image or of eighth blocks are too small a step to cross the picture with.
            (Action::Move(right, up), Some(pick)) if !tab.navigation.is_magnifying() => {
                let cell = tab.pixel_map(spec).cell.as_ivec2();
                return pick.act(Action::Move(right * cell.x, up * (cell.y / 2).max(1)), tab, spec);
            }
            (_, Some(pick)) => return pick.act(action, tab, spec),
            (Action::Back, _) if options.extreme.is_some() && options.ruler.is_none() => options.extreme = None,
            (Action::Move(right, 0), _) => match &mut options.cut {
                Some(cut) => (cut.step, cut.exact) = ((cut.step + right).clamp(0, SectionCut::STEPS), None),
                None => tab.say("S cuts the model open, and these keys then move the cut"),
            },
            (Action::Move(..) | Action::FirstRow | Action::LastRow | Action::Object(_), _) if last == 0 => {
                tab.say("the model has one part; I shows the scanline");
            }
            (Action::Move(_, up), _) => options.choose_part(-up, last),
            (Action::Object(steps), _) => options.choose_part(steps, last),
            (Action::FirstRow, _) => options.chosen = Some(0),
            (Action::LastRow, _) => options.chosen = Some(last),
            (Action::Back, _) if options.chosen.is_some() && !tab.panel.lists_all => options.chosen = None,
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let Some(ModelInfo { mesh, facts, files, .. }) = hints.document.model_info() else { return };
        let (options, is_picked, has_parts) = (&tab.model_options, self.pick.is_some(), facts.parts.len() > 1);
        let (is_chosen, is_cut) = (has_parts && options.chosen.is_some(), options.cut.is_some());
        let is_colored = hints.document.scene().is_some_and(|scene| tab.colors.property(scene).is_some());
        let has_values = is_colored || !mesh.properties().is_empty();
        let is_hidden = options.chosen.is_some_and(|part| options.hidden.contains(&part));
        if tab.navigation.flight.is_some() && !is_picked {
            return flight::hints(hints);
        }
        let (is_measuring, is_overlay) = (options.ruler.is_some_and(|it| it.to.is_none()), !files.is_empty());
        let is_open = options.ruler.is_some() || options.fault.is_some();
        let has_faulty_edges = facts.open_edges.count + facts.nonmanifold_edges.count > 0;
        hints
            .add_if(tab.file.warnings.are_shown(), Action::Warnings, "warnings")
            .add_if(is_picked, closer::MEASURE, if is_measuring { "to here" } else { "measure" })
            .add_if(is_picked, Action::Center, "centre")
            .add_if(options.shows_faults && has_faulty_edges, closer::NEXT_FAULT, "next fault")
            .add_if(is_chosen, Action::Play, if is_hidden { "show" } else { "hide" })
            .add_if(is_chosen, Action::Model(ModelAction::Isolate), "isolate")
            .add_if(is_cut && !is_picked, LEFT_RIGHT, "move")
            .add_if(is_cut, Action::Model(ModelAction::Cut), "axis")
            .add_if(is_cut, Action::Model(ModelAction::OtherHalf), "other half")
            .add_if(is_picked || is_chosen || is_cut || is_open || tab.navigation.is_magnifying(), Action::Back, "back")
            .files()
            .add_if(is_overlay && has_parts && !is_picked, UP_DOWN, "file")
            .add_if(has_values, Action::Color(ColorAction::Property(1)), "colour")
            .color_scale()
            .add_if(mesh.splats().is_some() && !mesh.cameras().is_empty(), Action::NextCamera, "camera")
            .orbit()
            .add_if(mesh.splats().is_some() && !is_picked, Action::Cycle(RenderSetting::Shading), "ellipses")
            .add_if(mesh.splats().is_some() && !is_picked, Action::Upright, "upright")
            .add_if(
                is_picked || mesh.splats().is_none(),
                Action::Model(ModelAction::Facts),
                if is_picked { "history" } else { "edge list" },
            )
            .add_if(mesh.clips().next().is_some(), Action::Model(ModelAction::NextClip), "animation")
            .add_if(!is_overlay && has_parts && !is_picked, UP_DOWN, "part")
            .add_if(facts.triangles > 0 && !facts.is_sound(), Action::Model(ModelAction::Faults), "faults")
            .add_if(!is_cut, Action::Model(ModelAction::Cut), "cut")
            .add_if(!is_picked, closer::MEASURE, "measure")
            .add(flight::FLY, "fly")
            .add(Action::Side(NamedView::Front), "views")
            .add(Action::Command, "command")
            .add(Action::Model(ModelAction::Box), "box")
            .add(Action::Model(ModelAction::Grid), "grid")
            .add_if(!has_values, Action::Color(ColorAction::Property(1)), "colour")
            .add_if(mesh.splats().is_none(), Action::Upright, "upright")
            .pause()
            .add(Action::Zoom(1), "zoom")
            .image()
            .add(Action::Projection, "ortho");
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, last: Option<&RenderOutput>) -> Result<PanelContent> {
        let RenderRequest { spec, shows_panel, .. } = request;
        // The guides are marks of the page, so they need it even without the panel.
        match (spec.document.model_info().filter(|_| *shows_panel || spec.model_options.has_guides()), self.pick) {
            (Some(info), _) => {
                describe(info, &spec.model_options, scene, &request.color_view(), request.pixel(), *shows_panel)
            }
            // The pixel's own page has the mark that shows where it is.
            (None, Some(pick)) => pick.panel(request, scene, last),
            (None, None) => scan::edge_list(request, scene, last),
        }
    }

    fn scroll_panel(&self, steps: i32, tab: &mut Tab, spec: &FrameSpec) {
        let parts = spec.document.model_info().map_or(0, |info| info.facts.parts.len());
        if parts > 1 && self.pick.is_none() {
            tab.model_options.choose_part(steps, parts - 1);
        }
    }

    fn cursor(&self, _tab: &Tab, _spec: &FrameSpec) -> Option<IVec2> {
        self.pick.map(|pick| pick.pixel)
    }

    fn stops_time(&self) -> bool {
        self.pick.is_some()
    }

    fn adjust_frame(&self, spec: &mut FrameSpec) {
        let has_parts = spec.document.model_info().is_some_and(|it| it.facts.parts.len() > 1 && it.files.is_empty());
        // A picked pixel must keep its colour, and so must the files of an overlay.
        spec.model_options.highlights_chosen = has_parts && self.pick.is_none();
        // The box's corners reach beyond the model.
        if spec.model_options.shows_box && spec.look_at.is_none() {
            spec.orbit.zoom(-2);
        }
    }

    /// Brings a newly marked extreme into sight, and chooses the part that the picked pixel shows.
    fn on_rendered(&self, output: &RenderOutput, is_current: bool, tab: &mut Tab) {
        let request = &output.request;
        if tab.model_options.seeks_extreme && request.spec.model_options.seeks_extreme {
            tab.model_options.seeks_extreme = false;
            let orbit = &mut tab.navigation.orbit;
            match output.panel.camera_move {
                Some(CameraMove::Turn(degrees)) => {
                    orbit.scale_pan(0.0);
                    orbit.turn(degrees);
                }
                Some(CameraMove::Pan(heights)) => orbit.pan(heights),
                Some(CameraMove::Center(point)) => {
                    tab.navigation.move_camera(&request.spec, |camera| camera.centered_on(point));
                }
                None => {}
            }
        }
        let has_facts = request.shows_panel && matches!(request.mode, Mode::Facts(_));
        if has_facts && self.pick.is_some_and(|pick| request.pixel() == Some(pick.pixel)) {
            tab.model_options.chosen = output.panel.hit.and_then(|hit| hit.part).filter(|_| is_current);
        }
    }
}

/// Goes to the facts or to the edge list, for this model and those that are opened later.
fn set_shown(shows: bool, tab: &mut Tab) {
    tab.panel.prefers_facts = shows;
    tab.mode.show_facts(shows);
}

/// Hides the chosen part or shows it again, or with `isolates` does that to all the others.
fn toggle_parts(isolates: bool, info: &ModelInfo, tab: &mut Tab) {
    let noun = if info.files.is_empty() { "part" } else { "file" };
    match tab.model_options.toggle_parts(isolates, info.facts.parts.len()) {
        Err(refusal) => return tab.say(refusal),
        Ok(0) => tab.say(format!("all {noun}s are shown")),
        Ok(hidden) => tab.say(format!("{} hidden", counted(hidden, noun))),
    }
    tab.mode.set_pick(None);
}

fn play_next_clip(info: &ModelInfo, tab: &mut Tab, spec: &FrameSpec) {
    if info.mesh.clips().next().is_none() {
        return tab.say("the model has no animation");
    }
    tab.model_options.next_clip();
    tab.navigation.set_spinning(false, tab.clock.time);
    tab.clock.rewind();
    let clip = tab.model_options.clip(info, spec.document.scene().and_then(|scene| scene.objects[0].playing_clip()));
    let name = |clip: usize| info.mesh.clips().nth(clip).and_then(|it| it.0).map_or(clip.to_string(), printable);
    tab.say(clip.map_or("the rest pose".into(), |clip| format!("animation: {}", name(clip))));
}

/// Whether the eye is on the negative side of the model along one of the model's axes.
fn is_seen_from_below(axis: usize, spec: &FrameSpec) -> bool {
    let Some(scene) = spec.scene() else { return false };
    let Some(model) = scene.objects[0].mesh_instance() else { return false };
    let along = mesh_to_world(model, DAffine3::IDENTITY).transform_vector3(DVec3::AXES[axis]);
    along.dot(scene.pose(&spec.view).axes().z_axis) < 0.0
}
