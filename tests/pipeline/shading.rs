use rastr::shader::{Fragment, Vertex};
use rastr::{Camera, Color, Cull, Light, Mesh, Object, Scene, Shading, Shape, Texture, View};

use crate::support::{Pixels, assert_color, draw, flat_world, grid, lit, pane, to_linear, to_srgb, world_coordinate};

/// The plane, turned to fill a `flat_world`.
fn wall() -> Object {
    Object::mesh(Mesh::shape(Shape::Plane)).rotate([90, 0, 0])
}

#[test]
fn lit_colour_is_colour_times_ambient_and_lambert() {
    for shading in [Shading::Flat, Shading::Gouraud, Shading::Phong] {
        // A back face is lit as a front one, and a shader's colour as the object's own.
        let orange = Color::rgb(1.0, 0.5, 0.25);
        for object in [wall().color(orange), wall().color(orange).rotate([-90, 0, 0]), wall().shader(move |_| orange)] {
            let scene = flat_world([object.shading(shading)]).light(Light::ambient().intensity(0.1));
            let scene = scene.light(Light::directional([1, 2, 2]).intensity(0.9)).light(Light::directional([0, 0, -1]));
            let amount = 0.1 + 0.9 * 2.0 / 3.0;
            assert_color(draw(&scene, 8).get(2, 5), [1.0, 0.5, 0.25].map(|channel| channel * amount), 0.0);
            assert_color(
                draw(&scene.gamma(true), 8).get(2, 5),
                [1.0, 0.5, 0.25].map(|channel| to_srgb(to_linear(channel) * amount)),
                0.0,
            );
        }
    }
}

#[test]
fn a_point_light_tells_flat_gouraud_and_phong_apart() {
    let picture = |shading| draw(&flat_world([wall().shading(shading)]).light(Light::point([0, 0, 1])), 20);
    let lambert = |x: f64, y: f64| [1.0 / (x * x + y * y + 1.0).sqrt(); 3];
    let [flat, gouraud, phong] = [Shading::Flat, Shading::Gouraud, Shading::Phong].map(picture);
    for (x, y) in grid(20) {
        assert_color(flat.get(x, y), lambert(1.0 / 3.0, 1.0 / 3.0), 0.0);
        assert_color(gouraud.get(x, y), lambert(1.0, 1.0), 0.0);
        assert_color(phong.get(x, y), lambert(world_coordinate(x, 20), world_coordinate(y, 20)), 0.0);
    }
}

#[test]
fn a_highlight_follows_the_half_vector() {
    let object = wall().color(Color::BLACK).shading(Shading::Phong).specular(0.8).shininess(10);
    let frame = draw(&flat_world([object]).light(Light::point([0, 0, 1])), 20);
    for (x, y) in grid(20) {
        let angle = world_coordinate(x, 20).hypot(world_coordinate(y, 20)).atan();
        assert_color(frame.get(x, y), [0.8 * (angle / 2.0).cos().powi(10); 3], 0.0);
    }
}

#[test]
fn normals_stay_upright_on_a_stretched_mesh() {
    let ellipsoid = Object::mesh(Mesh::shape(Shape::Sphere)).scale([1.0, 1.0, 0.25]).shading(Shading::Phong);
    let frame = draw(&flat_world([ellipsoid]).light(Light::directional([0, 0, 1])), 40);
    for x in 6..34 {
        let across = world_coordinate(x, 40).hypot(world_coordinate(20, 40));
        let towards = (1.0 - across * across).sqrt() * 4.0;
        assert_color(frame.get(x, 20), [towards / towards.hypot(across); 3], 1.0);
    }
}

#[test]
fn missing_normals_are_split_at_creases_and_joined_across_seams() {
    // A roof whose slopes meet at 2 atan(1/2), about 53 degrees. They share no vertex.
    let slope = |edge: f32| [[0.0, -1.0, 0.5], [edge, -1.0, 0.0], [edge, 1.0, 0.0], [0.0, 1.0, 0.5]];
    let roof = Mesh::new([slope(1.0), slope(-1.0)].concat(), vec![[0, 1, 2], [0, 2, 3], [4, 6, 5], [4, 7, 6]]).unwrap();
    let near_ridge = |crease| {
        draw(&flat_world([Object::mesh(roof.clone()).crease(crease)]).light(Light::directional([0, 0, 1])), 100)
            .get(50, 50)
    };
    let sloped = 2.0 / 5f64.sqrt();
    assert_color(near_ridge(50.0), [sloped; 3], 0.0);
    assert_color(near_ridge(55.0), [1.0 + (sloped - 1.0) * 0.01; 3], 0.0);
}

#[test]
fn culling_leaves_out_back_faces_even_of_a_mirrored_mesh() {
    let covered = |object: Object| lit(&draw(&flat_world([object.shading(Shading::Unlit).cull(Cull::Back)]), 4)).len();
    assert_eq!([wall(), wall().rotate([-90, 0, 0]), wall().scale([-1, 1, 1])].map(covered), [16, 0, 16]);
}

