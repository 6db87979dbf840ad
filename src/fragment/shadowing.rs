//! The stages that shadows add to a batch of fragments.
//!
//! Phong shading leaves out of its sum what each light loses. Flat and Gouraud shading carry the light twice from the
//! corners, whole and without the lights that have shadows, and each fragment takes its own share of both.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use super::shadow::{FacetNormal, ShadowLookupScratch, ShadowReceiver};
use crate::base::lanes::{LANES, Real, Triple};
use crate::base::simd::dispatch;
use crate::geometry::{Illumination, ObjectLighting};
use crate::scene::shader::batch::{CHANNEL_CAPACITY, Channel, Channels, Fragments, triple};

/// The shadows that fall on one object.
#[derive(Clone, Copy)]
pub(crate) struct ObjectShadows<'a> {
    /// The object in the space of each light that has shadows.
    pub receivers: &'a [ShadowReceiver<'a>],
    /// The object's lighting in full shadow, which is without those lights.
    pub in_shadow: ObjectLighting<'a>,
}

/// The attributes of a patch that shadows need.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShadowAttributes {
    pub facet: FacetNormal,
    /// The channels from [`Channels::DIFFUSE`] on, as they would be in full shadow.
    pub in_shadow: [[f32; 3]; 6],
}

impl ShadowAttributes {
    #[inline(always)]
    pub fn set_in_shadow(&mut self, first: usize, [a, b, c]: [impl Into<[f32; 3]>; 3]) {
        let (a, b, c) = (a.into(), b.into(), c.into());
        for channel in 0..3 {
            self.in_shadow[first + channel] = [a[channel], b[channel], c[channel]];
        }
    }
}

/// The inputs and the results of the shadow stages, for each fragment.
#[derive(Default)]
pub(super) struct ShadowChannels {
    /// The facet of each fragment, as [`FacetNormal::channels`] gives it.
    pub facets: [Channel; 4],
    /// The light in full shadow, laid out as in [`ShadowAttributes`].
    pub in_shadow: [Channel; 6],
    /// The share that is lost: of each light for Phong shading, and otherwise of each colour.
    lost: Vec<Channel>,
    /// For each light, how squarely it falls.
    weights: Vec<Channel>,
    /// A bit for each fragment that loses any light.
    pub shadowed: [u16; CHANNEL_CAPACITY / LANES],
    memory: ShadowLookupScratch,
}

impl ShadowChannels {
    /// The share of a light that reaches fragments which are lit one by one.
    #[inline(always)]
    pub fn visibility<S: Simd>(&self, simd: S, light: usize, first: usize) -> f32x16<S> {
        -self.lost[light].load::<S, f32x16<S>>(simd, first) + 1.0
    }

    #[inline(always)]
    pub fn any_shadowed(&self, Range { start, end }: Range<usize>) -> bool {
        (start / LANES..end.div_ceil(LANES)).any(|vector| {
            let [from, to] = [start, end].map(|fragment| fragment.saturating_sub(vector * LANES).min(LANES));
            u32::from(self.shadowed[vector]) & ((1 << to) - (1 << from)) != 0
        })
    }
}

