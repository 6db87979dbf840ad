use proptest::prelude::*;
use rastr::trace::Step;
use rastr::{Color, FillRule, Mesh, Object, Shading, View};

use crate::reference::in_polygon;
use crate::support::{
    Pixels, assert_color, coordinate, draw, flat_world, grid, lit_by, point, scene_of, seeded, steps,
};

/// A grid of 6 × 6 points over 0 to 20, each inner one shifted a little, and triangles that tile it.
fn tiling() -> impl Strategy<Value = (Vec<[f64; 2]>, Vec<[u32; 3]>)> {
    let shifts = prop::collection::vec([coordinate(0, 1), coordinate(0, 1)], 36);
    (shifts, any::<[bool; 25]>()).prop_map(|(shifts, flips)| {
        let place = |step: usize, shift: f64| step as f64 * 4.0 + if step.is_multiple_of(5) { -0.5 } else { shift };
        let points = shifts.iter().enumerate().map(|(index, [x, y])| [place(index % 6, *x), place(index / 6, *y)]);
        let halves = (0..25).zip(flips).flat_map(|(cell, flip)| {
            let (a, b, c, d) = (cell + cell / 5, cell + cell / 5 + 1, cell + cell / 5 + 7, cell + cell / 5 + 6);
            if flip { [[a, b, c], [a, d, c]] } else { [[a, b, d], [b, c, d]] }
        });
        (points.collect(), halves.collect())
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_polygon_covers_what_the_reference_says(
        outlines in prop::collection::vec(prop_oneof![
            8 => prop::collection::vec(point(-6, 30), 3..9),
            1 => prop::collection::vec(point(-100_000, 100_000), 3..6),
            1 => prop::collection::vec(point(-6, 30), 70..90),
        ], 1..4),
        rule in prop_oneof![Just(FillRule::EvenOdd), Just(FillRule::Nonzero)],
    ) {
        let polygon = outlines[1..].iter().cloned().fold(Object::polygon(outlines[0].clone()), Object::hole).fill_rule(rule);
        let expected: Pixels = grid(24).filter(|&pixel| in_polygon(&outlines, rule, pixel)).collect();
        prop_assert_eq!(&lit_by(polygon.clone(), 24), &expected);

        let mut traced = Pixels::new();
        for step in steps(&scene_of([polygon]), 24) {
            if let Step::Scanline(line) = step {
                let place = |x: rastr::trace::Fraction| (i128::from(x.numerator()), i128::from(x.denominator()));
                let is_sorted = line.active.windows(2).all(|pair| place(pair[0].x).0 * place(pair[1].x).1 <= place(pair[1].x).0 * place(pair[0].x).1);
                prop_assert!(is_sorted);
                traced.extend(line.spans.into_iter().flatten().map(|x| (x, line.y)));
            }
        }
        prop_assert_eq!(traced, expected);
    }

    #[test]
    fn a_random_tiling_covers_each_sample_exactly_once((points, triangles) in tiling(), log_samples in 0..3u32) {
        // Half-transparent white shows a gap as 0, and an overlap as 192.
        let polygons = triangles.iter().map(|triangle| Object::polygon(triangle.map(|index| points[index as usize])).opacity(0.5));
        let frame = draw(&scene_of(polygons).antialias(1 << log_samples), 20);
        prop_assert!(frame.pixels().iter().all(|&pixel| pixel == [128; 3]));

        let positions = points.iter().map(|point| [(point[0] + 0.5) / 10.0 - 1.0, (point[1] + 0.5) / 10.0 - 1.0, 0.0].map(|c| c as f32));
        let mesh = Object::mesh(Mesh::new(positions.collect(), triangles).unwrap()).shading(Shading::Unlit).opacity(0.5);
        let frame = draw(&flat_world([mesh]).antialias(1 << log_samples), 20);
        prop_assert!(frame.pixels().iter().all(|&pixel| pixel == [128; 3]));
    }
}

fn primaries() -> Object {
    Object::polygon([[0, 0], [20, 0], [0, 20]]).colors([
        Color::hex(0xff_0000),
        Color::hex(0x00_ff00),
        Color::hex(0x00_00ff),
    ])
}

#[test]
fn a_triangles_colours_are_its_barycentric_coordinates() {
    let frame = draw(&scene_of([primaries()]), 20);
    for (x, y) in grid(20).filter(|(x, y)| x + y < 20) {
        let (green, blue) = (f64::from(x) / 20.0, f64::from(y) / 20.0);
        assert_color(frame.get(x, y), [1.0 - green - blue, green, blue], 0.0);
    }
}

#[test]
fn the_active_edge_list_carries_colours_with_their_steps() {
    let on_row_four = |step| {
        if let Step::Scanline(line) = step { Some(line).filter(|line| line.y == 4) } else { None }
    };
    let line = steps(&scene_of([primaries()]), 20).into_iter().find_map(on_row_four).unwrap();
    let color = line.active[0].color.unwrap();
    let hundredths = |channels: [f32; 3]| channels.map(|channel| (channel * 100.0).round() / 100.0);
    assert_eq!((hundredths(color.value), hundredths(color.step)), ([204.0, 0.0, 51.0], [-12.75, 0.0, 12.75]));
}

#[test]
fn edges_beyond_z_take_two_letters() {
    let zigzag = (0..30).map(|step| [step, step % 2 * 5]);
    let table = steps(&scene_of([Object::polygon(zigzag)]), 30)
        .into_iter()
        .find_map(|step| if let Step::EdgeTable(table) = step { Some(table) } else { None });
    let names: Vec<String> = table.unwrap().iter().map(rastr::trace::Edge::name).collect();
    assert_eq!([&names[0], &names[25], &names[26], &names[29]], ["A", "Z", "AA", "AD"]);
}

#[test]
fn transforms_apply_as_scale_then_rotation_then_translation() {
    let square =
        Object::polygon([[0, 0], [1, 0], [1, 1], [0, 1]]).scale([4, 2, 1]).rotate([0, 0, 90]).translate([5, 1]);
    assert_eq!(lit_by(square, 10), lit_by(Object::polygon([[3, 1], [5, 1], [5, 5], [3, 5]]), 10));
}

#[test]
fn a_scalable_canvas_is_fitted_and_centred_for_any_pixel_shape() {
    let scene = scene_of([Object::polygon([[0, 0], [2, 0], [2, 1], [0, 1]])]).canvas(rastr::Canvas::Size(2.0, 1.0));
    let covered = |view: View| crate::support::lit(&scene.render(&view).unwrap());
    assert_eq!(covered(View::new(8, 8)), grid(8).filter(|(_, y)| (2..6).contains(y)).collect());
    assert_eq!(covered(View::new(8, 8).pixel_aspect(0.5)), grid(8).filter(|(_, y)| (3..5).contains(y)).collect());
}

#[test]
fn a_hole_leaves_the_colours_around_it_alone() {
    let (whole, holed) = (primaries(), primaries().hole([[2, 3], [9, 4], [5, 11]]));
    let [whole, holed] = [whole, holed].map(|polygon| draw(&scene_of([polygon]), 20));
    for (x, y) in crate::support::lit(&holed) {
        assert_color(holed.get(x, y), whole.get(x, y).unwrap().map(|level| f64::from(level) / 255.0), 0.5);
    }
}
