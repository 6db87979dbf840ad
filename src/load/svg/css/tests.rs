mod labels;
mod limits;

use usvg::{Node, Paint, Path, ShapeRendering, Tree};

use super::*;
use crate::load::svg::xml::parse;

const RED: &str = "ff0000";
const BLUE: &str = "0000ff";
const BLACK: &str = "000000";

fn document(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 200 100'>{body}</svg>")
}

fn with_css(body: &str) -> AppliedCss {
    apply(&parse(&document(body)).unwrap()).unwrap()
}

fn messages(body: &str) -> Vec<String> {
    with_css(body).warnings.iter().map(|warning| warning.message().to_owned()).collect()
}

fn paths_in(document: &str) -> Vec<Path> {
    fn collect(group: &usvg::Group, paths: &mut Vec<Path>) {
        for node in group.children() {
            match node {
                Node::Group(group) => collect(group, paths),
                Node::Path(path) => paths.push((**path).clone()),
                _ => {}
            }
        }
    }
    let text = apply(&parse(document).unwrap()).unwrap().text;
    let xml = parse(text.as_deref().unwrap_or(document)).unwrap();
    let tree = Tree::from_xmltree(&xml, &usvg::Options::default(), &usvg::Resolvers::default()).unwrap();
    let mut paths = Vec::new();
    collect(tree.root(), &mut paths);
    paths
}

/// The paths that usvg makes of `body`, in which `<box` stands for a square.
fn paths(body: &str) -> Vec<Path> {
    paths_in(&document(&body.replace("<box", "<rect width='10' height='10'")))
}

/// The fill colour in hexadecimal, with its alpha unless it is opaque.
fn fill(path: &Path) -> String {
    let fill = path.fill().unwrap();
    let Paint::Color(color) = fill.paint() else { panic!("{fill:?}") };
    let alpha = Some(fill.opacity().to_u8()).filter(|alpha| *alpha < 255).map(|alpha| format!("{alpha:02x}"));
    format!("{:02x}{:02x}{:02x}{}", color.red, color.green, color.blue, alpha.unwrap_or_default())
}

fn fills(body: &str) -> Vec<String> {
    paths(body).iter().map(fill).collect()
}

/// Left, top, right and bottom of the first shape.
#[track_caller]
fn assert_bounds(body: &str, expected: [f32; 4]) {
    let bounds = paths(body)[0].abs_bounding_box().unwrap();
    let found = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01), "{body}: {found:?}");
}

#[test]
fn a_plain_file_is_left_as_it_is() {
    let body = "<style>.a, g > path { fill: #f00; cursor: pointer } * { stroke-linejoin: round }</style>
        <rect class='a' width='50%' height='2em' rx='3' transform='rotate(3 1 1)' stroke='url(#b) red'
        style='opacity:.5;marker:none;-inkscape-stroke:none'><animate fill='freeze'/></rect>
        <text x='1 2' style=\"font: 700 10px 'DejaVu Sans', sans-serif\">a</text>";
    let AppliedCss { text, warnings, .. } = with_css(body);
    assert_eq!((text, warnings), (None, vec![]));
}

#[test]
fn the_strongest_declaration_wins() {
    for (sheet, attributes) in [
        ("rect { FILL: RED }", "fill='blue'"),
        ("#a { fill: red } .b.b.b { fill: blue }", ""),
        ("rect { fill: blue }", "style='/* ; */ fill: /**/ red'"),
        ("rect { fill: red ! IMPORTANT }", "style='fill: blue'"),
        ("* { fill: blue !important } rect { fill: red !important }", ""),
        ("#a { fill: blue !important }", "style='fill: red !important'"),
        (":where(#a) { fill: blue } rect { fill: red }", ""),
        (":is(#a, g) { fill: red } .b { fill: blue }", ""),
        ("@layer x, y; @layer y { * { fill: red } } @layer x { #a { fill: blue } }", ""),
        ("* { fill: red } @layer x { #a { fill: blue } }", ""),
        ("* { fill: blue !important } @layer x { * { fill: red !important } }", ""),
        ("@media screen and (prefers-color-scheme: light) { * { fill: red } }", ""),
        ("@media print, (prefers-color-scheme: dark), (max-width: 100px) { * { fill: blue } }", "fill='red'"),
        ("@media not print { @media (100px &lt; width &lt;= 200px) { * { fill: red } } }", ""),
        ("@supports (color: light-dark(#000, #fff)) and (not (fill: odd)) { * { fill: red } }", ""),
        ("@keyframes k { to { fill: blue } } rect:hover, rect::before { fill: blue } * { fill: red }", ""),
        ("svg { fill: blue; > .b { &amp;#a { fill: red } } }", ""),
        ("svg { fill: red } rect { fill: unset }", "fill='blue'"),
    ] {
        let body = format!("<style>{sheet}</style><box id='a' class='b' {attributes}/>");
        assert_eq!(fills(&body), [RED], "{body}");
        assert_eq!(messages(&body), [""; 0]);
    }
}

