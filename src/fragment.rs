//! From covered samples to coloured ones: interpolation, shading, the depth test and blending.

mod band;
mod gradient;
mod inspector;
mod layers;
mod mapped;
mod once;
mod packed;
mod ramp;
mod shaded;
pub(crate) mod smooth;
mod surface;

pub(crate) use band::{Band, BandSetup};
pub(crate) use inspector::Inspector;
pub(crate) use mapped::MappedPaint;
pub(crate) use packed::{Blend, SolidColor, pack, unpack};
pub(crate) use ramp::{Ramp, Run, RunDepth, interpolate};
pub(crate) use shaded::Source;
pub(crate) use surface::{Corner, Patch, PatchLight, Surface};
