//! The user's options for looking at a model, and the changes that they make to its scene.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::{ModelInfo, ModelPlacement, Ruler, guides, line_mesh};
use crate::base::color::Rgb;
use crate::render::View;
use crate::scene::{Scene, Section, Shading};
use crate::viewer::files::document::Document;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::free_camera::rounded;

pub(super) const OPEN_EDGE: Rgb = [255, 215, 0];
pub(super) const NONMANIFOLD_EDGE: Rgb = [0, 255, 255];
pub(super) const BACK_FACE: Rgb = [215, 60, 110];
pub(super) const CHOSEN_PART: Rgb = [95, 175, 255];
const GRID: Rgb = [108, 116, 134];

/// The guides, the section, the parts and the animation that the user has chosen for a model.
#[derive(Clone, Debug, Default, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch with a key of its own")]
pub(crate) struct ModelOptions {
    /// The user's choice of whether the axes show. Without one they come and go with the panel.
    pub axes: Option<bool>,
    pub shows_grid: bool,
    pub shows_box: bool,
    /// Whether open edges, non-manifold edges and back faces are coloured.
    pub shows_faults: bool,
    /// The index of the fault that was jumped to, among those of the visible parts.
    pub fault: Option<usize>,
    pub ruler: Option<Ruler>,
    pub cut: Option<SectionCut>,
    /// The hidden parts, by their index in the model's facts.
    pub hidden: Arc<BTreeSet<usize>>,
    pub chosen: Option<usize>,
    /// Whether the chosen part has a colour of its own.
    pub highlights_chosen: bool,
    /// How many clips past the file's own choice the playing one is. The rest pose comes after the last.
    pub clip_offset: usize,
    /// Whether the greatest value is marked, or else the least, if either is.
    pub extreme: Option<bool>,
    /// Whether the camera is still to be moved so that the mark is in sight.
    pub seeks_extreme: bool,
}

/// A section plane across one of the model's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SectionCut {
    pub axis: usize,
    /// The plane's position, from 0 at the model's least coordinate to [`Self::STEPS`] at its greatest.
    pub step: i32,
    /// The position in the model's units, if a command line has it. `step` is then the nearest.
    pub exact: Option<f64>,
    pub cuts_below: bool,
}

impl SectionCut {
    pub const STEPS: i32 = 50;

    pub(super) fn within(self, [min, max]: [DVec3; 2]) -> Section {
        let at = min.lerp(max, f64::from(self.step) / f64::from(Self::STEPS))[self.axis];
        Section { axis: self.axis, at: self.exact.unwrap_or(at), cuts_below: self.cuts_below, is_in_world: false }
    }
}

impl ModelOptions {
    pub fn shows_axes(&self, shows_panel: bool) -> bool {
        self.axes.unwrap_or(shows_panel)
    }

    /// Whether the user has asked for anything that is drawn over the picture.
    pub fn has_guides(&self) -> bool {
        let has_marks = self.extreme.is_some() || self.ruler.is_some() || self.fault.is_some();
        self.shows_axes(false) || self.shows_box || self.shows_grid || has_marks
    }

    /// The clip that plays, if the file's own is `first`. None plays under faults, which are those of the rest pose.
    pub fn clip(&self, info: &ModelInfo, first: Option<usize>) -> Option<usize> {
        let clips = info.mesh.clips().count();
        Some((first.unwrap_or(clips) + self.clip_offset) % (clips + 1))
            .filter(|&clip| clip < clips && !self.shows_faults)
    }

    /// Goes to the next clip. While faults are shown, it goes back to the clip that they stopped.
    pub fn next_clip(&mut self) {
        self.clip_offset += usize::from(!std::mem::take(&mut self.shows_faults));
    }

    /// Cuts through the middle across the next axis, or after z not at all. `cuts_below` picks the half to remove.
    pub fn cycle_cut(&mut self, cuts_below: impl FnOnce(usize) -> bool) {
        let axis = self.cut.map_or(Some(0), |cut| Some(cut.axis + 1).filter(|&axis| axis < 3));
        self.cut = axis.map(|axis| SectionCut {
            axis,
            step: SectionCut::STEPS / 2,
            exact: None,
            cuts_below: cuts_below(axis),
        });
    }

    /// Chooses the part `steps` further on, up to the index `last`, or else the first.
    pub fn choose_part(&mut self, steps: i32, last: usize) {
        self.chosen = Some(self.chosen.map_or(0, |part| part.saturating_add_signed(steps as isize).min(last)));
    }

