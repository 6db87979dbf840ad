//! The vertex stage's results at the corners of a face.

use fearless_simd::Level;
use glam::{Vec3, Vec4};

use super::MeshPass;
use super::face::Face;
use crate::base::lanes::LANES;
use crate::base::simd::dispatch;
use crate::fragment::{FacetNormal, ObjectShadows, PatchAttributes, interpolate};
use crate::geometry::cluster::LitVertices;
use crate::geometry::{Illumination, ObjectLighting};
use crate::raster::to_floats;
use crate::scene::Shading;
use crate::scene::mesh::{Cluster, face_normal};
use crate::scene::shader::batch::Channels;

/// The light on the fronts and the backs of one cluster's vertices. A side is lit when a face first shows it.
#[derive(Default)]
pub(super) struct ClusterLighting {
    sides: [LitVertices; 2],
    /// The light on each side in full shadow, which is without the lights that have shadows.
    sides_in_shadow: [LitVertices; 2],
    /// For each side, a bit for each vertex whose light a shadow would change.
    changed: [[u16; Cluster::MAX_VERTICES / LANES]; 2],
    is_lit: [bool; 2],
}

impl ClusterLighting {
    pub fn start_cluster(&mut self) {
        self.is_lit = [false; 2];
    }

    #[inline(always)]
    pub fn side(&mut self, level: Level, pass: &MeshPass, cluster: &Cluster, back: bool) -> &LitVertices {
        if !self.is_lit[usize::from(back)] {
            self.light(level, pass, cluster, back);
        }
        &self.sides[usize::from(back)]
    }

    /// Whether a shadow would change a face of a plain material. Its side must have been lit.
    #[inline(always)]
    pub fn is_changed_by_shadows(&self, [a, b, c]: [u8; 3], back: bool) -> bool {
        let bit =
            |vertex: u8| self.changed[usize::from(back)][usize::from(vertex) / LANES] >> (usize::from(vertex) % LANES);
        (bit(a) | bit(b) | bit(c)) & 1 == 1
    }

    /// Gives a patch what shadows need of a side that is lit.
    #[inline(always)]
    fn set_in_shadow(&self, patch: &mut PatchAttributes, pass: &MeshPass, [a, b, c]: [u8; 3], back: bool) {
        let (lit, in_shadow) = (&self.sides[usize::from(back)], &self.sides_in_shadow[usize::from(back)]);
        let secondary = [in_shadow.secondary(a), in_shadow.secondary(b), in_shadow.secondary(c)];
        if pass.material.is_plain() {
            patch.set(Channels::DIFFUSE, [lit.secondary(a), lit.secondary(b), lit.secondary(c)]);
            patch.shadow.set_in_shadow(0, secondary);
        } else {
            patch.shadow.set_in_shadow(0, [in_shadow.primary(a), in_shadow.primary(b), in_shadow.primary(c)]);
            patch.shadow.set_in_shadow(3, secondary);
        }
    }

    #[inline(never)]
    fn light(&mut self, level: Level, pass: &MeshPass, cluster: &Cluster, back: bool) {
        let color = pass
            .material
            .is_plain()
            .then_some((pass.material.color, pass.material.uses_vertex_colors && !cluster.colors.is_empty()));
        dispatch!(level, simd => self.sides[usize::from(back)].light(simd, pass.lit, cluster, side_sign(back), color));
        if let Some(ObjectShadows { in_shadow, .. }) = pass.material.shadows {
            let side = usize::from(back);
            dispatch!(level, simd => {
                self.sides_in_shadow[side].light(simd, in_shadow, cluster, side_sign(back), color);
                for (block, bits) in self.changed[side].iter_mut().enumerate().take(cluster.positions.len()) {
                    *bits = self.sides[side].differences(simd, &self.sides_in_shadow[side], block);
                }
            });
        }
        self.is_lit[usize::from(back)] = true;
    }
}

pub(super) fn side_sign(back: bool) -> f32 {
    if back { -1.0 } else { 1.0 }
}

