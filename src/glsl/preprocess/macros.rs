//! Defining macros, and expanding them.

use std::collections::HashMap;
use std::rc::Rc;

use bumpalo::Bump;

use super::condition;
use crate::base::error::{ErrorKind, Result};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::base::plural::count;
use crate::glsl::lexer::{Kind, Token, first_token};
use crate::glsl::source::{Sources, Span};

/// The macros that every shader has. Shadertoy adds the last.
const PREDEFINED: [(&str, &str); 5] = [
    ("GL_ES", "1"),
    ("GL_FRAGMENT_PRECISION_HIGH", "1"),
    ("__VERSION__", "300"),
    ("__FILE__", "0"),
    ("HW_PERFORMANCE", "0"),
];

struct Macro<'a> {
    /// The number of parameters, or `None` if it is used without brackets.
    parameters: Option<usize>,
    /// Each token, and the parameter that it names.
    body: Vec<(Token<'a>, Option<usize>)>,
}

pub(super) struct Macros<'a> {
    sources: &'a Sources,
    arena: &'a Bump,
    /// Each macro, and whether it is being expanded.
    defined: HashMap<&'a str, (Rc<Macro<'a>>, bool)>,
    /// The tokens that expansion has made so far.
    made: usize,
    /// What `#line` has added to `__LINE__`.
    line_shift: i64,
}

impl<'a> Macros<'a> {
    pub fn new(sources: &'a Sources, arena: &'a Bump) -> Self {
        let predefined = PREDEFINED.into_iter().chain([("__LINE__", "")]).map(|(name, text)| {
            let token =
                Token { kind: Kind::Number, text, span: Span::default(), starts_line: false, follows_space: true };
            (name, (Rc::new(Macro { parameters: None, body: vec![(token, None)] }), false))
        });
        Self { sources, arena, defined: predefined.collect(), made: 0, line_shift: 0 }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn define(&mut self, name: &Token<'a>, rest: &[Token<'a>]) -> Result<()> {
        let (mut names, mut body, mut parameters) = (HashMap::new(), rest, None);
        if rest.first().is_some_and(|token| token.text == "(" && !token.follows_space) {
            let close = rest.iter().position(|token| token.text == ")");
            let close = close.ok_or_else(|| self.sources.error(rest[0].span, "this bracket is never closed"))?;
            for list in rest[1..close].split(|token| token.text == ",").filter(|_| close > 1) {
                match list {
                    [one] if one.is_name() && names.insert(one.text, names.len()).is_none() => {}
                    _ => {
                        let span = list.first().unwrap_or(&rest[close]).span;
                        return Err(self.sources.error(span, "each parameter of a macro must be a name of its own"));
                    }
                }
            }
            (body, parameters) = (&rest[close + 1..], Some(names.len()));
        }
        let body = body.iter().map(|&token| (token, names.get(token.text).copied())).collect();
        self.defined.insert(name.text, (Rc::new(Macro { parameters, body }), false));
        Ok(())
    }

