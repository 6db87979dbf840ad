//! A figure's drawing as an SVG file. Its letters are outlines, so it needs no font.

use glam::DVec2;

use crate::base::color::Color;
use crate::scene::drawing::{Drawing, Node, Paint, Path, Segment};

pub(super) fn write(drawing: &Drawing, title: &str, description: &str) -> String {
    let DVec2 { x: width, y: height } = drawing.size;
    let head = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>{}</title>\n<desc>{}</desc>\n",
        escaped(title),
        escaped(description)
    );
    let paths = drawing.nodes.iter().filter_map(|node| match node {
        Node::Path(Path { data, paint: Paint::Solid(color), .. }) => Some(path(&data.segments(), *color)),
        _ => None,
    });
    std::iter::once(head).chain(paths).chain(["</svg>\n".into()]).collect()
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
