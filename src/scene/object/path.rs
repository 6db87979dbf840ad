//! Paths, as SVG's path data describes them.

mod piece;
mod syntax;

use std::sync::Arc;

use glam::{DVec2, DVec3};

pub(crate) use self::piece::{ArcPiece, PathPiece};
pub(crate) use self::syntax::{Argument, PathSyntax, PathSyntaxError};
use super::{Geometry, Object, Stroke, Topology};
use crate::base::error::{Error, Result};
use crate::scene::values::has_values;
use crate::scene::{FillRule, Point, Value};

/// Subpaths of lines, Bézier curves and arcs, on the canvas.
#[derive(Clone)]
pub(crate) struct PathShape {
    commands: Arc<[Command]>,
    /// The points as they are written, so that an edit changes only its own numbers. Some are relative to the pen.
    points: Vec<Point>,
    /// The two radii and the rotation of each arc.
    arcs: Vec<[Value; 3]>,
    pub fill: bool,
    pub fill_rule: FillRule,
    stroke: Stroke,
}
has_values!(PathShape { points as "d", arcs as "d", stroke; commands, fill, fill_rule });

#[derive(Clone, Copy)]
struct Command {
    verb: Verb,
    is_relative: bool,
}

#[derive(Clone, Copy)]
enum Verb {
    Move,
    Line,
    Horizontal,
    Vertical,
    Cubic,
    /// A cubic curve whose first control point mirrors the last one of the curve before it.
    SmoothCubic,
    Quadratic,
    SmoothQuadratic,
    Arc {
        is_large: bool,
        is_counter_clockwise: bool,
    },
    Close,
}

impl PathShape {
    /// Makes a path. `expression` gives the value of an argument that is written in braces.
    pub fn new(syntax: &PathSyntax, expression: impl Fn(&Argument) -> Result<Value>) -> Result<Self> {
        let value = |argument: &Argument| argument.number.map_or_else(|| expression(argument), |it| Ok(it.into()));
        let coordinate = |argument: &Option<Argument>| argument.as_ref().map_or(Ok(0.into()), value);
        let points = syntax.points.iter().map(|[x, y]| Ok([coordinate(x)?, coordinate(y)?].into()));
        let arcs = syntax.arcs.iter().map(|[rx, ry, rotation]| Ok([value(rx)?, value(ry)?, value(rotation)?]));
        Ok(Self {
            commands: syntax.commands.as_slice().into(),
            points: points.collect::<Result<_>>()?,
            arcs: arcs.collect::<Result<_>>()?,
            fill: false,
            fill_rule: FillRule::Nonzero,
            stroke: Stroke::default(),
        })
    }

    pub fn visit_pieces(&self, time: f64, visit: impl FnMut(PathPiece)) {
        self.follow(time, |_| {}, visit);
    }

    /// Follows the commands, and visits the place of each of `points` and each piece.
    fn follow(&self, time: f64, mut visit_place: impl FnMut(DVec2), mut visit: impl FnMut(PathPiece)) {
        let (mut points, mut arcs) = (self.points.iter(), self.arcs.iter());
        let (mut pen, mut start) = (DVec2::ZERO, DVec2::ZERO);
        // The last control point of the command before, if that was a cubic or a quadratic curve.
        let (mut cubic, mut quadratic) = (None, None);
        for &Command { verb, is_relative } in self.commands.iter() {
            let origin = match verb {
                _ if is_relative => pen,
                Verb::Horizontal => pen.with_x(0.0),
                Verb::Vertical => pen.with_y(0.0),
                _ => DVec2::ZERO,
            };
            let mut next = || {
                let place = origin + points.next().map_or(DVec2::NAN, |point| point.at(time).truncate());
                visit_place(place);
                place
            };
            let [after_cubic, after_quadratic] =
                [cubic.take(), quadratic.take()].map(|control: Option<DVec2>| control.map_or(pen, |it| 2.0 * pen - it));
            let piece = match verb {
                Verb::Move => {
                    start = next();
                    PathPiece::Move(start)
                }
                Verb::Line | Verb::Horizontal | Verb::Vertical => PathPiece::Line(next()),
                Verb::Cubic | Verb::SmoothCubic => {
                    let first = if matches!(verb, Verb::Cubic) { next() } else { after_cubic };
                    PathPiece::Cubic([pen, first, *cubic.insert(next()), next()])
                }
                Verb::Quadratic | Verb::SmoothQuadratic => {
                    let control = if matches!(verb, Verb::Quadratic) { next() } else { after_quadratic };
                    let end = next();
                    quadratic = Some(control);
                    PathPiece::Cubic([pen, (pen + 2.0 * control) / 3.0, (end + 2.0 * control) / 3.0, end])
                }
                Verb::Arc { is_large, is_counter_clockwise } => {
                    let [rx, ry, rotation] = arcs.next().map_or([0.0; 3], |arc| arc.each_ref().map(|it| it.at(time)));
                    PathPiece::arc([pen, next()], DVec2::new(rx, ry), rotation, is_large, is_counter_clockwise)
                }
                Verb::Close => PathPiece::Close,
            };
            pen = match piece {
                PathPiece::Move(end)
                | PathPiece::Line(end)
                | PathPiece::Cubic([.., end])
                | PathPiece::Arc(ArcPiece { end, .. }) => end,
                PathPiece::Close => start,
            };
            visit(piece);
        }
    }
}

impl Geometry for PathShape {
    fn name(&self) -> &'static str {
        "path"
    }

    fn points(&self) -> &[Point] {
        &self.points
    }

    fn points_mut(&mut self) -> &mut [Point] {
        &mut self.points
    }

    fn places(&self, time: f64) -> Vec<DVec2> {
        let mut places = Vec::with_capacity(self.points.len());
        self.follow(time, |place| places.push(place), |_| {});
        places
    }

    fn stroke(&self) -> Option<&Stroke> {
        Some(&self.stroke)
    }

    fn stroke_mut(&mut self) -> Option<&mut Stroke> {
        Some(&mut self.stroke)
    }

    fn topology(&self) -> Topology {
        if self.fill { Topology::Face } else { Topology::Path }
    }

    fn visit_extremes(&self, time: f64, visit: &mut dyn FnMut(DVec3)) {
        self.visit_pieces(time, |piece| piece.visit_extremes(|point| visit(point.extend(0.0))));
    }
}

/// Paths.
impl Object {
    /// A line along SVG path data, in the canvas's own axes: y points up. [`fill`](Self::fill) fills it.
    ///
    /// ```
    /// let hop = rastr::Object::path("M 10 10 C 20 40 60 40 70 10")?.width(2).arrow(rastr::Arrow::End);
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the data is malformed. The error points at the place.
    pub fn path(data: &str) -> Result<Self> {
        let located = |PathSyntaxError { span, message, hint }| Error::invalid(message).at(data, span).with_hint(hint);
        let refuse = |argument: &Argument| {
            Err(Error::invalid("only a scene file has expressions").at(data, argument.span.clone()))
        };
        PathShape::new(&PathSyntax::parse(data).map_err(located)?, refuse).map(Self::new)
    }
}
