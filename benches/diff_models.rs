//! `rastr diff` on two meshes of a million triangles, from the start of the process to its end:
//! `cargo bench -p rastr-benches --bench diff_models`. Each pair may take 5 s.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use glam::DVec3;

const RUNS: usize = 3;

/// A torus of 2 × `side`² triangles. `bump` gives the radius of its tube at two angles.
fn torus(side: usize, bump: impl Fn(f64, f64) -> f64) -> Vec<[DVec3; 3]> {
    let at = |i: usize, j: usize| {
        let [a, b] = [i, j].map(|step| TAU * (step % side) as f64 / side as f64);
        let (tube, around) = (bump(a, b), DVec3::new(a.cos(), 0.0, a.sin()));
        around * (2.0 + tube * b.cos()) + DVec3::Y * tube * b.sin()
    };
    let halves = |i, j| [[at(i, j), at(i, j + 1), at(i + 1, j + 1)], [at(i, j), at(i + 1, j + 1), at(i + 1, j)]];
    (0..side * side).flat_map(|cell| halves(cell / side, cell % side)).collect()
}

fn write_stl(path: &Path, triangles: &[[DVec3; 3]]) {
    let mut file = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    for corners in triangles {
        let numbers = corners.iter().flat_map(|corner| corner.as_vec3().to_array());
        file.extend([0; 12].into_iter().chain(numbers.flat_map(f32::to_le_bytes)).chain([0; 2]));
    }
    std::fs::write(path, file).unwrap();
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (first, second, original) = (folder.path().join("a.stl"), folder.path().join("b.stl"), torus(708, |_, _| 1.0));
    write_stl(&first, &original);
    let mapped = |map: fn(DVec3) -> DVec3| original.iter().map(|corners| corners.map(map)).collect();
    let shuffled = (0..original.len()).map(|index| original[index * 611_953 % original.len()]).collect();
    let cases: [(&str, Vec<_>, &str); 6] = [
        ("in another order", shuffled, "are the same"),
        ("one triangle less", original[1..].to_vec(), "watertight"),
        ("remeshed, with bumps", torus(709, |a, b| 1.0 + 0.02 * (9.0 * a).sin() * (5.0 * b).sin()), "differs"),
        ("half as thick", torus(709, |_, _| 0.5), "differs"),
        ("moved", mapped(|corner| corner + DVec3::new(1.5, 0.25, 0.0)), "moved by 1.5 0.25 0"),
        ("in other units", mapped(|corner| corner * 25.4), "from in to mm"),
    ];
    println!("two STLs of {} triangles  report s  with pictures s", original.len());
    for (name, triangles, expected) in cases {
        write_stl(&second, &triangles);
        let [plain, colored] = ["none", "truecolor"].map(|color| {
            let mut times = [(); RUNS].map(|()| {
                let (start, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_rastr")));
                let run =
                    command.args(["diff", "--color", color, "a.stl", "b.stl"]).current_dir(&folder).output().unwrap();
                let (took, report) = (start.elapsed(), String::from_utf8_lossy(&run.stdout));
                assert!(report.contains(expected), "{report}");
                took
            });
            times.sort();
            times[RUNS / 2].as_secs_f64()
        });
        println!("{name:30} {plain:8.2} {colored:16.2}");
    }
}
