//! Fonts in `<font>` elements, held to the paths that their glyphs are.

use rastr::View;

use super::{assert_alike, assert_warns, draw, load};

/// A font with an em of 10 units. `a` is a square, and `b` a triangle.
fn font(first: &str, last: &str) -> String {
    format!(
        "<font id='own' horiz-adv-x='6'><font-face font-family='Own' units-per-em='10'/>{first}
        <glyph unicode='a' glyph-name='square' d='M0 0h5v5h-5z'/><glyph unicode='b' horiz-adv-x='8' d='M0-2h7L0 9z'/>
        {last}</font>"
    )
}

fn text(more: &str, letters: &str) -> String {
    format!("<text x='10' y='50' font-family='Own' font-size='20' {more}>{letters}</text>")
}

/// Outlines in the font's units, each at its distance along the baseline.
fn paths(glyphs: &[(&str, f64)]) -> String {
    let path =
        |(data, x): &(&str, f64)| format!("<path transform='matrix(2 0 0 -2 10 50) translate({x})' d='{data}'/>");
    glyphs.iter().map(path).collect()
}

const A: &str = "M0 0h5v5h-5z";
const B: &str = "M0-2h7L0 9z";
const BAR: &str = "M0 0h3v12h-3z";

#[test]
fn glyphs_stand_on_the_baseline_at_their_advances() {
    let curved = "M0.25 0C0 9 6 14.5 9 0Q4-7 3-3A2 2 0 0 1 0.25 0";
    let font = font("", &format!("<glyph unicode='&#x1d465;' d='{curved}'/>"));
    assert_alike(&(font.clone() + &text("", "ab&#x1d465;a")), &paths(&[(A, 0.0), (B, 6.0), (curved, 14.0), (A, 20.0)]));
    assert_alike(&(font.clone() + &text("", "a<tspan x='50'>b</tspan>")), &paths(&[(A, 0.0), (B, 20.0)]));
    assert_alike(&(font + &text("text-anchor='end' dx='40'", "ab")), &paths(&[(A, 6.0), (B, 12.0)]));
}

#[test]
fn a_combining_mark_is_placed_like_any_glyph() {
    let body = font("", &format!("<glyph unicode='&#x302;' d='{BAR}'/>")) + &text("", "a&#x302;b");
    assert_alike(&body, &paths(&[(A, 0.0), (BAR, 6.0), (B, 12.0)]));
}

#[test]
fn a_ligature_is_used_if_it_comes_before_its_first_letter() {
    let ligature = |letters| format!("<glyph unicode='{letters}' horiz-adv-x='4' d='{BAR}'/>");
    assert_alike(&(font(&ligature("ab"), "") + &text("", "aabb")), &paths(&[(A, 0.0), (BAR, 6.0), (B, 10.0)]));
    assert_alike(&(font("", &ligature("ab")) + &text("", "ab")), &paths(&[(A, 0.0), (B, 6.0)]));
    assert_alike(&(font("", &ligature("xyz")) + &text("", "xyza")), &paths(&[(BAR, 0.0), (A, 4.0)]));
}

#[test]
fn kerning_names_its_glyphs_by_letter_name_or_range() {
    for pair in ["u1='a' u2='b'", "g1='other, square' u2='x,b'", "u1='U+60-61' u2='U+6?'"] {
        let body = font("", &format!("<hkern {pair} k='-3'/>")) + &text("", "aba");
        assert_alike(&body, &paths(&[(A, 0.0), (B, 9.0), (A, 17.0)]));
    }
}

#[test]
fn the_missing_glyph_stands_for_a_letter_that_the_font_lacks() {
    let body = font(&format!("<missing-glyph horiz-adv-x='4' d='{BAR}'/>"), "") + &text("", "aqa");
    let frame = assert_warns(&body, "no font has q");
    assert!(frame.pixels() == draw(&paths(&[(A, 0.0), (BAR, 6.0), (A, 10.0)])).pixels());
    assert_warns(&(font("", "") + &text("", "aqa")), "an SVG font lacks some letters");
}

#[test]
fn a_face_is_chosen_by_its_weight_and_may_have_another_name() {
    let bold = format!(
        "<font><font-face font-family='Own' font-weight='bold' units-per-em='10'/><glyph unicode='a' d='{BAR}'/></font>"
    );
    assert_alike(&(font("", "") + &bold + &text("font-weight='700'", "a")), &paths(&[(BAR, 0.0)]));
    for alias in [
        "<style>@font-face { font-family: Alias; src: url(#own) format('svg') }</style>",
        "<font-face font-family='Alias'><font-face-src><font-face-uri href='#own'/></font-face-src></font-face>",
    ] {
        assert_alike(&(font("", "") + alias + &text("style='font-family: Alias'", "b")), &paths(&[(B, 0.0)]));
    }
}

#[test]
fn a_font_beyond_what_is_read_gives_a_warning() {
    let many: String =
        ('一'..).take(1100).flat_map(|letter| ["<glyph unicode='".into(), letter.to_string(), "'/>".into()]).collect();
    for (more, said) in [
        (many + "<hkern u1='U+????' u2='U+????' k='1'/>", "kerning pairs"),
        (format!("<glyph unicode='c' d='M0 0{}'/>", "h1".repeat(20_000)), "lines and curves"),
        ("<glyph unicode='c' d='M0 0A1e30 1e30 0 1 1 1 1'/>".to_owned(), "lines and curves"),
        ("<glyph unicode='c'><circle r='3'/></glyph>".to_owned(), "elements within the glyphs"),
    ] {
        assert_warns(&(font("", &more) + &text("", "a")), said);
    }
    for number in ["0", "-5", "1e-30", "1e8", "NaN"] {
        let glyph = format!("<glyph unicode='c' horiz-adv-x='{number}' d='M0 0h1e300v{number}z'/>");
        let scene = load(
            &(font("", &glyph).replace("em='10'", &format!("em='{number}' ascent='0' descent='0'")) + &text("", "ac")),
        );
        scene.render(&View::new(100, 100)).unwrap();
    }
}
