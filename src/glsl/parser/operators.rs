//! What the operators do, and to which types.

use super::Parser;
use super::access::Expression;
use crate::base::error::{Error, Result};
use crate::evaluator::{Op, Operand, Statement};
use crate::glsl::builder::ONE;
use crate::glsl::lexer::Token;
use crate::glsl::types::Scalar::{self, Bool, Float, Int, Uint};
use crate::glsl::types::Type;

/// How tightly a binary operator binds, from 1 up. Any other token has 0.
pub(in crate::glsl) fn precedence(symbol: &str) -> u8 {
    match symbol {
        "||" => 1,
        "^^" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => 0,
    }
}

/// The operation of an operator that works component by component. For `%` it is the division.
fn componentwise(symbol: &str, scalar: Scalar) -> Option<Op> {
    Some(match (symbol, scalar) {
        ("+", Float) => Op::Add,
        ("-", Float) => Op::Subtract,
        ("*", Float) => Op::Multiply,
        ("/", Float) => Op::Divide,
        ("+", Int | Uint) => Op::IntAdd,
        ("-", Int | Uint) => Op::IntSubtract,
        ("*", Int | Uint) => Op::IntMultiply,
        ("/" | "%", Int) => Op::IntDivide,
        ("/" | "%", Uint) => Op::UintDivide,
        ("&", Int | Uint) => Op::And,
        ("|", Int | Uint) => Op::Or,
        ("^", Int | Uint) | ("^^", Bool) => Op::Xor,
        ("<<", Int | Uint) => Op::ShiftLeft,
        (">>", Int) => Op::IntShiftRight,
        (">>", Uint) => Op::UintShiftRight,
        _ => return None,
    })
}

