//! A material as it is drawn. The stages that shade fragments with it are in `stages` and `physical`.

mod physical;
mod report;
mod stages;

use glam::{DAffine3, Vec3, Vec4};

pub(super) use self::stages::ShadingScratch;
use super::sample_paint::PerSamplePaint;
use super::shadowing::ObjectShadows;
use crate::geometry::ObjectLighting;
use crate::scene::mesh::{AlphaMode, MaterialFactors, TextureMaps};
use crate::scene::shader::batch::{BatchShader, Channels};
use crate::scene::texture::{PackedTexture, Sampler};
use crate::scene::{Shading, Texture, TextureFilter};

/// All that colours the fragments of one shape or mesh part in one frame.
///
/// It is resolved while the frame is planned, from the object's keys and, for a mesh, the part's
/// [`Material`](crate::scene::mesh::Material).
#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub(crate) struct ResolvedMaterial<'a> {
    /// The sRGB colour that a mesh's vertices start from. Other shapes carry their colours in their vertices.
    pub color: Vec4,
    /// Whether a mesh's own vertex colours multiply `color`.
    pub uses_vertex_colors: bool,
    pub base: BaseColor<'a>,
    pub texture: Option<&'a Texture>,
    /// The object's own filter, for `texture` and every map.
    pub texture_filter: Option<TextureFilter>,
    /// Whether the texture is laid on just once, so that its far edge must not bleed in at the near one.
    pub clamps: bool,
    pub alpha: AlphaMode,
    /// The object's opacity, which multiplies alpha after every other stage.
    pub opacity: f32,
    pub shader: Option<&'a dyn BatchShader>,
    pub uniforms: ShaderUniforms,
    /// The map from the corners of a shared part to those of its mesh, which is where a shader sees them.
    pub to_mesh: Option<&'a DAffine3>,

    pub shading: Shading,
    pub lighting: Lighting<'a>,
    /// The shadows that fall on a lit mesh.
    pub shadows: Option<&'a ObjectShadows<'a>>,

    /// Which physical stages run. Only they read `factors`, `maps`, `color_map` and `slots`.
    pub physical: PhysicalStages,
    pub factors: MaterialFactors,
    pub maps: &'a [TextureMaps],
    /// A plain texture that serves as the base colour's map, in the place of `texture`.
    pub color_map: Option<(&'a PackedTexture, Sampler)>,
    /// The slots that have a map which is used.
    pub slots: Channels,

    /// Whether a mesh's lines and points take the texture, the emission and the alpha mode too, as glTF's do.
    pub shades_wires: bool,
    /// Whether the fragments have depths, as those of the world do and those of the canvas do not.
    pub is_depth_tested: bool,
}

/// Where a fragment's colour comes from, before any stage changes it.
#[derive(Clone, Copy)]
pub(crate) enum BaseColor<'a> {
    Uniform(Vec4),
    Corners,
    /// A drawing's paint, which also gives the other channels. A fragment's first two weights are its x and y.
    Paint(&'a PerSamplePaint<'a>),
}

/// Where the light on a fragment is worked out.
#[derive(Clone, Copy)]
pub(crate) enum Lighting<'a> {
    /// The material is unlit, or the corners' colours are lit already.
    None,
    /// The corners' colours are lit already. The corners carry them in linear form too, for shadows to darken.
    Shadowed(&'a ObjectLighting<'a>),
    /// The corners carry the light, for a colour that only the fragments know.
    Interpolated(&'a ObjectLighting<'a>),
    PerFragment(&'a ObjectLighting<'a>),
}

/// Which stages of a physically based material run, and in which colour space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PhysicalStages {
    None,
    /// The maps and the emission correct the sRGB colours of another shading.
    Srgb,
    /// Every stage runs, and colours are linear from the corners until they are lit.
    Linear,
}

/// What a shader's inputs need besides the vertex or the fragment.
#[derive(Clone, Copy)]
pub(crate) struct ShaderUniforms {
    pub time: f64,
    /// A corner's position, times `unit` and plus `origin`, is in the object's own units.
    pub unit: f32,
    pub origin: Vec3,
}

impl ResolvedMaterial<'_> {
    #[inline(always)]
    pub fn is_physical(&self) -> bool {
        self.physical != PhysicalStages::None
    }

    /// Whether colours are linear until they are lit.
    #[inline(always)]
    pub fn is_linear(&self) -> bool {
        self.physical == PhysicalStages::Linear
    }

    /// Whether a fragment's colour, before light, is just that of the corners.
    pub fn is_plain(&self) -> bool {
        self.texture.is_none() && self.shader.is_none() && !self.is_physical()
    }

    /// Whether a fragment takes more work than interpolation.
    pub fn is_shaded(&self) -> bool {
        !self.is_plain() || matches!(self.lighting, Lighting::PerFragment(_))
    }

    fn lit_per_fragment(&self) -> Option<&ObjectLighting<'_>> {
        if let Lighting::PerFragment(lit) = self.lighting { Some(lit) } else { None }
    }

    /// The channels that the stages read from the corners.
    pub fn channels(&self) -> Channels {
        let light = match self.lighting {
            Lighting::None => Channels::default(),
            Lighting::Shadowed(_) => Channels::of(Channels::DIFFUSE, 3),
            Lighting::Interpolated(lit) => {
                Channels::of(Channels::DIFFUSE, 3) | Channels::of(Channels::SPECULAR, 3).when(lit.has_highlights())
            }
            Lighting::PerFragment(lit) => {
                Channels::of(Channels::NORMAL, 3) | Channels::of(Channels::POSITION, 3).when(lit.varies_with_position())
            }
        };
        let physical = if self.is_physical() { self.physical_channels() } else { Channels::default() };
        Channels::of(Channels::COLOR, 4).when(matches!(self.base, BaseColor::Corners))
            | Channels::of(Channels::UV, 2).when(self.texture.is_some())
            | self.shader.map_or_else(Channels::default, BatchShader::reads)
            | light
            | physical
            | Channels::of(Channels::POSITION, 3).when(self.shadows.is_some())
            | Channels::of(Channels::NORMAL, 3).when(self.shadows.is_some_and(ObjectShadows::weighs_lights))
    }
}
