//! Why an object that makes no fragment makes none.

use bumpalo::Bump;
use glam::DVec3;

use super::cause::{CULLED, NO_AREA, NOT_DRAWN, TRANSPARENT, UnseenCause, format_number};
use super::probe::VisibilityProbe;
use super::{place, whole_frame_context};
use crate::base::color::Color;
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::objects::culls;
use crate::scene::mesh::Part;
use crate::scene::text::Layout;
use crate::scene::{
    Cull, DrawingInstance, HasValues, MeshInstance, Object, ObjectKind, Scene, TextInstance, Topology, Transform,
};

const NAN_HINT: &str = "look for a division by 0, or the root or logarithm of a negative number";

pub(super) fn find(context: &FrameContext, index: usize, probe: &mut VisibilityProbe) -> UnseenCause {
    let object = &context.scene.objects[index];
    let time = context.view.time;
    let cause = not_finite(context, object)
        .or_else(|| empty(&object.kind, time))
        .or_else(|| of_parents(object, time))
        .or_else(|| without_parts(object))
        .or_else(|| without_vertices(object, time));
    if let Some(cause) = cause {
        return cause;
    }
    let Some(placed) = context.place(index) else {
        return match object.opacity.at(time) {
            opacity if opacity as f32 <= 0.0 => UnseenCause::new(
                TRANSPARENT,
                format!("its `opacity` is {}", format_number(opacity)),
                "raise it: 1 is opaque",
            ),
            _ => place::too_large(),
        };
    };
    place::out_of_sight(&placed)
        .or_else(|| by_trial(&placed, probe))
        .or_else(|| without_area(&placed))
        .unwrap_or_else(|| place::between_samples(&placed))
}

fn not_finite(context: &FrameContext, object: &Object) -> Option<UnseenCause> {
    let time = context.view.time;
    let mut culprit = None;
    object.any_value("", &mut |key, value| {
        let value = value.at(time);
        let hides = match key {
            // These spoil the colours, but the object still has fragments.
            "uvs" | "metallic" | "roughness" | "emissive" => false,
            // These are clamped, so infinity does no harm.
            "color" | "colors" | "stroke" | "opacity" => value.is_nan(),
            _ => !value.is_finite(),
        };
        culprit = hides.then_some((key, value));
        hides
    });
    if let Some((key, value)) = culprit {
        let value = if value.is_nan() { "NaN" } else { "infinite" };
        return Some(UnseenCause::new(NOT_DRAWN, format!("a number in its `{key}` is {value}"), NAN_HINT));
    }
    let camera = &context.projector;
    (object.is_seen_by_camera() && (!camera.matrix.is_finite() || camera.volume.far.is_nan()))
        .then(|| UnseenCause::new(NOT_DRAWN, "a number of the camera is NaN, infinite or out of its range", NAN_HINT))
}

/// The cause that the object inherits, from a parent at any depth.
fn of_parents(object: &Object, time: f64) -> Option<UnseenCause> {
    let parent = object.transform.parent.as_ref()?;
    let opacity = parent.opacity_at(time);
    if opacity as f32 <= 0.0 {
        return Some(UnseenCause::new(TRANSPARENT, "a parent's `opacity` is 0", "raise it: 1 is opaque"));
    }
    let keys = parent
        .transform()
        .chain()
        .flat_map(|own| [("scale", &own.scale), ("rotate", &own.rotate), ("translate", &own.translate)]);
    let mut broken = keys.filter(|(_, point)| !point.at(time).is_finite()).map(|(key, _)| key);
    let has_broken_matrix = parent.transform().chain().flat_map(|own| &own.matrix).any(|it| !it.at(time).is_finite());
    let key = broken.next().or(has_broken_matrix.then_some("matrix")).or(opacity.is_nan().then_some("opacity"))?;
    Some(UnseenCause::new(NOT_DRAWN, format!("a number in a parent's `{key}` is NaN or infinite"), NAN_HINT))
}

fn without_parts(object: &Object) -> Option<UnseenCause> {
    let instance = object.mesh_instance()?;
    let is_hidden = !instance.hidden.is_empty()
        && instance.mesh.parts().iter().flat_map(Part::placements).all(|it| instance.hides(it.name));
    is_hidden.then(|| UnseenCause::new(NOT_DRAWN, "`hide` names all its parts", "take one off the list"))
}

fn without_vertices(object: &Object, time: f64) -> Option<UnseenCause> {
    let instance = object.mesh_instance()?;
    let vertices = instance.deformation.as_ref()?.sample(&instance.mesh, instance.cluster_options(), time, usize::MAX);
    (!vertices.iter().any(|vertex| vertex.is_finite()))
        .then(|| UnseenCause::new(NOT_DRAWN, "its vertices come out as NaN or infinite", NAN_HINT))
}

