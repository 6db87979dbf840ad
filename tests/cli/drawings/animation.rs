//! Animations, which are drawn in the state that they end in.

use super::{assert_warns, draw};

const SHEET: &str = "@keyframes in { from { opacity: .25 } 50% { opacity: .5 } to { opacity: 1 } }
    @keyframes blue { 100% { fill: blue } } @keyframes red { to { fill: red } }
    @keyframes slide { to { transform: translate(30px, 10px) } } @keyframes draw { to { stroke-dashoffset: 0 } }";

fn square(attributes: &str, children: &str) -> String {
    format!("<rect x='10' y='10' width='30' height='30' {attributes}>{children}</rect>")
}

#[test]
fn a_css_animation_holds_its_last_keyframe_only_if_it_fills_forwards() {
    for (style, end) in [
        ("opacity: 0; animation: in .3s ease 2s forwards", ""),
        ("opacity: 0; animation-name: in; animation-duration: 1s; animation-fill-mode: both", ""),
        ("opacity: .75; animation: in 1s", "opacity='.75'"),
        ("opacity: .75 !important; animation: in 1s forwards", "opacity='.75'"),
        ("animation: in 1s reverse forwards", "opacity='.25'"),
        ("animation: in 1s 2 alternate forwards", "opacity='.25'"),
        ("opacity: 0; animation: in 1s steps(4, end) 3 alternate forwards", ""),
        ("animation: red 1s forwards, blue 1s forwards", "fill='blue'"),
        ("fill: lime; animation: blue 1s reverse forwards", "fill='lime'"),
        ("animation: slide 1s forwards", "transform='translate(30 10)'"),
        (
            "stroke: red; stroke-dasharray: 120; stroke-dashoffset: 120; animation: draw 1s forwards",
            "stroke='red' stroke-dasharray='120'",
        ),
        ("animation: unknown 1s forwards", ""),
    ] {
        let animated = draw(&format!("<style>{SHEET} rect {{ {style} }}</style>{}", square("", "")));
        assert!(animated.pixels() == draw(&square(end, "")).pixels(), "{style}");
    }
}

#[test]
fn an_animation_element_leaves_its_last_value_only_if_it_freezes() {
    let fill = |more: &str| format!("<animate attributeName='fill' dur='1s' {more}/>");
    let moved = |more: &str| format!("<animateTransform attributeName='transform' dur='1s' fill='freeze' {more}/>");
    for (start, animation, end) in [
        ("opacity='0'", "<animate attributeName='opacity' from='0' to='1' dur='1s' fill='freeze'/>".to_owned(), ""),
        ("visibility='hidden'", "<set attributeName='visibility' to='visible' begin='2s'/>".to_owned(), ""),
        ("style='fill: red'", fill("values='red; lime; blue' fill='freeze'"), "fill='blue'"),
        ("", fill("to='blue'"), ""),
        ("", fill("to='blue' begin='click' fill='freeze'"), ""),
        ("", fill("to='blue' begin='a.end' fill='freeze'") + &fill("id='a' to='red' fill='freeze'"), "fill='blue'"),
        ("", "<animate attributeName='x' by='20' dur='1s' fill='freeze'/>".to_owned(), "transform='translate(20)'"),
        ("transform='scale(2)'", moved("from='0' to='5' additive='sum'"), "transform='scale(2) translate(5)'"),
        ("", moved("from='0 0' to='5 10' repeatCount='3' accumulate='sum'"), "transform='translate(15 30)'"),
    ] {
        assert!(draw(&square(start, &animation)).pixels() == draw(&square(end, "")).pixels(), "{animation}");
    }
}

#[test]
fn an_animation_without_an_end_state_is_named_and_left_out() {
    let css = |animation| format!("<style>{SHEET} rect {{ animation: {animation} }}</style>{}", square("", ""));
    let smil = |more| square("", &format!("<animate id='a' attributeName='x' to='50' dur='1s' fill='freeze' {more}/>"));
    for (body, said) in [
        (css("blue 1s infinite"), "never end"),
        (css("blue 1s 1.5 forwards"), "stop midway"),
        (smil("repeatCount='indefinite'"), "never end"),
        (smil("begin='0s; a.end'"), "never end"),
        (smil("end='0.5s'"), "stop midway"),
        (square("", "<animateMotion path='M0 0h9' dur='1s' fill='freeze'/>"), "along a path"),
    ] {
        assert!(assert_warns(&body, said).pixels() == draw(&square("", "")).pixels(), "{body}");
    }
}
