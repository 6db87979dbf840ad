//! A mesh in the colours of one of its fields.
//!
//! Across a face or a line it is the value that is interpolated, and not the colour: it is a coordinate in a texture.

use std::sync::{MutexGuard, PoisonError};

use super::field::{Element, Field};
use super::{Domain, Material, Mesh, Part};
use crate::base::color::Color;
use crate::scene::Texture;
use crate::scene::color_scale::{ColorScale, ValueSummary};

/// What has been worked out for a mesh's fields, each with whether z was up.
#[derive(Default)]
pub(super) struct FieldCache {
    summaries: Vec<(String, bool, ValueSummary)>,
    /// The mesh in the colours that were last asked for.
    colored: Option<(ColorScale, bool, Mesh)>,
}

impl Mesh {
    fn field_cache(&self) -> MutexGuard<'_, FieldCache> {
        self.0.fields.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The summary of the field with one of [`Self::field_names`].
    pub(crate) fn summary(&self, name: &str, z_up: bool) -> ValueSummary {
        if let Some((.., summary)) = self.field_cache().summaries.iter().find(|it| it.0 == name && it.1 == z_up) {
            return *summary;
        }
        let mesh = self.with_instances_copied();
        let summary = mesh.summarize(mesh.field(name, z_up));
        self.field_cache().summaries.push((name.to_owned(), z_up, summary));
        summary
    }

    /// The same primitives in the same order, with the colours of `scale` in the place of their materials.
    pub(crate) fn colored(&self, scale: &ColorScale, z_up: bool) -> Self {
        // The old one goes before the new one is made: both may be huge.
        self.field_cache().colored.take_if(|it| !(it.0.matches(scale) && it.1 == z_up));
        if let Some((.., colored)) = &self.field_cache().colored {
            return colored.clone();
        }
        let (mesh, palette) = (self.with_instances_copied(), scale.palette());
        let ramp = ramp(&palette);
        let painter = Painter { field: mesh.field(&scale.name, z_up), scale, palette, ramp };
        let colored = mesh.with_parts(mesh.parts().iter().map(|part| painter.paint(part)).collect());
        self.field_cache().colored = Some((scale.clone(), z_up, colored.clone()));
        colored
    }
}

/// A texture with the colours of the range in its bottom row, and that of NaN in its top row.
fn ramp(palette: &[[u8; 4]]) -> Texture {
    let (colors, nan) = (&palette[..ColorScale::STEPS], [palette[ColorScale::STEPS]; ColorScale::STEPS]);
    Texture::without_mipmaps(ColorScale::STEPS, [&nan, colors].concat())
}

struct Painter<'a> {
    field: Field<'a>,
    scale: &'a ColorScale,
    palette: Vec<[u8; 4]>,
    ramp: Texture,
}

impl Painter<'_> {
    fn paint(&self, source: &Part) -> Part {
        let material = Material { single_sided: source.material.single_sided, ..Material::default() };
        let mut part =
            Part { uvs: Vec::new(), colors: Vec::new(), byte_colors: Vec::new(), material, ..source.clone() };
        let at_vertex = |vertex: u32| self.field.at(source, Element::Vertex(vertex as usize));
        let values = self.field.elements(source).map(|element| self.field.at(source, element));
        let is_cloud = source.triangles.is_empty() && source.lines.is_empty();
        match self.field.domain() {
            Domain::Points if is_cloud => {
                part.byte_colors = values.map(|value| self.palette[self.scale.step(value)]).collect();
            }
            Domain::Points => {
                part.material.texture = Some(self.ramp.clone());
                if !values.clone().any(f64::is_nan) {
                    part.uvs = values.map(|value| self.in_ramp(value)).collect();
                    return part;
                }
                // A primitive that lacks one of its values has the colour of NaN all over.
                for corners in source.primitives().map(|primitive| source.corners(primitive)) {
                    let lacks_any = corners.iter().any(|&corner| at_vertex(corner).is_nan());
                    let value = |&corner: &u32| if lacks_any { f64::NAN } else { at_vertex(corner) };
                    part.uvs.extend(corners.iter().map(value).map(|value| self.in_ramp(value)));
                }
                part.unshare_vertices();
            }
            Domain::Cells => {
                for (primitive, value) in source.primitives().zip(values) {
                    let color = Color::from_bytes(self.palette[self.scale.step(value)]);
                    part.colors.extend(source.corners(primitive).iter().map(|_| color));
                }
                part.unshare_vertices();
            }
        }
        part
    }

    /// The texture coordinates of a value in the ramp.
    fn in_ramp(&self, value: f64) -> [f32; 2] {
        /// A share beyond this has the colour of its end all the same, and would cost its neighbours their precision.
        const FARTHEST: f64 = 1000.0;
        let (share, steps) = (self.scale.share(value).clamp(-FARTHEST, FARTHEST), ColorScale::STEPS as f64);
        if value.is_nan() { [0.5, 1.0] } else { [((share * (steps - 1.0) + 0.5) / steps) as f32, 0.0] }
    }
}

impl Part {
    /// Gives each primitive vertices of its own, in their order. Colours and texture coordinates are left as they are.
    fn unshare_vertices(&mut self) {
        fn gather<T: Copy>(list: &[T], vertices: &[u32]) -> Vec<T> {
            vertices.iter().map_while(|&vertex| list.get(vertex as usize).copied()).collect()
        }
        let lists = [self.triangles.as_flattened_mut(), self.lines.as_flattened_mut(), &mut self.points];
        let old: Vec<u32> = lists.into_iter().flatten().zip(0..).map(|(it, new)| std::mem::replace(it, new)).collect();
        self.positions = gather(&self.positions, &old);
        self.normals = gather(&self.normals, &old);
        self.extras = gather(&self.extras, &old);
        self.file_indices.vertices = self.file_indices.points_of(old.into_iter());
    }
}
