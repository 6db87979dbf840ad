//! What a shadow costs, as a ratio within one run: `cargo bench -p rastr-benches --bench shadows [-- WORD]`.

#[path = "workloads/race.rs"]
mod race;
#[expect(dead_code, reason = "the 2D workloads cast no shadows")]
mod workloads;

use race::race;
use rastr::{Camera, Color, Frame, Light, Mesh, Object, Renderer, Scene, Shading, Shape, Value, View};
use workloads::{knot, spinning};

const TARGET: f64 = 2.0;

fn shape(shape: Shape, color: u32, size: f64) -> Object {
    Object::mesh(Mesh::shape(shape)).color(Color::hex(color)).scale([size; 3])
}

fn still_life(shading: Shading, moves: bool) -> Vec<Object> {
    let turn = || if moves { Value::animated(|t| t * 40.0) } else { 25.into() };
    let hop = if moves { Value::animated(|t| 0.7 + (t * 2.0).sin().abs() / 2.0) } else { 0.7.into() };
    let objects = [
        shape(Shape::Plane, 0xd8_d0c0, 4.0),
        shape(Shape::Sphere, 0xff_6347, 0.7).translate([Value::from(-1.6), hop, 0.3.into()]),
        shape(Shape::Cube, 0x41_69e1, 0.55).rotate([0.into(), turn(), 0.into()]).translate([0.1, 0.55, -0.6]),
        shape(Shape::Torus, 0xff_d700, 0.7).rotate([70.into(), turn(), 0.into()]).translate([1.8, 0.7, 0.2]),
        shape(Shape::Cone, 0x3c_b371, 0.4).translate([0.3, 0.4, 1.3]),
    ];
    objects.map(|object| object.shading(shading)).into()
}

fn dense(triangles: usize) -> Vec<Object> {
    vec![shape(Shape::Plane, 0xd8_d0c0, 4.0), spinning(knot(triangles, false)).scale([2; 3]).translate([0.0, 1.0, 0.0])]
}

/// A knot that stands still, so that its shadow map is kept from frame to frame.
fn dense_at_rest(triangles: usize) -> Vec<Object> {
    dense(triangles).into_iter().map(|object| object.rotate([0; 3])).collect()
}

fn job(objects: &[Object], light: Light, threads: usize) -> impl FnMut() + use<> {
    let scene = Scene::new().camera(Camera::new().position([0.0, 2.8, 5.0]).target([0.0, 0.5, 0.0]));
    let scene = scene.light(Light::ambient().intensity(0.2)).light(light.intensity(0.8));
    let scene = objects.iter().cloned().fold(scene, Scene::object);
    let (mut renderer, mut frame, mut step) = (Renderer::new().threads(threads), Frame::default(), 0);
    move || {
        step = (step + 1) % 8;
        renderer.render_into(&scene, &View::new(200, 100).time(f64::from(step) / 2.0), &mut frame).unwrap();
    }
}

fn main() {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let (sun, lamp) = (Light::directional([-2, 3, 1]), Light::point([-2, 4, 2]));
    let cases = [
        ("Gouraud, still", still_life(Shading::Gouraud, false), &sun),
        ("Gouraud, moving", still_life(Shading::Gouraud, true), &sun),
        ("Gouraud, point light", still_life(Shading::Gouraud, true), &lamp),
        ("Phong, still", still_life(Shading::Phong, false), &sun),
        ("Phong, moving", still_life(Shading::Phong, true), &sun),
        ("Phong, point light", still_life(Shading::Phong, true), &lamp),
        ("100,000 triangles", dense(100_000), &sun),
        ("1,000,000 triangles", dense(1_000_000), &sun),
        ("1,000,000, still", dense_at_rest(1_000_000), &sun),
    ];
    println!("200x100               threads  without ms  with ms  times (at most {TARGET})");
    for (name, objects, light) in cases.iter().filter(|case| case.0.contains(&word)) {
        for threads in [1, 2] {
            let [mut without, mut with] = [false, true].map(|on| job(objects, (*light).clone().shadows(on), threads));
            let [without, with] = race([&mut without, &mut with]);
            println!("{name:21} {threads:7} {without:11.3} {with:8.3} {:6.2}", with / without);
        }
    }
}
