//! The render settings that the user has chosen over the scene's own.

use crate::base::printable::printable;
use crate::cells::Glyphs;
use crate::render::Buffer;
use crate::scene::{Antialias, Filter, Light, LineAlgorithm, Named, NamedView, Object, Scene, Shading, Transparency};
use crate::viewer::files::document::Document;
use crate::viewer::keys::RenderSetting;

/// The user's render settings. `None` leaves a choice to the scene, or for glyphs to the terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Overrides {
    pub buffer: Option<Buffer>,
    pub antialias: Option<Antialias>,
    pub filter: Option<Filter>,
    pub shading: Option<Shading>,
    pub algorithm: Option<LineAlgorithm>,
    pub transparency: Option<Transparency>,
    pub glyphs: Option<Glyphs>,
    /// Whether the picture is a terminal image instead of glyphs.
    pub image: Option<bool>,
    /// How far each mesh is along its choices of the direction that points up.
    pub upright: usize,
    pub viewpoint: Option<Viewpoint>,
    /// Whether a perspective camera is made orthographic, and the other way round.
    pub swaps_projection: bool,
}

/// Where the user has chosen to look from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Viewpoint {
    Side(NamedView),
    /// The model's camera of this number.
    Camera(usize),
}

impl Overrides {
    /// Goes to the next of the models' cameras, and returns the message that names it, or `None` if there is none.
    pub fn next_camera(&mut self, scene: &Scene) -> Option<String> {
        let current = match self.viewpoint {
            Some(Viewpoint::Camera(number)) => Some(number),
            Some(Viewpoint::Side(_)) => None,
            None => scene.camera.follows,
        };
        let number = current.map_or(0, |number| number + 1).checked_rem(scene.model_cameras().count())?;
        let name = scene.model_cameras().nth(number)?.1.name();
        (self.viewpoint, self.swaps_projection) = (Some(Viewpoint::Camera(number)), false);
        Some(name.map_or_else(|| format!("camera {number}"), |name| format!("camera {number}: {}", printable(name))))
    }

    /// Stands the meshes on the next of their choices of the direction that points up.
    pub fn next_up(&mut self, scene: Option<&Scene>) {
        let meshes = scene.iter().flat_map(|scene| &scene.objects).filter_map(Object::mesh_instance);
        self.upright = (self.upright + 1) % meshes.map(|mesh| mesh.up_choices().len()).max().unwrap_or(2);
    }

    pub fn cycle_glyphs(&mut self, default: Glyphs, unicode: bool, wrong_width_glyphs: &[Option<Glyphs>]) -> String {
        let plain = |glyphs: &Glyphs| matches!(glyphs, Glyphs::Space | Glyphs::Ascii);
        let choices = Glyphs::all().filter(|glyphs| unicode || plain(glyphs) || *glyphs == default);
        let choices = choices.filter(|glyphs| !wrong_width_glyphs.contains(&Some(*glyphs)));
        format!("glyphs: {}", cycle_from(&mut self.glyphs, default, choices).name())
    }

    /// Takes the next choice for a setting of `scene`, and returns the message that names it.
    pub fn cycle(&mut self, setting: RenderSetting, scene: &Scene) -> String {
        let note_unless = |applies: bool, why: &'static str| if applies { "" } else { why };
        match setting {
            RenderSetting::Buffer => {
                let buffer = cycle_from(&mut self.buffer, Buffer::Color, Buffer::all());
                let key = match buffer {
                    Buffer::Color => "",
                    Buffer::Depth => " (near is bright)",
                    Buffer::Overdraw if scene.has_splats() => " (1 blue, 4 teal, 16 green, 64 yellow, 1024 red)",
                    Buffer::Overdraw => " (1 blue, 2 teal, 3 green, 4 yellow, 6 red)",
                    Buffer::Shadow if scene.lights.iter().any(Light::has_shadows) => " (near the light is bright)",
                    Buffer::Shadow => " (no light has `shadows = true`)",
                };
                format!("buffer: {}{key}", buffer.name())
            }
            RenderSetting::Antialias => {
                format!("antialias: {}", cycle_from(&mut self.antialias, scene.antialiasing(), Antialias::all()).name())
            }
            RenderSetting::Filter => {
                format!("filter: {}", cycle_from(&mut self.filter, scene.filter, Filter::all()).name())
            }
            RenderSetting::Transparency => {
                let order = cycle_from(&mut self.transparency, scene.transparency, Transparency::all());
                format!("transparency: {}", order.name())
            }
            RenderSetting::Shading
                if let Some(own) =
                    scene.objects.iter().filter_map(Object::mesh_instance).find(|it| it.mesh.splats().is_some()) =>
            {
                let (own, choices) = (own.shading.unwrap_or_default(), Shading::all());
                let choices = choices.filter(|&shading| shading.is_for_splats() || shading == own);
                format!("shading: {}", cycle_from(&mut self.shading, own, choices).name())
            }
            RenderSetting::Shading => {
                let applies = scene.objects.iter().any(|object| object.as_mesh().is_some());
                let shading = cycle_for_all(&mut self.shading, Shading::all().filter(|it| !it.is_for_splats()));
                format!("shading: {shading}{}", note_unless(applies, " (no mesh here)"))
            }
            RenderSetting::Algorithm => {
                let applies = scene.objects.iter().any(Object::is_thin_line);
                let algorithm = cycle_for_all(&mut self.algorithm, LineAlgorithm::all());
                format!("lines: {algorithm}{}", note_unless(applies, " (no thin line here)"))
            }
        }
    }

