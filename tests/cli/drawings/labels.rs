//! Text in the terminal's own characters.

use rastr::{Glyphs, SceneWidget, Snapshot, View};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::widgets::Widget;

use super::{document, load};
use crate::support::Folder;

fn text(x: u32, y: u32, size: u32, more: &str, letters: &str) -> String {
    format!("<text x='{x}' y='{y}' font-size='{size}' text-anchor='middle' {more}>{letters}</text>")
}

/// The drawing in the widget, where a cell is 5 units wide and 10 high.
fn in_cells(body: &str) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, 20, 10));
    SceneWidget::new(&load(body)).render(buffer.area, &mut buffer);
    buffer
}

/// The rows without their blocks.
fn rows(buffer: &Buffer) -> Vec<String> {
    let row = |cells: &[ratatui::buffer::Cell]| cells.iter().map(ratatui::buffer::Cell::symbol).collect::<String>();
    buffer.content.chunks(20).map(|cells| row(cells).replace('▄', " ").trim_end().to_owned()).collect()
}

#[test]
fn text_that_flows_or_has_an_svg_font_is_written_too() {
    let font = "<font horiz-adv-x='500'><font-face font-family='Own'/><glyph unicode='x' d='M0 0h400v400z'/></font>";
    let flowed =
        "<flowRoot font-size='9'><flowRegion><rect x='9' y='50' width='80' height='30'/></flowRegion>Plums</flowRoot>";
    let written = rows(&in_cells(&format!("{font}{}{flowed}", text(50, 18, 9, "font-family='Own'", "xxx")))).concat();
    assert!(written.contains("xxx") && written.contains("Plums"), "{written}");
}

#[test]
fn small_text_is_written_at_its_place_in_its_colour_without_its_outlines() {
    let buffer = in_cells(&text(50, 38, 8, "fill='#c00000'", "node"));
    assert_eq!(rows(&buffer)[3], "        node");
    assert_eq!(buffer[(8, 3)].fg, Color::Rgb(0xc0, 0, 0));
    assert!(buffer.content.iter().all(|cell| cell.bg == Color::Rgb(255, 255, 255)));
}

#[test]
fn the_larger_of_two_keeps_its_cells_and_the_other_moves_or_gives_way() {
    let crowd = [(6, "third"), (7, "second"), (9, "first")].map(|(size, letters)| text(50, 39, size, "", letters));
    let rows = rows(&in_cells(&crowd.concat()));
    assert_eq!([rows[3].trim(), rows[4].trim()], ["first", "second"]);
    assert!(!rows.concat().contains("third"));
}

#[test]
fn wide_and_combining_characters_keep_their_cells_and_controls_are_dropped() {
    let buffer = in_cells(&text(50, 38, 8, "", "日e\u{301}\u{9b}\u{202c}本"));
    let written = buffer.content[60..80].iter().map(ratatui::buffer::Cell::symbol).skip_while(|&it| it != "日");
    assert_eq!(written.take(5).collect::<Vec<_>>(), ["日", " ", "e\u{301}", "本", " "]);
}

#[test]
fn a_letter_keeps_two_marks() {
    for word in ["Vie\u{323}\u{302}t", "ที่"] {
        let body = text(50, 38, 8, "", word);
        assert_eq!(rows(&in_cells(&body))[3].trim(), word);
        let folder = Folder::with(&[("a.svg", &document(&body))]);
        for format in ["text", "ansi", "snapshot"] {
            folder.rastr(&format!("render a.svg --size 40x20 --format {format}")).exits(0).prints(word);
        }
    }
}

#[test]
fn superscripts_and_subscripts_keep_their_meaning() {
    for (more, letters, expected) in [
        ("", "10<tspan baseline-shift='super' font-size='5'>-3</tspan> m", "10⁻³ m"),
        ("", "10<tspan baseline-shift='super'>3</tspan>", "10³"),
        ("", "H<tspan baseline-shift='sub' font-size='5'>2</tspan>O", "H₂O"),
        ("", "10<tspan dy='-4' font-size='5'>3</tspan><tspan dy='4'>m</tspan>", "10³m"),
        ("", "10<tspan dy='-4' font-size='5'>3</tspan>m", "10³m"),
        ("", "x<tspan dy='2' font-size='5'>max</tspan>", "x_max"),
        ("", "e<tspan baseline-shift='super' font-size='5'>a<tspan>+b</tspan></tspan>", "e^(a+b)"),
        ("", "<tspan baseline-shift='super' font-size='5'>14</tspan>C", "¹⁴C"),
        ("", "25<tspan font-size='5'>kg</tspan>", "25kg"),
        ("dominant-baseline='central'", "25<tspan font-size='5'>kg</tspan>", "25kg"),
    ] {
        assert_eq!(rows(&in_cells(&text(50, 38, 8, more, letters))).concat().trim(), expected, "{letters}");
    }
}

#[test]
fn turned_text_runs_down_a_column() {
    let rows = rows(&in_cells(&text(0, 0, 8, "transform='translate(15 50) rotate(-90)'", "axis")));
    assert_eq!(rows[3..7], ["  a", "  x", "  i", "  s"]);
}

