//! Overlays, measuring, faults, flight, and the command for what is shown.

use std::fmt::Write;
use std::path::PathBuf;

use glam::DVec3;

use super::*;

/// A box between two corners. Its side of greatest z is the part `lid`, and is left out unless `is_closed`.
fn obj_box(min: DVec3, max: DVec3, is_closed: bool) -> String {
    let mut text = String::new();
    for corner in 0..8 {
        let DVec3 { x, y, z } =
            DVec3::select(glam::BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0), max, min);
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    text += "g body\nf -8 -6 -5 -7\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3\n";
    text + if is_closed { "g lid\nf -4 -3 -1 -2\n" } else { "" }
}

/// Map coordinates, at which single precision has steps of half a metre.
const FAR: DVec3 = DVec3::new(512_345.67, 5_412_345.89, 310.0);
const SIZE: DVec3 = DVec3::new(4.0, 2.0, 2.0);

/// A folder with a box far from zero, and a smaller one that lies 1.01 beyond it along x and 1 less deep.
struct Boxes(tempfile::TempDir);

impl Boxes {
    fn new() -> Self {
        let boxes = Self(tempfile::tempdir().unwrap());
        let beside = FAR + DVec3::X * 5.01;
        std::fs::write(boxes.path("a.obj"), obj_box(FAR, FAR + SIZE, true)).unwrap();
        std::fs::write(boxes.path("b.obj"), obj_box(beside, beside + SIZE.with_z(1.0), true)).unwrap();
        std::fs::write(boxes.path("s.toml"), WORLD).unwrap();
        boxes
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The viewer on these files, with these flags.
    fn view(&self, names: &[&str], flags: &str) -> Harness {
        let paths: Vec<_> = names.iter().map(|name| self.path(name).display().to_string()).collect();
        let overlay = if names.len() > 1 { "--overlay" } else { "" };
        let words =
            ["rastr", "render", overlay].into_iter().chain(paths.iter().map(String::as_str)).chain(flags.split(' '));
        let (input, mut loader) = crate::cli::input_of_render(words.filter(|word| !word.is_empty()));
        loader.scene_options.viewer_flags = Some(Vec::new());
        let mut harness = Harness::showing("[");
        let (document, took) = (input.read(&mut loader), Duration::ZERO);
        harness.send(Event::Load(LoadEvent { opening: 0, status: LoadStatus::Loaded { document, took } }));
        harness
    }
}

impl Harness {
    fn click_with(&mut self, button: MouseButton, column: u16, row: u16) -> Option<DVec3> {
        self.mouse(MouseEventKind::Down(button), column, row);
        self.mouse(MouseEventKind::Up(button), column, row);
        self.picked_point()
    }

    fn picked_point(&self) -> Option<DVec3> {
        self.state.tab().output.as_ref()?.panel.hit.map(|hit| hit.point)
    }

    fn eye_and_target(&self) -> [DVec3; 2] {
        let look_at = self.state.tab().navigation.look_at.unwrap();
        [look_at.eye.unwrap(), look_at.target.unwrap()]
    }

