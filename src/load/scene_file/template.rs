//! One table, read once, from which each of its copies is made.

use std::sync::Arc;

use super::budget::Budget;
use super::table::Table;
use super::{keys, meshes, parametric, text};
use crate::base::error::Result;
use crate::expression::{ExpressionShader, Input, VertexExpressions};
use crate::scene::mesh::{Deformation, Displacement};
use crate::scene::{CopyIndices, Geometry, Object, Point, Text, Value};

pub(super) struct Template {
    /// With all that is the same in every copy. Its values may stand for others.
    object: Object,
    shader: Option<ExpressionShader>,
    /// Only where that differs from copy to copy.
    shape: Option<Shape>,
    curve_steps: Option<u32>,
    texts: Vec<Text>,
}

/// What moves the vertices of a mesh.
struct Shape {
    vertices: Vec<Point>,
    stages: Vec<VertexExpressions>,
    is_surface: bool,
}

impl Shape {
    fn read(table: &Table<'_>) -> Result<Option<Self>> {
        let is_surface = table.is(&keys::SURFACE);
        let mut stages = Vec::from_iter(is_surface.then(|| parametric::surface_shape(table)).transpose()?);
        if table.has(&keys::VERTEX) {
            stages.extend(table.within(table.scope.with_inputs(Input::OF_VERTEX)).get(&keys::VERTEX)?);
        }
        let vertices = meshes::changing_vertices(table)?;
        Ok((!stages.is_empty() || !vertices.is_empty()).then_some(Self { vertices, stages, is_surface }))
    }

    fn differs_by_copy(&self) -> bool {
        self.stages.iter().any(VertexExpressions::differs_by_copy)
            || self.vertices.iter().flat_map(|point| &point.coordinates).any(Value::is_indexed)
    }

    fn for_copy(&self, indices: CopyIndices) -> Arc<Deformation> {
        let mut vertices = self.vertices.clone();
        vertices.iter_mut().flat_map(|point| &mut point.coordinates).for_each(|value| value.bind_indices(indices));
        let stages = self.stages.iter().map(|stage| Arc::new(stage.for_copy(indices)) as Arc<dyn Displacement>);
        Arc::new(Deformation::new(vertices, stages.collect(), self.is_surface))
    }
}

impl Template {
    pub fn new(table: &Table<'_>, mut object: Object) -> Result<Self> {
        let mut shape = Shape::read(table)?;
        object.deformation =
            shape.take_if(|shape| !shape.differs_by_copy()).map(|it| it.for_copy(CopyIndices::default()));
        let curve_steps = table.is(&keys::CURVE).then(|| parametric::along_curve(table)).transpose()?.map(|it| it.0);
        Ok(Self { texts: text::turns(table, &object)?, object, shader: table.get(&keys::SHADER)?, shape, curve_steps })
    }

    /// Counts what the copies will hold.
    pub fn charge(&self, table: &Table<'_>, budget: &mut Budget) -> Result<()> {
        let Object { geometry, colors, uvs, stroke, .. } = &self.object;
        if let Some(longest) = self.texts.iter().map(Text::letter_count).max() {
            budget.letters.spend(table, &keys::REPEAT, longest as u64)?;
        }
        if !table.scope.copies.are_repeated() {
            return Ok(());
        }
        let points = geometry.points().count().max(colors.len()).max(uvs.len()).max(stroke.dash.len());
        let vertices = self.shape.as_ref().map_or(0, |shape| shape.vertices.len());
        budget.points.spend(table, &keys::REPEAT, (points + vertices) as u64)?;
        let triangles = self.object.as_mesh().map_or(0, |mesh| mesh.triangle_count() as u64);
        if self.shape.as_ref().is_some_and(|shape| !shape.is_surface) {
            budget.cells.spend(table, &keys::REPEAT, triangles.div_ceil(2))?;
        }
        budget.triangles.spend(table, &keys::REPEAT, triangles)
    }

    pub fn copy(&self, indices: CopyIndices) -> Object {
        let mut object = self.object.clone();
        if let Some(steps) = self.curve_steps {
            parametric::lay_out(&mut object, steps, indices);
        }
        if let Geometry::Text { text, .. } = &mut object.geometry {
            let CopyIndices { own: [i, j], counts: [n, _], .. } = indices;
            *text = self.texts[(i + j * n) as usize % self.texts.len()].clone();
        }
        object.visit_values(|value| value.bind_indices(indices));
        if let Some(shader) = &self.shader {
            object.fragment_shader = Some(Arc::new(shader.for_copy(indices)));
        }
        if let Some(shape) = &self.shape {
            object.deformation = Some(shape.for_copy(indices));
        }
        object
    }
}
