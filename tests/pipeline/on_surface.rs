//! What lies on a surface is drawn as if that were not there, and is hidden by what really is in front.

use std::cmp::Ordering;

use glam::DVec3;
use rastr::shader::Vertex;
use rastr::{Camera, Cap, Color, Frame, Light, LineAlgorithm, Mesh, Object, Scene, Shading, Shape, Transparency};

use crate::support::{draw, grid, lit, scene_of};

const SIDE: u32 = 120;

/// A surface that shows only by what it hides.
fn black(shape: Shape) -> Object {
    Object::mesh(Mesh::shape(shape)).shading(Shading::Unlit).color(Color::BLACK)
}

/// Each way to look at the origin from `eye`.
fn views(eye: [f64; 3]) -> impl Iterator<Item = impl Fn(&[Object]) -> Frame> {
    let cameras = [Camera::new().position(eye), Camera::new().position(eye).orthographic(3)];
    cameras.into_iter().flat_map(|camera| {
        [1, 2, 4].map(|samples| {
            let camera = camera.clone();
            move |objects: &[Object]| draw(&scene_of(objects.to_vec()).camera(camera.clone()).antialias(samples), SIDE)
        })
    })
}

fn differences(a: &Frame, b: &Frame) -> usize {
    a.pixels().iter().zip(b.pixels()).filter(|(a, b)| a != b).count()
}

/// One decal of each kind, in the plane y = 0.
fn marks() -> [Object; 9] {
    let path = [[-0.9, 0.0, 0.8], [0.1, 0.0, -0.9], [0.3, 0.0, 0.7], [0.9, 0.0, 0.6]];
    let circle = Object::circle([0, 0, 0], 0.7).rotate([90, 0, 0]);
    [
        Object::line(path),
        Object::line(path).algorithm(LineAlgorithm::Wu),
        Object::line(path).width(7),
        Object::line(path).width(4).cap(Cap::Square).dash([9, 7]).opacity(0.5),
        Object::point([0.2, 0.0, 0.3]),
        Object::point([0.2, 0.0, 0.3]).width(9),
        circle.clone(),
        circle.fill(true),
        Object::polygon(path),
    ]
}

#[test]
fn marks_on_a_slanted_plane_are_whole() {
    let tilt = rastr::Group::new().rotate([0, 20, 15]);
    let square = Object::polygon([[-2, 0, -2], [-2, 0, 2], [2, 0, 2], [2, 0, -2]]).color(Color::BLACK);
    let grounds = [
        black(Shape::Plane).scale([3; 3]),
        black(Shape::Plane).scale([2000; 3]),
        square,
        black(Shape::Plane).opacity(0.5),
    ];
    for view in [0.15, 0.8, 4.0].into_iter().flat_map(|height| views([0.0, height, 4.0])) {
        for (index, mark) in marks().into_iter().map(|mark| mark.parent(&tilt)).enumerate() {
            let alone = view(std::slice::from_ref(&mark));
            assert!(!lit(&alone).is_empty());
            for (ground, kind) in grounds.iter().zip(0..) {
                let both = view(&[mark.clone().on_surface(true), ground.clone().parent(&tilt)]);
                // A run of translucent layers is rounded once.
                let is_near = both.pixels().iter().zip(alone.pixels()).all(|(a, b)| a[0].abs_diff(b[0]) <= 1);
                assert!(is_near, "mark {index} on ground {kind}: {}", differences(&both, &alone));
            }
        }
    }
}

#[test]
fn what_is_really_in_front_hides_them() {
    let (ground, block) = (black(Shape::Plane).scale([3; 3]), black(Shape::Cube).scale([0.3; 3]));
    let cover = black(Shape::Plane).scale([2; 3]);
    for view in views([0.5, 2.0, 4.0]) {
        for (index, mark) in marks().into_iter().enumerate() {
            let resting = mark.clone().on_surface(true);
            for hider in [block.clone(), black(Shape::Sphere).scale([0.3; 3])].map(|it| it.translate([0.2, 0.7, 1.2])) {
                let expected = view(&[mark.clone(), hider.clone()]);
                assert_eq!(differences(&view(&[ground.clone(), hider, resting.clone()]), &expected), 0, "{index}");
            }
            // A few times as far above each as it is wide.
            let height = [0.08, 0.12, 0.5, 0.5, 0.08, 0.5, 0.15, 0.02, 0.02][index];
            assert!(
                lit(&view(&[ground.clone(), cover.clone().translate([0.0, height, 0.0]), resting])).is_empty(),
                "{index}"
            );
        }
    }
}

/// A ring of points on the unit sphere, around `axis` at an angle in degrees.
fn ring(axis: DVec3, degrees: f64, points: u32) -> Vec<[f64; 3]> {
    let (axis, (radius, height)) = (axis.normalize(), degrees.to_radians().sin_cos());
    let (across, up) = axis.any_orthonormal_pair();
    let angles = (0..points).map(|point| (std::f64::consts::TAU * f64::from(point) / f64::from(points)).sin_cos());
    angles.map(|(sin, cos)| (axis * height + (across * cos + up * sin) * radius).into()).collect()
}

