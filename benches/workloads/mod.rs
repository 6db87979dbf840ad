//! The scenes that the benchmarks draw.

use std::f64::consts::TAU;

use rastr::{Camera, Color, Cull, Light, Mesh, Object, Scene, Value};

/// Numbers from 0 to 1 that are the same on every run.
pub fn noise() -> impl FnMut() -> f64 {
    let mut state = 1u64;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// A closed, bumpy (2, 3) torus knot of about so many triangles. `shuffled` puts them in no order, as a scan may.
pub fn knot(triangles: usize, shuffled: bool) -> Mesh {
    let around = (triangles as f64 / 16.0).sqrt().round() as u32;
    let along = 8 * around;
    let center = |a: f64| {
        let radius = 2.0 + (3.0 * a).cos();
        glam::DVec3::new(radius * (2.0 * a).cos(), radius * (2.0 * a).sin(), -(3.0 * a).sin())
    };
    let cells = || (0..along).flat_map(|i| (0..around).map(move |j| (i, j)));
    let positions = cells().map(|(i, j)| {
        let (a, b) = (TAU * f64::from(i) / f64::from(along), TAU * f64::from(j) / f64::from(around));
        let tangent = (center(a + 1e-4) - center(a)).normalize();
        let side = tangent.cross(glam::DVec3::Z).normalize();
        let outwards = side * b.cos() + tangent.cross(side) * b.sin();
        (center(a) + outwards * (0.55 + 0.05 * (24.0 * a).sin())).as_vec3().to_array()
    });
    let vertex = |i: u32, j: u32| i % along * around + j % around;
    let halves = |(i, j)| {
        [[vertex(i, j), vertex(i, j + 1), vertex(i + 1, j + 1)], [vertex(i, j), vertex(i + 1, j + 1), vertex(i + 1, j)]]
    };
    let (mut faces, mut random): (Vec<_>, _) = (cells().flat_map(halves).collect(), noise());
    for index in (1..faces.len()).rev().filter(|_| shuffled) {
        faces.swap(index, (random() * index as f64) as usize);
    }
    Mesh::new(positions.collect(), faces).unwrap()
}

/// A mesh that turns 30 degrees a second, as in `llvmpipe/spin.toml`.
pub fn spinning(mesh: Mesh) -> Object {
    let object = Object::mesh(mesh).fit(true).color(Color::hex(0xff_cc99)).crease(180.0).cull(Cull::Back);
    object.rotate([0.into(), Value::animated(|t| t * 30.0), 0.into()])
}

/// The camera and lights of `llvmpipe/spin.toml`.
pub fn studio(samples: u32) -> Scene {
    let scene =
        Scene::new().gamma(false).antialias(samples).camera(Camera::new().position([0.0, 0.0, 2.5]).near(0.5).far(10));
    scene.light(Light::ambient().intensity(0.2)).light(Light::directional([1, 2, 2]).intensity(0.8))
}

/// The side of the frame that the 2D outlines are made for.
pub const SIDE: u32 = 1000;

/// A wavy disc. With `jitter` its vertices scatter in and out by up to that share of its radius.
pub fn coast(vertices: usize, jitter: f64) -> Vec<[f64; 2]> {
    let mut random = noise();
    let point = |vertex: usize| {
        let angle = TAU * vertex as f64 / vertices as f64;
        let radius = (420.0 + 50.0 * (7.0 * angle).sin() + 20.0 * (61.0 * angle).sin()) * (1.0 - jitter * random());
        [500.0 + radius * angle.cos(), 500.0 + radius * angle.sin()]
    };
    (0..vertices).map(point).collect()
}

/// Hexagons about 20 pixels across, all over the frame.
pub fn confetti(count: usize) -> Vec<Vec<[f64; 2]>> {
    let mut random = noise();
    let hexagon = |_| {
        let (x, y) = (random() * 1000.0, random() * 1000.0);
        let corners = (0..6).map(|corner| (TAU * f64::from(corner) / 6.0).sin_cos());
        corners
            .map(|(sin, cos)| (sin, cos, 6.0 + 8.0 * random()))
            .map(|(sin, cos, r)| [x + r * cos, y + r * sin])
            .collect()
    };
    (0..count).map(hexagon).collect()
}

pub fn polygons(outlines: &[Vec<[f64; 2]>], samples: u32) -> Scene {
    let objects = outlines.iter().map(|outline| Object::polygon(outline.iter().copied()).color(Color::hex(0xff_6347)));
    objects.fold(Scene::new().gamma(false).antialias(samples), Scene::object)
}
