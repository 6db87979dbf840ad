//! The classic mistakes: their names, the forms that they take, and how a scene is drawn with each.

use glam::{BVec2, IVec2};

use crate::base::plural::count;
use crate::geometry::SUBPIXELS;
use crate::render::PipelineMistakes;
use crate::scene::{FillRule, Named, Object, ObjectKind, Scene, Tie, Topology};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::cli::diff) enum Mistake {
    /// The picture is mirrored along x (0) or y (1), or else the shapes are before they are rasterized.
    Flipped {
        axis: usize,
        is_redrawn: bool,
    },
    /// The picture is moved by whole pixels, to the right and up.
    Shifted {
        by: IVec2,
        vacated: Vacated,
    },
    ChannelsSwapped,
    /// Filled shapes, and perhaps thin lines, are moved by half pixels.
    HalfPixel {
        by: IVec2,
        moves_lines: bool,
    },
    /// The samples on right edges, on top edges or on both are filled.
    EndsIncluded(BVec2),
    /// The ends of spans are not rounded up.
    SpansRounded(SpanRounding),
    /// These objects have the other value of a key.
    OtherValue(Key, Vec<usize>),
    NoDepthTest,
    Gamma,
}

/// The pixels of a span from x₀ to x₁, in the place of ceil(x₀) up to ceil(x₁).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cli::diff) enum SpanRounding {
    Down,
    DownWithLast,
    Nearest,
}

/// What a picture that was moved shows where it has left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cli::diff) enum Vacated {
    Background,
    Black,
    /// What left on the other side.
    Wrapped,
    /// What lay outside the frame.
    Redrawn,
}

/// A key of an object that has two values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cli::diff) enum Key {
    FillRule,
    Tie,
    LastPixel,
    Perspective,
}

impl Key {
    const ALL: [Self; 4] = [Self::FillRule, Self::Tie, Self::LastPixel, Self::Perspective];

    /// Whether the key has its default value, or `None` if it means nothing for this object.
    fn is_default(self, object: &Object) -> Option<bool> {
        let stroke = object.stroke_style();
        let has_lines = object.is_thin() || stroke.color.is_some() || object.as_mesh().is_some();
        match (self, &object.kind) {
            (Self::FillRule, ObjectKind::Polygon(it)) if object.points().len() > 3 => {
                Some(it.fill_rule == FillRule::EvenOdd)
            }
            (Self::FillRule, ObjectKind::Path(it)) if it.fill => Some(it.fill_rule == FillRule::EvenOdd),
            (Self::Tie, _) if has_lines => Some(stroke.tie == Tie::Diagonal),
            (Self::LastPixel, _) if object.is_thin() => Some(stroke.last_pixel),
            // Correcting for perspective where the scene does not is no classic mistake.
            (Self::Perspective, _) if object.has_depth_planes() && object.perspective => Some(true),
            _ => None,
        }
    }

    fn switched(self, object: Object) -> Object {
        let is_default = self.is_default(&object) == Some(true);
        match self {
            Self::FillRule => object.fill_rule(if is_default { FillRule::Nonzero } else { FillRule::EvenOdd }),
            Self::Tie => object.tie(if is_default { Tie::Straight } else { Tie::Diagonal }),
            Self::LastPixel => object.last_pixel(!is_default),
            Self::Perspective => object.perspective(!is_default),
        }
    }
}

impl Mistake {
    /// The mistakes that need no scene, apart from shifts.
    pub(super) fn of_pictures() -> [Self; 3] {
        let flipped = |axis| Self::Flipped { axis, is_redrawn: false };
        [flipped(1), flipped(0), Self::ChannelsSwapped]
    }

