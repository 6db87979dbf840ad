//! The causes that have to do with where an object lies.

use bumpalo::Bump;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::cause::{NOT_DRAWN, UnseenCause, format_number};
use crate::geometry::{ClipVertex, ClipVolume, Varyings, visit_extremes};
use crate::render::context::PlacedObject;
use crate::render::objects::PlacedText;
use crate::scene::{Canvas, ObjectKind, Polygon};
use crate::trace::Plane;

#[derive(Clone, Copy)]
struct Rectangle {
    min: DVec2,
    max: DVec2,
}

impl Rectangle {
    fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let nothing = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };
        points.into_iter().fold(nothing, |Self { min, max }, point| Self { min: min.min(point), max: max.max(point) })
    }

    /// The range along one axis, in words such as `x 1 to 5`.
    fn along(self, axis: usize) -> String {
        format!("{} {}", ["x", "y"][axis], range(self.min[axis], self.max[axis]))
    }

    fn describe(self) -> String {
        format!("{}, {}", self.along(0), self.along(1))
    }
}

fn range(min: f64, max: f64) -> String {
    let [min, max] = [min, max].map(format_number);
    if min == max { min } else { format!("{min} to {max}") }
}

/// Points of the canvas or the world that span the object, apart from its width.
fn extremes(placed: &PlacedObject) -> Vec<DVec3> {
    if let Some(drawing) = placed.object.as_drawing() {
        let viewport = &placed.context.viewport;
        let middle = (viewport.center - viewport.origin) / viewport.scale + placed.placement.translation.xy();
        let half = drawing.size / 2.0 * viewport.fit(drawing.size) / viewport.scale;
        let corners = [half, -half, half * DVec2::new(1.0, -1.0), half * DVec2::new(-1.0, 1.0)];
        return corners.map(|corner| middle.extend(0.0) + placed.placement.matrix3 * corner.extend(0.0)).into();
    }
    if let Some(corners) = text_corners(placed) {
        return corners.into();
    }
    let mut points = Vec::new();
    visit_extremes(placed.object, placed.time(), |point| points.push(point));
    points
}

/// The corners of the box around a text, which in the world faces the camera.
fn text_corners(placed: &PlacedObject) -> Option<[DVec3; 4]> {
    let ObjectKind::Text(text) = &placed.object.kind else { return None };
    let (corners, context) = (PlacedText::new(placed, text, &Bump::new())?.corners(), placed.context);
    let anchor = placed.placement.transform_point3(text.at.at(placed.time()));
    Some(corners.map(|corner| {
        if !placed.in_world {
            return ((corner.to_samples() - context.viewport.origin) / context.viewport.scale).extend(0.0);
        }
        let (camera, offset) = (&context.projector, corner.position - in_clip_space(placed, anchor).position);
        let along = |axis: usize| {
            let direction = camera.axes.col(axis);
            direction * offset[axis] / (camera.matrix * direction.extend(0.0))[axis]
        };
        anchor + along(0) + along(1)
    }))
}

fn on_canvas(placed: &PlacedObject) -> Rectangle {
    Rectangle::around(extremes(placed).into_iter().map(DVec3::truncate))
}

fn clip_window(placed: &PlacedObject) -> Option<Rectangle> {
    Some(Rectangle::around(placed.object.clip.as_ref()?.iter().map(|corner| corner.at(placed.time()).xy())))
}

/// The size of the canvas, in canvas units.
fn canvas_size(placed: &PlacedObject) -> DVec2 {
    match placed.context.scene.canvas {
        Canvas::Size(width, height) => DVec2::new(width, height),
        _ => DVec2::new(placed.context.size.0.into(), placed.context.size.1.into()),
    }
}

pub(super) fn too_large() -> UnseenCause {
    UnseenCause::new(
        NOT_DRAWN,
        "its coordinates are too large to work with",
        "make its points, `scale` or `translate` smaller",
    )
}

