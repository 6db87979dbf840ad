//! What the command line changes in a scene once it is loaded.

mod cutting;

use std::path::PathBuf;

use glam::{DVec2, DVec3};

use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::scene::color_scale::ColorBy;
use crate::scene::{Labels, LookAt, MeshInstance, Object, Scene, Section, Shading};

/// A flag's long name, and its value if it takes one.
pub(crate) type Flag = (String, Option<String>);

/// The flags that override a loaded scene. A field that is `None` leaves the choice to the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SceneOptions {
    pub view: Option<ViewChoice>,
    pub look_at: LookAt,
    pub cut: Option<Section>,
    /// The names of the parts, or of the files of an overlay, that are left out.
    pub hidden: Vec<String>,
    /// If the scene is for the viewer, the flags that it was started with and that `render` takes too.
    pub viewer_flags: Option<Vec<Flag>>,
    pub ortho: bool,
    pub up: Option<DVec3>,
    pub shading: Option<Shading>,
    pub animation: Option<String>,
    pub spin: Option<f64>,
    pub background: Option<Color>,
    pub occlusion: Option<bool>,
    pub edges: Option<bool>,
    pub panel: Option<bool>,
    pub labels: Option<Labels>,
    pub color_by: ColorBy,
    pub hides_legend: bool,
    /// The font files for the text of drawings.
    pub fonts: Vec<PathBuf>,
}

/// Where `--view` looks from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ViewChoice {
    /// An azimuth and an elevation, in degrees.
    Angles(DVec2),
    /// The name or number of a model's camera.
    Camera(String),
}

impl SceneOptions {
    /// The clip name that selects the rest pose.
    const REST_POSE: &str = "none";

    /// Whether a flag sets the camera's direction or motion.
    pub fn sets_camera(&self) -> bool {
        self.view.is_some() || self.spin.is_some() || self.look_at != LookAt::default()
    }

