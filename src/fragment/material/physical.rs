//! The stages that a physical material adds: its maps, its emission, and for `pbr` its lighting.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use super::ResolvedMaterial;
use crate::base::lanes::{Floats, Real, Triple, widest};
use crate::base::simd::dispatch;
use crate::fragment::patch::PatchAttributes;
use crate::fragment::shadowing::ShadowChannels;
use crate::geometry::{BrdfInputs, ReflectedLight};
use crate::scene::mesh::MapCoordinates;
use crate::scene::shader::batch::{Channel, Channels, Fragments, triple};
use crate::scene::texture::{MapSlot, PackedTexture, Sampler, TextureTrace};

/// The values that the physical stages keep for each fragment.
#[derive(Default)]
pub(in crate::fragment) struct MapChannels {
    /// The change of u and v across, and then up, for both sets of texture coordinates.
    changes: [[Channel; 4]; 2],
    slots: [Channel; MapSlot::COUNT],
}

const SETS: [usize; 2] = [Channels::UV, Channels::SECOND_UV];

impl<'a> ResolvedMaterial<'a> {
    /// The channels that the physical stages read from the corners.
    pub(super) fn physical_channels(&self) -> Channels {
        let reflects = self.is_linear() && self.lit_per_fragment().is_some();
        let sets = self.stacks().map(|(.., placement)| Channels::of(SETS[usize::from(placement.uses_second_uv)], 2));
        sets.fold(Channels::of(Channels::POSITION, 3).when(reflects), |all, set| all | set)
            | Channels::of(Channels::TANGENT, 4).when(reflects && self.slots.has(MapSlot::NORMAL))
    }

    /// How the normal map lies on the surface, if one is used.
    #[inline]
    pub fn normal_placement(&self) -> Option<MapCoordinates> {
        let maps = self.maps.iter().find(|maps| maps.texture.slots().has(MapSlot::NORMAL));
        maps.filter(|_| self.slots.has(MapSlot::NORMAL)).map(|maps| maps.placement)
    }

    pub fn is_emissive(&self) -> bool {
        self.factors.emission != [0.0; 3]
    }

    #[inline(always)]
    fn stacks(&self) -> impl Iterator<Item = (&'a PackedTexture, Sampler, MapCoordinates)> {
        let (color_map, slots) =
            (self.color_map.map(|(stack, sampler)| (stack, sampler, MapCoordinates::default())), self.slots);
        let used = self.maps.iter().filter(move |maps| maps.texture.slots().intersects(slots));
        color_map.into_iter().chain(used.map(|maps| (&*maps.texture, maps.sampler, maps.placement)))
    }

    /// Builds the mipmaps of the large maps that are used, on at most `threads` threads.
    pub fn prepare_maps(&self, threads: usize) {
        self.stacks().for_each(|(texture, ..)| texture.prepare(threads));
    }

    /// Filters the maps, and multiplies the colours by theirs.
    #[inline(never)]
    pub(super) fn apply_maps(&self, level: Level, fragments: &mut Fragments, maps: &mut MapChannels) {
        for (stack, sampler, placement) in self.stacks() {
            let sampler = sampler.filtered_by(self.texture_filter);
            let set = usize::from(placement.uses_second_uv);
            for channel in &mut maps.changes[set] {
                channel.repeat_last(fragments.count);
            }
            let (uvs, changes) = (&fragments.channels[SETS[set]..], &maps.changes[set]);
            dispatch!(level, simd => stack.sample(
                simd,
                (sampler, fragments.count),
                #[inline(always)]
                |first| place::<_, f32x16<_>>(simd, uvs, changes, placement, first),
                &mut maps.slots,
            ));
        }
        dispatch!(level, simd => for first in fragments.vectors() {
            if self.slots.has(MapSlot::COLOR) {
                let mapped = triple(simd, &maps.slots[MapSlot::COLOR..], first);
                let mapped = if self.is_linear() { mapped } else { mapped.to_srgb(true) };
                fragments.set_triple(Channels::COLOR, first, fragments.triple(simd, Channels::COLOR, first).times(mapped));
            }
            if self.slots.has(MapSlot::ALPHA) {
                // Weights that sum to just under 1 must not make an opaque texel translucent.
                let mapped = (maps.slots[MapSlot::ALPHA].load::<_, f32x16<_>>(simd, first) * (1.0 + 1e-6)).saturated();
                let alphas = &mut fragments.channels[Channels::ALPHA];
                alphas.store(first, mapped * alphas.load::<_, f32x16<_>>(simd, first));
            }
        });
    }