#[test]
fn a_wireframe_shows_only_the_edges_that_nothing_hides() {
    let cube = || Object::mesh(Mesh::shape(Shape::Cube)).shading(Shading::Wireframe);
    // From 3 away at 90 degrees, the front face reaches half way to the frame's edge. The back face would be within it.
    let scene = Scene::new().antialias(1).camera(Camera::new().position([0, 0, 3]).fov(90));
    let behind = Object::point([0, 0, -2]);
    let outline: Pixels = grid(42).filter(|&(x, y)| (2 * x - 41).abs().max((2 * y - 41).abs()) == 21).collect();
    assert_eq!(lit(&draw(&scene.object(behind).object(cube()), 42)), outline);
}

#[test]
fn perspective_shrinks_with_distance_and_orthographic_does_not() {
    let width = |camera: Camera, z: f64| {
        lit(&draw(&flat_world([pane(z, z)]).camera(camera.position([0, 0, 0]).target([0, 0, -1])), 40)).len().isqrt()
    };
    assert_eq!([-2.0, -4.0].map(|z| width(Camera::new().fov(90), z)), [20, 10]);
    assert_eq!([-2.0, -4.0].map(|z| width(Camera::new().orthographic(4), z)), [20, 20]);
}

#[test]
fn a_fragment_shader_sees_the_objects_own_point_and_the_time() {
    let shader = |f: Fragment| Color::rgb(f.position[0] / 2.0 + 0.5, f.uv[1], f.time as f32);
    let scene = flat_world([wall().scale([2, 1, 1]).shading(Shading::Unlit).shader(shader)]);
    let frame = scene.render(&View::new(20, 20).time(0.4)).unwrap();
    for (x, y) in grid(20) {
        assert_color(
            frame.get(x, y),
            [world_coordinate(x, 20) / 4.0 + 0.5, world_coordinate(y, 20) / 2.0 + 0.5, 0.4],
            0.0,
        );
    }
}

#[test]
fn a_vertex_shader_moves_and_colours_vertices() {
    let shader = |mut vertex: Vertex| {
        vertex.position[0] = vertex.position[0] / 2.0 + 3.0;
        vertex.color = Color::hex(0x33_6699);
        vertex
    };
    let object = wall().translate([-3, 0, 0]).shading(Shading::Unlit);
    let expected = wall().scale([0.5, 1.0, 1.0]).color(Color::hex(0x33_6699)).shading(Shading::Unlit);
    assert_eq!(draw(&flat_world([object.vertex_shader(shader)]), 20), draw(&flat_world([expected]), 20));
}

fn checks(side: u32) -> Texture {
    let texel = |index: u32| {
        if (index / side + index % side).is_multiple_of(2) { [255; 4] } else { [0, 0, 0, 255] }
    };
    Texture::new(side, side, (0..side * side).map(texel).collect()).unwrap()
}

#[test]
fn a_texture_is_upright_exact_at_its_own_size_and_even_when_minified() {
    for object in [wall().shading(Shading::Unlit), pane(0.0, 0.0)] {
        let frame = draw(&flat_world([object.clone().texture(checks(8))]), 8);
        grid(8).for_each(|(x, y)| assert_color(frame.get(x, y), [f64::from((x + y) % 2); 3], 0.0));
        let frame = draw(&flat_world([object.texture(checks(256))]), 23);
        grid(23).for_each(|(x, y)| assert_color(frame.get(x, y), [0.5; 3], 0.5));
    }
}

#[test]
fn a_magnified_texture_is_bilinear_and_its_far_edge_does_not_seep_in() {
    let ramp = Texture::new(2, 1, vec![[0, 0, 0, 255], [255; 4]]).unwrap();
    let frame = draw(&flat_world([pane(0.0, 0.0).texture(ramp)]), 40);
    (0..40).for_each(|x| assert_color(frame.get(x, 7), [world_coordinate(x, 40) + 0.5; 3], 0.0));
}

#[test]
fn without_a_camera_any_mesh_is_framed_whole_and_large() {
    for shape in [Shape::Cube, Shape::Sphere, Shape::Torus, Shape::Cone, Shape::Plane, Shape::TorusKnot] {
        for size in [1e-12, 1.0, 1e12] {
            let object = Object::mesh(Mesh::shape(shape)).scale([size; 3]).translate([size * 1e4, 0.0, 0.0]);
            let pixels = lit(&draw(&Scene::new().object(object), 60));
            let reach = pixels.iter().map(|&(x, y)| (2 * x - 59).abs().max((2 * y - 59).abs())).max().unwrap();
            assert!((38..59).contains(&reach), "{shape:?} of size {size} reaches {reach}");
        }
    }
}

#[test]
fn a_cut_out_texture_has_no_dark_fringe() {
    let cut_out = Texture::new(2, 1, vec![[255; 4], [0; 4]]).unwrap();
    let frame = draw(&flat_world([pane(0.0, 0.0).texture(cut_out)]).background(Color::WHITE), 20);
    assert!(frame.pixels().iter().all(|&pixel| pixel == [255; 3]));
}
