//! Curves as straight pieces.

use std::f64::consts::PI;
use std::sync::OnceLock;

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::DVec2;

use crate::base::angle::direction;

/// The farthest that a piece strays from its curve, in samples.
pub(crate) const TOLERANCE: f64 = 0.04;

/// The most pieces of one curve. Only a curve far larger than any frame needs more.
const MAX_PIECES: f64 = 4096.0;

/// The number of pieces for an arc of `degrees`, on a circle whose radius is in samples.
pub(crate) fn arc_pieces(radius: f64, degrees: f64) -> u32 {
    let quarter = (PI / 4.0 * (radius / (2.0 * TOLERANCE)).sqrt()).min(MAX_PIECES / 4.0).ceil().max(2.0);
    ((quarter * degrees.abs() / 90.0).ceil() as u32).max(1)
}

/// The corners of the unit circle in so many pieces, if they are few.
/// Small circles would spend most of their time on them.
pub(crate) fn small_circle(pieces: u32) -> Option<&'static [DVec2]> {
    static KNOWN: [OnceLock<Vec<DVec2>>; 129] = [const { OnceLock::new() }; _];
    let corners = || (0..pieces).map(|piece| direction(360.0 * f64::from(piece) / f64::from(pieces))).collect();
    Some(KNOWN.get(pieces as usize)?.get_or_init(corners))
}

/// The whole number of pieces for a cubic Bézier curve in samples.
#[inline(always)]
pub(crate) fn cubic_pieces([a, b, c, d]: [DVec2; 4], tolerance: f64) -> f64 {
    // The second differences bound how far the curve strays from a chord (Wang's formula).
    let bend = (a - 2.0 * b + c).length_squared().max((b - 2.0 * c + d).length_squared()).sqrt();
    (0.75 * bend / tolerance).sqrt().min(MAX_PIECES / 8.0).ceil().max(1.0)
}

/// Visits the points between the ends of a cubic Bézier curve in samples: their x and y, and how many of the four
/// count.
#[inline(always)]
pub(crate) fn flatten<S: Simd>(
    simd: S,
    [a, b, c, d]: [DVec2; 4],
    tolerance: f64,
    visit: &mut impl FnMut([f64x4<S>; 2], usize),
) {
    let pieces = cubic_pieces([a, b, c, d], tolerance);
    let mut piece = f64x4::simd_from(simd, [1.0, 2.0, 3.0, 4.0]);
    for first in (1..pieces as usize).step_by(4) {
        let t = piece / pieces;
        let s = -t + 1.0;
        let shares = [s * s * s, s * 3.0 * s * t, s * 3.0 * t * t, t * t * t];
        let x = shares[0] * a.x + shares[1] * b.x + shares[2] * c.x + shares[3] * d.x;
        let y = shares[0] * a.y + shares[1] * b.y + shares[2] * c.y + shares[3] * d.y;
        visit([x, y], (pieces as usize - first).min(4));
        piece += 4.0;
    }
}
