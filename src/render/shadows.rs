//! The depth pass. Each tile of a light's map is drawn when a fragment first asks for it.
//!
//! A tile depends on its key alone, so it makes no difference which thread draws it, or when.

mod atlas;
mod casters;
mod picture;

use std::sync::{Mutex, PoisonError};

use glam::Vec3;

use self::atlas::TileAtlas;
use self::casters::{LightSpaceCaster, ShadowCaster, TileFrustum};
use super::context::FrameContext;
use super::item::Opacity;
use super::plan::FramePlan;
use super::planner::PlanMemory;
use super::worker::BandWorker;
use crate::fragment::{FlatCasterPlanes, ShadowMapSource, ShadowTile, ShadowTileKey};
use crate::geometry::LightSpace;

/// The casters of one frame's shadows, and the tiles that they are drawn into. The memory is kept between frames.
#[derive(Default)]
pub(super) struct ShadowMaps {
    casters: Vec<ShadowCaster>,
    /// The boxes around the groups of the casters' clusters.
    groups: Vec<[Vec3; 2]>,
    lights: Vec<(LightSpace, FlatCasterPlanes)>,
    /// For each light, the casters in its space.
    light_casters: Vec<Vec<LightSpaceCaster>>,
    atlas: TileAtlas,
    /// The renderers that are not in use. There are as many as threads have drawn tiles at once.
    renderers: Mutex<Vec<TileRenderer>>,
}

/// One thread's memory for drawing shadow tiles.
struct TileRenderer {
    memory: PlanMemory,
    worker: BandWorker,
    /// The casters that take the whole pipeline: polygons, and whatever may let light through.
    shaded: Vec<usize>,
}

impl TileRenderer {
    fn new(context: &FrameContext) -> Self {
        Self { memory: PlanMemory::default(), worker: BandWorker::new(context), shaded: Vec::new() }
    }
}

impl ShadowMaps {
    pub fn of(context: &FrameContext) -> Self {
        let mut maps = Self::default();
        maps.start_frame(context);
        maps
    }

    pub fn start_frame(&mut self, context: &FrameContext) {
        self.casters.clear();
        self.lights.clear();
        if context.lights.shadowed.is_empty() {
            return;
        }
        self.atlas.clear();
        self.groups.clear();
        casters::gather(&context.for_casters(context.projector.clone()), &mut self.casters, &mut self.groups);
        self.light_casters.resize_with(context.lights.shadowed.len(), Vec::new);
        for (&(_, light), light_casters) in context.lights.shadowed.iter().zip(&mut self.light_casters) {
            let space = LightSpace::new(light, &context.projector, &context.viewport);
            light_casters.clear();
            let flat_casters = casters::to_light_space(context, &space, &self.casters, light_casters);
            self.lights.push((space, flat_casters));
        }
    }

    /// The shadows of the frame. `context` must be the one that the frame was started with.
    pub fn on<'a>(&'a self, context: &'a FrameContext<'a>) -> FrameShadows<'a> {
        FrameShadows { context, maps: self }
    }
}

/// The shadow maps of one frame, whose tiles are drawn on demand.
pub(super) struct FrameShadows<'a> {
    context: &'a FrameContext<'a>,
    maps: &'a ShadowMaps,
}

impl FrameShadows<'_> {
    #[cold]
    fn draw(&self, key: ShadowTileKey) -> Option<ShadowTile> {
        let (ShadowMaps { casters, groups, lights, light_casters, atlas, renderers }, light) =
            (self.maps, key.light as usize);
        let (space, level) = (&lights[light].0, self.context.band_setup.level);
        let frustum = TileFrustum::new(space.to_tile(key.place));
        let is_drawn = |it: &&LightSpaceCaster| it.flat_bit & !key.flat_casters == 0 && frustum.may_meet(&it.bounds);
        let mut drawn = light_casters[light].iter().filter(is_drawn).map(|it| it.caster).peekable();
        drawn.peek()?;

        let context = self.context.for_casters(space.projector(key.place, &self.context.projector));
        let renderers = || renderers.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = renderers().pop();
        let mut renderer = spare.unwrap_or_else(|| TileRenderer::new(&context));
        let (TileRenderer { memory, worker, shaded }, mut tile) = (&mut renderer, atlas.spare());
        tile.clear(level);
        for caster in drawn {
            match &casters[caster].part {
                Some(part) if part.opacity == Opacity::Opaque => {
                    part.draw(level, &context.projector, groups, &mut tile, &mut worker.state.scratch);
                }
                _ => shaded.push(caster),
            }
        }
        if !shaded.is_empty() {
            let shaded = shaded.drain(..).map(|caster| (casters[caster].object, casters[caster].part.as_ref()));
            let plan = FramePlan::of_casters(&context, memory, shaded);
            worker.start_frame(&plan);
            tile.lend_to(&mut worker.state.band, context.band_setup);
            plan.passes.world.draw(&mut worker.state, ShadowTile::WINDOW);
            tile.take_from(&mut worker.state.band);
        }
        tile.finish(level);
        renderers().push(renderer);
        Some(tile)
    }
}

impl ShadowMapSource for FrameShadows<'_> {
    fn lights(&self) -> &[(LightSpace, FlatCasterPlanes)] {
        &self.maps.lights
    }

    fn tile(&self, key: ShadowTileKey) -> Option<&ShadowTile> {
        self.maps.atlas.get_or_draw(key, || self.draw(key))
    }
}
