//! `origin` and `centers`, against the rules of Direct3D and against the same scene with the usual axes.

use proptest::prelude::*;
use rastr::trace::{Plane, Step};
use rastr::{Centers, Frame, Object, Origin, Scene, Texture, View};

use crate::support::{draw, grid, point, scene_of, seeded};

const SIDE: u32 = 12;

/// The top-left rule as Direct3D states it, where y points down.
fn covers(corners: [[f64; 2]; 3], [x, y]: [f64; 2]) -> bool {
    let edge = |[ax, ay]: [f64; 2], [bx, by]: [f64; 2], [x, y]: [f64; 2]| (bx - ax) * (y - ay) - (by - ay) * (x - ax);
    let [a, b, c] = corners;
    let clockwise = if edge(a, b, c) > 0.0 { [(a, b), (b, c), (c, a)] } else { [(a, c), (c, b), (b, a)] };
    edge(a, b, c) != 0.0
        && clockwise.into_iter().all(|(from, to)| {
            let (is_top, is_left) = (from[1] == to[1] && to[0] > from[0], to[1] < from[1]);
            edge(from, to, [x, y]) > 0.0 || edge(from, to, [x, y]) == 0.0 && (is_top || is_left)
        })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_top_left_origin_fills_by_the_top_left_rule(corners in [point(-2, 14), point(-2, 14), point(-2, 14)], is_half: bool) {
        let (centers, offset) = if is_half { (Centers::Half, 0.5) } else { (Centers::Whole, 0.0) };
        let scene = scene_of([Object::polygon(corners)]).origin(Origin::TopLeft).centers(centers);
        let (frame, mut traced) = (draw(&scene, SIDE), Vec::new());
        scene.trace(&View::new(SIDE, SIDE), 0, |step| {
            if let Step::Scanline(line) = step {
                traced.extend(line.spans.iter().cloned().flatten().map(|x| (x, line.y)));
                for edge in &line.active {
                    let [[x0, y0], [x1, y1]] = edge.ends;
                    let x = x0 + (x1 - x0) * (f64::from(line.y) + offset - y0) / (y1 - y0);
                    assert!(edge.ends.iter().all(|end| corners.contains(end)));
                    assert!((edge.x.numerator() as f64 / edge.x.denominator() as f64 - x).abs() < 1e-9);
                }
            }
        }).unwrap();
        for (x, y) in grid(SIDE) {
            let expected = covers(corners, [x, y].map(|along| f64::from(along) + offset));
            prop_assert_eq!(frame.pixels()[(y * SIDE as i32 + x) as usize] != [0; 3], expected, "at {},{}", x, y);
            prop_assert_eq!(traced.contains(&(x, y)), expected);
        }
    }
}

fn most_difference(a: &Frame, b: &Frame) -> u8 {
    a.pixels().as_flattened().iter().zip(b.pixels().as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn the_world_text_and_pictures_stay_upright() {
    let svg = rastr::Svg::from_bytes(
        b"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 8 8'><path d='M1 1H6.1L1 5.3Z' fill='red'/></svg>",
        &[],
    )
    .unwrap();
    let texture = Texture::new(1, 2, vec![[255; 4], [0, 0, 255, 255]]).unwrap();
    let world = "camera.position = [1.3, 2.1, 4]
        light = [{ from = [1, 3, 1], shadows = true }]
        mesh = [{ shape = 'cone', cull = 'back' }, { shape = 'plane', scale = 2, translate = [0, -1, 0] }]";
    let scenes: [&dyn Fn(f64) -> Scene; 5] = [
        &|_| world.parse().unwrap(),
        &|_| scene_of([Object::svg(&svg)]),
        &|y| format!("text = [{{ text = 'Lb', at = [5, {y}], size = 20 }}]").parse().unwrap(),
        &|y| scene_of([Object::circle([20.0, y], 9).fill(true).texture(texture.clone())]),
        &|y| {
            scene_of([Object::polygon([[9.0, y - 8.0], [30.0, y - 8.0], [30.0, y + 8.0], [9.0, y + 8.0]])
                .texture(texture.clone())])
        },
    ];
    for (index, scene) in scenes.into_iter().enumerate() {
        let picture =
            |y: f64, origin| draw(&scene(y).origin(origin).centers(Centers::Half).gamma(false).antialias(8), 40);
        let [usual, turned] = [picture(12.0, Origin::BottomLeft), picture(28.0, Origin::TopLeft)];
        // Only a sample that lies on an edge may differ.
        assert!(most_difference(&usual, &turned) <= 8 && most_difference(&usual, &Frame::new(40, 40)) > 99, "{index}");
    }
}

#[test]
fn pixels_and_outcodes_count_from_the_top() {
    let scene: Scene =
        "canvas = { pixels = [8, 8], origin = 'top-left' }\nline = [{ points = [[2, -3], [2, 1]] }]".parse().unwrap();
    let view = View::new(8, 8);
    assert_eq!([1, 6].map(|y| scene.pixel_history(&view, 2, y).unwrap().fragments.len()), [1, 0]);
    let mut clips = Vec::new();
    scene
        .trace(&view, 0, |step| {
            clips.extend(if let Step::Clip(it) = step { Some((it.outcodes.clone(), it.cuts[0].0)) } else { None });
        })
        .unwrap();
    assert_eq!(clips, [(vec![Plane::Top.bit(), 0], Plane::Top)]);
}

#[test]
fn with_centres_at_halves_a_line_is_traced_in_the_canvas_s_coordinates() {
    let line = Object::line([[0.5, 1.5], [8.5, 3.5]]).algorithm(rastr::LineAlgorithm::Rounding);
    let mut count = 0;
    scene_of([line])
        .centers(Centers::Half)
        .trace(&View::new(SIDE, SIDE), 0, |step| {
            if let Step::Plot(plot) = step {
                let exact = 1.375 + (f64::from(plot.x) + 0.5) / 4.0;
                assert_eq!(plot.values, [("m", 0.25), ("b", 1.375), ("exact", exact)]);
                assert_eq!(f64::from(plot.y), exact.floor());
                count += 1;
            }
        })
        .unwrap();
    assert_eq!(count, 9);
}
