//! `Shade::Pixel`: one colour for each pixel and face, under coverage and depth that stay per sample.

use std::sync::{Arc, Mutex};

use rastr::shader::Fragment;
use rastr::{Camera, Color, Filter, Mesh, Object, Scene, Shade, Shading, Shape, View};

/// The places at which the object's shader is called.
fn shaded_places(scene: Scene, object: Object) -> Vec<[f32; 3]> {
    let places = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&places);
    let shader = move |fragment: Fragment| {
        seen.lock().unwrap().push(fragment.position);
        Color::WHITE
    };
    scene.shade(Shade::Pixel).object(object.shader(shader)).render(&View::new(20, 20)).unwrap();
    std::mem::take(&mut places.lock().unwrap())
}

#[test]
fn a_covered_pixel_is_shaded_once_at_its_centre() {
    for samples in [2, 4, 8] {
        let square = Object::polygon([[1.5, 2.5], [11.5, 2.5], [11.5, 9.5], [1.5, 9.5]]);
        let places = shaded_places(Scene::new().antialias(samples), square);
        let mut places: Vec<_> = places.iter().map(|[x, y, _]| [x, y].map(|at| (at * 1000.0).round() as i32)).collect();
        places.sort_unstable();
        let centres: Vec<_> = (2..12).flat_map(|x| (3..10).map(move |y| [x * 1000, y * 1000])).collect();
        assert_eq!(places, centres, "{samples} samples");
    }
}

#[test]
fn a_sliver_is_shaded_only_within_itself_and_once_a_pixel() {
    let corners = [[-9.0, -8.0, 0.0], [9.0, 3.0, 0.0], [9.0, 4.1, 0.0]];
    let scene = Scene::new().antialias(4).camera(Camera::new().position([0, 0, 5]).orthographic(20));
    for sliver in [Object::mesh(Mesh::new(corners.to_vec(), vec![[0, 1, 2]]).unwrap()), Object::polygon(corners)] {
        let frame = scene.clone().object(sliver.clone()).render(&View::new(20, 20)).unwrap();
        let places = shaded_places(scene.clone(), sliver);
        assert_eq!(places.len(), frame.pixels().iter().filter(|pixel| **pixel != [0; 3]).count());
        for [x, y, _] in places {
            let share = (x + 9.0) / 18.0;
            assert!((11.0 * share - 0.01..=12.1 * share + 0.01).contains(&(y + 8.0)), "({x}, {y})");
        }
    }
}

#[test]
fn outlines_and_crossings_keep_their_samples() {
    let solid =
        |shape, color| Object::mesh(Mesh::shape(shape)).shading(Shading::Unlit).shader(move |_: Fragment| color);
    for filter in [Filter::Box, Filter::Tent, Filter::Gaussian] {
        let scene = Scene::new()
            .antialias(4)
            .filter(filter)
            .object(solid(Shape::Torus, Color::hex(0xff_8000)).rotate([50, 0, 20]))
            .object(solid(Shape::Cube, Color::hex(0x00_80ff).with_alpha(0.5)).scale([0.6; 3]).rotate([10, 30, 0]));
        let view = View::new(60, 40);
        assert!(scene.render(&view).unwrap() == scene.shade(Shade::Pixel).render(&view).unwrap());
    }
}

#[test]
fn a_pixels_history_holds_each_sample_with_the_one_colour() {
    let ramp = |fragment: Fragment| Color::rgb(fragment.uv[0], fragment.uv[1], 0.0);
    let scene = Scene::new().antialias(4).shade(Shade::Pixel).object(Object::circle([5, 5], 4).fill(true).shader(ramp));
    let fragments = scene.pixel_history(&View::new(10, 10), 5, 5).unwrap().fragments;
    assert_eq!(fragments.len(), 16);
    assert!(
        fragments.iter().all(|fragment| (fragment.color.r - 0.5).abs() < 1e-3 && fragment.color == fragments[0].color)
    );
}
