//! Transforms, and the groups that share one among objects.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DAffine3, DMat4};

use super::object::Object;
use super::value::{Point, Value};
use super::values::{HasValues, has_values};

/// A 4 × 4 matrix, by rows, which multiplies a column (x, y, z, w) from the left.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    rows: [[Value; 4]; 4],
}
has_values!(Matrix { rows as "matrix" });

impl Matrix {
    /// A matrix of four rows of four, or of three rows of three for (x, y, w), which leaves z as it is.
    pub fn new<const N: usize>(rows: [[impl Into<Value>; N]; N]) -> Box<Self> {
        const { assert!(N == 3 || N == 4, "a matrix is 3 × 3 or 4 × 4") };
        let mut all: [[Value; 4]; 4] = std::array::from_fn(|row| std::array::from_fn(|at| i32::from(row == at).into()));
        let place = |index: usize| if index == N - 1 { 3 } else { index };
        for (row, values) in rows.into_iter().enumerate() {
            for (column, value) in values.into_iter().enumerate() {
                all[place(row)][place(column)] = value.into();
            }
        }
        Box::new(Self { rows: all })
    }

    pub fn at(&self, time: f64) -> DMat4 {
        DMat4::from_cols_array_2d(&self.rows.each_ref().map(|row| row.each_ref().map(|it| it.at(time)))).transpose()
    }

    /// Whether the last row may be other than 0 0 0 1.
    fn is_projective(&self) -> bool {
        self.rows[3].iter().zip([0.0, 0.0, 0.0, 1.0]).any(|(own, usual)| own.is_animated() || own.at(0.0) != usual)
    }
}

/// A matrix, a scale, a rotation and a translation, applied in that order. Angles are degrees about x, y and then z.
#[derive(Clone, Debug)]
pub(crate) struct Transform {
    pub matrix: Option<Box<Matrix>>,
    pub scale: Point,
    pub rotate: Point,
    pub translate: Point,
    pub parent: Option<Group>,
}
has_values!(Transform { matrix, scale, rotate, translate; parent });

impl Default for Transform {
    fn default() -> Self {
        Self { matrix: None, scale: [1; 3].into(), rotate: [0; 3].into(), translate: [0; 3].into(), parent: None }
    }
}

impl Transform {
    /// This transform, then its parent's, and so on.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |own| own.parent.as_ref().map(Group::transform))
    }

    /// Makes `outer` the parent of the outermost transform in the chain.
    pub fn enclose(&mut self, outer: Group) {
        self.parent = Some(match self.parent.take() {
            Some(parent) => parent.with(|transform| transform.enclose(outer)),
            None => outer,
        });
    }

    /// Whether a matrix in the chain may change w, so that no affine map describes it.
    #[inline]
    pub fn is_projective(&self) -> bool {
        self.matrix.as_ref().is_some_and(|matrix| matrix.is_projective())
            || self.parent.as_ref().is_some_and(|parent| parent.0.is_projective)
    }

    pub fn is_animated(&self) -> bool {
        self.has_animated_value() || self.parent.as_ref().is_some_and(Group::is_animated)
    }
}

/// A transform and an opacity that apply to its children, after their own. It draws nothing. A clone is cheap.
///
/// ```
/// use rastr::{Group, Mesh, Object, Shape, Value};
///
/// let orbit = Group::new().rotate([0.into(), Value::animated(|t| t * 30.0), 0.into()]);
/// let moon = Object::mesh(Mesh::shape(Shape::Sphere)).translate([4, 0, 0]).parent(&orbit);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Group(Arc<GroupData>);

#[derive(Debug)]
struct GroupData {
    transform: Transform,
    opacity: Value,
    is_animated: bool,
    is_opaque: bool,
    is_projective: bool,
    /// The time last asked for and the matrix at that time, cached because every child needs it.
    cached_matrix: Mutex<Option<(f64, DAffine3)>>,
}

impl Default for Group {
    fn default() -> Self {
        Self::of(Transform::default(), 1.into())
    }
}