    /// The first flag that needs a mesh, and the first that needs any world object.
    fn flags_by_requirement(&self) -> [Option<&'static str>; 2] {
        let first = |flags: &[(bool, &'static str)]| flags.iter().find(|flag| flag.0).map(|flag| flag.1);
        [
            first(&[
                (self.cut.is_some(), "--cut"),
                (self.up.is_some(), "--up"),
                (self.shading.is_some(), "--shading"),
                (self.animation.is_some(), "--animation"),
                (self.edges == Some(true), "--edges"),
            ]),
            first(&[
                (self.view.is_some(), "--view"),
                (self.look_at.eye.is_some(), "--eye"),
                (self.look_at.target.is_some(), "--target"),
                (self.look_at.fov.is_some(), "--fov"),
                (self.look_at.roll != 0.0, "--roll"),
                (self.ortho, "--ortho"),
                (self.spin.is_some(), "--spin"),
                (self.occlusion == Some(true), "--occlusion"),
            ]),
        ]
    }

    /// Applies the options, and returns a warning for a flag that has no effect on this scene. It is idempotent.
    pub fn apply(&self, scene: &mut Scene) -> Result<Option<Error>> {
        if let Some(color) = self.background {
            (scene.background, scene.is_transparent) = (color.into(), color.a == 0.0);
            scene.takes_terminal_background = false;
        }
        (scene.occlusion, scene.shows_panel) =
            (self.occlusion.unwrap_or(scene.occlusion), self.panel.or(scene.shows_panel));
        scene.labels = self.labels.or(scene.labels);
        let mut meshes: Vec<_> = scene.objects.iter_mut().filter_map(Object::mesh_instance_mut).collect();
        for object in &mut meshes {
            self.up.into_iter().for_each(|up| object.set_up(up));
            object.shading = self.shading.or(object.shading);
            object.edges = self.edges.unwrap_or(object.edges);
        }
        if let Some(wanted) = &self.animation {
            play(&mut meshes, wanted)?;
        }
        let has_mesh = !meshes.is_empty();
        // The overhang of a face depends on the up axis.
        if self.color_by != ColorBy::default() || self.up.is_some() {
            scene.recolor(&self.color_by)?;
        }
        scene.objects.iter_mut().filter(|_| self.hides_legend).for_each(|object| object.show_legend(false));
        // A model's camera depends on its up axis and its clip, so it comes after them.
        match &self.view {
            Some(ViewChoice::Angles(angles)) => scene.camera.look_from(*angles),
            Some(ViewChoice::Camera(wanted)) => scene.look_through(find_camera(scene, wanted)?),
            None => scene.update_model_camera(),
        }
        scene.camera.set_orthographic(self.ortho || scene.camera.is_orthographic());
        scene.camera.spin = self.spin.unwrap_or(scene.camera.spin);
        if self.look_at.eye.is_some() && self.look_at.eye == self.look_at.target {
            return Err(Error::invalid("--eye and --target are the same point, so the camera looks nowhere"));
        }
        scene.camera.set_look_at(self.look_at);
        let uncut = self.cut_and_hide(scene)?;
        let [for_mesh, for_world] = self.flags_by_requirement();
        let unused = for_mesh.filter(|_| !has_mesh).map(|flag| (flag, "no mesh"));
        let unused = unused
            .or(for_world.filter(|_| !scene.objects.iter().any(|it| it.in_world)).map(|flag| (flag, "nothing in 3D")));
        let lacks_splats = self.shading.is_some_and(Shading::is_for_splats) && !scene.has_splats();
        let unused = unused.or(lacks_splats.then_some(("--shading", "no Gaussian splats")));
        let has_drawing = scene.objects.iter().any(|object| object.as_drawing().is_some());
        let unused = unused.or((!self.fonts.is_empty() && !has_drawing).then_some(("--font", "no SVG drawing")));
        let ColorBy { property, range, colormap } = &self.color_by;
        let of_scale = range.map(|_| "--range").or(colormap.map(|_| "--colormap"));
        let unused = unused.or(match property {
            Some(_) if scene.objects.iter().any(|object| object.coloring().is_some()) => None,
            Some(_) => Some(("--color-by", "no mesh or image")),
            None => {
                of_scale.filter(|_| scene.colorings().next().is_none()).zip(Some("no colours by value; add --color-by"))
            }
        });
        Ok(uncut.or(unused.map(|(flag, missing)| {
            scene.with_file(Error::invalid(format!("{flag} does nothing, since this file has {missing}")))
        })))
    }
}

/// The number of the models' camera that has this name, or else this number.
fn find_camera(scene: &Scene, wanted: &str) -> Result<usize> {
    const LISTED: usize = 12;
    let cameras = || scene.model_cameras().map(|(_, camera)| camera);
    let named = cameras().position(|camera| camera.name() == Some(wanted));
    let named = named.or_else(|| cameras().position(|camera| camera.names.iter().any(|name| name == wanted)));
    named.or_else(|| wanted.parse().ok().filter(|&number| number < cameras().count())).ok_or_else(|| {
        let labels = cameras().take(LISTED).enumerate().map(|(number, camera)| match camera.name() {
            Some(name) => format!("{number} \"{name}\""),
            None => number.to_string(),
        });
        let listed = labels.collect::<Vec<_>>().join(", ");
        let own = match cameras().count() {
            0 => "the file has no cameras of its own".to_owned(),
            1..=LISTED => format!("the file's cameras are {listed}"),
            count => format!("the file's cameras are {listed} and {} more", count - LISTED),
        };
        let hint = format!("choose front, back, right, left, top, bottom, iso, or degrees such as 30,20; {own}");
        Error::invalid(format!("there is no view or camera \"{wanted}\"")).with_hint(hint)
    })
}

/// Plays the clip on every mesh that has it. It is an error if none has.
fn play(meshes: &mut [&mut MeshInstance], wanted: &str) -> Result<()> {
    let clips: Vec<Result<usize>> = meshes.iter().map(|object| object.mesh.find_clip(wanted)).collect();
    let is_found = clips.iter().any(Result::is_ok);
    let with_most = meshes.iter().zip(&clips).max_by_key(|(object, _)| object.mesh.clips().count());
    if let Some((_, Err(error))) = with_most.filter(|_| !is_found && wanted != SceneOptions::REST_POSE) {
        return Err(error.clone());
    }
    for (object, clip) in meshes.iter_mut().zip(clips) {
        object.animation = clip.ok().or(object.animation.filter(|_| is_found));
    }
    Ok(())
}
