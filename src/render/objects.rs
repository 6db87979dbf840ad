//! The kinds of object. Each has a file that turns it into primitives, and says how those are drawn and traced.

mod bezier;
mod circle;
mod clip_space;
mod contour;
mod drawing;
mod fill;
mod line;
mod mesh;
mod path;
mod pen;
mod polygon;
#[cfg(feature = "glsl")]
mod shader;
mod spare;
mod splats;
mod text;
mod trim;

pub(super) use self::mesh::{PlacedVertex, ShadowCasterPart, culls, numbered_parts};
#[cfg(feature = "glsl")]
pub(super) use self::shader::{NAN_FLAG, ShaderLayout, quad_at};
pub(super) use self::splats::SplatMemory;
pub(super) use self::text::PlacedText;
use super::context::PlacedObject;
use super::planner::Planner;
use crate::base::error::{Error, Result};
use crate::scene::ObjectKind;

impl<'a> Planner<'a> {
    pub fn add_object(&mut self, placed: &PlacedObject<'a>) -> Result<()> {
        match &placed.object.kind {
            ObjectKind::Polygon(polygon) => self.add_polygon(placed, polygon)?,
            ObjectKind::Rect(rectangle) => self.add_rectangle(placed, rectangle)?,
            ObjectKind::Line(line) => self.add_line(placed, line)?,
            ObjectKind::Bezier(bezier) => self.add_bezier(placed, bezier)?,
            ObjectKind::Path(shape) => self.add_path_shape(placed, shape)?,
            ObjectKind::Point(dot) => self.add_point(placed, dot)?,
            ObjectKind::Circle(circle) => self.add_circle(placed, circle)?,
            ObjectKind::Text(text) => self.add_text(placed, text)?,
            ObjectKind::Mesh(mesh) if let Some(splats) = mesh.drawn_splats() => {
                self.add_splats(placed, mesh, splats)?;
            }
            ObjectKind::Mesh(mesh) => self.add_mesh(placed, mesh)?,
            ObjectKind::Drawing(_) | ObjectKind::Plot(_) if placed.has_own_w => {
                return Err(Error::invalid(
                    "the last row of its `matrix`, or a parent's, must be 0 0 1: only shapes and meshes can be divided by w",
                ));
            }
            ObjectKind::Drawing(drawing) => self.add_drawing(placed, &drawing.0, placed.drawing_to_samples(&drawing.0)),
            #[cfg(feature = "glsl")]
            ObjectKind::Shader(shader) => self.add_shader(placed, shader)?,
            ObjectKind::Plot(_) => {
                if let Some((drawing, to_samples)) = placed.context.chart_drawing(placed.index) {
                    self.add_drawing(placed, drawing, *to_samples);
                }
            }
        }
        self.check_budget()
    }
}
