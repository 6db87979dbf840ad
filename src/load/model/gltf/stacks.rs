//! Grouping a material's maps into stacks. Maps with the same size, sampler and placement share one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::textures::{TextureRequest, UvMapping};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::image::TexelBudget;
use crate::scene::mesh::{MapCoordinates, TextureMaps};
use crate::scene::texture::{ImageSource, PackedTexture, Sampler, SourceChannel};

/// The image, the channel of that image and the slot, for each layer of a stack.
type StackLayers = Vec<[usize; 3]>;

/// The size, sampler and placement that all maps of a stack share.
type StackKey = ([u32; 2], Sampler, MapCoordinates);

/// The maps of one material, grouped by the stack that they go into.
pub(super) struct MapGroups {
    /// The first set of texture coordinates that the material's vertices get.
    pub first: UvMapping,
    pub second: Option<UvMapping>,
    groups: Vec<(StackKey, StackLayers)>,
}

impl MapGroups {
    pub fn new(first: UvMapping) -> Self {
        Self { first, second: None, groups: Vec::new() }
    }

    /// Adds a map. `channels` pairs each channel of the image with its slot.
    pub fn add(
        &mut self,
        request: TextureRequest,
        image: &ImageSource,
        channels: impl Iterator<Item = (usize, usize)>,
    ) -> Result<()> {
        let key = ([image.width, image.height], request.sampler, self.place(request.coordinates)?);
        let place = self.groups.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            self.groups.push((key, Vec::new()));
            self.groups.len() - 1
        });
        self.groups[place].1.extend(channels.map(|(channel, slot)| [request.image, channel, slot]));
        Ok(())
    }

    fn place(&mut self, wanted: UvMapping) -> Result<MapCoordinates> {
        let first = self.first;
        let uses_second_uv =
            wanted != first && (wanted.set != first.set || !first.transform.matrix2.determinant().is_normal());
        let given = if uses_second_uv { *self.second.get_or_insert(UvMapping::plain(wanted.set)) } else { first };
        if given.set != wanted.set {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "a material uses a third set of texture coordinates, but only two are supported",
            ));
        }
        let transform = (wanted != given).then(|| (wanted.transform * given.transform.inverse()).as_affine2());
        Ok(MapCoordinates { uses_second_uv, transform })
    }
}

/// The stacks of a model. Each is built once, however many materials use it.
#[derive(Default)]
pub(super) struct TextureStacks {
    numbers: BTreeMap<StackLayers, usize>,
    budget: TexelBudget,
    built: BTreeMap<usize, Arc<PackedTexture>>,
}

impl TextureStacks {
    /// Counts the memory that a material's stacks will take. A stack that is over the limit is left out.
    pub fn reserve(&mut self, grouped: &MapGroups) -> Result<()> {
        for (([width, height], ..), stack_layers) in &grouped.groups {
            if !self.numbers.contains_key(stack_layers) {
                self.budget.spend(*width, height * stack_layers.len().div_ceil(4) as u32)?;
                self.numbers.insert(stack_layers.clone(), self.numbers.len());
            }
        }
        Ok(())
    }

    pub fn build(&mut self, images: &[Option<Arc<ImageSource>>]) {
        let build = |(stack_layers, &number): (&StackLayers, &usize)| {
            let mut used: Vec<usize> = stack_layers.iter().map(|&[image, ..]| image).collect();
            used.sort_unstable();
            used.dedup();
            let channel = |&[image, channel, slot]: &[usize; 3]| SourceChannel {
                image: used.partition_point(|&other| other < image),
                channel,
                slot,
            };
            let sources = used.iter().map(|&image| images[image].clone()).collect::<Option<_>>()?;
            Some((number, Arc::new(PackedTexture::of_sources(stack_layers.iter().map(channel).collect(), sources))))
        };
        self.built = self.numbers.iter().filter_map(build).collect();
    }

    pub fn maps(&self, grouped: &MapGroups) -> Vec<TextureMaps> {
        let maps = |&((_, sampler, placement), ref stack_layers): &(_, StackLayers)| {
            Some(TextureMaps {
                texture: Arc::clone(self.built.get(self.numbers.get(stack_layers)?)?),
                sampler,
                placement,
            })
        };
        grouped.groups.iter().filter_map(maps).collect()
    }
}
