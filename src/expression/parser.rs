//! The grammar of expressions, by recursive descent.
//!
//! A power binds more tightly than a sign, and groups to the right, so `-2^2` is -4 and `2^3^2` is 512.

mod variables;

use std::ops::Range;

use super::compiled::{CompiledExpression, NameTable};
use super::functions::{AND, Arity, COMPARISONS, CONSTANTS, FUNCTIONS, Function, NEGATE, NOT, OPERATORS, PICK, POWER};
use super::program::{Input, Operand, ProgramBuilder};
use crate::base::hints::{DECIMAL_COMMA, has_comma_between_digits, nearest, shorten};
use crate::base::limits;

/// What is wrong with the bytes `span` of an expression.
#[derive(Debug)]
pub(crate) struct ParseError {
    pub span: Range<usize>,
    pub message: String,
    pub hint: String,
    /// Whether the only fault is that a variable's value is unknown.
    pub is_consequence: bool,
}

type Parsed = Result<Operand, ParseError>;

/// The words of an expression that may be variables.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    names_with_rest(text).map(|(name, _)| name)
}

/// The words that may be variables, and have no member after them as `home.x` has.
pub(crate) fn whole_names_in(text: &str) -> impl Iterator<Item = &str> {
    names_with_rest(text).filter(|(_, rest)| !rest.starts_with('.')).map(|(name, _)| name)
}

