//! Vertex lists as the renderer wants them: precise, and with one index for all of a vertex's data.

use glam::{DVec3, Vec3};

use crate::base::error::{Error, Result};
use crate::base::limits;

/// Positions that are kept in single precision, measured from an origin among them.
#[derive(Default)]
pub(super) struct RelativePositions {
    origin: Option<DVec3>,
    /// The first positions, held back until there are enough to choose the origin.
    sample: Vec<DVec3>,
    relative: Vec<Vec3>,
}

impl RelativePositions {
    pub const SAMPLE: usize = 4096;

    pub fn len(&self) -> usize {
        self.sample.len() + self.relative.len()
    }

    pub fn extend(&mut self, positions: impl IntoIterator<Item = DVec3>) {
        let mut positions = positions.into_iter();
        if self.origin.is_none() {
            self.sample.extend(positions.by_ref().take(Self::SAMPLE - self.sample.len()));
            if self.sample.len() < Self::SAMPLE {
                return;
            }
        }
        let origin = self.choose_origin();
        self.relative.extend(positions.map(|position| (position - origin).as_vec3()));
    }

    pub fn push(&mut self, position: DVec3) {
        self.extend([position]);
    }

    /// The origin, and the positions measured from it.
    pub fn finish(mut self) -> (DVec3, Vec<Vec3>) {
        (self.choose_origin(), self.relative)
    }

    fn choose_origin(&mut self) -> DVec3 {
        *self.origin.get_or_insert_with(|| {
            let origin = origin_for(&self.sample);
            self.relative.extend(self.sample.drain(..).map(|p| (p - origin).as_vec3()));
            origin
        })
    }
}

/// An origin for `points`: their median if they lie much farther from zero than from each other, or else zero. Outliers
/// have no effect.
pub(super) fn origin_for(points: &[DVec3]) -> DVec3 {
    const FAR: f64 = 64.0;
    let quantiles = |axis: usize| {
        let mut values: Vec<f64> = points.iter().map(|point| point[axis]).filter(|value| value.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        [1, 2, 3].map(|quarter| values.get(values.len() * quarter / 4).copied().unwrap_or(0.0))
    };
    let axes = [0, 1, 2].map(quantiles);
    let [low, middle, high] = [0, 1, 2].map(|k| DVec3::from_array(axes.map(|axis| axis[k])));
    let is_far = middle.abs().max_element() > FAR * (high - low).max_element();
    if is_far { middle } else { DVec3::ZERO }
}

/// Makes one vertex for each distinct pair of a position and a corner's other data, such as its normal.
pub(super) struct VertexSplitter<Extra> {
    /// The index plus one of the latest vertex made from each position, or zero.
    latest: Vec<u32>,
    /// The value that `latest` had before each vertex was made, which links the vertices of one position.
    earlier: Vec<u32>,
    vertices: Vec<(u32, Extra)>,
}

impl<Extra: PartialEq> VertexSplitter<Extra> {
    /// The most vertices searched. The tip of a cone has any number of normals, and a duplicate costs less than a
    /// search.
    const MAX_SEARCH: usize = 12;

    pub fn new(position_count: usize) -> Self {
        Self { latest: vec![0; position_count], earlier: Vec::new(), vertices: Vec::new() }
    }

    #[inline]
    pub fn vertex(&mut self, position: u32, extra: Extra) -> u32 {
        let latest = &mut self.latest[position as usize];
        let mut link = *latest;
        for _ in 0..Self::MAX_SEARCH {
            let Some(vertex) = link.checked_sub(1) else { break };
            if self.vertices[vertex as usize].1 == extra {
                return vertex;
            }
            link = self.earlier[vertex as usize];
        }
        self.earlier.push(*latest);
        self.vertices.push((position, extra));
        *latest = self.vertices.len() as u32;
        *latest - 1
    }

    /// Takes the vertices made so far, and starts numbering from zero again.
    pub fn take(&mut self) -> Vec<(u32, Extra)> {
        for (position, _) in &self.vertices {
            self.latest[*position as usize] = 0;
        }
        self.earlier.clear();
        std::mem::take(&mut self.vertices)
    }
}

/// The values of `list` at `indices`. A list that is empty stays so.
pub(super) fn gather<T: Copy>(list: &[T], indices: impl Iterator<Item = u32>) -> Vec<T> {
    if list.is_empty() { Vec::new() } else { indices.map(|index| list[index as usize]).collect() }
}

/// Refuses a model that is beyond the limits.
pub(super) fn check_size(vertices: usize, primitives: usize) -> Result<()> {
    let over = |limit, what| Err(Error::too_large(format!("the model has over {limit} {what}")));
    if primitives > limits::PRIMITIVES {
        return over(limits::PRIMITIVES, "triangles, lines and points");
    }
    if vertices > limits::VERTICES {
        return over(limits::VERTICES, "vertices");
    }
    Ok(())
}
