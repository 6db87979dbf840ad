use rastr::View;
use rastr::trace::{Outcome, Step};

use super::{assert_near, at, draw, load, share_unlike_resvg};

type Rgb = [f64; 3];

fn luminosity([r, g, b]: Rgb) -> f64 {
    0.3 * r + 0.59 * g + 0.11 * b
}

fn range(color: Rgb) -> (f64, f64) {
    (color.into_iter().fold(f64::MAX, f64::min), color.into_iter().fold(f64::MIN, f64::max))
}

fn lit(color: Rgb, light: f64) -> Rgb {
    let moved = color.map(|channel| channel + light - luminosity(color));
    match range(moved) {
        (low @ ..0.0, _) => moved.map(|channel| light + (channel - light) * light / (light - low)),
        (_, high) if high > 1.0 => moved.map(|channel| light + (channel - light) * (1.0 - light) / (high - light)),
        _ => moved,
    }
}

fn saturated(color: Rgb, model: Rgb) -> Rgb {
    let ((low, high), (least, most)) = (range(color), range(model));
    color.map(|channel| if high > low { (channel - low) * (most - least) / (high - low) } else { 0.0 })
}

fn mixed(mode: &str, upper: Rgb, lower: Rgb) -> Rgb {
    let hard = |s: f64, b: f64| if s <= 0.5 { 2.0 * s * b } else { 1.0 - 2.0 * (1.0 - s) * (1.0 - b) };
    let channel = |s: f64, b: f64| match mode {
        "multiply" => s * b,
        "screen" => 1.0 - (1.0 - s) * (1.0 - b),
        "overlay" => hard(b, s),
        "hard-light" => hard(s, b),
        "darken" => s.min(b),
        "lighten" => s.max(b),
        "color-dodge" if b == 0.0 => 0.0,
        "color-dodge" => (b / (1.0 - s)).min(1.0),
        "color-burn" if b == 1.0 => 1.0,
        "color-burn" => 1.0 - ((1.0 - b) / s).min(1.0),
        "soft-light" if s <= 0.5 => b - (1.0 - 2.0 * s) * b * (1.0 - b),
        "soft-light" if b <= 0.25 => b + (2.0 * s - 1.0) * (16.0 * b.powi(3) - 12.0 * b * b + 3.0 * b),
        "soft-light" => b + (2.0 * s - 1.0) * (b.sqrt() - b),
        "difference" => (s - b).abs(),
        _ => s + b - 2.0 * s * b,
    };
    match mode {
        "hue" => lit(saturated(upper, lower), luminosity(lower)),
        "saturation" => lit(saturated(lower, upper), luminosity(lower)),
        "color" => lit(upper, luminosity(lower)),
        "luminosity" => lit(lower, luminosity(upper)),
        _ => std::array::from_fn(|index| channel(upper[index], lower[index])),
    }
}

#[test]
fn blend_modes_follow_their_formulas_in_groups_and_in_filters() {
    const MODES: &str = "multiply screen overlay darken lighten color-dodge color-burn hard-light soft-light difference \
        exclusion hue saturation color luminosity";
    let css = |[r, g, b]: Rgb| format!("rgb({},{},{})", r * 255.0, g * 255.0, b * 255.0);
    for mode in MODES.split(' ') {
        for (upper, lower) in
            [([0.8, 0.2, 0.6], [0.2, 0.6, 0.8]), ([1.0, 0.0, 1.0], [0.0, 1.0, 0.4]), ([0.4; 3], [1.0, 0.8, 0.0])]
        {
            let (top, bottom) = (css(upper), format!("<rect width='50' height='100' fill='{}'", css(lower)));
            let group = draw(&format!(
                "{bottom}/><rect width='100' height='100' fill='{top}' opacity='0.8' style='mix-blend-mode:{mode}'/>"
            ));
            let filter = draw(&format!(
                "<filter id='f' width='2.1' color-interpolation-filters='sRGB'><feFlood flood-color='{top}' flood-opacity='0.8'/>
                <feBlend in2='SourceGraphic' mode='{mode}'/></filter>{bottom} filter='url(#f)'/>"
            ));
            let both = mixed(mode, upper, lower);
            for frame in [group, filter] {
                assert_near(at(&frame, 20, 50), std::array::from_fn(|i| 0.8 * both[i] + 0.2 * lower[i]), 2.0, mode);
                // The page is no part of the drawing, and so nothing blends with it.
                assert_near(at(&frame, 80, 50), upper.map(|channel| 0.8 * channel + 0.2), 1.0, mode);
            }
        }
    }
}

#[test]
fn a_mask_lets_through_its_luminance_or_its_alpha() {
    for (style, shown) in
        [("", 0.5 * 0.7154 * 0.6), ("mask-type:alpha", 0.5), ("color-interpolation:linearRGB", 0.5 * 0.7154 * 0.3185)]
    {
        let frame = draw(&format!(
            "<mask id='m' style='{style}' x='0' width='0.5'><rect width='100' height='50.5' fill='#090' opacity='0.5'/></mask>
            <g mask='url(#m)'><rect width='100' height='100' fill='red'/><rect width='100' height='100'/></g>"
        ));
        for (x, y, share) in [(20, 20, shown), (20, 50, shown / 2.0), (20, 70, 0.0), (50, 20, 0.0)] {
            assert_near(at(&frame, x, y), [1.0 - share; 3], 1.5, style);
        }
    }
}

