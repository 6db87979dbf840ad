//! Coverage by area, against the exact areas of polygons.

use std::f64::consts::PI;

use proptest::prelude::*;
use rastr::trace::Step;
use rastr::{Cap, Color, FillRule, Frame, Join, Object, Scene, View};

use crate::support::{assert_color, brightness, draw, grid, point, scene_of, seeded, steps, to_srgb};

type Outline = Vec<[f64; 2]>;

/// The area of a pixel that lies inside an outline.
///
/// The pixel is cut at each height where two lines meet, its own sides among them. Within such a slab the covered
/// length changes linearly, so its value halfway up gives the area.
fn exact_area(outline: &Outline, rule: FillRule, (x, y): (i32, i32)) -> f64 {
    let ([left, right], [bottom, top]) =
        ([x, x + 1].map(|x| f64::from(x) - 0.5), [y, y + 1].map(|y| f64::from(y) - 0.5));
    let edges = outline.iter().zip(outline.iter().cycle().skip(1)).filter(|(a, b)| a[1] != b[1]);
    let lines = edges.map(|(a, b)| {
        let slope = (b[0] - a[0]) / (b[1] - a[1]);
        (a[0] - a[1] * slope, slope, a[1], b[1])
    });
    let lines: Vec<_> = lines.collect();
    let all: Vec<_> = lines.iter().map(|line| (line.0, line.1)).chain([(left, 0.0), (right, 0.0)]).collect();
    let meetings = all.iter().flat_map(|a| all.iter().map(move |b| (b.0 - a.0) / (a.1 - b.1)));
    let mut heights: Vec<f64> =
        meetings.chain(outline.iter().map(|point| point[1])).filter(|y| (bottom..top).contains(y)).collect();
    heights.extend([bottom, top]);
    heights.sort_by(f64::total_cmp);
    let length_at = |y: f64| {
        let crossing = lines.iter().filter(|line| (line.2 < y) != (line.3 < y));
        let mut crossings: Vec<(f64, i32)> =
            crossing.map(|line| ((line.0 + line.1 * y).clamp(left, right), if line.2 < y { 1 } else { -1 })).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut winding = 0;
        let inside = crossings.windows(2).filter(|pair| {
            winding += pair[0].1;
            if rule == FillRule::Nonzero { winding != 0 } else { winding % 2 != 0 }
        });
        inside.map(|pair| pair[1].0 - pair[0].0).sum::<f64>()
    };
    heights.windows(2).map(|slab| (slab[1] - slab[0]) * length_at(slab[0].midpoint(slab[1]))).sum()
}

fn by_area(objects: impl IntoIterator<Item = Object>) -> Scene {
    scene_of(objects).antialias_by_area()
}

fn outline(corners: std::ops::Range<usize>) -> impl Strategy<Value = Outline> {
    prop::collection::vec(prop_oneof![point(-3, 15), point(4, 7), [-3.0..15.0, -3.0..15.0]], corners)
}

fn rule() -> impl Strategy<Value = FillRule> {
    prop::sample::select(&[FillRule::EvenOdd, FillRule::Nonzero][..])
}

