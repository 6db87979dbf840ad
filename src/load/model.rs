//! Reading a model file of any format into a mesh.

mod binary;
mod clean_up;
mod faces;
pub(super) mod gltf;
mod mtl;
mod number;
pub(super) mod obj;
pub(super) mod off;
pub(super) mod ply;
pub(super) mod stl;
#[cfg(feature = "compression")]
pub(super) mod three_mf;
mod vertices;
mod words;
pub(super) mod xyz;

use std::io::Read;
use std::path::Path;

use glam::DVec3;

use self::clean_up::{clean_up, primitive_count};
pub(super) use self::faces::with_faces;
use super::files::{self, FileReader};
use super::formats::{self, Format, HEAD_BYTES, Reader};
use super::text;
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::scene::Mesh;
use crate::scene::mesh::Part;

/// The most warnings that are shown for one model. The rest are only counted.
const WARNINGS_SHOWN: usize = 10;

impl Mesh {
    /// Reads a model file, such as OBJ, STL, PLY or glTF, with its materials and textures.
    ///
    /// A material or texture that is missing is left out. [`Scene::load`](crate::Scene::load)
    /// reads the same files, and keeps a warning for each.
    ///
    /// ```no_run
    /// let teapot = rastr::Mesh::load("teapot.obj")?;
    /// println!("{} triangles", teapot.triangle_count());
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is corrupt, needs an extension that rastr lacks, holds nothing
    /// to draw, or is beyond a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), &mut FileReader::default())
    }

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

/// The model in the file at `path`. Unlike [`read`], it needs no memory for the text of an OBJ.
pub(crate) fn load(path: &Path, files: &mut FileReader) -> Result<Mesh> {
    if formats::by_extension(path).is_some_and(|format| format.name() == "OBJ") {
        let mut file = files.open(path)?;
        let mut head = Vec::new();
        let head_read = file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        head_read.map_err(|error| files::unreadable(&error).in_file(path))?;
        // After a parse error the file is read again in full, since the message quotes the text.
        if text::utf_16(&head).is_none()
            && obj::recognizes(&head)
            && let Ok(geometry) = obj::parse(head.chain(file))
        {
            return build(path, files, |files| Ok(geometry.into_parts(path, files)));
        }
    }
    read(&files.read(path)?, path, files)
}

/// The model in `bytes`. `path` names it in messages, and locates what it refers to.
fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Mesh> {
    read_as(formats::detect_model(bytes, path).map_err(|error| error.in_file(path))?, bytes, path, files)
}

/// The model in `bytes`, which are in `format`.
pub(super) fn read_as(format: &Format, bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Mesh> {
    let mut unit = None;
    let mesh = build(path, files, |files| match format.reader {
        Reader::Model(read) => format.require(read)?(bytes, path, files, &mut unit),
        _ => Err(formats::not_a_model()),
    });
    Ok(mesh?.measured_in(unit))
}

/// Reads an OBJ file that is in memory, so that an error can quote its line.
pub(super) fn read_obj(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let text = text::ascii_compatible(bytes);
    let geometry = obj::parse(&text[..]).map_err(|error| error.located(&text))?;
    Ok(geometry.into_parts(path, files))
}

/// Makes a mesh of the parts that `read_parts` gives, without the primitives that cannot be drawn.
fn build(
    path: &Path,
    files: &mut FileReader,
    read_parts: impl FnOnce(&mut FileReader) -> Result<(DVec3, Vec<Part>)>,
) -> Result<Mesh> {
    let last_shown = files.warnings.len() + WARNINGS_SHOWN;
    let (origin, mut parts) = read_parts(files).map_err(|error| error.in_file(path))?;
    if let hidden @ 2.. = files.warnings.len().saturating_sub(last_shown) {
        files.warnings.truncate(last_shown);
        files.warn(path, format!("{hidden} more warnings are not shown"));
    }
    let dropped: usize = parts.iter_mut().map(clean_up).sum();
    parts.retain(|part| primitive_count(part) > 0);
    let cause = "a coordinate that is NaN, infinite or over 1e38";
    if parts.is_empty() {
        let message = match dropped {
            0 => "the file holds no faces, lines or points".to_owned(),
            _ => format!("every face, line and point has {cause}"),
        };
        return Err(Error::invalid(message).in_file(path));
    }
    if dropped > 0 {
        files.warn(path, format!("triangles, lines or points with {cause} are left out: {dropped}"));
    }
    Ok(Mesh::from_parts(origin, parts))
}

#[cfg(test)]
mod tests;
