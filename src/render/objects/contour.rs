//! Curved outlines as straight pieces: those of drawings, and of glyphs.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};
use glam::{DAffine2, DVec2};

use crate::base::simd::dispatch;
use crate::geometry::curve::{TOLERANCE, flatten};
use crate::geometry::{ClipVertex, Outline};
use crate::scene::drawing::Segment;

/// Adds flattened contours to an outline. Each corner is a copy of `anchor`, moved to its position.
pub(super) fn add_contours<'a>(
    outline: &mut Outline,
    contours: impl Iterator<Item = &'a [Segment]>,
    to_samples: DAffine2,
    anchor: ClipVertex,
) {
    dispatch!(Level::baseline(), simd => for contour in contours {
        flatten_contour(simd, (to_samples, TOLERANCE), contour, #[inline(always)] |[x, y], count| {
            (0..count).for_each(|lane| outline.push(anchor.moved_to(DVec2::new(x[lane], y[lane]))));
        });
        outline.close();
    });
}

/// Visits the corners of a contour, as [`flatten`] does.
#[inline(always)]
pub(super) fn flatten_contour<S: Simd>(
    simd: S,
    (to_samples, tolerance): (DAffine2, f64),
    contour: &[Segment],
    mut visit: impl FnMut([f64x4<S>; 2], usize),
) {
    let (place, mut pen) = (|point: DVec2| to_samples.transform_point2(point), DVec2::ZERO);
    for segment in contour {
        pen = match *segment {
            Segment::Move(point) | Segment::Line(point) => place(point),
            Segment::Curve([first, second, end]) => {
                flatten(simd, [pen, place(first), place(second), place(end)], tolerance, &mut visit);
                place(end)
            }
        };
        visit([f64x4::splat(simd, pen.x), f64x4::splat(simd, pen.y)], 1);
    }
}
