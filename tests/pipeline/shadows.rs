//! Shadows, against rays that are cast at true spheres, discs and boxes.

use glam::{DVec2, DVec3};
use proptest::prelude::*;
use rastr::shader::{Fragment, Vertex};
use rastr::trace::Step;
use rastr::{Camera, Color, Cull, Frame, Light, Mesh, Object, Renderer, Scene, Shade, Shading, Shape, Texture, View};

use crate::support::{assert_color, draw, grid, scene_of, seeded, to_srgb};

const SIDE: u32 = 96;
const AMBIENT: f64 = 0.2;
const LIT: [Shading; 3] = [Shading::Flat, Shading::Gouraud, Shading::Phong];

/// The side of a pixel in a view from above, which shows x and z from -4 to 4.
const PIXEL: f64 = 8.0 / SIDE as f64;

fn shape(shape: Shape, size: f64, at: [f64; 3]) -> Object {
    Object::mesh(Mesh::shape(shape)).scale([size; 3]).translate(at)
}

fn floor() -> Object {
    shape(Shape::Plane, 5.0, [0.0; 3])
}

fn sun(from: [f64; 3]) -> Light {
    Light::directional(from).intensity(0.8).shadows(true)
}

/// A view from above. The camera hangs just over the floor, so that it sees nothing that casts a shadow from higher up.
fn from_above(light: Light, objects: impl IntoIterator<Item = Object>) -> Scene {
    let camera = Camera::new().position([0.0, 0.05, 0.0]).up([0, 0, -1]).orthographic(8);
    scene_of(objects).camera(camera).light(Light::ambient().intensity(AMBIENT)).light(light)
}

fn floor_point(x: i32, y: i32) -> DVec3 {
    DVec3::new((f64::from(x) + 0.5) * PIXEL - 4.0, 0.0, 4.0 - (f64::from(y) + 0.5) * PIXEL)
}

fn pixel_at(frame: &Frame, x: f64, z: f64) -> Option<[u8; 3]> {
    frame.get(((x + 4.0) / PIXEL) as i32, ((4.0 - z) / PIXEL) as i32)
}

/// A level square, 2 wide.
fn lid(height: f64) -> Object {
    Object::polygon([[-1.0, height, 1.0], [1.0, height, 1.0], [1.0, height, -1.0], [-1.0, height, -1.0]])
}

/// How far a ray passes outside a ball.
fn clearance(from: DVec3, direction: DVec3, center: DVec3, radius: f64) -> f64 {
    let along = (center - from).dot(direction).max(0.0);
    (from + direction * along).distance(center) - radius
}

/// Asserts that each pixel of the floor is dark or untouched, by how many pixels its ray clears the casters.
#[track_caller]
fn assert_shadow(light: &Light, objects: &[Object], clears: impl Fn(DVec3) -> f64) {
    let [with, without] = [true, false].map(|on| draw(&from_above(light.clone().shadows(on), objects.to_vec()), SIDE));
    let mut dark = 0;
    for (x, y) in grid(SIDE) {
        let clearance = clears(floor_point(x, y)) / PIXEL;
        if clearance > 3.0 {
            assert_eq!(with.get(x, y), without.get(x, y), "{x},{y}");
        } else if clearance < -3.0 {
            assert_color(with.get(x, y), [AMBIENT; 3], 0.0);
            dark += 1;
        }
    }
    assert!(dark > 20, "{dark}");
}

#[test]
fn a_ball_casts_its_ellipse_in_every_shading() {
    let (center, from) = (DVec3::new(0.5, 1.5, 0.3), DVec3::new(1.0, 2.0, -0.6));
    let texture = Texture::new(1, 1, vec![[255; 4]]).unwrap();
    for shading in LIT {
        let plain = floor().shading(shading);
        let looks = [
            plain.clone().texture(texture.clone()).specular(0.5),
            plain.clone().shader(|_: Fragment| Color::WHITE),
            plain,
        ];
        for floor in looks {
            let objects = [floor, shape(Shape::Sphere, 1.0, center.into())];
            assert_shadow(&sun(from.into()), &objects, |point| clearance(point, from.normalize(), center, 1.0));
        }
    }
}