    /// Obeys `#line`. Messages keep the numbers that an editor shows.
    pub fn renumber(&mut self, directive: &Token<'a>, arguments: &[Token<'a>]) -> Result<()> {
        let next = self.sources.line(directive.span).number as i64 + 1;
        self.line_shift = self.evaluate(directive, &arguments[..arguments.len().min(1)])?.wrapping_sub(next);
        Ok(())
    }

    /// The value of a directive's expression.
    pub fn evaluate(&mut self, directive: &Token<'a>, mut rest: &[Token<'a>]) -> Result<i64> {
        let mut known = Vec::new();
        while let [first, after @ ..] = rest {
            let name;
            (name, rest) = match after {
                _ if first.text != "defined" => (None, after),
                [open, name, close, after @ ..] if open.text == "(" && close.text == ")" => (Some(name), after),
                [name, after @ ..] if name.is_name() => (Some(name), after),
                _ => return Err(self.sources.error(first.span, "`defined` needs the name of a macro")),
            };
            let answer = name.map(|name| if self.is_defined(name.text) { "1" } else { "0" });
            known.push(answer.map_or(*first, |text| Token { kind: Kind::Number, text, ..*first }));
        }
        let mut expanded = Vec::new();
        self.expand(&known, &mut expanded, 0)?;
        condition::evaluate(self.sources, directive.span, &expanded)
    }

    /// Adds `input` to `output`, with its macros expanded. `depth` counts the arguments that this lies within.
    pub fn expand(&mut self, input: &[Token<'a>], output: &mut Vec<Token<'a>>, depth: usize) -> Result<()> {
        // The next token is the last. A macro's body is followed by a token that names it and marks its end.
        let mut pending: Vec<_> = input.iter().rev().copied().collect();
        while let Some(token) = self.next(&mut pending) {
            let Some((own, is_open)) = self.defined.get(token.text).filter(|_| token.kind == Kind::Name).cloned()
            else {
                output.push(token);
                continue;
            };
            let follower = pending.iter().rev().find(|token| token.kind != Kind::End);
            if is_open || own.parameters.is_some() && follower.is_none_or(|token| token.text != "(") {
                output.push(Token { kind: if is_open { Kind::FinalName } else { Kind::Name }, ..token });
                continue;
            }
            let arguments = own.parameters.map(|wanted| self.arguments(&token, wanted, &mut pending)).transpose()?;
            if depth > limits::SHADER_DEPTH {
                let error = self.sources.error(token.span, format!("macros nest over {} deep", limits::SHADER_DEPTH));
                return Err(error.with_kind(ErrorKind::TooLarge));
            }
            let body = self.substitute(&token, &own, &arguments.unwrap_or_default(), depth)?;
            self.defined.insert(token.text, (own, true));
            pending.push(Token { kind: Kind::End, ..token });
            pending.extend(body.into_iter().rev());
        }
        Ok(())
    }

    fn next(&mut self, pending: &mut Vec<Token<'a>>) -> Option<Token<'a>> {
        while let Some(end) = pending.pop_if(|token| token.kind == Kind::End) {
            self.defined.entry(end.text).and_modify(|(_, is_open)| *is_open = false);
        }
        pending.pop()
    }

    /// Takes the bracketed arguments of the macro `name` from `pending`.
    fn arguments(&mut self, name: &Token, wanted: usize, pending: &mut Vec<Token<'a>>) -> Result<Vec<Vec<Token<'a>>>> {
        let (sources, shown) = (self.sources, shorten(name.text));
        let (mut arguments, mut depth) = (Vec::<Vec<_>>::new(), 0);
        loop {
            let unclosed = || sources.error(name.span, format!("the bracket after `{shown}` is never closed"));
            let token = self.next(pending).ok_or_else(unclosed)?;
            self.charge(name, 1)?;
            match (token.text, depth) {
                ("(", 0) | (",", 1) => arguments.push(Vec::new()),
                (")", 1) => break,
                _ => arguments.last_mut().expect("the bracket came first").push(token),
            }
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        }
        arguments.pop_if(|only| wanted == 0 && only.is_empty());
        if arguments.len() != wanted {
            let message = format!("the macro `{shown}` takes {}, not {}", count(wanted, "argument"), arguments.len());
            return Err(sources.error(name.span, message));
        }
        Ok(arguments)
    }

    fn charge(&mut self, name: &Token, tokens: usize) -> Result<()> {
        self.made += tokens;
        if self.made <= limits::SHADER_TOKENS {
            return Ok(());
        }
        let (used, limit) = (name.span.used, limits::SHADER_TOKENS);
        let error = self
            .sources
            .error(Span { start: used, end: used + 1, used }, format!("macros make over {limit} tokens here"));
        Err(error.with_kind(ErrorKind::TooLarge).with_hint("use a function or a loop in their place"))
    }

    /// A macro's body with the arguments in it. One beside `##` is pasted as it was written, and the others are expanded.
    fn substitute(
        &mut self,
        name: &Token<'a>,
        own: &Macro<'a>,
        arguments: &[Vec<Token<'a>>],
        depth: usize,
    ) -> Result<Vec<Token<'a>>> {
        let (mut body, mut expanded) = (Vec::<Token>::new(), vec![None; arguments.len()]);
        let mut operand_start = 0;
        self.charge(name, 1)?;
        for (at, &(token, parameter)) in own.body.iter().enumerate().filter(|(_, it)| it.0.text != "##") {
            let is_paste = |at: usize| own.body.get(at).is_some_and(|(token, _)| token.text == "##");
            let (follows_paste, start) = (is_paste(at.wrapping_sub(1)), body.len());
            match parameter {
                Some(index) if follows_paste || is_paste(at + 1) => body.extend(&arguments[index]),
                Some(index) => {
                    if expanded[index].is_none() {
                        self.expand(&arguments[index], expanded[index].insert(Vec::new()), depth + 1)?;
                    }
                    body.extend(expanded[index].iter().flatten());
                }
                None => body.push(self.placed(token, name)),
            }
            self.charge(name, 1 + body.len() - start)?;
            if !follows_paste {
                operand_start = start;
            } else if operand_start < start && start < body.len() {
                let (right, left) = (body.remove(start), &mut body[start - 1]);
                left.text = self.arena.alloc_str(&[left.text, right.text].concat());
                let (kind, length) = first_token(left.text);
                left.kind = if length == left.text.len() { kind } else { Kind::Invalid };
                self.charge(name, length)?;
            }
        }
        Ok(body)
    }

    /// A token of a macro's body, as it is where `name` uses that macro.
    fn placed(&self, token: Token<'a>, name: &Token) -> Token<'a> {
        match token.text {
            _ if token.span != Span::default() => Token { span: Span { used: name.span.used, ..token.span }, ..token },
            "" => {
                let line = (self.sources.line(name.span).number as i64).wrapping_add(self.line_shift) as u32;
                Token { text: self.arena.alloc_str(&line.to_string()), span: name.span, ..token }
            }
            _ => Token { span: name.span, ..token },
        }
    }
}
