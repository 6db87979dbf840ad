//! The pages and questions about a vertex that is followed, and about a fragment's weights and light.

use glam::IVec2;

use super::answer::DEFAULT_TOLERANCE;
use super::{Answer, LessonPage, Question, QuestionKind};
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::explain::{PixelDetail, trace_entry};
use crate::render::View;
use crate::scene::{Named, Scene};
use crate::trace::{FragmentTrace, VertexStage, VertexTrace, WeightedCorner};

impl LessonPage {
    /// The index of the vertex that the page follows, and the stage that it opens at.
    pub fn followed(&self) -> Option<(usize, VertexStage)> {
        self.stage.map(|stage| (self.vertex.max(1) - 1, stage))
    }

    /// Whether the picture of the object would give away the answer.
    pub fn hides_object(&self) -> bool {
        matches!(self.ask, Some(QuestionKind::VertexPixel | QuestionKind::Side))
            || self.ask == Some(QuestionKind::Position)
                && matches!(self.stage, Some(VertexStage::Canvas | VertexStage::Divided | VertexStage::Screen))
    }

    pub(super) fn trace_vertex(&self, scene: &Scene, view: &View, object: usize) -> Result<Option<VertexTrace>> {
        self.followed().map(|(vertex, _)| scene.trace_vertex(view, object, vertex)).transpose()
    }

    pub(super) fn trace_fragment(&self, scene: &Scene, view: &View, object: usize) -> Result<Option<FragmentTrace>> {
        let Some(pixel) = self.picked() else { return Ok(None) };
        trace_entry(scene, view, (pixel, &scene.pixel_history(view, pixel.x, pixel.y)?), self.fragment, Some(object))
    }

    /// Checks that `stage`, `detail` and `outside` name what the scene has.
    pub(super) fn check_subject(&self, scene: &Scene, view: &View, object: usize) -> Result<()> {
        let refuse = |message: String| Err(Error::invalid(message));
        if self.stage.is_some()
            && (self.pixel.is_some() || self.scanline.is_some() || self.handle.is_some() || self.play)
        {
            return refuse("`stage` follows a vertex, so it takes no `pixel`, `scanline`, `handle` or `play`".into());
        }
        if let Some((trace, stage)) = self.trace_vertex(scene, view, object)?.zip(self.stage)
            && trace.stage_near(stage) != stage
        {
            let stages: Vec<_> = trace.stages().map(Named::name).collect();
            return refuse(format!("the vertex has no `stage` `{}`, but only `{}`", stage.name(), stages.join("`, `")));
        }
        if let Some(detail) = self.detail
            && PixelDetail::all_of(self.trace_fragment(scene, view, object)?.as_ref()).all(|own| own != detail)
        {
            return refuse(format!("`detail` needs a `pixel` whose fragment has the page `{}`", detail.name()));
        }
        if self.outside.is_some() && scene.objects.iter().all(|object| !object.is_seen_by_camera()) {
            return refuse("`outside` needs an object in the world".into());
        }
        Ok(())
    }

    /// Checks that `variable` is one of `names`.
    pub(super) fn check_variable<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Result<()> {
        match (&self.variable, self.stride) {
            (None, Some(_)) => Err(Error::invalid("`stride` needs a `variable`")),
            (Some(_), Some(0)) => Err(Error::invalid("`stride` is 1 or more")),
            (Some(_), _) if self.handle.is_some() => {
                Err(Error::invalid("the arrow keys move a `variable` or a `handle`, not both"))
            }
            (Some(name), _) if names.all(|own| own != name) => {
                Err(Error::invalid(format!("the scene has no number `{}` under [vars]", printable(name))))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn about_vertex(&self, ask: QuestionKind, trace: &VertexTrace) -> Option<Question> {
        let answer = match ask {
            QuestionKind::VertexPixel => Answer::Pixel(trace.pixel?),
            QuestionKind::Area => Answer::Numbers(vec![trace.face.as_ref()?.area], DEFAULT_TOLERANCE),
            QuestionKind::Side => {
                let shows_back = trace.face.as_ref().filter(|face| face.area != 0.0)?.shows_back;
                Answer::Choice(vec![("front".into(), !shows_back), ("back".into(), shows_back)])
            }
            _ => {
                let count = match self.stage? {
                    VertexStage::Model => return None,
                    VertexStage::Canvas if trace.at(VertexStage::Canvas)?.position.w != 1.0 => {
                        let position = trace.at(VertexStage::Canvas)?.position;
                        let answer = Answer::Numbers(vec![position.x, position.y, position.w], DEFAULT_TOLERANCE);
                        return Some(Question { answer, pixel: None, reason: None });
                    }
                    VertexStage::Canvas | VertexStage::Divided | VertexStage::Screen => 2,
                    VertexStage::Clip => 4,
                    _ => 3,
                };
                Answer::Numbers(trace.at(self.stage?)?.position.to_array()[..count].into(), DEFAULT_TOLERANCE)
            }
        };
        Some(Question { answer, pixel: (ask == QuestionKind::VertexPixel).then_some(IVec2::ZERO), reason: None })
    }

    pub(super) fn about_fragment(&self, ask: QuestionKind, trace: &FragmentTrace) -> Option<Question> {
        let each = |value: fn(&WeightedCorner) -> f64| {
            Answer::Numbers(trace.weights.corners.iter().map(value).collect(), DEFAULT_TOLERANCE)
        };
        let answer = match ask {
            QuestionKind::EdgeFunctions => each(|corner| corner.edge),
            QuestionKind::Weights => each(|corner| corner.weight),
            QuestionKind::Shares => each(|corner| corner.share),
            QuestionKind::Cosine => {
                let [point] = &trace.light.as_ref()?.points[..] else { return None };
                Answer::Numbers(vec![point.lights.first()?.cosine.into()], DEFAULT_TOLERANCE)
            }
            _ => {
                let visibility = trace.light.as_ref()?.shadows.first()?.visibility;
                let options = [("lit", visibility >= 1.0), ("in shadow", visibility <= 0.0)];
                options
                    .iter()
                    .any(|option| option.1)
                    .then(|| Answer::Choice(options.map(|it| (it.0.into(), it.1)).into()))?
            }
        };
        Some(Question { answer, pixel: self.picked(), reason: None })
    }
}
