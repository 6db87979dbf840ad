//! The widget and the snapshot macro, through the public API.

use rastr::{Frame, Glyphs, Scene, SceneWidget, Snapshot, View};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::widgets::Widget;

use crate::support::{DOT, Folder, TORUS, in_project};

const STORED_BUFFER: &str = "tests/cli/snapshots/version-1-buffer.frame";

fn styled_buffer() -> Buffer {
    let mut buffer = Buffer::with_lines(["ok \"日\" ", "▀e\u{301}"]);
    buffer.set_style(Rect::new(0, 0, 2, 1), Style::new().green().bold());
    buffer[(0, 1)].set_fg(Color::Rgb(255, 255, 255)).set_bg(Color::Rgb(0, 0, 0));
    buffer[(1, 1)].set_bg(Color::Indexed(17));
    buffer
}

#[test]
fn a_buffer_is_still_read_and_written_as_version_1() {
    let stored = std::fs::read_to_string(in_project(STORED_BUFFER)).unwrap();
    assert_eq!(Snapshot::from(&styled_buffer()).to_string(), stored.replace("\r\n", "\n"));
    rastr::assert_snapshot!(&styled_buffer(), STORED_BUFFER);
    rastr::assert_snapshot!(&mut styled_buffer(), STORED_BUFFER);
}

#[test]
#[should_panic(expected = r#"(1, 0): expected green+bold"k", actual red+bold"k""#)]
fn the_macro_sees_a_buffers_colours() {
    let folder = Folder::with(&[("a.frame", &Snapshot::from(&styled_buffer()).to_string())]);
    let mut buffer = styled_buffer();
    buffer[(1, 0)].set_fg(Color::Red);
    rastr::assert_snapshot!(buffer, folder.path("a.frame"));
}

#[test]
fn the_macro_and_the_command_share_their_files() {
    let folder = Folder::with(&[("a.toml", TORUS)]);
    folder.rastr("test . --update").succeeds();
    let frame = TORUS.parse::<Scene>().unwrap().render(&View::new(80, 48)).unwrap();
    rastr::assert_snapshot!(frame, folder.path("a.frame"));
}

