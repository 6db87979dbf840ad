//! The Stanford polygon format, as text and in either byte order.

mod colors;
mod compressed;
mod content;
mod header;
mod properties;
mod rows;
mod splats;
mod stream;
mod vertices;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use glam::DVec3;

use self::content::PlyMesh;
use self::header::{Encoding, Header};
use self::rows::BinaryRows;
use self::splats::SplatLayout;
use self::stream::StreamedRows;
use super::clean_up::primitive_count;
use super::splats::{cameras, check_degree};
use super::vertices::{VertexSplitter, gather};
use super::words::{ParseResult, WordReader};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::load::files::{self, FileReader};
use crate::load::image::{self, EncodedImages};
use crate::load::text;
use crate::scene::Texture;
use crate::scene::mesh::{FileIndices, ModelMetadata, Part};

pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let mut words = WordReader::new(head.trim_ascii_start());
    words.word().eq_ignore_ascii_case(b"ply") && !words.word().starts_with(b"=")
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let bytes = text::ascii_compatible(bytes);
    let (header, content) = parse(&bytes).map_err(|error| error.located(&bytes))?;
    Ok(model_of(&header, content, path, files, metadata))
}

/// Parses a binary file of splats as it is read, unless it has an error. `head` is its start, and `rest` the rest.
///
/// The function that this returns finishes the model.
pub(in crate::load) fn stream_splats(
    head: &[u8],
    rest: impl Read,
) -> Option<impl FnOnce(&Path, &mut FileReader, &mut ModelMetadata) -> (DVec3, Vec<Part>)> {
    let mut words = WordReader::new(head);
    let header = Header::parse(&mut words).ok().filter(|it| it.elements.first().and_then(SplatLayout::of).is_some())?;
    let Encoding::Binary { big_endian } = header.encoding else { return None };
    let mut body =
        StreamedRows { unread: binary_body(head, words.unread())?.chain(rest), big_endian, piece: Vec::new() };
    let content = PlyMesh::read(&header.elements, &mut body).ok()?;
    Some(move |path: &Path, files: &mut FileReader, metadata: &mut ModelMetadata| {
        model_of(&header, content, path, files, metadata)
    })
}

fn model_of(
    header: &Header,
    mut content: PlyMesh,
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> (DVec3, Vec<Part>) {
    metadata.splats = content.splats.take();
    if let Some(splats) = metadata.splats.as_mut().filter(|_| header.is_z_up) {
        splats.up = DVec3::Z;
    }
    check_degree(content.degree, path, files);
    cameras::read(path, files, metadata);
    if primitive_count(&content.part) == 0 {
        content.part.points = (0..content.part.positions.len() as u32).collect();
    }
    let mut textures = textures(&header.textures, path, files);
    if content.part.uvs.is_empty() && content.triangle_uvs.is_empty() {
        textures.clear();
    }
    metadata.properties = std::mem::take(&mut content.properties);
    let (origin, edges) = (content.origin, colored_edges(&mut content));
    (origin, parts(content, &textures).into_iter().chain(edges).collect())
}

/// Moves the lines into a part of their own, if they have their own colours.
fn colored_edges(content: &mut PlyMesh) -> Option<Part> {
    if content.edge_colors.is_empty() {
        return None;
    }
    let mut lines = content.part.lines.drain(content.edges.clone()).collect::<Vec<_>>();
    let mut splitter = VertexSplitter::new(content.part.positions.len());
    for (line, &color) in lines.iter_mut().zip(&content.edge_colors) {
        *line = line.map(|end| splitter.vertex(end, color));
    }
    let (ends, colors): (Vec<_>, _) = splitter.take().into_iter().unzip();
    let positions = gather(&content.part.positions, ends.iter().copied());
    let file_indices = FileIndices { vertices: ends, ..FileIndices::default() };
    Some(Part { positions, colors, lines, file_indices, ..Part::default() })
}

fn parse(bytes: &[u8]) -> ParseResult<(Header, PlyMesh)> {
    let mut words = WordReader::new(bytes);
    let header = Header::parse(&mut words)?;
    let content = match header.encoding {
        Encoding::Text => PlyMesh::read(&header.elements, &mut words),
        Encoding::Binary { big_endian } => {
            let unread = binary_body(bytes, words.unread()).unwrap_or_default();
            PlyMesh::read(&header.elements, &mut BinaryRows { unread, big_endian })
        }
    }?;
    Ok((header, content))
}

/// The bytes after the line ending of `end_header`. `rest` is what follows that word in `bytes`.
fn binary_body<'a>(bytes: &[u8], rest: &'a [u8]) -> Option<&'a [u8]> {
    let blanks = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    // The body may well start with the code of a line feed.
    let head = &bytes[..bytes.len() - rest.len()];
    let ending = if rest[blanks..].starts_with(b"\r\n") && head.contains(&b'\n') { 2 } else { 1 };
    rest.get(blanks + ending..).filter(|body| !body.is_empty())
}

