//! The constants, operators and functions of expressions. `libm` gives the same bits on every platform.

use std::f64::consts;

use fearless_simd::Level;

use super::estimates;
use super::interval::{Interval, max, min};
use crate::base::color::Color;
use crate::base::noise::{noise, random};
use crate::base::simd::dispatch;
use crate::scene::keyframes::{Ease, between_keys};

/// A function of one fragment. It uses as many of the arguments as it needs.
pub(super) type ScalarFn = fn(f64, f64, f64) -> f64;
/// A function of a batch, for as many fragments as there is room for results.
pub(super) type BatchFn = fn(Level, [&[f64]; 3], &mut [f64]);
/// A function from the bounds of a batch's arguments to those of its results. It returns whether any is unknown.
pub(super) type BatchBoundsFn = fn(Level, [[&[f64]; 2]; 3], [&mut [f64]; 2]) -> bool;

/// A built-in function or operator, with its value and its bounds.
#[derive(Clone, Copy)]
pub(super) struct Function {
    pub name: &'static str,
    pub arity: Arity,
    /// The names of the arguments, with commas between them.
    pub parameters: &'static str,
    pub apply: ScalarFn,
    pub apply_all: BatchFn,
    pub bound_all: BatchBoundsFn,
    /// Whether the function's bounds are quicker to find than its value.
    pub is_slow: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Arity {
    Exactly(usize),
    /// Two or more arguments, combined in pairs from the left.
    Chain,
    /// One to three arguments. The rest are 0.
    Point,
}

impl Function {
    const fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }

    const fn point(self) -> Self {
        Self { arity: Arity::Point, ..self }
    }

    const fn chain(self) -> Self {
        Self { arity: Arity::Chain, ..self }
    }

    /// How a call is written, as in `clamp(a, low, high)`.
    pub fn signature(&self) -> String {
        match self.arity {
            _ if self.name == PICK.name => "pick(i, a, b, ...)".to_owned(),
            Arity::Chain => format!("{}(a, b, ...)", self.name),
            _ => format!("{}({})", self.name, self.parameters),
        }
    }
}

/// A function, from its name, its value and its bounds. Its loops are left to the compiler to vectorize.
macro_rules! of {
    ($name:literal, |$($argument:ident),+| $value:expr, $bounds:expr) => {{
        #[inline(always)]
        fn value([$($argument,)+ ..]: [f64; 3]) -> f64 {
            $value
        }
        #[inline(always)]
        fn bounds([$($argument,)+ ..]: [Interval; 3]) -> Interval {
            $bounds
        }
        Function {
            name: $name,
            arity: Arity::Exactly([$(stringify!($argument)),+].len()),
            parameters: stringify!($($argument),+),
            apply: |a, b, c| value([a, b, c]),
            apply_all: |level, [a, b, c], results| dispatch!(level, _ => {
                let count = results.len();
                let (a, b, c) = (&a[..count], &b[..count], &c[..count]);
                for at in 0..count {
                    results[at] = value([a[at], b[at], c[at]]);
                }
            }),
            bound_all: |level, [a, b, c], [lows, highs]| dispatch!(level, _ => {
                let count = lows.len();
                let (a, b, c) = (IntervalColumn::new(a, count), IntervalColumn::new(b, count), IntervalColumn::new(c, count));
                let (highs, mut unknown_flag) = (&mut highs[..count], 0);
                for at in 0..count {
                    let result = bounds([a.get(at), b.get(at), c.get(at)]);
                    (lows[at], highs[at]) = (result.low, result.high);
                    unknown_flag |= result.unknown_flag().to_bits();
                }
                f64::from_bits(unknown_flag).is_nan()
            }),
            is_slow: false,
        }
    }};
}

/// The low and high bounds of one argument, for each fragment.
struct IntervalColumn<'a>(&'a [f64], &'a [f64]);

