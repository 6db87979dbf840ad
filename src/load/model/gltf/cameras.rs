//! The cameras that the nodes of a glTF scene hold.

use std::f64::consts::PI;
use std::path::Path;

use glam::DAffine3;
use serde::Deserialize;

use super::document::{Camera, Document, JsonUint};
use super::nodes;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::files::FileReader;
use crate::scene::mesh::{Lens, ModelCamera};

/// A camera for each node that holds one, in the order of the file's `cameras`. A damaged one is left out.
pub(super) fn read(document: &Document, path: &Path, files: &mut FileReader) -> Result<Vec<ModelCamera>> {
    if document.nodes.iter().all(|node| node.camera.is_none()) {
        return Ok(Vec::new());
    }
    let (mut placed, mut count, limit) = (Vec::new(), 0, limits::GLTF_CAMERAS);
    nodes::walk(document, &nodes::scene_roots(document)?, |index, node, to_world| {
        count += usize::from(node.camera.is_some());
        placed.extend(node.camera.filter(|_| count <= limit).map(|camera| (camera, index, to_world)));
        Ok(true)
    })?;
    if count > limit {
        files.warn(path, format!("the scene has {count} cameras, and those after the first {limit} are left out"));
    }
    placed.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut cameras = Vec::new();
    for (number, node, to_world) in placed {
        match camera(document, number, node, to_world) {
            Ok(camera) => cameras.push(camera),
            Err(error) => files.warn(path, format!("the camera of node {} is left out: {}", node.0, error.message())),
        }
    }
    Ok(cameras)
}

fn camera(document: &Document, number: f64, node: JsonUint, to_mesh: DAffine3) -> Result<ModelCamera> {
    /// A length that no real name has. Many nodes may share one camera's name.
    const LONGEST_NAME: usize = 1024;
    let json = JsonUint::try_from(number).map_err(Error::invalid)?.look_up(&document.cameras, "camera")?;
    let json = Camera::deserialize(json).map_err(|_| Error::invalid("a value has the wrong type"))?;
    let require = |holds: bool, cause: &str| if holds { Ok(()) } else { Err(Error::invalid(cause)) };
    let (lens, aspect, near, far) = match (json.projection, json.perspective, json.orthographic) {
        ("perspective", Some(it), _) => {
            require(it.yfov > 0.0 && it.yfov < PI, "`yfov` must lie between 0 and π")?;
            require(it.znear > 0.0, "`znear` must be over 0")?;
            (Lens::Perspective { fov: it.yfov.to_degrees() }, it.aspect_ratio, it.znear, it.zfar)
        }
        ("orthographic", _, Some(it)) => {
            require(it.ymag != 0.0, "`ymag` must not be 0")?;
            (Lens::Orthographic { height: 2.0 * it.ymag.abs() }, Some((it.xmag / it.ymag).abs()), it.znear, it.zfar)
        }
        _ => return Err(Error::invalid("it is neither perspective nor orthographic")),
    };
    require(far.is_none_or(|far| far > near), "`zfar` must be over `znear`")?;
    let has_axes = to_mesh.y_axis.cross(to_mesh.z_axis).try_normalize().is_some();
    require(has_axes && to_mesh.is_finite(), "its transform is infinite, or has a scale of 0")?;
    let names = [document.nodes[node.0].name.as_deref(), json.name].into_iter().flatten().filter(|it| !it.is_empty());
    let names = names.map(|name| name[..name.floor_char_boundary(LONGEST_NAME)].to_owned()).collect();
    let aspect = aspect.filter(|aspect| aspect.is_normal() && *aspect > 0.0);
    Ok(ModelCamera { names, node: node.0, to_mesh, lens, aspect, near, far })
}
