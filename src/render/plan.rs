//! The first half of a frame: each object becomes items on the sample grid.

use std::ops::Range;
use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use typed_arena::Arena;

use super::item::Items;
use super::planner::{Drafts, Passes, Planner};
use super::stage::Stage;
use super::workload::Workload;
use crate::base::error::Result;
use crate::scene::mesh::Cluster;
use crate::trace::Clip;

/// What plans are made in. It is kept between frames, so that no object allocates.
#[derive(Default)]
pub(super) struct PlanMemory {
    arena: Bump,
    clusters: Arena<Arc<[Cluster]>>,
    drafts: Drafts,
    workload: Workload,
}

pub(super) struct Plan<'a> {
    pub stage: &'a Stage<'a>,
    pub passes: Passes<Items<'a>>,
    pub workload: &'a Workload,
    /// How many polygons keep their active edge list from band to band.
    pub resumable: usize,
    /// Empty unless the plan was made for a trace.
    pub clips: Vec<Clip>,
}

impl<'a> Plan<'a> {
    pub fn new(stage: &'a Stage<'a>, memory: &'a mut PlanMemory) -> Result<Self> {
        Self::of_objects(stage, memory, 0..stage.scene.objects.len(), None)
    }

    pub fn of_object(stage: &'a Stage<'a>, memory: &'a mut PlanMemory, object: usize) -> Result<Self> {
        Self::of_objects(stage, memory, object..object + 1, None)
    }

    /// The plan of one object, with the clipper's work on it.
    pub fn observed(stage: &'a Stage<'a>, memory: &'a mut PlanMemory, object: usize) -> Result<Self> {
        Self::of_objects(stage, memory, object..object + 1, Some(Vec::new()))
    }

    fn of_objects(
        stage: &'a Stage<'a>,
        PlanMemory { arena, clusters, drafts, workload }: &'a mut PlanMemory,
        objects: Range<usize>,
        clips: Option<Vec<Clip>>,
    ) -> Result<Self> {
        arena.reset();
        *clusters = Arena::with_capacity(clusters.len());
        workload.start(stage.viewport.frame, stage.viewport.samples);
        let arena = &*arena;
        let pass = || ArenaVec::new_in(arena);
        let passes = Passes { backdrop: pass(), occluders: pass(), world: pass(), overlay: pass() };
        let mut planner =
            Planner { arena, clusters, drafts, workload, passes, resumable: 0, clips, world_has_begun: false };
        for index in objects {
            planner.world_has_begun |= stage.scene.objects[index].in_world;
            if let Some(placed) = stage.place(index) {
                planner.add_object(&placed).map_err(|error| stage.scene.blame(index, &error))?;
            }
        }
        let Planner { passes: Passes { backdrop, occluders, world, overlay }, workload, resumable, clips, .. } =
            planner;
        let [backdrop, occluders, world, overlay] =
            [backdrop, occluders, world, overlay].map(|pass| Items::new(arena, pass));
        let passes = Passes { backdrop, occluders, world, overlay };
        Ok(Self { stage, passes, workload, resumable, clips: clips.unwrap_or_default() })
    }

    pub fn each_pass(&self) -> [Items<'a>; 4] {
        [self.passes.backdrop, self.passes.occluders, self.passes.world, self.passes.overlay]
    }
}