impl MeshPass<'_> {
    /// The colours at the corners of a face, in a pass that is smooth.
    #[inline(always)]
    pub(super) fn colors(
        &self,
        level: Level,
        cluster: &Cluster,
        face: &Face,
        light: &mut ClusterLighting,
    ) -> [Vec4; 3] {
        let [a, b, c] = face.vertices;
        match (self.material.shading, face.piece) {
            (Shading::Gouraud, None) => {
                let lit = light.side(level, self, cluster, self.shows_back(face));
                [lit.primary(a).extend(1.0), lit.primary(b).extend(1.0), lit.primary(c).extend(1.0)]
            }
            (Shading::Unlit, None) => [
                self.material.vertex_color(cluster, a),
                self.material.vertex_color(cluster, b),
                self.material.vertex_color(cluster, c),
            ],
            (Shading::Flat, _) => [self.lit_centroid(self.lit, cluster, face).color; 3],
            _ => self.unbatched_patch(cluster, face).colors(),
        }
    }

    /// The patch of a face whose corners are lit one by one.
    pub(super) fn unbatched_patch(&self, cluster: &Cluster, face: &Face) -> PatchAttributes {
        let mut patch = PatchAttributes::default();
        self.set_patch(&mut patch, self.material.channels() | Channels::of(Channels::COLOR, 4), cluster, face, None);
        patch
    }

    /// Sets a patch from a face. With `batch`, the vertices of the whole cluster are lit at once, to the same effect.
    #[inline(always)]
    pub(super) fn set_patch(
        &self,
        patch: &mut PatchAttributes,
        channels: Channels,
        cluster: &Cluster,
        face: &Face,
        batch: Option<(Level, &mut ClusterLighting)>,
    ) {
        let (material, [a, b, c], back) = (&self.material, face.vertices, self.shows_back(face));
        patch.interpolator = face.interpolator;
        if channels.has(Channels::COLOR) {
            let colors = [
                material.corner_color(cluster, a),
                material.corner_color(cluster, b),
                material.corner_color(cluster, c),
            ];
            patch.set(Channels::COLOR, colors);
        }
        if channels.has(Channels::POSITION) {
            patch.set(Channels::POSITION, [cluster.position(a), cluster.position(b), cluster.position(c)]);
        }
        if channels.has(Channels::NORMAL) {
            let sign = side_sign(back);
            patch.set(Channels::NORMAL, [cluster.normal(a) * sign, cluster.normal(b) * sign, cluster.normal(c) * sign]);
        }
        if channels.has(Channels::UV) {
            patch.set(Channels::UV, [self.uvs.at(cluster, a), self.uvs.at(cluster, b), self.uvs.at(cluster, c)]);
        }
        if material.is_physical() {
            self.set_details(patch, cluster, face.vertices, back);
        }
        let weights = face.triangle.weights(0, 0);
        (patch.across, patch.up) = (to_floats(weights.across), to_floats(weights.up));
        match (material.shading, batch) {
            (Shading::Gouraud, Some((level, light))) => {
                let lit = light.side(level, self, cluster, back);
                let primary = if material.is_plain() { Channels::COLOR } else { Channels::DIFFUSE };
                patch.set(primary, [lit.primary(a), lit.primary(b), lit.primary(c)]);
                if channels.has(Channels::SPECULAR) {
                    patch.set(Channels::SPECULAR, [lit.secondary(a), lit.secondary(b), lit.secondary(c)]);
                }
                if material.shadows.is_some() {
                    light.set_in_shadow(patch, self, face.vertices, back);
                }
            }
            (Shading::Gouraud | Shading::Flat, _) => self.light_corners(patch, cluster, face),
            _ => {}
        }
        if material.shadows.is_some() {
            let carried = if channels.has(Channels::SPECULAR) { 6 } else { 3 };
            let is_changed = matches!(material.shading, Shading::Phong | Shading::Pbr)
                || patch.shadow.in_shadow[..carried] != patch.corners[Channels::DIFFUSE..][..carried];
            patch.shadow.facet = if is_changed { self.facet(cluster, face) } else { FacetNormal::default() };
        }
        if let Some(piece) = face.piece {
            patch.cut_to(piece);
        }
    }

    /// Sets what it takes to look up the shadows on a face.
    #[inline(always)]
    pub(super) fn set_positions(
        &self,
        patch: &mut PatchAttributes,
        channels: Channels,
        cluster: &Cluster,
        face: &Face,
    ) {
        if channels.has(Channels::NORMAL) || face.piece.is_some() {
            *patch = self.unbatched_patch(cluster, face);
            return;
        }
        let [a, b, c] = face.vertices;
        patch.interpolator = face.interpolator;
        patch.set(Channels::POSITION, [cluster.position(a), cluster.position(b), cluster.position(c)]);
        patch.shadow.facet = self.facet(cluster, face);
    }

    /// Sets what it takes to darken a face, in a pass that is smooth.
    #[inline(always)]
    pub(super) fn set_colors(
        &self,
        patch: &mut PatchAttributes,
        cluster: &Cluster,
        face: &Face,
        (level, light): (Level, &mut ClusterLighting),
    ) {
        if self.material.shading != Shading::Gouraud || face.piece.is_some() {
            *patch = self.unbatched_patch(cluster, face);
            return;
        }
        patch.interpolator = face.interpolator;
        patch.set(Channels::COLOR, self.colors(level, cluster, face, light));
        light.set_in_shadow(patch, self, face.vertices, self.shows_back(face));
    }

    #[inline(always)]
    pub(super) fn facet(&self, cluster: &Cluster, face: &Face) -> FacetNormal {
        let [a, b, c] = face.vertices;
        let differs = |other: u8| !cluster.normal(a).abs_diff_eq(cluster.normal(other), 1e-4);
        let normal = face_normal([cluster.position(a), cluster.position(b), cluster.position(c)]);
        FacetNormal { normal: normal * side_sign(self.shows_back(face)), is_curved: differs(b) || differs(c) }
    }

    #[inline(never)]
    fn light_corners(&self, patch: &mut PatchAttributes, cluster: &Cluster, face: &Face) {
        let (material, sign) = (&self.material, side_sign(self.shows_back(face)));
        let under = |lit: &ObjectLighting| match material.shading {
            Shading::Flat => [self.lit_centroid(lit, cluster, face); 3],
            _ => face.vertices.map(|vertex| {
                self.light_corner(
                    lit,
                    material.vertex_color(cluster, vertex),
                    cluster.position(vertex),
                    cluster.normal(vertex) * sign,
                )
            }),
        };
        let corners = under(self.lit);
        patch.set(Channels::COLOR, corners.map(|corner| corner.color));
        patch.set(Channels::NORMAL, corners.map(|corner| corner.normal));
        patch.set(Channels::DIFFUSE, corners.map(|corner| corner.light.diffuse));
        patch.set(Channels::SPECULAR, corners.map(|corner| corner.light.specular));
        if let Some(ObjectShadows { in_shadow, .. }) = material.shadows {
            let corners = under(in_shadow);
            patch.shadow.set_in_shadow(0, corners.map(|corner| corner.light.diffuse));
            patch.shadow.set_in_shadow(3, corners.map(|corner| corner.light.specular));
        }
    }

    /// The middle of a face, lit by the face's own normal.
    fn lit_centroid(&self, lit: &ObjectLighting, cluster: &Cluster, face: &Face) -> LitCorner {
        const THIRDS: [f32; 2] = [1.0 / 3.0; 2];
        let ([a, b, c], material) = (face.vertices, &self.material);
        let positions = [cluster.position(a), cluster.position(b), cluster.position(c)];
        let color = interpolate(
            [material.vertex_color(cluster, a), material.vertex_color(cluster, b), material.vertex_color(cluster, c)],
            THIRDS,
        );
        let normal = face_normal(positions).normalize_or(Vec3::Z) * side_sign(self.shows_back(face));
        self.light_corner(lit, color, interpolate(positions, THIRDS), normal)
    }
}

