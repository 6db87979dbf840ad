//! `rastr diff` on two 4K pictures, from the start of the process to its end: `cargo bench -p rastr-benches --bench diff`.
//! Each pair may take 0.5 s.

use std::process::Command;
use std::time::Instant;

use image::{Rgb, RgbImage, imageops};

const SIZE: (u32, u32) = (3840, 2160);
const RUNS: usize = 7;

/// Noise of 32 bits that depends on the place alone.
fn hash(x: u32, y: u32) -> u32 {
    let mixed = (x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0xc2b2_ae35);
    (mixed ^ mixed >> 15).wrapping_mul(0x27d4_eb2f) >> 8
}

/// Tiles of gradients, with the grain of a photograph.
fn picture(x: u32, y: u32) -> Rgb<u8> {
    let tile = hash(x / 211, y / 173).to_le_bytes();
    Rgb([0, 1, 2].map(|channel| tile[channel] / 2 + ((x % 211 + y % 173) / 4) as u8 + (hash(x, y) % 4) as u8))
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (first, (width, height)) = (folder.path().join("a.png"), SIZE);
    let original = RgbImage::from_fn(width, height, picture);
    original.save(&first).unwrap();
    let mut spotted = original.clone();
    imageops::replace(&mut spotted, &RgbImage::new(40, 30), 1000, 700);
    let cases = [
        ("the same", original.clone(), "are the same"),
        ("one spot", spotted, "1200 of"),
        ("upside down", imageops::flip_vertical(&original), "flipped-y"),
        ("shifted", RgbImage::from_fn(width, height, |x, y| picture((x + 3) % width, y)), "shifted"),
        ("unrelated", RgbImage::from_fn(width, height, |x, y| picture(x + 5000, y + 5000)), "no classic mistake"),
    ];
    println!("two PNGs of {width}x{height}  median ms");
    for (name, picture, expected) in cases {
        let second = folder.path().join("b.png");
        picture.save(&second).unwrap();
        let mut times = [(); RUNS].map(|()| {
            let start = Instant::now();
            let run = Command::new(env!("CARGO_BIN_EXE_rastr")).arg("diff").args([&first, &second]).output().unwrap();
            let (took, report) = (start.elapsed(), String::from_utf8_lossy(&run.stdout));
            assert!(report.split_whitespace().collect::<Vec<_>>().join(" ").contains(expected), "{report}");
            took
        });
        times.sort();
        println!("{name:22} {:10.0}", times[RUNS / 2].as_secs_f64() * 1000.0);
    }
}
