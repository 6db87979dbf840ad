//! What to draw: objects, a camera, lights and settings, all as functions of time.

mod axes;
mod camera;
mod check;
pub(crate) mod cloud;
pub(crate) mod color_scale;
mod copies;
pub(crate) mod data;
pub(crate) mod drawing;
mod group;
mod image;
pub(crate) mod keyframes;
mod light;
pub(crate) mod mesh;
mod object;
mod options;
mod parametric;
pub(crate) mod plot;
mod section;
pub mod shader;
mod source_map;
pub(crate) mod text;
pub(crate) mod texture;
mod value;
mod values;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::DVec3;

pub(crate) use axes::CanvasAxes;
pub use axes::{Centers, Origin};
pub use camera::Camera;
pub(crate) use camera::{CameraProjection, Framing, LookAt, NamedView};
pub(crate) use copies::{Copies, Repeat};
pub use group::Group;
pub(crate) use group::{Matrix, Transform};
pub use image::Image;
pub use keyframes::Ease;
pub use light::Light;
pub(crate) use light::LightKind;
pub use mesh::{Mesh, Shape};
pub use object::Object;
pub(crate) use object::{
    Argument, Bezier, CURVE_STEPS, Circle, Dot, DrawingInstance, MeshInstance, ObjectKind, PathPiece, PathShape,
    PathSyntax, PathSyntaxError, Polygon, Polyline, Rectangle, Section, Stroke, TextInstance, Topology, de_casteljau,
};
#[cfg(feature = "glsl")]
pub(crate) use object::{BufferStep, CanvasShader, ShaderBuffers, ShaderGrid, ShaderPicture};
pub(crate) use object::{PlotCursor, PlotInstance, PlotView};
pub(crate) use options::{Antialias, Named, choices};
pub use options::{
    Arrow, Canvas, Cap, Cull, FillRule, Filter, Join, Labels, LineAlgorithm, Shade, Shading, TextureFilter, Tie,
    Transparency,
};
pub(crate) use source_map::{SourceFile, SourceMap, SourceTable};
pub use text::Text;
pub use texture::Texture;
pub(crate) use texture::{Wrap, repeats};
pub(crate) use value::CopyIndices;
pub use value::{Point, Tint, Value};
pub(crate) use values::HasValues;

use crate::base::color::Color;
use crate::base::error::Error;

/// Everything that a frame is drawn from, apart from its size and time.
///
/// ```
/// use rastr::{Canvas, Color, Object, Scene};
///
/// let roof = Object::polygon([[1, 1], [9, 1], [5, 8]]).color(Color::hex(0xff6347));
/// let scene = Scene::new().canvas(Canvas::Pixels(10, 10)).object(roof);
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[expect(clippy::struct_excessive_bools, reason = "each is a setting of its own")]
pub struct Scene {
    pub(crate) background: Tint,
    pub(crate) canvas: Canvas,
    pub(crate) axes: CanvasAxes,
    /// `None` leaves the choice to [`Scene::antialiasing`].
    pub(crate) antialias: Option<Antialias>,
    pub(crate) filter: Filter,
    pub(crate) shade: Shade,
    pub(crate) gamma: bool,
    pub(crate) transparency: Transparency,
    pub(crate) occlusion: bool,
    /// Whether frames have alpha in the place of the background, which is then black.
    pub(crate) is_transparent: bool,
    /// Whether it is transparent in the cells of a terminal, though it has a background elsewhere.
    pub(crate) takes_terminal_background: bool,
    /// `None` has the terminal write only the text in its own font.
    pub(crate) labels: Option<Labels>,
    pub(crate) camera: Camera,
    /// The lights. If there are none, default lights are used.
    pub(crate) lights: Vec<Light>,
    pub(crate) objects: Vec<Object>,
    /// Whether the viewer opens with its panel, if the scene or a flag says.
    pub(crate) shows_panel: Option<bool>,
    /// The length of one loop, in seconds.
    pub(crate) duration: Option<f64>,
    pub(crate) key_times: Vec<f64>,
    /// The file that the scene came from, for messages.
    pub(crate) source: Option<PathBuf>,
    /// Where each object was written, if the scene came from a scene file.
    pub(crate) source_map: Option<Arc<SourceMap>>,
    pub(crate) warnings: Vec<Error>,
    /// Cached points around the world objects that are too costly to measure for each frame. Clones share them.
    pub(crate) hull_points: Arc<OnceLock<Vec<DVec3>>>,
    /// The points that a fitted camera frames in the place of the world objects.
    pub(crate) framed_points: Option<Vec<DVec3>>,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            background: Color::BLACK.into(),
            canvas: Canvas::default(),
            axes: CanvasAxes::default(),
            antialias: None,
            filter: Filter::default(),
            shade: Shade::default(),
            gamma: true,
            transparency: Transparency::default(),
            occlusion: false,
            is_transparent: false,
            takes_terminal_background: false,
            labels: None,
            camera: Camera::default(),
            lights: Vec::new(),
            objects: Vec::new(),
            shows_panel: None,
            duration: None,
            key_times: Vec::new(),
            source: None,
            source_map: None,
            warnings: Vec::new(),
            hull_points: Arc::default(),
            framed_points: None,
        }
    }
}

