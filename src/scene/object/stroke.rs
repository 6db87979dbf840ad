//! The settings of an object that only lines, points and outlines have.

use std::sync::LazyLock;

use super::{Object, Topology};
use crate::scene::values::has_values;
use crate::scene::{Cap, Join, LineAlgorithm, Tie, Value};

/// How a line, a point, a circle's outline or a mesh's wires are drawn.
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
}
has_values!(Stroke { width, dash, dash_offset; algorithm, tie, last_pixel, closed, cap, join });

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

    fn with_stroke(mut self, change: impl FnOnce(&mut Stroke)) -> Self {
        if let Some(stroke) = self.stroke_mut() {
            change(stroke);
        }
        self
    }

    /// The object's stroke, or the default one where its kind has none.
    #[inline]
    pub(crate) fn stroke(&self) -> &Stroke {
        static DEFAULT: LazyLock<Stroke> = LazyLock::new(Stroke::default);
        self.geometry().stroke().unwrap_or_else(|| &DEFAULT)
    }

    pub(crate) fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        self.kind.geometry_mut().stroke_mut()
    }

    /// Whether the object is a point, a line or an outline without a width.
    pub(crate) fn is_thin(&self) -> bool {
        self.geometry().topology() == Topology::Path && self.stroke().width.is_none()
    }
}
