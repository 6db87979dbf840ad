//! What `pbr` shading and skinning cost: `cargo bench -p rastr-benches --bench models [-- MODEL]`.
//!
//! The targets for `pbr` are set for the Khronos sample `DamagedHelmet.glb`. Without a model, only skinning is timed.

#[path = "workloads/arguments.rs"]
mod arguments;
#[path = "workloads/race.rs"]
mod race;

use std::f32::consts::TAU;
use std::time::Instant;

use base64::prelude::{BASE64_STANDARD, Engine};
use race::race;
use rastr::{Frame, Mesh, Object, Renderer, Scene, Shading, Value, View};
use serde_json::{Value as Json, json};

const FRAME_MS: f64 = 1000.0 / 60.0;
const LEAST_TIMES_OLD_LOAD: f64 = 3.0;
const MOST_TIMES_PHONG: f64 = 2.0;

/// A glTF file's buffer and accessors, in the making.
#[derive(Default)]
struct Lists {
    bytes: Vec<u8>,
    views: Vec<Json>,
    accessors: Vec<Json>,
}

impl Lists {
    fn add<const N: usize>(&mut self, component: u32, items: impl Iterator<Item = [[u8; 4]; N]>) -> usize {
        let (start, view) = (self.bytes.len(), self.views.len());
        self.bytes.extend(items.flatten().flatten());
        let length = self.bytes.len() - start;
        let shape = if N == 1 {
            "SCALAR".to_owned()
        } else if N == 16 {
            "MAT4".to_owned()
        } else {
            format!("VEC{N}")
        };
        self.views.push(json!({"buffer": 0, "byteOffset": start, "byteLength": length}));
        self.accessors
            .push(json!({"bufferView": view, "componentType": component, "count": length / 4 / N, "type": shape}));
        view
    }

    fn floats<const N: usize>(&mut self, items: impl Iterator<Item = [f32; N]>) -> usize {
        self.add(5126, items.map(|item| item.map(f32::to_le_bytes)))
    }

    fn wholes<const N: usize>(&mut self, items: impl Iterator<Item = [u32; N]>) -> usize {
        self.add(5125, items.map(|item| item.map(u32::to_le_bytes)))
    }
}

/// A tube that writhes on a chain of 64 joints. Each vertex follows four of them.
fn tentacle(triangles: u32) -> Mesh {
    const JOINTS: u32 = 64;
    const AROUND: u32 = 100;
    let (rings, mut lists) = (triangles / 2 / AROUND, Lists::default());
    let vertices = || {
        let ring = move |ring| {
            (0..AROUND).map(move |step| (ring as f32 / rings as f32, (TAU * step as f32 / AROUND as f32).sin_cos()))
        };
        (0..=rings).flat_map(ring)
    };
    let length = (JOINTS - 4) as f32;
    let attributes = json!({
        "POSITION": lists.floats(vertices().map(|(along, (x, z))| [9.0 * x, along * length, 9.0 * z])),
        "NORMAL": lists.floats(vertices().map(|(_, (x, z))| [x, 0.0, z])),
        "JOINTS_0": lists.wholes(vertices().map(|(along, _)| [0, 1, 2, 3].map(|next| (along * length) as u32 + next))),
        "WEIGHTS_0": lists.floats(vertices().map(|(along, _)| (along * length).fract()).map(|f| [1.0 - f, 2.0 - f, 1.0 + f, f].map(|w| w / 4.0))),
    });
    let corners = |cell: u32| {
        let next = cell / AROUND * AROUND + (cell + 1) % AROUND;
        [cell, next, next + AROUND, cell, next + AROUND, cell + AROUND].map(|corner| [corner])
    };
    let indices = lists.wholes((0..rings * AROUND).flat_map(corners));
    let unbind = |joint: u32| glam::Mat4::from_translation(glam::Vec3::NEG_Y * (joint + 1) as f32).to_cols_array();
    let matrices = lists.floats((0..JOINTS).map(unbind));
    let input = lists.floats([[0.0], [1.0], [2.0]].into_iter());
    let output = lists.floats([-0.01, 0.01, -0.01].map(|z| [0.0, 0.0, z, 1.0]).into_iter());
    let joint =
        |at: u32| json!({"translation": [0, 1, 0], "children": Vec::from_iter((at + 1 < JOINTS).then_some(at + 1))});
    let channel = |node: u32| json!({"sampler": 0, "target": {"node": node, "path": "rotation"}});
    let file = json!({
        "asset": {"version": "2.0"},
        "nodes": (0..JOINTS).map(joint).chain([json!({"mesh": 0, "skin": 0})]).collect::<Json>(),
        "meshes": [{"primitives": [{"attributes": attributes, "indices": indices}]}],
        "skins": [{"joints": (0..JOINTS).collect::<Json>(), "inverseBindMatrices": matrices}],
        "animations": [{"samplers": [{"input": input, "output": output}], "channels": (0..JOINTS).map(channel).collect::<Json>()}],
        "buffers": [{"uri": format!("data:;base64,{}", BASE64_STANDARD.encode(&lists.bytes))}],
        "bufferViews": lists.views,
        "accessors": lists.accessors,
    });
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("tentacle.gltf");
    std::fs::write(&path, file.to_string()).unwrap();
    Mesh::load(&path).unwrap()
}

