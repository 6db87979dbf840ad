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
