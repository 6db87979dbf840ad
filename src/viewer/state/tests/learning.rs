//! The lessons, gone through by keyboard.

use super::*;
use crate::lessons::{self, Answer, Lesson};
use crate::viewer::state::tutor::Verdict;

impl Rig {
    pub(super) fn learning(topic: &str, page: usize) -> Self {
        let (mut rig, lessons) = (Self::showing(""), lessons::built_in().unwrap());
        let lesson = lessons.iter().position(|lesson| lesson.topic == topic).unwrap();
        rig.state.tutor = Some(Tutor::new(lessons.into()));
        rig.state.turn_to(lesson, Some(page));
        rig.send(Event::Screen(rig.state.screen));
        rig
    }

    fn verdict(&self) -> Option<Verdict> {
        self.state.tutor.as_ref()?.quiz.as_ref()?.verdict.clone()
    }
}

#[test]
fn every_page_fits_the_classic_terminal_and_enter_leads_through_them_all() {
    let (mut rig, mut pages) = (Rig::learning("pixels", 0), 0);
    rig.state.screen.color = ColorMode::None;
    while rig.state.tutor.as_ref().unwrap().page.is_some() {
        if rig.state.open_quiz().is_some() {
            rig.type_keys(" ");
        }
        rig.run(400);
        let (text, recipe) = (rig.text(), rig.state.recipe().unwrap());
        assert!(rig.state.error().is_none() && rig.state.guide_text().unwrap().len() <= 3, "{text}");
        assert!(rig.state.main_pixel_map(&recipe).is_magnified(), "{text}");
        assert!(!text.lines().nth(22).unwrap().contains('…'), "{text}");
        rig.press(KeyCode::Enter);
        pages += 1;
    }
    let lessons = lessons::built_in().unwrap();
    assert_eq!(pages, lessons.iter().map(|lesson| lesson.cards.len()).sum::<usize>());
    assert!(lessons.len() >= 10 && lessons.iter().all(|lesson| lesson.cards.iter().any(|card| card.ask.is_some())));
}

/// The answers were worked out from the lessons' scenes, without rastr.
#[test]
fn questions_have_the_answers_that_the_rules_give() {
    let pixel = |x, y| Answer::Pixel(IVec2::new(x, y));
    for (topic, page, answer) in [
        ("pixels", 3, pixel(9, 2)),
        ("lines", 4, pixel(5, 3)),
        ("bresenham", 3, pixel(5, 3)),
        ("bresenham", 4, Answer::Digits("-3".into(), 0)),
        ("bresenham", 5, pixel(8, 5)),
        ("circles", 3, pixel(14, 13)),
        ("edge-list", 5, pixel(2, 4)),
        ("edge-list", 6, pixel(10, 6)),
        ("fill-rules", 3, pixel(6, 2)),
        ("gouraud", 3, Answer::Digits("108".into(), 2)),
        ("clipping", 3, Answer::Digits("0110".into(), 0)),
        ("depth", 3, Answer::Choice(vec![("ramp".into(), false), ("wall".into(), true)])),
        ("transparency", 3, Answer::Digits("30".into(), 2)),
        ("shaders", 2, Answer::Digits("204".into(), 2)),
    ] {
        assert_eq!(Rig::learning(topic, page).state.open_quiz().unwrap().question.answer, answer, "{topic}");
    }
}

#[test]
fn wrong_answer_keeps_the_reason_back_and_the_right_one_gives_it() {
    let mut rig = Rig::learning("bresenham", 5);
    rig.press(KeyCode::Right);
    rig.press(KeyCode::Enter);
    assert_eq!(rig.verdict(), Some(Verdict::Wrong("(8, 4)".into())));
    assert!(rig.text().contains("Not (8, 4). Below 0 the next pixel is E"), "{}", rig.text());
    let frame = rig.frame();
    rig.type_keys("s");
    assert!(rig.frame() == frame && !rig.text().contains("so next is"), "{}", rig.text());
    rig.press(KeyCode::Up);
    rig.press(KeyCode::Enter);
    assert!(rig.text().contains("Right: (8, 5). At (7, 4)"), "{}", rig.text());
}

#[test]
fn digits_are_typed_and_taken_back() {
    for (topic, page, keys) in [("gouraud", 3, "1099"), ("bresenham", 4, "-3-1")] {
        let mut rig = Rig::learning(topic, page);
        rig.type_keys(keys);
        rig.press(KeyCode::Backspace);
        rig.press(KeyCode::Enter);
        assert_eq!(rig.verdict(), Some(Verdict::Right), "{topic}");
    }
}

#[test]
fn wrong_digits_are_replaced_by_typing_and_amended_by_backspace() {
    for (topic, page, wrong, erased, keys) in
        [("gouraud", 3, "55", 0, "108"), ("bresenham", 4, "3", 0, "-3"), ("gouraud", 3, "101", 1, "8")]
    {
        let mut rig = Rig::learning(topic, page);
        rig.type_keys(wrong);
        rig.press(KeyCode::Enter);
        assert_eq!(rig.verdict(), Some(Verdict::Wrong(wrong.into())));
        (0..erased).for_each(|_| rig.press(KeyCode::Backspace));
        rig.type_keys(keys);
        rig.press(KeyCode::Enter);
        assert_eq!(rig.verdict(), Some(Verdict::Right), "{wrong}");
    }
}

#[test]
fn turntable_stops_when_the_page_is_turned() {
    let mut rig = Rig::learning("depth", 1);
    rig.type_keys("t");
    rig.press(KeyCode::Backspace);
    rig.run(5);
    assert_eq!(rig.frame(), Rig::learning("depth", 0).frame());
    assert_eq!(rig.state.next_frame(), None);
}

#[test]
fn lesson_file_that_points_nowhere_is_refused_with_its_page() {
    let lesson = |page: &str| {
        let scene = "canvas.pixels = [9, 9]\n[[line]]\npoints = [[0, 0], [3, 1]]\n";
        let text =
            format!("title = 't'\nsummary = 's'\nscene = '''\n{scene}'''\n[[page]]\nsay = 'a'\n[[page]]\n{page}");
        Lesson::read(&text, "mine.toml".as_ref()).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(lesson("step = 3\nask = 'next-pixel'"), Ok(()));
    for page in [
        "step = 5",
        "step = 4\nask = 'next-pixel'",
        "object = 'x'",
        "pixel = [9, 0]",
        "scanline = -1",
        "ask = 'entering'",
        "antialias = 3",
    ] {
        assert!(lesson(page).unwrap_err().starts_with("mine.toml: page 2: "), "{page}");
    }
    assert!(lesson("scene = '[[lien]]'").unwrap_err().contains("mine.toml:11"));
}