#[test]
fn a_disc_under_a_lamp_casts_a_larger_one() {
    let disc = Object::circle([0, 0, 0], 1).fill(true).rotate([90, 0, 0]).translate([0.3, 2.0, 0.0]);
    let lamp = Light::point([0.0, 4.0, 0.5]).intensity(0.8);
    for shading in LIT {
        let objects = [floor().shading(shading), disc.clone()];
        assert_shadow(&lamp, &objects, |point| point.distance(DVec3::new(0.6, 0.0, -0.5)) - 2.0);
    }
}

#[test]
fn a_shadow_keeps_its_area_and_has_a_soft_edge() {
    let frame = draw(&from_above(sun([0.0, 1.0, 0.0]), [floor(), lid(1.0)]).antialias(1), SIDE);
    let lost = |pixel: &[u8; 3]| (1.0 - f64::from(pixel[0]) / 255.0) / 0.8;
    let area = frame.pixels().iter().map(lost).sum::<f64>() * PIXEL * PIXEL;
    assert!((area - 4.0).abs() < 0.04, "{area}");
    let partial = frame.pixels().iter().filter(|pixel| (0.05..0.95).contains(&lost(pixel))).count();
    let width = partial as f64 / (8.0 / PIXEL);
    assert!((1.5..3.5).contains(&width), "{width}");
}

#[test]
fn a_floor_of_any_size_takes_the_same_shadow() {
    let (center, from) = (DVec3::new(0.0, 1.0, 0.0), DVec3::new(1.0, 1.5, 0.4));
    let slab = Object::mesh(Mesh::shape(Shape::Cube)).scale([1e3, 1.0, 1e3]).translate([0, -1, 0]);
    for floor in [shape(Shape::Plane, 1e4, [0.0; 3]), slab, shape(Shape::Cube, 50.0, [0.0, -50.0, 0.0])] {
        let objects = [floor, shape(Shape::Sphere, 0.7, center.into())];
        assert_shadow(&sun(from.into()), &objects, |point| clearance(point, from.normalize(), center, 0.7));
    }
}

#[test]
fn no_light_creeps_under_the_foot_of_a_wall() {
    let wall = Object::polygon([[0, 0, -3], [0, 0, 3], [0, 2, 3], [0, 2, -3]]);
    let block = shape(Shape::Cube, 1.0, [1.0, 1.0, 0.0]);
    // A wall without thickness stands somewhere within a texel, which may take in a part of the first pixel.
    for (caster, most) in [(wall, [0.4, 0.06, 0.01]), (block, [0.0; 3])] {
        for height in [0.15, 0.4, 1.0, 2.0] {
            let frame = draw(&from_above(sun([1.0, height, 0.0]), [floor(), caster.clone()]), SIDE);
            let direct = 0.8 * 255.0 * height / f64::hypot(1.0, height);
            for (x, most) in [47, 46, 45].into_iter().zip(most) {
                let light = (38..58).map(|y| f64::from(frame.get(x, y).unwrap()[0]) - 255.0 * AMBIENT).sum::<f64>();
                assert!(light / 20.0 / direct <= most + 1e-9, "{x} at a height of {height}: {light}");
            }
        }
    }
}

#[test]
fn each_translucent_surface_takes_its_share() {
    let middle = |casters: &[Object], gamma: bool| {
        let objects = casters.iter().cloned().chain([floor()]);
        pixel_at(&draw(&from_above(sun([0.0, 1.0, 0.0]), objects).gamma(gamma), SIDE), 0.2, 0.1)
    };
    let (half, ball) = (lid(1.0).opacity(0.5), shape(Shape::Sphere, 1.0, [0.0, 2.0, 0.0]).opacity(0.5));
    let many: Vec<Object> = (1..=12).map(|height| lid(height.into()).opacity(0.1)).collect();
    let cases = [
        (vec![half.clone()], 0.5),
        (vec![half.clone(), lid(2.0).color(Color::WHITE.with_alpha(0.25))], 0.375),
        (vec![ball.clone()], 0.25),
        (vec![ball.cull(Cull::Back)], 0.5),
        (vec![lid(-1.0).opacity(0.5)], 1.0),
        (vec![half, lid(3.0)], 0.0),
        (many, 0.9f64.powi(12)),
    ];
    for (casters, passing) in cases {
        assert_color(middle(&casters, false), [AMBIENT + 0.8 * passing; 3], 0.1);
        assert_color(middle(&casters, true), [to_srgb(AMBIENT + 0.8 * passing); 3], 0.1);
    }
}