#[test]
fn selectors_pick_their_elements() {
    for (selector, expected) in [
        (":root > g > :first-child", "x..."),
        ("rect:last-child", "...x"),
        ("rect:nth-child(even)", ".x.x"),
        ("rect:nth-child(-n + 3)", "xxx."),
        ("rect:nth-last-of-type(3n+1)", "x..x"),
        ("#b ~ rect", "..xx"),
        ("#b+*", "..x."),
        ("rect:not(#b, [data-k])", "x..x"),
        ("[data-k^='one' i]", "..x."),
        ("[data-k~=two][data-k*=\"e t\"]", "..x."),
        (r".w-1\/2", "...x"),
    ] {
        let shapes = "<g><box/><!-- --><box id='b'/> <box data-k='One two'/><box class='a w-1/2'/></g>";
        let fills = fills(&format!("<style>{selector} {{ fill: red }}</style>{shapes}"));
        let found: String = fills.iter().map(|fill| if fill == RED { 'x' } else { '.' }).collect();
        assert_eq!(found, expected, "{selector}");
    }
}

#[test]
fn what_cannot_be_read_is_named_and_leaves_the_weaker_value() {
    let body = "<style><![CDATA[\n.a { cursor: odd;\n fill: blurple }]]></style>
        <box class='a' fill='red'/><box class='a' style='fill: blue; fill: rgb(1 2)'/>";
    assert_eq!(fills(body), [RED, BLUE]);
    let warnings = with_css(&body.replace("<box", "<rect")).warnings;
    let found: Vec<_> = warnings.iter().map(|it| (it.message(), it.line().unwrap())).collect();
    let expected =
        [("`fill: blurple` cannot be read, and is ignored", 3), ("`fill: rgb(1 2)` cannot be read, and is ignored", 4)];
    assert_eq!(found, expected);
    assert!(messages("<style>@import url(a;b.css);</style>")[0].starts_with("`@import url(a;b.css)` is ignored"));
    assert!(messages("<style>g:has(a) { fill: red }</style>")[0].contains("`g:has(a)`"));
}

#[test]
fn variables_are_inherited_and_fall_back() {
    let body = "<style>:root { --a: red; --b: var(--a) } .c { --a: blue }</style>
        <box fill='var(--a)'/><g class='c'><box style='fill: VAR(--a)'/><box fill='var(--b)'/></g>
        <box fill='var(--A, var(--none, rgb(0, 0, 255)))'/><box style='--a: initial; fill: var(--a, blue)'/>
        <box style='--n: 255; fill: rgb(var(--n) 0 calc(var(--n) - 255))'/>";
    assert_eq!(fills(body), [RED, BLUE, RED, BLUE, BLUE, RED]);
    assert_eq!(messages(body), [""; 0]);
}

#[test]
fn a_failed_variable_inherits_with_a_warning() {
    let body = "<g fill='red'><box fill='blue' style='fill: var(--none)'/>
        <box style='--a: var(--b, blue); --b: var(--a, blue); fill: var(--a)'/></g>";
    assert_eq!(fills(body), [RED, RED]);
    let expected = [
        "`fill: var(--none)` needs a variable that is not set",
        "`fill: var(--a)` needs a variable that depends on itself",
    ];
    assert_eq!(messages(body), expected);
}

