use std::fmt::Write as _;

use proptest::prelude::*;

use super::*;
use crate::base::error::ErrorKind;
use crate::base::limits;
use crate::load::svg::tests::import;

fn is_too_large(body: &str) -> bool {
    import(document(body).as_bytes()).is_err_and(|error| error.kind() == ErrorKind::TooLarge)
}

#[test]
fn arcs_are_measured_in_pixels() {
    for body in [
        "<g font-size='1e15'><circle r='1e15em'/></g>",
        "<style>g { font-size: 1e9em }</style><g><g><g><ellipse rx='1ex' ry='1'/></g></g></g>",
        "<defs><circle id='a' r='1e9em'/></defs><use href='#a' font-size='1e20'/>",
        "<svg viewBox='0 0 1e17 1e17'><circle r='1e17%'/></svg>",
        "<circle r='1e17in'/>",
        "<circle style='r: 1e30px'/>",
        "<path style='d: path(\"M0 1e300A8 6 0 1 1 5 5\"); scale: 2; transform-box: fill-box'/>",
    ] {
        assert!(is_too_large(body), "{body}");
    }
    assert!(is_too_large(&format!("<g font-size='1e9'>{}</g>", "<circle r='1e8em'/>".repeat(5000))));
}

#[test]
fn variables_do_not_grow_without_end() {
    let mut style = "--v0: red;".to_owned();
    for level in 0..30 {
        write!(style, "--v{}: {};", level + 1, format!("var(--v{level})").repeat(10)).unwrap();
    }
    assert!(messages(&format!("<rect style='{style} fill: var(--v30)'/>"))[0].contains("grows to over"));
    let sheet = format!("<style>svg {{ --a: {} }} g {{ --b: var(--a) }}</style>", "a".repeat(60_000));
    assert!(is_too_large(&(sheet + &"<g/>".repeat(10_000))));
}

#[test]
fn deep_brackets_end_in_a_warning() {
    for (start, open) in [
        ("* { fill: ", "var(--a,"),
        ("* { fill: ", "color-mix(red,"),
        ("* { stroke-width: calc", "("),
        ("", "@media all {"),
        ("", "g {"),
    ] {
        assert_eq!(messages(&format!("<style>{start}{}</style>", open.repeat(20_000))).len(), 1, "{open}");
    }
    let selector = format!("{}g{}", ":not(".repeat(20_000), ")".repeat(20_000));
    assert_eq!(messages(&format!("<style>{selector} {{ fill: red }}</style>")).len(), 1);
}

#[test]
fn backtracking_is_cut_short() {
    let sheet = format!("<style>a {} {{ fill: red }}</style>", "~ g ".repeat(25));
    assert!(is_too_large(&(sheet + &"<g/>".repeat(100))));
}

#[test]
fn a_long_sheet_is_read_in_linear_time() {
    let sheet = format!("<style>{} rect {{ fill: red }}</style>", "a:is(b) { cursor: auto }".repeat(50_000));
    assert_eq!(fills(&format!("{sheet}<box/>")), [RED]);
    assert!(import(document(&sheet).as_bytes()).is_ok());
}

#[test]
fn warnings_are_few_and_printable() {
    let body = (0..100).fold(String::new(), |body, n| body + &format!("<rect fill='\u{9b}{n}'/>"));
    let warnings = with_css(&body).warnings;
    assert_eq!(warnings.len(), limits::SVG_WARNINGS + 1);
    assert!(warnings.iter().all(|warning| !warning.to_string().contains('\u{9b}')));
}

const SCRAPS: &str = "( ) [ ] { } ; : , / * \\ \" ! é - + 1 1e39 0 % em px # . @ = ~ | > &amp; /* */ g a --a var( url( calc( rgb( \
    color( color-mix( path( rotate( drop-shadow( :not( :nth-child( @media @supports @layer @font-face src: red n";

proptest! {
    #[test]
    fn any_css_gives_well_formed_svg(
        scraps in prop::collection::vec((prop::sample::select(SCRAPS.split(' ').collect::<Vec<_>>()), any::<bool>()), 0..12),
    ) {
        let css: String = scraps.iter().flat_map(|&(scrap, is_spaced)| [scrap, if is_spaced { " " } else { "" }]).collect();
        for name in ["--a", "fill", "font", "filter", "transform", "d", "margin", "width", "font-family", "background"] {
            let body = format!(
                "<style>{css}</style><style>{css} {{ fill: red }}</style><style>@media {css} {{}}</style>
                <path style='{name}: {css}'/>
                <foreignObject width='9' height='9'><p style='{name}: {css}'>{css}</p></foreignObject>"
            );
            prop_assert!(parse(&with_css(&body).text.unwrap()).is_ok());
        }
    }
}
