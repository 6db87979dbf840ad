//! The largest input that is accepted. `docs/formats.md` lists the same figures.

use super::error::{Error, Result};

/// The limit on pixels along either side of a frame.
pub(crate) const FRAME_SIDE: u32 = 16_384;
/// The most columns or rows that are drawn in eighth blocks unasked. Each cell takes 32 pixels.
#[cfg(feature = "cli")]
pub(crate) const BLOCKS_SIDE: u32 = 1000;

/// The limit on cells in a frame that is written as text.
pub(crate) const FRAME_CELLS: u64 = 1 << 24;

/// The limit on pixels in a frame of a GIF. Choosing its colours takes a dozen bytes for each.
pub(crate) const GIF_PIXELS: u64 = 1 << 26;

/// The limit on thumbnails in a contact sheet that is one frame.
#[cfg(feature = "cli")]
pub(crate) const SHEET_FILES: usize = 2500;

/// The limit on bytes of the edges, spans and clusters that all the objects of one frame become.
pub(crate) const FRAME_BYTES: usize = 512 << 20;

/// The limit on pixels in all the frames of one snapshot.
pub(crate) const SNAPSHOT_PIXELS: u64 = 1 << 28;

/// The limit on cells in the snapshot of a ratatui buffer.
pub(crate) const SNAPSHOT_CELLS: u64 = 1 << 22;

/// The limit on bytes of the ANSI text of a screen, and on the cells that running it may write.
pub(crate) const ANSI_BYTES: usize = 16 << 20;
pub(crate) const ANSI_WORK: usize = 1 << 28;
/// The column at which a screen's lines wrap, and the limit on its rows.
pub(crate) const SCREEN_COLUMNS: usize = 1000;
pub(crate) const SCREEN_ROWS: usize = 8000;
/// The most pixels in the image of a screen. A larger screen gets smaller cells.
pub(crate) const SCREEN_PIXELS: u64 = 1 << 24;

/// The limit on pixels along either side of a texture.
pub(crate) const TEXTURE_SIDE: u32 = 16_384;

/// The limit on vertices of one stroke's or text's outline, in or near the frame.
pub(crate) const STROKE_VERTICES: usize = 8_000_000;

/// The limit on objects of one scene that are named as not visible. The rest are counted.
pub(crate) const UNSEEN_NAMED: usize = 20;

/// The limit on bytes in any file that is read.
pub(crate) const FILE_BYTES: u64 = 2 << 30;

/// Refuses a file of this length before it is read.
pub(crate) fn check_file(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::too_large(format!(
            "the file has {bytes} bytes, over the limit of {} GiB",
            FILE_BYTES >> 30
        )));
    }
    Ok(())
}

/// The limit on bytes that an EXR file, or the archive or compressed buffers of one model, unpack to.
pub(crate) const UNPACKED_BYTES: u64 = 2 << 30;

/// The limit on objects that a 3MF file places, counting each instance.
pub(crate) const PLACED_OBJECTS: usize = 5_000_000;

/// The deepest nesting of components in a 3MF file.
pub(crate) const COMPONENT_DEPTH: usize = 256;

/// The limit on triangles, lines and points in a model, counting a shared mesh once.
pub(crate) const PRIMITIVES: usize = 50_000_000;

/// The limit on triangles, lines and points in a model, counting each instance.
pub(crate) const DRAWN_PRIMITIVES: usize = 1_000_000_000;

/// The limit on vertices in a model, counting a shared mesh once.
pub(crate) const VERTICES: usize = 100_000_000;

/// The splats in a `.splat`, SPZ or SOG file.
pub(crate) const SPLATS: usize = 50_000_000;

/// The splats that such a file may have however small it is. Beyond these it needs a byte for each.
pub(crate) const SPLATS_IN_ANY_FILE: usize = 1 << 20;

/// The standard deviation of a splat, in its file's units. A larger one is dropped.
pub(crate) const SPLAT_SIZE: f32 = 1e6;

/// The limit on properties that are kept of a table or an array.
pub(crate) const PROPERTIES: usize = 4096;

/// The limit on values in all the properties of a table of points or a VTK file.
pub(crate) const PROPERTY_VALUES: usize = 500_000_000;

/// The limit on points of a VTK grid that has no values. A few numbers in a header would otherwise take gigabytes.
pub(crate) const EMPTY_GRID_POINTS: usize = 1 << 18;

