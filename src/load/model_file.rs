//! Reading a model file of any format into a mesh.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use glam::DVec3;

use super::files::{self, FileReader};
use super::formats::{self, Format, HEAD_BYTES, Reader};
use super::model::{self, clean_up, obj, ply, primitive_count, splats};
use super::text;
use crate::base::error::{Error, Result};
use crate::scene::Mesh;
use crate::scene::mesh::{Domain, ModelMetadata, Part, Property};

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
}

/// The model in the file at `path`. Unlike [`read`], it needs no memory for the text of an OBJ, or a PLY of splats.
pub(crate) fn load(path: &Path, files: &mut FileReader) -> Result<Mesh> {
    if formats::by_extension(path).is_some_and(|format| format.is_streamed) {
        let mut file = files.open(path)?;
        let mut head = Vec::new();
        let head_read = file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        head_read.map_err(|error| files::unreadable(&error).in_file(path))?;
        // After a parse error the file is read again in full, since the message quotes the text.
        if ply::recognizes(&head) {
            if let Some(parts) = ply::stream_splats(&head, file) {
                return build(path, files, |files, metadata| Ok(parts(path, files, metadata)));
            }
        } else if text::utf_16(&head).is_none()
            && obj::recognizes(&head)
            && let Some(parts) = model::stream_obj(head.chain(file), path)
        {
            return build(path, files, |files, _| parts(files));
        }
    }
    read(&files.read(path)?, path, files)
}

/// The model in `bytes`. `path` names it in messages, and locates what it refers to.
pub(super) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Mesh> {
    read_as(formats::detect_model(bytes, path).map_err(|error| error.in_file(path))?, bytes, path, files)
}

/// The model in `bytes`, which are in `format`.
pub(super) fn read_as(format: &Format, bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Mesh> {
    build(path, files, |files, metadata| match format.reader {
        Reader::Model(read) => format.require(read)?(bytes, path, files, metadata),
        _ => Err(formats::not_a_model()),
    })
}

/// Makes a mesh of the parts that `read_parts` gives, without the primitives that cannot be drawn.
fn build(
    path: &Path,
    files: &mut FileReader,
    read_parts: impl FnOnce(&mut FileReader, &mut ModelMetadata) -> Result<(DVec3, Vec<Part>)>,
) -> Result<Mesh> {
    let last_shown = files.warnings.len() + WARNINGS_SHOWN;
    let mut metadata = ModelMetadata::default();
    let (origin, mut parts) = read_parts(files, &mut metadata).map_err(|error| error.in_file(path))?;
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
            _ if metadata.splats.is_some() => "every splat has a NaN, a zero rotation or an absurd size".to_owned(),
            _ => format!("every face, line and point has {cause}"),
        };
        return Err(Error::invalid(message).in_file(path));
    }
    if metadata.splats.is_some() {
        splats::finish(&mut metadata, path, files);
    } else if dropped > 0 {
        files.warn(path, format!("triangles, lines or points with {cause} are left out: {dropped}"));
    }
    name_apart(&mut metadata.properties);
    Ok(Mesh::with_metadata(origin, parts, metadata.into()))
}

/// Renames each property whose name is taken. Points and cells often have properties of the same name.
fn name_apart(properties: &mut [Property]) {
    let mut taken = HashSet::new();
    for (place, property) in properties.iter_mut().enumerate() {
        if property.domain == Domain::Cells && taken.contains(&property.name) {
            property.name.insert_str(0, "cell_");
        }
        while !taken.insert(property.name.clone()) {
            property.name = format!("{}_{}", property.name, place + 1);
        }
    }
}
