//! The `cameras.json` of a training run, which has the views that the splats were trained on.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat3, DVec3};
use serde::Deserialize;

use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::{FileReader, folder_of, identity};
use crate::load::text;
use crate::scene::mesh::{Lens, ModelCamera, ModelMetadata};

const FILE_NAME: &str = "cameras.json";

#[derive(Deserialize)]
struct TrainingView {
    img_name: Option<String>,
    width: f64,
    height: f64,
    position: [f64; 3],
    /// The rows of the matrix whose columns are the camera's right, down and forward.
    rotation: [[f64; 3]; 3],
    /// The focal lengths, in pixels.
    fx: f64,
    fy: f64,
}

/// Takes the views and the up direction from the run that a file of splats belongs to, if there is one.
pub(in crate::load) fn read(path: &Path, files: &mut FileReader, metadata: &mut ModelMetadata) {
    let Some(splats) = &mut metadata.splats else { return };
    let path = run_folder(path).join(FILE_NAME);
    let cameras = match files.read(&path) {
        Err(error) if error.kind() == ErrorKind::Io && !path.exists() => return,
        bytes => bytes.and_then(|bytes| parse(&bytes)).map_err(|error| error.in_file(&path)),
    };
    metadata.cameras = files.optional(cameras, "list of cameras").unwrap_or_default();
    splats.up = up_of(&metadata.cameras).unwrap_or(splats.up);
}

/// The folder that holds `point_cloud/iteration_N`, if the file is in one, or else the file's own.
fn run_folder(path: &Path) -> PathBuf {
    let folder = folder_of(path);
    let is_iteration = |folder: &Path| folder.parent().and_then(Path::file_name).is_some_and(|it| it == "point_cloud");
    match folder.ancestors().nth(2) {
        Some(run) if is_iteration(folder) => run.to_owned(),
        _ if is_iteration(&identity(&Path::new(".").join(folder))) => folder.join("../.."),
        _ => folder.to_owned(),
    }
}

fn parse(bytes: &[u8]) -> Result<Vec<ModelCamera>> {
    /// Training leaves out what is nearer than this, so anything may lie there.
    const NEAR: f64 = 0.2;
    let views: Vec<TrainingView> = serde_json::from_str(&text::decode(bytes))
        .map_err(|error| Error::invalid(format!("this is not the cameras of a training run: {error}")))?;
    let camera = |(number, view): (usize, TrainingView)| {
        let axes = DMat3::from_cols_array_2d(&view.rotation).transpose();
        let tangents = [view.width / view.fx, view.height / view.fy].map(|it| it / 2.0);
        if !(tangents.iter().all(|it| (1e-6..1e6).contains(it)) && (axes.determinant() - 1.0).abs() < 0.1) {
            return Err(Error::invalid(format!("camera {number} has no rotation or no focal length")));
        }
        Ok(ModelCamera {
            names: view.img_name.into_iter().collect(),
            node: 0,
            to_mesh: DAffine3::from_cols(axes.x_axis, -axes.y_axis, -axes.z_axis, view.position.into()),
            lens: Lens::Perspective { fov: 2.0 * libm::atan(tangents[1]).to_degrees() },
            aspect: Some(tangents[0] / tangents[1]),
            near: NEAR,
            far: None,
        })
    };
    views.into_iter().enumerate().map(camera).collect()
}

/// The direction that the cameras agree is up.
///
/// People tilt a camera up and down, but hold it level. So the mean of the cameras' own up directions counts only where
/// their right directions leave a choice.
fn up_of(cameras: &[ModelCamera]) -> Option<DVec3> {
    const TRUST_IN_THE_MEAN: f64 = 0.01;
    let (mut rights, mut ups) = (DMat3::IDENTITY * (TRUST_IN_THE_MEAN * cameras.len() as f64), DVec3::ZERO);
    for DMat3 { x_axis: right, y_axis: up, .. } in cameras.iter().map(|camera| camera.to_mesh.matrix3) {
        (rights, ups) = (rights + DMat3::from_cols(right * right.x, right * right.y, right * right.z), ups + up);
    }
    (rights.try_inverse()? * ups).try_normalize()
}
