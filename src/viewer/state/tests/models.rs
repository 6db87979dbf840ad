use std::fmt::Write;

use glam::DVec3;

use super::*;

/// A box from (0, 0, 0) to (4, 2, 2), whose side at z = 2 is a part of its own.
fn box_with_lid() -> String {
    let mut text = String::new();
    for corner in 0..8 {
        writeln!(text, "v {} {} {}", corner % 2 * 4, corner / 2 % 2 * 2, corner / 4 * 2).unwrap();
    }
    text + "g body\nf 1 3 4 2\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\ng lid\nf 5 6 8 7\n"
}

impl Harness {
    fn middle(&self) -> [u8; 3] {
        self.frame().get(25, 20).unwrap()
    }

    fn point_in_middle(&mut self) -> DVec3 {
        self.mouse(MouseEventKind::Down(MouseButton::Left), 25, 9);
        self.mouse(MouseEventKind::Up(MouseButton::Left), 25, 9);
        self.state.tab().output.as_ref().unwrap().panel.hit.unwrap().point
    }
}

#[test]
fn model_opens_on_its_facts_with_the_edge_list_a_key_away() {
    let mut harness = Harness::showing(&box_with_lid());
    let text = harness.text();
    assert!(text.contains("A closed surface of 12 triangles, 4 × 2 × 2 in its own units."), "{text}");
    assert!(text.lines().any(|line| line.contains("volume") && line.trim_end().ends_with(" 16")), "{text}");
    assert!(text.contains("y up") && text.contains("lid") && !text.contains("Scanline"));
    harness.type_keys("uI");
    assert!(harness.text().contains("Scanline"));
    harness.type_keys("I");
    assert!(harness.text().contains("z up"));
}

#[test]
fn click_names_the_part_and_the_point_from_every_side_and_in_both_projections() {
    let sides =
        [('1', [2, 1, 2]), ('2', [2, 1, 0]), ('3', [4, 1, 1]), ('4', [0, 1, 1]), ('5', [2, 2, 1]), ('6', [2, 0, 1])];
    for (projection, (key, center)) in ["", "O"].into_iter().flat_map(|projection| sides.map(|side| (projection, side)))
    {
        let mut harness = Harness::showing(&box_with_lid());
        harness.type_keys(&format!("{projection}{key}"));
        let miss = (harness.point_in_middle() - glam::IVec3::from(center).as_dvec3()).abs();
        // Exactly on the face, and within two pixels of its middle.
        assert!(miss.min_element() < 1e-4 && miss.max_element() < 0.2, "{projection}{key}: {miss}");
        assert!(harness.text().contains(if key == '1' { "lid, at (" } else { "body, at (" }));
    }
}

#[test]
fn hiding_the_lid_shows_the_inside_and_its_open_edges() {
    let mut harness = Harness::showing(&box_with_lid());
    harness.type_keys("O1E");
    let has_yellow = |harness: &Harness| harness.frame().pixels().iter().any(|&[r, g, b]| r > 170 && g > 150 && b < 90);
    assert!(!has_yellow(&harness));
    harness.point_in_middle();
    harness.press(KeyCode::Enter);
    let [r, g, _] = harness.middle();
    assert!(has_yellow(&harness) && r / 2 > g && harness.text().contains("1 of 2 hidden"));
    assert!(harness.point_in_middle().z.abs() < 1e-4);

    harness.save(&box_with_lid().replace("g body", "g first\nf 1 3 4\ng body"));
    assert!(harness.text().lines().any(|line| line.contains("lid") && line.contains("hidden")));
}

#[test]
fn hidden_part_is_forgotten_once_the_file_holds_no_model() {
    let mut harness = Harness::showing(&box_with_lid());
    harness.press(KeyCode::End);
    harness.press(KeyCode::Enter);
    assert_eq!(harness.state.tab().model_options.hidden.len(), 1);
    harness.save("");
    harness.save(&box_with_lid().replace("g lid\n", ""));
    assert!(harness.text().contains("A closed surface of 12 triangles"), "{}", harness.text());
}

#[test]
fn isolating_leaves_one_part_where_it_was() {
    let mut harness = Harness::showing(&box_with_lid());
    harness.type_keys("O2");
    harness.press(KeyCode::End);
    harness.type_keys("P");
    assert!(harness.text().contains("2 triangles that is not closed, 4 × 2 × 0"));
    assert!((harness.point_in_middle().z - 2.0).abs() < 1e-4);
    harness.type_keys("P");
    assert!(harness.point_in_middle().z.abs() < 1e-4);
}

#[test]
fn every_part_can_be_hidden_under_every_option() {
    let mut harness = Harness::showing(&box_with_lid());
    for key in [KeyCode::Home, KeyCode::Enter, KeyCode::End, KeyCode::Enter] {
        harness.press(key);
    }
    assert!(harness.text().contains("Every part is hidden."));
    harness.type_keys("EBFSi");
    assert!(harness.text().contains("not on the model"));
}

