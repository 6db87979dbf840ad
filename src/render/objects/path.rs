//! Paths and rectangles: their pieces are flattened, and then filled as a polygon is and stroked as a line is.

use glam::{DMat2, DVec2, DVec3, DVec4};

use super::line::PathStyle;
use crate::base::error::{Error, Result};
use crate::geometry::curve::{TOLERANCE, arc_pieces, cubic_pieces};
use crate::geometry::trim::{is_gap, runs};
use crate::geometry::{ClipVertex, GUARD, Varyings};
use crate::render::context::PlacedObject;
use crate::render::planner::{PlanBuffers, Planner};
use crate::scene::{FillRule, PathPiece, PathShape, Rectangle, de_casteljau};

impl PlacedObject<'_> {
    /// A little more than the largest radius of an ellipse on the screen, in samples.
    pub(super) fn apparent_radius(&self, center: DVec3, axes: DMat2) -> f64 {
        let vertex = |arm: DVec2| ClipVertex {
            position: self.to_clip * (center + arm.extend(0.0)).extend(1.0),
            varyings: Varyings::default(),
        };
        let middle = vertex(DVec2::ZERO).to_samples();
        let reach = |rim: ClipVertex| if rim.position.w > 0.0 { rim.to_samples().distance(middle) } else { GUARD };
        [axes.x_axis, axes.y_axis, -axes.x_axis, -axes.y_axis].map(vertex).map(reach).into_iter().fold(0.0, f64::max)
            * 1.5
    }

    /// How many times finer than usual curves are flattened.
    /// Coverage by area shows where a polygon strays from its curve by a hundredth of a sample.
    pub(super) fn fineness(&self) -> f64 {
        if self.is_by_area() { 16.0 } else { 1.0 }
    }
}

impl PlanBuffers {
    /// Ends the run at the end of the path. One that `is_closed` gets its first vertex again.
    pub(super) fn end_run(&mut self, is_closed: bool) {
        let start = self.path.iter().rposition(is_gap).map_or(0, |gap| gap + 1);
        let Some(&first) = self.path.get(start) else { return };
        if is_closed {
            if self.path.len() > start + 1 {
                self.path.pop_if(|last| coincide(last, &first));
            }
            self.path.push(first);
        }
        self.loops.push(is_closed);
        self.path.push(ClipVertex { position: DVec4::NAN, ..first });
    }
}

/// Whether only rounding parts two vertices. The segment between them would have a direction by chance.
fn coincide(a: &ClipVertex, b: &ClipVertex) -> bool {
    a.position.distance_squared(b.position) < 1e-14
}

/// Turns pieces into the runs of the planner's path.
struct Flattener<'a, 'b> {
    placed: &'a PlacedObject<'b>,
    buffers: &'a mut PlanBuffers,
    z: f64,
    /// The start of the subpath. It becomes a vertex only once something is drawn from it.
    start: DVec2,
    is_finite: bool,
    most_vertices: usize,
}

impl Flattener<'_, '_> {
    fn vertex(&self, point: DVec2) -> ClipVertex {
        self.placed.vertex(0, point.extend(self.z))
    }

    fn line_to(&mut self, point: DVec2) {
        if self.buffers.path.last().is_none_or(is_gap) {
            self.push(self.vertex(self.start));
        }
        self.push(self.vertex(point));
    }

    fn push(&mut self, vertex: ClipVertex) {
        self.is_finite &= !is_gap(&vertex);
        if !self.buffers.path.last().is_some_and(|last| coincide(last, &vertex)) {
            self.buffers.path.push(vertex);
        }
    }

    fn add(&mut self, piece: PathPiece) {
        let shares = |count: u32| (1..count).map(move |step| f64::from(step) / f64::from(count));
        match piece {
            _ if self.buffers.path.len() > self.most_vertices => {}
            PathPiece::Move(point) => {
                self.buffers.end_run(false);
                self.start = point;
            }
            PathPiece::Line(point) => self.line_to(point),
            PathPiece::Cubic(points) => {
                let on_screen = points.map(|point| self.vertex(point).to_samples());
                for s in shares(cubic_pieces(on_screen, TOLERANCE / self.placed.fineness()) as u32) {
                    self.line_to(de_casteljau(&mut points.map(|point| point.extend(0.0)), s, |_| {}).truncate());
                }
                self.line_to(points[3]);
            }
            PathPiece::Arc(arc) => {
                self.is_finite &= arc.center.is_finite();
                let radius = self.placed.apparent_radius(arc.center.extend(self.z), arc.axes);
                shares(arc_pieces(radius * self.placed.fineness(), arc.sweep)).for_each(|s| self.line_to(arc.at(s)));
                self.line_to(arc.end);
            }
            PathPiece::Close => {
                self.line_to(self.start);
                self.buffers.end_run(true);
            }
        }
    }
}

