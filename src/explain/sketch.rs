//! The exact shapes and labels that are drawn over the pixels, as geometry that suits any size.

use glam::{DVec2, IVec2};

use crate::base::color::Rgb;
use crate::scene::CanvasAxes;

/// The marks over a picture, the most important first. They are in pixels, whose centres have whole coordinates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    /// The number of samples along each side of a pixel. The methods take sample coordinates, as traces give them.
    samples: i32,
    /// The way that the marks count their rows, and that the picture's axes are numbered.
    pub axes: CanvasAxes,
    pub marks: Vec<Mark>,
    /// Where the tables count samples: the index of each mark that labels a vertex in pixels, and its text in samples.
    pub labels_in_samples: Option<Vec<(usize, String)>>,
}

/// One line, shape or label of a sketch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mark {
    Line([DVec2; 2], MarkStyle),
    /// A line across the whole frame, and its filled spans.
    Scanline {
        y: f64,
        name: String,
        spans: Vec<[f64; 2]>,
    },
    /// An outline around a pixel or a sample, with a name of two letters at most.
    Square {
        center: DVec2,
        side: f64,
        name: &'static str,
        pen: MarkStyle,
    },
    Dot(DVec2, MarkStyle),
    /// A name on a coloured background, as near to the point as other marks allow.
    Tag {
        at: DVec2,
        name: String,
        color: Rgb,
    },
    /// Text beside the point, in the direction `away` if there is room.
    Label {
        at: DVec2,
        away: DVec2,
        text: String,
        pen: MarkStyle,
    },
}

/// The weight and colour of a mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MarkStyle {
    /// A thick line, for the subject of the step.
    Bold(Rgb),
    Thin(Rgb),
    /// A grey line, for guides and earlier states.
    Faint,
}

impl MarkStyle {
    pub const SHAPE: Self = Self::Bold([255; 3]);
    pub const NOTE: Self = Self::Thin([215; 3]);
}

impl Sketch {
    pub fn new(samples: i32) -> Self {
        Self { samples, ..Self::default() }
    }

    /// Returns how many of the tables' units go to a pixel's side, and the marks with their labels in those units.
    pub fn in_units_of_tables(&self) -> (i32, Vec<Mark>) {
        let mut marks = self.marks.clone();
        for (index, in_samples) in self.labels_in_samples.iter().flatten() {
            if let Some(Mark::Label { text, .. }) = marks.get_mut(*index) {
                text.clone_from(in_samples);
            }
        }
        (if self.labels_in_samples.is_some() { self.samples } else { 1 }, marks)
    }

    pub fn to_pixels(&self, sample: DVec2) -> DVec2 {
        (sample + 0.5) / f64::from(self.samples) - 0.5
    }

    pub fn pixel_of(&self, sample: IVec2) -> IVec2 {
        sample.div_euclid(IVec2::splat(self.samples))
    }

    pub fn line(&mut self, ends: [DVec2; 2], pen: MarkStyle) {
        self.marks.push(Mark::Line(ends.map(|end| self.to_pixels(end)), pen));
    }

    /// Adds a closed outline. Two points make one line.
    pub fn outline(&mut self, points: &[DVec2], pen: MarkStyle) {
        let sides = if points.len() > 2 { points.len() } else { points.len() / 2 };
        (0..sides).for_each(|side| self.line([points[side], points[(side + 1) % points.len()]], pen));
    }

    pub fn scanline(&mut self, y: i32, spans: impl IntoIterator<Item = [i32; 2]>) {
        let at = |sample: f64| self.to_pixels(DVec2::splat(sample)).x;
        let spans = spans.into_iter().map(|[first, last]| [at(f64::from(first) - 0.5), at(f64::from(last) + 0.5)]);
        self.marks.push(Mark::Scanline { y: at(y.into()), name: format!("scanline {y}"), spans: spans.collect() });
    }

    /// Outlines one sample.
    pub fn square(&mut self, sample: IVec2, name: &'static str, pen: MarkStyle) {
        let (center, side) = (self.to_pixels(sample.as_dvec2()), f64::from(self.samples).recip());
        self.marks.push(Mark::Square { center, side, name, pen });
    }

    pub fn dot(&mut self, at: DVec2, pen: MarkStyle) {
        self.marks.push(Mark::Dot(self.to_pixels(at), pen));
    }

    pub fn tag(&mut self, at: DVec2, name: String, color: Rgb) {
        self.marks.push(Mark::Tag { at: self.to_pixels(at), name, color });
    }

    pub fn label(&mut self, at: DVec2, away: DVec2, text: String, pen: MarkStyle) {
        self.marks.push(Mark::Label { at: self.to_pixels(at), away: away.normalize_or(DVec2::Y), text, pen });
    }
}

impl Mark {
    /// The mark on the picture of a grid with this many rows, where y points up.
    pub fn upright(&self, axes: CanvasAxes, rows: u32) -> Self {
        let (mut mark, turn) = (self.clone(), |point: &mut DVec2| *point = axes.upright(*point, rows));
        match &mut mark {
            Self::Line(ends, _) => ends.iter_mut().for_each(turn),
            Self::Scanline { y, .. } => *y = axes.upright(DVec2::splat(*y), rows).y,
            Self::Square { center: at, .. } | Self::Dot(at, _) | Self::Tag { at, .. } => turn(at),
            Self::Label { at, away, .. } => {
                turn(at);
                *away *= axes.signs();
            }
        }
        mark
    }

    /// Clips a line segment to the rectangle from `min` to `max`.
    pub fn confine([from, to]: [DVec2; 2], [min, max]: [DVec2; 2]) -> Option<[DVec2; 2]> {
        let (run, mut interval) = (to - from, [0.0_f64, 1.0]);
        for axis in 0..2 {
            if run[axis] == 0.0 {
                (min[axis]..=max[axis]).contains(&from[axis]).then_some(())?;
            } else {
                let [a, b] = [min, max].map(|corner| (corner[axis] - from[axis]) / run[axis]);
                interval = [interval[0].max(a.min(b)), interval[1].min(a.max(b))];
            }
        }
        (run.is_finite() && interval[0] <= interval[1]).then(|| interval.map(|t| (from + run * t).clamp(min, max)))
    }
}

/// Returns the distance between an axis's labels: the smallest round number of pixels from `least` up.
pub(crate) fn stride_for(least: f64) -> i32 {
    [1, 2, 5, 10, 20, 50, 100].into_iter().find(|&stride| f64::from(stride) >= least).unwrap_or(200)
}
