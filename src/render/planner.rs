//! The planner, which collects the items of each object into passes.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use glam::DVec2;
use typed_arena::Arena;

use super::context::PlacedObject;
use super::draw_state::ScratchStore;
use super::item::{DrawItem, DrawList, Opacity, Primitive};
use super::objects::SplatMemory;
use super::on_surface::Decal;
use super::workload::Workload;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::fragment::ShadowMapSource;
use crate::geometry::{ClipVertex, Outline, SubpixelPoint, Window};
use crate::raster::circle::QuadrantOutline;
use crate::raster::{BoundaryBuilder, ChainBuilder, Edge, EdgeSorter};
use crate::scene::mesh::Cluster;
use crate::trace::Clip;

/// Buffers that are reused for each object that is planned.
#[derive(Default)]
pub(super) struct PlanBuffers {
    pub path: Vec<ClipVertex>,
    /// Whether each run of `path` is closed. Those beyond the list are closed only if the whole path is.
    pub loops: Vec<bool>,
    pub pieces: Outline,
    pub outline: Outline,
    pub spare: Outline,
    /// Outlines on the sample grid, each with its first point again at its end. `ends` says where each stops.
    pub points: Vec<SubpixelPoint>,
    pub ends: Vec<usize>,
    /// Outlines that are not snapped, for coverage by area. `ends` says where each stops.
    pub corners: Vec<DVec2>,
    pub boundary: BoundaryBuilder,
    pub chains: ChainBuilder,
    pub edges: Vec<Edge>,
    pub quadrant: QuadrantOutline,
    pub sorter: EdgeSorter,
    pub scratch: ScratchStore,
}

impl PlanBuffers {
    pub fn clear_path(&mut self) {
        self.path.clear();
        self.loops.clear();
    }
}

/// The memory that plans are made in. It is kept between frames, so that no object allocates.
#[derive(Default)]
pub(super) struct PlanMemory {
    arena: Bump,
    clusters: Arena<Arc<[Cluster]>>,
    pictures: Arena<OnceLock<Vec<u32>>>,
    shader_colors: Arena<Arc<Vec<u32>>>,
    splats: SplatMemory,
    buffers: PlanBuffers,
    workload: Workload,
}

impl PlanMemory {
    /// Starts planning a frame that has `samples` samples along each side of a pixel.
    pub fn planner<'a>(
        &'a mut self,
        frame: Window,
        samples: u32,
        shadows: Option<&'a dyn ShadowMapSource>,
    ) -> Planner<'a> {
        let Self { arena, clusters, pictures, shader_colors, splats, buffers, workload } = self;
        arena.reset();
        splats.clear();
        *clusters = Arena::with_capacity(clusters.len());
        *pictures = Arena::with_capacity(pictures.len());
        if shader_colors.len() > 0 {
            *shader_colors = Arena::with_capacity(shader_colors.len());
        }
        let needs_colors = shadows.is_some();
        workload.start(frame, samples);
        let (arena, shadows) = (&*arena, shadows.filter(|maps| !maps.lights().is_empty()));
        let pass = || ArenaVec::new_in(arena);
        let passes = RenderPasses { backdrop: pass(), occluders: pass(), world: pass(), overlay: pass() };
        Planner {
            arena,
            clusters,
            pictures,
            shader_colors,
            splats,
            needs_colors,
            buffers,
            workload,
            passes,
            resumable: 0,
            clip_paths: BTreeMap::new(),
            clips: None,
            world_has_begun: false,
            has_decals: false,
            draws_outlines: true,
            budget: limits::FRAME_BYTES,
            shadows,
        }
    }
}

/// The passes that draw a frame, in their order.
pub(super) struct RenderPasses<T> {
    /// The canvas shapes before the first world object.
    pub backdrop: T,
    /// The faces of wireframes, which hide what lies behind them whatever the order of the scene.
    pub occluders: T,
    pub world: T,
    /// The other canvas shapes.
    pub overlay: T,
}

/// All that the plan of a clip path depends on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClipPathKey {
    pub object: usize,
    /// The address of the clip path's nodes.
    pub nodes: usize,
    pub to_samples: [u64; 6],
    pub scissor: [i32; 4],
    pub visible: [u64; 4],
}

/// Turns objects into items on the sample grid, and collects them in passes.
#[expect(clippy::struct_excessive_bools, reason = "They are independent facts about a plan.")]
pub(super) struct Planner<'a> {
    /// Holds all that the items refer to, each object's share side by side.
    pub arena: &'a Bump,
    /// Keeps alive the clusters that the items refer to.
    pub clusters: &'a Arena<Arc<[Cluster]>>,
    /// The tiles of the pictures that filters make.
    pub pictures: &'a Arena<OnceLock<Vec<u32>>>,
    /// Keeps alive the pictures of shaders.
    pub shader_colors: &'a Arena<Arc<Vec<u32>>>,
    pub splats: &'a mut SplatMemory,
    /// Whether the items will be drawn in colour. Otherwise a shader on the canvas need not run.
    pub needs_colors: bool,
    pub buffers: &'a mut PlanBuffers,
    pub workload: &'a mut Workload,
    pub passes: RenderPasses<ArenaVec<'a, DrawItem<'a>>>,
    /// How many polygons keep their active edge list from band to band.
    pub resumable: usize,
    /// The clip paths of drawings that several groups share.
    pub clip_paths: BTreeMap<ClipPathKey, DrawList<'a>>,
    /// What the clipper makes of each primitive, where a trace wants to know.
    pub clips: Option<Vec<Clip>>,
    pub world_has_begun: bool,
    /// Whether any item is a decal.
    pub has_decals: bool,
    /// Whether filled shapes get their outlines, which cast no shadow.
    pub draws_outlines: bool,
    /// The most bytes that the plan may take.
    pub budget: usize,
    /// The shadow maps, or `None` where no colour is wanted or no light has shadows.
    pub shadows: Option<&'a dyn ShadowMapSource>,
}

impl<'a> Planner<'a> {
    /// The bytes that are left of the budget.
    #[inline]
    pub fn room(&self) -> usize {
        self.budget.saturating_sub(self.arena.allocated_bytes() - self.arena.chunk_capacity())
    }

    /// The most vertices that the next outline may have, so that one which cannot fit is refused before it is made.
    pub fn vertex_room(&self) -> usize {
        /// The least that a vertex takes in the plan.
        const VERTEX_BYTES: usize = 32;
        limits::STROKE_VERTICES.min(self.room() / VERTEX_BYTES)
    }

    #[inline]
    pub fn check_budget(&self) -> Result<()> {
        if self.room() > 0 {
            return Ok(());
        }
        let limit = self.budget >> 20;
        Err(Error::too_large(format!("the frame needs over {limit} MiB of edges; use fewer copies, dashes or pixels")))
    }

    /// Makes an item that is in no pass yet.
    pub fn item<P: Primitive + 'a>(
        &self,
        placed: &PlacedObject,
        extent: Window,
        opacity: Opacity,
        primitive: P,
    ) -> DrawItem<'a> {
        const { assert!(!std::mem::needs_drop::<P>(), "the arena drops nothing") };
        let window = extent.intersection(placed.scissor);
        let is_decal = placed.is_decal();
        DrawItem { object: placed.index as u32, window, opacity, is_decal, primitive: self.arena.alloc(primitive) }
    }

    pub fn add(&mut self, placed: &PlacedObject, extent: Window, opacity: Opacity, primitive: impl Primitive + 'a) {
        let item = if placed.is_decal() {
            self.has_decals = true;
            self.item(placed, extent, opacity, Decal::new(placed, &self.buffers.path, primitive))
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
