//! A reader for each model format, and what they share. `model_file` chooses among them.

#[cfg(feature = "compression")]
pub(super) mod archive;
pub(super) mod binary;
mod clean_up;
mod column;
mod faces;
pub(super) mod gltf;
#[cfg(feature = "results")]
pub(super) mod las;
#[cfg(feature = "results")]
mod lz;
mod mtl;
#[cfg(feature = "results")]
pub(super) mod npy;
pub(super) mod number;
pub(super) mod obj;
pub(super) mod off;
#[cfg(feature = "results")]
pub(super) mod pcd;
pub(super) mod ply;
pub(super) mod splats;
pub(super) mod stl;
#[cfg(feature = "compression")]
pub(super) mod three_mf;
mod vertices;
#[cfg(feature = "results")]
pub(super) mod vtk;
mod words;
#[cfg(feature = "compression")]
mod xml;
pub(super) mod xyz;

use std::io::Read;
use std::path::Path;

use glam::DVec3;

pub(super) use self::clean_up::{clean_up, primitive_count};
pub(super) use self::faces::with_faces;
use super::files::FileReader;
use super::text;
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::scene::Mesh;
use crate::scene::mesh::Part;

impl Mesh {
    /// A mesh whose faces have any number of corners. It is white, unless there is a colour for each position.
    ///
    /// ```
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// assert_eq!(rastr::Mesh::from_faces(corners, &[vec![0, 1, 2, 3]], Vec::new())?.triangle_count(), 2);
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If [`Mesh::new`] would fail, a face has fewer than three corners, or the colours are too few or too many.
    pub fn from_faces(positions: Vec<[f32; 3]>, faces: &[Vec<u32>], colors: Vec<Color>) -> Result<Self> {
        let positions = Self::checked(positions, faces.iter().flatten())?;
        if let Some(face) = faces.iter().position(|face| face.len() < 3) {
            return Err(Error::invalid(format!("face {face} of the mesh has fewer than three corners")));
        }
        if !colors.is_empty() && colors.len() != positions.len() {
            return Err(Error::invalid(format!(
                "the mesh has {} colours for {} positions",
                colors.len(),
                positions.len()
            )));
        }
        let part = Part { positions, colors, ..Part::default() };
        Ok(Self::from_parts(glam::DVec3::ZERO, vec![with_faces(part, faces)]))
    }
}

/// Parses an OBJ file as it is read, unless it has an error. The function that this returns loads its materials.
pub(super) fn stream_obj(
    file: impl Read + Send,
    path: &Path,
) -> Option<impl FnOnce(&mut FileReader) -> Result<(DVec3, Vec<Part>)>> {
    let geometry = obj::parse(file).ok()?;
    Some(move |files: &mut FileReader| Ok(geometry.into_parts(path, files)))
}

/// Reads an OBJ file that is in memory, so that an error can quote its line.
pub(super) fn read_obj(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let text = text::ascii_compatible(bytes);
    let geometry = obj::parse(&text[..]).map_err(|error| error.located(&text))?;
    Ok(geometry.into_parts(path, files))
}

#[cfg(test)]
mod tests;
