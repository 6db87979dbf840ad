//! The step with which a line or a circle took a sample, or passed it by.

use glam::{IVec2, Vec2Swizzles};

use super::{COVERED, DecisionSearch};

use crate::explain::topics::walk::pixel;

use crate::trace::{IdealLine, IdealShape, Plot};

impl DecisionSearch<'_> {
    /// Judges the sample by the steps of one segment or circle.
    pub(super) fn walk(&mut self, plots: &[Plot]) {
        match plots[0].ideal {
            IdealShape::Line(line) => self.line(plots, &line),
            IdealShape::Ellipse { center, radii } => self.circle(plots, center, radii),
        }
    }

    fn line(&mut self, plots: &[Plot], line: &IdealLine) {
        let Some((index, distance)) = nearest(plots, self.sample, line.along) else { return };
        self.offer(distance, |search @ Self { unit, sample, .. }| {
            let (plot, ends) = (&plots[index], line.ends.map(|end| search.builder().point(end)));
            let is_at = |end: usize| (line.ends[end] - plot.at().as_dvec2()).dot(line.along.as_dvec2()).abs() <= 0.5;
            let end = [0, 1].into_iter().find(|&end| is_at(end));
            match end {
                _ if plot.values.is_empty() || plot.algorithm == "wu" => search.step(plots, index),
                Some(end) if end == 0 || plot.at() == *sample || (plot.at() - *sample).dot(line.along) != 0 => {
                    format!(
                        "The line ends at {}, and the {unit} nearest to that end is {}.",
                        ends[end],
                        pixel(plot.at())
                    )
                }
                _ if index > 0 && (plot.at() - *sample).dot(line.along) == 0 => search.step(plots, index - 1),
                _ => format!("The line from {} to {} passes through {unit} {}.", ends[0], ends[1], pixel(plot.at())),
            }
        });
    }

    fn circle(&mut self, plots: &[Plot], center: IVec2, radii: IVec2) {
        let offset = (self.sample - center).abs();
        let image = center + if radii.x == radii.y && offset.x > offset.y { offset.yx() } else { offset };
        let Some((closest, distance)) = nearest(plots, image, IVec2::ZERO) else { return };
        if distance > 1.0 {
            let is_inside = (offset.as_dvec2() / radii.as_dvec2()).length() < 1.0;
            let side = if is_inside { "inside" } else { "outside" };
            return self
                .offer(distance, |Self { unit, .. }| format!("The {unit} lies {side} its outline, and not on it."));
        }
        let in_column = plots.iter().position(|plot| plot.x == image.x && plot.y.abs_diff(image.y) <= 1);
        let index = in_column.filter(|_| distance > COVERED).unwrap_or(closest);
        self.offer(distance, |search| {
            let mirror =
                (image != search.sample).then(|| format!("{} mirrors {}. ", pixel(search.sample), pixel(image)));
            let step = match index {
                0 => format!("The walk starts at {}.", pixel(plots[0].at())),
                _ => search.step(plots, index - 1),
            };
            mirror.unwrap_or_default() + &step
        });
    }

    /// What the panel says about a step.
    fn step(&self, plots: &[Plot], index: usize) -> String {
        let mut builder = self.builder();
        builder.plot(plots, index);
        builder.page.sentence
    }
}

/// The index of the step that reaches the sample's column along the major axis, or comes nearest, and its distance.
fn nearest(plots: &[Plot], sample: IVec2, along: IVec2) -> Option<(usize, f64)> {
    let offsets = plots.iter().map(|plot| (plot.at() - sample).as_dvec2()).enumerate();
    let (index, offset) =
        offsets.min_by_key(|(_, it)| (it.dot(along.as_dvec2()).abs() as u64, it.length_squared() as u64))?;
    Some((index, if offset.length() == 0.0 { COVERED } else { offset.length() - 0.5 }))
}
