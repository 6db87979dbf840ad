//! Vertex shaders written as expressions.

use std::sync::Arc;

use fearless_simd::Level;
use glam::DVec3;

use super::compiler::Compiler;
use super::program::{Input, Operand, Program, Register};
use super::schedule::BatchSchedule;
use crate::scene::CopyIndices;
use crate::scene::mesh::Displacement;
use crate::scene::shader::batch::{Fragments, ShaderMemory};

/// The expressions for the new x, y and z of each vertex.
#[derive(Clone)]
pub(crate) struct VertexExpressions {
    compiled: Arc<(Program, [Register; 4], BatchSchedule)>,
    indices: CopyIndices,
}

impl VertexExpressions {
    pub fn new(compiler: Compiler, [x, y, z]: [Operand; 3]) -> Self {
        let (program, results) = compiler.finish([x, y, z, z]);
        let schedule = BatchSchedule::new(&program, results, false);
        Self { compiled: Arc::new((program, results, schedule)), indices: CopyIndices::default() }
    }

    pub fn for_copy(&self, indices: CopyIndices) -> Self {
        Self { indices, ..self.clone() }
    }

    pub fn differs_by_copy(&self) -> bool {
        self.compiled.0.reads(&self.compiled.1, &Input::INDICES)
    }
}

impl Displacement for VertexExpressions {
    fn place(&self, vertices: &Fragments, time: f64, memory: &mut ShaderMemory, places: &mut [DVec3]) {
        let (program, _, schedule) = &*self.compiled;
        let results = schedule.run(Level::new(), program, vertices, &Input::uniforms(time, self.indices), memory);
        let [[x, _], [y, _], [z, _], _] = results.channels;
        for (index, place) in places.iter_mut().enumerate() {
            *place = DVec3::new(x[index], y[index], z[index]);
        }
    }

    fn is_animated(&self) -> bool {
        self.compiled.0.reads(&self.compiled.1, &[Input::Time])
    }
}
