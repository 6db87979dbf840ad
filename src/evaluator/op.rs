//! The operations: what each computes in a lane, and what it costs.
//!
//! A lane holds 32 bits, which an operation reads as a float, an integer or a truth value. True has all bits set.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::machine::{Operands, Vector};
use crate::base::lanes::Real;
use crate::base::math::{self, max, min};

type Float<S> = f32x16<S>;
type Int<S> = i32x16<S>;
type Uint<S> = u32x16<S>;

/// Declares [`Op`] from rows of `Name(arguments: their type) cost = result;`.
macro_rules! ops {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),+: $type:ident) $cost:literal = $result:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op {
            $($(#[$doc])* $name,)+
        }

        impl Op {
            pub fn arity(self) -> usize {
                match self { $(Self::$name => [$(stringify!($argument)),+].len(),)+ }
            }

            /// The steps that it counts as. An addition is one.
            pub fn cost(self) -> u32 {
                [$($cost),+][self as usize]
            }

            /// Runs the operation on each vector of `operands`.
            #[inline(always)]
            pub(super) fn run<S: Simd>(self, simd: S, operands: &Operands) {
                match self {
                    $(Self::$name => {
                        let (to, [$($argument),+]) = operands.rows();
                        for &vector in operands.vectors {
                            $(let $argument: $type<S> = Uint::simd_from(simd, $argument.get(vector).0).bitcast();)+
                            to.set(vector, Vector($result.bitcast::<Uint<S>>().into()));
                        }
                    })+
                }
            }
        }
    };
}