    /// How a fragment that has been shaded read the map of its base colour, if there is one.
    pub(super) fn report_color_map(
        &self,
        level: Level,
        fragments: &Fragments,
        maps: &MapChannels,
        index: usize,
    ) -> Option<TextureTrace> {
        let has_color = |slots: Channels| slots.has(MapSlot::COLOR);
        let (stack, sampler, placement) = self.stacks().find(|it| has_color(it.0.slots()) && has_color(self.slots))?;
        let (sampler, set) = (sampler.filtered_by(self.texture_filter), usize::from(placement.uses_second_uv));
        let (uvs, changes) = (&fragments.channels[SETS[set]..], &maps.changes[set]);
        Some(dispatch!(level, simd => stack.report(sampler, place(simd, uvs, changes, placement, index))))
    }

    /// Adds the emission to sRGB colours that are lit already.
    #[inline(always)]
    pub(super) fn add_emission<S: Simd>(&self, simd: S, fragments: &mut Fragments, maps: &MapChannels) {
        for first in fragments.vectors() {
            let (lit, emission) = (fragments.triple(simd, Channels::COLOR, first), self.emission(simd, maps, first));
            let (Triple(r, g, b), emits) =
                (lit.to_linear(true).plus(emission).to_srgb(true), emission.dot(emission).simd_gt(0.0));
            let color = Triple(emits.select(r, lit.0), emits.select(g, lit.1), emits.select(b, lit.2));
            fragments.set_triple(Channels::COLOR, first, color);
        }
    }

    /// Lights linear colours, unless the material is unlit, fades them by its opacity, and converts them to sRGB.
    #[inline(always)]
    pub(super) fn light_pbr<S: Simd>(
        &self,
        simd: S,

        fragments: &mut Fragments,
        maps: &MapChannels,
        shadows: Option<&ShadowChannels>,
    ) {
        let (lit, opacity) = (self.lit_per_fragment(), self.opacity);
        for first in fragments.vectors() {
            let brdf_inputs = self.brdf_inputs(simd, fragments.triple(simd, Channels::COLOR, first), maps, first);
            let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
            let (reflection, matte) = match lit {
                Some(lit) => {
                    let position = fragments.triple(simd, Channels::POSITION, first);
                    let reflection = lit.reflect(
                        position,
                        self.normal(simd, fragments, maps, first),
                        &brdf_inputs,
                        #[inline(always)]
                        |light| Some(shadows?.visibility(simd, light, first)),
                    );
                    (reflection, one - brdf_inputs.metallic)
                }
                None => (
                    ReflectedLight {
                        diffuse: Triple(one, one, one),
                        specular: Triple(zero, zero, zero),
                        entering: one,
                    },
                    one,
                ),
            };
            let (mut color, mut passing) = (brdf_inputs.color, zero);
            if self.factors.transmission > 0.0 {
                // Blending cannot tint or blur what lies behind. What it cannot let through is scattered instead.
                let clear = self.mapped(simd, maps, MapSlot::TRANSMISSION, first) * self.factors.transmission;
                let grey = (color.0 + color.1 + color.2)
                    * (1.0 / 3.0)
                    * clear
                    * (one - brdf_inputs.roughness.squared() * 0.25);
                color = Triple(
                    (color.0 - grey).at_least_zero(),
                    (color.1 - grey).at_least_zero(),
                    (color.2 - grey).at_least_zero(),
                );
                passing = grey * (one - brdf_inputs.metallic) * reflection.entering;
            }
            let light = color.scaled(matte).times(reflection.diffuse).plus(reflection.specular);
            let mut srgb = light.plus(self.emission(simd, maps, first)).to_srgb(true);
            let mut alpha = fragments.channels[Channels::ALPHA].load::<S, f32x16<S>>(simd, first) * opacity;
            if self.factors.transmission > 0.0 {
                // A highlight keeps its strength, however clear the glass.
                let cover = (one - passing).larger(srgb.0).larger(srgb.1).larger(srgb.2).larger(one.constant(1e-3));
                (srgb, alpha) = (srgb.scaled(one / cover), alpha * cover.saturated());
            }
            fragments.set_triple(Channels::COLOR, first, srgb);
            fragments.channels[Channels::ALPHA].store(first, alpha);
        }
    }

    #[inline(always)]
    pub(super) fn brdf_inputs<S: Simd>(
        &self,
        simd: S,
        color: Triple<f32x16<S>>,
        maps: &MapChannels,
        first: usize,
    ) -> BrdfInputs<f32x16<S>> {
        let (factors, roughness) = (&self.factors, self.mapped(simd, maps, MapSlot::ROUGHNESS, first));
        let roughness = if factors.has_glossiness {
            roughness * (factors.roughness - 1.0) + 1.0
        } else {
            roughness * factors.roughness
        };
        BrdfInputs {
            color,
            metallic: (self.mapped(simd, maps, MapSlot::METALLIC, first) * factors.metallic).saturated(),
            roughness: roughness.saturated(),
            reflectance: self.mapped_color(simd, maps, (MapSlot::SPECULAR, factors.reflectance), first),
            grazing: factors.grazing,
            ambient_occlusion: (self.mapped(simd, maps, MapSlot::OCCLUSION, first) - 1.0) * factors.occlusion_strength
                + 1.0,
        }
    }

