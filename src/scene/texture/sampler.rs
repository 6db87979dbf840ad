//! Filtering a texture at a SIMD vector of coordinates.

use fearless_simd::prelude::*;
use glam::{IVec2, Vec4};

use super::{MipLevels, MipmapTrace, Texture, TextureTrace, Wrap};
use crate::base::lanes::{Floats, gather};
use crate::scene::TextureFilter;

/// The red, green, blue and alpha of a vector of samples.
type Colors<F> = [F; 4];

/// The wrap mode and the wrapped coordinate along u, and along v from the top.
type Wrapped<F> = [(Wrap, F); 2];

/// The four texels around each sample of a vector, in one level.
struct Neighbours<S: Simd, F: Floats<S>> {
    size: [F::Ints; 2],
    columns: [F::Ints; 2],
    /// The rows, from the top.
    rows: [F::Ints; 2],
    /// The weights of the second column and of the second row.
    shares: [F; 2],
}

impl Texture {
    /// The squared distance in texels to a sample's farther neighbour. The neighbours lie `across` and `up` away in
    /// texture coordinates.
    #[inline(always)]
    pub(crate) fn footprint<S: Simd, F: Floats<S>>(&self, across: [F; 2], up: [F; 2]) -> F {
        footprint([self.mipmaps.width as f32, self.mipmaps.height as f32], across, up)
    }

    /// The colours at `uv`. `clamps` overrides the texture's own way of wrapping.
    #[inline(always)]
    pub(crate) fn sample<S: Simd, F: Floats<S>>(
        &self,
        uv: [F; 2],
        footprint: F,
        clamps: bool,
        filter: TextureFilter,
    ) -> Colors<F> {
        let (place, last) = (self.wrapped(uv, clamps), self.last_level(filter));
        let lod = level_of_detail(footprint, last);
        let (level, blend): (F::Ints, _) = (lod.to_ints(), lod - lod.trunc());
        let levels = match self.mipmaps.tiers.whole() {
            Some(levels) => levels,
            None => self.mipmaps.down_to(finest(level)),
        };
        let mut color = self.bilinear(levels, level, place, filter == TextureFilter::Nearest);
        if blend.simd_gt(0.0).any_true() {
            color = mix(color, self.bilinear(levels, (level + 1).min(last), place, false), blend, self.channels());
        }
        // Coordinates that are not numbers leave a hole, also in an opaque picture.
        let alpha = if self.opaque { color[0] * 0.0 + 1.0 } else { color[3] / 255.0 };
        [color[0] / 255.0, color[1] / 255.0, color[2] / 255.0, alpha]
    }

    /// What [`Self::sample`] reads for the first of its samples.
    #[inline(always)]
    pub(crate) fn report<S: Simd, F: Floats<S>>(
        &self,
        uv: [F; 2],
        footprint: F,
        clamps: bool,
        filter: TextureFilter,
    ) -> TextureTrace {
        let (place, lod) = (self.wrapped(uv, clamps), level_of_detail(footprint, self.last_level(filter))[0]);
        let mut mipmaps = Vec::new();
        for (level, share) in weighted_levels(lod) {
            let Neighbours { size, columns, rows, shares: [across, down] } =
                self.neighbours(F::Ints::splat(footprint.token(), level), place, filter == TextureFilter::Nearest);
            let (levels, size) = (self.mipmaps.down_to(level as usize), IVec2::new(size[0][0], size[1][0]));
            let tap = |[column, row]: [usize; 2]| {
                let weight = [1.0 - across[0], across[0]][column] * [1.0 - down[0], down[0]][row];
                (rows[row][0] * size.x + columns[column][0], weight * share)
            };
            let color = |index: i32| {
                let texel = levels.texels[(levels.starts[level as usize] + index) as usize];
                Vec4::from(texel.to_le_bytes().map(f32::from)) / 255.0
            };
            let taps = [[0, 0], [1, 0], [0, 1], [1, 1]].map(tap);
            mipmaps.push(MipmapTrace::new(level, size, place.map(|(_, along)| along[0]), taps, color));
        }
        let color = self.sample(uv, footprint, clamps, filter).map(|channel| channel[0]).into();
        let (uv, footprint) = (uv.map(|along| along[0]).into(), footprint[0].sqrt());
        TextureTrace {
            uv,
            size: self.size().as_ivec2(),
            filter,
            footprint,
            level: lod,
            mipmaps,
            is_linear: false,
            color,
        }
    }