impl<'a> IntervalColumn<'a> {
    #[inline(always)]
    fn new([lows, highs]: [&'a [f64]; 2], count: usize) -> Self {
        Self(&lows[..count], &highs[..count])
    }

    #[inline(always)]
    fn get(&self, at: usize) -> Interval {
        Interval { low: self.0[at], high: self.1[at] }
    }
}

const ONE: Interval = Interval::exactly(1.0);

pub(super) const CONSTANTS: [(&str, f64); 3] = [("pi", consts::PI), ("tau", consts::TAU), ("e", consts::E)];

pub(super) const NEGATE: Function = of!("negate", |a| -a, -a);
pub(super) const NOT: Function = of!("!", |a| f64::from(a == 0.0), a.not());
pub(super) const POWER: Function =
    of!("pow", |a, b| if b == 2.0 { a * a } else { libm::pow(a, b) }, estimates::pow(a, b)).slow();
/// The function that replaces [`POWER`] for an exponent of 2.
pub(super) const SQUARE: Function = of!("square", |a| a * a, a.abs().monotonic(|end| end * end));
pub(super) const AND: Function = of!("&&", |a, b| f64::from((a != 0.0) & (b != 0.0)), ONE - a.not().max(b.not()));

/// The index in [`OPERATORS`] of the comparisons.
pub(super) const COMPARISONS: usize = 2;

/// Operators between two terms, in groups from the loosest to the tightest. No symbol comes after its own prefix.
pub(super) const OPERATORS: [&[Function]; 5] = [
    &[of!("||", |a, b| f64::from((a != 0.0) | (b != 0.0)), ONE - a.not().min(b.not()))],
    &[AND],
    &[
        of!("<=", |a, b| f64::from(a <= b), a.at_most(b)),
        of!(">=", |a, b| f64::from(a >= b), b.at_most(a)),
        of!("==", |a, b| f64::from(a == b), a.equals(b)),
        of!("!=", |a, b| f64::from(a != b), ONE - a.equals(b)),
        of!("<", |a, b| f64::from(a < b), a.below(b)),
        of!(">", |a, b| f64::from(a > b), b.below(a)),
    ],
    &[of!("+", |a, b| a + b, a + b), of!("-", |a, b| a - b, a - b)],
    &[of!("*", |a, b| a * b, a * b), of!("/", |a, b| a / b, a / b), Function { name: "%", ..MODULO }],
];

const MODULO: Function = of!("mod", |a, b| modulo(a, b), estimates::modulo(a, b)).slow();

pub(super) const FUNCTIONS: &[Function] = &[
    of!("sin", |a| libm::sin(a), estimates::sin(a)).slow(),
    of!("cos", |a| libm::cos(a), estimates::cos(a)).slow(),
    of!("tan", |a| libm::tan(a), estimates::tan(a)).slow(),
    of!("asin", |a| libm::asin(a), estimates::asin(a)).slow(),
    of!("acos", |a| libm::acos(a), estimates::acos(a)).slow(),
    of!("atan", |a| libm::atan(a), estimates::atan2(a, ONE)).slow(),
    of!("atan2", |y, x| libm::atan2(y, x), estimates::atan2(y, x)).slow(),
    of!("sinh", |a| libm::sinh(a), estimates::hyperbolic(a, -1.0)).slow(),
    of!("cosh", |a| libm::cosh(a), estimates::hyperbolic(a, 1.0)).slow(),
    of!("tanh", |a| libm::tanh(a), estimates::tanh(a)).slow(),
    of!("radians", |a| a.to_radians(), a.monotonic(f64::to_radians)),
    of!("degrees", |a| a.to_degrees(), a.monotonic(f64::to_degrees)),
    of!("sqrt", |a| a.sqrt(), a.monotonic(f64::sqrt)),
    of!("exp", |a| libm::exp(a), estimates::exp(a)).slow(),
    LN,
    Function { name: "log", ..LN },
    of!("log2", |a| libm::log2(a), estimates::log(a, consts::LOG2_E)).slow(),
    of!("log10", |a| libm::log10(a), estimates::log(a, consts::LOG10_E)).slow(),
    POWER,
    of!("hypot", |a, b| libm::hypot(a, b), estimates::hypot(a, b)).slow().chain(),
    of!("abs", |a| a.abs(), a.abs()),
    of!("sign", |a| sign(a), a.monotonic(sign)),
    of!("floor", |a| a.floor(), a.monotonic(f64::floor)),
    of!("ceil", |a| a.ceil(), a.monotonic(f64::ceil)),
    ROUND,
    of!("fract", |a| a - a.floor(), a - a.monotonic(f64::floor)),
    MODULO,
    of!("min", |a, b| min(a, b), a.min(b)).chain(),
    of!("max", |a, b| max(a, b), a.max(b)).chain(),
    of!("clamp", |a, low, high| min(max(a, low), high), a.max(low).min(high)),
    of!("mix", |a, b, part| a * (1.0 - part) + b * part, mix_bounds(a, b, part)),
    of!("step", |edge, a| f64::from(a >= edge), edge.at_most(a)),
    of!("smoothstep", |low, high, a| smoothstep((a - low) / (high - low)), smoothstep_bounds(low, high, a)),
    of!(
        "if",
        |condition, a, b| if condition == 0.0 { b } else { a },
        a.unless(condition.may_be_zero(), Interval::UNKNOWN).unless(condition.is(0.0), b)
    ),
    of!("noise", |x, y, z| noise([x, y, z]), noise_bounds([x, y, z])).point(),
    of!("random", |i, j, k| random([i, j, k]), where_exact([i, j, k], random([i.low, j.low, k.low]))).point(),
];

pub(super) const ROUND: Function = of!("round", |a| a.round(), a.monotonic(f64::round));

/// One step of `pick`: whether `index`, wrapped around `count` items, selects this item.
pub(super) const PICK: Function = of!(
    "pick",
    |index, count, place| f64::from(modulo(index.floor(), count) == place),
    where_exact(
        [index.monotonic(f64::floor), count, place],
        f64::from(modulo(index.low.floor(), count.low) == place.low)
    )
)
.chain();

pub(super) const HSV_CHANNEL: Function = of!(
    "hsv",
    |sector, saturation, value| Color::hsv_channel(sector, saturation, value),
    around_lows([sector, saturation, value], Color::hsv_channel(sector.low, saturation.low, value.low), 1.0)
);

/// A function that serves keys. They depend on the time alone, so it never runs on a batch's rows, and needs no fast loop.
macro_rules! of_keys {
    ($name:literal, $value:expr) => {
        Function {
            name: $name,
            apply: $value,
            apply_all: |_, arguments, results| apply_to_each($value, arguments, results),
            bound_all: |_, _, [lows, highs]| {
                lows.fill(Interval::UNKNOWN.low);
                highs.fill(Interval::UNKNOWN.high);
                true
            },
            ..HSV_CHANNEL
        }
    };
}

fn apply_to_each(value: ScalarFn, [a, b, c]: [&[f64]; 3], results: &mut [f64]) {
    results.iter_mut().enumerate().for_each(|(at, result)| *result = value(a[at], b[at], c[at]));
}

pub(super) const BETWEEN_KEYS: Function = of_keys!("between keys", between_keys);

/// The function from the time, and the times of two keys, to the progress between them.
pub(super) fn progress(ease: Ease) -> Function {
    match ease {
        Ease::Linear => of_keys!("ease linear", |time, start, end| Ease::Linear.progress(time, start, end)),
        Ease::Smooth => of_keys!("ease smooth", |time, start, end| Ease::Smooth.progress(time, start, end)),
        Ease::In => of_keys!("ease in", |time, start, end| Ease::In.progress(time, start, end)),
        Ease::Out => of_keys!("ease out", |time, start, end| Ease::Out.progress(time, start, end)),
        Ease::Step => of_keys!("ease step", |time, start, end| Ease::Step.progress(time, start, end)),
    }
}

/// Returns `value` if each argument is known exactly, and else unknown bounds.
#[inline(always)]
fn where_exact([x, y, z]: [Interval; 3], value: f64) -> Interval {
    Interval::UNKNOWN.unless(x.width() + y.width() + z.width() == 0.0, Interval::exactly(value))
}

/// The bounds of a function that gives `value` at the low ends, and is nowhere steeper than `slope` along any axis.
#[inline(always)]
fn around_lows([x, y, z]: [Interval; 3], value: f64, slope: f64) -> Interval {
    let width = x.width() + y.width() + z.width();
    let rounding = 4e-15 * (1.0 + x.low.abs() + y.low.abs() + z.low.abs());
    let bounds = Interval::exactly(value).unless(width > 0.0, Interval::around(value, slope * (width + rounding)));
    bounds.unless(!width.is_finite(), Interval::UNKNOWN)
}

#[inline(always)]
fn noise_bounds(point: [Interval; 3]) -> Interval {
    around_lows(point, noise([point[0].low, point[1].low, point[2].low]), 8.0)
}

const LN: Function = of!("ln", |a| libm::log(a), estimates::ln(a)).slow();

/// The remainder with the sign of `b`, so that a pattern repeats evenly through zero.
fn modulo(a: f64, b: f64) -> f64 {
    let remainder = libm::fmod(a, b);
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}

#[inline(always)]
fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

#[inline(always)]
fn mix_bounds(a: Interval, b: Interval, part: Interval) -> Interval {
    let (first, second) = (a * (ONE - part), b * part);
    (first + second).unless(first.is_unknown() | second.is_unknown(), Interval::UNKNOWN)
}

#[inline(always)]
fn smoothstep(part: f64) -> f64 {
    let part = part.clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

#[inline(always)]
fn smoothstep_bounds(low: Interval, high: Interval, a: Interval) -> Interval {
    let part = (a - low) / (high - low);
    let Interval { low, high } = part.monotonic(|end| end.clamp(0.0, 1.0));
    let bounds = Interval { low: low * low * (3.0 - 2.0 * high), high: high * high * (3.0 - 2.0 * low) };
    bounds.unless(part.is_unknown(), Interval::UNKNOWN)
}
