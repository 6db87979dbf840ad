//! Animations: values at key times, and the curves between them.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DQuat, DVec4};

use super::{Rig, Stance};
use crate::scene::mesh::Bounds;

#[derive(Debug, Default)]
pub(crate) struct Clip {
    pub name: Option<String>,
    /// The time of its last key.
    pub seconds: f64,
    pub channels: Vec<Channel>,
    /// Of the whole model, through the whole clip.
    pub bounds: OnceLock<Bounds>,
}

#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one, finite and in order.
    pub times: Arc<[f32]>,
    /// For each key a value. With a cubic curve it has the slope before it and the slope after it on either side.
    pub values: Arc<[f32]>,
}

#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file has clips"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    /// A stretch of [`Rig::weights`].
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
    /// The numbers in one value.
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
    pub fn moment(&self, time: f64) -> f64 {
        if self.seconds > 0.0 && time.is_finite() { time.rem_euclid(self.seconds) } else { 0.0 }
    }

    /// Each node's transform to the model's coordinates, and the weights of the morph targets.
    pub(super) fn at(&self, rig: &Rig, moment: f64) -> (Vec<DAffine3>, Vec<f32>) {
        let (mut stances, mut weights) = (vec![None::<Stance>; rig.nodes.len()], rig.weights.clone());
        for channel in &self.channels {
            let between = channel.between(moment);
            let component = |at| channel.component(between, at);
            let (stance, rest) = (&mut stances[channel.node], rig.nodes[channel.node].rest);
            match channel.property {
                Property::Translation => stance.get_or_insert(rest).translation = [0, 1, 2].map(component).into(),
                Property::Scale => stance.get_or_insert(rest).scale = [0, 1, 2].map(component).into(),
                Property::Rotation => stance.get_or_insert(rest).rotation = channel.rotation(between),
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
            let own = stances[index].map(Stance::matrix).or(node.matrix).unwrap_or_else(|| node.rest.matrix());
            to_model[index] = node.parent.map_or(own, |parent| to_model[parent] * own);
        }
        (to_model, weights)
    }
}

/// A moment between two keys, which are one and the same where the value is held.
#[derive(Clone, Copy)]
struct Between {
    keys: [usize; 2],
    share: f64,
    seconds: f64,
}

impl Channel {
    fn between(&self, moment: f64) -> Between {
        // In the keys' own precision, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|&time| time <= moment as f32);
        let last = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return Between { keys: [last; 2], share: 0.0, seconds: 0.0 };
        }
        let [start, end] = [last, next].map(|key| f64::from(self.times[key]));
        Between { keys: [last, next], share: (moment - start) / (end - start), seconds: end - start }
    }

    fn stored(&self, item: usize, component: usize) -> f64 {
        self.values[item * self.property.width() + component].into()
    }

    fn component(&self, Between { keys: [from, to], share: t, seconds }: Between, at: usize) -> f64 {
        if self.interpolation != Interpolation::Cubic {
            return self.stored(from, at) + (self.stored(to, at) - self.stored(from, at)) * t;
        }
        let [start, leaving, arriving, end] =
            [3 * from + 1, 3 * from + 2, 3 * to, 3 * to + 1].map(|it| self.stored(it, at));
        // Hermite's curve.
        start + (end - start) * t * t * (3.0 - 2.0 * t) + seconds * t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t)
    }

    fn rotation(&self, between: Between) -> DQuat {
        let turn = if self.interpolation == Interpolation::Linear {
            let key = |key| DVec4::from([0, 1, 2, 3].map(|at| self.stored(key, at))).normalize_or(DVec4::W);
            along_the_shorter_arc(between.keys.map(key), between.share)
        } else {
            [0, 1, 2, 3].map(|at| self.component(between, at)).into()
        };
        DQuat::from_vec4(turn.normalize_or(DVec4::W))
    }
}

/// Spherical interpolation, but for the length of the result.
fn along_the_shorter_arc([from, to]: [DVec4; 2], share: f64) -> DVec4 {
    let to = if from.dot(to) < 0.0 { -to } else { to };
    let angle = libm::acos(from.dot(to).min(1.0));
    if angle < 1e-6 {
        from.lerp(to, share)
    } else {
        from * libm::sin(angle * (1.0 - share)) + to * libm::sin(angle * share)
    }
}