ops! {
    Copy(a: Uint) 0 = a;
    Select(condition, a, b: Uint) 1 = condition & a | !condition & b;

    Add(a, b: Float) 1 = a + b;
    Subtract(a, b: Float) 1 = a - b;
    Multiply(a, b: Float) 1 = a * b;
    Divide(a, b: Float) 2 = a / b;
    Negate(a: Float) 1 = -a;
    Abs(a: Float) 1 = a.abs();
    Min(a, b: Float) 1 = min(a, b);
    Max(a, b: Float) 1 = max(a, b);
    Floor(a: Float) 1 = a.floor();
    Truncate(a: Float) 1 = a.trunc();
    Round(a: Float) 1 = a.round_ties_even();
    Fract(a: Float) 1 = a - a.floor();
    Modulo(a, b: Float) 3 = a - b * (a / b).floor();
    Sqrt(a: Float) 2 = a.sqrt();
    /// The curve of `smoothstep`. NaN becomes 0.
    Hermite(a: Float) 2 = hermite(a.saturated());
    Sin(a: Float) 6 = math::sin(a);
    Cos(a: Float) 6 = math::cos(a);
    Exp2(a: Float) 6 = math::exp2(a);
    Log2(a: Float) 6 = math::log2(a);
    Pow(a, b: Float) 12 = math::pow(a, b);
    Atan2(y, x: Float) 10 = math::atan2(y, x);
    /// The right lane of a quad's row, less the left. A quad's lanes go along its lower row, and then its upper.
    ChangeAcross(a: Float) 2 = shuffle(a, [1, 1, 3, 3]) - shuffle(a, [0, 0, 2, 2]);
    ChangeUp(a: Float) 2 = shuffle(a, [2, 3, 2, 3]) - shuffle(a, [0, 1, 0, 1]);

    Less(a, b: Float) 1 = truth(a.simd_lt(b));
    LessOrEqual(a, b: Float) 1 = truth(a.simd_le(b));
    Equal(a, b: Float) 1 = truth(a.simd_eq(b));
    /// The bits of a float. Those of NaN are fixed here, since CPUs differ in them.
    FloatBits(a: Float) 1 = a.is_nan().select(a.constant(f32::from_bits(0x7fc0_0000)), a);
    FloatToInt(a: Float) 1 = a.to_int_precise::<Int<S>>();
    FloatToUint(a: Float) 2 = a.to_int_precise::<Uint<S>>();
    /// `result`, but where that is NaN, the first NaN of `a`, `b` and `mark`. So a NaN can carry where it was made.
    MarkNan(result, a, b, mark: Float) 0 = result.is_nan().select(a.is_nan().select(a, b.is_nan().select(b, mark)), result);

    IntAdd(a, b: Uint) 1 = a + b;
    IntSubtract(a, b: Uint) 1 = a - b;
    IntMultiply(a, b: Uint) 1 = a * b;
    IntDivide(a, b: Int) 6 = divide(a, b, |a, b| a.checked_div(b).unwrap_or(0));
    UintDivide(a, b: Int) 6 = divide(a, b, |a, b| (a as u32).checked_div(b as u32).unwrap_or(0) as i32);
    IntMin(a, b: Int) 1 = a.min(b);
    IntMax(a, b: Int) 1 = a.max(b);
    UintMin(a, b: Uint) 1 = a.min(b);
    UintMax(a, b: Uint) 1 = a.max(b);
    And(a, b: Uint) 1 = a & b;
    Or(a, b: Uint) 1 = a | b;
    Xor(a, b: Uint) 1 = a ^ b;
    ShiftLeft(a, b: Uint) 1 = a << (b & 31);
    IntShiftRight(a, b: Int) 1 = a >> (b & 31);
    UintShiftRight(a, b: Uint) 1 = a >> (b & 31);
    IntLess(a, b: Int) 1 = truth(a.simd_lt(b));
    UintLess(a, b: Uint) 1 = truth(a.simd_lt(b));
    IntEqual(a, b: Uint) 1 = truth(a.simd_eq(b));
    IntToFloat(a: Int) 1 = a.to_float::<Float<S>>();
    UintToFloat(a: Uint) 2 = a.to_float::<Float<S>>();

    // These are the pairs of `FUSIONS`. Each rounds as its two operations do.
    MultiplyAdd(a, b, c: Float) 2 = a * b + c;
    MultiplySubtract(a, b, c: Float) 2 = a * b - c;
    SubtractProduct(a, b, c: Float) 2 = c - a * b;
    AddProducts(a, b, c, d: Float) 3 = c * d + a * b;
    SubtractProducts(a, b, c, d: Float) 3 = c * d - a * b;
    AddAdd(a, b, c: Float) 2 = a + b + c;
    AddSubtract(a, b, c: Float) 2 = a + b - c;
    SubtractAdd(a, b, c: Float) 2 = a - b + c;
    AddMultiply(a, b, c: Float) 2 = (a + b) * c;
    SubtractMultiply(a, b, c: Float) 2 = (a - b) * c;
    MultiplyMultiply(a, b, c: Float) 2 = a * b * c;
    SubtractDivide(a, b, c: Float) 3 = (a - b) / c;
    AbsSubtract(a, b: Float) 2 = a.abs() - b;
    SubtractAbs(a, b: Float) 2 = (a - b).abs();
    SubtractMax(a, b, c: Float) 2 = max(a - b, c);
    Clamp(a, low, high: Float) 2 = min(max(a, low), high);
    MultiplyFract(a, b: Float) 2 = a * b - (a * b).floor();
    SelectLess(a, b, c, d: Float) 2 = a.simd_lt(b).select(c, d);
    ShiftXor(a, b, c: Uint) 2 = a >> (b & 31) ^ c;
    IntMultiplyAdd(a, b, c: Uint) 2 = a * b + c;
}

/// Rows of an operation, which argument of it, the operation that gives that argument, and the one that does both.
/// That takes the inner operation's arguments, and then the other arguments of the outer.
#[rustfmt::skip]
pub(super) const FUSIONS: &[(Op, usize, Op, Op)] = &[
    (Op::Add, 0, Op::Multiply, Op::MultiplyAdd), (Op::Add, 1, Op::Multiply, Op::MultiplyAdd),
    (Op::Subtract, 0, Op::Multiply, Op::MultiplySubtract), (Op::Subtract, 1, Op::Multiply, Op::SubtractProduct),
    (Op::MultiplyAdd, 2, Op::Multiply, Op::AddProducts), (Op::MultiplySubtract, 2, Op::Multiply, Op::SubtractProducts),
    (Op::Add, 0, Op::Add, Op::AddAdd), (Op::Add, 1, Op::Add, Op::AddAdd), (Op::Subtract, 0, Op::Add, Op::AddSubtract),
    (Op::Add, 0, Op::Subtract, Op::SubtractAdd), (Op::Add, 1, Op::Subtract, Op::SubtractAdd),
    (Op::Multiply, 0, Op::Add, Op::AddMultiply), (Op::Multiply, 1, Op::Add, Op::AddMultiply),
    (Op::Multiply, 0, Op::Subtract, Op::SubtractMultiply), (Op::Multiply, 1, Op::Subtract, Op::SubtractMultiply),
    (Op::Multiply, 0, Op::Multiply, Op::MultiplyMultiply), (Op::Multiply, 1, Op::Multiply, Op::MultiplyMultiply),
    (Op::Divide, 0, Op::Subtract, Op::SubtractDivide), (Op::Subtract, 0, Op::Abs, Op::AbsSubtract),
    (Op::Abs, 0, Op::Subtract, Op::SubtractAbs), (Op::Max, 0, Op::Subtract, Op::SubtractMax),
    (Op::Min, 0, Op::Max, Op::Clamp), (Op::Fract, 0, Op::Multiply, Op::MultiplyFract),
    (Op::Select, 0, Op::Less, Op::SelectLess),
    (Op::Xor, 0, Op::UintShiftRight, Op::ShiftXor), (Op::Xor, 1, Op::UintShiftRight, Op::ShiftXor),
    (Op::IntAdd, 0, Op::IntMultiply, Op::IntMultiplyAdd), (Op::IntAdd, 1, Op::IntMultiply, Op::IntMultiplyAdd),
];

