//! The comparison of two pictures in words, in JSON, as a picture and for the review.

use glam::UVec2;
use serde_json::{Value, json};

use super::mistakes::{Cause, Diagnosis, Mistake, ROUNDING};
use super::picture::{Greatest, Picture, short_number};
use super::pictures::{PictureComparison, PicturePair, PixelDifference};
use super::{Comparison, Review};
use crate::base::error::Result;
use crate::base::plural::count;
use crate::base::printable::printable;
use crate::cli::output::hanging;
use crate::cli::test::{Reporter, ReviewSubject, region_causes};
use crate::explain::listed;
use crate::frame::Frame;
use crate::render::Renderer;
use crate::scene::{Canvas, Scene};
use crate::snapshot::{ChangedRegion, FramePanels, GridRect, HIGHLIGHT};

/// The most regions that are listed for a difference that has no cause.
const LISTED_REGIONS: usize = 3;

impl Comparison for PictureComparison {
    fn is_same(&self) -> bool {
        self.pairs[0].is_same() && self.changed_settings.is_empty()
    }

    fn to_json(&self) -> Value {
        let (pair, scene) = (&self.pairs[0], self.reference_scene());
        let cause = |Cause { mistake, explains, objects, alternatives }: &Cause| {
            let objects: Vec<_> = objects.iter().filter_map(|&object| Some(scene?.label(object))).collect();
            let mut record = json!({ "cause": mistake.name(), "object": objects.first(), "explains": explains });
            record["objects"] = json!(objects);
            match *mistake {
                Mistake::Shifted { by, .. } => record["by"] = json!(by.to_array()),
                Mistake::HalfPixel { by, .. } => record["by"] = json!((by.as_dvec2() / 2.0).to_array()),
                _ => {}
            }
            if !alternatives.is_empty() {
                record["alternatives"] = json!(alternatives);
            }
            record
        };
        let mut record = json!({
            "same": self.is_same(),
            "pixels": pair.difference.as_ref().map(|it| it.count),
            "causes": self.causes().iter().map(cause).collect::<Value>(),
            "unexplained": pair.difference.as_ref().map(|_| self.diagnosis.as_ref().map_or(0, |it| it.unexplained)),
            "max_difference": pair.difference.as_ref().map(|it| match it.greatest {
                Greatest::Levels(levels) => levels.into(),
                Greatest::Value(value) => value,
            }),
            "sizes": pair.pictures.each_ref().map(|picture| picture.as_ref().map(|it| it.frame.size().to_array())),
        });
        if let (Some(diagnosis), [Some(a), Some(b)]) = (&self.diagnosis, &pair.pictures) {
            let (index, [x, y]) = (diagnosis.first_pixel, self.place(diagnosis.first_pixel));
            let values = [a.describe(index, b), b.describe(index, a)];
            record["first"] = json!({ "x": x, "y": y, "values": values, "step": self.first_step(diagnosis) });
        }
        if self.times > 1 {
            record["times"] = self.pairs.iter().filter(|pair| !pair.is_same()).map(|pair| pair.time).collect();
        }
        record
    }

    fn summary(&self) -> String {
        let Some(Diagnosis { causes, unexplained, .. }) = &self.diagnosis else {
            return match self.pairs[0].pictures.each_ref().map(|it| it.as_ref().map(|it| it.frame.size())) {
                _ if self.is_same() => "the same".into(),
                [Some(a), Some(b)] if a != b => format!("{}, not {}", size(b), size(a)),
                _ => "differs, but not in its pixels".into(),
            };
        };
        let rest = match unexplained {
            0 => None,
            _ if causes.is_empty() => Some("no known cause".into()),
            _ => Some(format!("{unexplained} unexplained")),
        };
        let own = self.pairs[0].change().actual.size();
        let resized = match self.reference_scene().map(|scene| scene.canvas) {
            Some(Canvas::Pixels(width, height)) if own != UVec2::new(width, height) => {
                Some(format!("{}, not {width}x{height}", size(own)))
            }
            _ => None,
        };
        resized
            .into_iter()
            .chain(causes.iter().map(|cause| self.subject(cause)))
            .chain(rest)
            .collect::<Vec<_>>()
            .join("; ")
    }