#[test]
fn a_label_that_is_longer_than_the_frame_ends_in_an_ellipsis() {
    let written = |x, more, letters| rows(&in_cells(&text(x, 38, 4, more, letters))).concat();
    assert_eq!(written(50, "", "Revenue in <tspan fill='red'>dollars (millions)</tspan>"), "Revenue in dollars …");
    assert_eq!(written(50, "", "Revenue in dollars ("), "Revenue in dollars (");
    assert_eq!(written(50, "transform='rotate(-90 50 38)'", "Revenue_in_dollars").replace(' ', ""), "Revenue_i…");
    // This text itself leaves the picture.
    assert!(!written(90, "", "Revenue in dollars (millions)").contains('…'));
}

#[test]
fn text_that_is_clipped_away_or_transparent_has_no_label() {
    let clip = "<clipPath id='c'><rect width='100' height='20'/></clipPath>";
    let hidden = [text(50, 38, 8, "clip-path='url(#c)'", "cut"), text(50, 58, 8, "opacity='0.01'", "faint")];
    assert_eq!(rows(&in_cells(&format!("{clip}{}", hidden.concat()))).concat(), "");
}

#[test]
fn the_outlined_text_of_matplotlib_is_read_from_its_comments() {
    let line = "<g transform='translate(30 38) scale(0.1 -0.1)'><path d='M0 0h400v70H0z'/></g>";
    let rows = rows(&in_cells(&format!("<g id='text_1'><!-- $\\mathdefault{{10^{{-3}}}}$ -->{line}</g>")));
    assert_eq!(rows[3], "        10⁻³");
}

#[test]
fn the_option_chooses_and_an_image_has_no_labels() {
    let folder = Folder::with(&[("a.svg", &document(&(text(50, 15, 8, "", "small") + &text(50, 90, 70, "", "Big"))))]);
    let shown = |arguments: &str| {
        let out = folder.rastr(&format!("render a.svg --size 40x20 --format text {arguments}")).succeeds().out;
        ["small", "Big"].map(|word| out.contains(word))
    };
    assert_eq!(["", "--labels terminal", "--labels drawn"].map(shown), [[true, false], [true; 2], [false; 2]]);
    let image = |arguments: &str| folder.rastr(&format!("render a.svg --format ppm {arguments}")).succeeds().bytes;
    assert!(image("--labels terminal") == image("--labels drawn"));
}

#[test]
fn a_snapshot_holds_its_labels_and_names_one_that_changed() {
    let folder = Folder::with(&[("a.svg", &document(&text(50, 38, 8, "", "a \"b\"")))]);
    folder.rastr("test --update a.svg").succeeds();
    let stored = folder.read("a.frame");
    assert!(stored.starts_with("rastr snapshot 2\n") && stored.ends_with(" left 000000 \"a \"b\"\"\n"), "{stored}");
    assert_eq!(stored.parse::<Snapshot>().unwrap().to_string(), stored);
    folder.rastr("render a.frame --format text").succeeds().prints("a \"b\"");

    folder.write("a.svg", &document(&text(50, 38, 8, "", "a \"c\"")));
    folder.rastr("test a.svg").exits(1).prints("the labels differ").prints("\"a \"c\"\"");
    let view = View::new(80, 48);
    let frames = [view, view.for_cells(Glyphs::Half)].map(|view| load("<path d='M0 0h9v9z'/>").render(&view).unwrap());
    assert!(frames[0] == frames[1] && frames[1].to_string().starts_with("rastr snapshot 1\n"));
}

#[test]
fn a_scene_has_the_terminal_font_in_cells_and_sans_in_images() {
    let scene = |font: &str| {
        let text = |at: &str, letters: &str| format!("[[text]]\nat = {at}\ntext = \"{letters}\"\nfont = '{font}'\n");
        text("[3, 4]", "under") + &text("[2, 4]", "t = {t}\\nnext") + &text("[11, 6]", "end") + "align = 'right'\n"
    };
    let folder = Folder::with(&[("a.toml", &scene("terminal")), ("b.toml", &scene("sans"))]);
    let out = folder.rastr("render a.toml --size 12x4 --format text --time 2").succeeds().out;
    assert_eq!(out, "        end \n  t = 2     \n  next      \n            \n");
    let image = |name: &str| folder.rastr(&format!("render {name} --format ppm --pixels 60x30")).succeeds().bytes;
    assert!(image("a.toml") == image("b.toml"));
}

#[test]
fn the_small_text_of_a_scene_is_written_on_request_or_in_a_loop() {
    let scene = "canvas.size = [160, 90]\ntext = [{ text = 'small', at = [9, 9] }, \
                 { text = 'Big', at = [9, 40], size = 30 }, { text = 'dots', at = [9, 80], font = 'pixel' }]";
    let folder = Folder::with(&[("still.toml", scene), ("loop.toml", &format!("duration = 2\n{scene}"))]);
    let written = |arguments: &str| {
        let out = folder.rastr(&format!("render {arguments} --size 80x24 --format text")).succeeds().out;
        ["small", "Big", "dots"].into_iter().filter(|word| out.contains(word)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(["still.toml", "loop.toml --labels drawn"].map(written), [""; 2]);
    assert_eq!(["still.toml --labels auto", "loop.toml"].map(written), ["small"; 2]);
    assert_eq!(written("still.toml --labels terminal"), "small Big dots");
}