#[test]
fn section_cuts_away_the_near_half_and_fills_the_cut() {
    let mut harness = Harness::showing(&box_with_lid());
    harness.type_keys("O1X");
    let whole = harness.frame();
    let width = |frame: &Frame| (0..51).filter(|&x| frame.get(x, 20) != whole.get(0, 0)).count() as f64;
    harness.type_keys("S");
    assert!((width(&harness.frame()) - width(&whole) / 2.0).abs() <= 1.5);
    (0..15).for_each(|_| harness.press(KeyCode::Left));
    assert!(
        (width(&harness.frame()) - width(&whole) / 5.0).abs() <= 1.5 && harness.text().contains("x > 0.8 is left out")
    );
    harness.type_keys("SS");
    assert_eq!(harness.middle(), [190, 85, 70]);
    harness.type_keys("S");
    assert_eq!(harness.frame(), whole);
}

#[test]
fn grid_and_box_have_their_figures_and_the_grid_does_not_move_the_model() {
    let mut harness = Harness::showing(&box_with_lid());
    harness.type_keys("7");
    let point = harness.point_in_middle();
    harness.type_keys("F");
    assert!(harness.point_in_middle().abs_diff_eq(point, 1e-3));
    harness.type_keys("B");
    assert!(harness.text().contains("squares of 1"));
    let marks = &harness.state.tab().output.as_ref().unwrap().panel.page.as_ref().unwrap().sketch.marks;
    let labels = marks
        .iter()
        .filter_map(|mark| if let crate::explain::Mark::Label { text, .. } = mark { Some(&**text) } else { None });
    // Three axes, and the nine edges that are seen from a corner.
    assert_eq!(marks.iter().filter(|mark| matches!(mark, crate::explain::Mark::Line(..))).count(), 12);
    assert_eq!(labels.collect::<Vec<_>>()[..6], ["x", "y", "z", "4", "2", "2"]);
}

#[test]
fn box_and_axes_show_without_the_panel() {
    let mut harness = Harness::showing(&box_with_lid());
    let has = |harness: &Harness, letter| harness.text().lines().skip(1).take(21).any(|line| line.contains(letter));
    let shown = |harness: &Harness| [harness.state.tab().panel.is_shown, has(harness, '4'), has(harness, 'z')];
    for (keys, expected) in
        [("7p", [false; 3]), ("B", [false, true, false]), ("Xpp", [false, true, true]), ("BX", [false; 3])]
    {
        harness.type_keys(keys);
        assert_eq!(shown(&harness), expected, "{keys}\n{}", harness.text());
    }
}

#[test]
fn size_of_the_box_has_one_colour_over_dark_and_light() {
    let mut harness = Harness::showing(&box_with_lid().replace("v 4 ", "v 4.125 "));
    harness.type_keys("7pB");
    let mut output = harness.state.tab().output.clone().unwrap();
    let stripes = std::sync::Arc::make_mut(&mut output.picture.frame).pixels_mut();
    stripes.iter_mut().zip([[0; 3], [230; 3]].into_iter().cycle()).for_each(|(pixel, stripe)| *pixel = stripe);
    let (request, output) = (output.request.clone(), Ok(output));
    harness.state.update(Event::Rendered(RenderReply { request, output }.into()), harness.now);
    let buffer = ui::draw(&harness.state).0;
    let spells = |cells: &&[ratatui::buffer::Cell]| {
        cells.iter().map(ratatui::buffer::Cell::symbol).eq(["4", ".", "1", "2", "5"])
    };
    let label = buffer.content.windows(5).find(spells).unwrap();
    assert!(label.iter().all(|cell| cell.fg == label[0].fg) && label[0].bg != label[1].bg);
}

#[test]
fn clips_are_listed_and_taken_in_turn_with_the_rest_pose() {
    let mut harness = Harness::showing(include_str!("../../../../tests/cli/snapshots/model-0.1.0.gltf"));
    assert!(harness.text().contains("Animations") && harness.state.tab().is_animated());
    harness.type_keys("M");
    assert!(harness.text().contains("at rest") && !harness.state.tab().is_animated());
    harness.type_keys("M");
    assert!(harness.state.tab().is_animated());
}

#[test]
fn grid_of_a_scan_has_the_scale_of_its_body_and_not_of_a_stray() {
    let points =
        (0..400).fold(String::new(), |text, n| text + &format!("v {} {} {}\np -1\n", n % 10, n / 10 % 10, n / 100));
    let mut harness = Harness::showing(&(points + "v 900000 0 0\np -1\n"));
    harness.type_keys("F");
    assert!(harness.text().contains("squares of 5"), "{}", harness.text());
}

#[test]
fn a_key_steps_through_the_cameras_which_stay_with_the_model() {
    let mut harness = Harness::showing(include_str!("../../../../tests/cli/cameras.gltf"));
    let covered = |harness: &Harness| {
        let frame = harness.frame();
        frame.pixels().iter().map(|&pixel| pixel != frame.pixels()[0]).collect::<Vec<_>>()
    };
    harness.type_keys("XC");
    assert!(harness.text().contains("camera 0: Hero"));
    let first = covered(&harness);
    assert!(first.contains(&true));
    harness.type_keys("C");
    assert!(harness.text().contains("camera 1") && covered(&harness) != first);
    harness.type_keys("CCu");
    assert!(covered(&harness) == first);
    let mut harness = Harness::showing(&box_with_lid());
    harness.type_keys("C");
    assert!(harness.text().contains("no model here has a camera"));
}
