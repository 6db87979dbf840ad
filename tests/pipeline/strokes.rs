use std::f64::consts::PI;

use proptest::prelude::*;
use rastr::{Cap, Color, ErrorKind, Join, Object, View};

use crate::support::{assert_color, brightness, draw, grid, point, scene_of, seeded};

#[track_caller]
fn assert_area(object: Object, area: f64) {
    let covered = brightness(&draw(&scene_of([object]).antialias(8), 64));
    assert!((covered - area).abs() < 0.8, "{covered} is not {area}");
}

#[test]
fn caps_add_their_areas() {
    for (cap, added) in [(Cap::Butt, 0.0), (Cap::Square, 64.0), (Cap::Round, 16.0 * PI)] {
        assert_area(Object::line([[10, 12], [50, 42]]).width(8).cap(cap), 400.0 + added);
        assert_area(Object::line([[30, 30], [30, 30]]).width(8).cap(cap), added);
    }
}

#[test]
fn joins_fill_their_share_of_a_corner() {
    for (join, corner) in [(Join::Miter, 16.0), (Join::Round, 4.0 * PI), (Join::Bevel, 8.0)] {
        assert_area(Object::line([[10, 10], [40, 10], [40, 40]]).width(8).join(join), 480.0 - 16.0 + corner);
        assert_area(
            Object::line([[10, 10], [10, 40], [40, 40], [40, 10]]).closed(true).width(8).join(join),
            960.0 + 4.0 * (corner - 16.0),
        );
    }
}

#[test]
fn a_sharp_miter_becomes_a_bevel() {
    let spike = |join| draw(&scene_of([Object::line([[5, 28], [40, 32], [5, 36]]).width(4).join(join)]), 64);
    assert_eq!(spike(Join::Miter), spike(Join::Bevel));
}

#[test]
fn dashes_run_on_round_corners_and_through_what_is_clipped() {
    assert_area(Object::line([[5, 5], [55, 5]]).width(2).dash([6, 4]), 60.0);
    assert_area(Object::line([[5, 5], [18, 5], [18, 42]]).width(2).dash([6, 4]), 60.0);
    assert_area(Object::line([[5, 5], [54, 5]]).width(4).dash([0, 10]).cap(Cap::Round), 20.0 * PI);
    let dashed = |start: i32, offset: i32| {
        draw(&scene_of([Object::line([[start, 5], [70, 5]]).width(2).dash([6, 4]).dash_offset(offset)]), 64)
    };
    assert_eq!(dashed(-90_003, 0), dashed(0, 3));
}

#[test]
fn too_many_dashes_name_the_object() {
    let line = || Object::line([[-4000, 0], [4000, 0]]).name("dust");
    for line in [line().width(2).dash([1e-9]), line().width(2000).cap(Cap::Round).dash([0.01])] {
        let error = scene_of([line]).render(&View::new(64, 64)).unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.message().starts_with("dust: "), "{error}");
    }
}

#[test]
fn a_strokes_colours_pass_through_each_point() {
    let line = Object::line([[0, 5], [10, 5], [20, 5]]).width(4).colors([Color::BLACK, Color::WHITE, Color::BLACK]);
    let frame = draw(&scene_of([line]), 20);
    (0..20).for_each(|x| assert_color(frame.get(x, 4), [1.0 - (f64::from(x) / 10.0 - 1.0).abs(); 3], 0.0));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_round_stroke_is_what_lies_within_half_its_width_blended_once(
        points in prop::collection::vec(point(-4, 36), 2..7), width in 1.0..9.0f64, closed: bool, colored: bool,
    ) {
        let line = Object::line(points.clone()).closed(closed).width(width).cap(Cap::Round).join(Join::Round).opacity(0.5);
        let frame = draw(&scene_of([if colored { line.colors([Color::WHITE; 2]) } else { line }]), 32);
        let segments: Vec<_> = points.iter().zip(points.iter().cycle().skip(1)).take(points.len() - usize::from(!closed)).collect();
        for (x, y) in grid(32) {
            let to_segment = |(a, b): &(&[f64; 2], &[f64; 2])| {
                let (px, py, dx, dy) = (f64::from(x) - a[0], f64::from(y) - a[1], b[0] - a[0], b[1] - a[1]);
                let share = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
                (px - share * dx).hypot(py - share * dy)
            };
            let beyond = segments.iter().map(to_segment).fold(f64::MAX, f64::min) - width / 2.0;
            prop_assert!(beyond.abs() < 0.06 || frame.get(x, y) == Some([if beyond < 0.0 { 128 } else { 0 }; 3]), "({}, {})", x, y);
        }
    }
}
