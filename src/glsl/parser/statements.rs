//! Statements: blocks, branches, loops and jumps.

use std::collections::HashSet;

use super::interface::WHOLE_SHADER;
use super::{Parser, Targets};
use crate::base::error::Result;
use crate::evaluator::{Label, Op, Operand, Scope, Statement};
use crate::glsl::lexer::{Kind, Token};
use crate::glsl::types::Type;
use crate::glsl::unit::Event;

impl Parser<'_> {
    /// Reads statements in braces.
    pub(super) fn compound(&mut self) -> Result<()> {
        let open = self.peek();
        self.expect("{")?;
        self.scoped(|parser| parser.statements_until(&["}"], open))?;
        self.expect("}")
    }

    fn statements_until(&mut self, ends: &[&str], open: Token) -> Result<()> {
        while !ends.contains(&self.peek().text) {
            if self.peek().kind == Kind::End {
                return Err(self.error(open.span, "this `{` is never closed"));
            }
            self.statement()?;
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<()> {
        self.nested(|parser| match parser.peek().text {
            "{" => parser.compound(),
            "if" => parser.branch(),
            "for" | "while" | "do" => parser.scoped(Self::repetition),
            "switch" => parser.switch(),
            "break" | "continue" | "return" | "discard" => parser.jump(),
            _ => parser.simple_statement(),
        })
    }

    #[inline(never)]
    fn simple_statement(&mut self) -> Result<()> {
        if self.is_at_declaration() {
            return self.declaration();
        }
        if self.peek().text != ";" {
            self.expression()?;
        }
        self.expect(";")
    }

    /// Reads a statement in a scope of its own.
    fn substatement(&mut self) -> Result<Vec<Statement>> {
        self.capture(|parser| parser.scoped(Self::statement)).map(|((), code)| code)
    }

    fn condition(&mut self) -> Result<Operand> {
        let value = if self.is_at_declaration() {
            let (qualifiers, of) = (self.qualifiers()?, self.specifier()?);
            self.declarator(super::specifiers::Qualifiers { storage: None, ..qualifiers }, of)
                .map(|it| self.load(it))?
        } else {
            self.value()?
        };
        Ok(self.fitted(value, &Type::BOOL, "a condition")?[0])
    }

    fn bracketed<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let inner = read(self)?;
        self.expect(")").map(|()| inner)
    }

    #[inline(never)]
    fn branch(&mut self) -> Result<()> {
        let (keyword, condition) = (self.take(), self.bracketed(Self::condition)?);
        self.note(keyword.span, Event::Branch(Type::BOOL), &[condition]);
        let (first_inner, first) = (self.builder.next_slot(), self.substatement()?);
        let second = if self.accept("else") { self.substatement()? } else { Vec::new() };
        self.builder.code.push(Statement::If { condition, arms: [first, second], first_inner });
        Ok(())
    }

    /// Reads a loop's condition, and leaves `label` where it fails.
    fn loop_test(&mut self, label: Label) -> Result<()> {
        let (condition, first_inner) = (self.condition()?, self.builder.next_slot());
        self.builder.code.push(Statement::If {
            condition,
            arms: [Vec::new(), vec![Statement::Exit(label)]],
            first_inner,
        });
        Ok(())
    }

    /// Reads a `for`, a `while` or a `do`.
    #[inline(never)]
    fn repetition(&mut self) -> Result<()> {
        let (keyword, label, first_own) = (self.take(), self.label(), self.builder.next_slot());
        let site = self.site(keyword.span, Event::Loop);
        let turn = Statement::Note { site: self.site(keyword.span, Event::Turn), values: Vec::new() };
        let ((), body) = self.capture(|parser| {
            parser.builder.code.push(Statement::Note { site, values: Vec::new() });
            if keyword.text == "for" {
                parser.expect("(")?;
                parser.simple_statement()?;
            }
            let first_inner = parser.builder.next_slot();
            let [test, mut step] = parser.loop_head(keyword.text, label)?;
            let body = vec![turn, parser.loop_body(label)?];
            if keyword.text == "do" {
                parser.expect("while")?;
                ((), step) = parser.capture(|parser| parser.bracketed(|parser| parser.loop_test(label)))?;
                parser.expect(";")?;
            }
            parser.builder.code.push(Statement::Loop { parts: [test, body, step], first_inner, cost: 0, site });
            Ok(())
        })?;
        self.builder.code.push(Statement::Block { label, body, first_inner: first_own });
        Ok(())
    }

    /// Reads the test and the step that come before a loop's body.
    fn loop_head(&mut self, keyword: &str, label: Label) -> Result<[Vec<Statement>; 2]> {
        let mut part = |end: &str, read: &dyn Fn(&mut Self) -> Result<()>| {
            let ((), code) = self.capture(|parser| if parser.peek().text == end { Ok(()) } else { read(parser) })?;
            self.expect(end).map(|()| code)
        };
        Ok(match keyword {
            "for" => {
                [part(";", &|parser| parser.loop_test(label))?, part(")", &|parser| parser.expression().map(drop))?]
            }
            "while" => [self.capture(|parser| parser.bracketed(|parser| parser.loop_test(label)))?.1, Vec::new()],
            _ => [Vec::new(), Vec::new()],
        })
    }

    fn loop_body(&mut self, broken: Label) -> Result<Statement> {
        let (label, first_inner, outer) = (self.label(), self.builder.next_slot(), self.targets.clone());
        self.targets = Targets { broken: Some(broken), continued: Some(label), ..outer.clone() };
        let body = self.substatement()?;
        self.targets = outer;
        Ok(Statement::Block { label, body, first_inner })
    }

    /// Reads a `switch`. Each of its sections runs if one of its labels matches, or the one before it has run.
    #[inline(never)]
    fn switch(&mut self) -> Result<()> {
        let (keyword, value) = (self.take(), self.bracketed(Self::value)?);
        if ![Type::INT, Type::UINT].contains(&value.of) {
            return Err(self.mismatch(&value, &Type::INT, "the value of a `switch`"));
        }
        self.note(keyword.span, Event::Branch(value.of), &value.parts);
        let (open, label, first_own) = (self.peek(), self.label(), self.builder.next_slot());
        self.expect("{")?;
        let outer = self.targets.broken.replace(label);
        let sections = self.scoped(|parser| parser.sections(open))?;
        self.targets.broken = outer;

        let ((), body) = self.capture(|parser| {
            // A variable of one section is known in the later ones, which a lane may jump straight to.
            let first_inner = parser.builder.next_slot();
            let shared: Vec<_> = (first_own..first_inner)
                .filter(|&it| parser.builder.tree.scopes[it as usize] == Scope::Local)
                .map(Operand::Slot)
                .collect();
            parser.builder.work += (first_inner - first_own) as usize / 16;
            let builder = &mut parser.builder;
            builder.store(&shared, std::iter::repeat(Operand::ZERO));
            let mut matches = |case: u32| builder.op(Op::IntEqual, &[value.parts[0], Operand::Constant(case)]);
            let matches: Vec<_> = sections.iter().map(|(case, _)| case.map(&mut matches)).collect();
            let any = matches.iter().flatten().fold(Operand::ZERO, |any, &own| builder.or(any, own));
            let (none, mut condition) = (builder.not(any), Operand::ZERO);
            for ((_, code), own) in sections.into_iter().zip(matches) {
                condition = builder.or(condition, own.unwrap_or(none));
                builder.code.push(Statement::If { condition, arms: [code, Vec::new()], first_inner });
            }
            Ok(())
        })?;
        self.builder.code.push(Statement::Block { label, body, first_inner: first_own });
        Ok(())
    }

    /// Reads each label of a `switch` with the statements after it. `default` has no value.
    fn sections(&mut self, open: Token) -> Result<Vec<(Option<u32>, Vec<Statement>)>> {
        let (mut sections, mut seen) = (Vec::new(), HashSet::new());
        while !self.accept("}") {
            let start = self.peek().span;
            let case = if self.accept("case") {
                let value = self.value()?;
                let wrong = || self.error(value.span, "a `case` must be a constant whole number");
                Some(value.whole_number().ok_or_else(wrong)? as u32)
            } else if self.accept("default") {
                None
            } else {
                return Err(self.unexpected("`case` or `default`"));
            };
            if !seen.insert(case) {
                return Err(self.error(start.to(self.last()), "the `switch` has this label twice"));
            }
            self.expect(":")?;
            sections.push((case, self.capture(|parser| parser.statements_until(&["case", "default", "}"], open))?.1));
        }
        Ok(sections)
    }

    #[inline(never)]
    fn jump(&mut self) -> Result<()> {
        let keyword = self.take();
        let target = match keyword.text {
            "break" => self.targets.broken,
            "continue" => self.targets.continued,
            "return" => self.give_result(keyword)?,
            _ => {
                self.builder.store(&self.outputs[4..], [Operand::ZERO]);
                Some(WHOLE_SHADER)
            }
        };
        let target = target.ok_or_else(|| self.error(keyword.span, format!("`{}` must be in a loop", keyword.text)))?;
        if keyword.text != "return" {
            self.note(keyword.span, Event::Jump, &[]);
        }
        self.builder.code.push(Statement::Exit(target));
        self.expect(";")
    }

    /// Reads what follows `return`, and returns the function's label.
    fn give_result(&mut self, keyword: Token) -> Result<Option<Label>> {
        let Some((label, signature, results)) = self.targets.returned.clone() else { return Ok(None) };
        if self.peek().text != ";" {
            let value = self.value()?;
            let parts = self.fitted(value, &signature.result, &format!("the result of `{}`", signature.name))?;
            self.note(keyword.span, Event::Return(signature.name.clone(), signature.result.clone()), &parts);
            self.builder.store(&results, parts);
        } else if signature.result == Type::Void {
            self.note(keyword.span, Event::Jump, &[]);
        } else {
            return Err(self.error(keyword.span, format!("`{}` must return `{}`", signature.name, signature.result)));
        }
        Ok(Some(label))
    }
}