#[test]
fn each_use_gives_its_own_variables() {
    let body = "<symbol id='a'><box style='fill: var(--c)'/></symbol><defs><use id='copy-1' href='#a'/></defs>
        <use href='#a' style='--c: red'/><g style='--c: blue'><use href='#copy-1'/></g>";
    assert_eq!(fills(body), [RED, BLUE]);
    assert_eq!(messages(body), [""; 0]);
    assert_eq!(messages("<symbol id='a'><rect fill='var(--c)'/></symbol><use href='#a'/>").len(), 1);
    assert_eq!(fills("<g id='a'><box fill='var(--c, red)'/><use href='#a'/></g>"), [RED]);
}

#[test]
fn colours_come_to_srgb() {
    for (color, expected) in [
        ("light-dark(rgb(255, 0, 0), var(--dark, #121212))", RED),
        ("rgb(255 0 0 / 50%)", "ff000080"),
        ("RGB(100% 51 none)", "ff3300"),
        ("hsl(120 100 25)", "008000"),
        ("hwb(0.5turn 20 20)", "33cccc"),
        ("lab(54.29 80.8 69.89)", RED),
        ("lch(46.2775% 67.9892 134.391)", "008000"),
        ("oklab(62.796% 0.22486 0.12585)", RED),
        ("oklch(0.452 0.3132 264.05deg / 0.2)", "0000ff33"),
        ("color(srgb-linear 0.2159 0.2159 0.2159)", "808080"),
        ("color(display-p3 0.9175 0.2003 0.1386)", RED),
        ("color(display-p3 0 0 1)", BLUE),
        ("color(a98-rgb 0.8586 0 0)", RED),
        ("color(prophoto-rgb 0.7022 0.2757 0.1035)", RED),
        ("color(rec2020 0.792 0.231 0.0738)", RED),
        ("color(xyz 0.4124 0.2126 0.0193)", RED),
        ("color-mix(in srgb, red 20%, blue)", "3300cc"),
        ("color-mix(in hsl, red, blue)", "ff00ff"),
        ("color-mix(in oklch, currentcolor 40%, transparent)", "0000ff66"),
        ("color-mix(in oklab, black, white)", "636363"),
        ("url(#none) oklab(1 0 0)", "ffffff"),
        ("#f00 icc-color(press, 0, 1, 1, 0)", RED),
        ("currentcolor", BLUE),
    ] {
        assert_eq!(fills(&format!("<box color='lab(29.57 68.3 -112.03)' fill='{color}'/>")), [expected], "{color}");
    }
    let scheme = |scheme| fills(&format!("<g style='color-scheme: {scheme}'><box fill='light-dark(red, blue)'/></g>"));
    assert_eq!([scheme("light dark"), scheme("only dark")], [[RED], [BLUE]]);
    assert_eq!(fills("<g fill='red'><box fill='initial'/></g>"), [BLACK]);
}

#[test]
fn colours_are_read_in_backgrounds_and_shadows() {
    let root = "<svg viewBox='0 0 1 1' style='background: light-dark(red, blue); width: 100%'/>";
    assert_eq!(fill(&paths_in(root)[0]), RED);
    let text =
        with_css("<filter id='a'/><g style='filter: drop-shadow(light-dark(red, blue) 2px 1rem 2px) url(\"#a\")'/>")
            .text;
    assert!(text.unwrap().contains("filter=\"drop-shadow(#ff0000ff 2 16 2) url(#a)\""));
}

#[test]
fn geometry_is_read_from_css() {
    assert_bounds("<circle r='1' style='cx: 50%; cy: 2rem; r: calc(2 * (3px + 2px))'/>", [90.0, 22.0, 110.0, 42.0]);
    assert_bounds(
        "<box font-size='10' style='x: 1em; width: calc(100% - 3em); height: min(5vh, 1in)'/>",
        [10.0, 0.0, 180.0, 5.0],
    );
    assert_bounds("<path d='M0 0H1V1' style='d: path(\"M1 2H30V40\")'/>", [1.0, 2.0, 30.0, 40.0]);
    assert_bounds("<g style='x: 5px; width: 1px'><box style='r: 3px; height: -1px'/></g>", [0.0, 0.0, 10.0, 10.0]);
}

