//! One thing to draw, and how it looks.

mod geometry;
mod mesh;
mod stroke;
mod values;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

pub(crate) use self::geometry::Geometry;
pub(crate) use self::mesh::Section;
use self::stroke::Stroke;
use super::cloud::PointCloud;
use super::group::{Group, Transform};
use super::mesh::{DEFAULT_CREASE, Deformation, Mesh};
use super::options::{Cull, FillRule, Shading};
use super::shader::batch::{BatchShader, PerFragmentShader};
use super::shader::{FragmentShader, VertexShader};
use super::text::Text;
use super::texture::Texture;
use super::value::{Point, Tint, Value};

/// A polygon, line, circle, point, text or mesh.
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
#[expect(clippy::struct_excessive_bools, reason = "they are the independent keys of a scene file")]
pub struct Object {
    pub(crate) name: Option<String>,
    pub(crate) geometry: Geometry,
    /// Whether it is seen through the camera and depth-tested. It follows from `geometry`, and every frame asks often.
    pub(crate) in_world: bool,
    /// `None` is white, or a mesh's own materials.
    pub(crate) color: Option<Tint>,
    /// Empty, or one for each point: the outline's, then those of the holes. Holes without any take those of
    /// the outline around them, and other points beyond the list its last.
    pub(crate) colors: Vec<Tint>,
    /// Empty, or texture coordinates for each point, as `colors`.
    pub(crate) uvs: Vec<[Value; 2]>,
    pub(crate) opacity: Value,
    pub(crate) transform: Transform,
    /// Opposite corners of a window on the canvas.
    pub(crate) clip: Option<[Point; 2]>,
    /// Whether it wins the depth test against a surface that it lies on.
    pub(crate) on_surface: bool,
    pub(crate) fill_rule: FillRule,
    /// Whether a circle is filled.
    pub(crate) fill: bool,
    /// A circle's first and last angle.
    pub(crate) arc: Option<[Value; 2]>,
    pub(crate) stroke: Stroke,
    /// `None` is Gouraud, or unlit for a material that asks for it.
    pub(crate) shading: Option<Shading>,
    /// `None` leaves it to a mesh's materials, which cull nothing unless their format says so.
    pub(crate) cull: Option<Cull>,
    pub(crate) fit: bool,
    /// Turns a mesh so that its +z points up, before anything else.
    pub(crate) z_up: bool,
    /// Frames the body of a mesh of points, and sizes and shades them to show its shape.
    pub(crate) cloud: Option<Arc<PointCloud>>,
    pub(crate) crease: f64,
    pub(crate) specular: Value,
    pub(crate) shininess: Value,
    /// For `pbr` shading. Each takes the place of the materials' own factor.
    pub(crate) metallic: Option<Value>,
    pub(crate) roughness: Option<Value>,
    pub(crate) emissive: Option<Tint>,
    /// The number of the clip that a mesh plays. `None` is its rest pose.
    pub(crate) animation: Option<usize>,
    /// The names of the parts of a mesh that are left out. The empty one stands for those without a name.
    pub(crate) hidden: BTreeSet<Arc<str>>,
    /// The width of a mesh's lines, in pixels.
    pub(crate) wire_width: i32,
    pub(crate) section: Option<Section>,
    /// Whether the faces of a mesh that are seen from the front are left out, in the place of those that `cull` says.
    pub(crate) shows_backs_alone: bool,
    pub(crate) texture: Option<Texture>,
    pub(crate) deformation: Option<Arc<Deformation>>,
    pub(crate) vertex_shader: Option<Arc<dyn VertexShader>>,
    pub(crate) fragment_shader: Option<Arc<dyn BatchShader>>,
}

fn to_points(points: impl IntoIterator<Item = impl Into<Point>>) -> Vec<Point> {
    points.into_iter().map(Into::into).collect()
}

/// Kinds of object.
impl Object {
    pub(crate) fn new(geometry: Geometry) -> Self {
        Self {
            name: None,
            in_world: matches!(geometry, Geometry::Mesh(_))
                || geometry.points().next().is_some_and(|point| point.in_world),
            geometry,
            color: None,
            colors: Vec::new(),
            uvs: Vec::new(),
            opacity: 1.into(),
            transform: Transform::default(),
            clip: None,
            on_surface: false,
            fill_rule: FillRule::default(),
            fill: false,
            arc: None,
            stroke: Stroke::default(),
            shading: None,
            cull: None,
            fit: false,
            z_up: false,
            cloud: None,
            crease: DEFAULT_CREASE,
            specular: 0.into(),
            shininess: 32.into(),
            metallic: None,
            roughness: None,
            emissive: None,
            animation: None,
            hidden: BTreeSet::new(),
            wire_width: 1,
            section: None,
            shows_backs_alone: false,
            texture: None,
            deformation: None,
            vertex_shader: None,
            fragment_shader: None,
        }
    }

