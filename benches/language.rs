//! Scenes that say much in a few lines, at 200×100: `cargo bench -p rastr-benches --bench language`.

#[path = "workloads/race.rs"]
mod race;

use race::race;
use rastr::{Frame, Renderer, Scene, View};

fn circles(count: u32) -> String {
    format!(
        "canvas.size = [200, 100]\n[[circle]]\nrepeat = {count}\nfill = true\nradius = '0.5 + random(i)'\n\
         center = ['100 + 95 * sqrt(i / n) * cos(2.4 * i + t)', '50 + 48 * sqrt(i / n) * sin(2.4 * i + t)']\n\
         color = {{ hsv = ['360 * i / n', 0.7, 1] }}"
    )
}

fn cubes(count: u32) -> String {
    format!(
        "[[mesh]]\nshape = 'cube'\nrepeat = {count}\nscale = 0.01\nrotate = [0, '9 * i + 40 * t', 0]\n\
         translate = ['random(i, 1)', 'random(i, 2)', 'random(i, 3)']"
    )
}

fn trees(count: u32, height: &str) -> String {
    format!(
        "[[use]]\nfile = '{}/../scenes/parts/tree.toml'\nrepeat = {count}\nset.height = '{height}'\n\
         translate = ['40 * random(i, 1)', 0, '40 * random(i, 2)']",
        env!("CARGO_MANIFEST_DIR")
    )
}

fn surface(height: &str) -> String {
    format!("[[surface]]\nat = ['u', '{height}', 'v']\nrange = [[-1, 1], [-1, 1]]\nsteps = [256, 256]")
}

/// Each call draws a later moment.
fn playing(text: &str) -> impl FnMut() + use<> {
    let (scene, mut time): (Scene, _) = (text.parse().unwrap(), 0.0);
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    move || {
        time += 1.0 / 60.0;
        renderer.render_into(&scene, &View::new(200, 100).time(time), &mut frame).unwrap();
    }
}

/// Each call reads the text and draws a frame.
fn saving(text: &str) -> impl FnMut() {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    move || renderer.render_into(&text.parse().unwrap(), &View::new(200, 100), &mut frame).unwrap()
}

fn main() {
    let mut rows = vec![
        ("10,000 circles", circles(10_000)),
        ("10,000 cubes", cubes(10_000)),
        ("1,000 equal trees", trees(1000, "2")),
        ("1,000 differing trees", trees(1000, "2 + random(i)")),
        ("256x256 surface, waves", surface("sin(3 * u + t) * cos(3 * v) / 4")),
        ("256x256 surface, noise", surface("noise(4 * u, 4 * v, t) / 2")),
    ];
    for name in ["clock", "solar-system", "plot", "terrain", "still-life"] {
        rows.push((
            name,
            std::fs::read_to_string(format!("{}/../scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        ));
    }
    println!("{:24} {:>9} {:>20}", "", "frame ms", "read and draw ms");
    for (name, text) in rows {
        let [frame, save] = race([&mut playing(&text), &mut saving(&text)]);
        println!("{name:24} {frame:9.2} {save:20.2}");
    }
    println!("\n10,000 copies against 1,000, in times as long");
    for (name, few, many) in [("circles", circles(1000), circles(10_000)), ("cubes", cubes(1000), cubes(10_000))] {
        let [short, long, quick, slow] =
            race([&mut playing(&few), &mut playing(&many), &mut saving(&few), &mut saving(&many)]);
        println!("{name:24} {:9.1} {:20.1}", long / short, slow / quick);
    }
}
