//! The causes that `rastr diff` names, for pictures from a slow rasterizer that can make each mistake.

use std::fmt::Write;

use image::{Rgb, RgbImage};
use serde_json::{Value, json};

use crate::support::{Folder, holds};

/// A name, a colour and the points.
type Polygon = (&'static str, [u8; 3], &'static [[i32; 2]]);

const SIZE: (i32, i32) = (40, 30);
const POLYGONS: [Polygon; 2] = [
    ("roof", [255, 99, 71], &[[2, 2], [14, 2], [14, 7], [8, 13], [5, 13]]),
    ("star", [30, 144, 255], &[[28, 27], [33, 10], [19, 21], [37, 20], [22, 9]]),
];
/// A line with a slope of a half, so that every other step is a tie.
const WIRE: [[i32; 2]; 2] = [[2, 18], [14, 24]];

fn scene() -> String {
    let mut scene = format!("canvas.pixels = [{}, {}]\n[[line]]\nname = 'wire'\npoints = {WIRE:?}\n", SIZE.0, SIZE.1);
    for (name, [r, g, b], points) in POLYGONS {
        writeln!(scene, "[[polygon]]\nname = '{name}'\ncolor = '#{r:02x}{g:02x}{b:02x}'\npoints = {points:?}").unwrap();
    }
    scene
}

/// Decides a pixel by itself, in units of half a pixel.
fn pixel(x: i32, y: i32, makes: &dyn Fn(&str) -> bool) -> [u8; 3] {
    let at = [x, y].map(|it| 2 * it + i32::from(makes("half-pixel")));
    for (_, color, points) in POLYGONS {
        let (mut winding, mut is_on_edge) = (0, false);
        for (a, b) in points.iter().zip(points.iter().cycle().skip(1)) {
            let [[ax, ay], [bx, by]] = [a, b].map(|end| [2 * end[0] - at[0], 2 * end[1] - at[1]]);
            let side = ax * by - ay * bx;
            is_on_edge |= side == 0 && ax * bx + ay * by <= 0;
            winding += i32::from(ay <= 0 && by > 0 && side <= 0) - i32::from(by <= 0 && ay > 0 && side >= 0);
        }
        if winding % 2 != 0 || winding != 0 && makes("fill-rule") || is_on_edge && makes("ends-included") {
            return color;
        }
    }
    let [[left, bottom], [right, _]] = WIRE;
    let is_within = x >= left && x <= right - i32::from(makes("last-pixel"));
    [if is_within && y == bottom + (x - left + i32::from(!makes("tie"))).div_euclid(2) { 255 } else { 0 }; 3]
}

fn drawn(mistakes: &[&str]) -> RgbImage {
    let makes = |mistake: &str| mistakes.contains(&mistake);
    RgbImage::from_fn(SIZE.0 as u32, SIZE.1 as u32, |column, row| {
        let x = if makes("flipped-x") { SIZE.0 - 1 - column as i32 } else { column as i32 };
        let y = if makes("flipped-y") { row as i32 } else { SIZE.1 - 1 - row as i32 };
        let [r, g, b] = if makes("shifted") { pixel(x - 2, y + 1, &makes) } else { pixel(x, y, &makes) };
        Rgb(if makes("channels-swapped") { [b, g, r] } else { [r, g, b] })
    })
}

fn compared(scene: &str, picture: &RgbImage) -> Value {
    let folder = Folder::with(&[("a.toml", scene)]);
    picture.save(folder.path("b.png")).unwrap();
    folder.rastr("diff a.toml b.png --json").records().remove(0)
}

fn causes(record: &Value) -> Vec<&str> {
    let mut causes: Vec<_> =
        record["causes"].as_array().unwrap().iter().map(|it| it["cause"].as_str().unwrap()).collect();
    causes.sort_unstable();
    causes
}

fn rendered(scene: &str) -> RgbImage {
    Folder::with(&[("a.toml", scene)]).rastr("render a.toml --format ppm").succeeds().images().remove(0)
}

const MISTAKES: [&str; 9] = [
    "channels-swapped",
    "ends-included",
    "fill-rule",
    "flipped-x",
    "flipped-y",
    "half-pixel",
    "last-pixel",
    "shifted",
    "tie",
];

