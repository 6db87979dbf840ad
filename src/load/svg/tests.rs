use std::f64::consts::PI;
use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::Arc;

use glam::DVec2;

use super::*;
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits;
use crate::render::View;
use crate::scene::drawing::{self, GradientShape, Node, Paint, Segment, Spread};
use crate::scene::{FillRule, Object, Scene, Texture};

pub(super) fn import(bytes: &[u8]) -> Result<Drawing> {
    read(bytes, Path::new("a.svg"), &[], &mut FileReader::default())
}

fn document(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='200' height='100' viewBox='0 0 100 50'>{body}</svg>")
}

fn nodes(body: &str) -> Vec<Node> {
    import(document(body).as_bytes()).unwrap().nodes
}

fn path(node: &Node) -> &drawing::Path {
    let Node::Path(path) = node else { panic!("not a path: {node:?}") };
    path
}

fn group(node: &Node) -> &drawing::Group {
    let Node::Group(group) = node else { panic!("not a group: {node:?}") };
    group
}

/// The area by the shoelace formula, in the units of the `viewBox`.
fn area(node: &Node) -> f64 {
    let mut outlines: Vec<Vec<DVec2>> = Vec::new();
    for &segment in &*path(node).data.segments() {
        match (segment, outlines.last_mut()) {
            (Segment::Move(to), _) => outlines.push(vec![to]),
            (Segment::Line(to), outline) => outline.unwrap().push(to),
            (Segment::Curve([b, c, d]), outline) => {
                let outline = outline.unwrap();
                let a = *outline.last().unwrap();
                outline.extend((1..=64).map(|step| f64::from(step) / 64.0).map(|t| {
                    let s = 1.0 - t;
                    a * s * s * s + b * 3.0 * s * s * t + c * 3.0 * s * t * t + d * t * t * t
                }));
            }
        }
    }
    let sides = outlines.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
    sides.map(|(from, to)| from.perp_dot(*to)).sum::<f64>().abs() / 2.0 / 4.0
}

fn refusal(file: &str) -> Error {
    import(file.as_bytes()).unwrap_err()
}

#[test]
fn fills_and_strokes_have_their_true_area() {
    for (body, expected) in [
        ("<circle r='10'/>", 100.0 * PI),
        ("<path d='M0 0Q10 30 20 0'/>", 200.0),
        ("<rect width='3' height='4' transform='rotate(30) scale(2 5)'/>", 120.0),
        (
            "<style>rect { transform: scale(2) }</style><defs><rect id='a' width='3' height='4'/></defs><use href='#a'/>",
            48.0,
        ),
        ("<path d='M0 9h20' stroke='red' stroke-width='2'/>", 40.0),
        ("<path d='M0 9h20' stroke='red' stroke-width='2' stroke-linecap='round'/>", 40.0 + PI),
        ("<path d='M0 9h20' stroke='red' stroke-width='2' stroke-dasharray='3 2' stroke-dashoffset='1'/>", 24.0),
        ("<path d='M0 9h20' stroke='red' transform='scale(1 3)'/>", 60.0),
        ("<circle r='10' fill='none' stroke='red' stroke-width='2'/>", 40.0 * PI),
    ] {
        let [node] = &nodes(body)[..] else { panic!("{body}") };
        assert!((area(node) / expected - 1.0).abs() < 0.002, "{body}: {}", area(node));
    }
}

#[test]
fn paint_order_fill_rule_and_opacity_are_kept() {
    let nodes = nodes(
        "<rect width='9' height='9' fill='red' fill-opacity='0.5' fill-rule='evenodd' stroke='blue' paint-order='stroke'/>",
    );
    let layers = nodes.iter().map(path).map(|path| match path.paint {
        Paint::Solid(color) => (color.to_string(), path.fill_rule),
        _ => panic!("{path:?}"),
    });
    let expected = [("#0000ff".into(), FillRule::Nonzero), ("#ff000080".into(), FillRule::EvenOdd)];
    assert_eq!(layers.collect::<Vec<_>>(), expected);
}

