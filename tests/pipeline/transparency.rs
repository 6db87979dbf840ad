use proptest::prelude::*;
use rastr::trace::Outcome;
use rastr::{Color, Mesh, Object, Shading, Shape, Transparency, View};

use crate::support::{assert_color, draw, flat_world, grid, pane, seeded, world_coordinate};

const RED: Color = Color::rgb(1.0, 0.0, 0.0);
const BLUE: Color = Color::rgb(0.0, 0.0, 1.0);

#[test]
fn the_nearer_surface_wins_and_at_equal_depth_the_later() {
    let frame = draw(&flat_world([pane(-1.0, 1.0).color(RED), pane(1.0, -1.0).color(BLUE)]), 10);
    grid(10).for_each(|(x, y)| assert_eq!(frame.get(x, y), Some(if x < 5 { BLUE } else { RED }.to_rgb())));
    let frame = draw(
        &flat_world([
            pane(0.3, 0.3).color(RED),
            Object::polygon([[-9.0, -3.0, 0.3], [9.0, -2.0, 0.3], [0.0, 7.0, 0.3]]).color(BLUE),
        ]),
        10,
    );
    assert!(frame.pixels().iter().all(|&pixel| pixel == BLUE.to_rgb()));
}

#[test]
fn ordered_blending_shows_the_order_fault() {
    let (near, far) = (pane(1.0, 1.0).color(RED).opacity(0.5), pane(0.0, 0.0).color(BLUE).opacity(0.5));
    let center =
        |objects: [&Object; 2], mode| draw(&flat_world(objects.map(Object::clone)).transparency(mode), 4).get(2, 2);
    assert_color(center([&far, &near], Transparency::Ordered), [0.5, 0.0, 0.25], 0.0);
    assert_color(center([&near, &far], Transparency::Ordered), [0.25, 0.0, 0.5], 0.0);
    assert_color(center([&near, &far], Transparency::Sorted), [0.5, 0.0, 0.25], 0.0);
    assert_color(center([&near, &far.clone().opacity(1)], Transparency::Ordered), [0.0, 0.0, 1.0], 0.0);
    assert_color(center([&near, &far.opacity(1)], Transparency::Sorted), [0.5, 0.0, 0.5], 0.0);
}

#[test]
fn a_thousand_faint_layers_add_up_exactly() {
    let layers = (0..1000).map(|layer| f64::from(layer * 37 % 1000) / 200.0).map(|z| pane(z, z).opacity(0.001));
    assert_color(draw(&flat_world(layers), 6).get(3, 3), [1.0 - 0.999f64.powi(1000); 3], 0.0);
}

#[test]
fn a_translucent_mesh_shows_both_its_sides() {
    let cube =
        Object::mesh(Mesh::shape(Shape::Cube)).shading(Shading::Unlit).scale([0.6; 3]).rotate([20, 30, 0]).opacity(0.5);
    let frame = draw(&flat_world([cube]), 40);
    assert!(frame.get(20, 20) == Some([191; 3]) && frame.pixels().iter().all(|pixel| [0, 191].contains(&pixel[0])));
}

#[test]
fn canvas_shapes_lie_behind_the_world_or_on_top_of_it() {
    let cover = |color| Object::polygon([[-1, -1], [9, -1], [9, 9], [-1, 9]]).color(color);
    let objects = [
        cover(RED),
        pane(0.0, 0.0).opacity(0.5),
        cover(BLUE).opacity(0.5),
        pane(1.0, 1.0).color(Color::BLACK).opacity(0.5),
    ];
    assert_color(draw(&flat_world(objects), 4).get(1, 1), [0.25, 0.125, 0.625], 0.5);
}

#[test]
fn a_pixels_history_gives_each_fragment_its_depth_and_outcome() {
    let scene = flat_world([pane(4.0, 4.0).color(RED).opacity(0.5), pane(-1.0, -1.0).color(BLUE), pane(-6.0, -6.0)]);
    let history = scene.pixel_history(&View::new(4, 4), 1, 2).unwrap();
    let fragments: Vec<_> =
        history.fragments.iter().map(|fragment| (fragment.object, fragment.depth, fragment.outcome)).collect();
    assert_eq!(
        fragments,
        [(1, Some(0.5), Outcome::Drawn), (2, Some(0.75), Outcome::Hidden), (0, Some(0.25), Outcome::Blended)]
    );
    assert_eq!(history.color, [128, 0, 128]);
}