fn job(object: Object, (width, height): (u32, u32), threads: usize) -> impl FnMut() {
    let scene = Scene::new().antialias(2).object(object.fit(true));
    let (mut renderer, mut frame, mut step) = (Renderer::new().threads(threads), Frame::default(), 0);
    move || {
        step = (step + 1) % 8;
        renderer.render_into(&scene, &View::new(width, height).time(f64::from(step) / 4.0), &mut frame).unwrap();
    }
}

fn time_pbr(path: &std::path::Path) {
    let start = Instant::now();
    let mesh = Mesh::load(path).unwrap();
    let loaded = start.elapsed();
    // The first frame packs the maps and makes their mipmaps, so it counts as loading.
    job(Object::mesh(mesh.clone()).shading(Shading::Pbr), (200, 100), 2)();
    let (name, drawn) = (path.display(), start.elapsed());
    println!(
        "{name}: read in {loaded:.0?}, and drawn after {drawn:.0?} (at most 1/{LEAST_TIMES_OLD_LOAD} of 0.2.0's time)"
    );
    println!(
        "size       threads  Phong ms   pbr ms  times (at most {FRAME_MS:.1} ms when small, {MOST_TIMES_PHONG} times when large)"
    );
    // Given as the object's own, a texture is all that Phong shading filters: the material's emission is left out.
    let texture =
        rastr::Texture::new(2048, 2048, (0..1u32 << 22).map(|at| [at as u8, (at >> 11) as u8, 99, 255]).collect())
            .unwrap();
    let object = Object::mesh(mesh).rotate([0.into(), Value::animated(|t| t * 10.0), 0.into()]);
    for size in [(200, 100), (1600, 1000)] {
        for threads in [1, 2] {
            let phong = &mut job(object.clone().shading(Shading::Phong).texture(texture.clone()), size, threads);
            let [phong, pbr] = race([phong, &mut job(object.clone().shading(Shading::Pbr), size, threads)]);
            println!("{:10} {threads:7} {phong:9.2} {pbr:8.2} {:6.2}", format!("{}x{}", size.0, size.1), pbr / phong);
        }
    }
}

fn main() {
    if let Some(path) = arguments::files().next() {
        time_pbr(&path);
    }
    println!("skinned, 200x100  threads  at rest ms  moving ms (at most {FRAME_MS:.1} for 100,000)");
    for triangles in [100_000, 1_000_000] {
        let object = Object::mesh(tentacle(triangles)).shading(Shading::Pbr);
        for threads in [1, 2] {
            let moving = &mut job(object.clone().animation(0).unwrap(), (200, 100), threads);
            let [still, moving] = race([&mut job(object.clone(), (200, 100), threads), moving]);
            println!("{triangles:16} {threads:8} {still:11.2} {moving:10.2}");
        }
    }
}
