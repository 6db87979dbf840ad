//! The samples that a drawing is drawn on, and the budget that it has there.

use std::cell::Cell;

use glam::{DAffine2, DVec2};

use crate::geometry::{ClipVolume, SubpixelPoint, Window};
use crate::render::context::PlacedObject;
use crate::scene::drawing::{Bounds, Segment};

/// The samples that a drawing's nodes are planned for, and the map to them.
#[derive(Clone, Copy)]
pub(super) struct DrawingTarget<'a, 'p> {
    pub placed: &'p PlacedObject<'a>,
    pub to_samples: DAffine2,
    /// The number of samples along each side of a pixel.
    pub samples: u32,
    /// The size of the whole drawing, in its own coordinates.
    pub size: DVec2,
    /// Whether the nodes are those of a clip path or a mask, which the object's colour and shader leave alone.
    pub is_stencil: bool,
    /// Whether the samples are a part of a picture, so that most paths may lie beside them.
    pub is_partial: bool,
    /// Whether thin strokes are strengthened. In a pattern they are not, since they stand for a shade.
    pub shows_hairlines: bool,
    pub budget: &'p DrawingBudget,
}

impl<'a> DrawingTarget<'a, '_> {
    /// The map from the drawing to pixels. Pixel (x, y) is the square from there to (x + 1, y + 1).
    pub fn to_pixels(self) -> DAffine2 {
        samples_to_pixels(self.samples) * self.to_samples
    }

    /// The samples within the box around an outline of straight lines, as far as they may be drawn.
    pub fn window_around(self, outline: &[Segment]) -> Window {
        if self.placed.is_by_area() {
            let ClipVolume { min, max, .. } = self.visible_around(outline);
            return Window::touching(min.min(max), max).intersection(self.placed.scissor);
        }
        let corners = outline.iter().map(|segment| self.snap(segment.end()));
        let around = corners.map(|corner| Window::between(corner, corner)).fold(Window::NOWHERE, Window::union);
        around.intersection(self.placed.scissor)
    }

    /// The part of the visible volume within the box around an outline of straight lines.
    fn visible_around(self, outline: &[Segment]) -> ClipVolume {
        let (visible, corners) =
            (self.placed.visible, outline.iter().map(|it| self.to_samples.transform_point2(it.end())));
        let Bounds { min, max } = Bounds::around(corners).unwrap_or(Bounds { min: visible.min, max: visible.min });
        ClipVolume { min: min.max(visible.min).min(visible.max), max: max.min(visible.max).max(visible.min), ..visible }
    }

    /// The object, confined to the box around an outline of straight lines.
    pub fn confined_to(self, outline: &[Segment]) -> PlacedObject<'a> {
        let is_cut = self.placed.is_by_area() && self.is_upright(outline);
        let visible = if is_cut { self.visible_around(outline) } else { self.placed.visible };
        PlacedObject { scissor: self.window_around(outline), visible, ..*self.placed }
    }

    /// Whether an outline is a rectangle that covers just the samples of its window.
    pub fn is_upright(self, outline: &[Segment]) -> bool {
        let [Segment::Move(a), Segment::Line(b), Segment::Line(c), Segment::Line(d)] = *outline else { return false };
        let [a, b, c, d] = [a, b, c, d].map(|corner| self.snap(corner));
        [a.y, b.x, c.y, d.x] == [b.y, c.x, d.y, a.x] || [a.x, b.y, c.x, d.y] == [b.x, c.y, d.x, a.y]
    }

    fn snap(self, point: DVec2) -> SubpixelPoint {
        SubpixelPoint::new(self.to_samples.transform_point2(point))
    }
}

pub(super) fn samples_to_pixels(samples: u32) -> DAffine2 {
    DAffine2::from_scale(DVec2::splat(1.0 / f64::from(samples))) * DAffine2::from_translation(DVec2::splat(0.5))
}

/// The box that a window's samples cover.
pub(super) fn bounds_of(window: Window) -> Bounds {
    let ClipVolume { min, max, .. } = ClipVolume::around(window);
    Bounds { min, max }
}

/// The work and memory that one drawing may still take in a frame.
/// Beyond it, patterns and filters are drawn more coarsely.
pub(super) struct DrawingBudget {
    /// The segments that are left for the tiles of patterns.
    pub segments: Cell<usize>,
    /// The texels that are left for pictures which are kept until the frame is done.
    texels: Cell<usize>,
    pub is_within_filter: bool,
}

impl DrawingBudget {
    pub fn new(pixels: usize) -> Self {
        Self { segments: Cell::new(1 << 21), texels: Cell::new((4 * pixels).max(1 << 25)), is_within_filter: false }
    }

    /// A new budget for the source of a filter.
    pub fn within_filter() -> Self {
        Self { is_within_filter: true, ..Self::new(0) }
    }

    /// Takes room for a picture, and gives the share of each side that there is room for.
    pub fn take_texels(&self, size: DVec2) -> f64 {
        let (wanted, most) = (size.max(DVec2::ONE).element_product(), (self.texels.get() / 2).max(1) as f64);
        self.texels.update(|left| left.saturating_sub(wanted.min(most) as usize));
        (most / wanted).sqrt().min(1.0)
    }
}
