//! The functions that work component by component.

use std::f32::consts::{LN_2, LOG2_E, PI};

use super::Body::{self, Each, Whole};
use super::Row;
use crate::evaluator::{Op, Operand};
use crate::glsl::builder::{Builder, ONE};
use crate::glsl::types::Scalar;

const EXTREMES: &str = "FF:F Ff:F II:I Ii:I UU:U Uu:U";
const ORDERED: &str = "FF:B II:B UU:B";
const EQUATED: &str = "FF:B II:B UU:B BB:B";

#[rustfmt::skip]
pub(super) const ROWS: &[Row] = &[
    ("radians", "F:F", Each(|b, _, x| b.scale(x[0], PI / 180.0))),
    ("degrees", "F:F", Each(|b, _, x| b.scale(x[0], 180.0 / PI))),
    ("sin", "F:F", Body::Op(Op::Sin)),
    ("cos", "F:F", Body::Op(Op::Cos)),
    ("tan", "F:F", Each(|b, _, x| { let (sine, cosine) = (b.unary(Op::Sin, x[0]), b.unary(Op::Cos, x[0])); b.divide(sine, cosine) })),
    ("asin", "F:F", Each(|b, _, x| { let run = other_side(b, x[0]); b.op(Op::Atan2, &[x[0], run]) })),
    ("acos", "F:F", Each(|b, _, x| { let rise = other_side(b, x[0]); b.op(Op::Atan2, &[rise, x[0]]) })),
    ("atan", "FF:F", Body::Op(Op::Atan2)),
    ("atan", "F:F", Each(|b, _, x| b.op(Op::Atan2, &[x[0], ONE]))),
    ("sinh", "F:F", Each(|b, _, x| hyperbolic(b, x[0], Op::Subtract))),
    ("cosh", "F:F", Each(|b, _, x| hyperbolic(b, x[0], Op::Add))),
    ("tanh", "F:F", Each(|b, _, x| tanh(b, x[0]))),
    ("asinh", "F:F", Each(|b, _, x| asinh(b, x[0]))),
    ("acosh", "F:F", Each(|b, _, x| inverse_hyperbolic(b, x[0], -1.0))),
    ("atanh", "F:F", Each(|b, _, x| atanh(b, x[0]))),

    ("pow", "FF:F", Body::Op(Op::Pow)),
    ("exp", "F:F", Each(|b, _, x| exp(b, x[0], 1.0))),
    ("log", "F:F", Each(|b, _, x| log(b, x[0]))),
    ("exp2", "F:F", Body::Op(Op::Exp2)),
    ("log2", "F:F", Body::Op(Op::Log2)),
    ("sqrt", "F:F", Body::Op(Op::Sqrt)),
    ("inversesqrt", "F:F", Each(|b, _, x| { let root = b.unary(Op::Sqrt, x[0]); b.divide(ONE, root) })),

    ("abs", "F:F", Body::Op(Op::Abs)),
    ("abs", "I:I", Each(|b, _, x| { let negated = b.op(Op::IntSubtract, &[Operand::ZERO, x[0]]); b.op(Op::IntMax, &[x[0], negated]) })),
    ("sign", "F:F", Each(|b, _, x| sign(b, x[0]))),
    ("sign", "I:I", Each(|b, of, x| clamp(b, of, &[x[0], Operand::TRUE, Operand::Constant(1)]))),
    ("floor", "F:F", Body::Op(Op::Floor)),
    ("trunc", "F:F", Body::Op(Op::Truncate)),
    ("round", "F:F", Body::Op(Op::Round)),
    ("roundEven", "F:F", Body::Op(Op::Round)),
    ("ceil", "F:F", Each(|b, _, x| [Op::Negate, Op::Floor, Op::Negate].into_iter().fold(x[0], |x, op| b.unary(op, x)))),
    ("fract", "F:F", Body::Op(Op::Fract)),
    ("mod", "FF:F Ff:F", Body::Op(Op::Modulo)),
    ("modf", "FF:F", Each(|b, _, x| { let whole = b.unary(Op::Truncate, x[0]); b.subtract(x[0], whole) })),
    ("min", EXTREMES, Each(|b, of, x| b.op(extremes(of)[0], x))),
    ("max", EXTREMES, Each(|b, of, x| b.op(extremes(of)[1], x))),
    ("clamp", "FFF:F Fff:F III:I Iii:I UUU:U Uuu:U", Each(clamp)),
    ("mix", "FFF:F FFf:F", Each(|b, _, x| { let rest = b.subtract(ONE, x[2]); b.dot(&x[..2], &[rest, x[2]]) })),
    ("mix", "FFB:F IIB:I UUB:U BBB:B", Each(|b, _, x| b.select(x[2], x[1], x[0]))),
    ("step", "FF:F fF:F", Each(|b, _, x| { let is_below = b.less(x[1], x[0]); b.select(is_below, Operand::ZERO, ONE) })),
    ("smoothstep", "FFF:F ffF:F", Each(|b, _, x| smoothstep(b, x))),
    ("isnan", "F:B", Each(|b, of, x| b.compare("!=", of, x[0], x[0]))),
    ("isinf", "F:B", Each(|b, of, x| { let size = b.unary(Op::Abs, x[0]); b.compare("==", of, size, Operand::float(f32::INFINITY)) })),
    ("floatBitsToInt", "F:I", Body::Op(Op::FloatBits)),
    ("floatBitsToUint", "F:U", Body::Op(Op::FloatBits)),
    ("intBitsToFloat", "I:F", Body::Op(Op::Copy)),
    ("uintBitsToFloat", "U:F", Body::Op(Op::Copy)),

    ("lessThan", ORDERED, Each(|b, of, x| b.compare("<", of, x[0], x[1]))),
    ("lessThanEqual", ORDERED, Each(|b, of, x| b.compare("<=", of, x[0], x[1]))),
    ("greaterThan", ORDERED, Each(|b, of, x| b.compare(">", of, x[0], x[1]))),
    ("greaterThanEqual", ORDERED, Each(|b, of, x| b.compare(">=", of, x[0], x[1]))),
    ("equal", EQUATED, Each(|b, of, x| b.compare("==", of, x[0], x[1]))),
    ("notEqual", EQUATED, Each(|b, of, x| b.compare("!=", of, x[0], x[1]))),
    ("not", "B:B", Each(|b, _, x| b.not(x[0]))),
    ("any", "B:b", Whole(|b, x| vec![x[0].parts.iter().fold(Operand::ZERO, |any, &own| b.or(any, own))])),
    ("all", "B:b", Whole(|b, x| vec![x[0].parts.iter().fold(Operand::TRUE, |all, &own| b.and(all, own))])),

    ("dFdx", "F:F", Body::Op(Op::ChangeAcross)),
    ("dFdy", "F:F", Body::Op(Op::ChangeUp)),
    ("fwidth", "F:F", Each(|b, _, x| fwidth(b, x[0]))),
];

