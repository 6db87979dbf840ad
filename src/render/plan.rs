//! The first half of a frame: each object becomes items on the sample grid.

use std::ops::Range;

use super::item::Items;
use super::objects::CastingPart;
use super::on_surface;
use super::planner::{Passes, PlanMemory, Planner};
use super::stage::Stage;
use super::view::Buffer;
use super::workload::Workload;
use crate::base::error::Result;
use crate::fragment::DepthMaps;
use crate::trace::Clip;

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
    pub fn new(stage: &'a Stage<'a>, memory: &'a mut PlanMemory, shadows: &'a dyn DepthMaps) -> Result<Self> {
        let shadows = (stage.view.buffer == Buffer::Color).then_some(shadows);
        Self::of_objects(
            stage,
            memory.planner(stage.viewport.frame, stage.viewport.samples, shadows),
            0..stage.scene.objects.len(),
        )
    }

    /// No shadow falls on it.
    pub fn of_object(stage: &'a Stage<'a>, memory: &'a mut PlanMemory, object: usize) -> Result<Self> {
        Self::of_objects(stage, memory.planner(stage.viewport.frame, stage.viewport.samples, None), object..object + 1)
    }

    /// The plan of one object, with the clipper's work on it.
    pub fn observed(
        stage: &'a Stage<'a>,
        memory: &'a mut PlanMemory,
        shadows: &'a dyn DepthMaps,
        object: usize,
    ) -> Result<Self> {
        let planner = Planner {
            clips: Some(Vec::new()),
            ..memory.planner(stage.viewport.frame, stage.viewport.samples, Some(shadows))
        };
        Self::of_objects(stage, planner, object..object + 1)
    }

    /// What must be shaded on a light's tile. Each caster is an object, with one of its parts where it is a mesh.
    pub fn of_casters(
        stage: &'a Stage<'a>,
        memory: &'a mut PlanMemory,
        casters: impl Iterator<Item = (usize, Option<&'a CastingPart>)>,
    ) -> Self {
        let mut planner = memory.planner(stage.viewport.frame, stage.viewport.samples, None);
        for (placed, part) in casters.filter_map(|(object, part)| Some((stage.place(object)?, part))) {
            match part {
                Some(part) => planner.add_casting_part(&placed, part),
                // Only a stroke can fail, and none casts a shadow.
                None => drop(planner.add_object(&placed)),
            }
        }
        Self::finish(stage, planner)
    }

    fn of_objects(stage: &'a Stage<'a>, mut planner: Planner<'a>, objects: Range<usize>) -> Result<Self> {
        let is_alone = objects.len() == 1;
        for index in objects {
            planner.world_has_begun |= stage.scene.objects[index].in_world;
            if let Some(placed) = stage.place(index) {
                planner.add_object(&placed).map_err(|error| stage.scene.blame(index, &error))?;
            }
        }
        planner.has_resting &= !is_alone;
        Ok(Self::finish(stage, planner))
    }

    fn finish(stage: &'a Stage<'a>, planner: Planner<'a>) -> Self {
        let Planner { arena, passes, workload, resumable, clips, has_resting, .. } = planner;
        let Passes { backdrop, occluders, mut world, overlay } = passes;
        if has_resting {
            on_surface::arrange(stage, arena, &occluders, &mut world);
        }
        let [backdrop, occluders, world, overlay] =
            [backdrop, occluders, world, overlay].map(|pass| Items::new(arena, pass));
        let passes = Passes { backdrop, occluders, world, overlay };
        Self { stage, passes, workload, resumable, clips: clips.unwrap_or_default() }
    }

    pub fn each_pass(&self) -> [Items<'a>; 4] {
        [self.passes.backdrop, self.passes.occluders, self.passes.world, self.passes.overlay]
    }
}
