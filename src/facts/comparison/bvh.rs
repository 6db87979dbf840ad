//! A bounding volume hierarchy, split at medians.
//!
//! Seen from afar, hundreds of a fine surface's boxes are nearer than the surface itself. So each node also has a disc
//! that lies along the surface, and is as thin as that is flat.

use std::ops::Range;

use glam::{DVec3, Vec3};

/// The most primitives in a leaf.
const LEAF: usize = 4;
/// The fewest primitives that are worth another thread.
const PARALLEL: usize = 4096;

/// The nodes of a complete tree, each before its two subtrees.
pub(super) struct Bvh {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    min: Vec3,
    max: Vec3,
    /// The disc's axis, which goes through the middle of the box, and its extent along that from there.
    axis: Vec3,
    heights: [f32; 2],
    radius: f32,
}

/// A node's place in the tree.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    pub index: u32,
    nodes: u32,
    first: u32,
    count: u32,
}

impl Subtree {
    pub fn primitives(self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }

    #[inline]
    pub fn children(self) -> Option<[Self; 2]> {
        let (nodes, half) = (self.nodes / 2, self.count / 2);
        let left = Self { index: self.index + 1, nodes, first: self.first, count: half };
        let right = Self { index: left.index + nodes, nodes, first: self.first + half, count: self.count - half };
        (nodes > 0).then_some([left, right])
    }
}

impl Bvh {
    /// Builds the hierarchy, and puts `primitives` in its order.
    pub fn sorting(primitives: &mut [[u32; 3]], positions: &[Vec3]) -> Self {
        let center = |corners: [u32; 3]| corners.iter().map(|&corner| positions[corner as usize] / 3.0).sum();
        let mut items: Vec<_> = primitives.iter().map(|&corners| (center(corners), corners)).collect();
        let mut nodes = vec![Node::default(); 2 * items.len().div_ceil(LEAF).next_power_of_two() - 1];
        build(&mut items, &mut nodes, positions);
        primitives.iter_mut().zip(items).for_each(|(primitive, item)| *primitive = item.1);
        Self { nodes }
    }

    pub fn root(&self, primitives: usize) -> Subtree {
        Subtree { index: 0, nodes: self.nodes.len() as u32, first: 0, count: primitives as u32 }
    }
}

/// Fills in a subtree. Each item is a primitive's centre and its corners.
fn build(items: &mut [(Vec3, [u32; 3])], nodes: &mut [Node], positions: &[Vec3]) {
    let (node, below) = nodes.split_first_mut().expect("a subtree has a root");
    let corners = |item: &(Vec3, [u32; 3])| item.1.map(|corner| positions[corner as usize]);
    if below.is_empty() {
        [node.min, node.max] = bounds(items.iter().flat_map(corners));
    } else {
        let [min, max] = bounds(items.iter().map(|item| item.0));
        let (axis, half) = ((max - min).max_position(), items.len() / 2);
        items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let ((left, right), (left_nodes, right_nodes)) =
            (items.split_at_mut(half), below.split_at_mut(below.len() / 2));
        if half < PARALLEL {
            build(left, left_nodes, positions);
            build(right, right_nodes, positions);
        } else {
            rayon::join(|| build(left, left_nodes, positions), || build(right, right_nodes, positions));
        }
        (node.min, node.max) = (left_nodes[0].min.min(right_nodes[0].min), left_nodes[0].max.max(right_nodes[0].max));
    }
    // Any axis gives a true bound. The items lie in the order of the splits, so these four are far apart.
    let [a, b, c, d] = [0, 1, 2, 3].map(|quarter| items[(2 * quarter + 1) * items.len() / 8].0.as_dvec3());
    let [p, q, r] = corners(&items[0]).map(Vec3::as_dvec3);
    let normal = if below.is_empty() && q != r {
        (q - p).cross(r - p)
    } else {
        larger((d - a).cross(c - b), (c - a).cross(d - b))
    };
    node.axis = normal.normalize_or(DVec3::X).as_vec3();
    let (center, axis) = (node.center(), node.axis.as_dvec3());
    let (mut low, mut high, mut squared) = (f64::INFINITY, f64::NEG_INFINITY, 0.0_f64);
    for offset in items.iter().flat_map(corners).map(|corner| corner.as_dvec3() - center) {
        let height = offset.dot(axis);
        (low, high) = (if height < low { height } else { low }, if height > high { height } else { high });
        let across = (offset - axis * height).length_squared();
        squared = if across > squared { across } else { squared };
    }
    (node.heights, node.radius) =
        ([(low as f32).next_down(), (high as f32).next_up()], (squared.sqrt() as f32).next_up());
}

fn larger(a: DVec3, b: DVec3) -> DVec3 {
    if a.length_squared() > b.length_squared() { a } else { b }
}

fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[min, max], point| [min.min(point), max.max(point)])
}

impl Node {
    #[inline]
    fn center(&self) -> DVec3 {
        (self.min.as_dvec3() + self.max.as_dvec3()) * 0.5
    }

    /// A squared distance that nothing in the node is nearer than. Beyond `limit`, it need not be the best one.
    #[inline]
    pub fn squared_distance(&self, point: DVec3, limit: f64) -> f64 {
        let to_box = (self.min.as_dvec3() - point).max(point - self.max.as_dvec3()).max(DVec3::ZERO).length_squared();
        if to_box >= limit || to_box == 0.0 {
            return to_box;
        }
        let (offset, axis) = (point - self.center(), self.axis.as_dvec3());
        let height = offset.dot(axis);
        let along = (f64::from(self.heights[0]) - height).max(height - f64::from(self.heights[1])).max(0.0);
        let across = ((offset - axis * height).length() - f64::from(self.radius)).max(0.0);
        to_box.max(along * along + across * across)
    }
}