    /// These overrides with one changed, so that a comparison shows a difference on the selected object.
    pub fn contrasted(self, scene: &Scene, selected: usize) -> Self {
        let is_aliased = self.antialias.unwrap_or_else(|| scene.antialiasing()) == Antialias::OFF;
        match scene.objects.get(selected) {
            Some(object) if object.as_mesh().is_some_and(|mesh| mesh.splats().is_none()) => {
                let is_flat = self.shading.or(shading_of(object)) == Some(Shading::Flat);
                Self { shading: Some(if is_flat { Shading::Phong } else { Shading::Flat }), ..self }
            }
            Some(object) if object.is_thin_line() && is_aliased => {
                // Every algorithm but Wu's lights the same pixels.
                let is_wu = self.algorithm.or(object.stroke_style().algorithm) == Some(LineAlgorithm::Wu);
                Self { algorithm: Some(if is_wu { LineAlgorithm::Bresenham } else { LineAlgorithm::Wu }), ..self }
            }
            _ => Self { antialias: Some(if is_aliased { Antialias::Samples(4) } else { Antialias::OFF }), ..self },
        }
    }

    /// These overrides, with the scene's own value wherever only `other` has one, so that a caption can name both.
    pub fn spelled_out_against(self, other: Self, scene: &Scene, selected: usize) -> Self {
        let object = scene.objects.get(selected);
        let line = object.filter(|it| it.is_thin_line());
        let mesh = object.filter(|it| it.as_mesh().is_some());
        Self {
            buffer: self.buffer.or(other.buffer.and(Some(Buffer::Color))),
            antialias: self.antialias.or(other.antialias.and(Some(scene.antialiasing()))),
            filter: self.filter.or(other.filter.and(Some(scene.filter))),
            shading: self.shading.or(other.shading.and(mesh.map(|it| shading_of(it).unwrap_or_default()))),
            algorithm: self
                .algorithm
                .or(other.algorithm.and(line.map(|it| it.stroke_style().algorithm.unwrap_or_default()))),
            transparency: self.transparency.or(other.transparency.and(Some(scene.transparency))),
            ..self
        }
    }

    /// Drops each override whose setting a save has changed.
    pub fn yield_to_edits(&mut self, old: &Scene, new: &Scene) {
        fn changed<T: PartialEq>(scenes: [&Scene; 2], of: impl Fn(&Object) -> Option<T>) -> bool {
            let [old, new] = scenes.map(|scene| scene.objects.iter().filter_map(&of));
            old.ne(new)
        }
        let scenes = [old, new];
        self.antialias.take_if(|_| old.antialias != new.antialias);
        self.filter.take_if(|_| old.filter != new.filter);
        self.transparency.take_if(|_| old.transparency != new.transparency);
        self.shading.take_if(|_| changed(scenes, shading_of));
        self.algorithm.take_if(|_| changed(scenes, |object| object.stroke_style().algorithm));
        if changed(scenes, |object| object.mesh_instance()?.z_up.then_some(())) {
            self.upright = 0;
        }
    }

    /// The number of samples along each side of a pixel.
    pub fn samples(&self, document: &Document) -> i32 {
        document.scene().map_or(1, |scene| {
            scene.samples_under(
                self.antialias.unwrap_or_else(|| scene.antialiasing()),
                self.filter.unwrap_or(scene.filter),
            )
        }) as i32
    }