/// Each word that is neither a function nor a member, and the text after it.
fn names_with_rest(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = text;
    let words = std::iter::from_fn(move || {
        let (before, from) = rest.split_at(rest.find(is_in_name)?);
        let word;
        (word, rest) = from.split_at(from.find(|c| !is_in_name(c)).unwrap_or(from.len()));
        Some((before, word, rest))
    });
    let is_name = |before: &str, rest: &str| !before.ends_with('.') && !rest.trim_start().starts_with('(');
    words.filter(move |(before, _, rest)| is_name(before, rest)).map(|(_, word, rest)| (word, rest))
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Adds the expression `text` to `builder`.
pub(super) fn parse(text: &str, names: NameTable<'_>, builder: &mut ProgramBuilder) -> Parsed {
    let mut parser = Parser { text, at: 0, depth: 0, names, builder };
    if text.len() > limits::EXPRESSION_LENGTH {
        let message = format!("the expression is over {} bytes long", limits::EXPRESSION_LENGTH);
        return Err(parse_error(0..text.len(), message, "shorten it"));
    }
    let result = parser.binary(0)?;
    if parser.rest().is_empty() { Ok(result) } else { Err(parser.unexpected("an operator")) }
}

fn parse_error(span: Range<usize>, message: impl Into<String>, hint: impl Into<String>) -> ParseError {
    ParseError { span, message: message.into(), hint: hint.into(), is_consequence: false }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    names: NameTable<'a>,
    builder: &'a mut ProgramBuilder,
}

impl<'a> Parser<'a> {
    /// Parses terms joined by the operators of `level`, and by tighter ones.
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

    /// Parses a term with any unary operators. Every nested term passes through here, so the depth is checked here.
    fn signed(&mut self) -> Parsed {
        if self.depth > limits::EXPRESSION_DEPTH {
            let message = format!("the expression nests over {} deep", limits::EXPRESSION_DEPTH);
            return Err(parse_error(self.at..self.at, message, "simplify it"));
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
            let length = rest.find(|c| !is_in_name(c));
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
        let (written, NameTable { variables, locals, .. }) = (&self.text[span.clone()], self.names);
        let name = written.to_ascii_lowercase();
        let function = FUNCTIONS.iter().chain([&PICK]).find(|function| function.name == name);
        if function.is_none() || !self.text[self.at..].trim_start().starts_with('(') {
            if let Some(variable) = variables.get(written) {
                return self.variable(variable, span);
            }
            if let Some((_, term)) = locals.iter().find(|(local, _)| *local == name) {
                return self.include(term);
            }
        }
        if name == "t" {
            return Ok(Input::Time.operand());
        }
        if let Some(&(_, number)) = CONSTANTS.iter().find(|(constant, _)| *constant == name) {
            return Ok(Operand::Constant(number));
        }
        let Some(function) = function else {
            return Err(self.unknown(&name, span));
        };
        if !self.eat("(") {
            let message = format!("`{name}` is a function");
            return Err(parse_error(span, message, format!("put its arguments in brackets: {}", function.signature())));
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
            (_, [index, items @ ..]) if function.name == PICK.name && !items.is_empty() => {
                return self.pick(*index, items);
            }
            (Arity::Chain, [first, rest @ ..]) if !rest.is_empty() => {
                return rest.iter().try_fold(*first, |left, &next| self.call(function, &[left, next]));
            }
            (Arity::Point, _) if arguments.len() <= 3 => {
                let point = [0, 1, 2].map(|axis| arguments.get(axis).copied().unwrap_or(Operand::Constant(0.0)));
                return self.call(function, &point);
            }
            (Arity::Point, _) => "1 to 3 arguments".to_owned(),
            (Arity::Exactly(1), _) => "1 argument".to_owned(),
            (Arity::Exactly(count), _) => format!("{count} arguments"),
            (Arity::Chain, _) => "2 or more arguments".to_owned(),
        };
        let has_too_many = match function.arity {
            Arity::Exactly(count) => arguments.len() > count,
            arity => arity == Arity::Point,
        };
        let hint = match function.name {
            "atan" if arguments.len() == 2 => "the angle of a point is atan2(y, x)".into(),
            "log" if arguments.len() == 2 => "log is the natural logarithm: divide by log(base) for another".into(),
            _ if has_too_many && has_comma_between_digits(&self.text[span.clone()]) => DECIMAL_COMMA.into(),
            _ => format!("write {}", function.signature()),
        };
        let message = format!("`{}` takes {wanted}, not {}", function.name, arguments.len());
        Err(parse_error(span, message, hint))
    }

    fn pick(&mut self, index: Operand, items: &[Operand]) -> Parsed {
        let choose = FUNCTIONS.iter().find(|function| function.name == "if").expect("it is one of the functions");
        let mut result = Operand::Constant(f64::NAN);
        for (place, &item) in items.iter().enumerate() {
            let is_picked =
                self.call(&PICK, &[index, Operand::Constant(items.len() as f64), Operand::Constant(place as f64)])?;
            result = self.call(choose, &[is_picked, item, result])?;
        }
        Ok(result)
    }

    fn include(&mut self, term: &CompiledExpression) -> Parsed {
        let result = self.builder.include(&term.program, term.result);
        self.check_size().map(|()| result)
    }

    fn call(&mut self, function: &Function, arguments: &[Operand]) -> Parsed {
        self.check_size().map(|()| self.builder.call(function, arguments))
    }

    fn check_size(&self) -> Result<(), ParseError> {
        if self.builder.is_full() {
            let message = format!("the expression has over {} distinct terms", limits::EXPRESSION_TERMS);
            return Err(parse_error(self.at..self.at, message, "simplify it"));
        }
        Ok(())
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

    fn unexpected(&mut self, wanted: &str) -> ParseError {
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
        parse_error(self.at..self.at + next.map_or(0, char::len_utf8), message, hint)
    }

    fn unknown(&mut self, name: &str, span: Range<usize>) -> ParseError {
        let functions = FUNCTIONS.iter().chain([&PICK]).map(|function| function.name);
        let NameTable { variables, locals, .. } = self.names;
        let own = variables.keys().map(String::as_str).chain(["t"]).chain(locals.iter().map(|(name, _)| *name));
        let values = own.chain(CONSTANTS.map(|(name, _)| name));
        let (sort, known): (_, Vec<_>) =
            if self.eat("(") { ("function", functions.collect()) } else { ("name", values.collect()) };
        let meant = match name {
            "time" => Some("t"),
            "lerp" => Some("mix"),
            "length" => Some("hypot"),
            "rand" => Some("random"),
            _ => nearest(name, known.iter().copied()),
        };
        let hint = match meant {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => match scope_hint(name) {
                Some(home) => home,
                None => format!("the {sort}s are {}", known[..known.len().min(60)].join(", ")),
            },
        };
        parse_error(span.clone(), format!("unknown {sort} `{}` in the expression", shorten(&self.text[span])), hint)
    }
}

/// A hint on where a name that is unknown here does have a meaning.
fn scope_hint(name: &str) -> Option<String> {
    const NOT_IN_COUNT: &str =
        ", and never in `repeat` itself: to leave copies out, write opacity = \"i < 5\" or the like";
    Some(match name {
        "x" | "y" | "z" | "nx" | "ny" | "nz" => {
            format!("only a `shader` or a `vertex` has {name}; t is the time, a curve has s, and a surface u and v")
        }
        "u" | "v" => format!("only a `shader`, a `vertex` or the `at` of a surface has {name}; t is the time"),
        "r" | "g" | "b" | "a" => format!("only a `shader` has {name}; or give it a value under [vars]"),
        "s" => "only the `at` and the `color` of a curve have s; t is the time".into(),
        "i" | "n" => format!("only a table with `repeat`, or a child of one, has {name}{NOT_IN_COUNT}"),
        "j" | "m" => format!("only a table with a grid of copies has {name}, as in repeat = [8, 4]"),
        "parent_i" | "parent_j" => {
            format!("only a table with `repeat` whose parent is repeated too has {name}{NOT_IN_COUNT}")
        }
        "hsv" => "write a colour as { hsv = [hue, saturation, value] }".into(),
        _ => return None,
    })
}