/// The limit on pixels in all the textures of a model.
pub(crate) const MODEL_TEXELS: u64 = 1 << 30;

/// The limit on bytes that one tile or run of scanlines in an EXR file unpacks to.
pub(crate) const EXR_BLOCK_BYTES: u64 = 256 << 20;

/// The limit on columns in a table of data.
pub(crate) const TABLE_COLUMNS: usize = 4096;

/// The limit on cells in a table of data.
pub(crate) const TABLE_CELLS: usize = 200_000_000;

/// The limit on bytes in one row of a table of data.
pub(crate) const TABLE_ROW_BYTES: usize = 4 << 20;

/// The limit on bytes in one expression.
pub(crate) const EXPRESSION_LENGTH: usize = 65_536;

/// The deepest nesting of brackets, signs and powers in an expression.
pub(crate) const EXPRESSION_DEPTH: usize = 128;

/// The limit on distinct numbers and operations in an expression, or in all the channels of a shader.
pub(crate) const EXPRESSION_TERMS: usize = 4096;

/// The limit on bytes in the source of a GLSL shader.
pub(crate) const SHADER_BYTES: usize = 4 << 20;

/// The limit on tokens that the macros of a shader make, counting those that are expanded further.
pub(crate) const SHADER_TOKENS: usize = 2_000_000;

/// The deepest nesting of brackets, statements, macros or structs in a shader.
pub(crate) const SHADER_DEPTH: usize = 200;

/// The deepest nesting of a shader's statements and calls together.
pub(crate) const SHADER_INLINED_DEPTH: usize = 600;

/// The limit on scalars in one array or struct of a shader.
pub(crate) const SHADER_SCALARS: usize = 1 << 16;

/// The limit on scalar operations and copies in a shader, as it is written and with every call inlined.
pub(crate) const SHADER_WORK: usize = 2_000_000;

/// The limit on bytes that the values of a shader take at once, on each thread.
pub(crate) const SHADER_MEMORY: usize = 128 << 20;

/// The limit on steps that the loops of a shader take for one quad of pixels. An addition of two floats is one.
pub(crate) const SHADER_STEPS: u64 = 30_000_000;

/// The limit on steps that the debugger keeps of one pixel's run.
pub(crate) const SHADER_RUN_STEPS: usize = 200_000;

/// The limit on float buffers in one scene file.
pub(crate) const SHADER_BUFFERS: usize = 16;

/// The limit on pixels that the buffers of a shader work out to get to one frame.
pub(crate) const BUFFER_PIXELS: u64 = 1 << 35;

/// The limit on warnings that are kept about the text of one scene file.
pub(crate) const SCENE_WARNINGS: usize = 20;

/// The limit on bytes of SVG, also once it is unzipped and its entities and references are expanded.
pub(crate) const SVG_BYTES: usize = 256 << 20;

/// The limit on elements, comments and runs of text in an SVG file.
pub(crate) const SVG_XML_NODES: u32 = 4_000_000;

/// The deepest nesting of SVG elements, counting those that they refer to.
pub(crate) const SVG_DEPTH: usize = 256;

/// The deepest nesting of SVG images.
pub(crate) const SVG_IMAGE_DEPTH: usize = 3;

/// The limit on bytes of the images that a drawing embeds, counting each `use`.
pub(crate) const SVG_IMAGE_BYTES: u64 = 1 << 30;

/// The limit on letters in one line of a `<text>`: a run of them without a new `x` or `y`.
pub(crate) const SVG_TEXT_LETTERS: u64 = 20_000;

/// The limit on letters that usvg lays out together. It takes 3 kB for each.
pub(crate) const SVG_LETTERS_AT_ONCE: u64 = 1 << 19;

/// The limit on steps of the filters on one element, counting each use of a result.
pub(crate) const SVG_FILTER_STEPS: usize = 256;

/// The deepest nesting of filtered elements.
pub(crate) const SVG_FILTER_DEPTH: usize = 8;

/// The limit on blurs and dilations in a chain, also through nested filters. Each needs a wider input.
pub(crate) const SVG_FILTER_BLURS: usize = 32;

/// The limit on lines and curves that filters read as their backdrops in a drawing, where a shape counts as 32 more.
pub(crate) const SVG_BACKDROP_SEGMENTS: usize = 2_000_000;

/// The limit on `<font>` elements in a drawing.
pub(crate) const SVG_FONTS: usize = 1024;

