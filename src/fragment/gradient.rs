//! The colours of a drawing's gradient, at eight points at a time.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8, mask32x8};
use glam::{DAffine2, Vec4};

use crate::scene::drawing::{Gradient, GradientShape, Spread};

/// The x and y of eight points.
pub(super) type Points<S> = [f64x8<S>; 2];

/// Widens points, and maps them.
#[inline(always)]
pub(super) fn mapped<S: Simd>(map: &DAffine2, [x, y]: [f32x8<S>; 2]) -> Points<S> {
    let (x, y) = (x.widen(), y.widen());
    transformed(map, [x.0.combine(x.1), y.0.combine(y.1)])
}

#[inline(always)]
fn transformed<S: Simd>(map: &DAffine2, [x, y]: Points<S>) -> Points<S> {
    let (across, up, shift) = (map.matrix2.x_axis, map.matrix2.y_axis, map.translation);
    [x * across.x + y * up.x + shift.x, x * across.y + y * up.y + shift.y]
}

/// The gradient's red, green, blue and alpha at `points`, which are in the drawing's coordinates.
#[inline(always)]
pub(super) fn gradient_at<S: Simd>(gradient: &Gradient, points: Points<S>) -> [f32x8<S>; 4] {
    let (offsets, painted) = offsets_at(gradient.shape, transformed(&gradient.from_drawing, points));
    let (low, high) = match gradient.spread {
        Spread::Pad => offsets,
        Spread::Repeat => offsets - offsets.floor(),
        Spread::Reflect => (offsets - (offsets * 0.5 + 0.5).floor() * 2.0).abs(),
    }
    .split();
    colors_at(gradient, low.narrow(high), painted)
}

/// How far along a gradient each point lies, and a bit for each that it paints.
/// A radial gradient whose focus lies beyond its circle paints only a cone.
#[inline(always)]
fn offsets_at<S: Simd>(shape: GradientShape, [x, y]: Points<S>) -> (f64x8<S>, u64) {
    const ALL: u64 = 0xff;
    match shape {
        GradientShape::Linear { start, end } if start == end => (f64x8::splat(x.simd, 1.0), ALL),
        GradientShape::Linear { start, end } => {
            let along = end - start;
            (((x - start.x) * along.x + (y - start.y) * along.y) / along.length_squared(), ALL)
        }
        GradientShape::Conic { start, end } => {
            let turns = f64x8::simd_from(x.simd, angles(*x, *y)) / TAU;
            ((turns - turns.floor() - start) / (end - start), ALL)
        }
        GradientShape::Radial { focus, focal_radius, center, radius } => {
            // The last circle of the family that passes through the point: a t² - 2 b t + c = 0.
            let (drift, growth, x, y) = (center - focus, radius - focal_radius, x - focus.x, y - focus.y);
            let a = drift.length_squared() - growth * growth;
            let b = x * drift.x + y * drift.y + focal_radius * growth;
            let c = x * x + y * y - focal_radius * focal_radius;
            let is_linear = a.abs() <= 1e-9 * growth * growth;
            let root = (b * b - c * a).sqrt() * a.signum();
            let last = if is_linear { c / (b * 2.0) } else { (b + root) / a };
            let has_last = last.is_finite() & (last * growth + focal_radius).simd_ge(0.0);
            if is_linear || has_last.all_true() {
                return (last, has_last.to_bitmask());
            }
            let first = (b - root) / a;
            let has_first = first.is_finite() & (first * growth + focal_radius).simd_ge(0.0);
            (has_last.select(last, first), (has_last | has_first).to_bitmask())
        }
    }
}

/// The angles of points. Only `libm`'s own steps give the same bits everywhere, so each is found by itself.
#[inline(never)]
fn angles(x: [f64; 8], y: [f64; 8]) -> [f64; 8] {
    std::array::from_fn(|lane| libm::atan2(y[lane], x[lane]))
}

/// The colours at the offsets that have a bit in `wanted`, and 0 at the others.
#[inline(always)]
fn colors_at<S: Simd>(Gradient { stops, .. }: &Gradient, offsets: f32x8<S>, mut wanted: u64) -> [f32x8<S>; 4] {
    let (simd, mut colors) = (offsets.simd, [f32x8::splat(offsets.simd, 0.0); 4]);
    // Neighbours mostly lie between the same two stops, so the search is seldom made twice.
    while wanted != 0 {
        let lane = wanted.trailing_zeros() as usize % 8;
        let offset = offsets[lane];
        let next = stops.partition_point(|&(stop, _)| stop <= offset);
        let (alike, from, change, shares) = match (next.checked_sub(1).map(|it| stops[it]), stops.get(next).copied()) {
            (Some((start, from)), Some((end, to))) => {
                let (alike, from) = (offsets.simd_ge(start) & offsets.simd_lt(end), from.to_vec4());
                (alike, from, to.to_vec4() - from, (offsets - start) / (end - start))
            }
            (Some((start, last)), None) => {
                (offsets.simd_ge(start), last.to_vec4(), Vec4::ZERO, f32x8::splat(simd, 0.0))
            }
            (None, Some((end, first))) => (!offsets.simd_ge(end), first.to_vec4(), Vec4::ZERO, f32x8::splat(simd, 0.0)),
            (None, None) => break,
        };
        let alike = (alike.to_bitmask() | 1 << lane) & wanted;
        for (channel, color) in colors.iter_mut().enumerate() {
            *color = mask32x8::from_bitmask(simd, alike).select(shares * change[channel] + from[channel], *color);
        }
        wanted &= !alike;
    }
    colors
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::base::color::Color;
    use crate::base::lanes::levels;
    use crate::base::simd::dispatch;

    #[test]
    fn each_lane_takes_its_own_stops() {
        let grey = |level: f32| Color { r: level, g: level, b: level, a: 1.0 };
        let stops = vec![(0.125, grey(0.0)), (0.5, grey(0.75)), (0.5, grey(1.0)), (0.75, grey(0.5))];
        let (x, y) = ([7.0, 0.0, 4.0, 2.0, 5.0, 3.0, 10.0, 1.0], [0.0; 8]);
        let linear = GradientShape::Linear { start: DVec2::ZERO, end: DVec2::X * 8.0 };
        let radial = GradientShape::Radial { focus: DVec2::ZERO, focal_radius: 0.0, center: DVec2::ZERO, radius: 8.0 };
        for (spread, beyond) in [(Spread::Pad, 0.5), (Spread::Repeat, 0.25), (Spread::Reflect, 0.5)] {
            for (shape, level) in
                [linear, radial].into_iter().flat_map(|it| levels().into_iter().map(move |level| (it, level)))
            {
                let from_drawing = DAffine2::IDENTITY;
                let gradient = Gradient { shape, from_drawing, spread, stops: stops.clone(), is_per_pixel: false };
                let red = dispatch!(level, simd => *gradient_at(&gradient, [x.simd_into(simd), y.simd_into(simd)])[0]);
                assert_eq!(red, [0.5, 0.0, 1.0, 0.25, 0.75, 0.5, beyond, 0.0], "{shape:?} {spread:?}");
            }
        }
    }
}
