//! The bounds of a model over a whole clip, so that a camera can frame it and hold still.

use glam::Vec3;

use super::{Clip, PartAnimation, Rig, RigPose, SkinnedVertex};
use crate::scene::mesh::{Bounds, Mesh, Part};

/// The rough total of nodes, joints and vertices that may be posed.
const BUDGET: usize = 400_000;

impl Rig {
    pub(in crate::scene::mesh) fn bounds<'a>(&self, clip: &'a Clip, mesh: &Mesh) -> &'a Bounds {
        clip.bounds.get_or_init(|| {
            let (origin, unit, probes) = (mesh.origin(), mesh.bounds().unit, self.probes());
            let still = Bounds::of(origin, mesh.parts().iter().filter(|part| part.motion == PartAnimation::Still));
            let mut positions: Vec<Vec3> = still.extremes.iter().map(|point| (point - origin).as_vec3()).collect();
            let offsets: usize = probes.iter().map(|vertex| vertex.offsets.len()).sum();
            let cost = 1 + probes.len() + offsets / 4 + self.nodes.len() + self.joints.len() + clip.channels.len();
            for time in sample_times(clip, (BUDGET / cost / 2).clamp(4, 128)) {
                let pose = RigPose::new(self, clip, time, origin, unit);
                let posed = probes.iter().map(|vertex| pose.position(vertex) * unit as f32);
                positions.extend(outermost(posed.filter(|position| position.is_finite())));
            }
            Bounds::new(origin, &[Part::of_points(positions)])
        })
    }

    /// The vertices that may stick out: the outermost of each joint, and of each morph target.
    fn probes(&self) -> Vec<&SkinnedVertex> {
        let mut groups: Vec<Vec<(Vec3, u32)>> = vec![Vec::new(); self.joints.len() + self.weights.len()];
        for (vertex, number) in self.vertices.iter().zip(0..) {
            let strongest = self.influences_of(vertex).iter().max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some(&(joint, _)) = strongest {
                groups[joint as usize].push((vertex.position, number));
            }
            for offset in self.offsets_of(vertex) {
                groups[self.joints.len() + offset.weight as usize].push((vertex.position + offset.position, number));
            }
        }
        let mut numbers: Vec<u32> = groups.into_iter().flat_map(|group| farthest(group.into_iter())).collect();
        numbers.extend((0..self.vertices.len() as u32).step_by(self.vertices.len() / 512 + 1));
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().map(|number| &self.vertices[number as usize]).collect()
    }
}

/// Times at `count` even steps through the clip, and at up to as many keyframes, where motion tends to turn back.
fn sample_times(clip: &Clip, count: usize) -> impl Iterator<Item = f64> {
    let spread = clip.channels.iter().flat_map(|channel| channel.times.iter().step_by(channel.times.len() / count + 1));
    let mut keys: Vec<f32> = spread.copied().collect();
    keys.sort_unstable_by(f32::total_cmp);
    keys.dedup();
    let stride = keys.len() / count + 1;
    let even = (0..=count).map(move |step| clip.seconds * step as f64 / count as f64);
    even.chain(keys.into_iter().step_by(stride).map(f64::from))
}

fn outermost(points: impl Iterator<Item = Vec3>) -> Vec<Vec3> {
    farthest(points.map(|point| (point, point)))
}

/// The items whose points lie farthest towards the faces, edges and corners of a cube.
fn farthest<T: Copy>(points: impl Iterator<Item = (Vec3, T)>) -> Vec<T> {
    let (mut least, mut most) = ([(f32::INFINITY, None); 13], [(f32::NEG_INFINITY, None); 13]);
    for (Vec3 { x, y, z }, item) in points {
        let distances = [x, y, z, x + y, x - y, x + z, x - z, y + z, y - z, x + y + z, x + y - z, x - y + z, x - y - z];
        for ((least, most), distance) in least.iter_mut().zip(&mut most).zip(distances) {
            if distance < least.0 {
                *least = (distance, Some(item));
            }
            if distance > most.0 {
                *most = (distance, Some(item));
            }
        }
    }
    least.into_iter().chain(most).filter_map(|(_, item)| item).collect()
}
