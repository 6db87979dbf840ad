//! The lessons, gone through by keyboard.

use super::*;
use crate::lessons::{self, Answer, Lesson, PracticeSet};
use crate::viewer::lessons::{LessonMode, LessonStart};

impl Harness {
    pub(super) fn open_lessons(&mut self) {
        self.send(Event::Lessons { lessons: lessons::built_in().map(Arc::from), first: None });
    }

    pub(super) fn learning(topic: &str, page: usize) -> Self {
        let (mut harness, lessons) = (Self::showing(""), lessons::built_in().unwrap());
        let lesson = lessons.iter().position(|lesson| lesson.topic == topic).unwrap();
        harness.state.update(Event::Lessons { lessons: Ok(lessons.into()), first: None }, harness.now);
        harness.state.lessons.as_mut().unwrap().turn_to(lesson, Some(page));
        harness.send(Event::Screen(harness.state.screen));
        harness
    }

    fn practising(topic: &str, seed: u32, count: usize) -> Self {
        let (mut harness, lessons) = (Self::showing(""), lessons::built_in().unwrap());
        let set = PracticeSet { lesson: lessons.iter().position(|lesson| lesson.topic == topic), seed, count };
        harness.send(Event::Lessons { lessons: Ok(lessons.into()), first: Some(LessonStart::Practice(set)) });
        harness
    }

    fn player(&self) -> &LessonPlayer {
        self.state.lessons.as_ref().unwrap()
    }

    fn wrong_answer(&self) -> Option<&str> {
        self.player().quiz()?.wrong_answer.as_deref()
    }

    fn has_found_answer(&self) -> bool {
        matches!(&self.player().mode, LessonMode::Page { solution: Some(solution), .. } if solution.was_found)
    }
}

#[test]
fn every_page_fits_the_classic_terminal_and_enter_leads_through_them_all() {
    let (mut harness, mut pages) = (Harness::learning("pixels", 0), 0);
    harness.state.screen.color = ColorMode::None;
    while harness.player().page().is_some() {
        if harness.player().quiz().is_some() {
            harness.type_keys(" ");
        }
        harness.run(400);
        let (text, spec) = (harness.text(), harness.state.tab().frame_spec().unwrap());
        assert!(
            harness.state.tab().file.error().is_none() && harness.state.banner().unwrap().lines.len() <= 3,
            "{text}"
        );
        // GLSL has no edges or spans to look at closely, and its source takes half of the screen.
        let pixel_map = harness.state.tab().pixel_map(&spec);
        // A pattern that recedes needs many pixels, each of which must still be shown.
        let is_pattern = spec.scene().unwrap().objects[0].texture.is_some() && pixel_map.scale.y == 1.0;
        assert!(pixel_map.is_magnified() || is_pattern || text.contains("Shaders in GLSL"), "{text}");
        assert!(!text.lines().nth(22).unwrap().contains('…'), "{text}");
        harness.press(KeyCode::Enter);
        pages += 1;
    }
    let lessons = lessons::built_in().unwrap();
    assert_eq!(pages, lessons.iter().map(|lesson| lesson.pages.len()).sum::<usize>());
    assert!(lessons.iter().all(|lesson| lesson.pages.iter().any(|lesson_page| lesson_page.ask.is_some())));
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
        ("bezier", 2, Answer::Numbers(vec![6.25, 6.5], 0.01)),
        ("gamma", 4, Answer::Digits("225".into(), 2)),
        ("coverage", 3, Answer::Numbers(vec![0.25], 0.01)),
        ("coverage", 4, Answer::Digits("150".into(), 2)),
    ] {
        assert_eq!(Harness::learning(topic, page).player().quiz().unwrap().question.answer, answer, "{topic}");
    }
}

#[test]
fn wrong_answer_keeps_the_reason_back_and_the_right_one_gives_it() {
    let mut harness = Harness::learning("bresenham", 5);
    harness.press(KeyCode::Right);
    harness.press(KeyCode::Enter);
    assert_eq!(harness.wrong_answer(), Some("(8, 4)"));
    assert!(harness.text().contains("Not (8, 4). Below 0 the next pixel is E"), "{}", harness.text());
    let frame = harness.frame();
    harness.type_keys("s");
    assert!(harness.frame() == frame && !harness.text().contains("so next is"), "{}", harness.text());
    harness.press(KeyCode::Up);
    harness.press(KeyCode::Enter);
    assert!(harness.text().contains("Right: (8, 5). At (7, 4)"), "{}", harness.text());
}

