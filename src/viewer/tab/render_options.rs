//! The user's overrides of how the scene is drawn, and comparing two sets of them side by side.

use crate::scene::Scene;
use crate::viewer::picture::overrides::Overrides;

pub(crate) struct RenderOptions {
    pub current: Overrides,
    /// The overrides that a reset goes back to.
    initial: Overrides,
    comparison: Option<Comparison>,
}

#[derive(Clone, Copy)]
struct Comparison {
    pinned: Overrides,
    /// Whether the two pictures differ by the viewer's suggestion, since the user has not yet changed anything.
    is_suggested: bool,
}

impl RenderOptions {
    pub fn new(initial: Overrides) -> Self {
        Self { current: initial, initial, comparison: None }
    }

    /// The overrides of the left picture, while two are compared.
    pub fn pinned(&self) -> Option<Overrides> {
        self.comparison.map(|comparison| comparison.pinned)
    }

    pub fn is_comparing(&self) -> bool {
        self.comparison.is_some()
    }

    /// Pins the current overrides, and suggests a change that shows on the `selected` object.
    pub fn start_comparing(&mut self, scene: Option<&Scene>, selected: usize) {
        self.comparison = Some(Comparison { pinned: self.current, is_suggested: true });
        self.current = scene.map_or(self.current, |scene| self.current.contrasted(scene, selected));
    }

    pub fn stop_comparing(&mut self) {
        self.drop_suggestion();
        self.comparison = None;
    }

    /// Undoes the viewer's suggestion, so that the pictures differ only by what the user changes.
    pub fn drop_suggestion(&mut self) {
        if let Some(comparison) = self.comparison.as_mut().filter(|comparison| comparison.is_suggested) {
            (self.current, comparison.is_suggested) = (comparison.pinned, false);
        }
    }

    /// Goes back to the initial overrides, but keeps the choice between cells and an image.
    pub fn reset(&mut self) {
        (self.current, self.comparison) = (Overrides { image: self.current.image, ..self.initial }, None);
    }
}
