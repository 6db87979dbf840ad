use proptest::prelude::*;
use rastr::trace::{Clip, Plane, Step, Verdict};
use rastr::{Camera, Color, LineAlgorithm, Mesh, Object, Shading, Shape};

use crate::support::{Pixels, assert_color, draw, flat_world, grid, lit, pane, point, scene_of, seeded, steps};

fn shape() -> impl Strategy<Value = Object> {
    let points = || prop::collection::vec(prop_oneof![3 => point(-20, 60), 1 => point(-99_000, 99_000)], 3..6);
    let algorithm = prop::sample::select(
        &[
            LineAlgorithm::Bresenham,
            LineAlgorithm::Dda,
            LineAlgorithm::Crossing,
            LineAlgorithm::PerPixel,
            LineAlgorithm::Wu,
        ][..],
    );
    prop_oneof![
        points().prop_map(Object::polygon),
        points().prop_map(Object::line),
        (points(), algorithm).prop_map(|(points, algorithm)| Object::line(points).algorithm(algorithm)),
        points().prop_map(|points| Object::line(points).width(3)),
        (point(-20, 60), 1..50).prop_map(|(center, radius)| Object::circle(center, radius)),
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_clipped_picture_is_the_crop_of_an_unclipped_one(shape in shape(), corner in [0..20i32, 0..20i32], size in [1..20i32, 1..20i32], log_samples in 0..2u32) {
        let picture = |shape: Object, side| draw(&scene_of([shape]).antialias(1 << log_samples), side);
        let whole = picture(shape.clone(), 40);

        let edges = [corner, [corner[0] + size[0], corner[1] + size[1]]].map(|corner| corner.map(|side| f64::from(side) - 0.5));
        let windowed = picture(shape.clone().clip(edges), 40);
        for (x, y) in grid(40) {
            let is_inside = (0..size[0]).contains(&(x - corner[0])) && (0..size[1]).contains(&(y - corner[1]));
            prop_assert_eq!(windowed.get(x, y), if is_inside { whole.get(x, y) } else { Some([0; 3]) });
        }

        let framed = picture(shape.translate([-corner[0], -corner[1]]), 20);
        for (x, y) in grid(20) {
            prop_assert_eq!(framed.get(x, y), whole.get(x + corner[0], y + corner[1]), "({}, {})", x, y);
        }
    }
}

fn clips(scene: &rastr::Scene) -> Vec<Clip> {
    steps(scene, 20)
        .into_iter()
        .filter_map(|step| if let Step::Clip(clip) = step { Some(clip) } else { None })
        .collect()
}

#[test]
fn segments_get_outcodes_a_verdict_and_what_is_left() {
    let line = Object::line([[6, 6], [9, 9], [19, 14], [17, 19], [11, 17], [0, 8], [7, 20]]).clip([[5, 5], [15, 15]]);
    let clips = clips(&scene_of([line]));
    let summary: Vec<_> = clips.iter().map(|clip| (clip.outcodes.as_slice(), clip.verdict)).collect();
    let expected: [(&[u8], Verdict); 6] = [
        (&[0, 0], Verdict::Accepted),
        (&[0, 2], Verdict::Clipped),
        (&[2, 10], Verdict::Rejected),
        (&[10, 8], Verdict::Rejected),
        (&[8, 1], Verdict::Clipped),
        (&[1, 8], Verdict::Rejected),
    ];
    assert_eq!(summary, expected);
    assert_eq!(clips[1].remaining, [[[9.0, 9.0], [15.0, 12.0]]]);
}

#[test]
fn a_polygon_is_cut_plane_by_plane() {
    let clip = clips(&scene_of([Object::polygon([[0, 10], [10, 6], [10, 18]]).clip([[5, 5], [15, 15]])])).remove(0);
    assert_eq!(clip.cuts, [(Plane::Left, 4), (Plane::Top, 5)]);
    assert_eq!(clip.remaining, [[[5.0, 8.0], [10.0, 6.0], [10.0, 15.0], [6.25, 15.0], [5.0, 14.0]]]);
}

#[test]
fn the_near_and_far_planes_cut_where_they_stand() {
    // The planes are at z = 9 and z = -11, which this slope reaches at x = -0.45 and x = 0.55.
    let expected: Pixels = grid(40).filter(|(x, _)| (11..31).contains(x)).collect();
    assert_eq!(lit(&draw(&flat_world([pane(20.0, -20.0)]), 40)), expected);
    let corners = vec![[-1.0, -1.0, 20.0], [1.0, -1.0, -20.0], [1.0, 1.0, -20.0], [-1.0, 1.0, 20.0]];
    let mesh = Object::mesh(Mesh::new(corners, vec![[0, 1, 2], [0, 2, 3]]).unwrap()).shading(Shading::Unlit);
    assert_eq!(lit(&draw(&flat_world([mesh]), 40)), expected);
    let line = Object::line([[-1.0, 0.025, 20.0], [1.0, 0.025, -20.0]]);
    assert!((20..=21).contains(&lit(&draw(&flat_world([line]), 40)).len()));
}

/// A camera one unit above the floor, which sees row `y` of 40 at this distance.
fn floor_scene(floor: Object) -> (rastr::Scene, impl Fn(i32) -> f64) {
    let scene = scene_of([floor]).antialias(1).camera(Camera::new().position([0, 1, 0]).target([0, 1, -1]).fov(90));
    (scene, |y| 20.0 / (19.5 - f64::from(y)))
}

#[test]
fn a_floor_that_passes_under_the_camera_is_drawn_whole() {
    for size in [50.0, 1e4, 1e7] {
        let polygon = Object::polygon([[-size, 0.0, size], [size, 0.0, size], [size, 0.0, -size], [-size, 0.0, -size]]);
        let mesh = Object::mesh(Mesh::shape(Shape::Plane)).scale([size; 3]).shading(Shading::Unlit);
        for floor in [polygon, mesh] {
            assert_eq!(lit(&draw(&floor_scene(floor).0, 40)), grid(40).filter(|&(_, y)| y < 20).collect(), "{size}");
        }
    }
}

#[test]
fn a_receding_floor_has_the_colours_that_perspective_predicts() {
    let corners = [[-60, 0, 10], [60, 0, 10], [60, 0, -50], [-60, 0, -50]];
    let by_depth = |fragment: rastr::shader::Fragment| Color::rgb(fragment.uv[1], fragment.uv[1], fragment.uv[1]);
    let floors = [
        Object::polygon(corners).colors([Color::BLACK, Color::BLACK, Color::WHITE, Color::WHITE]),
        Object::polygon(corners).shader(by_depth),
        Object::mesh(Mesh::shape(Shape::Plane))
            .scale([60, 1, 30])
            .translate([0, 0, -20])
            .shading(Shading::Unlit)
            .shader(by_depth),
    ];
    for floor in floors {
        let (scene, distance) = floor_scene(floor);
        let frame = draw(&scene, 40);
        // Snapping moves the horizon by up to 1/512 of a pixel, which the last row magnifies.
        grid(40).filter(|&(_, y)| y < 20).for_each(|(x, y)| {
            assert_color(frame.get(x, y), [(distance(y) + 10.0) / 60.0; 3], if y == 19 { 1.0 } else { 0.1 });
        });
    }
}

#[test]
fn a_windows_right_and_top_sides_hold_lines_but_not_polygons() {
    let columns = |object: Object| -> Vec<i32> {
        let pixels = lit(&draw(&scene_of([object.clip([[2, 2], [5, 4]])]), 9));
        pixels.into_iter().filter(|&(_, y)| y >= 3).map(|(x, _)| x).collect()
    };
    assert_eq!(columns(Object::line([[0, 4], [8, 4]])), [2, 3, 4, 5]);
    assert_eq!(columns(Object::polygon([[0, 0], [8, 0], [8, 8], [0, 8]])), [2, 3, 4]);
}

#[test]
fn a_point_has_one_outcode() {
    let verdict = |at: [i32; 2]| {
        let clip = clips(&scene_of([Object::point(at).clip([[5, 5], [15, 15]])])).remove(0);
        (clip.segment, clip.outcodes, clip.verdict)
    };
    assert_eq!(verdict([15, 5]), (None, vec![0], Verdict::Accepted));
    assert_eq!(verdict([4, 16]), (None, vec![9], Verdict::Rejected));
}