#[test]
fn holes_let_light_through() {
    let texels = (0..16).map(|column| [255, 255, 255, if column < 8 { 0 } else { 255 }]).collect();
    let texture = Texture::new(16, 1, texels).unwrap();
    let shader = |fragment: Fragment| Color::WHITE.with_alpha(f32::from(fragment.position[0] > 0.0));
    let hole = [[-0.9, 1.0, -0.9], [-0.9, 1.0, 0.9], [0.0, 1.0, 0.9], [0.0, 1.0, -0.9]];
    let roof = shape(Shape::Plane, 1.0, [0.0, 1.0, 0.0]);
    let casters = [
        roof.clone().texture(texture.clone()),
        roof.shader(shader),
        lid(1.0).texture(texture),
        lid(1.0).shader(shader),
        lid(1.0).hole(hole),
    ];
    for caster in casters {
        let frame = draw(&from_above(sun([0.0, 1.0, 0.0]), [floor(), caster]), SIDE);
        assert_color(pixel_at(&frame, -0.5, 0.0), [1.0; 3], 0.0);
        assert_color(pixel_at(&frame, 0.5, 0.0), [AMBIENT; 3], 0.0);
    }
}

#[test]
fn a_shadow_follows_a_vertex_shader() {
    let moved = |mut vertex: Vertex| {
        vertex.position[0] += 2.0;
        vertex
    };
    let objects = [floor(), shape(Shape::Sphere, 1.0, [0.0, 2.0, 0.0]).vertex_shader(moved)];
    assert_shadow(&sun([0.0, 1.0, 0.0]), &objects, |point| point.distance(DVec3::X * 2.0) - 1.0);
}

#[test]
fn each_light_loses_only_its_own_share() {
    let facing = 0.5f64.sqrt();
    for (shading, shade) in LIT.into_iter().flat_map(|shading| [(shading, Shade::Sample), (shading, Shade::Pixel)]) {
        for opacity in [1.0, 0.5] {
            let scene = from_above(sun([1.0, 1.0, 0.0]), [floor().shading(shading).opacity(opacity), lid(0.5)]);
            let scene = scene.light(sun([-1.0, 1.0, 0.0]).intensity(0.6).color(Color::rgb(1.0, 0.0, 0.0)));
            let frame = draw(&scene.light(Light::directional([0, 1, 0]).intensity(0.1)).shade(shade), SIDE);
            for (x, white, red) in [(-1.0, 0.0, 0.6), (0.0, 0.0, 0.0), (1.0, 0.8, 0.0), (2.0, 0.8, 0.6)] {
                let expected =
                    [white + red, white, white].map(|light| (AMBIENT + 0.1 + light * facing).min(1.0) * opacity);
                assert_color(pixel_at(&frame, x, 0.0), expected, 0.1);
            }
        }
    }
}

#[test]
fn a_lamp_amid_the_objects_casts_shadows_all_around() {
    let center = DVec3::new(0.0, 1.0, 0.0);
    let around = (0..8).map(|step| DVec2::from_angle(f64::from(step) * std::f64::consts::FRAC_PI_4) * 1.3);
    let balls: Vec<DVec3> = around.map(|at| DVec3::new(at.x, 0.5, at.y)).collect();
    for shading in [Shading::Unlit, Shading::Wireframe] {
        let mut objects =
            vec![floor().shading(Shading::Phong), shape(Shape::Sphere, 0.4, center.into()).shading(shading)];
        objects.extend(balls.iter().map(|&at| shape(Shape::Sphere, 0.3, at.into()).cull(Cull::Back)));
        assert_shadow(&Light::point(center.to_array()), &objects, |point| {
            let (ray, distance) = (point - center).normalize_and_length();
            let clearances =
                balls.iter().map(|&ball| clearance(center, ray, ball, 0.3) * distance / ball.distance(center));
            clearances.fold(f64::MAX, f64::min)
        });
    }
}

