//! `--cut` and `--hide`.

use super::SceneOptions;
use crate::base::error::{Error, Result};
use crate::scene::{MeshInstance, Object, Scene, Section};

impl SceneOptions {
    /// Hides the parts and cuts the meshes open. It returns a warning for a mesh that stays whole.
    pub(super) fn cut_and_hide(&self, scene: &mut Scene) -> Result<Option<Error>> {
        self.check_hidden(scene)?;
        let (is_model, unused) = (scene.model().is_some(), self.cut.and_then(|cut| why_uncut(scene, cut)));
        // In the viewer these flags only start the options that a model's keys change.
        if is_model && self.viewer_flags.is_some() {
            return Ok(unused);
        }
        let names: Vec<&str> = self.hidden.iter().map(String::as_str).collect();
        scene.objects.iter_mut().for_each(|object| object.hide_named(&names));
        if let Some(cut) = self.cut {
            let is_shown = |object: &Object| object.overlaid_file().is_none_or(|file| !names.contains(&file));
            let shown: Vec<bool> = scene.objects.iter().map(is_shown).collect();
            let section = Section { is_in_world: !is_model, ..cut };
            scene.cut_open(section, |index, instance| is_model && shown[index] && is_solid(instance));
            if scene.objects.len() > shown.len() && scene.colorings().next().is_some() {
                let warning = Error::invalid("the cut is grey, since only the values on the surface are drawn");
                scene
                    .warnings
                    .push(warning.with_hint("to see values inside, save a slice or the points by themselves"));
            }
        }
        Ok(unused)
    }

    fn check_hidden(&self, scene: &Scene) -> Result<()> {
        const LISTED: usize = 12;
        let mut names = Vec::new();
        // The empty name stands for all that has none.
        for wanted in self.hidden.iter().filter(|name| !name.is_empty()) {
            if names.is_empty() {
                names = scene.objects.iter().flat_map(Object::hideable_names).collect();
            }
            if !names.contains(&wanted.as_str()) {
                let more = if names.len() > LISTED { " and more" } else { "" };
                let hint = match names[..names.len().min(LISTED)].join(", ") {
                    listed if listed.is_empty() => "nothing here has named parts".to_owned(),
                    listed => format!("the names are {listed}{more}"),
                };
                return Err(Error::invalid(format!("there is no \"{wanted}\" to hide")).with_hint(hint));
            }
        }
        Ok(())
    }
}

/// A warning if the plane misses a model, or a scene has a mesh that cannot be cut.
fn why_uncut(scene: &Scene, Section { axis, at, .. }: Section) -> Option<Error> {
    if scene.model().is_none() {
        let shaded = scene.objects.iter().position(|it| it.as_mesh().is_some() && it.fragment_shader.is_some())?;
        return Some(scene.object_error(shaded, &Error::invalid("--cut leaves a mesh with a shader whole")));
    }
    let ends = scene.objects.iter().filter_map(Object::mesh_instance).map(|it| it.mesh.bounds_during(it.animation));
    let ends = ends.flat_map(|it| [it.center[axis] - it.half_size[axis], it.center[axis] + it.half_size[axis]]);
    let (least, most, name) = (ends.clone().reduce(f64::min)?, ends.reduce(f64::max)?, ["x", "y", "z"][axis]);
    let slack = (most - least) * 1e-3;
    (at < least - slack || at > most + slack).then(|| {
        let [least, most] = [least, most].map(|end| end as f32);
        scene.with_file(Error::invalid(format!(
            "--cut {name}={at} misses the model, whose {name} is from {least} to {most}"
        )))
    })
}

#[cfg(feature = "cli")]
fn is_solid(instance: &MeshInstance) -> bool {
    instance.mesh.triangle_count() > 0 && crate::facts::MeshFacts::of_shown(instance).is_sound()
}

/// Only the command has flags, and so nothing else cuts.
#[cfg(not(feature = "cli"))]
fn is_solid(_: &MeshInstance) -> bool {
    false
}
