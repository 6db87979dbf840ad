//! `rastr render`, to pipes and files.

use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;

use crate::support::{DOT, Folder, Run, TORUS, as_text};

fn folder() -> Folder {
    Folder::with(&[("dot.toml", DOT), ("torus.toml", TORUS)])
}

#[test]
fn size_comes_from_the_flags_then_the_grid_then_the_default() {
    let folder = folder();
    for (arguments, expected) in [
        ("torus.toml", (80, 48)),
        ("torus.toml --size 10x5", (10, 10)),
        ("torus.toml --size 10x5 --glyphs braille", (20, 20)),
        ("torus.toml --pixels 7x3", (7, 3)),
        ("dot.toml", (4, 2)),
        ("dot.toml --pixels 8x4", (8, 4)),
    ] {
        let images = folder.rastr(&format!("render {arguments} --format ppm")).succeeds().images();
        assert_eq!(images[0].dimensions(), expected, "{arguments}");
    }
}

#[test]
fn frames_are_drawn_at_even_times() {
    let run = folder().rastr("render dot.toml --format ppm --time -1 --frames 3 --fps 0.5");
    let frames: Vec<_> = run.succeeds().images().iter().map(as_text).collect();
    assert_eq!(frames, ["....\n....\n", "....\n.#..\n", "....\n...#\n"]);
}

#[test]
fn threads_change_nothing_and_antialiasing_does() {
    let folder = folder();
    let bytes = |flags| folder.rastr(&format!("render torus.toml --format ppm {flags}")).succeeds().bytes;
    assert_eq!(bytes("--threads 1"), bytes("--threads 3"));
    assert_ne!(bytes("--aa 1"), bytes("--aa 4"));
}

#[test]
fn a_pipe_gets_truecolor_unless_colour_is_declined() {
    let folder = folder();
    let without_color = |arguments| Run::of(folder.command(arguments).env("NO_COLOR", "1"), "");
    folder.rastr("render torus.toml").succeeds().prints("8;2;");
    without_color("render torus.toml --color 256").succeeds().prints("8;5;");
    for run in [without_color("render torus.toml"), folder.rastr("render torus.toml --format text")] {
        assert!(!run.out.contains('\x1b') && !run.out.trim().is_empty());
        assert_eq!(run.out.lines().map(|line| line.chars().count()).collect::<Vec<_>>(), [80; 24]);
    }
}

#[test]
fn the_extension_picks_the_format() {
    let folder = folder();
    for (name, format) in [
        ("a.PNG", "png"),
        ("a.gif", "gif"),
        ("a.ppm", "ppm"),
        ("a.txt", "text"),
        ("a.frame", "snapshot"),
        ("a", "ansi"),
    ] {
        folder.rastr(&format!("render torus.toml --time 0 -o {name}")).succeeds();
        let piped = folder.rastr(&format!("render torus.toml --time 0 --format {format}")).succeeds();
        assert!(fs::read(folder.path(name)).unwrap() == piped.bytes, "{name}");
    }
    folder.rastr("render torus.toml -o a.jpg").refuses(".png");
}

#[test]
fn numbered_pngs_hold_the_exact_frames() {
    let folder = folder();
    let expected = folder.rastr("render torus.toml --frames 2 --format ppm").images();
    folder.rastr("render torus.toml --frames 2 -o a.png").succeeds();
    let actual = ["a-0000.png", "a-0001.png"].map(|name| image::open(folder.path(name)).unwrap().to_rgb8());
    assert!(actual[..] == expected);
}

/// The delays, and the largest difference of any channel from the true frames.
fn gif_against_truth(scene: &str, flags: &str) -> (Vec<u16>, u8) {
    let folder = Folder::with(&[("a.toml", scene)]);
    folder.rastr(&format!("render a.toml {flags} -o a.gif")).succeeds();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(File::open(folder.path("a.gif")).unwrap()).unwrap();
    let truth = folder.rastr(&format!("render a.toml {flags} --format ppm")).images();
    let (mut screen, mut delays, mut worst) = (vec![0; truth[0].len()], Vec::new(), 0);
    for (index, frame) in decoder.into_iter().map(Result::unwrap).enumerate() {
        for (shown, rgba) in screen.chunks_mut(3).zip(frame.buffer.chunks(4)).filter(|p| p.1[3] != 0) {
            shown.copy_from_slice(&rgba[..3]);
        }
        delays.push(frame.delay);
        worst = screen.iter().zip(&*truth[index]).map(|(a, b)| a.abs_diff(*b)).fold(worst, u8::max);
    }
    (delays, worst)
}

#[test]
fn a_gif_keeps_time_and_is_exact_in_few_colours() {
    assert_eq!(gif_against_truth(DOT, "--frames 3 --fps 1"), (vec![100; 3], 0));
    assert_eq!(gif_against_truth(DOT, "--frames 3 --fps 30"), (vec![3, 4, 3], 0));
}

#[test]
fn a_gif_of_many_colours_is_close() {
    let gradient = "[[polygon]]\npoints = [[0, 0], [80, 0], [40, '48 - t']]\ncolors = ['red', 'lime', 'blue']";
    let (_, worst) = gif_against_truth(gradient, "--frames 3 --fps 1");
    assert!((1..=24).contains(&worst), "{worst}");
}

