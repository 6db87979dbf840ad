//! The first half of a frame: each object becomes items on the sample grid.

use std::ops::Range;

use super::bands::Workload;
use super::item::{Item, Items, Opacity, Primitive};
use super::line::Segment;
use super::polygon::Polygon;
use super::stage::{Placed, Stage};
use crate::base::error::Result;
use crate::geometry::{ClipVertex, Outline, ScreenVertex, Snapped, Window};
use crate::raster::circle::Quadrant;
use crate::raster::{Edge, EdgeSorter, Span};
use crate::scene::Geometry;
use crate::trace::Clip;

/// What the items of a frame refer to. The memory is kept between frames, so that no primitive allocates.
#[derive(Default)]
pub(super) struct Tables {
    pub polygons: Vec<Polygon>,
    pub edges: Vec<Edge>,
    pub vertices: Vec<ScreenVertex>,
    pub segments: Vec<Segment>,
    pub spans: Vec<Span>,
    /// How many polygons keep their active edge list from band to band.
    pub resumable: usize,
    pub workload: Workload,
    pub scratch: Scratch,
}

/// Memory for the object being planned.
#[derive(Default)]
pub(super) struct Scratch {
    pub path: Vec<ClipVertex>,
    pub pieces: Outline,
    pub outline: Outline,
    pub spare: Outline,
    pub points: Vec<Snapped>,
    pub quadrant: Quadrant,
    pub sorter: EdgeSorter,
}

/// The items of a frame, in the passes that draw them.
#[derive(Default)]
pub(super) struct Passes<'a> {
    /// The canvas shapes before the first world object.
    pub backdrop: Items<'a>,
    /// The faces of wireframes, which hide what lies behind them whatever the order of the scene.
    pub occluders: Items<'a>,
    pub world: Items<'a>,
    /// The other canvas shapes.
    pub overlay: Items<'a>,
}

impl<'a> Passes<'a> {
    pub fn iter(&self) -> impl Iterator<Item = &Item<'a>> {
        [&self.backdrop, &self.occluders, &self.world, &self.overlay].into_iter().flat_map(Items::iter)
    }
}

pub(super) struct Planner<'a, 't> {
    pub tables: &'t mut Tables,
    pub passes: Passes<'a>,
    /// What the clipper makes of each primitive, where a trace wants to know.
    pub clips: Option<Vec<Clip>>,
    world_has_begun: bool,
}

pub(super) struct Plan<'a> {
    pub stage: &'a Stage<'a>,
    pub tables: &'a Tables,
    pub passes: Passes<'a>,
    /// Empty unless the plan was made for a trace.
    pub clips: Vec<Clip>,
}

impl<'a> Plan<'a> {
    pub fn new(stage: &'a Stage<'a>, tables: &'a mut Tables) -> Result<Self> {
        Self::of_objects(stage, tables, 0..stage.scene.objects.len(), None)
    }

    pub fn of_object(stage: &'a Stage<'a>, tables: &'a mut Tables, object: usize) -> Result<Self> {
        Self::of_objects(stage, tables, object..object + 1, None)
    }

    /// The plan of one object, with the clipper's work on it.
    pub fn observed(stage: &'a Stage<'a>, tables: &'a mut Tables, object: usize) -> Result<Self> {
        Self::of_objects(stage, tables, object..object + 1, Some(Vec::new()))
    }

    fn of_objects(
        stage: &'a Stage<'a>,
        tables: &'a mut Tables,
        objects: Range<usize>,
        clips: Option<Vec<Clip>>,
    ) -> Result<Self> {
        tables.clear();
        tables.workload.start(stage.viewport.frame, stage.viewport.samples);
        let mut planner = Planner { tables, passes: Passes::default(), clips, world_has_begun: false };
        for index in objects {
            planner.world_has_begun |= stage.scene.objects[index].in_world;
            if let Some(placed) = stage.place(index) {
                planner.add_object(&placed).map_err(|error| stage.scene.blame(index, &error))?;
            }
        }
        let Planner { passes, clips, .. } = planner;
        Ok(Self { stage, tables, passes, clips: clips.unwrap_or_default() })
    }
}

impl Tables {
    fn clear(&mut self) {
        self.polygons.clear();
        self.edges.clear();
        self.vertices.clear();
        self.segments.clear();
        self.spans.clear();
        self.resumable = 0;
    }
}

impl<'a> Planner<'a, '_> {
    fn add_object(&mut self, placed: &Placed<'a>) -> Result<()> {
        match &placed.object.geometry {
            Geometry::Polygon(contours) => self.add_polygon(placed, contours),
            Geometry::Line(points) => self.add_line(placed, points)?,
            Geometry::Point(point) => self.add_point(placed, point)?,
            Geometry::Circle { center, radii } => self.add_circle(placed, center, radii)?,
            Geometry::Mesh(mesh) => self.add_mesh(placed, mesh),
            Geometry::Drawing(drawing) => self.add_drawing(placed, drawing),
        }
        Ok(())
    }

    pub fn add(&mut self, placed: &Placed<'a>, extent: Window, opacity: Opacity, primitive: Primitive<'a>) {
        let pass = match (placed.in_world, self.world_has_begun) {
            (true, _) => &mut self.passes.world,
            (false, false) => &mut self.passes.backdrop,
            (false, true) => &mut self.passes.overlay,
        };
        let window = extent.intersection(placed.scissor);
        pass.push(Item { object: placed.index, window, opacity, primitive });
        if placed.in_world && opacity != Opacity::Opaque {
            self.tables.workload.add_layers(window, 1.0);
        }
    }
}