    fn report(&self, reporter: &Reporter) -> Vec<String> {
        let (columns, rows) = reporter.screen_size();
        let (change, mut text) = (self.pairs[0].change(), vec![self.headline()]);
        let regions = if self.diagnosis.is_some() { change.regions() } else { Vec::new() };
        text.extend(self.findings());
        if self.causes().is_empty() {
            text.extend(self.region_lines(&regions));
        }
        if let Some(diagnosis) = &self.diagnosis {
            text.push(format!("first at {}", self.pixel_values(&self.pairs[0], diagnosis.first_pixel)));
            text.extend(self.first_step(diagnosis).map(|step| format!("  {step}")));
        }
        text.extend(self.notes.iter().map(|note| format!("note: {note}")));
        let mut lines: Vec<_> = text.iter().flat_map(|line| hanging(line, columns)).collect();
        // One line is left for the prompt.
        let rows = rows.saturating_sub(lines.len() + 1).clamp(6, 32);
        let paint = |frame: &Frame, columns, rows| reporter.paint(frame, columns, rows);
        let titles = [0, 1].map(|side| &*self.names[side]);
        let mut panels = FramePanels { width: columns, paint: None, titles, lone_title: titles[self.lone_side()] };
        if reporter.is_colored() {
            panels.paint = Some(&paint);
        }
        match change.comparable() {
            None => lines.extend(panels.uncropped(&change, [self.glyphs; 2], rows)),
            Some(_) if regions.is_empty() => {}
            Some(first) => {
                let caption = |area: &GridRect, _: &[ChangedRegion]| format!("shown: {}", self.area_text(area));
                lines.extend(panels.cropped(first, &change, (&regions, self.glyphs), rows, caption));
            }
        }
        lines
    }

    fn picture(&self) -> Result<Frame> {
        let change = self.pairs[0].change();
        Ok(change.highlighted().unwrap_or_else(|| {
            // What only one of the two has differs, and the rest is compared from the top left corner.
            let sizes = [change.expected.map_or(UVec2::ZERO, Frame::size), change.actual.size()];
            let (all, shared) = (sizes[0].max(sizes[1]), sizes[0].min(sizes[1]));
            let mut frame = Frame::of_pixels(all.x, all.y, vec![HIGHLIGHT; all.element_product() as usize]);
            let cut = |frame: &Frame| frame.excerpt(UVec2::ZERO, shared).resized(shared);
            if let Some([expected, actual]) = change.expected.map(|expected| [expected, change.actual].map(cut)) {
                let overlap = crate::snapshot::ChangedFrame { expected: Some(&expected), actual: &actual, ..change };
                frame.paste(&overlap.highlighted().unwrap_or_default(), UVec2::ZERO);
            }
            frame
        }))
    }

    fn review(&self) -> Result<Review<'_>> {
        let names = [0, self.lone_side()].map(|side| self.names[side].clone());
        let changes = self.pairs.iter().map(PicturePair::change).collect();
        Ok(Review::Frames(ReviewSubject {
            names,
            notes: self.findings(),
            is_question: false,
            is_y_down: self.is_y_down(),
            first_pixel: self.diagnosis.as_ref().map(|it| it.first_pixel),
            history: Some(Box::new(|pair, side, index| self.history(pair, side, index))),
            ..ReviewSubject::new(self.headline(), changes, self.glyphs)
        }))
    }
}

impl PictureComparison {
    fn causes(&self) -> &[Cause] {
        self.diagnosis.as_ref().map_or(&[], |diagnosis| &diagnosis.causes)
    }

    fn reference_side(&self) -> usize {
        self.diagnosis.as_ref().map_or(0, |diagnosis| diagnosis.reference)
    }

    pub(super) fn reference(&self) -> Option<&Picture> {
        self.pairs[0].pictures[self.reference_side()].as_ref()
    }

    fn reference_scene(&self) -> Option<&Scene> {
        Some(&self.reference()?.source.as_ref()?.0)
    }

    /// The second side, unless only the first is there.
    fn lone_side(&self) -> usize {
        usize::from(self.pairs[0].pictures[1].is_some())
    }

    /// The x and y of the pixel with this index.
    pub(super) fn place(&self, index: usize) -> [usize; 2] {
        let frame = self.pairs[0].change().actual;
        let (column, row) = (index % frame.width() as usize, index / frame.width() as usize);
        [column, if self.is_y_down() { row } else { frame.height() as usize - 1 - row }]
    }

    /// Whether the first scene of the two has its origin at the top left.
    fn is_y_down(&self) -> bool {
        let drawn = self.pairs[0].pictures.iter().flatten().find(|picture| picture.source.is_some());
        drawn.is_some_and(|picture| picture.axes().is_y_down())
    }

    fn area_text(&self, area: &GridRect) -> String {
        if self.is_y_down() { area.in_cells() } else { area.in_pixels(self.pairs[0].change().actual) }
    }

