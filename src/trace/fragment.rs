//! How one fragment was interpolated and lit.

use glam::{DVec2, IVec2, Vec3};

use super::FragmentRecord;
use crate::scene::Shading;
use crate::scene::texture::TextureTrace;

/// A sample of one object, and for a mesh of one of its triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FragmentPlace {
    pub object: usize,
    pub triangle: Option<u32>,
    pub sample: IVec2,
}

/// The weights, the texels and the light of one fragment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FragmentTrace {
    pub place: FragmentPlace,
    pub weights: CornerWeights,
    /// The light, if the fragment is of a lit mesh.
    pub light: Option<LightTrace>,
    pub texture: Option<TextureTrace>,
}

impl FragmentTrace {
    /// Adds what a fragment's record says of its texture. A shape that has no weights gets a trace for that alone.
    pub fn with_texture(trace: Option<Self>, place: FragmentPlace, record: &FragmentRecord) -> Option<Self> {
        let Some(texture) = record.texture.as_deref().cloned() else { return trace };
        let bare = || Self { place, weights: CornerWeights::default(), light: None, texture: None };
        Some(Self { texture: Some(texture), ..trace.unwrap_or_else(bare) })
    }
}

/// What a fragment is interpolated from: the three corners of a triangle, or the two ends of a larger polygon's span.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CornerWeights {
    pub corners: Vec<WeightedCorner>,
    /// The sum of the corners' edge functions: twice the triangle's area, or the span's length.
    pub total: f64,
    /// Where the scanline enters and leaves the shape, by the active edge list. Centres are whole here.
    pub span: Option<[f64; 2]>,
    /// Whether the active edge list fills the sample.
    pub is_covered: bool,
    /// Whether the triangle is a piece of one that the clipper cut.
    pub is_piece: bool,
}

/// One corner, and how much it counts for a fragment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WeightedCorner {
    /// The position in samples, whose centres lie where the canvas has them.
    pub at: DVec2,
    /// The opposite edge's function at the sample, which is positive inside. On a span, the distance to its other end.
    pub edge: f64,
    /// The w of clip space, or 1 where the object is interpolated on the screen.
    pub w: f64,
    /// The weight on the screen, which is `edge` over the total.
    pub weight: f64,
    /// The weight after the correction for perspective.
    pub share: f64,
}

/// The terms of a fragment's lighting.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LightTrace {
    pub shading: Shading,
    /// Whether light is added up in linear form, and not in sRGB.
    pub gamma: bool,
    /// The colour that the light falls on, after the texture and the shader, in the form in which light is added.
    pub surface: Vec3,
    /// Where the light is worked out: at the three corners for Gouraud shading, and otherwise at one point.
    pub points: Vec<LitPoint>,
    /// The shares of the whole triangle's corners, even where the fragment lies in a clipped piece of it.
    pub shares: [f32; 3],
    /// The lit sRGB colours of the corners, where those are what is interpolated.
    pub corner_colors: Option<[Vec3; 3]>,
    pub physical: Option<PhysicalTerms>,
    pub shadows: Vec<ShadowTest>,
    /// The fragment's sRGB colour.
    pub color: Vec3,
}

/// The light at one point. Directions are unit vectors in the world.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LitPoint {
    pub normal: Vec3,
    pub ambient: Vec3,
    /// A term for each light that is not ambient.
    pub lights: Vec<LightTerm>,
    /// The light that multiplies the surface's colour, and the light that is added to it.
    pub diffuse: Vec3,
    pub specular: Vec3,
}

/// What one light gives one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LightTerm {
    /// The direction to the light: l.
    pub direction: Vec3,
    /// The light's colour times its intensity, and unless it is at a corner times the share that shadows let through.
    pub color: Vec3,
    /// The cosine n·l, or 0 where that is negative.
    pub cosine: f32,
    /// The direction h halfway to the eye, n·h, and the highlight that follows, if the surface has highlights.
    pub highlight: Option<(Vec3, f32, f32)>,
}

/// What `pbr` shading adds up, in linear light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PhysicalTerms {
    pub metallic: f32,
    pub roughness: f32,
    pub diffuse: Vec3,
    pub specular: Vec3,
    pub emission: Vec3,
}

/// A fragment's look-up in one light's depth map. Depths are in world units along the light's ray: from a point
/// light, or for a directional one from the camera's target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShadowTest {
    /// The light's index among those that are not ambient.
    pub light: usize,
    pub depth: f64,
    /// The depth in the nearest texel, if anything was drawn there.
    pub stored: Option<f64>,
    /// The share of the light that arrives, after filtering the texels around.
    pub visibility: f32,
}