#[derive(Clone, Copy)]
struct LitCorner {
    /// The colour, which is lit already where the material is plain.
    /// Otherwise only the fragments know what the light falls on.
    color: Vec4,
    normal: Vec3,
    /// The light. Where the colour is lit already, the diffuse light is that colour in linear form.
    light: Illumination<f32>,
}

impl MeshPass<'_> {
    /// Sets the second texture coordinates, and the tangents that a normal map needs.
    #[inline]
    fn set_details(&self, patch: &mut PatchAttributes, cluster: &Cluster, vertices: [u8; 3], back: bool) {
        let details = vertices.map(|vertex| cluster.vertex_extras(vertex));
        patch.set(Channels::SECOND_UV, details.map(|(_, uv)| uv));
        let Some(placement) = self.material.normal_placement() else { return };
        let mut tangents = details.map(|(tangent, _)| tangent);
        if tangents.contains(&Vec4::ZERO) {
            // Use the face's own tangent: the direction in which u grows along it.
            let uvs = if placement.uses_second_uv {
                details.map(|(_, uv)| uv)
            } else {
                vertices.map(|it| self.uvs.at(cluster, it))
            };
            let [u, v] = [uvs[1] - uvs[0], uvs[2] - uvs[0]]
                .map(|step| placement.transform.map_or(step, |transform| transform.transform_vector2(step)));
            let ([a, b, c], hand) = (vertices.map(|vertex| cluster.position(vertex)), side_sign(u.perp_dot(v) < 0.0));
            tangents = [(((b - a) * v.y - (c - a) * u.y).normalize_or_zero() * hand).extend(hand); 3];
        }
        patch.set(Channels::TANGENT, tangents.map(|tangent| tangent * side_sign(back)));
    }

    #[inline]
    fn light_corner(&self, lit: &ObjectLighting, mut color: Vec4, position: Vec3, normal: Vec3) -> LitCorner {
        let mut light = lit.illuminate::<f32>(position.to_array().into(), normal.to_array().into());
        if self.material.is_plain() {
            light.diffuse = light.reflected_by(color.truncate().to_array().into(), lit.lights.gamma);
            color = Vec3::from_array(light.diffuse.to_srgb(lit.lights.gamma).into()).extend(color.w);
        }
        LitCorner { color, normal, light }
    }
}