#[track_caller]
fn assert_areas(frame: &Frame, area: impl Fn((i32, i32)) -> f64) {
    grid(frame.width()).for_each(|(x, y)| assert_color(frame.get(x, y), [area((x, y)); 3], 0.1));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_pixel_has_its_exact_area_by_either_rule(points in outline(3..14), rule in rule(), gamma: bool) {
        let frame = draw(&by_area([Object::polygon(points.clone()).fill_rule(rule)]).gamma(gamma), 12);
        for (x, y) in grid(12) {
            let area = exact_area(&points, rule, (x, y));
            assert_color(frame.get(x, y), [if gamma { to_srgb(area) } else { area }; 3], 0.4);
        }
    }

    #[test]
    fn colours_that_vary_and_shaders_cover_the_same_area(points in outline(3..9), rule in rule()) {
        let polygon = || Object::polygon(points.clone()).fill_rule(rule);
        for object in [polygon().colors([Color::WHITE; 2]), polygon().shader(|_| Color::WHITE)] {
            assert_areas(&draw(&by_area([object]), 12), |pixel| exact_area(&points, rule, pixel));
        }
    }

    #[test]
    fn a_clip_window_cuts_pixels_too(slope in -2.0..2.0f64, min in [1.0..5.0, 1.0..5.0], max in [5.0..9.0, 5.0..9.0]) {
        let ([left, bottom], [right, top]): ([f64; 2], [f64; 2]) = (min, max);
        let line = |x: f64| 5.0 + slope * (x - 5.0);
        let below = Object::polygon([[-9.0, line(-9.0)], [19.0, line(19.0)], [19.0, -99.0], [-9.0, -99.0]]);
        let along = (0..=1).map(|end| [left, right][end]).chain([bottom, top].map(|y| 5.0 + (y - 5.0) / slope));
        let mut along: Vec<f64> = along.map(|x| x.clamp(left, right)).collect();
        along.sort_by(f64::total_cmp);
        let cut = along.iter().map(|&x| [x, line(x).clamp(bottom, top)]).chain([[right, bottom], [left, bottom]]).collect();
        assert_areas(&draw(&by_area([below.clip([min, max])]), 12), |pixel| exact_area(&cut, FillRule::Nonzero, pixel));
    }

    #[test]
    fn a_stroke_covers_the_union_of_its_pieces(corner in [3.0..4.0, 3.0..4.0], radius in 0.2..1.4f64) {
        let ([x, y], r): ([f64; 2], f64) = (corner, radius);
        let stroke = Object::line([[x, 9.3], [x, y], [9.7, y]]).width(2.0 * r).join(Join::Miter).cap(Cap::Butt);
        let union = vec![[x - r, 9.3], [x - r, y - r], [9.7, y - r], [9.7, y + r], [x + r, y + r], [x + r, 9.3]];
        for stroke in [stroke.clone(), stroke.colors([Color::WHITE; 2])] {
            assert_areas(&draw(&by_area([stroke]), 12), |pixel| exact_area(&union, FillRule::Nonzero, pixel));
        }
    }

    #[test]
    fn shapes_that_tile_the_frame_leave_no_seam(
        jitter in prop::collection::vec([-0.2..0.2f64, -0.2..0.2f64], 64), cell in 0.3..4.0f64, gamma: bool,
    ) {
        let corner = |(i, j): (i32, i32)| {
            let [dx, dy] = jitter[(i % 8 * 8 + j % 8) as usize];
            [(f64::from(i) + dx) * cell - 2.0, (f64::from(j) + dy) * cell - 2.0]
        };
        let triangles = grid((12.0 / cell) as u32 + 1).flat_map(|(i, j)| {
            [(i + 1, j), (i, j + 1)].map(|third| Object::polygon([(i, j), third, (i + 1, j + 1)].map(corner)))
        });
        assert_areas(&draw(&by_area(triangles).gamma(gamma), 8), |_| 1.0);
    }

    #[test]
    fn a_shape_that_is_drawn_again_grows_no_fatter(points in [point(0, 5), point(6, 11), point(0, 11)]) {
        let (scene, outline) = (by_area(vec![Object::polygon(points); 4]), points.to_vec());
        let frame = draw(&scene, 12);
        for (x, y) in grid(12) {
            // A sliver that holds no point of the mask cannot be known again.
            let area = exact_area(&outline, FillRule::Nonzero, (x, y));
            if area > 0.25 {
                assert_color(frame.get(x, y), [area; 3], 0.1);
            }
        }
    }

    #[test]
    fn a_trace_holds_the_areas_that_were_drawn(points in outline(3..8), rule in rule()) {
        let scene = by_area([Object::polygon(points).fill_rule(rule)]);
        let mut traced = [[0.0; 12]; 12];
        for step in steps(&scene, 12) {
            let Step::Scanline(line) = step else { continue };
            let whole = line.spans.iter().cloned().flatten().map(|x| (x, 1.0));
            whole.chain(line.coverage.unwrap()).for_each(|(x, share)| traced[line.y as usize][x as usize] = share.into());
            prop_assert!(line.active.iter().all(|edge| (edge.ymin..edge.ymax).contains(&line.y)));
        }
        let frame = draw(&scene, 12);
        grid(12).for_each(|(x, y)| assert_color(frame.get(x, y), [traced[y as usize][x as usize]; 3], 0.5));
    }
}

