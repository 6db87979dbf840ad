//! Moving things by hand.

use super::*;
use crate::viewer::mode::variable::slider_boxes;

const ROOF: &str = "canvas.pixels = [12, 8]\n[[polygon]] # the roof\npoints = [ [1, 1],   [9, 1.0], ['2 + 3', 6] ]\n";

impl Harness {
    fn cell_of(&self, x: f64, y: f64) -> (u16, u16) {
        let pixel_map = self.state.tab().pixel_map(&self.state.tab().frame_spec().unwrap());
        (pixel_map.column_of(x).unwrap(), pixel_map.row_of(y).unwrap())
    }

    fn drag(&mut self, path: &[[f64; 2]]) {
        let cells: Vec<_> = path.iter().map(|&[x, y]| self.cell_of(x, y)).collect();
        self.mouse(MouseEventKind::Down(MouseButton::Left), cells[0].0, cells[0].1);
        for (column, row) in cells {
            self.mouse(MouseEventKind::Drag(MouseButton::Left), column, row);
        }
        self.mouse(MouseEventKind::Up(MouseButton::Left), 0, 0);
    }

    /// What `W` asks to have written over what.
    fn write(&mut self) -> Option<[String; 2]> {
        let Effect::Write { was, new } = self.state.update(Event::Key(KeyCode::Char('W').into()), self.now)? else {
            panic!()
        };
        self.send(Event::Written(Ok(new.clone())));
        Some([was, new].map(|bytes| String::from_utf8(bytes).unwrap()))
    }
}

#[test]
fn keys_move_a_vertex_and_only_its_numbers_are_written() {
    let mut harness = Harness::showing(ROOF);
    assert_eq!(harness.write(), None);
    harness.type_keys("vv");
    harness.press(KeyCode::Right);
    harness.type_keys("hh");
    let moved = ROOF.replace("[9, 1.0]", "[9.5, 1.0]");
    assert_eq!(harness.frame(), Harness::showing(&moved).frame());
    assert!(
        harness.text().contains("vertex 2 is at (9 1/2, 1)") && harness.text().contains("moved"),
        "{}",
        harness.text()
    );
    assert_eq!(harness.write(), Some([ROOF.into(), moved]));
}

#[test]
fn drag_is_one_move_that_can_be_undone_and_redone() {
    let mut harness = Harness::showing(ROOF);
    let first = harness.frame();
    harness.drag(&[[1.0, 1.0], [2.0, 1.0], [2.0, 3.0], [0.0, 4.0]]);
    let moved = harness.frame();
    assert_eq!(moved, Harness::showing(&ROOF.replace("[1, 1]", "[0, 4]")).frame());
    harness.type_keys("U");
    assert_eq!((harness.frame(), harness.write()), (first, None));
    harness.type_keys("R");
    assert_eq!(harness.frame(), moved);
}

#[test]
fn expression_stays_and_the_viewer_says_why() {
    let mut harness = Harness::showing(ROOF);
    harness.drag(&[[5.0, 6.0], [8.0, 7.0]]);
    assert!(harness.text().contains("x is an expression"), "{}", harness.text());
    assert_eq!(harness.write().unwrap()[1], ROOF.replace("', 6]", "', 7]"));
}

#[test]
fn circle_is_carried_by_its_rim_and_sized_by_its_handle() {
    let circle = "canvas.pixels = [12, 9]\n[[circle]]\ncenter = [0, 0]\nradius = 3\ntranslate = [4, 4]\n";
    let mut harness = Harness::showing(circle);
    harness.drag(&[[4.0, 7.0], [6.0, 7.0]]);
    harness.drag(&[[9.0, 4.0], [10.0, 4.0]]);
    assert_eq!(harness.write().unwrap()[1], circle.replace("[0, 0]", "[2, 0]").replace("= 3", "= 4"));
}

#[test]
fn undo_outlives_our_own_save_but_not_another() {
    let mut harness = Harness::showing(ROOF);
    harness.drag(&[[1.0, 1.0], [0.0, 4.0]]);
    let [_, written] = harness.write().unwrap();
    harness.save(&written);
    assert!(!harness.text().contains("moved"), "{}", harness.text());
    harness.type_keys("U");
    assert_eq!(harness.write(), Some([written, ROOF.into()]));

    harness.save(ROOF);
    harness.type_keys("R");
    let other = ROOF.replace("6]", "5]");
    harness.save(&other);
    assert!(harness.text().contains("saved elsewhere"), "{}", harness.text());
    assert_eq!((harness.frame(), harness.write()), (Harness::showing(&other).frame(), None));
}

