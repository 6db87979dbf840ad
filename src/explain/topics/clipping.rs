//! The clipper's work on a point, a segment or a polygon: its outcodes, and then each cut.

mod homogeneous;

use glam::DVec2;

use super::ExplanationBuilder;
use crate::explain::page::{CURSOR, Section, TextStyle, pointer, text};
use crate::explain::sketch::MarkStyle;
use crate::explain::words::{by_count, listed};
use crate::scene::{Object, ObjectKind};
use crate::trace::{Clip, ClipCorner, ClipStage, Plane, Verdict};

const WINDOW: MarkStyle = MarkStyle::Thin([95, 175, 255]);
/// The most vertices whose outcodes are written in the picture.
const MOST_LABELLED: usize = 16;

impl ClipStage {
    fn corners(&self) -> impl Iterator<Item = &ClipCorner> {
        self.outlines.iter().flatten()
    }
}

/// The state of clipping after `cuts` cuts.
struct ClipStep<'a> {
    clip: &'a Clip,
    cuts: usize,
    /// The length of an outcode: four bits, or six in the world, which adds near and far.
    bits: usize,
    shape: &'static str,
}

impl ClipStep<'_> {
    fn code(&self, outcode: u8) -> String {
        format!("{outcode:00$b}", self.bits)
    }

    fn stage(&self) -> &ClipStage {
        &self.clip.stages[self.cuts]
    }

    fn side(plane: Plane) -> String {
        format!("the {} {}", plane.name(), if matches!(plane, Plane::Near | Plane::Far) { "plane" } else { "side" })
    }

    /// Says what follows from the current outcodes.
    fn conclusion(&self) -> String {
        let (shape, shared) =
            (self.shape, self.stage().corners().fold(u8::MAX, |shared, corner| shared & corner.outcode));
        match (self.clip.cuts.get(self.cuts), self.clip.verdict) {
            (Some(_), _) if self.cuts == 0 => {
                format!(
                    "The outcodes are not all {}, and have no 1 in common, so the {shape} must be cut.",
                    self.code(0)
                )
            }
            (Some(&(plane, _)), _) => format!("Next is {}.", Self::side(plane)),
            (None, Verdict::Rejected) => match Plane::ALL.into_iter().find(|plane| shared & plane.bit() != 0) {
                Some(plane) if self.stage().corners().next().is_some() => {
                    format!(
                        "Every outcode has a 1 for {}, so the whole {shape} lies beyond it: rejected.",
                        Self::side(plane)
                    )
                }
                _ => format!("Nothing of the {shape} is left: rejected."),
            },
            (None, _) if self.clip.is_culled => {
                "What is inside runs clockwise, so it is seen from behind: culled.".into()
            }
            (None, Verdict::Accepted) => {
                format!("Every outcode is {}, so the whole {shape} is inside: accepted.", self.code(0))
            }
            (None, Verdict::Clipped) => "What is left is inside, and is drawn.".into(),
        }
    }
}

