//! The first half of a frame: each object becomes items on the sample grid.

use std::ops::Range;

use super::item::{Item, Items, Opacity, Primitive};
use super::line::Segment;
use super::polygon::Polygon;
use super::stage::{Placed, Stage};
use crate::error::Result;
use crate::geometry::{ClipVertex, Outline, ScreenVertex, Snapped, Window};
use crate::raster::circle::Quadrant;
use crate::raster::{Edge, EdgeSorter, Span, batch};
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
        [&self.backdrop, &self.occluders, &self.world, &self.overlay]
            .into_iter()
            .flat_map(Items::iter)
    }
}

pub(super) struct Planner<'a, 't> {
    pub tables: &'t mut Tables,
    pub passes: Passes<'a>,
    /// What the clipper makes of each primitive, where a trace wants to know.
    pub clips: Option<Vec<Clip>>,
    /// Roughly the nanoseconds that drawing will take.
    pub cost: usize,
    world_has_begun: bool,
}

pub(super) struct Plan<'a> {
    pub stage: &'a Stage<'a>,
    pub tables: &'a Tables,
    pub passes: Passes<'a>,
    /// Empty unless the plan was made for a trace.
    pub clips: Vec<Clip>,
    cost: usize,
}

impl<'a> Plan<'a> {
    pub fn new(stage: &'a Stage<'a>, tables: &'a mut Tables) -> Result<Self> {
        Self::of_objects(stage, tables, 0..stage.scene.objects.len(), None)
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
        let cost = stage.viewport.frame.area() / 8;
        let mut planner =
            Planner { tables, passes: Passes::default(), clips, cost, world_has_begun: false };
        for index in objects {
            planner.world_has_begun |= stage.scene.objects[index].is_in_world();
            if let Some(placed) = stage.place(index) {
                planner.add_object(&placed).map_err(|error| stage.scene.blame(index, &error))?;
            }
        }
        let Planner { passes, clips, cost, .. } = planner;
        Ok(Self { stage, tables, passes, clips: clips.unwrap_or_default(), cost })
    }

    /// Whether the frame would be done about as soon as another thread had woken.
    pub fn is_light(&self) -> bool {
        self.cost < 100_000
    }

    /// Rows of pixels in a band.
    pub fn band_height(&self, threads: usize) -> usize {
        /// Colours and depths for so many fit a second-level cache with room to spare.
        const SAMPLES: usize = 48 << 10;
        /// Translucent fragments that may gather in a band.
        const LAYERED: usize = 256 << 10;
        /// Enough for the threads to finish together.
        const BANDS_PER_THREAD: usize = 4;

        let Stage { viewport, resolver, size, .. } = self.stage;
        let (samples, height) = (viewport.samples as usize, size.1 as usize);
        let layered = self.passes.world.iter().filter(|item| item.opacity != Opacity::Opaque);
        let layered_per_row = layered.map(|item| item.window.area()).sum::<usize>() / height;
        let shared =
            if threads == 1 { height } else { height.div_ceil(threads * BANDS_PER_THREAD) };
        let rows = (SAMPLES / (viewport.frame.columns().len() * samples))
            .min(LAYERED / layered_per_row.max(1))
            .min(shared);
        // The rows that a wide filter reads beyond a band are drawn twice.
        let fewest = if resolver.apron() > 0 { 4 } else { 1 };
        rows.clamp(fewest, batch::MOST_ROWS as usize / samples - 2)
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

    pub fn add(
        &mut self,
        placed: &Placed<'a>,
        extent: Window,
        opacity: Opacity,
        primitive: Primitive<'a>,
    ) {
        let pass = match (placed.in_world, self.world_has_begun) {
            (true, _) => &mut self.passes.world,
            (false, false) => &mut self.passes.backdrop,
            (false, true) => &mut self.passes.overlay,
        };
        pass.push(Item {
            object: placed.index,
            window: extent.intersection(placed.scissor),
            opacity,
            primitive,
        });
    }
}
