//! The mode that steps through a shader's run in a picked pixel.

use std::sync::Arc;

use glam::IVec2;
use ratatui::layout::Rect;

use super::hints::{ALL_ARROWS, HintList};
use super::pixel::PixelMode;
use super::shader::COST;
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::evaluator::Site;
use crate::explain::{Explanation, Listing, explain_shader};
use crate::glsl::{ShaderRun, StepEvent};
use crate::render::{ProbeChoice, ProbeSubject};
use crate::scene::Scene;
use crate::viewer::files::document::Document;
use crate::viewer::keys::{self, Action};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::screen::layout::{cut_bottom, cut_right};
use crate::viewer::tab::Tab;

/// The narrowest window that has the source beside the picked pixel, and not above or below it.
const MIN_WIDTH_FOR_SIDE: u16 = 150;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DebugMode {
    pub pixel: IVec2,
    /// The object whose shader is run. Without one, it is the one that shows in the pixel.
    object: Option<usize>,
    /// A site, and how often the run has been there before. So the same step is shown in the next pixel.
    step: Option<(Site, usize)>,
    pub shows_source: bool,
}

/// A run, and the step of it that is shown.
#[derive(Clone)]
pub(crate) struct ShownRun {
    pub object: usize,
    pub run: Arc<ShaderRun>,
    pub index: usize,
    pub listing: Listing,
}

impl DebugMode {
    /// Whether a pick goes straight to the run, since the document has nothing but shaders.
    pub fn suits(document: &Document) -> bool {
        document
            .scene()
            .is_some_and(|scene| !scene.objects.is_empty() && scene.shaders().count() == scene.objects.len())
    }

    pub fn enter(pixel: IVec2, tab: &mut Tab) {
        tab.mode = Mode::Debug(Self::at_site(pixel, None));
        // The clock has run on since the picture that the user picked from.
        tab.clock.time = tab.output.as_ref().map_or(tab.clock.time, |output| output.request.spec.view.time);
    }

    /// Picks a pixel whose colour is NaN, or else one near the top, which leaves room for the source.
    pub fn enter_at_fault(tab: &mut Tab, spec: &FrameSpec) {
        let shown = tab.pixel_map(spec).touched();
        let middle = IVec2::new(shown.left.midpoint(shown.right), shown.bottom + (shown.top - shown.bottom) * 5 / 6);
        let nan = tab.output.as_ref().and_then(|output| output.nan_pixels);
        Self::enter(nan.map_or(tab.pixel_map(spec).upright(middle), |nan| nan.example), tab);
    }

    /// The run in a pixel, at the first step of a site.
    pub fn at_site(pixel: IVec2, site: Option<Site>) -> Self {
        Self { pixel, object: None, step: site.map(|site| (site, 0)), shows_source: true }
    }

    pub fn at(self, pixel: IVec2) -> Self {
        Self { pixel, ..self }
    }

    /// The same pixel in a shader that has been compiled again, whose sites are others.
    pub fn restarted(self) -> Self {
        Self { step: None, ..self }
    }

    /// The index of the step in a run. By default it is the one after a NaN is made, or else the last.
    fn index_in(self, run: &ShaderRun) -> usize {
        let visits =
            |site| run.steps.iter().enumerate().filter(move |(_, step)| step.site == site).map(|(index, _)| index);
        let chosen = self.step.and_then(|(site, earlier)| visits(site).take(earlier + 1).last());
        let fault = run.nan.as_ref().filter(|nan| nan.reaches_color).map(|nan| nan.step);
        chosen.or(fault).unwrap_or(usize::MAX).min(run.steps.len().saturating_sub(1))
    }

    /// Goes to the step that `choose` gives for the steps and the present index. A variable's picture follows.
    fn go(self, tab: &mut Tab, choose: impl FnOnce(&ShaderRun, usize) -> Option<usize>) {
        let Some(ShownRun { object, run, .. }) = shown_run(tab).cloned() else { return };
        let Some(index) = choose(&run, self.index_in(&run)).filter(|&index| index < run.steps.len()) else { return };
        let site = run.steps[index].site;
        let earlier = run.steps[..index].iter().filter(|step| step.site == site).count();
        tab.mode = Mode::Debug(Self { step: Some((site, earlier)), ..self });
        if matches!(tab.shaders.probe, Some(ProbeChoice { subject: ProbeSubject::Variable { .. }, .. })) {
            tab.shaders.probe = variable_at(object, &run, index).or(tab.shaders.probe.take());
        }
    }

