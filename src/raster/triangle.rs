//! One triangle: the weight of each corner at a sample, and a scanline fill that needs no list.

mod rows;

pub(crate) use self::rows::SpanRows;
use super::Span;
use super::edge::{Crossing, Edge};
use crate::geometry::{SUBPIXELS, SubpixelPoint, Window};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub corners: [SubpixelPoint; 3],
    /// Twice the area, in square subpixels. It is positive where the corners run counter-clockwise.
    pub signed_area: i64,
}

/// The corners' weights at a sample, and their changes to the next one. They sum to twice the triangle's area.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BarycentricWeights {
    pub at: [i64; 3],
    pub across: [i64; 3],
    pub up: [i64; 3],
}

#[inline(always)]
pub(crate) fn to_floats([a, b, c]: [i64; 3]) -> [f32; 3] {
    [a as f32, b as f32, c as f32]
}

impl BarycentricWeights {
    /// The weights at an offset of `across` and `up` samples.
    #[inline(always)]
    pub fn offset(&self, across: i32, up: i32) -> [f32; 3] {
        to_floats(self.exact(across, up))
    }

    #[inline(always)]
    pub fn exact(&self, across: i32, up: i32) -> [i64; 3] {
        let weight = |k: usize| self.at[k] + self.across[k] * i64::from(across) + self.up[k] * i64::from(up);
        [weight(0), weight(1), weight(2)]
    }
}

impl Triangle {
    #[inline(always)]
    pub fn new(corners: [SubpixelPoint; 3]) -> Self {
        let [a, b, c] = corners;
        let signed_area = i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(b.y - a.y) * i64::from(c.x - a.x);
        Self { corners, signed_area }
    }

    /// The weights at sample (`x`, `y`). A corner's weight is the area between the sample and the opposite edge.
    #[inline(always)]
    pub fn weights(&self, x: i32, y: i32) -> BarycentricWeights {
        let sign = self.signed_area.signum();
        let mut weights = BarycentricWeights { at: [0; 3], across: [0; 3], up: [0; 3] };
        for corner in 0..3 {
            let (from, to) = (self.corners[(corner + 1) % 3], self.corners[(corner + 2) % 3]);
            let (dx, dy) = (i64::from(to.x - from.x) * sign, i64::from(to.y - from.y) * sign);
            weights.at[corner] = dx * i64::from(y * SUBPIXELS - from.y) - dy * i64::from(x * SUBPIXELS - from.x);
            weights.across[corner] = -dy * i64::from(SUBPIXELS);
            weights.up[corner] = dx * i64::from(SUBPIXELS);
        }
        weights
    }

    /// The weights where one of the triangle's own edges crosses scanline `y`.
    pub fn weights_on(&self, edge: &Edge, y: i32) -> [f32; 3] {
        let (mut weights, total, share) = ([0.0; 3], self.signed_area.abs() as f64, edge.share_at(y));
        weights[edge.ends[0] as usize] = (total * (1.0 - share)) as f32;
        weights[edge.ends[1] as usize] = (total * share) as f32;
        weights
    }

    /// Visits the spans that the active edge list would give within `window`. Two edges are active at a time.
    #[inline(always)]
    pub fn spans(&self, window: Window, mut visit: impl FnMut(Span)) {
        let [mut low, mut middle, mut high] = self.corners;
        let order =
            |a: &mut SubpixelPoint, b: &mut SubpixelPoint| (*a, *b) = if a.y > b.y { (*b, *a) } else { (*a, *b) };
        order(&mut low, &mut middle);
        order(&mut middle, &mut high);
        order(&mut low, &mut middle);
        let edge = |from: SubpixelPoint, to: SubpixelPoint| Edge::new(from, to, 0, [0; 2]);
        let tall = edge(low, high);
        let rows = window.with_rows(tall.ymin..tall.ymax).rows();
        if rows.is_empty() {
            return;
        }
        let mut tall_x = Crossing::new(&tall, rows.start);
        for short in [edge(low, middle), edge(middle, high)] {
            let rows = window.with_rows(short.ymin..short.ymax).rows();
            if rows.is_empty() {
                continue;
            }
            let mut short_x = Crossing::new(&short, rows.start);
            for y in rows {
                let (a, b) = (tall_x.column(), short_x.column());
                if let Some(span) = (Span { y, start: a.min(b), end: a.max(b) }).within(window.columns()) {
                    visit(span);
                }
                tall_x.step();
                short_x.step();
            }
        }
    }
}
