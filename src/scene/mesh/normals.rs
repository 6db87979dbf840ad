//! The normals that a mesh lacks: area-weighted, and split at creases.

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;

use super::Part;
use crate::base::angle::direction;

/// The normal at each corner of a part's triangles.
pub(super) struct CornerNormals<'a> {
    part: &'a Part,
    /// The factor that the positions are multiplied by.
    scale: f32,
    /// The factor, 1 or -1, that makes the part's own normals agree with its winding. See [`winding_sign`].
    pub sign: f32,
    /// The first vertex with the same position as each vertex, so that texture seams do not show in the lighting.
    /// Empty if no two share a position.
    welded: Vec<u32>,
    /// The area-weighted sum of the face normals around each welded vertex.
    sums: Vec<Vec3>,
    /// The faces around the welded vertex `v` are `fans[fan_starts[v]..fan_starts[v + 1]]`.
    /// Only a vertex on a crease has any.
    fan_starts: Vec<u32>,
    fans: Vec<FaceNormal>,
    crease_cosine: f32,
}

/// The normal of a face, both weighted by its area and of unit length.
#[derive(Clone, Copy, Default)]
struct FaceNormal {
    weighted: Vec3,
    unit: Vec3,
}

impl FaceNormal {
    fn new(weighted: Vec3) -> Self {
        Self { weighted, unit: weighted.normalize_or_zero() }
    }
}

/// A face's normal, with a length in proportion to its area. It is scaled up so that a tiny one can be squared.
#[inline]
pub(crate) fn face_normal([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) * 1e9
}

impl<'a> CornerNormals<'a> {
    pub fn new(part: &'a Part, scale: f32, sign: f32, crease: f64) -> Self {
        let crease = crease.clamp(0.0, 180.0);
        let mut normals = Self {
            part,
            scale,
            sign,
            welded: Vec::new(),
            sums: Vec::new(),
            fan_starts: Vec::new(),
            fans: Vec::new(),
            // The margin keeps faces that meet at just the crease angle together, despite rounding.
            crease_cosine: direction(crease).x as f32 - 1e-5,
        };
        let lacks_any = || part.normals.is_empty() || !part.normals.iter().all(|&normal| is_given(normal));
        if !part.triangles.is_empty() && lacks_any() {
            normals.sum_faces();
            if crease < 180.0 {
                normals.gather_creases(direction(crease / 2.0).x as f32);
            }
        }
        normals
    }

    /// Whether every face around the vertex gets the same normal there.
    #[inline(always)]
    pub fn is_smooth(&self, vertex: u32) -> bool {
        self.fans.is_empty() || self.given(vertex).is_some() || self.fan(vertex).is_empty()
    }

    /// The unit normal of `triangle` at its corner `vertex`.
    #[inline]
    pub fn at(&self, triangle: [u32; 3], vertex: u32) -> Vec3 {
        let sum = match self.given(vertex) {
            Some(normal) => normal * self.sign,
            None if self.is_smooth(vertex) => self.sums[self.welded(vertex)],
            None => {
                let own = self.face(triangle).normalize_or_zero();
                let joined = self.fan(vertex).iter().filter(|face| face.unit.dot(own) >= self.crease_cosine);
                joined.map(|face| face.weighted).sum()
            }
        };
        sum.try_normalize().unwrap_or_else(|| self.face(triangle).normalize_or(Vec3::Z))
    }

    #[inline]
    fn given(&self, vertex: u32) -> Option<Vec3> {
        self.part.normals.get(vertex as usize).copied().filter(|&normal| is_given(normal))
    }

    #[inline]
    fn welded(&self, vertex: u32) -> usize {
        self.welded.get(vertex as usize).copied().unwrap_or(vertex) as usize
    }

    #[inline]
    fn fan(&self, vertex: u32) -> &[FaceNormal] {
        let welded = self.welded(vertex);
        &self.fans[self.fan_starts[welded] as usize..self.fan_starts[welded + 1] as usize]
    }

    #[inline]
    fn face(&self, [a, b, c]: [u32; 3]) -> Vec3 {
        let position = |vertex: u32| self.part.positions[vertex as usize] * self.scale;
        face_normal([position(a), position(b), position(c)])
    }

