//! Where objects put their items.

use std::sync::{Arc, OnceLock};

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use typed_arena::Arena;

use super::item::{Item, Opacity, Primitive};
use super::on_surface::OnSurface;
use super::stage::Placed;
use super::tools::Scratch;
use super::workload::Workload;
use crate::fragment::DepthMaps;
use crate::geometry::{ClipVertex, Outline, Snapped, Window};
use crate::raster::circle::Quadrant;
use crate::raster::{ChainBuilder, Edge, EdgeSorter};
use crate::scene::mesh::Cluster;
use crate::trace::Clip;

/// Memory for the object being planned.
#[derive(Default)]
pub(super) struct Drafts {
    pub path: Vec<ClipVertex>,
    pub pieces: Outline,
    pub outline: Outline,
    pub spare: Outline,
    /// Outlines on the sample grid, each with its first point again at its end, and where each stops.
    pub points: Vec<Snapped>,
    pub ends: Vec<usize>,
    pub chains: ChainBuilder,
    pub edges: Vec<Edge>,
    pub quadrant: Quadrant,
    pub sorter: EdgeSorter,
    pub scratch: Scratch,
}

/// What plans are made in. It is kept between frames, so that no object allocates.
#[derive(Default)]
pub(super) struct PlanMemory {
    arena: Bump,
    clusters: Arena<Arc<[Cluster]>>,
    pictures: Arena<OnceLock<Vec<u32>>>,
    drafts: Drafts,
    workload: Workload,
}

impl PlanMemory {
    /// For a frame with so many samples along each side of a pixel.
    pub fn planner<'a>(&'a mut self, frame: Window, samples: u32, shadows: Option<&'a dyn DepthMaps>) -> Planner<'a> {
        let Self { arena, clusters, pictures, drafts, workload } = self;
        arena.reset();
        *clusters = Arena::with_capacity(clusters.len());
        *pictures = Arena::with_capacity(pictures.len());
        workload.start(frame, samples);
        let (arena, shadows) = (&*arena, shadows.filter(|maps| !maps.lights().is_empty()));
        let pass = || ArenaVec::new_in(arena);
        let passes = Passes { backdrop: pass(), occluders: pass(), world: pass(), overlay: pass() };
        Planner {
            arena,
            clusters,
            pictures,
            drafts,
            workload,
            passes,
            resumable: 0,
            clips: None,
            world_has_begun: false,
            has_resting: false,
            shadows,
        }
    }
}

/// The passes that draw a frame, in their order.
pub(super) struct Passes<T> {
    /// The canvas shapes before the first world object.
    pub backdrop: T,
    /// The faces of wireframes, which hide what lies behind them whatever the order of the scene.
    pub occluders: T,
    pub world: T,
    /// The other canvas shapes.
    pub overlay: T,
}

pub(super) struct Planner<'a> {
    /// Holds all that the items refer to, each object's share side by side.
    pub arena: &'a Bump,
    /// Keeps alive the clusters that the items refer to.
    pub clusters: &'a Arena<Arc<[Cluster]>>,
    /// The tiles of the pictures that filters make.
    pub pictures: &'a Arena<OnceLock<Vec<u32>>>,
    pub drafts: &'a mut Drafts,
    pub workload: &'a mut Workload,
    pub passes: Passes<ArenaVec<'a, Item<'a>>>,
    /// How many polygons keep their active edge list from band to band.
    pub resumable: usize,
    /// What the clipper makes of each primitive, where a trace wants to know.
    pub clips: Option<Vec<Clip>>,
    pub world_has_begun: bool,
    /// Whether any item lies on a surface.
    pub has_resting: bool,
    /// `None` where no colour is wanted, or no light has shadows.
    pub shadows: Option<&'a dyn DepthMaps>,
}

impl<'a> Planner<'a> {
    /// An item that is in no pass yet.
    pub fn item<P: Primitive + 'a>(&self, placed: &Placed, extent: Window, opacity: Opacity, primitive: P) -> Item<'a> {
        const { assert!(!std::mem::needs_drop::<P>(), "the arena drops nothing") };
        let window = extent.intersection(placed.scissor);
        Item { object: placed.index as u32, window, opacity, primitive: self.arena.alloc(primitive) }
    }

    pub fn add(&mut self, placed: &Placed, extent: Window, opacity: Opacity, primitive: impl Primitive + 'a) {
        let item = if placed.object.on_surface && placed.in_world {
            self.has_resting = true;
            self.item(placed, extent, opacity, OnSurface::new(placed, &self.drafts.path, primitive))
        } else {
            self.item(placed, extent, opacity, primitive)
        };
        match (placed.in_world, self.world_has_begun) {
            (true, _) => self.passes.world.push(item),
            (false, false) => self.passes.backdrop.push(item),
            (false, true) => self.passes.overlay.push(item),
        }
        if placed.in_world && opacity != Opacity::Opaque {
            self.workload.add_layers(item.window, 1.0);
        }
    }
}
