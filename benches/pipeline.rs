//! Frame times, for comparing one version of the code with another: `cargo bench -p rastr-benches --bench pipeline`.

mod workloads;

use criterion::{Criterion, criterion_group, criterion_main};
use rastr::{Cull, Frame, Renderer, Scene, Shading, Texture, View};
use workloads::{SIDE, coast, confetti, knot, polygons, spinning, studio};

fn measure(criterion: &mut Criterion, name: &str, scene: &Scene, [width, height]: [u32; 2]) {
    let (mut renderer, mut frame, mut times) = (Renderer::new(), Frame::default(), (0..360).cycle());
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            let time = f64::from(times.next().unwrap()) * 37.0 / 30.0;
            renderer.render_into(scene, &View::new(width, height).time(time), &mut frame).unwrap();
        });
    });
}

fn meshes(criterion: &mut Criterion) {
    for (triangles, size, samples) in [
        (6_400, [200, 100], 2),
        (100_000, [200, 100], 2),
        (100_000, [200, 100], 4),
        (1_000_000, [200, 100], 2),
        (6_400, [1920, 1080], 1),
    ] {
        let name = format!("knot/{triangles}/{}x{}/aa{samples}", size[0], size[1]);
        measure(criterion, &name, &studio(samples).object(spinning(knot(triangles, false))), size);
    }
}

fn looks(criterion: &mut Criterion) {
    let object = spinning(knot(100_000, false));
    let texture = Texture::new(
        512,
        512,
        (0..512 * 512u32).map(|texel| (texel.wrapping_mul(2_654_435_761) | 0xff << 24).to_le_bytes()).collect(),
    );
    let scenes = [
        ("shuffled", studio(2).object(spinning(knot(100_000, true)))),
        ("gamma", studio(2).gamma(true).object(object.clone())),
        ("textured", studio(2).object(object.clone().texture(texture.unwrap()))),
        ("flat", studio(2).object(object.clone().shading(Shading::Flat))),
        ("phong", studio(2).object(object.clone().shading(Shading::Phong))),
        ("wireframe", studio(2).object(object.clone().shading(Shading::Wireframe))),
        ("translucent", studio(2).object(object.clone().opacity(0.5))),
        ("bare model", Scene::new().object(object.cull(Cull::None).crease(40.0))),
    ];
    for (name, scene) in scenes {
        measure(criterion, &format!("look/{name}"), &scene, [200, 100]);
    }
}

fn canvas(criterion: &mut Criterion) {
    for samples in [1, 4] {
        measure(
            criterion,
            &format!("canvas/one polygon/aa{samples}"),
            &polygons(&[coast(10_000, 0.0)], samples),
            [SIDE; 2],
        );
        measure(
            criterion,
            &format!("canvas/many polygons/aa{samples}"),
            &polygons(&confetti(1000), samples),
            [SIDE; 2],
        );
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(std::time::Duration::from_millis(300)).measurement_time(std::time::Duration::from_secs(1));
    targets = meshes, looks, canvas
}
criterion_main!(benches);
