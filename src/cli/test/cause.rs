//! Which objects are behind each changed region.
//!
//! A snapshot holds no objects, so the old scene is known only by its pixels. Pixel histories give the `witnesses`:
//! whatever shows in or beside a region. Each becomes a `suspect` when the scene is drawn without it. The `inquiry`
//! shares the changed pixels out among the suspects, and `wording` names those that got any.

mod inquiry;
mod suspect;
mod witnesses;
mod wording;

use crate::base::color::Color;
use crate::frame::Frame;
use crate::render::{Renderer, View};
use crate::scene::{LightKind, Scene};
use crate::snapshot::{Change, LISTED_REGIONS, Region};
use inquiry::{Finding, Inquiry};
use suspect::{Evidence, Suspect, Who};
use witnesses::Witnesses;

/// More than are listed, since an object that has left a listed region may have gone to a smaller one.
const EXAMINED_REGIONS: usize = 2 * LISTED_REGIONS;
/// Each suspect costs a frame. Together they may take this many samples, within the bounds on their number.
const SAMPLES: usize = 1 << 26;
const FEWEST_SUSPECTS: usize = 6;
const MOST_SUSPECTS: usize = 48;

/// A phrase for each of the largest regions of `change`, which `scene` drew for `view`.
pub(super) fn causes(scene: &Scene, view: &View, change: &Change, renderer: Renderer) -> Vec<String> {
    let Some(evidence) = Evidence::of(change) else { return Vec::new() };
    let mut regions = change.regions();
    regions.truncate(EXAMINED_REGIONS);
    let witnesses = Witnesses::new(scene, view);
    let samples = change.actual.pixels().len() * scene.samples().pow(2) as usize;
    let room = (SAMPLES / samples.max(1)).clamp(FEWEST_SUSPECTS, MOST_SUSPECTS);
    let mut lineup = Lineup { scene: scene.clone(), view, renderer, evidence: &evidence, suspects: Vec::new() };
    lineup.add(Who::Background);

    let rims: Vec<_> = regions.iter().map(|region| evidence.rim(&region.indices)).collect();
    let surroundings: Vec<_> = rims.iter().map(|rim| witnesses.around(rim)).collect();
    let mut open: Vec<_> = regions.iter().map(|region| region.indices.clone()).collect();
    let mut findings = Vec::new();
    // A small cause within a large region is met only when the large one's pixels are out of the way.
    for room in [room * 2 / 3, room] {
        let lists =
            open.iter().zip(&surroundings).map(|(open, around)| [witnesses.at(open), around.shown.clone()].concat());
        let is_complete = lineup.fill(&lists.collect::<Vec<_>>(), room);
        findings = Inquiry::new(scene, &evidence, &regions, &lineup.suspects).findings(&surroundings, is_complete);
        open = findings.iter().map(|finding: &Finding| finding.unexplained.clone()).collect();
        if open.iter().all(Vec::is_empty) {
            break;
        }
    }
    let common = wording::common_cause(scene, &findings, || witnesses.at(&evidence.unchanged()));
    let switches = lineup.with_other_shadows();
    let phrase = |(finding, region): (&Finding, &Region)| {
        let mends = |frame: &Frame| {
            let mended = region.indices.iter().filter(|&&index| frame.pixels()[index] == evidence.expected[index]);
            2 * mended.count() > region.indices.len()
        };
        match switches.iter().find(|(_, frame)| mends(frame)) {
            Some(&(light, _)) => wording::switched_shadows(scene, light),
            None => wording::phrase(scene, &evidence, finding, common),
        }
    };
    findings.iter().zip(&regions).map(phrase).collect()
}

/// The suspects so far, and the means to make more.
struct Lineup<'a> {
    scene: Scene,
    view: &'a View,
    renderer: Renderer,
    evidence: &'a Evidence<'a>,
    suspects: Vec<Suspect>,
}

impl Lineup<'_> {
    /// Takes an object from each list in turn. Tells whether there was room for them all.
    fn fill(&mut self, lists: &[Vec<usize>], room: usize) -> bool {
        let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
        for &object in (0..longest).flat_map(|place| lists.iter().filter_map(move |list| list.get(place))) {
            if self.suspects.iter().all(|suspect| suspect.who != Who::Object(object)) {
                if self.suspects.len() >= room {
                    return false;
                }
                self.add(Who::Object(object));
            }
        }
        true
    }

    /// For each of the first lights that can cast any, the frame with its shadows switched.
    fn with_other_shadows(&mut self) -> Vec<(usize, Frame)> {
        let Self { scene, view, renderer, .. } = self;
        let lights = 0..scene.lights.len().min(FEWEST_SUSPECTS);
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

    fn add(&mut self, who: Who) {
        let Self { scene, view, renderer, evidence, suspects } = self;
        let without = match who {
            Who::Background => {
                let opposite =
                    scene.background.at(view.time).held().to_vec4().to_array().map(|level| 1.0 - level.round());
                let opposite = Color::rgb(opposite[0], opposite[1], opposite[2]);
                let own = std::mem::replace(&mut scene.background, opposite.into());
                let frame = renderer.render(scene, view);
                scene.background = own;
                frame
            }
            // Taking the object out would move a camera that frames the scene.
            Who::Object(index) => {
                let own = std::mem::replace(&mut scene.objects[index].opacity, 0.into());
                let frame = renderer.render(scene, view);
                scene.objects[index].opacity = own;
                frame
            }
        };
        suspects.extend(without.map(|without| Suspect::new(who, evidence, without.pixels())));
    }
}