impl ObjectShadows<'_> {
    /// Whether a fragment's normal must tell how much each light adds to what the corners carry.
    pub fn weighs_lights(&self) -> bool {
        self.receivers.len() > 1
    }

    /// Finds how much light each fragment loses. `corners` is the object's lighting, where the corners carry the light.
    #[inline(never)]
    pub(super) fn look_up_shadows(
        &self,
        level: Level,
        corners: Option<&ObjectLighting>,
        fragments: &Fragments,
        channels: &mut ShadowChannels,
    ) {
        dispatch!(level, simd => self.look_up_vectors(simd, corners, fragments, channels));
    }

    #[inline(always)]
    fn look_up_vectors<S: Simd>(
        &self,
        simd: S,
        corners: Option<&ObjectLighting>,
        fragments: &Fragments,
        ShadowChannels { facets, lost, weights, shadowed, memory, .. }: &mut ShadowChannels,
    ) {
        /// Light from the corners may reach this far beyond the terminator, as a cosine.
        const SPILL: f32 = 0.4;

        let lights = self.receivers.len();
        lost.resize_with(lights.max(3).max(lost.len()), Channel::default);
        weights.resize_with(lights.max(weights.len()), Channel::default);
        let (zero, weighed) = (f32x16::splat(simd, 0.0), corners.filter(|_| self.weighs_lights()));
        shadowed.fill(0);
        for (light, receiver) in self.receivers.iter().enumerate() {
            let mut tile_cache = receiver.tile_cache();
            for first in fragments.vectors() {
                let position = fragments.triple(simd, Channels::POSITION, first);
                let facet @ (normal, _) = (triple(simd, facets, first), facets[3].load(simd, first));
                let is_changed = normal.0.simd_ne(0.0) | normal.1.simd_ne(0.0) | normal.2.simd_ne(0.0);
                let mut wanted = is_changed.to_bitmask() & ((1 << (fragments.count - first).min(LANES)) - 1);
                if wanted != 0 && (corners.is_none() || weighed.is_some()) {
                    let mut facing = receiver.facing(position, fragments.triple(simd, Channels::NORMAL, first));
                    if weighed.is_some() {
                        facing = facing.at_least_zero() + (facing + SPILL).at_least_zero() * 1e-4;
                        weights[light].store(first, facing);
                    }
                    wanted &= facing.simd_gt(0.0).to_bitmask();
                }
                let own =
                    if wanted == 0 { zero } else { receiver.lost(position, facet, wanted, (&mut tile_cache, memory)) };
                lost[light].store(first, own);
                shadowed[first / LANES] |= own.simd_gt(0.0).to_bitmask() as u16;
            }
        }
        let Some(lit) = weighed else { return };
        for first in fragments.vectors() {
            let (mut sum, mut whole) = (Triple(zero, zero, zero), Triple(zero, zero, zero));
            for light in 0..lights {
                let color = Triple::constant(zero, lit.lights.shadowed_color(light).map(f32::abs));
                let weights = color.scaled(weights[light].load(simd, first));
                (sum, whole) = (sum.plus(weights.scaled(lost[light].load(simd, first))), whole.plus(weights));
            }
            lost[0].store(first, (sum.0 / whole.0).saturated());
            lost[1].store(first, (sum.1 / whole.1).saturated());
            lost[2].store(first, (sum.2 / whole.2).saturated());
        }
    }

    /// Lights fragments for Phong shading, without the light that shadows take.
    #[inline(always)]
    pub(super) fn illuminate<S: Simd>(
        lit: &ObjectLighting,
        [position, normal]: [Triple<f32x16<S>>; 2],
        channels: &ShadowChannels,
        first: usize,
    ) -> Illumination<f32x16<S>> {
        let simd = position.0.simd;
        lit.illuminate_with(
            position,
            normal,
            #[inline(always)]
            |light| Some(channels.visibility(simd, light, first)),
        )
    }

    #[inline(always)]
    fn lost_colors<S: Simd>(&self, simd: S, channels: &ShadowChannels, first: usize) -> Triple<f32x16<S>> {
        if self.weighs_lights() {
            return triple(simd, &channels.lost, first);
        }
        let lost = channels.lost[0].load(simd, first);
        Triple(lost, lost, lost)
    }

    /// Dims the light that the corners carry by what shadows take.
    #[inline(always)]
    pub(super) fn dim<S: Simd>(
        &self,
        mut light: Illumination<f32x16<S>>,
        channels: &ShadowChannels,
        first: usize,
    ) -> Illumination<f32x16<S>> {
        let simd = light.diffuse.0.simd;
        let lost = self.lost_colors(simd, channels, first);
        light.diffuse = light.diffuse.towards(triple(simd, &channels.in_shadow, first), lost);
        if self.in_shadow.has_highlights() {
            light.specular = light.specular.towards(triple(simd, &channels.in_shadow[3..], first), lost);
        }
        light
    }

    /// Darkens colours that were lit at the corners. Their diffuse channels hold the same colours in linear form.
    #[inline(always)]
    pub(super) fn darken<S: Simd>(&self, simd: S, fragments: &mut Fragments, channels: &ShadowChannels, first: usize) {
        let lost = self.lost_colors(simd, channels, first);
        let is_changed = (lost.0 + lost.1 + lost.2).simd_gt(0.0);
        if is_changed.all_false() {
            return;
        }
        let (whole, gamma) = (fragments.triple(simd, Channels::DIFFUSE, first), self.in_shadow.lights.gamma);
        let lit = fragments.triple(simd, Channels::COLOR, first);
        let dimmed = whole.towards(triple(simd, &channels.in_shadow, first), lost).to_srgb(gamma);
        // sRGB values interpolate differently from linear ones. The difference fades, so that no edge shows it.
        let difference = lit.minus(whole.to_srgb(gamma));
        let Triple(r, g, b) = dimmed.plus(difference.minus(difference.times(lost)));
        let (r, g, b) = (r.saturated(), g.saturated(), b.saturated());
        let color = Triple(is_changed.select(r, lit.0), is_changed.select(g, lit.1), is_changed.select(b, lit.2));
        fragments.set_triple(Channels::COLOR, first, color);
    }
}

impl<R: Real> Triple<R> {
    #[inline(always)]
    fn towards(self, other: Self, shares: Self) -> Self {
        self.plus(other.minus(self).times(shares))
    }
}
