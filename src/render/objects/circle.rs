//! Circles, ellipses and arcs: by the midpoint algorithm where it applies, and otherwise as polygons.

use bumpalo::collections::Vec as ArenaVec;

use glam::{DMat2, DVec2, DVec3, Vec2, Vec4, Vec4Swizzles};

use super::line::PathStyle;
use crate::base::angle::direction;
use crate::base::error::Result;
use crate::base::simd::dispatch;
use crate::fragment::SolidColor;
use crate::geometry::curve::{arc_pieces, small_circle};
use crate::geometry::{ClipVertex, GUARD, Varyings, Window};
use crate::raster::Span;
use crate::raster::circle::{Arc, Ellipse, LARGEST_RADIUS, QuadrantOutline};
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::{Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::render::view::DrawProgress;
use crate::scene::{Arrow, Circle, FillRule};

/// The spans that the midpoint algorithm found, from the bottom up.
struct MidpointEllipse<'a> {
    ellipse: Ellipse,
    spans: &'a [Span],
    color: Vec4,
}

/// An ellipse or an arc of one, in the object's own units and in degrees.
struct EllipticalArc {
    center: DVec3,
    radii: DVec2,
    start: f64,
    sweep: f64,
    /// The colour, without the object's opacity.
    color: Vec4,
}

impl EllipticalArc {
    fn is_whole(&self) -> bool {
        self.sweep >= 360.0
    }

    /// The point at `unit` on the unit circle, or within it.
    #[inline(always)]
    fn vertex(&self, placed: &PlacedObject, unit: DVec2) -> ClipVertex {
        let position = self.center + (unit * self.radii).extend(0.0);
        let varyings = Varyings {
            color: self.color,
            position: position.as_vec3(),
            uv: unit.as_vec2() * placed.uv_signs() / 2.0 + Vec2::splat(0.5),
        };
        ClipVertex { position: placed.to_clip * position.extend(1.0), varyings }
    }

    fn points(&self, placed: &PlacedObject) -> impl Iterator<Item = ClipVertex> {
        let radius = placed.apparent_radius(self.center, DMat2::from_diagonal(self.radii));
        let pieces = arc_pieces(radius * placed.fineness(), self.sweep);
        let angle = move |piece: u32| self.start + self.sweep * f64::from(piece) / f64::from(pieces);
        let known = (self.is_whole() && self.start == 0.0).then(|| small_circle(pieces)).flatten();
        let unit = move |piece: u32| known.map_or_else(|| direction(angle(piece)), |known| known[piece as usize]);
        (0..pieces + u32::from(!self.is_whole())).map(move |piece| self.vertex(placed, unit(piece)))
    }

    /// The same curve on whole samples, where it lies along the axes of the canvas and is not too large.
    fn on_grid(&self, placed: &PlacedObject, filled: bool) -> Option<Ellipse> {
        let axes =
            DMat2::from_cols(placed.to_clip.x_axis.xy() * self.radii.x, placed.to_clip.y_axis.xy() * self.radii.y);
        let (center, radii) =
            (self.vertex(placed, DVec2::ZERO).to_samples(), DVec2::new(axes.row(0).length(), axes.row(1).length()));
        let is_upright = axes.row(0).dot(axes.row(1)).abs() <= 1e-9 * radii.x * radii.y;
        let arc = (!self.is_whole()).then(|| {
            let [start, end] =
                [self.start, self.start + self.sweep].map(|angle| (axes * direction(angle)).normalize_or_zero());
            let (start, end) = if axes.determinant() < 0.0 { (end, start) } else { (start, end) };
            Arc { start, end, reflex: self.sweep > 180.0 }
        });
        let [whole_center, whole_radii] = [center, radii].map(|samples| (samples + 0.5).floor().as_ivec2());
        let ellipse = Ellipse { center: whole_center, radii: whole_radii, filled, arc };
        (is_upright && radii.max_element() <= LARGEST_RADIUS && center.abs().max_element() <= GUARD).then_some(ellipse)
    }
}

