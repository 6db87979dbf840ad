//! Declarations of variables, at the top level and in functions.

use super::access::{Access, Expression};
use super::specifiers::{Qualifiers, is_keyword, is_qualifier};
use super::{Parser, Symbol};
use crate::base::error::Result;
use crate::base::hints::shorten;
use crate::evaluator::{Operand, Scope};
use crate::glsl::lexer::Token;
use crate::glsl::types::Type;

impl<'a> Parser<'a> {
    /// Whether the next statement is a declaration. Two names in a row are one whose type is unknown.
    pub(super) fn is_at_declaration(&self) -> bool {
        let (first, second) = (self.peek(), self.peek_at(1));
        let is_name = |token: Token| token.is_name() && !is_keyword(token.text);
        is_qualifier(first.text) && is_keyword(first.text)
            || matches!(first.text, "struct" | "precision")
            || self.type_named(first).is_some() && second.text != "("
            || is_name(first) && is_name(second) && !second.starts_line
    }

    fn is_at_top_level(&self) -> bool {
        self.targets.returned.is_none()
    }

    /// Reads a declaration of variables with its semicolon, or a function.
    #[inline(never)]
    pub(super) fn declaration(&mut self) -> Result<()> {
        if self.accept("precision") {
            self.qualifiers()?;
            self.specifier()?;
            return self.expect(";");
        }
        let qualifiers = self.qualifiers()?;
        match qualifiers.storage {
            Some(storage) if !self.is_at_top_level() || storage.text == "inout" => {
                return Err(self.error(storage.span, format!("`{}` has no meaning here", storage.text)));
            }
            Some(Token { text: "uniform", .. }) if self.peek_at(1).text == "{" => return self.uniform_block(),
            _ if self.accept(";") => return Ok(()),
            _ => {}
        }
        let shared = self.specifier()?;
        if self.peek_at(1).text == "(" && self.peek().text != ";" {
            let name = self.name()?;
            if self.is_at_top_level() {
                return self.function(shared, name);
            }
            let error = self.error(name.span, "a function cannot be declared within another");
            return Err(error.with_hint("is a `}` missing above it?"));
        }
        while self.peek().text != ";" {
            self.declarator(qualifiers, shared.clone())?;
            if !self.accept(",") {
                break;
            }
        }
        self.expect(";")
    }

    /// Reads one variable with its initializer, and returns it.
    pub(super) fn declarator(&mut self, qualifiers: Qualifiers<'a>, shared: Type) -> Result<Expression> {
        let (name, mut of) = (self.name()?, self.brackets(shared)?);
        let initializer = if self.accept("=") { Some(self.initializer(&of)?) } else { None };
        if let (Type::Array(_, length @ 0), Some(Type::Array(_, own))) =
            (&mut of, initializer.as_ref().map(|it| &it.of))
        {
            *length = *own;
        }
        self.check_size(&of, name.span)?;
        let (span, role) = (initializer.as_ref().map(|it| it.span), format!("the value for `{}`", shorten(name.text)));
        let values = initializer.map(|value| self.fitted(value, &of, &role)).transpose()?;
        let (parts, access) = match (qualifiers.storage, values) {
            (Some(storage), values) => self.interface_variable(storage, name, &of, values.zip(span))?,
            (None, None) if qualifiers.is_constant => return Err(self.error(name.span, "a constant needs a value")),
            (None, values) => self.plain_variable(name, &of, values, qualifiers.is_constant),
        };
        self.declare(name, Symbol::Variable { of: of.clone(), parts: parts.as_slice().into(), access })?;
        Ok(Expression::variable(name, of, parts, access))
    }

    /// Reads a value, or the list in braces that desktop GLSL allows.
    fn initializer(&mut self, of: &Type) -> Result<Expression> {
        let open = self.peek().span;
        if !self.accept("{") {
            return self.operand();
        }
        if !self.is_desktop {
            return Err(self.error(open, "GLSL ES has no lists in braces").with_hint(format!("write `{of}(…)`")));
        }
        let mut items = Vec::new();
        while !self.accept("}") {
            let item = match of {
                Type::Struct(own) => own.fields.get(items.len()).map(|field| field.1.clone()),
                _ => of.element().map(|element| element.0),
            };
            items.push(self.nested(|parser| parser.initializer(item.as_ref().unwrap_or(of)))?);
            if self.peek().text != "}" {
                self.expect(",")?;
            }
        }
        self.construct(of.clone(), items, open.to(self.last()))
    }

    fn plain_variable(
        &mut self,
        name: Token<'a>,
        of: &Type,
        values: Option<Vec<Operand>>,
        is_constant: bool,
    ) -> (Vec<Operand>, Access) {
        let access = if is_constant { Access::ReadOnly("a constant") } else { Access::Writable };
        let is_known = |values: &Vec<Operand>| is_constant && values.iter().all(|value| value.constant().is_some());
        if let Some(values) = values.as_ref().filter(|values| !self.is_at_top_level() || !is_known(values)) {
            self.note_assignment(&Expression::variable(name, of.clone(), Vec::new(), access), values);
        }
        if values.as_ref().is_some_and(is_known) {
            return (values.unwrap_or_default(), access);
        }
        let parts = self.builder.slots(of.size(), if self.is_at_top_level() { Scope::Global } else { Scope::Local });
        self.builder.store(&parts, values.into_iter().flatten().chain(std::iter::repeat(Operand::ZERO)));
        (parts, access)
    }
}