fn empty(kind: &ObjectKind, time: f64) -> Option<UnseenCause> {
    let is_bare = |part: &Part| part.triangles.is_empty() && part.lines.is_empty() && part.points.is_empty();
    let (detail, hint) = match kind {
        ObjectKind::Polygon(polygon) if polygon.contours().all(|contour| contour.len() < 3) => {
            ("it has fewer than 3 points", "give it 3 or more")
        }
        ObjectKind::Line(line) if line.points.is_empty() => ("it has no points", "give it 2 or more"),
        ObjectKind::Text(TextInstance { text, .. }) if Layout::new(text, time, &Bump::new()).is_none() => {
            ("its `text` is blank", "write a letter, or a value such as {t}")
        }
        ObjectKind::Mesh(MeshInstance { mesh, .. }) if mesh.parts().iter().all(is_bare) => {
            ("it has no faces, lines or points", "export the model again, with its geometry selected")
        }
        ObjectKind::Drawing(DrawingInstance(drawing, _)) if drawing.nodes.is_empty() => (
            "it has no shape with a fill or a stroke",
            "give a shape a fill or a stroke, and see that it is not hidden",
        ),
        _ => return None,
    };
    Some(UnseenCause::new("is empty", detail, hint))
}

/// Takes away one thing after another that could hide the object, and blames the one whose removal shows it.
fn by_trial(placed: &PlacedObject, probe: &mut VisibilityProbe) -> Option<UnseenCause> {
    let PlacedObject { context, object, .. } = *placed;
    let mut alone = Scene { antialias: Some(context.scene.antialiasing()), axes: context.scene.axes, ..Scene::new() }
        .canvas(context.scene.canvas)
        .object(object.clone());
    let mut shows_after = |change: fn(&mut Object)| {
        change(&mut alone.objects[0]);
        whole_frame_context(&alone, &context.view)
            .is_some_and(|own| probe.finds(&FrameContext { projector: context.projector.clone(), ..own }, 0))
    };
    let is_culled =
        object.mesh_instance().is_some_and(|it| it.mesh.parts().iter().any(|part| culls(it, &part.material)));
    Some(if object.fragment_shader.is_some() && shows_after(|object| object.fragment_shader = None) {
        let hint = "look for a division by 0, the root or logarithm of a negative number, or a fourth channel of 0";
        UnseenCause::new(NOT_DRAWN, "its `shader` is NaN or transparent everywhere", hint)
    } else if object.texture.is_some() && shows_after(|object| object.texture = None) {
        UnseenCause::new(
            TRANSPARENT,
            "its `texture` has an alpha of 0 wherever it is used",
            "check the image and the `uvs`",
        )
    } else if shows_after(|object| (object.color, object.colors) = (Some(Color::WHITE.into()), Vec::new())) {
        if object.color.is_some() || !object.colors.is_empty() {
            UnseenCause::new(TRANSPARENT, "its colour has an alpha of 0", "raise the alpha: 1, or ff, is opaque")
        } else {
            let hint = "fix them in its file, or replace them with a `color` in a scene";
            UnseenCause::new(TRANSPARENT, "its own colours have an alpha of 0", hint)
        }
    } else if object.stroke_style().color.is_some()
        && shows_after(|object| *object = object.clone().stroke(Color::WHITE))
    {
        UnseenCause::new(TRANSPARENT, "its `stroke` has an alpha of 0", "raise the alpha: 1, or ff, is opaque")
    } else if is_culled && shows_after(|object| *object = object.clone().cull(Cull::None)) {
        let hint = "turn it round, or write cull = \"none\" in a scene";
        UnseenCause::new("is wholly culled", "every face in view is turned away from the camera", hint)
    } else if object.culls_as_polygon() && shows_after(|object| *object = object.clone().cull(Cull::None)) {
        let hint = "list its points the other way round, or remove `cull`";
        UnseenCause::new(CULLED, "its points run clockwise in the picture, so it is seen from behind", hint)
    } else if !object.stroke_style().dash.is_empty() && shows_after(|object| *object = object.clone().dash([0; 0])) {
        UnseenCause::new(
            NOT_DRAWN,
            "its `dash` leaves nothing but gaps",
            "lengthen the dashes, or change `dash_offset`",
        )
    } else if object.clip.is_some() && shows_after(|object| object.clip = None) {
        place::outside_clip(placed)?
    } else {
        return None;
    })
}

