//! The steps of a mesh's lines and points, and of a wireframe's edges.

#[cfg(test)]
mod tests;

use fearless_simd::Level;

use super::MeshPass;
use super::wires::ClusterWires;
use crate::geometry::cluster::ProjectedVertices;
use crate::geometry::{ClipVolume, Varyings, Window};
use crate::raster::Line;
use crate::render::objects::pen::LineSegment;
use crate::render::recorder::{POINT, TraceRecorder};
use crate::scene::Named;
use crate::scene::mesh::Cluster;
use crate::trace::{Clip, Step, Verdict};

/// How the wires of a pass get their [`Plot::segment`](crate::trace::Plot::segment).
#[derive(Clone, Copy)]
pub(super) enum WireNumbering {
    /// The part's own lines and points.
    Own { first: usize },
    /// The sides of its triangles.
    Sides { first: usize },
}

impl WireNumbering {
    fn number(self, source: u32, corner: usize) -> usize {
        match self {
            Self::Own { first } => first + source as usize,
            Self::Sides { first } => first + 3 * source as usize + corner,
        }
    }
}

/// A set of one cluster's edges, with a bit for each pair of vertices.
struct EdgeSet([[u64; Cluster::MAX_VERTICES / 64]; Cluster::MAX_VERTICES]);

impl EdgeSet {
    fn new() -> Self {
        Self([[0; _]; _])
    }

    /// Returns whether the edge is new.
    fn insert(&mut self, [from, to]: [u8; 2]) -> bool {
        let (word, bit) = (&mut self.0[usize::from(from)][usize::from(to / 64)], 1 << (to % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

impl MeshPass<'_> {
    /// Records each wire that lights a sample of `window`.
    pub fn trace_wires(&self, level: Level, visible: &ClipVolume, window: Window, recorder: &mut TraceRecorder) {
        let mut projected = Box::<ProjectedVertices>::default();
        for (_, cluster, window) in self.within(level, window) {
            self.transform.project(level, cluster, &mut projected);
            let (wires, mut seen) =
                (ClusterWires { pass: self, cluster, projected: &projected, window }, EdgeSet::new());
            // These are the edges that are drawn, but `Cluster::edges` has forgotten where they came from.
            for (&triangle, &source) in cluster.triangles.iter().zip(&cluster.sources) {
                for (corner, edge) in Cluster::outer_sides(triangle).filter(|&(_, edge)| seen.insert(edge)) {
                    let Some(segment) = wires.segment(edge).filter(|segment| wires.lights(segment)) else { continue };
                    recorder.segment = Some(self.numbering.number(source, corner));
                    if edge[0] == edge[1] {
                        wires.trace_point(&segment, recorder);
                    } else {
                        wires.trace_clip([triangle[corner], triangle[(corner + 1) % 3]], visible, recorder);
                        recorder.algorithm = self.pen.algorithm.name();
                        segment.line.walk(self.pen.algorithm, window, recorder, |_| {});
                    }
                    if recorder.is_done() {
                        return;
                    }
                }
            }
        }
    }
}

impl ClusterWires<'_> {
    /// Whether a segment has a sample in the window.
    fn lights(&self, segment: &LineSegment) -> bool {
        let mut lights = false;
        segment.line.walk(self.pass.pen.algorithm, self.window, &mut (), |_| lights = true);
        lights
    }

    /// Records a point as one step, however large its square: to the sample nearest it, which may lie outside the
    /// window.
    fn trace_point(&self, segment: &LineSegment, recorder: &mut TraceRecorder) {
        let (pen, point) = (&self.pass.pen, segment.ends[0].point);
        recorder.algorithm = POINT;
        Line::new(point, point, 1, pen.tie).walk(pen.algorithm, segment.window, recorder, |_| {});
    }

    /// Records the clipping of a wire that is cut. `vertices` are in the file's order, which the outcodes then have.
    fn trace_clip(&self, vertices: [u8; 2], visible: &ClipVolume, recorder: &mut TraceRecorder) {
        let ends = vertices
            .map(|vertex| self.pass.transform.to_clip_space(self.cluster.position(vertex), Varyings::default()));
        // A report allocates, and most wires lie wholly inside.
        if ends.iter().any(|end| visible.outcode(end) != 0) {
            let clip = visible.report_segment(ends);
            if clip.verdict == Verdict::Clipped {
                recorder.emit(&Step::Clip(Clip { segment: recorder.segment, ..clip }));
            }
        }
    }
}