#[test]
fn each_mistake_is_named_with_its_object_its_count_and_its_step() {
    let right = drawn(&[]);
    assert_eq!(compared(&scene(), &right)["same"], true);
    for mistake in MISTAKES {
        let picture = drawn(&[mistake]);
        let (record, count) =
            (compared(&scene(), &picture), right.pixels().zip(picture.pixels()).filter(|(a, b)| a != b).count());
        let expected = json!({"pixels": count, "causes": [{"cause": mistake, "explains": count}], "unexplained": 0});
        assert!(holds(&record, &expected), "{mistake}: {record}");
        let (object, step) = match mistake {
            "ends-included" => ("roof", "On scanline 2, the pixel's centre lies exactly on edge A at x = 14"),
            "fill-rule" => ("star", "even-odd leaves it out"),
            "tie" => ("wire", "At (2, 18), D = 0"),
            "last-pixel" => ("wire", "The line ends at (14, 24)"),
            _ => continue,
        };
        assert_eq!(record["causes"][0]["object"], object);
        assert!(record["first"]["step"].as_str().unwrap().contains(step), "{record}");
    }
}

#[test]
fn any_two_mistakes_are_found_together() {
    for (place, first) in MISTAKES.into_iter().enumerate() {
        // Moving this line by half a pixel also turns its ties the other way.
        for &second in MISTAKES[place + 1..].iter().filter(|&&second| (first, second) != ("half-pixel", "tie")) {
            let record = compared(&scene(), &drawn(&[first, second]));
            assert!(causes(&record) == [first, second] && record["unexplained"] == 0, "{first} and {second}: {record}");
        }
    }
}

#[test]
fn what_a_mistake_leaves_is_counted_and_noise_gets_no_cause() {
    let mut picture = drawn(&["ends-included"]);
    (35..39).for_each(|x| picture.put_pixel(x, 28, Rgb([9, 200, 9])));
    let record = compared(&scene(), &picture);
    assert!(causes(&record) == ["ends-included"] && record["unexplained"] == 4, "{record}");

    let mut random = fastrand::Rng::with_seed(31);
    for count in [3, 10, 30, 100, 300, 1000] {
        let (right, mut picture) = (drawn(&[]), drawn(&[]));
        for _ in 0..count {
            let [to, from] = [(); 2].map(|()| (random.u32(..right.width()), random.u32(..right.height())));
            picture[to] = right[from];
        }
        let record = compared(&scene(), &picture);
        assert!(causes(&record).is_empty() && record["unexplained"] == record["pixels"], "{record}");
    }
}

#[test]
fn an_object_that_is_missing_has_not_made_a_mistake() {
    let nonzero = scene() + "fill_rule = 'nonzero'\n";
    for lost in [[255; 3], POLYGONS[1].1] {
        let mut picture = drawn(&["fill-rule"]);
        picture.pixels_mut().filter(|pixel| pixel.0 == lost).for_each(|pixel| pixel.0 = [0; 3]);
        assert_eq!(causes(&compared(&nonzero, &picture)), [""; 0]);
    }
    assert_eq!(causes(&compared(&nonzero, &RgbImage::new(40, 30))), [""; 0]);
}

#[test]
fn without_a_depth_test_the_last_triangle_of_the_file_is_on_top() {
    let head = "canvas.pixels = [40, 30]\nrender.antialias = 1\ncamera.position = [0, 0, 5]\n";
    let (near, far) = ("[-1, -1, 1], [1, -1, 1], [0, 1, 1]", "[-2, 0, -1], [2, -1, -1], [2, 1, -1]");
    let polygon =
        |name: &str, points: &str| format!("[[polygon]]\nname = '{name}'\ncolor = '{name}'\npoints = [{points}]\n");
    let (mut picture, over) =
        (rendered(&(head.to_owned() + &polygon("red", near))), rendered(&(head.to_owned() + &polygon("blue", far))));
    picture
        .pixels_mut()
        .zip(over.pixels())
        .filter(|(_, over)| over.0 != [0; 3])
        .for_each(|(pixel, over)| *pixel = *over);
    let colors = "colors = ['red', 'red', 'red', 'blue', 'blue', 'blue']";
    let mesh = format!(
        "[[mesh]]\nname = 'blue'\nshading = 'unlit'\nvertices = [{near}, {far}]\nfaces = [[0, 1, 2], [3, 4, 5]]\n{colors}"
    );
    for objects in [polygon("red", near) + &polygon("blue", far), mesh] {
        let record = compared(&(head.to_owned() + &objects), &picture);
        let expected = json!({"causes": [{"cause": "no-depth-test", "object": "blue"}], "unexplained": 0});
        assert!(holds(&record, &expected) && record["first"]["step"].as_str().unwrap().contains("hidden"), "{record}");
    }
}

