//! The point of a model that is read off: the one at a picked pixel, or the one with the greatest or least value.

use glam::{DVec2, DVec3, IVec2};

use super::{ModelInfo, ModelOptions, ModelPlacement};
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::explain::{Explanation, Mark, MarkStyle, Section};
use crate::render::{ScreenProjection, View};
use crate::scene::mesh::Probe;
use crate::scene::{MeshInstance, Scene};
use crate::trace::{FragmentRecord, Outcome};
use crate::viewer::values::{add_values, exact_text, extreme_name};

/// What a picked pixel shows of the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ModelHit {
    /// The index of the part. It is unknown for a line or a point, unless the model has only one part.
    pub part: Option<usize>,
    /// The point in the model's own units. If the file has points of its own, it is the nearest of those.
    pub point: DVec3,
    probe: Option<Probe>,
    /// The overhang, or whatever else gives the face its colour and is no property of the file.
    face_value: Option<f64>,
}

/// The nearest fragment of the model that shows in any sample of the pixel.
fn nearest_fragment(scene: &Scene, view: &View, pixel: IVec2) -> Result<Option<FragmentRecord>> {
    let history = scene.history_without_relief(view, pixel.x, pixel.y)?;
    // The grid and the faulty edges are not fitted, which tells them from the model itself.
    let is_seen = |it: &FragmentRecord| {
        it.outcome != Outcome::Hidden
            && it.color.a > 0.0
            && scene.objects[it.object].mesh_instance().is_some_and(|mesh| mesh.fit)
    };
    // The nearest splats are often too faint to see, so of those the heaviest is taken.
    let rank = |it: &FragmentRecord| it.splat.map_or(it.depth.unwrap_or(1.0), |splat| -splat.weight);
    Ok(history.fragments.into_iter().filter(is_seen).min_by(|a, b| rank(a).total_cmp(&rank(b))))
}

impl ModelHit {
    pub(super) fn at(
        pixel: IVec2,
        info: &ModelInfo,
        (scene, view): (&Scene, &View),
        projection: &ScreenProjection,
    ) -> Result<Option<Self>> {
        Ok(nearest_fragment(scene, view, pixel)?.and_then(|fragment| {
            let (model, parts) = (scene.objects[fragment.object].mesh_instance()?, &info.facts.parts);
            let (mesh, triangle) = (&model.mesh, fragment.triangle.map(|triangle| triangle as usize));
            let name = triangle.map(|triangle| mesh.name_of_triangle(triangle));
            let part = parts.iter().position(|part| name.as_ref().map_or(parts.len() == 1, |name| part.name == *name));
            let file = scene.objects[fragment.object].overlaid_file();
            let part = file.map_or(part, |path| info.files.iter().position(|file| file.path == path));
            let to_model = ModelPlacement::of(model).to_world.inverse();
            let point = to_model.transform_point3(projection.to_world(pixel, &fragment)?);
            let along = to_model.transform_vector3(projection.projector.axes.z_axis).normalize_or_zero();
            let probe = match triangle {
                _ if let Some(splat) = fragment.splat => mesh.probe_splat(splat.number as usize),
                _ if !mesh.has_file_points() => None,
                Some(triangle) => mesh.probe_triangle(triangle, point),
                None => mesh.probe_wire(point, along),
            };
            let derived = shown_property(model).filter(|name| mesh.properties().iter().all(|it| it.name != *name));
            let face_value = derived.zip(triangle).and_then(|(name, at)| mesh.value_on_triangle(name, model.z_up, at));
            Some(Self { part, point: probe.and_then(|it| it.position).unwrap_or(point), probe, face_value })
        }))
    }

    pub(super) fn reading(&self, model: &MeshInstance) -> Reading {
        let probe = Probe { position: Some(self.point), ..self.probe.unwrap_or_default() };
        let of_file = |name| model.mesh.values_at(&probe).find(|it| it.0 == name).map(|it| it.1);
        Reading { probe, value: self.face_value.or_else(|| of_file(shown_property(model)?)) }
    }
}

pub(super) fn shown_property(model: &MeshInstance) -> Option<&str> {
    model.coloring.scale.as_ref().map(|scale| scale.name.as_str())
}

/// The shown file of an overlay that has the greatest or the least of the values that give the colours.
pub(super) fn file_with_extreme(
    info: &ModelInfo,
    options: &ModelOptions,
    scene: &Scene,
    greatest: bool,
) -> Option<usize> {
    let extremes = (0..info.files.len()).filter(|file| !options.hidden.contains(file)).filter_map(|file| {
        let value = scene.objects[file].coloring()?.scale.as_ref()?.summary.extremes?[usize::from(greatest)].value;
        Some((if greatest { value } else { -value }, file))
    });
    extremes.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, file)| file)
}

