//! The constants, operators and functions of expressions. `libm` gives the same bits on every platform.

use std::f64::consts;

/// Takes as many of its arguments as it needs.
pub(super) type Apply = fn(f64, f64, f64) -> f64;

pub(super) struct Function {
    pub name: &'static str,
    pub arity: Arity,
    pub apply: Apply,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arity {
    Exactly(usize),
    /// Two or more arguments, combined in pairs from the left.
    Chain,
}

const fn of(count: usize, name: &'static str, apply: Apply) -> Function {
    Function { name, arity: Arity::Exactly(count), apply }
}

const fn chain(name: &'static str, apply: Apply) -> Function {
    Function { name, arity: Arity::Chain, apply }
}

pub(super) const CONSTANTS: [(&str, f64); 3] = [("pi", consts::PI), ("tau", consts::TAU), ("e", consts::E)];

pub(super) const NEGATE: Function = of(1, "negate", |a, _, _| -a);
pub(super) const NOT: Function = of(1, "!", |a, _, _| f64::from(a == 0.0));
pub(super) const POWER: Function = of(2, "pow", |a, b, _| if b == 2.0 { a * a } else { libm::pow(a, b) });
pub(super) const AND: Function = of(2, "&&", |a, b, _| f64::from(a != 0.0 && b != 0.0));

/// The index in [`OPERATORS`] of the comparisons.
pub(super) const COMPARISONS: usize = 2;

/// Operators between two terms, in groups from the loosest to the tightest. No symbol comes after its own prefix.
pub(super) const OPERATORS: [&[Function]; 5] = [
    &[of(2, "||", |a, b, _| f64::from(a != 0.0 || b != 0.0))],
    &[AND],
    &[
        of(2, "<=", |a, b, _| f64::from(a <= b)),
        of(2, ">=", |a, b, _| f64::from(a >= b)),
        of(2, "==", |a, b, _| f64::from(a == b)),
        of(2, "!=", |a, b, _| f64::from(a != b)),
        of(2, "<", |a, b, _| f64::from(a < b)),
        of(2, ">", |a, b, _| f64::from(a > b)),
    ],
    &[of(2, "+", |a, b, _| a + b), of(2, "-", |a, b, _| a - b)],
    &[of(2, "*", |a, b, _| a * b), of(2, "/", |a, b, _| a / b), of(2, "%", |a, b, _| modulo(a, b))],
];

pub(super) const FUNCTIONS: &[Function] = &[
    of(1, "sin", |a, _, _| libm::sin(a)),
    of(1, "cos", |a, _, _| libm::cos(a)),
    of(1, "tan", |a, _, _| libm::tan(a)),
    of(1, "asin", |a, _, _| libm::asin(a)),
    of(1, "acos", |a, _, _| libm::acos(a)),
    of(1, "atan", |a, _, _| libm::atan(a)),
    of(2, "atan2", |y, x, _| libm::atan2(y, x)),
    of(1, "sinh", |a, _, _| libm::sinh(a)),
    of(1, "cosh", |a, _, _| libm::cosh(a)),
    of(1, "tanh", |a, _, _| libm::tanh(a)),
    of(1, "radians", |a, _, _| a.to_radians()),
    of(1, "degrees", |a, _, _| a.to_degrees()),
    of(1, "sqrt", |a, _, _| libm::sqrt(a)),
    of(1, "exp", |a, _, _| libm::exp(a)),
    of(1, "ln", |a, _, _| libm::log(a)),
    of(1, "log", |a, _, _| libm::log(a)),
    of(1, "log2", |a, _, _| libm::log2(a)),
    of(1, "log10", |a, _, _| libm::log10(a)),
    POWER,
    chain("hypot", |a, b, _| libm::hypot(a, b)),
    of(1, "abs", |a, _, _| a.abs()),
    of(1, "sign", |a, _, _| if a == 0.0 { 0.0 } else { a.signum() }),
    of(1, "floor", |a, _, _| libm::floor(a)),
    of(1, "ceil", |a, _, _| libm::ceil(a)),
    of(1, "round", |a, _, _| libm::round(a)),
    of(1, "fract", |a, _, _| a - libm::floor(a)),
    of(2, "mod", |a, b, _| modulo(a, b)),
    chain("min", |a, b, _| min(a, b)),
    chain("max", |a, b, _| max(a, b)),
    of(3, "clamp", |a, low, high| min(max(a, low), high)),
    of(3, "mix", |a, b, part| a * (1.0 - part) + b * part),
    of(2, "step", |edge, a, _| f64::from(a >= edge)),
    of(3, "smoothstep", |low, high, a| {
        let part = ((a - low) / (high - low)).clamp(0.0, 1.0);
        part * part * (3.0 - 2.0 * part)
    }),
    of(3, "if", |condition, a, b| if condition == 0.0 { b } else { a }),
];

/// Takes the sign of `b`, so that a pattern repeats evenly through zero.
fn modulo(a: f64, b: f64) -> f64 {
    let remainder = libm::fmod(a, b);
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}

// `f64::min` and `f64::max` leave the sign of a zero to the platform.
fn min(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

fn max(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
