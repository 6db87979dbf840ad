//! What occlusion and edges cost together, as a ratio within one run: `cargo bench -p rastr-benches --bench relief`.

#[path = "workloads/race.rs"]
mod race;
#[expect(dead_code, reason = "the 2D workloads have no depths")]
mod workloads;

use race::race;
use rastr::{Frame, Renderer, Scene, View};
use workloads::{knot, spinning};

const TARGET: f64 = 1.5;

fn job(triangles: usize, view: View, threads: usize, is_on: bool) -> impl FnMut() {
    let scene = Scene::new().occlusion(is_on).object(spinning(knot(triangles, false)).edges(is_on));
    let (mut renderer, mut frame, mut step) = (Renderer::new().threads(threads), Frame::default(), 0);
    move || {
        step = (step + 1) % 8;
        renderer.render_into(&scene, &view.time(f64::from(step) / 2.0), &mut frame).unwrap();
    }
}

fn main() {
    println!("triangles    pixels threads  without ms  with ms  times (at most {TARGET} at terminal size)");
    for (triangles, width, height) in
        [(200, 80, 48), (6400, 80, 48), (6400, 200, 100), (100_000, 200, 100), (6400, 1600, 1000)]
    {
        for threads in [1, 2] {
            let [mut without, mut with] = [false, true].map(|on| job(triangles, View::new(width, height), threads, on));
            let [without, with] = race([&mut without, &mut with]);
            println!(
                "{triangles:9} {width:4}x{height:<4} {threads:7} {without:11.3} {with:8.3} {:6.2}",
                with / without
            );
        }
    }
}
