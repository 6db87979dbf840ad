//! The objects that a mistake changes, from the histories of some pixels with it and without it.

use super::mistake::Mistake;
use super::prediction::{Prediction, Predictor};
use crate::cli::diff::picture::scene_pixel;
use crate::cli::tally::commonest_first;
use crate::render::View;
use crate::scene::Scene;
use crate::trace::{FragmentRecord, Outcome};

/// The most pixels whose histories are compared. Each plans the whole scene twice.
const SAMPLED_PIXELS: usize = 96;

/// A scene as it is drawn with one mistake, and without it.
pub(super) struct Trial {
    scenes: [(Scene, View); 2],
    prediction: Prediction,
    sampled_pixels: usize,
}

impl Trial {
    pub fn new(predictor: &Predictor, with: &[Mistake], without: &[Mistake]) -> Option<Self> {
        let scenes = [predictor.mistaken(with)?, predictor.mistaken(without)?];
        Some(Self {
            scenes,
            prediction: predictor.predict(with),
            sampled_pixels: SAMPLED_PIXELS.min(predictor.allowed_frames / 4),
        })
    }

    /// The object and the sample of each fragment that the mistake adds, drops or changes at the pixel with this index.
    pub fn changed_fragments(&self, index: usize) -> Vec<(usize, usize)> {
        let [with, without] = [0, 1].map(|side| self.fragments(side, index));
        let key = |it: &FragmentRecord| (it.object, it.sample, it.outcome, it.color.to_rgb());
        let lacks = |all: &[FragmentRecord], one: &FragmentRecord| all.iter().all(|it| key(it) != key(one));
        let changed = without.iter().filter(|it| lacks(&with, it)).chain(with.iter().filter(|it| lacks(&without, it)));
        changed.filter(|it| it.outcome != Outcome::Hidden).map(|it| (it.object, it.sample)).collect()
    }

    /// The objects that the mistake changes in the marked pixels, the most changed first.
    pub fn objects(&self, marks: &[bool]) -> Vec<usize> {
        let step = marks.iter().filter(|&&mark| mark).count().div_ceil(self.sampled_pixels).max(1);
        let mut votes = Vec::new();
        for index in (0..marks.len()).filter(|&index| marks[index]).step_by(step) {
            // A mistake in averaging changes no fragment, and is laid to the object that shows.
            let shown =
                || self.fragments(0, index).iter().rfind(|it| it.outcome != Outcome::Hidden).map(|it| it.object);
            votes.extend(self.changed_fragments(index).last().map(|it| it.0).or_else(shown));
        }
        commonest_first(votes)
    }

    fn fragments(&self, side: usize, index: usize) -> Vec<FragmentRecord> {
        let (scene, view) = &self.scenes[side];
        let pixel = scene_pixel(scene, view, self.prediction.source_index(index));
        let history = pixel.and_then(|pixel| scene.history_without_relief(view, pixel.x, pixel.y).ok());
        history.map(|history| history.fragments).unwrap_or_default()
    }
}
