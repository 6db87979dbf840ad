//! What a part of a mesh is made of.

use std::sync::Arc;

use glam::Affine2;

use crate::base::color::Color;
use crate::scene::texture::{Sampler, Stack, Texture};

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub color: Color,
    /// It multiplies the colour.
    pub texture: Option<Texture>,
    pub alpha: AlphaMode,
    /// Whether back faces are left out, unless the object says otherwise.
    pub single_sided: bool,
    pub unlit: bool,
    /// Of a glTF material, to which the fields above are the nearest colour and texture.
    pub physical: Option<Arc<Physical>>,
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
    /// Nothing: it is ignored.
    Opaque,
    /// The surface is opaque where alpha reaches this cutoff, and absent elsewhere.
    Mask(f32),
    /// Opacity.
    Blend,
}

/// A material as glTF defines it.
#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub(crate) struct Physical {
    pub color: Color,
    pub alpha: AlphaMode,
    pub unlit: bool,
    pub factors: Factors,
    /// Each multiplies its factor, or the colour.
    pub maps: Vec<Maps>,
    /// Whether the plain colour and texture are those of the emission, as the material is black.
    pub only_glows: bool,
    /// Whether the plain texture's one way of filtering would give a wrong picture.
    pub refilters: bool,
    /// Whether the file names no material.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "it chooses the look of a model by itself"))]
    pub is_default: bool,
}

/// Colours are linear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factors {
    pub metallic: f32,
    pub roughness: f32,
    /// Whether the map holds glossiness, and so multiplies 1 − roughness.
    pub has_glossiness: bool,
    pub emission: [f32; 3],
    /// What the surface mirrors where it is not metal, seen head-on.
    pub reflectance: [f32; 3],
    /// The same, seen edge-on.
    pub grazing: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub transmission: f32,
}

/// Satin plastic.
impl Default for Factors {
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

/// Maps that have one size, and lie on the surface in the same way.
#[derive(Clone, Debug)]
pub(crate) struct Maps {
    pub stack: Arc<Stack>,
    pub sampler: Sampler,
    pub placement: Placement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Placement {
    /// Whether it starts from [`Detail::second_uv`](super::Detail::second_uv).
    pub is_second: bool,
    pub transform: Option<Affine2>,
}
