//! The depth pass. Each tile of a light's map is planned and drawn as a small frame, when a fragment first asks for it.
//!
//! A tile depends on its key alone, so it makes no difference which thread draws it, or when.

mod atlas;
mod casters;
mod picture;

use std::sync::{Mutex, PoisonError};

use fearless_simd::dispatch;

use self::atlas::Atlas;
use self::casters::{Beam, Caster, Seen};
use super::plan::{Plan, PlanMemory};
use super::stage::Stage;
use super::worker::Worker;
use crate::fragment::{DepthMaps, Sheets, Tile, TileKey};
use crate::geometry::LightSpace;

/// What the shadows of one frame are drawn from, and into. Its memory is kept between frames.
#[derive(Default)]
pub(super) struct ShadowMaps {
    casters: Vec<Caster>,
    lights: Vec<(LightSpace, Sheets)>,
    /// For each light.
    seen: Vec<Vec<Seen>>,
    atlas: Atlas,
    /// One for each thread that has drawn a tile while another did.
    easels: Mutex<Vec<Box<(PlanMemory, Worker)>>>,
}

impl ShadowMaps {
    pub fn of(stage: &Stage) -> Self {
        let mut maps = Self::default();
        maps.start_frame(stage);
        maps
    }

    pub fn start_frame(&mut self, stage: &Stage) {
        self.casters.clear();
        self.lights.clear();
        if stage.lights.shadowed.is_empty() {
            return;
        }
        self.atlas.clear();
        casters::gather(&stage.for_casters(stage.projector.clone()), &mut self.casters);
        self.seen.resize_with(stage.lights.shadowed.len(), Vec::new);
        for (&(_, light), seen) in stage.lights.shadowed.iter().zip(&mut self.seen) {
            let space = LightSpace::new(light, &stage.projector, &stage.viewport);
            seen.clear();
            let sheets = casters::see(stage, &space, &self.casters, seen);
            self.lights.push((space, sheets));
        }
    }

    /// `stage` is the one that the frame was started with.
    pub fn on<'a>(&'a self, stage: &'a Stage<'a>) -> Shadows<'a> {
        Shadows { stage, maps: self }
    }
}

pub(super) struct Shadows<'a> {
    stage: &'a Stage<'a>,
    maps: &'a ShadowMaps,
}

impl Shadows<'_> {
    #[cold]
    fn draw(&self, key: TileKey) -> Option<Tile> {
        let (ShadowMaps { casters, lights, seen, atlas, easels }, light) = (self.maps, key.light as usize);
        let space = &lights[light].0;
        let beam = Beam::new(space.to_tile(key.place));
        let is_drawn = |seen: &&Seen| seen.sheet & !key.sheets == 0 && beam.may_meet(&seen.bounds);
        let mut drawn = seen[light].iter().filter(is_drawn).map(|seen| &casters[seen.caster]).peekable();
        drawn.peek()?;

        let stage = self.stage.for_casters(space.projector(key.place, &self.stage.projector));
        let easels = || easels.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = easels().pop();
        let mut easel = spare.unwrap_or_else(|| Box::new((PlanMemory::default(), Worker::new(&stage))));
        let (memory, worker) = &mut *easel;
        let drawn = drawn.map(|caster| (caster.object, caster.part.as_ref()));
        let plan = Plan::of_casters(&stage, memory, drawn, LightSpace::mirrors(key.place));

        let window = stage.viewport.frame;
        worker.start_frame(&plan);
        worker.tools.band.start(stage.band_setup, window, None);
        worker.tools.band.reach(window);
        plan.passes.world.draw(&mut worker.tools, window);
        let mut tile = atlas.spare();
        dispatch!(stage.band_setup.level, simd => tile.fill_from(simd, &mut worker.tools.band));
        easels().push(easel);
        Some(tile)
    }
}

impl DepthMaps for Shadows<'_> {
    fn lights(&self) -> &[(LightSpace, Sheets)] {
        &self.maps.lights
    }

    fn tile(&self, key: TileKey) -> Option<&Tile> {
        self.maps.atlas.get_or_draw(key, || self.draw(key))
    }
}
