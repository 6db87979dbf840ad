//! Occlusion and outlines, which are worked out from the depths of the whole frame once its bands are drawn.
//!
//! Depth is linear across a flat face. So wherever two opposite neighbours do not rise and fall alike, the surface
//! bends: close by, that is an edge, and over a wider ring a hollow that less light reaches.

mod depth_image;
mod kernel;

use std::sync::{Mutex, PoisonError};

use glam::IVec2;

pub(super) use self::depth_image::{DepthImage, DepthRows};
use super::context::FrameContext;
use super::thread_pool;
use super::view::Buffer;
use crate::base::angle::direction;
use crate::base::simd::dispatch;
use crate::frame::Frame;
use crate::scene::{Object, Shading};

/// The reach of occlusion, as a share of the frame's shorter side.
const REACH: f64 = 0.07;

/// What the depths of a frame do to its pixels.
pub(super) struct Relief {
    /// The offsets of the neighbours that may occlude a pixel. Each also stands for the opposite one.
    taps: Vec<Tap>,
    /// Whether anything nearer darkens a pixel, as suits clouds, and not only the sides of a hollow.
    is_eye_dome: bool,
    /// The distance at which an outline looks for a bend, in depth samples, or 0 if there are no outlines.
    edge_width: i32,
    /// The most that an outline takes of a pixel's levels. In a small frame it is less, or lines would be all there is.
    edge_strength: f32,
    /// Whether some world objects have outlines and others have none.
    pub has_mixed_edges: bool,
    /// The pixels that one unit of depth spans, under perspective at a depth of -1.
    zoom: f32,
    is_perspective: bool,
    /// The height of a pixel over its width.
    pixel_height: f32,
}

#[derive(Clone, Copy)]
struct Tap {
    offset: IVec2,
    /// The distance, in heights of a pixel.
    length: f32,
}

impl Object {
    /// Whether the object is a mesh with faces that are to be outlined.
    pub(super) fn has_edges(&self) -> bool {
        self.mesh_instance().is_some_and(|it| it.edges && it.cloud.is_none() && it.shading != Some(Shading::Wireframe))
    }
}

impl Relief {
    /// The relief that a frame asks for, if any.
    pub fn of(context: &FrameContext) -> Option<Self> {
        let FrameContext { scene, view, viewport, projector, .. } = context;
        let world = || scene.objects.iter().filter(|object| object.in_world);
        let is_wireframe = |it: &Object| it.mesh_instance().is_some_and(|it| it.shading == Some(Shading::Wireframe));
        let occludes = scene.occlusion && !world().all(is_wireframe);
        let has_edges = world().any(Object::has_edges);
        (view.buffer == Buffer::Color && (occludes || has_edges)).then_some(())?;

        let samples = f64::from(viewport.samples);
        let side = (viewport.extent.x * viewport.aspect).min(viewport.extent.y) / samples;
        let is_eye_dome = world().filter_map(Object::mesh_instance).any(|it| it.cloud.is_some() || it.mesh.is_points());
        let reach = if is_eye_dome { (side / 100.0).max(1.5) } else { (side * REACH).max(2.0) };
        let count = if !occludes {
            0
        } else if is_eye_dome {
            4
        } else {
            (reach as u32).clamp(6, 24)
        };
        // The golden angle spreads the taps evenly. More lie near the pixel, where a crease needs them.
        let tap = |index: u32| {
            let along = (f64::from(index) + 0.5) / f64::from(count);
            let (angle, distance) = if is_eye_dome { (45.0, reach) } else { (68.754, 1.0 + (reach - 1.0) * along) };
            let mut offset = direction(angle * f64::from(index)) * distance;
            offset.x /= viewport.aspect;
            let offset = Some(offset.round().as_ivec2()).filter(|&offset| offset != IVec2::ZERO).unwrap_or(IVec2::Y);
            Tap { offset, length: offset.as_dvec2().with_x(f64::from(offset.x) * viewport.aspect).length() as f32 }
        };
        let width = (side * f64::from(DepthImage::samples_for(context)) / 1000.0).round().max(1.0);
        Some(Self {
            taps: (0..count).map(tap).collect(),
            is_eye_dome,
            edge_width: if has_edges { width as i32 } else { 0 },
            edge_strength: (0.36 + side / 600.0).min(0.6) as f32,
            has_mixed_edges: has_edges && !world().all(Object::has_edges),
            zoom: (projector.zoom / samples) as f32,
            is_perspective: projector.perspective,
            pixel_height: viewport.aspect.recip() as f32,
        })
    }

    /// The most columns by which a pixel looks aside.
    pub fn margin(&self) -> usize {
        self.taps.iter().map(|tap| tap.offset.x.abs()).fold(self.edge_width, i32::max) as usize
    }

    /// Darkens the frame that these depths belong to.
    pub fn apply(&self, context: &FrameContext, depths: &DepthImage, frame: &mut Frame, threads: usize) {
        /// A frame with fewer pixels is done before a thread has woken.
        const FEW_PIXELS: usize = 12_000;
        let (width, threads) = (context.size.0 as usize, if frame.pixels().len() < FEW_PIXELS { 1 } else { threads });
        let rows = Mutex::new(frame.pixels_mut().rchunks_mut(8 * width).zip((0..).step_by(8)));
        let next = || rows.lock().unwrap_or_else(PoisonError::into_inner).next();
        thread_pool::run(&mut vec![(); threads], |()| {
            while let Some((rows, first)) = next() {
                dispatch!(context.band_setup.level, simd => for (row, y) in rows.rchunks_mut(width).zip(first..) {
                    self.shade_row(simd, depths, y, row);
                });
            }
        });
    }
}
