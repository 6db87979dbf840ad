//! The settings of an object that only lines, points and outlines have.

use super::{Geometry, Object};
use crate::scene::{Cap, Join, LineAlgorithm, Tie, Value};

/// How a line, a point or a circle's outline is drawn.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    /// A named algorithm runs on the sample grid. A circle takes any as a request for the midpoint algorithm.
    pub algorithm: Option<LineAlgorithm>,
    pub tie: Tie,
    pub last_pixel: bool,
    pub closed: bool,
    /// Whether a point that is not finite only breaks the line there, as it does in a curve.
    pub has_gaps: bool,
    /// In canvas units, also for world objects. `None` is a thin line, or a point of one pixel.
    pub width: Option<Value>,
    pub cap: Cap,
    pub join: Join,
    /// Lengths of dashes and gaps in turn, in canvas units.
    pub dash: Vec<Value>,
    pub dash_offset: Value,
}

impl Default for Stroke {
    fn default() -> Self {
        Self {
            algorithm: None,
            tie: Tie::default(),
            last_pixel: true,
            closed: false,
            has_gaps: false,
            width: None,
            cap: Cap::default(),
            join: Join::default(),
            dash: Vec::new(),
            dash_offset: 0.into(),
        }
    }
}

/// For lines and outlines.
impl Object {
    /// Names the algorithm of a thin line. It then runs on the sample grid, so antialiasing makes the line fainter.
    ///
    /// On a circle, any of them stands for the midpoint algorithm.
    pub fn algorithm(mut self, algorithm: LineAlgorithm) -> Self {
        self.stroke.algorithm = Some(algorithm);
        self
    }

    /// Sets the step that a thin line takes midway between two pixels.
    pub fn tie(mut self, tie: Tie) -> Self {
        self.stroke.tie = tie;
        self
    }

    /// Whether a thin line includes the pixel of its last point. It does by default.
    pub fn last_pixel(mut self, included: bool) -> Self {
        self.stroke.last_pixel = included;
        self
    }

    /// Whether the last point is joined to the first.
    pub fn closed(mut self, closed: bool) -> Self {
        self.stroke.closed = closed;
        self
    }

    /// Makes a stroke of this width, in canvas units.
    pub fn width(mut self, width: impl Into<Value>) -> Self {
        self.stroke.width = Some(width.into());
        self
    }

    /// Sets the shape of a stroke's ends.
    pub fn cap(mut self, cap: Cap) -> Self {
        self.stroke.cap = cap;
        self
    }

    /// Sets the shape of a stroke's corners.
    pub fn join(mut self, join: Join) -> Self {
        self.stroke.join = join;
        self
    }

    /// Draws dashes and gaps of these lengths in turn, in canvas units.
    pub fn dash(mut self, lengths: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.stroke.dash = lengths.into_iter().map(Into::into).collect();
        self
    }

    /// Starts this far into the pattern of dashes.
    pub fn dash_offset(mut self, offset: impl Into<Value>) -> Self {
        self.stroke.dash_offset = offset.into();
        self
    }

    /// Whether it is a point, a line or an outline without a width.
    pub(crate) fn is_thin(&self) -> bool {
        match self.geometry {
            Geometry::Line(_) | Geometry::Point(_) => self.stroke.width.is_none(),
            Geometry::Circle { .. } => self.stroke.width.is_none() && !self.fill,
            _ => false,
        }
    }
}