    /// The normal after the normal map, in the object's coordinates and of any length.
    #[inline(always)]
    pub(super) fn normal<S: Simd>(
        &self,
        simd: S,
        fragments: &Fragments,
        maps: &MapChannels,
        first: usize,
    ) -> Triple<f32x16<S>> {
        let normal = fragments.triple(simd, Channels::NORMAL, first);
        if !self.slots.has(MapSlot::NORMAL) {
            return normal;
        }
        let (normal, tangent) = (normal.normalized(), fragments.triple(simd, Channels::TANGENT, first));
        let tangent = tangent.minus(normal.scaled(normal.dot(tangent))).normalized();
        let hand: f32x16<S> = fragments.channels[Channels::TANGENT + 3].load(simd, first);
        let (Triple(x, y, z), scale) = (triple(simd, &maps.slots[MapSlot::NORMAL..], first), self.factors.normal_scale);
        let (x, y) = ((x - 0.5) * scale, (y - 0.5) * scale);
        tangent.scaled(x).plus(normal.cross(tangent).scaled(hand.if_above(0.0, y, -y))).plus(normal.scaled(z - 0.5))
    }

    #[inline(always)]
    pub(super) fn emission<S: Simd>(&self, simd: S, maps: &MapChannels, first: usize) -> Triple<f32x16<S>> {
        self.mapped_color(simd, maps, (MapSlot::EMISSION, self.factors.emission), first)
    }

    /// The values of one slot's map, or 1 where there is no such map.
    #[inline(always)]
    fn mapped<S: Simd>(&self, simd: S, maps: &MapChannels, slot: usize, first: usize) -> f32x16<S> {
        if self.slots.has(slot) { maps.slots[slot].load(simd, first) } else { f32x16::splat(simd, 1.0) }
    }

    #[inline(always)]
    fn mapped_color<S: Simd>(
        &self,
        simd: S,
        maps: &MapChannels,
        (slot, factor): (usize, [f32; 3]),
        first: usize,
    ) -> Triple<f32x16<S>> {
        let factor = Triple::constant(f32x16::splat(simd, 0.0), factor);
        if self.slots.has(slot) { factor.times(triple(simd, &maps.slots[slot..], first)) } else { factor }
    }
}

impl MapChannels {
    /// Notes how quickly the texture coordinates change at some fragments, whose neighbours lie `spacing` samples
    /// apart.
    #[inline(always)]
    pub fn interpolate<S: Simd>(
        &mut self,
        simd: S,
        (weights, which): (&[Channel; 3], Range<usize>),
        (channels, patch): (Channels, &PatchAttributes),
        spacing: f32,
    ) {
        widest!(self.note_changes::<S>(simd, (weights, which), (channels, patch), spacing));
    }

    #[inline(always)]
    fn note_changes<S: Simd, F: Floats<S>>(
        &mut self,
        simd: S,
        ([a, b, c], which): (&[Channel; 3], Range<usize>),
        (channels, patch): (Channels, &PatchAttributes),
        spacing: f32,
    ) {
        for (changes, set) in self.changes.iter_mut().zip(SETS) {
            if !channels.has(set) {
                continue;
            }
            for first in which.clone().step_by(F::LEN) {
                let (shares, scale) =
                    patch.interpolator.shares::<F>([a.load(simd, first), b.load(simd, first), c.load(simd, first)]);
                let (u, v) =
                    (patch.changes(set, shares, scale * spacing), patch.changes(set + 1, shares, scale * spacing));
                for (channel, change) in changes.iter_mut().zip([u[0], v[0], u[1], v[1]]) {
                    channel.store(first, change);
                }
            }
        }
    }
}

/// The texture coordinates of a vector of fragments in a map, and their derivatives across and up.
#[inline(always)]
fn place<S: Simd, F: Floats<S>>(
    simd: S,
    uvs: &[Channel],
    changes: &[Channel; 4],
    placement: MapCoordinates,
    first: usize,
) -> [[F; 2]; 3] {
    let mut place: [[F; 2]; 3] = [
        [uvs[0].load(simd, first), uvs[1].load(simd, first)],
        [changes[0].load(simd, first), changes[1].load(simd, first)],
        [changes[2].load(simd, first), changes[3].load(simd, first)],
    ];
    if let Some(transform) = placement.transform {
        let [a, b, c, d, across, up] = transform.to_cols_array();
        for [u, v] in &mut place {
            (*u, *v) = (*u * a + *v * c, *u * b + *v * d);
        }
        place[0] = [place[0][0] + across, place[0][1] + up];
    }
    place
}
