//! glTF animations as clips.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::document::{Animation, AnimationChannel, AnimationTarget, JsonUint};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::files::FileReader;
use crate::scene::mesh::rig::{Channel, Clip, Interpolation, Property};

pub(super) struct AnimationReader<'a> {
    buffers: &'a Buffers<'a>,
    /// The default morph weights. See [`Rig::weights`](crate::scene::mesh::rig::Rig::weights).
    pub weights: Vec<f32>,
    /// The index of the first weight and the number of weights, for each node that is morphed.
    pub morphed: BTreeMap<usize, (usize, usize)>,
    /// The arrays read so far, keyed by accessor and components per item. Keyframe times use 0 components.
    lists: BTreeMap<(JsonUint, usize), Result<Arc<[f32]>>>,
    numbers: usize,
}

impl<'a> AnimationReader<'a> {
    pub fn new(buffers: &'a Buffers<'a>) -> Self {
        Self { buffers, weights: Vec::new(), morphed: BTreeMap::new(), lists: BTreeMap::new(), numbers: 0 }
    }

    /// Reads one animation. A channel that cannot be used is left out with a warning: the model is still worth seeing.
    pub fn clip(&mut self, number: usize, json: &Animation, path: &Path, files: &mut FileReader) -> Clip {
        let mut clip = Clip { name: json.name.clone().filter(|name| !name.is_empty()), ..Clip::default() };
        let mut errors = Vec::new();
        for (index, channel) in json.channels.iter().enumerate() {
            match self.channel(json, channel, &mut clip.seconds) {
                Ok(channel) => clip.channels.extend(channel),
                Err(error) => errors.push((index, error)),
            }
        }
        if let Some((index, error)) = errors.first() {
            let others = if errors.len() > 1 { format!(" and {} more", errors.len() - 1) } else { String::new() };
            files.warn(path, format!("animation {number} plays without channel {index}{others}: {}", error.message()));
        }
        clip
    }

    fn channel(
        &mut self,
        animation: &Animation,
        json: &AnimationChannel,
        seconds: &mut f64,
    ) -> Result<Option<Channel>> {
        let sampler = json.sampler.look_up(&animation.samplers, "sampler")?;
        let times = self.list(sampler.input, 0)?;
        *seconds = seconds.max(times[times.len() - 1].into());
        let Some((node, path)) = target(&json.target)? else { return Ok(None) };
        node.look_up(&self.buffers.document.nodes, "node")?;
        let (property, components) = match path {
            "translation" => (Property::Translation, 3),
            "rotation" => (Property::Rotation, 4),
            "scale" => (Property::Scale, 3),
            "weights" => (self.weights_of(node.0)?, 1),
            other => {
                return Err(Error::invalid(format!("it animates a node's \"{other}\", which rastr does not support")));
            }
        };
        let (interpolation, items) = match sampler.interpolation.as_deref() {
            None | Some("LINEAR") => (Interpolation::Linear, 1),
            Some("STEP") => (Interpolation::Step, 1),
            Some("CUBICSPLINE") => (Interpolation::Cubic, 3),
            Some(other) => return Err(Error::invalid(format!("the interpolation \"{other}\" is unknown"))),
        };
        self.spend(property.width())?;
        let (values, needed) =
            (self.list(sampler.output, components)?, times.len().saturating_mul(items * property.width()));
        if values.len() < needed {
            let (index, held) = (sampler.output.0, values.len());
            return Err(Error::invalid(format!(
                "accessor {index} has {held} of the {needed} numbers that its keyframes need"
            )));
        }
        Ok(Some(Channel { node: node.0, property, interpolation, times, values }))
    }

    fn weights_of(&mut self, index: usize) -> Result<Property> {
        if !self.morphed.contains_key(&index) {
            let (document, node) = (self.buffers.document, &self.buffers.document.nodes[index]);
            let mesh = node.mesh.ok_or_else(|| Error::invalid(format!("node {index} has no mesh to morph")))?;
            let mesh = mesh.look_up(&document.meshes, "mesh")?;
            let count = mesh.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0);
            self.spend(count + mesh.primitives.len())?;
            self.morphed.insert(index, (self.weights.len(), count));
            let given = node.weights.as_ref().unwrap_or(&mesh.weights);
            self.weights.extend((0..count).map(|target| given.get(target).map_or(0.0, |&weight| weight as f32)));
        }
        let (first, count) = self.morphed[&index];
        Ok(Property::Weights { first, count })
    }

    fn list(&mut self, index: JsonUint, components: usize) -> Result<Arc<[f32]>> {
        if !self.lists.contains_key(&(index, components)) {
            let list = self.read(index, components);
            self.lists.insert((index, components), list);
        }
        self.lists[&(index, components)].clone()
    }

    fn read(&mut self, index: JsonUint, components: usize) -> Result<Arc<[f32]>> {
        let (width, error) =
            (components.max(1), |cause: &str| Err(Error::invalid(format!("accessor {} {cause}", index.0))));
        let accessor = Accessor::new(self.buffers, index, width)?;
        if components == 0 && (accessor.count == 0 || accessor.count > accessor.stored() + 1) {
            return error("holds no times");
        }
        self.spend(accessor.count.saturating_mul(width))?;
        let items = (0..accessor.count).flat_map(|item| accessor.get::<4>(item).into_iter().take(width));
        let list: Arc<[f32]> = items.map(|number| number as f32).collect();
        if !list.iter().all(|number| number.is_finite()) {
            error("holds a number that is NaN or infinite")
        } else if components == 0 && !list.is_sorted() {
            error("holds times that are not in order")
        } else {
            Ok(list)
        }
    }

    fn spend(&mut self, numbers: usize) -> Result<()> {
        let (total, limit) = (self.numbers.saturating_add(numbers), limits::ANIMATION_NUMBERS);
        if total > limit {
            return Err(Error::too_large(format!("the animations hold over {limit} numbers")));
        }
        self.numbers = total;
        Ok(())
    }
}

/// The node and the property that a channel animates. Returns `None` if it names no node, and so is to be ignored.
fn target(json: &AnimationTarget) -> Result<Option<(JsonUint, &str)>> {
    let Some(pointer) = &json.extensions.pointer.pointer else { return Ok(json.node.map(|node| (node, &*json.path))) };
    let within = pointer.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/'));
    let found = within.and_then(|(node, path)| Some((JsonUint(node.parse().ok()?), path)));
    found.map(Some).ok_or_else(|| Error::invalid(format!("it animates {pointer}, and rastr animates only nodes")))
}