    /// Hides the chosen part or shows it again, or with `isolates` does that to all the others of `count`.
    ///
    /// Returns how many parts are hidden, or why nothing could be done.
    pub fn toggle_parts(&mut self, isolates: bool, count: usize) -> Result<usize, &'static str> {
        let hidden = Arc::make_mut(&mut self.hidden);
        match self.chosen {
            _ if count == 1 => return Err("the model has one part"),
            None if isolates && !hidden.is_empty() => hidden.clear(),
            None => return Err("choose a part first, with the arrow keys or a click"),
            Some(part) if !isolates => drop(hidden.remove(&part) || hidden.insert(part)),
            Some(part) if hidden.len() + 1 == count && !hidden.contains(&part) => hidden.clear(),
            Some(part) => *hidden = (0..count).filter(|&other| other != part).collect(),
        }
        self.fault = None;
        Ok(hidden.len())
    }

    /// Takes the cut and the hidden parts of the command line.
    pub fn start_from_flags(&mut self, document: &Document) {
        let (Some(flags), Some(info)) = (document.scene_options(), document.model_info()) else { return };
        let Some([min, max]) = document.scene().and_then(Scene::model).map(|it| ModelPlacement::of(it).framed) else {
            return;
        };
        let cut = flags.cut.map(|Section { axis, at, cuts_below, .. }| {
            let step = (((at - min) / (max - min))[axis] * f64::from(SectionCut::STEPS)).round() as i32;
            SectionCut { axis, step: step.clamp(0, SectionCut::STEPS), exact: Some(at), cuts_below }
        });
        self.cut = cut.or(self.cut);
        let is_hidden = |&part: &usize| flags.hidden.iter().any(|name| name == info.name_of(part));
        Arc::make_mut(&mut self.hidden).extend((0..info.facts.parts.len()).filter(is_hidden));
    }

    /// Moves the cut to the nearest value that is short to write.
    pub fn round_cut(&mut self, spec: &FrameSpec) {
        let Some(cut) = self.cut.as_mut().filter(|cut| cut.exact.is_none()) else { return };
        cut.exact = spec.scene().and_then(|scene| {
            let [min, max] = ModelPlacement::of(scene.model()?).framed;
            Some(rounded(cut.within([min, max]).at, (max - min)[cut.axis] / 1000.0))
        });
    }

    /// Drops the measurement, or else the fault's mark, or else the cut. Returns whether there was any.
    pub fn close_innermost(&mut self) -> bool {
        self.ruler.take().is_some() || self.fault.take().is_some() || self.cut.take().is_some()
    }

    pub fn hidden_names<'a>(&self, info: &'a ModelInfo) -> Vec<&'a str> {
        self.hidden.iter().map(|&part| info.name_of(part)).collect()
    }

    /// Drops the options that refer to one particular model.
    pub fn forget_model(&mut self) {
        (self.cut, self.hidden, self.chosen, self.clip_offset) = (None, Arc::default(), None, 0);
        self.forget_places();
    }

    /// Drops the options that are in a model's own units.
    pub fn forget_places(&mut self) {
        (self.ruler, self.fault) = (None, None);
        self.cut = self.cut.map(|cut| SectionCut { exact: None, ..cut });
    }

    /// Finds the hidden and chosen parts again by their names, after a reload.
    pub fn carry_over(&mut self, old: &ModelInfo, new: &ModelInfo) {
        let names: BTreeSet<&str> = self.hidden.iter().map(|&part| old.name_of(part)).collect();
        self.fault = None;
        let mut parts = 0..new.facts.parts.len();
        self.hidden = Arc::new(parts.clone().filter(|&part| names.contains(new.name_of(part))).collect());
        self.chosen = self.chosen.and_then(|chosen| parts.find(|&part| new.name_of(part) == old.name_of(chosen)));
    }

    /// Whether [`Self::add_to`] has anything to do.
    pub fn adds_anything(&self) -> bool {
        self.shows_grid
            || self.shows_faults
            || self.cut.is_some()
            || !self.hidden.is_empty()
            || self.highlighted().is_some()
    }

    fn highlighted(&self) -> Option<usize> {
        self.chosen.filter(|part| self.highlights_chosen && !self.hidden.contains(part))
    }

    /// Applies the options to a model's scene. Its camera must be fixed, or the added objects would move it.
    pub fn add_to(&self, scene: &mut Scene, info: &ModelInfo, view: &View) {
        let Some(placement) = scene.model().map(ModelPlacement::of) else { return };
        let (hidden, section) = (self.hidden_names(info), self.cut.map(|cut| cut.within(placement.framed)));
        scene.objects.iter_mut().for_each(|object| object.hide_named(&hidden));
        if let Some(section) = section {
            scene.cut_open(section, |object, _| !self.shows_faults && info.is_solid(object, &self.hidden));
        }
        let mut others = Vec::new();
        if self.shows_faults {
            others.extend(scene.objects.iter_mut().map(|it| it.take_back_faces(BACK_FACE.into(), Shading::Gouraud)));
        }
        if let Some(highlighted) = self.highlighted() {
            let rest = (0..info.facts.parts.len()).filter(|&part| part != highlighted).map(|part| info.name_of(part));
            others.push(scene.objects[0].clone().name("chosen part").color(CHOSEN_PART).hide(rest));
            scene.objects[0].hide_named(&[info.name_of(highlighted)]);
        }
        if self.shows_faults {
            let kinds = [("open edges", OPEN_EDGE), ("non-manifold edges", NONMANIFOLD_EDGE)];
            for (edges, (name, color)) in info.faults(&self.hidden).into_iter().zip(kinds) {
                let lines = placement.place_alongside(edges, name).color(color).on_surface(true);
                others.push(
                    lines.with_mesh(|mesh| (mesh.section, mesh.wire_width) = (section, 1 + view.height as i32 / 400)),
                );
            }
        }
        if self.shows_grid {
            let lines = line_mesh(info.mesh.origin(), &guides::grid(placement, view).lines);
            others.push(placement.place_alongside(lines, "grid").color(GRID));
        }
        scene.objects.append(&mut others);
    }
}