#[test]
fn marks_show_on_the_near_side_of_a_ball_and_not_on_the_far_side() {
    let marks = |axis: DVec3| {
        let line = |points| Object::line(ring(axis, 45.0, points)).closed(true);
        [
            line(200),
            line(10),
            line(40).width(6),
            Object::polygon(ring(axis, 15.0, 12)),
            Object::point(ring(axis, 40.0, 1)[0]).width(8),
        ]
    };
    let axis = DVec3::new(0.2, 0.25, 1.0);
    for view in views([0.0, 0.0, 4.0]) {
        for (index, (near, far)) in marks(axis).into_iter().zip(marks(-axis)).enumerate() {
            let alone = view(std::slice::from_ref(&near));
            assert_eq!(differences(&view(&[black(Shape::Sphere), near.on_surface(true)]), &alone), 0, "{index}");
            assert!(lit(&view(&[black(Shape::Sphere), far.on_surface(true)])).is_empty(), "{index}");
        }
    }
}

#[test]
fn a_line_in_a_hollow_shows_through_the_chords_above_it() {
    let height = |x: f32, z: f32| 0.4 * (x * x + z * z);
    let coordinate = |step: u32| step as f32 / 3.0 - 1.0;
    let positions = (0..49).map(|at| [coordinate(at % 7), 0.0, coordinate(at / 7)]).collect();
    let cells = (0..42).filter(|at| at % 7 != 6);
    let triangles = cells.flat_map(|at| [[at, at + 7, at + 1], [at + 1, at + 7, at + 8]]).collect();
    let bend = move |mut vertex: Vertex| {
        let [x, _, z] = vertex.position;
        (vertex.position[1], vertex.normal) = (height(x, z), [-0.8 * x, 1.0, -0.8 * z]);
        vertex
    };
    let bowl = Object::mesh(Mesh::new(positions, triangles).unwrap()).vertex_shader(bend).color(Color::BLACK);
    let along = (0..=50u8).map(|step| f32::from(step) / 30.0 - 0.85);
    let line = Object::line(along.map(|x| [x, height(x, 0.3 * x - 0.1), 0.3 * x - 0.1].map(f64::from)));
    for view in views([0.0, 3.0, 2.0]) {
        let alone = view(std::slice::from_ref(&line));
        assert!(differences(&view(&[bowl.clone(), line.clone()]), &alone) > 20);
        assert_eq!(differences(&view(&[bowl.clone(), line.clone().on_surface(true)]), &alone), 0);
    }
}

#[test]
fn a_wireframe_over_its_solid_has_its_front_edges_and_hides_nothing() {
    for shape in [Shape::Cube, Shape::Sphere, Shape::Torus] {
        let wires = Object::mesh(Mesh::shape(shape)).shading(Shading::Wireframe).color(Color::rgb(1.0, 0.0, 0.0));
        let solid = black(shape).color(Color::rgb(0.0, 0.0, 1.0));
        for view in views([2.0, 2.5, 4.0]) {
            let (edges, faces) = (view(std::slice::from_ref(&wires)), view(std::slice::from_ref(&solid)));
            let both = view(&[wires.clone().on_surface(true), solid.clone()]);
            let red = |frame: &Frame, (x, y)| frame.get(x, y).unwrap()[0];
            let count = |order| grid(SIDE).filter(|&at| red(&both, at).cmp(&red(&edges, at)) == order).count();
            assert_eq!(count(Ordering::Less), 0, "{shape:?}");
            // Just beyond the outline, a hidden edge is as near the surface as one that is seen.
            assert!(count(Ordering::Greater) * 15 < lit(&edges).len(), "{shape:?}: {}", count(Ordering::Greater));
            assert!(lit(&faces).is_subset(&lit(&both)));
        }
    }
}

#[test]
fn of_two_marks_the_later_is_on_top() {
    let [.., decal] = marks();
    let line = marks()[2].clone().color(Color::rgb(1.0, 0.0, 0.0));
    for transparency in [Transparency::Sorted, Transparency::Ordered] {
        let scene = |objects: &[Object]| {
            let objects = objects.iter().map(|object| object.clone().on_surface(true)).chain([black(Shape::Plane)]);
            draw(
                &scene_of(objects).camera(Camera::new().position([1, 1, 4])).antialias(1).transparency(transparency),
                SIDE,
            )
        };
        for marks in [[decal.clone(), line.clone()], [line.clone(), decal.clone()]] {
            let (both, top) = (scene(&marks), scene(&marks[1..]));
            assert!(lit(&top).into_iter().all(|(x, y)| both.get(x, y) == top.get(x, y)));
        }
    }
}

#[test]
fn a_decal_casts_no_shadow() {
    let decal = Object::polygon(ring(DVec3::Z, 15.0, 12)).translate([0.0, 0.0, 0.1]).opacity(0.5);
    let scene = Scene::new().camera(Camera::new().position([0, 0, 4])).object(Object::mesh(Mesh::shape(Shape::Sphere)));
    let shadowed = |on_surface: bool| {
        let scene = scene.clone().object(decal.clone().on_surface(on_surface));
        let [with, without] =
            [true, false].map(|on| draw(&scene.clone().light(Light::directional([1, 0, 1]).shadows(on)), SIDE));
        differences(&with, &without)
    };
    assert!(shadowed(false) > 100 && shadowed(true) == 0);
}
