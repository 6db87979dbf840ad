//! What casts a shadow in each light.

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Vec3};

use crate::fragment::{FlatCasterPlanes, MAX_FLAT_CASTERS};
use crate::geometry::{LightSpace, TILE_SIDE, visit_extremes};
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::objects::ShadowCasterPart;
use crate::scene::Topology;
use crate::scene::mesh::Cluster;

/// All that casts shadows in one frame.
#[derive(Default)]
pub(super) struct FrameCasters {
    pub all: Vec<ShadowCaster>,
    /// The boxes around the groups of the casters' clusters.
    pub groups: Vec<[Vec3; 2]>,
    pub lights: Vec<(LightSpace, FlatCasterPlanes)>,
    /// For each light, the casters in its space.
    pub by_light: Vec<Vec<LightSpaceCaster>>,
}

/// A part of a mesh, or a filled shape in the world, that casts a shadow.
pub(super) struct ShadowCaster {
    pub object: usize,
    pub part: Option<ShadowCasterPart>,
    /// The map from the cube between -1 and 1 to a box in the world that holds the caster.
    bounds: DAffine3,
}

/// A caster in the space of one light.
pub(super) struct LightSpaceCaster {
    pub caster: usize,
    pub bounds: DAffine3,
    /// The caster's bit among the light's [`FlatCasterPlanes`], or 0 if it is not flat.
    pub flat_bit: i32,
}

/// A broad, thin caster, such as a floor or a wall.
#[derive(Clone, Copy)]
struct FlatCaster {
    /// The index among the casters in the light's space.
    index: usize,
    breadth: f64,
    plane: DVec4,
}

impl FrameCasters {
    pub fn clear(&mut self) {
        self.all.clear();
        self.groups.clear();
        self.lights.clear();
        self.by_light.iter_mut().for_each(Vec::clear);
    }

    pub fn gather(&mut self, context: &FrameContext) {
        self.clear();
        if context.lights.shadowed.is_empty() {
            return;
        }
        gather(&context.for_casters(context.projector.clone()), &mut self.all, &mut self.groups);
        self.by_light.resize_with(context.lights.shadowed.len(), Vec::new);
        for (&(_, light), light_casters) in context.lights.shadowed.iter().zip(&mut self.by_light) {
            let space = LightSpace::new(light, &context.projector, &context.viewport);
            let flat_casters = to_light_space(context, &space, &self.all, light_casters);
            self.lights.push((space, flat_casters));
        }
    }

    /// The old and the new box of each caster that may have changed, with the index of the light whose space they are in.
    pub fn changes_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = (usize, DAffine3)> + 'a {
        let is_same = |now: &LightSpaceCaster, then: &LightSpaceCaster| {
            let parts = self.all[now.caster].part.as_ref().zip(earlier.all[then.caster].part.as_ref());
            now.flat_bit == then.flat_bit && parts.is_some_and(|(now, then)| now.has_depths_of(then))
        };
        self.by_light.iter().zip(&earlier.by_light).enumerate().flat_map(move |(light, (now, then))| {
            let pairs = (0..now.len().max(then.len())).map(|index| [now.get(index), then.get(index)]);
            let changed =
                pairs.filter(move |[now, then]| !now.zip(*then).is_some_and(|(now, then)| is_same(now, then)));
            changed.flatten().flatten().map(move |caster| (light, caster.bounds))
        })
    }
}

fn gather(context: &FrameContext, casters: &mut Vec<ShadowCaster>, groups: &mut Vec<[Vec3; 2]>) {
    for (index, object) in context.scene.objects.iter().enumerate() {
        // The part that is cut away would leave the inside in the dark.
        if !object.in_world || object.on_surface || object.mesh_instance().is_some_and(|it| it.section.is_some()) {
            continue;
        }
        let Some(placed) = context.place(index).filter(|placed| !placed.has_own_w) else { continue };
        if let Some(mesh) = object.mesh_instance() {
            ShadowCasterPart::each(&placed, mesh, groups, |part, groups| {
                let bounds = part.to_world * box_around(groups.iter().flatten().map(|corner| corner.as_dvec3()));
                casters.push(ShadowCaster { object: index, part: Some(part), bounds });
            });
        } else if object.geometry().topology() == Topology::Face {
            casters.push(ShadowCaster { object: index, part: None, bounds: flat_bounds(&placed) });
        }
    }
    casters.retain(|caster| caster.bounds.is_finite());
}

fn corners(cluster: &Cluster) -> [DVec3; 2] {
    let (center, half_size) = (cluster.center.as_dvec3(), cluster.half_size.as_dvec3());
    [center - half_size, center + half_size]
}

fn box_around(points: impl IntoIterator<Item = DVec3>) -> DAffine3 {
    let around = |(min, max): (DVec3, DVec3), point| (min.min(point), max.max(point));
    let (min, max) = points.into_iter().fold((DVec3::MAX, DVec3::MIN), around);
    DAffine3::from_mat3_translation(DMat3::from_diagonal((max - min) / 2.0), (min + max) / 2.0)
}

/// A box that lies in the plane of a polygon or a circle.
fn flat_bounds(placed: &PlacedObject) -> DAffine3 {
    let mut points = Vec::new();
    visit_extremes(placed.object, placed.time(), |point| points.push(point));
    let first = points.first().copied().unwrap_or(DVec3::NAN);
    let normal: DVec3 = points.windows(2).map(|pair| (pair[0] - first).cross(pair[1] - first)).sum();
    let normal = normal.normalize_or(DVec3::Z);
    let (across, up) = normal.any_orthonormal_pair();
    let axes = DMat3::from_cols(across, up, normal);
    let within = box_around(points.iter().map(|&point| axes.transpose() * (point - first)));
    // A circle bulges a little beyond its extremes.
    DAffine3::from_mat3_translation(axes, first) * within * DAffine3::from_scale(DVec3::new(1.02, 1.02, 1.0))
}

