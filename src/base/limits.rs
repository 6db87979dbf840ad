//! The largest input that is accepted. `docs/formats.md` lists the same figures.

use super::error::{Error, Result};

/// Pixels along either side of a frame.
pub(crate) const FRAME_SIDE: u32 = 16_384;

/// Pixels in all the frames of one snapshot.
pub(crate) const SNAPSHOT_PIXELS: u64 = 1 << 28;

/// Cells in the snapshot of a ratatui buffer.
pub(crate) const SNAPSHOT_CELLS: u64 = 1 << 22;

/// Pixels along either side of a texture.
pub(crate) const TEXTURE_SIDE: u32 = 16_384;

/// Vertices of one stroke's or text's outline, in or near the frame.
pub(crate) const STROKE_VERTICES: usize = 8_000_000;

/// Objects of one scene that are named as unseen. The rest are counted.
pub(crate) const UNSEEN_NAMED: usize = 20;

/// Bytes in any file that is read.
pub(crate) const FILE_BYTES: u64 = 2 << 30;

/// Refuses a file of this length before it is read.
pub(crate) fn check_file(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::too_large(format!("{bytes} bytes are over the limit of {} GiB", FILE_BYTES >> 30)));
    }
    Ok(())
}

/// Bytes that the archive or the compressed buffers of one model unpack to.
pub(crate) const UNPACKED_BYTES: u64 = 2 << 30;

/// Objects that a 3MF file places, counting each instance.
pub(crate) const PLACED_OBJECTS: usize = 5_000_000;

/// Components within each other in a 3MF file.
pub(crate) const COMPONENT_DEPTH: usize = 256;

/// Triangles, lines and points in a model, counting each instance.
pub(crate) const PRIMITIVES: usize = 50_000_000;

/// Vertices in a model, counting each instance.
pub(crate) const VERTICES: usize = 100_000_000;

/// Pixels in all the textures of a model.
pub(crate) const MODEL_TEXELS: u64 = 1 << 30;

/// Bytes in one expression.
pub(crate) const EXPRESSION_LENGTH: usize = 65_536;

/// Brackets, signs and powers within each other in an expression.
pub(crate) const EXPRESSION_DEPTH: usize = 128;

/// Distinct numbers and operations in an expression, or in all the channels of a shader.
pub(crate) const EXPRESSION_TERMS: usize = 4096;

/// Warnings that are kept about the text of one scene file.
pub(crate) const SCENE_WARNINGS: usize = 20;

/// Bytes of SVG, also once it is unzipped and its entities and references are expanded.
pub(crate) const SVG_BYTES: usize = 256 << 20;

/// Elements, comments and runs of text in an SVG file.
pub(crate) const SVG_XML_NODES: u32 = 4_000_000;

/// SVG elements within each other, counting those that they refer to.
pub(crate) const SVG_DEPTH: usize = 256;

/// SVG images within each other.
pub(crate) const SVG_IMAGE_DEPTH: usize = 3;

/// Bytes of the images that a drawing embeds, counting each `use`.
pub(crate) const SVG_IMAGE_BYTES: u64 = 1 << 30;

/// Letters in one `<text>`.
pub(crate) const SVG_TEXT_LETTERS: u64 = 20_000;

/// Steps of the filters on one element, counting each use of a result.
pub(crate) const SVG_FILTER_STEPS: usize = 256;

/// Filtered elements within each other.
pub(crate) const SVG_FILTER_DEPTH: usize = 8;

/// Blurs and spreads that work on each other's results, also through nested filters. Each needs a wider input.
pub(crate) const SVG_FILTER_BLURS: usize = 32;

/// Uses of gradients, patterns, clip paths, masks and filters in a drawing.
pub(crate) const SVG_USES: u64 = 200_000;

/// Dashes in a drawing.
pub(crate) const SVG_DASHES: usize = 200_000;

/// The radius of a circle or an arc in a drawing.
pub(crate) const SVG_RADIUS: f64 = 1e18;

/// Steps to apply a drawing's CSS. One is about a test of a selector, or two bytes of a value.
pub(crate) const SVG_CSS_STEPS: usize = 100_000_000;

/// CSS rules, functions or variables within each other, and the parts of one selector.
pub(crate) const SVG_CSS_DEPTH: usize = 32;

/// Bytes that `var()` expands one value to.
pub(crate) const SVG_CSS_VALUE: usize = 64 << 10;

/// Warnings that are kept about the styles of one drawing.
pub(crate) const SVG_WARNINGS: usize = 20;

/// Lines and curves in the outlines of a drawing.
pub(crate) const SVG_SEGMENTS: usize = 10_000_000;

/// Nodes of a glTF scene, with their primitives and morph targets, counting each instance.
pub(crate) const GLTF_NODES: usize = 5_000_000;

/// Primitives of a glTF scene's nodes that keep their names and can be animated.
pub(crate) const GLTF_PIECES: usize = 100_000;

/// Vertices that a model's animations move, counting each instance and each morph target.
pub(crate) const MOVING_VERTICES: usize = 20_000_000;

/// Times and values in a model's animations.
pub(crate) const ANIMATION_NUMBERS: usize = 100_000_000;

/// The steps of a figure that is animated.
pub(crate) const FIGURE_STEPS: usize = 2000;

/// Copies that `repeat` makes in one scene, groups among them.
pub(crate) const COPIES: u64 = 200_000;

/// Points of a scene's curves, and of its copies.
pub(crate) const COPIED_POINTS: u64 = 1_000_000;

/// Cells of a scene's surfaces, and pairs of triangles in the copies that are each deformed in their own way.
pub(crate) const SURFACE_CELLS: u64 = 1 << 21;

/// Letters in a scene's text.
pub(crate) const LETTERS: u64 = 100_000;

/// Decimals of a value in a text.
pub(crate) const DECIMALS: usize = 15;

/// Lines and curves in a glyph. A larger one is drawn as a box.
pub(crate) const GLYPH_SEGMENTS: usize = 1 << 14;

/// Bytes that a WOFF font unpacks to.
pub(crate) const WOFF_BYTES: usize = 64 << 20;

/// Parents within each other.
pub(crate) const PARENT_DEPTH: usize = 64;

/// Variables in a scene.
pub(crate) const VARIABLES: usize = 1000;