    /// Where the source is drawn: over the half of the picture that the pixel is not in.
    pub fn source_area(self, tab: &Tab, spec: &FrameSpec, rows: u16) -> Rect {
        let (layout, map) = (tab.layout(), tab.pixel_map(spec));
        let body =
            [layout.panel, layout.sentence].into_iter().filter(|it| !it.is_empty()).fold(layout.pictures, Rect::union);
        if body.width >= MIN_WIDTH_FOR_SIDE && self.shows_source {
            let (left, right) = cut_right(body, body.width / 2);
            return if map.column_of(self.pixel.x.into()).is_some_and(|x| x >= right.x) { left } else { right };
        }
        let rows = if self.shows_source { (body.height * 3 / 5).max(rows) } else { rows };
        let (_, below) = cut_bottom(body, rows);
        match map.row_of(self.pixel.y.into()).filter(|&y| y + 1 >= below.y) {
            None => below,
            Some(y) if y - body.y >= body.bottom() - y => {
                Rect { height: rows.min((y - body.y).saturating_sub(1)), ..body }
            }
            Some(y) => cut_bottom(body, body.bottom().saturating_sub(y + 2)).1,
        }
    }
}

pub(crate) fn has_shaders(document: &Document) -> bool {
    document.scene().is_some_and(|scene| scene.shaders().next().is_some())
}

pub(crate) fn shown_run(tab: &Tab) -> Option<&ShownRun> {
    tab.output.as_ref()?.panel.run.as_ref()
}

/// The picture of the variable that a step gives a value. In the step's last visit it has each pixel's last value.
fn variable_at(object: usize, run: &ShaderRun, index: usize) -> Option<ProbeChoice> {
    let own = run.steps.get(index).filter(|step| matches!(step.event, StepEvent::Assignment | StepEvent::Return))?;
    let count =
        |steps: &[crate::glsl::RunStep]| steps.iter().filter(|it| it.line == own.line && it.name == own.name).count();
    let visit = (count(&run.steps[index + 1..]) > 0).then(|| count(&run.steps[..=index]) as u32);
    let subject = ProbeSubject::Variable { name: own.name.to_string(), line: Some(own.line.number), visit };
    Some(ProbeChoice { object: Some(object), subject })
}

/// The step nearest in time on the next line above or below that ran at all.
fn on_next_line(run: &ShaderRun, index: usize, is_down: bool) -> Option<usize> {
    let own = run.steps.get(index)?.line;
    let lines = run.steps.iter().map(|step| step.line);
    let line = if is_down { lines.filter(|&line| line > own).min() } else { lines.filter(|&line| line < own).max() }?;
    let visits = (0..run.steps.len()).filter(|&other| run.steps[other].line == line);
    visits.min_by_key(|&other| ((other > index) != is_down, other.abs_diff(index)))
}

