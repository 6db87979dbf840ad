//! The vertices of a PLY file, which arrive a row at a time or as runs of columns.

use glam::{DVec3, Vec3};

use super::colors::ColorCollector;
use super::content::PlyMesh;
use super::header::Element;
use super::properties::PropertyCollector;
use super::rows::{CUT_SHORT, RowReader};
use super::splats::SplatLayout;
use crate::base::error::Error;
use crate::load::model::clean_up::LARGE_CLOUD;
use crate::load::model::column::{append, each_row, relative_positions, vector};
use crate::load::model::vertices::{RelativePositions, check_size};
use crate::load::model::words::ParseResult;
use crate::scene::mesh::{Domain, Part, Splat};

impl PlyMesh {
    pub(super) fn read_vertices(
        &mut self,
        element: &Element,
        body: &mut dyn RowReader,
        is_cloud: bool,
    ) -> ParseResult<()> {
        let [x, y] = element.numbers([&["x"], &["y"]]).ok_or_else(|| element.missing_error("`x` and `y`"))?;
        let z = element.number(&["z"]);
        let normal = element.numbers([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
        let uv = element.numbers([&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
        let (layout, mut colors) = (SplatLayout::of(element).filter(|_| is_cloud), ColorCollector::of(element));
        let is_used = |at| {
            [Some(x), Some(y), z].contains(&Some(at))
                || normal.is_some_and(|it| it.contains(&at))
                || layout.as_ref().is_some_and(|it| it.uses(at))
        };
        let mut properties = PropertyCollector::of(element, Domain::Points, |at| is_used(at) || colors.uses(at));
        (self.splats, self.degree) =
            (layout.as_ref().map(SplatLayout::empty_splats), layout.as_ref().map_or(0, SplatLayout::degree));
        let Part { positions, normals, uvs, byte_colors, .. } = &mut self.part;
        while positions.len() < element.count
            && let Some(columns) = body.take_columns(element, positions.len())
        {
            check_size(element.count, 0)?;
            let (first, rows) = (positions.len(), columns[0].rows);
            if let Some(normal) = normal.map(|at| at.map(|at| columns[at])) {
                append(normals, each_row(rows, |row| vector(&normal, row).as_vec3()));
            }
            if let Some(uv) = uv {
                append(uvs, each_row(rows, |row| uv.map(|at| columns[at].get(row) as f32)));
            }
            let is_large_cloud = is_cloud && uv.is_none() && rows == element.count && rows >= LARGE_CLOUD;
            match is_large_cloud.then(|| colors.as_bytes(&columns)).flatten() {
                Some(bytes) => *byte_colors = bytes,
                None => colors.extend(&columns),
            }
            properties.extend(&columns);
            let position =
                |row| DVec3::new(columns[x].get(row), columns[y].get(row), z.map_or(0.0, |z| columns[z].get(row)));
            if first == 0 {
                (self.origin, *positions) = relative_positions(rows, position);
            } else {
                append(positions, each_row(rows, |row| (position(row) - self.origin).as_vec3()));
            }
            if let Some((splats, layout)) = self.splats.as_mut().zip(layout.as_ref()) {
                splats.extend(rows, &|row| layout.splat(positions[first + row], |at| columns[at].get(row)));
            }
        }
        if positions.is_empty() {
            let (mut gathered, mut shapes) = (RelativePositions::default(), Vec::new());
            body.each_row(element, |row| {
                let numbers = &row.numbers;
                gathered.push(DVec3::new(numbers[x], numbers[y], z.map_or(0.0, |z| numbers[z])));
                normals.extend(normal.map(|at| Vec3::from_array(at.map(|at| numbers[at] as f32))));
                uvs.extend(uv.map(|at| at.map(|at| numbers[at] as f32)));
                colors.fill_to(gathered.len(), row);
                properties.push(row);
                shapes.extend(layout.as_ref().map(|layout| layout.splat(Vec3::ZERO, |at| numbers[at])));
                check_size(element.count, 0)
            })?;
            (self.origin, *positions) = gathered.finish();
            if let Some(splats) = &mut self.splats {
                splats.extend(shapes.len(), &|row| Splat { center: positions[row], ..shapes[row] });
            }
        } else if positions.len() < element.count {
            return Err(Error::invalid(CUT_SHORT).into());
        }
        self.properties.extend(properties.finish());
        self.part.colors = colors.finish();
        Ok(())
    }
}
