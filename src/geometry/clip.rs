//! Clipping in homogeneous coordinates: segments by outcodes, polygons plane by plane.

mod report;

use glam::{DVec2, DVec4};

use super::grid::{GUARD, Window};
use super::vertex::ClipVertex;
use crate::trace::Plane;

/// Closed outlines, end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    vertices: Vec<ClipVertex>,
    /// The index at which each outline stops.
    ends: Vec<usize>,
}

impl Outline {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn push(&mut self, vertex: ClipVertex) {
        self.vertices.push(vertex);
    }

    /// Ends the current outline, if it has a vertex.
    pub fn close(&mut self) {
        if self.vertices.len() > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.vertices.len());
        }
    }

    pub fn add(&mut self, contour: impl IntoIterator<Item = ClipVertex>) {
        self.vertices.extend(contour);
        self.close();
    }

    pub fn vertices(&self) -> &[ClipVertex] {
        &self.vertices
    }

    pub fn vertices_mut(&mut self) -> &mut [ClipVertex] {
        &mut self.vertices
    }

    pub fn contours(&self) -> impl Iterator<Item = &[ClipVertex]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.vertices[start..end])
    }
}

/// The space between six planes, which count as inside. The sides are in samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClipVolume {
    pub min: DVec2,
    pub max: DVec2,
    pub near: f64,
    pub far: f64,
    /// Whether `near` and `far` bound z/w, and not z.
    pub divides_depth: bool,
}

impl ClipVolume {
    /// The guard band, at any depth.
    pub const GUARD: Self = Self {
        min: DVec2::splat(-GUARD),
        max: DVec2::splat(GUARD),
        near: f64::NEG_INFINITY,
        far: f64::INFINITY,
        divides_depth: false,
    };

    /// The volume of clip space proper, where x, y and z lie between -w and w.
    pub const CANONICAL: Self =
        Self { min: DVec2::NEG_ONE, max: DVec2::ONE, near: -1.0, far: 1.0, divides_depth: true };

    /// The squares of a window's samples, at any depth.
    pub fn around(window: Window) -> Self {
        let corner = |x: i32, y: i32| DVec2::new(x.into(), y.into()) - 0.5;
        Self { min: corner(window.left, window.bottom), max: corner(window.right, window.top), ..Self::GUARD }
    }

    /// The same sides, between the near and far planes of `other`.
    pub fn with_depth_of(self, other: &Self) -> Self {
        Self { min: self.min, max: self.max, ..*other }
    }

    /// The signed distance from a plane, which is negative outside.
    #[inline]
    pub fn distance(&self, plane: Plane, p: DVec4) -> f64 {
        match plane {
            Plane::Left => p.x - self.min.x * p.w,
            Plane::Right => self.max.x * p.w - p.x,
            Plane::Bottom => p.y - self.min.y * p.w,
            Plane::Top => self.max.y * p.w - p.y,
            Plane::Near if self.divides_depth => p.z - self.near * p.w,
            Plane::Far if self.divides_depth => self.far * p.w - p.z,
            Plane::Near => p.z - self.near,
            Plane::Far => self.far - p.z,
        }
    }

    #[inline]
    pub fn outcode(&self, vertex: &ClipVertex) -> u8 {
        Plane::ALL
            .iter()
            .fold(0, |code, &plane| code | (u8::from(self.distance(plane, vertex.position) < 0.0) * plane.bit()))
    }

    /// The point where an edge meets a plane. It is always measured from the inside, so that neighbours agree.
    fn crossing(&self, plane: Plane, inside: &ClipVertex, outside: &ClipVertex) -> ClipVertex {
        let (within, beyond) = (self.distance(plane, inside.position), self.distance(plane, outside.position));
        let mut vertex = inside.mix(outside, within / (within - beyond));
        // Rounding must not leave it outside the plane.
        let p = &mut vertex.position;
        match plane {
            Plane::Left => p.x = self.min.x * p.w,
            Plane::Right => p.x = self.max.x * p.w,
            Plane::Bottom => p.y = self.min.y * p.w,
            Plane::Top => p.y = self.max.y * p.w,
            Plane::Near | Plane::Far => {
                p.z = if plane == Plane::Near { self.near } else { self.far };
                if self.divides_depth {
                    p.z *= p.w;
                } else if inside.position.w != outside.position.w {
                    p.w = p.z;
                }
            }
        }
        vertex
    }

    /// Clips by Cohen and Sutherland's method.
    /// `on_cut` is given each plane that shortens the segment, and the new ends.
    pub fn clip_segment(
        &self,
        mut ends: [ClipVertex; 2],
        mut on_cut: impl FnMut(Plane, &[ClipVertex; 2]),
    ) -> Option<[ClipVertex; 2]> {
        let mut codes = [self.outcode(&ends[0]), self.outcode(&ends[1])];
        for plane in Plane::ALL {
            if codes[0] | codes[1] == 0 {
                break;
            }
            if codes[0] & codes[1] != 0 {
                return None;
            }
            if let Some(outside) = codes.iter().position(|code| code & plane.bit() != 0) {
                ends[outside] = self.crossing(plane, &ends[1 - outside], &ends[outside]);
                codes[outside] = self.outcode(&ends[outside]);
                on_cut(plane, &ends);
            }
        }
        ends.iter().all(|end| end.position.is_finite() && end.position.w > 0.0).then_some(ends)
    }

    /// Clips by Sutherland and Hodgman's method. `on_cut` is given each plane that cuts, and what is left.
    pub fn clip_polygon(&self, outline: &mut Outline, spare: &mut Outline, mut on_cut: impl FnMut(Plane, &Outline)) {
        let mut crossed = self.planes_crossed(outline);
        for plane in Plane::ALL {
            if crossed.is_some_and(|code| code & plane.bit() != 0) {
                spare.clear();
                for contour in outline.contours() {
                    self.clip_contour(plane, contour, spare);
                }
                std::mem::swap(outline, spare);
                on_cut(plane, outline);
                crossed = self.planes_crossed(outline);
            }
        }
        if crossed.is_none() {
            outline.clear();
        } else if self.divides_depth && outline.vertices.iter().any(|vertex| vertex.position.w <= 0.0) {
            // Only (0, 0, 0, 0) is inside with such a w. It is no point, and its edges have no length on the screen.
            spare.clear();
            for contour in outline.contours() {
                spare.add(contour.iter().copied().filter(|vertex| vertex.position.w > 0.0));
            }
            std::mem::swap(outline, spare);
        }
    }

    /// The union of the outcodes. `None` where all the vertices lie outside one plane, or one is not finite.
    fn planes_crossed(&self, outline: &Outline) -> Option<u8> {
        let (mut any, mut all) = (0, u8::MAX);
        for vertex in &outline.vertices {
            let code = vertex.position.is_finite().then(|| self.outcode(vertex))?;
            (any, all) = (any | code, all & code);
        }
        (all == 0).then_some(any)
    }

    fn clip_contour(&self, plane: Plane, contour: &[ClipVertex], output: &mut Outline) {
        let is_inside = |vertex: &ClipVertex| self.distance(plane, vertex.position) >= 0.0;
        for (from, to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
            if is_inside(from) {
                output.push(*from);
            }
            match (is_inside(from), is_inside(to)) {
                (true, false) => output.push(self.crossing(plane, from, to)),
                (false, true) => output.push(self.crossing(plane, to, from)),
                _ => {}
            }
        }
        output.close();
    }
}
