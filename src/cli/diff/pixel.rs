//! One pixel of a comparison in words: its values, its fragments, and the step that decided it.

use super::mistakes::{Diagnosis, Mistake};
use super::picture::scene_pixel;
use super::pictures::{PictureComparison, PicturePair};
use crate::base::printable::printable;
use crate::cli::trace::outcome_name;
use crate::explain::deciding_step;

/// The most fragments that the history of a picked pixel lists.
const LISTED_FRAGMENTS: usize = 3;

impl PictureComparison {
    pub(super) fn pixel_values(&self, pair: &PicturePair, index: usize) -> String {
        let value = |side: usize| {
            let own = pair.pictures[side].as_ref().filter(|it| it.frame.size() == pair.change().actual.size())?;
            let other = pair.pictures[1 - side].as_ref().unwrap_or(own);
            Some(format!("{} in {}", own.describe(index, other), self.names[side]))
        };
        let [x, y] = self.place(index);
        format!("({x}, {y}): {}", [0, 1].into_iter().filter_map(value).collect::<Vec<_>>().join(", "))
    }

    /// The step of the right algorithm that decided the first wrong pixel.
    pub(super) fn first_step(&self, diagnosis: &Diagnosis) -> Option<String> {
        // After a flip or a shift, the object's own pixel is another one.
        let is_moved =
            diagnosis.causes.iter().any(|it| matches!(it.mistake, Mistake::Flipped { .. } | Mistake::Shifted { .. }));
        let (scene, view) = self.reference()?.source.as_ref()?;
        let pixel = scene_pixel(scene, view, diagnosis.first_pixel)?;
        let history = scene.pixel_history(view, pixel.x, pixel.y).ok()?;
        deciding_step(scene, view, (pixel, &history), diagnosis.suspect.filter(|_| !is_moved))
    }

    /// The lines for a picked pixel. Its history is from the scene of `side`, or else from the other's.
    pub(super) fn history(&self, pair: usize, side: usize, index: usize) -> Vec<String> {
        let (is_first, pair) = (pair == 0, &self.pairs[pair]);
        let mut lines = vec![format!("pixel {}", self.pixel_values(pair, index))];
        let drawn = [side, 1 - side].into_iter().find_map(|side| {
            let (scene, view) = pair.pictures[side].as_ref().filter(|_| pair.difference.is_some())?.source.as_ref()?;
            let pixel = scene_pixel(scene, view, index)?;
            Some((side, scene, view, pixel, scene.pixel_history(view, pixel.x, pixel.y).ok()?))
        });
        let Some((side, scene, view, pixel, history)) = drawn else { return lines };
        let diagnosis =
            self.diagnosis.as_ref().filter(|it| is_first && (it.reference, it.first_pixel) == (side, index));
        lines.extend(
            diagnosis.map_or_else(|| deciding_step(scene, view, (pixel, &history), None), |it| self.first_step(it)),
        );
        let mut fragments: Vec<_> = history.fragments.iter().collect();
        fragments.dedup_by_key(|it| (it.object, it.outcome));
        let earlier = fragments.len().saturating_sub(LISTED_FRAGMENTS);
        let entries = fragments[earlier..].iter().map(|it| {
            let depth = it.depth.map(|depth| format!(" at depth {depth:.3}")).unwrap_or_default();
            format!("`{}` {}{depth} {}", printable(&scene.label(it.object)), it.color, outcome_name(it.outcome))
        });
        let entries: Vec<_> = (earlier > 0).then(|| format!("{earlier} earlier")).into_iter().chain(entries).collect();
        let entries = if entries.is_empty() { "none".into() } else { entries.join(", then ") };
        lines.push(format!("fragments in {}: {entries}", self.names[side]));
        lines
    }
}
