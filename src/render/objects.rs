//! The kinds of object. Each has a file that turns it into primitives, and says how those are drawn and traced.

mod circle;
mod contour;
mod drawing;
mod fill;
mod line;
mod mesh;
mod pen;
mod polygon;
mod text;

pub(super) use self::mesh::{ShadowCasterPart, culls};
pub(super) use self::text::PlacedText;
use super::context::PlacedObject;
use super::planner::Planner;
use crate::base::error::Result;
use crate::scene::Geometry;

impl<'a> Planner<'a> {
    pub fn add_object(&mut self, placed: &PlacedObject<'a>) -> Result<()> {
        match &placed.object.geometry {
            Geometry::Polygon(contours) => self.add_polygon(placed, contours),
            Geometry::Line(points) => self.add_line(placed, points)?,
            Geometry::Point(point) => self.add_point(placed, point)?,
            Geometry::Circle { center, radii } => self.add_circle(placed, center, radii)?,
            Geometry::Text { at, text } => self.add_text(placed, at, text)?,
            Geometry::Mesh(mesh) => self.add_mesh(placed, mesh),
            Geometry::Drawing(drawing) => self.add_drawing(placed, drawing),
        }
        Ok(())
    }
}
