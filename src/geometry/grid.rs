//! The sample grid. Sample centres lie at whole coordinates, and y points up.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, u64x4};
use glam::DVec2;

use crate::base::noise::ROUNDER;

/// Vertices snap to this many steps a sample.
pub(crate) const SUBPIXELS: i32 = 256;

/// Geometry is cut only this many samples from the origin, where no visible sample can move.
///
/// Within it, a difference of subpixel coordinates fits an `i32`, and a product of two an `i64`.
pub(crate) const GUARD: f64 = 2_000_000.0;

/// A position in subpixels, within the guard band.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SubpixelPoint {
    pub x: i32,
    pub y: i32,
}

impl SubpixelPoint {
    /// The subpixel nearest a position in samples. Halves round up.
    #[inline(always)]
    pub fn new(position: DVec2) -> Self {
        let snap = |samples: f64| {
            let halfway = samples.clamp(-GUARD, GUARD) * f64::from(SUBPIXELS) + 0.5;
            // Without SSE4.1, `floor` is a call.
            let whole = halfway as i32;
            whole - i32::from(f64::from(whole) > halfway)
        };
        Self { x: snap(position.x), y: snap(position.y) }
    }

    /// Snaps four positions within the guard band, as [`Self::new`] does.
    #[inline(always)]
    pub fn four<S: Simd>([x, y]: [f64x4<S>; 2]) -> [Self; 4] {
        let x: u64x4<S> = ((x * f64::from(SUBPIXELS) + 0.5).floor() + ROUNDER).bitcast();
        let y: u64x4<S> = ((y * f64::from(SUBPIXELS) + 0.5).floor() + ROUNDER).bitcast();
        let pairs = (x & u64::from(u32::MAX)) | y << 32;
        (*pairs).map(|pair| Self { x: pair as i32, y: (pair >> 32) as i32 })
    }

    pub fn to_samples(self) -> [f64; 2] {
        [self.x, self.y].map(|subpixels| f64::from(subpixels) / f64::from(SUBPIXELS))
    }
}

/// The first sample at or beyond a coordinate in subpixels: the textbook's ceil.
#[inline(always)]
pub(crate) fn first_sample(subpixels: i32) -> i32 {
    (subpixels + (SUBPIXELS - 1)) >> SUBPIXELS.ilog2()
}

/// A rectangle of samples. `right` and `top` are excluded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Window {
    pub left: i32,
    pub right: i32,
    pub bottom: i32,
    pub top: i32,
}

impl Window {
    /// The start of a union: it holds nothing, and adds nothing.
    pub const NOWHERE: Self = Self { left: i32::MAX, right: i32::MIN, bottom: i32::MAX, top: i32::MIN };

    pub fn sized(width: u32, height: u32) -> Self {
        Self { left: 0, right: width as i32, bottom: 0, top: height as i32 }
    }

    /// The samples that a rectangle with these corners covers, by the rule for polygons.
    #[inline]
    pub fn between(a: SubpixelPoint, b: SubpixelPoint) -> Self {
        Self {
            left: first_sample(a.x.min(b.x)),
            right: first_sample(a.x.max(b.x)),
            bottom: first_sample(a.y.min(b.y)),
            top: first_sample(a.y.max(b.y)),
        }
    }

    /// The samples whose squares reach into the rectangle from `min` to `max`, which lies within the guard band.
    #[inline]
    pub fn touching(min: DVec2, max: DVec2) -> Self {
        let (first, end) = ((min + 0.5).floor().as_ivec2(), (max + 0.5).ceil().as_ivec2());
        Self { left: first.x, right: end.x, bottom: first.y, top: end.y }
    }

    /// The samples that the box around some points covers, by the rule of [`Self::between`].
    #[inline(always)]
    pub fn around(points: &[SubpixelPoint]) -> Option<Self> {
        let (mut min, mut max) = (*points.first()?, *points.first()?);
        for point in points {
            (min.x, min.y, max.x, max.y) =
                (min.x.min(point.x), min.y.min(point.y), max.x.max(point.x), max.y.max(point.y));
        }
        Some(Self::between(min, max))
    }

    #[inline]
    pub fn columns(self) -> Range<i32> {
        self.left..self.right
    }

    #[inline]
    pub fn rows(self) -> Range<i32> {
        self.bottom..self.top
    }

    /// The bottom and the top, in subpixels.
    pub fn subpixel_rows(self) -> [i32; 2] {
        [self.bottom * SUBPIXELS, self.top * SUBPIXELS]
    }

    #[inline]
    pub fn with_rows(self, rows: Range<i32>) -> Self {
        Self { bottom: rows.start.max(self.bottom), top: rows.end.min(self.top), ..self }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.bottom >= self.top
    }

    pub fn area(self) -> usize {
        self.columns().len() * self.rows().len()
    }

    #[inline]
    pub fn contains(self, x: i32, y: i32) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    /// Whether each of a vector of samples lies inside.
    #[inline(always)]
    pub fn holds<S: Simd, I: SimdInt<S, Element = i32>>(self, x: I, y: I) -> I::Mask {
        ((x - self.left) | (y - self.bottom) | !(x - self.right) | !(y - self.top)).simd_ge(0)
    }

    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            right: self.right.min(other.right),
            bottom: self.bottom.max(other.bottom),
            top: self.top.min(other.top),
        }
    }

    /// The intersection, unless it is empty.
    #[inline]
    pub fn overlap(self, other: Self) -> Option<Self> {
        Some(self.intersection(other)).filter(|common| !common.is_empty())
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            right: self.right.max(other.right),
            bottom: self.bottom.min(other.bottom),
            top: self.top.max(other.top),
        }
    }

    #[inline]
    pub fn grown(self, margin: i32) -> Self {
        Self {
            left: self.left - margin,
            right: self.right + margin,
            bottom: self.bottom - margin,
            top: self.top + margin,
        }
    }
}
