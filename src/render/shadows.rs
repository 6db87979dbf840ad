//! The depth pass. Each tile of a light's map is drawn when a fragment first asks for it.
//!
//! A tile depends on its key alone, so it makes no difference which thread draws it, or when.

mod atlas;
mod casters;
mod picture;

use std::sync::{Mutex, PoisonError};

use glam::Vec3;

use self::atlas::Atlas;
use self::casters::{Beam, Caster, Seen};
use super::item::Opacity;
use super::plan::Plan;
use super::planner::PlanMemory;
use super::stage::Stage;
use super::worker::Worker;
use crate::fragment::{DepthMaps, Sheets, Tile, TileKey};
use crate::geometry::LightSpace;

/// What the shadows of one frame are drawn from, and into. Its memory is kept between frames.
#[derive(Default)]
pub(super) struct ShadowMaps {
    casters: Vec<Caster>,
    /// The boxes around the groups of their clusters.
    groups: Vec<[Vec3; 2]>,
    lights: Vec<(LightSpace, Sheets)>,
    /// For each light.
    seen: Vec<Vec<Seen>>,
    atlas: Atlas,
    /// One for each thread that has drawn a tile while another did.
    easels: Mutex<Vec<Easel>>,
}

/// What a tile is drawn with.
struct Easel {
    memory: PlanMemory,
    worker: Worker,
    /// The casters that take the whole pipeline: polygons, and whatever may let light through.
    shaded: Vec<usize>,
}

impl Easel {
    fn new(stage: &Stage) -> Self {
        Self { memory: PlanMemory::default(), worker: Worker::new(stage), shaded: Vec::new() }
    }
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
        self.groups.clear();
        casters::gather(&stage.for_casters(stage.projector.clone()), &mut self.casters, &mut self.groups);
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
        let (ShadowMaps { casters, groups, lights, seen, atlas, easels }, light) = (self.maps, key.light as usize);
        let (space, level) = (&lights[light].0, self.stage.band_setup.level);
        let beam = Beam::new(space.to_tile(key.place));
        let is_drawn = |seen: &&Seen| seen.sheet & !key.sheets == 0 && beam.may_meet(&seen.bounds);
        let mut drawn = seen[light].iter().filter(is_drawn).map(|seen| seen.caster).peekable();
        drawn.peek()?;

        let stage = self.stage.for_casters(space.projector(key.place, &self.stage.projector));
        let easels = || easels.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = easels().pop();
        let mut easel = spare.unwrap_or_else(|| Easel::new(&stage));
        let (Easel { memory, worker, shaded }, mut tile) = (&mut easel, atlas.spare());
        tile.clear(level);
        for caster in drawn {
            match &casters[caster].part {
                Some(part) if part.opacity == Opacity::Opaque => {
                    part.draw(level, &stage.projector, groups, &mut tile, &mut worker.tools.scratch);
                }
                _ => shaded.push(caster),
            }
        }
        if !shaded.is_empty() {
            let shaded = shaded.drain(..).map(|caster| (casters[caster].object, casters[caster].part.as_ref()));
            let plan = Plan::of_casters(&stage, memory, shaded);
            worker.start_frame(&plan);
            tile.lend_to(&mut worker.tools.band, stage.band_setup);
            plan.passes.world.draw(&mut worker.tools, Tile::WINDOW);
            tile.take_from(&mut worker.tools.band);
        }
        tile.finish(level);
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
