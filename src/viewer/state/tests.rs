mod editing;
mod following;
mod help;
mod learning;
mod looking;
mod models;
mod timeline;

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::cells::{ColorMode, Glyphs, Grid};
use crate::frame::Frame;
use crate::load::Loader;
use crate::render::Renderer;
use crate::viewer::files::document::Input;
use crate::viewer::files::reloader::LoadStatus;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::render_thread::RenderOutput;
use crate::viewer::tab::clock::Clock;
use crate::viewer::tab::file::PROGRESS_INTERVAL;
use crate::viewer::ui;
use glam::IVec2;
use ratatui::layout::Rect;
use std::time::Duration;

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
struct Harness {
    state: State,
    now: Instant,
    renderer: Renderer,
}

impl Harness {
    fn showing(source: &str) -> Self {
        Self::new(source, false)
    }

    fn new(source: &str, is_welcome: bool) -> Self {
        let screen = Screen {
            warning: None,
            image_cell: Err("it has none"),
            image_use: crate::terminal::ImageUse::ForStandaloneFiles,
            wrong_width_glyphs: [None; 2],
            area: Rect::new(0, 0, 80, 24),
            glyphs: Glyphs::Half,
            standalone_glyphs: Glyphs::Half,
            color: ColorMode::Truecolor,
            unicode: true,
            cell_aspect: 0.5,
        };
        let tab = Tab::new(screen, Overrides::default(), Clock::new(0.0, 10.0));
        let state = State::new(screen, OpenFiles::new(vec![Input::File("scene".into())], is_welcome, tab));
        let mut harness = Self { state, now: Instant::now(), renderer: Renderer::new() };
        harness.save(source);
        harness
    }

    fn send(&mut self, event: Event) {
        self.state.update(event, self.now);
        if let Some(request) = self.state.tab().request() {
            let output = RenderOutput::new(&request, None, &mut self.renderer, false);
            self.state.update(Event::Rendered(RenderReply { request, output }.into()), self.now);
        }
    }

    fn save(&mut self, source: &str) {
        let input = Input::Bytes { name: "scene".into(), bytes: source.into() };
        let (document, took) = (input.read(&mut Loader::default()), Duration::ZERO);
        self.send(Event::Load(LoadEvent { opening: 0, status: LoadStatus::Loaded { document, took } }));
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
            let Some(due) = self.state.tab().clock.next_frame() else { return };
            self.now = due;
            self.send(Event::Frame);
        }
    }

    fn frame(&self) -> Frame {
        Frame::clone(&self.state.tab().output.as_ref().unwrap().picture.frame)
    }

    fn text(&self) -> String {
        Grid::from_buffer(&ui::draw(&self.state).0).to_text()
    }
}

#[test]
fn arrows_pan_a_drawing_until_the_panel_shows_the_scanline() {
    let mut harness = Harness::showing(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 80 44'><circle cx='40' cy='22' r='5'/></svg>",
    );
    let text = harness.text();
    assert!(text.contains("+- zoom") && text.contains("←↑↓→ pan") && !text.contains("scanline"), "{text}");
    harness.type_keys("+++");
    let middle = harness.frame();
    for (arrow, back) in [(KeyCode::Right, "h"), (KeyCode::Up, "j")] {
        harness.press(arrow);
        assert_ne!(harness.frame(), middle);
        harness.type_keys(back);
        assert_eq!(harness.frame(), middle);
    }
    harness.type_keys("p");
    let (frame, row) = (harness.frame(), harness.state.tab().scan.draw_step.row);
    harness.press(KeyCode::Up);
    assert_eq!((harness.frame(), harness.state.tab().scan.draw_step.row), (frame, row + 1));
    assert!(harness.text().contains("hjkl pan"));
}

#[test]
fn drawing_beside_the_panel_has_no_scanline_until_that_is_moved() {
    let mut harness =
        Harness::showing(concat!("[[svg]]\nfile = '", env!("CARGO_MANIFEST_DIR"), "/scenes/diagram.svg'"));
    // The scanline ends in the letters of its edges.
    let has_scanline = |text: String| text.lines().any(|line| line.starts_with('B'));
    assert!(harness.text().contains("Active edges") && !has_scanline(harness.text()), "{}", harness.text());
    harness.press(KeyCode::Up);
    assert!(has_scanline(harness.text()), "{}", harness.text());
}