#[test]
fn digits_are_typed_and_taken_back() {
    for (topic, page, keys) in [("gouraud", 3, "1099"), ("bresenham", 4, "-3-1")] {
        let mut harness = Harness::learning(topic, page);
        harness.type_keys(keys);
        harness.press(KeyCode::Backspace);
        harness.press(KeyCode::Enter);
        assert!(harness.has_found_answer(), "{topic}");
    }
}

#[test]
fn wrong_digits_are_replaced_by_typing_and_amended_by_backspace() {
    for (topic, page, wrong, erased, keys) in
        [("gouraud", 3, "55", 0, "108"), ("bresenham", 4, "3", 0, "-3"), ("gouraud", 3, "101", 1, "8")]
    {
        let mut harness = Harness::learning(topic, page);
        harness.type_keys(wrong);
        harness.press(KeyCode::Enter);
        assert_eq!(harness.wrong_answer(), Some(wrong));
        (0..erased).for_each(|_| harness.press(KeyCode::Backspace));
        harness.type_keys(keys);
        harness.press(KeyCode::Enter);
        assert!(harness.has_found_answer(), "{wrong}");
    }
}

#[test]
fn choice_is_taken_by_arrow_or_letter_and_says_why() {
    let mut harness = Harness::learning("depth", 4);
    assert!(harness.text().contains(" c) The wall would hide"), "{}", harness.text());
    harness.press(KeyCode::Enter);
    assert!(harness.text().contains("Not (a). That is painting in order"), "{}", harness.text());
    harness.type_keys("c");
    harness.press(KeyCode::Up);
    harness.press(KeyCode::Enter);
    assert!(harness.text().contains("Right: The picture would stay the same. Each pixel"), "{}", harness.text());
}

#[test]
fn colour_that_is_shown_comes_with_its_working() {
    for (topic, page, working) in [("gouraud", 3, "× 24 = 108"), ("shaders", 2, "0.8 × 255 = 204")] {
        let mut harness = Harness::learning(topic, page);
        assert!(!harness.text().contains(working));
        harness.type_keys(" ");
        assert!(harness.text().contains(working), "{}", harness.text());
    }
}

#[test]
fn question_of_what_is_seen_hides_the_colours_until_it_is_answered() {
    let (mut harness, colours) = (Harness::learning("depth", 3), Harness::learning("depth", 1).frame());
    assert_ne!(harness.frame(), colours);
    harness.type_keys(" ");
    assert_eq!(harness.frame(), colours);
}

#[test]
fn numbers_are_typed_as_decimals_or_fractions() {
    for keys in ["6.25, 6.5", "25/4 13/2", "(6 1/4,6 1/2)"] {
        let mut harness = Harness::learning("bezier", 2);
        harness.type_keys(keys);
        harness.press(KeyCode::Enter);
        assert!(harness.has_found_answer(), "{keys}");
    }
}

#[test]
fn colour_keeps_its_letter_from_pixel_to_pixel() {
    for page in [1, 2] {
        let text = Harness::learning("antialiasing", page).text();
        let row =
            |letter: &str| text.lines().find(|line| line.contains(letter) && line.contains('×') && !line.contains('#'));
        assert!(row(" a  ").unwrap().contains(" 24 ") && row(" b  ").unwrap().contains(" 200 "), "{text}");
    }
}

