//! The Visualization Toolkit's files, legacy and XML. Each is read into datasets, whose surfaces are drawn.

mod cell_types;
mod dataset;
mod encoding;
mod legacy;
mod properties;
mod surface;
mod xml;

use std::path::{Path, PathBuf};

use glam::DVec3;

use self::dataset::Dataset;
use self::properties::PropertyTable;
use self::surface::Surface;
use super::column::{each_row, vector};
use super::vertices::{RelativePositions, check_size, origin_for};
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::plural::count;
use crate::base::sort;
use crate::load::files::{self, FileReader};
use crate::scene::mesh::{Domain, ModelMetadata, Part};

/// One file of a series.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TimeStep {
    pub time: f64,
    pub path: PathBuf,
}

pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let start = head.trim_ascii_start();
    legacy::recognizes(start) || start.starts_with(b"<") && memchr::memmem::find(start, b"<VTKFile").is_some()
}

/// The files that a `.pvd` collection names, in order of time. Several may have the same time, as parts of one step.
pub(crate) fn time_steps(bytes: &[u8], path: &Path) -> Result<Vec<TimeStep>> {
    let mut steps = xml::parse(bytes).map_err(|error| error.in_file(path))?.references;
    sort::by(&mut steps, |a, b| a.time.total_cmp(&b.time));
    for step in &mut steps {
        step.path = files::folder_of(path).join(&step.path);
    }
    Ok(steps)
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let mut model = Model::default();
    // A file that names others is drawn as those of its last time.
    if model.add_file(bytes)? {
        let steps = time_steps(bytes, path)?;
        let mut last = steps.chunk_by(|a, b| a.time == b.time).next_back().unwrap_or_default().to_vec();
        sort::by(&mut last, |a, b| a.path.cmp(&b.path));
        last.dedup();
        for TimeStep { path, .. } in last {
            if model.add_file(&files.read(&path)?).map_err(|error| error.in_file(&path))? {
                let error = Error::new(ErrorKind::Unsupported, "a list of files within another is not supported");
                return Err(error.with_hint("open this file by itself").in_file(&path));
            }
        }
    }
    let described = |(&kind, &cells): (&u8, &usize)| format!("{} of {}", count(cells, "cell"), cell_types::name(kind));
    let lacking: Vec<String> = model.surface.lacking.iter().map(described).collect();
    if model.parts.is_empty() && !lacking.is_empty() {
        let error = Error::new(ErrorKind::Unsupported, format!("cannot draw {}", lacking.join(", ")));
        return Err(error.with_hint("apply Extract Surface in ParaView, and save that"));
    }
    for cells in lacking {
        files.warn(path, format!("cannot draw {cells}; the model is drawn without them"));
    }
    for cells in model.surface.simplified.iter().map(described) {
        files.warn(path, format!("only the corners are drawn of {cells}"));
    }
    (metadata.properties, metadata.extreme_positions) = (model.properties.finish(), model.extreme_positions);
    Ok((model.origin.unwrap_or_default(), model.parts))
}

/// The datasets so far, each as a part. Their points and cells are numbered through.
#[derive(Default)]
struct Model {
    origin: Option<DVec3>,
    parts: Vec<Part>,
    surface: Surface,
    properties: PropertyTable,
    extreme_positions: Vec<(Domain, usize, DVec3)>,
    points: usize,
    cells: usize,
    primitives: usize,
}

impl Model {
    /// Adds the datasets of a file, and returns whether it names other files.
    fn add_file(&mut self, bytes: &[u8]) -> Result<bool> {
        if legacy::recognizes(bytes.trim_ascii_start()) {
            return self.add(&legacy::parse(bytes).map_err(|error| error.located(bytes))?).map(|()| false);
        }
        let document = xml::parse(bytes)?;
        document.datasets.iter().try_for_each(|dataset| self.add(dataset))?;
        Ok(!document.references.is_empty())
    }

    fn add(&mut self, dataset: &Dataset) -> Result<()> {
        dataset.check()?;
        let first = [self.points, self.cells];
        (self.points, self.cells) = (first[0] + dataset.point_count(), first[1] + dataset.cell_count());
        if self.points.max(self.cells) > u32::MAX as usize {
            return Err(Error::too_large(format!("the file has over {} points or cells", u32::MAX)));
        }
        self.properties.add(dataset, first)?;
        let mut part = self.surface.of(dataset)?;
        self.primitives += super::primitive_count(&part);
        check_size(0, self.primitives)?;
        let used = renumber(&mut part, dataset.point_count());
        if used.is_empty() {
            return Ok(());
        }
        if self.surface.has_volume || dataset.grid.is_some() {
            let placed = self.properties.extremes(first).map(|(domain, index)| match domain {
                Domain::Points => (domain, index, dataset.point(index - first[0])),
                Domain::Cells => (domain, index, dataset.cell_center(index - first[1])),
            });
            self.extreme_positions.extend(placed.filter(|it| it.2.is_finite()));
        }
        let position = |vertex: usize| dataset.point(used[vertex] as usize);
        let sample = (0..used.len()).step_by(used.len() / RelativePositions::SAMPLE + 1).map(position);
        let origin = *self.origin.get_or_insert_with(|| origin_for(&sample.collect::<Vec<_>>()));
        part.positions = each_row(used.len(), |vertex| (position(vertex) - origin).as_vec3());
        super::faces::shorten_diagonals(&mut part);
        let at_vertices = |columns| used.iter().map(move |&point| vector(&columns, point as usize).as_vec3());
        // The normals of a volume's points are not those of its outer faces.
        if let Some(normals) = dataset.normals().filter(|_| !self.surface.has_volume) {
            part.normals = at_vertices(normals.three_columns()).collect();
        }
        if let Some(colors) = dataset.colors() {
            let color =
                |rgb: glam::Vec3| (rgb / colors.scalar.full_scale() as f32).max(glam::Vec3::ZERO).min(glam::Vec3::ONE);
            part.colors =
                at_vertices(colors.three_columns()).map(|rgb| Color::from_vec4(color(rgb).extend(1.0))).collect();
        }
        let indices = &mut part.file_indices;
        indices.vertices = used.iter().map(|&point| point + first[0] as u32).collect();
        for cell in [&mut indices.triangles, &mut indices.lines, &mut indices.points].into_iter().flatten() {
            *cell += first[1] as u32;
        }
        part.continues = !self.parts.is_empty();
        self.parts.push(part);
        Ok(())
    }
}

/// Makes the part's indices count only the points that it uses, and returns those in their order.
fn renumber(part: &mut Part, points: usize) -> Vec<u32> {
    // A bit for each point, since a grid may have many more than its surface has.
    let mut is_used = vec![0u64; points.div_ceil(64)];
    let mut lists = [part.triangles.as_flattened_mut(), part.lines.as_flattened_mut(), &mut part.points];
    for &point in lists.iter().flat_map(|list| list.iter()) {
        is_used[point as usize / 64] |= 1 << (point % 64);
    }
    let (mut used, mut before) = (Vec::new(), Vec::new());
    for (word, &bits) in is_used.iter().enumerate() {
        before.push(used.len() as u32);
        used.extend(crate::base::lanes::set_bits(bits).map(|bit| (64 * word + bit) as u32));
    }
    for point in lists.iter_mut().flat_map(|list| list.iter_mut()) {
        let word = *point as usize / 64;
        *point = before[word] + (is_used[word] & ((1 << (*point % 64)) - 1)).count_ones();
    }
    used
}