impl Op {
    /// Whether it can give NaN. An operation that only chooses between its arguments does not count.
    pub fn can_give_nan(self) -> bool {
        use Op::{Abs, Add, Atan2, ChangeAcross, ChangeUp, Cos, Divide, Exp2, Floor, Fract, Log2, Modulo, Multiply};
        use Op::{Negate, Pow, Round, Sin, Sqrt, Subtract, Truncate};
        matches!(self, Add | Subtract | Multiply | Divide | Negate | Abs | Floor | Truncate | Round | Fract | Modulo)
            || matches!(self, Sqrt | Sin | Cos | Exp2 | Log2 | Pow | Atan2 | ChangeAcross | ChangeUp)
    }

    /// Whether it reads the other lanes of a quad.
    pub fn is_derivative(self) -> bool {
        matches!(self, Self::ChangeAcross | Self::ChangeUp)
    }

    /// The result for constant arguments, or `None` if that is NaN. Then the run finds it, and can say where.
    pub fn fold(self, arguments: &[u32]) -> Option<u32> {
        let result = super::machine::evaluate(self, arguments);
        (!(self.can_give_nan() || self == Self::MarkNan) || !f32::from_bits(result).is_nan()).then_some(result)
    }
}

#[inline(always)]
fn truth<S: Simd>(mask: mask32x16<S>) -> Int<S> {
    mask.to_vector()
}

#[inline(always)]
fn hermite<S: Simd>(part: Float<S>) -> Float<S> {
    part * part * (part.constant(3.0) - part * 2.0)
}

/// Gives each lane of a quad the value of another.
#[inline(always)]
fn shuffle<S: Simd>(values: Float<S>, from: [usize; 4]) -> Float<S> {
    let mut shuffled = [0.0; 16];
    for (lane, value) in shuffled.iter_mut().enumerate() {
        *value = values[lane & !3 | from[lane & 3]];
    }
    Float::simd_from(values.simd, shuffled)
}

/// Divides whole numbers. CPUs have no SIMD for that, but small ones that are not negative divide exactly as floats.
#[inline(always)]
fn divide<S: Simd>(a: Int<S>, b: Int<S>, one_lane: fn(i32, i32) -> i32) -> Int<S> {
    if ((a | (b - 1)) >> 23).simd_eq(0).all_true() {
        return (a.to_float::<Float<S>>() / b.to_float::<Float<S>>()).to_int();
    }
    let mut quotients = [0; 16];
    for (lane, quotient) in quotients.iter_mut().enumerate() {
        *quotient = one_lane(a[lane], b[lane]);
    }
    Int::simd_from(a.simd, quotients)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluator::machine::evaluate;

    #[test]
    fn a_fused_operation_gives_the_bits_of_its_two_parts() {
        let mut random = fastrand::Rng::with_seed(1);
        for &(outer, position, inner, fused) in FUSIONS {
            assert_eq!(fused.arity(), inner.arity() + outer.arity() - 1, "{fused:?}");
            for _ in 0..200 {
                let arguments = [(); 4].map(|()| (random.f32() * 6.0 - 3.0).to_bits());
                let mut others = arguments[inner.arity()..fused.arity()].to_vec();
                others.insert(position, evaluate(inner, &arguments));
                assert_eq!(evaluate(fused, &arguments), evaluate(outer, &others), "{fused:?} of {arguments:?}");
            }
        }
    }
}