impl<'a> Planner<'a> {
    pub fn add_path_shape(&mut self, placed: &PlacedObject<'a>, shape: &PathShape) -> Result<()> {
        let fill = shape.fill.then_some(shape.fill_rule);
        self.add_pieces(placed, 0.0, fill, |visit| shape.visit_pieces(placed.time(), visit))
    }

    pub fn add_rectangle(&mut self, placed: &PlacedObject<'a>, rectangle: &Rectangle) -> Result<()> {
        let (time, fill) = (placed.time(), rectangle.fill.then_some(FillRule::EvenOdd));
        self.add_pieces(placed, rectangle.z_at(time), fill, |visit| rectangle.visit_pieces(time, visit))
    }

    /// Adds the shape whose `pieces` lie in the plane at `z`: filled by a rule, or else as a line.
    fn add_pieces(
        &mut self,
        placed: &PlacedObject<'a>,
        z: f64,
        fill: Option<FillRule>,
        pieces: impl FnOnce(&mut dyn FnMut(PathPiece)),
    ) -> Result<()> {
        let most_vertices = self.vertex_room();
        self.buffers.clear_path();
        let mut flattener =
            Flattener { placed, buffers: self.buffers, z, start: DVec2::ZERO, is_finite: true, most_vertices };
        pieces(&mut |piece| flattener.add(piece));
        if !flattener.is_finite {
            return Ok(());
        }
        self.buffers.end_run(false);
        let PlanBuffers { path, loops, outline, .. } = &mut *self.buffers;
        if path.len() > most_vertices {
            return Err(Error::too_large(format!("its curves need over {most_vertices} vertices; use fewer")));
        }
        path.pop();
        let Some(rule) = fill else {
            let style = placed.path_style();
            let width = style.width.or((!placed.is_aliased()).then(|| placed.pixel_width()));
            return self.add_runs(placed, PathStyle { closed: false, width, ..style });
        };
        outline.clear();
        for (run, &is_closed) in runs(path).zip(loops.iter()) {
            outline.add(run[..run.len() - usize::from(is_closed)].iter().copied());
        }
        if !placed.is_plain() {
            outline.map_to_bounding_box(placed.uv_signs());
        }
        self.fill_outline(placed, rule);
        self.add_outline(placed)
    }

    /// Draws the planner's path as the outline of a filled shape, if that has a `stroke`.
    pub(super) fn add_outline(&mut self, placed: &PlacedObject<'a>) -> Result<()> {
        let Some(color) = placed.object.stroke_style().color.as_ref().filter(|_| self.draws_outlines) else {
            return Ok(());
        };
        let placed = PlacedObject { color: color.at(placed.time()).to_vec4(), is_outline: true, ..*placed };
        self.buffers.path.iter_mut().for_each(|vertex| vertex.varyings.color = placed.color);
        let style = placed.path_style();
        let style = PathStyle { closed: false, width: style.width.or(Some(placed.pixel_width())), ..style };
        if placed.color.is_finite() { self.add_runs(&placed, style) } else { Ok(()) }
    }

    /// Draws closed contours as the outline of a filled shape. They are worked out only if it has a `stroke`.
    pub(super) fn outline_contours(
        &mut self,
        placed: &PlacedObject<'a>,
        contours: impl IntoIterator<Item = impl IntoIterator<Item = ClipVertex>>,
    ) -> Result<()> {
        if placed.object.stroke_style().color.is_none() {
            return Ok(());
        }
        self.buffers.clear_path();
        for contour in contours {
            let start = self.buffers.path.len();
            self.buffers.path.extend(contour);
            if self.buffers.path[start..].iter().any(is_gap) {
                return Ok(());
            }
            self.buffers.end_run(true);
        }
        self.buffers.path.pop();
        self.add_outline(placed)
    }
}
