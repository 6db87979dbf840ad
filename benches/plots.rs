//! Plots of a million rows: the real binary on a pseudo-terminal, timed to the screen.
//!
//! `cargo bench -p rastr-benches --bench plots` prints each figure beside its target.

#[path = "../tests/support/pty.rs"]
mod pty;

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write as _;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use pty::{Pty, Setup};

const ROWS: u32 = 1_000_000;
const WATCHED: Duration = Duration::from_secs(3);

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("log.csv"), table(|row| row.to_string())).unwrap();
    let date = |second: u32| {
        format!(
            "2024-01-{:02}T{:02}:{:02}:{:02}",
            1 + second / 86_400,
            second / 3600 % 24,
            second / 60 % 60,
            second % 60
        )
    };
    fs::write(folder.join("dates.csv"), table(date)).unwrap();
    fs::write(folder.join("commas.csv"), table(|row| row.to_string()).replace(',', ";").replace('.', ",")).unwrap();

    println!("{:<52}{:>10}{:>10}", "1,000,000 rows of 4 columns, 200×50 cells", "measured", "target");
    for arguments in [
        "log.csv",
        "log.csv --kind scatter",
        "log.csv --kind bar",
        "log.csv --kind histogram",
        "dates.csv",
        "commas.csv",
    ] {
        let began = Instant::now();
        let pty = open(folder, arguments);
        report(&format!("{arguments}: start to screen, ms"), began.elapsed().as_secs_f64() * 1000.0, "500");
        report("  panning, frames a second", frames_a_second(&pty), "60");
    }
    let (pty, mut log) = (open(folder, "log.csv"), File::options().append(true).open(folder.join("log.csv")).unwrap());
    let began = Instant::now();
    log.write_all(format!("{ROWS},1,1,1\n").as_bytes()).unwrap();
    pty.wait_for("1,000,001 rows");
    report("one more row: write to screen, ms", began.elapsed().as_secs_f64() * 1000.0, "");
}

fn report(what: &str, measured: f64, target: &str) {
    println!("{what:<52}{measured:>10.1}{target:>10}");
}

fn table(x: impl Fn(u32) -> String) -> String {
    let mut text = "x,a,b,c\n".to_owned();
    for row in 0..ROWS {
        let (phase, noise) = (f64::from(row) / 5e4, f64::from(row.wrapping_mul(2_654_435_761) >> 22) / 4096.0);
        writeln!(text, "{},{:.5},{:.5},{:.5}", x(row), phase.sin() + noise, phase.cos() - noise, phase / 9.0).unwrap();
    }
    text
}

fn open(folder: &Path, arguments: &str) -> Pty {
    let pty = Setup::rastr(["plot"].into_iter().chain(arguments.split(' '))).size(200, 50).cwd(folder).spawn();
    pty.wait_for("┤");
    pty
}

/// Zooms in one step, which leaves two thirds of the rows in sight, and pans to and fro at 200 keys a second.
fn frames_a_second(pty: &Pty) -> f64 {
    pty.send("+");
    sleep(Duration::from_millis(300));
    let (before, began) = (pty.received().len(), Instant::now());
    for key in "llllhhhh".chars().cycle().take_while(|_| began.elapsed() < WATCHED) {
        pty.send(&key.to_string());
        sleep(Duration::from_millis(5));
    }
    memchr::memmem::find_iter(&pty.received()[before..], b"\x1b[?2026l").count() as f64 / began.elapsed().as_secs_f64()
}
