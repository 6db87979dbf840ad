//! The timeline of a scene that has a `duration`.

use super::*;

const LOOP: &str = "duration = 4\ncanvas.pixels = [12, 8]\nvars.x = { keys = [[1, 0], [2.25, 9], [6, 0]] }\n\
    [[point]]\nat = ['x', 't']\n";

impl Harness {
    fn time(&self) -> f64 {
        self.state.tab().clock.time
    }

    /// The row of the timeline, and its characters.
    fn timeline(&self) -> (u16, Vec<char>) {
        let text = self.text();
        let (row, line) = (0..).zip(text.lines()).find(|(_, line)| line.contains('●')).expect(&text);
        (row, line.chars().collect())
    }
}

#[test]
fn time_loops_over_the_duration() {
    let mut harness = Harness::showing(LOOP);
    harness.run(45);
    assert!((harness.time() - 0.5).abs() < 1e-6, "{}", harness.time());
    assert!(!Harness::showing(&LOOP.replace("duration = 4", "")).text().contains('●'));
}

#[test]
fn keys_go_from_mark_to_mark_and_stop_at_the_ends() {
    let mut harness = Harness::showing(LOOP);
    let times = "))))>(((<.".chars().map(|key| {
        harness.press(KeyCode::Char(key));
        harness.run(3);
        harness.time()
    });
    assert_eq!(times.collect::<Vec<_>>(), [1.0, 2.25, 4.0, 4.0, 4.0, 2.25, 1.0, 0.0, 0.0, 0.1]);
}

#[test]
fn the_mouse_scrubs_and_lands_exactly_on_a_key() {
    let mut harness = Harness::showing(LOOP);
    let (row, line) = harness.timeline();
    let marks: Vec<u16> = (0..).zip(&line).filter(|(_, glyph)| **glyph == '◆').map(|(column, _)| column).collect();
    assert_eq!(marks.len(), 2);
    harness.mouse(MouseEventKind::Down(MouseButton::Left), marks[1], row);
    harness.run(3);
    assert_eq!((harness.time(), harness.timeline().1[usize::from(marks[1])]), (2.25, '●'));
    harness.mouse(MouseEventKind::Drag(MouseButton::Left), 79, 2);
    assert_eq!(harness.time(), 4.0);
    harness.mouse(MouseEventKind::Drag(MouseButton::Left), marks[0], 2);
    harness.mouse(MouseEventKind::Up(MouseButton::Left), marks[0], 2);
    harness.mouse(MouseEventKind::ScrollUp, 40, row);
    assert_eq!((harness.time(), harness.state.tab().mode.pick()), (1.1, None));
}

#[test]
fn a_save_keeps_the_place_as_far_as_the_new_duration_reaches() {
    let mut harness = Harness::showing(LOOP);
    harness.type_keys(">>>");
    harness.save(&LOOP.replace("= 4", "= 9"));
    harness.run(3);
    assert_eq!(harness.time(), 3.0);
    harness.save(&LOOP.replace("= 4", "= 2"));
    assert_eq!(harness.time(), 2.0);
}

#[test]
fn a_loop_opens_without_the_panel_unless_it_asks_for_it() {
    let has_panel = |scene: &str| Harness::showing(scene).state.tab().panel.is_shown;
    assert!(!has_panel(LOOP) && has_panel(&format!("viewer.panel = true\n{LOOP}")));
}
