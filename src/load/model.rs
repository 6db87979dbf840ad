//! A model file of any kind as a mesh.

mod binary;
mod faces;
pub(super) mod foreign;
mod gltf;
mod mtl;
mod number;
mod obj;
mod off;
mod ply;
mod stl;
#[cfg(feature = "compression")]
mod three_mf;
mod tidy;
mod vertices;
mod words;
mod xyz;

use std::io::Read;
use std::path::Path;

use glam::DVec3;

pub(super) use self::faces::with_faces;
use self::tidy::{primitive_count, tidy};
use super::files::{self, Files};
#[cfg(not(feature = "compression"))]
use super::lacking::three_mf;
use super::text;
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::scene::Mesh;
use crate::scene::mesh::Part;

/// As much of a file as it takes to tell its kind.
const HEAD_BYTES: usize = 64 << 10;

/// Warnings about one model that are shown. The rest are counted.
const WARNINGS_SHOWN: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Obj,
    Stl,
    Ply,
    /// As JSON, or GLB.
    Gltf,
    ThreeMf,
    Off,
    /// Also PTS.
    Xyz,
}

impl Format {
    /// By extension, in any letter case.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" => Some(Self::Gltf),
            "3mf" => Some(Self::ThreeMf),
            "off" | "coff" | "noff" => Some(Self::Off),
            "xyz" | "xyzn" | "xyzrgb" | "pts" => Some(Self::Xyz),
            _ => None,
        }
    }

    /// By content. `bytes` is the whole file, whose length tells binary STL.
    pub(crate) fn sniff(bytes: &[u8]) -> Option<Self> {
        let head = text::narrow(&bytes[..bytes.len().min(HEAD_BYTES)]);
        if stl::recognizes(bytes) {
            Some(Self::Stl)
        } else if ply::recognizes(&head) {
            Some(Self::Ply)
        } else if gltf::recognizes(&head) {
            Some(Self::Gltf)
        } else if three_mf::recognizes(bytes) {
            Some(Self::ThreeMf)
        } else if off::recognizes(&head) {
            Some(Self::Off)
        } else {
            obj::recognizes(&head).then_some(Self::Obj)
        }
    }

    /// For what [`Self::sniff`] cannot tell: by extension. Rows of numbers could be part of anything, so they count last.
    pub(crate) fn guess(bytes: &[u8], path: &Path) -> Option<Self> {
        let is_table = || xyz::recognizes(&text::narrow(&bytes[..bytes.len().min(HEAD_BYTES)]));
        Self::of_path(path).or_else(|| is_table().then_some(Self::Xyz))
    }
}

impl Mesh {
    /// Reads an OBJ, STL, PLY, glTF, GLB, 3MF, OFF, XYZ or PTS file, with its materials and textures.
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
        load(path.as_ref(), &mut Files::default())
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
    /// As [`Mesh::new`], and if a face has under three corners, or the colours are too few or too many.
    pub fn from_faces(positions: Vec<[f32; 3]>, faces: &[Vec<u32>], colors: Vec<Color>) -> Result<Self> {
        let positions = Self::checked(positions, faces.iter().flatten())?;
        if let Some(face) = faces.iter().position(|face| face.len() < 3) {
            return Err(Error::invalid(format!("face {face} of the mesh has under three corners")));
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
pub(crate) fn load(path: &Path, files: &mut Files) -> Result<Mesh> {
    if Format::of_path(path) == Some(Format::Obj) {
        let mut file = files.open(path)?;
        let mut head = Vec::new();
        let head_read = file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        head_read.map_err(|error| files::unreadable(&error).in_file(path))?;
        // A fault falls through, since its message needs the text.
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
fn read(bytes: &[u8], path: &Path, files: &mut Files) -> Result<Mesh> {
    read_as(format_of(bytes, path).map_err(|error| error.in_file(path))?, bytes, path, files)
}

pub(super) fn read_as(format: Format, bytes: &[u8], path: &Path, files: &mut Files) -> Result<Mesh> {
    let mut unit = None;
    let mesh = build(path, files, |files| match format {
        Format::Obj => {
            let text = text::narrow(bytes);
            let geometry = obj::parse(&text[..]).map_err(|fault| fault.located(&text))?;
            Ok(geometry.into_parts(path, files))
        }
        Format::Stl => stl::read(bytes, path, files),
        Format::Ply => ply::read(bytes, path, files),
        Format::Gltf => gltf::read(bytes, path, files).inspect(|_| unit = Some("m")),
        Format::ThreeMf => three_mf::read(bytes, path, files, &mut unit),
        Format::Off => off::read(bytes, path, files),
        Format::Xyz => xyz::read(bytes, path, files),
    });
    Ok(mesh?.measured_in(unit))
}

/// The content comes first, since files get the wrong extension.
pub(super) fn format_of(bytes: &[u8], path: &Path) -> Result<Format> {
    let start = bytes.trim_ascii_start();
    let starts_with =
        |prefix: &str| start.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix.as_bytes()));
    if let Some(format) = Format::sniff(bytes) {
        Ok(format)
    } else if start.is_empty() {
        Err(Error::invalid("the file is empty"))
    } else if let Some(error) = foreign::of_content(bytes).or_else(|| foreign::of_path(path)) {
        Err(error)
    } else if starts_with("version https://git-lfs") {
        Err(Error::invalid("this is a Git LFS pointer, not the model").with_hint("fetch the model with `git lfs pull`"))
    } else if starts_with("<!doctype html") || starts_with("<html") {
        Err(Error::invalid("this is a web page, not the model").with_hint("download the raw file"))
    } else {
        let unknown = || Error::new(ErrorKind::Unsupported, "this is not OBJ, STL, PLY, glTF, 3MF, OFF, XYZ or PTS");
        Format::guess(bytes, path).ok_or_else(unknown)
    }
}

fn build(
    path: &Path,
    files: &mut Files,
    read_parts: impl FnOnce(&mut Files) -> Result<(DVec3, Vec<Part>)>,
) -> Result<Mesh> {
    let last_shown = files.warnings.len() + WARNINGS_SHOWN;
    let (origin, mut parts) = read_parts(files).map_err(|error| error.in_file(path))?;
    if let hidden @ 2.. = files.warnings.len().saturating_sub(last_shown) {
        files.warnings.truncate(last_shown);
        files.warn(path, format!("{hidden} more warnings are not shown"));
    }
    let dropped: usize = parts.iter_mut().map(tidy).sum();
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
