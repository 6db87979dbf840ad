//! Gaussian splats, against the paper's sums in double precision.

use std::collections::BTreeSet;

use glam::{DMat2, DMat3, DQuat, DVec2, DVec3, Vec3, Vec4};

use super::*;
use crate::scene::Section;
use crate::scene::mesh::{ModelMetadata, Part, Splat, Splats};

const EYE: DVec3 = DVec3::new(1.0, 0.8, 2.5);

fn random_splat(index: usize, size: f32) -> Splat {
    let mut random = fastrand::Rng::with_seed(index as u64);
    let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
    Splat {
        center: vector(),
        scale: (vector() * 2.0).exp() * size,
        rotation: vector().extend(vector().x),
        opacity: vector().x.abs(),
        color: vector() * 0.6 + 0.5,
        harmonics: std::array::from_fn(|_| vector() * 0.2),
    }
}

fn object_of(all: &[Splat]) -> Object {
    let mut splats = Splats::new(3, DVec3::Y);
    splats.extend(all.len(), &|index| all[index]);
    let (part, splats) = (Part::of_points(all.iter().map(|it| it.center).collect()), Some(splats));
    let mesh =
        Mesh::with_metadata(DVec3::ZERO, vec![part], ModelMetadata { splats, ..ModelMetadata::default() }.into());
    Object::mesh(mesh).shading(Shading::Splats)
}

fn random_splats(count: usize, size: f32) -> Vec<Splat> {
    (0..count).map(|index| random_splat(index, size)).collect()
}

fn scene_of(objects: impl IntoIterator<Item = Object>) -> Scene {
    let scene = Scene::new().background(Color::BLACK).gamma(false).antialias(1);
    objects.into_iter().fold(scene.camera(Camera::new().position(EYE.to_array()).fov(50)), Scene::object)
}

/// A real spherical harmonic, from the recurrence of the associated Legendre polynomials.
fn harmonic(degree: i32, order: i32, direction: DVec3) -> f64 {
    let (m, z, factorial) = (order.abs(), direction.z, |n: i32| (1..=n).map(f64::from).product::<f64>());
    let (mut last, mut legendre) =
        (0.0, (1..=m).map(|k| -f64::from(2 * k - 1) * (1.0 - z * z).sqrt()).product::<f64>());
    for l in m + 1..=degree {
        (last, legendre) =
            (legendre, (f64::from(2 * l - 1) * z * legendre - f64::from(l + m - 1) * last) / f64::from(l - m));
    }
    let norm = f64::from(2 * degree + 1) / (4.0 * std::f64::consts::PI) * factorial(degree - m) / factorial(degree + m);
    let angle = f64::from(m) * direction.y.atan2(direction.x);
    legendre * (norm * if m == 0 { 1.0 } else { 2.0 }).sqrt() * if order < 0 { angle.sin() } else { angle.cos() }
}

