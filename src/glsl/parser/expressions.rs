//! The grammar of expressions.

use super::access::Expression;
use super::operators::precedence;
use super::{Parser, Symbol, builtins, specifiers};
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::evaluator::{Operand, Scope, Statement};
use crate::glsl::lexer::{self, Kind, Token};
use crate::glsl::types::{Scalar, Type};
use crate::glsl::{inputs, suggestion};

/// Names from other languages, and what GLSL has in their place.
#[rustfmt::skip]
const FOREIGN_NAMES: [(&str, &str); 15] = [
    ("lerp", "mix"), ("frac", "fract"), ("fmod", "mod"), ("atan2", "atan"), ("rsqrt", "inversesqrt"), ("ddx", "dFdx"),
    ("ddy", "dFdy"), ("saturate", "clamp(x, 0.0, 1.0)"), ("float2", "vec2"), ("float3", "vec3"), ("float4", "vec4"),
    ("double", "float"), ("PI", "radians(180.0)"), ("M_PI", "radians(180.0)"), ("iGlobalTime", "iTime"),
];

impl<'a> Parser<'a> {
    /// Reads a whole expression, commas included.
    pub(super) fn expression(&mut self) -> Result<Expression> {
        let mut last = self.assignment()?;
        while self.accept(",") {
            last = self.assignment()?;
        }
        Ok(last)
    }

    /// Reads an expression without commas, and loads it.
    pub(super) fn operand(&mut self) -> Result<Expression> {
        self.assignment().map(|expression| self.load(expression))
    }

    /// Reads a whole expression, and loads it.
    pub(super) fn value(&mut self) -> Result<Expression> {
        self.expression().map(|expression| self.load(expression))
    }

    pub(super) fn assignment(&mut self) -> Result<Expression> {
        self.nested(|parser| {
            let left = parser.binary(1)?;
            match parser.peek().text {
                "?" => parser.conditional(left),
                symbol if symbol.ends_with('=') => parser.assign(&left),
                _ => Ok(left),
            }
        })
    }

    #[inline(never)]
    fn assign(&mut self, target: &Expression) -> Result<Expression> {
        let symbol = self.take();
        self.check_writable(target)?;
        let mut value = self.operand()?;
        if symbol.text != "=" {
            let old = self.load(target.clone());
            value = self.operate(Token { text: &symbol.text[..symbol.text.len() - 1], ..symbol }, old, value)?;
        }
        let parts = self.fitted(value, &target.of, &format!("the value for `{}`", target.name))?;
        self.store(target, &parts)?;
        Ok(Expression::value(target.of.clone(), parts, target.span.to(self.last())))
    }

    #[inline(never)]
    fn conditional(&mut self, condition: Expression) -> Result<Expression> {
        let (start, condition) = (condition.span, self.load(condition));
        let condition = self.fitted(condition, &Type::BOOL, "the condition before `?`")?[0];
        self.take();
        let first = self.capture(Self::value)?;
        self.expect(":")?;
        let second = self.capture(Self::operand)?;
        let of = if self.fits(&first.0.of, &second.0.of) { second.0.of.clone() } else { first.0.of.clone() };
        let mut fit = |(value, mut code): (Expression, Vec<Statement>)| {
            let (parts, more) =
                self.capture(|parser| parser.fitted(value, &of, "this side of `:`, like the other,"))?;
            code.extend(more);
            Ok::<_, Error>((parts, code))
        };
        let arms = [fit(first)?, fit(second)?];
        Ok(Expression::value(of, self.choose(condition, arms), start.to(self.last())))
    }

    /// Runs one of two lists of statements, and returns the values that go with that one.
    pub(super) fn choose(&mut self, condition: Operand, arms: [(Vec<Operand>, Vec<Statement>); 2]) -> Vec<Operand> {
        if let Some(known) = condition.constant() {
            let [first, second] = arms;
            let (values, code) = if known == 0 { second } else { first };
            self.builder.code.extend(code);
            return values;
        }
        let results = self.builder.variables(arms[0].0.len(), Scope::Local);
        let arms = arms.map(|(values, code)| {
            let outer = std::mem::replace(&mut self.builder.code, code);
            self.builder.store(&results, values);
            std::mem::replace(&mut self.builder.code, outer)
        });
        let first_inner = self.builder.next_slot();
        self.builder.code.push(Statement::If { condition, arms, first_inner });
        results.into_iter().map(|result| self.builder.load(result)).collect()
    }