impl Scene {
    /// An empty, black scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the colour behind everything.
    pub fn background(self, color: impl Into<Tint>) -> Self {
        Self { background: color.into(), ..self }
    }

    /// Sets the coordinates in which 2D objects are placed.
    pub fn canvas(self, canvas: Canvas) -> Self {
        Self { canvas, ..self }
    }

    /// Sets the corner that canvas shapes, traces and [pixel histories](Self::pixel_history) count from.
    ///
    /// The world, text and pictures stay upright, and a [`Frame`](crate::Frame) still counts from its bottom left.
    pub fn origin(self, origin: Origin) -> Self {
        Self { axes: CanvasAxes { origin, ..self.axes }, ..self }
    }

    /// Sets where the centres of pixels lie, on a pixel grid and in traces.
    pub fn centers(self, centers: Centers) -> Self {
        Self { axes: CanvasAxes { centers, ..self.axes }, ..self }
    }

    /// Takes `samples` × `samples` samples of each pixel: 1, 2, 4 or 8.
    ///
    /// The default is 1 on a pixel grid that holds no world object, SVG or text in an outline font, and otherwise 2.
    pub fn antialias(self, samples: u32) -> Self {
        Self { antialias: Some(Antialias::Samples(samples)), ..self }
    }

    /// Gives each canvas shape the exact share of each pixel that it covers, in the place of samples.
    ///
    /// World objects, and any filter but the box, then take 4 × 4 samples.
    pub fn antialias_by_area(self) -> Self {
        Self { antialias: Some(Antialias::Area), ..self }
    }

    /// Sets the filter that combines samples into pixels.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Sets the shading rate: how often textures, shaders and Phong shading are evaluated.
    pub fn shade(self, shade: Shade) -> Self {
        Self { shade, ..self }
    }

    /// Sets whether lighting and sample averaging work in linear light. They do by default.
    pub fn gamma(self, gamma: bool) -> Self {
        Self { gamma, ..self }
    }

    /// Sets the order in which translucent world objects blend.
    pub fn transparency(self, transparency: Transparency) -> Self {
        Self { transparency, ..self }
    }

    /// Sets whether creases and contacts in the world are darker, and clouds of points have eye-dome lighting.
    pub fn occlusion(self, occlusion: bool) -> Self {
        Self { occlusion, ..self }
    }

    /// Sets which text the terminal writes in its own characters, in a [view for cells](crate::View::for_cells).
    ///
    /// By default it writes only the text in [`Font::terminal`](crate::Font::terminal).
    pub fn labels(self, labels: Labels) -> Self {
        Self { labels: Some(labels), ..self }
    }

    /// Sets the camera. The default one frames the world objects.
    pub fn camera(self, camera: Camera) -> Self {
        Self { camera, ..self }
    }

    /// Adds a light. Without any, a default rig lights the meshes.
    pub fn light(mut self, light: Light) -> Self {
        self.lights.push(light);
        self
    }

    /// Adds an object, to be drawn after those before it.
    pub fn object(mut self, object: Object) -> Self {
        self.objects.push(object);
        self.hull_points = Arc::default();
        self
    }

