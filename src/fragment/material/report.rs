//! What the stages of a material give one fragment, written down for a trace.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};
use glam::Vec3;

use super::physical::MapChannels;
use super::{Lighting, ResolvedMaterial};
use crate::base::lanes::Triple;
use crate::base::simd::dispatch;
use crate::geometry::BrdfInputs;
use crate::scene::mesh::MaterialFactors;
use crate::scene::shader::batch::{Channels, Fragments};
use crate::trace::PhysicalTerms;

fn first<S: Simd>(vectors: Triple<f32x16<S>>) -> Triple<f32> {
    Triple(vectors.0[0], vectors.1[0], vectors.2[0])
}

impl ResolvedMaterial<'_> {
    /// The material that gives the colour which the light falls on.
    pub fn without_light(&self) -> Self {
        let factors = MaterialFactors { emission: [0.0; 3], transmission: 0.0, ..self.factors };
        Self { lighting: Lighting::None, shadows: None, factors, ..*self }
    }

    /// The first fragment's normal after the normal map, and the terms that `pbr` shading adds up for it.
    pub(in crate::fragment) fn physical_terms(
        &self,
        level: Level,
        (fragments, maps): (&mut Fragments, &mut MapChannels),
        surface: Vec3,
        visibility: impl Fn(usize) -> Option<f32>,
    ) -> Option<(Vec3, PhysicalTerms)> {
        let lit = self.lit_per_fragment().filter(|_| self.is_linear())?;
        self.apply_maps(level, fragments, maps);
        let (inputs, normal, emission) = dispatch!(level, simd => {
            let wide = self.brdf_inputs(simd, Triple::constant(f32x16::splat(simd, 0.0), [0.0; 3]), maps, 0);
            let inputs = BrdfInputs {
                color: surface.to_array().into(),
                metallic: wide.metallic[0],
                roughness: wide.roughness[0],
                reflectance: first(wide.reflectance),
                grazing: wide.grazing,
                ambient_occlusion: wide.ambient_occlusion[0],
            };
            (inputs, first(self.normal(simd, fragments, maps, 0)), first(self.emission(simd, maps, 0)))
        });
        let reflected = lit.reflect(fragments.get::<3>(Channels::POSITION, 0).into(), normal, &inputs, visibility);
        let vector = |Triple(x, y, z): Triple<f32>| Vec3::new(x, y, z);
        let terms = PhysicalTerms {
            metallic: inputs.metallic,
            roughness: inputs.roughness,
            diffuse: surface * (1.0 - inputs.metallic) * vector(reflected.diffuse),
            specular: vector(reflected.specular),
            emission: vector(emission),
        };
        Some((vector(normal), terms))
    }
}