/// The cause, if the whole object lies beyond one side of what can be seen.
pub(super) fn out_of_sight(placed: &PlacedObject) -> Option<UnseenCause> {
    if let Some(polygon) = placed.object.in_clip_space() {
        return outside_clip_volume(placed, polygon);
    }
    let points = extremes(placed);
    if points.is_empty() && placed.has_own_w {
        let hint = "only what has a w above 0 is drawn: check the last row";
        return Some(UnseenCause::new("is clipped away", "its `matrix` leaves no point with a w above 0", hint));
    }
    if !points.iter().all(|point| point.is_finite()) {
        return Some(too_large());
    }
    if placed.in_world {
        // A vertex shader may have moved it anywhere.
        return placed.object.vertex_shader_in_use().is_none().then(|| out_of_view(placed, &points))?;
    }
    let size = canvas_size(placed);
    let beyond = |area: Rectangle| {
        (0..2).find_map(|axis| match (area.max[axis] <= 0.0 && area.min[axis] < 0.0, area.min[axis] >= size[axis]) {
            (true, _) => Some(format!("lies at {}, and the canvas starts at 0", area.along(axis))),
            (_, true) => {
                Some(format!("lies at {}, and the canvas ends at {}", area.along(axis), format_number(size[axis])))
            }
            _ => None,
        })
    };
    if let Some(detail) = beyond(on_canvas(placed)) {
        let hint = match (placed.context.scene.canvas, placed.context.scene.axes.is_y_down()) {
            (Canvas::Output, false) => {
                "move it, or add a [canvas] whose `size` holds it; (0, 0) is the bottom left corner"
            }
            (_, false) => "move it, or make the [canvas] larger; (0, 0) is the bottom left corner",
            (_, true) => "move it, or give the [canvas] a `size` that holds it; (0, 0) is the top left corner",
        };
        return Some(UnseenCause::new("is off the canvas", format!("it {detail}"), hint));
    }
    let detail = format!("its `clip` window {}", beyond(clip_window(placed)?)?);
    Some(UnseenCause::new("is clipped away", detail, "move the window onto the canvas, or remove `clip`"))
}

/// The cause, if every point of a polygon in clip space lies beyond one plane.
fn outside_clip_volume(placed: &PlacedObject, polygon: &Polygon) -> Option<UnseenCause> {
    let vertex = |point| ClipVertex { position: placed.to_clip * point, varyings: Varyings::default() };
    let outcodes = polygon.homogeneous_points(placed.time()).map(|point| ClipVolume::CANONICAL.outcode(&vertex(point)));
    let common = outcodes.fold(u8::MAX, |common, outcode| common & outcode);
    let plane = Plane::ALL.into_iter().find(|plane| common & plane.bit() != 0)?;
    let detail = format!("every point has {}", plane.outside_in_clip_space());
    Some(UnseenCause::new("is clipped away", detail, "in clip space, x, y and z must lie between -w and w"))
}

pub(super) fn outside_clip(placed: &PlacedObject) -> Option<UnseenCause> {
    let (object, window) = (on_canvas(placed).describe(), clip_window(placed)?.describe());
    let hint = "move it or the window, whose corners are in canvas units and do not move with it";
    Some(UnseenCause::new(
        "is outside its `clip` window",
        format!("it lies at {object}, and the window at {window}"),
        hint,
    ))
}

fn in_clip_space(placed: &PlacedObject, point: DVec3) -> ClipVertex {
    ClipVertex { position: placed.context.projector.matrix * point.extend(1.0), varyings: Varyings::default() }
}

