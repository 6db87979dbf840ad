//! Everything in a scene file but its objects.

use super::keys::{self, LightType, ProjectionType, Section};
use super::table::Table;
use crate::base::error::Result;
use crate::cells::{ColorMode, Glyphs};
use crate::scene::{Camera, CameraProjection, Canvas, Framing, Light, LightKind, Point, Scene, Value};

/// A scene's `[snapshot]` table.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SnapshotTable {
    /// The size in cells, as columns and rows.
    pub size: Option<(u16, u16)>,
    pub pixels: Option<(u32, u32)>,
    /// The times of the frames. Empty if the scene names none.
    pub times: Vec<f64>,
    pub glyphs: Option<Glyphs>,
    pub color: Option<ColorMode>,
}

/// Reads everything in the scene but its objects. What has an error stays as it is by default.
pub(super) fn scene(root: &Table<'_>) -> Scene {
    let mut scene = Scene::new();
    root.attempt(|root| root.set(&keys::BACKGROUND, &mut scene.background));
    root.attempt(|root| root.set(&keys::DURATION, &mut scene.duration));
    read(root, &keys::CANVAS, |table| {
        scene.canvas = canvas(table)?;
        table.set(&keys::ORIGIN, &mut scene.axes.origin)?;
        table.set(&keys::CENTERS, &mut scene.axes.centers)
    });
    read(root, &keys::RENDER, |table| {
        table.set(&keys::ANTIALIAS, &mut scene.antialias)?;
        table.set(&keys::FILTER, &mut scene.filter)?;
        table.set(&keys::GAMMA, &mut scene.gamma)?;
        table.set(&keys::SHADE, &mut scene.shade)?;
        table.set(&keys::TRANSPARENCY, &mut scene.transparency)?;
        table.set(&keys::OCCLUSION, &mut scene.occlusion)?;
        table.set(&keys::LABELS, &mut scene.labels)
    });
    // A loop is there to be watched, and the panel's marks would cover its labels.
    scene.shows_panel = scene.duration.map(|_| false);
    read(root, &keys::VIEWER, |table| table.set(&keys::PANEL, &mut scene.shows_panel));
    scene.camera = read(root, &keys::CAMERA, camera).unwrap_or_default();
    scene.lights.extend(root.tables(&[&keys::LIGHT]).iter().filter_map(|table| table.attempt(light)));
    scene
}

