//! The second view, which shows the camera and its frustum from outside.

use std::sync::Arc;

use glam::{DMat3, DQuat, DVec2, DVec3, UVec2, Vec3Swizzles};

use crate::base::angle::direction;
use crate::base::color::{Rgb, mix};
use crate::base::error::Result;
use crate::explain::{CURSOR, Mark, MarkStyle};
use crate::frame::Frame;
use crate::geometry::visit_extremes;
use crate::render::{Renderer, View};
use crate::scene::{Antialias, Camera, Canvas, CanvasAxes, Object, Scene};
use crate::trace::{FrustumTrace, OutsideSide, VertexStage, VertexTrace};

const FRUSTUM: Rgb = [95, 175, 255];
const CUT: Rgb = [255, 175, 95];
/// The most shapes that are outlined. Of more, an even selection is.
const MOST_OUTLINES: usize = 1500;
/// The share of the picture that the frustum may fill.
const FILL: f64 = 0.9;

impl OutsideSide {
    /// The view's right, up and back directions, in a world whose up is y.
    fn axes(self) -> DMat3 {
        let [round, rise] = [[76.0, 22.0], [0.0, 90.0], [90.0, 0.0]][self as usize].map(direction);
        let (right, back) =
            (DVec3::new(round.x, 0.0, -round.y), DVec3::new(round.y * rise.x, rise.y, round.x * rise.x));
        DMat3::from_cols(right, back.cross(right), back)
    }
}

/// What decides the second view, besides the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OutsideSpec {
    pub side: OutsideSide,
    pub view: View,
    /// A cell's size in pixels.
    pub cell: UVec2,
}

/// The world from outside, and the frustum and the clipped shapes to draw over it.
pub(crate) struct OutsideView {
    pub frame: Arc<Frame>,
    pub marks: Vec<Mark>,
    /// How many shapes the frustum cuts.
    pub cut: usize,
}

impl OutsideView {
    /// Looks at `scene` as it is drawn for `inner`, and marks a vertex that is being followed.
    pub fn new(
        (scene, inner): (&Scene, &View),
        up: DVec3,
        spec: &OutsideSpec,
        vertex: Option<&VertexTrace>,
        renderer: &mut Renderer,
    ) -> Result<Self> {
        let frustum = scene.trace_frustum(inner)?;
        let mut outside = scene.clone();
        outside.objects.retain(Object::is_seen_by_camera);
        outside.camera = camera(&outside, &frustum, up, spec);
        (outside.canvas, outside.axes, outside.antialias) =
            (Canvas::Output, CanvasAxes::default(), Some(Antialias::Samples(2)));
        let projection = outside.screen_projection(&spec.view)?;
        let mut marks = marks(&frustum, |point| projection.to_pixels(point).unwrap_or(DVec2::NAN));
        if let Some((trace, world)) = vertex.and_then(|it| Some((it, it.at(VertexStage::World)?.position)))
            && let [Some(at), Some(eye)] = [world.truncate() / world.w, frustum.eye].map(|it| projection.to_pixels(it))
        {
            marks.insert(0, Mark::Tag { at, name: (trace.vertex + 1).to_string(), color: CURSOR });
            marks.extend(frustum.perspective.then_some(Mark::Line([eye, at], MarkStyle::Thin(CURSOR))));
        }
        // Without colour, a surface's glyphs would bury the lines.
        if frustum.is_complete && !spec.view.has_color {
            (outside.objects, outside.background) = (Vec::new(), crate::Color::BLACK.into());
        }
        let mut frame = renderer.render(&outside, &spec.view)?;
        let background = outside.background.at(inner.time).to_rgb();
        frame.pixels_mut().iter_mut().for_each(|pixel| *pixel = mix(*pixel, background, 0.35));
        Ok(Self { frame: Arc::new(frame), marks, cut: frustum.shapes.iter().filter(|shape| shape.is_cut).count() })
    }
}

