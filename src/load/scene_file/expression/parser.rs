//! The grammar of expressions, by recursive descent.
//!
//! A power binds more tightly than a sign, and groups to the right, so `-2^2` is -4 and `2^3^2` is 512.

use std::ops::Range;

use super::functions::{AND, Arity, COMPARISONS, CONSTANTS, FUNCTIONS, Function, NEGATE, NOT, OPERATORS, POWER};
use super::program::{Builder, Operand, Register, VARIABLES};
use crate::base::limits;
use crate::load::scene_file::field::{nearest, shorten};
use crate::load::scene_file::syntax::{DECIMAL_COMMA, has_comma_between_digits};

/// What is wrong with the bytes `span` of an expression.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub span: Range<usize>,
    pub message: String,
    pub hint: String,
}

type Parsed = Result<Operand, Mistake>;

/// Adds the expression `text` to `builder`. It may use `variables`, which are the first of [`VARIABLES`].
pub(super) fn parse(text: &str, variables: &[&str], builder: &mut Builder) -> Parsed {
    let mut parser = Parser { text, at: 0, depth: 0, variables, builder };
    if text.len() > limits::EXPRESSION_LENGTH {
        let message = format!("the expression is over {} bytes long", limits::EXPRESSION_LENGTH);
        return Err(mistake(0..text.len(), message, "shorten it"));
    }
    let result = parser.binary(0)?;
    if parser.rest().is_empty() { Ok(result) } else { Err(parser.unexpected("an operator")) }
}

fn mistake(span: Range<usize>, message: impl Into<String>, hint: impl Into<String>) -> Mistake {
    Mistake { span, message: message.into(), hint: hint.into() }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    variables: &'a [&'a str],
    builder: &'a mut Builder,
}