#[test]
fn a_gradient_spans_the_box_of_its_shape() {
    let nodes = nodes(
        "<linearGradient id='a' spreadMethod='repeat'><stop stop-color='red'/><stop offset='1'/></linearGradient>
        <rect x='10' width='20' height='5' fill='url(#a)' fill-opacity='0.5' transform='translate(5)'/>",
    );
    let Paint::Gradient(gradient) = &path(&nodes[0]).paint else { panic!("{nodes:?}") };
    let GradientShape::Linear { start, end } = gradient.shape else { panic!("{gradient:?}") };
    for (x, expected) in [(30.0, start), (70.0, end)] {
        assert!(gradient.from_drawing.transform_point2(DVec2::new(x, 0.0)).distance(expected) < 1e-6);
    }
    assert!(matches!(gradient.spread, Spread::Repeat));
    assert_eq!(gradient.stops[1], (1.0, Color::BLACK.with_alpha(0.5)));
}

#[test]
fn a_clip_path_may_itself_be_clipped() {
    let nodes = nodes(
        "<clipPath id='a'><rect width='2' height='3'/></clipPath>
        <clipPath id='b' clip-path='url(#a)' transform='scale(2)'><rect width='4' height='5'/></clipPath>
        <g clip-path='url(#b)' opacity='0.5'><g><rect width='9' height='9'/></g></g>",
    );
    let outer = group(&nodes[0]);
    let clip = group(&outer.clip.as_ref().unwrap()[0]);
    let areas = [&outer.children[0], &clip.children[0], &clip.clip.as_ref().unwrap()[0]].map(area);
    assert_eq!((outer.opacity, areas), (0.5, [81.0, 80.0, 6.0]));
}

/// The pixels along the middle of a 4 by 2 frame that the drawing fills, on white.
fn row(body: &str, style: impl FnOnce(Object) -> Object) -> Vec<String> {
    let drawing = Arc::new(import(document(body).as_bytes()).unwrap());
    let object = style(Object::drawing(drawing));
    let scene = Scene::new().background(Color::WHITE).antialias(1).object(object);
    let frame = scene.render(&View::new(4, 2)).unwrap();
    (0..4).map(|x| Color::from(frame.get(x, 0).unwrap()).to_string()).collect()
}

#[test]
fn a_group_fades_and_is_clipped_as_one() {
    let body = "<clipPath id='a'><rect width='75' height='50'/></clipPath>
        <g opacity='0.6' clip-path='url(#a)'><rect width='50' height='50' fill='red'/>
        <rect x='25' width='75' height='50' fill='blue'/></g>";
    assert_eq!(row(body, |object| object), ["#ff6666", "#6666ff", "#6666ff", "#ffffff"]);
}

#[test]
fn a_gradient_is_drawn_with_its_spread() {
    let body = "<linearGradient id='a' x2='0.5' spreadMethod='reflect'><stop/>
        <stop offset='1' stop-color='#c80000'/></linearGradient><rect width='100' height='50' fill='url(#a)'/>";
    assert_eq!(row(body, |object| object), ["#320000", "#960000", "#960000", "#320000"]);
}

#[test]
fn a_texture_spans_the_drawing() {
    let texels = [10, 20, 30, 40].map(|red| [red, 0, 0, 255]).to_vec();
    let texture = Texture::new(4, 1, texels).unwrap();
    let row = row("<rect width='75' height='50' fill='white'/>", |object| object.texture(texture));
    assert_eq!(row, ["#0a0000", "#140000", "#1e0000", "#ffffff"]);
}