#[test]
fn a_pattern_is_the_very_shapes_that_it_stands_for() {
    let shape = "<circle cx='50' cy='50' r='40'";
    let dot = |x: i32, y: i32| format!("<circle cx='{}' cy='{}' r='3' fill='teal'/>", x * 10 + 4, y * 8 + 4);
    let dots: String = (0..130).map(|index| dot(index % 10, index / 10)).collect();
    let pattern = format!(
        "<pattern id='p' width='10' height='8' patternUnits='userSpaceOnUse'>{}</pattern>{shape} fill='url(#p)'/>",
        dot(0, 0)
    );
    let (ours, plain) =
        (draw(&pattern), draw(&format!("<clipPath id='c'>{shape}/></clipPath><g clip-path='url(#c)'>{dots}</g>")));
    assert!(ours == plain);

    let (scene, view, mut tables) = (load(&pattern), View::new(100, 100), 0);
    scene.trace(&view, 0, |step| tables += usize::from(matches!(step, Step::EdgeTable(_)))).unwrap();
    assert!(tables > 60, "{tables}");
    let history = scene.pixel_history(&view, 44, 55).unwrap();
    assert!(history.fragments.len() == 1 && history.fragments.iter().all(|it| it.outcome == Outcome::Drawn));
}

#[test]
fn a_pattern_too_fine_to_see_is_its_mean_colour() {
    let frame = draw(
        "<pattern id='p' width='0.01' height='0.02' patternUnits='userSpaceOnUse'><rect width='0.005' height='0.01' fill='red'/></pattern>
        <rect width='60' height='100' fill='url(#p)' fill-opacity='0.8'/>",
    );
    assert_near(at(&frame, 30, 30), [1.0, 0.8, 0.8], 1.5, "inside");
    assert_eq!(at(&frame, 60, 30), [255; 3]);
}

#[test]
fn layers_within_each_other_look_as_in_resvg() {
    let defs = "<linearGradient id='g'><stop stop-color='white'/><stop offset='1' stop-color='#333'/></linearGradient>
        <mask id='a'><rect x='10' y='10' width='80' height='80' fill='url(#g)'/></mask>
        <mask id='b' mask='url(#a)' style='mask-type:alpha'><rect y='30' width='100' height='40' opacity='0.7'/></mask>
        <clipPath id='c'><circle cx='50' cy='50' r='35'/></clipPath>
        <pattern id='p' width='20' height='10' patternUnits='userSpaceOnUse'><rect x='10' width='30' height='5' fill='navy' opacity='0.6'/></pattern>";
    let shapes = "<rect x='5' y='5' width='60' height='60' fill='red'/><rect x='30' y='30' width='60' height='60' fill='url(#p)'/>
        <rect x='20' y='40' width='70' height='20' fill='lime' style='mix-blend-mode:difference'/>";
    for group in [
        "mask='url(#a)'",
        "mask='url(#b)' opacity='0.8'",
        "clip-path='url(#c)'",
        "opacity='0.5'",
        "style='isolation:isolate'",
    ] {
        let body = format!("{defs}<rect width='100' height='50' fill='gold'/><g {group}>{shapes}</g>");
        assert!(share_unlike_resvg(&body, 24) < 0.005, "{group}");
    }
}

#[test]
fn a_blend_leaves_the_history_of_other_pixels_whole() {
    let body = "<rect width='100' height='100' fill='red'/><rect width='50' height='100' fill='blue' opacity='0.5'/>
        <rect x='90' width='9' height='9' style='mix-blend-mode:multiply'/>";
    let history = load(body).antialias(1).pixel_history(&View::new(100, 100), 20, 50).unwrap();
    assert_eq!(history.fragments.iter().map(|it| it.outcome).collect::<Vec<_>>(), [Outcome::Drawn, Outcome::Blended]);
}

#[test]
fn clips_and_gradients_cover_pixels_by_area_without_seams() {
    let gradient = "<linearGradient id='g'><stop/><stop offset='1'/></linearGradient>";
    // The turned clip path runs through the corners of pixels, and so halves those on its diagonal.
    for (clip, pixel, share) in [("M0 0H50.25V100H0z", (50, 20), 0.25), ("M0 0H100L0 100z", (30, 69), 0.5)] {
        for fill in ["black", "url(#g)"] {
            let shape = format!("<rect width='100' height='100' fill='{fill}' clip-path='url(#c)'/>");
            let frame = draw(&format!("{gradient}<clipPath id='c'><path d='{clip}'/></clipPath>{shape}"));
            assert_near(at(&frame, pixel.0, pixel.1), [1.0 - share; 3], 1.0, clip);
        }
    }
    let halves = draw(&format!(
        "{gradient}<path d='M0 0H61.3L27.9 100H0z'/><path d='M100 0H61.3L27.9 100H100z' fill='url(#g)'/>"
    ));
    assert!(halves.pixels().iter().all(|&pixel| pixel == [0; 3]));
}
