//! The mode of a shader that fills the canvas, and what a tab keeps for its shaders.

use glam::{Vec2, Vec4, Vec4Swizzles};
use ratatui::layout::Position;

use super::debug::DebugMode;
use super::hints::{HJKL, HintList};
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::explain::explain_shader;
use crate::render::{ProbeChoice, ProbeSubject};
use crate::scene::{CanvasShader, Object, Scene};
use crate::viewer::files::document::Document;
use crate::viewer::keys::{Action, RenderSetting};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;

pub(super) const COST: Action = Action::Cycle(RenderSetting::Buffer);

/// The seconds that the shaders of a moving picture may take.
const FRAME_SECONDS: f64 = 1.0 / 30.0;
/// The most pixels that a shader runs for until its speed is known.
const FIRST_PIXELS: u32 = 1 << 14;
/// The most seconds that buffers may take to catch up with the time after a save.
const REPLAY_SECONDS: f64 = 1.5;

/// How the user looks at the shaders of a document, and how fast they have been.
#[derive(Clone, Default)]
pub(crate) struct ShaderOptions {
    /// The pointer as [`View::mouse`](crate::render::View) has it.
    pub mouse: Vec4,
    pub probe: Option<ProbeChoice>,
    /// The coarseness at which a frame is quick enough, once one has been timed.
    coarseness: Option<u32>,
    /// The seconds that the last frame's shaders took.
    seconds: f64,
}

fn canvas_shaders(document: &Document) -> impl Iterator<Item = &CanvasShader> {
    document.scene().into_iter().flat_map(|scene| &scene.objects).filter_map(Object::as_canvas_shader)
}

pub(crate) fn has_feedback(document: &Document) -> bool {
    canvas_shaders(document).any(|shader| shader.buffers.have_feedback())
}

pub(crate) fn reads_mouse(document: &Document) -> bool {
    canvas_shaders(document).any(|shader| shader.pass.shader.reads_mouse())
}

impl ShaderOptions {
    /// The coarseness for a picture. It is 1 once the same picture is on the screen and `is_moving` is false.
    pub fn coarseness(&self, spec: &FrameSpec, is_moving: bool, shown: Option<&RenderOutput>) -> u32 {
        let is_shown = |shown: &RenderOutput| shown.request.spec.with_coarseness(1) == *spec;
        // A buffer with feedback would start again at another size.
        if canvas_shaders(&spec.document).next().is_none()
            || has_feedback(&spec.document)
            || !is_moving && shown.is_some_and(is_shown)
        {
            return 1;
        }
        self.coarseness.unwrap_or_else(|| (spec.view.width * spec.view.height / FIRST_PIXELS).isqrt() + 1)
    }

    /// Learns from a frame's time. The coarseness changes only when it is well off, so that the picture does not flicker.
    pub fn on_rendered(&mut self, output: &RenderOutput) {
        let Some((seconds, used)) = output.shader_time else { return };
        let view = output.request.spec.view;
        let wanted = (seconds / FRAME_SECONDS).sqrt() * f64::from(used);
        let fits = |old: &u32| (f64::from(old - 1) * 0.8..=f64::from(*old) * 1.2).contains(&wanted);
        let most = (view.width.min(view.height) / 12).max(1);
        (self.coarseness, self.seconds) =
            (self.coarseness.filter(fits).or(Some((wanted as u32 + 1).min(most))), seconds);
    }

    /// As much of `seconds` as buffers with feedback can be stepped through in one frame.
    pub fn affordable(&self, seconds: f64) -> f64 {
        if self.seconds > FRAME_SECONDS { seconds.min(1.0 / crate::glsl::STEPS_A_SECOND) } else { seconds.min(0.25) }
    }

    /// Whether it would take long to step a new document's buffers to `time`.
    pub fn is_slow_to_replay(&self, document: &Document, time: f64) -> bool {
        has_feedback(document) && self.seconds * time * crate::glsl::STEPS_A_SECOND / 2.0 > REPLAY_SECONDS
    }

    /// Moves the pointer to a cell. The button went down at `start`, unless it is down already.
    pub fn drag(tab: &mut Tab, spec: &FrameSpec, start: Position, to: Position) {
        let (map, old) = (tab.pixel_map(spec), tab.shaders.mouse);
        let share =
            |cell| ((map.point_at(cell) + 0.5) / map.size.as_dvec2()).as_vec2().clamp(Vec2::splat(1e-4), Vec2::ONE);
        let start = if old.z > 0.0 { old.zw().abs() } else { share(start) };
        tab.shaders.mouse = share(to).extend(start.x).extend(-start.y);
    }

    pub fn release(&mut self) {
        self.mouse.z = -self.mouse.z.abs();
    }

    /// Shows `choice`, or the shader's own colours if that is shown already.
    pub(super) fn toggle(&mut self, choice: ProbeChoice) {
        self.probe = Some(choice).filter(|choice| self.probe.as_ref() != Some(choice));
    }
}

/// The keys move a shader's pointer and show its cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShaderMode {
    object: usize,
}

impl ShaderMode {
    /// Puts a tab into this mode while its selected object is a shader, and takes it out again.
    pub fn follow_selection(tab: &mut Tab) {
        let (object, scene) = (tab.scan.object, tab.file.document.as_ref().and_then(|document| document.scene()));
        let is_shader = scene.and_then(|scene| scene.objects.get(object)?.as_canvas_shader()).is_some();
        match tab.mode {
            Mode::Scan(_) | Mode::Shader(_) if is_shader => tab.mode = Mode::Shader(Self { object }),
            Mode::Shader(_) => tab.mode = Mode::SCAN,
            _ => {}
        }
    }

    pub fn steers_pointer(tab: &Tab, document: &Document) -> bool {
        reads_mouse(document) && !document.has_world() && !tab.navigation.is_magnifying()
    }
}

impl ModeHandler for ShaderMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        match action {
            Action::Turn(right, up) | Action::Move(right, up) if Self::steers_pointer(tab, &spec.document) => {
                let from = Some(tab.shaders.mouse.xy()).filter(|&at| at != Vec2::ZERO).unwrap_or(Vec2::splat(0.5));
                let to = (from + spec.step(right, up).as_vec2() / 32.0).clamp(Vec2::splat(1e-4), Vec2::ONE);
                tab.shaders.mouse = to.extend(0.5).extend(-0.5);
            }
            Action::Move(right, up) => tab.act(Action::Pan(right, up)),
            Action::Play => DebugMode::enter_at_fault(tab, spec),
            Action::FirstRow | Action::LastRow | Action::Step | Action::Speed(_) => tab.say("a shader has no scanline"),
            COST => {
                // Only the panel says which of several shaders is selected.
                tab.shaders.toggle(ProbeChoice {
                    object: Some(self.object).filter(|_| tab.panel.is_shown),
                    subject: ProbeSubject::Cost,
                });
            }
            Action::Back if tab.shaders.probe.is_some() => tab.shaders.probe = None,
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let document = hints.document;
        hints.first().edits().add_if(tab.shaders.probe.is_some(), Action::Back, "picture").add(Action::Pick, "debug");
        hints.add_if(!document.sliders().is_empty(), Action::Slider(1), "variable").comparison().pause().timeline();
        hints
            .add(COST, "cost")
            .add_if(Self::steers_pointer(tab, document), HJKL, "mouse")
            .objects()
            .files()
            .orbit()
            .image();
        hints.add(Action::Cycle(RenderSetting::Antialias), "antialias").add(Action::Panel, "panel");
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        Ok(explain_shader(scene, self.object, request.spec.view.time).map(PanelContent::new).unwrap_or_default())
    }
}
