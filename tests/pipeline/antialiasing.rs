use proptest::prelude::*;
use rastr::{FillRule, Filter, Object, Renderer, View};

use crate::reference::in_polygon;
use crate::support::{assert_color, brightness, draw, grid, point, scene_of, seeded, to_srgb};

/// A filter's weight at a distance in pixels along one axis.
fn weight(filter: Filter, distance: f64) -> f64 {
    match filter {
        Filter::Tent => (1.0 - distance.abs()).max(0.0),
        Filter::Gaussian if distance.abs() < 1.5 => (-distance * distance / (2.0 * 0.25)).exp(),
        _ => f64::from(u8::from(distance.abs() < 0.5)),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_pixel_is_the_weighted_mean_of_evenly_spaced_samples(
        points in prop::collection::vec(point(-2, 20), 3..7), log_samples in 1..4u32, gamma: bool,
        filter in prop::sample::select(&[Filter::Box, Filter::Tent, Filter::Gaussian][..]),
    ) {
        let samples: i32 = 1 << log_samples;
        let frame = draw(&scene_of([Object::polygon(points.clone())]).antialias(1 << log_samples).filter(filter).gamma(gamma), 18);
        let outline = [points.iter().map(|point| point.map(|side| (side + 0.5) * f64::from(samples) - 0.5)).collect()];
        for (x, y) in grid(18) {
            let (mut covered, mut total) = (0.0, 0.0);
            for (i, j) in grid(3 << log_samples).map(|(i, j)| (i - samples, j - samples)) {
                let weight: f64 = [i, j].map(|step| weight(filter, (f64::from(step) + 0.5) / f64::from(samples) - 0.5)).iter().product();
                let [sample_x, sample_y] = [x * samples + i, y * samples + j].map(|sample| sample.clamp(0, 18 * samples - 1));
                covered += if weight > 0.0 && in_polygon(&outline, FillRule::EvenOdd, (sample_x, sample_y)) { weight } else { 0.0 };
                total += weight;
            }
            assert_color(frame.get(x, y), [if gamma { to_srgb(covered / total) } else { covered / total }; 3], 0.1);
        }
    }
}

#[test]
fn coverage_approaches_area() {
    let error = |samples| {
        let triangles = (0..40).map(|turn| {
            Object::polygon([[0.0, 0.0], [9.0, 0.0], [2.0, 7.0]]).rotate([0, 0, turn * 7]).translate([12.13, 11.71])
        });
        triangles
            .map(|triangle| (brightness(&draw(&scene_of([triangle]).antialias(samples), 24)) - 31.5).abs())
            .sum::<f64>()
            / 40.0
    };
    let errors = [1, 2, 4, 8].map(error);
    assert!(errors.is_sorted_by(|coarse, fine| coarse > fine) && errors[3] < 0.06, "{errors:?}");
}

#[test]
fn bands_leave_no_seam_under_the_wider_filters() {
    for filter in [Filter::Tent, Filter::Gaussian] {
        // The slope repeats every four rows, so each row must equal the one four below it, shifted.
        let scene =
            scene_of([Object::polygon([[0, -20], [110, 420], [500, 420], [500, -20]])]).antialias(8).filter(filter);
        let frame = Renderer::new().render(&scene, &View::new(400, 400)).unwrap();
        assert!(grid(390).all(|(x, y)| frame.get(x + 1, y + 2) == frame.get(x + 2, y + 6)));
    }
}

#[test]
fn an_even_colour_survives_every_filter() {
    for level in 0..=255 {
        for filter in [Filter::Box, Filter::Gaussian] {
            let scene =
                scene_of([]).background([level, 255 - level, level / 3]).antialias(4).filter(filter).gamma(true);
            assert_eq!(draw(&scene, 2).get(0, 0), Some([level, 255 - level, level / 3]));
        }
    }
}
