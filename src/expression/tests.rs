mod batches;

use std::collections::BTreeMap;
use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, LN_2, PI};

use fearless_simd::Level;

use super::*;
use crate::base::color::Color;
use crate::base::limits;
use crate::scene::Value;
use crate::scene::shader::batch::{BatchShader, Channels, Fragments};

fn value(text: &str) -> Result<Value, ParseError> {
    let mut compiler = Compiler::new();
    let result = compiler.parse(text, NameTable { variables: &BTreeMap::new(), locals: &[], component: None })?;
    Ok(compiler.extract(result).value())
}

fn at(text: &str, t: f64) -> f64 {
    value(text).unwrap().at(t)
}

fn shader(channels: &[&str]) -> ExpressionShader {
    let inputs = Input::OF_VERTEX.into_iter().chain(Input::OF_COLOR);
    let locals: Vec<_> = inputs.map(|(name, input)| (name, CompiledExpression::input(input))).collect();
    let (mut compiler, names) =
        (Compiler::new(), NameTable { variables: &BTreeMap::new(), locals: &locals, component: None });
    let channels = [0, 1, 2, 3].map(|index| compiler.parse(channels.get(index).unwrap_or(&"1"), names).unwrap());
    ExpressionShader::new(compiler, channels)
}

/// The colour of one half transparent fragment, at time 2.
fn shade(channels: &[&str]) -> Color {
    let mut fragments = Fragments { count: 1, ..Fragments::default() };
    fragments.set(Channels::COLOR, 0, [0.0, 0.0, 0.0, 0.5]);
    fragments.set(Channels::POSITION, 0, [0.125, 0.25, 0.5]);
    fragments.set(Channels::UV, 0, [0.75, 1.0]);
    shader(channels).shade(
        Level::new(),
        &mut fragments,
        2.0,
        &mut crate::scene::shader::batch::ShaderMemory::default(),
    );
    Color::from_vec4(fragments.get(Channels::COLOR, 0).into())
}

/// Each holds with `t` as a variable, and with 3 written in its place.
fn assert_at_three(cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        let constant = value(&text.replace('T', "3")).unwrap();
        assert!(!constant.is_animated(), "{text}");
        for actual in [at(text, 3.0), constant.at(0.0)] {
            assert!((actual - expected).abs() < 1e-12, "{text} is {actual}, not {expected}");
        }
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_at_three(&[
        ("-T^2", -9.0),
        ("(-T)^2", 9.0),
        ("2^-T", 0.125),
        ("2^T^2", 512.0),
        ("2 ** T * 2", 16.0),
        ("10-T-2", 5.0),
        ("12/T*2", 8.0),
        ("1 + 2 * T", 7.0),
        ("T--1", 4.0),
        ("T * 1e-3 + .5 + 1.", 1.503),
        ("-T % 2", 1.0),
        ("7 % -T", -2.0),
        ("1 + 1 < T", 1.0),
        ("0 < T < 2", 0.0),
        ("4 > T >= 3", 1.0),
        ("T != 3 && 0 || !(T <= 2) && T == 3", 1.0),
        (" PI * T\n/ tau + e", 1.5 + E),
    ]);
}

#[test]
fn functions_give_their_known_values() {
    assert_at_three(&[
        ("sin(pi / 2 / T) + cos(pi / T) + tan(pi / (T + 1))", 2.0),
        ("asin(T / 3)", FRAC_PI_2),
        ("acos(-T / 3)", PI),
        ("atan(T / 3)", FRAC_PI_4),
        ("atan2(T, -3)", 3.0 * FRAC_PI_4),
        ("sinh(ln(T))", 4.0 / 3.0),
        ("cosh(ln(T))", 5.0 / 3.0),
        ("tanh(ln(T))", 0.8),
        ("radians(T * 60)", PI),
        ("degrees(pi / T)", 60.0),
        ("sqrt(T * 12) + pow(T, 3) + exp(T - 3)", 34.0),
        ("log(T - 1)", LN_2),
        ("log2(T + 5) + log10(T + 97)", 5.0),
        ("hypot(T, 4, 12)", 13.0),
        ("abs(-T) + sign(-T) + sign(T - 3)", 2.0),
        ("floor(-T / 2) * 100 + ceil(-T / 2) * 10 + round(T / 2)", -208.0),
        ("fract(-T / 4) + mod(-1, T)", 2.25),
        ("min(5, T, 4) + max(1, 2, T)", 6.0),
        ("clamp(T, 0, 1) + clamp(T, 5, 9)", 6.0),
        ("mix(10, 20, T / 4)", 17.5),
        ("step(3, T) + step(4, T)", 1.0),
        ("smoothstep(2, 6, T) + smoothstep(0, 1, T)", 1.156_25),
        ("if(T > 5, sqrt(-T), 7)", 7.0),
    ]);
}

#[test]
fn a_mistake_is_marked_and_explained() {
    for (text, marked, said) in [
        ("2t", "t", "needs its *"),
        ("t * 0,5", ",", "decimal comma"),
        ("sinn(t)", "sinn", "did you mean `sin`"),
        ("time * 2", "time", "did you mean `t`"),
        ("1 + x", "x", "only a `shader`"),
        ("sin t", "sin", "brackets"),
        ("clamp(t, 1)", "clamp(t, 1)", "takes 3 arguments, not 2"),
        ("(t + 1", "", "every ("),
        ("t × 2", "×", "ASCII"),
        ("t > 1 ? 2 : 3", "?", "if("),
        ("", "", "ends where"),
    ] {
        let ParseError { span, message, hint, .. } = value(text).unwrap_err();
        assert_eq!(&text[span], marked, "{text}");
        assert!(format!("{message} {hint}").contains(said), "{text}: {message}; {hint}");
    }
}

#[test]
fn limits_hold_and_leave_room() {
    let nested = |depth: usize| format!("{}t{}", "(".repeat(depth), ")".repeat(depth));
    let sum = |terms: usize| (1..=terms).map(|k| format!("{k}*t")).collect::<Vec<_>>().join("+");
    assert_eq!(at(&nested(limits::EXPRESSION_DEPTH), 2.0), 2.0);
    for terms in [5, 50, 1000] {
        assert_eq!(at(&sum(terms), 2.0), (terms * (terms + 1)) as f64);
    }
    for (text, said) in [
        (nested(limits::EXPRESSION_DEPTH + 1), "nests"),
        ("-".repeat(50_000), "nests"),
        ("t^".repeat(20_000), "nests"),
        (sum(5000), "distinct terms"),
        ("1+".repeat(40_000), "bytes long"),
    ] {
        assert!(value(&text).unwrap_err().message.contains(said), "{said}");
    }
}

#[test]
fn a_shader_reads_its_fragment_and_keeps_its_alpha() {
    assert_eq!(shade(&["x", "y", "z"]), Color::rgb(0.125, 0.25, 0.5).with_alpha(0.5));
    let clamped = shade(&["u", "-v", "t", "1 / t"]);
    assert_eq!(clamped, Color::rgb(0.75, 0.0, 1.0).with_alpha(0.25));
    assert_eq!(shade(&["1", "sqrt(-x)", "1"]).a, 0.0);
}

#[test]
fn a_shader_is_animated_only_by_time() {
    assert!(!shader(&["sin(x)", "u + 1", "0.5"]).is_animated());
    assert!(shader(&["x", "y", "t"]).is_animated());
    assert!(shader(&["x", "y", "z", "sin(x + t)"]).is_animated());
}