impl<'a> Parser<'a> {
    /// Terms joined by the operators of `level`, and by tighter ones.
    fn binary(&mut self, level: usize) -> Parsed {
        let Some(operators) = OPERATORS.get(level) else { return self.signed() };
        let mut left = self.binary(level + 1)?;
        let mut compared = None;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator.name)) {
            let right = self.binary(level + 1)?;
            left = match compared {
                // 0 < x < 1 means 0 < x && x < 1.
                Some(middle) => {
                    let next = self.call(operator, &[middle, right])?;
                    self.call(&AND, &[left, next])?
                }
                None => self.call(operator, &[left, right])?,
            };
            compared = (level == COMPARISONS).then_some(right);
        }
        Ok(left)
    }

    /// Every nested term passes through here.
    fn signed(&mut self) -> Parsed {
        if self.depth > limits::EXPRESSION_DEPTH {
            let message = format!("the expression nests over {} deep", limits::EXPRESSION_DEPTH);
            return Err(mistake(self.at..self.at, message, "simplify it"));
        }
        self.depth += 1;
        let result = if self.eat("-") {
            self.signed().and_then(|term| self.call(&NEGATE, &[term]))
        } else if self.eat("!") {
            self.signed().and_then(|term| self.call(&NOT, &[term]))
        } else if self.eat("+") {
            self.signed()
        } else {
            self.power()
        };
        self.depth -= 1;
        result
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if self.eat("^") || self.eat("**") {
            let exponent = self.signed()?;
            return self.call(&POWER, &[base, exponent]);
        }
        Ok(base)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.binary(0)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.unexpected("`)`")) };
        }
        let rest = self.rest();
        if rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let span = self.at..self.at + length.unwrap_or(rest.len());
            self.at = span.end;
            return self.named(span);
        }
        let (number, length) =
            fast_float2::parse_partial(rest).map_err(|_| self.unexpected("a number, a name or `(`"))?;
        self.at += length;
        Ok(Operand::Constant(number))
    }

    fn named(&mut self, span: Range<usize>) -> Parsed {
        let name = self.text[span.clone()].to_ascii_lowercase();
        if let Some(index) = self.variables.iter().position(|&variable| variable == name) {
            return Ok(Operand::Register(index as Register));
        }
        if let Some(&(_, number)) = CONSTANTS.iter().find(|(constant, _)| *constant == name) {
            return Ok(Operand::Constant(number));
        }
        let Some(function) = FUNCTIONS.iter().find(|function| function.name == name) else {
            return Err(self.unknown(&name, span));
        };
        if !self.eat("(") {
            let message = format!("`{name}` is a function");
            return Err(mistake(span, message, format!("put its arguments in brackets: {name}(t)")));
        }
        let mut arguments = vec![self.binary(0)?];
        while self.eat(",") {
            arguments.push(self.binary(0)?);
        }
        if !self.eat(")") {
            return Err(self.unexpected("`,` or `)`"));
        }
        self.apply(function, &arguments, span.start..self.at)
    }

    fn apply(&mut self, function: &Function, arguments: &[Operand], span: Range<usize>) -> Parsed {
        let wanted = match (function.arity, arguments) {
            (Arity::Exactly(count), _) if count == arguments.len() => {
                return self.call(function, arguments);
            }
            (Arity::Chain, [first, rest @ ..]) if !rest.is_empty() => {
                return rest.iter().try_fold(*first, |left, &next| self.call(function, &[left, next]));
            }
            (Arity::Exactly(1), _) => "1 argument".to_owned(),
            (Arity::Exactly(count), _) => format!("{count} arguments"),
            (Arity::Chain, _) => "2 or more arguments".to_owned(),
        };
        let hint = match function.name {
            "atan" => "the angle of a point is atan2(y, x)",
            "log" => "log is the natural logarithm: divide by log(base) for another",
            _ if has_comma_between_digits(&self.text[span.clone()]) => DECIMAL_COMMA,
            _ => "commas separate the arguments, as in clamp(t, 0, 1)",
        };
        let message = format!("`{}` takes {wanted}, not {}", function.name, arguments.len());
        Err(mistake(span, message, hint))
    }

    fn call(&mut self, function: &Function, arguments: &[Operand]) -> Parsed {
        if self.builder.is_full() {
            let message = format!("the expression has over {} distinct terms", limits::EXPRESSION_TERMS);
            return Err(mistake(self.at..self.at, message, "simplify it"));
        }
        Ok(self.builder.call(function, arguments))
    }

    /// Skips white space, and gives what follows.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.at += symbol.len();
        }
        found
    }

    fn unexpected(&mut self, wanted: &str) -> Mistake {
        let next = self.rest().chars().next();
        let hint = match next {
            Some(',') if has_comma_between_digits(self.text) => DECIMAL_COMMA,
            Some('?') => "write if(condition, then, otherwise)",
            Some('=') => "compare with ==",
            Some(')') | None if self.text.matches('(').count() != self.text.matches(')').count() => {
                "every ( needs its )"
            }
            Some(c) if !c.is_ascii() => "write expressions in ASCII, with - * / ^ and pi",
            Some(c) if c.is_alphanumeric() || c == '(' => "a product needs its *, as in 2 * t",
            _ => "an expression looks like \"2 + sin(t * 3) / 2\"",
        };
        let message = match next {
            Some(c) => format!("expected {wanted} in the expression, not `{c}`"),
            None => format!("the expression ends where {wanted} should follow"),
        };
        mistake(self.at..self.at + next.map_or(0, char::len_utf8), message, hint)
    }

    fn unknown(&mut self, name: &str, span: Range<usize>) -> Mistake {
        let functions = FUNCTIONS.iter().map(|function| function.name);
        let values = self.variables.iter().copied().chain(CONSTANTS.map(|(name, _)| name));
        let (sort, known): (_, Vec<_>) =
            if self.eat("(") { ("function", functions.collect()) } else { ("name", values.collect()) };
        let meant = match name {
            "time" => Some("t"),
            "lerp" => Some("mix"),
            "length" => Some("hypot"),
            _ => nearest(name, known.iter().copied()),
        };
        let hint = match meant {
            _ if VARIABLES.contains(&name) => format!("only a `shader` has {name}; t is the time"),
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the {sort}s are {}", known.join(", ")),
        };
        mistake(span, format!("unknown {sort} `{}` in the expression", shorten(name)), hint)
    }
}
