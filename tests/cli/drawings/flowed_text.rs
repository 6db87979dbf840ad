//! Flowed text, held to the same lines placed one by one.

use super::{assert_alike, assert_warns, draw};

/// Each letter is 6 wide, each line 20 high, and a baseline 12.8 below the top of its line.
const STYLE: &str = "font-family='monospace' font-size='10' style='line-height: 2'";
const BOX: &str = "<rect id='box' x='10' y='10' width='62' height='80' fill='none'/>";

fn flowed(region: &str, content: &str) -> String {
    format!("<flowRoot {STYLE}><flowRegion>{region}</flowRegion>{content}</flowRoot>")
}

/// Each text from its x, on its row of the box.
fn lines(lines: &[(f64, u8, &str)]) -> String {
    let line = |&(x, row, text): &(f64, u8, &str)| {
        format!("<text x='{x}' y='{}' xml:space='preserve' {STYLE}>{text}</text>", 22.8 + 20.0 * f64::from(row))
    };
    lines.iter().map(line).collect()
}

#[test]
fn words_wrap_in_the_region_and_keep_their_paints() {
    let content = "\n<flowPara>one <flowSpan fill='red'>two  three</flowSpan>!</flowPara> <flowPara/>
        <flowPara fill='blue' xml:space='preserve'> a  b</flowPara>";
    let expected = [
        (10.0, 0, "one <tspan fill='red'>two</tspan>"),
        (10.0, 1, "<tspan fill='red'>three</tspan>!"),
        (10.0, 3, "<tspan fill='blue'> a  b</tspan>"),
    ];
    assert_alike(&flowed(BOX, content), &lines(&expected));
}

#[test]
fn lines_are_aligned_and_justified() {
    let aligned = |how| flowed(BOX, &format!("<flowPara style='text-align: {how}'>one two three</flowPara>"));
    assert_alike(&aligned("center"), &lines(&[(20.0, 0, "one two"), (26.0, 1, "three")]));
    assert_alike(&aligned("end"), &lines(&[(30.0, 0, "one two"), (42.0, 1, "three")]));
    assert_alike(&aligned("justify"), &lines(&[(10.0, 0, "one"), (54.0, 0, "two"), (10.0, 1, "three")]));
}

#[test]
fn text_follows_any_shape_and_goes_on_in_the_next() {
    let steps = "<defs><path id='steps' d='M30 0h30v40H0V20h30z' transform='translate(10 10)'/></defs>";
    let region = "<use href='#steps'/><rect x='50' y='70' width='40' height='20'/>";
    let expected = [(40.0, 0, "one"), (10.0, 1, "two three"), (50.0, 3, "four")];
    assert_alike(&(flowed(region, "<flowPara>one two three four</flowPara>") + steps), &lines(&expected));
}

#[test]
fn a_wrapped_text_uses_its_fallback_lines_if_it_has_them() {
    let text = |style: &str, content: &str| {
        format!("{BOX}<text x='10' y='22.8' {}>{content}</text>", STYLE.replace("line-h", &format!("{style}; line-h")))
    };
    for style in ["white-space: pre; shape-inside: url(#box)", "inline-size: 62px"] {
        assert_alike(&text(style, "one two three"), &lines(&[(10.0, 0, "one two"), (10.0, 1, "three")]));
        let fallback = "<tspan x='10' y='22.8'>one </tspan><tspan x='10' y='42.8'><tspan>two three</tspan></tspan>";
        assert_alike(&text(style, fallback), &lines(&[(10.0, 0, "one"), (10.0, 1, "two three")]));
    }
}

#[test]
fn what_does_not_fit_is_left_out_with_a_warning() {
    let frame = assert_warns(&flowed(BOX, &"<flowPara>a</flowPara>".repeat(9)), "does not fit");
    assert!(frame.pixels() == draw(&flowed(BOX, &"<flowPara>a</flowPara>".repeat(4))).pixels());
    for region in ["", "<rect/>", "<use href='#self' id='self'/>", "<path d='M0 0V1e30'/>", "<rect height='1e30'/>"] {
        assert_warns(&flowed(region, "<flowPara>a</flowPara>"), "does not fit");
        draw(&flowed(region, "<flowPara> </flowPara>"));
    }
}
