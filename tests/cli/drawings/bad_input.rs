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
            "over 32 blurs follow each other",
        ),
        (format!("{SQUARE}/><image href='data:image/png;base64,iVBOR!!'/>"), "an image whose data is damaged"),
        (format!("{SQUARE} style='text-shadow: 0 0 2px black'/>"), "text-shadow"),
        (format!("{SQUARE} filter='url(#gone)'/>"), "#gone"),
        (
            format!("{SQUARE}/><use href='other.svg#a'/><flowRoot>Hi</flowRoot>"),
            "left out of the drawing: flowed text, parts of other files",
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
