//! Occlusion and outlines: where they darken, and where they must not.

use proptest::prelude::*;
use rastr::{Camera, Color, Frame, Mesh, Object, Scene, Shading, Shape, View};

use crate::support::{draw, flat_world, grid, scene_of, seeded};

/// An unlit white sheet over the whole of a `flat_world`, with these heights at x = -2, 0 and 2.
fn folded([left, middle, right]: [f32; 3]) -> Object {
    let ridge = [(-2.0, left), (0.0, middle), (2.0, right)];
    let positions = ridge.into_iter().flat_map(|(x, z)| [[x, -2.0, z], [x, 2.0, z]]).collect();
    let mesh = Mesh::new(positions, vec![[0, 2, 1], [1, 2, 3], [2, 4, 3], [3, 4, 5]]).unwrap();
    Object::mesh(mesh).shading(Shading::Unlit)
}

/// The red levels along the middle row.
fn profile(frame: &Frame) -> Vec<u8> {
    (0..frame.width() as i32).map(|x| frame.get(x, frame.height() as i32 / 2).unwrap()[0]).collect()
}

fn dark_columns(scene: &Scene) -> Vec<usize> {
    profile(&draw(scene, 100)).iter().enumerate().filter(|(_, level)| **level < 253).map(|(x, _)| x).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_plane_is_left_alone_however_it_is_seen(tilt in [-55.0..55.0, -25.0..25.0], is_parallel: bool, log_samples in 0..3u32) {
        let ([x, z], camera): ([f64; 2], _) = (tilt, Camera::new().position([0, 0, 5]).fov(20));
        let plane = Object::mesh(Mesh::shape(Shape::Plane)).shading(Shading::Unlit).edges(true).scale([40; 3]);
        let scene = scene_of([plane.rotate([90.0 + x, z, 0.0])]).occlusion(true).antialias(1 << log_samples);
        let frame = draw(&scene.camera(if is_parallel { camera.orthographic(2) } else { camera }), 60);
        prop_assert!(frame.pixels().iter().all(|pixel| pixel[0] >= 254));
    }
}

#[test]
fn occlusion_darkens_a_valley_towards_its_floor_and_no_ridge() {
    let levels = profile(&draw(&flat_world([folded([2.0, 0.0, 2.0])]).occlusion(true), 100));
    assert!(levels[..50].is_sorted_by(|a, b| a >= b) && levels[50..].is_sorted(), "{levels:?}");
    assert!(levels[49] < 180 && levels[42] == 255, "{levels:?}");
    assert_eq!(dark_columns(&flat_world([folded([0.0, 2.0, 0.0])]).occlusion(true)), [0; 0]);
}

#[test]
fn edges_outline_sharp_creases_either_way_and_no_gentle_one() {
    for (heights, expected) in [([2.0, 0.0, 2.0], &[49, 50][..]), ([0.0, 2.0, 0.0], &[49, 50]), ([0.0, 0.2, 0.0], &[])]
    {
        assert_eq!(dark_columns(&flat_world([folded(heights).edges(true)])), expected, "{heights:?}");
    }
}

#[test]
fn only_the_meshes_that_ask_for_edges_have_them() {
    let cube = |x: f64| {
        Object::mesh(Mesh::shape(Shape::Cube)).shading(Shading::Unlit).scale([0.3; 3]).translate([x, 0.0, 0.0])
    };
    let scene = flat_world([cube(-0.5).edges(true), cube(0.5)]).background(Color::WHITE);
    assert_eq!(dark_columns(&scene), [10, 39]);
}

#[test]
fn canvas_shapes_over_the_world_are_spared() {
    let lid = Object::polygon([[-1, 40], [101, 40], [101, 60], [-1, 60]]).color(Color::hex(0x00fe_fefe));
    let frame = draw(&flat_world([folded([2.0, 0.0, 2.0]).edges(true), lid]).occlusion(true), 100);
    assert!(profile(&frame).iter().all(|&level| level == 254) && frame.get(50, 20).unwrap()[0] < 128);
}

#[test]
fn a_history_ends_in_the_darkened_colour() {
    let scene = flat_world([folded([2.0, 0.0, 2.0]).edges(true)]).occlusion(true);
    let frame = draw(&scene, 6);
    for (x, y) in grid(6) {
        assert_eq!(Some(scene.pixel_history(&View::new(6, 6), x, y).unwrap().color), frame.get(x, y));
    }
}