    fn press_times(&mut self, key: KeyCode, times: usize) {
        (0..times).for_each(|_| self.press(key));
    }
}

#[test]
fn shown_command_draws_the_same_pixels_and_barely_moves_the_view() {
    let boxes = Boxes::new();
    let cases: [(&[&str], &str, &str); 14] = [
        (&["a.obj"], "", ";;hSS"),
        (&["a.obj", "b.obj"], "", ";k"),
        (&["a.obj"], "", "hhk+L"),
        (&["a.obj"], "", "SSDuB"),
        (&["a.obj"], "", "O+hj"),
        (&["a.obj"], "", "5hhh"),
        (&["a.obj"], "", "kkkkkkkkkkkkkh"),
        (&["a.obj"], "", "W++++++++++++++++++++++++hkK"),
        (&["a.obj"], "--cut z=311.25,above --hide lid --spin 9", "ll"),
        (&["a.obj"], "--roll 20", "mm-"),
        (&["a.obj", "b.obj"], "", "SSShh"),
        (&["a.obj", "b.obj"], "", "\t\nSS"),
        (&["s.toml"], "", "..."),
        (&["s.toml"], "", "..hhJO"),
    ];
    for (names, flags, keys) in cases {
        let mut harness = boxes.view(names, flags);
        harness.run(3);
        for key in keys.chars() {
            harness.press(match key {
                '\t' => KeyCode::Tab,
                '\n' => KeyCode::Enter,
                key => KeyCode::Char(key),
            });
        }
        let before = harness.frame();
        harness.type_keys("$");
        let (tab, shown) = (harness.state.tab(), harness.frame());
        let moved = before.pixels().iter().zip(shown.pixels()).filter(|(a, b)| a[0].abs_diff(b[0]) > 24).count();
        assert!(moved < 30, "{keys}: {moved} pixels moved");

        let line = &tab.commands[0];
        let (input, mut loader) = crate::cli::input_of_render(line.split(' '));
        let time = line.split_once("--time ").map_or(0.0, |(_, rest)| rest.split(' ').next().unwrap().parse().unwrap());
        let view = tab.frame_spec().unwrap().view.time(time);
        let drawn = input.load(&mut loader).unwrap().scene.render(&view).unwrap();
        assert!(drawn == shown && shown.pixels().iter().any(|&pixel| pixel != shown.pixels()[0]), "{keys}: {line}");
        assert!(harness.text().contains("rastr render"));
    }
}

#[test]
fn overlaid_files_keep_their_places_and_each_has_a_colour_and_a_switch() {
    let mut harness = Boxes::new().view(&["a.obj", "b.obj"], "");
    harness.type_keys("O1X");
    let text = harness.text();
    assert!(text.contains("2 files in one space, 9.01 × 2 × 2") && text.contains("b.obj"), "{text}");
    let [left, right] = [10, 40].map(|x| harness.frame().get(x, 20).unwrap());
    assert!(left[0] > left[2] && right[0] < right[2]);

    let on_b = harness.click_with(MouseButton::Left, 40, 9).unwrap();
    assert!((on_b.z - 311.0).abs() < 1e-4 && harness.text().contains("b.obj, at ("));
    harness.press(KeyCode::Enter);
    let frame = harness.frame();
    assert_eq!([frame.get(10, 20), frame.get(40, 20)], [Some(left), frame.get(0, 0)]);
    assert!(harness.text().contains("1 file in one space, 4 × 2 × 2"));
}

#[test]
fn distance_is_measured_in_the_files_units_by_mouse_and_by_keys() {
    let mut harness = Boxes::new().view(&["a.obj", "b.obj"], "");
    harness.type_keys("O1");
    let from = harness.click_with(MouseButton::Left, 10, 9).unwrap();
    let to = harness.click_with(MouseButton::Right, 40, 9).unwrap();
    // The 9.01 units fill 95% of 51 columns, and the two faces are 1 apart in depth.
    let expected = libm::hypot(30.0 * 9.01 / (0.95 * 51.0), 1.0);
    assert!((from.distance(to) - expected).abs() < 1e-3, "{from} {to}");
    let sentence = format!("The distance is {expected:.3}");
    assert!(harness.text().contains(&sentence) && harness.text().contains("z -1 "), "{}", harness.text());

    harness.type_keys("r");
    harness.type_keys("O1R");
    // Keys that come before their pictures still measure from the pixel that they were meant for.
    for key in
        [vec![KeyCode::Left; 15], vec![KeyCode::Char('R')], vec![KeyCode::Right; 30], vec![KeyCode::Char('R')]].concat()
    {
        harness.state.update(Event::Key(key.into()), harness.now);
    }
    (0..3).for_each(|_| harness.send(Event::Progress));
    harness.type_keys("hh");
    assert!(harness.state.tab().mode.pick().is_none() && harness.text().contains(&sentence), "{}", harness.text());
    harness.press(KeyCode::Esc);
    assert!(!harness.text().contains("distance"));
}

#[test]
fn view_turns_about_the_point_that_was_centred() {
    let mut harness = Boxes::new().view(&["a.obj"], "");
    harness.type_keys("1");
    let point = harness.click_with(MouseButton::Left, 12, 7).unwrap();
    for keys in ["@i", "ihhki", "i++jji"] {
        harness.type_keys(keys);
        assert!(harness.picked_point().unwrap().distance(point) < 0.12, "{keys}");
    }
}

#[test]
fn jumps_go_from_hole_to_hole_and_look_at_each_from_outside() {
    let second = DVec3::new(50.0, 0.0, 0.0);
    let fin = "v 0 0 0\nv 4 0 0\nv 2 -3 -3\nf -3 -2 -1\n";
    let model = obj_box(DVec3::ZERO, SIZE, false) + &obj_box(second, second + 0.5, false) + fin;
    let mut harness = Harness::showing(&model);
    let mut stops = Vec::new();
    for _ in 0..4 {
        harness.type_keys("}");
        stops.push((harness.eye_and_target(), harness.text()));
    }
    for (center, words) in [([2.0, 1.0, 2.0], "4 open edges, 12 long"), ([50.25, 0.25, 0.5], "4 open edges, 2 long")] {
        let ([eye, target], _) = stops.iter().find(|stop| stop.1.contains(words)).unwrap();
        assert!(target.distance(center.into()) < 0.02 && (*eye - *target).normalize().z > 0.9, "{eye} {target}");
    }
    assert!(stops[3].1.contains("Fault 4 of 4: 1 non-manifold edge, 4 long"), "{}", stops[3].1);
    harness.type_keys("}{{");
    assert!(harness.text().contains("Fault 3 of 4"));

    // A slab a little above the hole hides it from every side but close by.
    let slab = obj_box(DVec3::new(-99.0, -99.0, 5.0), DVec3::new(99.0, 99.0, 6.0), true);
    let mut covered = Harness::showing(&(obj_box(DVec3::ZERO, SIZE, false) + &slab));
    covered.type_keys("}");
    assert!((2.5..5.0).contains(&covered.eye_and_target()[0].z));

    let mut closed = Harness::showing(&obj_box(DVec3::ZERO, SIZE, true));
    closed.type_keys("}");
    assert!(closed.text().contains("no edge is open"));
}

#[test]
fn flight_passes_into_a_room_and_turns_on_the_spot() {
    let mut harness = Harness::showing(&obj_box(DVec3::ZERO, SIZE, true));
    harness.type_keys("O1W");
    let [start, _] = harness.eye_and_target();
    let steps = ((start.z - 1.0) / (SIZE.length() / 50.0)).round() as usize;
    harness.press_times(KeyCode::Up, steps);
    let [inside, _] = harness.eye_and_target();
    assert!(inside.distance(SIZE / 2.0) < 0.1, "{inside}");
    harness.press_times(KeyCode::Right, 9);
    assert!(harness.eye_and_target()[0].distance(inside) < 0.01);
    let wall = harness.click_with(MouseButton::Left, 25, 9).unwrap();
    assert!((wall.x - 4.0).abs() < 1e-3 && (wall.z - inside.z).abs() < 0.15, "{wall}");

    harness.press(KeyCode::Esc);
    harness.type_keys(&"k".repeat(12));
    let [eye, target] = harness.eye_and_target();
    assert!((target - eye).normalize().y > 0.99);
    harness.press(KeyCode::Esc);
    assert!(harness.state.tab().navigation.flight.is_none() && harness.text().contains("hjkl orbit"));
}
