//! Ratios that are measured within one run, so that a noisy machine does not spoil them:
//! `cargo bench -p rastr-benches --bench targets [-- 2d | threads | growth | memory | info]`.

#[path = "workloads/model_files.rs"]
mod model_files;
#[path = "workloads/race.rs"]
mod race;
mod workloads;

use std::process::Command;

use race::race;
use rastr::{Cull, Filter, Frame, Object, Renderer, Scene, View};
use workloads::{SIDE, coast, confetti, knot, noise, polygons, spinning, studio};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [child, name, size] = arguments.as_slice()
        && child == "child"
    {
        return report_own_memory(name, size.parse().unwrap());
    }
    if let [child, path] = arguments.as_slice()
        && child == "load"
    {
        return drop(rastr::Mesh::load(path).unwrap());
    }
    let sections: &[(&str, fn())] =
        &[("2d", against_tiny_skia), ("threads", threads), ("growth", growth), ("memory", memory), ("info", info)];
    for (name, section) in sections {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            section();
        }
    }
}

fn job(scene: &Scene, view: View, threads: usize) -> impl FnMut() {
    let (mut renderer, mut frame) = (Renderer::new().threads(threads), Frame::default());
    move || renderer.render_into(scene, &view, &mut frame).unwrap()
}

fn against_tiny_skia() {
    println!("\n{SIDE}x{SIDE} on one thread            aa  rastr ms  tiny-skia ms  times as fast");
    let cases = [
        ("10,000 vertices, smooth", vec![coast(10_000, 0.0)]),
        ("10,000 vertices, jagged", vec![coast(10_000, 0.3)]),
        ("1,000 small polygons", confetti(1000)),
    ];
    for (name, outlines) in cases {
        let path = |outline: &Vec<[f64; 2]>| {
            let mut builder = tiny_skia::PathBuilder::new();
            builder.move_to(outline[0][0] as f32, outline[0][1] as f32);
            outline[1..].iter().for_each(|&[x, y]| builder.line_to(x as f32, y as f32));
            builder.close();
            builder.finish().unwrap()
        };
        let (paths, mut pixmap): (Vec<_>, _) =
            (outlines.iter().map(path).collect(), tiny_skia::Pixmap::new(SIDE, SIDE).unwrap());
        for samples in [1, 4] {
            let mut paint = tiny_skia::Paint { anti_alias: samples > 1, ..tiny_skia::Paint::default() };
            paint.set_color_rgba8(0xff, 0x63, 0x47, 0xff);
            let mut theirs = || {
                pixmap.fill(tiny_skia::Color::BLACK);
                for path in &paths {
                    pixmap.fill_path(
                        path,
                        &paint,
                        tiny_skia::FillRule::EvenOdd,
                        tiny_skia::Transform::identity(),
                        None,
                    );
                }
            };
            let [ours, theirs] = race([&mut job(&polygons(&outlines, samples), View::new(SIDE, SIDE), 1), &mut theirs]);
            println!("{name:34} {samples:2} {ours:9.2} {theirs:13.2} {:14.2}", theirs / ours);
        }
    }
}

fn threads() {
    println!("\ntriangles     pixels aa  one thread ms  two threads ms  times as fast  the machine allows");
    let rows = [
        (200, [80, 48], 2),
        (6_400, [80, 48], 2),
        (6_400, [200, 100], 2),
        (100_000, [200, 100], 2),
        (100_000, [200, 100], 4),
        (1_000_000, [200, 100], 2),
        (6_400, [1920, 1080], 1),
    ];
    for (triangles, [width, height], samples) in rows {
        let (scene, view) =
            (studio(samples).object(spinning(knot(triangles, false))), View::new(width, height).time(1.0));
        // Two renderers that share nothing show what a second core is worth at the moment.
        let (mut first, mut second) = (job(&scene, view, 1), job(&scene, view, 1));
        let mut apart = || {
            std::thread::scope(|scope| {
                scope.spawn(|| (0..8).for_each(|_| first()));
                (0..8).for_each(|_| second());
            });
        };
        let [one, two, sixteen] = race([&mut job(&scene, view, 1), &mut job(&scene, view, 2), &mut apart]);
        println!(
            "{triangles:9} {width:>5}x{height:<4} {samples:2} {one:14.3} {two:15.3} {:14.2} {:19.2}",
            one / two,
            16.0 * one / sixteen
        );
    }
}