#[test]
fn move_after_a_write_is_unsaved_again() {
    let mut harness = Harness::showing(ROOF);
    harness.drag(&[[1.0, 1.0], [0.0, 4.0]]);
    let [_, written] = harness.write().unwrap();
    harness.drag(&[[0.0, 4.0], [0.0, 5.0]]);
    harness.save(&written);
    assert_eq!(harness.write(), Some([written, ROOF.replace("[1, 1]", "[0, 5]")]));
}

#[test]
fn leaving_unwritten_moves_takes_the_key_twice_running() {
    for key in ['q', 'n', 'N'] {
        let leaves =
            |harness: &mut Harness| harness.state.update(Event::Key(KeyCode::Char(key).into()), harness.now).is_some();
        let moved = || {
            let mut harness = Harness::showing(ROOF);
            harness.state.files.inputs.push(Input::File("other".into()).into());
            harness.drag(&[[1.0, 1.0], [0.0, 4.0]]);
            harness
        };
        let mut harness = moved();
        assert!(!leaves(&mut harness));
        assert!(
            harness.text().contains("unsaved moves: W writes them, or repeat your key to drop them"),
            "{}",
            harness.text()
        );
        harness.type_keys("v");
        assert!(!leaves(&mut harness) && leaves(&mut harness));

        let (mut written, mut undone) = (moved(), moved());
        written.write().unwrap();
        undone.type_keys("U");
        assert!(leaves(&mut written) && leaves(&mut undone));
    }
}

#[test]
fn quitting_from_the_lessons_goes_back_to_unwritten_moves() {
    let mut harness = Harness::showing(ROOF);
    harness.drag(&[[1.0, 1.0], [0.0, 4.0]]);
    let moved = harness.frame();
    harness.open_lessons();
    let quits = |harness: &mut Harness| harness.state.update(Event::Key(KeyCode::Char('q').into()), harness.now);
    assert!(quits(&mut harness).is_none() && harness.state.lessons.is_none());
    assert!(harness.frame() == moved && harness.text().contains("unsaved moves: W writes"), "{}", harness.text());
    assert!(matches!(quits(&mut harness), Some(Effect::Quit)));
}

#[test]
fn radius_that_can_shrink_no_more_is_still_told() {
    let mut harness = Harness::showing("canvas.pixels = [12, 9]\n[[circle]]\ncenter = [4, 4]\nradius = 1\n");
    harness.type_keys("vv");
    harness.press(KeyCode::Left);
    harness.press(KeyCode::Left);
    assert!(harness.text().contains("the radius is 0"), "{}", harness.text());
}

#[test]
fn mixed_fraction_stands_apart_from_the_number_before_it() {
    let harness = Harness::showing("canvas.pixels = [24, 16]\n[[polygon]]\npoints = [[1, 2], [10, 2.5], [5, 9]]\n");
    assert!(harness.text().contains("9  9 8/13"), "{}", harness.text());
}

const ROW: &str = "canvas.pixels = [12, 8]\n[vars]\ncount = 2 # dots\nhalf = 'count / 2'\nfade = 0.80\n\
                   [[point]]\nrepeat = 'count'\nat = ['2 * i', 1]\nopacity = 'fade'\n[[point]]\nat = [5, 5]\n";

#[test]
fn keys_turn_a_variable_by_its_last_digit_and_only_that_is_written() {
    let mut harness = Harness::showing(ROW);
    assert!(
        harness.text().contains("count = 2  fade = 0.80") && !harness.text().contains("half"),
        "{}",
        harness.text()
    );
    harness.type_keys("y");
    harness.press(KeyCode::Right);
    harness.type_keys("y");
    harness.press(KeyCode::PageDown);
    let turned = ROW.replace("count = 2", "count = 3").replace("0.80", "0.70");
    assert_eq!(harness.frame(), Harness::showing(&turned).frame());
    assert_eq!(harness.write(), Some([ROW.into(), turned]));
    harness.type_keys("UU");
    assert_eq!(harness.frame(), Harness::showing(ROW).frame());
}

#[test]
fn a_turn_that_gives_no_scene_is_passed_over_or_refused() {
    let mut harness = Harness::showing(ROW);
    harness.type_keys("yly");
    (0..3).for_each(|_| harness.press(KeyCode::PageUp));
    assert!(harness.text().contains("`opacity` takes"), "{}", harness.text());
    assert_eq!(harness.write().unwrap()[1], ROW.replace("count = 2", "count = 3").replace("0.80", "1.00"));
}

