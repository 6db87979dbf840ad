//! The cost of arcs. usvg divides each into curves to a fixed tolerance, so a huge arc becomes millions of them.

use svgtypes::{Length, LengthUnit, PathParser, PathSegment};
use usvg::roxmltree::Node;

use super::xml::at;
use crate::base::error::Error;
use crate::base::limits;

/// Estimates how many more curves the arcs of `element` become than ordinary arcs would. Returns `None` if a radius is
/// over the limit.
///
/// A radius in `em`, `ex` or `%` counts by its number alone. `css` makes those absolute, and its output is measured
/// too.
pub(super) fn surplus_curves(element: Node<'_, '_>) -> Option<u64> {
    // usvg also reads attributes in some namespaces, so a name may occur more than once.
    let mut attributes = element.attributes().map(|attribute| (attribute.name(), attribute.value()));
    attributes.try_fold(0, |sum, attribute| match (element.tag_name().name(), attribute) {
        ("circle" | "ellipse" | "rect", ("r" | "rx" | "ry", radius)) => {
            Some(sum + surplus(radius.parse().map(pixels))?)
        }
        ("path", ("d", data)) | ("textPath", ("path", data)) => Some(sum + surplus_in_path(data)?),
        _ => Some(sum),
    })
}

/// Estimates the surplus curves of the arcs in path data, like [`surplus_curves`].
pub(super) fn surplus_in_path(data: &str) -> Option<u64> {
    surplus(path_radii(data))
}

pub(super) fn radius_error(element: Node<'_, '_>) -> Error {
    at(Error::too_large(format!("an arc's radius is over {:e}", limits::SVG_RADIUS)), element)
}

fn pixels(length: Length) -> f64 {
    let unit = match length.unit {
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => 1.0,
    };
    length.number * unit
}

fn surplus(radii: impl IntoIterator<Item = f64>) -> Option<u64> {
    radii.into_iter().try_fold(0, |sum, radius| {
        // The error of a cubic curve falls with the sixth power of its angle.
        let curves = libm::pow(10.0 * radius, 1.0 / 6.0) as u64;
        (radius <= limits::SVG_RADIUS).then(|| sum + curves.saturating_sub(16))
    })
}

/// An upper bound on each arc's larger radius, after the arc has been enlarged to join its ends.
fn path_radii(data: &str) -> Vec<f64> {
    if !data.contains(['a', 'A']) {
        return Vec::new();
    }
    // No point so far lies farther from the origin along either axis.
    let mut reach: f64 = 0.0;
    let mut radii = Vec::new();
    for segment in PathParser::from(data).map_while(Result::ok) {
        let step = match segment {
            PathSegment::MoveTo { x, y, .. }
            | PathSegment::LineTo { x, y, .. }
            | PathSegment::CurveTo { x, y, .. }
            | PathSegment::SmoothCurveTo { x, y, .. }
            | PathSegment::Quadratic { x, y, .. }
            | PathSegment::SmoothQuadratic { x, y, .. }
            | PathSegment::EllipticalArc { x, y, .. } => x.abs().max(y.abs()),
            PathSegment::HorizontalLineTo { x: step, .. } | PathSegment::VerticalLineTo { y: step, .. } => step.abs(),
            PathSegment::ClosePath { .. } => 0.0,
        };
        reach = if segment.is_abs() { reach.max(step) } else { reach + step };
        if let PathSegment::EllipticalArc { rx, ry, .. } = segment {
            let (smaller, larger) = (rx.abs().min(ry.abs()), rx.abs().max(ry.abs()));
            // An arc that is any flatter is taken for a straight line.
            if smaller > 1e-5 {
                radii.push(larger.max(2.0 * reach * larger / smaller));
            }
        }
    }
    radii
}