/// A parallel camera that is fixed on the middle of the world. It leaves room for the frustum to go all the way
/// round, so that the world stands still during an orbit.
fn camera(world: &Scene, frustum: &FrustumTrace, up: DVec3, spec: &OutsideSpec) -> Camera {
    let (mut least, mut greatest) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for object in &world.objects {
        visit_extremes(object, 0.0, |point| (least, greatest) = (least.min(point), greatest.max(point)));
    }
    let middle = Some(least.midpoint(greatest)).filter(|it| it.is_finite()).unwrap_or(frustum.eye);
    let (upright, axes) =
        (DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, up.normalize_or(DVec3::Y))), spec.side.axes());
    let shapes = frustum.shapes.iter().filter(|_| frustum.is_complete).flat_map(|shape| &shape.whole);
    let (mut half_size, mut reach) = (DVec2::splat(f64::MIN_POSITIVE), 0.0_f64);
    for point in frustum.corners.as_flattened().iter().chain([&frustum.eye]).chain(shapes) {
        let arm = upright.transpose() * (*point - middle);
        let radius = arm.xz().length();
        half_size = half_size.max(DVec2::new(radius, radius * axes.z_axis.y + arm.y.abs() * axes.y_axis.y));
        reach = reach.max(arm.length());
    }
    let proportions = f64::from(spec.view.width) * spec.view.pixel_aspect / f64::from(spec.view.height);
    let (axes, distance) = (upright * axes, 2.0 * reach.max((greatest - least).length().min(1e6 * reach)));
    Camera::new()
        .position((middle + axes.z_axis * distance).to_array())
        .target(middle.to_array())
        .up(axes.y_axis.to_array())
        .orthographic(2.0 * half_size.y.max(half_size.x / proportions) / FILL)
}

/// The marks, the most important first: what is left of the shapes, the frustum, and what was cut away.
fn marks(frustum: &FrustumTrace, to_pixels: impl Fn(DVec3) -> DVec2) -> Vec<Mark> {
    let mut marks = Vec::new();
    let mut outline = |points: &[DVec3], pen: MarkStyle| {
        let sides = if points.len() > 2 { points.len() } else { points.len() / 2 };
        let side = |side: usize| Mark::Line([points[side], points[(side + 1) % points.len()]].map(&to_pixels), pen);
        marks.extend((0..sides).map(side));
    };
    let shapes = frustum.shapes.iter().step_by(frustum.shapes.len().div_ceil(MOST_OUTLINES).max(1));
    for shape in shapes.clone().filter(|shape| !shape.is_culled) {
        outline(&shape.kept, if shape.is_cut { MarkStyle::Bold(CUT) } else { MarkStyle::NOTE });
    }
    let [near, far] = &frustum.corners;
    for (corners, pen) in [near, far].map(|corners| (corners, MarkStyle::Thin(FRUSTUM))) {
        outline(corners, pen);
    }
    for (&near, &far) in near.iter().zip(far) {
        outline(&[near, far], MarkStyle::Thin(FRUSTUM));
        outline(&[frustum.eye, near][..if frustum.perspective { 2 } else { 0 }], MarkStyle::Faint);
    }
    for shape in
        shapes.filter(|shape| frustum.is_complete && (shape.is_culled || shape.is_cut || shape.kept.is_empty()))
    {
        outline(&shape.whole, MarkStyle::Faint);
    }
    marks.push(Mark::Tag { at: to_pixels(frustum.eye), name: "eye".into(), color: FRUSTUM });
    let middle = |corners: &[DVec3; 4]| to_pixels(corners.iter().sum::<DVec3>() / 4.0);
    let forward = (middle(far) - middle(near)).normalize_or(DVec2::Y);
    for (name, corners) in [("far", far), ("near", near)] {
        // A name stands beside the corner that lies farthest to one side of the line of sight.
        let places = corners.iter().map(|&corner| to_pixels(corner));
        let at = places.max_by(|a, b| a.perp_dot(forward).total_cmp(&b.perp_dot(forward))).unwrap_or_default();
        marks.push(Mark::Label { at, away: -forward.perp(), text: name.into(), pen: MarkStyle::Thin(FRUSTUM) });
    }
    marks
}