    fn sum_faces(&mut self) {
        let count = self.part.positions.len();
        let mut sums = vec![Vec3::ZERO; count];
        // Around a vertex that its faces surround, each neighbour comes once next and once before, and cancels.
        // Only the other vertices can have a twin, which spares most of a large mesh the search.
        let mut unmatched = vec![0u32; count];
        for &triangle in &self.part.triangles {
            let face = self.face(triangle);
            for corner in 0..3 {
                let vertex = triangle[corner] as usize;
                sums[vertex] += face;
                let turn = hash_index(triangle[(corner + 1) % 3]).wrapping_sub(hash_index(triangle[(corner + 2) % 3]));
                unmatched[vertex] = unmatched[vertex].wrapping_add(turn);
            }
        }
        let mut first_at = HashMap::new();

        for vertex in (0..count).filter(|&vertex| unmatched[vertex] != 0) {
            // Adding zero turns -0 into 0.
            let place = (self.part.positions[vertex] + Vec3::ZERO).to_array().map(f32::to_bits);
            let first = *first_at.entry(place).or_insert(vertex as u32);
            if first as usize != vertex {
                self.welded.extend(self.welded.len() as u32..count as u32);
                self.welded[vertex] = first;
                let own = sums[vertex];
                sums[first as usize] += own;
            }
        }
        self.sums = sums;
    }

    /// Lists the faces around each vertex where one is over half the crease angle from their mean.
    /// Elsewhere no two can be a whole crease angle apart.
    fn gather_creases(&mut self, half_crease_cosine: f32) {
        let means: Vec<Vec3> = self.sums.iter().map(|sum| sum.normalize_or_zero()).collect();
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| self.welded(vertex));
        let (mut creased, mut valences) = (vec![false; means.len()], vec![0u32; means.len()]);
        for triangle in &self.part.triangles {
            let face = self.face(*triangle);
            let least = half_crease_cosine * face.length();
            for vertex in corners(triangle) {
                creased[vertex] |= face.dot(means[vertex]) < least;
                valences[vertex] += 1;
            }
        }
        let mut starts = vec![0u32; means.len() + 1];
        for vertex in 0..means.len() {
            starts[vertex + 1] = starts[vertex] + if creased[vertex] { valences[vertex] } else { 0 };
        }
        let mut fans = vec![FaceNormal::default(); starts[means.len()] as usize];
        for triangle in &self.part.triangles {
            for vertex in corners(triangle).into_iter().filter(|&vertex| creased[vertex]) {
                fans[(starts[vertex + 1] - valences[vertex]) as usize] = FaceNormal::new(self.face(*triangle));
                valences[vertex] -= 1;
            }
        }
        shorten_long_fans(&mut starts, &mut fans);
        (self.fan_starts, self.fans) = (starts, fans);
    }
}

/// Returns -1 if the parts' own normals point against their winding, which tells front from back, and else 1.
pub(super) fn winding_sign(parts: &[Part], scale: f32) -> f32 {
    let stride = parts.iter().map(|part| part.triangles.len()).sum::<usize>() / 1000 + 1;
    let (mut balance, mut passed) = (0, 0usize);
    for part in parts {
        for triangle in part.triangles.iter().skip(passed.next_multiple_of(stride) - passed).step_by(stride) {
            if let Some(&normal) = part.normals.get(triangle[0] as usize).filter(|&&normal| is_given(normal)) {
                let agreement = normal.dot(face_normal(triangle.map(|vertex| part.positions[vertex as usize] * scale)));
                balance += i32::from(agreement > 0.0) - i32::from(agreement < 0.0);
            }
        }
        passed += part.triangles.len();
    }
    if balance < 0 { -1.0 } else { 1.0 }
}

#[inline]
pub(super) fn is_given(normal: Vec3) -> bool {
    normal.length_squared().is_normal()
}

/// Mixes an index's bits, so that the regular steps of a grid do not cancel by chance.
#[inline]
pub(super) fn hash_index(index: u32) -> u32 {
    let product = index.wrapping_mul(0x9e37_79b1);
    product ^ (product >> 15)
}

/// Merges similar faces around a vertex that has very many, since each is compared with all the others.
fn shorten_long_fans(starts: &mut [u32], fans: &mut Vec<FaceNormal>) {
    const LONG: usize = 128;
    let (mut read, mut written) = (0, 0);
    for end in &mut starts[1..] {
        let fan = read..*end as usize;
        read = fan.end;
        if fan.len() > LONG {
            let mut groups = BTreeMap::<[i32; 3], Vec3>::new();
            for face in &fans[fan] {
                *groups.entry((face.unit * 4.0).round().as_ivec3().to_array()).or_default() += face.weighted;
            }
            for sum in groups.into_values() {
                fans[written] = FaceNormal::new(sum);
                written += 1;
            }
        } else if !fan.is_empty() {
            fans.copy_within(fan.clone(), written);
            written += fan.len();
        }
        *end = written as u32;
    }
    fans.truncate(written);
}
