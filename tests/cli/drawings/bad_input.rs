use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use rastr::View;

use super::{at, document, draw, load};

const SQUARE: &str = "<rect width='50' height='50' fill='red'";

#[test]
fn what_refers_to_itself_or_multiplies_is_named_and_the_rest_is_drawn() {
    let nested = (0..6).fold(document(""), |inner, _| {
        document(&format!("<image width='9' height='9' href='data:;base64,{}'/>", BASE64_STANDARD.encode(inner)))
    });
    let doubling = "<feComposite operator='over'/>".repeat(60);
    for (body, said) in [
        (
            format!(
                "<mask id='m'><rect width='99' height='99' fill='white' mask='url(#m)'/></mask>{SQUARE} mask='url(#m)'/>"
            ),
            "a mask refers to itself",
        ),
        (
            format!(
                "<pattern id='p' width='1' height='1'>{SQUARE}/><rect width='1' height='1' fill='url(#p)'/></pattern><rect width='50' height='50' fill='url(#p)'/>"
            ),
            "a pattern refers to itself",
        ),
        (format!("{nested}{SQUARE}/>"), "images nest over 3 deep"),
        (format!("<filter id='f'>{doubling}</filter>{SQUARE} filter='url(#f)'/>"), "over 256 steps"),
        (
            format!(
                "<filter id='f'><feOffset/></filter>{}{SQUARE}/>{}",
                "<g filter='url(#f)'>".repeat(100),
                "</g>".repeat(100)
            ),
            "filters nest over 8 deep",
        ),
        (
            format!(
                "<filter id='f'>{}</filter><g filter='url(#f)'>{SQUARE} filter='url(#f)'/></g>",
                "<feGaussianBlur stdDeviation='1'/>".repeat(17)
            ),
            "filters apply over 32 blurs in a row",
        ),
        (format!("{SQUARE}/><image href='data:image/png;base64,iVBOR!!'/>"), "an image whose data is damaged"),
        (format!("{SQUARE} style='text-shadow: 0 0 2px black'/>"), "text-shadow"),
        (format!("{SQUARE} filter='url(#gone)'/>"), "#gone"),
        (
            format!("{SQUARE}/><use href='other.svg#a'/><meshgradient/>"),
            "left out of the drawing: mesh gradients, parts of other files",
        ),
    ] {
        let scene = load(&body);
        assert!(
            matches!(scene.warnings(), [warning] if warning.message().contains(said)),
            "{said}: {:?}",
            scene.warnings()
        );
        assert_eq!(at(&scene.render(&View::new(100, 100)).unwrap(), 25, 25), [255, 0, 0], "{said}");
    }
}

#[test]
fn a_vast_region_or_radius_costs_only_what_is_in_sight() {
    let filter = "<filter id='f' filterUnits='userSpaceOnUse' x='-1e9' y='-1e9' width='2e9' height='2e9'>";
    for (effect, turn, expected) in [
        ("<feFlood flood-color='blue'/>", "", [0, 0, 255]),
        ("<feFlood flood-color='blue'/><feGaussianBlur stdDeviation='1e7'/>", "rotate(30)", [0, 0, 255]),
        ("<feGaussianBlur stdDeviation='1e30'/>", "", [255; 3]),
        ("<feGaussianBlur stdDeviation='1e8 0'/>", "skewX(89.99)", [255; 3]),
        ("<feDropShadow dx='1e30' stdDeviation='1e-30'/>", "", [255, 0, 0]),
    ] {
        let frame = draw(&format!("{filter}{effect}</filter>{SQUARE} filter='url(#f)' transform='{turn}'/>"));
        assert_eq!(at(&frame, 25, 25), expected, "{effect}");
    }
}

#[test]
fn masks_and_blends_nest_as_deep_as_groups_do() {
    let mask = "<mask id='m'><rect width='99' height='99' fill='white'/></mask>";
    let groups = "<g mask='url(#m)' style='mix-blend-mode:darken'>".repeat(250);
    assert_eq!(at(&draw(&format!("{mask}{groups}{SQUARE}/>{}", "</g>".repeat(250))), 25, 25), [255, 0, 0]);
}

#[test]
fn the_margins_of_nested_filters_add_up_and_do_not_multiply() {
    let filter = format!("<filter id='f'>{}</filter>", "<feGaussianBlur stdDeviation='3'/>".repeat(4));
    let (opened, closed) = ("<g filter='url(#f)'>".repeat(8), "</g>".repeat(8));
    let field = "<rect x='-9000' y='-9000' width='18000' height='18000' fill='red'/>";
    assert_eq!(at(&draw(&format!("{filter}{opened}{field}{closed}")), 25, 25), [255, 0, 0]);
}

#[test]
fn a_reference_to_nothing_and_a_broken_path_are_named() {
    for (body, words) in [
        ("<rect width='9' height='9' fill='url(#gone)'/>", "`fill` refers to #gone"),
        ("<rect width='9' height='9' style='clip-path: url(#gone)'/>", "`clip-path` refers to #gone"),
        ("<rect width='9' height='9'/><use href='#gone'/>", "`href` refers to #gone"),
        ("<path d='M0 0H9V9L NaN 4L0 9'/>", "up to an error"),
    ] {
        let scene = super::load(body);
        let [warning] = scene.warnings() else { panic!("{body}: {:?}", scene.warnings()) };
        assert!(warning.line() == Some(1) && warning.to_string().contains(words), "{warning}");
    }
    assert_eq!(super::at(&super::draw("<rect width='9' height='9' fill='url(#gone) red'/>"), 4, 4), [255, 0, 0]);
}

#[test]
fn html_in_the_place_of_xml_gets_advice() {
    for (text, words) in [
        ("<!DOCTYPE html><html><p>Not found<br></p></html>", "a web page"),
        ("GIF89a", "not SVG"),
        ("<svg><text>a&nbsp;b</text></svg>", "&#160;"),
        ("<svg><foreignObject><p>a<br>b</p></foreignObject></svg>", "<br/>"),
    ] {
        let error = rastr::Scene::load(crate::support::Folder::with(&[("a.svg", text)]).path("a.svg")).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