    /// The number of channels that need filtering.
    #[inline(always)]
    fn channels(&self) -> usize {
        if self.opaque { 3 } else { 4 }
    }

    #[inline(always)]
    fn wrapped<S: Simd, F: Floats<S>>(&self, uv: [F; 2], clamps: bool) -> Wrapped<F> {
        let [wrap_u, wrap_v] = if clamps { [Wrap::Clamp; 2] } else { self.wrap };
        [(wrap_u, wrap_u.apply(uv[0])), (wrap_v, wrap_v.apply(uv[1].constant(1.0) - uv[1]))]
    }

    #[inline(always)]
    fn last_level(&self, filter: TextureFilter) -> i32 {
        if filter == TextureFilter::Mipmap { self.mipmaps.count as i32 - 1 } else { 0 }
    }

    #[inline(always)]
    fn neighbours<S: Simd, F: Floats<S>>(
        &self,
        level: F::Ints,
        [(wrap_u, u), (wrap_v, v)]: Wrapped<F>,
        is_nearest: bool,
    ) -> Neighbours<S, F> {
        let width = (F::Ints::splat(level.token(), self.mipmaps.width as i32 - 1) >> level) + 1;
        let height = (F::Ints::splat(level.token(), self.mipmaps.height as i32 - 1) >> level) + 1;
        let ((columns, across), (rows, down)) = (wrap_u.neighbours(u, width), wrap_v.neighbours(v, height));
        let shares = if is_nearest { nearest([across, down]) } else { [across, down] };
        Neighbours { size: [width, height], columns, rows, shares }
    }

    /// Filters one mip level, giving channels from 0 to 255. Colours are weighted by alpha, to avoid dark fringes.
    #[inline(always)]
    fn bilinear<S: Simd, F: Floats<S>>(
        &self,
        levels: &MipLevels,
        level: F::Ints,
        place: Wrapped<F>,
        is_nearest: bool,
    ) -> Colors<F> {
        let Neighbours { size: [width, _], columns: [left, right], rows: [upper, lower], shares: [across, down] } =
            self.neighbours(level, place, is_nearest);
        let (start, channels): (F::Ints, _) = (gather(&levels.starts, level), self.channels());
        let (upper, lower) = (start + upper * width, start + lower * width);
        let upper = mix(self.texels(levels, upper + left), self.texels(levels, upper + right), across, channels);
        let lower = mix(self.texels(levels, lower + left), self.texels(levels, lower + right), across, channels);
        let [r, g, b, a] = mix(upper, lower, down, channels);
        if self.opaque { [r, g, b, a] } else { [r / (a + MIN_WEIGHT), g / (a + MIN_WEIGHT), b / (a + MIN_WEIGHT), a] }
    }

    #[inline(always)]
    fn texels<S: Simd, F: Floats<S>>(&self, levels: &MipLevels, places: F::Ints) -> Colors<F> {
        let texels = gather::<S, F::Bits>(&levels.texels, places).bitcast::<F::Ints>();
        let [r, g, b, a]: Colors<F> = [
            F::from_ints(texels & 0xff),
            F::from_ints(texels >> 8 & 0xff),
            F::from_ints(texels >> 16 & 0xff),
            F::from_ints(texels >> 24 & 0xff),
        ];
        if self.opaque { [r, g, b, a] } else { [r * (a + MIN_WEIGHT), g * (a + MIN_WEIGHT), b * (a + MIN_WEIGHT), a] }
    }
}

