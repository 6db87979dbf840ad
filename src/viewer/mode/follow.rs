//! The mode that follows one vertex from the model to the screen.

use std::sync::Arc;

use glam::IVec2;

use super::hints::{HintList, LEFT_RIGHT, UP_DOWN};
use super::{Mode, ModeHandler, scan};
use crate::base::error::Result;
use crate::explain::{Explanation, explain_vertex};
use crate::render::{DrawProgress, StopPoint};
use crate::scene::Scene;
use crate::trace::VertexStage;
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;

/// The up and down keys go through the stages of a vertex of the selected object, and the others through its vertices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FollowMode {
    pub vertex: usize,
    pub stage: VertexStage,
    /// The pixel whose nearest vertex is wanted, until the render thread has found that.
    near: Option<IVec2>,
    /// The first stage whose numbers a lesson's question hides.
    pub hidden: Option<VertexStage>,
    /// The object that is left out of the picture, which would give the answer away.
    pub hidden_object: Option<usize>,
}

impl FollowMode {
    pub fn new(vertex: usize, stage: VertexStage) -> Self {
        Self { vertex, stage, near: None, hidden: None, hidden_object: None }
    }

    /// Follows the vertex nearest to a pixel, or else this vertex of the selected object.
    pub fn enter(vertex: usize, near: Option<IVec2>, tab: &mut Tab, spec: &FrameSpec) {
        if spec.document.scene().is_none_or(|scene| scene.objects.iter().all(|it| it.vertex_count() == 0)) {
            return tab.say("there is no vertex here to follow");
        }
        scan::take_control(tab);
        tab.scan.stop_stepping();
        tab.navigation.set_spinning(false, tab.clock.time);
        let stage = tab.mode.followed().map_or(VertexStage::World, |mode| mode.stage);
        (tab.mode, tab.panel.is_shown) = (Mode::Follow(Self { near, ..Self::new(vertex, stage) }), true);
    }

    /// The same vertex, `steps` stages further on.
    pub fn stepped(self, steps: i32, tab: &Tab) -> Self {
        let Some(trace) = tab.output.as_ref().and_then(|output| output.panel.vertex.as_ref()) else { return self };
        let (stages, own): (Vec<_>, _) = (trace.stages().collect(), trace.stage_near(self.stage));
        let index = stages.partition_point(|&stage| stage < own) as i32 + steps;
        Self { stage: stages[index.rem_euclid(stages.len() as i32) as usize], ..self }
    }
}

impl ModeHandler for FollowMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let object = spec.document.scene().and_then(|scene| scene.objects.get(tab.scan.object));
        let count = object.map_or(0, crate::scene::Object::vertex_count).max(1) as i64;
        let moved = |steps: i64| Self { vertex: (self.vertex as i64 + steps).rem_euclid(count) as usize, ..*self };
        tab.mode = Mode::Follow(match action {
            Action::Move(0, up @ -1..=1) => self.stepped(-up, tab),
            Action::Move(0, up) => moved(-i64::from(up.signum()) * (count / 10).max(1)),
            Action::Move(steps, _) | Action::Handle(steps) => moved(steps.into()),
            Action::FirstRow => Self { vertex: 0, ..*self },
            Action::LastRow => Self { vertex: count as usize - 1, ..*self },
            Action::Object(_) => {
                tab.mode = Mode::Follow(Self { vertex: 0, ..*self });
                return false;
            }
            Action::Back | Action::Follow | Action::Play | Action::Step | Action::Panel => {
                tab.mode = Mode::SCAN;
                tab.mode.show_facts(spec.document.model_info().is_some() && tab.panel.prefers_facts);
                return matches!(action, Action::Back | Action::Follow);
            }
            _ => return false,
        });
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        hints.edits().add(UP_DOWN, "stage").add(LEFT_RIGHT, "vertex").add(Action::Back, "back").outside().orbit();
        hints.add_if(!tab.file.sliders().is_empty(), Action::Slider(1), "variable");
        hints.objects().add(Action::Pick, "pick").pause().files().first().view().last();
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        let (Some(target), view) = (request.trace, request.color_view()) else { return Ok(PanelContent::default()) };
        let (object, vertex) = match self.near {
            Some(pixel) => scene.vertex_near(&view, pixel, target.object)?,
            None => (target.object, self.vertex.min(scene.objects[target.object].vertex_count().saturating_sub(1))),
        };
        Ok(match scene.trace_vertex(&view, object, vertex) {
            Ok(trace) => {
                let page = explain_vertex(scene, &trace, (self.stage, self.hidden), request.explain_options);
                PanelContent { vertex: Some(Arc::new(trace)), ..PanelContent::new(page) }
            }
            Err(why) => PanelContent::new(Explanation {
                title: "vertex".into(),
                sentence: why.on_one_line(),
                ..Explanation::default()
            }),
        })
    }

    fn scroll_panel(&self, steps: i32, tab: &mut Tab, _spec: &FrameSpec) {
        tab.mode = Mode::Follow(self.stepped(steps, tab));
    }

    fn cursor(&self, tab: &Tab, _spec: &FrameSpec) -> Option<IVec2> {
        tab.output.as_ref()?.panel.vertex.as_ref()?.pixel
    }

    fn adjust_frame(&self, spec: &mut FrameSpec) {
        if let Some(object) = self.hidden_object {
            spec.view.stop = Some(StopPoint { object, after: DrawProgress::Scanline(-1) });
        }
    }

    fn on_rendered(&self, output: &RenderOutput, is_current: bool, tab: &mut Tab) {
        let is_found = is_current && self.near.is_some() && output.request.mode == Mode::Follow(*self);
        if !is_found {
            return;
        }
        let found = output.panel.vertex.as_deref();
        if let Some(trace) = found.filter(|trace| trace.object != tab.scan.object) {
            tab.scan.select(&output.request.spec, trace.object as i32 - tab.scan.object as i32);
        }
        tab.mode = Mode::Follow(Self { vertex: found.map_or(0, |trace| trace.vertex), near: None, ..*self });
    }
}
