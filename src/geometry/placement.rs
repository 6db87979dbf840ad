//! An object's matrix, scale, rotation and translation, as one matrix.

use glam::{DAffine3, DMat3, DMat4, DVec3};

use crate::base::angle::direction;
use crate::scene::{MeshInstance, Object, Scene, Transform};
use crate::trace::TransformStep;

/// The map from an object's own units to those of the canvas or the world.
///
/// It leaves out the last row of a projective `matrix`: see [`homogeneous_placement`].
pub(crate) fn placement(transform: &Transform, time: f64) -> DAffine3 {
    let (own, parent) = (own_placement(transform, time), transform.parent.as_ref());
    parent.map_or(own, |parent| parent.placement(time, |transform| placement(transform, time)) * own)
}

/// The map from an object's own units to its parent's.
pub(crate) fn own_placement(transform: &Transform, time: f64) -> DAffine3 {
    let moved = scaled_turned_and_moved(transform, time);
    transform.matrix.as_ref().map_or(moved, |matrix| moved * DAffine3::from_mat4(matrix.at(time)))
}

/// The whole of [`placement`], for points with a w.
pub(crate) fn homogeneous_placement(transform: &Transform, time: f64) -> DMat4 {
    transform.chain().fold(DMat4::IDENTITY, |inner, own| {
        let matrix = own.matrix.as_ref().map_or(inner, |matrix| matrix.at(time) * inner);
        DMat4::from(scaled_turned_and_moved(own, time)) * matrix
    })
}

#[inline]
fn scaled_turned_and_moved(Transform { scale, rotate, translate, .. }: &Transform, time: f64) -> DAffine3 {
    let mut factors = scale.at(time);
    if !scale.in_world {
        factors.z = 1.0;
    }
    DAffine3::from_mat3_translation(rotation(rotate.at(time)) * DMat3::from_diagonal(factors), translate.at(time))
}

/// The map from a mesh's own units to the world: `fit` and `z_up` come before the object's placement.
pub(crate) fn mesh_to_world(instance: &MeshInstance, placement: DAffine3) -> DAffine3 {
    let (mut matrix, mesh) = (placement, &instance.mesh);
    if instance.up_direction() != DVec3::Y {
        matrix *= DAffine3::from_mat3(rotation(instance.upright_turn()));
    }
    if instance.fit {
        let bounds = instance.framed_bounds(|| match &instance.deformation {
            Some(deformation) => deformation.fitted_bounds(mesh, instance.cluster_options()),
            None => mesh.bounds_during(instance.animation),
        });
        let unit_lengths = instance.axes_mesh().unit_lengths();
        let radius = (bounds.half_size * unit_lengths).length();
        let scale = if radius > 0.0 { radius.recip() } else { 1.0 };
        matrix *= DAffine3::from_scale(unit_lengths * scale) * DAffine3::from_translation(-bounds.center);
    }
    matrix
}

/// The factors of an object's placement that change anything, in the order in which they apply.
pub(crate) fn transform_steps(object: &Object, time: f64) -> Vec<TransformStep> {
    let mut steps = Vec::new();
    let mut add = |key, amounts, ancestor, matrix: DMat4| {
        steps.extend((matrix != DMat4::IDENTITY).then_some(TransformStep { key, amounts, ancestor, matrix }));
    };
    if let Some(instance) = object.mesh_instance() {
        let key = [["", "up"], ["fit", "fit, up"]][usize::from(instance.fit)][usize::from(instance.z_up)];
        add(key, None, 0, mesh_to_world(instance, DAffine3::IDENTITY).into());
    }
    for (ancestor, Transform { matrix, scale, rotate, translate, .. }) in object.transform.chain().enumerate() {
        add("matrix", None, ancestor, matrix.as_ref().map_or(DMat4::IDENTITY, |matrix| matrix.at(time)));
        for (key, amounts, alone) in [
            ("scale", scale, Transform { scale: scale.clone(), ..Transform::default() }),
            ("rotate", rotate, Transform { rotate: rotate.clone(), ..Transform::default() }),
            ("translate", translate, Transform { translate: translate.clone(), ..Transform::default() }),
        ] {
            add(key, Some(amounts.at(time)), ancestor, own_placement(&alone, time).into());
        }
    }
    steps
}

fn rotation(degrees: DVec3) -> DMat3 {
    if degrees == DVec3::ZERO {
        return DMat3::IDENTITY;
    }
    let [x, y, z] = degrees.to_array().map(direction);
    let about_x = DMat3::from_cols(DVec3::X, DVec3::new(0.0, x.x, x.y), DVec3::new(0.0, -x.y, x.x));
    let about_y = DMat3::from_cols(DVec3::new(y.x, 0.0, -y.y), DVec3::Y, DVec3::new(y.y, 0.0, y.x));
    let about_z = DMat3::from_cols(z.extend(0.0), z.perp().extend(0.0), DVec3::Z);
    about_z * about_y * about_x
}

impl Scene {
    /// The model that was opened by itself, or the first of an overlay. The user gives places in its units.
    pub(crate) fn model(&self) -> Option<&MeshInstance> {
        self.objects.first()?.mesh_instance().filter(|_| self.source_map.is_none())
    }

    /// The map to the world from the units in which the user gives places: a model's own, or for a scene the world's.
    pub(crate) fn file_to_world(&self) -> DAffine3 {
        self.model()
            .map_or(DAffine3::IDENTITY, |model| mesh_to_world(model, placement(&self.objects[0].transform, 0.0)))
    }
}
