//! The functions that put two floats in one integer, and take them out again.

use super::Body::Whole;
use super::Row;
use super::common::clamp;
use crate::evaluator::Operand::Constant;
use crate::evaluator::{Op, Operand};
use crate::glsl::builder::{Builder, ONE};
use crate::glsl::parser::access::Expression;
use crate::glsl::types::Scalar;

/// The number of the smallest half float in 1.
const SMALLEST_HALVES: f32 = 16_777_216.0;
/// The difference between the biases of a float's exponent and a half float's, in a float's bits.
const BIAS: u32 = (127 - 15) << 23;

pub(super) const ROWS: &[Row] = &[
    ("packSnorm2x16", "2:u", Whole(|b, x| pack(b, x, |b, number| to_fixed(b, number, -1.0, 32767.0)))),
    ("packUnorm2x16", "2:u", Whole(|b, x| pack(b, x, |b, number| to_fixed(b, number, 0.0, 65535.0)))),
    ("packHalf2x16", "2:u", Whole(|b, x| pack(b, x, to_half))),
    ("unpackSnorm2x16", "u:2", Whole(|b, x| unpack(b, x, Op::IntShiftRight, |b, bits| from_fixed(b, bits, 32767.0)))),
    ("unpackUnorm2x16", "u:2", Whole(|b, x| unpack(b, x, Op::UintShiftRight, |b, bits| from_fixed(b, bits, 65535.0)))),
    ("unpackHalf2x16", "u:2", Whole(|b, x| unpack(b, x, Op::UintShiftRight, from_half))),
];

type Conversion = fn(&mut Builder, Operand) -> Operand;

/// Applies operations with constant second arguments in turn.
fn chain(b: &mut Builder, first: Operand, steps: &[(Op, u32)]) -> Operand {
    steps.iter().fold(first, |bits, &(op, constant)| b.op(op, &[bits, Constant(constant)]))
}

fn pack(b: &mut Builder, x: &[Expression], convert: Conversion) -> Vec<Operand> {
    let (low, high) = (convert(b, x[0].parts[0]), convert(b, x[0].parts[1]));
    let (low, high) = (chain(b, low, &[(Op::And, 0xffff)]), chain(b, high, &[(Op::ShiftLeft, 16)]));
    vec![b.or(low, high)]
}

fn unpack(b: &mut Builder, x: &[Expression], shift: Op, convert: Conversion) -> Vec<Operand> {
    let halves = [16, 0].map(|up| chain(b, x[0].parts[0], &[(Op::ShiftLeft, up), (shift, 16)]));
    halves.map(|bits| convert(b, bits)).to_vec()
}

fn to_fixed(b: &mut Builder, number: Operand, least: f32, scale: f32) -> Operand {
    let clamped = clamp(b, Scalar::Float, &[number, Operand::float(least), ONE]);
    chain(b, clamped, &[(Op::Multiply, scale.to_bits()), (Op::Round, 0), (Op::FloatToInt, 0)])
}

fn from_fixed(b: &mut Builder, bits: Operand, scale: f32) -> Operand {
    chain(b, bits, &[(Op::IntToFloat, 0), (Op::Divide, scale.to_bits()), (Op::Max, (-1f32).to_bits())])
}

fn to_half(b: &mut Builder, number: Operand) -> Operand {
    let bits = b.unary(Op::FloatBits, number);
    let (sign, size) =
        (chain(b, bits, &[(Op::UintShiftRight, 16), (Op::And, 0x8000)]), b.and(bits, Constant(0x7fff_ffff)));
    // A tie goes to the even neighbour.
    let is_odd = chain(b, size, &[(Op::UintShiftRight, 13), (Op::And, 1)]);
    let raised = b.op(Op::IntAdd, &[size, is_odd]);
    let normal = chain(b, raised, &[(Op::IntSubtract, BIAS - 0xfff), (Op::UintShiftRight, 13), (Op::UintMin, 0x7c00)]);
    let tiny = chain(b, size, &[(Op::Multiply, SMALLEST_HALVES.to_bits()), (Op::Round, 0), (Op::FloatToInt, 0)]);
    let (is_tiny, is_number) =
        (chain(b, size, &[(Op::UintLess, BIAS + (1 << 23))]), chain(b, size, &[(Op::UintLess, 0x7f80_0001)]));
    let large = b.select(is_number, normal, Constant(0x7e00));
    let size = b.select(is_tiny, tiny, large);
    b.or(sign, size)
}

fn from_half(b: &mut Builder, bits: Operand) -> Operand {
    let (sign, size) = (chain(b, bits, &[(Op::And, 0x8000), (Op::ShiftLeft, 16)]), b.and(bits, Constant(0x7fff)));
    let normal = chain(b, size, &[(Op::ShiftLeft, 13), (Op::IntAdd, BIAS)]);
    let endless = chain(b, size, &[(Op::ShiftLeft, 13), (Op::Or, 0x7f80_0000)]);
    let tiny = chain(b, size, &[(Op::IntToFloat, 0), (Op::Divide, SMALLEST_HALVES.to_bits())]);
    let (is_tiny, is_finite) = (chain(b, size, &[(Op::UintLess, 0x400)]), chain(b, size, &[(Op::UintLess, 0x7c00)]));
    let large = b.select(is_finite, normal, endless);
    let size = b.select(is_tiny, tiny, large);
    b.or(sign, size)
}
