//! A candidate cause of a change, and what drawing the scene without it shows.

use glam::IVec3;

use crate::base::color::Rgb;
use crate::snapshot::{ChangedFrame, max_channel_difference, neighbours, size_of_frame};

/// The pixels of the expected and the actual frame, which are addressed by index.
pub(super) struct FramePair<'a> {
    pub size: (usize, usize),
    pub expected: &'a [Rgb],
    pub actual: &'a [Rgb],
}

impl<'a> FramePair<'a> {
    pub fn of(change: &ChangedFrame<'a>) -> Option<Self> {
        let expected = change.comparable()?;
        Some(Self { size: size_of_frame(expected), expected: expected.pixels(), actual: change.actual.pixels() })
    }

    /// Whether these pixels have on average changed too little to show an edge.
    pub fn is_faint(&self, indices: impl Iterator<Item = usize>) -> bool {
        const LEVELS: i64 = 12;
        indices
            .map(|index| i64::from(max_channel_difference(self.expected[index], self.actual[index])) - LEVELS)
            .sum::<i64>()
            <= 0
    }

    pub fn differs(&self, index: usize) -> bool {
        self.expected[index] != self.actual[index]
    }

    /// Whether most of these pixels that share a colour also shared one before, as they do under a new background.
    pub fn was_as_uniform(&self, indices: &[usize]) -> bool {
        let mut pairs: Vec<_> = indices.iter().map(|&index| (self.actual[index], self.expected[index])).collect();
        pairs.sort_unstable();
        let commonest = |alike: &[(Rgb, Rgb)]| alike.chunk_by(PartialEq::eq).map(<[_]>::len).max();
        4 * pairs.chunk_by(|a, b| a.0 == b.0).filter_map(commonest).sum::<usize>() >= 3 * pairs.len()
    }

    pub fn unchanged(&self) -> Vec<usize> {
        (0..self.actual.len()).filter(|&index| !self.differs(index)).collect()
    }

    pub fn beside(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        neighbours(index, self.size)
    }

    /// The unchanged pixels that border on `indices`.
    pub fn rim(&self, indices: &[usize]) -> Vec<usize> {
        let mut rim: Vec<_> =
            indices.iter().flat_map(|&index| self.beside(index)).filter(|&it| !self.differs(it)).collect();
        rim.sort_unstable();
        rim.dedup();
        rim
    }
}

/// The background, or the object of this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Contributor {
    Background,
    Object(usize),
}

impl Contributor {
    pub fn object(self) -> Option<usize> {
        if let Self::Object(index) = self { Some(index) } else { None }
    }
}

/// How one pixel relates to a candidate.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent observations")]
pub(super) struct PixelFlags {
    /// Whether the pixel would have another colour without the candidate.
    pub shows: bool,
    /// Whether the pixel has changed, and would be as expected without the candidate.
    pub is_new: bool,
    /// Whether the old pixel looks as if the candidate covered it, or covered another share of it.
    pub was_covered: bool,
    /// Whether the old pixel has a colour that the candidate shows somewhere in the new frame.
    pub had_its_color: bool,
}

/// An object or the background that may have caused a change.
pub(super) struct Candidate {
    pub contributor: Contributor,
    /// The indices of the pixels in which the candidate shows.
    pub shown: Vec<usize>,
    /// The flags of every pixel of the frame.
    pub pixel_flags: Vec<PixelFlags>,
}

impl Candidate {
    pub fn new(contributor: Contributor, frames: &FramePair, without: &[Rgb]) -> Self {
        let FramePair { expected, actual, .. } = *frames;
        let shows = |index: usize| without[index] != actual[index];
        let shown: Vec<_> = (0..actual.len()).filter(|&index| shows(index)).collect();
        let mut palette = [false; 1 << 12];
        for &index in &shown {
            palette[coarse(actual[index])] = true;
        }
        let boldest = shown.iter().max_by_key(|&&index| max_channel_difference(actual[index], without[index]));

        let was_covered = |index: usize| {
            let was = step(actual[index], expected[index]);
            if shows(index) {
                // A wide filter spreads an edge over three pixels.
                let mut near = frames.beside(index).flat_map(|other| frames.beside(other));
                return cosine(was, step(without[index], actual[index])).abs() > 0.95 && near.any(|it| !shows(it));
            }
            let is_fringe = |&boldest: &usize| {
                let whole = step(actual[index], actual[boldest]);
                cosine(was, whole) > 0.98 && frames.beside(index).any(|other| shows(other) || !frames.differs(other))
            };
            palette[coarse(expected[index])] || boldest.is_some_and(is_fringe)
        };
        let flags_at = |index| {
            let is_informative = contributor != Contributor::Background && frames.differs(index);
            let is_new = is_informative && without[index] == expected[index];
            PixelFlags {
                shows: shows(index),
                is_new,
                was_covered: is_informative && was_covered(index),
                had_its_color: palette[coarse(expected[index])],
            }
        };
        Self { contributor, pixel_flags: (0..actual.len()).map(flags_at).collect(), shown }
    }
}

/// The index of the colour among 4,096 coarse ones, so that a lit surface is recognized after it has moved.
fn coarse(color: Rgb) -> usize {
    color.iter().fold(0, |index, &level| index << 4 | usize::from(level >> 4))
}

fn step(from: Rgb, to: Rgb) -> IVec3 {
    IVec3::from_array(to.map(i32::from)) - IVec3::from_array(from.map(i32::from))
}

/// The cosine of the angle between two colour differences. It is NaN if either is zero.
fn cosine(a: IVec3, b: IVec3) -> f64 {
    f64::from(a.dot(b)) / (f64::from(a.dot(a)) * f64::from(b.dot(b))).sqrt()
}
