//! The faces, lines and points of one material, as the file numbers their corners.

use super::grouping::GroupStatement;
use crate::load::model::faces;

/// Indices of a position, a texture coordinate and a normal, counted from 0.
pub(super) type Corner = [u32; 3];

/// The index that marks a missing texture coordinate or normal. Real indices are below it.
pub(super) const ABSENT: u32 = (1 << 30) - 1;

/// The bias added to an index that counts from the start of its block, and so may be negative. The sum is above
/// [`ABSENT`].
pub(super) const RELATIVE: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Elements {
    /// The position indices of each triangle.
    pub triangles: Vec<[u32; 3]>,
    /// The texture coordinate and normal indices of each corner, up to the last triangle that has any.
    pub extras: Vec<[[u32; 2]; 3]>,
    /// The inner-edge bits of each triangle, up to the last triangle that has any.
    pub inner_edges: Vec<u8>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    /// The `o`, `g` and `s` statements within a block, each with the [`Self::counts`] before it.
    pub group_statements: Vec<([usize; 3], GroupStatement)>,
    /// Whether any index is [`RELATIVE`].
    pub has_relative: bool,
}

impl Elements {
    pub const NO_EXTRAS: [[u32; 2]; 3] = [[ABSENT; 2]; 3];

    pub fn len(&self) -> usize {
        self.triangles.len() + self.lines.len() + self.points.len()
    }

    pub fn counts(&self) -> [usize; 3] {
        [self.triangles.len(), self.lines.len(), self.points.len()]
    }

    pub fn push_group_statement(&mut self, statement: GroupStatement) {
        self.group_statements.push((self.counts(), statement));
    }

    /// Drops the indices of texture coordinates, of normals, or of both.
    pub fn forget(&mut self, kinds: [bool; 2]) {
        if kinds == [true; 2] {
            self.extras = Vec::new();
        }
        for kind in (0..2).filter(|&kind| kinds[kind]) {
            self.extras.iter_mut().flatten().for_each(|extra| extra[kind] = ABSENT);
        }
    }

    #[inline(always)]
    pub fn push_face(&mut self, corners: &[Corner]) {
        let first = self.triangles.len();
        if corners.iter().any(|corner| corner[1..] != [ABSENT; 2]) {
            self.extras.resize(first, Self::NO_EXTRAS);
            self.extras.extend(faces::fan(corners).map(|fan| fan.map(|[_, uv, n]| [uv, n])));
        }
        self.triangles.extend(faces::fan(corners).map(|fan| fan.map(|corner| corner[0])));
        faces::mark_fan(&mut self.inner_edges, first, corners.len());
    }

    /// Makes relative indices absolute, given how many of each kind came before the block.
    pub fn make_absolute(&mut self, before: Corner) {
        if !std::mem::take(&mut self.has_relative) {
            return;
        }
        let make_absolute = |index: &mut u32, kind: usize| {
            if *index > ABSENT {
                *index = (*index + before[kind]).checked_sub(RELATIVE).unwrap_or(ABSENT);
            }
        };
        let ends = self.lines.iter_mut().flatten().chain(&mut self.points);
        self.triangles.iter_mut().flatten().chain(ends).for_each(|position| make_absolute(position, 0));
        for [uv, normal] in self.extras.iter_mut().flatten() {
            make_absolute(uv, 1);
            make_absolute(normal, 2);
        }
    }

    /// Moves everything out of `other`, which keeps its memory.
    pub fn append(&mut self, other: &mut Self) {
        let first = self.triangles.len();
        append_at(&mut self.extras, first, Self::NO_EXTRAS, &mut other.extras);
        append_at(&mut self.inner_edges, first, 0, &mut other.inner_edges);
        self.triangles.append(&mut other.triangles);
        self.lines.append(&mut other.lines);
        self.points.append(&mut other.points);
    }
}

/// Appends `more` at index `start` to a list that omits trailing `filler` values.
pub(super) fn append_at<T: Clone>(list: &mut Vec<T>, start: usize, filler: T, more: &mut Vec<T>) {
    if !more.is_empty() {
        list.resize(start, filler);
        list.append(more);
    }
}
