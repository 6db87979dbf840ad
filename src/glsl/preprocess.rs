//! The preprocessor's directives.

mod condition;
mod macros;

use bumpalo::Bump;

use self::macros::Macros;
use super::lexer::{self, Kind, Token};
use super::source::{Sources, Span};
use super::suggestion;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::shorten;

const DIRECTIVES: [&str; 13] = [
    "define",
    "undef",
    "if",
    "ifdef",
    "ifndef",
    "elif",
    "else",
    "endif",
    "error",
    "pragma",
    "extension",
    "version",
    "line",
];

/// What is left of the sources for the parser.
pub(super) struct Preprocessed<'a> {
    /// The tokens, of which the last is [`Kind::End`].
    pub tokens: Vec<Token<'a>>,
    /// Whether `#version` names desktop GLSL, which turns integers into floats by itself.
    pub is_desktop: bool,
}

/// An `#if` whose `#endif` has not come yet.
struct Conditional {
    span: Span,
    /// Whether the lines here are read.
    is_active: bool,
    /// Whether a later group can no longer be taken.
    is_decided: bool,
    has_else: bool,
}

struct Preprocessor<'a> {
    sources: &'a Sources,
    macros: Macros<'a>,
    open: Vec<Conditional>,
    is_desktop: bool,
}

pub(super) fn preprocess<'a>(sources: &'a Sources, arena: &'a Bump) -> Result<Preprocessed<'a>> {
    let mut written = Vec::new();
    (0..sources.list.len()).try_for_each(|index| lexer::tokenize(sources, index, arena, &mut written))?;
    let mut state = Preprocessor { sources, macros: Macros::new(sources, arena), open: Vec::new(), is_desktop: false };
    let (mut tokens, mut rest) = (Vec::with_capacity(written.len()), &written[..]);
    while let Some(first) = rest.first() {
        let is_directive = first.starts_line && first.text == "#";
        let ends = |token: &Token| token.starts_line && (is_directive || token.text == "#");
        let run;
        (run, rest) = rest.split_at(rest[1..].iter().position(ends).map_or(rest.len(), |count| count + 1));
        if let [_, name, arguments @ ..] = run
            && is_directive
        {
            state.directive(name, arguments)?;
        } else if !is_directive && state.is_active() {
            state.macros.expand(run, &mut tokens, 0)?;
        }
    }
    if let Some(unclosed) = state.open.last() {
        return Err(sources.error(unclosed.span, "this has no `#endif`"));
    }
    let first = sources.list.first().map_or(0, |source| source.code.start as u32);
    let end = written.last().map_or(first, |token| token.span.end);
    let span = Span { start: end, end, used: end };
    tokens.push(Token { kind: Kind::End, text: "", span, starts_line: true, follows_space: true });
    Ok(Preprocessed { tokens, is_desktop: state.is_desktop })
}

impl<'a> Preprocessor<'a> {
    fn is_active(&self) -> bool {
        self.open.last().is_none_or(|conditional| conditional.is_active)
    }

    fn directive(&mut self, name: &Token<'a>, arguments: &[Token<'a>]) -> Result<()> {
        let error = |message: &str| self.sources.error(name.span, message);
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let is_active = self.is_active() && self.holds(name, arguments)?;
                let is_decided = is_active || !self.is_active();
                self.open.push(Conditional { span: name.span, is_active, is_decided, has_else: false });
            }
            "elif" | "else" | "endif" => {
                let own = self.open.pop().ok_or_else(|| error(&format!("this `#{}` has no `#if`", name.text)))?;
                if name.text != "endif" {
                    if own.has_else {
                        return Err(error(&format!("`#{}` cannot come after `#else`", name.text)));
                    }
                    let has_else = name.text == "else";
                    let is_active = !own.is_decided && (has_else || self.holds(name, arguments)?);
                    self.open.push(Conditional { is_active, is_decided: own.is_decided || is_active, has_else, ..own });
                }
            }
            _ if !self.is_active() => {}
            "define" => self.macros.define(self.macro_name(name, arguments)?, &arguments[1..])?,
            "undef" => self.macros.undefine(self.macro_name(name, arguments)?.text),
            "error" => {
                let words: Vec<_> = arguments.iter().map(|token| token.text).collect();
                return Err(error(&format!("#error {}", shorten(&words.join(" ")))));
            }
            "version" => {
                self.is_desktop = matches!(arguments, [number, rest @ ..] if number.text != "100" && rest.iter().all(|it| it.text != "es"));
            }
            "line" => self.macros.renumber(name, arguments)?,
            "pragma" | "extension" => {}
            "include" => {
                let error = error("GLSL has no `#include`").with_kind(ErrorKind::Unsupported);
                return Err(error.with_hint("paste that file's text in its place"));
            }
            unknown => {
                let error = error(&format!("there is no directive `#{}`", shorten(unknown)));
                return Err(suggestion(unknown, DIRECTIVES).into_iter().fold(error, Error::with_hint));
            }
        }
        Ok(())
    }

    fn macro_name<'t>(&self, directive: &Token, arguments: &'t [Token<'a>]) -> Result<&'t Token<'a>> {
        let missing = || self.sources.error(directive.span, format!("`#{}` needs a name", directive.text));
        arguments.first().filter(|token| token.is_name()).ok_or_else(missing)
    }

    fn holds(&mut self, directive: &Token<'a>, arguments: &[Token<'a>]) -> Result<bool> {
        match directive.text {
            "ifdef" => Ok(self.macros.is_defined(self.macro_name(directive, arguments)?.text)),
            "ifndef" => Ok(!self.macros.is_defined(self.macro_name(directive, arguments)?.text)),
            _ => Ok(self.macros.evaluate(directive, arguments)? != 0),
        }
    }
}
