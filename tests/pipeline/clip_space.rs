//! Polygons in clip space, against a rasterizer that solves for each pixel in homogeneous coordinates and never clips.

use glam::{DMat3, DVec3, DVec4};
use proptest::prelude::*;
use rastr::trace::{Plane, Step, Verdict};
use rastr::{Camera, Canvas, Centers, Color, Cull, Mesh, Object, Origin, Scene, Shading, Shape, View};

use crate::support::{draw, grid, lit, scene_of, seeded};

const SIDE: u32 = 24;
const PRIMARIES: [[u8; 3]; 3] = [[255, 0, 0], [0, 255, 0], [0, 0, 255]];

type Corners = [[f64; 4]; 3];

/// The weights of the corners and the z/w at a point of the canvas, if the triangle is seen there.
fn solve(corners: Corners, x: f64, y: f64) -> Option<(DVec3, f64)> {
    let [a, b, c] = corners.map(|[x, y, _, w]| DVec3::new(x, y, w));
    let [x, y] = [x, y].map(|along| along / f64::from(SIDE) * 2.0 - 1.0);
    let weights = DMat3::from_cols(a, b, c).inverse() * DVec3::new(x, y, 1.0);
    let depth = weights.dot(corners.map(|corner| corner[2]).into());
    (weights.min_element() >= 0.0 && depth.abs() <= 1.0).then(|| (weights / weights.element_sum(), depth))
}

/// What `solve` gives for a pixel's centre, unless an edge is so near that snapping may decide.
fn clearly(corners: Corners, (x, y): (i32, i32)) -> Result<Option<(DVec3, f64)>, ()> {
    let at = |dx: f64, dy: f64| solve(corners, f64::from(x) + 0.5 + dx, f64::from(y) + 0.5 + dy);
    let is_alike = |[dx, dy]: [f64; 2]| match (at(dx, dy), at(0.0, 0.0)) {
        (Some(near), Some(own)) => near.0.abs_diff_eq(own.0, 0.01) && (near.1 - own.1).abs() < 0.02,
        (near, own) => near.is_some() == own.is_some(),
    };
    [[-0.02, -0.02], [0.02, -0.02], [-0.02, 0.02], [0.02, 0.02]]
        .into_iter()
        .all(is_alike)
        .then(|| at(0.0, 0.0))
        .ok_or(())
}

fn triangle() -> impl Strategy<Value = Corners> {
    let number = |low: i32, high: i32| (low..=high).prop_map(|quarters| f64::from(quarters) / 4.0);
    let corner = [number(-12, 12), number(-12, 12), number(-12, 12), number(-4, 16)];
    [corner.clone(), corner.clone(), corner].prop_filter("it is seen edge-on", |corners| facing(*corners) != 0.0)
}

/// A number that is positive if what can be seen of the triangle runs counter-clockwise.
fn facing(corners: Corners) -> f64 {
    let [a, b, c] = corners.map(|[x, y, _, w]| DVec3::new(x, y, w));
    a.cross(b).dot(c)
}

fn on_grid(objects: impl IntoIterator<Item = Object>) -> Scene {
    scene_of(objects).canvas(Canvas::Pixels(SIDE, SIDE)).centers(Centers::Half)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn coverage_colour_and_depth_are_those_of_the_homogeneous_triangle(corners in triangle()) {
        let scene = on_grid([Object::clip_space_polygon(corners).colors(PRIMARIES)]);
        let (frame, mut is_first) = (draw(&scene, SIDE), true);
        for (x, y) in grid(SIDE) {
            let Ok(expected) = clearly(corners, (x, y)) else { continue };
            let actual = DVec3::from(frame.get(x, y).unwrap().map(f64::from));
            let color = expected.map_or(DVec3::ZERO, |(weights, _)| weights * 255.0);
            prop_assert!(actual.abs_diff_eq(color, 1.5), "at {x},{y}: {actual}, not {color}");
            if let Some((_, depth)) = expected.filter(|_| is_first) {
                let history = scene.pixel_history(&View::new(SIDE, SIDE), x, y).unwrap();
                prop_assert!((f64::from(history.fragments[0].depth.unwrap()) - depth.midpoint(1.0)).abs() < 1e-4);
                is_first = false;
            }
        }
    }

    #[test]
    fn the_lesser_depth_is_in_front(first in triangle(), second in triangle()) {
        let objects = [first, second].into_iter().zip(PRIMARIES);
        let frame = draw(&on_grid(objects.map(|(corners, color)| Object::clip_space_polygon(corners).color(color))), SIDE);
        for (x, y) in grid(SIDE) {
            if let [Ok(Some((_, a))), Ok(Some((_, b)))] = [first, second].map(|corners| clearly(corners, (x, y)))
                && (a - b).abs() > 1e-4
            {
                prop_assert_eq!(frame.get(x, y), Some(PRIMARIES[usize::from(b < a)]));
            }
        }
    }

    #[test]
    fn a_polygon_that_runs_clockwise_in_the_picture_is_culled(corners in triangle(), is_y_down: bool) {
        let origin = if is_y_down { Origin::TopLeft } else { Origin::BottomLeft };
        let pixels = |cull| lit(&draw(&on_grid([Object::clip_space_polygon(corners).cull(cull)]).origin(origin), SIDE));
        let is_front = (facing(corners) > 0.0) != is_y_down;
        prop_assert_eq!(pixels(Cull::Back), if is_front { pixels(Cull::None) } else { [].into() });
    }

    #[test]
    fn without_perspective_the_colours_are_those_of_the_divided_points(mut corners in triangle()) {
        for corner in &mut corners {
            (corner[2], corner[3]) = (0.0, corner[3].abs() + 1.0);
        }
        let divided = corners.map(|corner| (DVec4::from(corner) / corner[3]).to_array());
        let frame = draw(&on_grid([Object::clip_space_polygon(corners).colors(PRIMARIES).perspective(false)]), SIDE);
        for (x, y) in grid(SIDE).filter(|_| facing(divided).abs() > 1e-6) {
            if let Ok(Some((weights, _))) = clearly(divided, (x, y)) {
                prop_assert!(DVec3::from(frame.get(x, y).unwrap().map(f64::from)).abs_diff_eq(weights * 255.0, 1.5));
            }
        }
    }
}

