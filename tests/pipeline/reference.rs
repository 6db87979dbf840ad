//! A slow, obvious rasterizer that decides each pixel alone, in exact integers.

use rastr::{FillRule, Tie};

fn subpixels(point: [f64; 2]) -> (i128, i128) {
    ((point[0] * 256.0) as i128, (point[1] * 256.0) as i128)
}

/// Counts the edges that cross the pixel's scanline at or to the left of its centre.
pub fn in_polygon(outlines: &[Vec<[f64; 2]>], rule: FillRule, (x, y): (i32, i32)) -> bool {
    let (x, y, mut winding) = (i128::from(x) * 256, i128::from(y) * 256, 0);
    for outline in outlines {
        for index in 0..outline.len() {
            let (from, to) = (subpixels(outline[index]), subpixels(outline[(index + 1) % outline.len()]));
            let (low, high) = if from.1 < to.1 { (from, to) } else { (to, from) };
            if (low.1..high.1).contains(&y) && (high.0 - low.0) * (y - low.1) <= (x - low.0) * (high.1 - low.1) {
                winding += if from.1 < to.1 { 1 } else { -1 };
            }
        }
    }
    if rule == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 }
}

#[derive(Debug, PartialEq)]
pub enum OnLine {
    No,
    Yes,
    /// The line passes midway between this pixel and the next, and this rule picks this one.
    AtTie(Tie),
}

/// Whether the pixel is the one nearest the true line, in its step of the major axis.
pub fn on_line(from: [f64; 2], to: [f64; 2], (x, y): (i32, i32)) -> OnLine {
    let (mut from, mut to, mut pixel) = (subpixels(from), subpixels(to), (i128::from(x) * 256, i128::from(y) * 256));
    if (to.1 - from.1).abs() > (to.0 - from.0).abs() {
        [from, to, pixel] = [from, to, pixel].map(|(x, y)| (y, x));
    }
    let (start, end) = if to.0 < from.0 { (to, from) } else { (from, to) };
    let (dx, dy) = ((end.0 - start.0).max(1), end.1 - start.1);
    if pixel.0 + 128 <= start.0 || pixel.0 - 128 > end.0 {
        return OnLine::No;
    }
    // How far the pixel lies beyond the line, in the direction in which the line climbs, times dx.
    let beyond = ((pixel.1 - start.1) * dx - (pixel.0 - start.0) * dy) * if dy < 0 { -1 } else { 1 };
    match beyond.abs().cmp(&(128 * dx)) {
        std::cmp::Ordering::Less => OnLine::Yes,
        std::cmp::Ordering::Equal => OnLine::AtTie(if beyond > 0 { Tie::Diagonal } else { Tie::Straight }),
        std::cmp::Ordering::Greater => OnLine::No,
    }
}
