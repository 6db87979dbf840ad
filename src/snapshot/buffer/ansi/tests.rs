use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::*;
use crate::base::error::ErrorKind;
use crate::base::printable::printable;

fn rows(text: &str) -> Vec<String> {
    BufferSnapshot::of_ansi(text, None).unwrap().picture()
}

fn runs(text: &str) -> String {
    let snapshot = BufferSnapshot::of_ansi(text, None).unwrap().to_string();
    snapshot.lines().find_map(|line| line.strip_prefix("0: ")).unwrap().into()
}

#[test]
fn a_capture_is_as_large_as_its_lines() {
    assert_eq!(rows("ab\n\n\x1b[31mc\td\x1b[m\n\n"), ["ab       ", "         ", "c       d", "         "]);
    assert_eq!(rows("10%\r99%\r\ndone"), ["99% ", "done"]);
    let numbers: Vec<_> = (1000..1700).map(|number| number.to_string()).collect();
    assert_eq!(rows(&(numbers.join("\n") + "\n")), numbers);
    assert_eq!(rows(&"x".repeat(1001)).len(), 2);
}

#[test]
fn the_cursor_is_followed() {
    assert_eq!(rows("gone\x1b[2J\x1b[3;2Hb\x1b[Ha\x1b[999;999H"), ["a   ", "    ", " b  "]);
    assert_eq!(rows("\x1b(0lqk\x1b(B"), ["┌─┐"]);
    // In a recording, a line feed keeps the column.
    assert_eq!(rows("\x1b[Ha\nb\r\nc"), ["a ", " b", "c "]);
}

#[test]
fn a_given_size_wraps_and_scrolls() {
    let script = "Script started on X [TERM=\"xterm\" COLUMNS=\"3\" LINES=\"2\"]\nabcdefg\nScript done on X\n";
    assert_eq!(rows(script), ["def", "g  "]);
    assert_eq!(rows("\x1b[8;2;3tabcdefg"), ["def", "g  "]);
    assert_eq!(BufferSnapshot::of_ansi("abcdefg", Some((3, 2))).unwrap().picture(), ["def", "g  "]);
}

#[test]
fn a_full_screen_program_leaves_its_last_screen() {
    assert_eq!(rows("\x1b[?1049h\x1b[Hold\x1b[2J\x1b[Hnew\x1b[2J\x1b[?1049l"), ["new"]);
    assert_eq!(rows("$ a\x1b[?1049h\x1b[Happ\x1b[?1049l"), ["$ a"]);
}

#[test]
fn every_form_of_a_style_is_read() {
    assert_eq!(
        runs("\x1b[1;32ma\x1b[0;38;5;17;48;2;1;2;3mb\x1b[;38:2::9:8:7mc"),
        r#"green+bold"a" 17/#010203"b" #090807"c""#
    );
    assert_eq!(runs("\x1b[4:3;58;2;1;2;3ma\x1b[59;4:0;8mb\x1b[28mc"), r#"//#010203+underlined"a" +hidden"b" "c""#);
    assert_eq!(runs("\x1b[4;7;44m \x1b[K\x1b[m\x1b[3Ga"), r#"/blue+underlined+reversed" " /blue" " "a""#);
}

#[test]
fn accents_and_emoji_take_the_cells_that_ratatui_gives_them() {
    let text = "e\u{301}日👩\u{200d}🔬❤\u{fe0f}\u{100000}\u{38000}!";
    let mut buffer = Buffer::empty(Rect::new(0, 0, 11, 1));
    buffer.set_string(0, 0, text, Style::new());
    assert_eq!(BufferSnapshot::of_ansi(text, None).unwrap().to_string(), BufferSnapshot::from(&buffer).to_string());
}

#[test]
fn titles_links_and_queries_leave_no_trace() {
    let text =
        "\x1b]0;title\x07\x1b]52;c;eA==\x07\x1b]8;;file:///a\x1b\\a\x1b]8;;\x1b\\\x1b[6n\x1b_Gx\x1b\\\x07\u{202e}b";
    assert_eq!(runs(text), r#""ab""#);
}

#[test]
fn endless_text_is_refused() {
    for text in ["x\n".repeat(limits::SCREEN_ROWS + 1), "\x1b[8;9999;9999t".into(), "x".repeat(limits::ANSI_BYTES + 1)]
    {
        assert_eq!(BufferSnapshot::of_ansi(&text, None).err().map(|it| it.kind()), Some(ErrorKind::TooLarge));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 48, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_screen_without_controls(
        text in "(\x1b\\[\\??[0-9;:]{0,3}[@A-MPSTXbdhlmr]|\x1b[78MDc(\\]]|[\x00-\x1f\u{9b}\u{202e}]|[a 日\u{301}\u{200d}]){0,40}",
    ) {
        let screen = BufferSnapshot::of_ansi(&text, None).unwrap();
        prop_assert_eq!(screen.cells.len(), usize::from(screen.size.0) * usize::from(screen.size.1));
        prop_assert!(screen.cells.iter().all(|cell| printable(&cell.symbol) == *cell.symbol));
    }
}
