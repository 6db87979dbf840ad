//! Objects that lie on a surface. They are drawn after the others, which first tell each sample their slope and curve.

use std::f64::consts::SQRT_2;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use glam::DVec3;

use super::item::{Item, Opacity, Primitive};
use super::recorder::Recorder;
use super::stage::{Placed, Stage};
use super::tools::Tools;
use crate::fragment::Resting;
use crate::geometry::stroke::longest_miter;
use crate::geometry::{ClipVertex, Window, visit_extremes};
use crate::scene::{Cap, Geometry, Join, LineAlgorithm, Shading, Transparency};

/// A primitive whose fragments settle on what is already drawn.
pub(super) struct OnSurface<P> {
    primitive: P,
    resting: Resting,
}

impl<P> OnSurface<P> {
    /// `path` is the object's, where it is a line, a point or an outline.
    pub fn new(placed: &Placed, path: &[ClipVertex], primitive: P) -> Self {
        /// In samples. Snapping moves a vertex by far less.
        const SNAPPING: f64 = 1.0 / 16.0;

        let (object, projector) = (placed.object, &placed.stage.projector);
        let (stray, half_chord) = match &object.geometry {
            Geometry::Mesh(mesh) if object.shading == Some(Shading::Wireframe) || mesh.triangle_count() == 0 => {
                (Some(stray(placed, &[])), 0.0)
            }
            Geometry::Line(_) | Geometry::Point(_) => (Some(stray(placed, path)), longest_piece(placed, path) / 2.0),
            Geometry::Circle { .. } if !object.fill => (Some(stray(placed, path)), longest_piece(placed, path) / 2.0),
            Geometry::Polygon(_) | Geometry::Circle { .. } => (None, radius(placed)),
            _ => (None, 0.0),
        };
        let resting = Resting {
            stray: (stray.unwrap_or(0.0) + SNAPPING) as f32,
            half_chord: (half_chord / projector.unit) as f32,
            is_face: stray.is_none(),
            zoom: projector.zoom as f32,
            perspective: projector.perspective,
        };
        Self { primitive, resting }
    }
}

/// In samples: how far the outline of a stroke lies from its middle.
fn stray(placed: &Placed, path: &[ClipVertex]) -> f64 {
    let (stroke, viewport) = (&placed.object.stroke, &placed.stage.viewport);
    let is_circle = matches!(placed.object.geometry, Geometry::Circle { .. });
    let pixel = f64::from(viewport.samples);
    // A thin line runs half its thickness beyond its end, and may rise by as much on the way.
    let thin = match stroke.algorithm {
        None => 1.12 * pixel,
        Some(LineAlgorithm::Wu) => 1.6,
        Some(_) => 1.12,
    };
    let width = stroke.width.as_ref().map(|width| width.at(placed.time()) * viewport.scale.max_element());
    let Some(width) = width.or(is_circle.then_some(pixel)).filter(|_| !path.is_empty()) else { return thin };
    let places = path.iter().chain(path.iter().take(if stroke.closed || is_circle { 2 } else { 0 }));
    let places = places.map(|vertex| vertex.to_samples() / viewport.scale);
    let miter = if stroke.join == Join::Miter { longest_miter(places) } else { 1.0 };
    let stray = width / 2.0 * miter.max(if stroke.cap == Cap::Square { SQRT_2 } else { 1.0 });
    if stroke.width.is_some() { stray } else { stray.max(thin) }
}

/// In the world.
fn longest_piece(placed: &Placed, path: &[ClipVertex]) -> f64 {
    let closing = path.first().filter(|_| placed.object.stroke.closed);
    let pieces = path.iter().zip(path.iter().skip(1).chain(closing));
    let offsets = pieces.map(|(from, to)| (to.varyings.position - from.varyings.position).as_dvec3());
    let lengths = offsets.map(|offset| placed.placement.transform_vector3(offset).length());
    lengths.filter(|length| length.is_finite()).fold(0.0, f64::max)
}

/// From the middle of a polygon's corners to the farthest.
fn radius(placed: &Placed) -> f64 {
    let (mut sum, mut count, mut radius) = (DVec3::ZERO, 0.0, 0.0);
    visit_extremes(placed.object, placed.time(), |point| (sum, count) = (sum + point, count + 1.0));
    visit_extremes(placed.object, placed.time(), |point| radius = point.distance(sum / count).max(radius));
    radius
}

impl<P: Primitive> Primitive for OnSurface<P> {
    fn draw(&self, tools: &mut Tools, window: Window) {
        tools.band.resting = Some(self.resting);
        self.primitive.draw(tools, window);
        tools.band.resting = None;
    }

    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        self.primitive.trace(placed, recorder, window);
    }

    fn overlaps_itself(&self) -> bool {
        self.primitive.overlaps_itself()
    }

    fn support(&self, tools: &mut Tools, window: Window) {
        if self.resting.is_face {
            self.primitive.support(tools, window);
        }
    }
}

/// The items that others may lie on.
struct Supports<'a>(&'a [Item<'a>]);

impl Primitive for Supports<'_> {
    fn draw(&self, tools: &mut Tools, window: Window) {
        tools.band.clear_supports(window);
        for item in self.0 {
            if let Some(window) = item.window.overlap(window) {
                item.primitive.support(tools, window);
            }
        }
    }

    fn trace(&self, _: &Placed, _: &mut Recorder, _: Window) {}
}

/// Moves the items that lie on a surface behind the others. Where the order of the scene sets that of blending, they
/// go only as far as the last that may be opaque.
pub(super) fn arrange<'a>(stage: &Stage, arena: &'a Bump, occluders: &[Item<'a>], world: &mut ArenaVec<'a, Item<'a>>) {
    let rests = |item: &&Item| stage.scene.objects[item.object as usize].on_surface;
    let mut resting = world.iter().filter(rests).filter(|item| !item.window.is_empty());
    let Some(&first) = resting.next() else { return };
    let window = resting.fold(first.window, |window, item| window.union(item.window));
    let all = ArenaVec::from_iter_in(occluders.iter().chain(world.iter()).copied(), arena).into_bump_slice();
    let supports = Item { window, opacity: Opacity::Translucent, primitive: arena.alloc(Supports(all)), ..first };

    let (items, is_sorted) = (&all[occluders.len()..], stage.scene.transparency == Transparency::Sorted);
    let last = items.iter().rposition(|item| !rests(&item) && (is_sorted || item.opacity != Opacity::Translucent));
    let (before, after) = items.split_at(last.map_or(0, |last| last + 1));
    world.clear();
    world.extend(before.iter().filter(|item| !rests(item)).chain([&supports]));
    world.extend(before.iter().filter(rests).chain(after));
}
