//! Questions, whose answers come from the trace.

use glam::IVec2;
use serde::Deserialize;

use super::{Answer, LessonPage};
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::explain::{DrawStep, ObjectTrace, Phase, StepKind};
use crate::render::View;
use crate::scene::Scene;
use crate::scene::texture::TextureTrace;
use crate::trace::{Edge, Outcome, Scanline};

/// How far off an answered colour level may be, since the reader works it out by hand.
const COLOR_TOLERANCE: u32 = 2;

/// The kinds of question that a page's `ask` key can name.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum QuestionKind {
    ThisPixel,
    NextPixel,
    NextDecision,
    FirstPixel,
    LastPixel,
    Entering,
    Leaving,
    Outcode,
    Seen,
    Red,
    Covered,
    NextExact,
    Crossings,
    Filled,
    Cut,
    VerticesLeft,
    CurvePoint,
    Coverage,
    Depth,
    Position,
    VertexPixel,
    Area,
    Side,
    EdgeFunctions,
    Weights,
    Shares,
    Cosine,
    Shadow,
    Uv,
    Texel,
    TexelWeights,
    Level,
}

#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub answer: Answer,
    /// The pixel that the question is about, or at which the reader's cursor starts.
    pub pixel: Option<IVec2>,
    /// The step whose sentence gives the reason. Without one, the pixel's history does.
    pub reason: Option<DrawStep>,
}

impl LessonPage {
    pub fn question(&self, scene: &Scene, view: &View) -> Result<Option<Question>> {
        let traced = self.ask.map(|ask| self.ask_trace(ask, scene, view)).transpose()?;
        let answer = self.checked_answer(traced.as_ref().map(|question| question.answer.clone()))?;
        Ok(answer.map(|answer| match traced {
            Some(question) => Question { answer, ..question },
            None => Question { answer, pixel: None, reason: None },
        }))
    }

    fn ask_trace(&self, ask: QuestionKind, scene: &Scene, view: &View) -> Result<Question> {
        let (object, step) = self.place(scene, view)?;
        let question = match ask {
            QuestionKind::Seen
            | QuestionKind::Red
            | QuestionKind::Covered
            | QuestionKind::Coverage
            | QuestionKind::Depth => self.about_pixel(ask, scene, view, object),
            QuestionKind::Position | QuestionKind::VertexPixel | QuestionKind::Area | QuestionKind::Side => {
                self.trace_vertex(scene, view, object)?.and_then(|trace| self.about_vertex(ask, &trace))
            }
            QuestionKind::EdgeFunctions
            | QuestionKind::Weights
            | QuestionKind::Shares
            | QuestionKind::Cosine
            | QuestionKind::Shadow => {
                self.trace_fragment(scene, view, object)?.and_then(|trace| self.about_fragment(ask, &trace))
            }
            QuestionKind::Uv | QuestionKind::Texel | QuestionKind::TexelWeights | QuestionKind::Level => {
                self.trace_fragment(scene, view, object)?.and_then(|trace| self.about_texture(ask, &trace.texture?))
            }
            _ => self.about_step(ask, &ObjectTrace::new(scene, view, object, step.row)?, step, scene, object),
        };
        question.ok_or_else(|| Error::invalid("the question in `ask` has no answer at this step or pixel"))
    }

