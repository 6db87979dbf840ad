//! Real pixels: the viewer's pace in a local terminal, and sixel beside other encoders.
//!
//! `cargo bench -p rastr-benches --bench images`. For the peers, `apt-get install libsixel-bin chafa`.

#[path = "workloads/arguments.rs"]
mod arguments;
#[path = "../tests/support/canvas.rs"]
mod canvas;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use portable_pty::{CommandBuilder, PtySize, native_pty_system};

const RASTR: &str = env!("CARGO_BIN_EXE_rastr");
const KNOT: &str = r##"
background = "#404859"
camera = { position = [0, 0, 2.5], fov = 40 }
mesh = [{ shape = "torus-knot", fit = true, color = "#ffcc99", cull = "back", rotate = [0, "t * 30", 0] }]
"##;
/// Where a PNG file says whether it is RGB, which is 2.
const COLOR_TYPE: usize = 25;
const WARM_UP: Duration = Duration::from_secs(2);
const WATCH: Duration = Duration::from_secs(4);

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let given = arguments::files().next();
    let scene = given.unwrap_or_else(|| folder.path().join("knot.toml"));
    fs::write(folder.path().join("knot.toml"), KNOT).unwrap();

    println!(
        "| 1600×1000, through | Frames a second | Target | At full size | Exact | kB a frame |\n|---|---|---|---|---|---|"
    );
    for (way, shares_memory, target) in [("Shared memory", true, 60), ("The stream", false, 30)] {
        let Seen { frames, full, exact, bytes } = watch(&scene, shares_memory);
        let (pace, share) = (f64::from(frames) / WATCH.as_secs_f64(), |count: u32| 100 * count / frames);
        println!(
            "| {way} | {pace:.1} | {target} | {}% | {}% | {} |",
            share(full),
            share(exact),
            bytes / frames as usize / 1000
        );
    }
    compare_sixel(&scene, folder.path());
}

#[derive(Default)]
struct Seen {
    frames: u32,
    full: u32,
    exact: u32,
    bytes: usize,
}

/// Plays kitty: it answers, and reads or decodes every image, but draws nothing.
fn watch(scene: &Path, shares_memory: bool) -> Seen {
    // Without the panel, two rows are text.
    let pair =
        native_pty_system().openpty(PtySize { cols: 200, rows: 52, pixel_width: 1600, pixel_height: 1040 }).unwrap();
    let mut command = CommandBuilder::new(RASTR);
    command.env_clear();
    command.args([std::path::absolute(scene).unwrap().as_os_str(), "--graphics=kitty".as_ref()]);
    command.env("TERM", "xterm-kitty");
    let mut child = pair.slave.spawn_command(command).unwrap();
    let mut screen = BufReader::with_capacity(1 << 16, pair.master.try_clone_reader().unwrap());
    let mut keys = pair.master.take_writer().unwrap();
    let (start, mut seen, mut sequence, mut image) = (Instant::now(), Seen::default(), Vec::new(), Vec::new());
    while start.elapsed() < WARM_UP + WATCH {
        sequence.clear();
        screen.read_until(0x1b, &mut sequence).unwrap();
        let text = String::from_utf8_lossy(&sequence);
        let answer = match text.trim_end_matches('\x1b') {
            "[>q" => "\x1bP>|kitty(0.35.2)\x1b\\p",
            "[5n" => "\x1b[0n",
            query if query.starts_with("_Ga=q,i=32") && shares_memory => "\x1b_Gi=32;OK\x1b\\",
            _ => "",
        };
        keys.write_all(answer.as_bytes()).unwrap();
        // The query that ends an update has no escape after it yet.
        if screen.fill_buf().unwrap().starts_with(b"[c") {
            keys.write_all(b"\x1b[?62;c").unwrap();
        }
        let Some((head, data)) = text.strip_prefix("_G").and_then(|rest| rest.trim_end_matches('\x1b').split_once(';'))
        else {
            continue;
        };
        STANDARD.decode_vec(data, &mut image).unwrap();
        if head.contains("m=1") {
            continue;
        }
        let image = std::mem::take(&mut image);
        if head.contains("a=q") {
            continue;
        }
        let (pixels, is_exact) = take(&image, head.contains("t=s"));
        if start.elapsed() > WARM_UP {
            seen.frames += 1;
            seen.full += u32::from(pixels == 1600 * 1000);
            seen.exact += u32::from(is_exact);
            seen.bytes += image.len() * 4 / 3;
        }
    }
    keys.write_all(b"q").unwrap();
    std::thread::spawn(move || std::io::copy(&mut screen, &mut std::io::sink()));
    child.wait().unwrap();
    seen
}

