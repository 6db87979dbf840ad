//! Declaring functions, and calling them.

use std::cell::Cell;
use std::rc::Rc;

use super::access::{Access, Expression};
use super::{Parser, Symbol, Targets};
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::evaluator::{Function, Operand, Scope, Statement};
use crate::glsl::lexer::Token;
use crate::glsl::source::Span;
use crate::glsl::types::Type;
use crate::glsl::unit::Event;

#[derive(Clone, PartialEq, Eq)]
struct Parameter {
    of: Type,
    is_read: bool,
    is_written: bool,
}

/// One overload. Its slots are those of its result, and then those of its parameters.
pub(super) struct Signature {
    pub name: String,
    pub span: Span,
    pub result: Type,
    parameters: Vec<Parameter>,
    index: u32,
    is_defined: Cell<bool>,
    first_call: Cell<Option<Span>>,
}

impl Signature {
    fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.of)
    }
}

/// An argument's value, and the variable that it is, if it is one.
pub(super) type Argument = (Expression, Option<Expression>);

/// Types as a call's brackets would hold them.
pub(super) fn listed<T: ToString>(types: impl Iterator<Item = T>) -> String {
    format!("({})", types.take(12).map(|of| of.to_string()).collect::<Vec<_>>().join(", "))
}

impl<'a> Parser<'a> {
    /// Reads a function from its parameters on.
    #[inline(never)]
    pub(super) fn function(&mut self, result: Type, name: Token<'a>) -> Result<()> {
        if result != Type::Void {
            self.check_size(&result, name.span)?;
        }
        let (parameters, names): (Vec<_>, Vec<_>) = self.list(Self::parameter)?.into_iter().unzip();
        let signature = self.signature(name, result, parameters)?;
        if self.accept(";") {
            return Ok(());
        }
        if signature.is_defined.replace(true) {
            return Err(self.error(name.span, format!("`{}` is already defined with these parameters", signature.name)));
        }
        let (first, label) = (self.builder.next_slot(), self.label());
        let results = self.builder.slots(signature.result.size(), Scope::Local);
        self.targets = Targets { returned: Some((label, Rc::clone(&signature), results)), ..Targets::default() };
        let (first_inner, body) = self.capture(|parser| {
            parser.scoped(|parser| {
                for (parameter, (name, access)) in signature.parameters.iter().zip(names) {
                    let (of, parts) = (parameter.of.clone(), parser.builder.slots(parameter.of.size(), Scope::Local));
                    let Some(name) = name else { continue };
                    if parameter.is_read && of != Type::Sampler {
                        parser.note(name.span, Event::Assignment(shorten(name.text), of.clone()), &parts);
                    }
                    parser.declare(name, Symbol::Variable { of, parts: parts.into(), access })?;
                    parser.check_limits()?;
                }
                let first_inner = parser.builder.next_slot();
                parser.compound().map(|()| first_inner)
            })
        })?;
        self.targets = Targets::default();
        let body = vec![Statement::Block { label, body, first_inner }];
        self.builder.tree.functions[signature.index as usize] = Function { parameters: first, body };
        Ok(())
    }

