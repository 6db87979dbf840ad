//! The integer expressions of `#if`. A name that is no macro counts as 0.

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::glsl::lexer::{Token, integer};
use crate::glsl::parser::precedence;
use crate::glsl::source::{Sources, Span};

struct Reader<'a> {
    sources: &'a Sources,
    /// The place of the last token that was taken.
    last: Span,
    rest: &'a [Token<'a>],
}

pub(super) fn evaluate(sources: &Sources, directive: Span, tokens: &[Token]) -> Result<i64> {
    let mut reader = Reader { sources, last: directive, rest: tokens };
    let value = reader.binary(1, 0)?;
    reader.take().map_or(Ok(value), |_| Err(reader.error("expected an operator or the end of the line")))
}

impl<'a> Reader<'a> {
    fn take(&mut self) -> Option<&'a Token<'a>> {
        self.rest.split_off_first().inspect(|token| self.last = token.span)
    }

    fn error(&self, message: &str) -> Error {
        self.sources.error(self.last, message)
    }

    /// Reads terms that are joined by operators which bind at least as tightly as `least`.
    fn binary(&mut self, least: u8, depth: usize) -> Result<i64> {
        let mut a = self.term(depth)?;
        while let Some(symbol) = self.rest.first().map(|token| token.text).filter(|&it| precedence(it) >= least) {
            self.take();
            let b = self.binary(precedence(symbol) + 1, depth + 1)?;
            a = match symbol {
                "||" => (a != 0 || b != 0).into(),
                "&&" => (a != 0 && b != 0).into(),
                "^^" => ((a != 0) != (b != 0)).into(),
                "|" => a | b,
                "^" => a ^ b,
                "&" => a & b,
                "==" => (a == b).into(),
                "!=" => (a != b).into(),
                "<" => (a < b).into(),
                ">" => (a > b).into(),
                "<=" => (a <= b).into(),
                ">=" => (a >= b).into(),
                "<<" => a.wrapping_shl(b as u32),
                ">>" => a.wrapping_shr(b as u32),
                "+" => a.wrapping_add(b),
                "-" => a.wrapping_sub(b),
                "*" => a.wrapping_mul(b),
                "/" => a.checked_div(b).unwrap_or(0),
                _ => a.checked_rem(b).unwrap_or(0),
            };
        }
        Ok(a)
    }

    fn term(&mut self, depth: usize) -> Result<i64> {
        if depth > limits::SHADER_DEPTH {
            return Err(self.error(&format!("this nests over {} deep", limits::SHADER_DEPTH)));
        }
        let token = self.take().ok_or_else(|| self.error("expected a number after this"))?;
        Ok(match token.text {
            "+" => self.term(depth + 1)?,
            "-" => self.term(depth + 1)?.wrapping_neg(),
            "~" => !self.term(depth + 1)?,
            "!" => (self.term(depth + 1)? == 0).into(),
            "(" => {
                let value = self.binary(1, depth + 1)?;
                self.take().filter(|token| token.text == ")").ok_or_else(|| self.error("expected `)`"))?;
                value
            }
            _ if token.is_name() => 0,
            text => integer(text).ok_or_else(|| self.error("`#if` works only with whole numbers"))?.0.into(),
        })
    }
}
