//! The vertex stage's results at the corners of a face.

use fearless_simd::{Level, dispatch};
use glam::{Vec3, Vec4};

use super::face::Face;
use super::{Look, MeshPass};
use crate::base::color::Color;
use crate::fragment::{Corner, Patch, PatchLight, interpolate};
use crate::geometry::cluster::LitVertices;
use crate::geometry::{Gouraud, Phong, Varyings};
use crate::raster::to_floats;
use crate::scene::Shading;
use crate::scene::mesh::{Cluster, face_normal};
use crate::scene::shader::{Vertex, VertexShader};

/// The light on the fronts and the backs of one cluster's vertices. A side is lit when a face first shows it.
#[derive(Default)]
pub(super) struct ClusterLight {
    sides: [LitVertices; 2],
    is_lit: [bool; 2],
}

impl ClusterLight {
    pub fn start_cluster(&mut self) {
        self.is_lit = [false; 2];
    }

    #[inline(always)]
    fn side(&mut self, level: Level, look: &Look, cluster: &Cluster, back: bool) -> &LitVertices {
        if !self.is_lit[usize::from(back)] {
            self.light(level, look, cluster, back);
        }
        &self.sides[usize::from(back)]
    }

    #[inline(never)]
    fn light(&mut self, level: Level, look: &Look, cluster: &Cluster, back: bool) {
        let color = look.surface.is_plain().then_some((look.color, look.tinted && !cluster.colors.is_empty()));
        dispatch!(level, simd => self.sides[usize::from(back)].light(simd, &look.lit, cluster, side_sign(back), color));
        self.is_lit[usize::from(back)] = true;
    }
}

fn side_sign(back: bool) -> f32 {
    if back { -1.0 } else { 1.0 }
}

impl MeshPass<'_> {
    /// The colours at the corners of a face whose look is smooth.
    #[inline(always)]
    pub(super) fn colors(&self, level: Level, cluster: &Cluster, face: &Face, light: &mut ClusterLight) -> [Vec4; 3] {
        let [a, b, c] = face.vertices;
        match (self.look.shading, face.piece) {
            (Shading::Gouraud, None) => {
                let lit = light.side(level, &self.look, cluster, self.shows_back(face));
                [lit.primary(a).extend(1.0), lit.primary(b).extend(1.0), lit.primary(c).extend(1.0)]
            }
            (Shading::Unlit, None) => {
                [self.look.color(cluster, a), self.look.color(cluster, b), self.look.color(cluster, c)]
            }
            (Shading::Flat, _) => [self.lit_middle(cluster, face).varyings.color; 3],
            _ => self.patch(cluster, face, None).colors(),
        }
    }

    /// With `batch`, the vertices of the whole cluster are lit at once, to the same effect.
    pub(super) fn patch(&self, cluster: &Cluster, face: &Face, batch: Option<(Level, &mut ClusterLight)>) -> Patch<'_> {
        let (look, weights) = (&self.look, face.triangle.weights(0, 0));
        let batch = batch.filter(|_| look.shading == Shading::Gouraud);
        let lit = batch.map(|(level, light)| light.side(level, look, cluster, self.shows_back(face)));
        Patch {
            ramp: face.ramp,
            corners: self.corners(cluster, face, lit),
            across: to_floats(weights.across),
            up: to_floats(weights.up),
            light: match look.shading {
                Shading::Phong => PatchLight::PerFragment(Phong(&look.lit)),
                Shading::Flat | Shading::Gouraud if !look.surface.is_plain() => {
                    PatchLight::Interpolated { gamma: look.lit.lights.gamma }
                }
                _ => PatchLight::None,
            },
        }
    }

    #[inline(always)]
    fn corners(&self, cluster: &Cluster, face: &Face, lit: Option<&LitVertices>) -> [Corner; 3] {
        let (look, sign) = (&self.look, side_sign(self.shows_back(face)));
        let middle = (look.shading == Shading::Flat).then(|| self.lit_middle(cluster, face));
        let mut corners = [Corner::default(); 3];
        for (corner, vertex) in corners.iter_mut().zip(face.vertices) {
            corner.varyings = Varyings {
                color: look.color(cluster, vertex),
                position: cluster.position(vertex),
                uv: look.uv(cluster, vertex),
            };
            corner.normal = cluster.normal(vertex) * sign;
            match (&middle, lit) {
                (Some(middle), _) => {
                    *corner =
                        Corner { varyings: Varyings { color: middle.varyings.color, ..corner.varyings }, ..*middle }
                }
                (_, Some(lit)) if look.surface.is_plain() => {
                    corner.varyings.color = lit.primary(vertex).extend(corner.varyings.color.w);
                }
                (_, Some(lit)) => (corner.diffuse, corner.specular) = (lit.primary(vertex), lit.specular(vertex)),
                _ if look.shading == Shading::Gouraud => look.light(corner),
                _ => {}
            }
        }
        if let Some(piece) = face.piece {
            corners = piece.map(|shares| Corner::between(&corners, shares));
        }
        corners
    }

    /// The middle of a face, lit by the face's own normal.
    fn lit_middle(&self, cluster: &Cluster, face: &Face) -> Corner {
        const THIRDS: [f32; 2] = [1.0 / 3.0; 2];
        let ([a, b, c], look) = (face.vertices, &self.look);
        let positions = [cluster.position(a), cluster.position(b), cluster.position(c)];
        let color = interpolate([look.color(cluster, a), look.color(cluster, b), look.color(cluster, c)], THIRDS);
        let mut middle = Corner {
            varyings: Varyings { position: interpolate(positions, THIRDS), ..Varyings::colored(color) },
            normal: face_normal(positions).normalize_or(Vec3::Z) * side_sign(self.shows_back(face)),
            ..Corner::default()
        };
        look.light(&mut middle);
        middle
    }
}

impl Look<'_> {
    /// Lights a corner's colour, or has it carry the light to fragments whose colour is not known yet.
    #[inline]
    fn light(&self, corner: &mut Corner) {
        let Varyings { color, position, uv } = corner.varyings;
        let (position, normal) = (position.to_array(), corner.normal.to_array());
        if self.surface.is_plain() {
            let vertex =
                Vertex { position, normal, uv: uv.to_array(), color: Color::from_vec4(color), time: self.surface.time };
            corner.varyings.color = Gouraud(&self.lit).shade(vertex).color.to_vec4();
        } else {
            let light = self.lit.illuminate::<f32>(position.into(), normal.into());
            (corner.diffuse, corner.specular) =
                (Vec3::from_array(light.diffuse.into()), Vec3::from_array(light.specular.into()));
        }
    }
}