#[test]
fn a_shape_that_is_over_4096_pixels_long_is_as_exact() {
    let wedge = vec![[0.2, 0.1], [8999.3, 0.7], [8990.0, 2.4]];
    let frame = by_area([Object::polygon(wedge.clone())]).render(&View::new(9000, 3)).unwrap();
    for (x, y) in (0..9000).step_by(31).chain(8985..9000).flat_map(|x| [0, 1, 2].map(|y| (x, y))) {
        assert_color(frame.get(x, y), [exact_area(&wedge, FillRule::EvenOdd, (x, y)); 3], 0.1);
    }
}

#[test]
fn a_circle_has_the_area_of_a_circle() {
    let frame = draw(&by_area([Object::circle([11.3, 11.6], 9).fill(true)]), 24);
    assert!((brightness(&frame) - PI * 81.0).abs() < 0.15, "{}", brightness(&frame));
}

#[test]
fn a_hairline_is_a_third_of_a_pixel_wide_however_thin_it_is() {
    for (width, expected) in [(0.5, 0.5), (0.2, 1.0 / 3.0), (0.01, 1.0 / 3.0), (0.000_1, 1.0 / 3.0)] {
        for (y, rise) in [(4.0, 0.0), (4.5, 0.0), (2.2, 0.7)] {
            let frame = draw(&by_area([Object::line([[-5.0, y - rise], [15.0, y + rise]]).width(width)]), 10);
            assert!((brightness(&frame) / 10.0 - expected).abs() < 0.01, "{width} at {y}: {}", brightness(&frame));
        }
    }
}

#[test]
fn many_hairlines_do_not_run_together() {
    let lines =
        (0..100).map(|line| f64::from(line) / 10.0 - 0.45).map(|y| Object::line([[-5.0, y], [15.0, y]]).width(0.01));
    let mean = brightness(&draw(&by_area(lines), 10)) / 100.0;
    assert!((0.33..0.45).contains(&mean), "{mean}");
}

#[test]
fn a_thin_line_is_a_pixel_wide_and_includes_both_ends() {
    let frame = draw(&by_area([Object::line([[2, 3], [7, 3]])]), 10);
    assert_areas(&frame, |(x, y)| f64::from(u8::from(y == 3 && (2..=7).contains(&x))));
}

#[test]
fn an_outline_that_crosses_itself_too_often_is_still_drawn() {
    let star = (0..4001).map(|corner| f64::from(corner * 1500) * 2.0 * PI / 4001.0);
    let star: Outline = star.map(|angle| [20.0 + 18.0 * angle.cos(), 20.0 + 18.0 * angle.sin()]).collect();
    let area = brightness(&draw(&by_area([Object::polygon(star).fill_rule(FillRule::Nonzero)]), 41));
    assert!((area / (PI * 18.0 * 18.0) - 1.0).abs() < 0.06, "{area}");
}

#[test]
fn a_history_gives_the_share_of_each_fragment() {
    let halves =
        [[0.0, 2.25], [2.25, 5.0]].map(|[from, to]| Object::polygon([[from, 0.0], [to, 0.0], [to, 5.0], [from, 5.0]]));
    let history = by_area(halves).pixel_history(&View::new(5, 5), 2, 2).unwrap();
    assert_eq!(history.fragments.iter().map(|it| it.coverage).collect::<Vec<_>>(), [Some(0.75), Some(0.25)]);
    assert_eq!(history.color, [255; 3]);
}