#[test]
fn a_drawing_is_the_same_however_it_was_saved() {
    let text = document("<defs><rect id='表' width='3' height='4'/></defs>\n<use href='#&#x8868;'/>");
    let declared = format!("<?xml version='1.0' encoding='Shift_JIS'?>{text}");
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipper.write_all(text.as_bytes()).unwrap();
    for file in [
        format!("\u{feff}{text}").into_bytes(),
        format!("\r\n{declared}").into_bytes(),
        encoding_rs::SHIFT_JIS.encode(&declared).0.into_owned(),
        format!("\u{feff}{declared}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        zipper.finish().unwrap(),
    ] {
        assert!(sniff(&file));
        assert_eq!(area(&import(&file).unwrap().nodes[0]), 12.0);
    }
}

#[test]
fn a_broken_file_is_explained_at_its_line() {
    for (file, said, line) in [
        ("<svg>\n<g>\n</svg>", "malformed XML", 3),
        ("\n\n<?xml version='1.0'?>\n<svg>\n<g a=1/></svg>", "malformed XML", 5),
        ("<svg>\n<g>", "ends before", 2),
        ("\n<html/>", "not SVG", 2),
        ("<svg width='0' height='5'/>", "no area", 1),
    ] {
        let error = refusal(file);
        assert!(error.message().contains(said) && error.line() == Some(line), "{error}");
    }
}

/// `count` copies of `link`, each with its own number for `THIS` and the one before for `LAST`.
fn chain(link: &str, count: usize) -> String {
    (1..=count).fold(String::new(), |mut text, this| {
        let link = link.replace("THIS", &format!("n{this}"));
        write!(text, "{}", link.replace("LAST", &format!("n{}", this - 1))).unwrap();
        text
    })
}

#[test]
fn nesting_is_followed_up_to_the_limit() {
    let square = "<rect id='n0' width='2' height='2'/>";
    let depth = limits::SVG_DEPTH - 3;
    let groups = format!("{}{square}{}", "<g opacity='0.9'>".repeat(depth), "</g>".repeat(depth));
    assert_eq!(nodes(&groups).len(), 1);
    assert_eq!(nodes(&[square, &chain("<use id='THIS' href='#LAST'/>", depth)].concat()).len(), depth + 1);
}

#[test]
fn runaway_expansion_is_refused() {
    let twice = |attribute: &str| format!("<path d='M0 0h1v1' {attribute}='url(#LAST)'/>").repeat(2);
    let deep = |depth: usize| format!("{}{}", "<g>".repeat(depth), "</g>".repeat(depth));
    for body in [
        deep(100_000),
        chain("<use id='THIS' href='#LAST'/>", 10_000),
        chain("<clipPath id='THIS' clip-path='url(#LAST)'><circle r='1'/></clipPath>", 10_000),
        chain("<g id='THIS'><use href='#LAST'/><use href='#LAST'/></g>", 40),
        chain(&format!("<clipPath id='THIS'>{}</clipPath>", twice("clip-path")), 40),
        chain(&format!("<marker id='THIS'>{}</marker>", twice("marker-end")), 40),
        chain(&format!("<mask id='THIS'>{}</mask>", twice("mask")), 40),
        chain(&format!("<pattern id='THIS' width='1' height='1'>{}</pattern>", twice("fill")), 40),
        chain("<pattern id='THIS' width='1' height='1'><path d='M0 0h1v1' fill='url(#LAST)'/></pattern>", 20)
            + "<path d='M0 0h9v9' fill='url(#n20)'/>",
        chain("<mask id='THIS' mask='url(#LAST)'><circle r='1'/></mask>", 10_000),
        chain("<filter id='THIS'><feImage href='#uLAST'/></filter><g id='uTHIS' filter='url(#THIS) url(#THIS)'/>", 40),
        format!("<text id='n0'>{}</text>{}", "word ".repeat(1000), "<use href='#n0'/>".repeat(1000)),
        format!("<text>{}</text>", "word ".repeat(100_000)),
        chain("<style>#THIS * { marker: url(#LAST) }</style><marker id='THIS'><path d='M0 0h1v1'/></marker>", 40),
        format!("<style>a {} {{ fill: red }}</style>{}", "g ".repeat(20), deep(100)),
        "<path d='M0 0h1e6' stroke='red' stroke-dasharray='0.001'/>".to_owned(),
        "<circle r='1e38'/>".to_owned(),
        "<path d='M0 1e300A8 6 0 1 1 5 5'/>".to_owned(),
        "<path d='M0 1e9A1e-4 1e9 90 1 1 5 5'/>".to_owned(),
        format!("<linearGradient id='a'/><g fill='url(#a)'>{}</g>", "<rect/>".repeat(250_000)),
    ] {
        assert_eq!(refusal(&document(&body)).kind(), ErrorKind::TooLarge, "{body:.50}");
    }
    let (entity, uses) = ("x".repeat(100_000), "&a;".repeat(100_000));
    let file = format!("<!DOCTYPE svg [<!ENTITY a '{entity}'>]>{}", document(&uses));
    assert_eq!(refusal(&file).kind(), ErrorKind::TooLarge);
}

fn picture(drawing: Drawing) -> crate::Frame {
    Scene::new().object(Object::drawing(Arc::new(drawing))).render(&View::new(100, 50)).unwrap()
}

#[test]
fn batches_draw_what_the_whole_document_does() {
    let text = document(
        "<style>.a rect { stroke: url(#late) } #own { fill: teal }</style>
        <clipPath id='oval'><ellipse cx='50' cy='25' rx='45' ry='22'/></clipPath>
        <g color='gold' title='a > b'><defs><pattern id='dots' width='4' height='4' patternUnits='userSpaceOnUse'>
            <circle cx='2' cy='2' r='1.5' fill='currentColor'/></pattern></defs></g>
        <g class='a' transform='rotate(5)' clip-path='url(#oval)'>
            <rect width='40' height='40' fill='url(#dots)'/><g><rect id='own' x='30' width='9' height='30'/></g>
            <g opacity='0.5'><path id='inner' d='M0 0 60 20 0 30z' fill='red'/><circle r='20' fill='blue'/></g>
            <text x='40' y='30' fill='white'>Hi</text>
        </g>
        <g id='pair' fill='lime'><circle cx='60' cy='9' r='5'/><circle cx='70' cy='9' r='5'/></g>
        <use href='#own' x='50'/><use href='#inner' y='25'/><use href='#pair' y='30'/>
        <linearGradient id='late' href='#stops'/>
        <linearGradient id='stops'><stop stop-color='red'/><stop offset='1' stop-color='blue'/></linearGradient>",
    );
    let texts = batches::split_every(&xml::parse(&text).unwrap(), 1).unwrap();
    assert_eq!(texts.len(), 9);
    let whole = import(text.as_bytes()).unwrap();
    let nodes = texts.iter().flat_map(|batch| import(batch.as_bytes()).unwrap().nodes).collect();
    assert!(picture(Drawing { size: whole.size, nodes }) == picture(whole));

    let cut = |body: &str| batches::split_every(&xml::parse(&document(body)).unwrap(), 1);
    assert!(cut("<style>rect + rect { fill: red }</style><rect/><rect/>").is_none());
    assert!(cut("<g opacity='0.5'><rect/><rect/></g>").is_none());
}

#[test]
fn a_clip_path_is_made_once_for_all_its_uses() {
    let body = |ids: [&str; 4]| {
        let clip = |id| format!("<clipPath id='{id}'><circle cx='50' cy='25' r='20'/></clipPath>");
        let bar = |(at, id)| format!("<rect y='{}' width='99' height='8' fill='red' clip-path='url(#{id})'/>", at * 11);
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| bar((at, ids[at])));
        document(&format!(
            "{}{a}{b}<rect width='9' height='9'/>{c}<g opacity='.5'>{d}</g>",
            ["a", "b", "c", "d"].map(clip).concat()
        ))
    };
    let [shared, separate] = [["a"; 4], ["a", "b", "c", "d"]].map(|ids| import(body(ids).as_bytes()).unwrap());
    assert_eq!((group(&shared.nodes[0]).children.len(), separate.nodes.len()), (2, 5));
    let clip = |node| group(node).clip.as_ref().unwrap();
    assert!(Arc::ptr_eq(clip(&shared.nodes[0]), clip(&shared.nodes[2])));
    assert!(picture(shared) == picture(separate));
}

