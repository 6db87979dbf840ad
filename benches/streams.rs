//! `--stream`: the real binary, fed through a pipe as fast as it reads.
//!
//! `cargo bench -p rastr-benches --bench streams` prints its speed, and its memory early and late. It needs Linux.

#[path = "../tests/support/pty.rs"]
mod pty;

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use pty::Setup;

const RASTR: &str = env!("CARGO_BIN_EXE_rastr");

fn main() {
    println!(
        "{:<28}{:>10}{:>12}{:>16}{:>16}",
        "80×24 cells", "documents", "a second", "MB at a tenth", "MB at the end"
    );

    let mut render = Command::new(RASTR);
    let mut child =
        render.args(["render", "-", "--stream"]).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    feed("render, which draws all", 200_000, child.stdin.take().unwrap(), child.id());
    assert!(child.wait().unwrap().success());

    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let pty = Setup::rastr(["pipe", "--stream"]).size(80, 24).cwd(folder.path()).spawn();
    feed("the viewer, which drops", 5_000_000, File::options().write(true).open(pipe).unwrap(), pty.pid());
    pty.wait_for("ended");
}

/// Writes documents that all differ, and prints a row of figures.
fn feed(name: &str, documents: u32, pipe: impl Write, process: u32) {
    let (mut pipe, began, mut early) = (std::io::BufWriter::new(pipe), Instant::now(), 0.0);
    for number in 0..documents {
        let x = f64::from(number) / f64::from(documents) * 100.0;
        writeln!(pipe, "canvas.size = [100, 100]\n[[point]]\nat = [{x}, 50]\nwidth = 9\n---").unwrap();
        if number == documents / 10 {
            early = peak_megabytes(process);
        }
    }
    pipe.flush().unwrap();
    let rate = f64::from(documents) / began.elapsed().as_secs_f64();
    println!("{name:<28}{documents:>10}{rate:>12.0}{early:>16.1}{:>16.1}", peak_megabytes(process));
}

fn peak_megabytes(process: u32) -> f64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    kilobytes.unwrap().parse::<f64>().unwrap() / 1000.0
}
