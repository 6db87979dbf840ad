//! The viewer as its user feels it: the real binary on a pseudo-terminal, timed to the screen.
//!
//! `cargo bench -p rastr-benches --bench viewer` prints each figure beside its target.

#[path = "../tests/support/pty.rs"]
mod pty;

use std::f32::consts::TAU;
use std::fs;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use pty::{Pty, Setup};

const SAVES: u8 = 21;
const WATCHED: Duration = Duration::from_secs(5);
const STARTS: [&str; 5] = ["clock", "solar-system", "plot", "terrain", "still-life"];
const END_OF_UPDATE: &[u8] = b"\x1b[?2026l";

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("ring.stl"), ring(1000, 500)).unwrap();
    let small = "[[polygon]]\npoints = [[0, 0], [200, 0], [70, 90]]";
    let large = "[[mesh]]\nfile = 'ring.stl'\nshading = 'unlit'";

    println!("{:<44}{:>10}{:>10}", "200×50 cells", "measured", "target");
    let [median, worst] = save_to_screen(folder, small);
    report("save to screen, small scene: median, ms", median, "30");
    report("  worst, ms", worst, "");
    let [median, worst] = save_to_screen(folder, large);
    report("save to screen, 1M triangles: median, ms", median, "100");
    report("  worst, ms", worst, "");

    let scene = |name: &str| format!("{}/../scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    let copies =
        "[[circle]]\nrepeat = 10000\nfill = true\nradius = 1\ncenter = ['140 * random(i) + t', '90 * random(i, 1)']";
    for (name, text) in STARTS
        .map(|name| (name, fs::read_to_string(scene(name)).unwrap()))
        .into_iter()
        .chain([("10,000 circles", copies.into())])
    {
        let [median, _] = save_to_screen(folder, &format!("{text}\n[[polygon]]\npoints = [[0, 0], [20, 0], [0, 20]]"));
        report(&format!("save to screen, {name}: median, ms"), median, "10");
    }
    for name in STARTS {
        let whole = view(folder, &[&scene(name)]);
        whole.send("p");
        report(&format!("{name}, no panel: frames a second"), frame_rate(&whole), "60");
    }

    let (bytes, load) = at_rest(folder, large);
    report("still scene: bytes written", bytes, "0");
    report("still scene: % of a core", load, "1");
    let demo = concat!(env!("CARGO_MANIFEST_DIR"), "/../scenes/demo.toml");
    report("demo: frames a second", frame_rate(&view(folder, &[demo])), "60");
    // `o` makes the overlay whole, and `z` magnifies, which adds the grid and the letters.
    let overlaid = view(folder, &[demo]);
    overlaid.send("ozz");
    report("the same, magnified under the whole overlay", frame_rate(&overlaid), "60");
    let planet = concat!(env!("CARGO_MANIFEST_DIR"), "/../scenes/planet.toml");
    report("planet.toml: frames a second", frame_rate(&view(folder, &[planet])), "60");
    report("1M triangles turning: frames a second", frame_rate(&view(folder, &["ring.stl"])), "");
}

fn report(what: &str, measured: f64, target: &str) {
    println!("{what:<44}{measured:>10.1}{target:>10}");
}

fn view(folder: &Path, arguments: &[&str]) -> Pty {
    let pty = Setup::rastr(arguments).size(200, 50).cwd(folder).spawn();
    pty.wait_for(" load ");
    sleep(Duration::from_millis(500));
    pty
}

/// The median and the worst time, in milliseconds, from saving a new colour to seeing it.
fn save_to_screen(folder: &Path, object: &str) -> [f64; 2] {
    let save = |red: u8| {
        fs::write(folder.join("scene.toml"), format!("{object}\ncolor = '#{red:02x}4080'")).unwrap();
    };
    save(0);
    let pty = view(folder, &["scene.toml"]);
    // Paused, so that the next update is that of the save.
    pty.send(" ");
    let time = |red: u8| {
        sleep(Duration::from_millis(150));
        let (seen, began) = (updates(&pty), Instant::now());
        save(red);
        let shows_it = || pty.screen().picture().contains(&Some([[red, 0x40, 0x80]; 2]));
        loop {
            sleep(Duration::from_micros(500));
            let (arrived, took) = (updates(&pty) > seen, began.elapsed());
            if arrived && shows_it() {
                return took.as_secs_f64() * 1000.0;
            }
            assert!(took < WATCHED, "the save was missed");
        }
    };
    let mut times: Vec<f64> = (1..=SAVES).map(|save| time(save * 10)).collect();
    times.sort_by(f64::total_cmp);
    [times[times.len() / 2], times[times.len() - 1]]
}

/// The bytes written, and the percentage of a core used, which only Linux tells.
fn at_rest(folder: &Path, scene: &str) -> (f64, f64) {
    fs::write(folder.join("scene.toml"), scene).unwrap();
    let pty = view(folder, &["scene.toml"]);
    let nanoseconds_run = || -> Option<f64> {
        let threads = fs::read_dir(format!("/proc/{}/task", pty.pid())).ok()?;
        let of_thread = |thread: fs::DirEntry| -> Option<f64> {
            fs::read_to_string(thread.path().join("schedstat")).ok()?.split(' ').next()?.parse().ok()
        };
        threads.flatten().map(of_thread).sum()
    };
    let (bytes, run) = (pty.received().len(), nanoseconds_run());
    sleep(WATCHED);
    let run = nanoseconds_run().zip(run).map_or(f64::NAN, |(after, before)| after - before);
    ((pty.received().len() - bytes) as f64, 100.0 * run / WATCHED.as_nanos() as f64)
}

fn frame_rate(pty: &Pty) -> f64 {
    let before = pty.received().len();
    sleep(WATCHED);
    count_updates(&pty.received()[before..]) as f64 / WATCHED.as_secs_f64()
}

fn updates(pty: &Pty) -> usize {
    count_updates(&pty.received())
}

fn count_updates(output: &[u8]) -> usize {
    memchr::memmem::find_iter(output, END_OF_UPDATE).count()
}

/// A torus of `2 * around * across` triangles, as a binary STL.
fn ring(around: u32, across: u32) -> Vec<u8> {
    let point = |i: u32, j: u32| {
        let angle = |step: u32, steps: u32| TAU * (step % steps) as f32 / steps as f32;
        let (u, v) = (angle(i, around), angle(j, across));
        let radius = 1.0 + 0.4 * v.cos();
        [radius * u.cos(), radius * u.sin(), 0.4 * v.sin()]
    };
    let mut stl = vec![0; 80];
    stl.extend((2 * around * across).to_le_bytes());
    for (i, j) in (0..around).flat_map(|i| (0..across).map(move |j| (i, j))) {
        let [a, b, c, d] = [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)];
        for facet in [[[0.0; 3], a, b, c], [[0.0; 3], a, c, d]] {
            stl.extend(facet.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
            stl.extend([0; 2]);
        }
    }
    stl
}
