//! Rectangles, paths, Bézier curves, outlines, arrowheads and lines that are drawn in part.

use std::f64::consts::PI;

use proptest::prelude::*;
use rastr::trace::Step;
use rastr::{Arrow, Camera, Cap, Color, FillRule, Frame, Join, Light, Mesh, Object, Shape, View};

use crate::support::{brightness, draw, flat_world, grid, lit_by, point, scene_of, seeded, steps};

const RED: [u8; 3] = [255, 0, 0];

fn by_area(object: Object) -> Frame {
    draw(&scene_of([object]).antialias_by_area(), 64)
}

#[track_caller]
fn assert_area(object: Object, area: f64) {
    let covered = brightness(&by_area(object));
    // Each pixel of an edge is rounded to a level.
    assert!((covered - area).abs() < 1.0, "{covered} is not {area}");
}

#[track_caller]
fn assert_same(a: Object, b: Object) {
    let [a, b] = [a, b].map(by_area);
    assert!(brightness(&a) > 1.0);
    let worst = a.pixels().iter().zip(b.pixels()).map(|(a, b)| a[0].abs_diff(b[0])).max();
    assert!(worst <= Some(3), "{a:#}\n{b:#}");
}

fn path(data: &str) -> Object {
    Object::path(data).unwrap()
}

#[test]
fn round_corners_take_their_area_from_a_rectangle() {
    let rect = |radius| Object::rect([5, 8], [40, 20]).radius(radius);
    assert_area(rect(0), 800.0);
    assert_area(rect(6), 800.0 - 36.0 * (4.0 - PI));
    assert_area(rect(99), 400.0 + 100.0 * PI);
    assert_area(rect(6).fill(false).width(2), 2.0 * (120.0 - 48.0 + 12.0 * PI));
    assert_same(rect(6), Object::rect([45, 28], [-40, -20]).radius(6));
}

#[test]
fn filled_paths_have_the_areas_of_their_curves() {
    // A parabola's segment is two thirds of the triangle of its control points.
    assert_area(path("M 5 5 Q 30 55 53 5").fill(true), 48.0 * 50.0 / 3.0);
    assert_area(path("M 5 5 C 5 45 55 45 55 5 Z").fill(true), 0.6 * 50.0 * 40.0);
    assert_area(path("M 12 30 A 1 .5 0 0 0 52 30").fill(true), 100.0 * PI);
    let rings = || path("M 2 2 h 40 v 40 h -40 z m 10 10 h 10 v 10 h -10 z").fill(true);
    assert_area(rings(), 1600.0);
    assert_area(rings().fill_rule(FillRule::EvenOdd), 1500.0);
}

#[test]
fn the_flags_of_an_arc_choose_among_four() {
    let circle = |center: [i32; 2], arc: [i32; 2]| Object::circle(center, 14).arc(arc).width(2).join(Join::Round);
    for (flags, same) in [
        ("0 1", circle([24, 24], [0, 90])),
        ("1 0", circle([24, 24], [90, 360])),
        ("0 0", circle([38, 38], [180, 270])),
        ("1 1", circle([38, 38], [270, 540])),
    ] {
        assert_same(path(&format!("M 38 24 A 14 14 0 {flags} 24 38")).width(2).join(Join::Round), same);
    }
    let turned = Object::ellipse([0, 0], [25, 10]).fill(true).rotate([0.0, 0.0, 4f64.atan2(3.0).to_degrees()]);
    assert_same(
        path("M 45 50 A 25 10 53.130102 0 1 15 10 A 25 10 53.130102 0 1 45 50").fill(true),
        turned.translate([30, 30]),
    );
}

#[test]
fn short_and_relative_commands_are_their_long_forms() {
    for (short, long) in [
        ("m5,5 20,0 0,20h-10V15z l9 40", "M 5 5 L 25 5 L 25 25 L 15 25 L 15 15 Z M 5 5 L 14 45"),
        ("M5 30c0 20 20 20 20 0s20-20 20 0", "M 5 30 C 5 50 25 50 25 30 C 25 10 45 10 45 30"),
        ("M5 30q8 20 16 0t16 0T53 30", "M 5 30 Q 13 50 21 30 Q 29 10 37 30 Q 45 50 53 30"),
        ("M5 5L9 9S20 40 50 9", "M 5 5 L 9 9 C 9 9 20 40 50 9"),
        ("M1e1.5e2l+.5.5a9 9 0 0110-10", "M 10 50 L 10.5 50.5 A 9 9 0 0 1 20.5 40.5"),
        ("M 5 5 A 0 9 0 0 0 30 30 M 50 50", "M 5 5 L 30 30"),
    ] {
        assert_same(path(short).width(2).cap(Cap::Round), path(long).width(2).cap(Cap::Round));
    }
}

