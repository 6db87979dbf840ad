//! How light a model is, for the choice of a background that it stands out from.

use glam::Vec2;

use crate::base::color::Color;
use crate::base::sort;
use crate::scene::Mesh;
use crate::scene::mesh::Part;

/// About how many faces or points of a model are looked at.
const SAMPLES: usize = 4096;

pub(super) fn lightness(Color { r, g, b, .. }: Color) -> f32 {
    0.3 * r + 0.59 * g + 0.11 * b
}

/// The median lightness of a model's colours, by area, from 0 to 1. Without faces, its points and lines count.
pub(super) fn median_lightness(mesh: &Mesh) -> f32 {
    let has_faces = mesh.parts().iter().any(|part| !part.triangles.is_empty());
    let count = |part: &Part| if has_faces { part.triangles.len() } else { part.positions.len() };
    let step = mesh.parts().iter().map(count).sum::<usize>() / SAMPLES + 1;
    let mut samples = Vec::new();
    for part in mesh.parts() {
        let taken = (0..count(part)).step_by(step);
        let stands_for = (count(part) * part.copies()) as f32 / taken.len().max(1) as f32;
        for index in taken {
            let corners = if has_faces { part.triangles[index].map(|corner| corner as usize) } else { [index; 3] };
            let [a, b, c] = corners.map(|corner| part.positions[corner]);
            let (area, color) = (if has_faces { (b - a).cross(c - a).length() } else { 1.0 }, color_at(part, corners));
            samples.push((lightness(color), area * stands_for * color.a));
        }
    }
    sort::by(&mut samples, |a, b| a.0.total_cmp(&b.0));
    let mut left = samples.iter().map(|sample| sample.1).sum::<f32>() / 2.0;
    let middle = samples.into_iter().find(|&(_, weight)| {
        left -= weight;
        left < 0.0
    });
    middle.map_or(1.0, |(lightness, _)| lightness)
}

fn color_at(part: &Part, corners: [usize; 3]) -> Color {
    let uv = corners.iter().filter_map(|&corner| part.uvs.get(corner)).map(|&uv| Vec2::from(uv) / 3.0).sum();
    let texel = part.material.texture.as_ref().and_then(|texture| texture.rough_color(uv));
    let factors = [part.color(corners[0]), texel].into_iter().flatten();
    Color::from_vec4(factors.fold(part.material.color.to_vec4(), |product, factor| product * factor.to_vec4()))
}