impl<'a> Planner<'a> {
    pub fn add_circle(&mut self, placed: &PlacedObject<'a>, circle: &Circle) -> Result<()> {
        let (time, stroke) = (placed.time(), &circle.stroke);
        let [start, end] = circle.arc.as_ref().map_or([0.0, 360.0], |arc| arc.each_ref().map(|angle| angle.at(time)));
        let sweep = if (end - start).abs() >= 360.0 { 360.0 } else { (end - start).rem_euclid(360.0) };
        let radii = circle.radii_at(time);
        let color = placed.vertex(0, DVec3::ZERO).varyings.color;
        let curve = EllipticalArc { center: circle.center.at(time), radii, start: start % 360.0, sweep, color };
        if !(sweep > 0.0 && radii.min_element() >= 0.0 && radii.is_finite() && curve.center.is_finite()) {
            return Ok(());
        }

        let is_aliased = placed.is_aliased() || stroke.algorithm.is_some();
        let on_grid = |curve: &EllipticalArc| {
            (is_aliased && !placed.in_world && !placed.has_own_w).then(|| curve.on_grid(placed, circle.fill)).flatten()
        };
        if circle.fill {
            let apex = (!curve.is_whole()).then(|| curve.vertex(placed, DVec2::ZERO));
            let contour = || curve.points(placed).chain(apex);
            if let Some(ellipse) = on_grid(&curve).filter(|_| placed.is_plain()) {
                self.add_ellipse(placed, ellipse);
            } else {
                self.buffers.outline.clear();
                self.buffers.outline.add(contour());
                self.fill_outline(placed, FillRule::EvenOdd);
            }
            return self.outline_contours(placed, std::iter::once_with(contour));
        }

        // Only on a circle is a share of the length the same share of the angle.
        let share = placed.drawn_share();
        let is_simple = stroke.width.is_none() && stroke.dash.is_empty() && stroke.arrow == Arrow::None;
        if is_simple
            && (share == 1.0 || share > 0.0 && radii.x == radii.y)
            && let Some(ellipse) = on_grid(&EllipticalArc { sweep: sweep * share, ..curve })
        {
            self.add_ellipse(placed, ellipse);
            return Ok(());
        }
        let style = placed.path_style();
        let width = style.width.or((!is_aliased).then(|| placed.pixel_width()));
        self.add_path(placed, curve.points(placed), PathStyle { closed: curve.is_whole(), width, ..style })
    }

    fn add_ellipse(&mut self, placed: &PlacedObject<'a>, ellipse: Ellipse) {
        let (min, max) = (ellipse.center - ellipse.radii, ellipse.center + ellipse.radii + 1);
        let Some(window) = placed.scissor.overlap(Window { left: min.x, right: max.x, bottom: min.y, top: max.y })
        else {
            return;
        };
        let steps = if let DrawProgress::Plots(count) = placed.progress { count } else { usize::MAX };
        let (mut spans, color) = (ArenaVec::new_in(self.arena), placed.faded(placed.color));
        ellipse.spans(window, steps, &mut self.buffers.quadrant, &mut (), |span| spans.push(span));
        self.add(
            placed,
            window,
            Opacity::of([color.w]),
            MidpointEllipse { ellipse, spans: spans.into_bump_slice(), color },
        );
    }
}

impl Primitive for MidpointEllipse<'_> {
    fn draw(&self, DrawState { band, .. }: &mut DrawState, window: Window) {
        let (spans, color) = (self.spans, SolidColor::new(self.color));
        let first = spans.partition_point(|span| span.y < window.bottom);
        dispatch!(band.setup.level, simd => for &span in spans[first..].iter().take_while(|span| span.y < window.top) {
            band.fill(simd, span, &color);
        });
    }

    fn trace(&self, _: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        recorder.algorithm = "midpoint";
        self.ellipse.spans(window, usize::MAX, &mut QuadrantOutline::default(), recorder, |_| {});
    }
}
