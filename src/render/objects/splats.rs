//! Gaussian splats. Those of all objects are projected as the frame is planned, and drawn together, after all that may hide them.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use glam::{DAffine3, DMat4, DVec3, DVec4, Vec3};

use crate::base::error::{Error, Result};
use crate::base::lanes::LANES;
use crate::base::limits;
use crate::base::simd::dispatch;
use crate::fragment::splats::{BlendedSplat, ProjectedSplats, SplatObserver, SplatStrip, TILE_ROWS};
use crate::fragment::{Band, FragmentSource};
use crate::geometry::splat::{
    Footprint, NO_ROWS, PackedRows, ProjectedBatch, SplatColors, SplatFilter, SplatProjector, row_shift,
};
use crate::geometry::{Window, mesh_to_world};
use crate::render::context::{FrameContext, PlacedObject};
use crate::render::draw_state::DrawState;
use crate::render::item::{DrawItem, Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::render::thread_pool;
use crate::scene::mesh::{Part, Splats};
use crate::scene::{MeshInstance, Shading};

/// The projected splats of a frame. The lists only grow, so that no frame has to clear them.
#[derive(Default)]
pub(in crate::render) struct SplatMemory {
    rows: Vec<[PackedRows; LANES]>,
    depths: Vec<[f32; LANES]>,
    footprints: Vec<[Footprint; LANES]>,
    /// Each object's index, with its slots.
    objects: Vec<(u32, Range<u32>)>,
    outlined: Vec<Range<u32>>,
}

impl SplatMemory {
    pub fn clear(&mut self) {
        self.objects.clear();
        self.outlined.clear();
    }

    fn batches(&self) -> usize {
        self.objects.last().map_or(0, |(_, slots)| slots.end as usize / LANES)
    }

    /// The item that draws all the splats, if there are any.
    pub fn item<'a>(&'a self, context: &FrameContext, arena: &'a bumpalo::Bump) -> Option<DrawItem<'a>> {
        let (object, count, frame) = (self.objects.first()?.0, self.batches(), context.viewport.frame);
        let splats = ProjectedSplats {
            frame,
            rows: &self.rows[..count],
            depths: &self.depths[..count],
            footprints: &self.footprints[..count],
            outlined: &self.outlined,
            outline_width: context.viewport.samples as f32,
        };
        let reach = |[first, last]: [i32; 2], &rows: &PackedRows| [first.min(rows >> 16), last.max(rows & 0xffff)];
        let [first, last] =
            dispatch!(context.band_setup.level, _ => splats.rows.as_flattened().iter().fold([i32::MAX, 0], reach));
        let window = frame.with_rows(first << row_shift(frame)..(last + 1) << row_shift(frame));
        let primitive = arena.alloc(SplatPass { splats, objects: &self.objects });
        Some(DrawItem { object, window, opacity: Opacity::Translucent, is_decal: false, primitive })
    }
}

impl<'a> Planner<'a> {
    pub fn add_splats(&mut self, placed: &PlacedObject<'a>, instance: &MeshInstance, splats: &Splats) -> Result<()> {
        const BATCHES_PER_JOB: usize = 512;
        if placed.has_own_w {
            return Err(Error::invalid("splats take no `matrix` that changes w; give it a last row of 0, 0, 0, 1"));
        }
        let ([part], Some(projector)) = (instance.mesh.parts(), projector(placed, instance)) else { return Ok(()) };
        if instance.hides(&part.name) {
            return Ok(());
        }
        let memory = &mut *self.splats;
        let batches = memory.batches()..memory.batches() + splats.batches.len();
        if batches.end * LANES > limits::PRIMITIVES + LANES {
            return Err(Error::too_large(format!("the frame has over {} splats", limits::PRIMITIVES)));
        }
        let slots = (batches.start * LANES) as u32..(batches.end * LANES) as u32;
        memory.outlined.extend((instance.shading == Some(Shading::Ellipses)).then(|| slots.clone()));
        memory.objects.push((placed.index as u32, slots));
        let length = memory.rows.len().max(batches.end);
        memory.rows.resize(length, [NO_ROWS; LANES]);
        memory.depths.resize(length, [0.0; LANES]);
        memory.footprints.resize(length, [Footprint::default(); LANES]);

        let outputs = memory.depths[batches.clone()]
            .chunks_mut(BATCHES_PER_JOB)
            .zip(memory.footprints[batches.clone()].chunks_mut(BATCHES_PER_JOB));
        let jobs = Mutex::new(memory.rows[batches.clone()].chunks_mut(BATCHES_PER_JOB).zip(outputs).enumerate());
        let next_job = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        let threads =
            placed.context.threads.unwrap_or_else(thread_pool::size).min(batches.len().div_ceil(BATCHES_PER_JOB));
        let (is_by_value, tint) =
            (instance.coloring.scale.is_some(), placed.object.color.as_ref().map(|_| placed.color.truncate()));
        thread_pool::run(&mut vec![(); threads], |()| {
            while let Some((job, (rows, (depths, footprints)))) = next_job() {
                let outputs = rows.iter_mut().zip(depths).zip(footprints);
                dispatch!(placed.context.band_setup.level, simd => for (batch, ((rows, depths), footprints)) in (job * BATCHES_PER_JOB..).zip(outputs) {
                    let given = is_by_value.then(|| colors_of_points(part, batch));
                    let colors = match (&given, tint) {
                        (Some(given), _) => SplatColors::Given(given),
                        (_, Some(tint)) => SplatColors::Tinted(splats.harmonics(batch), tint.to_array()),
                        _ => SplatColors::Harmonics(splats.harmonics(batch)),
                    };
                    projector.project(simd, &splats.batches[batch], colors, &mut ProjectedBatch { rows, depths, footprints });
                });
            }
        });

        // A sample of the splats tells well enough where the work lies.
        let (frame, step) = (projector.frame, batches.len() / 256 + 1);
        for batch in batches.step_by(step) {
            for (&rows, it) in memory.rows[batch].iter().zip(&memory.footprints[batch]).filter(|it| *it.0 != NO_ROWS) {
                let window = frame.with_rows(rows >> 16 << row_shift(frame)..((rows & 0xffff) + 1) << row_shift(frame));
                let vectors = window.rows().len() * (1 + (it.half_width as usize / 8).min(8));
                self.workload.add(window, step * (25 + 3 * vectors));
            }
        }
        Ok(())
    }
}

/// The colours that the points of a batch have in a mesh that is coloured by value.
fn colors_of_points(part: &Part, batch: usize) -> [[f32; LANES]; 3] {
    let mut colors = [[0.0; LANES]; 3];
    for (lane, index) in (batch * LANES..).take(LANES).enumerate() {
        let kept = &part.file_indices.vertices;
        let vertex = if kept.is_empty() { index } else { kept.partition_point(|&it| (it as usize) < index) };
        let color = part.color(vertex).map_or(Vec3::ZERO, |color| color.to_vec4().truncate());
        (0..3).for_each(|channel| colors[channel][lane] = color[channel]);
    }
    colors
}

/// Returns `None` where the transform is not finite.
fn projector(placed: &PlacedObject, instance: &MeshInstance) -> Option<SplatProjector> {
    let (FrameContext { projector: camera, viewport, .. }, mesh) = (placed.context, &instance.mesh);
    let to_world = mesh_to_world(instance, placed.placement) * DAffine3::from_translation(mesh.origin());
    let to_clip = camera.matrix * DMat4::from(to_world);
    let eye = if camera.perspective { camera.pose.position.extend(1.0) } else { camera.axes.z_axis.extend(0.0) };
    let cut = instance.section.map_or(DVec4::ZERO, |section| {
        let to_plane = if section.is_in_world { to_world } else { DAffine3::from_translation(mesh.origin()) };
        let plane = DMat4::from(to_plane).row(section.axis) - DVec3::ZERO.extend(section.at);
        if section.cuts_below { -plane } else { plane }
    });
    let is_diagram = instance.shading != Some(Shading::Splats);
    // A diagram's smallest mark always holds a sample. That of a centre grows with a large frame, so that it is seen.
    let pixels =
        if instance.shading == Some(Shading::Centers) { (placed.context.size.1 as f32 / 240.0).max(1.0) } else { 1.0 };
    let deviation = (pixels * viewport.samples as f32 * 0.3).max(0.36);
    let dot = SplatFilter { dilation: deviation * deviation, blur: 0.0 };
    to_clip.is_finite().then(|| SplatProjector {
        rows: [0, 1, 2, 3].map(|row| to_clip.row(row).as_vec4().to_array()),
        near: camera.volume.near as f32,
        far: camera.volume.far as f32,
        is_perspective: camera.perspective,
        eye: (DMat4::from(to_world.inverse()) * eye).as_vec4().to_array(),
        cut: cut.as_vec4().to_array(),
        frame: viewport.frame,
        scissor: placed.scissor,
        filter: if is_diagram { dot } else { SplatFilter::new(viewport.samples, viewport.frame) },
        size: f32::from(instance.shading != Some(Shading::Centers)),
        opacity: placed.opacity * placed.color.w,
        is_diagram,
    })
}

/// The splats of all objects.
struct SplatPass<'a> {
    splats: ProjectedSplats<'a>,
    objects: &'a [(u32, Range<u32>)],
}

