//! `rastr trace -o`: one step as an SVG or PNG figure, or all of them as a GIF.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::cli::{CommandResult, args, input};
use crate::explain::{
    DrawStep, DrawTimeline, ExplainOptions, Explanation, NumberFormat, ObjectTrace, StepKind, counted, explain_object,
    explain_pixel, explain_vertex,
};
use crate::figure::Figure;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::render::{StopPoint, View};
use crate::save::atomic::{self, write_error};
use crate::save::gif::Gif;
use crate::save::png;
use crate::scene::Scene;
use crate::trace::VertexStage;

/// The most pixels along a side that leave room for labels between them.
const MAX_LABELLED_SIDE: u32 = 96;
/// The length of a GIF in seconds, unless that would make a step last longer than [`MAX_STEP_SECONDS`].
const GIF_SECONDS: f64 = 30.0;
const MAX_STEP_SECONDS: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FigureFormat {
    Svg,
    Png,
    Gif,
}

impl FigureFormat {
    pub fn of(path: &Path, args: &args::TraceArgs) -> Result<Self> {
        let formats = [("svg", Self::Svg), ("png", Self::Png), ("gif", Self::Gif)];
        match formats.into_iter().find(|format| input::has_extension(path, format.0)) {
            None => Err(Error::invalid("a figure is a .svg, .png or .gif file").with_hint("for text, leave out -o")),
            Some((_, Self::Gif)) if args.step.is_some() || args.pixel.is_some() || args.vertex.is_some() => {
                Err(Error::invalid("a GIF shows every step")
                    .with_hint("for --step, --pixel or --vertex, write a .svg or .png file"))
            }
            Some((_, format)) => Ok(format),
        }
        .map_err(|error| error.in_file(path))
    }
}

/// The scene, view and objects that a figure shows.
pub(super) struct TracedScene<'a> {
    pub scene: &'a Scene,
    pub view: View,
    pub objects: &'a [usize],
}

impl TracedScene<'_> {
    pub fn write(&self, args: &args::TraceArgs, format: FigureFormat, path: &Path) -> CommandResult {
        let in_scene = |error: Error| self.scene.source.iter().fold(error, |error, path| error.in_file(path));
        let bytes = match format {
            FigureFormat::Gif => self.animation(path),
            FigureFormat::Svg => self.still(args).map(|figure| figure.to_svg().into_bytes()),
            FigureFormat::Png => self
                .still(args)
                .and_then(|figure| png::encode(&figure.to_frame(1.5)?).map_err(|it| write_error(path, &it))),
        };
        Ok(atomic::write(path, &bytes.map_err(in_scene)?)?)
    }

    fn explain_options(&self) -> ExplainOptions {
        let magnified = self.view.width.max(self.view.height) <= MAX_LABELLED_SIDE;
        ExplainOptions { notation: NumberFormat::default(), outlines: true, magnified, ..ExplainOptions::default() }
    }

    /// Every step of the trace: each scanline, pixel and cut of each object.
    fn steps(&self) -> Result<Vec<(usize, DrawStep)>> {
        self.scene.tracer(&self.view)?;
        let of_object = |&object: &usize| {
            let steps = DrawTimeline::new(self.scene, &self.view, object).without_phases().steps;
            steps.into_iter().map(move |draw_step| (object, draw_step))
        };
        let in_sight =
            self.objects.iter().filter(|&&it| self.objects.len() == 1 || self.scene.extent(&self.view, it).is_some());
        Some(in_sight.flat_map(of_object).collect::<Vec<_>>()).filter(|steps| !steps.is_empty()).ok_or_else(|| {
            Error::invalid("nothing is drawn, so there is no step to show").with_hint("`rastr check` says why")
        })
    }

    fn still(&self, args: &args::TraceArgs) -> Result<Figure> {
        if let Some(number) = args.vertex {
            let trace = &super::vertex::trace(self.scene, &self.view, self.objects, number)?[0];
            let mut page = explain_vertex(self.scene, trace, (VertexStage::Screen, None), self.explain_options());
            // A figure has room for the positions and the matrices.
            page.sections.retain(|it| !it.columns.is_empty() || it.note.contains('→') && it.heading != "Divide");
            page.sections.iter_mut().for_each(|section| (section.optional, section.is_aside) = (false, false));
            return Ok(figure(&self.scene.render(&self.view)?, &page, true));
        }
        if let Some((x, y)) = args.pixel {
            let history = self.scene.pixel_history(&self.view, x, y)?;
            let mut page = explain_pixel(self.scene, [x, y].into(), (&history, None), self.explain_options());
            page.sections.iter_mut().for_each(|section| section.optional = false);
            return Ok(figure(&self.scene.render(&self.view)?, &page, true));
        }
        let steps = self.steps()?;
        let number = args.step.map_or(steps.len(), |step| step as usize);
        if number > steps.len() {
            let error =
                Error::invalid(format!("there is no step {number}: the trace has {}", counted(steps.len(), "step")));
            let is_that_row =
                |(_, step): &(usize, DrawStep)| step.detail == StepKind::Scanline && step.row == number as i32;
            let hint =
                steps.iter().position(is_that_row).map(|place| format!("scanline {number} is step {}", place + 1));
            return Err(hint.into_iter().fold(error, Error::with_hint));
        }
        self.step(&steps, number - 1, true)
    }

    fn step(&self, steps: &[(usize, DrawStep)], place: usize, is_still: bool) -> Result<Figure> {
        let (object, draw_step) = steps[place];
        let inspection = ObjectTrace::new(self.scene, &self.view, object, draw_step.row)?;
        let mut page = explain_object(
            self.scene,
            object,
            &inspection,
            draw_step,
            ExplainOptions { entry: inspection.entry_near(None), ..self.explain_options() },
        );
        page.place = format!("step {} of {}", place + 1, steps.len());
        let stop = Some(StopPoint { object, after: draw_step.progress() });
        Ok(figure(&self.scene.render(&View { stop, ..self.view })?, &page, is_still))
    }

    fn animation(&self, path: &Path) -> Result<Vec<u8>> {
        let steps = self.steps()?;
        if steps.len() > limits::FIGURE_STEPS {
            let message =
                format!("a GIF of {} is over the limit of {}", counted(steps.len(), "step"), limits::FIGURE_STEPS);
            return Err(Error::too_large(message)
                .with_hint("choose one object with --object, or a smaller frame with --pixels"));
        }
        let (mut bytes, failed) = (Vec::new(), |error| write_error(path, &error));
        let frame = |place| self.step(&steps, place, false)?.to_frame(1.0);
        let (mut last, fps) = (frame(0)?, (steps.len() as f64 / GIF_SECONDS).clamp(MAX_STEP_SECONDS.recip(), 25.0));
        let mut gif = Gif::new(&mut bytes, (last.width(), last.height()), fps).map_err(failed)?;
        for place in 1..steps.len() {
            gif.add(&last).map_err(failed)?;
            last = frame(place)?;
        }
        gif.add_lasting(&last, 2.0 * MAX_STEP_SECONDS).and_then(|()| gif.finish()).map_err(failed)?;
        Ok(bytes)
    }
}

fn figure(frame: &Frame, page: &Explanation, is_still: bool) -> Figure {
    Figure::new(frame, Window::sized(frame.width(), frame.height()), page, is_still)
}