#[test]
fn drawing_is_zoomed_sharp_about_the_pointer_and_cannot_be_panned_out_of_sight() {
    let mut harness = Harness::showing(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 80 44'><circle cx='10.5' cy='11' r='2'/></svg>",
    );
    let ink = |frame: Frame| frame.pixels().iter().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum::<f64>();
    let (first, count_grey) =
        (harness.frame(), |frame: Frame| frame.pixels().iter().filter(|it| (1..255).contains(&it[0])).count());
    harness.type_keys("lll-");
    assert_eq!(harness.frame(), first);
    (0..5).for_each(|_| harness.mouse(MouseEventKind::ScrollUp, 10, 5));
    let radius = 2.0 * libm::pow(1.15, 10.0);
    assert!((ink(harness.frame()) / (std::f64::consts::PI * radius * radius) - 1.0).abs() < 0.02);
    assert!(count_grey(harness.frame()) < 8 * radius as usize + 8 && harness.frame().get(10, 33) == Some([0; 3]));
    harness.type_keys("-----");
    assert_eq!(harness.frame(), first);
}

#[test]
fn first_selection_passes_over_the_backdrop() {
    assert_eq!(Harness::showing(WORLD).state.tab().scan.object, 1);
}

#[test]
fn reload_keeps_camera_time_selection_and_scanline() {
    let mut harness = Harness::showing(WORLD);
    harness.run(5);
    harness.type_keys(" hhk+");
    harness.press(KeyCode::PageUp);
    let (frame, row) = (harness.frame(), harness.state.tab().scan.draw_step.row);

    let hidden = "[[point]]\nat = [5, 5]\n[[polygon]]";
    harness.save(&WORLD.replace("[[polygon]]", hidden));
    assert_eq!(harness.frame(), frame);
    assert_eq!((harness.state.tab().scan.object, harness.state.tab().scan.draw_step.row), (2, row));
    assert!(harness.text().contains("t 0.5  paused"), "{}", harness.text());
}

#[test]
fn edit_of_the_camera_wins_over_the_users_moves() {
    let edited = WORLD.replace("[0, 1, 5]", "[3, 1, 5]");
    let mut harness = Harness::showing(WORLD);
    harness.type_keys("hhk+");
    harness.save(&edited);
    assert_eq!(harness.frame(), Harness::showing(&edited).frame());
}

#[test]
fn reset_undoes_every_move_and_choice() {
    let mut harness = Harness::showing(WORLD);
    let first = harness.frame();
    for keys in ["h", "j", "L", "+", "a", "f", "m", "b", "g"] {
        harness.type_keys(keys);
        assert_ne!(harness.frame(), first, "{keys} did nothing");
        harness.type_keys("r");
        assert_eq!(harness.frame(), first, "{keys} was not undone");
    }
}

#[test]
fn drag_orbits_and_click_picks() {
    let mut harness = Harness::showing(WORLD);
    let (first, left) = (harness.frame(), MouseButton::Left);
    harness.mouse(MouseEventKind::Down(left), 10, 10);
    harness.mouse(MouseEventKind::Drag(left), 14, 10);
    harness.mouse(MouseEventKind::Up(left), 14, 10);
    assert_ne!(harness.frame(), first);
    assert_eq!(harness.state.tab().mode.pick().map(|pick| pick.pixel), None);

    harness.mouse(MouseEventKind::Down(left), 14, 0);
    harness.mouse(MouseEventKind::Up(left), 14, 0);
    assert_eq!(harness.state.tab().mode.pick().map(|pick| pick.pixel), Some(IVec2::new(14, first.height() as i32 - 1)));
}

#[test]
fn time_stands_while_stepping_and_runs_on_afterwards() {
    let mut harness = Harness::showing(WORLD);
    harness.type_keys("s");
    assert_eq!(harness.state.tab().clock.next_frame(), None);
    harness.press(KeyCode::Esc);
    harness.now += Duration::from_secs(9);
    harness.type_keys(" ");
    harness.type_keys(" ");
    harness.run(2);
    assert!((harness.state.tab().clock.time - 0.2).abs() < 1e-6);
}