#[inline(always)]
pub(super) fn footprint<S: Simd, F: Floats<S>>([width, height]: [f32; 2], across: [F; 2], up: [F; 2]) -> F {
    let (across, up) = ([across[0] * width, across[1] * height], [up[0] * width, up[1] * height]);
    (across[0] * across[0] + across[1] * across[1]).max_precise(up[0] * up[0] + up[1] * up[1])
}

/// The mip level for a footprint, from 0 to `last`. Its fraction is the weight of the next level.
#[inline(always)]
pub(super) fn level_of_detail<S: Simd, F: Floats<S>>(footprint: F, last: i32) -> F {
    // A float's bits are a piecewise linear log2, which is all that the choice needs.
    let bits = F::from_ints(footprint.abs().bitcast());
    ((bits - 1f32.to_bits() as f32) * (0.5 / (1 << 23) as f32)).clamp(0.0, last as f32)
}

/// Rounds the weights of the right and the lower texels to 0 or 1.
///
/// A point on a border belongs to the texel with the greater u or v, even if rounding has left it just short.
#[inline(always)]
fn nearest<S: Simd, F: Floats<S>>([across, down]: [F; 2]) -> [F; 2] {
    const SLACK: f32 = 1.0 / 4096.0;
    [(across + (0.5 + SLACK)).trunc(), (down + (0.5 - SLACK)).trunc()]
}

/// The levels that a level of detail reads, each with its weight.
pub(super) fn weighted_levels(lod: f32) -> impl Iterator<Item = (i32, f32)> {
    [(lod as i32, 1.0 - lod.fract()), (lod as i32 + 1, lod.fract())].into_iter().filter(|level| level.1 > 0.0)
}

/// The finest of the levels of a vector of samples.
#[inline(always)]
pub(super) fn finest<S: Simd>(levels: impl SimdBase<S, Element = i32>) -> usize {
    levels.reduce_min().max(0) as usize
}

/// The weight of an invisible texel, whose colour a material that ignores alpha still shows.
const MIN_WEIGHT: f32 = 0.25;

#[inline(always)]
fn mix<S: Simd, F: Floats<S>>(mut from: Colors<F>, to: Colors<F>, share: F, channels: usize) -> Colors<F> {
    for channel in 0..4 {
        if channel < channels {
            from[channel] += (to[channel] - from[channel]) * share;
        }
    }
    from
}

impl Wrap {
    /// Wraps a coordinate into 0 to 1. NaN stays NaN.
    #[inline(always)]
    pub(super) fn apply<S: Simd, F: Floats<S>>(self, coordinate: F) -> F {
        let one = coordinate.constant(1.0);
        let wrapped = match self {
            Self::Repeat => fraction(coordinate),
            Self::Mirror => one - (fraction(coordinate * 0.5) * 2.0 - 1.0).abs(),
            Self::Clamp => coordinate,
        };
        wrapped.is_nan().select(wrapped, wrapped.saturated())
    }

    /// The two texels on either side of a coordinate in a row of `count`, and the second one's weight.
    #[inline(always)]
    pub(super) fn neighbours<S: Simd, F: Floats<S>>(self, wrapped: F, count: F::Ints) -> ([F::Ints; 2], F) {
        let position = wrapped * F::from_ints(count) + 0.5;
        let second: F::Ints = position.at_least_zero().to_ints();
        let (first, last) = (second - 1, count - 1);
        let texels = match self {
            Self::Repeat => [
                first.simd_lt(0).select(last, first),
                second.simd_lt(count).select(second, F::Ints::splat(count.token(), 0)),
            ],
            _ => [first.max(0), second.min(last)],
        };
        (texels, position - F::from_ints(second))
    }
}

#[inline(always)]
fn fraction<S: Simd, F: Floats<S>>(value: F) -> F {
    let signed = value - value.trunc().clamp(i32::MIN as f32, i32::MAX as f32);
    signed.simd_lt(0.0).select(signed + 1.0, signed)
}
