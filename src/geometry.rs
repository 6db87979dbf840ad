//! From a scene's coordinates to the sample grid: transforms, the camera, lighting, strokes and clipping.

mod camera;
mod clip;
pub(crate) mod cluster;
pub(crate) mod curve;
mod dash;
mod framing;
mod grid;
mod light_space;
mod lighting;
mod mapping;
#[cfg(feature = "files")]
mod model_camera;
mod placement;
mod plane;
pub(crate) mod splat;
pub(crate) mod stroke;
pub(crate) mod trim;
mod vertex;
mod viewport;

pub(crate) use camera::{DepthRange, Projector};
pub(crate) use clip::{ClipVolume, Outline};
pub(crate) use dash::Dashes;
pub(crate) use framing::{CameraPose, HeldFraming, Projection, half_tangent, visit_extremes};
pub(crate) use grid::{GUARD, SUBPIXELS, SubpixelPoint, Window, first_sample};
pub(crate) use light_space::{LightSpace, ShadowMapPoints, TAPS, TILE_SIDE, TileAddress};
pub(crate) use lighting::{BrdfInputs, Illumination, Lights, ObjectLighting, ReflectedLight, normal_matrix};
pub(crate) use placement::{homogeneous_placement, mesh_to_world, own_placement, placement, transform_steps};
pub(crate) use plane::{DepthPlane, DepthRow};
pub(crate) use vertex::{ClipVertex, ScreenVertex, Varyings};
pub(crate) use viewport::Viewport;
