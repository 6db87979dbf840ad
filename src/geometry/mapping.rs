//! The normal, texture coordinates and colours that a polygon gets where the scene gives none.

use glam::{DVec3, Vec2, Vec3};

use super::clip::Outline;
use super::vertex::{ClipVertex, Varyings};

impl Outline {
    /// The normal in the object's own axes, by Newell's method on the first outline.
    pub fn normal(&self) -> Vec3 {
        let contour = self.contours().next().unwrap_or_default();
        let arm = |vertex: &ClipVertex| (vertex.varyings.position - contour[0].varyings.position).as_dvec3();
        contour
            .windows(2)
            .map(|pair| arm(&pair[0]).cross(arm(&pair[1])))
            .sum::<DVec3>()
            .normalize_or(DVec3::Z)
            .as_vec3()
    }

    /// Twice the area of the first outline on the sample grid. It is positive if that turns from x towards y.
    pub fn signed_area(&self) -> f64 {
        let contour = self.contours().next().unwrap_or_default();
        let arm = |vertex: &ClipVertex| vertex.to_samples() - contour[0].to_samples();
        contour.windows(2).map(|pair| arm(&pair[0]).perp_dot(arm(&pair[1]))).sum()
    }

    /// Stretches texture coordinates over the bounding box. `signs` says which way u and v run along its axes.
    pub fn map_to_bounding_box(&mut self, signs: Vec2) {
        let facing = facing(self.normal());
        let flatten = move |vertex: &ClipVertex| facing(vertex) * signs;
        let (min, max) = self
            .vertices()
            .iter()
            .map(flatten)
            .fold((Vec2::MAX, Vec2::MIN), |(min, max), point| (min.min(point), max.max(point)));
        for vertex in self.vertices_mut() {
            vertex.varyings.uv = (flatten(vertex) - min) / (max - min).max(Vec2::splat(f32::MIN_POSITIVE));
        }
    }

    /// Offers each vertex of a hole what the first outline alone would have interpolated there.
    pub fn inherit_in_holes(&mut self, inherit: impl Fn(&mut Varyings, Varyings)) {
        let (flatten, count) = (facing(self.normal()), self.contours().next().map_or(0, <[_]>::len));
        let (border, holes) = self.vertices_mut().split_at_mut(count);
        for vertex in holes {
            let point = flatten(vertex);
            let crossings = border.iter().zip(border.iter().cycle().skip(1)).filter_map(|(from, to)| {
                let (a, b) = (flatten(from), flatten(to));
                let share = (point.y - a.y) / (b.y - a.y);
                (0.0..=1.0)
                    .contains(&share)
                    .then(|| (a.x + (b.x - a.x) * share - point.x, from.varyings.mix(&to.varyings, share)))
            });
            let left = crossings.clone().filter(|crossing| crossing.0 <= 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
            let right = crossings.filter(|crossing| crossing.0 > 0.0).min_by(|a, b| a.0.total_cmp(&b.0));
            if let (Some(left), Some(right)) = (left, right) {
                inherit(&mut vertex.varyings, left.1.mix(&right.1, left.0 / (left.0 - right.0)));
            }
        }
    }
}

/// Projects vertices along the axis nearest `normal`.
fn facing(normal: Vec3) -> impl Fn(&ClipVertex) -> Vec2 + Copy {
    let axis = normal.abs().max_position();
    move |vertex| {
        let Vec3 { x, y, z } = vertex.varyings.position;
        [Vec2::new(-z, y), Vec2::new(x, -z), Vec2::new(x, y)][axis]
    }
}
