//! Curves as straight pieces.

use std::f64::consts::PI;

use glam::DVec2;

/// The farthest that a piece strays from its curve, in samples.
const TOLERANCE: f64 = 0.04;

/// Only a curve far larger than any frame needs more.
const MOST_PIECES: f64 = 4096.0;

/// The pieces for an arc of so many degrees, on a circle whose radius is in samples.
pub(crate) fn arc_pieces(radius: f64, degrees: f64) -> u32 {
    let quarter = (PI / 4.0 * (radius / (2.0 * TOLERANCE)).sqrt()).min(MOST_PIECES / 4.0).ceil().max(2.0);
    ((quarter * degrees.abs() / 90.0).ceil() as u32).max(1)
}

/// Points along a cubic Bézier curve in samples, without its first one.
pub(crate) fn flatten([a, b, c, d]: [DVec2; 4]) -> impl Iterator<Item = DVec2> {
    // The second differences bound how far the curve strays from a chord (Wang's formula).
    let bend = (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
    let pieces = (0.75 * bend / TOLERANCE).sqrt().min(MOST_PIECES / 8.0).ceil().max(1.0) as u32;
    let between = (1..pieces).map(move |piece| {
        let t = f64::from(piece) / f64::from(pieces);
        let s = 1.0 - t;
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    });
    between.chain([d])
}
