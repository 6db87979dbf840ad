use proptest::prelude::*;
use rastr::{Canvas, Color, Frame, Object, View};

use crate::support::{draw, grid, lit, point, scene_of, seeded};

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn drawing_on_a_frame_matches_a_scene(points in prop::collection::vec(point(-5, 25), 3..7)) {
        let (glass, mut frame) = (Color::hex(0x40_80ff).with_alpha(0.5), Frame::new(20, 20));
        frame.draw_line(points[0], points[2], Color::WHITE);
        frame.fill_polygon(points.clone(), glass);
        prop_assert_eq!(frame, draw(&scene_of([Object::line([points[0], points[2]]), Object::polygon(points).color(glass)]), 20));
    }
}

#[test]
fn the_first_pixel_is_at_the_bottom_left() {
    let mut frame = Frame::new(2, 2);
    frame.set(0, 0, [1, 2, 3]);
    frame.set(-1, 5, [9; 3]);
    assert_eq!(frame.pixels(), [[0; 3], [0; 3], [1, 2, 3], [0; 3]]);
}

#[test]
fn a_fixed_canvas_is_enlarged_by_a_whole_factor_and_centred() {
    let scene = scene_of([Object::point([1, 0])]).canvas(Canvas::Pixels(4, 2));
    assert_eq!(lit(&draw(&scene, 14)), grid(14).filter(|(x, y)| (4..7).contains(x) && (4..7).contains(y)).collect());
    assert_eq!(scene.render(&View::new(2, 1)).unwrap().pixels(), [[64; 3], [0; 3]]);
}
