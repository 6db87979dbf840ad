//! Colours and gradients.

use glam::{DAffine2, DVec2, Vec4};

use super::markers;
use crate::base::color::Color;
use crate::scene::drawing::{Bounds, Gradient, GradientShape, Paint, Spread};

pub(super) fn affine(transform: usvg::Transform) -> DAffine2 {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = transform;
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(f64::from))
}

/// The inverse of a transform, or `None` if it is singular.
pub(super) fn inverse(transform: DAffine2) -> Option<DAffine2> {
    transform.matrix2.determinant().is_normal().then(|| transform.inverse()).filter(DAffine2::is_finite)
}

pub(super) fn bounds(rect: usvg::Rect) -> Bounds {
    Bounds {
        min: DVec2::new(rect.left().into(), rect.top().into()),
        max: DVec2::new(rect.right().into(), rect.bottom().into()),
    }
}

/// The colour or gradient of a path that `transform` places in the drawing, or `None` where it shows nothing.
pub(super) fn paint(paint: &usvg::Paint, opacity: f32, transform: DAffine2, is_per_pixel: bool) -> Option<Paint> {
    let point = |x: f32, y: f32| DVec2::new(x.into(), y.into());
    let (base, shape): (&usvg::BaseGradient, _) = match paint {
        _ if opacity == 0.0 => return None,
        usvg::Paint::Pattern(_) => return None,
        usvg::Paint::Color(solid) => return Some(Paint::Solid(color(*solid, opacity))),
        usvg::Paint::LinearGradient(conic)
            if conic.id().starts_with(markers::CONIC_GRADIENT) && conic.x1() < conic.x2() =>
        {
            (conic, GradientShape::Conic { start: conic.x1().into(), end: conic.x2().into() })
        }
        usvg::Paint::LinearGradient(linear) => {
            let (start, end) = (point(linear.x1(), linear.y1()), point(linear.x2(), linear.y2()));
            (linear, GradientShape::Linear { start, end })
        }
        usvg::Paint::RadialGradient(radial) => {
            let shape = GradientShape::Radial {
                focus: point(radial.fx(), radial.fy()),
                focal_radius: radial.fr().get().into(),
                center: point(radial.cx(), radial.cy()),
                radius: radial.r().get().into(),
            };
            (radial, shape)
        }
    };
    let stop = |stop: &usvg::Stop| (stop.offset().get(), color(stop.color(), stop.opacity().get() * opacity));
    let mut stops: Vec<_> = base.stops().iter().map(stop).collect();
    let &(_, last) = stops.last()?;
    if matches!(shape, GradientShape::Linear { start, end } if start == end) {
        return Some(Paint::Solid(last));
    }
    if base.color_interpolation() != usvg::ColorInterpolation::SRGB {
        stops = with_linear_interpolation(&stops);
    }
    let spread = match base.spread_method() {
        usvg::SpreadMethod::Pad => Spread::Pad,
        usvg::SpreadMethod::Reflect => Spread::Reflect,
        usvg::SpreadMethod::Repeat => Spread::Repeat,
    };
    let from_drawing = inverse(transform * affine(base.transform()))?;
    Some(Paint::Gradient(Gradient { shape, from_drawing, spread, stops, is_per_pixel }))
}

fn color(color: usvg::Color, alpha: f32) -> Color {
    Color::from([color.red, color.green, color.blue]).with_alpha(alpha)
}

/// Adds stops between `stops`, so that interpolating in sRGB comes close to interpolating in linear RGB.
fn with_linear_interpolation(stops: &[(f32, Color)]) -> Vec<(f32, Color)> {
    const PIECES: u8 = 16;
    let with_gamma =
        |channels: Vec4, gamma: f32| channels.truncate().map(|channel| libm::powf(channel, gamma)).extend(channels.w);
    let between = stops.windows(2).flat_map(|pair| {
        let [from, to] = [pair[0].1, pair[1].1].map(|color| with_gamma(color.to_vec4(), 2.2));
        (0..PIECES).map(move |piece| {
            let part = f32::from(piece) / f32::from(PIECES);
            let mixed = with_gamma(from * (1.0 - part) + to * part, 1.0 / 2.2);
            (pair[0].0 + (pair[1].0 - pair[0].0) * part, Color::from_vec4(mixed))
        })
    });
    between.chain(stops.last().copied()).collect()
}
