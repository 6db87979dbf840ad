//! Watching the fragments that reach a band.

use super::shaded::ShadedFragment;
use crate::base::color::Color;
use crate::geometry::DepthRange;
use crate::trace::{FragmentRecord, Outcome};

/// Watches the fragments that reach a band, for the overdraw view or a pixel's history.
#[derive(Debug)]
pub(crate) enum FragmentInspector {
    /// Counts the fragments of each sample, hidden ones too. It grows to the last sample that had any.
    Overdraw(Vec<u16>),
    /// Records the fragments of some samples, which are given by their indices in the band.
    History { samples: Vec<usize>, range: DepthRange, records: Vec<FragmentRecord> },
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

    /// Amends the fragments from `first` on, whose group has been faded to `opacity` where `shows` holds for their
    /// samples.
    pub fn fade(&mut self, first: usize, opacity: f32, shows: impl Fn(usize) -> bool) {
        let Self::History { samples, records, .. } = self else { return };
        for record in &mut records[first..] {
            record.color.a *= opacity;
            record.outcome = match record.outcome {
                _ if !shows(samples[record.sample]) => Outcome::Hidden,
                Outcome::Drawn if opacity < 1.0 => Outcome::Blended,
                outcome => outcome,
            };
        }
    }

    pub(super) fn record(&mut self, fragment: &ShadedFragment, outcome: Outcome) {
        let index = fragment.index as usize;
        match self {
            Self::Overdraw(counts) => {
                counts.resize(counts.len().max(index + 1), 0);
                counts[index] = counts[index].saturating_add(1);
            }
            Self::History { samples, range, records } => {
                records.extend(samples.binary_search(&index).ok().map(|sample| FragmentRecord {
                    object: fragment.source.object as usize,
                    triangle: fragment.source.triangle.checked_sub(1),
                    sample,
                    depth: fragment.depth.map(|depth| range.window_depth(depth)),
                    color: Color::from_vec4(fragment.color),
                    outcome,
                }));
            }
        }
    }
}
