//! The mode that shows the history of a picked pixel.

use glam::IVec2;

use super::debug::{DebugMode, has_shaders};
use super::hints::{HintList, LEFT_RIGHT, UP_DOWN};
use super::{Mode, ModeHandler, scan};
use crate::base::error::Result;
use crate::explain::{ExplainOptions, PixelDetail, explain_pixel, pixel_entries, trace_entry};
use crate::scene::{Named, Scene};
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;

/// The arrow keys move a picked pixel, and Tab goes through its fragments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PixelMode {
    pub pixel: IVec2,
    /// The index of the fragment that the panel explains.
    pub fragment: usize,
}

impl PixelMode {
    pub fn new(pixel: IVec2) -> Self {
        Self { pixel, fragment: 0 }
    }

    /// The same pick in a frame whose top right pixel is `last`.
    pub fn clamped(self, last: IVec2) -> Self {
        Self { pixel: self.pixel.min(last), ..self }
    }

    /// Picks `pixel`. The scanline follows, unless that would change the picture.
    pub fn enter(pixel: IVec2, tab: &mut Tab, spec: &FrameSpec) {
        let pixel = pixel.clamp(IVec2::ZERO, tab.pixel_map(spec).size.as_ivec2() - 1);
        if DebugMode::suits(&spec.document) && !matches!(tab.mode, Mode::Debug(_)) {
            DebugMode::enter(pixel, tab);
        }
        tab.mode.set_pick(Some(Self::new(pixel)));
        if matches!(tab.mode, Mode::Debug(_)) {
            return;
        }
        tab.panel.is_shown = true;
        tab.file.warnings.dismiss();
        tab.scan.follow_pixel(spec, pixel);
    }

    /// Turns to the page `steps` further on, among those that the picked pixel has.
    pub fn turn_page(steps: i32, tab: &mut Tab) {
        let known = tab.output.as_ref().map(|output| output.panel.details.clone()).filter(|pages| !pages.is_empty());
        let pages = known.unwrap_or_else(|| vec![PixelDetail::History, PixelDetail::Weights]);
        let index = pages.iter().position(|&page| page == tab.panel.detail).unwrap_or(0) as i32 + steps;
        tab.panel.detail = pages[index.rem_euclid(pages.len() as i32) as usize];
        tab.mode.show_facts(false);
        if pages.len() == 1 {
            tab.say("only a polygon or a face of a mesh has weights and light");
        } else if !tab.context.role.is_lesson() {
            tab.say(format!("pixel: {}", tab.panel.detail.name()));
        }
    }

    pub(super) fn enter_at_focus(tab: &mut Tab, spec: &FrameSpec) {
        scan::take_control(tab);
        Self::enter(tab.focus(spec), tab, spec);
    }
}

impl ModeHandler for PixelMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        if matches!(action, Action::Move(..) | Action::Pick | Action::Object(_)) {
            scan::take_control(tab);
        }
        match action {
            Action::Move(right, up) => Self::enter(self.pixel + spec.step(right, up), tab, spec),
            Action::Object(steps) if spec.document.scene().is_some() => self.scroll_panel(steps, tab, spec),
            Action::Play if has_shaders(&spec.document) => DebugMode::enter(self.pixel, tab),
            Action::Speed(steps) if !tab.scan.is_playing() && spec.document.scene().is_some() => {
                Self::turn_page(steps, tab);
            }
            Action::Pick => tab.mode.set_pick(None),
            Action::Back if !tab.panel.lists_all => {
                tab.mode.set_pick(None);
                tab.model_options.chosen = None;
            }
            Action::Copy(_) if tab.scan.has_copies(&spec.document) => {
                tab.mode.set_pick(None);
                return false;
            }
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let is_scene = hints.document.scene().is_some();
        hints.first().edits().comparison().add(UP_DOWN, "row").add(LEFT_RIGHT, "column");
        hints.add_if(has_shaders(hints.document), Action::Play, "debug");
        hints.add_if(is_scene, Action::Object(1), "fragment").add(Action::Back, "back");
        hints.add_if(is_scene && !tab.scan.is_playing(), Action::Speed(1), "weights, light");
        hints.add_if(is_scene, Action::Follow, "vertex");
        hints.speed().files().pause().orbit().view().last();
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        let history = scene.pixel_history(&request.color_view(), self.pixel.x, self.pixel.y)?;
        let entries = pixel_entries(&history);
        let entry = self.fragment.min(entries - 1);
        let selected =
            request.trace.map(|trace| trace.object).filter(|_| request.explain_options.detail != PixelDetail::History);
        let fragment = trace_entry(scene, &request.color_view(), (self.pixel, &history), entry, selected)?;
        let options = ExplainOptions { entry, ..request.explain_options };
        let page = explain_pixel(scene, self.pixel, (&history, fragment.as_ref()), options);
        Ok(PanelContent {
            entry,
            entries,
            details: PixelDetail::all_of(fragment.as_ref()).collect(),
            ..PanelContent::new(page)
        })
    }

    fn scroll_panel(&self, steps: i32, tab: &mut Tab, _spec: &FrameSpec) {
        let Some(output) = &tab.output else { return };
        let fragment = output.step_entry(self.fragment, steps, Some(self.pixel));
        tab.mode.set_pick(Some(Self { fragment, ..*self }));
    }

    fn cursor(&self, _tab: &Tab, _spec: &FrameSpec) -> Option<IVec2> {
        Some(self.pixel)
    }

    fn stops_time(&self) -> bool {
        true
    }
}