impl ModeHandler for DebugMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let shown = shown_run(tab).cloned();
        match action {
            Action::Move(right, up) => {
                // A step is to the next pixel that can be told apart on the screen.
                let cells = tab.pixel_map(spec).cells_each();
                let stride = (glam::DVec2::new(1.0, 0.5) / cells).round().as_ivec2().max(IVec2::ONE);
                PixelMode::enter(self.pixel + spec.step(right, up) * stride, tab, spec);
            }
            Action::Turn(0, up) => self.scroll_panel(-up, tab, spec),
            Action::Turn(right, _) => self.go(tab, |run, index| {
                let is_same = |other: &usize| run.steps[*other].site == run.steps[index].site;
                if right > 0 { (index + 1..run.steps.len()).find(is_same) } else { (0..index).rfind(is_same) }
            }),
            Action::Pan(0, up) => self.go(tab, |run, index| on_next_line(run, index, up < 0)),
            Action::FirstRow => self.go(tab, |_, _| Some(0)),
            Action::LastRow => self.go(tab, |run, _| run.steps.len().checked_sub(1)),
            Action::Play => match shown.and_then(|it| variable_at(it.object, &it.run, self.index_in(&it.run))) {
                Some(choice) => tab.shaders.toggle(choice),
                None => tab.say("this step gives no variable a value"),
            },
            COST => tab.shaders.toggle(ProbeChoice { object: shown.map(|it| it.object), subject: ProbeSubject::Cost }),
            Action::Object(steps) => {
                let shaders: Vec<_> = spec.document.scene().into_iter().flat_map(Scene::shaders).collect();
                let place =
                    shaders.iter().position(|&it| Some(it) == self.object.or(shown.as_ref().map(|it| it.object)));
                let next = place.map_or(0, |place| (place as i32 + steps).rem_euclid(shaders.len() as i32));
                (tab.mode, tab.shaders.probe) =
                    (Mode::Debug(Self { object: shaders.get(next as usize).copied(), step: None, ..*self }), None);
            }
            Action::Panel => tab.mode = Mode::Debug(Self { shows_source: !self.shows_source, ..*self }),
            Action::Back if tab.shaders.probe.is_some() => tab.shaders.probe = None,
            Action::Back | Action::Pick => tab.mode = Mode::SCAN,
            Action::Step | Action::Speed(_) | Action::Copy(_) | Action::Handle(_) => {}
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let has_others = hints.document.scene().is_some_and(|scene| scene.shaders().count() > 1);
        hints
            .add(keys::STEP_KEYS, "step")
            .add(keys::TURN_KEYS, "turn")
            .add(Action::Play, "show")
            .add(ALL_ARROWS, "pixel");
        hints.add(Action::Back, if tab.shaders.probe.is_some() { "picture" } else { "back" });
        hints.add_if(has_others, Action::Object(1), "shader").add(COST, "cost").add(keys::LINE_KEYS, "line");
        hints.add(Action::Panel, if self.shows_source { "hide" } else { "source" }).pause().image();
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, last: Option<&RenderOutput>) -> Result<PanelContent> {
        let is_same = |last: &&RenderOutput| {
            let is_here = |old: Self| (old.pixel, old.object) == (self.pixel, self.object);
            matches!(last.request.mode, Mode::Debug(old) if is_here(old))
                && last.request.spec.has_same_scene(&request.spec)
        };
        let found = if let Some(last) = last.filter(is_same) {
            last.panel.run.as_ref().map(|shown| (shown.object, Arc::clone(&shown.run)))
        } else {
            let view = request.spec.view;
            let object =
                match self.object.filter(|&object| scene.objects.get(object).is_some_and(|it| it.glsl().is_some())) {
                    None => scene.shader_in(&view, self.pixel)?,
                    chosen => chosen,
                };
            let run = object.map(|object| scene.shader_run(&view, object, self.pixel)).transpose()?;
            object.zip(run.flatten().map(Arc::new))
        };
        let run = found.and_then(|(object, run)| {
            let (index, pass) = (self.index_in(&run), scene.objects[object].glsl()?);
            Some(ShownRun { object, listing: Listing::new(&pass.shader, &run, index), run, index })
        });
        let about = run.as_ref().and_then(|run| explain_shader(scene, run.object, request.spec.view.time));
        let mut page = Explanation { sentence: String::new(), ..about.unwrap_or_default() };
        page.frame_pixel(self.pixel);
        Ok(PanelContent { run, ..PanelContent::new(page) })
    }

    fn scroll_panel(&self, steps: i32, tab: &mut Tab, _spec: &FrameSpec) {
        self.go(tab, |_, index| index.checked_add_signed(steps as isize));
    }

    fn cursor(&self, _tab: &Tab, _spec: &FrameSpec) -> Option<IVec2> {
        Some(self.pixel)
    }

    fn stops_time(&self) -> bool {
        true
    }

    fn survives_reload(&self, document: &Document, _keeps_edits: bool) -> bool {
        has_shaders(document)
    }
}
