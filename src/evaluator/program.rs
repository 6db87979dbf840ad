//! A program as the machine runs it: instructions on rows of memory.

use super::op::Op;
use super::tree::Site;

/// The SIMD vectors of a batch.
pub(super) const VECTORS: usize = 16;

/// Where a value lies in memory. A varying value has a vector for each part of the batch, and a uniform one has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Row {
    /// The index of the first vector.
    pub start: u32,
    /// The bits of a vector's number that count: all of them, or for a uniform value none.
    pub mask: u8,
}

impl Row {
    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }
}

/// Jumps are to places in the code. Blocks are known by their depth.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Op {
        op: Op,
        to: Row,
        arguments: [Row; 4],
    },
    /// An index, and then the choices.
    Pick {
        to: Row,
        arguments: Box<[Row]>,
    },
    CallHost(Box<HostCall>),
    Exit(Box<Exit>),
    /// The lanes that left a block go on. If there are none, it jumps to the end of the block around this one.
    End {
        depth: usize,
        if_idle: usize,
    },
    Repeat(Box<Repeat>),
}

#[derive(Clone, Debug)]
pub(super) struct HostCall {
    pub function: u32,
    pub arguments: Vec<Row>,
    pub results: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(super) struct Exit {
    /// A truth value, and what it is in the lanes that leave. Without one, all leave.
    pub condition: Option<(Row, bool)>,
    pub depth: usize,
    /// The rows that the lanes which leave copy to, and from.
    pub moves: Vec<[Row; 2]>,
    /// The end of the innermost block, where it jumps if no lane is left.
    pub if_idle: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Repeat {
    pub start: usize,
    pub cost: u32,
    pub site: Site,
    /// The first vectors of the varying rows that are in use here, which must follow a quad that is moved.
    /// With very many of them, quads stay where they are.
    pub live: Option<Vec<u32>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The vectors that hold constants, and their bits.
    pub(super) constants: Vec<(u32, u32)>,
    /// The vectors that hold uniform inputs, and which those are.
    pub(super) uniforms: Vec<(u32, u32)>,
    /// The row of each varying input that is used.
    pub(super) varyings: Vec<Option<Row>>,
    pub(super) prologue: Vec<Instruction>,
    pub(super) code: Vec<Instruction>,
    pub(super) outputs: Vec<Row>,
    /// The vectors of memory that it needs.
    pub(super) vectors: usize,
    /// The deepest nesting of blocks.
    pub(super) depth: usize,
    pub(super) has_derivatives: bool,
}

impl Program {
    /// The uniform inputs that the outputs depend on.
    pub fn uniforms(&self) -> impl Iterator<Item = u32> {
        self.uniforms.iter().map(|&(_, input)| input)
    }

    pub fn reads_uniforms(&self, inputs: std::ops::Range<u32>) -> bool {
        self.uniforms().any(|input| inputs.contains(&input))
    }

    /// One more than the highest number of a row.
    pub fn rows(&self) -> usize {
        self.vectors / VECTORS
    }

    /// Whether a lane's results depend on the other lanes of its quad.
    pub fn has_derivatives(&self) -> bool {
        self.has_derivatives
    }
}