fn out_of_view(placed: &PlacedObject, points: &[DVec3]) -> Option<UnseenCause> {
    const AIM: &str = "move it, or aim the camera's `target` at it; without a [camera], every object is framed";
    let camera = &placed.context.projector;
    let visible = placed.visible.with_depth_of(&camera.volume);
    let vertices = || points.iter().map(|&point| in_clip_space(placed, point));
    let distances = vertices().map(|vertex| vertex.position.z * camera.unit);
    let (least, most) = distances.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), next| (a.min(next), b.max(next)));
    let common = vertices().fold(u8::MAX, |common, vertex| common & visible.outcode(&vertex));
    let is_beyond = |plane: Plane| common & plane.bit() != 0;
    let cut = |key: &str, plane: f64| {
        format!(
            "it lies {} in front of the camera, and `{key}` is {}",
            range(least, most),
            format_number(plane * camera.unit)
        )
    };
    let triple = |point: DVec3| format!("[{}]", point.to_array().map(format_number).join(", "));
    let (min, max) = points.iter().fold((DVec3::MAX, DVec3::MIN), |(min, max), &next| (min.min(next), max.max(next)));
    let [middle, eye, target] = [min / 2.0 + max / 2.0, camera.pose.position, camera.pose.target].map(triple);
    let layout = format!("it lies about {middle}, and the camera looks from {eye} to {target}");

    if is_beyond(Plane::Near) && most <= 0.0 {
        return Some(UnseenCause::new("is behind the camera", layout, AIM));
    }
    if is_beyond(Plane::Near) {
        let hint = "lower the camera's `near`, or move the camera back";
        return Some(UnseenCause::new("is nearer than the near plane", cut("near", camera.volume.near), hint));
    }
    if is_beyond(Plane::Far) {
        let hint = "raise the camera's `far`, or leave it out";
        return Some(UnseenCause::new("is beyond the far plane", cut("far", camera.volume.far), hint));
    }
    let sides =
        [(Plane::Left, "to the left"), (Plane::Right, "to the right"), (Plane::Bottom, "below"), (Plane::Top, "above")];
    let (_, side) = sides.into_iter().find(|&(plane, _)| is_beyond(plane.upright(placed.context.scene.axes)))?;
    Some(UnseenCause::new("is out of the camera's view", format!("{side}; {layout}"), AIM))
}

/// The cause when no other is found: the object is too fine for the samples, or goes round them all.
pub(super) fn between_samples(placed: &PlacedObject) -> UnseenCause {
    const STATE: &str = "covers no sample";
    const FINE: &str = "make it larger or thicker, or take more samples with `antialias` in [render]";
    let viewport = &placed.context.viewport;
    let in_pixels = |samples: DVec2| {
        let [across, up] = (samples / f64::from(viewport.samples)).to_array().map(format_number);
        format!("{across} by {up} pixels")
    };
    if let Some(corners) = text_corners(placed).filter(|_| placed.in_world) {
        let Rectangle { min, max } =
            Rectangle::around(corners.map(|corner| in_clip_space(placed, corner).to_samples()));
        let detail = format!("its letters, within {}, are too small or miss the frame", in_pixels(max - min));
        return UnseenCause::new(STATE, detail, "move it, or change its `size`, which is in canvas units");
    }
    if placed.object.in_clip_space().is_some() {
        let detail = "what clipping leaves of it is too thin, or seen edge-on";
        return UnseenCause::new(STATE, detail, "`rastr trace` shows what is left");
    }
    if placed.in_world {
        let vertices: Vec<_> = extremes(placed).into_iter().map(|point| in_clip_space(placed, point)).collect();
        if vertices.iter().any(|vertex| placed.visible.outcode(vertex) != 0) {
            let detail = "it misses or surrounds the camera's view, or is seen edge-on";
            return UnseenCause::new(
                STATE,
                detail,
                "move or turn it or the camera; without a [camera], every object is framed",
            );
        }
        let Rectangle { min, max } = Rectangle::around(vertices.into_iter().map(ClipVertex::to_samples));
        let detail = format!("it is too small, too thin or seen edge-on, within {}", in_pixels(max - min));
        return UnseenCause::new(STATE, detail, "make it larger, turn it, or bring the camera closer");
    }
    if matches!(placed.object.kind, ObjectKind::Drawing(_)) {
        let detail = "its shapes lie off its page or the canvas, are clipped away, or are too thin";
        return UnseenCause::new(STATE, detail, "check the drawing's `viewBox` and clip paths, or draw it larger");
    }
    let (area, canvas) = (on_canvas(placed), Rectangle { min: DVec2::ZERO, max: canvas_size(placed) });
    if area.min.cmplt(canvas.min).any() || area.max.cmpgt(canvas.max).any() {
        let detail =
            format!("it spans {}, but misses the canvas at {} or is too thin", area.describe(), canvas.describe());
        return UnseenCause::new(STATE, detail, "move it onto the canvas, or make it thicker");
    }
    if matches!(&placed.object.kind, ObjectKind::Polygon(polygon) if polygon.first_hole().is_some()) {
        let detail = format!("at {}, it is too thin, or its holes leave nothing", area.describe());
        return UnseenCause::new(STATE, detail, "make it larger, or its holes smaller");
    }
    UnseenCause::new(STATE, format!("at {}, it is so small or thin that it falls between them", area.describe()), FINE)
}
