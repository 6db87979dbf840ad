//! Qualifiers, and the types that declarations name.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Parser, Symbol};
use crate::base::error::{ErrorKind, Result};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::glsl::lexer::Token;
use crate::glsl::source::Span;
use crate::glsl::types::{Struct, Type};

/// The types that a misspelt name is compared with.
pub(super) const COMMON_TYPES: [&str; 13] =
    ["void", "bool", "int", "uint", "float", "vec2", "vec3", "vec4", "ivec2", "mat2", "mat3", "mat4", "sampler2D"];

/// The qualifiers that change nothing here, since all numbers have 32 bits.
const IDLE_QUALIFIERS: [&str; 8] = ["highp", "mediump", "lowp", "invariant", "flat", "smooth", "centroid", "layout"];
const STORAGE_QUALIFIERS: [&str; 6] = ["const", "uniform", "in", "out", "inout", "varying"];

#[rustfmt::skip]
const OTHER_KEYWORDS: [&str; 16] = [
    "if", "else", "for", "while", "do", "switch", "case", "default", "break", "continue", "return", "discard", "struct",
    "precision", "true", "false",
];

pub(super) fn is_qualifier(word: &str) -> bool {
    STORAGE_QUALIFIERS.contains(&word) || IDLE_QUALIFIERS.contains(&word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    // GLSL ES 1.00 has these two free, and shaders use them as names.
    !matches!(word, "flat" | "smooth") && is_qualifier(word)
        || OTHER_KEYWORDS.contains(&word)
        || Type::named(word).is_some()
}

#[derive(Clone, Copy, Default)]
pub(super) struct Qualifiers<'a> {
    pub is_constant: bool,
    /// The `uniform`, `in`, `out`, `inout` or `varying`.
    pub storage: Option<Token<'a>>,
}

impl<'a> Parser<'a> {
    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers<'a>> {
        let mut qualifiers = Qualifiers::default();
        while is_qualifier(self.peek().text) {
            let word = self.take();
            match word.text {
                "layout" => drop(self.list(|parser| {
                    parser.take();
                    if parser.accept("=") { parser.operand().map(drop) } else { Ok(()) }
                })?),
                "const" => qualifiers.is_constant = true,
                text if IDLE_QUALIFIERS.contains(&text) => {}
                text => {
                    if let Some(first) = qualifiers.storage.replace(word) {
                        return Err(self.error(word.span, format!("`{text}` cannot follow `{}`", first.text)));
                    }
                }
            }
        }
        Ok(qualifiers)
    }

    pub(super) fn type_named(&self, token: Token) -> Option<Type> {
        match token.is_name().then(|| Type::named(token.text))? {
            None => {
                self.symbol(token.text).and_then(|it| if let Symbol::Struct(of) = it { Some(of.clone()) } else { None })
            }
            built_in => built_in,
        }
    }

    /// Reads a type, which may declare a struct and may have an array's brackets.
    pub(super) fn specifier(&mut self) -> Result<Type> {
        let token = self.peek();
        let of = if self.accept("struct") {
            let name = if self.peek().text == "{" { None } else { Some(self.name()?) };
            let of = self.nested(|parser| parser.members(name.unwrap_or(token)))?;
            name.map_or(Ok(()), |name| self.declare(name, Symbol::Struct(of.clone())))?;
            of
        } else if let Some(of) = self.type_named(token) {
            self.take();
            of
        } else if token.is_name() && !is_keyword(token.text) {
            return Err(self.unknown(token, "type"));
        } else {
            return Err(self.unexpected("a type"));
        };
        self.brackets(of)
    }

    /// Reads the fields of a struct, in their braces.
    pub(super) fn members(&mut self, name: Token) -> Result<Type> {
        let mut own = Struct { name: shorten(name.text), fields: Vec::new(), scalars: Vec::new(), depth: 1 };
        let mut names = HashSet::new();
        self.expect("{")?;
        while own.fields.is_empty() || !self.accept("}") {
            self.qualifiers()?;
            let shared = self.specifier()?;
            loop {
                let (field, of) = (self.name()?, self.brackets(shared.clone())?);
                self.check_size(&of, field.span)?;
                if !names.insert(field.text) {
                    return Err(self.error(field.span, format!("there are two fields `{}`", shorten(field.text))));
                }
                own.scalars.extend(of.scalars());
                own.depth = own.depth.max(of.depth() + 1);
                own.fields.push((field.text.to_owned(), of));
                if own.scalars.len() > limits::SHADER_SCALARS || !self.accept(",") {
                    break;
                }
            }
            if own.scalars.len() > limits::SHADER_SCALARS {
                break;
            }
            self.expect(";")?;
        }
        self.builder.work += own.scalars.len() / 16;
        let of = Type::Struct(Arc::new(own));
        self.check_size(&of, name.span).map(|()| of)
    }

    /// Makes an array of `element` if brackets follow.
    pub(super) fn brackets(&mut self, element: Type) -> Result<Type> {
        let open = self.peek().span;
        if !self.accept("[") {
            return Ok(element);
        }
        let mut length = 0;
        if self.peek().text != "]" {
            let written = self.operand()?;
            let wrong = || self.error(written.span, "the length of an array must be a constant whole number above 0");
            length = written.whole_number().filter(|&length| length > 0).ok_or_else(wrong)? as usize;
        }
        self.expect("]")?;
        if matches!(element, Type::Array(..)) || self.peek().text == "[" {
            let error = self.error(open, "GLSL ES 3.00 has no arrays of arrays");
            return Err(error.with_hint("use one array, with an index such as `y * width + x`"));
        }
        self.check_size(&element, open)?;
        let of = Type::Array(Arc::new(element), length);
        if length > 0 { self.check_size(&of, open.to(self.last())).map(|()| of) } else { Ok(of) }
    }

    /// Checks that a variable can be of this type.
    pub(super) fn check_size(&self, of: &Type, span: Span) -> Result<()> {
        let too_large = |message: String| Err(self.error(span, message).with_kind(ErrorKind::TooLarge));
        match of {
            Type::Void => Err(self.error(span, "only a function can be `void`")),
            Type::Array(_, 0) => Err(self.error(span, "this array needs a length")),
            _ if of.size() > limits::SHADER_SCALARS => {
                too_large(format!("`{of}` holds over {} scalars", limits::SHADER_SCALARS))
            }
            _ if of.depth() > limits::SHADER_DEPTH => {
                too_large(format!("structs nest over {} deep", limits::SHADER_DEPTH))
            }
            _ => self.check_limits(),
        }
    }
}
