//! The depth pass. Each tile of a light's map is drawn when a fragment first asks for it.
//!
//! A tile depends on its key alone, so it makes no difference which thread draws it, or when.
//! It stays for the next frame unless its light, or a caster that reaches it, has changed.

mod atlas;
mod casters;
mod picture;

use std::sync::{Mutex, PoisonError};

use glam::DAffine3;

use self::atlas::TileAtlas;
use self::casters::{FrameCasters, LightSpaceCaster, TileFrustum};
use super::context::FrameContext;
use super::item::Opacity;
use super::plan::FramePlan;
use super::planner::PlanMemory;
use super::worker::BandWorker;
use crate::fragment::{FlatCasterPlanes, ShadowMapSource, ShadowTile, ShadowTileKey};
use crate::geometry::{LightSpace, TileAddress};

/// The casters of one frame's shadows, and the tiles that they are drawn into. The memory is kept between frames.
#[derive(Default)]
pub(super) struct ShadowMaps {
    casters: FrameCasters,
    /// The casters of the frame before, while the two are compared.
    earlier: FrameCasters,
    /// The boxes in which a caster has changed, each with the index of the light in whose space it is.
    changes: Vec<(usize, DAffine3)>,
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
        /// With more changes than this, it is quicker to draw the tiles than to find those that can stay.
        const MAX_CHANGES: usize = 64;

        let Self { casters, earlier, changes, atlas, .. } = self;
        if context.lights.shadowed.is_empty() && casters.lights.is_empty() {
            return;
        }
        std::mem::swap(casters, earlier);
        casters.gather(context);
        changes.clear();
        changes.extend(casters.changes_since(earlier).take(MAX_CHANGES + 1));
        atlas.start_frame(&|key| {
            let light = key.light as usize;
            let spaces = casters.lights.get(light).zip(earlier.lights.get(light));
            changes.len() <= MAX_CHANGES
                && spaces.is_some_and(|((space, _), (earlier, _))| {
                    let frustum = TileFrustum::new(space.to_tile(key.place));
                    space.has_tiles_of(earlier) && !changes.iter().any(|it| it.0 == light && frustum.may_meet(&it.1))
                })
        });
        earlier.clear();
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
        let (ShadowMaps { casters, atlas, renderers, .. }, light) = (self.maps, key.light as usize);
        let FrameCasters { all: casters, groups, lights, by_light: light_casters } = casters;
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
        &self.maps.casters.lights
    }

    fn tile(&self, light: u32, place: TileAddress, flat_casters: i32) -> Option<&ShadowTile> {
        self.maps.atlas.get_or_draw(ShadowTileKey { light, place, flat_casters }, |key| self.draw(key))
    }
}
