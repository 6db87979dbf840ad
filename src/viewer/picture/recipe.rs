//! Everything that decides one picture.

use std::borrow::Cow;
use std::sync::Arc;

use glam::UVec2;

use super::overrides::Overrides;
use crate::frame::Frame;
use crate::render::View;
use crate::scene::Scene;
use crate::viewer::files::document::Document;
use crate::viewer::model::Aids;
use crate::widget::Orbit;

#[derive(Clone)]
pub(crate) struct Recipe {
    pub document: Arc<Document>,
    pub view: View,
    pub overrides: Overrides,
    pub orbit: Orbit,
    pub(in crate::viewer) aids: Aids,
    /// A cell's size in pixels, where the picture is shown as an image.
    pub image_cell: Option<UVec2>,
    /// Which of a snapshot's frames.
    pub frame: usize,
}

impl Recipe {
    pub fn scene(&self) -> Option<Cow<'_, Scene>> {
        self.document.scene().map(|scene| self.adjust(scene))
    }

    /// The scene as the user has it: drawn their way, and from where they stand.
    pub fn adjust<'a>(&self, scene: &'a Scene) -> Cow<'a, Scene> {
        let mut scene = Cow::Borrowed(scene);
        if self.overrides.alters_scene() {
            self.overrides.apply(scene.to_mut());
        }
        let study = self.document.study();
        if let Some(clip) = study.map(|study| self.aids.clip(study, scene.objects[0].animation))
            && clip != scene.objects[0].animation
        {
            scene.to_mut().objects[0].animation = clip;
        }
        let aided = study.filter(|_| self.aids.adds_anything());
        if self.orbit != Orbit::default() && self.document.sheet().is_some() {
            scene.to_mut().objects[0] = self.orbit.place(scene.objects[0].clone(), &self.view);
        } else if self.orbit != Orbit::default() || aided.is_some() {
            let camera = self.orbit.apply(&scene.camera, &scene.pose(&self.view), self.view.time);
            scene.to_mut().camera = camera;
        }
        if let Some(study) = aided {
            self.aids.add_to(scene.to_mut(), study, &self.view);
        }
        scene
    }

    /// The picture drawn again for an image file, where the screen's pixels are far from square.
    pub fn with_square_pixels(&self) -> Option<Frame> {
        let View { width, pixel_aspect, .. } = self.view;
        let view =
            View { width: (f64::from(width) * pixel_aspect).round().max(1.0) as u32, pixel_aspect: 1.0, ..self.view };
        let scene = self.scene().filter(|_| !self.is_grid() && (pixel_aspect - 1.0).abs() > 0.1)?;
        scene.render(&view).ok()
    }

    /// Samples along each side of a pixel.
    pub fn samples(&self) -> i32 {
        self.overrides.samples(&self.document)
    }

    /// Scanlines in the frame.
    pub fn rows(&self) -> i32 {
        self.view.height as i32 * self.samples()
    }

    /// Whether the frame has a size of its own, and square pixels, whatever the window.
    pub fn is_grid(&self) -> bool {
        self.document.grid().is_some()
    }
}

impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        let settings = |recipe: &Self| (recipe.view, recipe.overrides, recipe.orbit, recipe.image_cell, recipe.frame);
        Arc::ptr_eq(&self.document, &other.document) && settings(self) == settings(other) && self.aids == other.aids
    }
}
