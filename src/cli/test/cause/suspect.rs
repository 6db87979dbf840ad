//! What drawing the scene without an object tells of it.

use glam::IVec3;

use crate::base::color::Rgb;
use crate::snapshot::{Change, levels_apart, neighbours, size_of_frame};

/// The old and the new frame. Pixels go by their index.
pub(super) struct Evidence<'a> {
    pub size: (usize, usize),
    pub expected: &'a [Rgb],
    pub actual: &'a [Rgb],
}

impl<'a> Evidence<'a> {
    pub fn of(change: &Change<'a>) -> Option<Self> {
        let expected = change.comparable()?;
        Some(Self { size: size_of_frame(expected), expected: expected.pixels(), actual: change.actual.pixels() })
    }

    /// Whether these pixels have on average changed too little to show an edge.
    pub fn is_faint(&self, indices: impl Iterator<Item = usize>) -> bool {
        const LEVELS: i64 = 12;
        indices.map(|index| i64::from(levels_apart(self.expected[index], self.actual[index])) - LEVELS).sum::<i64>()
            <= 0
    }

    pub fn differs(&self, index: usize) -> bool {
        self.expected[index] != self.actual[index]
    }

    /// Whether those of these pixels that have one colour now had one colour before, as under a new background.
    pub fn was_as_even(&self, indices: &[usize]) -> bool {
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

    /// The unchanged pixels beside these.
    pub fn rim(&self, indices: &[usize]) -> Vec<usize> {
        let mut rim: Vec<_> =
            indices.iter().flat_map(|&index| self.beside(index)).filter(|&it| !self.differs(it)).collect();
        rim.sort_unstable();
        rim.dedup();
        rim
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Who {
    Background,
    Object(usize),
}

impl Who {
    pub fn object(self) -> Option<usize> {
        if let Self::Object(index) = self { Some(index) } else { None }
    }
}

/// What a pixel says of a suspect.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent observations")]
pub(super) struct Clue {
    /// The pixel would be another without it.
    pub shows: bool,
    /// Without it, the pixel would be as expected.
    pub is_new: bool,
    /// The pixel used to look as if it covered it, or another share of it.
    pub was_covered: bool,
    /// The pixel used to have a colour that it has somewhere now.
    pub had_its_color: bool,
}

pub(super) struct Suspect {
    pub who: Who,
    /// The pixels in which it shows.
    pub shown: Vec<usize>,
    /// For every pixel.
    pub clues: Vec<Clue>,
}

impl Suspect {
    pub fn new(who: Who, evidence: &Evidence, without: &[Rgb]) -> Self {
        let Evidence { expected, actual, .. } = *evidence;
        let shows = |index: usize| without[index] != actual[index];
        let shown: Vec<_> = (0..actual.len()).filter(|&index| shows(index)).collect();
        let mut palette = [false; 1 << 12];
        for &index in &shown {
            palette[coarse(actual[index])] = true;
        }
        let boldest = shown.iter().max_by_key(|&&index| levels_apart(actual[index], without[index]));

        let was_covered = |index: usize| {
            let was = step(actual[index], expected[index]);
            if shows(index) {
                // A wide filter spreads an edge over three pixels.
                let mut near = evidence.beside(index).flat_map(|other| evidence.beside(other));
                return cosine(was, step(without[index], actual[index])).abs() > 0.95 && near.any(|it| !shows(it));
            }
            let is_fringe = |&boldest: &usize| {
                let whole = step(actual[index], actual[boldest]);
                cosine(was, whole) > 0.98
                    && evidence.beside(index).any(|other| shows(other) || !evidence.differs(other))
            };
            palette[coarse(expected[index])] || boldest.is_some_and(is_fringe)
        };
        let clue = |index| {
            let may_tell = who != Who::Background && evidence.differs(index);
            let is_new = may_tell && without[index] == expected[index];
            Clue {
                shows: shows(index),
                is_new,
                was_covered: may_tell && was_covered(index),
                had_its_color: palette[coarse(expected[index])],
            }
        };
        Self { who, clues: (0..actual.len()).map(clue).collect(), shown }
    }
}

/// One of 4,096 colours, so that a lit surface is known again after it has moved.
fn coarse(color: Rgb) -> usize {
    color.iter().fold(0, |index, &level| index << 4 | usize::from(level >> 4))
}

fn step(from: Rgb, to: Rgb) -> IVec3 {
    IVec3::from_array(to.map(i32::from)) - IVec3::from_array(from.map(i32::from))
}

/// NaN where either is no step at all.
fn cosine(a: IVec3, b: IVec3) -> f64 {
    f64::from(a.dot(b)) / (f64::from(a.dot(a)) * f64::from(b.dot(b))).sqrt()
}