/// Lists what casts a shadow in a light, and returns the planes of the flat casters.
fn to_light_space(
    context: &FrameContext,
    space: &LightSpace,
    casters: &[ShadowCaster],
    light_casters: &mut Vec<LightSpaceCaster>,
) -> FlatCasterPlanes {
    // An unlit mesh around a point light is the lamp itself, and one around the camera is the sky.
    let inside = match space.focal_length {
        Some(_) => space.from_world.inverse().translation,
        None => context.projector.pose.position,
    };
    let (mut flat_casters, mut first) = ([None::<FlatCaster>; MAX_FLAT_CASTERS], 0);
    for parts in casters.chunk_by(|a, b| a.object == b.object) {
        let unlit = || parts.iter().filter_map(|caster| caster.part.as_ref().filter(|part| part.is_unlit));
        let glows = surrounds(unlit, inside);
        for (caster, index) in parts.iter().zip(first..) {
            if glows && caster.part.as_ref().is_some_and(|part| part.is_unlit) {
                continue;
            }
            let bounds = space.from_world * caster.bounds;
            if let Some((breadth, plane)) = flat_plane(bounds, space) {
                let size = |flat: &Option<FlatCaster>| flat.map_or(0.0, |flat| flat.breadth);
                let least = flat_casters.iter_mut().min_by(|a, b| size(a).total_cmp(&size(b)));
                if let Some(least) = least.filter(|least| size(least) < breadth) {
                    *least = Some(FlatCaster { index: light_casters.len(), breadth, plane });
                }
            }
            light_casters.push(LightSpaceCaster { caster: index, bounds, flat_bit: 0 });
        }
        first += parts.len();
    }
    for (bit, flat) in flat_casters.iter().enumerate() {
        if let Some(flat) = flat {
            light_casters[flat.index].flat_bit = 1 << bit;
        }
    }
    flat_casters.map(|flat| flat.map(|flat| flat.plane))
}

/// The breadth of a box and the plane of its side that faces the light, if it is thin and fills much of the view.
fn flat_plane(bounds: DAffine3, space: &LightSpace) -> Option<(f64, DVec4)> {
    let mut axes = [bounds.x_axis, bounds.y_axis, bounds.z_axis];
    axes.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let ([thin, broad, long], source) = (axes, space.source());
    let normal = broad.cross(long).try_normalize()?;
    let middle = normal.extend(-normal.dot(bounds.translation));
    let plane = middle * middle.dot(source).signum() - DVec4::W * normal.dot(thin).abs();
    let breadth = broad.length();
    (breadth > (space.view_radius / 8.0).max(4.0 * thin.length()) && plane.dot(source) > 0.0)
        .then_some((breadth, plane))
}

/// Whether rays from a point meet the parts in nearly all directions. A dome that is open below does too.
fn surrounds<'a, I: Iterator<Item = &'a ShadowCasterPart>>(parts: impl Fn() -> I, point: DVec3) -> bool {
    const RAYS: [[f64; 3]; 6] = [
        [1.0, 0.13, 0.29],
        [-1.0, 0.17, -0.23],
        [-0.31, 0.11, 1.0],
        [0.19, 0.07, -1.0],
        [0.21, 1.0, 0.14],
        [-0.12, -1.0, 0.27],
    ];
    let mut misses = RAYS.iter().filter(|&&ray| !parts().any(|part| meets(part, point, ray.into())));
    misses.nth(1).is_none()
}

fn meets(part: &ShadowCasterPart, point: DVec3, ray: DVec3) -> bool {
    let from_world = part.to_world.inverse();
    let (point, ray) = (from_world.transform_point3(point), from_world.transform_vector3(ray));
    let meets_box = |cluster: &&Cluster| {
        let [a, b] = corners(cluster).map(|corner| (corner - point) / ray);
        a.min(b).max_element().max(0.0) <= a.max(b).min_element() * (1.0 + 1e-6)
    };
    part.clusters.iter().filter(meets_box).any(|cluster| {
        cluster.triangles.iter().any(|&[a, b, c, _]| {
            let [a, b, c] = [a, b, c].map(|vertex| cluster.position(vertex).as_dvec3() - point);
            let volume = a.cross(b).dot(c);
            volume != 0.0 && [a.cross(b), b.cross(c), c.cross(a)].iter().all(|side| side.dot(ray) * volume >= 0.0)
        })
    })
}

/// The planes around a tile, each negative on the outside.
pub(super) struct TileFrustum([DVec4; 5]);

impl TileFrustum {
    pub fn new(to_tile: DMat4) -> Self {
        let (x, y, w, side) = (to_tile.row(0), to_tile.row(1), to_tile.row(3), TILE_SIDE as f64);
        Self([x + w, w * side - x, y + w, w * side - y, w])
    }

    pub fn may_meet(&self, bounds: &DAffine3) -> bool {
        self.0.iter().all(|plane| {
            let reach = (bounds.matrix3.transpose() * plane.truncate()).abs().element_sum();
            plane.dot(bounds.translation.extend(1.0)) + reach >= 0.0
        })
    }
}
