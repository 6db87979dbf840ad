//! The settings of an object that only lines, points and outlines have.

use std::sync::LazyLock;

use super::{Object, Topology};
use crate::scene::values::has_values;
use crate::scene::{Arrow, Cap, Join, LineAlgorithm, Tie, Tint, Value};

/// How a line, a point, a shape's outline or a mesh's wires are drawn.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    /// A named algorithm runs on the sample grid. A circle takes any as a request for the midpoint algorithm.
    pub algorithm: Option<LineAlgorithm>,
    pub tie: Tie,
    pub last_pixel: bool,
    pub closed: bool,
    /// The width in canvas units, also for world objects. `None` is a thin line, or a point of one pixel.
    pub width: Option<Value>,
    pub cap: Cap,
    pub join: Join,
    /// Lengths of dashes and gaps in turn, in canvas units.
    pub dash: Vec<Value>,
    pub dash_offset: Value,
    /// The line's own colour. A filled shape has an outline only with one. It is boxed, since few objects have it.
    pub color: Option<Box<Tint>>,
    /// The share of the length that is drawn. `None` is all of it.
    pub draw: Option<Value>,
    pub arrow: Arrow,
    /// The length of an arrowhead in canvas units. `None` suits it to the width.
    pub arrow_size: Option<Value>,
}
has_values!(Stroke { width, dash, dash_offset, color as "stroke", draw, arrow_size; arrow, algorithm, tie, last_pixel, closed, cap, join });

impl Default for Stroke {
    fn default() -> Self {
        Self {
            algorithm: None,
            tie: Tie::default(),
            last_pixel: true,
            closed: false,
            width: None,
            cap: Cap::default(),
            join: Join::default(),
            dash: Vec::new(),
            dash_offset: 0.into(),
            color: None,
            draw: None,
            arrow: Arrow::None,
            arrow_size: None,
        }
    }
}

/// Settings of lines and outlines.
impl Object {
    /// Names the algorithm of a thin line. It then runs on the sample grid, so antialiasing makes the line fainter.
    ///
    /// On a circle, any of them stands for the midpoint algorithm.
    pub fn algorithm(self, algorithm: LineAlgorithm) -> Self {
        self.with_stroke(|stroke| stroke.algorithm = Some(algorithm))
    }

    /// Sets the step that a thin line takes midway between two pixels.
    pub fn tie(self, tie: Tie) -> Self {
        self.with_stroke(|stroke| stroke.tie = tie)
    }

    /// Whether a thin line includes the pixel of its last point. It does by default.
    pub fn last_pixel(self, included: bool) -> Self {
        self.with_stroke(|stroke| stroke.last_pixel = included)
    }

    /// Whether the last point is joined to the first.
    pub fn closed(self, closed: bool) -> Self {
        self.with_stroke(|stroke| stroke.closed = closed)
    }

    /// Makes a stroke of this width, in canvas units.
    pub fn width(self, width: impl Into<Value>) -> Self {
        self.with_stroke(|stroke| stroke.width = Some(width.into()))
    }

    /// Sets the shape of a stroke's ends.
    pub fn cap(self, cap: Cap) -> Self {
        self.with_stroke(|stroke| stroke.cap = cap)
    }

    /// Sets the shape of a stroke's corners.
    pub fn join(self, join: Join) -> Self {
        self.with_stroke(|stroke| stroke.join = join)
    }

    /// Draws dashes and gaps of these lengths in turn, in canvas units.
    pub fn dash(self, lengths: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.with_stroke(|stroke| stroke.dash = lengths.into_iter().map(Into::into).collect())
    }

    /// Starts this far into the pattern of dashes.
    pub fn dash_offset(self, offset: impl Into<Value>) -> Self {
        self.with_stroke(|stroke| stroke.dash_offset = offset.into())
    }

    /// Gives a filled shape an outline in this colour, one pixel wide unless it has a [`width`](Self::width).
    ///
    /// On a shape that is not filled, it is the colour of the line.
    pub fn stroke(self, color: impl Into<Tint>) -> Self {
        self.with_stroke(|stroke| stroke.color = Some(Box::new(color.into())))
    }

    /// Draws only this share of a line or an outline, from its start: nothing at 0, and all of it from 1.
    pub fn draw(self, share: impl Into<Value>) -> Self {
        self.with_stroke(|stroke| stroke.draw = Some(share.into()))
    }

    /// Puts arrowheads on the ends of what is drawn of a line, with their tips at those ends.
    pub fn arrow(self, ends: Arrow) -> Self {
        self.with_stroke(|stroke| stroke.arrow = ends)
    }

    /// Sets the length and width of an arrowhead, in canvas units. By default it is four times the line's width.
    pub fn arrow_size(self, size: impl Into<Value>) -> Self {
        self.with_stroke(|stroke| stroke.arrow_size = Some(size.into()))
    }

    fn with_stroke(mut self, change: impl FnOnce(&mut Stroke)) -> Self {
        if let Some(stroke) = self.stroke_mut() {
            change(stroke);
        }
        self
    }

    /// The object's stroke, or the default one where its kind has none.
    #[inline]
    pub(crate) fn stroke_style(&self) -> &Stroke {
        static DEFAULT: LazyLock<Stroke> = LazyLock::new(Stroke::default);
        self.geometry().stroke().unwrap_or_else(|| &DEFAULT)
    }

    pub(crate) fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        self.kind.geometry_mut().stroke_mut()
    }

    /// Whether the object is a point, a line or an outline without a width.
    pub(crate) fn is_thin(&self) -> bool {
        self.geometry().topology() == Topology::Path && self.stroke_style().width.is_none()
    }
}