/// The levels of each pixel, from the top row down. The splats' own space is `to_world` from the world's.
fn reference(splats: &[Splat], to_world: DMat3, size: DVec2) -> Vec<DVec3> {
    let (forward, focal) = (-EYE.normalize(), size.y / 2.0 / 25f64.to_radians().tan());
    let right = forward.cross(DVec3::Y).normalize();
    let view = DMat3::from_cols(right, forward.cross(right), forward).transpose();
    let project = |splat: &Splat| {
        let sight = to_world * splat.center.as_dvec3() - EYE;
        let (seen, limit) = (view * sight, 1.3 * size / 2.0 / focal);
        let slope = (seen.truncate() / seen.z).clamp(-limit, limit);
        let jacobian = DMat3::from_cols(DVec3::X, DVec3::Y, (-slope).extend(0.0)) * (focal / seen.z);
        let own = DMat3::from_quat(DQuat::from_vec4(splat.rotation.as_dvec4().normalize()))
            * DMat3::from_diagonal(splat.scale.into());
        let flat = jacobian * view * to_world * own;
        let conic = (DMat2::from_mat3(flat * flat.transpose()) + DMat2::IDENTITY * 0.3).inverse();
        let orders = (1..=3).flat_map(|degree| (-degree..=degree).map(move |order| (degree, order)));
        let direction = (to_world.inverse() * sight).normalize();
        let terms = orders.zip(splat.harmonics).map(|((l, m), it)| it.as_dvec3() * harmonic(l, m, direction));
        let color = (splat.color.as_dvec3() + terms.sum::<DVec3>()).max(DVec3::ZERO);
        (seen.z, focal * seen.truncate() / seen.z + size / 2.0, conic, color, f64::from(splat.opacity))
    };
    let mut projected: Vec<_> = splats.iter().map(project).collect();
    projected.sort_by(|a, b| a.0.total_cmp(&b.0));
    let pixel = |index: u32| {
        let at = DVec2::new(f64::from(index) % size.x, (f64::from(index) / size.x).floor()) + 0.5;
        let blended = projected.iter().rev().fold(DVec3::ZERO, |below, &(_, center, conic, color, opacity)| {
            let alpha = (opacity * (-0.5 * (at - center).dot(conic * (at - center))).exp()).min(0.99);
            if alpha < 1.0 / 255.0 { below } else { below.lerp(color, alpha) }
        });
        blended.min(DVec3::ONE) * 255.0
    };
    (0..(size.x * size.y) as u32).map(pixel).collect()
}

fn levels_of(scene: &Scene, width: u32, height: u32) -> Vec<DVec3> {
    scene.render(&View::new(width, height)).unwrap().pixels().iter().map(|it| it.map(f64::from).into()).collect()
}

#[test]
fn without_antialiasing_splats_are_the_papers() {
    let splats = random_splats(700, 0.03);
    let stretched = DMat3::from_rotation_y(0.5) * DMat3::from_diagonal(DVec3::new(-1.2, 0.7, 1.0));
    let objects =
        [object_of(&splats), object_of(&splats).scale([-1.2, 0.7, 1.0]).rotate([0.0, 0.5f64.to_degrees(), 0.0])];
    for (object, to_world) in objects.into_iter().zip([DMat3::IDENTITY, stretched]) {
        let (drawn, wanted) =
            (levels_of(&scene_of([object]), 53, 37), reference(&splats, to_world, DVec2::new(53.0, 37.0)));
        let worst = drawn.iter().zip(wanted).map(|(a, b)| (*a - b).abs().max_element()).fold(0.0, f64::max);
        assert!(worst < 1.6 && drawn.iter().sum::<DVec3>().x > 50_000.0, "{worst}");
    }
}

#[test]
fn with_antialiasing_a_small_picture_is_nearly_a_large_one_made_smaller() {
    let scene = scene_of([object_of(&random_splats(1500, 0.01))]);
    let sum = |scene: &Scene, side: u32| levels_of(scene, side, side).iter().sum::<DVec3>().x / f64::from(side * side);
    let (large, small) = (sum(&scene, 500), sum(&scene.clone().antialias(2), 50));
    assert!((small / large - 1.0).abs() < 0.1 && sum(&scene, 50) > 1.5 * large, "{small} and {large}");
}

#[test]
fn levels_threads_and_the_split_into_objects_change_no_byte() {
    let splats = random_splats(20_000, 0.02);
    for (samples, shading) in [(1, Shading::Splats), (2, Shading::Splats), (2, Shading::Ellipses)] {
        let scene =
            |parts: usize| scene_of(splats.chunks(parts).map(|it| object_of(it).shading(shading))).antialias(samples);
        let (view, split) = (View::new(70, 45), scene(7001));
        let wanted = Renderer::new().threads(1).render(&scene(20_000), &view).unwrap();
        for (level, threads) in levels().into_iter().zip([5, 2, 3]) {
            let frame = Renderer { level, threads: Some(threads), ..Renderer::new() }.render(&split, &view).unwrap();
            assert!(frame == wanted, "{level:?}");
        }
        assert_eq!(Some(split.pixel_history(&view, 35, 22).unwrap().color), wanted.get(35, 22));
    }
}

