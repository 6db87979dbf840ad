use proptest::prelude::*;
use rastr::{
    Camera, Canvas, Cap, Color, ErrorKind, Join, Light, LineAlgorithm, Mesh, Object, Scene, Shading, Shape, Texture,
    Value, View,
};

use crate::support::{draw, lit, lit_by, scene_of, seeded};

fn awkward() -> impl Strategy<Value = f64> + Clone {
    let extremes = [0.0, 1.0, -1.0, 1e-30, 1e30, -1e30, 1e300, 2e6, -3e9, f64::MIN_POSITIVE, f64::INFINITY, f64::NAN];
    prop_oneof![2 => prop::sample::select(extremes.to_vec()), 3 => -12.0..24.0f64]
}

fn object() -> impl Strategy<Value = Object> {
    let (flat, solid) = (
        || prop::collection::vec([awkward(), awkward()], 0..5),
        || prop::collection::vec([awkward(), awkward(), awkward()], 0..5),
    );
    let shading = prop::sample::select(vec![Shading::Flat, Shading::Gouraud, Shading::Phong, Shading::Wireframe]);
    let algorithms = [
        LineAlgorithm::Rounding,
        LineAlgorithm::Dda,
        LineAlgorithm::Crossing,
        LineAlgorithm::PerPixel,
        LineAlgorithm::Wu,
    ];
    let shape = prop_oneof![
        flat().prop_map(Object::polygon),
        solid().prop_map(Object::polygon),
        flat().prop_map(Object::line),
        solid().prop_map(Object::line),
        ([awkward(), awkward()], [awkward(), awkward()]).prop_map(|(center, radii)| Object::ellipse(center, radii)),
        ([awkward(), awkward(), awkward()], awkward()).prop_map(|(center, radius)| Object::circle(center, radius)),
        shading.prop_map(|shading| Object::mesh(Mesh::shape(Shape::Cube)).shading(shading)),
    ];
    let changes = prop::collection::vec(
        (0..13, [awkward(), awkward(), awkward()], prop::sample::select(algorithms.to_vec())),
        0..4,
    );
    (shape, changes).prop_map(|(shape, changes)| {
        changes.into_iter().fold(shape, |object, (change, [a, b, c], algorithm)| match change {
            0 => object.scale([a, b, c]),
            1 => object.rotate([a, b, c]),
            2 => object.translate([a, b, c]),
            3 => object.width(a).cap(Cap::Round).join(Join::Round),
            4 => object.width(a).closed(true),
            5 => object.dash([a, b]).dash_offset(c),
            6 => object.clip([[a, b], [c, a]]),
            7 => object.arc([a, b]),
            8 => object.fill(true),
            9 => object.opacity(a).specular(b).shininess(c),
            10 => object.colors([Color::rgb(a as f32, b as f32, c as f32), Color::WHITE]),
            11 => object.texture(Texture::new(3, 2, vec![[200; 4]; 6]).unwrap()).uvs([[a, b], [c, a]]),
            _ => object.algorithm(algorithm),
        })
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_values_give_a_frame_or_a_message_that_names_the_object(
        object in object(), samples in 0..3u32,
        camera in prop::option::of(([awkward(), awkward(), awkward()], awkward(), awkward(), any::<bool>())),
    ) {
        let mut scene = Scene::new().antialias(1 << samples).object(object.name("odd"));
        if let Some((position, lens, near, parallel)) = camera {
            let camera = Camera::new().position(position).near(near);
            scene = scene.camera(if parallel { camera.orthographic(lens) } else { camera.fov(lens) }).light(Light::point(position).intensity(lens));
        }
        let view = View::new(12, 9);
        match scene.render(&view) {
            Ok(frame) => {
                prop_assert_eq!(Some(scene.pixel_history(&view, 5, 4).unwrap().color), frame.get(5, 4));
                scene.trace(&view, 0, |_| {}).unwrap();
            }
            Err(error) => prop_assert!(error.message().starts_with("odd: "), "{}", error),
        }
    }
}

#[test]
fn shapes_without_area_draw_nothing() {
    for points in [vec![], vec![[3, 3]], vec![[3, 3]; 4], vec![[1, 1], [4, 4], [7, 7]], vec![[1, 2], [8, 2], [4, 2]]] {
        assert!(lit_by(Object::polygon(points), 10).is_empty());
    }
}

#[test]
fn a_huge_polygon_covers_the_frame() {
    assert_eq!(lit_by(Object::polygon([[-1e30, -1e30], [1e30, -1e30], [1e30, 1e30], [-1e30, 1e30]]), 10).len(), 100);
}

#[test]
fn an_object_is_left_out_only_while_a_value_is_not_a_number() {
    let corner = [Value::animated(|t| 8.0 * (1.0 - t).sqrt()), 0.into()];
    let scene =
        scene_of([Object::polygon([[0.into(), 0.into()], corner, [0.into(), 8.into()]]), Object::point([9, 9])]);
    let covered = |time| lit(&scene.render(&View::new(10, 10).time(time)).unwrap()).len();
    assert_eq!([0.0, 2.0].map(covered), [37, 1]);
}

#[test]
fn impossible_frames_are_refused_and_empty_ones_are_not() {
    let kind = |scene: Scene, width| scene.render(&View::new(width, 4)).unwrap_err().kind();
    assert_eq!(kind(Scene::new(), 16_385), ErrorKind::TooLarge);
    assert_eq!(kind(Scene::new().antialias(3), 4), ErrorKind::Invalid);
    assert_eq!(kind(Scene::new().canvas(Canvas::Size(0.0, 1.0)), 4), ErrorKind::Invalid);
    assert!(draw(&scene_of([Object::point([0, 0])]), 0).pixels().is_empty());
}

#[test]
fn a_line_whose_dashes_are_not_a_number_is_left_out() {
    assert!(lit_by(Object::line([[0, 0], [9, 9]]).dash([f64::NAN]), 10).is_empty());
}
