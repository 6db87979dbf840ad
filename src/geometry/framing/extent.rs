//! The space that world objects take up as they move.

use glam::{DAffine3, DVec3, Vec3Swizzles};

use crate::base::angle::direction;
use crate::geometry::placement::{homogeneous_placement, mesh_to_world, own_placement, placement};
use crate::scene::{Framing, HasValues, MeshInstance, Object, ObjectKind, Polyline, Scene, Transform, Value};

/// The number of moments at which a moving object is measured. Their step falls in time with no round period.
const MOMENTS: usize = 16;
const STEP: f64 = 0.41;

/// A bounding shape: a point, widened by a horizontal disc and then by a ball.
#[derive(Clone, Copy)]
pub(super) struct BoundingShape {
    pub center: DVec3,
    pub disc: f64,
    pub ball: f64,
}

impl BoundingShape {
    fn point(center: DVec3) -> Self {
        Self { center, disc: 0.0, ball: 0.0 }
    }

    pub fn reach(&self, direction: DVec3) -> f64 {
        self.center.dot(direction) + self.disc * direction.xz().length() + self.ball * direction.length()
    }

    fn placed(self, matrix: DAffine3) -> Self {
        let [x, y, z] = DVec3::AXES.map(|axis| matrix.transform_vector3(axis));
        let (across, most) = (x.length().max(z.length()), x.length().max(y.length()).max(z.length()));
        let (disc, tipped) = if x.y == 0.0 && z.y == 0.0 { (self.disc, 0.0) } else { (0.0, self.disc) };
        Self {
            center: matrix.transform_point3(self.center),
            disc: disc * across,
            ball: self.ball * most + tipped * across,
        }
    }
}

/// How a transform turns its object, for all time.
struct RotationSweep {
    pivot: DVec3,
    spins: bool,
    tumbles: bool,
}

impl RotationSweep {
    fn of(transform: &Transform, time: f64) -> Self {
        let [tips, spins, rolls] = transform.rotate.coordinates.each_ref().map(Value::is_animated);
        let tumbles = tips || rolls || (spins && transform.rotate.at(0.0).z != 0.0);
        Self { pivot: transform.translate.at(time), spins, tumbles }
    }

    /// Widens a bound so that it holds for any such turn.
    fn sweep(&self, BoundingShape { center, disc, ball }: BoundingShape) -> BoundingShape {
        let arm = center - self.pivot;
        match (self.tumbles, self.spins) {
            (true, _) => BoundingShape { center: self.pivot, disc: 0.0, ball: arm.length() + disc + ball },
            (_, true) => BoundingShape { center: self.pivot + arm * DVec3::Y, disc: arm.xz().length() + disc, ball },
            _ => BoundingShape { center, disc, ball },
        }
    }
}

fn moves(object: &Object) -> bool {
    let shifts = |transform: &Transform| {
        transform.matrix.has_animated_value() || transform.scale.is_animated() || transform.translate.is_animated()
    };
    object.transform.chain().any(shifts) || object.geometry().has_moving_points()
}

/// The space that a run of scenes has taken up. A camera that frames it stands still while things move within it.
#[derive(Default)]
pub(crate) struct HeldFraming(Vec<DVec3>);

impl HeldFraming {
    /// Adds the world objects of `scene`, and has its camera frame them with those of the scenes before.
    pub fn widen(&mut self, scene: &mut Scene) {
        // A model that is fitted has lost its own units, so its place says nothing.
        if scene.camera.framing == Framing::Roomy {
            let (mut farthest, earlier) = (ExtremeBounds::new(), self.0.iter().copied().map(BoundingShape::point));
            earlier.chain(bounds_of(scene)).for_each(|bound| farthest.add(bound));
            self.0 = farthest.points();
            scene.framed_points = Some(self.0.clone());
        }
    }
}

pub(super) fn bounds_of(scene: &Scene) -> Vec<BoundingShape> {
    if let Some(points) = &scene.framed_points {
        return points.iter().copied().map(BoundingShape::point).collect();
    }
    let (mut bounds, mut index) = (Vec::new(), 0);
    while let Some(object) = scene.objects.get(index) {
        if object.in_world && !is_in_hull(scene, index) {
            for time in (0..if moves(object) { MOMENTS } else { 1 }).map(|moment| moment as f64 * STEP) {
                let turning = RotationSweep::of(&object.transform, time);
                visit_extremes(object, time, |point| bounds.push(turning.sweep(BoundingShape::point(point))));
            }
        }
        index = scene.table_of(index).end;
    }
    bounds.extend(scene.hull_points.get_or_init(|| hull(scene)).iter().copied().map(BoundingShape::point));
    bounds.retain(|bound| bound.reach(DVec3::ONE).is_finite());
    bounds
}

/// Whether an object may be one of very many, or have very many points. Such objects are measured once for the scene.
fn is_in_hull(scene: &Scene, index: usize) -> bool {
    let object = &scene.objects[index];
    object.transform.parent.is_some()
        || object.mesh_instance().is_some_and(|it| it.deformation.is_some())
        || object.is_curve()
        || scene.copies_of(index).is_some()
}

