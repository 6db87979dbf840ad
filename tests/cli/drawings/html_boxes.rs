//! Conic gradients and backdrop filters, on boxes of HTML as Figma writes them.

use std::f64::consts::TAU;

use super::{assert_alike, assert_near, assert_warns, at, draw};

/// A box from (10, 10) to (90, 90).
fn html_box(style: &str) -> String {
    format!(
        "<foreignObject x='10' y='10' width='80' height='80'><div xmlns='http://www.w3.org/1999/xhtml'
        style='{style}; height: 100%; width: 100%'/></foreignObject>"
    )
}

/// The left half is black, and the right half white.
const HALVES: &str =
    "<rect x='-99' y='-99' width='300' height='300' fill='white'/><rect x='-99' y='-99' width='149' height='300'/>";

#[test]
fn a_conic_gradient_follows_the_angle_clockwise_from_the_top() {
    type Ramp = fn(f64) -> [f64; 3];
    let cases: [(&str, [f64; 2], Ramp); 7] = [
        ("conic-gradient(red, blue)", [50.0; 2], |t| [1.0 - t, 0.0, t]),
        ("conic-gradient(from 90deg, black 0deg, white 180deg, black 360deg)", [50.0; 2], |t| {
            [1.0 - (2.0 * ((t + 0.75) % 1.0) - 1.0).abs(); 3]
        }),
        ("conic-gradient(at 25% 60px, black -1turn, white 200%)", [30.0, 70.0], |t| [(t + 1.0) / 3.0; 3]),
        ("conic-gradient(red 0 50%, blue 0)", [50.0; 2], |t| if t < 0.5 { [1.0, 0.0, 0.0] } else { [0.0, 0.0, 1.0] }),
        ("repeating-conic-gradient(black, white 90deg)", [50.0; 2], |t| [4.0 * t % 1.0; 3]),
        ("conic-gradient(black, 70.71%, white)", [50.0; 2], |t| [t * t; 3]),
        // Colours are premultiplied, so none of the clear red shows.
        ("conic-gradient(rgba(255, 0, 0, 0), blue) lime", [50.0; 2], |t| [0.0, 1.0 - t, t]),
    ];
    for (gradient, [center_x, center_y], ramp) in cases {
        let frame = draw(&html_box(&format!("background: {gradient}")));
        for (x, y) in [(60, 15), (85, 40), (80, 80), (40, 85), (15, 55), (20, 20)] {
            let turns = libm::atan2(f64::from(x) + 0.5 - center_x, center_y - f64::from(y) - 0.5) / TAU;
            assert_near(at(&frame, x, y), ramp(turns.rem_euclid(1.0)), 3.0, gradient);
        }
        assert_eq!(at(&frame, 5, 5), [255; 3]);
    }
}

#[test]
fn a_box_has_its_opacity_and_its_rounded_corners() {
    let body = html_box("background: conic-gradient(red, red); opacity: .5; border-radius: 50%");
    assert_alike(&body, "<circle cx='50' cy='50' r='40' fill='red' opacity='.5'/>");
}

#[test]
fn a_blurred_backdrop_follows_the_error_function_within_its_clip_path() {
    let clip = "<clipPath id='c' transform='translate(-10 -10)'><rect y='20' width='100' height='40'/></clipPath>";
    let later = "<rect x='48' y='50' width='4' height='4' fill='red'/>";
    let frame = draw(&format!("{HALVES}{clip}{}{later}", html_box("backdrop-filter: blur(5px); clip-path: url(#c)")));
    for x in 0..100 {
        let light = 0.5 * (1.0 + libm::erf((f64::from(x) - 49.5) / 5.0 / 2f64.sqrt()));
        assert_near(at(&frame, x, 48), [light; 3], 3.0, &format!("at {x}"));
        assert_eq!([at(&frame, x, 19), at(&frame, x, 60)], [[if x < 50 { 0 } else { 255 }; 3]; 2]);
    }
    assert_eq!(at(&frame, 50, 52), [255, 0, 0]);
}

#[test]
fn a_backdrop_holds_earlier_backdrops_but_ends_at_a_group_with_an_effect() {
    let inverted = html_box("backdrop-filter: invert(1)");
    assert_eq!(at(&draw(&format!("{HALVES}<g transform='translate(1)'>{inverted}</g>")), 30, 50), [255; 3]);
    assert_eq!(at(&draw(&format!("{HALVES}{inverted}{inverted}")), 30, 50), [0; 3]);
    assert_eq!(at(&draw(&format!("{HALVES}<g opacity='.9'>{inverted}</g>")), 30, 50), [0; 3]);
}

#[test]
fn a_filter_reads_the_backdrop_as_background_image() {
    let over = |primitives: &str| {
        let shape = "<rect x='20' y='20' width='60' height='60' fill='#ff0' filter='url(#f)'/>";
        let filter = format!("<filter id='f' color-interpolation-filters='sRGB'>{primitives}</filter>");
        let frame = draw(&format!("<rect width='50' height='100' fill='#0ff'/>{filter}{shape}"));
        [at(&frame, 30, 50), at(&frame, 70, 50)]
    };
    assert_eq!(over("<feBlend in2='BackgroundImage' mode='multiply'/>"), [[0, 255, 0], [255, 255, 0]]);
    assert_eq!(over("<feComposite in2='BackgroundAlpha' operator='in'/>"), [[255, 255, 0], [255; 3]]);
}

#[test]
fn what_a_box_cannot_draw_is_named() {
    for (body, said) in [
        (html_box("background: linear-gradient(red, blue)"), "cannot be read"),
        (html_box("background: red url(a.png)"), "cannot be read"),
        (html_box("background: conic-gradient(in oklch, red, blue)"), "cannot be read"),
        (html_box("background-image: conic-gradient(red, 10%, 20%, blue)"), "cannot be read"),
        (html_box("background: conic-gradient()"), "cannot be read"),
        (html_box("backdrop-filter: url(#f)"), "cannot be read"),
        ("<rect width='9' height='9' style='backdrop-filter: blur(1px)'/>".to_owned(), "only on a block of HTML"),
        (html_box("backdrop-filter: blur(2px)").repeat(2000), "this backdrop is left out"),
    ] {
        assert_warns(&format!("{HALVES}{body}"), said);
    }
}
