//! Following a vertex, the view from outside, and the pages of a picked pixel.

use super::*;

const SAIL: &str = "
    canvas.pixels = [10, 10]
    render = { antialias = 1, gamma = false }
    vars.z = 1
    camera = { position = [0, 0, 5], fov = 90, near = 2, far = 6 }
    [[light]]
    from = [3, 0, 4]
    [[mesh]]
    name = 'sail'
    vertices = [[-2, -2, 0], [2, -2, 0], [2, 2, 0]]
    faces = [[0, 1, 2]]
    shading = 'flat'
    translate = [0, 0, 'z']
";

impl Harness {
    /// Asserts that the screen has these words in a row, however they are spaced.
    #[track_caller]
    fn shows(&self, words: &str) {
        let text = self.text();
        assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(words), "no `{words}` in\n{text}");
    }
}

#[test]
fn arrows_go_through_stages_and_vertices_while_a_variable_changes_them() {
    let mut harness = Harness::showing(SAIL);
    harness.type_keys("&");
    for key in [KeyCode::Left, KeyCode::Down, KeyCode::Down] {
        harness.press(key);
    }
    harness.shows("vertex 3/3");
    harness.shows("›clip 2 2 2 4");
    harness.shows("z = -2×(-4) - 6 = 2");
    harness.type_keys("y");
    harness.press(KeyCode::Left);
    harness.shows("›clip 2 2 4 5");
    harness.press(KeyCode::Esc);
    harness.press(KeyCode::Down);
    harness.shows("x/w = 2/5 = 0.4");
    harness.press(KeyCode::Esc);
    harness.shows("Scanline");
}

#[test]
fn picked_pixel_has_pages_and_leads_to_the_nearest_vertex() {
    let mut harness = Harness::showing(SAIL);
    let spec = harness.state.tab().frame_spec().unwrap();
    crate::viewer::mode::pixel::PixelMode::enter(IVec2::new(6, 3), harness.state.tab_mut(), &spec);
    harness.type_keys("]");
    harness.shows("b 15 0.6");
    harness.type_keys("]");
    harness.shows("Red is (0 + 1×0.8)×1 = 0.8: level 204.");
    harness.type_keys("]");
    harness.shows("Fragments");
    harness.type_keys("&");
    harness.shows("vertex 2/3");
    harness.press(KeyCode::Right);
    harness.shows("vertex 3/3");
}

#[test]
fn world_stands_still_in_the_view_from_outside_while_the_camera_orbits() {
    let mut harness = Harness::showing(
        "camera = { position = [0, 0, 5], near = 1, far = 9 }\n[[mesh]]\nshape = 'cube'\nshading = 'unlit'",
    );
    let outside = |harness: &Harness| harness.state.tab().output.as_ref().unwrap().outside.clone();
    harness.type_keys("8");
    harness.shows("outside: corner");
    harness.shows("eye");
    let (before, picture) = (outside(&harness).unwrap(), harness.frame());
    harness.type_keys("hhh");
    let after = outside(&harness).unwrap();
    assert!(after.frame == before.frame && after.marks != before.marks && harness.frame() != picture);
    harness.type_keys("888");
    assert!(outside(&harness).is_none());
}

#[test]
fn any_object_can_be_followed_in_any_window() {
    for (source, (width, height)) in
        [WORLD, GRID, ""].into_iter().flat_map(|it| [(it, (80, 24)), (it, (3, 2)), (it, (160, 45))])
    {
        let mut harness = Harness::showing(source);
        harness.send(Event::Screen(Screen { area: Rect::new(0, 0, width, height), ..harness.state.screen }));
        harness.type_keys("8&");
        for key in [
            [KeyCode::Down; 7],
            [KeyCode::Tab, KeyCode::End, KeyCode::Up, KeyCode::Up, KeyCode::PageUp, KeyCode::Tab, KeyCode::Up],
        ]
        .concat()
        {
            harness.press(key);
            assert!(harness.state.tab().file.error().is_none(), "{}", harness.text());
            assert_eq!(harness.text().contains("screen"), width > 3 && !source.is_empty(), "{}", harness.text());
        }
    }
}

#[test]
fn question_shows_each_matrix_but_no_number_that_is_asked_for() {
    let mut harness = Harness::learning("projection", 6);
    let background = harness.frame().pixels()[0];
    assert!(harness.frame().pixels().iter().all(|&pixel| pixel == background));
    for matrix in ["Model", "View", "Projection", "Divide", "Viewport"] {
        harness.shows(&format!("{matrix} ─"));
        harness.shows("world ? ? ? ?");
        harness.press(KeyCode::Tab);
    }
    for key in [KeyCode::Right; 7].into_iter().chain([KeyCode::Up, KeyCode::Up, KeyCode::Enter]) {
        harness.press(key);
    }
    harness.shows("Right: (7, 2). In pixels, x = 5×0.5 + 4.5 = 7");
}

#[test]
fn lesson_page_about_what_the_scene_lacks_is_refused() {
    let read = |page: &str| {
        let text = format!("title = 't'\nsummary = 's'\nscene = \"\"\"{SAIL}\"\"\"\n[[page]]\n{page}");
        crate::lessons::Lesson::read(&text, "a.toml".as_ref()).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(read("stage = 'ndc'\nvertex = 3\nvariable = 'z'\nask = 'position'\nanswer = [0.5, 0.5, 0.5]"), Ok(()));
    for (page, cause) in [
        ("stage = 'canvas'", "no `stage` `canvas`"),
        ("stage = 'view'\nvertex = 4", "no vertex 4"),
        ("stage = 'view'\npixel = [1, 1]", "takes no `pixel`"),
        ("pixel = [6, 3]\ndetail = 'shadow'", "the page `shadow`"),
        ("variable = 'x'", "no number `x`"),
        ("stride = 2", "needs a `variable`"),
        ("ask = 'position'", "has no answer"),
    ] {
        assert!(read(page).unwrap_err().contains(cause), "{page}");
    }
}