impl Parser<'_> {
    /// Applies a binary operator to loaded values.
    #[inline(never)]
    pub(super) fn operate(&mut self, symbol: Token, mut a: Expression, mut b: Expression) -> Result<Expression> {
        self.operate_at(symbol.span);
        let is_shift = matches!(symbol.text, "<<" | ">>");
        if let Some((first, second)) = a.of.scalar().zip(b.of.scalar()).filter(|_| !is_shift) {
            if self.fits(&Type::Vector(first, 1), &Type::Vector(second, 1)) {
                a = self.converted(a, second);
            } else if self.fits(&Type::Vector(second, 1), &Type::Vector(first, 1)) {
                b = self.converted(b, first);
            }
        }
        let result = match (symbol.text, &a.of, &b.of) {
            ("==" | "!=", of, other) if of == other && *of != Type::Void => Some(self.equality(symbol.text, &a, &b)),
            ("<" | ">" | "<=" | ">=", &Type::Vector(scalar @ (Int | Uint | Float), 1), other) if a.of == *other => {
                Some((Type::BOOL, vec![self.builder.compare(symbol.text, scalar, a.parts[0], b.parts[0])]))
            }
            ("*", Type::Matrix { .. }, other) | ("*", other, Type::Matrix { .. }) if other.size() > 1 => {
                self.matrix_product(&a, &b)
            }
            _ => self.by_component(symbol.text, &a, &b),
        };
        let (of, parts) = result.ok_or_else(|| self.wrong_operands(symbol, &a, &b))?;
        Ok(Expression::value(of, parts, a.span.to(b.span)))
    }

    fn equality(&mut self, symbol: &str, a: &Expression, b: &Expression) -> (Type, Vec<Operand>) {
        let mut all = Operand::TRUE;
        for ((&x, &y), scalar) in a.parts.iter().zip(&b.parts).zip(a.of.scalars()) {
            let same = self.builder.compare("==", scalar, x, y);
            all = self.builder.and(all, same);
        }
        (Type::BOOL, vec![if symbol == "==" { all } else { self.builder.not(all) }])
    }

    fn matrix_product(&mut self, a: &Expression, b: &Expression) -> Option<(Type, Vec<Operand>)> {
        // A vector is a row on the left, and a column on the right.
        let ((inner, rows), (columns, other)) = match (&a.of, &b.of) {
            (&Type::Vector(Float, length), &Type::Matrix { columns, rows }) => ((length, 1), (columns, rows)),
            (&Type::Matrix { columns, rows }, &Type::Vector(Float, length)) => ((columns, rows), (1, length)),
            (&Type::Matrix { columns: inner, rows }, &Type::Matrix { columns, rows: other }) => {
                ((inner, rows), (columns, other))
            }
            _ => return None,
        };
        let row = |row: usize| a.parts[row..].iter().step_by(rows).copied().collect::<Vec<_>>();
        let entry = |at: usize| self.builder.dot(&row(at % rows), &b.parts[at / rows * inner..][..inner]);
        let parts: Vec<_> = (inner == other).then(|| (0..columns * rows).map(entry).collect())?;
        Some((if rows.min(columns) == 1 { Type::vec(parts.len()) } else { Type::Matrix { columns, rows } }, parts))
    }

    fn by_component(&mut self, symbol: &str, a: &Expression, b: &Expression) -> Option<(Type, Vec<Operand>)> {
        let (scalar, other) = a.of.scalar().zip(b.of.scalar())?;
        let (op, sizes) = (componentwise(symbol, scalar)?, (a.parts.len(), b.parts.len()));
        let agree = match symbol {
            "<<" | ">>" => matches!(other, Int | Uint) && (sizes.1 == 1 || sizes.0 == sizes.1),
            "^^" => other == Bool && sizes == (1, 1),
            _ => scalar == other && (a.of == b.of || sizes.0 == 1 || sizes.1 == 1),
        };
        let of = agree.then(|| if sizes.0 >= sizes.1 { a.of.clone() } else { b.of.clone() })?;
        let component = |at: usize| {
            let (x, y) = (a.parts[at % sizes.0], b.parts[at % sizes.1]);
            let result = self.builder.op(op, &[x, y]);
            if symbol != "%" {
                return result;
            }
            let whole = self.builder.op(Op::IntMultiply, &[result, y]);
            let (rest, is_defined) =
                (self.builder.op(Op::IntSubtract, &[x, whole]), self.builder.convert(y, Int, Bool));
            self.builder.and(rest, is_defined)
        };
        let parts = (0..of.size()).map(component).collect();
        Some((of, parts))
    }

    fn wrong_operands(&self, symbol: Token, a: &Expression, b: &Expression) -> Error {
        let error = self.error(symbol.span, format!("`{}` cannot join `{}` and `{}`", symbol.text, a.of, b.of));
        let is_order = precedence(symbol.text) == precedence("<");
        let hint = match (a.of.scalar(), b.of.scalar()) {
            (Some(Float), _) | (_, Some(Float)) if symbol.text == "%" => "for floats, use `mod(a, b)`".to_owned(),
            (Some(Float), _) | (_, Some(Float)) if symbol.text == "^" => "for a power, use `pow(a, b)`".to_owned(),
            (Some(Int), Some(Float)) => Self::float_hint(a),
            (Some(Float), Some(Int)) => Self::float_hint(b),
            (Some(Int), Some(Uint)) | (Some(Uint), Some(Int)) => {
                "write 1u for an unsigned 1, or use `uint(…)`".to_owned()
            }
            (Some(x), Some(y)) if x == y && is_order => "compare vectors with `lessThan` and `greaterThan`".to_owned(),
            (Some(x), Some(y)) if x == y && a.of != b.of => {
                "give both the same size, with a swizzle such as `.xy`".to_owned()
            }
            _ => return error,
        };
        error.with_hint(hint)
    }

    /// Applies `&&` or `||`, whose right side runs only if it matters.
    #[inline(never)]
    pub(super) fn short_circuit(
        &mut self,
        symbol: Token,
        a: Expression,
        (b, code): (Expression, Vec<Statement>),
    ) -> Result<Expression> {
        let (span, role) = (a.span.to(b.span), format!("each side of `{}`", symbol.text));
        let (a, b) = (self.fitted(a, &Type::BOOL, &role)?, self.fitted(b, &Type::BOOL, &role)?);
        let arms = match symbol.text {
            "&&" => [(b, code), (vec![Operand::ZERO], Vec::new())],
            _ => [(vec![Operand::TRUE], Vec::new()), (b, code)],
        };
        Ok(Expression::value(Type::BOOL, self.choose(a[0], arms), span))
    }

    /// Applies `+`, `-`, `!` or `~`.
    #[inline(never)]
    pub(super) fn prefix(&mut self, symbol: Token, operand: Expression) -> Result<Expression> {
        let mut value = self.load(operand);
        self.operate_at(symbol.span);
        let (op, first) = match (symbol.text, value.of.scalar()) {
            ("+", Some(Int | Uint | Float)) => (Op::Copy, None),
            ("-", Some(Float)) => (Op::Negate, None),
            ("-", Some(Int | Uint)) => (Op::IntSubtract, Some(Operand::ZERO)),
            ("~", Some(Int | Uint)) => (Op::Xor, Some(Operand::TRUE)),
            ("!", Some(Bool)) if value.of == Type::BOOL => (Op::Xor, Some(Operand::TRUE)),
            _ => return Err(self.error(symbol.span, format!("`{}` does not work on `{}`", symbol.text, value.of))),
        };
        for part in &mut value.parts {
            *part = self.builder.op(op, &[first.unwrap_or(*part), *part]);
        }
        Ok(Expression { span: symbol.span.to(value.span), ..value })
    }

    /// Applies `++` or `--`, and returns the new value or the old.
    #[inline(never)]
    pub(super) fn increment(&mut self, symbol: Token, target: &Expression, gives_new: bool) -> Result<Expression> {
        let Some(scalar @ (Int | Uint | Float)) = target.of.scalar() else {
            return Err(self.error(symbol.span, format!("`{}` does not work on `{}`", symbol.text, target.of)));
        };
        let one = if scalar == Float { ONE } else { Operand::Constant(1) };
        let (old, one) =
            (self.load(target.clone()), Expression::value(Type::Vector(scalar, 1), vec![one], symbol.span));
        let new = self.operate(Token { text: &symbol.text[..1], ..symbol }, old.clone(), one)?;
        self.store(target, &new.parts)?;
        Ok(if gives_new { new } else { old })
    }
}