/// The limit on kerning pairs and letters of ligatures in all the `<font>` elements of a drawing.
pub(crate) const SVG_FONT_PAIRS: usize = 1_000_000;

/// The limit on uses of gradients, patterns, clip paths, masks and filters in a drawing.
pub(crate) const SVG_USES: u64 = 200_000;

/// The limit on dashes in a drawing.
pub(crate) const SVG_DASHES: usize = 200_000;

/// The limit on the radius of a circle or an arc in a drawing.
pub(crate) const SVG_RADIUS: f64 = 1e18;

/// The limit on steps to apply a drawing's CSS. One is about a test of a selector, or two bytes of a value.
pub(crate) const SVG_CSS_STEPS: usize = 100_000_000;

/// The deepest nesting of CSS rules, functions or variables, and the limit on parts of one selector.
pub(crate) const SVG_CSS_DEPTH: usize = 32;

/// The limit on bytes that `var()` expands one value to.
pub(crate) const SVG_CSS_VALUE: usize = 64 << 10;

/// The limit on warnings that are kept about the styles of one drawing.
pub(crate) const SVG_WARNINGS: usize = 20;

/// The limit on lines and curves in the outlines of a drawing.
pub(crate) const SVG_SEGMENTS: usize = 10_000_000;

/// The limit on nodes of a glTF scene, with their primitives and morph targets, counting each instance.
pub(crate) const GLTF_NODES: usize = 5_000_000;

/// The limit on primitives of a glTF scene's nodes that keep their names and can be animated.
pub(crate) const GLTF_PIECES: usize = 100_000;

/// The limit on cameras that are kept of a glTF scene.
pub(crate) const GLTF_CAMERAS: usize = 1000;

/// The limit on vertices that a model's animations move, counting each instance and each morph target.
pub(crate) const MOVING_VERTICES: usize = 20_000_000;

/// The limit on times and values in a model's animations.
pub(crate) const ANIMATION_NUMBERS: usize = 100_000_000;

/// The limit on steps of a figure that is animated.
pub(crate) const FIGURE_STEPS: usize = 2000;
/// The limit on questions of one set of practice.
#[cfg(feature = "cli")]
pub(crate) const PRACTICE_QUESTIONS: u16 = 40;
/// The limit on draws of an exercise's variables for one question.
#[cfg(feature = "cli")]
pub(crate) const PRACTICE_DRAWS: usize = 2000;

/// The limit on copies that `repeat` makes in one scene, groups among them.
pub(crate) const COPIES: u64 = 200_000;

/// The limit on points of a scene's curves, and of its copies.
pub(crate) const COPIED_POINTS: u64 = 1_000_000;

/// The limit on seconds in a scene's `duration`.
pub(crate) const DURATION: f64 = 86_400.0;

/// The limit on control points of one Bézier curve. Its time grows as their square.
pub(crate) const CONTROL_POINTS: usize = 32;

/// The limit on cells in a scene's surfaces, plus pairs of triangles in copies that are deformed separately.
pub(crate) const SURFACE_CELLS: u64 = 1 << 21;

/// The limit on letters in a scene's text.
pub(crate) const LETTERS: u64 = 100_000;

/// The limit on decimals of a value in a text.
pub(crate) const DECIMALS: usize = 15;

/// The limit on lines and curves in a glyph. A larger one is drawn as a box.
pub(crate) const GLYPH_SEGMENTS: usize = 1 << 14;

/// The limit on bytes that a WOFF font unpacks to.
pub(crate) const WOFF_BYTES: usize = 64 << 20;

/// The longest chain of parents in a scene file.
pub(crate) const PARENT_DEPTH: usize = 64;

/// The limit on errors that are listed for one scene.
pub(crate) const SCENE_ERRORS: usize = 50;

/// The limit on scene files that one scene includes and uses.
pub(crate) const SCENE_FILES: usize = 500;

/// The deepest nesting of scene files that include or use each other.
pub(crate) const SCENE_DEPTH: usize = 32;

/// The limit on bytes of a scene's parts, counting a part again for each copy whose variables differ.
pub(crate) const PART_BYTES: u64 = 64 << 20;

/// The limit on files in an overlay.
pub(crate) const OVERLAY_FILES: usize = 256;

/// The limit on variables in a scene.
pub(crate) const VARIABLES: usize = 1000;
