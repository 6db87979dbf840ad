//! Meshes in a light's depth pass.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x8};
use glam::DAffine3;

use super::draw::MeshScratch;
use super::face::Face;
use super::trace_wires::Numbering;
use super::{Job, Look, MeshPass, culls, to_world};
use crate::base::lanes::lane_numbers;
use crate::fragment::{Band, Base, Lighting, Surface};
use crate::geometry::cluster::MeshTransform;
use crate::geometry::{LitObject, SUBPIXELS, Window};
use crate::raster::batch::Survivor;
use crate::render::item::Opacity;
use crate::render::objects::pen::Pen;
use crate::render::planner::Planner;
use crate::render::stage::Placed;
use crate::scene::mesh::{Cluster, ClusteredPart};
use crate::scene::{Mesh, Shading};

/// The faces of one part, as they are in this frame.
pub(in crate::render) struct CastingPart {
    /// After the object's vertex shader.
    pub clusters: Arc<[Cluster]>,
    pub to_world: DAffine3,
    pub is_unlit: bool,
    parts: Arc<[ClusteredPart]>,
    index: usize,
    opacity: Opacity,
}

impl CastingPart {
    /// Visits the parts of a mesh that hide anything.
    pub fn each(placed: &Placed, mesh: &Mesh, mut visit: impl FnMut(Self)) {
        let (Placed { object, stage, .. }, to_world) = (placed, to_world(placed, mesh));
        let lit = LitObject::new(&stage.lights, &stage.projector, to_world, 0.0, 0.0);
        let parts = object.clustered(mesh, placed.time(), stage.threads);
        for (index, (part, clustered)) in mesh.parts().iter().zip(parts.iter()).enumerate() {
            let look = Look::new(placed, mesh, &part.material, clustered, &lit);
            if clustered.faces.is_empty() || (look.shading, look.opacity) == (Shading::Wireframe, Opacity::Translucent)
            {
                continue;
            }
            let (clusters, look) = match &object.vertex_shader {
                Some(shader) => look.run_vertex_shader(shader.as_ref(), &clustered.faces, stage.threads),
                None => (Arc::clone(&clustered.faces), look),
            };
            let is_unlit = matches!(look.shading, Shading::Unlit | Shading::Wireframe);
            let opacity = if look.shading == Shading::Wireframe { Opacity::Opaque } else { look.opacity };
            visit(Self { clusters, to_world, is_unlit, parts: Arc::clone(&parts), index, opacity });
        }
    }
}

impl<'a> Planner<'a> {
    /// `mirrors` tells whether the projector turns counter-clockwise faces into clockwise ones.
    pub fn add_casting_part(&mut self, placed: &Placed<'a>, part: &'a CastingPart, mirrors: bool) {
        let Placed { object, stage, .. } = *placed;
        let (Some(mesh), Some(mut transform)) = (object.as_mesh(), MeshTransform::new(&stage.projector, part.to_world))
        else {
            return;
        };
        transform.mirrored ^= mirrors;
        let lit = self.arena.alloc(LitObject::new(&stage.lights, &stage.projector, part.to_world, 0.0, 0.0));
        let (material, clustered) = (&mesh.parts()[part.index].material, &part.parts[part.index]);
        let mut look = Look::new(placed, mesh, material, clustered, lit);
        let culls = culls(object, material) && look.shading != Shading::Wireframe;
        if object.vertex_shader.is_some() {
            look = look.after_vertex_shader(part.opacity);
        }
        // Only its alpha is wanted.
        let base = if look.tinted { Base::Corners } else { Base::Even(look.color) };
        let surface = Surface { base, lighting: Lighting::None, ..look.surface };
        let pass = MeshPass {
            job: if part.opacity == Opacity::Opaque { Job::Depth } else { Job::Faces },
            clusters: &part.clusters,
            visible: &[],
            culled: if culls { transform.back_sign() } else { 0 },
            transform,
            first_triangle: 0,
            numbering: Numbering::Own { first: 0 },
            look: Look { shading: Shading::Unlit, surface, ..look },
            pen: Pen::new(placed, self.arena),
            route: stage.route,
        };
        self.add_pass(placed, pass);
    }
}

/// A face's depth at one sample, and its change to the next across and up.
#[derive(Clone, Copy)]
pub(super) struct Slopes {
    pub at: f64,
    pub across: f64,
    pub up: f64,
}

impl Slopes {
    #[inline(always)]
    pub fn new(face: &Face, x: i32, y: i32) -> Self {
        let ([a, b, c], [own, second, third]) = (face.triangle.corners, face.depths);
        let (to_second, to_third) = (f64::from(second) - f64::from(own), f64::from(third) - f64::from(own));
        let share = 1.0 / face.triangle.signed_area as f64;
        let across = (to_second * f64::from(c.y - a.y) - to_third * f64::from(b.y - a.y)) * share;
        let up = (to_third * f64::from(b.x - a.x) - to_second * f64::from(c.x - a.x)) * share;
        let at = f64::from(own) + across * f64::from(x * SUBPIXELS - a.x) + up * f64::from(y * SUBPIXELS - a.y);
        Self { at, across: across * f64::from(SUBPIXELS), up: up * f64::from(SUBPIXELS) }
    }
}

impl MeshPass<'_> {
    /// Draws opaque faces into the depth buffer alone.
    pub(super) fn draw_depths(&self, band: &mut Band, scratch: &mut MeshScratch, window: Window) {
        let (level, MeshScratch { projected, batcher, clipper, .. }) = (band.setup.level, scratch);
        for (_, cluster, window) in self.within(level, window) {
            self.transform.project(level, cluster, projected);
            let survivors = batcher.survivors(level, cluster, projected, window, self.culled);
            dispatch!(level, simd => for survivor in survivors {
                let corners = cluster.triangles[usize::from(survivor.triangle)];
                if survivor.mask != 0 {
                    draw_block(simd, band, survivor, &Face::whole(projected, corners));
                    continue;
                }
                for face in self.faces(cluster, projected, corners, clipper) {
                    draw_spans(simd, band, face, window);
                }
            });
        }
    }
}

#[inline(always)]
fn draw_block<S: Simd>(simd: S, band: &mut Band, &Survivor { mut mask, x, mut y, .. }: &Survivor, face: &Face) {
    let (Slopes { at, across, up }, lanes) = (Slopes::new(face, x, y), lane_numbers(simd));
    let mut depths = lanes.to_float::<f32x8<S>>() * across as f32 + at as f32;
    while mask != 0 {
        band.bring_nearer(band.index(x, y), SimdMask::from_bitmask(simd, mask & 0xff), depths);
        (mask, y, depths) = (mask >> 8, y + 1, depths + up as f32);
    }
}

#[inline(always)]
fn draw_spans<S: Simd>(simd: S, band: &mut Band, face: &Face, window: Window) {
    let (Slopes { at, across, up }, lanes) = (Slopes::new(face, 0, 0), lane_numbers(simd));
    face.triangle.spans(
        window,
        #[inline(always)]
        |span| {
            let start = (at + across * f64::from(span.start) + up * f64::from(span.y)) as f32;
            let (first, length) = (band.index(span.start, span.y), span.end - span.start);
            for step in (0..length).step_by(8) {
                let depths = (lanes + step).to_float::<f32x8<S>>() * across as f32 + start;
                band.bring_nearer(first + step as usize, lanes.simd_lt(length - step), depths);
            }
        },
    );
}