    fn about_step(
        &self,
        ask: QuestionKind,
        inspection: &ObjectTrace,
        step: DrawStep,
        scene: &Scene,
        object: usize,
    ) -> Option<Question> {
        let (samples, first_center) = (scene.samples() as i32, scene.axes.first_center());
        let pixel = |sample: IVec2| sample.div_euclid(IVec2::splat(samples));
        let pointing = |at: IVec2, from: IVec2, reason| Question {
            answer: Answer::Pixel(pixel(at)),
            pixel: Some(pixel(from)),
            reason: Some(reason),
        };
        let phase = |row: i32, phase: Phase| DrawStep { row, detail: StepKind::Phase(phase) };
        let typed = |answer: Answer, reason| Question { answer, pixel: None, reason: Some(reason) };
        let (row, plots, fill) = (step.row, &inspection.plots, inspection.fills.first());
        Some(match (ask, step.detail) {
            (QuestionKind::ThisPixel, StepKind::Plot(plot)) => pointing(plots[plot].at(), IVec2::ZERO, step),
            (QuestionKind::NextPixel, StepKind::Plot(plot)) => {
                pointing(plots.get(plot + 1)?.at(), plots[plot].at(), step)
            }
            (QuestionKind::NextDecision, StepKind::Plot(plot)) => {
                let decision = Some(plots.get(plot + 1)?.value("decision")).filter(|value| value.fract() == 0.0)?;
                Question { answer: Answer::Digits((decision as i64).to_string(), 0), pixel: None, reason: Some(step) }
            }
            (QuestionKind::FirstPixel | QuestionKind::LastPixel, _) => {
                let Scanline { spans, active, .. } = fill?.on(row)?;
                let middle = f64::midpoint(active.first()?.x.to_f64(), active.last()?.x.to_f64());
                let x = if ask == QuestionKind::FirstPixel { spans.first()?.start() } else { spans.last()?.end() };
                // The cursor never starts on the answer.
                let start = if middle as i32 == *x { x + if *x < 2 { 2 } else { -2 } } else { middle as i32 };
                pointing(IVec2::new(*x, row), IVec2::new(start, row), phase(row, Phase::Fill))
            }
            (QuestionKind::Entering | QuestionKind::Leaving, _) => {
                let (turn, reason): (fn(&Edge) -> i32, _) = if ask == QuestionKind::Entering {
                    (|edge| edge.ymin, Phase::Add)
                } else {
                    (|edge| edge.ymax, Phase::Remove)
                };
                let mut options: Vec<_> = fill?.table.iter().map(|edge| (edge.name(), turn(edge) == row + 1)).collect();
                options.push(("none".into(), options.iter().all(|option| !option.1)));
                Question { answer: Answer::Choice(options), pixel: None, reason: Some(phase(row + 1, reason)) }
            }
            (QuestionKind::Outcode, StepKind::Clip { clip, cuts, .. }) => {
                let corner =
                    inspection.clips[clip].stages[cuts].outlines.iter().flatten().nth(self.vertex.max(1) - 1)?;
                let has_depth = scene.objects[object].has_depth_planes();
                typed(Answer::Digits(format!("{:01$b}", corner.outcode, if has_depth { 6 } else { 4 }), 0), step)
            }
            (QuestionKind::NextExact, StepKind::Plot(plot)) => {
                typed(Answer::decimals([Some(plots.get(plot + 1)?.value("exact")).filter(|it| it.is_finite())?]), step)
            }
            (QuestionKind::Crossings, _) => {
                let crossings = fill?.on(row)?.active.iter().map(|edge| edge.x.to_f64() + first_center);
                typed(Answer::decimals(crossings), phase(row, Phase::Fill))
            }
            (QuestionKind::Filled, _) => {
                typed(Answer::count(fill?.on(row)?.spans.iter().cloned().flatten().count()), phase(row, Phase::Fill))
            }
            (QuestionKind::Cut | QuestionKind::VerticesLeft, StepKind::Clip { clip, cuts, plots }) => {
                let [before, after] = inspection.clips[clip].stages.get(cuts..cuts + 2)? else { return None };
                let [before, after] = [before, after].map(|stage| stage.outlines.concat());
                let answer = match ask {
                    QuestionKind::Cut => {
                        let added = after.iter().find(|it| !before.contains(it))?;
                        match added.homogeneous {
                            Some(point) => Answer::decimals(point.to_array()),
                            None => Answer::decimals((added.at? + first_center).to_array()),
                        }
                    }
                    _ => Answer::count(after.len()),
                };
                typed(answer, DrawStep { row, detail: StepKind::Clip { clip, cuts: cuts + 1, plots } })
            }
            (QuestionKind::CurvePoint, StepKind::CurvePoint(point)) => {
                let point = inspection.curve.get(point)?;
                let is_flat = point.rounds[0].iter().all(|control| control[2] == 0.0);
                typed(Answer::decimals(point.result().into_iter().take(if is_flat { 2 } else { 3 })), step)
            }
            _ => return None,
        })
    }

    fn about_texture(&self, ask: QuestionKind, texture: &TextureTrace) -> Option<Question> {
        let texels: Vec<_> = texture.texels().map(|(_, texel)| texel).collect();
        let numbers: Vec<f64> = match (ask, &texels[..]) {
            (QuestionKind::Uv, _) => texture.uv.as_dvec2().to_array().into(),
            (QuestionKind::Texel, [only]) => only.at.as_dvec2().to_array().into(),
            (QuestionKind::TexelWeights, _) => texels.iter().map(|texel| texel.weight.into()).collect(),
            (QuestionKind::Level, _) => vec![texture.level.into()],
            _ => return None,
        };
        Some(Question { answer: Answer::decimals(numbers), pixel: self.picked(), reason: None })
    }

    fn about_pixel(&self, ask: QuestionKind, scene: &Scene, view: &View, object: usize) -> Option<Question> {
        let [x, y] = self.pixel?;
        let history = scene.pixel_history(view, x, y).ok()?;
        let mut own = history.fragments.iter().filter(|fragment| fragment.object == object);
        let answer = match ask {
            QuestionKind::Red => Answer::Digits(history.color[0].to_string(), COLOR_TOLERANCE),
            QuestionKind::Covered => Answer::count(own.count()),
            QuestionKind::Coverage => {
                let shares = own.map(|fragment| f64::from(fragment.coverage.unwrap_or(1.0)));
                Answer::decimals([shares.sum::<f64>() / history.samples.len() as f64])
            }
            QuestionKind::Depth => Answer::decimals([own.next()?.depth?.into()]),
            _ => {
                let seen = history.fragments.iter().rfind(|fragment| fragment.outcome != Outcome::Hidden)?.object;
                Answer::Choice(
                    (0..scene.objects.len()).map(|index| (printable(&scene.label(index)), index == seen)).collect(),
                )
            }
        };
        Some(Question { answer, pixel: Some(IVec2::new(x, y)), reason: None })
    }
}