#[test]
fn a_lit_box_shuts_a_light_in_and_an_unlit_sky_does_not_shut_it_out() {
    let lamp = Light::point([0, 2, 0]).shadows(true);
    let frame = draw(&from_above(lamp, [floor(), shape(Shape::Cube, 0.5, [0.0, 2.0, 0.0])]), SIDE);
    assert!(frame.pixels().iter().all(|&pixel| pixel == [51; 3]));

    let sky = shape(Shape::Sphere, 30.0, [0.0; 3]).shading(Shading::Unlit);
    let frame = draw(&from_above(sun([0.0, 1.0, 0.0]), [floor(), sky]), SIDE);
    assert!(frame.pixels().iter().all(|&pixel| pixel == [255; 3]));
}

fn largest_difference(a: &Frame, b: &Frame) -> u8 {
    let levels = a.pixels().as_flattened().iter().zip(b.pixels().as_flattened());
    levels.map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn scale_and_distance_from_the_origin_make_no_difference() {
    let scene = |size: f64, origin: f64, is_point: bool| {
        let at = |point: [f64; 3]| point.map(|coordinate| coordinate * size + origin);
        let objects = [shape(Shape::Plane, 4.0 * size, at([0.0; 3])), shape(Shape::Torus, size, at([0.0, 1.0, 0.0]))];
        let light = if is_point { Light::point(at([1.0, 4.0, 0.0])) } else { Light::directional([1, 3, 0]) };
        let camera = Camera::new().position(at([0.0, 4.0, 5.0])).target(at([0.0; 3]));
        draw(&scene_of(objects).camera(camera).light(light.shadows(true)), SIDE)
    };
    for is_point in [false, true] {
        let usual = scene(1.0, 0.0, is_point);
        for (size, origin) in [(1e-9, 0.0), (1e12, 0.0), (1.0, 1e9)] {
            // The texels fall elsewhere, which moves an edge by a part of a pixel.
            let other = scene(size, origin, is_point);
            let differences = usual.pixels().iter().zip(other.pixels()).map(|(a, b)| f64::from(a[0].abs_diff(b[0])));
            assert!(differences.sum::<f64>() / f64::from(SIDE * SIDE) < 1.0 && largest_difference(&usual, &other) < 90);
        }
    }
}

#[test]
fn a_shadow_stands_still_while_the_camera_pans_and_other_things_move() {
    let frame = |pan: i32, other: f64| {
        let x = f64::from(pan) * PIXEL;
        let objects = [floor(), shape(Shape::Torus, 1.0, [0.0, 1.0, 0.0]), shape(Shape::Cube, 1.0, [other, 9.0, 30.0])];
        let camera = Camera::new().position([x, 0.05, 0.0]).target([x, 0.0, 0.0]).up([0, 0, -1]).orthographic(8);
        draw(&from_above(sun([1.0, 2.0, 0.5]), objects).camera(camera), SIDE)
    };
    let (first, second) = (frame(0, 0.0), frame(7, 13.7));
    for (x, y) in grid(SIDE).filter(|&(x, _)| x >= 7) {
        assert!(first.get(x, y).unwrap()[0].abs_diff(second.get(x - 7, y).unwrap()[0]) <= 1, "{x},{y}");
    }
}

#[test]
fn tiles_that_are_kept_from_earlier_frames_change_no_byte() {
    let (ground, ring, ball) = (floor(), shape(Shape::Torus, 1.0, [-2.0, 1.0, 0.0]), Mesh::shape(Shape::Sphere));
    let ball = |x: f64| Object::mesh(ball.clone()).translate([x, 1.5, 1.0]);
    let others = [
        vec![ball(2.0)],
        vec![ball(2.0)],
        vec![ball(-1.0)],
        vec![shape(Shape::Cube, 1.0, [-1.0, 1.5, 1.0])],
        vec![ball(2.0).opacity(0.3)],
        vec![ball(2.0).opacity(0.7)],
        vec![ball(2.0)],
        vec![],
        vec![lid(1.0), ball(2.0)],
        vec![lid(1.0).opacity(0.5), ball(2.0)],
    ];
    let lamp = Light::point([1.0, 6.0, 0.5]).shadows(true);
    let lights = [sun([1.0, 2.0, 0.5]), sun([-1.0, 2.0, 0.5]), Light::directional([1, 2, 0]), lamp];
    let (mut renderer, view) = (Renderer::new(), View::new(2 * SIDE, 2 * SIDE));
    let by_light = lights.iter().flat_map(|light| others.iter().map(move |others| (light, others)));
    for (step, (light, others)) in by_light.chain(lights.iter().map(|light| (light, &others[0]))).enumerate() {
        let scene = from_above(light.clone(), [&ground, &ring].into_iter().chain(others).cloned());
        assert!(renderer.render(&scene, &view).unwrap() == scene.render(&view).unwrap(), "step {step}");
    }
}

#[test]
fn a_shadow_that_creeps_changes_little_at_each_step() {
    let frame = |step: i32| {
        let caster = lid(1.0).translate([f64::from(step) * PIXEL / 8.0, 0.0, 0.0]);
        draw(&from_above(sun([0.0, 1.0, 0.0]), [floor(), caster]), SIDE)
    };
    for step in 0..8 {
        let change = largest_difference(&frame(step), &frame(step + 1));
        assert!((1..=60).contains(&change), "{change}");
    }
}

#[test]
fn odd_lights_and_flattened_casters_do_no_harm() {
    let places = [[0.0; 3], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1e300, 0.0], [f64::NAN; 3], [0.0, 1e-300, 0.0]];
    let scales = [[0.0; 3], [1.0, 0.0, 1.0], [-1.0, 1.0, 1.0], [1e30; 3], [1e-30; 3]];
    for light in places.into_iter().flat_map(|place| [Light::point(place), Light::directional(place)]) {
        for scale in scales {
            let objects = [floor(), shape(Shape::Torus, 1.0, [0.0, 1.0, 0.0]).scale(scale), lid(1.0).scale(scale)];
            let scene = scene_of(objects).camera(Camera::new().position([0, 3, 4]));
            let [with, without] = [true, false].map(|on| draw(&scene.clone().light(light.clone().shadows(on)), 32));
            assert!(
                with.pixels().iter().zip(without.pixels()).all(|(with, without)| with <= without),
                "{light:?} {scale:?}"
            );
        }
    }
}

