//! The first half of a frame: each object becomes items on the sample grid.

use std::ops::Range;

use super::context::FrameContext;
use super::item::DrawList;
use super::objects::ShadowCasterPart;
use super::on_surface;
use super::planner::{PlanMemory, Planner, RenderPasses};
use super::view::Buffer;
use super::workload::Workload;
use crate::base::error::Result;
use crate::base::limits;
use crate::fragment::ShadowMapSource;
use crate::geometry::Window;
use crate::trace::Clip;

/// All that a frame draws, as a list of items for each pass.
pub(super) struct FramePlan<'a> {
    pub context: &'a FrameContext<'a>,
    pub passes: RenderPasses<DrawList<'a>>,
    pub workload: &'a Workload,
    /// How many polygons keep their active edge list from band to band.
    pub resumable: usize,
    /// The clipper's work, which is empty unless the plan was made for a trace.
    pub clips: Vec<Clip>,
}

impl<'a> FramePlan<'a> {
    pub fn new(
        context: &'a FrameContext<'a>,
        memory: &'a mut PlanMemory,
        shadows: &'a dyn ShadowMapSource,
    ) -> Result<Self> {
        let shadows = (context.view.buffer == Buffer::Color).then_some(shadows);
        Self::of_objects(
            context,
            memory.planner(context.viewport.frame, context.viewport.samples, shadows),
            0..context.scene.objects.len(),
        )
    }

    /// The plan of one object, on which no shadow falls.
    pub fn of_object(context: &'a FrameContext<'a>, memory: &'a mut PlanMemory, object: usize) -> Result<Self> {
        Self::within(context, memory, object, limits::FRAME_BYTES)
    }

    /// The plan of one object as [`Self::of_object`] makes it, unless that takes more than `budget` bytes.
    pub fn within(
        context: &'a FrameContext<'a>,
        memory: &'a mut PlanMemory,
        object: usize,
        budget: usize,
    ) -> Result<Self> {
        let planner = Planner { budget, ..memory.planner(context.viewport.frame, context.viewport.samples, None) };
        Self::of_objects(context, planner, object..object + 1)
    }

    /// The plan of one object, with the clipper's work on it.
    pub fn observed(
        context: &'a FrameContext<'a>,
        memory: &'a mut PlanMemory,
        shadows: &'a dyn ShadowMapSource,
        object: usize,
    ) -> Result<Self> {
        let planner = Planner {
            clips: Some(Vec::new()),
            needs_colors: false,
            ..memory.planner(context.viewport.frame, context.viewport.samples, Some(shadows))
        };
        Self::of_objects(context, planner, object..object + 1)
    }

    /// The plan of the casters that must be shaded on a light's tile.
    /// Each is an object, with one of its parts where it is a mesh.
    pub fn of_casters(
        context: &'a FrameContext<'a>,
        memory: &'a mut PlanMemory,
        casters: impl Iterator<Item = (usize, Option<&'a ShadowCasterPart>)>,
    ) -> Self {
        let mut planner = memory.planner(context.viewport.frame, context.viewport.samples, None);
        planner.draws_outlines = false;
        for (placed, part) in casters.filter_map(|(object, part)| Some((context.place(object)?, part))) {
            match part {
                Some(part) => planner.add_caster_part(&placed, part),
                // Only a stroke can fail, and none casts a shadow.
                None => drop(planner.add_object(&placed)),
            }
        }
        Self::finish(context, planner)
    }

    fn of_objects(context: &'a FrameContext<'a>, mut planner: Planner<'a>, objects: Range<usize>) -> Result<Self> {
        // An object by itself has nothing to lie on, but its outline lies on its own face.
        let is_alone = objects.len() == 1 && context.scene.objects[objects.start].stroke_style().color.is_none();
        for index in objects {
            planner.world_has_begun |= context.scene.objects[index].in_world;
            if let Some(placed) = context.place(index) {
                planner.add_object(&placed).map_err(|error| context.scene.object_error(index, &error))?;
            }
        }
        planner.has_decals &= !is_alone;
        Ok(Self::finish(context, planner))
    }

    fn finish(context: &'a FrameContext<'a>, planner: Planner<'a>) -> Self {
        let Planner { arena, passes, workload, resumable, clips, has_decals, splats, .. } = planner;
        let RenderPasses { backdrop, occluders, mut world, overlay } = passes;
        if has_decals {
            on_surface::arrange(context, arena, &occluders, &mut world);
        }
        world.extend(splats.item(context, arena));
        let [backdrop, occluders, world, overlay] =
            [backdrop, occluders, world, overlay].map(|pass| DrawList::new(arena, pass));
        let passes = RenderPasses { backdrop, occluders, world, overlay };
        Self { context, passes, workload, resumable, clips: clips.unwrap_or_default() }
    }

    /// The samples that the items may touch.
    pub fn extent(&self) -> Option<Window> {
        self.each_pass().into_iter().flat_map(DrawList::iter).map(|item| item.window).reduce(Window::union)
    }

    pub fn each_pass(&self) -> [DrawList<'a>; 4] {
        [self.passes.backdrop, self.passes.occluders, self.passes.world, self.passes.overlay]
    }
}