    /// The mistakes that could change this scene, the likelier first.
    pub(super) fn of_scene(scene: &Scene) -> Vec<Self> {
        let mut mistakes = Vec::new();
        for key in Key::ALL {
            let with = |value: bool| {
                (0..scene.objects.len()).filter(move |&it| key.is_default(&scene.objects[it]) == Some(value))
            };
            // A program may know only one of the values, or have the two the wrong way round.
            let mut groups = vec![with(true).collect::<Vec<_>>(), with(false).collect()];
            groups.retain(|group| !group.is_empty());
            groups.extend((groups.len() == 2).then(|| groups.concat()));
            mistakes.extend(groups.into_iter().map(|objects| Self::OtherValue(key, objects)));
        }
        let has = |test: fn(&Object) -> bool| scene.objects.iter().any(test);
        let has_polygons = has(|object| object.geometry().topology() == Topology::Face);
        let ends = [BVec2::TRUE, BVec2::new(true, false), BVec2::new(false, true)];
        mistakes.extend(ends.into_iter().filter(|_| has_polygons).map(Self::EndsIncluded));
        mistakes.extend(has(|object| object.in_world).then_some(Self::NoDepthTest));
        mistakes.push(Self::Gamma);
        mistakes
            .extend([1, 0].into_iter().filter(|_| has_polygons).map(|axis| Self::Flipped { axis, is_redrawn: true }));
        let (has_fills, has_lines) = (has_polygons || has(|object| object.as_mesh().is_some()), has(Object::is_thin));
        for by in [[-1, -1], [1, 1], [-1, 1], [1, -1], [-1, 0], [1, 0], [0, -1], [0, 1]].map(IVec2::from) {
            let forms = [(true, has_fills || has_lines), (false, has_fills && has_lines)];
            mistakes.extend(
                forms.into_iter().filter(|form| form.1).map(|(moves_lines, _)| Self::HalfPixel { by, moves_lines }),
            );
        }
        let roundings = [SpanRounding::Down, SpanRounding::DownWithLast, SpanRounding::Nearest];
        mistakes.extend(roundings.into_iter().filter(|_| has_polygons && scene.samples() == 1).map(Self::SpansRounded));
        mistakes
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Flipped { axis, .. } => ["flipped-x", "flipped-y"][*axis],
            Self::Shifted { .. } => "shifted",
            Self::ChannelsSwapped => "channels-swapped",
            Self::HalfPixel { .. } => "half-pixel",
            Self::EndsIncluded(_) => "ends-included",
            Self::SpansRounded(_) => "span-rounding",
            Self::OtherValue(Key::FillRule, _) => "fill-rule",
            Self::OtherValue(Key::Tie, _) => "tie",
            Self::OtherValue(Key::LastPixel, _) => "last-pixel",
            Self::OtherValue(Key::Perspective, _) => "no-perspective",
            Self::NoDepthTest => "no-depth-test",
            Self::Gamma => "gamma",
        }
    }

    /// What mistakes share that are so alike that only the best is worth building on.
    pub(super) fn kind(&self) -> (&'static str, bool, usize) {
        (self.name(), self.is_redrawn(), if let Self::OtherValue(_, objects) = self { objects.len() } else { 0 })
    }

    /// Whether the pipeline must draw the mistake. The others change a finished picture.
    pub(super) fn is_redrawn(&self) -> bool {
        match *self {
            Self::Flipped { is_redrawn, .. } => is_redrawn,
            Self::Shifted { vacated, .. } => vacated == Vacated::Redrawn,
            Self::ChannelsSwapped => false,
            _ => true,
        }
    }

    /// Whether two of the mistakes are a shift and half a pixel back, which is only half a pixel.
    pub(super) fn partly_cancel(mistakes: &[Self]) -> bool {
        let half_pixels = |mistake: &Self| match *mistake {
            Self::Shifted { by, .. } => Some(2 * by),
            Self::HalfPixel { by, .. } => Some(by),
            _ => None,
        };
        let moves: Vec<IVec2> = mistakes.iter().filter_map(half_pixels).collect();
        matches!(moves[..], [a, b] if (a + b).abs().max_element() <= 1)
    }

    /// Whether the mistake may show a whole area of what lies behind, as leaving an object out would too.
    pub(super) fn uncovers(&self) -> bool {
        matches!(self, Self::NoDepthTest | Self::OtherValue(Key::FillRule, _))
    }

    pub(super) fn has_objects(&self) -> bool {
        !matches!(self, Self::Flipped { .. } | Self::Shifted { .. } | Self::ChannelsSwapped)
    }

    /// Makes the mistake in a scene or its pipeline. `flips` are the signs that the axes get afterwards.
    pub(super) fn make(&self, scene: &mut Scene, pipeline: &mut PipelineMistakes, flips: IVec2) {
        let flips = flips * IVec2::new(1, scene.axes.up());
        let mut offset = |by: IVec2, moves_lines: bool| {
            pipeline.fill_offset += by * flips;
            pipeline.line_offset += by * flips * i32::from(moves_lines);
        };
        match *self {
            _ if !self.is_redrawn() => {}
            Self::Shifted { by, .. } => offset(2 * by, true),
            Self::HalfPixel { by, moves_lines } => offset(by, moves_lines),
            Self::Flipped { axis, .. } => pipeline.mirrors.set(axis, true),
            Self::EndsIncluded(ends) => pipeline.included_ends |= ends,
            Self::SpansRounded(SpanRounding::Down) => pipeline.span_offset = 1 - SUBPIXELS,
            Self::SpansRounded(SpanRounding::Nearest) => pipeline.span_offset = 1 - SUBPIXELS / 2,
            Self::SpansRounded(SpanRounding::DownWithLast) => {
                (pipeline.included_ends.x, pipeline.fills_left_of_edges) = (true, true);
            }
            Self::OtherValue(key, ref objects) => {
                for &object in objects {
                    scene.objects[object] = key.switched(scene.objects[object].clone());
                }
            }
            Self::NoDepthTest => pipeline.skips_depth_test = true,
            Self::Gamma => scene.gamma ^= true,
            Self::ChannelsSwapped => {}
        }
    }

    /// What the wrong picture does, as the rest of a sentence. `object` is one that it changes in the right `scene`.
    pub fn describe(&self, scene: Option<&Scene>, object: Option<&Object>) -> String {
        let direction = |by: IVec2, amount: &dyn Fn(i32) -> String| {
            let axes = [(by.x, ["left", "right"]), (by.y, ["down", "up"])].into_iter().filter(|axis| axis.0 != 0);
            axes.map(|(steps, words)| amount(steps.abs()) + words[usize::from(steps > 0)])
                .collect::<Vec<_>>()
                .join(" and ")
        };
        let is_default = |key: Key| object.and_then(|object| key.is_default(object)) != Some(false);
        let values = |key: Key, [default, other]: [&str; 2]| {
            if is_default(key) { format!("{other}, not {default}") } else { format!("{default}, not {other}") }
        };
        match *self {
            Self::Flipped { axis, .. } => ["is mirrored from left to right", "is upside down"][axis].into(),
            Self::Shifted { by, .. } => {
                format!("is moved {}", direction(by, &|steps| count(steps as usize, "pixel") + " "))
            }
            Self::ChannelsSwapped => "has red and blue exchanged".into(),
            Self::HalfPixel { by, .. } => {
                format!("takes its pixel centres half a pixel {}", direction(-by, &|_| String::new()))
            }
            Self::EndsIncluded(ends) => {
                let last = if scene.is_some_and(|scene| scene.axes.is_y_down()) { "bottom" } else { "top" };
                let edges: Vec<_> =
                    [(ends.x, "right"), (ends.y, last)].into_iter().filter_map(|(is, it)| is.then_some(it)).collect();
                format!("also fills the centres that lie exactly on a {} edge", edges.join(" or "))
            }
            Self::SpansRounded(SpanRounding::Down) => "rounds the ends of spans down, not up".into(),
            Self::SpansRounded(SpanRounding::Nearest) => "rounds the ends of spans to the nearest pixel, not up".into(),
            Self::SpansRounded(SpanRounding::DownWithLast) => {
                "rounds the ends of spans down, not up, and fills the right end too".into()
            }
            Self::OtherValue(key @ Key::FillRule, _) => {
                format!("fills by the rule {}", values(key, [FillRule::EvenOdd, FillRule::Nonzero].map(Named::name)))
            }
            Self::OtherValue(key @ Key::Tie, _) => {
                format!("steps {}, midway between two pixels", values(key, ["diagonally", "straight"]))
            }
            Self::OtherValue(key @ Key::LastPixel, _) => {
                format!("{} the last pixel of a line", if is_default(key) { "leaves out" } else { "draws" })
            }
            Self::OtherValue(Key::Perspective, _) => "interpolates on the screen, without dividing by w".into(),
            Self::NoDepthTest => "paints in the order of the file, whatever is nearer".into(),
            Self::Gamma if scene.is_none_or(|scene| scene.gamma) => {
                "averages or lights sRGB values, not linear light".into()
            }
            Self::Gamma => "averages or lights in linear light, not sRGB values".into(),
        }
    }
}