#[test]
fn a_lamp_very_far_away_casts_as_the_sun_does() {
    for distance in [1e3, 1e4, 1e9] {
        let (objects, lamp) =
            ([floor(), shape(Shape::Sphere, 1.0, [0.0, 2.0, 0.0])], Light::point([0.0, distance, 0.0]));
        assert_shadow(&lamp, &objects, |point| point.length() - 1.0);
    }
}

#[test]
fn traces_and_histories_hold_the_shadow() {
    let scene = from_above(sun([0.0, 1.0, 0.0]), [floor(), lid(1.0)]).antialias(1);
    let history = scene.pixel_history(&View::new(SIDE, SIDE), 48, 48).unwrap();
    assert!((f64::from(history.fragments[0].color.r) - AMBIENT).abs() < 1e-5);

    // The diagonal between the floor's triangles runs through the shadow.
    let mut levels = Vec::new();
    let note = |step: &Step| {
        if let Step::Scanline(line) = step {
            levels.extend(line.active.iter().map(|edge| edge.color.unwrap().value[0].round() as u8));
        }
    };
    scene.trace(&View::new(SIDE, SIDE), 0, note).unwrap();
    assert_eq!((levels.iter().min(), levels.iter().max()), (Some(&51), Some(&255)));
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_convex_shape_does_not_shadow_itself(
        kind in prop::sample::select(&[Shape::Sphere, Shape::Cube, Shape::Cylinder, Shape::Cone, Shape::Plane]),
        shading in prop::sample::select(&LIT),
        angles in [0.0..360.0f64, 0.0..360.0f64, 0.0..360.0f64],
        from in [-1.0..1.0f64, -1.0..1.0f64, 0.05..1.0f64],
        is_point in any::<bool>(),
        side in prop::sample::select(&[32, 96, 300]),
    ) {
        let light = if is_point { Light::point((DVec3::from(from).normalize() * 4.0).to_array()) } else { Light::directional(from) };
        let scene = scene_of([Object::mesh(Mesh::shape(kind)).shading(shading).rotate(angles)]).camera(Camera::new().position([0, 0, 5]));
        let [with, without] = [true, false].map(|on| draw(&scene.clone().light(light.clone().shadows(on)), side));
        prop_assert!(largest_difference(&with, &without) <= 3, "{}", largest_difference(&with, &without));
    }

    #[test]
    fn balls_shadow_each_other_and_the_floor_as_rays_say(
        balls in prop::collection::vec(([-1.5..1.5f64, 0.3..2.0f64, -4.0..1.5f64], 0.4..0.9f64), 1..4),
        light in [-4.0..4.0f64, 3.5..6.0f64, -2.0..4.0f64],
        is_point in any::<bool>(),
    ) {
        let (eye, light) = (DVec3::new(0.0, 2.0, 6.0), DVec3::from(light));
        let objects = balls.iter().map(|&(at, radius)| shape(Shape::Sphere, radius, at)).chain([shape(Shape::Plane, 900.0, [0.0; 3])]);
        let camera = Camera::new().position(eye.to_array()).target([0, 2, 0]).fov(60);
        let scene = scene_of(objects.map(|object| object.shading(Shading::Phong))).antialias(1).camera(camera);
        let lamp = if is_point { Light::point(light.to_array()) } else { Light::directional(light.to_array()) };
        let [with, without] = [true, false].map(|on| draw(&scene.clone().light(lamp.clone().shadows(on)), 2 * SIDE));

        let step = 30f64.to_radians().tan() / f64::from(SIDE);
        for (x, y) in grid(2 * SIDE) {
            let ray = ((DVec2::new(x.into(), y.into()) + 0.5 - f64::from(SIDE)) * step).extend(-1.0).normalize();
            let clearances = || balls.iter().map(|&(at, radius)| (DVec3::from(at), radius, clearance(eye, ray, at.into(), radius)));
            let entries = clearances().enumerate().filter(|(_, ball)| ball.2 < 0.0).map(|(index, (at, radius, clearance))| {
                ((at - eye).dot(ray) - (radius * radius - (radius + clearance).powi(2)).sqrt(), Some(index))
            });
            let hit = entries.chain((ray.y < -0.05).then(|| (-eye.y / ray.y, None))).min_by(|a, b| a.0.total_cmp(&b.0));
            // Near an outline the mesh and the true ball differ.
            let Some((distance, own)) = hit.filter(|_| clearances().all(|ball| ball.2.abs() > 0.08)) else { continue };
            let point = eye + ray * distance;
            let towards = if is_point { light - point } else { light }.normalize();
            let others = balls.iter().enumerate().filter(|(index, _)| Some(*index) != own).map(|(_, &(at, radius))| (DVec3::from(at), radius));
            let clears = others.clone().map(|(at, radius)| clearance(point, towards, at, radius)).fold(f64::MAX, f64::min);
            // So they do where two touch, and at the terminator.
            let is_grazed = own.is_some_and(|own| (point - DVec3::from(balls[own].0)).normalize().dot(towards) < 0.25);
            let is_in_crease = own.is_some() && point.y < 0.2 || others.clone().any(|(at, radius)| point.distance(at) < radius + 0.1);
            let margin = 4.0 * step * distance + 0.02;
            if is_grazed || is_in_crease {
                continue;
            }
            if clears > margin {
                prop_assert_eq!(with.get(x, y), without.get(x, y), "{},{}", x, y);
            } else if clears < -margin {
                prop_assert_eq!(with.get(x, y), Some([0; 3]), "{},{}", x, y);
            }
        }
    }
}