impl Group {
    /// A group that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(transform: Transform, opacity: Value) -> Self {
        let is_animated = transform.is_animated() || opacity.is_animated();
        let is_opaque = !opacity.is_animated()
            && opacity.at(0.0) >= 1.0
            && transform.parent.as_ref().is_none_or(|parent| parent.0.is_opaque);
        let (is_projective, cached_matrix) = (transform.is_projective(), Mutex::default());
        Self(Arc::new(GroupData { transform, opacity, is_animated, is_opaque, is_projective, cached_matrix }))
    }

    fn with(self, change: impl FnOnce(&mut Transform)) -> Self {
        let mut transform = self.0.transform.clone();
        change(&mut transform);
        Self::of(transform, self.0.opacity.clone())
    }

    /// Multiplies the children by a matrix, as [`Object::matrix`] does, before the group's scale.
    pub fn matrix<const N: usize>(self, rows: [[impl Into<Value>; N]; N]) -> Self {
        self.with(|transform| transform.matrix = Some(Matrix::new(rows)))
    }

    /// Scales along each axis, before any rotation.
    pub fn scale(self, factors: [impl Into<Value>; 3]) -> Self {
        self.with(|transform| transform.scale = factors.into())
    }

    /// Turns about x, then y, then z, in right-handed degrees.
    pub fn rotate(self, degrees: [impl Into<Value>; 3]) -> Self {
        self.with(|transform| transform.rotate = degrees.into())
    }

    /// Moves the children, after scaling and rotation.
    pub fn translate(self, offset: impl Into<Point>) -> Self {
        self.with(|transform| transform.translate = offset.into())
    }

    /// Puts this group within another.
    pub fn parent(self, parent: &Self) -> Self {
        self.with(|transform| transform.parent = Some(parent.clone()))
    }

    /// Multiplies the opacity of each child.
    pub fn opacity(self, opacity: impl Into<Value>) -> Self {
        Self::of(self.0.transform.clone(), opacity.into())
    }

    /// Puts `objects` within this group, outside any groups of their own. Those that shared a group still do.
    pub(crate) fn enclose(&self, objects: impl Iterator<Item = Object>) -> impl Iterator<Item = Object> {
        let mut enclosed = HashMap::new();
        objects.map(move |mut object| {
            object.transform.parent = Some(self.around(object.transform.parent.as_ref(), &mut enclosed));
            object
        })
    }

    /// `inner` within this group. `enclosed` holds each group that has been seen, to keep its address, and its result.
    fn around(&self, inner: Option<&Self>, enclosed: &mut HashMap<*const GroupData, [Self; 2]>) -> Self {
        let Some(inner) = inner else { return self.clone() };
        if let Some([_, known]) = enclosed.get(&Arc::as_ptr(&inner.0)) {
            return known.clone();
        }
        let parent = self.around(inner.transform().parent.as_ref(), enclosed);
        let group = inner.clone().parent(&parent);
        enclosed.insert(Arc::as_ptr(&inner.0), [inner.clone(), group.clone()]);
        group
    }

    pub(crate) fn own_opacity(&self) -> &Value {
        &self.0.opacity
    }

    pub(crate) fn transform(&self) -> &Transform {
        &self.0.transform
    }

    pub(crate) fn is_animated(&self) -> bool {
        self.0.is_animated
    }

    /// The group's opacity at `time`, multiplied by that of its ancestors.
    pub(crate) fn opacity_at(&self, time: f64) -> f64 {
        let groups = std::iter::successors(Some(self), |group| group.0.transform.parent.as_ref());
        groups.take_while(|group| !group.0.is_opaque).map(|group| group.0.opacity.at(time).clamp(0.0, 1.0)).product()
    }

    /// The group's matrix at `time`. `place` computes it, and is called only once for each time.
    pub(crate) fn placement(&self, time: f64, place: impl FnOnce(&Transform) -> DAffine3) -> DAffine3 {
        let mut cached_matrix = self.0.cached_matrix.lock().unwrap_or_else(PoisonError::into_inner);
        cached_matrix.take_if(|(then, _)| self.0.is_animated && then.to_bits() != time.to_bits());
        cached_matrix.get_or_insert_with(|| (time, place(&self.0.transform))).1
    }
}