    fn headline(&self) -> String {
        let ([a, b], pair) = (&self.names, &self.pairs[0]);
        let sizes = pair.pictures.each_ref().map(|picture| picture.as_ref().map(|it| size(it.frame.size())));
        let when = if self.times > 1 { format!(" at time {}", pair.time) } else { String::new() };
        match (sizes, &pair.difference) {
            ([None, _], _) => format!("{b} is new"),
            ([_, None], _) => format!("{a} is gone"),
            ([Some(first), Some(second)], None) => format!("{a} and {b} differ in size: {first} and {second}"),
            ([Some(size), _], _) if self.is_same() => {
                let within =
                    if self.tolerance > 0.0 { format!(", to within {}", self.tolerance) } else { String::new() };
                let times = if self.times > 1 { format!(" at {} times", self.times) } else { String::new() };
                format!("{a} and {b} are the same{within}: {size} pixels{times}")
            }
            (_, Some(PixelDifference { count: 0, .. })) => format!("{a} and {b} differ{when}, but not in their pixels"),
            (_, Some(PixelDifference { marks, count, greatest })) => {
                let most = match *greatest {
                    Greatest::Levels(levels) => crate::base::plural::count(levels.into(), "level"),
                    Greatest::Value(value) => short_number(f64::from(value as f32)),
                };
                let [right, wrong] = if self.reference_side() == 0 { [a, b] } else { [b, a] };
                format!("{wrong} differs from {right}{when} in {count} of {} pixels, by up to {most}", marks.len())
            }
        }
    }

    /// The name of a cause, with its objects.
    fn subject(&self, cause: &Cause) -> String {
        let label = |&object: &usize| Some(format!("`{}`", printable(&self.reference_scene()?.label(object))));
        match &*listed(cause.objects.iter().filter_map(label)) {
            "" => cause.mistake.name().into(),
            objects => format!("{} in {objects}", cause.mistake.name()),
        }
    }

    /// A line for each cause, and for whatever else differs.
    fn findings(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.changed_settings.iter().map(|line| format!("  {line}")).collect();
        lines.extend(self.pairs[0].change().label_lines(3));
        if self.pairs.len() > 1 {
            lines.push(format!("  and at time {}", listed(self.pairs[1..].iter().map(|pair| pair.time.to_string()))));
        }
        let Some(Diagnosis { causes, unexplained, slight, is_complete, .. }) = &self.diagnosis else {
            return lines;
        };
        let scene = self.reference_scene();
        for cause in causes {
            let does = cause
                .mistake
                .describe(scene, scene.zip(cause.objects.first()).map(|(it, &object)| &it.objects[object]));
            let or = match &*listed(cause.alternatives.iter().map(ToString::to_string)) {
                "" => String::new(),
                others => format!(" ({others} would look the same)"),
            };
            lines.push(format!("  {} explains {}: it {does}{or}", self.subject(cause), count(cause.explains, "pixel")));
        }
        let rounding = match slight {
            _ if 2 * slight < *unexplained => String::new(),
            _ if slight == unexplained => format!(", which may be rounding: try --tolerance {ROUNDING}"),
            _ => format!(", of which {slight} may be rounding: try --tolerance {ROUNDING}"),
        };
        if *unexplained > 0 {
            let tried = if *is_complete { "" } else { " that was tried" };
            let left = count(*unexplained, "pixel");
            lines.push(format!("  no classic mistake{tried} explains {left}{rounding}"));
        }
        lines
    }

    /// A line for each of the largest regions, with the objects that draw there if the second file is a scene.
    fn region_lines(&self, regions: &[ChangedRegion]) -> Vec<String> {
        let (pair, change) = (&self.pairs[0], self.pairs[0].change());
        let source = pair.pictures[1].as_ref().and_then(|it| it.source.as_ref()).filter(|_| !regions.is_empty());
        let phrases =
            source.map(|(scene, view)| region_causes(scene, view, &change, Renderer::new())).unwrap_or_default();
        let line = |(place, region): (usize, &ChangedRegion)| {
            let phrase = phrases.get(place).map(|phrase| format!(": {phrase}")).unwrap_or_default();
            format!("    {} ({}){phrase}", self.area_text(&region.area), count(region.indices.len(), "pixel"))
        };
        let more = regions
            .len()
            .checked_sub(LISTED_REGIONS + 1)
            .map(|more| format!("    and {}", count(more + 1, "more region")));
        regions.iter().enumerate().take(LISTED_REGIONS).map(line).chain(more).collect()
    }
}

fn size(UVec2 { x, y }: UVec2) -> String {
    format!("{x}x{y}")
}
