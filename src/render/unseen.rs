//! Objects of which nothing is drawn, and why.
//!
//! The rasterizer itself says whether an object is drawn (`probe`). Only then is a cause looked for (`diagnosis`),
//! so a misjudged one raises no alarm. Each object is drawn alone: one that another hides is not at fault.

mod cause;
mod diagnosis;
mod moments;
mod place;
mod probe;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

use self::moments::Moments;
use self::probe::Probe;
use super::stage::{Route, Stage};
use super::view::{Buffer, View};
use crate::base::error::Error;
use crate::base::limits;
use crate::scene::{Canvas, Scene};

impl Scene {
    /// Why nothing of this object is drawn at the view's time, if that is so.
    pub(crate) fn why_unseen(&self, view: &View, object: usize) -> Option<Error> {
        self.objects.get(object)?;
        let (stage, mut probe) = (whole_stage(self, view)?, Probe::default());
        (!probe.finds(&stage, object)).then(|| warning(&stage, object, &mut probe))
    }

    /// A warning for each object that is drawn neither at the view's time nor, if it can change, at a spread of others.
    ///
    /// The first few are named, and a last warning counts the rest.
    pub(crate) fn unseen(&self, view: &View) -> Vec<Error> {
        self.unseen_in(view, None)
    }

    /// As [`Self::unseen`]. But where the canvas is the frame's own pixels, it is taken to be as large as a frame can be.
    pub(crate) fn unseen_on_any_canvas(&self, view: &View) -> Vec<Error> {
        let largest = View { width: limits::FRAME_SIDE, height: limits::FRAME_SIDE, ..*view };
        self.unseen_in(view, (self.canvas == Canvas::Output).then_some(&largest))
    }

    /// A canvas shape that `view` misses has a second chance in `larger`.
    fn unseen_in(&self, view: &View, larger: Option<&View>) -> Vec<Error> {
        let Some(mut usual) = Moments::new(self, view) else { return Vec::new() };
        let mut larger = larger.and_then(|view| Moments::new(self, view));
        let (mut probe, mut warnings, mut unnamed) = (Probe::default(), Vec::new(), 0);
        for (index, object) in self.objects.iter().enumerate() {
            // Of many copies some are usually out of sight, so one that shows stands for all.
            let copies = self.table_of(index);
            if copies.start != index || copies.clone().any(|copy| usual.may_show(copy, &mut probe)) {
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
            let noun = if unnamed == 1 { "object" } else { "objects" };
            let bound =
                if usual.is_spent() || larger.is_some_and(|larger| larger.is_spent()) { "at least " } else { "" };
            warnings.push(self.with_file(Error::invalid(format!("{bound}{unnamed} more {noun} cannot be seen"))));
        }
        warnings
    }
}

/// The stage of the finished picture. `None` where there is none, which is no object's fault.
fn whole_stage<'a>(scene: &'a Scene, view: &View) -> Option<Stage<'a>> {
    let view = View { buffer: Buffer::Color, stop: None, ..*view };
    Stage::new(scene, &view, Level::new(), Route::Fastest, None).ok().filter(|stage| !stage.viewport.frame.is_empty())
}

fn warning(stage: &Stage, index: usize, probe: &mut Probe) -> Error {
    let (scene, cause::Cause { state, detail, hint }) = (stage.scene, diagnosis::find(stage, index, probe));
    let when = if moments::can_change(scene, index) {
        format!(" at t = {}", cause::figure(stage.view.time))
    } else {
        String::new()
    };
    let object = &scene.objects[index];
    let moves_along_z = object.transform.chain().any(|transform| transform.translate.at(stage.view.time).z != 0.0);
    let hint = if moves_along_z && !object.in_world {
        "it is moved along z, but lies on the canvas: to put it in the world, write each point as [x, y, z]"
    } else {
        hint
    };
    let error = Error::invalid(format!("`{}` {state}{when}: {detail}", scene.label(index))).with_hint(hint);
    scene.with_file(scene.tables.iter().fold(error, |error, tables| tables.mark(index, error)))
}
