//! The pages of a pixel beyond its history, each about one fragment.

use glam::IVec2;

use super::weights::has_perspective;
use crate::base::error::Result;
use crate::explain::page::Section;
use crate::explain::topics::ExplanationBuilder;
use crate::render::View;
use crate::scene::{Named, Scene};
use crate::trace::{FragmentPlace, FragmentRecord, FragmentTrace, Outcome, PixelHistory};

/// What the explanation of a pixel is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PixelDetail {
    #[default]
    History,
    Weights,
    Perspective,
    Texture,
    Light,
    Shadow,
}

impl Named for PixelDetail {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("history", Self::History),
        ("weights", Self::Weights),
        ("perspective", Self::Perspective),
        ("texture", Self::Texture),
        ("light", Self::Light),
        ("shadow", Self::Shadow),
    ];
}

impl PixelDetail {
    /// The pages that there are for a pixel with this fragment.
    pub fn all_of(fragment: Option<&FragmentTrace>) -> impl Iterator<Item = Self> {
        Self::all().filter(move |detail| match (detail, fragment) {
            (Self::History, _) => true,
            (_, None) => false,
            (Self::Weights, Some(fragment)) => !fragment.weights.corners.is_empty(),
            (Self::Texture, Some(fragment)) => fragment.texture.is_some(),
            (Self::Perspective, Some(fragment)) => has_perspective(&fragment.weights),
            (Self::Light, Some(fragment)) => fragment.light.is_some(),
            (Self::Shadow, Some(fragment)) => fragment.light.as_ref().is_some_and(|light| !light.shadows.is_empty()),
        })
    }
}

/// The sample that an entry of the panel is about, and which of its fragments. Entry 0 is the whole pixel, for which
/// the sample with the most fragments stands.
pub(super) fn entry_of(history: &PixelHistory, entry: usize) -> (usize, Option<usize>) {
    let mut owners: Vec<usize> = history.fragments.iter().map(|fragment| fragment.sample).collect();
    owners.sort_unstable();
    let chosen = entry.checked_sub(1).filter(|&entry| entry < owners.len());
    let busiest = owners.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map_or(0, |run| run[0]);
    let sample = chosen.map_or(busiest, |entry| owners[entry]);
    (sample, chosen.map(|entry| entry - owners.partition_point(|&owner| owner < sample)))
}

/// Traces the fragment of an entry. For the whole pixel that is the one in front. Where there is none, the object
/// `selected` may still have weights.
pub(crate) fn trace_entry(
    scene: &Scene,
    view: &View,
    (pixel, history): (IVec2, &PixelHistory),
    entry: usize,
    selected: Option<usize>,
) -> Result<Option<FragmentTrace>> {
    let (sample, chosen) = entry_of(history, entry);
    let own: Vec<&FragmentRecord> = history.fragments.iter().filter(|fragment| fragment.sample == sample).collect();
    let seen = || own.iter().rfind(|fragment| fragment.outcome != Outcome::Hidden).or(own.last());
    if let Some(&record) = chosen.map_or_else(seen, |index| own.get(index)) {
        return Ok(scene.trace_records(view, pixel, std::slice::from_ref(record))?.pop().flatten());
    }
    let outside =
        selected.map(|object| FragmentPlace { object, triangle: None, sample: pixel * scene.samples() as i32 });
    Ok(scene.trace_fragments(view, outside.as_slice())?.pop().flatten())
}

impl ExplanationBuilder {
    /// Adds the sections of every page of a fragment. Those of other pages than `shown` are asides.
    pub(super) fn details(&mut self, fragment: &FragmentTrace, shown: PixelDetail) {
        // Another page could give a question's answer away.
        let has_asides = !self.options.hides_answer;
        for detail in PixelDetail::all_of(Some(fragment)).filter(|&detail| has_asides || detail == shown) {
            let sections = match (detail, &fragment.light) {
                (PixelDetail::Weights, _) => self.weights(fragment),
                (PixelDetail::Perspective, _) => self.perspective(fragment),
                (PixelDetail::Texture, _) => fragment.texture.iter().flat_map(|it| self.texture(it)).collect(),
                (PixelDetail::Light, Some(light)) => self.light(light),
                (PixelDetail::Shadow, Some(light)) => self.shadows(light),
                _ => Vec::new(),
            };
            let aside = |section: Section| Section { is_aside: true, late: true, ..section.optional() };
            self.page.sections.extend(sections.into_iter().map(|it| if detail == shown { it } else { aside(it) }));
        }
        match (shown, &fragment.light) {
            (PixelDetail::History, _) => return,
            _ if self.options.hides_answer => {}
            (PixelDetail::Light, Some(light)) => self.describe_light(light),
            (PixelDetail::Shadow, Some(light)) => self.describe_shadow(light),
            (PixelDetail::Texture, _) => fragment.texture.iter().for_each(|texture| self.describe_texture(texture)),
            (PixelDetail::Perspective, _) => self.describe_perspective(fragment),
            _ => self.describe_weights(fragment),
        }
        let shows_lit_corners =
            fragment.light.as_ref().is_some_and(|light| light.points.len() > 1) && !fragment.weights.is_piece;
        if !matches!(shown, PixelDetail::Shadow | PixelDetail::Texture)
            && (shown != PixelDetail::Light || shows_lit_corners)
        {
            self.sketch_weights(fragment, shown);
        }
    }
}