impl Primitive for SplatPass<'_> {
    fn draw(&self, DrawState { band, scratch, .. }: &mut DrawState, window: Window) {
        let (strip, level) = (scratch.of::<SplatStrip>(), band.setup.level);
        let height = window.rows().len().div_ceil(window.rows().len().div_ceil(TILE_ROWS));
        for bottom in window.rows().step_by(height) {
            let window = self.splats.frame.with_rows(bottom..window.top.min(bottom + height as i32));
            band.start_splats(window, &mut strip.tiles);
            let source = FragmentSource { object: self.objects[0].0, triangle: 0 };
            let is_inspected = band.inspector.is_some();
            let mut observer = |slot: u32, place: [i32; 2], splat: &BlendedSplat| self.report(band, slot, place, splat);
            strip.blend(level, &self.splats, window, is_inspected.then_some(&mut observer as &mut SplatObserver));
            band.source = source;
            band.finish_splats(window, &strip.tiles);
        }
    }

    /// Splats have no steps, only a part in the history of each pixel.
    fn trace(&self, _: &PlacedObject, _: &mut TraceRecorder, _: Window) {}
}

impl SplatPass<'_> {
    fn report(&self, band: &mut Band, slot: u32, place: [i32; 2], splat: &BlendedSplat) {
        let (object, slots) = &self.objects[self.objects.partition_point(|(_, slots)| slots.end <= slot)];
        band.source.object = *object;
        band.report_splat(slot - slots.start, place, splat);
    }
}
