//! Files that other programs write: models, textures and drawings.

mod binary;
mod faces;
pub(crate) mod files;
mod gltf;
pub(crate) mod image;
pub(crate) mod label;
pub(crate) mod model;
mod mtl;
mod number;
mod obj;
mod ply;
mod stl;
pub(crate) mod svg;
pub(crate) mod text;
mod tidy;
mod vertices;
mod words;
