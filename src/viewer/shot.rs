//! Everything that decides one picture.

use std::borrow::Cow;
use std::sync::Arc;

use super::document::Document;
use super::look::Look;
use super::orbit::Orbit;
use crate::render::View;
use crate::scene::Scene;

#[derive(Clone)]
pub(super) struct Shot {
    pub document: Arc<Document>,
    pub view: View,
    pub look: Look,
    pub orbit: Orbit,
    /// Which of a snapshot's frames.
    pub frame: usize,
}

impl Shot {
    pub fn scene(&self) -> Option<Cow<'_, Scene>> {
        self.document.scene().map(|scene| self.adjust(scene))
    }

    /// The scene as the user has it: drawn their way, and from where they stand.
    pub fn adjust<'a>(&self, scene: &'a Scene) -> Cow<'a, Scene> {
        let mut scene = Cow::Borrowed(scene);
        if self.look.alters_scene() {
            self.look.apply(scene.to_mut());
        }
        if self.orbit != Orbit::default() {
            let camera = self.orbit.apply(&scene.camera, &scene.pose(&self.view), self.view.time);
            scene.to_mut().camera = camera;
        }
        scene
    }

    /// Samples along each side of a pixel.
    pub fn samples(&self) -> i32 {
        self.look.samples(&self.document)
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

impl PartialEq for Shot {
    fn eq(&self, other: &Self) -> bool {
        let settings = |shot: &Self| (shot.view, shot.look, shot.orbit, shot.frame);
        Arc::ptr_eq(&self.document, &other.document) && settings(self) == settings(other)
    }
}
