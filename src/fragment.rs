//! From covered samples to coloured ones: interpolation, shading, the depth test and blending.

mod band;
mod blend_mode;
pub(crate) mod compose;
pub(crate) mod filter;
mod gradient;
mod inspector;
mod interpolation;
mod layers;
mod material;
mod overlap;
mod packed;
mod patch;
mod pixel_paint;
mod premultiplied;
mod queue;
mod runs;
mod sample_paint;
mod shaded;
mod shadow;
mod shadowing;
pub(crate) mod smooth;
pub(crate) mod splats;

pub(crate) use band::{Band, BandSetup, DecalTolerance, Hairline, PartialPaint, SpanPainter, SurfaceShape};
pub(crate) use inspector::FragmentInspector;
pub(crate) use interpolation::{DepthInterpolator, RunDepth, SampleRun, interpolate};
pub(crate) use material::{BaseColor, Lighting, PhysicalStages, ResolvedMaterial, ShaderUniforms};
pub(crate) use packed::{AlphaBlend, CLEAR, SolidColor, layer_color, pack, unpack};
pub(crate) use patch::PatchAttributes;
pub(crate) use pixel_paint::{PaintSource, PerPixelPaint, bilinear};
pub(crate) use queue::{FragmentQueue, QueueWriter, ScatteredSamples};
pub(crate) use sample_paint::PerSamplePaint;
pub(crate) use shaded::FragmentSource;
pub(crate) use shadow::{
    FacetNormal, FlatCasterPlanes, MAX_FLAT_CASTERS, RunMask, ShadowMapSource, ShadowReceiver, ShadowTile,
    ShadowTileKey,
};
pub(crate) use shadowing::ObjectShadows;
