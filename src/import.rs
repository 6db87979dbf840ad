//! Files that other programs write: models, textures and drawings.

mod faces;
pub(crate) mod files;
pub(crate) mod image;
pub(crate) mod model;
mod mtl;
mod number;
mod obj;
pub(crate) mod svg;
pub(crate) mod text;
mod tidy;
mod vertices;
mod words;