#[test]
fn packed_outlines_are_those_that_are_placed() {
    let mut builder = usvg::tiny_skia_path::PathBuilder::new();
    builder.push_circle(1.0, 2.0, 3.0);
    builder.cubic_to(0.1, 0.2, 7.0, 8.0, 5.0, 0.3);
    builder.line_to(9.0, 9.0);
    let (path, transform) = (builder.finish().unwrap(), glam::DAffine2::from_angle(0.3));
    let mut outlines = outline::OutlineBuilder::default();
    let placed = outlines.fill(&path, transform).unwrap().unwrap();
    outlines.count(limits::SVG_SEGMENTS / 2).unwrap();
    let packed = outlines.fill(&path, transform).unwrap().unwrap();
    assert!(matches!((&placed, &packed), (drawing::PathData::Placed(_), drawing::PathData::Packed(_))));
    assert_eq!(format!("{:?}", placed.segments()), format!("{:?}", packed.segments()));
    assert_eq!(placed.segments().last().unwrap().end(), transform.transform_point2(DVec2::splat(9.0)));
}

#[test]
fn a_listing_of_600_lines_in_one_text_is_read() {
    let line = format!("<tspan x='0' dy='1'>{}</tspan>", "il ".repeat(14));
    assert!(!nodes(&format!("<text>{}</text>", line.repeat(600))).is_empty());
}
