//! From covered samples to coloured ones: interpolation, shading, the depth test and blending.

mod band;
mod blend_mode;
pub(crate) mod compose;
pub(crate) mod filter;
mod gradient;
mod inspector;
mod layers;
mod mapped;
mod material;
mod once;
mod packed;
mod patch;
mod pictures;
mod premultiplied;
mod queue;
mod ramp;
mod shaded;
mod shadow;
mod shadowing;
pub(crate) mod smooth;

pub(crate) use band::{Band, BandSetup, Brush, Resting, Support};
pub(crate) use inspector::Inspector;
pub(crate) use mapped::MappedPaint;
pub(crate) use material::{BaseColor, Lighting, PhysicalStages, ResolvedMaterial, ShaderUniforms};
pub(crate) use packed::{Blend, CLEAR, SolidColor, pack, unpack};
pub(crate) use patch::Patch;
pub(crate) use pictures::{Picture, PixelPaint, bilinear};
pub(crate) use queue::{OpenQueue, Queue};
pub(crate) use ramp::{Ramp, Run, RunDepth, interpolate};
pub(crate) use shaded::Source;
pub(crate) use shadow::{DepthMaps, Facet, MOST_SHEETS, Receiver, Sheets, Stretch, Tile, TileKey};
pub(crate) use shadowing::Shadowing;
