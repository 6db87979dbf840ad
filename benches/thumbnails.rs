//! A previewer's whole run, from the start of the process to its end: `cargo bench -p rastr-benches --bench thumbnails`.
//! A small model may take 50 ms.

#[path = "workloads/model_files.rs"]
mod model_files;

use std::process::Command;
use std::time::Instant;

const TRIANGLES: usize = 10_000;
const RUNS: usize = 41;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let outputs: [&[&str]; 2] =
        [&["--size", "60x30", "--glyphs", "blocks"], &["--pixels", "256x256", "--format", "png"]];
    println!("{TRIANGLES} triangles, median ms  60x30 cells  256x256 PNG");
    for extension in model_files::EXTENSIONS {
        let path = folder.path().join(format!("torus.{extension}"));
        std::fs::write(&path, model_files::torus(TRIANGLES, extension)).unwrap();
        let [cells, png] = outputs.map(|flags| {
            let mut times = [(); RUNS].map(|()| {
                let start = Instant::now();
                let run = Command::new(env!("CARGO_BIN_EXE_rastr")).arg("render").arg(&path).args(flags).output();
                assert!(run.unwrap().status.success());
                start.elapsed()
            });
            times.sort();
            times[RUNS / 2].as_secs_f64() * 1000.0
        });
        println!("{extension:27} {cells:12.1} {png:12.1}");
    }
}
