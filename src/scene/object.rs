//! One thing to draw: what every object has, and under `kind` the table of what each kind adds.

mod bezier;
mod circle;
mod coloring;
mod drawing;
mod image;
mod kind;
mod line;
mod mesh;
mod path;
mod plot;
mod point;
mod polygon;
mod rect;
#[cfg(feature = "glsl")]
mod shader;
mod stroke;
mod text;
mod upright;

use std::fmt;
use std::sync::Arc;

pub(crate) use self::bezier::{Bezier, CURVE_STEPS, de_casteljau};
pub(crate) use self::circle::Circle;
pub(crate) use self::drawing::DrawingInstance;
pub(crate) use self::image::ImageInstance;
pub(crate) use self::kind::{Geometry, ObjectKind, Topology};
pub(crate) use self::line::Polyline;
pub(crate) use self::mesh::{MeshInstance, Section};
pub(crate) use self::path::{ArcPiece, Argument, PathPiece, PathShape, PathSyntax, PathSyntaxError};
pub(crate) use self::plot::{PlotCursor, PlotInstance, PlotView};
pub(crate) use self::point::Dot;
pub(crate) use self::polygon::Polygon;
pub(crate) use self::rect::Rectangle;
#[cfg(feature = "glsl")]
pub(crate) use self::shader::{BufferStep, CanvasShader, ShaderBuffers, ShaderGrid, ShaderPicture};
pub(crate) use self::stroke::Stroke;
pub(crate) use self::text::TextInstance;
use super::group::{Group, Matrix, Transform};
use super::options::{Cull, FillRule, TextureFilter};
use super::shader::batch::{BatchShader, PerFragmentShader};
use super::shader::{FragmentShader, VertexShader};
use super::texture::Texture;
use super::value::{Point, Tint, Value};
use super::values::{HasValues, has_values};

/// A polygon, rectangle, line, path, circle, point, text or mesh.
///
/// The methods match the keys of a scene file. One that does not suit the kind of object has no effect.
///
/// ```
/// use rastr::{Cap, Color, Object};
///
/// let path = Object::line([[2, 2], [30, 8], [50, 2]]).width(3).cap(Cap::Round).color(Color::hex(0xffd700));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Object {
    pub(crate) name: Option<String>,
    pub(crate) kind: ObjectKind,
    /// Whether the object is depth-tested: in the world, or in clip space. It follows from `kind`, and frames ask often.
    pub(crate) in_world: bool,
    /// The colour. `None` is white, or a file's own colours.
    pub(crate) color: Option<Tint>,
    /// No colours, or one for each point: the outline's, then those of the holes. Holes without any take those of
    /// the outline around them, and other points beyond the list its last.
    pub(crate) colors: Vec<Tint>,
    pub(crate) opacity: Value,
    pub(crate) transform: Transform,
    /// Opposite corners of a window on the canvas.
    pub(crate) clip: Option<[Point; 2]>,
    /// Whether the object wins the depth test against a surface that it lies on.
    pub(crate) on_surface: bool,
    /// Whether what is interpolated across the object is corrected for perspective.
    pub(crate) perspective: bool,
    pub(crate) texture: Option<Texture>,
    /// The filter. `None` is mipmaps, or what a model's own samplers say.
    pub(crate) texture_filter: Option<TextureFilter>,
    pub(crate) fragment_shader: Option<Arc<dyn BatchShader>>,
}
has_values!(Object {
    kind, transform, clip, color, colors, opacity;
    name, in_world, on_surface, perspective, texture, texture_filter, fragment_shader
});

/// Settings of every object.
impl Object {
    /// Names the object, for traces and messages.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the colour. On a mesh it replaces the materials.
    pub fn color(self, color: impl Into<Tint>) -> Self {
        Self { color: Some(color.into()), ..self }
    }

    /// Gives each point of a polygon or line its own colour, to be interpolated between them.
    ///
    /// A curve takes any number, and spreads them evenly. A mesh has its own: see `Mesh::from_faces`.
    pub fn colors(self, colors: impl IntoIterator<Item = impl Into<Tint>>) -> Self {
        let colors: Vec<_> = colors.into_iter().map(Into::into).collect();
        let colors = match &self.kind {
            ObjectKind::Line(line) if line.is_curve => Tint::spread(&colors, line.points.len() as u32 - 1),
            ObjectKind::Bezier(bezier) => Tint::spread(&colors, bezier.steps),
            _ => colors,
        };
        Self { colors, ..self }
    }

    /// Whether a circle, a rectangle or a path is filled. A filled arc is a slice of pie.
    pub fn fill(mut self, is_filled: bool) -> Self {
        if let ObjectKind::Circle(Circle { fill, .. })
        | ObjectKind::Rect(Rectangle { fill, .. })
        | ObjectKind::Path(PathShape { fill, .. }) = &mut self.kind
        {
            *fill = is_filled;
        }
        self
    }

    /// Sets which parts of a polygon or a path are inside.
    pub fn fill_rule(mut self, rule: FillRule) -> Self {
        if let ObjectKind::Polygon(Polygon { fill_rule, .. }) | ObjectKind::Path(PathShape { fill_rule, .. }) =
            &mut self.kind
        {
            *fill_rule = rule;
        }
        self
    }

    /// Sets the opacity, from 0 to 1.
    pub fn opacity(self, opacity: impl Into<Value>) -> Self {
        Self { opacity: opacity.into(), ..self }
    }