#[test]
fn only_z_joins_the_ends_of_a_subpath() {
    assert_area(path("M 10 10 H 40 V 40 H 10 Z M 50 10 V 40").width(4), 480.0 + 120.0);
    assert_area(path("M 10 10 H 40 V 40 H 10 V 10").width(4), 480.0 - 4.0);
}

#[test]
fn an_outline_lies_half_outside_in_its_own_colour() {
    let outlined = |shape: Object| shape.color(Color::hex(0x00_00_ff)).stroke(RED).width(4);
    assert_area(outlined(Object::rect([10, 10], [30, 20])), 400.0);
    assert_area(outlined(Object::circle([30, 30], 20).fill(true)), 160.0 * PI);
    let holed = Object::polygon([[5, 5], [55, 5], [55, 55], [5, 55]]).hole([[20, 20], [30, 20], [30, 30], [20, 30]]);
    assert_area(outlined(holed.colors([Color::BLACK; 4])), 800.0 + 160.0);
    let frame = by_area(outlined(Object::rect([10, 10], [30, 20])));
    assert_eq!([7, 9, 11, 13].map(|x| frame.get(x, 20).unwrap()), [[0; 3], [255, 0, 0], [255, 0, 0], [0, 0, 255]]);
}

#[test]
fn an_outline_in_the_world_stays_on_its_face_and_casts_no_shadow() {
    let card = || Object::rect([-0.5, -0.5, 0.0], [1, 1]).color(Color::hex(0x00_00_ff)).rotate([50, 40, 0]);
    let red = |object| draw(&flat_world([object]), 64).pixels().iter().map(|pixel| pixel[0]).collect::<Vec<_>>();
    assert_eq!(red(card().stroke(RED).width(5)), red(card().fill(false).stroke(RED).width(5)));

    let lit = |card: Object| {
        let floor = Object::mesh(Mesh::shape(Shape::Plane)).scale([9; 3]).translate([0, -1, 0]);
        let scene = scene_of([floor, card.translate([0, 5, 0])]).light(Light::directional([0, 1, 0]).shadows(true));
        draw(&scene.camera(Camera::new().position([0, 1, 3]).target([0, -1, 0])), 64)
    };
    assert_eq!(lit(card().stroke(RED).width(20)), lit(card()));
    assert_ne!(lit(card()), lit(card().opacity(0)));
}

#[test]
fn draw_reveals_that_share_of_the_length() {
    let elbow = || Object::line([[5, 5], [15, 5], [15, 35]]).width(2);
    assert_same(elbow().draw(0.5), Object::line([[5, 5], [15, 5], [15, 15]]).width(2));
    assert_eq!(by_area(elbow().draw(7)), by_area(elbow()));
    assert_area(elbow().cap(Cap::Round).draw(0), 0.0);
    assert_area(elbow().draw(f64::NAN), 0.0);
    assert_same(
        path("M 5 5 h 10 v 10 h -10 z M 5 30 h 40").width(2).draw(0.75),
        path("M 5 5 h 10 v 10 h -10 z M 5 30 h 20").width(2),
    );
    assert_same(Object::rect([5, 5], [30, 10]).fill(false).width(2).draw(0.5), path("M 5 5 h 30 v 10").width(2));
    assert_area(Object::circle([30, 30], 20).width(2).draw(0.3), 0.3 * 80.0 * PI);
    let circle = || Object::circle([30, 30], 20);
    assert_eq!(lit_by(circle().draw(0.25), 64), lit_by(circle().arc([0, 90]), 64));
}

#[test]
fn draw_measures_a_line_in_the_world_and_not_on_the_screen() {
    let seen = |object| draw(&scene_of([object]).camera(Camera::new().position([0, 1, 4])), 64);
    assert_eq!(seen(Object::line([[-1, 0, 2], [3, 0, -20]]).draw(0.5)), seen(Object::line([[-1, 0, 2], [1, 0, -9]])));
}

#[test]
fn an_arrow_is_a_shaft_and_a_triangle_with_its_tip_at_the_end() {
    let line = || Object::line([[10, 30], [50, 30]]).width(2);
    let shape = [[10, 29], [42, 29], [42, 26], [50, 30], [42, 34], [42, 31], [10, 31]];
    assert_same(line().arrow(Arrow::End).opacity(0.5), Object::polygon(shape).opacity(0.5));
    assert_same(line().arrow(Arrow::Start), Object::polygon(shape.map(|[x, y]| [60 - x, y])));
    assert_area(line().arrow(Arrow::Both).arrow_size(12), 2.0 * 72.0 + 32.0);
    assert_same(line().arrow(Arrow::End).draw(0.5), Object::line([[10, 30], [30, 30]]).width(2).arrow(Arrow::End));
    assert_same(line().cap(Cap::Round).arrow(Arrow::End).draw(0.1), Object::polygon([[10, 28], [14, 30], [10, 32]]));
}

