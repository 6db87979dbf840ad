//! Figures and lessons.

use crate::support::{Folder, files_in};

const ROOF: &str =
    "canvas.pixels = [10, 10]\n[[polygon]]\nname = '<roof>'\npoints = [[1, 1], [5, 3], [2, 5]]\ncolor = '#c80000'";

fn red_area(image: &image::RgbImage) -> usize {
    image.pixels().filter(|pixel| pixel.0 == [200, 0, 0]).count()
}

#[test]
fn figure_holds_the_pixels_of_its_step() {
    let folder = Folder::with(&[("a.toml", ROOF)]);
    let area = |options: &str| {
        assert_eq!(folder.rastr(&format!("trace a.toml -o a.png {options}")).status, Some(0));
        red_area(&image::open(folder.path("a.png")).unwrap().into_rgb8())
    };
    // The four scanlines fill 0, 1, 3 and 2 pixels. Lines and labels hide a part of each.
    let [first, second, third, last] = ["--step 1", "--step 2", "--step 3", ""].map(area);
    assert!(first == 0 && second > 2000 && third > 3 * second && last > third + second, "{second} {third} {last}");
}

#[test]
fn svg_figure_is_the_same_picture_as_the_png() {
    let folder = Folder::with(&[("a.toml", ROOF)]);
    for command in ["trace a.toml -o a.svg --step 2", "trace a.toml -o a.png --step 2"] {
        assert_eq!(folder.rastr(command).status, Some(0));
    }
    let svg = folder.read("a.svg");
    assert!(svg.contains("<title>&lt;roof&gt;</title>") && svg.contains("<desc>Pixel 2 is filled"), "{}", &svg[..400]);
    assert!(svg.contains(">Active edges</text>") && svg.contains(">&lt;roof&gt;</text>"), "its text is not real");
    let png = image::open(folder.path("a.png")).unwrap().into_rgb8();
    let drawing = rastr::Scene::load(folder.path("a.svg")).unwrap().antialias(4).gamma(false);
    let drawn = drawing.render(&rastr::View::new(png.width(), png.height())).unwrap();
    let levels = png.as_raw().iter().zip(drawn.pixels().as_flattened());
    // The file's numbers are rounded, which may move an edge past a row of samples.
    assert!(levels.clone().all(|(a, b)| a.abs_diff(*b) <= 128));
    assert!(levels.filter(|(a, b)| a.abs_diff(**b) > 40).count() < 1000);
}

#[test]
fn figure_keeps_to_a_slide_unless_more_height_makes_its_tables_whole() {
    let height = |steps: u32| {
        let line = format!("canvas.pixels = [80, 8]\n[[line]]\npoints = [[1, 1], [{steps}, 5]]\n");
        let folder = Folder::with(&[("a.toml", &line)]);
        assert_eq!(folder.rastr("trace a.toml -o a.png --step 2").status, Some(0));
        image::open(folder.path("a.png")).unwrap().height()
    };
    let [few, some, many] = [8, 20, 70].map(height);
    assert!(few == 1080 && some > 1080 && many == 1080, "{few} {some} {many}");

    // Its edge table of ten needs the height, though the scanlines so far would not fit in any.
    let folder = Folder::with(&[("a.toml", include_str!("../../scenes/edge-list.toml"))]);
    assert_eq!(folder.rastr("trace a.toml -o a.png --step 6").status, Some(0));
    assert!(image::open(folder.path("a.png")).unwrap().height() > 1080);
}

#[test]
fn gif_has_a_frame_for_each_step_and_rests_on_the_last() {
    let folder = Folder::with(&[("a.toml", ROOF)]);
    assert_eq!(folder.rastr("trace a.toml -o a.gif").status, Some(0));
    let file = std::fs::File::open(folder.path("a.gif")).unwrap();
    let mut decoder = gif::DecodeOptions::new().read_info(file).unwrap();
    let delays: Vec<u16> = std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(|frame| frame.delay)).collect();
    assert_eq!(delays, [150, 150, 150, 300]);
}

#[test]
fn figure_that_cannot_be_made_is_refused_and_writes_nothing() {
    let folder = Folder::with(&[("a.toml", ROOF), ("empty.toml", "background = 'red'")]);
    for (command, cause) in [
        ("a.toml -o a.svg --step 5", "the trace has 4 steps"),
        ("a.toml -o a.pdf", ".svg, .png or .gif"),
        ("a.toml -o a.gif --step 1", "every step"),
        ("a.toml -o a.png --pixel 10,0", "outside the frame"),
        ("empty.toml -o a.png", "nothing is drawn"),
    ] {
        let run = folder.rastr(&format!("trace {command}"));
        assert!(run.status == Some(2) && run.err.contains(cause), "{command}: {}", run.err);
    }
    assert_eq!(folder.names(), ["a.toml", "empty.toml"]);
}