/// The number of pixels, and whether they have all their colours.
fn take(image: &[u8], is_shared: bool) -> (usize, bool) {
    if is_shared {
        let path = format!("/dev/shm{}", str::from_utf8(image).unwrap());
        let bytes = fs::read(&path).unwrap();
        fs::remove_file(path).unwrap();
        return (bytes.len() / 3, true);
    }
    (image::load_from_memory(image).unwrap().as_bytes().len() / 3, image[COLOR_TYPE] == 2)
}

/// Each peer reads the PPM that rastr wrote. rastr's own time includes drawing the frame.
fn compare_sixel(scene: &Path, folder: &Path) {
    let ppm = folder.join("frame.ppm");
    let render = |format: &str| {
        let mut command = Command::new(RASTR);
        command.arg("render").arg(scene).args(["--pixels", "1000x1000", "--threads", "1", "--format", format]);
        command
    };
    let frame = render("ppm").output().unwrap().stdout;
    fs::write(&ppm, &frame).unwrap();
    let png = folder.join("frame.png");
    fs::write(&png, render("png").output().unwrap().stdout).unwrap();
    let (mut libsixel, mut chafa) = (Command::new("img2sixel"), Command::new("chafa"));
    libsixel.arg(&ppm);
    // chafa reads no PPM, and takes a cell for 8×8 pixels.
    chafa.args(["-f", "sixels", "--size", "125x125", "--stretch", "--dither", "none"]).arg(&png);
    println!("\n| Sixel of 1000×1000 | ms | dB | kB | Times img2sixel's bytes |\n|---|---|---|---|---|");
    let mut libsixel_bytes = None;
    for (name, mut command) in [("img2sixel", libsixel), ("rastr", render("sixel")), ("chafa", chafa)] {
        let mut run = || {
            let start = Instant::now();
            command.output().map(|output| (start.elapsed(), output.stdout))
        };
        let Some((took, bytes)) = (0..9).filter_map(|_| run().ok()).min() else {
            println!("| {name} is not installed | | | | |");
            continue;
        };
        let start = bytes.windows(2).position(|pair| pair == b"\x1bP").unwrap();
        let decoded = icy_sixel::SixelImage::decode(&bytes[start..]).unwrap();
        let rows = decoded.pixels.chunks(4 * decoded.width).take(1000);
        let levels: Vec<u8> =
            rows.flat_map(|row| row.chunks(4).take(1000).flat_map(|pixel| &pixel[..3])).copied().collect();
        // chafa scales the picture to whole bands, so its pixels are not the frame's.
        let close = (decoded.height >= 1000).then(|| canvas::decibels(&levels, &frame[frame.len() - 3_000_000..]));
        let close = close.map_or(String::new(), |close| format!("{close:.1}"));
        libsixel_bytes = libsixel_bytes.or((name == "img2sixel").then_some(bytes.len()));
        let times = libsixel_bytes.map_or(String::new(), |theirs| format!("{:.2}", bytes.len() as f64 / theirs as f64));
        println!("| {name} | {:.0} | {close} | {} | {times} |", took.as_secs_f64() * 1000.0, bytes.len() / 1000);
    }
    println!("\nThe target is at most 1.2 times img2sixel's bytes, at no fewer dB and in no more time.");
}
