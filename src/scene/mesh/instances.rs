//! Parts that are drawn at several places, and stored once.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::{Bounds, Mesh, Part, PieceName};
use crate::base::limits;

/// One place at which a shared part is drawn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instance {
    /// The map from the part's own coordinates to the mesh's, relative to its origin.
    pub to_mesh: DAffine3,
    pub name: PieceName,
}

/// A place at which any part is drawn. One that is not shared has a single place, and no map.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'a> {
    pub to_mesh: Option<&'a DAffine3>,
    pub name: &'a PieceName,
}

impl Part {
    /// The number of times that the part is drawn.
    pub fn copies(&self) -> usize {
        self.instances.as_ref().map_or(1, |instances| instances.len())
    }

    pub fn placements(&self) -> impl Iterator<Item = Placement<'_>> {
        let shared = self.instances.iter().flat_map(|instances| instances.iter());
        let own = self.instances.is_none().then_some(Placement { to_mesh: None, name: &self.name });
        own.into_iter().chain(shared.map(|it| Placement { to_mesh: Some(&it.to_mesh), name: &it.name }))
    }

    /// The part with only the placements whose names are kept. `None` if there is none.
    #[cfg(feature = "cli")]
    pub fn filtered(&self, keeps: impl Fn(&PieceName) -> bool) -> Option<Self> {
        let Some(instances) = &self.instances else { return keeps(&self.name).then(|| self.clone()) };
        let kept: std::sync::Arc<[Instance]> =
            instances.iter().filter(|instance| keeps(&instance.name)).cloned().collect();
        (!kept.is_empty()).then(|| Self { instances: Some(kept), ..self.clone() })
    }

    /// A part of points that stick out as far as the instances of this one do. `None` if it is not shared.
    pub(super) fn hull_of_instances(&self) -> Option<Self> {
        let extremes = |points: Vec<Vec3>| Bounds::new(DVec3::ZERO, &[Self::of_points(points)]).extremes;
        let (instances, own) = (self.instances.as_ref()?, extremes(self.positions.clone()));
        let outermost = |instances: &[Instance]| {
            let placed = instances.iter().flat_map(|it| own.iter().map(|&point| it.to_mesh.transform_point3(point)));
            extremes(placed.map(DVec3::as_vec3).filter(|point| point.is_finite()).collect())
        };
        Some(Self::of_points(instances.chunks(256).flat_map(outermost).map(DVec3::as_vec3).collect()))
    }

    /// A copy of a shared part, in the place of one instance.
    fn placed(&self, Instance { to_mesh, name }: &Instance) -> Self {
        let mut part = Self { name: name.clone(), instances: None, ..self.clone() };
        let (normal_matrix, is_mirrored) = (normal_matrix(to_mesh.matrix3), to_mesh.matrix3.determinant() < 0.0);
        for position in &mut part.positions {
            *position = to_mesh.transform_point3(position.as_dvec3()).as_vec3().clamp(Vec3::MIN, Vec3::MAX);
        }
        for normal in &mut part.normals {
            *normal = (normal_matrix * normal.as_dvec3()).normalize_or_zero().as_vec3();
        }
        for tangent in part.extras.iter_mut().map(|extras| &mut extras.tangent) {
            let along = (to_mesh.matrix3 * tangent.truncate().as_dvec3()).normalize_or_zero();
            *tangent = along.as_vec3().extend(if is_mirrored { -tangent.w } else { tangent.w });
        }
        part.triangles.iter_mut().filter(|_| is_mirrored).for_each(|triangle| triangle.swap(1, 2));
        part
    }
}

/// The inverse transpose times a positive number. Unlike the inverse, it exists for a singular matrix too.
pub(crate) fn normal_matrix(matrix: DMat3) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let sign = if matrix.determinant() < 0.0 { -1.0 } else { 1.0 };
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * sign
}

impl Mesh {
    pub(crate) fn has_instances(&self) -> bool {
        self.parts().iter().any(|part| part.instances.is_some())
    }

    /// The same mesh with a copy for each instance, so that its vertices can be moved one by one.
    ///
    /// A mesh that would then be beyond the limit is returned as it is.
    pub(crate) fn with_instances_copied(&self) -> Self {
        let size = |part: &Part| (part.triangles.len() + part.lines.len() + part.points.len()) * part.copies();
        if !self.has_instances() || self.parts().iter().map(size).sum::<usize>() > limits::PRIMITIVES {
            return self.clone();
        }
        let copies = |part: &Part| match &part.instances {
            Some(instances) => instances.iter().map(|instance| part.placed(instance)).collect(),
            None => vec![part.clone()],
        };
        let copied = || self.with_parts(self.parts().iter().flat_map(copies).collect());
        self.0.copied.get_or_init(copied).clone()
    }
}
