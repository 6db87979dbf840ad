use rastr::{Scene, View};

use super::{assert_near, at, document, draw, load, share_unlike_resvg};
use crate::support::Folder;

/// The share of a Gaussian that lies below `deviations` standard deviations.
fn below(deviations: f64) -> f64 {
    0.5 * (1.0 + libm::erf(deviations / 2f64.sqrt()))
}

const WIDE: &str = "filterUnits='userSpaceOnUse' x='-900' y='-900' width='2000' height='2000'";

#[test]
fn a_blurred_rectangle_follows_the_error_function() {
    for [across, down] in [[1.5, 3.0], [4.0, 7.0], [12.0, 2.0], [60.0, 25.0]] {
        let body = format!(
            "<filter id='f' {WIDE}><feGaussianBlur stdDeviation='{across} {down}'/><feOffset dx='2.5' dy='-4'/></filter>
            <rect x='-30' y='30' width='90' height='45' filter='url(#f)'/>"
        );
        // The larger frame has several tiles.
        for (side, frame) in [100, 500].map(|side| (side, load(&body).render(&View::new(side, side)).unwrap())) {
            for (x, y) in (0..side).flat_map(|x| (0..side).step_by(3).map(move |y| (x, y))) {
                let [u, v] = [x, y].map(|pixel| (f64::from(pixel) + 0.5) * 100.0 / f64::from(side));
                let ink = (below((u + 27.5) / across) - below((u - 62.5) / across))
                    * (below((v - 26.0) / down) - below((v - 71.0) / down));
                assert_near(
                    at(&frame, x as i32, y as i32),
                    [1.0 - ink; 3],
                    4.0,
                    &format!("{across} at {x},{y} of {side}"),
                );
            }
        }
    }
}

#[test]
fn zoomed_far_in_a_shadow_is_right_and_its_shape_is_sharp() {
    let body = format!(
        "<filter id='f' {WIDE}><feDropShadow dx='2' dy='0' stdDeviation='2'/></filter><rect width='50' height='100' fill='red' filter='url(#f)'/>"
    );
    let folder = Folder::with(&[
        ("a.svg", &document(&body)),
        ("a.toml", "background = 'white'\n[[svg]]\nfile = 'a.svg'\nscale = 50000"),
    ]);
    let (scene, mut frame) = (Scene::load(folder.path("a.toml")).unwrap().antialias(4), None);
    let used = allocation_counter::measure(|| {
        frame = rastr::Renderer::new().threads(1).render(&scene, &View::new(100, 100)).ok();
    });
    assert!(used.bytes_max < 4 << 20, "{}", used.bytes_max);
    assert_eq!(at(frame.as_ref().unwrap(), 49, 50), [255, 0, 0]);
    assert_near(at(frame.as_ref().unwrap(), 50, 50), [1.0 - below(1.0); 3], 4.0, "the shadow");
}

#[test]
fn a_css_shadow_does_not_cut_a_thin_shape() {
    let frame =
        draw("<rect x='10' y='20' width='80' height='2' fill='red' style='filter:drop-shadow(0 30px 0 blue)'/>");
    assert_eq!([20, 30, 50].map(|y| at(&frame, 50, y)), [[255, 0, 0], [255; 3], [0, 0, 255]]);
}

#[test]
fn each_effect_looks_as_in_resvg() {
    let flood = "<feFlood flood-color='teal' flood-opacity='0.7' x='40' y='10' width='40' height='50'/>";
    let composite = |operator: &str| format!("{flood}<feComposite in2='SourceGraphic' operator={operator}/>");
    let mut effects =
        ["'over'", "'in'", "'out'", "'atop'", "'xor'", "'arithmetic' k1='0.4' k2='0.5' k3='0.3' k4='0.1'"]
            .map(composite)
            .to_vec();
    effects.extend(
        [
            "<feColorMatrix type='saturate' values='0.3'/>",
            "<feColorMatrix type='hueRotate' values='100'/>",
            "<feColorMatrix type='luminanceToAlpha'/>",
            "<feColorMatrix values='0 1 0 0 0.1  0 0 1 0 0  1 0 0 0.2 0  0.2 0 0 0.5 0.2'/>",
            "<feComponentTransfer><feFuncA type='linear' slope='0.5'/><feFuncR type='table' tableValues='1 0'/></feComponentTransfer>",
            "<feDropShadow dx='6' dy='4' stdDeviation='3' flood-color='navy' flood-opacity='0.6'/>",
            "<feGaussianBlur stdDeviation='4'/>",
            "<feOffset in='SourceAlpha' dx='5' dy='7' result='a'/><feMerge><feMergeNode in='a'/><feMergeNode in='SourceGraphic'/></feMerge>",
        ]
        .map(String::from),
    );
    for (effect, space) in effects.iter().flat_map(|effect| [(effect, "sRGB"), (effect, "linearRGB")]) {
        let body = format!(
            "<filter id='f' filterUnits='userSpaceOnUse' x='5' y='5' width='90' height='90' color-interpolation-filters='{space}'>{effect}</filter>
            <g filter='url(#f)'><rect x='20' y='20' width='40' height='40' fill='#e83'/><rect x='40' y='40' width='40' height='40' fill='#58f' opacity='0.6'/></g>"
        );
        assert!(share_unlike_resvg(&body, 16) < 0.005, "{effect} in {space}");
    }
}

#[test]
fn a_spread_moves_each_side_by_its_radius() {
    for (operator, radius, side) in
        [("dilate", 1.0, 39.0), ("dilate", 14.5, 25.5), ("erode", 5.25, 45.25), ("dilate", 36.0, 4.0)]
    {
        let frame = draw(&format!(
            "<filter id='f' {WIDE}><feMorphology operator='{operator}' radius='{radius}'/></filter>
            <rect x='40' y='40' width='20' height='20' filter='url(#f)'/>"
        ));
        let ink = |x: i32, y: i32| 1.0 - f64::from(at(&frame, x, y)[0]) / 255.0;
        for width in [(0..100).map(|x| ink(x, 50)).sum::<f64>(), (0..100).map(|y| ink(50, y)).sum()] {
            assert!((width - (100.0 - 2.0 * side)).abs() < 0.2, "{operator} {radius}: {width}");
        }
    }
}

#[test]
fn a_turned_filter_turns_with_its_element() {
    let body = "<filter id='f' x='-1' y='-1' width='3' height='3'><feGaussianBlur stdDeviation='6 2'/><feOffset dx='8'/></filter>
        <rect x='35' y='40' width='30' height='20' fill='purple' filter='url(#f)' transform='rotate(50 50 50)'/>";
    assert!(share_unlike_resvg(body, 16) < 0.005);
}

#[test]
fn an_unsupported_effect_is_named_and_its_element_still_shows() {
    for (effect, said) in [
        ("<feConvolveMatrix order='1' kernelMatrix='1'/>", "feConvolveMatrix is not supported"),
        ("<feTurbulence/>", "feTurbulence is not supported; this filter is left out"),
    ] {
        let scene = load(&format!(
            "<filter id='f'>{effect}</filter><rect width='50' height='50' fill='red' filter='url(#f)'/>"
        ));
        assert!(matches!(scene.warnings(), [warning] if warning.message().ends_with(said)), "{:?}", scene.warnings());
        assert_eq!(at(&scene.render(&View::new(100, 100)).unwrap(), 25, 25), [255, 0, 0]);
    }
}
