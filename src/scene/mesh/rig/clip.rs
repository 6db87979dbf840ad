//! Animations: values at key times, and the curves between them.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DQuat, DVec4};

use super::{NodeTransform, Rig};
use crate::scene::mesh::Bounds;

/// One animation of a model.
#[derive(Debug, Default)]
pub(crate) struct Clip {
    pub name: Option<String>,
    /// The time of the last keyframe.
    pub seconds: f64,
    pub channels: Vec<Channel>,
    /// The bounds of the whole model over the whole clip.
    pub bounds: OnceLock<Bounds>,
}

/// The keyframes of one property of one node.
#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// The times of the keyframes. There is at least one, and they are finite and in order.
    pub times: Arc<[f32]>,
    /// The value at each keyframe. With cubic interpolation, each stands between its in-tangent and its out-tangent.
    pub values: Arc<[f32]>,
}

/// The property of a node that a channel animates.
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file has clips"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    /// A range of [`Rig::weights`].
    Weights {
        first: usize,
        count: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    Cubic,
}

impl Property {
    /// The number of components in one value.
    pub fn width(self) -> usize {
        match self {
            Self::Translation | Self::Scale => 3,
            Self::Rotation => 4,
            Self::Weights { count, .. } => count,
        }
    }
}

impl Clip {
    /// The time within the clip, which loops.
    pub fn local_time(&self, time: f64) -> f64 {
        if self.seconds > 0.0 && time.is_finite() { time.rem_euclid(self.seconds) } else { 0.0 }
    }

    /// One node's transform to the model's coordinates, at a time that may lie beyond the first loop.
    pub fn node_to_model(&self, rig: &Rig, node: usize, time: f64) -> DAffine3 {
        self.at(rig, self.local_time(time)).0[node]
    }

    /// Each node's transform to the model's coordinates, and the weights of the morph targets.
    pub(super) fn at(&self, rig: &Rig, time: f64) -> (Vec<DAffine3>, Vec<f32>) {
        let (mut transforms, mut weights) = (vec![None::<NodeTransform>; rig.nodes.len()], rig.weights.clone());
        for channel in &self.channels {
            let span = channel.span_at(time);
            let component = |at| channel.component(span, at);
            let (transform, rest) = (&mut transforms[channel.node], rig.nodes[channel.node].rest);
            match channel.property {
                Property::Translation => transform.get_or_insert(rest).translation = [0, 1, 2].map(component).into(),
                Property::Scale => transform.get_or_insert(rest).scale = [0, 1, 2].map(component).into(),
                Property::Rotation => transform.get_or_insert(rest).rotation = channel.rotation(span),
                Property::Weights { first, count } => {
                    for (at, weight) in weights[first..first + count].iter_mut().enumerate() {
                        *weight = component(at) as f32;
                    }
                }
            }
        }
        let mut to_model = vec![DAffine3::IDENTITY; rig.nodes.len()];
        for &index in &rig.order {
            let node = &rig.nodes[index];
            let own =
                transforms[index].map(NodeTransform::matrix).or(node.matrix).unwrap_or_else(|| node.rest.matrix());
            to_model[index] = node.parent.map_or(own, |parent| to_model[parent] * own);
        }
        (to_model, weights)
    }
}

/// The two keyframes around a time, and how far it lies between them. They are the same key where the value is held.
#[derive(Clone, Copy)]
struct KeyframeSpan {
    keys: [usize; 2],
    fraction: f64,
    seconds: f64,
}

impl Channel {
    fn span_at(&self, time: f64) -> KeyframeSpan {
        // Compared in the keys' own precision, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|&key| key <= time as f32);
        let last = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return KeyframeSpan { keys: [last; 2], fraction: 0.0, seconds: 0.0 };
        }
        let [start, end] = [last, next].map(|key| f64::from(self.times[key]));
        KeyframeSpan { keys: [last, next], fraction: (time - start) / (end - start), seconds: end - start }
    }

    fn value(&self, item: usize, component: usize) -> f64 {
        self.values[item * self.property.width() + component].into()
    }

    fn component(&self, KeyframeSpan { keys: [from, to], fraction: t, seconds }: KeyframeSpan, at: usize) -> f64 {
        if self.interpolation != Interpolation::Cubic {
            return self.value(from, at) + (self.value(to, at) - self.value(from, at)) * t;
        }
        let [start, leaving, arriving, end] =
            [3 * from + 1, 3 * from + 2, 3 * to, 3 * to + 1].map(|it| self.value(it, at));
        // Hermite's curve.
        start + (end - start) * t * t * (3.0 - 2.0 * t) + seconds * t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t)
    }

    fn rotation(&self, span: KeyframeSpan) -> DQuat {
        let quaternion = if self.interpolation == Interpolation::Linear {
            let key = |key| DVec4::from([0, 1, 2, 3].map(|at| self.value(key, at))).normalize_or(DVec4::W);
            slerp(span.keys.map(key), span.fraction)
        } else {
            [0, 1, 2, 3].map(|at| self.component(span, at)).into()
        };
        DQuat::from_vec4(quaternion.normalize_or(DVec4::W))
    }
}

/// Spherical interpolation along the shorter arc. The result is not normalized.
fn slerp([from, to]: [DVec4; 2], fraction: f64) -> DVec4 {
    let to = if from.dot(to) < 0.0 { -to } else { to };
    let angle = libm::acos(from.dot(to).min(1.0));
    if angle < 1e-6 {
        from.lerp(to, fraction)
    } else {
        from * libm::sin(angle * (1.0 - fraction)) + to * libm::sin(angle * fraction)
    }
}