fn textures(references: &[String], path: &Path, files: &mut FileReader) -> Vec<Option<Texture>> {
    let mut sources = EncodedImages::default();
    let locate = |reference: &String| files::resolve(files::folder_of(path), reference.trim_matches('"'));
    let numbers: Vec<_> = references.iter().map(|name| sources.file(&locate(name), files)).collect();
    let textures = image::textures(&sources.check(files));
    numbers.into_iter().map(|number| textures[number].clone()).collect()
}

/// One part for each texture, with vertices split where faces bring data of their own.
fn parts(mut content: PlyMesh, textures: &[Option<Texture>]) -> Vec<Part> {
    let mut whole = std::mem::take(&mut content.part);
    // Where both have colours, those that are all alike are a default.
    if content.triangle_colors.is_empty() || whole.colors.windows(2).any(|pair| pair[0] != pair[1]) {
        content.triangle_colors = Vec::new();
    } else {
        whole.colors = Vec::new();
    }
    if content.triangle_colors.is_empty() && content.triangle_uvs.is_empty() && textures.len() < 2 {
        return vec![textured(whole, textures.first())];
    }

    let mut groups = BTreeMap::<usize, Vec<usize>>::new();
    for triangle in 0..whole.triangles.len() {
        let texture = content.triangle_textures.get(triangle).map_or(0, |&number| number as usize);
        groups.entry(texture.min(textures.len())).or_default().push(triangle);
    }
    let mut splitter = VertexSplitter::new(whole.positions.len());
    let part = |(texture, triangles): (usize, Vec<usize>)| {
        textured(split(&triangles, &whole, &content, &mut splitter), textures.get(texture))
    };
    let mut parts: Vec<_> = groups.into_iter().map(part).collect();
    if !(whole.lines.is_empty() && whole.points.is_empty()) {
        whole.file_indices.triangles = Vec::new();
        parts.push(Part { triangles: Vec::new(), inner_edges: Vec::new(), ..whole });
    }
    parts
}

fn split(
    triangles: &[usize],
    whole: &Part,
    content: &PlyMesh,
    splitter: &mut VertexSplitter<([f32; 2], Color)>,
) -> Part {
    let mut part = Part::default();
    for &triangle in triangles {
        let color = content.triangle_colors.get(triangle).copied().unwrap_or(Color::WHITE);
        let uvs = content.triangle_uvs.get(triangle).copied().unwrap_or_default();
        let corners = whole.triangles[triangle];
        part.triangles.push([0, 1, 2].map(|k| splitter.vertex(corners[k], (uvs[k], color))));
        part.inner_edges.extend(whole.inner_edges.get(triangle));
        part.file_indices.triangles.extend(whole.file_indices.triangles.get(triangle));
    }
    let vertices = splitter.take();
    let sources = || vertices.iter().map(|vertex| vertex.0);
    part.file_indices.vertices = sources().collect();
    part.positions = gather(&whole.positions, sources());
    part.normals = gather(&whole.normals, sources());
    part.uvs = match content.triangle_uvs[..] {
        [] => gather(&whole.uvs, sources()),
        _ => vertices.iter().map(|&(_, (uv, _))| uv).collect(),
    };
    part.colors = match content.triangle_colors[..] {
        [] => gather(&whole.colors, sources()),
        _ => vertices.iter().map(|&(_, (_, color))| color).collect(),
    };
    part
}

/// Applies a texture. It replaces the vertex colours, which a scanner writes as a coarse copy of it.
fn textured(mut part: Part, texture: Option<&Option<Texture>>) -> Part {
    if let Some(Some(texture)) = texture {
        part.material.texture = Some(texture.clone());
        part.colors = Vec::new();
    }
    part
}