    /// Adds the objects of another scene, within `group`. Its camera, lights and settings are left behind.
    ///
    /// ```
    /// use rastr::{Group, Mesh, Object, Scene, Shape};
    ///
    /// let tree = Scene::new().object(Object::mesh(Mesh::shape(Shape::Cone)));
    /// let row = (0..5).fold(Scene::new(), |row, i| row.part(&tree, &Group::new().translate([3 * i, 0, 0])));
    /// ```
    pub fn part(self, part: &Self, group: &Group) -> Self {
        group.enclose(part.objects.iter().cloned()).fold(self, Self::object)
    }

    /// What was missing or left out when the scene was loaded.
    #[must_use]
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// The length of one loop in seconds, if the scene's file gives a `duration`.
    #[must_use]
    pub fn duration(&self) -> Option<f64> {
        self.duration
    }

    /// Whether frames at different times can differ.
    #[must_use]
    pub fn is_animated(&self) -> bool {
        self.background.is_animated()
            || self.camera.is_animated()
            || self.lights.iter().any(Light::is_animated)
            || self.objects.iter().any(Object::is_animated)
    }

    /// The times of the keys of a scene file's variables, in order and each once.
    pub(crate) fn key_times(&self) -> &[f64] {
        &self.key_times
    }

    /// The number of samples along each side of a pixel.
    pub(crate) fn samples(&self) -> u32 {
        self.samples_under(self.antialiasing(), self.filter)
    }

    /// The number of samples that a pixel would have along each side with these settings.
    pub(crate) fn samples_under(&self, antialias: Antialias, filter: Filter) -> u32 {
        match antialias {
            Antialias::Samples(samples) => samples,
            Antialias::Area if filter != Filter::Box || self.objects.iter().any(|object| object.in_world) => 4,
            Antialias::Area => 1,
        }
    }

    /// The antialiasing that was chosen, or that suits the objects.
    pub(crate) fn antialiasing(&self) -> Antialias {
        self.antialias.unwrap_or_else(|| {
            let smooth = |object: &Object| object.is_seen_by_camera() || object.geometry().needs_antialiasing();
            let is_smooth = matches!(self.canvas, Canvas::Size(..)) || self.objects.iter().any(smooth);
            Antialias::Samples(if is_smooth { 2 } else { 1 })
        })
    }

    /// The name that traces and messages give an object: its own, or its kind and number, as in `polygon 2`.
    /// A copy has its number too, as in `tick[3]`, and an object of a part that part's name, as in `tree[3]/trunk`.
    pub(crate) fn label(&self, index: usize) -> String {
        self.source_map.as_deref().unwrap_or(&SourceMap::default()).label(index, &self.objects[index])
    }

    /// The index of the scene file's table that an object came from, and that table.
    pub(crate) fn source_of(&self, index: usize) -> Option<(usize, &SourceTable)> {
        self.source_map.as_ref()?.source_of(index)
    }

    /// The indices of all the copies that an object's table makes, if that table is repeated or places a part.
    pub(crate) fn copies_of(&self, index: usize) -> Option<Range<usize>> {
        self.source_of(index)
            .filter(|(_, source)| source.copies.are_repeated() || source.part.is_some())
            .map(|(_, source)| source.objects.clone())
    }

    /// The indices of an object and all its copies.
    pub(crate) fn table_of(&self, index: usize) -> Range<usize> {
        self.copies_of(index).unwrap_or(index..index + 1)
    }

    /// Returns `error` with the scene's file added, and the object's name unless it points at a line already.
    pub(crate) fn object_error(&self, index: usize, error: &Error) -> Error {
        if error.line().is_some() {
            return self.with_file(error.clone());
        }
        self.with_file(Error::new(error.kind(), format!("{}: {}", self.label(index), error.message())))
    }

    /// Returns `error` with the scene's file added, if the scene has one.
    pub(crate) fn with_file(&self, error: Error) -> Error {
        self.source.iter().fold(error, |error, path| error.in_file(path))
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.objects.iter().filter_map(Object::as_mesh).map(Mesh::triangle_count).sum()
    }
}