#[test]
fn samples_that_are_averaged_as_srgb_values_are_a_mistake_of_gamma() {
    let scene = "canvas.pixels = [8, 4]\nrender.antialias = 2\n[[rect]]\nat = [-1, -1]\nsize = [5, 9]\n";
    let picture = |edge: u8| RgbImage::from_fn(8, 4, |x, _| Rgb([[255, edge, 0][(x.cmp(&4) as i32 + 1) as usize]; 3]));
    assert_eq!(compared(scene, &picture(188))["same"], true);
    assert!(holds(&compared(scene, &picture(127)), &json!({"causes": [{"cause": "gamma", "explains": 4}]})));
}

#[test]
fn colours_that_are_linear_on_the_screen_lack_perspective() {
    let head = "canvas.pixels = [32, 32]\nrender.antialias = 1\n[[polygon]]\nname = 'ramp'\ncolors = ['black', 'red', 'black']\n";
    let scene = head.to_owned() + "points = [[-1, -1, 0, 1], [4, -4, 0, 4], [-1, 1, 0, 1]]";
    let ramp = |x: u32, row: u32| Rgb([if x + (31 - row) < 32 { (x * 255 / 32) as u8 } else { 0 }, 0, 0]);
    let record = compared(&scene, &RgbImage::from_fn(32, 32, ramp));
    assert!(
        holds(&record, &json!({"causes": [{"cause": "no-perspective", "object": "ramp"}], "unexplained": 0})),
        "{record}"
    );
    let lower = RgbImage::from_fn(32, 32, |x, row| if row < 3 { Rgb([0; 3]) } else { ramp(x, row - 3) });
    assert_eq!(causes(&compared(&scene, &lower)), ["no-perspective", "shifted"]);
}

#[test]
fn a_top_left_origin_and_half_centres_are_followed() {
    let scene = "canvas = { pixels = [12, 12], origin = 'top-left', centers = 'half' }\n[[rect]]\nat = [1.5, 2.5]\nsize = [4, 3]";
    let block =
        |right: u32, bottom: u32| {
            RgbImage::from_fn(12, 12, |x, y| {
                Rgb([u8::from((1..=right).contains(&x) && (2..=bottom).contains(&y)) * 255; 3])
            })
        };
    assert_eq!(compared(scene, &block(4, 4))["same"], true);
    let record = compared(scene, &block(5, 5));
    assert!(holds(&record, &json!({"causes": [{"cause": "ends-included"}], "first": {"x": 5, "y": 2}})), "{record}");
    assert!(record["first"]["step"].as_str().unwrap().contains("at x = 5 1/2"), "{record}");
}

#[test]
fn a_line_that_is_shifted_with_the_rest_has_no_wrong_tie() {
    let mut picture = RgbImage::new(SIZE.0 as u32, SIZE.1 as u32);
    image::imageops::replace(&mut picture, &drawn(&[]), 1, 0);
    // This hole in the roof keeps the shift from being certain.
    image::imageops::replace(&mut picture, &RgbImage::new(5, 4), 11, 23);
    let record = compared(&scene(), &picture);
    assert!(record["causes"].as_array().unwrap().iter().all(|it| it["cause"] == "shifted"), "{record}");
}

#[test]
fn span_ends_that_are_rounded_another_way_are_named_also_upside_down() {
    let corners = [[2, 2], [21, 5], [9, 14]];
    let scene = format!("canvas.pixels = [24, 16]\n[[polygon]]\npoints = {corners:?}");
    let crossings = |y: i32| {
        let edges = (0..3).map(|n| (corners[n], corners[(n + 1) % 3])).filter(move |(a, b)| (a[1] <= y) != (b[1] <= y));
        edges.map(move |(a, b)| f64::from(a[0]) + f64::from((y - a[1]) * (b[0] - a[0])) / f64::from(b[1] - a[1]))
    };
    for (round, last) in [(f64::floor as fn(f64) -> f64, 0.0), (f64::floor, 1.0), (f64::round, 0.0)] {
        for is_flipped in [false, true] {
            let picture = RgbImage::from_fn(24, 16, |x, row| {
                let y = if is_flipped { row } else { 15 - row } as i32;
                let (left, right) = crossings(y).fold((99.0, -9.0), |(left, right), x| (x.min(left), x.max(right)));
                Rgb([if (round(left)..round(right) + last).contains(&x.into()) { 255 } else { 0 }; 3])
            });
            let record = compared(&scene, &picture);
            assert_eq!(causes(&record), ["flipped-y", "span-rounding"][usize::from(!is_flipped)..], "{record}");
            assert_eq!(record["unexplained"], 0);
        }
    }
}
