//! The shape of each type of cell, and the order of its points.

/// The shape that a cell's first points, its corners, make.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Empty,
    Points,
    Polyline,
    /// A curve whose two ends come first, and then the points between them.
    Curve,
    Strip,
    /// A polygon of this many corners, or else of all the cell's points.
    Polygon(Option<usize>),
    /// A base of this many corners, and an apex. A tetrahedron has three.
    Pyramid(usize),
    /// Two ends of this many corners each. A hexahedron has four.
    Prism(usize),
    Polyhedron,
}

/// How a cell's points are laid out, beyond its shape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Linear,
    /// The corners are in the order of a grid, and do not run round each end.
    Grid,
    /// The corners are followed by a point on each edge.
    Quadratic,
    /// The corners are followed by points that are not drawn.
    HigherOrder,
}

#[derive(Clone, Copy)]
pub(super) struct CellType {
    pub shape: Shape,
    pub layout: Layout,
}

impl CellType {
    /// The type with this number, if it can be drawn.
    #[inline]
    pub fn of(kind: u8) -> Option<Self> {
        let shape = match kind {
            0 => Shape::Empty,
            1 | 2 => Shape::Points,
            3 | 4 => Shape::Polyline,
            21 | 35 | 68 => Shape::Curve,
            6 => Shape::Strip,
            7 => Shape::Polygon(None),
            5 | 22 | 34 | 69 | 76 => Shape::Polygon(Some(3)),
            8 | 9 | 23 | 28 | 30 | 70 | 77 => Shape::Polygon(Some(4)),
            10 | 24 | 71 | 78 => Shape::Pyramid(3),
            14 | 27 | 37 | 74 | 81 => Shape::Pyramid(4),
            13 | 26 | 31 | 32 | 73 | 80 => Shape::Prism(3),
            11 | 12 | 25 | 29 | 33 | 72 | 79 => Shape::Prism(4),
            15 => Shape::Prism(5),
            16 => Shape::Prism(6),
            42 => Shape::Polyhedron,
            _ => return None,
        };
        let layout = match kind {
            8 | 11 => Layout::Grid,
            22..=29 | 32..=34 | 37 => Layout::Quadratic,
            30 | 31 | 69.. => Layout::HigherOrder,
            _ => Layout::Linear,
        };
        Some(Self { shape, layout })
    }

    /// The number of corners, or 0 if the shape may have any.
    pub fn corners(self) -> usize {
        match self.shape {
            Shape::Polygon(Some(sides)) => sides,
            Shape::Pyramid(sides) => sides + 1,
            Shape::Prism(sides) => 2 * sides,
            _ => 0,
        }
    }

    /// The number of points that a cell must have.
    pub fn least_points(self) -> usize {
        let edges = match self.shape {
            Shape::Pyramid(sides) => 2 * sides,
            Shape::Prism(sides) => 3 * sides,
            _ => self.corners(),
        };
        self.corners() + if self.layout == Layout::Quadratic { edges } else { 0 }
    }

    /// The number of faces of a pyramid or a prism, and 0 for other shapes.
    pub fn faces(self) -> usize {
        match self.shape {
            Shape::Pyramid(sides) => sides + 1,
            Shape::Prism(sides) => sides + 2,
            _ => 0,
        }
    }

    /// The corners of a face, by their places in the cell. All faces turn the same way, seen from outside.
    ///
    /// The sides come first, and then the base and the top. A polygon is its own face 0.
    #[inline]
    pub fn face(self, face: usize, corners: &mut Vec<u32>) {
        corners.clear();
        let mut add = |place: usize| {
            let is_swapped = self.layout == Layout::Grid && place & 2 != 0;
            corners.push(place as u32 ^ u32::from(is_swapped));
        };
        match self.shape {
            Shape::Pyramid(n) if face < n => [face, (face + 1) % n, n].into_iter().for_each(add),
            Shape::Prism(n) if face < n => {
                [face, (face + 1) % n, n + (face + 1) % n, n + face].into_iter().for_each(add);
            }
            Shape::Pyramid(n) | Shape::Prism(n) if face == n => (0..n).for_each(|corner| add((n - corner) % n)),
            Shape::Prism(n) => (n..2 * n).for_each(add),
            _ => (0..self.corners()).for_each(add),
        }
    }

    /// The place of the point between two corners of a quadratic cell.
    ///
    /// Edges are in this order: round the base, round the top, and up from the base.
    pub fn midpoint(self, a: usize, b: usize) -> usize {
        let (Shape::Polygon(Some(n)) | Shape::Pyramid(n) | Shape::Prism(n)) = self.shape else { return a };
        let (low, high) = (a.min(b), a.max(b));
        let edge = match self.shape {
            _ if low / n == high / n => {
                if high == low + 1 {
                    low
                } else {
                    high
                }
            }
            Shape::Prism(_) => 2 * n + low,
            _ => n + low,
        };
        self.corners() + edge
    }
}

/// The number of a type, with its name if it is one that a message may need.
pub(super) fn name(kind: u8) -> String {
    let name = match kind {
        30 => "quadratic-linear quadrilateral",
        31 => "quadratic-linear wedge",
        36 => "quadratic polygon",
        41 => "convex point set",
        51..=56 => "parametric",
        60..=67 => "higher order",
        68..=74 => "Lagrange",
        75..=81 => "Bézier",
        _ => return format!("type {kind}"),
    };
    format!("type {kind} ({name})")
}