#[test]
fn played_scan_adds_pixels_until_the_picture_is_whole() {
    let mut harness = Harness::showing(GRID);
    let whole = harness.frame();
    let lit = |frame: &Frame| frame.pixels().iter().filter(|&&pixel| pixel != [0; 3]).count();
    harness.press(KeyCode::Enter);
    let mut counts = Vec::new();
    while harness.state.tab().scan.is_playing() {
        counts.push(lit(&harness.frame()));
        harness.run(1);
    }
    assert!(counts[0] == 0 && counts.is_sorted() && counts.len() > 10, "{counts:?}");
    assert_eq!((harness.frame(), harness.state.tab().clock.next_frame()), (whole, None));
}

#[test]
fn comparison_keeps_the_pinned_choices() {
    let mut harness = Harness::showing(GRID);
    let aliased = harness.frame();
    harness.type_keys("ca");
    let pinned = &harness.state.tab().output.as_ref().unwrap().pinned.as_ref().unwrap().frame;
    assert_eq!(**pinned, aliased);
    assert_eq!(harness.frame(), Harness::showing(&format!("render.antialias = 2\n{GRID}")).frame());
}

#[test]
fn comparison_opens_on_a_difference_and_leaves_none_behind() {
    for (source, tabs, captions) in
        [(GRID, 0, ["aa 1", "aa 4"]), (GRID, 1, ["bresenham", "wu"]), (WORLD, 0, ["gouraud", "flat"])]
    {
        let mut harness = Harness::showing(source);
        let first = harness.frame();
        (0..tabs).for_each(|_| harness.press(KeyCode::Tab));
        harness.type_keys("c");
        let text = harness.text();
        assert!(
            text.contains(&format!("pinned: {}", captions[0])) && text.contains(&format!("current: {}", captions[1])),
            "{text}"
        );
        assert!(harness.state.tab().layout().picture.width >= 39);
        harness.type_keys("c");
        assert_eq!(harness.frame(), first);
    }
}

#[test]
fn tab_lands_on_the_first_step_of_a_line_or_circle() {
    let mut harness = Harness::showing(GRID);
    for _ in 0..2 {
        harness.press(KeyCode::Tab);
        assert_eq!(harness.state.tab().scan.draw_step.detail, crate::explain::StepKind::Plot(0));
    }
}

#[test]
fn error_and_warning_leave_the_picture_whole() {
    let picture = |harness: &Harness| {
        let (buffer, area) = (ui::draw(&harness.state).0, harness.state.tab().layout().picture);
        area.positions().map(|cell| buffer[cell].clone()).collect::<Vec<_>>()
    };
    let mut harness = Harness::showing(GRID);
    let first = picture(&harness);
    for (addition, words) in [("colour = 1", "did you mean"), ("[[point]]\nat = [40, 2]", "is off the canvas")] {
        harness.save(&format!("{GRID}{addition}"));
        assert!(picture(&harness) == first && harness.text().contains(words), "{}", harness.text());
    }
}

#[test]
fn welcome_fills_its_polygon_again_and_again_until_a_key_takes_over() {
    let mut harness = Harness::new(include_str!("../../../scenes/welcome.toml"), true);
    let mut rows = Vec::new();
    for _ in 0..150 {
        harness.run(1);
        rows.push(harness.state.tab().scan.draw_step.row);
    }
    assert!(rows[49] >= 4 && !rows.is_sorted(), "{rows:?}");
    harness.press(KeyCode::Up);
    assert_eq!(harness.state.tab().clock.next_frame(), None);
}

#[test]
fn compared_pictures_are_stepped_to_the_same_height() {
    let mut harness = Harness::showing(GRID);
    harness.type_keys("s");
    let aliased = harness.frame();
    harness.type_keys("caa");
    assert_eq!(*harness.state.files.tab.output.unwrap().pinned.unwrap().frame, aliased);
}

#[test]
fn history_of_many_samples_still_shows_every_object() {
    let mut harness = Harness::showing(&format!("render.antialias = 4\n{WORLD}"));
    harness.type_keys("i");
    harness.press(KeyCode::Tab);
    let text = harness.text();
    assert!(text.contains(" sky ") && text.contains(" box tri "), "{text}");
}

#[test]
fn upright_key_does_what_the_scene_key_does() {
    let cone = "[[mesh]]\nshape = 'cone'\n";
    let mut harness = Harness::showing(cone);
    harness.type_keys("u");
    assert_ne!(harness.frame(), Harness::showing(cone).frame());
    assert_eq!(harness.frame(), Harness::showing(&format!("{cone}up = 'z'")).frame());
}