#[test]
fn each_listed_lesson_hands_over_a_sound_scene_and_overwrites_none() {
    let folder = Folder::with(&[("mine/circles.toml", ROOF)]);
    assert_eq!(folder.rastr("learn --copy mine").status, Some(0));
    assert_eq!(folder.read("mine/circles.toml"), ROOF);
    let list = folder.rastr("learn --list").out;
    for topic in list.lines().map(|line| line.split(' ').next().unwrap()) {
        assert!(folder.path(&format!("mine/{topic}.toml")).exists(), "{topic}");
    }
    let check = folder.rastr("check mine");
    // One line is there to be rejected by the clipper, and one NaN to be found.
    assert!(check.status == Some(0) && check.err.matches("warning: ").count() == 2, "{}", check.err);
    assert!(check.err.contains("the colour is NaN"), "{}", check.err);
    assert!(check.err.contains("`above` is outside its `clip` window"), "{}", check.err);
    assert!(list.lines().count() >= 10 && files_in(&folder.path("mine"), "toml").len() > list.lines().count());
    assert!(folder.rastr("learn knitting").err.contains("bresenham"));
}

#[test]
fn worksheet_is_empty_and_its_key_has_the_answers() {
    let folder = Folder::with(&[]);
    for options in ["-o sheet.svg", "-o key.svg --answers", "-o sheet.png", "-o key.png --answers"] {
        assert_eq!(folder.rastr(&format!("learn --practice bresenham --seed 5 {options}")).status, Some(0));
    }
    let (sheet, key) = (folder.read("sheet.svg"), folder.read("key.svg"));
    let text = folder.rastr("learn --practice bresenham --seed 5 --answers").out;
    let answers: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("   Answer: ")).collect();
    assert_eq!(answers.len(), 4, "{text}");
    for answer in answers {
        assert!(key.contains(&format!("#005fc8\">{}</text>", answer.replace('-', "−"))), "{answer}");
    }
    assert!(sheet.contains(">first D</text>") && !sheet.contains("#005fc8"));
    let lit = |name: &str| {
        image::open(folder.path(name)).unwrap().into_rgb8().pixels().filter(|it| it.0 == [0xb8, 0x45, 0x2f]).count()
    };
    assert!(lit("sheet.png") == 0 && lit("key.png") > 5000);
    assert!(!folder.rastr("learn --practice bresenham --seed 5").out.contains("Answer"));
}

#[test]
fn worksheet_without_a_seed_says_how_to_get_its_key() {
    let folder = Folder::with(&[]);
    let out = folder.rastr("learn --practice -o a.svg --questions 9").out;
    let seed = out.trim().rsplit_once("--seed ").unwrap().1;
    folder.rastr(&format!("learn --practice -o b.svg --questions 9 --seed {seed}"));
    assert!(folder.read("a.svg") == folder.read("b.svg") && folder.read("a.svg").contains(">9.</text>"));
    for (options, cause) in
        [("--answers -o c.svg", "needs the --seed"), ("-o c.pdf", ".svg or .png"), ("--questions 0", "1..=40")]
    {
        let run = folder.rastr(&format!("learn --practice lines {options}"));
        assert!(run.status == Some(2) && run.err.contains(cause), "{options}: {}", run.err);
    }
    assert_eq!(folder.names(), ["a.svg", "b.svg"]);
}

#[test]
fn curve_is_traced_by_rounds_that_end_on_its_polynomial() {
    let curve = "canvas.pixels = [12, 12]\n[[curve]]\ncontrol = [[0, 0], [2, 9], [7, 3], [11, 8]]\nsteps = 5";
    let out = Folder::with(&[("a.toml", curve)]).rastr("trace a.toml --json").out;
    let records = out.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let points: Vec<_> = records.take_while(|record| record["s"].is_number()).collect();
    assert_eq!(points.len(), 6);
    for point in points {
        let (s, rounds) = (point["s"].as_f64().unwrap(), point["rounds"].as_array().unwrap());
        assert!(rounds.iter().map(|round| round.as_array().unwrap().len()).eq([4, 3, 2, 1]));
        let x = 3.0 * s * (1.0 - s) * (2.0 * (1.0 - s) + 7.0 * s) + 11.0 * s * s * s;
        assert!((rounds[3][0][0].as_f64().unwrap() - x).abs() < 1e-9, "{point}");
    }
}

#[test]
fn antialiased_figure_counts_samples_throughout() {
    let folder = Folder::with(&[("a.toml", ROOF)]);
    assert_eq!(folder.rastr("trace a.toml --aa 2 -o a.svg --step 3").status, Some(0));
    let svg = folder.read("a.svg");
    // The vertex (5, 3) lies at (10.5, 6.5) among the samples, which the axes number up to 19.
    assert!(svg.contains(">(10 1/2, 6 1/2)</text>") && !svg.contains("(5,3)") && svg.contains(">19</text>"));
}
