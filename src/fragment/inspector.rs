//! Watching the fragments that reach a band.

use glam::{Vec3, Vec4};

use super::packed::unpack;
use super::shaded::{FragmentSource, ShadedFragment};
use crate::base::color::Color;
use crate::geometry::DepthRange;
use crate::scene::texture::TextureTrace;
use crate::trace::{FragmentRecord, Outcome, SplatRecord};

/// Watches the fragments that reach a band, for the overdraw view or a pixel's history.
#[derive(Debug)]
pub(crate) enum FragmentInspector {
    /// Counts the fragments of each sample, hidden ones too. It grows to the last sample that had any.
    Overdraw(Vec<u16>),
    /// Records the fragments of some samples, which are given by their indices in the band.
    History { samples: Vec<usize>, range: DepthRange, records: Vec<FragmentRecord>, textures: Vec<TextureRead> },
}

/// How a fragment read its texture. It waits for the fragment's record, which a translucent one gets only when it blends.
#[derive(Debug)]
pub(crate) struct TextureRead {
    source: FragmentSource,
    index: u32,
    /// The shaded colour, which tells the fragment from that of an outline.
    color: Vec4,
    trace: TextureTrace,
}

impl FragmentInspector {
    pub fn into_records(self) -> Vec<FragmentRecord> {
        match self {
            Self::Overdraw(_) => Vec::new(),
            Self::History { records, .. } => records,
        }
    }

    /// How many fragments a history holds so far.
    pub fn recorded(&self) -> usize {
        if let Self::History { records, .. } = self { records.len() } else { 0 }
    }

    /// Amends the fragments from `first` on, whose group has been faded to `opacity` and clipped.
    /// `shown` gives the share of a sample that lies inside the clip.
    pub fn fade(&mut self, first: usize, opacity: f32, shown: impl Fn(usize) -> f32) {
        let Self::History { samples, records, .. } = self else { return };
        for record in &mut records[first..] {
            let shown = shown(samples[record.sample]);
            record.color.a *= opacity;
            record.outcome = match record.outcome {
                _ if shown == 0.0 => Outcome::Hidden,
                Outcome::Drawn if opacity * shown < 1.0 => Outcome::Blended,
                outcome => outcome,
            };
            if opacity * shown < 1.0 {
                record.result = None;
            }
            if shown > 0.0 && shown < 1.0 {
                record.coverage = Some(record.coverage.unwrap_or(1.0) * shown);
            }
        }
    }

    /// Notes how a fragment that is about to be written read its texture, if the sample at `index` is watched.
    pub(super) fn note_texture(
        &mut self,
        source: FragmentSource,
        index: u32,
        report: impl FnOnce() -> Option<(Vec4, TextureTrace)>,
    ) {
        if let Self::History { samples, textures, .. } = self
            && samples.binary_search(&(index as usize)).is_ok()
        {
            textures.extend(report().map(|(color, trace)| TextureRead { source, index, color, trace }));
        }
    }

    /// Records a fragment that covers this share of its sample, and leaves it with the colour `result`.
    #[cold]
    pub(super) fn record_partial(&mut self, fragment: &ShadedFragment, coverage: f32, result: u32) {
        let (first, is_drawn) = (self.recorded(), coverage >= 1.0 && fragment.color.w >= 1.0);
        self.record(fragment, if is_drawn { Outcome::Drawn } else { Outcome::Blended });
        if let Self::History { records, .. } = self
            && let Some(record) = records.get_mut(first).filter(|_| coverage < 1.0)
        {
            (record.coverage, record.result) = (Some(coverage), Some(unpack(result)));
        }
    }

    /// Counts a splat's fragment. With a `splat` it is also recorded, and `result` gives the sample's colour so far.
    pub(super) fn record_splat(
        &mut self,
        fragment: &ShadedFragment,
        outcome: Outcome,
        splat: Option<SplatRecord>,
        result: impl FnOnce() -> u32,
    ) {
        let first = self.recorded();
        if splat.is_some() || matches!(self, Self::Overdraw(_)) {
            self.record(fragment, outcome);
        }
        if let Self::History { records, .. } = self
            && let Some(record) = records.get_mut(first)
        {
            (record.splat, record.result) = (splat, Some(unpack(result())));
        }
    }

    pub(super) fn record(&mut self, fragment: &ShadedFragment, outcome: Outcome) {
        let index = fragment.index as usize;
        match self {
            Self::Overdraw(counts) => {
                counts.resize(counts.len().max(index + 1), 0);
                counts[index] = counts[index].saturating_add(1);
            }
            Self::History { samples, range, records, textures } => {
                let is_own = |read: &TextureRead| {
                    (read.source, read.index) == (fragment.source, fragment.index)
                        && read
                            .color
                            .truncate()
                            .clamp(Vec3::ZERO, Vec3::ONE)
                            .abs_diff_eq(fragment.color.truncate().clamp(Vec3::ZERO, Vec3::ONE), 0.01)
                };
                let texture = textures.iter().position(is_own).map(|at| textures.remove(at).trace.into());
                records.extend(samples.binary_search(&index).ok().map(|sample| FragmentRecord {
                    object: fragment.source.object as usize,
                    triangle: fragment.source.triangle.checked_sub(1),
                    sample,
                    depth: fragment.depth.map(|depth| range.window_depth(depth)),
                    color: Color::from_vec4(fragment.color),
                    outcome,
                    coverage: None,
                    splat: None,
                    result: None,
                    texture,
                }));
            }
        }
    }
}