#[test]
fn frames_work_with_insta() {
    let mut frame = Frame::new(3, 1);
    frame.set(2, 0, [255; 3]);
    insta::assert_snapshot!(frame, @r"
    rastr snapshot 1
    pixels 3x1
    glyphs half
    color truecolor

    time 0
    |    @@|
    0: 000000*2 ffffff
    ");
}

#[test]
fn the_widget_draws_its_area_at_its_time_and_nothing_else() {
    let scene: Scene = DOT.parse().unwrap();
    let mut buffer = Buffer::empty(Rect::new(0, 0, 6, 4));
    let widget = SceneWidget::new(&scene).time(2.0).glyphs(Glyphs::Space).cell_aspect(1.0);
    widget.render(Rect::new(1, 1, 4, 2), &mut buffer);
    let mark = |cell: &ratatui::buffer::Cell| match cell.bg {
        Color::Rgb(255, 255, 255) => '#',
        Color::Rgb(0, 0, 0) => '.',
        _ => ' ',
    };
    let marks: String = buffer.content.iter().map(mark).collect();
    assert_eq!(marks, ["      ", " .... ", " ..#. ", "      "].concat());
}

#[test]
fn the_widget_shows_why_it_cannot_draw() {
    let mut buffer = Buffer::empty(Rect::new(0, 0, 80, 1));
    SceneWidget::new(&Scene::new().antialias(3)).render(Rect::new(0, 0, 90, 5), &mut buffer);
    let text: String = buffer.content.iter().map(ratatui::buffer::Cell::symbol).collect();
    assert!(text.contains("antialias"), "{text}");
}

#[test]
fn a_pick_finds_the_front_of_a_solid_from_wherever_it_is_seen() {
    let scene: Scene = "camera = { position = [0, 0, 9], projection = 'orthographic', height = 4 }
        mesh = [{ name = 'near', shape = 'sphere', translate = [0, 0, 2] }, { name = 'far', shape = 'sphere', translate = [0, 0, -2] }]"
        .parse()
        .unwrap();
    let (area, mut orbit) = (Rect::new(3, 2, 80, 40), rastr::Orbit::default());
    for (name, z) in [("near", 3.0), ("far", -3.0)] {
        let pick = SceneWidget::new(&scene).orbit(orbit).pick(area, (43, 21)).unwrap();
        let [x, y, depth] = pick.position.unwrap();
        assert!(x.abs() < 0.06 && y.abs() < 0.06 && (depth - z).abs() < 0.02, "{pick:?}");
        assert_eq!((pick.name.as_deref(), pick.triangle.is_some()), (Some(name), true));
        orbit.turn([180.0, 0.0]);
    }
}

#[test]
fn a_pick_names_what_its_cell_shows() {
    let shapes = "polygon = [{ points = [[1, 1], [9, 1], [5, 7]], color = 'red' }, { points = [[4, 2], [11, 3], [7, 6]], color = 'blue' }]";
    for (canvas, glyphs) in
        [("size = [12, 8]", Glyphs::Half), ("pixels = [12, 8]", Glyphs::Half), ("pixels = [12, 8]", Glyphs::Quadrant)]
    {
        let scene: Scene = format!("canvas.{canvas}\nrender.antialias = 1\n{shapes}").parse().unwrap();
        let (widget, mut buffer) = (SceneWidget::new(&scene).glyphs(glyphs), Buffer::empty(Rect::new(5, 3, 41, 15)));
        widget.render(buffer.area, &mut buffer);
        let mut seen = [0; 3];
        for at in buffer.area.positions().filter(|&at| buffer[at].symbol() == " ") {
            let shown = [Color::Rgb(255, 0, 0), Color::Rgb(0, 0, 255)].iter().position(|&color| color == buffer[at].bg);
            assert_eq!(widget.pick(buffer.area, at).map(|pick| pick.object), shown, "{canvas} at {at}");
            seen[shown.unwrap_or(2)] += 1;
        }
        assert!(seen.iter().all(|&cells| cells > 10), "{seen:?}");
    }
}

#[test]
fn rust_builds_the_drawings_and_meshes_that_a_scene_file_does() {
    let view = View::new(60, 40);
    let svg = rastr::Svg::load(in_project("scenes/diagram.svg"), &[]).unwrap();
    let built = Scene::new()
        .background(rastr::Color::hex(0xe7_ec_f5))
        .antialias(4)
        .gamma(false)
        .object(rastr::Object::svg(&svg));
    assert!(
        built.render(&view).unwrap() == Scene::load(in_project("scenes/diagram.toml")).unwrap().render(&view).unwrap()
    );

    let corners = vec![[0.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 2.0, 0.0], [1.0, 1.0, 0.0]];
    let colors = [0xff_00_00, 0xff_00, 0xff, 0xff_ff_ff].map(rastr::Color::hex).to_vec();
    let mesh = rastr::Mesh::from_faces(corners.clone(), &[vec![0, 1, 2, 3]], colors).unwrap();
    let written = "[[mesh]]\nvertices = [[0, 0, 0], [2, 1, 0], [0, 2, 0], [1, 1, 0]]\nfaces = [[0, 1, 2, 3]]\ncolors = ['red', 'lime', 'blue', 'white']";
    assert!(
        Scene::new().object(rastr::Object::mesh(mesh)).render(&view).unwrap()
            == written.parse::<Scene>().unwrap().render(&view).unwrap()
    );
    for (faces, colors) in [(vec![0, 1, 4], 0), (vec![0, 1], 0), (vec![0, 1, 2], 3)] {
        assert!(rastr::Mesh::from_faces(corners.clone(), &[faces], vec![rastr::Color::WHITE; colors]).is_err());
    }
}

#[test]
fn rust_builds_the_colours_lens_and_numbers_that_a_scene_file_does() {
    use rastr::{Camera, Color, Light, Mesh, Object, Shape, Text, Tint, Value};

    let written: Scene = "background = [0, 0, 't / 4']
        camera.projection = 'orthographic'
        light = [{ color = [1, 't / 2', 0] }]
        [[mesh]]\nshape = 'cube'
        [[curve]]\nat = ['60 * s', 5]\nsteps = 8\nwidth = 3\ncolors = ['tomato', ['t / 2', 1, 0], 'navy']
        [[text]]\nat = [2, 30]\nfont = 'pixel'\ntext = '{t:03} {t:+.1}'"
        .parse()
        .unwrap();
    let changing = |color: fn(f32) -> Color| Tint::animated(move |t| color(t as f32));
    let named = |name: &str| Tint::from(name.parse::<Color>().unwrap());
    let stops = [named("tomato"), changing(|t| Color::rgb(t / 2.0, 1.0, 0.0)), named("navy")];
    let time = || Value::animated(|t| t);
    let numbers = Text::new("").fixed(time(), 0).zero_padded(3).letters(" ").fixed(time(), 1).signed();
    let built = Scene::new()
        .background(changing(|t| Color::rgb(0.0, 0.0, t / 4.0)))
        .camera(Camera::new().orthographic_fitted())
        .light(Light::directional([1, 2, 2]).color(changing(|t| Color::rgb(1.0, t / 2.0, 0.0))))
        .object(Object::mesh(Mesh::shape(Shape::Cube)))
        .object(Object::curve(8, |s, _| [60.0 * s, 5.0]).unwrap().width(3).colors(stops))
        .object(Object::text([2, 30], numbers));
    for view in [0.0, 1.25].map(|time| View::new(60, 40).time(time)) {
        assert!(built.render(&view).unwrap() == written.render(&view).unwrap());
    }
}

#[test]
fn a_models_parts_are_listed_and_picked() {
    let model = "v -2 -1 0\nv 0 -1 0\nv 0 1 0\nv -2 1 0\nv 2 -1 0\nv 2 1 0\no left\nf 1 2 3 4\no right\nf 2 5 6 3\n";
    let mesh = rastr::Mesh::load(Folder::with(&[("a.obj", model)]).path("a.obj")).unwrap();
    assert_eq!((mesh.part_names(), mesh.animation_names()), (vec!["left", "right"], vec![]));
    for (hidden, parts) in [(vec![], [Some("left"), Some("right")]), (vec!["left"], [None, Some("right")])] {
        let camera = rastr::Camera::new().position([0, 0, 9]).orthographic(4);
        let scene = Scene::new().camera(camera).object(rastr::Object::mesh(mesh.clone()).hide(hidden));
        let picked = [15, 25].map(|column| SceneWidget::new(&scene).pick(Rect::new(0, 0, 40, 10), (column, 5))?.part);
        assert_eq!(picked.each_ref().map(Option::as_deref), parts);
    }
}

#[test]
fn a_frame_is_printed_in_colour_and_saved_in_one_call_each() {
    let scene: rastr::Scene = crate::support::TORUS.parse().unwrap();
    let frame = scene.render(&rastr::View::new(20, 12)).unwrap();
    let mut terminal = avt::Terminal::new(30, 10).unwrap();
    terminal.feed(&*format!("{}after", frame.to_ansi().replace('\n', "\r\n")));
    let rows: Vec<_> = terminal.screen().visible_rows().collect();
    for (x, y) in (0..20).flat_map(|x| (0..12).map(move |y| (x, y))) {
        let cell = &rows[y / 2].cells()[x];
        let is_ink = cell.char() == ['▀', '▄'][y % 2] || cell.char() == '█';
        let [r, g, b] = frame.pixels()[y * 20 + x];
        assert_eq!(
            if is_ink { cell.pen().foreground() } else { cell.pen().background() },
            Some(avt::Color::rgb(r, g, b))
        );
    }
    assert!(rows[6].text().starts_with("after") && rows[6].cells()[0].pen().is_default());

    let folder = crate::support::Folder::with(&[]);
    frame.save_png(folder.path("a.png")).unwrap();
    assert_eq!(image::open(folder.path("a.png")).unwrap().into_bytes(), frame.pixels().concat());
    let error = frame.save_png(folder.path("missing/a.png")).unwrap_err();
    assert_eq!((error.kind(), error.file()), (rastr::ErrorKind::Io, Some(&*folder.path("missing/a.png"))));
    assert!(rastr::Frame::new(0, 0).save_png(folder.path("empty.png")).is_err() && folder.names() == ["a.png"]);
}
