//! Decals: objects that lie on a surface.
//! They are drawn after the others, which first tell each sample their slope and curvature.

use std::f64::consts::SQRT_2;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use glam::DVec3;

use super::context::{FrameContext, PlacedObject};
use super::draw_state::DrawState;
use super::item::{DrawItem, Opacity, Primitive};
use super::recorder::TraceRecorder;
use crate::fragment::DecalTolerance;
use crate::geometry::stroke::longest_miter;
use crate::geometry::{ClipVertex, Window, visit_extremes};
use crate::scene::{Arrow, Cap, Join, LineAlgorithm, MeshInstance, ObjectKind, Shading, Topology, Transparency};

/// A primitive that is drawn as a decal: its fragments take the depth of the surface that they lie on.
pub(super) struct Decal<P> {
    primitive: P,
    tolerance: DecalTolerance,
}

impl<P> Decal<P> {
    /// Makes a decal of a primitive. `path` is the object's, where it is a line, a point or an outline.
    pub fn new(placed: &PlacedObject, path: &[ClipVertex], primitive: P) -> Self {
        /// Leeway for snapping, in samples. It moves a vertex by far less.
        const SNAPPING: f64 = 1.0 / 16.0;

        let (object, projector) = (placed.object, &placed.context.projector);
        let topology = if placed.is_outline { Topology::Path } else { object.geometry().topology() };
        let (max_offset, half_chord) = match topology {
            Topology::Path => (Some(max_offset(placed, path)), longest_piece(placed, path) / 2.0),
            Topology::Face => (None, radius(placed)),
            Topology::Other => {
                let is_wires =
                    |it: &MeshInstance| it.shading == Some(Shading::Wireframe) || it.mesh.triangle_count() == 0;
                (object.mesh_instance().is_some_and(is_wires).then(|| max_offset(placed, &[])), 0.0)
            }
        };
        let tolerance = DecalTolerance {
            max_offset: (max_offset.unwrap_or(0.0) + SNAPPING) as f32,
            half_chord: (half_chord / projector.unit) as f32,
            is_face: max_offset.is_none(),
            zoom: projector.zoom as f32,
            perspective: projector.perspective && object.is_seen_by_camera(),
        };
        Self { primitive, tolerance }
    }
}

/// How far the outline of a stroke lies from its middle, in samples.
fn max_offset(placed: &PlacedObject, path: &[ClipVertex]) -> f64 {
    let (stroke, viewport) = (placed.object.stroke_style(), &placed.context.viewport);
    let is_circle = matches!(placed.object.kind, ObjectKind::Circle(_));
    let pixel = f64::from(viewport.samples);
    // A thin line runs half its thickness beyond its end, and may rise by as much on the way.
    let thin = match stroke.algorithm {
        None => 1.12 * pixel,
        Some(LineAlgorithm::Wu) => 1.6,
        Some(_) => 1.12,
    };
    let width = stroke.width.as_ref().map(|width| width.at(placed.time()) * viewport.scale.max_element());
    if stroke.arrow != Arrow::None || placed.is_outline || matches!(placed.object.kind, ObjectKind::Rect(_)) {
        // These have corners that the path does not show: a head's, or that at which a run closes.
        let head = if stroke.arrow == Arrow::None { 0.0 } else { placed.arrowheads().size };
        return (width.unwrap_or(pixel) * 2.0).max(head * viewport.scale.max_element());
    }
    let Some(width) = width.or(is_circle.then_some(pixel)).filter(|_| !path.is_empty()) else { return thin };
    let places = path.iter().chain(path.iter().take(if stroke.closed || is_circle { 2 } else { 0 }));
    let places = places.map(|vertex| vertex.to_samples() / viewport.scale);
    let miter = if stroke.join == Join::Miter { longest_miter(places) } else { 1.0 };
    let max_offset = width / 2.0 * miter.max(if stroke.cap == Cap::Square { SQRT_2 } else { 1.0 });
    if stroke.width.is_some() { max_offset } else { max_offset.max(thin) }
}

/// The length of a path's longest segment, in world units.
fn longest_piece(placed: &PlacedObject, path: &[ClipVertex]) -> f64 {
    let closing = path.first().filter(|_| placed.object.stroke_style().closed);
    let pieces = path.iter().zip(path.iter().skip(1).chain(closing));
    let offsets = pieces.map(|(from, to)| (to.varyings.position - from.varyings.position).as_dvec3());
    let lengths = offsets.map(|offset| placed.placement.transform_vector3(offset).length());
    lengths.filter(|length| length.is_finite()).fold(0.0, f64::max)
}

/// The distance from the middle of a polygon's corners to the farthest.
fn radius(placed: &PlacedObject) -> f64 {
    let (mut sum, mut count, mut radius) = (DVec3::ZERO, 0.0, 0.0);
    visit_extremes(placed.object, placed.time(), |point| (sum, count) = (sum + point, count + 1.0));
    visit_extremes(placed.object, placed.time(), |point| radius = point.distance(sum / count).max(radius));
    radius
}

impl<P: Primitive> Primitive for Decal<P> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        state.band.decal = Some(self.tolerance);
        self.primitive.draw(state, window);
        state.band.decal = None;
    }

    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        self.primitive.trace(placed, recorder, window);
    }

    fn weights(&self, placed: &PlacedObject, sample: glam::IVec2) -> Option<crate::trace::CornerWeights> {
        self.primitive.weights(placed, sample)
    }

    fn overlaps_itself(&self) -> bool {
        self.primitive.overlaps_itself()
    }

    fn record_shape(&self, state: &mut DrawState, window: Window) {
        if self.tolerance.is_face {
            self.primitive.record_shape(state, window);
        }
    }
}

/// A primitive that records the shapes of the items that decals may lie on.
struct SurfaceShapePass<'a>(&'a [DrawItem<'a>]);

impl Primitive for SurfaceShapePass<'_> {
    fn draw(&self, state: &mut DrawState, window: Window) {
        state.band.clear_surface_shapes(window);
        for item in self.0 {
            if let Some(window) = item.window.overlap(window) {
                item.primitive.record_shape(state, window);
            }
        }
    }

    fn trace(&self, _: &PlacedObject, _: &mut TraceRecorder, _: Window) {}
}

/// Moves the decals after the other items.
/// Where the order of the scene sets that of blending, they move only as far as the last item that may be opaque.
pub(super) fn arrange<'a>(
    context: &FrameContext,
    arena: &'a Bump,
    occluders: &[DrawItem<'a>],
    world: &mut ArenaVec<'a, DrawItem<'a>>,
) {
    let is_decal = |item: &&DrawItem| item.is_decal;
    let mut decals = world.iter().filter(is_decal).filter(|item| !item.window.is_empty());
    let Some(&first) = decals.next() else { return };
    let window = decals.fold(first.window, |window, item| window.union(item.window));
    let all = ArenaVec::from_iter_in(occluders.iter().chain(world.iter()).copied(), arena).into_bump_slice();
    let surface_shapes =
        DrawItem { window, opacity: Opacity::Translucent, primitive: arena.alloc(SurfaceShapePass(all)), ..first };

    let (items, is_sorted) = (&all[occluders.len()..], context.scene.transparency == Transparency::Sorted);
    let last = items.iter().rposition(|item| !is_decal(&item) && (is_sorted || item.opacity != Opacity::Translucent));
    let (before, after) = items.split_at(last.map_or(0, |last| last + 1));
    world.clear();
    world.extend(before.iter().filter(|item| !is_decal(item)).chain([&surface_shapes]));
    world.extend(before.iter().filter(is_decal).chain(after));
}