fn translucent() -> impl Strategy<Value = Object> {
    let corners = || prop::collection::vec([-1.5..1.5f64, -1.5..1.5f64, -1.0..1.0f64], 3);
    let shape = prop_oneof![
        corners().prop_map(Object::polygon),
        corners().prop_map(Object::line),
        corners().prop_map(|corners| Object::line(corners).width(3)),
        Just(pane(0.0, 0.0)),
        (0.0..90.0f64).prop_map(|angle| Object::mesh(Mesh::shape(Shape::Torus)).rotate([angle, 0.0, 0.0])),
    ];
    (shape, any::<[u8; 3]>(), 0.1..0.9f64).prop_map(|(shape, color, opacity)| shape.color(color).opacity(opacity))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn shuffling_translucent_objects_changes_no_byte(
        (objects, shuffled) in prop::collection::vec(translucent(), 2..8).prop_flat_map(|objects| (Just(objects.clone()), Just(objects).prop_shuffle())),
    ) {
        prop_assert_eq!(draw(&flat_world(objects).antialias(2), 24), draw(&flat_world(shuffled).antialias(2), 24));
    }

    #[test]
    fn intersecting_panes_blend_far_to_near_at_each_sample(panes in prop::collection::vec((-5.0..5.0f64, -5.0..5.0f64, any::<[u8; 3]>(), 0.02..0.5f64), 1..60)) {
        let frame = draw(&flat_world(panes.iter().map(|&(left, right, color, opacity)| pane(left, right).color(color).opacity(opacity))), 16);
        for x in 0..16 {
            let z = |&(left, right, ..): &(f64, f64, [u8; 3], f64)| left + (right - left) * (world_coordinate(x, 16) + 1.0) / 2.0;
            let mut layers = panes.clone();
            layers.sort_by(|a, b| z(a).total_cmp(&z(b)));
            let blend = |channel: usize| layers.iter().fold(0.0, |below, layer| below + (f64::from(layer.2[channel]) / 255.0 - below) * layer.3);
            assert_color(frame.get(x, 5), [0, 1, 2].map(blend), 0.0);
        }
    }
}

#[test]
fn a_later_polygon_in_the_same_slanted_plane_wins_everywhere() {
    let camera = rastr::Camera::new().position([1.5, 1.0, 3.0]);
    let decal = Object::polygon([[-0.5, -0.5, 0.0], [0.6, -0.4, 0.0], [0.0, 0.7, 0.0]]).color(RED).rotate([10, 20, 0]);
    for camera in [camera.clone(), camera.orthographic(3)] {
        for side in (20..200).step_by(13) {
            let wall = |color| pane(0.0, 0.0).color(color).rotate([10, 20, 0]);
            let picture = |objects: Vec<Object>| draw(&flat_world(objects).camera(camera.clone()), side);
            assert_eq!(picture(vec![wall(Color::BLACK), decal.clone()]), picture(vec![decal.clone()]), "{side}");
        }
    }
}

#[test]
fn a_translucent_wireframe_hides_nothing() {
    let cage = Object::mesh(Mesh::shape(Shape::Cube)).shading(Shading::Wireframe).scale([0.8; 3]);
    let center = |cage| draw(&flat_world([cage, pane(0.0, 0.0).color(RED)]), 21).get(10, 10);
    assert_eq!([cage.clone(), cage.opacity(0.5)].map(center), [Some([0; 3]), Some(RED.to_rgb())]);
}

#[test]
fn ordered_blending_has_no_seam_where_an_opaque_object_ends() {
    let speck = Object::point([0.99, 0.99, 0.0]);
    let objects = [pane(0.0, 0.0).opacity(0.0031), speck, pane(0.0, 0.0).opacity(0.0028)];
    let frame = draw(&flat_world(objects).transparency(Transparency::Ordered), 400);
    assert!((0..400).all(|y| frame.get(0, y) == frame.get(0, 0)));
}

#[test]
fn deep_stacks_blend_in_order_of_depth_or_of_the_scene() {
    let color = |layer: i32| [f64::from(layer % 3 == 0), f64::from(layer % 5 == 0), f64::from(layer % 2)];
    let depth = |layer: i32| f64::from(layer * 37 % 101) / 50.0;
    let layers = (0..101).map(|it| {
        let [r, g, b] = color(it).map(|level| level as f32);
        pane(depth(it), depth(it)).color(Color::rgb(r, g, b)).opacity(0.25)
    });
    let (scene, mut order) = (flat_world(layers), (0..101).collect::<Vec<_>>());
    for mode in [Transparency::Ordered, Transparency::Sorted] {
        let over = |below: [f64; 3], &layer: &i32| std::array::from_fn(|at| 0.75 * below[at] + 0.25 * color(layer)[at]);
        let (frame, expected) = (draw(&scene.clone().transparency(mode), 7), order.iter().fold([0.0; 3], over));
        grid(7).for_each(|(x, y)| assert_color(frame.get(x, y), expected, 0.0));
        order.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    }
}
