//! The parser. GLSL declares each name before its use, so one pass also checks types and writes the statements.

mod access;
mod builtins;
mod constructors;
mod declarations;
mod expressions;
mod functions;
mod interface;
mod operators;
mod specifiers;
mod statements;

use std::collections::HashMap;
use std::rc::Rc;

use bumpalo::Bump;

use self::access::{Access, Expression};
use self::functions::Signature;
pub(super) use self::operators::precedence;
use super::CHANNELS;
use super::builder::Builder;
use super::lexer::{Kind, Token};
use super::preprocess::{Preprocessed, preprocess};
use super::source::{Source, Sources, Span};
use super::types::Type;
use super::unit::{Event, Uniform, Unit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::evaluator::{self, Label, Operand, Site, Statement};

/// What a name stands for.
#[derive(Clone)]
enum Symbol {
    Variable { of: Type, parts: Rc<[Operand]>, access: Access },
    Struct(Type),
}

/// The blocks that `break`, `continue` and `return` leave, and what the last gives its value to.
#[derive(Clone, Default)]
struct Targets {
    broken: Option<Label>,
    continued: Option<Label>,
    returned: Option<(Label, Rc<Signature>, Vec<Operand>)>,
}

struct Parser<'a> {
    sources: &'a Sources,
    tokens: Vec<Token<'a>>,
    next: usize,
    is_desktop: bool,
    builder: Builder,
    /// The scopes that are open: that of the built-in variables, the global one, and then the local ones.
    scopes: Vec<HashMap<&'a str, Symbol>>,
    functions: HashMap<&'a str, Vec<Rc<Signature>>>,
    targets: Targets,
    labels: Label,
    depth: usize,
    sites: Vec<(Span, Event)>,
    uniforms: Vec<Uniform>,
    /// The variables of the colour, and the one that `discard` clears.
    outputs: Vec<Operand>,
    /// A bit for each channel that a declared sampler reads.
    samplers: u8,
    channel_uses: [Option<Span>; CHANNELS],
    warnings: Vec<Error>,
}

/// Parses the sources of one shader, as if they were one text.
pub(super) fn parse(sources: Vec<Source>) -> Result<Unit> {
    if let Some(source) = sources.iter().find(|source| source.code.len() > limits::SHADER_BYTES) {
        let error = Error::too_large(format!("the shader is over the limit of {} MiB", limits::SHADER_BYTES >> 20));
        return Err(source.path.iter().fold(error, |error, path| error.in_file(path)));
    }
    let (sources, arena) = (Sources::new(sources), Bump::new());
    let Preprocessed { tokens, is_desktop } = preprocess(&sources, &arena)?;
    let mut parser = Parser {
        sources: &sources,
        tokens,
        next: 0,
        is_desktop,
        builder: Builder::default(),
        scopes: vec![HashMap::new()],
        functions: HashMap::new(),
        targets: Targets::default(),
        labels: interface::WHOLE_SHADER,
        depth: 0,
        sites: vec![(Span::default(), Event::Operation)],
        uniforms: Vec::new(),
        outputs: Vec::new(),
        samplers: 0,
        channel_uses: [None; CHANNELS],
        warnings: Vec::new(),
    };
    let entry = parser.shader()?;
    let Parser { builder: Builder { tree, .. }, sites, uniforms, channel_uses, warnings, .. } = parser;
    let mut unit = Unit { sources, tree, sites, uniforms, channel_uses, entry, warnings };
    evaluator::measure(&mut unit.tree).map_err(|refusal| unit.refusal(refusal))?;
    Ok(unit)
}

/// Tokens.
impl<'a> Parser<'a> {
    fn peek_at(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.peek_at(0)
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    /// The place of the last token that was taken.
    fn last(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].span
    }

    /// Takes the next token if it is `text`.
    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) {
            return Ok(());
        }
        // What is missing at the end of a line belongs to that line, not to the next.
        if self.peek().starts_line && self.peek().kind != Kind::Invalid && text != "{" {
            return Err(self.error(self.last(), format!("expected `{text}` after this")));
        }
        Err(self.unexpected(&format!("`{text}`")))
    }

    fn name(&mut self) -> Result<Token<'a>> {
        let token = self.peek();
        if !token.is_name() || specifiers::is_keyword(token.text) {
            return Err(self.unexpected("a name"));
        }
        Ok(self.take())
    }

    fn error(&self, span: Span, message: impl AsRef<str>) -> Error {
        self.sources.error(span, message)
    }

    /// The error for a next token that is not the `wanted` thing.
    fn unexpected(&self, wanted: &str) -> Error {
        let Token { kind, text, span, .. } = self.peek();
        match kind {
            Kind::End => self.error(span, format!("expected {wanted}, but the shader ends here")),
            Kind::Invalid => self.error(span, format!("GLSL has no `{}`", shorten(text))),
            _ => self.error(span, format!("expected {wanted}, found `{}`", shorten(text))),
        }
    }

    fn warn(&mut self, span: Span, message: &str, hint: &str) {
        if !self.warnings.iter().any(|warning| warning.message().starts_with(message))
            && self.warnings.len() < limits::SCENE_WARNINGS
        {
            self.warnings.push(self.error(span, message).with_hint(hint));
        }
    }
}

/// Scopes, sites and lists of statements.
impl<'a> Parser<'a> {
    fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn declare(&mut self, name: Token<'a>, symbol: Symbol) -> Result<()> {
        match self.scopes.last_mut().and_then(|scope| scope.insert(name.text, symbol)) {
            Some(_) => Err(self
                .error(name.span, format!("`{}` is already declared here", shorten(name.text)))
                .with_hint("leave the type out to give it a new value")),
            None => Ok(()),
        }
    }

    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.push(HashMap::new());
        let result = read(self);
        self.scopes.pop();
        result
    }

    /// Reads something that may hold its own kind. The limits of depth and size are checked here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        self.check_limits()?;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn check_limits(&self) -> Result<()> {
        let message = if self.depth > limits::SHADER_DEPTH {
            format!("brackets and statements nest over {} deep here", limits::SHADER_DEPTH)
        } else if self.builder.work > limits::SHADER_WORK {
            format!("the shader comes to over {} operations on scalars by here", limits::SHADER_WORK)
        } else {
            return Ok(());
        };
        Err(self.error(self.peek().span, message).with_kind(ErrorKind::TooLarge))
    }

    /// Returns the statements that `read` writes, in the place of adding them.
    fn capture<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Statement>)> {
        let outer = std::mem::take(&mut self.builder.code);
        let result = read(self);
        let inner = std::mem::replace(&mut self.builder.code, outer);
        Ok((result?, inner))
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn site(&mut self, span: Span, event: Event) -> Site {
        self.sites.push((span, event));
        self.sites.len() as Site - 1
    }

    /// Puts the operations from now on down to the operator or the function at `span`.
    fn operate_at(&mut self, span: Span) {
        self.builder.site = self.site(span, Event::Operation);
    }

    /// Lets the debugger show an event, with the first scalars of its value.
    fn note(&mut self, span: Span, event: Event, values: &[Operand]) {
        const MOST_SCALARS: usize = 64;
        let site = self.site(span, event);
        self.builder.code.push(Statement::Note { site, values: values[..values.len().min(MOST_SCALARS)].to_vec() });
    }

    fn note_assignment(&mut self, target: &Expression, values: &[Operand]) {
        self.note(target.span, Event::Assignment(target.name.clone(), target.of.clone()), values);
    }
}
