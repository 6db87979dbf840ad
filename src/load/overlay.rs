//! Several models in one space, each in a colour of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::default_look::{DARK_SLATE, Standalone};
use super::{FileContent, FileKind, LoadedScene, Loader, SnapshotTable, formats};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::scene::{Object, Scene};

/// The files' colours. The first two, which most overlays have, differ also to the colour-blind.
const COLORS: [u32; 8] =
    [0x00ff_a94d, 0x005f_b4ff, 0x0085_e085, 0x00ff_8fc8, 0x00f5_e663, 0x00b4_96ff, 0x005f_e0d2, 0x00e6_e6e6];

impl Loader {
    /// Loads one or more models into a scene that has an object for each, named by its path.
    pub fn load_overlay(&mut self, paths: &[PathBuf]) -> Result<LoadedScene> {
        self.assets.begin();
        let scenes: Vec<_> = paths.iter().map(|path| self.model_at(path).map_err(|it| it.in_file(path))).collect();
        let error = Error::of_all(scenes.iter().filter_map(|scene| scene.as_ref().err().cloned()));
        let content = error.map_or(Ok(()), Err).map(|()| {
            let (scene, snapshot) = (overlay(scenes.into_iter().flatten().collect(), paths), SnapshotTable::default());
            FileContent::Scene(
                LoadedScene { scene, kind: FileKind::Model, snapshot, text: None, standalone: None }.into(),
            )
        });
        self.finish(content, &paths[0])
    }

    /// The scene that shows one of the files by itself.
    fn model_at(&mut self, path: &Path) -> Result<Scene> {
        self.check_settings(FileKind::Model, path)?;
        let content = match formats::by_extension(path).filter(|format| format.kind() == FileKind::Model) {
            Some(format) => Some(FileContent::Standalone(Standalone::Model(self.assets.mesh_at(path)?, format))),
            None if formats::is_table(path, &mut self.assets.files) => None,
            None => Some(self.assets.files.read(path).and_then(|bytes| self.read(&bytes, path))?),
        };
        match content {
            Some(FileContent::Standalone(model @ Standalone::Model(..))) => Ok(model.in_current_look()),
            _ => Err(Error::invalid("--overlay takes models and point clouds, and this is neither")
                .with_hint("to put other things in one picture, write a scene")),
        }
    }
}

/// Joins the scenes of single models. The first says which axis is up.
fn overlay(scenes: Vec<Scene>, paths: &[PathBuf]) -> Scene {
    let models = || scenes.iter().filter_map(Scene::model);
    let bounds =
        models().map(|it| it.framed_bounds(|| it.mesh.bounds()).clone()).reduce(|a, b| a.union(&b)).map(Arc::new);
    let (up, mut joined) = (models().next().map_or(DVec3::Y, |first| first.up_choices()[0]), scenes[0].clone());
    let first_mesh = models().next().map(|first| first.mesh.clone());
    let mut units = models().zip(paths).filter_map(|(model, path)| Some((model.mesh.unit()?, path)));
    if let Some((first, first_path)) = units.next()
        && let Some((other, path)) = units.find(|(unit, _)| *unit != first)
    {
        let message =
            format!("it is in {other} and {} is in {first}, but neither is scaled", printable_path(first_path));
        joined.warnings.push(Error::invalid(message).in_file(path));
    }
    let placed = |((object, path), color): ((Object, &PathBuf), u32)| {
        object.name(path.to_string_lossy()).color(Color::hex(color)).with_mesh(|model| {
            (model.held_bounds, model.overlaid_on) = (bounds.clone(), first_mesh.clone());
            model.animation = None;
            model.set_up(up);
        })
    };
    let objects = scenes.into_iter().flat_map(|scene| scene.objects);
    joined.objects = objects.zip(paths).zip(COLORS.into_iter().cycle()).map(placed).collect();
    // The camera was placed for the first file's own bounds.
    joined.update_model_camera();
    joined.occlusion &= !joined.has_splats();
    joined.background(Color::hex(DARK_SLATE))
}
