//! Drawing the clusters of a mesh that reach a band.

use fearless_simd::{Simd, dispatch};

use super::face::{Clipper, Face, Scanner};
use super::shade::ClusterLight;
use super::{Job, MeshPass};
use crate::fragment::{Band, Run, RunDepth, smooth};
use crate::geometry::cluster::Projected;
use crate::geometry::{Varyings, Window};
use crate::raster::batch::{Batcher, Survivor};
use crate::raster::{ExactWeights, Line, Span, to_floats};
use crate::render::stage::Route;
use crate::scene::FillRule;
use crate::scene::mesh::Cluster;

/// One worker's memory for the cluster in hand.
#[derive(Default)]
pub(super) struct MeshScratch {
    pub(super) projected: Projected,
    batcher: Batcher,
    light: ClusterLight,
    pub(super) clipper: Clipper,
    pub(super) scanner: Scanner,
}

impl MeshPass<'_> {
    pub fn draw_clusters(&self, band: &mut Band, scratch: &mut MeshScratch, window: Window) {
        let level = band.setup.level;
        for (cluster, window) in self.within(window) {
            band.reach(window);
            self.transform.project(level, cluster, &mut scratch.projected);
            scratch.light.start_cluster();
            match (self.job, self.route) {
                (Job::Edges, _) => self.draw_edges(cluster, &scratch.projected, band, window),
                (Job::Faces, Route::General) => self.scan_faces(cluster, scratch, band, window),
                (job, _) => {
                    let MeshScratch { projected, batcher, light, clipper, .. } = scratch;
                    let survivors = batcher.survivors(level, cluster, projected, window, self.culled);
                    let batch = Batch { pass: self, cluster, projected, survivors, window };
                    match job {
                        Job::Occlusion => batch.occlude(band, clipper),
                        _ if self.look.is_smooth() && band.inspector.is_none() => {
                            dispatch!(level, simd => batch.draw_smooth(simd, band, light, clipper));
                        }
                        _ => batch.draw_shaded(band, light, clipper),
                    }
                }
            }
        }
    }

    /// The general path: every triangle through the active edge list, and every vertex and fragment through its shader.
    fn scan_faces(&self, cluster: &Cluster, scratch: &mut MeshScratch, band: &mut Band, window: Window) {
        for (&corners, source) in cluster.triangles.iter().zip(&cluster.sources) {
            band.source.triangle = Some(self.first_triangle + source);
            for face in self.faces(cluster, &scratch.projected, corners, &mut scratch.clipper) {
                let mut patch = None;
                scratch.scanner.scan(face, window, |_, scanline| {
                    scanline.spans(FillRule::EvenOdd, window.columns(), |span, _| {
                        let patch = patch.get_or_insert_with(|| self.patch(cluster, face, None));
                        self.look.surface.draw_run(band, patch, run_of(&face.triangle.weights(0, 0), span));
                    });
                });
            }
        }
    }

    fn draw_edges(&self, cluster: &Cluster, projected: &Projected, band: &mut Band, window: Window) {
        for &edge in cluster.edges() {
            let varyings = |vertex: u8| Varyings::colored(self.line_color(cluster, vertex));
            let ends = if edge.iter().any(|&vertex| projected.outside.get(vertex) != 0) {
                let ends = edge.map(|vertex| self.transform.to_clip_space(cluster.position(vertex), varyings(vertex)));
                let Some(ends) = self.transform.volume.clip_segment(ends, |_| {}) else { continue };
                [self.transform.to_screen(&ends[0]), self.transform.to_screen(&ends[1])]
            } else if Line::extent(projected.point(edge[0]), projected.point(edge[1]), self.pen.thickness)
                .overlap(window)
                .is_some()
            {
                [projected.vertex(edge[0], varyings(edge[0])), projected.vertex(edge[1], varyings(edge[1]))]
            } else {
                continue;
            };
            self.pen.draw(&self.pen.segment(ends), band, window);
        }
    }
}

