//! What the user has switched on to see a model by, as changes to its scene.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::{Stance, Study, guides, wires};
use crate::base::color::Rgb;
use crate::render::View;
use crate::scene::{Cull, Object, Scene, Section, Shading};

pub(super) const OPEN_EDGE: Rgb = [255, 215, 0];
pub(super) const NONMANIFOLD_EDGE: Rgb = [0, 255, 255];
pub(super) const BACK_FACE: Rgb = [215, 60, 110];
pub(super) const CUT_FACE: Rgb = [190, 85, 70];
pub(super) const CHOSEN_PART: Rgb = [95, 175, 255];
const GRID: Rgb = [108, 116, 134];

#[derive(Clone, Debug, Default, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch with a key of its own")]
pub(in crate::viewer) struct Aids {
    pub hides_axes: bool,
    pub grid: bool,
    pub frame: bool,
    /// Open and non-manifold edges, and back faces.
    pub faults: bool,
    pub cut: Option<Cut>,
    /// Parts, by their place among the facts.
    pub hidden: Arc<BTreeSet<usize>>,
    pub chosen: Option<usize>,
    /// Whether that one has a colour of its own.
    pub lights_chosen: bool,
    /// How many clips on from the file's own. The rest pose comes after the last.
    pub clips_on: usize,
}

/// A section plane across one of the model's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Cut {
    pub axis: usize,
    /// From 0 at the model's least coordinate to [`Self::STEPS`] at its greatest.
    pub step: i32,
    pub cuts_below: bool,
}

impl Cut {
    pub const STEPS: i32 = 50;

    pub(super) fn within(self, [min, max]: [DVec3; 2]) -> Section {
        let at = min.lerp(max, f64::from(self.step) / f64::from(Self::STEPS))[self.axis];
        Section { axis: self.axis, at, cuts_below: self.cuts_below }
    }
}

impl Aids {
    /// The clip that plays, where the file's own choice is `first`. Faulty edges are those of the rest pose.
    pub fn clip(&self, study: &Study, first: Option<usize>) -> Option<usize> {
        let clips = study.mesh.clips().count();
        Some((first.unwrap_or(clips) + self.clips_on) % (clips + 1)).filter(|&clip| clip < clips && !self.faults)
    }

    /// Keeps only what holds for any model.
    pub fn forget_model(&mut self) {
        (self.cut, self.hidden, self.chosen, self.clips_on) = (None, Arc::default(), None, 0);
    }

    /// Keeps the parts hidden and chosen by their names, when the file has been saved anew.
    pub fn carry_over(&mut self, old: &Study, new: &Study) {
        let names: BTreeSet<&str> = self.hidden.iter().map(|&part| old.name_of(part)).collect();
        let mut parts = 0..new.facts.parts.len();
        self.hidden = Arc::new(parts.clone().filter(|&part| names.contains(new.name_of(part))).collect());
        self.chosen = self.chosen.and_then(|chosen| parts.find(|&part| new.name_of(part) == old.name_of(chosen)));
    }

    /// Whether [`Self::add_to`] has anything to do.
    pub fn adds_anything(&self) -> bool {
        self.grid || self.faults || self.cut.is_some() || !self.hidden.is_empty() || self.lit().is_some()
    }

    fn lit(&self) -> Option<usize> {
        self.chosen.filter(|part| self.lights_chosen && !self.hidden.contains(part))
    }

    /// The scene's camera must frame nothing by itself, or these would move it.
    pub fn add_to(&self, scene: &mut Scene, study: &Study, view: &View) {
        let Some(mut model) = scene.objects.pop() else { return };
        let stance = Stance::of(&model, &study.mesh);
        model.section = self.cut.map(|cut| cut.within(stance.framed));
        // Inside a closed model every face is seen from behind, and so in one flat colour they look like the cut.
        let backs = match self.cut {
            Some(_) if study.shown(&self.hidden).facts.is_sound() && !self.faults => Some((CUT_FACE, Shading::Unlit)),
            _ => self.faults.then_some((BACK_FACE, Shading::Gouraud)),
        };
        model.cull = backs.map(|_| Cull::Back).or(self.cut.map(|_| Cull::None)).or(model.cull);
        if !self.hidden.is_empty() {
            model = model.hide(self.hidden.iter().map(|&part| study.name_of(part)));
        }
        let mut others = Vec::new();
        if let Some((color, shading)) = backs {
            others.push(Object {
                shows_backs_alone: true,
                ..model.clone().name("back faces").color(color).shading(shading)
            });
        }
        if let Some(lit) = self.lit() {
            let rest = (0..study.facts.parts.len()).filter(|&part| part != lit).map(|part| study.name_of(part));
            others.push(model.clone().name("chosen part").color(CHOSEN_PART).hide(rest));
            model = model.hide([study.name_of(lit)]);
        }
        if self.faults {
            let kinds = [("open edges", OPEN_EDGE), ("non-manifold edges", NONMANIFOLD_EDGE)];
            for (edges, (name, color)) in study.faults(&self.hidden).into_iter().zip(kinds) {
                others.push(Object {
                    section: model.section,
                    wire_width: 1 + view.height as i32 / 400,
                    ..stance.beside(edges, name).color(color).on_surface(true)
                });
            }
        }
        if self.grid {
            let lines = wires(study.mesh.origin(), &guides::grid(stance, view).lines);
            others.push(stance.beside(lines, "grid").color(GRID));
        }
        scene.objects.extend([model].into_iter().chain(others));
    }
}
