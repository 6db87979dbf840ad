//! The functions of whole vectors and matrices.

use super::Body::{self, Whole};
use super::Row;
use crate::evaluator::{Op, Operand};
use crate::glsl::builder::{Builder, ONE};
use crate::glsl::parser::access::Expression;
use crate::glsl::types::Type;

#[rustfmt::skip]
pub(super) const ROWS: &[Row] = &[
    ("length", "F:f", Whole(|b, x| vec![length(b, &x[0].parts)])),
    ("distance", "FF:f", Whole(|b, x| { let gap = each(b, Op::Subtract, &x[0].parts, &x[1].parts); vec![length(b, &gap)] })),
    ("dot", "FF:f", Whole(|b, x| vec![b.dot(&x[0].parts, &x[1].parts)])),
    ("cross", "33:3", Whole(cross)),
    ("normalize", "F:F", Whole(normalize)),
    ("faceforward", "FFF:F", Whole(faceforward)),
    ("reflect", "FF:F", Whole(reflect)),
    ("refract", "FFf:F", Whole(refract)),

    ("matrixCompMult", "MM:M", Body::Op(Op::Multiply)),
    ("outerProduct", "vv:O", Whole(|b, x| x[1].parts.iter().flat_map(|&own| each(b, Op::Multiply, &x[0].parts, &[own])).collect())),
    ("transpose", "M:T", Whole(|_, x| transpose(&x[0]))),
    ("determinant", "Q:f", Whole(|b, x| vec![determinant(b, &x[0].parts)])),
    ("inverse", "Q:Q", Whole(|b, x| inverse(b, &x[0].parts))),
];

/// Applies an operation to each component. `right` may be one scalar for them all.
pub(super) fn each(b: &mut Builder, op: Op, left: &[Operand], right: &[Operand]) -> Vec<Operand> {
    left.iter().zip(right.iter().cycle()).map(|(&x, &y)| b.op(op, &[x, y])).collect()
}

fn length(b: &mut Builder, vector: &[Operand]) -> Operand {
    if let [only] = *vector {
        return b.unary(Op::Abs, only);
    }
    let square = b.dot(vector, vector);
    b.unary(Op::Sqrt, square)
}

fn normalize(b: &mut Builder, x: &[Expression]) -> Vec<Operand> {
    let length = length(b, &x[0].parts);
    let factor = b.divide(ONE, length);
    each(b, Op::Multiply, &x[0].parts, &[factor])
}

fn cross(b: &mut Builder, x: &[Expression]) -> Vec<Operand> {
    let (u, v) = (&x[0].parts, &x[1].parts);
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| determinant(b, &[u[i], u[j], v[i], v[j]])).to_vec()
}

fn faceforward(b: &mut Builder, x: &[Expression]) -> Vec<Operand> {
    let along = b.dot(&x[2].parts, &x[1].parts);
    let faces = b.less(along, Operand::ZERO);
    let sign = b.select(faces, ONE, Operand::float(-1.0));
    each(b, Op::Multiply, &x[0].parts, &[sign])
}

fn reflect(b: &mut Builder, x: &[Expression]) -> Vec<Operand> {
    let along = b.dot(&x[1].parts, &x[0].parts);
    let twice = b.scale(along, 2.0);
    let turn = each(b, Op::Multiply, &x[1].parts, &[twice]);
    each(b, Op::Subtract, &x[0].parts, &turn)
}

fn refract(b: &mut Builder, x: &[Expression]) -> Vec<Operand> {
    let (incident, normal, ratio) = (&x[0].parts, &x[1].parts, x[2].parts[0]);
    let cosine = b.dot(normal, incident);
    let (cosine_squared, ratio_squared) = (b.multiply(cosine, cosine), b.multiply(ratio, ratio));
    let sine_squared = b.subtract(ONE, cosine_squared);
    let lost = b.multiply(ratio_squared, sine_squared);
    let left = b.subtract(ONE, lost);
    let (reflects, size) = (b.less(left, Operand::ZERO), b.unary(Op::Abs, left));
    let root = b.unary(Op::Sqrt, size);
    let factor = b.dot(&[ratio, root], &[cosine, ONE]);
    let (straight, bend) = (each(b, Op::Multiply, incident, &[ratio]), each(b, Op::Multiply, normal, &[factor]));
    each(b, Op::Subtract, &straight, &bend).into_iter().map(|bent| b.select(reflects, Operand::ZERO, bent)).collect()
}

fn transpose(matrix: &Expression) -> Vec<Operand> {
    let Type::Matrix { columns, rows } = matrix.of else { unreachable!("its form takes a matrix") };
    (0..columns * rows).map(|at| matrix.parts[at % columns * rows + at / columns]).collect()
}

/// The determinant of a square matrix without one column and one row.
fn minor(b: &mut Builder, matrix: &[Operand], column: usize, row: usize) -> Operand {
    let size = matrix.len().isqrt();
    let rest: Vec<_> =
        (0..matrix.len()).filter(|at| at / size != column && at % size != row).map(|at| matrix[at]).collect();
    determinant(b, &rest)
}

fn determinant(b: &mut Builder, matrix: &[Operand]) -> Operand {
    if let [only] = *matrix {
        return only;
    }
    (0..matrix.len().isqrt()).fold(Operand::ZERO, |sum, row| {
        let minor = minor(b, matrix, 0, row);
        let term = b.multiply(matrix[row], minor);
        b.op(if row % 2 == 0 { Op::Add } else { Op::Subtract }, &[sum, term])
    })
}

fn inverse(b: &mut Builder, matrix: &[Operand]) -> Vec<Operand> {
    let (size, determinant) = (matrix.len().isqrt(), determinant(b, matrix));
    let factors = [1.0, -1.0].map(|sign| b.divide(Operand::float(sign), determinant));
    let entry = |at: usize| {
        let minor = minor(b, matrix, at % size, at / size);
        b.multiply(minor, factors[(at % size + at / size) % 2])
    };
    (0..matrix.len()).map(entry).collect()
}
