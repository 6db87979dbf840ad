//! Adding a primitive's vertices to a rig: untransformed, with their joints and morph targets.

use glam::{DVec3, DVec4, Vec4};

use super::{LoadedMaterial, NodePose, Primitive};
use crate::base::error::Result;
use crate::load::model::gltf::accessor::Accessor;
use crate::load::model::gltf::rigging::RigBinding;
use crate::scene::mesh::rig::{MorphOffset, Rig, SkinnedVertex};

impl Primitive<'_> {
    /// Adds `vertices` to the rig, in order. Their joint indices were checked when the rest pose was built.
    pub(super) fn bind(
        &self,
        vertices: &[u32],
        (pose, loaded): (&NodePose, &LoadedMaterial),
        rig: &mut Rig,
        binding: RigBinding,
    ) -> Result<()> {
        let (normals, tangents) = (self.attribute("NORMAL", 3)?, self.tangents(loaded)?);
        let skins = if pose.joints.is_some() { self.bindings()? } else { Vec::new() };
        // Morph targets that no clip animates are applied once, here.
        let fixed_weights = if binding.first_weight.is_some() { &[] } else { pose.morph_weights };
        let (position_morphs, normal_morphs) =
            (self.morphs("POSITION", fixed_weights)?, self.morphs("NORMAL", fixed_weights)?);
        let mut targets = Vec::new();
        for (target, weight) in self.json.targets.iter().zip(binding.first_weight.into_iter().flat_map(|first| first..))
        {
            let list = |name| Accessor::attribute(self.buffers, target, name, 3, self.positions.count);
            targets.push((weight, [list("POSITION")?, list("NORMAL")?]));
        }
        for item in vertices.iter().map(|&vertex| vertex as usize) {
            let (first_influence, first_offset) = (rig.influences.len(), rig.offsets.len());
            let influences = skins
                .iter()
                .flat_map(|(joints, weights)| joints.get::<4>(item).into_iter().zip(weights.get::<4>(item)));
            let influences = influences.filter(|&(_, weight)| weight > 0.0);
            let total: f64 = influences.clone().map(|(_, weight)| weight).sum();
            rig.influences.extend(
                influences.map(|(joint, weight)| (binding.first_joint + joint as u32, (weight / total) as f32)),
            );
            if rig.influences.len() == first_influence {
                rig.influences.push((binding.own_joint, 1.0));
            }
            for (weight, lists) in &targets {
                let [position, normal] =
                    lists.each_ref().map(|list| list.as_ref().map_or(DVec3::ZERO, |it| it.vector(item)));
                if [position, normal] != [DVec3::ZERO; 2] {
                    rig.offsets.push(MorphOffset {
                        weight: *weight,
                        position: position.as_vec3(),
                        normal: normal.as_vec3(),
                    });
                }
            }
            let normal = normals.as_ref().map_or(DVec3::ZERO, |normals| super::morphed(normals, &normal_morphs, item));
            rig.vertices.push(SkinnedVertex {
                position: super::morphed(&self.positions, &position_morphs, item).as_vec3(),
                normal: normal.as_vec3(),
                tangent: tangents.as_ref().map_or(Vec4::ZERO, |tangents| DVec4::from(tangents.get(item)).as_vec4()),
                influences: first_influence as u32..rig.influences.len() as u32,
                offsets: first_offset as u32..rig.offsets.len() as u32,
            });
        }
        Ok(())
    }
}
