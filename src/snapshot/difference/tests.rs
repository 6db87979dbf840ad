use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::cells::{ColorMode, Glyphs};
use crate::scene::Named;
use crate::snapshot::FrameSnapshot;

fn diff_text(expected: impl Into<Snapshot>, actual: impl Into<Snapshot>) -> String {
    SnapshotDiff::new(Some(&expected.into()), &actual.into()).to_string()
}

fn snapshot_of(glyphs: Glyphs, timed: impl IntoIterator<Item = (f64, Frame)>) -> Snapshot {
    Snapshot(FramesOrBuffer::Frames(FrameSnapshot {
        glyphs,
        color: ColorMode::Truecolor,
        model: crate::snapshot::ModelRecord::default(),
        timed: timed.into_iter().collect(),
    }))
}

#[test]
fn regions_come_first_and_the_pictures_are_cropped_to_them() {
    let expected = Frame::new(200, 100);
    let mut actual = expected.clone();
    actual.set(150, 0, [0, 0, 1]);
    actual.set(151, 0, [255; 3]);
    assert_eq!(
        diff_text(&expected, &actual),
        "at time 0, 2 of 20000 pixels differ, by up to 255 of 255 levels:\n  \
         x 150-151, y 0 (2 pixels)\n\
         expected           actual             difference\n\
         |                | |                | |................|\n\
         |                | |                | |................|\n\
         |                | |                | |................|\n\
         |                | |                | |................|\n\
         |                | |                | |................|\n\
         |                | |                | |................|\n\
         |                | |        @@      | |......XXXX......|\n\
         x 147-154, y 0-6; most at (151, 0): expected #000000, actual #ffffff\n"
    );
}

#[test]
fn far_regions_get_pictures_of_their_own() {
    let expected = Frame::new(400, 400);
    let mut actual = expected.clone();
    actual.set(10, 390, [255; 3]);
    actual.set(390, 10, [255; 3]);
    assert_eq!(diff_text(&expected, &actual).matches("|      @@      | |......XX......|").count(), 2);
}

#[test]
fn another_size_is_named() {
    let text = diff_text(&Frame::new(3, 2), &Frame::new(2, 3));
    assert!(text.starts_with("pixels: expected 3x2, actual 2x3\nexpected actual\n"), "{text}");
}

#[test]
fn a_time_that_is_added_changes_no_other_frame() {
    let at = |time: i32| {
        let mut frame = Frame::new(4, 1);
        frame.set(time, 0, [255; 3]);
        (f64::from(time), frame)
    };
    let text = diff_text(snapshot_of(Glyphs::Half, [0, 2].map(at)), snapshot_of(Glyphs::Half, [0, 1, 2].map(at)));
    assert_eq!(text, "times: expected [0, 2], actual [0, 1, 2]\nnew\n|  @@    |\n");
}

#[cfg(feature = "widget")]
#[test]
fn a_buffer_is_cropped_to_the_changed_word() {
    use ratatui::buffer::Buffer;
    use ratatui::layout::Rect;
    use ratatui::style::Style;

    let with = |word| {
        let mut buffer = Buffer::empty(Rect::new(0, 0, 200, 60));
        buffer.set_string(100, 30, format!("total: {word} 日本"), Style::new());
        buffer
    };
    assert_eq!(
        diff_text(&with("12"), &with("34")),
        "2 of 12000 cells differ:\n  \
         x 107-108, y 30 (2 cells), first (107, 30): expected \"1\", actual \"3\"\n\
         expected             actual               difference\n\
         |                  | |                  | |..................|\n\
         | total: 12 日本   | | total: 34 日本   | |........XX........|\n\
         |                  | |                  | |..................|\n\
         x 99-116, y 29-31\n"
    );
    let full = |columns| Buffer::filled(Rect::new(0, 0, columns, 60), ratatui::buffer::Cell::new("a"));
    for text in [diff_text(&with("12"), &full(200)), diff_text(&with("12"), &full(300))] {
        assert!(text.lines().count() <= 18 && text.lines().all(|line| line.chars().count() <= 128), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_change_is_marked_within_a_screen(
        (width, height) in (1..300_u32, 1..200_u32),
        dots in prop::collection::vec(any::<prop::sample::Index>(), 1..40),
        frames in 1..9,
        glyphs in prop::sample::select(Glyphs::NAMES),
    ) {
        let expected = Frame::new(width, height);
        let mut actual = expected.clone();
        for dot in dots {
            *dot.get_mut(actual.pixels_mut()) = [1; 3];
        }
        let repeated = |frame: &Frame| snapshot_of(glyphs.1, (0..frames).map(|time| (f64::from(time), frame.clone())));
        let text = diff_text(repeated(&expected), repeated(&actual));
        prop_assert!(text.lines().count() <= 18 && text.lines().all(|line| line.len() <= 128), "{text}");
        prop_assert!(text.contains('X'), "{text}");
    }
}