impl ExplanationBuilder {
    pub(super) fn clipping(&mut self, clip: &Clip, cuts: usize, object: &Object) {
        let shape = match (clip.segment, &object.kind) {
            (Some(_), _) => "segment",
            (None, ObjectKind::Point(_)) => "point",
            (None, _) => "polygon",
        };
        let clipping = ClipStep {
            clip,
            cuts: cuts.min(clip.cuts.len()),
            bits: if object.has_depth_planes() { 6 } else { 4 },
            shape,
        };
        if object.in_clip_space().is_some() {
            return self.clipping_in_clip_space(&clipping);
        }
        self.describe_cut(&clipping);
        self.describe_outcode(&clipping);
        self.say(clipping.conclusion());

        let title = clip.segment.map_or(String::new(), |segment| format!("segment {}", segment + 1));
        let ([min, max], mut window) = (clip.window, Section::new("Clip window", title));
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let [from, to] = [min, max].map(|corner| self.notation.real(corner[axis] + self.axes.first_center()));
            window.line(text![TextStyle::Faint.of(format!(" {name} ")), format!("{from} to {to}")]);
        }
        self.add(window);
        self.outcodes(&clipping);
        self.cuts(&clipping);
        self.sketch_clipping(&clipping);
    }

    fn position(&self, corner: &ClipCorner) -> String {
        corner.at.map_or_else(|| "behind the eye".into(), |at| self.point(at))
    }

    /// Says which sides a segment's last outside end is beyond, before the first cut.
    fn describe_outcode(&mut self, clipping @ ClipStep { clip, cuts, .. }: &ClipStep) {
        let outside = clipping.stage().corners().filter(|corner| corner.outcode != 0).last();
        if let Some(corner) = outside.filter(|_| *cuts == 0 && clip.segment.is_some() && !clip.cuts.is_empty()) {
            let sides = Plane::ALL.into_iter().rev().filter(|plane| corner.outcode & plane.bit() != 0);
            let sides = listed(sides.map(|plane| plane.name().into()));
            self.say(format!("{} is beyond the {sides}.", self.position(corner)));
        }
    }

    fn describe_cut(&mut self, clipping @ ClipStep { clip, cuts, .. }: &ClipStep) {
        let Some(&(plane, left)) = cuts.checked_sub(1).map(|cut| &clip.cuts[cut]) else { return };
        let (before, side) = (&clip.stages[cuts - 1], ClipStep::side(plane));
        let is_beyond = |corner: &&ClipCorner| corner.outcode & plane.bit() != 0;
        if clip.segment.is_some() {
            let moved = before.corners().zip(clipping.stage().corners()).find(|(old, _)| is_beyond(old));
            let Some([from, to]) = moved.map(|(old, new)| [old, new].map(|corner| self.position(corner))) else {
                return;
            };
            return self.say(format!("The end {from} is beyond {side}, so it moves along the segment to {to}."));
        }
        let beyond: Vec<String> = before.corners().filter(is_beyond).map(|corner| self.position(corner)).collect();
        let (added, count) = (left + beyond.len() - before.corners().count(), beyond.len());
        let lost = if count > 2 { format!("{count} vertices") } else { listed(beyond) };
        self.say(format!(
            "{side} cuts off {lost}, and adds {added} {} where edges cross it.",
            by_count(added, "vertex", "vertices")
        ));
    }

    fn outcodes(&mut self, clipping: &ClipStep) {
        let mut section = Section::new("Outcodes", "a 1 means outside");
        section.columns = vec![" vertex", &"FNTBRL"[6 - clipping.bits..]];
        let (before, corners) = (clipping.cuts.checked_sub(1), clipping.stage().corners().collect::<Vec<_>>());
        for corner in &corners[section.around(0, corners.len())] {
            let is_new = before.is_some_and(|before| clipping.clip.stages[before].corners().all(|old| old != *corner));
            let mark = if is_new { TextStyle::Good.of("+") } else { " ".into() };
            let code =
                if self.options.hides_answer { "?".repeat(clipping.bits) } else { clipping.code(corner.outcode) };
            let style =
                if corner.outcode == 0 || self.options.hides_answer { TextStyle::Plain } else { TextStyle::Bad };
            section.row(text![mark, self.position(corner)], style, [code]);
        }
        let planes = if clipping.bits == 6 { " Far Near Top Bottom Right Left" } else { " Top Bottom Right Left" };
        section.line(text![TextStyle::Faint.of(planes)]);
        self.add(section);
    }

    fn cuts(&mut self, ClipStep { clip, cuts, .. }: &ClipStep) {
        let mut section = Section::new("Cuts", clip.verdict.name()).optional();
        for (index, &(plane, left)) in clip.cuts.iter().enumerate() {
            let (mark, style) = pointer(index + 1 == *cuts);
            let style = if index >= *cuts { TextStyle::Faint } else { style };
            let left = clip.segment.is_none().then(|| format!("leaves {left} vertices"));
            section.row(text![mark, style.of(plane.name())], style, left);
        }
        if clip.cuts.is_empty() {
            section.line(text![TextStyle::Faint.of(" none")]);
        }
        if !self.options.hides_answer {
            self.add(section);
        }
    }

    pub(super) fn sketch_window(&mut self, Clip { window: [min, max], .. }: &Clip) {
        self.page.sketch.outline(&[*min, DVec2::new(max.x, min.y), *max, DVec2::new(min.x, max.y)], WINDOW);
    }

    fn sketch_clipping(&mut self, clipping @ ClipStep { clip, cuts, .. }: &ClipStep) {
        const FAR: f64 = 1e6;
        let ([min, max], stage) = (clip.window, clipping.stage());
        let placed: Vec<(DVec2, u8)> =
            stage.corners().filter_map(|corner| Some((corner.at?, corner.outcode))).collect();
        let middle = placed.iter().map(|corner| corner.0).sum::<DVec2>() / placed.len().max(1) as f64;
        self.page.focus = Some(self.page.sketch.pixel_of(middle.clamp(min.min(max), max).as_ivec2()));
        for &(at, outcode) in placed.iter().filter(|_| placed.len() <= MOST_LABELLED && !self.options.hides_answer) {
            self.page.sketch.tag(
                at,
                clipping.code(outcode),
                if outcode == 0 { [135, 215, 135] } else { [255, 135, 135] },
            );
        }
        self.sketch_stage(stage, MarkStyle::SHAPE);
        for (plane, axis, corner) in
            [(Plane::Left, 0, min), (Plane::Right, 0, max), (Plane::Bottom, 1, min), (Plane::Top, 1, max)]
        {
            let is_cutting = cuts.checked_sub(1).is_some_and(|cut| clip.cuts[cut].0 == plane.upright(self.axes));
            let ends = [-FAR, FAR].map(|far| corner + DVec2::AXES[1 - axis] * far);
            self.page.sketch.line(ends, if is_cutting { MarkStyle::Bold(CURSOR) } else { MarkStyle::Faint });
        }
        self.sketch_window(clip);
        if *cuts > 0 {
            self.sketch_stage(&clip.stages[0], MarkStyle::Faint);
        }
        let labelled = if self.options.hides_answer { MOST_LABELLED } else { 0 };
        for (index, corner) in stage.corners().enumerate().take(labelled) {
            // The table names a vertex in clip space by its number, and any other by its place.
            match (corner.at, corner.homogeneous) {
                (Some(at), Some(_)) => {
                    self.page.sketch.label(at, at - middle, (index + 1).to_string(), MarkStyle::NOTE);
                }
                (Some(at), None) => self.label_vertex(at, at - middle),
                (None, _) => {}
            }
        }
    }

    fn sketch_stage(&mut self, stage: &ClipStage, pen: MarkStyle) {
        for outline in &stage.outlines {
            if let Some(points) = outline.iter().map(|corner| corner.at).collect::<Option<Vec<_>>>() {
                self.page.sketch.outline(&points, pen);
            }
        }
    }
}