#[test]
fn a_trace_gives_the_cuts_in_clip_space() {
    let scene: Scene = "canvas = { pixels = [8, 8], centers = 'half' }
        [[polygon]]
        points = [[-0.3, -0.3, 0, 0.3], [1, -1, 0, 1], [0, 1, -3, 1]]"
        .parse()
        .unwrap();
    let mut clips = Vec::new();
    scene
        .trace(&View::new(8, 8), 0, |step| {
            clips.extend(if let Step::Clip(it) = step { Some(it.clone()) } else { None });
        })
        .unwrap();
    let [clip] = &clips[..] else { panic!("{clips:?}") };
    // The first two points lie on planes, which is inside.
    assert_eq!(
        (&clip.outcodes[..], clip.verdict, &clip.cuts[..]),
        (&[0, 0, 16][..], Verdict::Clipped, &[(Plane::Near, 4)][..])
    );
    let cut = DVec4::from(clip.remaining_in_clip_space().unwrap()[0][2]);
    assert!(cut.abs_diff_eq(DVec4::new(2.0, -1.0, -3.0, 3.0) / 3.0, 1e-12), "{cut}");
    assert_eq!(clip.remaining[0][..2], [[0.0, 0.0], [8.0, 0.0]]);
}

#[test]
fn clip_space_spans_the_canvas_and_not_the_frame() {
    let huge = Object::clip_space_polygon([[-9, -9, 1, 1], [9, -9, 1, 1], [0, 9, 1, 1]]);
    let frame = scene_of([huge]).canvas(Canvas::Size(1.0, 1.0)).render(&View::new(12, 6)).unwrap();
    assert_eq!(lit(&frame), grid(12).filter(|&(x, y)| (3..9).contains(&x) && y < 6).collect());
}

#[test]
fn beside_the_world_its_depths_run_from_the_near_plane_to_the_far_one() {
    // With these planes, a point 3 from the eye has z/w = 1/2.
    let camera = Camera::new().position([0, 0, 3]).near(1).far(9);
    for (depth, is_in_front) in [(0.49, true), (0.51, false)] {
        let pane = Object::clip_space_polygon([[-9.0, -9.0], [9.0, -9.0], [0.0, 9.0]].map(|[x, y]| [x, y, depth, 1.0]));
        let wall = Object::polygon([[-9, -9, 0], [9, -9, 0], [0, 9, 0]]).color(Color::BLACK);
        assert_eq!(
            lit(&draw(&scene_of([pane, wall]).camera(camera.clone()), 4)).len(),
            if is_in_front { 16 } else { 0 }
        );
    }
}

#[test]
fn a_mesh_without_perspective_has_its_colours_linear_on_the_screen() {
    let bent = |perspective: bool| {
        let floor = Object::mesh(Mesh::shape(Shape::Plane)).shading(Shading::Unlit).perspective(perspective);
        let floor = floor.shader(|it: rastr::shader::Fragment| Color::rgb(it.uv[1], 1.0, 0.0));
        let frame = draw(&scene_of([floor]).antialias(1).camera(Camera::new().position([0.0, 1.0, 1.5]).fov(90)), 64);
        let column: Vec<i32> =
            (0..64).filter_map(|y| frame.get(32, y).filter(|it| it[1] > 0)).map(|it| it[0].into()).collect();
        let middle = (column.len() - 1) / 2;
        (column[0] + column[2 * middle] - 2 * column[middle]).abs()
    };
    assert!(bent(false) <= 2 && bent(true) > 20, "{} and {}", bent(false), bent(true));
}

#[test]
fn points_with_and_without_a_w_are_not_mixed() {
    let error = "[[polygon]]\npoints = [[0, 0, 0, 1], [1, 0, 0], [0, 1, 0, 1]]".parse::<Scene>().unwrap_err();
    assert!(error.message().contains("point 2 of `points` has no w"), "{error}");
}
