//! Running an object's vertex shader on its clusters.

use std::sync::Arc;

use glam::Vec3;

use super::uv::UvMapping;
use crate::base::color::Color;
use crate::fragment::{ResolvedMaterial, ShaderUniforms};
use crate::render::context::PlacedObject;
use crate::render::item::Opacity;
use crate::render::thread_pool;
use crate::scene::MeshInstance;
use crate::scene::mesh::{Cluster, ClusterVertex};
use crate::scene::shader::Vertex;

/// The clusters, their material and their opacity, as the object's vertex shader leaves them if it has one.
pub(super) fn run<'a>(
    placed: &PlacedObject,
    instance: &MeshInstance,
    (clusters, material, opacity): (&Arc<[Cluster]>, &ResolvedMaterial<'a>, Opacity),
    uvs: UvMapping,
) -> (Arc<[Cluster]>, ResolvedMaterial<'a>, Opacity) {
    let Some(shader) = instance.vertex_shader.as_deref() else {
        return (Arc::clone(clusters), *material, opacity);
    };
    let ShaderUniforms { time, unit, origin } = material.uniforms;
    let shade = |cluster: &Cluster| {
        cluster.with_vertices(|index| {
            let (local, color) = (cluster.position(index), Color::from_vec4(material.vertex_color(cluster, index)));
            let (position, normal, uv) = (local * unit + origin, cluster.normal(index), uvs.at(cluster, index));
            let vertex =
                shader.shade(Vertex { position: position.into(), normal: normal.into(), uv: uv.into(), color, time });
            ClusterVertex {
                // Only the shift is taken, which keeps the precision of a model far from the origin.
                position: local + (Vec3::from(vertex.position) - position) / unit,
                normal: vertex.normal.into(),
                color: vertex.color.clamped().to_vec4(),
                uv: vertex.uv.into(),
            }
        })
    };
    let threads = if clusters.len() > 64 { placed.context.threads.unwrap_or_else(thread_pool::size) } else { 1 };
    let mut shares: Vec<_> = clusters.chunks(clusters.len().div_ceil(threads)).map(|own| (own, Vec::new())).collect();
    thread_pool::run(&mut shares, |(own, shaded)| shaded.extend(own.iter().map(shade)));
    let clusters: Vec<Cluster> = shares.into_iter().flat_map(|(_, shaded)| shaded).collect();
    let alphas = clusters.iter().flat_map(|cluster| &cluster.colors).flat_map(|block| block[3]);
    let opacity = Opacity::of(alphas).through(material);
    (clusters.into(), material.after_vertex_shader(), opacity)
}
