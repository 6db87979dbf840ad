//! The shape that text flows in, and the room that it has for a line.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::Range;
use std::rc::Rc;

use glam::{DAffine2, DVec2};
use svgtypes::{PointsParser, SimplePathSegment, SimplifyingPathParser};
use usvg::roxmltree::Node;

use crate::base::error::Result;
use crate::base::sort;
use crate::load::svg::arcs;
use crate::load::svg::css::bounds;
use crate::load::svg::css::budget::StepBudget;
use crate::load::svg::css::cascade::Cascade;
use crate::load::svg::css::markup::known_attributes;
use crate::load::svg::css::quantity::Axis;
use crate::load::svg::css::style::ComputedStyle;
use crate::scene::drawing::Bounds;

/// The straight lines that stand for a curve, and for a whole ellipse.
const CURVE_PIECES: u8 = 16;
const ELLIPSE_PIECES: u8 = 64;

pub(super) struct Region {
    edges: Vec<[DVec2; 2]>,
    pub bounds: Bounds,
    /// Whether the region is a column without an end, whose top is the first baseline.
    pub is_column: bool,
}

impl Region {
    pub fn column(corner: DVec2, width: f64) -> Self {
        let bounds = Bounds { min: corner, max: DVec2::new(corner.x + width, f64::INFINITY) };
        Self { edges: Vec::new(), bounds, is_column: true }
    }

    /// The inside of a shape, or of the shape that a `<use>` shows.
    pub fn inside<'a>(
        shape: Node<'a, 'a>,
        text: &Rc<ComputedStyle<'a>>,
        ids: &HashMap<&'a str, Node<'a, 'a>>,
        cascade: &Cascade<'a>,
    ) -> Result<Option<Self>> {
        let mut style = cascade.style(shape, text)?;
        let mut transform = bounds::placement(&style, cascade)?.unwrap_or_default();
        if shape.has_tag_name("use") {
            let link = known_attributes(shape).find(|it| it.name() == "href");
            let Some(&shown) = link.and_then(|it| ids.get(it.value().trim().strip_prefix('#')?)) else {
                return Ok(None);
            };
            transform *= DAffine2::from_translation(style.point("x", "y"));
            style = cascade.style(shown, &style)?;
            transform *= bounds::placement(&style, cascade)?.unwrap_or_default();
        }
        let mut edges = Vec::new();
        for contour in contours(&style, cascade.budget)? {
            let corners = || contour.iter().map(|&corner| transform.transform_point2(corner));
            edges.extend(corners().zip(corners().cycle().skip(1)).map(<[DVec2; 2]>::from));
        }
        let bounds = Bounds::around(edges.iter().map(|edge| edge[0])).filter(|it| (it.max - it.min).is_finite());
        Ok(bounds.map(|bounds| Self { edges, bounds, is_column: false }))
    }

    /// The ranges of x, from left to right, that are inside the region all the way from `top` to `bottom`.
    pub fn spans(&self, top: f64, bottom: f64, budget: &StepBudget) -> Result<Vec<Range<f64>>> {
        budget.spend(32 + 4 * self.edges.len())?;
        if self.is_column {
            return Ok(Vec::from([self.bounds.min.x..self.bounds.max.x; 1]));
        }
        // Each edge in the band blocks some of it. Those that cross its middle also lead in or out.
        let (middle, mut blocked) = (top.midpoint(bottom), Vec::new());
        for &[a, b] in self.edges.iter().filter(|[a, b]| a.y.max(b.y) > top && a.y.min(b.y) < bottom) {
            let x_at = |end: DVec2| {
                let y = end.y.max(top).min(bottom);
                if y == end.y { end.x } else { a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y) }
            };
            let winding = i32::from(a.y <= middle) - i32::from(b.y <= middle);
            blocked.push((x_at(a).min(x_at(b)), x_at(a).max(x_at(b)), winding));
        }
        sort::by(&mut blocked, |a, b| a.0.total_cmp(&b.0));
        let (mut spans, mut free_from, mut winding) = (Vec::new(), f64::NEG_INFINITY, 0);
        for (left, right, turn) in blocked {
            spans.extend((winding != 0 && left > free_from).then_some(free_from..left));
            (free_from, winding) = (free_from.max(right), winding + turn);
        }
        Ok(spans)
    }
}

/// A shape as polygons. The rounding of a rectangle's corners is ignored.
fn contours(style: &ComputedStyle<'_>, budget: &StepBudget) -> Result<Vec<Vec<DVec2>>> {
    budget.spend(16 * usize::from(ELLIPSE_PIECES))?;
    Ok(match style.tag() {
        "rect" => {
            let min = style.point("x", "y");
            vec![Bounds { min, max: min + style.point("width", "height").max(DVec2::ZERO) }.corners().to_vec()]
        }
        "circle" | "ellipse" => {
            let radii = style.length("r", Axis::Diagonal).map_or_else(|| style.point("rx", "ry"), DVec2::splat);
            let (centre, step) = (style.point("cx", "cy"), TAU / f64::from(ELLIPSE_PIECES));
            let angles = (0..ELLIPSE_PIECES).map(|piece| step * f64::from(piece));
            vec![angles.map(|angle| centre + radii * DVec2::new(libm::cos(angle), libm::sin(angle))).collect()]
        }
        "polygon" | "polyline" => {
            let points = style.element.attribute("points").unwrap_or_default();
            budget.spend(4 * points.len())?;
            vec![PointsParser::from(points).map(DVec2::from).collect()]
        }
        "path" => flattened(style.get("d").or(style.element.attribute("d")).unwrap_or_default(), budget)?,
        _ => Vec::new(),
    })
}

fn flattened(data: &str, budget: &StepBudget) -> Result<Vec<Vec<DVec2>>> {
    let curves = arcs::surplus_in_path(data).map_or(usize::MAX, |curves| 16 * curves as usize);
    budget.spend(curves.saturating_add(data.len()))?;
    let mut contours = Vec::<Vec<DVec2>>::new();
    for segment in SimplifyingPathParser::from(data).map_while(std::result::Result::ok) {
        budget.spend(32 * usize::from(CURVE_PIECES))?;
        if matches!(segment, SimplePathSegment::MoveTo { .. }) {
            contours.push(Vec::new());
        }
        let Some(contour) = contours.last_mut() else { break };
        let a = contour.last().copied().unwrap_or_default();
        let [b, c, d] = match segment {
            SimplePathSegment::MoveTo { x, y } | SimplePathSegment::LineTo { x, y } => {
                contour.push(DVec2::new(x, y));
                continue;
            }
            SimplePathSegment::ClosePath => continue,
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                let (control, end) = (DVec2::new(x1, y1), DVec2::new(x, y));
                [(a + 2.0 * control) / 3.0, (end + 2.0 * control) / 3.0, end]
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => [(x1, y1), (x2, y2), (x, y)].map(DVec2::from),
        };
        contour.extend((1..=CURVE_PIECES).map(|piece| {
            let t = f64::from(piece) / f64::from(CURVE_PIECES);
            let s = 1.0 - t;
            a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
        }));
    }
    Ok(contours)
}