fn without_area(placed: &PlacedObject) -> Option<UnseenCause> {
    let (object, time) = (placed.object, placed.time());
    let is_filled = object.geometry().topology() != Topology::Path;
    let width = object.stroke_style().width.as_ref().map(|width| width.at(time)).filter(|_| !is_filled);
    if let Some(width) = width.filter(|&width| width <= 0.0) {
        let hint = "give a width above 0, or leave it out for one pixel";
        return Some(UnseenCause::new(NO_AREA, format!("its `width` is {}", format_number(width)), hint));
    }
    if !is_filled && object.stroke_style().draw.as_ref().is_some_and(|share| share.at(time) <= 0.0) {
        return Some(UnseenCause::new(NOT_DRAWN, "its `draw` is 0 or less", "raise it: 1 draws the whole length"));
    }
    if let ObjectKind::Text(TextInstance { text, .. }) = &object.kind {
        if let Some(size) = text.size.as_ref().map(|size| size.at(time)).filter(|&size| size <= 0.0) {
            return Some(UnseenCause::new(
                NO_AREA,
                format!("its `size` is {}", format_number(size)),
                "give a size above 0",
            ));
        }
        // In the world a transform only moves it.
        (!placed.in_world).then_some(())?;
    }
    let collapses = |scale: DVec3| {
        let zeros =
            scale.to_array().into_iter().take(if placed.in_world { 3 } else { 2 }).filter(|&factor| factor == 0.0);
        // In the world, one factor of 0 leaves a plane.
        zeros.count() > usize::from(placed.in_world)
    };
    if let Some(depth) = object.transform.chain().position(|own| collapses(own.scale.at(time))) {
        let whose = if depth == 0 { "its" } else { "a parent's" };
        return Some(UnseenCause::new(
            NO_AREA,
            format!("{whose} `scale` is 0"),
            "give every axis a factor other than 0",
        ));
    }
    if object.in_clip_space().is_some() {
        return None;
    }
    let is_singular = |own: &Transform| own.matrix.as_ref().is_some_and(|it| it.at(time).determinant() == 0.0);
    if object.transform.chain().any(is_singular) {
        let hint = "no row may be 0, or a sum of multiples of the others";
        return Some(UnseenCause::new(NO_AREA, "a `matrix` whose determinant is 0 flattens it", hint));
    }
    let points = || object.points().iter().map(|point| point.at(time));
    let (detail, hint) = match &object.kind {
        ObjectKind::Polygon(_) if is_collinear(points()) => {
            ("its points lie on one line".to_owned(), "move one of them off that line, or make it a [[line]]")
        }
        ObjectKind::Line(_) if width.is_some() && points().all(|point| Some(point) == points().next()) => {
            ("its points are all the same".to_owned(), "move them apart, or write cap = \"round\" for a dot")
        }
        ObjectKind::Rect(rectangle) if rectangle.size_at(time).abs().min_element() == 0.0 => {
            ("a side of its `size` is 0".to_owned(), "give it a width and a height")
        }
        ObjectKind::Path(_) if object.points().len() < 2 => {
            ("its `d` only moves the pen".to_owned(), "draw from there, as in M 10 10 L 50 40")
        }
        ObjectKind::Circle(circle) => {
            let radius = circle.radii_at(time).min_element();
            match circle.arc.as_ref().map(|[start, end]| end.at(time) - start.at(time)) {
                Some(0.0) => ("its `arc` ends where it starts".to_owned(), "leave `arc` out for a whole circle"),
                _ if radius <= 0.0 => (format!("its `radius` is {}", format_number(radius)), "give a radius above 0"),
                _ => return None,
            }
        }
        ObjectKind::Mesh(MeshInstance { mesh, .. }) if mesh.parts().iter().all(has_no_area) => (
            "the corners of each of its faces lie on one line".to_owned(),
            "check the model's vertices and indices; shading = \"wireframe\" in a scene shows its edges",
        ),
        _ => return None,
    };
    Some(UnseenCause::new(NO_AREA, detail, hint))
}

fn has_no_area(part: &Part) -> bool {
    let corners = |triangle: &[u32; 3]| triangle.map(|index| part.positions[index as usize].as_dvec3());
    part.lines.is_empty() && part.points.is_empty() && part.triangles.iter().map(corners).all(is_collinear)
}

/// Whether the points lie on one line, to within the rounding of an `f32`.
fn is_collinear(points: impl IntoIterator<Item = DVec3>) -> bool {
    let mut points = points.into_iter();
    let first = points.next().unwrap_or_default();
    let mut directions = points.filter_map(|point| (point - first).try_normalize());
    directions.next().is_none_or(|along| directions.all(|direction| direction.cross(along).length() < 1e-6))
}
