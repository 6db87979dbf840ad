//! What a part of a mesh is made of.

use std::sync::Arc;

use glam::Affine2;

use crate::base::color::Color;
use crate::scene::texture::{PackedTexture, Sampler, Texture};

/// The material of a part, as its file gives it.
#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub color: Color,
    /// The texture that multiplies the colour.
    pub texture: Option<Texture>,
    pub alpha: AlphaMode,
    /// Whether back faces are culled, unless the object says otherwise.
    pub single_sided: bool,
    pub unlit: bool,
    /// The full glTF material, if this is one. The fields above then approximate it with a colour and a texture.
    pub physical: Option<Arc<PhysicalMaterial>>,
}

impl Default for Material {
    fn default() -> Self {
        let alpha = AlphaMode::Blend;
        Self { color: Color::WHITE, texture: None, alpha, single_sided: false, unlit: false, physical: None }
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// The surface is opaque where alpha reaches this cutoff, and absent elsewhere.
    Mask(f32),
    /// Alpha is the opacity.
    Blend,
}

/// A material as glTF defines it.
#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub(crate) struct PhysicalMaterial {
    pub color: Color,
    pub alpha: AlphaMode,
    pub unlit: bool,
    pub factors: MaterialFactors,
    /// The texture maps. Each multiplies its factor, or the colour.
    pub maps: Vec<TextureMaps>,
    /// Whether the material is black and emits light, so that the approximate colour and texture are the emission's.
    pub is_emissive_only: bool,
    /// Whether the approximate texture, whose filtering is fixed, would give a wrong picture.
    pub needs_own_sampler: bool,
    /// Whether the file names no material.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "it chooses the look of a model by itself"))]
    pub is_default: bool,
}

/// The constant factors of a glTF material. Colours are linear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MaterialFactors {
    pub metallic: f32,
    pub roughness: f32,
    /// Whether the map holds glossiness, and so multiplies 1 − roughness.
    pub has_glossiness: bool,
    pub emission: [f32; 3],
    /// The reflectance of the non-metal surface seen head-on (F0).
    pub reflectance: [f32; 3],
    /// The reflectance of the non-metal surface at a grazing angle (F90).
    pub grazing: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub transmission: f32,
}

/// The default is satin plastic.
impl Default for MaterialFactors {
    fn default() -> Self {
        Self {
            metallic: 0.0,
            roughness: 0.5,
            has_glossiness: false,
            emission: [0.0; 3],
            reflectance: [0.04; 3],
            grazing: 1.0,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            transmission: 0.0,
        }
    }
}

/// The texture maps of a material that share a size, a sampler and texture coordinates.
#[derive(Clone, Debug)]
pub(crate) struct TextureMaps {
    pub texture: Arc<PackedTexture>,
    pub sampler: Sampler,
    pub placement: MapCoordinates,
}

/// Which texture coordinates a map uses, and how they are transformed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MapCoordinates {
    /// Whether the map uses [`VertexExtras::second_uv`](super::VertexExtras::second_uv).
    pub uses_second_uv: bool,
    pub transform: Option<Affine2>,
}