fn read<T>(root: &Table<'_>, section: &'static Section, read: impl FnOnce(&Table<'_>) -> Result<T>) -> Option<T> {
    root.table(section)?.attempt(read)
}

pub(super) fn snapshot(root: &Table<'_>) -> SnapshotTable {
    read(root, &keys::SNAPSHOT, snapshot_table).unwrap_or_default()
}

fn snapshot_table(table: &Table<'_>) -> Result<SnapshotTable> {
    let sizes = table.layer_with(&[keys::SNAPSHOT_SIZE.name, keys::SNAPSHOT_PIXELS.name]);
    if sizes.has(&keys::SNAPSHOT_SIZE) && sizes.has(&keys::SNAPSHOT_PIXELS) {
        let message = "a snapshot takes `size` or `pixels`, not both";
        return Err(sizes.reject(&keys::SNAPSHOT_PIXELS, message, "`size` counts cells: remove one"));
    }
    Ok(SnapshotTable {
        size: sizes.get(&keys::SNAPSHOT_SIZE)?.map(|[cols, rows]| (cols as u16, rows as u16)),
        pixels: sizes.get(&keys::SNAPSHOT_PIXELS)?.map(Into::into),
        times: table.get(&keys::TIMES)?.unwrap_or_default(),
        glyphs: table.get(&keys::GLYPHS)?,
        color: table.get(&keys::COLOR_MODE)?,
    })
}

fn canvas(table: &Table<'_>) -> Result<Canvas> {
    let table = table.layer_with(&[keys::CANVAS_PIXELS.name, keys::CANVAS_SIZE.name]);
    match (table.get(&keys::CANVAS_PIXELS)?, table.get(&keys::CANVAS_SIZE)?) {
        (None, None) => Ok(Canvas::Output),
        (Some([width, height]), None) => Ok(Canvas::Pixels(width, height)),
        (None, Some([width, height])) => Ok(Canvas::Size(width, height)),
        (Some(_), Some(_)) => Err(table.reject(
            &keys::CANVAS_SIZE,
            "a canvas takes `pixels` or `size`, not both",
            "keep `pixels` for a fixed grid, or `size` for a drawing that scales",
        )),
    }
}

fn camera(table: &Table<'_>) -> Result<Camera> {
    let camera = Camera {
        view_angles: None,
        spin: 0.0,
        framing: Framing::Roomy,
        min_aspect: None,
        follows: None,
        look_at: crate::scene::LookAt::default(),
        position: table.get(&keys::EYE)?.map(Point::from),
        target: table.get(&keys::TARGET)?.map(Point::from),
        up: table.get(&keys::CAMERA_UP)?.map(Point::from),
        projection: projection(table)?,
        near: table.get(&keys::NEAR)?,
        far: table.get(&keys::FAR)?,
    };
    let constant =
        |value: &Option<Value>| value.as_ref().filter(|value| !value.is_animated()).map(|value| value.at(0.0));
    let (near, far) = (constant(&camera.near), constant(&camera.far));
    if matches!(camera.projection, CameraProjection::Perspective { .. }) {
        for (key, distance) in [(&keys::NEAR, near), (&keys::FAR, far)] {
            if distance.is_some_and(|distance| distance <= 0.0) {
                let message = format!("`{}` must be above 0 for a perspective camera", key.name);
                return Err(table.reject(key, message, "leave it out, and it is chosen automatically"));
            }
        }
    }
    if near.zip(far).is_some_and(|(near, far)| far <= near) {
        let hint = "only what lies between the two distances is drawn";
        return Err(table.reject(&keys::FAR, "`far` must be greater than `near`", hint));
    }
    if camera.stands_on_target() {
        let hint = "move it, or give another `target`, which is the origin by default";
        return Err(table.reject(&keys::EYE, "the camera stands on its own target", hint));
    }
    Ok(camera)
}

fn projection(table: &Table<'_>) -> Result<CameraProjection> {
    let (fov, height) = (table.get(&keys::FOV)?, table.get(&keys::HEIGHT)?);
    let implied = match (&fov, &height) {
        (None, Some(_)) => ProjectionType::Orthographic,
        _ => ProjectionType::Perspective,
    };
    Ok(match table.get(&keys::PROJECTION)?.unwrap_or(implied) {
        ProjectionType::Perspective => {
            table.ignore(&keys::HEIGHT, "on a perspective camera");
            fov.map_or_else(CameraProjection::default, |fov| CameraProjection::Perspective { fov })
        }
        ProjectionType::Orthographic => {
            table.ignore(&keys::FOV, "on an orthographic camera");
            CameraProjection::Orthographic { height }
        }
    })
}

fn light(table: &Table<'_>) -> Result<Light> {
    let (from, position) = (table.get(&keys::FROM)?, table.get(&keys::LIGHT_POSITION)?);
    let implied = if position.is_some() { LightType::Point } else { LightType::Directional };
    let mut light = Light::new(match table.get(&keys::LIGHT_TYPE)?.unwrap_or(implied) {
        LightType::Ambient => {
            table.ignore(&keys::FROM, "on an ambient light");
            table.ignore(&keys::LIGHT_POSITION, "on an ambient light");
            table.ignore(&keys::SHADOWS, "on an ambient light");
            LightKind::Ambient
        }
        LightType::Directional => {
            table.ignore(&keys::LIGHT_POSITION, "on a directional light, which takes `from`");
            LightKind::Directional { from: from.map_or_else(|| [1, 2, 2].into(), Point::from) }
        }
        LightType::Point => {
            table.ignore(&keys::FROM, "on a point light");
            LightKind::Point { position: table.require(&keys::LIGHT_POSITION)?.into() }
        }
    });
    // A light's name serves only messages, but must still be a string.
    table.get(&keys::NAME)?;
    table.set(&keys::COLOR, &mut light.color)?;
    table.set(&keys::INTENSITY, &mut light.intensity)?;
    table.set(&keys::SHADOWS, &mut light.shadows)?;
    Ok(light)
}