/// `weights` are those at sample (0, 0).
#[inline(always)]
fn run_of(weights: &ExactWeights, span: Span) -> Run {
    Run { span, start: weights.offset(span.start, span.y), across: to_floats(weights.across), depth: RunDepth::Ramp }
}

/// The triangles of one cluster that may cover a sample of a window.
struct Batch<'a> {
    pass: &'a MeshPass<'a>,
    cluster: &'a Cluster,
    projected: &'a Projected,
    survivors: &'a [Survivor],
    window: Window,
}

impl Batch<'_> {
    #[inline(always)]
    fn corners(&self, survivor: &Survivor) -> [u8; 4] {
        self.cluster.triangles[usize::from(survivor.triangle)]
    }

    /// The triangle's number in its mesh.
    fn source(&self, survivor: &Survivor) -> u32 {
        self.pass.first_triangle + self.cluster.sources[usize::from(survivor.triangle)]
    }

    #[inline(always)]
    fn draw_smooth<S: Simd>(&self, simd: S, band: &mut Band, light: &mut ClusterLight, clipper: &mut Clipper) {
        let Self { pass, cluster, projected, window, .. } = *self;
        for survivor in self.survivors {
            if survivor.mask != 0 {
                let face = Face::whole(projected, self.corners(survivor));
                let colors = pass.colors(band.setup.level, cluster, &face, light);
                smooth::block(
                    simd,
                    band,
                    &face.ramp,
                    &colors,
                    survivor,
                    &face.triangle.weights(survivor.x, survivor.y),
                );
                continue;
            }
            for face in pass.faces(cluster, projected, self.corners(survivor), clipper) {
                let (colors, weights) =
                    (pass.colors(band.setup.level, cluster, face, light), face.triangle.weights(0, 0));

                face.triangle.spans(
                    window,
                    #[inline(always)]
                    |span| {
                        smooth::span(simd, band, &face.ramp, &colors, run_of(&weights, span));
                    },
                );
            }
        }
    }

    fn draw_shaded(&self, band: &mut Band, light: &mut ClusterLight, clipper: &mut Clipper) {
        let Self { pass, cluster, projected, window, .. } = *self;
        for survivor in self.survivors {
            band.source.triangle = Some(self.source(survivor));
            for face in pass.faces(cluster, projected, self.corners(survivor), clipper) {
                let patch = pass.patch(cluster, face, Some((band.setup.level, light)));
                let (surface, weights) = (&pass.look.surface, face.triangle.weights(0, 0));
                if survivor.mask == 0 {
                    face.triangle.spans(window, |span| surface.draw_run(band, &patch, run_of(&weights, span)));
                }
                for (x, y) in survivor.samples() {
                    let weights = weights.offset(x, y);
                    surface.draw_sample(band, &patch, band.index(x, y), weights, Some(face.ramp.depth(weights)));
                }
            }
        }
    }

    /// A line strays from its face by up to half its width, so the face is pushed back by as much of its slope.
    fn occlude(&self, band: &mut Band, clipper: &mut Clipper) {
        let stray = self.pass.pen.thickness as f32 / 2.0 + 0.5;
        for survivor in self.survivors {
            for face in self.pass.faces(self.cluster, self.projected, self.corners(survivor), clipper) {
                band.source.triangle = Some(self.source(survivor));
                let weights = face.triangle.weights(0, 0);
                let slope = |change: [i64; 3]| face.ramp.depth_change(to_floats(change)).abs();
                let offset = (slope(weights.across) + slope(weights.up)) * stray;
                face.triangle.spans(self.window, |span| {
                    for x in span.start..span.end {
                        let depth = face.ramp.depth(weights.offset(x, span.y));
                        band.occlude(band.index(x, span.y), depth + depth.abs() * 1e-5 + offset);
                    }
                });
            }
        }
    }
}