    /// A filled polygon. It may be concave, or cross itself.
    pub fn polygon(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self::new(Geometry::Polygon(vec![to_points(points)]))
    }

    /// A line through two or more points.
    pub fn line(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        Self::new(Geometry::Line(to_points(points)))
    }

    /// A circle's outline. In the world it lies in a plane of constant z.
    pub fn circle(center: impl Into<Point>, radius: impl Into<Value>) -> Self {
        let radius = radius.into();
        Self::ellipse(center, [radius.clone(), radius])
    }

    /// An ellipse's outline, with its radii along x and y.
    pub fn ellipse(center: impl Into<Point>, radii: [impl Into<Value>; 2]) -> Self {
        Self::new(Geometry::Circle { center: center.into(), radii: radii.map(Into::into) })
    }

    /// One pixel, or a disc where a [`width`](Self::width) is given.
    pub fn point(at: impl Into<Point>) -> Self {
        Self::new(Geometry::Point(at.into()))
    }

    /// A text that starts at `at`, on its baseline. In the world it faces the camera.
    pub fn text(at: impl Into<Point>, text: impl Into<Text>) -> Self {
        Self::new(Geometry::Text { at: at.into(), text: text.into() })
    }

    /// A mesh in the world.
    pub fn mesh(mesh: Mesh) -> Self {
        Self::new(Geometry::Mesh(mesh))
    }
}

/// For every object.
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
        let colors = match &self.geometry {
            Geometry::Line(points) if self.stroke.has_gaps => Tint::spread(&colors, points.len() as u32 - 1),
            _ => colors,
        };
        Self { colors, ..self }
    }

    /// Sets the opacity, from 0 to 1.
    pub fn opacity(self, opacity: impl Into<Value>) -> Self {
        Self { opacity: opacity.into(), ..self }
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

    /// Gives the surface of a filled object its colour, fragment by fragment. A mesh is lit afterwards.
    ///
    /// The shader's alpha replaces the surface's, which it is told in the fragment's colour.
    pub fn shader(self, shader: impl FragmentShader + 'static) -> Self {
        Self { fragment_shader: Some(Arc::new(PerFragmentShader(shader))), ..self }
    }
}

/// For polygons and circles.
impl Object {
    /// Adds a further outline to a polygon.
    pub fn hole(mut self, points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        if let Geometry::Polygon(contours) = &mut self.geometry {
            contours.push(to_points(points));
        }
        self
    }

    /// Sets which parts of a polygon are inside.
    pub fn fill_rule(self, fill_rule: FillRule) -> Self {
        Self { fill_rule, ..self }
    }

    /// Gives each point of a polygon its texture coordinates. By default they span its bounding box.
    pub fn uvs(self, uvs: impl IntoIterator<Item = [impl Into<Value>; 2]>) -> Self {
        Self { uvs: uvs.into_iter().map(|uv| uv.map(Into::into)).collect(), ..self }
    }

    /// Whether a circle is filled. A filled arc is a slice of pie.
    pub fn fill(self, fill: bool) -> Self {
        Self { fill, ..self }
    }

    /// Draws a circle only between two angles, in degrees counter-clockwise from +x.
    pub fn arc(self, degrees: [impl Into<Value>; 2]) -> Self {
        Self { arc: Some(degrees.map(Into::into)), ..self }
    }
}

impl Object {
    /// The name of its table in a scene file.
    pub(crate) fn kind(&self) -> &'static str {
        match &self.deformation {
            Some(deformation) if deformation.is_surface() => "surface",
            _ if self.stroke.has_gaps => "curve",
            _ => self.geometry.kind(),
        }
    }

    /// From 0 to 1, with that of the groups around it.
    pub(crate) fn opacity_at(&self, time: f64) -> f64 {
        let own = self.opacity.at(time).clamp(0.0, 1.0);
        self.transform.parent.as_ref().map_or(own, |parent| own * parent.opacity_at(time))
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object").field("name", &self.name).field("geometry", &self.geometry).finish_non_exhaustive()
    }
}