fn blob(z: f64, color: Color, opacity: f64) -> Object {
    Object::mesh(Mesh::shape(Shape::Splat))
        .shading(Shading::Splats)
        .translate([0.0, 0.0, z])
        .color(color)
        .opacity(opacity)
}

fn head_on(objects: impl IntoIterator<Item = Object>) -> Scene {
    scene_of(objects).camera(Camera::new().position([0, 0, 9]).orthographic(9))
}

#[test]
fn splats_and_faces_hide_each_other_in_any_order() {
    let [red, blue, green] = [[200, 0, 0], [0, 0, 200], [0, 200, 0]].map(Color::from);
    let wall = |z: f64| Object::polygon([[-9.0, -9.0, z], [9.0, -9.0, z], [0.0, 9.0, z]]).color(green);
    for (other, wanted) in [
        (wall(2.0), [0, 200, 0]),
        (wall(0.0), [100, 100, 0]),
        (wall(-2.0), [100, 50, 50]),
        (wall(2.0).opacity(0.5), [50, 100, 25]),
        (wall(-2.0).opacity(0.5), [100, 25, 50]),
        (Object::line([[-9, 0, 0], [9, 0, 0]]).color(green), [100, 100, 0]),
    ] {
        let objects = [blob(-1.0, blue, 0.5), other, blob(1.0, red, 0.5)];
        for scene in [head_on(objects.clone()), head_on(objects.into_iter().rev())] {
            assert_eq!(scene.render(&View::new(9, 9)).unwrap().get(4, 4), Some(wanted));
        }
    }
}

#[test]
fn a_history_lists_splats_from_the_front_with_their_weights() {
    let scene = head_on([blob(-1.0, Color::WHITE, 0.5), blob(1.0, Color::WHITE, 0.25), blob(0.0, Color::WHITE, 0.8)]);
    let history = scene.pixel_history(&View::new(9, 9), 4, 4).unwrap();
    let weights = history.fragments.iter().map(|it| (it.object, (it.splat.unwrap().weight * 1000.0).round()));
    assert_eq!(weights.collect::<Vec<_>>(), [(1, 250.0), (2, 600.0), (0, 75.0)]);
}

#[test]
fn a_cut_leaves_out_the_splats_whose_centres_lie_beyond_it() {
    let splats = random_splats(300, 0.05);
    let mut cut = scene_of([object_of(&splats)]);
    cut.cut_open(Section { axis: 0, at: 0.2, cuts_below: false, is_in_world: false }, |_, _| false);
    let kept: Vec<_> = splats.iter().copied().filter(|it| it.center.x <= 0.2).collect();
    assert_eq!(levels_of(&cut, 30, 20), levels_of(&scene_of([object_of(&kept)]), 30, 20));
}

#[test]
fn an_ellipse_is_two_deviations_wide_and_a_centre_is_one_pixel() {
    let lit = |shading| {
        let scene = head_on([blob(0.0, Color::WHITE, 1.0).scale([1.6, 0.8, 1.0]).shading(shading)]);
        let (frame, cross) = (scene.render(&View::new(45, 45)).unwrap(), (0..45).flat_map(|it| [(it, 22), (22, it)]));
        cross.filter(|&(x, y)| frame.get(x, y) != Some([0; 3])).collect::<BTreeSet<_>>()
    };
    assert_eq!(lit(Shading::Ellipses), [(6, 22), (22, 14), (22, 30), (38, 22)].into());
    assert_eq!(lit(Shading::Centers), [(22, 22)].into());
}

#[test]
fn a_heap_of_splats_that_each_cover_the_frame_is_left_once_it_is_opaque() {
    let huge = |index| Splat {
        scale: Vec3::splat(9e5),
        rotation: Vec4::W,
        opacity: 0.9,
        color: Vec3::X,
        harmonics: [Vec3::ZERO; 15],
        ..random_splat(index, 1.0)
    };
    let frame =
        scene_of([object_of(&(0..50_000).map(huge).collect::<Vec<_>>())]).render(&View::new(1000, 600)).unwrap();
    assert!(frame.pixels().iter().all(|&pixel| pixel == [255, 0, 0]));
}
