//! Angles in degrees.

use glam::DVec2;

/// The unit vector at an angle counter-clockwise from +x: its cosine and its sine. Right angles are exact.
pub(crate) fn direction(degrees: f64) -> DVec2 {
    let within_turn = degrees % 360.0;
    let quarters = libm::round(within_turn / 90.0);
    let (sin, cos) = libm::sincos((within_turn - quarters * 90.0).to_radians());
    match (quarters as i32).rem_euclid(4) {
        0 => DVec2::new(cos, sin),
        1 => DVec2::new(-sin, cos),
        2 => DVec2::new(-cos, -sin),
        _ => DVec2::new(sin, -cos),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn directions_are_cosine_and_sine_and_right_angles_are_exact() {
        for degrees in (-720..=720).map(f64::from) {
            let (sin, cos) = degrees.to_radians().sin_cos();
            assert!(direction(degrees).abs_diff_eq(DVec2::new(cos, sin), 1e-14), "{degrees}");
        }
        assert_eq!([90.0, 180.0, -90.0].map(direction), [DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]);
    }
}