    /// Sets which faces of a mesh are left out, or whether a polygon is when it is seen from behind.
    pub fn cull(mut self, cull: Cull) -> Self {
        match &mut self.kind {
            ObjectKind::Mesh(mesh) => mesh.cull = Some(cull),
            ObjectKind::Polygon(polygon) => polygon.cull = cull,
            _ => {}
        }
        self
    }

    /// Multiplies each point by a matrix, before the scale. It has four rows, or on the canvas three.
    ///
    /// A point is a column with w = 1. Where the last row changes w, the result is clipped and divided by it.
    ///
    /// ```
    /// let sheared = rastr::Object::polygon([[0, 0], [4, 0], [4, 4], [0, 4]]).matrix([[1, 1, 2], [0, 1, 3], [0, 0, 1]]);
    /// ```
    pub fn matrix<const N: usize>(mut self, rows: [[impl Into<Value>; N]; N]) -> Self {
        self.transform.matrix = Some(Matrix::new(rows));
        self
    }

    /// Scales along each axis, before any rotation.
    pub fn scale(mut self, factors: [impl Into<Value>; 3]) -> Self {
        self.transform.scale = factors.into();
        self
    }

    /// Turns about x, then y, then z, in right-handed degrees. On the canvas, z turns counter-clockwise.
    pub fn rotate(mut self, degrees: [impl Into<Value>; 3]) -> Self {
        self.transform.rotate = degrees.into();
        self
    }

    /// Moves the object, after scaling and rotation.
    pub fn translate(mut self, offset: impl Into<Point>) -> Self {
        self.transform.translate = offset.into();
        self
    }

    /// Places the object within a group, whose transform follows its own.
    pub fn parent(mut self, parent: &Group) -> Self {
        self.transform.parent = Some(parent.clone());
        self
    }

    /// Whether a world object is drawn over a surface that it lies on, where the two would otherwise fight.
    pub fn on_surface(self, on_surface: bool) -> Self {
        Self { on_surface, ..self }
    }

    /// Confines a canvas shape to the window between two corners.
    pub fn clip(self, corners: [[impl Into<Value>; 2]; 2]) -> Self {
        Self { clip: Some(corners.map(Into::into)), ..self }
    }

    /// Wraps a filled object in a picture, which its colour tints.
    pub fn texture(self, texture: Texture) -> Self {
        Self { texture: Some(texture), ..self }
    }

    /// Sets how textures are filtered. That includes a model's own.
    pub fn texture_filter(self, filter: TextureFilter) -> Self {
        Self { texture_filter: Some(filter), ..self }
    }

    /// Sets whether colours and texture coordinates follow perspective, as by default, or are linear on the screen.
    pub fn perspective(self, perspective: bool) -> Self {
        Self { perspective, ..self }
    }

    /// Gives the surface of a filled object its colour, fragment by fragment. A mesh is lit afterwards.
    ///
    /// The shader's alpha replaces the surface's, which it is told in the fragment's colour.
    pub fn shader(self, shader: impl FragmentShader + 'static) -> Self {
        Self { fragment_shader: Some(Arc::new(PerFragmentShader(shader))), ..self }
    }
}

impl Object {
    pub(crate) fn new(kind: impl Into<ObjectKind>) -> Self {
        let kind = kind.into();
        Self {
            name: None,
            in_world: kind.geometry().is_in_world(),
            kind,
            color: None,
            colors: Vec::new(),
            opacity: 1.into(),
            transform: Transform::default(),
            clip: None,
            on_surface: false,
            perspective: true,
            texture: None,
            texture_filter: None,
            fragment_shader: None,
        }
    }

    #[inline]
    pub(crate) fn geometry(&self) -> &dyn Geometry {
        self.kind.geometry()
    }

    pub(crate) fn points(&self) -> &[Point] {
        self.geometry().points()
    }

    /// The polygon, if its points are given in clip space.
    #[inline]
    pub(crate) fn in_clip_space(&self) -> Option<&Polygon> {
        if let ObjectKind::Polygon(polygon) = &self.kind { Some(polygon).filter(|it| !it.ws.is_empty()) } else { None }
    }

    #[inline]
    pub(crate) fn is_seen_by_camera(&self) -> bool {
        self.in_world && self.in_clip_space().is_none()
    }

    /// Whether a near or a far plane may cut the object. On the canvas, the near plane is where w falls to 0.
    #[cfg(feature = "cli")]
    pub(crate) fn has_depth_planes(&self) -> bool {
        self.in_world || self.transform.is_projective()
    }

    pub(crate) fn is_animated(&self) -> bool {
        self.geometry().has_moving_points()
            || self.has_animated_value()
            || self.transform.parent.as_ref().is_some_and(Group::is_animated)
            || self.vertex_shader_in_use().is_some_and(VertexShader::is_animated)
            || self.fragment_shader.as_ref().is_some_and(|shader| shader.is_animated())
    }

    /// The opacity from 0 to 1, multiplied by that of the groups around the object.
    pub(crate) fn opacity_at(&self, time: f64) -> f64 {
        let own = self.opacity.at(time).clamp(0.0, 1.0);
        self.transform.parent.as_ref().map_or(own, |parent| own * parent.opacity_at(time))
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object")
            .field("name", &self.name)
            .field("kind", &self.geometry().name())
            .field("points", &self.points())
            .finish_non_exhaustive()
    }
}