    /// Reads operands that are joined by operators which bind at least as tightly as `least`.
    fn binary(&mut self, least: u8) -> Result<Expression> {
        let mut left = self.unary()?;
        while precedence(self.peek().text) >= least {
            let (symbol, loaded) = (self.take(), self.load(left));
            let right = |parser: &mut Self| {
                let right = parser.nested(|parser| parser.binary(precedence(symbol.text) + 1))?;
                Ok(parser.load(right))
            };
            left = if matches!(symbol.text, "&&" | "||") {
                let right = self.capture(right)?;
                self.short_circuit(symbol, loaded, right)?
            } else {
                let right = right(self)?;
                self.operate(symbol, loaded, right)?
            };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expression> {
        if !matches!(self.peek().text, "+" | "-" | "!" | "~" | "++" | "--") {
            return self.postfix();
        }
        let (symbol, operand) = (self.take(), self.nested(Self::unary)?);
        if symbol.text.len() == 2 { self.increment(symbol, &operand, true) } else { self.prefix(symbol, operand) }
    }

    fn postfix(&mut self) -> Result<Expression> {
        let mut whole = self.primary()?;
        while matches!(self.peek().text, "[" | "." | "++" | "--") {
            whole = self.suffix(whole)?;
        }
        Ok(whole)
    }

    #[inline(never)]
    fn suffix(&mut self, whole: Expression) -> Result<Expression> {
        self.builder.work += whole.parts.len() / 16;
        self.check_limits()?;
        let symbol = self.take();
        match symbol.text {
            "[" => {
                let index = self.value()?;
                self.expect("]")?;
                self.index(whole, &index)
            }
            "." => {
                let name = self.name()?;
                let Some((_, length)) = whole.of.element().filter(|_| name.text == "length") else {
                    return self.field(whole, name);
                };
                self.expect("(")?;
                self.expect(")")?;
                Ok(Expression::value(Type::INT, vec![Operand::Constant(length as u32)], whole.span.to(self.last())))
            }
            _ => self.increment(symbol, &whole, false),
        }
    }

    fn primary(&mut self) -> Result<Expression> {
        let token = self.peek();
        if self.accept("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            Ok(Expression { span: token.span.to(self.last()), ..inner })
        } else if self.type_named(token).is_some() {
            self.constructor()
        } else if token.is_name() && !specifiers::is_keyword(token.text) && self.peek_at(1).text == "(" {
            self.call()
        } else {
            self.atom()
        }
    }

    /// Reads a literal or a variable.
    #[inline(never)]
    fn atom(&mut self) -> Result<Expression> {
        let token = self.peek();
        let (scalar, bits) = match (token.kind, token.text) {
            (_, "true") => (Scalar::Bool, u32::MAX),
            (_, "false") => (Scalar::Bool, 0),
            (Kind::Number, text) => match (lexer::integer(text), lexer::float(text)) {
                (Some((bits, is_unsigned)), _) => (if is_unsigned { Scalar::Uint } else { Scalar::Int }, bits),
                (_, Some(number)) => (Scalar::Float, number.to_bits()),
                _ => {
                    let error = self.error(token.span, format!("`{}` is not a number of 32 bits", shorten(text)));
                    return Err(error.with_hint("write numbers as in 12, 12u, 0xff, 0.5 or 1e-3"));
                }
            },
            _ if token.is_name() && !specifiers::is_keyword(token.text) => return self.variable(),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expression::value(Type::Vector(scalar, 1), vec![Operand::Constant(bits)], self.take().span))
    }

    fn variable(&mut self) -> Result<Expression> {
        let name = self.take();
        let Some(Symbol::Variable { of, parts, access }) = self.symbol(name.text).cloned() else {
            return Err(self.unknown(name, "variable"));
        };
        self.builder.work += parts.len() / 16;
        if let (Type::Sampler, [Operand::Constant(channel)]) = (&of, &*parts) {
            self.channel_uses[*channel as usize].get_or_insert(name.span);
        }
        Ok(Expression::variable(name, of, parts.to_vec(), access))
    }

    /// The error for a name that is no variable, function or type, as `kind` says it must be.
    pub(super) fn unknown(&self, name: Token<'a>, kind: &str) -> Error {
        let error = self.error(name.span, format!("there is no {kind} `{}`", shorten(name.text)));
        let symbols = self.scopes.iter().flatten();
        let mut known: Vec<&str> = match kind {
            "variable" => symbols.filter(|it| matches!(it.1, Symbol::Variable { .. })).map(|it| *it.0).collect(),
            "function" => self.functions.keys().copied().chain(builtins::names()).collect(),
            _ => symbols.filter(|it| matches!(it.1, Symbol::Struct(_))).map(|it| *it.0).collect(),
        };
        known.extend(specifiers::COMMON_TYPES.iter().filter(|_| kind != "variable"));
        known.sort_unstable();
        let is_declared_later = |pair: &[Token]| pair[1].text == name.text && self.type_named(pair[0]).is_some();
        let hint = if let Some((_, own)) = FOREIGN_NAMES.iter().find(|it| it.0 == name.text) {
            Some(format!("GLSL has `{own}`"))
        } else if name.text.starts_with("u_") && inputs::built_in_uniform(name.text, 1).is_some() {
            let of = if inputs::built_in_uniform(name.text, 2).is_some() { "vec2" } else { "float" };
            Some(format!("declare it at the top: `uniform {of} {};`", name.text))
        } else if kind == "function" && self.tokens[self.next..].windows(2).any(is_declared_later) {
            Some("it is declared further down: move it above its first use".to_owned())
        } else {
            suggestion(name.text, known)
        };
        hint.into_iter().fold(error, Error::with_hint)
    }
}