#[test]
fn a_translucent_thin_arrow_on_pixels_blends_once() {
    for tip in [[32, 20], [30, 31], [5, 26]] {
        let frame = draw(&scene_of([Object::line([[20, 20], tip]).arrow(Arrow::Both).opacity(0.5)]), 40);
        let levels: std::collections::BTreeSet<_> = frame.pixels().iter().collect();
        assert_eq!(levels.len(), 2, "{frame:#}");
    }
}

#[test]
fn a_thin_arrow_on_pixels_is_the_same_in_each_direction() {
    let arrow = |x: i32, y: i32| lit_by(Object::line([[20, 20], [20 + 12 * x, 20 + 12 * y]]).arrow(Arrow::End), 40);
    let widths = (20..34).map(|x| arrow(1, 0).iter().filter(|pixel| pixel.0 == x).count());
    assert_eq!(widths.collect::<Vec<_>>(), [1, 1, 1, 1, 1, 1, 1, 1, 5, 3, 3, 1, 1, 0]);
    for (x, y) in [(0, 1), (-1, 0), (0, -1)] {
        let turned = |&(a, b): &(i32, i32)| (20 + (a - 20) * x - (b - 20) * y, 20 + (a - 20) * y + (b - 20) * x);
        assert_eq!(arrow(x, y), arrow(1, 0).iter().map(turned).collect());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_bezier_curve_follows_the_bernstein_polynomials(control in prop::collection::vec(point(0, 63), 2..7)) {
        let (degree, weighted) = (control.len() as i32 - 1, control.clone());
        let choose = move |k: i32| (0..k).fold(1.0, |product, i| product * f64::from(degree - i) / f64::from(i + 1));
        let at = move |s: f64, _| [0, 1].map(|axis| {
            (0..).zip(&weighted).map(|(k, point)| choose(k) * s.powi(k) * (1.0 - s).powi(degree - k) * point[axis]).sum::<f64>()
        });
        let wide = |curve: Object| curve.width(3).join(Join::Round).cap(Cap::Round).colors([[255; 3], RED]);
        assert_same(wide(Object::bezier(control)), wide(Object::curve(200, at).unwrap()));
    }

    #[test]
    fn the_traced_spans_are_the_pixels(
        [a, b, c, d] in [point(-4, 36), point(-4, 36), point(-4, 36), point(-4, 36)], share in 0.0..1.2f64, kind in 0..3,
    ) {
        let curve = path(&format!("M {} {} C {} {} {} {} {} {}", a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]));
        let object = match kind {
            0 => curve.arrow(Arrow::Both),
            1 => curve.fill(true).stroke(RED),
            _ => Object::rect(a, b).radius(c[0]).stroke(RED),
        };
        let (object, mut traced) = (object.width(2).draw(share), Vec::new());
        for step in steps(&scene_of([object.clone()]), 32) {
            if let Step::Scanline(line) = step {
                traced.extend(line.spans.into_iter().flatten().map(|x| (x, line.y)));
            }
        }
        let lit = lit_by(object, 32);
        prop_assert!(grid(32).all(|pixel| lit.contains(&pixel) == traced.contains(&pixel)));
    }

    #[test]
    fn any_path_data_is_drawn_or_refused(data in "M[-0-9. ]{3,9}([MLHVCSQTAZmlhvcsqtaz]( -?[0-9](e-?[0-9]{1,3})?| [01]){0,7}|[,.é{}]){0,6}") {
        match Object::path(&data) {
            Ok(path) => for object in [path.clone().fill(true).stroke(RED), path.arrow(Arrow::Both).draw(0.7)] {
                prop_assert!(scene_of([object]).render(&View::new(16, 16)).is_ok());
            },
            Err(error) => prop_assert_eq!(error.line(), Some(1)),
        }
    }
}

#[test]
fn check_refuses_what_a_file_would() {
    assert_eq!(Object::rect([0, 0], [-3, 4]).stroke(RED).check(), Ok(()));
    for (object, key) in [
        (Object::rect([0, 0], [f64::NAN, 4.0]), "`size`"),
        (Object::rect([0, 0], [3, 4]).radius(-1), "`radius`"),
        (Object::bezier([[1, 1]]), "`control`"),
        (path("M 0 0 H 9").arrow_size(-1), "`arrow_size`"),
    ] {
        assert!(object.check().unwrap_err().message().starts_with(key));
    }
}
