//! Moving things by hand.

use super::*;

const ROOF: &str = "canvas.pixels = [12, 8]\n[[polygon]] # the roof\npoints = [ [1, 1],   [9, 1.0], ['2 + 3', 6] ]\n";

impl Rig {
    fn cell_of(&self, x: f64, y: f64) -> (u16, u16) {
        let pixel_map = self.state.main_pixel_map(&self.state.recipe().unwrap());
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
    let mut rig = Rig::showing(ROOF);
    assert_eq!(rig.write(), None);
    rig.type_keys("vv");
    rig.press(KeyCode::Right);
    rig.type_keys("hh");
    let moved = ROOF.replace("[9, 1.0]", "[9.5, 1.0]");
    assert_eq!(rig.frame(), Rig::showing(&moved).frame());
    assert!(rig.text().contains("vertex 2 is at (9 1/2, 1)") && rig.text().contains("moved"), "{}", rig.text());
    assert_eq!(rig.write(), Some([ROOF.into(), moved]));
}

#[test]
fn drag_is_one_move_that_can_be_undone_and_redone() {
    let mut rig = Rig::showing(ROOF);
    let first = rig.frame();
    rig.drag(&[[1.0, 1.0], [2.0, 1.0], [2.0, 3.0], [0.0, 4.0]]);
    let moved = rig.frame();
    assert_eq!(moved, Rig::showing(&ROOF.replace("[1, 1]", "[0, 4]")).frame());
    rig.type_keys("U");
    assert_eq!((rig.frame(), rig.write()), (first, None));
    rig.type_keys("R");
    assert_eq!(rig.frame(), moved);
}

#[test]
fn expression_stays_and_the_viewer_says_why() {
    let mut rig = Rig::showing(ROOF);
    rig.drag(&[[5.0, 6.0], [8.0, 7.0]]);
    assert!(rig.text().contains("x is an expression"), "{}", rig.text());
    assert_eq!(rig.write().unwrap()[1], ROOF.replace("', 6]", "', 7]"));
}

#[test]
fn circle_is_carried_by_its_rim_and_sized_by_its_handle() {
    let circle = "canvas.pixels = [12, 9]\n[[circle]]\ncenter = [0, 0]\nradius = 3\ntranslate = [4, 4]\n";
    let mut rig = Rig::showing(circle);
    rig.drag(&[[4.0, 7.0], [6.0, 7.0]]);
    rig.drag(&[[9.0, 4.0], [10.0, 4.0]]);
    assert_eq!(rig.write().unwrap()[1], circle.replace("[0, 0]", "[2, 0]").replace("= 3", "= 4"));
}

#[test]
fn undo_outlives_our_own_save_but_not_another() {
    let mut rig = Rig::showing(ROOF);
    rig.drag(&[[1.0, 1.0], [0.0, 4.0]]);
    let [_, written] = rig.write().unwrap();
    rig.save(&written);
    assert!(!rig.text().contains("moved"), "{}", rig.text());
    rig.type_keys("U");
    assert_eq!(rig.write(), Some([written, ROOF.into()]));

    rig.save(ROOF);
    rig.type_keys("R");
    let other = ROOF.replace("6]", "5]");
    rig.save(&other);
    assert!(rig.text().contains("saved elsewhere"), "{}", rig.text());
    assert_eq!((rig.frame(), rig.write()), (Rig::showing(&other).frame(), None));
}

#[test]
fn move_after_a_write_is_unsaved_again() {
    let mut rig = Rig::showing(ROOF);
    rig.drag(&[[1.0, 1.0], [0.0, 4.0]]);
    let [_, written] = rig.write().unwrap();
    rig.drag(&[[0.0, 4.0], [0.0, 5.0]]);
    rig.save(&written);
    assert_eq!(rig.write(), Some([written, ROOF.replace("[1, 1]", "[0, 5]")]));
}

#[test]
fn leaving_unwritten_moves_takes_the_key_twice_running() {
    for key in ['q', 'n', 'N'] {
        let leaves = |rig: &mut Rig| rig.state.update(Event::Key(KeyCode::Char(key).into()), rig.now).is_some();
        let moved = || {
            let mut rig = Rig::showing(ROOF);
            rig.state.titles.push("other".into());
            rig.drag(&[[1.0, 1.0], [0.0, 4.0]]);
            rig
        };
        let mut rig = moved();
        assert!(!leaves(&mut rig));
        assert!(rig.text().contains("W writes your moves; the same key again drops them"), "{}", rig.text());
        rig.type_keys("v");
        assert!(!leaves(&mut rig) && leaves(&mut rig));

        let (mut written, mut undone) = (moved(), moved());
        written.write().unwrap();
        undone.type_keys("U");
        assert!(leaves(&mut written) && leaves(&mut undone));
    }
}

#[test]
fn radius_that_can_shrink_no_more_is_still_told() {
    let mut rig = Rig::showing("canvas.pixels = [12, 9]\n[[circle]]\ncenter = [4, 4]\nradius = 1\n");
    rig.type_keys("vv");
    rig.press(KeyCode::Left);
    rig.press(KeyCode::Left);
    assert!(rig.text().contains("the radius is 0"), "{}", rig.text());
}

#[test]
fn mixed_fraction_stands_apart_from_the_number_before_it() {
    let rig = Rig::showing("canvas.pixels = [24, 16]\n[[polygon]]\npoints = [[1, 2], [10, 2.5], [5, 9]]\n");
    assert!(rig.text().contains("9  9 8/13"), "{}", rig.text());
}

const ROW: &str = "canvas.pixels = [12, 8]\n[vars]\ncount = 2 # dots\nhalf = 'count / 2'\nfade = 0.80\n\
                   [[point]]\nrepeat = 'count'\nat = ['2 * i', 1]\nopacity = 'fade'\n[[point]]\nat = [5, 5]\n";

#[test]
fn keys_turn_a_variable_by_its_last_digit_and_only_that_is_written() {
    let mut rig = Rig::showing(ROW);
    assert!(rig.text().contains("count = 2  fade = 0.80") && !rig.text().contains("half"), "{}", rig.text());
    rig.type_keys("y");
    rig.press(KeyCode::Right);
    rig.type_keys("y");
    rig.press(KeyCode::PageDown);
    let turned = ROW.replace("count = 2", "count = 3").replace("0.80", "0.70");
    assert_eq!(rig.frame(), Rig::showing(&turned).frame());
    assert_eq!(rig.write(), Some([ROW.into(), turned]));
    rig.type_keys("UU");
    assert_eq!(rig.frame(), Rig::showing(ROW).frame());
}

#[test]
fn a_turn_that_gives_no_scene_is_passed_over_or_refused() {
    let mut rig = Rig::showing(ROW);
    rig.type_keys("yly");
    (0..3).for_each(|_| rig.press(KeyCode::PageUp));
    assert!(rig.text().contains("`opacity` takes"), "{}", rig.text());
    assert_eq!(rig.write().unwrap()[1], ROW.replace("count = 2", "count = 3").replace("0.80", "1.00"));
}

#[test]
fn a_dragged_variable_is_one_move_and_other_moves_keep_to_their_tables() {
    let mut rig = Rig::showing(ROW);
    rig.drag(&[[5.0, 5.0], [7.0, 6.0]]);
    rig.drag(&[[2.0, 1.0], [2.0, 3.0]]);
    let (moved, slider) = (rig.frame(), rig.state.shown_sliders()[0].area);
    rig.mouse(MouseEventKind::Down(MouseButton::Left), slider.x, slider.y);
    (1..4).for_each(|across| rig.mouse(MouseEventKind::Drag(MouseButton::Left), slider.x + across, slider.y - 1));
    let turned = ROW.replace("count = 2", "count = 5").replace("[5, 5]", "[7, 6]").replace("i', 1]", "i', 3]");
    assert_eq!(rig.frame(), Rig::showing(&turned).frame());
    assert_eq!(rig.write().unwrap()[1], turned);
    rig.type_keys("U");
    assert_eq!(rig.frame(), moved);
}

#[test]
fn tab_passes_over_copies_and_the_selection_outlasts_a_change_in_their_number() {
    let mut rig = Rig::showing(ROW);
    rig.type_keys("{");
    assert!(rig.text().contains("point 1[1]"), "{}", rig.text());
    rig.type_keys("}");
    rig.press(KeyCode::Tab);
    rig.type_keys("y");
    rig.press(KeyCode::Right);
    assert_eq!(rig.state.scan.object, 3);
    rig.press(KeyCode::BackTab);
    assert_eq!(rig.state.scan.object, 0);
}
