//! A figure's drawing as an SVG file. Its text is real text, which can be edited and searched.

use glam::DVec2;

use super::Figure;
use super::builder::PlacedText;
use crate::base::color::Color;
use crate::scene::drawing::{Node, Paint, Path, Segment};
use crate::scene::text::Align;

/// The embedded font, and then common ones that are no wider, so that columns stay apart where it is not installed.
const FONTS: &str = "'Noto Sans', Arial, Helvetica, sans-serif";

pub(super) fn write(Figure { drawing, texts, title, sentence }: &Figure) -> String {
    let DVec2 { x: width, y: height } = drawing.size;
    let head = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
         font-family=\"{FONTS}\" style=\"font-kerning:none;font-variant-ligatures:none\">\n\
         <title>{}</title>\n<desc>{}</desc>\n",
        escaped(title),
        escaped(sentence)
    );
    let paths = drawing.nodes.iter().enumerate().filter_map(|(index, node)| match node {
        _ if let Some(placed) = texts.get(&index) => Some(text(placed)),
        Node::Path(Path { data, paint: Paint::Solid(color), .. }) => Some(path(&data.segments(), *color)),
        _ => None,
    });
    std::iter::once(head).chain(paths).chain(["</svg>\n".into()]).collect()
}

fn text(PlacedText { text, at, align, paint }: &PlacedText) -> String {
    let [x, y, size] = [at.x, at.y, paint.size].map(|number| (number * 100.0).round() / 100.0);
    let anchor = match align {
        Align::Left => "",
        Align::Center => " text-anchor=\"middle\"",
        Align::Right => " text-anchor=\"end\"",
    };
    let weight = if paint.is_bold { " font-weight=\"bold\"" } else { "" };
    let spaces = if text.contains("  ") { " xml:space=\"preserve\"" } else { "" };
    let (color, text) = (Color::from(paint.color), escaped(text));
    format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{color}\"{anchor}{weight}{spaces}>{text}</text>\n")
}

fn path(segments: &[Segment], color: Color) -> String {
    let point = |point: DVec2| {
        let DVec2 { x, y } = (point * 100.0).round() / 100.0;
        format!("{x} {y}")
    };
    let commands = segments.iter().map(|segment| match *segment {
        Segment::Move(to) => format!("M{}", point(to)),
        Segment::Line(to) => format!("L{}", point(to)),
        Segment::Curve(points) => format!("C{}", points.map(point).join(" ")),
    });
    let opacity = if color.a < 1.0 { format!(" fill-opacity=\"{:.2}\"", color.a) } else { String::new() };
    format!("<path fill=\"{}\"{opacity} d=\"{}\"/>\n", color.with_alpha(1.0), commands.collect::<String>())
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