#[test]
fn wrong_answer_in_practice_gets_its_mistake_and_the_working() {
    let mut harness = Harness::practising("bresenham", 3, 2);
    let text = harness.text();
    let numbers = text.lines().nth(1).unwrap().split(|sign: char| !sign.is_ascii_digit());
    let [x0, y0, x1, y1] = numbers.filter_map(|it| it.parse::<i32>().ok()).collect::<Vec<_>>()[..4] else { panic!() };
    let next = |d: i32| d + 2 * (y1 - y0) - if d >= 0 { 2 * (x1 - x0) } else { 0 };
    let early = next(2 * (y1 - y0) - (x1 - x0));
    assert!(text.contains("after two = ?") && !text.contains("Steps"), "{text}");
    harness.type_keys(&early.to_string());
    harness.press(KeyCode::Enter);
    let (text, right) = (harness.text(), next(early));
    assert!(text.contains(&format!("Not {early}, but {right}. A classic mistake: stopping one step early.")), "{text}");
    assert!(text.contains(&format!("after two = {early} ")) && text.contains("0 right  seed 3  1 of 2"), "{text}");

    // Only the first answer counts, and after the last question come new ones.
    harness.press(KeyCode::Enter);
    harness.press(KeyCode::Backspace);
    harness.type_keys(&right.to_string());
    harness.press(KeyCode::Enter);
    assert!(harness.has_found_answer() && harness.text().contains("0 right"), "{}", harness.text());
    harness.press(KeyCode::Enter);
    harness.type_keys(" ");
    harness.press(KeyCode::Enter);
    assert!(harness.text().contains("seed 4  1 of 2"), "{}", harness.text());
    harness.press(KeyCode::Esc);
    harness.type_keys("p");
    assert!(harness.text().contains("Practice: Bresenham's line") && harness.text().contains("seed 5  1 of 4"));
}

#[test]
fn practice_fits_the_classic_terminal() {
    for lesson in lessons::built_in().unwrap().iter().filter(|lesson| lesson.has_practice()) {
        let mut harness = Harness::practising(&lesson.topic, 1, 8);
        for _ in 0..8 {
            assert!(harness.state.banner().unwrap().lines.len() <= 3, "{}", harness.text());
            harness.type_keys(" ");
            let (text, lesson_page) = (harness.text(), harness.player().lesson_page().unwrap());
            assert!(lesson_page.unknowns().all(|name| text.contains(name)) && text.contains("Answer: "), "{text}");
            harness.press(KeyCode::Enter);
        }
    }
}

#[test]
fn file_keeps_its_mode_and_follows_its_saves_behind_the_lessons() {
    let (mut harness, edited) = (Harness::showing(GRID), GRID.replace("radius = 5", "radius = 2"));
    harness.type_keys("i");
    let mode = harness.state.tab().mode;
    harness.open_lessons();
    let preview = harness.frame();
    harness.save(&edited);
    assert_eq!(harness.frame(), preview);
    harness.press(KeyCode::Esc);
    assert_eq!((harness.state.tab().mode, harness.frame()), (mode, Harness::showing(&edited).frame()));
}

#[test]
fn turntable_stops_when_the_page_is_turned() {
    let mut harness = Harness::learning("depth", 1);
    harness.type_keys("t");
    harness.press(KeyCode::Backspace);
    harness.run(5);
    assert_eq!(harness.frame(), Harness::learning("depth", 0).frame());
    assert_eq!(harness.state.tab().clock.next_frame(), None);
}

#[test]
fn lesson_file_that_points_nowhere_is_refused_with_its_page() {
    let lesson = |page: &str| {
        let scene = "canvas.pixels = [9, 9]\n[[line]]\npoints = [[0, 0], [3, 1]]\n";
        let text =
            format!("title = 't'\nsummary = 's'\nscene = '''\n{scene}'''\n[[page]]\nsay = 'a'\n[[page]]\n{page}");
        Lesson::read(&text, "mine.toml".as_ref()).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(lesson("step = 3\nask = 'next-pixel'\nanswer = [3, 1]\nhandle = 2\ntables = ['Steps']"), Ok(()));
    for page in [
        "step = 5",
        "step = 4\nask = 'next-pixel'",
        "object = 'x'",
        "pixel = [9, 0]",
        "scanline = -1",
        "ask = 'entering'",
        "antialias = 3",
        "handle = 0",
        "handle = 3",
        "tables = ['Edge table']",
        "pixel = [0, 0]\nfragment = 2",
        "step = 3\nask = 'next-pixel'\nanswer = [3, 0]",
        "answer = 2\nmistakes = [{ name = 'm', gives = [1, 2] }]",
        "choices = [{ say = 'a' }, { say = 'b' }]",
        "choices = [{ say = 'a', right = true }]",
        "working = ['1 + 1 = 2']",
    ] {
        assert!(lesson(page).unwrap_err().starts_with("mine.toml: page 2: "), "{page}");
    }
    assert!(lesson("scene = '[[lien]]'").unwrap_err().contains("mine.toml:11"));
}
