//! Texture lookups. The mip level is worked out here, and the host reads the texels.

use super::Body::Texture;
use super::Row;
use super::geometry::each;
use crate::evaluator::{Op, Operand, Scope, Statement};
use crate::glsl::inputs::{CHANNELS, uniform};
use crate::glsl::lexer::Token;
use crate::glsl::parser::Parser;
use crate::glsl::parser::access::Expression;
use crate::glsl::types::{Scalar, Type};
use crate::glsl::unit::host;

/// Where a lookup's mip level comes from, or what else it does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lookup {
    /// The level follows from the derivatives of its coordinates, and perhaps a bias.
    Implicit,
    Level,
    Gradients,
    Fetch,
    Size,
    /// It reads a cube map or a volume, which no channel can be.
    Solid,
}

#[rustfmt::skip]
pub(super) const ROWS: &[Row] = &[
    ("texture", "S2:4 S2f:4", Texture(Lookup::Implicit)),
    ("texture2D", "S2:4 S2f:4", Texture(Lookup::Implicit)),
    ("textureOffset", "S2j:4 S2jf:4", Texture(Lookup::Implicit)),
    ("textureProj", "S3:4 S4:4 S3f:4 S4f:4", Texture(Lookup::Implicit)),
    ("texture2DProj", "S3:4 S4:4 S3f:4 S4f:4", Texture(Lookup::Implicit)),
    ("textureProjOffset", "S3j:4 S4j:4 S3jf:4 S4jf:4", Texture(Lookup::Implicit)),
    ("textureLod", "S2f:4", Texture(Lookup::Level)),
    ("texture2DLod", "S2f:4", Texture(Lookup::Level)),
    ("textureLodOffset", "S2fj:4", Texture(Lookup::Level)),
    ("textureProjLod", "S3f:4 S4f:4", Texture(Lookup::Level)),
    ("textureProjLodOffset", "S3fj:4 S4fj:4", Texture(Lookup::Level)),
    ("textureGrad", "S222:4", Texture(Lookup::Gradients)),
    ("textureGradOffset", "S222j:4", Texture(Lookup::Gradients)),
    ("textureProjGrad", "S322:4 S422:4", Texture(Lookup::Gradients)),
    ("textureProjGradOffset", "S322j:4 S422j:4", Texture(Lookup::Gradients)),
    ("texelFetch", "Sji:4", Texture(Lookup::Fetch)),
    ("texelFetchOffset", "Sjij:4", Texture(Lookup::Fetch)),
    ("textureSize", "Si:j", Texture(Lookup::Size)),
    ("texture", "S3:4 S3f:4", Texture(Lookup::Solid)),
    ("textureCube", "S3:4 S3f:4", Texture(Lookup::Solid)),
    ("textureLod", "S3f:4", Texture(Lookup::Solid)),
    ("textureGrad", "S333:4", Texture(Lookup::Solid)),
];

impl Parser<'_> {
    pub(super) fn look_up(&mut self, name: Token, lookup: Lookup, arguments: &[Expression]) -> Vec<Operand> {
        let (channel, given, rest) = (arguments[0].parts[0], &arguments[1].parts, &arguments[2..]);
        let of_type = |of: Type| rest.iter().filter(move |it| it.of == of).map(|it| it.parts.clone());
        let offset = of_type(Type::Vector(Scalar::Int, 2)).next().unwrap_or(vec![Operand::ZERO; 2]);
        let number = of_type(Type::FLOAT).next().map_or(Operand::ZERO, |parts| parts[0]);
        match lookup {
            Lookup::Solid => {
                self.warn(name.span, "cube maps and volumes are not supported, so this is black", "read a 2D image");
                return vec![Operand::ZERO; 4];
            }
            Lookup::Size => {
                let size = self.channel_size(channel).map(|side| self.builder.unary(Op::FloatToInt, side));
                let size = each(&mut self.builder, Op::IntShiftRight, &size, given);
                return each(&mut self.builder, Op::IntMax, &size, &[Operand::Constant(1)]);
            }
            Lookup::Fetch => {
                let at = each(&mut self.builder, Op::IntAdd, given, &offset);
                return self.call_host(host::FETCH, vec![channel, at[0], at[1], rest[0].parts[0]]);
            }
            _ => {}
        }
        let uv = match given[..] {
            [u, v, .., w] => each(&mut self.builder, Op::Divide, &[u, v], &[w]),
            _ => given.clone(),
        };
        let gradients: Vec<_> = match lookup {
            Lookup::Implicit => {
                [Op::ChangeAcross, Op::ChangeUp].map(|op| each(&mut self.builder, op, &uv, &uv)).to_vec()
            }
            _ => of_type(Type::vec(2)).collect(),
        };
        let level = if gradients.is_empty() { Operand::ZERO } else { self.mip_level(channel, &gradients) };
        let level = self.builder.add(level, number);
        self.call_host(host::SAMPLE, vec![channel, uv[0], uv[1], level, offset[0], offset[1]])
    }

    fn channel_size(&mut self, channel: Operand) -> [Operand; 2] {
        [0, 1].map(|axis| {
            let start = |own: u32| uniform::CHANNEL_RESOLUTION + 3 * own + axis;
            let sides = (0..CHANNELS as u32).map(|own| self.uniform_inputs(start(own), &Type::FLOAT)[0]).collect();
            self.builder.pick(channel, sides)
        })
    }

    /// The logarithm of the longer gradient, in texels.
    fn mip_level(&mut self, channel: Operand, gradients: &[Vec<Operand>]) -> Operand {
        let (size, builder) = (self.channel_size(channel), &mut self.builder);
        let squares = [0, 1].map(|axis| {
            let texels = each(builder, Op::Multiply, &gradients[axis], &size);
            builder.dot(&texels, &texels)
        });
        let longer = builder.op(Op::Max, &squares);
        let twice = builder.unary(Op::Log2, longer);
        builder.scale(twice, 0.5)
    }

    fn call_host(&mut self, function: u32, arguments: Vec<Operand>) -> Vec<Operand> {
        let (results, color) = (self.builder.next_slot(), self.builder.slots(4, Scope::Temporary));
        self.builder.code.push(Statement::CallHost { function, arguments, results, count: 4 });
        color
    }
}