    /// Whether [`Self::apply`] has anything to do.
    pub fn alters_scene(&self) -> bool {
        Self { buffer: None, glyphs: None, image: None, ..*self } != Self::default()
    }

    pub fn apply(&self, scene: &mut Scene) {
        scene.antialias = self.antialias.or(scene.antialias);
        scene.filter = self.filter.unwrap_or(scene.filter);
        scene.transparency = self.transparency.unwrap_or(scene.transparency);
        match self.viewpoint {
            Some(Viewpoint::Side(side)) => scene.camera.look_from(side.angles()),
            Some(Viewpoint::Camera(number)) => scene.look_through(number),
            None => {}
        }
        scene.camera.set_orthographic(scene.camera.is_orthographic() != self.swaps_projection);
        for object in &mut scene.objects {
            if let Some(mesh) = object.mesh_instance_mut() {
                mesh.shading = self.shading.or(mesh.shading);
                let choices = mesh.up_choices();
                mesh.set_up(choices[self.upright % choices.len()]);
            } else if object.is_thin_line()
                && let Some(stroke) = object.stroke_mut()
            {
                stroke.algorithm = self.algorithm.or(stroke.algorithm);
            }
        }
    }

    /// A word or two for each override that is set.
    pub fn labels(&self) -> Vec<String> {
        let names = [
            self.buffer.map(Named::name),
            self.filter.map(Named::name),
            self.shading.map(Named::name),
            self.algorithm.map(Named::name),
            self.transparency.map(Named::name),
            self.glyphs.map(Named::name),
            self.image.map(|image| if image { "image" } else { "cells" }),
            (self.upright > 0).then_some("other axis up"),
        ];
        let antialias = self.antialias.map(|choice| format!("aa {}", choice.name()));
        antialias.into_iter().chain(names.into_iter().flatten().map(String::from)).collect()
    }
}

fn shading_of(object: &Object) -> Option<Shading> {
    object.mesh_instance()?.shading
}

/// Moves on to the next of `choices`. The `default` one is stored as `None`.
fn cycle_from<T: Copy + PartialEq>(chosen: &mut Option<T>, default: T, choices: impl IntoIterator<Item = T>) -> T {
    let choices: Vec<T> = choices.into_iter().collect();
    let place = choices.iter().position(|&choice| choice == chosen.unwrap_or(default));
    let next = choices[place.map_or(0, |place| (place + 1) % choices.len())];
    *chosen = (next != default).then_some(next);
    next
}

/// Moves on to the next choice for every object, and after the last lets each object have its own.
fn cycle_for_all<T: Named>(chosen: &mut Option<T>, choices: impl Iterator<Item = T>) -> &'static str {
    let choices = std::iter::once(None).chain(choices.map(Some));
    *chosen = choices.skip_while(|choice| choice != chosen).nth(1).flatten();
    chosen.map_or("as in the file", Named::name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycle_starts_from_the_scenes_choice_and_returns_to_it() {
        let scene = Scene::new().antialias(4);
        let mut overrides = Overrides::default();
        let said: Vec<String> = (0..5).map(|_| overrides.cycle(RenderSetting::Antialias, &scene)).collect();
        assert_eq!(said, ["antialias: 8", "antialias: area", "antialias: 1", "antialias: 2", "antialias: 4"]);
        assert_eq!(overrides, Overrides::default());
    }

    #[test]
    fn shadow_buffer_says_when_it_is_empty() {
        let said = |scene: &Scene| {
            Overrides { buffer: Some(Buffer::Overdraw), ..Overrides::default() }.cycle(RenderSetting::Buffer, scene)
        };
        let scene = Scene::new().light(Light::ambient().shadows(true));
        assert_eq!(said(&scene), "buffer: shadow (no light has `shadows = true`)");
        assert_eq!(
            said(&scene.light(Light::point([0, 1, 0]).shadows(true))),
            "buffer: shadow (near the light is bright)"
        );
    }

    #[test]
    fn edit_of_a_setting_wins_over_the_key() {
        let mut overrides =
            Overrides { antialias: Some(Antialias::Area), filter: Some(Filter::Tent), ..Overrides::default() };
        overrides.yield_to_edits(&Scene::new(), &Scene::new().antialias(4));
        assert_eq!(overrides.labels(), ["tent"]);
    }
}
