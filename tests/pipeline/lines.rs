use proptest::prelude::*;
use rastr::LineAlgorithm::{Bresenham, Crossing, Dda, PerPixel, Rounding, Wu};
use rastr::{Color, Object, Tie};

use crate::reference::{OnLine, on_line};
use crate::support::{
    Pixels, assert_color, brightness, draw, flat_world, grid, lit, lit_by, pane, plots, point, scene_of, seeded, value,
};

fn ends() -> impl Strategy<Value = [[f64; 2]; 2]> {
    let far =
        (point(-100_000, 100_000), point(0, 24)).prop_map(|(far, near)| [far, [near[0] - far[0], near[1] - far[1]]]);
    let along_an_axis = (point(0, 23), 0..2usize, -9..9).prop_map(|(from, axis, length)| {
        let mut to = from;
        to[axis] += f64::from(length);
        [from, to]
    });
    prop_oneof![4 => [point(-6, 30), point(-6, 30)], 1 => far, 1 => along_an_axis]
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn five_algorithms_light_the_nearest_pixels_in_either_order([from, to] in ends(), tie in prop_oneof![Just(Tie::Diagonal), Just(Tie::Straight)]) {
        let with = |wanted: &[OnLine]| -> Pixels { grid(24).filter(|&pixel| wanted.contains(&on_line(from, to, pixel))).collect() };
        for algorithm in [Bresenham, Dda, Crossing, PerPixel, Rounding] {
            let pixels = lit_by(Object::line([from, to]).algorithm(algorithm).tie(tie), 24);
            prop_assert_eq!(&pixels, &lit_by(Object::line([to, from]).algorithm(algorithm).tie(tie), 24));
            if algorithm == Rounding {
                // Floating point may fall either way at a tie.
                prop_assert!(pixels.is_superset(&with(&[OnLine::Yes])) && pixels.is_disjoint(&with(&[OnLine::No])));
            } else {
                prop_assert_eq!(pixels, with(&[OnLine::Yes, OnLine::AtTie(tie)]), "{:?}", algorithm);
            }
        }
    }

    #[test]
    fn an_antialiased_line_keeps_its_brightness(from in [2..22, 2..22], to in [2..22, 2..22], log_samples in 1..4u32) {
        let (line, samples) = (Object::line([from, to]), 1 << log_samples);
        let aliased = brightness(&draw(&scene_of([line.clone()]), 24));
        prop_assert!((brightness(&draw(&scene_of([line.clone()]).antialias(samples), 24)) - aliased).abs() < 0.15);
        // With a named algorithm it lights one sample a column.
        let faint = brightness(&draw(&scene_of([line.algorithm(Bresenham)]).antialias(samples), 24));
        prop_assert!((faint - aliased / f64::from(samples)).abs() < 0.5);
    }
}

#[test]
fn each_algorithm_shows_its_own_working_values() {
    let values = |algorithm, name| -> Vec<f64> {
        plots(Object::line([[0, 0], [4, 3]]).algorithm(algorithm), 5).iter().map(|plot| value(plot, name)).collect()
    };
    assert_eq!(values(Bresenham, "decision"), [2.0, 0.0, -2.0, 4.0, 2.0]);
    assert_eq!(values(Rounding, "exact"), [0.0, 0.75, 1.5, 2.25, 3.0]);
    assert_eq!(values(Dda, "exact"), [0.0, 0.75, 1.5, 2.25, 3.0]);
    assert_eq!(values(Crossing, "offset"), [0.0, -0.25, -0.5, 0.25, 0.0]);
    assert_eq!(values(PerPixel, "distance"), [0.0, -0.25, -0.5, 0.25, 0.0]);
}

#[test]
fn work_shows_the_quadratic_algorithm() {
    let work = |algorithm| plots(Object::line([[0, 0], [39, 29]]).algorithm(algorithm), 40).last().unwrap().work;
    assert_eq!([Bresenham, Dda, Crossing, Rounding, PerPixel].map(work), [40, 40, 40, 40, 40 * 30]);
}

#[test]
fn a_line_with_far_ends_costs_only_its_visible_part() {
    for ends in [[[-90_000, -29_993], [90_001, 30_004]], [[-29_993, -90_000], [30_004, 90_001]]] {
        let steps = plots(Object::line(ends), 24);
        assert_eq!(steps.last().unwrap().work, steps.len() as u64);
    }
}

#[test]
fn wus_line_is_as_bright_at_any_slope() {
    for degrees in (0..360).step_by(5) {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let line =
            Object::line([[110.0 - 100.0 * cos, 110.3 - 100.0 * sin], [110.0 + 100.0 * cos, 110.3 + 100.0 * sin]]);
        let per_length = brightness(&draw(&scene_of([line.algorithm(Wu)]), 220)) / 201.0;
        assert!((per_length - 1.0).abs() < 0.012, "{per_length} at {degrees} degrees");
    }
}

#[test]
fn wus_line_is_shared_by_distance() {
    let frame = draw(&scene_of([Object::line([[0.0, 2.25], [7.0, 2.25]]).algorithm(Wu)]), 8);
    assert_eq!([1, 2, 3, 4].map(|y| frame.get(3, y).unwrap()[0]), [0, 191, 64, 0]);
}

#[test]
fn the_last_pixel_is_that_of_the_point_written_last() {
    let row = |from: i32, to: i32| lit_by(Object::line([[from, 0], [to, 0]]).last_pixel(false), 5);
    assert_eq!(row(1, 3), Pixels::from([(1, 0), (2, 0)]));
    assert_eq!(row(3, 1), Pixels::from([(2, 0), (3, 0)]));
}

#[test]
fn a_translucent_polyline_blends_each_joint_once() {
    let line = Object::line([[1, 1], [18, 4], [3, 17], [15, 16]]).closed(true).opacity(0.5);
    for samples in [1, 4] {
        let frame = draw(&scene_of([line.clone()]).antialias(samples), 20);
        assert_eq!(frame.pixels().iter().max(), Some(&[128; 3]));
    }
}

#[test]
fn colour_runs_evenly_along_a_line() {
    let frame =
        draw(&scene_of([Object::line([[10, 3], [0, 3]]).colors([Color::hex(0xff_0000), Color::hex(0x00_00ff)])]), 11);
    (0..=10).for_each(|x| assert_color(frame.get(x, 3), [f64::from(x) / 10.0, 0.0, 1.0 - f64::from(x) / 10.0], 0.0));
}

#[test]
fn thin_dashes_start_with_a_dash() {
    let columns: Vec<i32> =
        lit_by(Object::line([[0, 0], [11, 0]]).dash([3, 2]), 12).iter().map(|pixel| pixel.0).collect();
    assert_eq!(columns, [0, 1, 2, 5, 6, 7, 10, 11]);
}

#[test]
fn lines_and_points_in_the_world_are_depth_tested() {
    let wall = pane(0.0, 0.0).color(Color::BLACK);
    let piercing = Object::line([[-0.95, 0.05, -1.0], [0.95, 0.05, 1.0]]);
    let (hidden, shown) = (Object::point([0.55, 0.55, -0.1]), Object::point([-0.55, 0.55, 0.1]));
    let expected: Pixels = (10..20).map(|x| (x, 10)).chain([(4, 15)]).collect();
    let mut objects = [wall, piercing, hidden, shown];
    assert_eq!(lit(&draw(&flat_world(objects.clone()), 20)), expected);
    objects.reverse();
    assert_eq!(lit(&draw(&flat_world(objects), 20)), expected);
}
