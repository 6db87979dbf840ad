//! The grammar of SVG path data. Each number keeps its place in the text, so that a moved point can be written back.

use std::ops::Range;

use super::{Command, Verb};

const COMMANDS: &str = "M x y moves, L x y draws a line, C and Q draw curves, A an arc, and Z closes";

/// Path data, with its numbers as they are written.
#[derive(Default)]
pub(crate) struct PathSyntax {
    pub(super) commands: Vec<Command>,
    /// The points of all the commands. `H` gives no y, and `V` no x.
    pub points: Vec<[Option<Argument>; 2]>,
    /// The two radii and the rotation of each arc.
    pub(super) arcs: Vec<[Argument; 3]>,
}

/// A number, or an expression in braces.
pub(crate) struct Argument {
    /// The bytes of the number, or those between the braces.
    pub span: Range<usize>,
    pub number: Option<f64>,
}

pub(crate) struct PathSyntaxError {
    pub span: Range<usize>,
    pub message: String,
    pub hint: String,
}

type Result<T> = std::result::Result<T, PathSyntaxError>;

struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// The letter of the command that is being read.
    letter: char,
}

impl PathSyntax {
    pub fn parse(text: &str) -> Result<Self> {
        let (mut parser, mut path) = (Parser { text, at: 0, letter: 'M' }, Self::default());
        if !matches!(parser.peek(), Some('M' | 'm')) {
            return Err(parser.error("path data must start with M", "write, for example, M 10 10 L 50 40"));
        }
        while let Some(next) = parser.peek() {
            if next.is_alphabetic() {
                if !"MLHVCSQTAZ".contains(next.to_ascii_uppercase()) {
                    let hint = format!("{COMMANDS}; a variable goes in braces");
                    return Err(parser.error(format!("`{next}` is not a path command"), hint));
                }
                (parser.letter, parser.at) = (next, parser.at + 1);
            } else {
                // Further numbers repeat the command, but those after a move are lines.
                parser.letter = match parser.letter {
                    'M' => 'L',
                    'm' => 'l',
                    'Z' | 'z' => return Err(parser.error("a command must follow Z", COMMANDS)),
                    letter => letter,
                };
            }
            let verb = parser.arguments(&mut path)?;
            path.commands.push(Command { verb, is_relative: parser.letter.is_ascii_lowercase() });
        }
        Ok(path)
    }
}

impl Parser<'_> {
    /// Skips spaces and commas, and returns the next character.
    fn peek(&mut self) -> Option<char> {
        let rest = self.text[self.at..].trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
        self.at = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn error(&self, message: impl Into<String>, hint: impl Into<String>) -> PathSyntaxError {
        let length = self.text[self.at..].chars().next().map_or(0, char::len_utf8);
        PathSyntaxError { span: self.at..self.at + length, message: message.into(), hint: hint.into() }
    }

    fn missing(&self, what: &str) -> PathSyntaxError {
        let form = match self.letter.to_ascii_uppercase() {
            'H' => "x",
            'V' => "y",
            'C' => "x1 y1 x2 y2 x y",
            'S' | 'Q' => "x1 y1 x y",
            'A' => "rx ry rotation large-arc sweep x y",
            _ => "x y",
        };
        let hint = format!("write {} {form}; an expression goes in braces", self.letter);
        self.error(format!("the path command {} needs {what} here", self.letter), hint)
    }

    fn arguments(&mut self, path: &mut PathSyntax) -> Result<Verb> {
        let (verb, points) = match self.letter.to_ascii_uppercase() {
            'M' => (Verb::Move, 1),
            'L' => (Verb::Line, 1),
            'H' => {
                path.points.push([Some(self.argument()?), None]);
                (Verb::Horizontal, 0)
            }
            'V' => {
                path.points.push([None, Some(self.argument()?)]);
                (Verb::Vertical, 0)
            }
            'C' => (Verb::Cubic, 3),
            'S' => (Verb::SmoothCubic, 2),
            'Q' => (Verb::Quadratic, 2),
            'T' => (Verb::SmoothQuadratic, 1),
            'A' => {
                path.arcs.push([self.argument()?, self.argument()?, self.argument()?]);
                (Verb::Arc { is_large: self.flag()?, is_counter_clockwise: self.flag()? }, 1)
            }
            _ => (Verb::Close, 0),
        };
        for _ in 0..points {
            path.points.push([Some(self.argument()?), Some(self.argument()?)]);
        }
        Ok(verb)
    }

    /// Reads one digit, since a flag needs no space after it.
    fn flag(&mut self) -> Result<bool> {
        let digit = self.peek().filter(|digit| matches!(digit, '0' | '1')).ok_or_else(|| self.missing("0 or 1"))?;
        self.at += 1;
        Ok(digit == '1')
    }

    fn argument(&mut self) -> Result<Argument> {
        let (is_expression, start) = (self.peek() == Some('{'), self.at);
        let rest = &self.text[start..];
        if is_expression {
            let length = rest.find('}').ok_or_else(|| self.error("this { is never closed", "end it with }"))?;
            self.at += length + 1;
            return Ok(Argument { span: start + 1..start + length, number: None });
        }
        let length = number_length(rest.as_bytes());
        let number = rest[..length].parse::<f64>().ok().filter(|number| number.is_finite());
        let number = number.ok_or_else(|| self.missing("a number"))?;
        self.at += length;
        Ok(Argument { span: start..self.at, number: Some(number) })
    }
}

/// The length of the number at the start of `text`. A sign or a second point starts the next one.
fn number_length(text: &[u8]) -> usize {
    let one_of = |at: usize, set: &[u8]| at + usize::from(text.get(at).is_some_and(|byte| set.contains(byte)));
    let digits = |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mantissa = digits(one_of(digits(one_of(0, b"+-")), b"."));
    let exponent = one_of(mantissa, b"eE");
    if exponent > mantissa { digits(one_of(exponent, b"+-")) } else { mantissa }
}
