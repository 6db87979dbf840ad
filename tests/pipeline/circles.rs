use std::f64::consts::PI;

use rastr::Object;

use crate::support::{Pixels, brightness, draw, lit_by, plots, scene_of, value};

#[test]
fn a_circle_takes_the_nearest_pixel_in_each_column_of_an_octant() {
    for radius in 0..30 {
        let mut expected = Pixels::new();
        for x in 0..=radius {
            let y = f64::from(radius * radius - x * x).sqrt().round() as i32;
            let mirrors = [(x, y), (y, x)].into_iter().flat_map(|(x, y)| [(x, y), (-x, y), (x, -y), (-x, -y)]);
            expected.extend(mirrors.filter(|_| x <= y).map(|(x, y)| (30 + x, 30 + y)));
        }
        assert_eq!(lit_by(Object::circle([30, 30], radius), 61), expected, "radius {radius}");
    }
}

#[test]
fn a_circles_decision_is_its_equation_at_the_next_midpoint() {
    let steps = plots(Object::circle([12, 12], 10), 25);
    assert_eq!(steps.len(), 8);
    for plot in steps {
        let (x, y) = (f64::from(plot.x - 12), f64::from(plot.y - 12));
        assert_eq!(value(&plot, "decision"), (x + 1.0).powi(2) + (y - 0.5).powi(2) - 100.0 - 0.25);
    }
}

#[test]
fn an_ellipse_steps_as_the_midpoint_rule_says() {
    let steps = plots(Object::ellipse([0, 0], [8, 6]), 10);
    let pixels: Vec<_> = steps.iter().map(|plot| (plot.x, plot.y)).collect();
    assert_eq!(pixels, [(0, 6), (1, 6), (2, 6), (3, 6), (4, 5), (5, 5), (6, 4), (7, 3), (8, 2), (8, 1), (8, 0)]);
    // 36 x² + 64 y² - 2304, at (1, 5.5) and at (7.5, 2).
    assert_eq!([0, 7].map(|step| value(&steps[step], "decision")), [-332.0, -23.0]);
}

#[test]
fn any_ellipse_is_unbroken_reaches_its_tips_and_stays_near_the_curve() {
    for (a, b) in (0..=20).flat_map(|a| (0..=20).map(move |b| (a, b))) {
        let quadrant: Vec<_> = lit_by(Object::ellipse([0, 0], [a, b]), 22).into_iter().collect();
        assert!(quadrant.contains(&(a, 0)) && quadrant.contains(&(0, b)), "{a} by {b}");
        for &(x, y) in &quadrant {
            let goes_on = [(x + 1, y), (x, y - 1), (x + 1, y - 1)].iter().any(|next| quadrant.contains(next));
            let curve = (0..=400).map(|step| (f64::from(step) * PI / 800.0).sin_cos());
            let distances =
                curve.map(|(sin, cos)| (f64::from(a) * cos - f64::from(x)).hypot(f64::from(b) * sin - f64::from(y)));
            assert!(
                (goes_on || (x, y) == (a, 0)) && distances.fold(f64::MAX, f64::min) < 0.72,
                "({x}, {y}) of {a} by {b}"
            );
        }
    }
}

#[test]
fn a_filled_circle_is_its_outline_and_what_lies_within_each_blended_once() {
    let outline = lit_by(Object::circle([10, 10], 8), 21);
    let frame = draw(&scene_of([Object::circle([10, 10], 8).fill(true).opacity(0.5)]), 21);
    for (x, y) in crate::support::grid(21) {
        let is_inside = outline.contains(&(x, y)) || (x - 10).pow(2) + (y - 10).pow(2) < 64;
        assert_eq!(frame.get(x, y), Some([if is_inside { 128 } else { 0 }; 3]));
    }
}

#[test]
fn an_arc_runs_counter_clockwise_and_includes_both_ends() {
    let circle = || Object::circle([10, 10], 8);
    let part = |keep: fn(i32, i32) -> bool| -> Pixels {
        lit_by(circle(), 21).into_iter().filter(|(x, y)| keep(x - 10, y - 10)).collect()
    };
    assert_eq!(lit_by(circle().arc([0, 90]), 21), part(|x, y| x >= 0 && y >= 0));
    assert_eq!(lit_by(circle().arc([90, 0]), 21), part(|x, y| x <= 0 || y <= 0));
    assert_eq!(lit_by(circle().arc([-45, 135]), 21), part(|x, y| x + y >= 0));
}

#[test]
fn antialiased_discs_slices_and_rings_have_their_areas() {
    let circle = || Object::circle([31.3, 30.6], 20);
    let cases = [
        (circle().fill(true), 400.0 * PI),
        (circle().fill(true).arc([30, 150]), 400.0 * PI / 3.0),
        (circle(), 40.0 * PI),
        (circle().width(5), 200.0 * PI),
        (Object::ellipse([0, 0], [25, 10]).fill(true).rotate([0, 0, 30]).translate([31, 31]), 250.0 * PI),
    ];
    for (object, area) in cases {
        let covered = brightness(&draw(&scene_of([object]).antialias(8), 64));
        assert!((covered / area - 1.0).abs() < 0.005, "{covered} is not {area}");
    }
}
