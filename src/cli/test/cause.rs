//! Finding the objects that caused each changed region.
//!
//! A snapshot holds no objects, so the old scene is known only by its pixels. The `picker` finds the objects that show
//! in or beside a region. Each becomes a `candidate` when the scene is drawn without it. `attribution` assigns the
//! changed pixels to the candidates, and `wording` names those that got any.

mod attribution;
mod candidate;
mod picker;
mod wording;

use crate::base::color::Color;
use crate::frame::Frame;
use crate::render::{Renderer, View};
use crate::scene::{LightKind, Scene};
use crate::snapshot::{ChangedFrame, ChangedRegion, LISTED_REGIONS};
use attribution::{PixelAttribution, RegionCauses};
use candidate::{Candidate, Contributor, FramePair};
use picker::ObjectPicker;

/// The number of regions that are examined. It is more than are listed, since an object that has left a listed region
/// may have gone to a smaller one.
const EXAMINED_REGIONS: usize = 2 * LISTED_REGIONS;
/// The budget of samples for all candidates, each of which costs a frame. The bounds on their number come first.
const SAMPLE_BUDGET: usize = 1 << 26;
const MIN_CANDIDATES: usize = 6;
const MAX_CANDIDATES: usize = 48;

/// A phrase for each of the largest regions of `change`, which `scene` drew for `view`.
pub(in crate::cli) fn causes(scene: &Scene, view: &View, change: &ChangedFrame, renderer: Renderer) -> Vec<String> {
    let Some(frames) = FramePair::of(change) else { return Vec::new() };
    let mut regions = change.regions();
    regions.truncate(EXAMINED_REGIONS);
    let picker = ObjectPicker::new(scene, view);
    let samples = change.actual.pixels().len() * scene.samples().pow(2) as usize;
    let limit = (SAMPLE_BUDGET / samples.max(1)).clamp(MIN_CANDIDATES, MAX_CANDIDATES);
    let mut candidate_set =
        CandidateSet { scene: scene.clone(), view, renderer, frames: &frames, candidates: Vec::new() };
    candidate_set.add(Contributor::Background);

    let rims: Vec<_> = regions.iter().map(|region| frames.rim(&region.indices)).collect();
    let nearby: Vec<_> = rims.iter().map(|rim| picker.around(rim)).collect();
    let mut unexplained: Vec<_> = regions.iter().map(|region| region.indices.clone()).collect();
    let mut region_causes = Vec::new();
    // The second pass finds a small cause within a large region, once the large cause's pixels are explained.
    for limit in [limit * 2 / 3, limit] {
        let lists = unexplained
            .iter()
            .zip(&nearby)
            .map(|(unexplained, around)| [picker.at(unexplained), around.shown.clone()].concat());
        let is_complete = candidate_set.fill(&lists.collect::<Vec<_>>(), limit);
        region_causes = PixelAttribution::new(scene, &frames, &regions, &candidate_set.candidates)
            .region_causes(&nearby, is_complete);
        unexplained = region_causes.iter().map(|causes: &RegionCauses| causes.unexplained.clone()).collect();
        if unexplained.iter().all(Vec::is_empty) {
            break;
        }
    }
    let common = wording::common_cause(scene, &region_causes, || picker.at(&frames.unchanged()));
    let switches = candidate_set.with_other_shadows();
    let phrase = |(causes, region): (&RegionCauses, &ChangedRegion)| {
        let restores = |frame: &Frame| {
            let restored = region.indices.iter().filter(|&&index| frame.pixels()[index] == frames.expected[index]);
            2 * restored.count() > region.indices.len()
        };
        match switches.iter().find(|(_, frame)| restores(frame)) {
            Some(&(light, _)) => wording::switched_shadows(scene, light),
            None => wording::phrase(scene, &frames, causes, common),
        }
    };
    region_causes.iter().zip(&regions).map(phrase).collect()
}

/// The candidates so far, and the scene and renderer with which to add more.
struct CandidateSet<'a> {
    scene: Scene,
    view: &'a View,
    renderer: Renderer,
    frames: &'a FramePair<'a>,
    candidates: Vec<Candidate>,
}

impl CandidateSet<'_> {
    /// Adds an object from each list in turn, up to `limit` candidates. Returns whether all were added.
    fn fill(&mut self, lists: &[Vec<usize>], limit: usize) -> bool {
        let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
        for &object in (0..longest).flat_map(|place| lists.iter().filter_map(move |list| list.get(place))) {
            if self.candidates.iter().all(|candidate| candidate.contributor != Contributor::Object(object)) {
                if self.candidates.len() >= limit {
                    return false;
                }
                self.add(Contributor::Object(object));
            }
        }
        true
    }

    /// Draws a frame for each of the first lights that can cast shadows, with that light's shadows toggled.
    fn with_other_shadows(&mut self) -> Vec<(usize, Frame)> {
        let Self { scene, view, renderer, .. } = self;
        let lights = 0..scene.lights.len().min(MIN_CANDIDATES);
        let switched = |light: usize| {
            if matches!(scene.lights[light].kind, LightKind::Ambient) {
                return None;
            }
            scene.lights[light].shadows ^= true;
            let frame = renderer.render(scene, view);
            scene.lights[light].shadows ^= true;
            Some((light, frame.ok()?))
        };
        lights.filter_map(switched).collect()
    }

    fn add(&mut self, contributor: Contributor) {
        let Self { scene, view, renderer, frames, candidates } = self;
        let without = match contributor {
            Contributor::Background => {
                let opposite =
                    scene.background.at(view.time).clamped().to_vec4().to_array().map(|level| 1.0 - level.round());
                let opposite = Color::rgb(opposite[0], opposite[1], opposite[2]);
                let own = std::mem::replace(&mut scene.background, opposite.into());
                let frame = renderer.render(scene, view);
                scene.background = own;
                frame
            }
            // Taking the object out would move a camera that frames the scene.
            Contributor::Object(index) => {
                let own = std::mem::replace(&mut scene.objects[index].opacity, 0.into());
                let frame = renderer.render(scene, view);
                scene.objects[index].opacity = own;
                frame
            }
        };
        candidates.extend(without.map(|without| Candidate::new(contributor, frames, without.pixels())));
    }
}