/// Points whose convex hull very nearly holds those objects.
fn hull(scene: &Scene) -> Vec<DVec3> {
    /// About how many points are looked at, shared among the objects.
    const BUDGET: usize = 16_000;

    let chosen = |&index: &usize| scene.objects[index].in_world && is_in_hull(scene, index);
    let objects: Vec<_> = (0..scene.objects.len()).filter(chosen).map(|index| &scene.objects[index]).collect();
    let share = BUDGET / objects.len().max(1);
    let mut farthest = ExtremeBounds::new();
    for (turn, object) in objects.into_iter().enumerate() {
        let moments = if moves(object) { share.clamp(1, MOMENTS) } else { 1 };
        for moment in 0..moments {
            // Where each can have only some of the moments, they take turns.
            let time = ((moment * MOMENTS / moments + turn) % MOMENTS) as f64 * STEP;
            if object.transform.is_projective() {
                visit_extremes(object, time, |point| farthest.add(BoundingShape::point(point)));
                continue;
            }
            let chain: Vec<_> =
                object.transform.chain().map(|it| (own_placement(it, time), RotationSweep::of(it, time))).collect();
            for own in own_bounds(object, time, share / moments) {
                farthest.add(chain.iter().fold(own, |bound, (matrix, turning)| turning.sweep(bound.placed(*matrix))));
            }
        }
    }
    farthest.points()
}

/// An object's bounds in its own units: about `most` of them, or fewer.
fn own_bounds(object: &Object, time: f64, most: usize) -> Vec<BoundingShape> {
    let mut points = Vec::new();
    match &object.kind {
        ObjectKind::Mesh(instance @ MeshInstance { mesh, deformation: Some(deformation), .. }) => {
            let matrix = mesh_to_world(instance, DAffine3::IDENTITY);
            let sample = deformation.sample(mesh, instance.cluster_options(), time, most.clamp(8, 1024));
            points.extend(sample.into_iter().map(|point| matrix.transform_point3(point)));
            return points.into_iter().map(BoundingShape::point).collect();
        }
        ObjectKind::Line(Polyline { points: all, .. }) => {
            let spread = all.iter().step_by(all.len() / most.max(32) + 1).chain(all.last());
            return spread.map(|point| BoundingShape::point(point.at(time))).collect();
        }
        _ => visit_placed_extremes(object, time, DAffine3::IDENTITY, |point| points.push(point)),
    }
    if points.len() <= most.max(1) {
        return points.into_iter().map(BoundingShape::point).collect();
    }
    let (min, max) = points.iter().fold((DVec3::MAX, DVec3::MIN), |(min, max), &it| (min.min(it), max.max(it)));
    let center = min.midpoint(max);
    let radius = points.iter().map(|point| point.distance_squared(center)).fold(0.0, f64::max).sqrt();
    vec![BoundingShape { center, disc: 0.0, ball: radius }]
}

/// The bound that reaches farthest in each of many directions.
struct ExtremeBounds {
    /// Each unit direction, with the length of its horizontal part.
    directions: Vec<(DVec3, f64)>,
    best: Vec<(f64, BoundingShape)>,
}

impl ExtremeBounds {
    fn new() -> Self {
        let ring = |(elevation, count): (f64, u32)| {
            let (rise, around) = (direction(elevation), move |step| direction(f64::from(step * 360 / count)));
            (0..count).map(move |step| ((around(step) * rise.x).extend(rise.y).xzy(), rise.x))
        };
        let rings = [(-90.0, 1), (-60.0, 8), (-30.0, 12), (0.0, 24), (30.0, 12), (60.0, 8), (90.0, 1)];
        let directions: Vec<_> = rings.into_iter().flat_map(ring).collect();
        Self { best: vec![(f64::NEG_INFINITY, BoundingShape::point(DVec3::NAN)); directions.len()], directions }
    }

    fn add(&mut self, bound: BoundingShape) {
        if !bound.reach(DVec3::ONE).is_finite() {
            return;
        }
        for (best, &(direction, level)) in self.best.iter_mut().zip(&self.directions) {
            let reach = bound.center.dot(direction) + bound.disc * level + bound.ball;
            if reach > best.0 {
                *best = (reach, bound);
            }
        }
    }

    fn points(self) -> Vec<DVec3> {
        let point = |((_, bound), (direction, _)): ((f64, BoundingShape), (DVec3, f64))| {
            bound.center + direction.with_y(0.0).normalize_or_zero() * bound.disc + direction * bound.ball
        };
        self.best.into_iter().zip(self.directions).map(point).filter(|point| point.is_finite()).collect()
    }
}

/// Visits points of the world, or the canvas, whose convex hull holds the object, or very nearly.
pub(crate) fn visit_extremes(object: &Object, time: f64, mut visit: impl FnMut(DVec3)) {
    if !object.transform.is_projective() {
        return visit_placed_extremes(object, time, placement(&object.transform, time), visit);
    }
    let matrix = homogeneous_placement(&object.transform, time);
    visit_placed_extremes(object, time, DAffine3::IDENTITY, |point| {
        let point = matrix * point.extend(1.0);
        if point.w > 0.0 {
            visit(point.truncate() / point.w);
        }
    });
}

fn visit_placed_extremes(object: &Object, time: f64, placement: DAffine3, mut visit: impl FnMut(DVec3)) {
    let Some(instance @ MeshInstance { mesh, .. }) = object.mesh_instance() else {
        return object.geometry().visit_extremes(time, &mut |point| visit(placement.transform_point3(point)));
    };
    let matrix = mesh_to_world(instance, placement);
    let pose = instance.deformation.as_ref().map(|it| it.pose(mesh, instance.cluster_options(), time, Some(1)));
    let bounds = instance.framed_bounds(|| {
        pose.as_ref().map_or_else(|| mesh.bounds_during(instance.animation), |pose| pose.bounds(mesh))
    });
    bounds.extremes.iter().for_each(|&point| visit(matrix.transform_point3(point)));
}
