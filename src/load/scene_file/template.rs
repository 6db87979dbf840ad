//! One table, read once, from which each of its copies is made.

use std::sync::Arc;

use super::budget::Budget;
use super::keys;
use super::kinds::{curve, mesh, surface, text};
use super::table::Table;
use crate::base::error::Result;
use crate::expression::{ExpressionShader, Input, VertexExpressions};
use crate::scene::mesh::{Deformation, Displacement};
use crate::scene::{CopyIndices, HasValues, Object, ObjectKind, Point, Text, TextInstance, Value};

pub(super) struct Template {
    /// The object with all that is the same in every copy. Its values are not yet bound to a copy's indices.
    object: Object,
    shader: Option<ExpressionShader>,
    /// The deformation, if it differs from copy to copy.
    shape: Option<DeformationTemplate>,
    curve_steps: Option<u32>,
    texts: Vec<Text>,
}

/// The expressions that move the vertices of a mesh.
struct DeformationTemplate {
    vertices: Vec<Point>,
    stages: Vec<VertexExpressions>,
    is_surface: bool,
}

impl DeformationTemplate {
    fn read(table: &Table<'_>) -> Result<Option<Self>> {
        let is_surface = table.is(&surface::SECTION);
        let mut stages = Vec::from_iter(is_surface.then(|| surface::surface_shape(table)).transpose()?);
        if table.has(&keys::VERTEX) {
            stages.extend(table.within(table.scope.with_inputs(Input::OF_VERTEX)).get(&keys::VERTEX)?);
        }
        let vertices = mesh::changing_vertices(table)?;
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
        let mut shape = DeformationTemplate::read(table)?;
        if let Some((shared, mesh)) = shape.take_if(|shape| !shape.differs_by_copy()).zip(object.mesh_instance_mut()) {
            mesh.deform(shared.for_copy(CopyIndices::default()));
        }
        let curve_steps = table.is(&curve::SECTION).then(|| curve::along_curve(table)).transpose()?.map(|it| it.0);
        Ok(Self { texts: text::turns(table, &object)?, object, shader: table.get(&keys::SHADER)?, shape, curve_steps })
    }

    /// Counts what the copies will hold against the limits of a scene.
    pub fn charge(&self, table: &Table<'_>, budget: &mut Budget) -> Result<()> {
        if let Some(longest) = self.texts.iter().map(Text::letter_count).max() {
            budget.letters.spend(table, &keys::REPEAT, longest as u64)?;
        }
        if !table.is_multiplied() {
            return Ok(());
        }
        let object = &self.object;
        let points = object.points().len().max(object.colors.len()).max(object.stroke_style().dash.len());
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
            curve::lay_out(&mut object, steps, indices);
        }
        if let ObjectKind::Text(TextInstance { text, .. }) = &mut object.kind {
            let CopyIndices { own: [i, j], counts: [n, _], .. } = indices;
            *text = self.texts[(i + j * n) as usize % self.texts.len()].clone();
        }
        object.for_each_value(&mut |value| value.bind_indices(indices));
        super::glsl::bind_indices(&mut object, indices);
        if let Some(shader) = &self.shader {
            object.fragment_shader = Some(Arc::new(shader.for_copy(indices)));
        }
        if let Some((shape, mesh)) = self.shape.as_ref().zip(object.mesh_instance_mut()) {
            mesh.deform(shape.for_copy(indices));
        }
        object
    }
}