#[test]
fn a_dragged_variable_is_one_move_and_other_moves_keep_to_their_tables() {
    let mut harness = Harness::showing(ROW);
    harness.drag(&[[5.0, 5.0], [7.0, 6.0]]);
    harness.drag(&[[2.0, 1.0], [2.0, 3.0]]);
    let (moved, slider) = (harness.frame(), slider_boxes(harness.state.tab())[0].area);
    harness.mouse(MouseEventKind::Down(MouseButton::Left), slider.x, slider.y);
    (1..4).for_each(|across| harness.mouse(MouseEventKind::Drag(MouseButton::Left), slider.x + across, slider.y - 1));
    let turned = ROW.replace("count = 2", "count = 5").replace("[5, 5]", "[7, 6]").replace("i', 1]", "i', 3]");
    assert_eq!(harness.frame(), Harness::showing(&turned).frame());
    assert_eq!(harness.write().unwrap()[1], turned);
    harness.type_keys("U");
    assert_eq!(harness.frame(), moved);
}

#[test]
fn tab_passes_over_copies_and_the_selection_outlasts_a_change_in_their_number() {
    let mut harness = Harness::showing(ROW);
    harness.type_keys("{");
    assert!(harness.text().contains("point 1[1]"), "{}", harness.text());
    harness.type_keys("}");
    harness.press(KeyCode::Tab);
    harness.type_keys("y");
    harness.press(KeyCode::Right);
    assert_eq!(harness.state.tab().scan.object, 3);
    harness.press(KeyCode::BackTab);
    assert_eq!(harness.state.tab().scan.object, 0);
}

#[test]
fn the_points_of_rectangles_curves_and_paths_are_dragged_and_written() {
    for (table, from, to, [old, new]) in [
        ("[[rect]]\nat = [1, 1]\nsize = [8, 4]", [1.0, 1.0], [2.0, 3.0], ["[1, 1]", "[2, 3]"]),
        ("[[rect]]\nat = [1, 1]\nsize = [8, 4]", [9.0, 5.0], [6.0, 7.0], ["[8, 4]", "[5, 6]"]),
        ("[[curve]]\ncontrol = [[0, 0], [5, 7], [11, 0]]", [5.0, 7.0], [8.0, 5.0], ["[5, 7]", "[8, 5]"]),
        ("[[path]]\nd = 'M 0 0 Q 5 7 11 0'", [5.0, 7.0], [8.0, 5.0], ["5 7", "8 5"]),
        ("[[path]]\nd = 'M1 6l4-5.0.5.5h5'", [1.0, 6.0], [2.0, 7.0], ["M1 6", "M2 7"]),
        ("[[path]]\nd = 'M9 3l-5-2.0.5 6h5'", [4.0, 1.0], [2.0, 4.0], ["-5-2.0.5", "-7 1 .5"]),
        ("[[path]]\nd = \"\"\"\nM 1 1 \\\n H 6 V 7\"\"\"", [6.0, 1.0], [9.0, 3.0], ["H 6", "H 9"]),
    ] {
        let text = format!("canvas.pixels = [12, 8]\n{table}\n");
        let (mut harness, moved) = (Harness::showing(&text), text.replace(old, new));
        harness.drag(&[from, to]);
        assert_eq!(harness.frame(), Harness::showing(&moved).frame(), "{table}");
        assert_eq!(harness.write(), Some([text, moved]));
    }
}

#[test]
fn keys_and_drags_go_the_same_way_on_the_screen_under_a_top_left_origin() {
    let roof = format!("canvas.origin = 'top-left'\ncanvas.centers = 'half'\n{ROOF}");
    let mut harness = Harness::showing(&roof);
    assert!(harness.cell_of(0.0, 0.0).1 < harness.cell_of(0.0, 7.0).1);
    harness.drag(&[[0.5, 0.5], [1.5, 1.5], [1.5, 3.5]]);
    harness.type_keys("vv");
    harness.press(KeyCode::Down);
    assert_eq!(harness.write().unwrap()[1], roof.replace("[1, 1]", "[2, 4]").replace("[9, 1.0]", "[9, 2]"));

    harness.press(KeyCode::Esc);
    let (column, row) = harness.cell_of(4.0, 3.0);
    harness.mouse(MouseEventKind::Down(MouseButton::Left), column, row);
    harness.mouse(MouseEventKind::Up(MouseButton::Left), column, row);
    harness.press(KeyCode::Up);
    assert!(harness.text().contains("pixel 4,2"), "{}", harness.text());
}
