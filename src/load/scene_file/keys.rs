//! The declarations of tables and keys. Those that only one kind of object has are with it, under `kinds`.

use serde_json::Value as Json;

use super::field::Field;
use super::parsers::{
    Antialiasing, Choice, ColorValue, Constant, Dimensions, FileName, FixedList, Flag, List, Number, OneOrList,
    PositionExpressions, RepeatCount, ShaderChannels, Text, TextureValue, ValueParser,
};
use crate::base::error::Result;
use crate::base::limits;
use crate::cells::{ColorMode, Glyphs};
use crate::scene::{
    Arrow, Cap, Centers, Cull, Filter, Join, Labels, LineAlgorithm, Origin, Shade, Shading, TextureFilter, Tie,
    Transparency,
};

/// The declaration of one key: its name, an example, its description and its parser.
pub(super) struct Key<F: ?Sized> {
    pub name: &'static str,
    /// An example of a value, as TOML.
    pub example: &'static str,
    pub about: &'static str,
    pub parser: F,
}

/// The part of a [`ValueParser`] that does not depend on its output, so that keys of all types can share a list.
pub(super) trait ErasedParser {
    fn schema(&self) -> Json;

    /// Reads the value only for its errors.
    fn check(&self, field: Field<'_>) -> Result<()>;
}

impl<F: ValueParser> ErasedParser for F {
    fn schema(&self) -> Json {
        ValueParser::schema(self)
    }

    fn check(&self, field: Field<'_>) -> Result<()> {
        self.read(field).map(drop)
    }
}

pub(super) type Keys = &'static [&'static Key<dyn ErasedParser>];

/// A kind of table.
pub(super) struct Section {
    pub name: &'static str,
    pub about: &'static str,
    /// Whether a scene may have many, each under a header in double brackets.
    pub repeats: bool,
    groups: &'static [Keys],
    pub sections: &'static [&'static Section],
}

impl Section {
    const fn one(name: &'static str, about: &'static str, groups: &'static [Keys]) -> Self {
        Self { name, about, repeats: false, groups, sections: &[] }
    }

    /// The top level of a file, which holds these tables.
    pub const fn root(sections: &'static [&'static Section]) -> Self {
        Self { sections, ..Self::one("", "A scene for rastr.", &[&[&INCLUDE, &BACKGROUND, &DURATION]]) }
    }

    pub const fn many(name: &'static str, about: &'static str, groups: &'static [Keys]) -> Self {
        Self { repeats: true, ..Self::one(name, about, groups) }
    }

    pub fn keys(&self) -> impl Iterator<Item = &'static Key<dyn ErasedParser>> {
        self.groups.iter().flat_map(|keys| keys.iter().copied())
    }

    /// The names of the section's keys, and of the tables within it.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.keys().map(|key| key.name).chain(self.sections.iter().map(|section| section.name))
    }

    pub fn header(&self) -> String {
        match self.name {
            "" => "a scene".to_owned(),
            name if self.repeats => format!("[[{name}]]"),
            name => format!("[{name}]"),
        }
    }
}

