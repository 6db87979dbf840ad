//! Objects of which nothing is drawn, and why.
//!
//! The rasterizer itself says whether an object is drawn (`probe`). Only then is a cause looked for (`diagnosis`),
//! so a misjudged one raises no alarm. Each object is drawn alone: one that another hides is not at fault.

mod cause;
mod diagnosis;
mod place;
mod probe;
#[cfg(test)]
mod tests;
mod time_search;

use fearless_simd::Level;

use self::probe::VisibilityProbe;
use self::time_search::TimeSearch;
use super::context::{FrameContext, RenderPath};
use super::view::{Buffer, View};
use crate::base::error::Error;
use crate::base::limits;
use crate::base::plural::count;
use crate::scene::{Canvas, Scene};

impl Scene {
    /// Why nothing of this object is drawn at the view's time, if that is so.
    pub(crate) fn why_unseen(&self, view: &View, object: usize) -> Option<Error> {
        self.objects.get(object)?;
        let (context, mut probe) = (whole_frame_context(self, view)?, VisibilityProbe::default());
        (!probe.finds(&context, object)).then(|| warning(&context, object, &mut probe))
    }

    /// A warning for each object that is drawn neither at the view's time nor, if it can change, at a spread of others.
    ///
    /// The first few are named, and a last warning counts the rest.
    pub(crate) fn unseen(&self, view: &View) -> Vec<Error> {
        self.unseen_in(view, None)
    }

    /// The warnings of [`Self::unseen`], with a canvas of the frame's own pixels taken to be as large as a frame can
    /// be.
    pub(crate) fn unseen_on_any_canvas(&self, view: &View) -> Vec<Error> {
        let largest = View { width: limits::FRAME_SIDE, height: limits::FRAME_SIDE, ..*view };
        self.unseen_in(view, (self.canvas == Canvas::Output).then_some(&largest))
    }

    /// The warnings for `view`. A canvas shape that it misses has a second chance in `larger`.
    fn unseen_in(&self, view: &View, larger: Option<&View>) -> Vec<Error> {
        let Some(mut usual) = TimeSearch::new(self, view) else { return Vec::new() };
        let mut larger = larger.and_then(|view| TimeSearch::new(self, view));
        let (mut probe, mut warnings, mut unnamed) = (VisibilityProbe::default(), Vec::new(), 0);
        let mut faces = (0..self.objects.len()).filter(|&index| self.objects[index].culls_as_polygon());
        let has_front_face = faces.any(|index| usual.may_show(index, &mut probe));
        for (index, object) in self.objects.iter().enumerate() {
            // Of many copies some are usually out of sight, so one that shows stands for all.
            let copies = self.table_of(index);
            if copies.start != index || copies.clone().any(|copy| usual.may_show(copy, &mut probe)) {
                continue;
            }
            // Of the faces of a solid, some are meant to be culled.
            if has_front_face
                && object.culls_as_polygon()
                && diagnosis::find(&usual.now, index, &mut probe).state == cause::CULLED
            {
                continue;
            }
            let mut larger = larger.as_mut().filter(|_| !object.in_world);
            if larger.as_mut().is_some_and(|larger| copies.clone().any(|copy| larger.may_show(copy, &mut probe))) {
                continue;
            }
            if warnings.len() < limits::UNSEEN_NAMED {
                warnings.push(warning(larger.map_or(&usual.now, |larger| &larger.now), index, &mut probe));
            } else {
                unnamed += 1;
            }
        }
        if unnamed > 0 {
            let objects = count(unnamed, "more object");
            let bound =
                if usual.is_spent() || larger.is_some_and(|larger| larger.is_spent()) { "at least " } else { "" };
            warnings.push(self.with_file(Error::invalid(format!("{bound}{objects} cannot be seen"))));
        }
        warnings
    }
}

/// The context of the finished picture, or `None` where there is no picture, which is no object's fault.
fn whole_frame_context<'a>(scene: &'a Scene, view: &View) -> Option<FrameContext<'a>> {
    let view = View { buffer: Buffer::Color, stop: None, cell: None, ..*view };
    FrameContext::new(scene, &view, Level::new(), RenderPath::Fastest, None)
        .ok()
        .filter(|context| !context.viewport.frame.is_empty())
}

fn warning(context: &FrameContext, index: usize, probe: &mut VisibilityProbe) -> Error {
    let (scene, cause::UnseenCause { state, detail, hint }) = (context.scene, diagnosis::find(context, index, probe));
    let when = if time_search::can_change(scene, index) {
        format!(" at t = {}", cause::format_number(context.view.time))
    } else {
        String::new()
    };
    let object = &scene.objects[index];
    let moves_along_z = object.transform.chain().any(|transform| transform.translate.at(context.view.time).z != 0.0);
    let hint = if moves_along_z && !object.in_world {
        "it is moved along z, but lies on the canvas: to put it in the world, write each point as [x, y, z]"
    } else {
        hint
    };
    let error = Error::invalid(format!("`{}` {state}{when}: {detail}", scene.label(index))).with_hint(hint);
    scene.with_file(scene.source_map.iter().fold(error, |error, map| map.mark(index, error)))
}