#[test]
fn css_transforms_turn_about_their_origin() {
    for (style, expected) in [
        ("transform: rotate(90deg); transform-origin: 50px 50px", [70.0, 40.0, 90.0, 60.0]),
        ("transform: translate(10%, 1rem) scaleY(50%)", [60.0, 21.0, 80.0, 31.0]),
        ("transform: rotateY(60deg) translate3d(0, 0, 0)", [20.0, 10.0, 30.0, 30.0]),
        ("transform: skewX(45deg)", [50.0, 10.0, 90.0, 30.0]),
        ("scale: 2; rotate: 0.5turn; translate: 200px 100px", [78.0, 40.0, 118.0, 80.0]),
        ("transform: scale(2); transform-box: fill-box; transform-origin: center", [30.0, 0.0, 70.0, 40.0]),
        ("transform: translateX(100%); transform-box: fill-box", [60.0, 10.0, 80.0, 30.0]),
        ("transform: none", [40.0, 10.0, 60.0, 30.0]),
        ("transform: rotate(90)", [41.0, 10.0, 61.0, 30.0]),
    ] {
        assert_bounds(
            &format!("<rect x='40' y='10' width='20' height='20' transform='translate(1)' style='{style}'/>"),
            expected,
        );
    }
    // The curve reaches 30 of the 40 that its controls do.
    let doubled = "style='scale: 2; transform-box: fill-box; transform-origin: bottom right'";
    assert_bounds(&format!("<g {doubled}><path d='M0 0C0 40 20 40 20 0'/></g>"), [-20.0, -30.0, 20.0, 30.0]);
    assert!(messages(&format!("<text {doubled}>a</text>"))[0].contains("transform-box"));
}

#[test]
fn only_strokes_that_do_not_scale_are_marked() {
    let body = "<style>.a { vector-effect: non-scaling-stroke }</style><g shape-rendering='optimizeSpeed' class='a'>
        <box/><box class='a' shape-rendering='crispEdges'/><box style='shape-rendering: OPTIMIZESPEED'/></g>";
    let is_marked = |path: &Path| path.rendering_mode() == ShapeRendering::OptimizeSpeed;
    assert_eq!(paths(body).iter().map(is_marked).collect::<Vec<_>>(), [false, true, false]);
    assert!(!is_marked(&paths("<box shape-rendering='optimizeSpeed'/>")[0]));
}

#[test]
fn font_faces_are_collected() {
    let body = "<style>@font-face { font-family: 'A B'; font-weight: bold; font-style: italic;
        src: local(A), url(data:font/woff2;base64,AA/*==) format('woff2'), url('a b.ttf') }</style>";
    let sources = vec!["data:font/woff2;base64,AA/*==".to_owned(), "a b.ttf".to_owned()];
    assert_eq!(
        with_css(body).font_faces,
        [FontFaceRule { family: "A B".into(), sources, weight: 700, is_italic: true }]
    );
}

#[test]
fn text_and_its_spaces_are_kept() {
    let body = "<text xml:space='preserve' style='font: italic 2rem/1.5 Sans 3'> a &lt;&amp;\n<tspan> b</tspan></text>";
    let text = with_css(body).text.unwrap();
    let xml = parse(&text).unwrap();
    let element = xml.root_element().first_element_child().unwrap();
    assert_eq!(element.attribute((usvg::roxmltree::NS_XML_URI, "space")), Some("preserve"));
    let font = ["font-style", "font-size", "font-family"].map(|name| element.attribute(name).unwrap());
    assert_eq!(font, ["italic", "32", "'Sans 3'"]);
    assert_eq!(
        element.descendants().filter(usvg::roxmltree::Node::is_text).map(|it| it.text().unwrap()).collect::<Vec<_>>(),
        [" a <&\n", " b"]
    );
}
