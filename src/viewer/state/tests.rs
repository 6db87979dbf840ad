mod editing;
mod learning;
mod models;

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::file::PROGRESS;
use super::*;
use crate::cells::Grid;
use crate::frame::Frame;
use crate::load::Loader;
use crate::render::Renderer;
use crate::viewer::files::document::Input;
use crate::viewer::files::reloader::Stage;
use crate::viewer::ui;

const WORLD: &str = r#"
    [camera]
    position = [0, 1, 5]
    [[polygon]]
    name = "sky"
    points = [[0, 0], [999, 0], [999, 999], [0, 999]]
    color = "navy"
    [[mesh]]
    name = "box"
    shape = "cube"
    rotate = [0, "t * 30", 0]
    [[line]]
    name = "axis"
    points = [[0, -2, 0], [0, 2, 0]]
"#;

const GRID: &str = r#"
    canvas.pixels = [12, 9]
    [[polygon]]
    points = [[1, 1], [9, 2], [5, 4]]
    colors = ["red", "lime", "blue"]
    [[line]]
    points = [[0, 8], [4, 5]]
    [[circle]]
    center = [8, 5]
    radius = 5
"#;

/// The state, with the work of its threads done on the spot and on a simulated clock.
struct Rig {
    state: State,
    now: Instant,
    renderer: Renderer,
}

impl Rig {
    fn showing(source: &str) -> Self {
        let screen = Screen {
            remark: None,
            image_cell: Err("it has none"),
            image_use: crate::terminal::ImageUse::ForBareFiles,
            misplaced: [None; 2],
            area: Rect::new(0, 0, 80, 24),
            glyphs: Glyphs::Half,
            color: ColorMode::Truecolor,
            unicode: true,
            cell_aspect: 0.5,
        };
        let clock = Clock::new(0.0, 10.0);
        let state = State::new(vec!["scene".into()], screen, Overrides::default(), clock);
        let mut rig = Self { state, now: Instant::now(), renderer: Renderer::new() };
        rig.save(source);
        rig
    }

    fn send(&mut self, event: Event) {
        self.state.update(event, self.now);
        if let Some(request) = self.state.request() {
            let report = Report::new(&request, None, &mut self.renderer);
            self.state.update(Event::Drawn(request.recipe.document, report.into()), self.now);
        }
    }

    fn save(&mut self, source: &str) {
        let input = Input::Bytes { name: "scene".into(), bytes: source.into() };
        let (document, took) = (input.read(&mut Loader::default()), Duration::ZERO);
        self.send(Event::Files(News { index: 0, stage: Stage::Loaded { document, took } }));
    }

    fn press(&mut self, key: KeyCode) {
        self.send(Event::Key(key.into()));
    }

