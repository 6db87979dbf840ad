//! How fragments get their colour: each stage runs over a whole batch before the next begins.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, f32x16};
use glam::{DAffine3, Vec3};

use super::physical::MapChannels;
use super::{BaseColor, Lighting, ResolvedMaterial};
use crate::base::lanes::{Floats, Real, Triple, widest};
use crate::base::simd::dispatch;
use crate::fragment::shadowing::{ObjectShadows, ShadowChannels};
use crate::geometry::Illumination;
use crate::scene::mesh::{AlphaMode, normal_matrix};
use crate::scene::shader::batch::{BatchShader, Channel, Channels, Fragments, ShaderMemory};
use crate::scene::texture::TextureTrace;

impl ResolvedMaterial<'_> {
    /// Shades a batch: the base colour is multiplied by the texture, passed through the shader, lit and faded.
    pub(in crate::fragment) fn shade(&self, level: Level, fragments: &mut Fragments, memory: &mut ShadingScratch) {
        self.look_up_shadows(level, fragments, &mut memory.shadows);
        dispatch!(level, simd => {
            self.start_colors(simd, fragments);
            self.apply_texture(simd, fragments, &mut memory.footprints);
        });
        if self.is_physical() {
            return self.shade_physical(level, fragments, memory);
        }
        dispatch!(level, simd => self.apply_alpha_mode(simd, fragments));
        if let Some(shader) = self.shader {
            self.run_shader(level, shader, fragments, memory);
        }
        self.light(level, fragments, &memory.shadows);
    }

    /// Runs the stages of [`Self::shade`] that follow the texture, with those of a physical material between them.
    fn shade_physical(&self, level: Level, fragments: &mut Fragments, memory: &mut ShadingScratch) {
        let mut mapped = memory.maps.take().unwrap_or_default();
        self.apply_maps(level, fragments, &mut mapped);
        dispatch!(level, simd => self.apply_alpha_mode(simd, fragments));
        if let Some(shader) = self.shader {
            // A shader works on sRGB colours.
            dispatch!(level, simd => for first in fragments.vectors().filter(|_| self.is_linear()) {
                fragments.set_triple(Channels::COLOR, first, fragments.triple(simd, Channels::COLOR, first).to_srgb(true));
            });
            self.run_shader(level, shader, fragments, memory);
            dispatch!(level, simd => for first in fragments.vectors().filter(|_| self.is_linear()) {
                fragments.set_triple(Channels::COLOR, first, fragments.triple(simd, Channels::COLOR, first).to_linear(true));
            });
        }
        if self.is_linear() {
            let shadows = self.shadows.map(|_| &memory.shadows);
            dispatch!(level, simd => self.light_pbr(simd, fragments, &mapped, shadows));
        } else {
            self.light(level, fragments, &memory.shadows);
            if self.is_emissive() {
                dispatch!(level, simd => self.add_emission(simd, fragments, &mapped));
            }
        }
        memory.maps = Some(mapped);
    }

    fn light(&self, level: Level, fragments: &mut Fragments, channels: &ShadowChannels) {
        match self.shadows {
            None => dispatch!(level, simd => self.light_and_fade(simd, fragments, None)),
            Some(shadows) => dispatch!(level, simd => self.light_and_fade(simd, fragments, Some((shadows, channels)))),
        }
    }

    /// Finds how much light the fragments lose to shadows.
    #[inline]
    pub(in crate::fragment) fn look_up_shadows(
        &self,
        level: Level,
        fragments: &Fragments,
        channels: &mut ShadowChannels,
    ) {
        let Some(shadows) = self.shadows else { return };
        let corners = match self.lighting {
            Lighting::Shadowed(lit) | Lighting::Interpolated(lit) => Some(lit),
            Lighting::None | Lighting::PerFragment(_) => None,
        };
        shadows.look_up_shadows(level, corners, fragments, channels);
    }

    #[inline(always)]
    fn start_colors<S: Simd>(&self, simd: S, fragments: &mut Fragments) {
        let BaseColor::Uniform(color) = self.base else { return };
        for first in fragments.vectors() {
            for channel in 0..4 {
                fragments.channels[channel].store(first, f32x16::splat(simd, color[channel]));
            }
        }
    }

    #[inline(always)]
    fn apply_texture<S: Simd>(&self, simd: S, fragments: &mut Fragments, footprints: &mut Channel) {
        widest!(self.multiply_by_texture::<S>(simd, fragments, footprints));
    }

    #[inline(always)]
    fn multiply_by_texture<S: Simd, F: Floats<S>>(
        &self,
        simd: S,
        Fragments { count, channels }: &mut Fragments,
        footprints: &mut Channel,
    ) {
        let Some(texture) = self.texture else { return };
        footprints.repeat_last(*count);
        for first in (0..*count).step_by(F::LEN) {
            let uv: [F; 2] = [channels[Channels::UV].load(simd, first), channels[Channels::UV + 1].load(simd, first)];
            let texels =
                texture.sample(uv, footprints.load(simd, first), self.clamps, self.texture_filter.unwrap_or_default());
            for channel in 0..4 {
                let own: F = channels[channel].load(simd, first);
                channels[channel].store(first, own * texels[channel]);
            }
        }
    }

    /// How a fragment that has been shaded read its texture, or the map of its base colour.
    pub(in crate::fragment) fn report_texture(
        &self,
        level: Level,
        fragments: &Fragments,
        memory: &ShadingScratch,
        index: usize,
    ) -> Option<TextureTrace> {
        let Some(texture) = self.texture else {
            return self.report_color_map(level, fragments, memory.maps.as_deref()?, index);
        };
        let ([u, v], footprint) = (fragments.get(Channels::UV, index), memory.footprints.0[index]);
        Some(dispatch!(level, simd => {
            let [u, v, footprint] = [u, v, footprint].map(|value| f32x8::splat(simd, value));
            texture.report([u, v], footprint, self.clamps, self.texture_filter.unwrap_or_default())
        }))
    }

    #[inline(always)]
    fn apply_alpha_mode<S: Simd>(&self, simd: S, fragments: &mut Fragments) {
        let (alphas, one) = (&mut fragments.channels[Channels::ALPHA], f32x16::splat(simd, 1.0));
        for first in (0..fragments.count).step_by(16) {
            let alpha: f32x16<S> = alphas.load(simd, first);
            match self.alpha {
                AlphaMode::Opaque => alphas.store(first, one),
                AlphaMode::Mask(cutoff) => alphas.store(first, alpha.simd_ge(cutoff).select(one, one.constant(0.0))),
                AlphaMode::Blend => return,
            }
        }
    }

    /// Runs a shader, which sees positions in the object's own units and unit normals.
    /// Both are restored for the lights.
    fn run_shader(
        &self,
        level: Level,
        shader: &dyn BatchShader,
        fragments: &mut Fragments,
        memory: &mut ShadingScratch,
    ) {
        let reads = shader.reads();
        let (moves, turns) = (reads.has(Channels::POSITION), reads.has(Channels::NORMAL));
        let restores = matches!(self.lighting, Lighting::PerFragment(_));
        let changed = (Channels::of(Channels::POSITION, 3).when(moves) | Channels::of(Channels::NORMAL, 3).when(turns))
            .when(restores);
        for (kept, channel) in memory.kept.iter_mut().zip(changed.iter()) {
            *kept = fragments.channels[channel];
        }
        self.place_in_object(level, fragments, moves, turns);
        for neighbours in
            memory.shader.neighbours.iter_mut().flat_map(|it| it.iter_mut()).filter(|_| shader.needs_neighbours())
        {
            neighbours.count = fragments.count;
            self.place_in_object(level, neighbours, moves, turns);
        }
        shader.shade(level, fragments, self.uniforms.time, &mut memory.shader);
        for (kept, channel) in memory.kept.iter().zip(changed.iter()) {
            fragments.channels[channel] = *kept;
        }
    }

    fn place_in_object(&self, level: Level, fragments: &mut Fragments, moves: bool, turns: bool) {
        if let Some(to_mesh) = self.to_mesh {
            place_instance(to_mesh, fragments, moves, turns);
        }
        dispatch!(level, simd => for first in fragments.vectors() {
            let unit = f32x16::splat(simd, self.uniforms.unit);
            if moves {
                let position = fragments.triple(simd, Channels::POSITION, first).scaled(unit);
                fragments.set_triple(Channels::POSITION, first, position.plus(Triple::constant(unit, self.uniforms.origin.into())));
            }
            if turns {
                fragments.set_triple(Channels::NORMAL, first, fragments.triple(simd, Channels::NORMAL, first).normalized());
            }
        });
    }

    #[inline(always)]
    fn light_and_fade<S: Simd>(
        &self,
        simd: S,
        fragments: &mut Fragments,
        shadows: Option<(&ObjectShadows, &ShadowChannels)>,
    ) {
        if let Lighting::Interpolated(lit) | Lighting::PerFragment(lit) = self.lighting
            && lit.lights.gamma
        {
            self.decode_colors(simd, fragments);
        }
        for first in fragments.vectors() {
            let alpha: f32x16<S> = fragments.channels[Channels::ALPHA].load(simd, first);
            fragments.channels[Channels::ALPHA].store(first, alpha * self.opacity);
            let (lit, light) = match self.lighting {
                Lighting::None | Lighting::Shadowed(_) => {
                    if let Some((shadows, channels)) = shadows {
                        shadows.darken(simd, fragments, channels, first);
                    }
                    continue;
                }
                Lighting::Interpolated(lit) => {
                    let specular = if lit.has_highlights() {
                        fragments.triple(simd, Channels::SPECULAR, first)
                    } else {
                        Triple::constant(alpha, [0.0; 3])
                    };
                    let light = Illumination { diffuse: fragments.triple(simd, Channels::DIFFUSE, first), specular };
                    match shadows {
                        Some((shadows, channels)) => (lit, shadows.dim(light, channels, first)),
                        None => (lit, light),
                    }
                }
                Lighting::PerFragment(lit) => {
                    let position = fragments.triple(simd, Channels::POSITION, first);
                    let normal = fragments.triple(simd, Channels::NORMAL, first);
                    match shadows {
                        Some((_, channels)) => {
                            (lit, ObjectShadows::illuminate(lit, [position, normal], channels, first))
                        }
                        None => (lit, lit.illuminate(position, normal)),
                    }
                }
            };
            let color = light.reflected_by(fragments.triple(simd, Channels::COLOR, first), false);
            fragments.set_triple(Channels::COLOR, first, color.to_srgb(lit.lights.gamma));
        }
    }

    /// Converts the colours to linear light. One that all fragments share is converted once.
    #[inline(always)]
    fn decode_colors<S: Simd>(&self, simd: S, fragments: &mut Fragments) {
        if let (BaseColor::Uniform(color), true) = (self.base, self.is_plain()) {
            let linear = Triple::constant(f32x16::splat(simd, 0.0), color.truncate().to_array()).to_linear(true);
            for first in fragments.vectors() {
                fragments.set_triple(Channels::COLOR, first, linear);
            }
            return;
        }
        for first in fragments.vectors() {
            fragments.set_triple(
                Channels::COLOR,
                first,
                fragments.triple(simd, Channels::COLOR, first).to_linear(true),
            );
        }
    }
}

/// Takes the positions and normals that a shader reads from a shared part's coordinates to its mesh's.
#[inline(never)]
fn place_instance(to_mesh: &DAffine3, fragments: &mut Fragments, moves: bool, turns: bool) {
    let normals = DAffine3::from_mat3(normal_matrix(to_mesh.matrix3));
    for (channel, transform, is_read) in [(Channels::POSITION, to_mesh, moves), (Channels::NORMAL, &normals, turns)] {
        for index in 0..if is_read { fragments.count } else { 0 } {
            let placed = transform.transform_point3(Vec3::from(fragments.get(channel, index)).as_dvec3());
            fragments.set(channel, index, placed.as_vec3().to_array());
        }
    }
}

/// The scratch memory of the shading stages.
#[derive(Default)]
pub(in crate::fragment) struct ShadingScratch {
    /// Each fragment's [`Texture::footprint`](crate::scene::Texture::footprint).
    pub footprints: Channel,
    pub shadows: ShadowChannels,
    /// The channels of the physical stages, which are made when they are first needed.
    pub maps: Option<Box<MapChannels>>,
    pub neighbour_weights: [Channel; 3],
    kept: [Channel; 6],
    pub shader: ShaderMemory,
}