#[test]
fn a_closed_pipe_ends_every_stream_quietly() {
    let folder = folder();
    let formats = ["ansi", "text", "ppm", "png", "gif"];
    let renders = formats.map(|format| format!("render torus.toml --frames 999999 --format {format}"));
    for arguments in renders.into_iter().chain(["trace torus.toml --pixels 900x900".into()]) {
        let mut command = folder.command(&arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{arguments}");
    }
}

#[test]
fn bad_options_are_refused() {
    let folder = folder();
    for (flags, cause) in [
        ("--size 0x5", "80x24"),
        ("--pixels 99999x1", "16384"),
        ("--size 4x4 --pixels 4x4", "cannot be used with"),
        ("--size 16000x16000", "16384"),
        ("--aa 3", "1, 2, 4, 8"),
        ("--frames 0", "--frames"),
        ("--fps 0", "--fps"),
        ("--time nan", "--time"),
        ("--format snapshot --frames 999999", "at most"),
        ("-o no/such/folder.png", "no/such/folder.png: cannot write"),
    ] {
        assert_eq!(folder.rastr(&format!("render torus.toml {flags}")).refuses(cause).out, "");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::with(&[("a.toml", TORUS), ("a.ppm", "old")]);
    folder.script("ulimit -f 1; exec $RASTR render a.toml -o a.ppm").refuses("a.ppm: cannot write");
    assert_eq!(folder.read("a.ppm"), "old");
    assert_eq!(folder.names(), ["a.ppm", "a.toml"]);
}

#[cfg(target_os = "linux")]
#[test]
fn devices_and_descriptors_are_written_not_replaced() {
    let folder = folder();
    let frame = folder.rastr("render dot.toml --format text").out;
    folder.script("{ echo a; $RASTR render dot.toml --format text -o /dev/stdout; echo b; } >>log").succeeds();
    assert_eq!(folder.read("log"), format!("a\n{frame}b\n"));
    folder.script("$RASTR render dot.toml >/dev/full").refuses("cannot write to standard output");
}

#[test]
fn a_misplaced_output_file_gets_a_tip() {
    for arguments in ["dot.toml -o a.png", "render dot.toml a.png"] {
        let run = folder().rastr(arguments);
        assert!(run.status == Some(2) && run.err.contains("rastr render FILE -o PATH"), "{}", run.err);
    }
}

#[test]
fn a_turned_drawing_stays_round_on_narrow_pixels() {
    let disc = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-9 -9 18 18'><circle r='8' fill='white'/></svg>";
    let scenes = [
        ("disc.svg", disc),
        ("a.toml", "[[svg]]\nfile = 'disc.svg'"),
        ("b.toml", "[[svg]]\nfile = 'disc.svg'\nrotate = 90"),
    ];
    let folder = Folder::with(&scenes);
    let ink = |scene| {
        let text = folder.rastr(&format!("render {scene} --format text --glyphs quadrant --aa 1")).succeeds().bytes;
        String::from_utf8(text).unwrap().lines().map(|line| line.trim().chars().count()).collect::<Vec<_>>()
    };
    assert_eq!(ink("a.toml"), ink("b.toml"));
}

#[test]
fn a_wrong_flag_is_refused_before_the_file_is_read() {
    let folder = Folder::with(&[("a.frame", "damaged"), ("a.stl", "damaged"), ("a.svg", "damaged")]);
    for (arguments, cause) in [
        ("render a.frame --aa 2", "its own size"),
        ("a.frame --time 1", "its own size"),
        ("render a.frame --ortho", "holds only pixels"),
        ("trace a.frame", "no steps to trace"),
        ("info a.frame", "this is a snapshot"),
        ("render a.stl --set speed=1", "speed"),
        ("render a.svg --set speed=1", "speed"),
        ("render a.stl -o nowhere/a.png", "cannot write"),
    ] {
        folder.rastr(arguments).refuses(cause);
    }
}

#[test]
fn a_folder_is_refused_with_a_hint() {
    let err = Folder::with(&[("scenes/a.toml", "")]).rastr("trace scenes").exits(2).err;
    assert!(err.contains("this is a folder") && err.contains("`rastr FOLDER`"), "{err}");
}

#[test]
fn a_duration_gives_numbered_files_and_a_gif_exactly_one_loop() {
    let folder = Folder::with(&[("loop.toml", &format!("duration = 4\n{DOT}"))]);
    let row = |name: &str| as_text(&image::open(folder.path(name)).unwrap().to_rgb8())[5..9].to_owned();
    // The rate gives way, so that the steps are equal and the end is not drawn twice.
    folder.rastr("render loop.toml -o a%d.png --fps 1.1 --time 2").succeeds();
    assert_eq!(folder.names(), ["a0.png", "a1.png", "a2.png", "a3.png", "loop.toml"]);
    assert_eq!(["a0.png", "a1.png", "a2.png", "a3.png"].map(row), ["..#.", "...#", "#...", ".#.."]);
    folder.rastr("render loop.toml -o still.png").succeeds();
    assert_eq!(row("still.png"), "#...");

    for (flags, frames, hundredths) in
        [("", 120, 400), ("--fps 7.1", 28, 400), ("--fps 60", 200, 400), ("--frames 3", 3, 10)]
    {
        let bytes = folder.rastr(&format!("render loop.toml --format gif {flags}")).succeeds().bytes;
        let decoded = gif::DecodeOptions::new().read_info(&bytes[..]).unwrap().into_iter();
        let delays: Vec<u16> = decoded.map(|frame| frame.unwrap().delay).collect();
        assert_eq!((delays.len(), delays.iter().sum::<u16>()), (frames, hundredths), "{flags}");
    }
}