fn extremes(of: Scalar) -> [Op; 2] {
    match of {
        Scalar::Float => [Op::Min, Op::Max],
        Scalar::Int => [Op::IntMin, Op::IntMax],
        Scalar::Uint | Scalar::Bool => [Op::UintMin, Op::UintMax],
    }
}

pub(super) fn clamp(b: &mut Builder, of: Scalar, x: &[Operand]) -> Operand {
    let [min, max] = extremes(of);
    let raised = b.op(max, &x[..2]);
    b.op(min, &[raised, x[2]])
}

/// The other side of a right triangle whose hypotenuse is 1.
fn other_side(b: &mut Builder, side: Operand) -> Operand {
    let (less, more) = (b.subtract(ONE, side), b.add(ONE, side));
    let square = b.multiply(less, more);
    b.unary(Op::Sqrt, square)
}

/// e to the power of `factor` × `x`.
fn exp(b: &mut Builder, x: Operand, factor: f32) -> Operand {
    let doublings = b.scale(x, factor * LOG2_E);
    b.unary(Op::Exp2, doublings)
}

fn log(b: &mut Builder, x: Operand) -> Operand {
    let doublings = b.unary(Op::Log2, x);
    b.scale(doublings, LN_2)
}

fn hyperbolic(b: &mut Builder, x: Operand, join: Op) -> Operand {
    let (rising, falling) = (exp(b, x, 1.0), exp(b, x, -1.0));
    let twice = b.op(join, &[rising, falling]);
    b.scale(twice, 0.5)
}

/// This form stays at 1 where the exponential overflows, which tone mapping counts on.
fn tanh(b: &mut Builder, x: Operand) -> Operand {
    let rising = exp(b, x, 2.0);
    let sum = b.add(rising, ONE);
    let gap = b.divide(Operand::float(2.0), sum);
    b.subtract(ONE, gap)
}

/// The logarithm of `x` + √(`x`² + `shift`).
fn inverse_hyperbolic(b: &mut Builder, x: Operand, shift: f32) -> Operand {
    let square = b.dot(&[x, Operand::float(shift)], &[x, ONE]);
    let root = b.unary(Op::Sqrt, square);
    let sum = b.add(x, root);
    log(b, sum)
}

fn asinh(b: &mut Builder, x: Operand) -> Operand {
    let (size, sign) = (b.unary(Op::Abs, x), sign(b, x));
    let positive = inverse_hyperbolic(b, size, 1.0);
    b.multiply(positive, sign)
}

fn atanh(b: &mut Builder, x: Operand) -> Operand {
    let (more, less) = (b.add(ONE, x), b.subtract(ONE, x));
    let ratio = b.divide(more, less);
    let twice = log(b, ratio);
    b.scale(twice, 0.5)
}

fn sign(b: &mut Builder, x: Operand) -> Operand {
    let is_positive = b.less(Operand::ZERO, x);
    let (unless_negative, is_negative) = (b.select(is_positive, ONE, Operand::ZERO), b.less(x, Operand::ZERO));
    b.select(is_negative, Operand::float(-1.0), unless_negative)
}

fn smoothstep(b: &mut Builder, x: &[Operand]) -> Operand {
    let (way, whole) = (b.subtract(x[2], x[0]), b.subtract(x[1], x[0]));
    let part = b.divide(way, whole);
    b.unary(Op::Hermite, part)
}

fn fwidth(b: &mut Builder, x: Operand) -> Operand {
    let [across, up] = [Op::ChangeAcross, Op::ChangeUp].map(|op| {
        let change = b.unary(op, x);
        b.unary(Op::Abs, change)
    });
    b.add(across, up)
}
