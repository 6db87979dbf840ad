//! Resolving a part's material against the keys of its object, and the colours that it then gives the vertices.

use glam::{Vec3, Vec4};

use super::section::SectionPlane;
use crate::base::color::Color;
use crate::base::lanes::Triple;
use crate::fragment::{BaseColor, Lighting, ObjectShadows, PhysicalStages, ResolvedMaterial};
use crate::geometry::ObjectLighting;
use crate::render::context::PlacedObject;
use crate::render::item::Opacity;
use crate::scene::mesh::{AlphaMode, Cluster, ClusteredPart, Material, PhysicalMaterial};
use crate::scene::shader::batch::Channels;
use crate::scene::texture::{MapSlot, Sampler};
use crate::scene::{MeshInstance, Shading, Wrap};

impl<'a> ResolvedMaterial<'a> {
    /// Resolves the material of one part of a mesh. It is unlit until [`Self::lit_by`] gives it lights.
    pub(super) fn of_part(
        placed: &PlacedObject<'a>,
        instance: &MeshInstance,
        (material, part): (&'a Material, &ClusteredPart),
        section_plane: Option<&'a SectionPlane>,
    ) -> Self {
        let (object, mesh) = (placed.object, &instance.mesh);
        let usual = if material.unlit && object.color.is_none() { Shading::Unlit } else { Shading::Gouraud };
        let mut resolved = Self {
            uses_vertex_colors: object.color.is_none(),
            clamps: object.texture.is_some() && !part.repeats,
            shading: instance.shading.filter(|shading| !shading.is_for_splats()).unwrap_or(usual),
            ..placed.material()
        };
        let is_own = object.color.is_none() && object.texture.is_none();
        if is_own {
            (resolved.color, resolved.texture, resolved.alpha) =
                (material.color.clamped().to_vec4(), material.texture.as_ref(), material.alpha);
        }
        let physical = material.physical.as_deref().filter(|_| is_own);
        match (resolved.shading, physical) {
            (Shading::Pbr, _) => {
                resolved.use_pbr(
                    instance,
                    placed.time(),
                    physical,
                    physical.map_or(usual == Shading::Unlit, |it| it.unlit),
                );
            }
            (Shading::Wireframe, _) | (_, None) => {}
            (_, Some(physical)) => resolved.add_maps_and_emission(physical, part),
        }

        (resolved.uniforms.unit, resolved.uniforms.origin) = (mesh.bounds().unit as f32, mesh.origin().as_vec3());
        if let Some(section_plane) = section_plane {
            resolved.shader = Some(section_plane);
            resolved.uniforms.origin = Vec3::ZERO;
        } else if physical.is_some() && resolved.shading != Shading::Wireframe {
            resolved.shades_wires = resolved.texture.is_some()
                || resolved.has_maps_or_emission()
                || matches!(resolved.alpha, AlphaMode::Mask(_));
        }
        // The texture holds the colours of the values, which lines have too.
        resolved.shades_wires |= instance.coloring.scale.is_some() && resolved.texture.is_some();
        if !(resolved.uses_vertex_colors && part.has_colors) {
            resolved.base = resolved.uniform_base();
        }
        resolved
    }

    fn use_pbr(&mut self, instance: &MeshInstance, time: f64, physical: Option<&'a PhysicalMaterial>, is_unlit: bool) {
        match (physical, self.texture.take()) {
            (Some(physical), _) => {
                (self.color, self.alpha) = (physical.color.to_vec4(), physical.alpha);
                (self.factors, self.maps, self.slots) = (physical.factors, &physical.maps, mapped_slots(physical));
            }
            (None, Some(texture)) => {
                let wrap = if self.clamps { [Wrap::Clamp; 2] } else { texture.wrap };
                self.color_map = Some((texture.linear(), Sampler { wrap, ..Sampler::default() }));
                self.slots = texture.linear().slots();
            }
            (None, None) => {}
        }
        let factors = &mut self.factors;
        for (factor, value) in
            [(&mut factors.metallic, &instance.metallic), (&mut factors.roughness, &instance.roughness)]
        {
            *factor = value.as_ref().map_or(*factor, |value| value.at(time).clamp(0.0, 1.0) as f32);
        }
        if let Some(Color { r, g, b, .. }) = instance.emissive.as_ref().map(|color| color.at(time)) {
            factors.emission = Triple(r, g, b).to_linear(true).into();
        }
        self.shading = if is_unlit { Shading::Unlit } else { Shading::Pbr };
        self.physical = PhysicalStages::Linear;
    }

    /// Adds to the other shadings what one colour and texture cannot show. Whatever they show rightly stays.
    fn add_maps_and_emission(&mut self, physical: &'a PhysicalMaterial, part: &ClusteredPart) {
        let is_plain =
            self.alpha == AlphaMode::Opaque && !(physical.unlit || physical.needs_own_sampler || part.has_colors);
        if physical.is_emissive_only && is_plain {
            return;
        }
        if physical.is_emissive_only {
            self.color *= Vec4::W;
        }
        let mut wanted = Channels::default();
        if physical.is_emissive_only || physical.needs_own_sampler {
            (self.texture, wanted) = (None, Channels::of(MapSlot::COLOR, 4));
        }
        if physical.is_emissive_only || self.shading != Shading::Unlit {
            self.factors.emission = physical.factors.emission;
            wanted = wanted | Channels::of(MapSlot::EMISSION, 3);
        }
        self.slots = wanted & mapped_slots(physical);
        if self.has_maps_or_emission() {
            (self.physical, self.maps) = (PhysicalStages::Srgb, &physical.maps);
        }
    }

    fn has_maps_or_emission(&self) -> bool {
        self.slots != Channels::default() || self.is_emissive()
    }

    /// The material under these lights and shadows, unless its shading ignores them.
    pub(super) fn lit_by(mut self, lit: &'a ObjectLighting<'a>, shadows: Option<&'a ObjectShadows<'a>>) -> Self {
        self.lighting = match self.shading {
            Shading::Unlit | Shading::Wireframe | Shading::Splats | Shading::Ellipses | Shading::Centers => {
                return self;
            }
            Shading::Phong | Shading::Pbr => Lighting::PerFragment(lit),
            Shading::Flat | Shading::Gouraud if !self.is_plain() => Lighting::Interpolated(lit),
            Shading::Flat | Shading::Gouraud => {
                self.base = BaseColor::Corners;
                if shadows.is_some() { Lighting::Shadowed(lit) } else { Lighting::None }
            }
        };
        Self { shadows, ..self }
    }

    /// The material of vertices that a vertex shader has given their whole colours.
    pub(super) fn after_vertex_shader(self) -> Self {
        Self { color: Vec4::ONE, uses_vertex_colors: true, base: BaseColor::Corners, ..self }
    }
}

impl ResolvedMaterial<'_> {
    /// Whether the fragments of `part` are opaque, if no vertex shader changes them.
    pub(super) fn opacity_on(&self, part: &ClusteredPart) -> Opacity {
        let varies = self.uses_vertex_colors && part.has_alpha && self.color.w >= 1.0;
        if varies { Opacity::Mixed } else { Opacity::of([self.color.w]) }.through(self)
    }

