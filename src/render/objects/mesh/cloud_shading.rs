//! The size and shade of a cloud's points, which show its shape and depth.

use glam::{DAffine3, Vec3, Vec4};

use crate::render::context::PlacedObject;
use crate::scene::MeshInstance;
use crate::scene::mesh::Cluster;

/// The point size and shading of one part of a cloud. Directions and distances are in the space of its clusters.
#[derive(Clone, Copy)]
pub(super) struct CloudShading<'a> {
    /// The side of a point, in samples.
    pub side: i32,
    normals: &'a [[i8; 3]],
    to_eye: Vec3,
    towards_light: Vec3,
    /// The share of a colour that depends on the light.
    relief: f32,
    haze: f32,
    /// A point's depth in the cloud, from 0 to 1, is its position along this vector, plus `depth_of_origin`.
    away: Vec3,
    depth_of_origin: f32,
    background: Vec3,
}

impl<'a> CloudShading<'a> {
    /// The side of a point's square over the points' spacing. This much leaves few gaps.
    const OVERLAP: f64 = 1.5;
    /// How far the farthest points fade into the background.
    const HAZE: f32 = 0.55;
    /// Fewer points than this make no surface, and none of them should be lost in shade.
    const FEW: usize = 100;

    /// Returns `None` unless the object is shown as a cloud. `to_world` maps from the clusters.
    pub fn new(placed: &PlacedObject<'a>, instance: &'a MeshInstance, part: usize, to_world: DAffine3) -> Option<Self> {
        let (mesh, cloud, projector) = (&instance.mesh, instance.cloud.as_deref()?, &placed.context.projector);
        let (unit, to_own) = (mesh.bounds().unit, to_world.matrix3.inverse());
        let direction =
            |right: f64, up: f64| (to_own * projector.axes * glam::dvec3(right, up, 1.0)).normalize_or_zero();
        let (to_eye, own) = (direction(0.0, 0.0), |point: glam::DVec3| (point - mesh.origin()) / unit);
        let depths = cloud.body.extremes.iter().map(|&point| -own(point).dot(to_eye));
        let (near, far) = (depths.clone().reduce(f64::min)?, depths.reduce(f64::max)?);
        // A flat cloud that is seen face on has no depth to show.
        let depth = (far - near).max(cloud.body.half_size.length() / unit).max(1e-30);

        // Gaps are widest on the near side, but the eye may be within the body.
        let w_at = |point| projector.matrix.row(3).dot(to_world.transform_point3(own(point)).extend(1.0));
        let nearest = cloud.body.extremes.iter().map(|&point| w_at(point)).reduce(f64::min)?;
        let w = nearest.max(w_at(cloud.body.center).abs() / 2.0);
        let spacing = cloud.spacing / unit * to_world.matrix3.x_axis.length() / projector.unit;
        let samples = f64::from(placed.context.viewport.samples);
        // Sparse points stay dots, and do not swell into tiles.
        let largest = (f64::from(placed.context.size.1) / 100.0 + 1.5) * samples;
        let side = (Self::OVERLAP * spacing * projector.zoom / w).min(largest).max(samples);
        // Colours that were photographed have light and shade of their own.
        let is_colored = placed.object.color.is_none() && mesh.parts()[part].has_colors();
        // Colours that stand for values must stay near those of the legend.
        let shows_values = instance.coloring.scale.is_some();
        Some(Self {
            side: side.ceil() as i32,
            normals: cloud.normals.get(part)?,
            to_eye: to_eye.as_vec3(),
            towards_light: direction(-0.6, 0.8).as_vec3(),
            relief: match mesh.parts()[part].points.len() {
                ..Self::FEW => 0.0,
                _ if shows_values => 0.15,
                _ if is_colored => 0.4,
                _ => 0.65,
            },
            haze: if shows_values { 0.0 } else { Self::HAZE },
            away: (-to_eye / depth).as_vec3(),
            depth_of_origin: (-near / depth) as f32,
            background: Vec3::from_array(placed.context.background().map(f32::from)) / 255.0,
        })
    }

    /// The normal that faces the eye. A cluster of distinct points has a vertex for each, in their order.
    #[inline]
    pub fn normal(&self, cluster: &Cluster, vertex: u8) -> Vec3 {
        let point = cluster.sources[usize::from(vertex).min(cluster.sources.len() - 1)];
        let normal = Vec3::from_array(self.normals[point as usize].map(f32::from)) / 127.0;
        if normal.dot(self.to_eye) < 0.0 { -normal } else { normal }
    }

    /// Lights a point's colour and fades it with depth.
    #[inline]
    pub fn shaded(&self, color: Vec4, cluster: &Cluster, vertex: u8) -> Vec4 {
        const LIGHT_IN_A_HAZE: f32 = 0.85;
        let normal = self.normal(cluster, vertex);
        let light = normal.dot(self.towards_light).max(0.0) + LIGHT_IN_A_HAZE * (1.0 - normal.length());
        let lit = color.truncate() * (1.0 - self.relief * (1.0 - light));
        let depth = (cluster.position(vertex).dot(self.away) + self.depth_of_origin).clamp(0.0, 1.0);
        (lit + (self.background - lit) * (self.haze * depth * depth)).extend(color.w)
    }
}