/// Declares keys as `CONSTANT: Parser = name, parser, example;`. The comment on each is its description in the schema.
macro_rules! keys {
    ($(#[doc = $about:literal] $constant:ident: $type:ty = $name:literal, $parser:expr, $example:literal;)+) => {
        $(pub(in crate::load::scene_file) const $constant: $crate::load::scene_file::keys::Key<$type> =
            $crate::load::scene_file::keys::Key { name: $name, example: $example, about: $about.trim_ascii(), parser: $parser };)+
    };
}
pub(super) use keys;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ProjectionType {
    Perspective,
    Orthographic,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LightType {
    Ambient,
    Directional,
    Point,
}

pub(super) const MATRIX_ROWS: &str = "each row in brackets of its own, as in [[1, 0, 2], [0, 1, 3], [0, 0, 1]]";

pub(super) type Pair = FixedList<Number, 2>;
pub(super) type Vector = FixedList<Number, 3>;
pub(super) const VECTOR: Vector = FixedList(Number::ANY, "[x, y, z]");

keys! {
    /// Scene files whose variables and tables come before this file's, relative to it. This file's variables and settings win.
    INCLUDE: OneOrList<FileName> = "include", OneOrList(List::at_least(0, FileName, "[\"palette.toml\", ...]")), "[\"palette.toml\"]";
    /// The colour behind everything. Default: black.
    BACKGROUND: ColorValue = "background", ColorValue, "\"#101018\"";
    /// The length of one loop in seconds. The viewer gets a timeline, and a GIF its length.
    DURATION: Constant = "duration", Constant(Number::within(0.001, limits::DURATION)), "8";

    /// A fixed grid of pixels, enlarged by a whole factor for display.
    CANVAS_PIXELS: Dimensions = "pixels", Dimensions(limits::FRAME_SIDE), "[10, 10]";
    /// The width and height of a scalable canvas, which is fitted and centred.
    CANVAS_SIZE: FixedList<Constant, 2> = "size", FixedList(Constant(Number::POSITIVE), "[width, height]"), "[160, 90]";
    /// The corner that is (0, 0). With top-left, y points down and polygons follow the top-left rule. Default: bottom-left.
    ORIGIN: Choice<Origin> = "origin", Choice::NAMED, "\"top-left\"";
    /// Where the centres of pixels lie: at whole coordinates (default), or at halves as in OpenGL.
    CENTERS: Choice<Centers> = "centers", Choice::NAMED, "\"half\"";

    /// Samples along each side of a pixel, or area for the exact coverage of canvas shapes. Default: 1 on a pixel grid with no world object, SVG or text in an outline font, else 2.
    ANTIALIAS: Antialiasing = "antialias", Antialiasing, "4";
    /// The filter that combines samples into pixels. Default: box.
    FILTER: Choice<Filter> = "filter", Choice::NAMED, "\"tent\"";
    /// How often textures, shaders and Phong shading are worked out: for each sample (default), or once for each pixel and face.
    SHADE: Choice<Shade> = "shade", Choice::NAMED, "\"pixel\"";
    /// Whether lighting and sample averaging work in linear light. Default: true.
    GAMMA: Flag = "gamma", Flag, "false";
    /// The order in which translucent world objects blend. Default: sorted.
    TRANSPARENCY: Choice<Transparency> = "transparency", Choice::NAMED, "\"ordered\"";
    /// Whether creases and contacts in the world are darker, and clouds have eye-dome lighting. Default: false.
    OCCLUSION: Flag = "occlusion", Flag, "true";
    /// Which text the terminal writes in its own characters: what is too small to read (auto), all (terminal), or none (drawn). Default: auto with a duration, and else only text in the terminal font.
    LABELS: Choice<Labels> = "labels", Choice::NAMED, "\"auto\"";

    /// The position of the eye. Default: where the world objects fill the frame.
    EYE: Vector = "position", VECTOR, "[0, 1, 3]";
    /// The point in the middle of the frame. Default: the origin, or without a position the middle of the world objects.
    TARGET: Vector = "target", VECTOR, "[0, 0.5, 0]";
    /// The direction that points up in the frame. Default: [0, 1, 0].
    CAMERA_UP: Vector = "up", VECTOR, "[0, 0, 1]";
    /// The kind of projection. Default: perspective, or orthographic where there is a height.
    PROJECTION: Choice<ProjectionType> = "projection",
        Choice::of(&[("perspective", ProjectionType::Perspective), ("orthographic", ProjectionType::Orthographic)]), "\"orthographic\"";
    /// The vertical field of view of a perspective camera, in degrees. Default: 40.
    FOV: Number = "fov", Number::strictly_within(0.0, 180.0), "60";
    /// The world units that an orthographic camera shows from bottom to top. Default: fitted.
    HEIGHT: Number = "height", Number::POSITIVE, "2";
    /// The distance of the near plane. What is nearer is clipped away.
    NEAR: Number = "near", Number::ANY, "0.5";
    /// The distance of the far plane. What is farther is clipped away.
    FAR: Number = "far", Number::ANY, "10";

    /// The kind of light. Default: point where there is a position, else directional.
    LIGHT_TYPE: Choice<LightType> = "type",
        Choice::of(&[("ambient", LightType::Ambient), ("directional", LightType::Directional), ("point", LightType::Point)]), "\"ambient\"";
    /// The direction that a directional light comes from. Default: [1, 2, 2].
    FROM: Vector = "from", VECTOR, "[-1, 2, 2]";
    /// The position of a point light.
    LIGHT_POSITION: Vector = "position", VECTOR, "[0, 2, 2]";
    /// The light's strength. Default: 1.
    INTENSITY: Number = "intensity", Number::NOT_NEGATIVE, "0.8";
    /// Whether objects cast shadows in this light. Default: false.
    SHADOWS: Flag = "shadows", Flag, "true";

    /// Whether the viewer opens with its panel. Default: true, without a duration or a plot.
    PANEL: Flag = "panel", Flag, "false";
    /// Whether creases and the silhouette are outlined. Default: false.
    EDGES: Flag = "edges", Flag, "true";

    /// The snapshot's size in cells.
    SNAPSHOT_SIZE: Dimensions = "size", Dimensions(limits::FRAME_SIDE), "\"60x20\"";
    /// The snapshot's size in pixels.
    SNAPSHOT_PIXELS: Dimensions = "pixels", Dimensions(limits::FRAME_SIDE), "[64, 48]";
    /// The times of the frames, in seconds. Default: 0.
    TIMES: OneOrList<Constant> = "times", OneOrList(List::at_least(1, Constant(Number::ANY), "seconds, as in [0, 0.5]")), "[0, 0.5]";
    /// The characters that pixels become. Default: half.
    GLYPHS: Choice<Glyphs> = "glyphs", Choice::NAMED, "\"braille\"";
    /// The colours that cells may take. Default: truecolor.
    COLOR_MODE: Choice<ColorMode> = "color", Choice::NAMED, "\"256\"";

    /// The name in traces and messages.
    NAME: Text = "name", Text, "\"roof\"";
    /// The name of a group or an object, whose transform follows this one's.
    PARENT: Text = "parent", Text, "\"earth\"";
    /// The number of copies. Each has i, from 0, and n for their number. A grid of [n, m] has j too.
    REPEAT: RepeatCount = "repeat", RepeatCount, "12";
    /// #rgb, #rrggbb, #rrggbbaa, a CSS name, [r, g, b] from 0 to 1, or { hsv = [h, s, v] }. Default: white, or a file's own colours.
    COLOR: ColorValue = "color", ColorValue, "\"tomato\"";
    /// The opacity, from 0 (invisible) to 1. Default: 1.
    OPACITY: Number = "opacity", Number::FRACTION, "0.5";
    /// The rows of a 4 × 4 matrix, or on the canvas of a 3 × 3 one, that multiplies each point before the scale.
    MATRIX: List<List<Number>> = "matrix", List::between(3, 4, List::between(3, 4, Number::ANY, MATRIX_ROWS), MATRIX_ROWS), "[[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]";
    /// One factor, or one for each axis. Applied before the rotation, about the origin.
    SCALE: OneOrList<Number> = "scale", OneOrList(List::between(2, 3, Number::ANY, "one factor, [x, y] or [x, y, z]")), "2";
    /// Right-handed degrees about x, then y, then z. On the canvas, one angle turns counter-clockwise.
    ROTATE: OneOrList<Number> = "rotate", OneOrList(List::between(3, 3, Number::ANY, "degrees about [x, y, z]")), "[0, 0, \"t * 30\"]";
    /// An offset, applied last.
    TRANSLATE: List<Number> = "translate", List::between(2, 3, Number::ANY, "[x, y] or [x, y, z]"), "[1, 2, 0]";
    /// Whether a world object is drawn over a surface that it lies on. Default: false, but true for a curve.
    ON_SURFACE: Flag = "on_surface", Flag, "true";
    /// Opposite corners of a window that confines a canvas shape.
    CLIP: FixedList<Pair, 2> = "clip", FixedList(FixedList(Number::ANY, "[[x0, y0], [x1, y1]]"), "[[x0, y0], [x1, y1]]"), "[[2, 2], [6, 6]]";

    /// A PNG, JPEG, WebP, KTX2, EXR, BMP or TGA file, relative to the scene file, or rows of colours from the top. The colour tints it.
    TEXTURE: TextureValue = "texture", TextureValue, "\"wood.png\"";
    /// How textures are read between their texels. Default: mipmap, or what a model's own samplers say.
    TEXTURE_FILTER: Choice<TextureFilter> = "texture_filter",
        Choice { aliases: &[("bilinear", TextureFilter::Linear), ("trilinear", TextureFilter::Mipmap)], ..Choice::NAMED }, "\"nearest\"";
    /// Whether colours and texture coordinates follow perspective, or are linear on the screen. Default: true.
    PERSPECTIVE: Flag = "perspective", Flag, "false";
    /// Expressions in x, y, z, u, v, nx, ny, nz, r, g, b, a and t for each fragment's red, green, blue and perhaps alpha.
    SHADER: ShaderChannels = "shader", ShaderChannels, "[\"u\", \"v\", 0.5]";
    /// A file of GLSL that gives the surface its colour. Its fragCoord runs along the texture coordinates.
    GLSL: FileName = "glsl", FileName, "\"toon.glsl\"";
    /// What iChannel0 to iChannel3 read: image files, or for a [[shader]] the names of buffers. "" leaves one out.
    CHANNELS: List<Text> = "channels", List::between(0, 4, Text, "up to four names of images or buffers"), "[\"noise.png\"]";

    /// One colour for each point, interpolated between them.
    COLORS: List<ColorValue> = "colors", List::at_least(0, ColorValue, "one colour for each point"), "[\"red\", \"lime\", \"blue\"]";

    /// Whether the last point is joined to the first. Default: false.
    CLOSED: Flag = "closed", Flag, "true";
    /// The algorithm of a thin line. Once named, it runs on the sample grid.
    LINE_ALGORITHM: Choice<LineAlgorithm> = "algorithm", Choice::NAMED, "\"wu\"";
    /// The step that a thin line takes midway between two pixels. Default: diagonal.
    TIE: Choice<Tie> = "tie", Choice::NAMED, "\"straight\"";
    /// Whether a thin line includes the pixel of its last point. Default: true.
    LAST_PIXEL: Flag = "last_pixel", Flag, "false";

    /// The width of a stroke, or the diameter of a point, in canvas units. Default: one pixel.
    WIDTH: Number = "width", Number::NOT_NEGATIVE, "3";
    /// The shape of a stroke's ends. Default: butt.
    CAP: Choice<Cap> = "cap", Choice::NAMED, "\"round\"";
    /// The shape of a stroke's corners. Default: miter.
    JOIN: Choice<Join> = "join", Choice { aliases: &[("mitre", Join::Miter)], ..Choice::NAMED }, "\"bevel\"";
    /// Lengths of dashes and gaps in turn, in canvas units.
    DASH: OneOrList<Number> = "dash", OneOrList(List::at_least(0, Number::NOT_NEGATIVE, "[dash, gap]")), "[3, 2]";
    /// How far into the pattern of dashes the stroke starts. Default: 0.
    DASH_OFFSET: Number = "dash_offset", Number::ANY, "1";
    /// The colour of an outline around a filled shape, or of the line of one that is not filled.
    STROKE_COLOR: ColorValue = "stroke", ColorValue, "\"white\"";
    /// The share of its length to which a line or an outline is drawn, from 0 to 1. Default: 1.
    DRAW: Number = "draw", Number::FRACTION, "\"t / 2\"";
    /// The ends that have an arrowhead. Default: none.
    ARROW: Choice<Arrow> = "arrow", Choice::NAMED, "\"end\"";
    /// The length and width of an arrowhead, in canvas units. Default: four times the width, and at least 4 pixels.
    ARROW_SIZE: Number = "arrow_size", Number::NOT_NEGATIVE, "3";

    /// Expressions in x, y, z, u, v, nx, ny, nz and t for the position that each vertex moves to.
    VERTEX: PositionExpressions = "vertex", PositionExpressions("the new [x, y, z], as in [\"x\", \"y + sin(x + t)\", \"z\"]"), "[\"x\", \"y + sin(4 * x + t) / 8\", \"z\"]";
    /// Whether the bounding box is centred on the origin, with its half-diagonal scaled to 1. Default: false.
    FIT: Flag = "fit", Flag, "true";
    /// The axis that points up in the file. Default: y.
    Z_UP: Choice<bool> = "up", Choice::of(&[("y", false), ("z", true)]), "\"z\"";
    /// How the mesh is lit. Default: gouraud.
    SHADING: Choice<Shading> = "shading", Choice { aliases: &[("smooth", Shading::Gouraud)], ..Choice::NAMED }, "\"phong\"";
    /// Normals that the file lacks are split at edges sharper than this, in degrees. Default: 40.
    CREASE: Constant = "crease", Constant(Number::NOT_NEGATIVE), "180";
    /// Which faces are left out. Default: none, unless the file's materials say otherwise.
    CULL: Choice<Cull> = "cull", Choice::NAMED, "\"back\"";
    /// The strength of highlights. Default: 0.
    SPECULAR: Number = "specular", Number::NOT_NEGATIVE, "0.5";
    /// The exponent that makes highlights tight. Default: 32.
    SHININESS: Number = "shininess", Number::NOT_NEGATIVE, "64";
    /// How metallic the surface is in pbr shading, from 0 to 1. Default: the material's, or 0.
    METALLIC: Number = "metallic", Number::FRACTION, "1";
    /// The roughness in pbr shading, from 0 (a mirror) to 1. Default: the material's, or 0.5.
    ROUGHNESS: Number = "roughness", Number::FRACTION, "0.3";
    /// The light that the surface emits in pbr shading. Default: the material's, or black.
    EMISSIVE: ColorValue = "emissive", ColorValue, "\"orange\"";
}

pub(super) const OBJECT: Keys =
    &[&NAME, &COLOR, &OPACITY, &MATRIX, &SCALE, &ROTATE, &TRANSLATE, &PARENT, &REPEAT, &ON_SURFACE];
pub(super) const GROUPING: Keys = &[&NAME, &OPACITY, &MATRIX, &SCALE, &ROTATE, &TRANSLATE, &PARENT, &REPEAT];
pub(super) const LINE_STYLE: Keys = &[&CLOSED, &LINE_ALGORITHM, &TIE, &LAST_PIXEL, &PERSPECTIVE, &CLIP];
pub(super) const MESH_LOOK: Keys =
    &[&FIT, &Z_UP, &SHADING, &CREASE, &EDGES, &CULL, &SPECULAR, &SHININESS, &METALLIC, &ROUGHNESS, &EMISSIVE, &VERTEX];
pub(super) const PAINTED: Keys = &[&TEXTURE, &TEXTURE_FILTER, &PERSPECTIVE, &SHADER, &GLSL, &CHANNELS];
pub(super) const STROKE: Keys = &[&WIDTH, &CAP, &JOIN, &DASH, &DASH_OFFSET, &DRAW];
pub(super) const ARROWS: Keys = &[&ARROW, &ARROW_SIZE];

pub(super) const CANVAS: Section = Section::one(
    "canvas",
    "The coordinates of 2D objects. Without it they are the output's own pixels.",
    &[&[&CANVAS_PIXELS, &CANVAS_SIZE, &ORIGIN, &CENTERS]],
);
pub(super) const RENDER: Section = Section::one(
    "render",
    "Sampling and blending.",
    &[&[&ANTIALIAS, &FILTER, &SHADE, &GAMMA, &TRANSPARENCY, &OCCLUSION, &LABELS]],
);
pub(super) const CAMERA: Section = Section::one(
    "camera",
    "The viewpoint. Without it the camera frames the world objects.",
    &[&[&EYE, &TARGET, &CAMERA_UP, &PROJECTION, &FOV, &HEIGHT, &NEAR, &FAR]],
);
pub(super) const SNAPSHOT: Section = Section::one(
    "snapshot",
    "The frames that `rastr test` compares.",
    &[&[&SNAPSHOT_SIZE, &SNAPSHOT_PIXELS, &TIMES, &GLYPHS, &COLOR_MODE]],
);
pub(super) const VIEWER: Section = Section::one("viewer", "How the viewer opens the scene.", &[&[&PANEL]]);
pub(super) const LIGHT: Section = Section::many(
    "light",
    "A source of light. Without any, a default rig lights the meshes.",
    &[&[&LIGHT_TYPE, &FROM, &LIGHT_POSITION, &COLOR, &INTENSITY, &SHADOWS, &NAME]],
);
pub(super) const GROUP: Section =
    Section::many("group", "A transform and an opacity, for the objects that have it as their parent.", &[GROUPING]);
/// The section of variables, whose keys are the user's own.
pub(super) const VARS: Section = Section::one(
    "vars",
    "Numbers, points and colours that every expression may use. They may change with t, or pass through keys.",
    &[],
);
/// The section of data tables, whose keys are the user's own.
pub(super) const DATA: Section = Section::one("data", "Names for CSV or TSV files, relative to the scene file.", &[]);

/// Words that people try, each with the key to offer where the table has it.
pub(super) const SYNONYMS: &[(&str, &str)] = &[
    ("aa", "antialias"),
    ("alpha", "opacity"),
    ("angle", "rotate"),
    ("arrow", "line"),
    ("at", "translate"),
    ("bezier", "curve"),
    ("border", "stroke"),
    ("box", "rect"),
    ("center", "at"),
    ("centres", "centers"),
    ("copies", "repeat"),
    ("count", "repeat"),
    ("cube", "mesh"),
    ("direction", "from"),
    ("domain", "range"),
    ("ellipse", "circle"),
    ("eye", "position"),
    ("file", "data"),
    ("fill", "color"),
    ("filter", "texture_filter"),
    ("from", "points"),
    ("function", "curve"),
    ("group", "parent"),
    ("height", "pixels"),
    ("height", "size"),
    ("image", "texture"),
    ("import", "include"),
    ("label", "text"),
    ("length", "duration"),
    ("look_at", "target"),
    ("model", "file"),
    ("model", "mesh"),
    ("part", "use"),
    ("outline", "stroke"),
    ("path", "file"),
    ("plot", "curve"),
    ("points", "vertices"),
    ("position", "at"),
    ("position", "center"),
    ("position", "translate"),
    ("rectangle", "rect"),
    ("rotation", "rotate"),
    ("samples", "antialias"),
    ("samples", "steps"),
    ("size", "radius"),
    ("size", "width"),
    ("size", "scale"),
    ("sphere", "mesh"),
    ("stroke", "color"),
    ("stroke_width", "width"),
    ("thickness", "width"),
    ("to", "points"),
    ("torus", "mesh"),
    ("transform", "matrix"),
    ("triangle", "polygon"),
    ("type", "shape"),
    ("variables", "vars"),
    ("vars", "set"),
    ("vertices", "points"),
    ("width", "pixels"),
];