#[derive(Clone, Debug)]
enum UserAction {
    Key(KeyCode),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    Save(&'static str),
    Wait,
}

fn user_action() -> impl Strategy<Value = UserAction> {
    use MouseEventKind::{Down, Drag, ScrollDown, ScrollUp, Up};
    let keys: Vec<KeyCode> = keys::BINDINGS.iter().map(|&(key, _)| key).collect();
    let (left, right) = (MouseButton::Left, MouseButton::Right);
    let kinds = vec![Down(left), Drag(left), Drag(right), Up(left), ScrollUp, ScrollDown];
    let side = |most: u16| prop_oneof![0..8u16, 0..most];
    let sources = vec![WORLD, GRID, "", "[[polygon]]\ncolour = 1", "canvas.pixels = [300, 1]"];
    prop_oneof![
        12 => prop::sample::select(keys).prop_map(UserAction::Key),
        4 => (prop::sample::select(kinds), 0..90u16, 0..30u16)
            .prop_map(|(kind, column, row)| UserAction::Mouse(kind, column, row)),
        2 => (side(130), side(40)).prop_map(|(cols, rows)| UserAction::Resize(cols, rows)),
        1 => prop::sample::select(sources).prop_map(UserAction::Save),
        1 => Just(UserAction::Wait),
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
        user_actions in prop::collection::vec(user_action(), 60),
    ) {
        let mut harness = if first.contains('[') { Harness::showing(first) } else { Harness::learning(first, 2) };
        for user_action in user_actions {
            let stale = harness.state.tab().output.clone();
            match user_action {
                UserAction::Key(key) => harness.press(key),
                UserAction::Mouse(kind, column, row) => harness.mouse(kind, column, row),
                UserAction::Resize(cols, rows) => {
                    let area = Rect::new(0, 0, cols, rows);
                    harness.send(Event::Screen(Screen { area, ..harness.state.screen }));
                }
                UserAction::Save(source) => harness.save(source),
                UserAction::Wait => harness.run(3),
            }
            prop_assert_eq!(&harness.state.tab().file.draw_error, &None);
            for output in [stale, harness.state.tab().output.clone()] {
                harness.state.tab_mut().output = output;
                prop_assert_eq!(ui::draw(&harness.state).0.area, harness.state.screen.area);
            }
        }
    }
}

#[test]
fn only_a_load_that_is_slow_by_itself_shows_progress() {
    let mut harness = Harness::showing(GRID);
    let load_event = |status| Event::Load(LoadEvent { opening: 0, status });
    let input = Input::Bytes { name: "scene".into(), bytes: GRID.into() };
    for _ in 0..10 {
        harness.now += PROGRESS_INTERVAL / 2;
        let loaded = LoadStatus::Loaded { document: input.read(&mut Loader::default()), took: Duration::ZERO };
        harness.state.update(load_event(loaded), harness.now);
        harness.send(load_event(LoadStatus::Loading));
        assert_eq!(harness.state.tab().file.progress.next_tick(), Some(harness.now + PROGRESS_INTERVAL));
    }
    harness.send(load_event(LoadStatus::Discarded));
    assert_eq!(harness.state.tab().file.progress.next_tick(), None);
}

#[test]
fn nan_that_comes_later_is_warned_of() {
    let mut harness = Harness::showing("void main() { gl_FragColor = vec4(sqrt(0.5 - iTime)); }");
    let before = harness.state.tab().output.clone().unwrap();
    harness.type_keys(">");
    let request = &harness.state.tab().output.as_ref().unwrap().request;
    let after = RenderOutput::new(request, Some(&before), &mut Renderer::new(), false).unwrap();
    assert!(before.unseen.is_empty() && after.unseen[0].message().contains("NaN"));
}

#[test]
fn scene_of_shaders_alone_opens_as_a_shader_does() {
    let shader = "[[shader]]\ncode = 'void main() { gl_FragColor = vec4(1); }'";
    assert!(!Harness::showing(shader).state.tab().panel.is_shown);
    assert!(Harness::showing(&format!("{shader}\n[[point]]\nat = [1, 1]")).state.tab().panel.is_shown);
}