/// A scene of which one thing is `count` in number.
fn growing(name: &str, count: usize) -> (Scene, View) {
    let (mut random, terminal, canvas) = (noise(), View::new(200, 100), View::new(SIDE, SIDE));
    match name {
        "triangles" => (studio(2).object(spinning(knot(count, true))), terminal),
        "vertices" => (polygons(&[coast(count, 0.3)], 1), canvas),
        "crossing edges" => {
            let outline = (0..count).map(|vertex| [random() * 1000.0, (vertex % 2 * 1000) as f64]);
            (polygons(&[outline.collect()], 1), canvas)
        }
        "objects" => (polygons(&confetti(count), 1), canvas),
        "layers" => {
            let pane = |_| {
                let (left, right) = (random() - 0.5, random() - 0.5);
                Object::polygon([[-0.5, -0.5, left], [0.5, -0.5, right], [0.5, 0.5, right], [-0.5, 0.5, left]])
                    .opacity(0.1)
            };
            ((0..count).map(pane).fold(studio(1), Scene::object), terminal)
        }
        "glass" => {
            let glass = spinning(knot(6_400, false)).cull(Cull::None).opacity(0.5);
            (studio(count as u32).filter(Filter::Gaussian).object(glass), View::new(3840, 2160))
        }
        _ => (studio(count as u32).object(spinning(knot(6_400, false))), View::new(3840, 2160)),
    }
}

fn growth() {
    println!("\nten times the           from  times the time  times the memory");
    for (name, count) in
        [("triangles", 100_000), ("vertices", 10_000), ("crossing edges", 2_000), ("objects", 5_000), ("layers", 100)]
    {
        let ((few, view), (many, _)) = (growing(name, count), growing(name, 10 * count));
        let [short, long] = race([&mut job(&few, view, 1), &mut job(&many, view, 1)]);
        println!(
            "{name:18} {count:9} {:15.1} {:17.1}",
            long / short,
            peak_megabytes(name, 10 * count) / peak_megabytes(name, count)
        );
    }
}

fn memory() {
    println!("\npeak memory of a process");
    println!("1,000,000 triangles          {:5.0} MB", peak_megabytes("triangles", 1_000_000));
    println!("3840x2160, 8 samples a side  {:5.0} MB", peak_megabytes("samples", 8));
    println!("and translucent, gaussian    {:5.0} MB", peak_megabytes("glass", 8));
}

/// `rastr info` against a process that only loads the model. It may take three times as long.
fn info() {
    println!("\n1,000,000 triangles  load ms  info ms  times the load  times that of 100,000");
    let folder = tempfile::tempdir().unwrap();
    let run = |program: &std::path::Path, command: &str, file: &std::path::Path| {
        let mut process = Command::new(program);
        process.arg(command).arg(file);
        move || assert!(process.output().unwrap().status.success())
    };
    let (own, rastr) = (std::env::current_exe().unwrap(), env!("CARGO_BIN_EXE_rastr").as_ref());
    for extension in model_files::EXTENSIONS {
        let [small, large] = [100_000, 1_000_000].map(|triangles| {
            let path = folder.path().join(format!("{triangles}.{extension}"));
            std::fs::write(&path, model_files::torus(triangles, extension)).unwrap();
            path
        });
        let [load, info, tenth] =
            race([&mut run(&own, "load", &large), &mut run(rastr, "info", &large), &mut run(rastr, "info", &small)]);
        println!("{extension:19} {load:8.1} {info:8.1} {:15.2} {:22.1}", info / load, info / tenth);
    }
}

/// The peak memory of a new process that builds a scene and draws it, or NaN where the system does not tell.
fn peak_megabytes(name: &str, count: usize) -> f64 {
    let output =
        Command::new(std::env::current_exe().unwrap()).args(["child", name, &count.to_string()]).output().unwrap();
    String::from_utf8_lossy(&output.stdout).trim().parse::<f64>().map_or(f64::NAN, |kibibytes| kibibytes * 1024.0 / 1e6)
}

fn report_own_memory(name: &str, count: usize) {
    let (scene, view) = growing(name, count);
    scene.render(&view).unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or_default();
    println!("{}", peak.trim().trim_end_matches("kB"));
}
