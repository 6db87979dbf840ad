//! The panel that a page opens with.

use super::LessonPage;
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::explain::{
    DrawStep, DrawTimeline, ExplainOptions, Explanation, ObjectTrace, explain_object, explain_pixel, explain_vertex,
    pixel_entries,
};
use crate::render::View;
use crate::scene::Scene;

/// The most steps that are searched for a table that the page's own step lacks.
const MOST_SEARCHED_STEPS: usize = 64;

impl LessonPage {
    /// Explains the page's pixel, or else `step` of its object.
    fn explain(&self, scene: &Scene, view: &View, (object, step): (usize, DrawStep)) -> Result<Explanation> {
        let options =
            ExplainOptions { entry: self.fragment, outlines: true, magnified: true, ..ExplainOptions::default() };
        if let Some((trace, stage)) = self.trace_vertex(scene, view, object)?.zip(self.stage) {
            return Ok(explain_vertex(scene, &trace, (stage, None), options));
        }
        Ok(match self.picked() {
            Some(pixel) => {
                let (history, fragment) =
                    (scene.pixel_history(view, pixel.x, pixel.y)?, self.trace_fragment(scene, view, object)?);
                let options = ExplainOptions { detail: self.detail.unwrap_or_default(), ..options };
                explain_pixel(scene, pixel, (&history, fragment.as_ref()), options)
            }
            None => explain_object(scene, object, &ObjectTrace::new(scene, view, object, step.row)?, step, options),
        })
    }

    /// Explains the page as it stands once its question has been answered.
    pub fn explain_answer(&self, scene: &Scene, view: &View) -> Result<Explanation> {
        let (object, step) = self.place(scene, view)?;
        let reason = self.question(scene, view)?.and_then(|question| question.reason);
        self.explain(scene, view, (object, reason.unwrap_or(step)))
    }

    /// Checks that `fragment` and `tables` name what the panel has.
    pub(super) fn check_panel(&self, scene: &Scene, view: &View) -> Result<()> {
        if let Some(pixel) = self.picked().filter(|_| self.fragment > 0) {
            let (wanted, count) = (self.fragment, pixel_entries(&scene.pixel_history(view, pixel.x, pixel.y)?) - 1);
            if wanted > count {
                return Err(Error::invalid(format!("there is no `fragment` {wanted}: the pixel has {count}")));
            }
        }
        if self.tables.is_empty() {
            return Ok(());
        }
        let ((object, own), mut headings) = (self.place(scene, view)?, Vec::new());
        let others = if self.picked().is_some() { Vec::new() } else { DrawTimeline::new(scene, view, object).steps };
        let mut steps = std::iter::once(own).chain(others).take(MOST_SEARCHED_STEPS);
        while let Some(missing) = self.tables.iter().find(|table| !headings.contains(*table)) {
            let Some(step) = steps.next() else {
                let (missing, known) = (printable(missing), headings.join("`, `"));
                return Err(Error::invalid(format!("`tables` names `{missing}`, but the panel has only `{known}`")));
            };
            for section in self.explain(scene, view, (object, step))?.sections {
                if !section.heading.is_empty() && !headings.contains(&section.heading) {
                    headings.push(section.heading);
                }
            }
        }
        Ok(())
    }
}
