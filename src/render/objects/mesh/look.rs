//! The colours of a part's vertices, and the surface that its fragments are shaded with.

use std::sync::Arc;

use glam::{DVec2, Vec2, Vec3, Vec4};

use super::coat::Coat;
use super::section::Cutter;
use crate::base::color::Color;
use crate::base::lanes::Triple;
use crate::fragment::{Base, Lighting, Shadowing, Surface};
use crate::geometry::LitObject;
use crate::render::crew;
use crate::render::item::Opacity;
use crate::render::stage::Placed;
use crate::scene::mesh::{Bounds, Cluster, ClusterVertex, ClusteredPart};
use crate::scene::shader::Vertex;
use crate::scene::{Mesh, Shading};

/// What gives a part's faces their colours.
#[derive(Clone, Copy)]
pub(super) struct Look<'a> {
    pub color: Vec4,
    /// Whether the vertices' own colours multiply it.
    pub tinted: bool,
    pub paints_wires: bool,
    pub cutter: Option<&'a Cutter>,
    pub shading: Shading,
    pub lit: &'a LitObject<'a>,
    pub surface: Surface<'a>,
    pub opacity: Opacity,
    /// Without texture coordinates, a mesh is mapped from the front: u and v are x and y times this, plus the second.
    pub front_map: [Vec2; 2],
}

impl<'a> Look<'a> {
    pub fn new(
        placed: &Placed<'a>,
        mesh: &Mesh,
        coat: &'a Coat<'a>,
        part: &ClusteredPart,
        lit: &'a LitObject<'a>,
        cutter: Option<&'a Cutter>,
    ) -> Self {
        let (&Coat { color, texture, clamps, alpha, shading, paints_wires, .. }, finish) = (coat, coat.finish.as_ref());
        let (tinted, Bounds { center, half_size, unit, .. }) = (placed.object.color.is_none(), mesh.bounds());
        let origin = mesh.origin().as_vec3();
        let mut surface = Surface { unit: *unit as f32, origin, texture, clamps, alpha, finish, ..placed.surface() };
        if let Some(cutter) = cutter {
            surface.shader = Some(cutter);
            surface.origin = Vec3::ZERO;
        }
        let opacity = if tinted && part.has_alpha && color.w >= 1.0 { Opacity::Mixed } else { Opacity::of([color.w]) };
        let size = (*half_size * 2.0).truncate().max(DVec2::splat(unit * 1e-9));
        surface.lighting = match shading {
            Shading::Phong | Shading::Pbr => Lighting::PerFragment(lit),
            Shading::Flat | Shading::Gouraud if !surface.is_plain() => Lighting::Interpolated(lit),
            _ => Lighting::None,
        };
        let has_lit_corners = matches!(shading, Shading::Flat | Shading::Gouraud) && surface.is_plain();
        let even = Base::Even(if surface.is_in_light() { in_light(color) } else { color });
        surface.base = if has_lit_corners || tinted && part.has_colors { Base::Corners } else { even };
        Self {
            color,
            tinted,
            paints_wires: paints_wires && cutter.is_none(),
            cutter,
            shading,
            lit,
            surface,
            opacity: opacity.through(&surface),
            front_map: [*unit / size, (mesh.origin() - *center).truncate() / size + 0.5].map(DVec2::as_vec2),
        }
    }

    /// Shadows fall on it, if it is lit.
    pub fn under(mut self, shadows: Option<&'a Shadowing<'a>>) -> Self {
        if shadows.is_some() && !matches!(self.shading, Shading::Unlit | Shading::Wireframe) {
            self.surface.shadows = shadows;
            if matches!(self.surface.lighting, Lighting::None) {
                self.surface.lighting = Lighting::Shadowed(self.lit);
            }
        }
        self
    }

    /// Whether the faces are opaque, with colours that are settled at the vertices.
    pub fn is_smooth(&self) -> bool {
        self.surface.is_plain() && self.opacity == Opacity::Opaque && self.shading != Shading::Phong
    }

    #[inline(always)]
    pub fn color(&self, cluster: &Cluster, vertex: u8) -> Vec4 {
        cluster.color(vertex).filter(|_| self.tinted).map_or(self.color, |own| self.color * own)
    }

    /// A stored colour, as the fragment stage starts from it.
    pub fn as_shaded(&self, color: Vec4) -> Vec4 {
        if self.surface.is_in_light() { in_light(color) } else { color }
    }

    /// A vertex's colour, as the fragment stage starts from it.
    #[inline(always)]
    pub fn corner_color(&self, cluster: &Cluster, vertex: u8) -> Vec4 {
        if !self.surface.is_in_light() {
            return self.color(cluster, vertex);
        }
        in_light(self.color) * cluster.color(vertex).filter(|_| self.tinted).map_or(Vec4::ONE, in_light)
    }

    #[inline]
    pub fn uv(&self, cluster: &Cluster, vertex: u8) -> Vec2 {
        cluster
            .uv(vertex)
            .unwrap_or_else(|| cluster.position(vertex).truncate() * self.front_map[0] + self.front_map[1])
    }

    /// The clusters as the object's vertex shader leaves them, and the look that they then have.
    pub fn run_vertex_shader(self, placed: &Placed, clusters: &Arc<[Cluster]>) -> (Arc<[Cluster]>, Self) {
        let Some(shader) = placed.object.vertex_shader.as_deref() else { return (Arc::clone(clusters), self) };
        let Surface { unit, origin, time, .. } = self.surface;
        let shade = |cluster: &Cluster| {
            cluster.with_vertices(|index| {
                let (local, color) = (cluster.position(index), Color::from_vec4(self.color(cluster, index)));
                let (position, normal, uv) = (local * unit + origin, cluster.normal(index), self.uv(cluster, index));
                let vertex = shader.shade(Vertex {
                    position: position.into(),
                    normal: normal.into(),
                    uv: uv.into(),
                    color,
                    time,
                });
                ClusterVertex {
                    // Only the shift is taken, which keeps the precision of a model far from the origin.
                    position: local + (Vec3::from(vertex.position) - position) / unit,
                    normal: vertex.normal.into(),
                    color: vertex.color.held().to_vec4(),
                    uv: vertex.uv.into(),
                }
            })
        };
        let threads = if clusters.len() > 64 { placed.stage.threads.unwrap_or_else(crew::size) } else { 1 };
        let mut shares: Vec<_> =
            clusters.chunks(clusters.len().div_ceil(threads)).map(|own| (own, Vec::new())).collect();
        crew::run(&mut shares, |(own, shaded)| shaded.extend(own.iter().map(shade)));
        let clusters: Vec<Cluster> = shares.into_iter().flat_map(|(_, shaded)| shaded).collect();
        let alphas = clusters.iter().flat_map(|cluster| &cluster.colors).flat_map(|block| block[3]);
        let opacity = Opacity::of(alphas).through(&self.surface);
        (clusters.into(), self.after_vertex_shader(opacity))
    }

    pub fn after_vertex_shader(self, opacity: Opacity) -> Self {
        Self {
            color: Vec4::ONE,
            tinted: true,
            opacity,
            surface: Surface { base: Base::Corners, ..self.surface },
            ..self
        }
    }
}

#[inline(never)]
fn in_light(stored: Vec4) -> Vec4 {
    let Triple(r, g, b) = Triple(stored.x, stored.y, stored.z).to_light(true);
    Vec4::new(r, g, b, stored.w)
}
