//! Expressions: numbers that change with time, and shaders that run for each fragment.

mod functions;
mod parser;
mod program;

pub(super) use parser::Mistake;
use program::{Builder, Operand, Program, Register, VARIABLES};

use crate::base::color::Color;
use crate::scene::Value;
use crate::scene::shader::{Fragment, FragmentShader};

/// The value of an expression in `t`. One without `t` is a constant.
pub(super) fn value(text: &str) -> Result<Value, Mistake> {
    let mut builder = Builder::new();
    Ok(match parser::parse(text, &VARIABLES[..1], &mut builder)? {
        Operand::Constant(number) => number.into(),
        Operand::Register(result) => {
            let program = builder.finish();
            Value::animated(move |t| program.run([t, 0.0, 0.0, 0.0, 0.0, 0.0], [result])[0])
        }
    })
}

/// Compiles the channels of a shader into one program, so that what they share is computed once.
pub(super) struct ShaderBuilder {
    builder: Builder,
    channels: Vec<Register>,
}

impl ShaderBuilder {
    pub fn new() -> Self {
        Self { builder: Builder::new(), channels: Vec::new() }
    }

    pub fn expression(&mut self, text: &str) -> Result<(), Mistake> {
        let channel = parser::parse(text, &VARIABLES, &mut self.builder)?;
        self.channels.push(self.builder.register(channel));
        Ok(())
    }

    pub fn constant(&mut self, channel: f64) {
        self.channels.push(self.builder.register(Operand::Constant(channel)));
    }

    pub fn finish(mut self) -> ExpressionShader {
        let one = self.builder.register(Operand::Constant(1.0));
        let channels = std::array::from_fn(|index| self.channels.get(index).copied().unwrap_or(one));
        let program = self.builder.finish();
        ExpressionShader { is_animated: program.reads_time(&channels), program, channels }
    }
}

/// Replaces a fragment's colour, and multiplies its alpha. Where a channel is NaN, nothing is drawn.
pub(crate) struct ExpressionShader {
    program: Program,
    channels: [Register; 4],
    is_animated: bool,
}

impl FragmentShader for ExpressionShader {
    fn shade(&self, fragment: Fragment) -> Color {
        let ([x, y, z], [u, v]) = (fragment.position.map(f64::from), fragment.uv.map(f64::from));
        let channels = self.program.run([fragment.time, x, y, z, u, v], self.channels);
        if channels.iter().any(|channel| channel.is_nan()) {
            return Color::BLACK.with_alpha(0.0);
        }
        let [r, g, b, a] = channels.map(|channel| channel.clamp(0.0, 1.0) as f32);
        Color { r, g, b, a: a * fragment.color.a }
    }

    fn is_animated(&self) -> bool {
        self.is_animated
    }
}

#[cfg(test)]
mod tests;