    /// The base of fragments that all start from the material's own colour.
    pub(super) fn uniform_base(&self) -> BaseColor<'static> {
        BaseColor::Uniform(self.in_working_space(self.color))
    }

    /// A vertex's colour, in sRGB.
    #[inline(always)]
    pub(super) fn vertex_color(&self, cluster: &Cluster, vertex: u8) -> Vec4 {
        cluster.color(vertex).filter(|_| self.uses_vertex_colors).map_or(self.color, |own| self.color * own)
    }

    /// Converts an sRGB colour to the colour space that the fragment stages start in.
    pub(super) fn in_working_space(&self, srgb: Vec4) -> Vec4 {
        if self.is_linear() { linear(srgb) } else { srgb }
    }

    /// A vertex's colour, in the colour space that the fragment stages start in.
    #[inline(always)]
    pub(super) fn corner_color(&self, cluster: &Cluster, vertex: u8) -> Vec4 {
        if !self.is_linear() {
            return self.vertex_color(cluster, vertex);
        }
        linear(self.color) * cluster.color(vertex).filter(|_| self.uses_vertex_colors).map_or(Vec4::ONE, linear)
    }
}

fn mapped_slots(physical: &PhysicalMaterial) -> Channels {
    physical.maps.iter().fold(Channels::default(), |all, maps| all | maps.texture.slots())
}

#[inline(never)]
fn linear(srgb: Vec4) -> Vec4 {
    let Triple(r, g, b) = Triple(srgb.x, srgb.y, srgb.z).to_linear(true);
    Vec4::new(r, g, b, srgb.w)
}