/// A point or a cell, with the value that gives it its colour.
pub(super) struct Reading {
    pub probe: Probe,
    value: Option<f64>,
}

impl Reading {
    /// Where the property that gives the colours is greatest or least.
    pub fn of_extreme(model: &MeshInstance, greatest: bool) -> Option<Self> {
        let scale = model.coloring.scale.as_ref()?;
        let extreme = scale.summary.extremes?[usize::from(greatest)];
        Some(Self { probe: model.own_mesh().probe_index(&scale.name, extreme.index), value: Some(extreme.value) })
    }

    /// The indices in the file, as in `point 12, cell 3`.
    pub fn indices(&self) -> String {
        let known = [("point", self.probe.point), ("cell", self.probe.cell)];
        known.iter().filter_map(|&(what, index)| Some(format!("{what} {}", index?))).collect::<Vec<_>>().join(", ")
    }

    /// The value that gives the colour, as in `pressure 2.5`.
    pub fn value_text(&self, model: &MeshInstance) -> Option<String> {
        Some(format!("{} {}", printable(shown_property(model)?), exact_text(self.value?)))
    }

    pub fn add_values(&self, section: &mut Section, model: &MeshInstance) {
        let shown = shown_property(model);
        let others = model.mesh.values_at(&self.probe).filter(|it| Some(it.0) != shown);
        add_values(section, shown.zip(self.value).into_iter().chain(others), shown);
    }

    /// Says and marks where an extreme is, whose position is written as `at`. Returns the move that would show it.
    pub fn point_out(
        &self,
        (greatest, at): (bool, Option<String>),
        model: &MeshInstance,
        (scene, view, projection): (&Scene, &View, &ScreenProjection),
        page: &mut Explanation,
    ) -> Result<Option<CameraMove>> {
        let name = extreme_name(shown_property(model).unwrap_or_default(), greatest);
        let places = [Some(self.indices()).filter(|it| !it.is_empty()), at].into_iter().flatten().collect::<Vec<_>>();
        let value = self.value.map(exact_text).unwrap_or_default();
        page.sentence = format!("T{} is {value}, at {}.", &name[1..], places.join(" "));
        let Some(world) = self.probe.position.map(|it| ModelPlacement::of(model).to_world.transform_point3(it)) else {
            page.sentence += " It is not drawn.";
            return Ok(None);
        };
        let (axes, size) = (projection.projector.axes, DVec2::new(view.width.into(), view.height.into()));
        let angles = |to: DVec3| DVec2::new(libm::atan2(to.x, to.z), libm::asin(to.y.clamp(-0.98, 0.98)));
        let turn = angles(axes.z_axis) - angles(world.normalize_or(axes.z_axis));
        let turn = (axes.y_axis.y > 0.0).then_some(CameraMove::Turn(turn.map(f64::to_degrees)));
        // The model is fitted to a radius of 1. No turn or pan is sure to reach a stray point far beyond that.
        let jump = self.probe.position.filter(|_| world.length() > 1.2).map(CameraMove::Center);
        let Some(center) = projection.to_pixels(world) else { return Ok(jump.or(turn)) };
        if center.min_element() < 0.0 || center.cmpge(size - 1.0).any() {
            page.sentence += " It is out of the frame.";
            return Ok(
                jump.or(Some(CameraMove::Pan((size / 2.0 - center) * DVec2::new(view.pixel_aspect, 1.0) / size.y)))
            );
        }
        // The usual cursor is yellow, as the greatest values are.
        let (pen, name) = (MarkStyle::SHAPE, if greatest { "max" } else { "min" });
        let beside = center.with_x((center.x - view.cell.map_or(0.0, |cell| f64::from(cell.x))).max(0.0));
        page.sketch.marks.push(Mark::Square { center, side: 1.0, name: "", pen });
        page.sketch.marks.push(Mark::Tag { at: beside, name: name.into(), color: [255; 3] });
        if self.probe.is_inside {
            page.sentence += " It is inside the volume.";
            return Ok(None);
        }
        let pixel = center.round().as_ivec2();
        let front = nearest_fragment(scene, view, pixel)?.and_then(|front| projection.to_world(pixel, &front));
        let is_hidden = front.is_some_and(|front| (front - world).dot(axes.z_axis) > 0.12);
        page.sentence += if is_hidden { " It is hidden from here." } else { "" };
        Ok(turn.filter(|_| is_hidden))
    }
}

/// A move of the orbit that brings a point into sight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CameraMove {
    /// A turn to the point's side of the model, in degrees.
    Turn(DVec2),
    /// A pan, in heights of the picture.
    Pan(DVec2),
    /// A jump that puts this point of the model in the middle.
    Center(DVec3),
}