    fn type_keys(&mut self, keys: &str) {
        keys.chars().for_each(|key| self.press(KeyCode::Char(key)));
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    /// Lets up to `count` frames pass, for as long as any is wanted.
    fn run(&mut self, count: usize) {
        for _ in 0..count {
            let Some(due) = self.state.next_frame() else { return };
            self.now = due;
            self.send(Event::Frame);
        }
    }

    fn frame(&self) -> Frame {
        Frame::clone(&self.state.report.as_ref().unwrap().picture.frame)
    }

    fn text(&self) -> String {
        Grid::from_buffer(&ui::draw(&self.state).0).to_text()
    }
}

#[test]
fn drawing_is_zoomed_sharp_about_the_pointer_and_cannot_be_panned_out_of_sight() {
    let mut rig = Rig::showing(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 51 40'><circle cx='10.5' cy='11' r='2'/></svg>",
    );
    let ink = |frame: Frame| frame.pixels().iter().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum::<f64>();
    let (first, count_grey) =
        (rig.frame(), |frame: Frame| frame.pixels().iter().filter(|it| (1..255).contains(&it[0])).count());
    rig.type_keys("lll-");
    assert_eq!(rig.frame(), first);
    (0..5).for_each(|_| rig.mouse(MouseEventKind::ScrollUp, 10, 5));
    let radius = 2.0 * libm::pow(1.15, 10.0);
    assert!((ink(rig.frame()) / (std::f64::consts::PI * radius * radius) - 1.0).abs() < 0.02);
    assert!(count_grey(rig.frame()) < 8 * radius as usize + 8 && rig.frame().get(10, 29) == Some([0; 3]));
    rig.type_keys("-----");
    assert_eq!(rig.frame(), first);
}

#[test]
fn first_selection_passes_over_the_backdrop() {
    assert_eq!(Rig::showing(WORLD).state.scan.object, 1);
}

#[test]
fn reload_keeps_camera_time_selection_and_scanline() {
    let mut rig = Rig::showing(WORLD);
    rig.run(5);
    rig.type_keys(" hhk+");
    rig.press(KeyCode::PageUp);
    let (frame, row) = (rig.frame(), rig.state.scan.moment.row);

    let hidden = "[[point]]\nat = [5, 5]\n[[polygon]]";
    rig.save(&WORLD.replace("[[polygon]]", hidden));
    assert_eq!(rig.frame(), frame);
    assert_eq!((rig.state.scan.object, rig.state.scan.moment.row), (2, row));
    assert!(rig.text().contains("t 0.5  paused"), "{}", rig.text());
}

#[test]
fn edit_of_the_camera_wins_over_the_users_moves() {
    let edited = WORLD.replace("[0, 1, 5]", "[3, 1, 5]");
    let mut rig = Rig::showing(WORLD);
    rig.type_keys("hhk+");
    rig.save(&edited);
    assert_eq!(rig.frame(), Rig::showing(&edited).frame());
}

#[test]
fn reset_undoes_every_move_and_choice() {
    let mut rig = Rig::showing(WORLD);
    let first = rig.frame();
    for keys in ["h", "j", "L", "+", "a", "f", "m", "b", "g"] {
        rig.type_keys(keys);
        assert_ne!(rig.frame(), first, "{keys} did nothing");
        rig.type_keys("r");
        assert_eq!(rig.frame(), first, "{keys} was not undone");
    }
}

#[test]
fn drag_orbits_and_click_picks() {
    let mut rig = Rig::showing(WORLD);
    let (first, left) = (rig.frame(), MouseButton::Left);
    rig.mouse(MouseEventKind::Down(left), 10, 10);
    rig.mouse(MouseEventKind::Drag(left), 14, 10);
    rig.mouse(MouseEventKind::Up(left), 14, 10);
    assert_ne!(rig.frame(), first);
    assert_eq!(rig.state.picked, None);

    rig.mouse(MouseEventKind::Down(left), 14, 0);
    rig.mouse(MouseEventKind::Up(left), 14, 0);
    assert_eq!(rig.state.picked, Some(IVec2::new(14, first.height() as i32 - 1)));
}

#[test]
fn time_stands_while_stepping_and_runs_on_afterwards() {
    let mut rig = Rig::showing(WORLD);
    rig.type_keys("s");
    assert_eq!(rig.state.next_frame(), None);
    rig.press(KeyCode::Esc);
    rig.now += Duration::from_secs(9);
    rig.type_keys(" ");
    rig.type_keys(" ");
    rig.run(2);
    assert!((rig.state.clock.time - 0.2).abs() < 1e-6);
}

#[test]
fn played_scan_adds_pixels_until_the_picture_is_whole() {
    let mut rig = Rig::showing(GRID);
    let whole = rig.frame();
    let lit = |frame: &Frame| frame.pixels().iter().filter(|&&pixel| pixel != [0; 3]).count();
    rig.press(KeyCode::Enter);
    let mut counts = Vec::new();
    while rig.state.scan.is_playing() {
        counts.push(lit(&rig.frame()));
        rig.run(1);
    }
    assert!(counts[0] == 0 && counts.is_sorted() && counts.len() > 10, "{counts:?}");
    assert_eq!((rig.frame(), rig.state.next_frame()), (whole, None));
}

#[test]
fn comparison_keeps_the_pinned_choices() {
    let mut rig = Rig::showing(GRID);
    let aliased = rig.frame();
    rig.type_keys("ca");
    let pinned = &rig.state.report.as_ref().unwrap().pinned.as_ref().unwrap().frame;
    assert_eq!(**pinned, aliased);
    assert_eq!(rig.frame(), Rig::showing(&format!("render.antialias = 2\n{GRID}")).frame());
}

#[test]
fn comparison_opens_on_a_difference_and_leaves_none_behind() {
    for (source, tabs, captions) in
        [(GRID, 0, ["aa 1", "aa 4"]), (GRID, 1, ["bresenham", "wu"]), (WORLD, 0, ["gouraud", "flat"])]
    {
        let mut rig = Rig::showing(source);
        let first = rig.frame();
        (0..tabs).for_each(|_| rig.press(KeyCode::Tab));
        rig.type_keys("c");
        let text = rig.text();
        assert!(
            text.contains(&format!("pinned: {}", captions[0])) && text.contains(&format!("current: {}", captions[1])),
            "{text}"
        );
        assert!(rig.state.layout().picture.width >= 39);
        rig.type_keys("c");
        assert_eq!(rig.frame(), first);
    }
}

#[test]
fn tab_lands_on_the_first_step_of_a_line_or_circle() {
    let mut rig = Rig::showing(GRID);
    for _ in 0..2 {
        rig.press(KeyCode::Tab);
        assert_eq!(rig.state.scan.moment.detail, crate::explain::Detail::Plot(0));
    }
}

#[test]
fn error_and_warning_leave_the_picture_whole() {
    let picture = |rig: &Rig| {
        let (buffer, area) = (ui::draw(&rig.state).0, rig.state.layout().picture);
        area.positions().map(|cell| buffer[cell].clone()).collect::<Vec<_>>()
    };
    let mut rig = Rig::showing(GRID);
    let first = picture(&rig);
    for (addition, words) in [("colour = 1", "did you mean"), ("[[point]]\nat = [40, 2]", "is off the canvas")] {
        rig.save(&format!("{GRID}{addition}"));
        assert!(picture(&rig) == first && rig.text().contains(words), "{}", rig.text());
    }
}

#[test]
fn welcome_fills_its_polygon_again_and_again_until_a_key_takes_over() {
    let mut rig = Rig::showing("");
    (rig.state.welcomes, rig.state.file.document) = (true, None);
    rig.save(include_str!("../../../scenes/welcome.toml"));
    let mut rows = Vec::new();
    for _ in 0..150 {
        rig.run(1);
        rows.push(rig.state.scan.moment.row);
    }
    assert!(rows[49] >= 4 && !rows.is_sorted(), "{rows:?}");
    rig.press(KeyCode::Up);
    assert_eq!(rig.state.next_frame(), None);
}

#[test]
fn compared_pictures_are_stepped_to_the_same_height() {
    let mut rig = Rig::showing(GRID);
    rig.type_keys("s");
    let aliased = rig.frame();
    rig.type_keys("caa");
    assert_eq!(*rig.state.report.unwrap().pinned.unwrap().frame, aliased);
}

#[test]
fn history_of_many_samples_still_shows_every_object() {
    let mut rig = Rig::showing(&format!("render.antialias = 4\n{WORLD}"));
    rig.type_keys("i");
    rig.press(KeyCode::Tab);
    let text = rig.text();
    assert!(text.contains(" sky ") && text.contains(" box tri "), "{text}");
}

#[test]
fn upright_key_does_what_the_scene_key_does() {
    let cone = "[[mesh]]\nshape = 'cone'\n";
    let mut rig = Rig::showing(cone);
    rig.type_keys("u");
    assert_ne!(rig.frame(), Rig::showing(cone).frame());
    assert_eq!(rig.frame(), Rig::showing(&format!("{cone}up = 'z'")).frame());
}

#[derive(Clone, Debug)]
enum Deed {
    Key(KeyCode),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    Save(&'static str),
    Wait,
}

fn deed() -> impl Strategy<Value = Deed> {
    use MouseEventKind::{Down, Drag, ScrollDown, ScrollUp, Up};
    let bindings = keys::GROUPS.iter().flat_map(|group| group.bindings);
    let keys: Vec<KeyCode> = bindings.flat_map(|it| it.keys).map(|&(key, _)| key).collect();
    let (left, right) = (MouseButton::Left, MouseButton::Right);
    let kinds = vec![Down(left), Drag(left), Drag(right), Up(left), ScrollUp, ScrollDown];
    let side = |most: u16| prop_oneof![0..8u16, 0..most];
    let sources = vec![WORLD, GRID, "", "[[polygon]]\ncolour = 1", "canvas.pixels = [300, 1]"];
    prop_oneof![
        12 => prop::sample::select(keys).prop_map(Deed::Key),
        4 => (prop::sample::select(kinds), 0..90u16, 0..30u16)
            .prop_map(|(kind, column, row)| Deed::Mouse(kind, column, row)),
        2 => (side(130), side(40)).prop_map(|(cols, rows)| Deed::Resize(cols, rows)),
        1 => prop::sample::select(sources).prop_map(Deed::Save),
        1 => Just(Deed::Wait),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Each screen is also drawn before its picture has come, as it is when frames are slow.
    #[test]
    fn any_use_of_any_window_gives_a_screen_and_no_error(
        first in prop::sample::select(vec![WORLD, GRID, GRID, "clipping", "antialiasing"]),
        deeds in prop::collection::vec(deed(), 60),
    ) {
        let mut rig = if first.contains('[') { Rig::showing(first) } else { Rig::learning(first, 2) };
        for deed in deeds {
            let stale = rig.state.report.clone();
            match deed {
                Deed::Key(key) => rig.press(key),
                Deed::Mouse(kind, column, row) => rig.mouse(kind, column, row),
                Deed::Resize(cols, rows) => {
                    let area = Rect::new(0, 0, cols, rows);
                    rig.send(Event::Screen(Screen { area, ..rig.state.screen }));
                }
                Deed::Save(source) => rig.save(source),
                Deed::Wait => rig.run(3),
            }
            prop_assert_eq!(&rig.state.file.draw_error, &None);
            for report in [stale, rig.state.report.clone()] {
                rig.state.report = report;
                prop_assert_eq!(ui::draw(&rig.state).0.area, rig.state.screen.area);
            }
        }
    }
}

#[test]
fn only_a_load_that_is_slow_by_itself_shows_progress() {
    let mut rig = Rig::showing(GRID);
    let news = |stage| Event::Files(News { index: 0, stage });
    let input = Input::Bytes { name: "scene".into(), bytes: GRID.into() };
    for _ in 0..10 {
        rig.now += PROGRESS / 2;
        let loaded = Stage::Loaded { document: input.read(&mut Loader::default()), took: Duration::ZERO };
        rig.state.update(news(loaded), rig.now);
        rig.send(news(Stage::Loading));
        assert_eq!(rig.state.next_progress(), Some(rig.now + PROGRESS));
    }
    rig.send(news(Stage::Withdrawn));
    assert_eq!(rig.state.next_progress(), None);
}