    fn parameter(&mut self) -> Result<(Parameter, (Option<Token<'a>>, Access))> {
        let (qualifiers, of) = (self.qualifiers()?, self.specifier()?);
        let name = if matches!(self.peek().text, "," | ")") { None } else { Some(self.name()?) };
        let of = self.brackets(of)?;
        self.builder.work += of.size();
        self.check_size(&of, self.last())?;
        let storage = qualifiers.storage.map_or("in", |token| token.text);
        let access = if qualifiers.is_constant { Access::ReadOnly("a constant") } else { Access::Writable };
        Ok((Parameter { of, is_read: storage != "out", is_written: storage.ends_with("out") }, (name, access)))
    }

    /// The overload with these parameters, which is new unless it has been declared before.
    fn signature(&mut self, name: Token<'a>, result: Type, parameters: Vec<Parameter>) -> Result<Rc<Signature>> {
        let overloads = self.functions.get(name.text).map_or(&[][..], Vec::as_slice);
        self.builder.work += overloads.len();
        if let Some(known) = overloads.iter().find(|known| known.types().eq(parameters.iter().map(|it| &it.of))) {
            if known.result == result && known.parameters == parameters {
                return Ok(Rc::clone(known));
            }
            let line = self.sources.line(known.span).number;
            return Err(
                self.error(name.span, format!("line {line} declares `{}` with the same parameters", known.name))
            );
        }
        let index = self.builder.tree.functions.len() as u32;
        self.builder.tree.functions.push(Function::default());
        let (span, is_defined, first_call) = (name.span, Cell::new(false), Cell::new(None));
        let signature = Signature { name: shorten(name.text), span, result, parameters, index, is_defined, first_call };
        Ok(Rc::clone(self.functions.entry(name.text).or_default().push_mut(Rc::new(signature))))
    }

    pub(super) fn defined(&self, name: &str, types: &[Type]) -> Option<Rc<Signature>> {
        self.functions.get(name)?.iter().find(|it| it.is_defined.get() && it.types().eq(types)).cloned()
    }

    /// Checks that each function that is called has a body.
    pub(super) fn check_definitions(&self) -> Result<()> {
        let undefined = self.functions.values().flatten().filter(|signature| !signature.is_defined.get());
        let first = undefined.filter_map(|it| Some((it, it.first_call.get()?))).min_by_key(|(it, _)| it.index);
        first.map_or(Ok(()), |(it, span)| Err(self.error(span, format!("`{}` is declared, but has no body", it.name))))
    }

    #[inline(never)]
    pub(super) fn call(&mut self) -> Result<Expression> {
        let name = self.take();
        let arguments = self.list(|parser| {
            let written = parser.assignment()?;
            let place = (written.access == Access::Writable).then(|| written.clone());
            Ok((parser.load(written), place))
        })?;
        self.resolve(name, arguments)
    }

    #[inline(never)]
    fn resolve(&mut self, name: Token<'a>, arguments: Vec<Argument>) -> Result<Expression> {
        let overloads = self.functions.get(name.text).cloned().unwrap_or_default();
        self.builder.work += overloads.len();
        let types = || arguments.iter().map(|argument| &argument.0.of);
        let fits = |it: &&Rc<Signature>| {
            let fits = |(own, of): (&Parameter, &Type)| own.of == *of || !own.is_written && self.fits(of, &own.of);
            it.parameters.len() == arguments.len() && it.parameters.iter().zip(types()).all(fits)
        };
        let chosen = overloads.iter().find(|it| it.types().eq(types())).or_else(|| overloads.iter().find(fits));
        let mut result = match chosen {
            Some(signature) => self.call_function(signature, arguments, name.span)?,
            None => match self.call_built_in(name, &arguments) {
                Some(Ok(result)) => result,
                Some(Err(error)) if overloads.is_empty() => return Err(error),
                None if overloads.is_empty() => return Err(self.unknown(name, "function")),
                _ => return Err(self.no_overload(name, &overloads, &arguments)),
            },
        };
        result.span = name.span.to(self.last());
        Ok(result)
    }

    fn no_overload(&self, name: Token, overloads: &[Rc<Signature>], arguments: &[Argument]) -> Error {
        if let [only] = overloads
            && only.parameters.len() == arguments.len()
            && let Some((wanted, (found, _))) = only.types().zip(arguments).find(|(of, it)| **of != it.0.of)
        {
            return self.mismatch(found, wanted, &format!("this argument of `{}`", only.name));
        }
        let forms: Vec<_> = overloads.iter().take(6).map(|it| listed(it.types())).collect();
        self.wrong_arguments(name, arguments).with_hint(format!("it takes {}", forms.join(" or ")))
    }

    pub(super) fn wrong_arguments(&self, name: Token, arguments: &[Argument]) -> Error {
        let types = listed(arguments.iter().map(|argument| &argument.0.of));
        self.error(name.span, format!("`{}` does not take {types}", shorten(name.text)))
    }

    /// The variable that an argument must be, since its parameter is written.
    pub(super) fn out_argument<'e>(&self, (value, place): &'e Argument) -> Result<&'e Expression> {
        place.as_ref().ok_or_else(|| self.error(value.span, "this must be a variable, since the function writes to it"))
    }

    pub(super) fn call_function(
        &mut self,
        own: &Signature,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Result<Expression> {
        own.first_call.update(|first| first.or(Some(span)));
        let (mut values, mut written) = (vec![Operand::ZERO; own.result.size()], Vec::new());
        for (parameter, argument) in own.parameters.iter().zip(arguments) {
            if parameter.is_written {
                written.push((self.out_argument(&argument)?.clone(), values.len()));
            }
            // An `out` parameter starts undefined, and so as zero.
            let parts = self.fitted(argument.0, &parameter.of, "the argument")?;
            values.extend(parts.into_iter().map(|part| if parameter.is_read { part } else { Operand::ZERO }));
        }
        let (results, site) = (self.builder.next_slot(), self.site(span, Event::Operation));
        let copies = self.builder.slots(values.len(), Scope::Temporary);
        self.builder.code.push(Statement::Call { function: own.index, arguments: values, results, site });
        for (place, start) in written {
            self.store(&place, &copies[start..start + place.of.size()])?;
        }
        Ok(Expression::value(own.result.clone(), copies[..own.result.size()].to_vec(), span))
    }
}
