//! The boxes that `transform-box` refers to, and the transform that results.

use std::rc::Rc;

use glam::{DAffine2, DVec2};
use svgtypes::{PointsParser, SimplePathSegment, SimplifyingPathParser};

use super::cascade::Cascade;
use super::markup::is_svg;
use super::quantity::Axis;
use super::style::ComputedStyle;
use super::transform;
use crate::base::error::{ErrorKind, Result};
use crate::load::svg::arcs;
use crate::scene::drawing::Bounds;

/// Whether an element's transform refers to its own box, not to the viewport. That box does not include strokes.
pub(super) fn has_own_box(style: &ComputedStyle<'_>) -> bool {
    style.get("transform-box").is_some_and(|it| it != "view-box") && style.element.parent_element().is_some()
}

/// All of an element's transforms combined, about its `transform-origin`.
pub(super) fn placement<'a>(style: &Rc<ComputedStyle<'a>>, cascade: &Cascade<'a>) -> Result<Option<DAffine2>> {
    if transform::combined(style, DVec2::ONE).is_none() {
        return Ok(None);
    }
    let frame = if has_own_box(style) {
        of(style, cascade)?.unwrap_or(Bounds { min: DVec2::ZERO, max: DVec2::ZERO })
    } else {
        Bounds { min: DVec2::ZERO, max: style.metrics.viewport }
    };
    let size = frame.max - frame.min;
    let origin = style.get("transform-origin").and_then(|text| transform::origin(text, &style.metrics, size));
    let origin = DAffine2::from_translation(frame.min + origin.unwrap_or_default());
    Ok(transform::combined(style, size).map(|transform| origin * transform * origin.inverse()))
}

fn of<'a>(style: &Rc<ComputedStyle<'a>>, cascade: &Cascade<'a>) -> Result<Option<Bounds>> {
    let (element, corner, centre) = (style.element, style.point("x", "y"), style.point("cx", "cy"));
    let points = match style.tag() {
        "rect" | "image" | "foreignObject" => vec![corner, corner + style.point("width", "height")],
        "circle" | "ellipse" => {
            let [r, rx, ry] =
                [("r", Axis::Diagonal), ("rx", Axis::X), ("ry", Axis::Y)].map(|(it, axis)| style.length(it, axis));
            let radii = DVec2::new(r.or(rx).or(ry).unwrap_or(0.0), r.or(ry).or(rx).unwrap_or(0.0));
            vec![centre - radii, centre + radii]
        }
        "line" => vec![style.point("x1", "y1"), style.point("x2", "y2")],
        "polygon" | "polyline" => {
            let points = element.attribute("points").unwrap_or_default();
            cascade.budget.spend_on(points)?;
            return Ok(Bounds::around(PointsParser::from(points).map(DVec2::from)));
        }
        "path" => {
            let data = style.get("d").or(element.attribute("d")).unwrap_or_default();
            let curves = arcs::surplus_in_path(data).map_or(usize::MAX, |curves| 16 * curves as usize);
            cascade.budget.spend(curves.saturating_add(data.len()))?;
            return Ok(Bounds::around(extremes(data)));
        }
        "g" | "a" | "switch" => {
            let mut corners = Vec::new();
            for child in element.children().filter(|it| is_svg(*it)) {
                cascade.budget.spend(32)?;
                let child = cascade.style(child, style)?;
                if child.get("display") != Some("none")
                    && let Some(bounds) = of(&child, cascade)?
                {
                    let placement = placement(&child, cascade)?.unwrap_or_default();
                    corners.extend(bounds.corners().map(|corner| placement.transform_point2(corner)));
                }
            }
            corners
        }
        tag @ ("text" | "use" | "svg") => {
            let message =
                format!("`transform-box` needs the box of <{tag}>, which is not known; its x and y are used instead");
            cascade.warnings.add(ErrorKind::Unsupported, message, tag, element.range().start);
            vec![corner]
        }
        _ => Vec::new(),
    };
    Ok(Bounds::around(points))
}

/// The ends of each segment, and the points where it turns back along an axis.
fn extremes(data: &str) -> impl Iterator<Item = DVec2> {
    let mut pen = DVec2::ZERO;
    SimplifyingPathParser::from(data).map_while(std::result::Result::ok).flat_map(move |segment| {
        let a = pen;
        let [b, c, d] = match segment {
            SimplePathSegment::MoveTo { x, y } | SimplePathSegment::LineTo { x, y } => {
                pen = DVec2::new(x, y);
                return [pen; 5];
            }
            SimplePathSegment::ClosePath => return [pen; 5],
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                let (control, end) = (DVec2::new(x1, y1), DVec2::new(x, y));
                [a.lerp(control, 2.0 / 3.0), end.lerp(control, 2.0 / 3.0), end]
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => [(x1, y1), (x2, y2), (x, y)].map(DVec2::from),
        };
        pen = d;
        // The roots of the derivative, p t² + 2 q t + r, in the form that also holds where p is 0.
        let (p, q, r) = (d - a + 3.0 * (b - c), a - 2.0 * b + c, b - a);
        let s = -(q + (q * q - p * r).map(f64::sqrt).copysign(q));
        let (first, second) = (s / p, r / s);
        [first.x, first.y, second.x, second.y, 1.0].map(|t| {
            let t = if (0.0..1.0).contains(&t) { t } else { 1.0 };
            a + t * (3.0 * r + t * (3.0 * q + t * p))
        })
    })
}
