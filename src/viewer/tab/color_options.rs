//! How the user has chosen to colour by value. The choice outlasts the document, so that a colour keeps its meaning.

use std::sync::Arc;

use crate::base::colormap::Colormap;
use crate::base::printable::printable;
use crate::chart::ticks::value_text;
use crate::scene::color_scale::{ColorBy, ColorScale};
use crate::scene::plot::Scale;
use crate::scene::{Named, Object, Scene};
use crate::viewer::files::held_view::{HeldView, MAX_GROWTH, range_around};
use crate::viewer::keys::ColorAction;

#[derive(Default)]
pub(crate) struct ColorOptions {
    /// What is laid over the document's own choice.
    pub chosen: ColorBy,
    /// The scale of the last picture that was drawn with `chosen`.
    shown: Option<Arc<ColorScale>>,
    /// The last document's own choice.
    of_document: Option<ColorBy>,
}

impl ColorOptions {
    /// Notes the scale of a finished picture, which was drawn with `used`.
    pub fn on_rendered(&mut self, used: &ColorBy, scale: Option<&Arc<ColorScale>>) {
        if *used == self.chosen {
            self.shown = scale.cloned();
        }
    }

    /// Holds the range that is on the screen for a new document, unless that makes another choice than the last did.
    ///
    /// A run that `is_followed` has no last step to take a range from, so the range widens once it is far outgrown.
    pub fn on_document(&mut self, scene: Option<&Scene>, is_followed: bool) {
        let own = scene.and_then(|scene| scene.colorings().next()).map(|(coloring, _)| coloring.choice.clone());
        if std::mem::replace(&mut self.of_document, own) != self.of_document {
            return self.reset();
        }
        // A run may start from one value everywhere, which is no range yet.
        let is_range = |scale: &Arc<ColorScale>| scale.range[0] < scale.range[1] && scale.summary.extremes.is_some();
        let is_alone = scene.is_some_and(|scene| scene.objects.iter().filter_map(Object::coloring).count() == 1);
        if let Some(shown) = self.shown.take().filter(is_range).filter(|_| is_alone || self.chosen.property.is_some()) {
            let ([low, high], wide) = (shown.range, range_around(shown.range, shown.summary.usual));
            let widens = is_followed && !self.is_fixed() && wide[1] - wide[0] > MAX_GROWTH * (high - low);
            (self.chosen.property, self.chosen.range) =
                (Some(shown.name.clone()), Some(if widens { wide } else { shown.range }));
        }
    }

    /// Whether a flag or the file gives the range of the property that is shown.
    fn is_fixed(&self) -> bool {
        self.of_document
            .as_ref()
            .is_some_and(|own| own.merged(&ColorBy { range: None, ..self.chosen.clone() }).range.is_some())
    }

    /// Takes the range that the property has over the whole run, unless it has been given one.
    pub fn take_range_of_run(&mut self, scene: &Scene, run: &HeldView) {
        if self.chosen.range.is_none()
            && !self.is_fixed()
            && let Some((name, range)) =
                self.property(scene).and_then(|name| Some((name.to_owned(), run.range_of(name)?)))
        {
            (self.chosen.property, self.chosen.range) = (Some(name), Some(range));
        }
    }

    pub fn reset(&mut self) {
        (self.chosen, self.shown) = (ColorBy::default(), None);
    }

    /// The property that gives the colours of `scene`, if any does.
    pub fn property<'a>(&'a self, scene: &'a Scene) -> Option<&'a str> {
        property(&self.chosen, scene)
    }

    /// Whether a range is held that leaves out more than outliers.
    pub fn is_outgrown(&self) -> bool {
        self.shown.as_ref().is_some_and(|it| it.summary.usual[0] < it.range[0] || it.summary.usual[1] > it.range[1])
    }

    /// Handles a key, and returns the answer.
    pub fn act(&mut self, action: ColorAction, scene: &Scene) -> String {
        if let ColorAction::Property(steps) = action {
            return self.step_property(steps, scene);
        }
        if self.property(scene).is_none() {
            return "; colours by a property first".into();
        }
        if action == ColorAction::Colormap {
            let current = self.chosen.colormap.or(scene.colorings().next().map(|it| it.1.colormap)).unwrap_or_default();
            let next = Colormap::all().skip_while(|&it| it != current).nth(1).unwrap_or_default();
            self.chosen.colormap = Some(next);
            return format!("colour map: {}", next.name());
        }
        let Some(shown) = &self.shown else { return "the colours are not drawn yet".into() };
        let (usual, current) = (shown.summary.usual, self.chosen.range.unwrap_or(shown.range));
        let range = shown.summary.whole_range().filter(|_| current == usual).unwrap_or(usual);
        self.chosen.range = Some(range);
        let [low, high] = range.map(|end| value_text(Scale::Linear, end, 4));
        let note = if Some(range) == shown.summary.whole_range() { "all values" } else { "without outliers" };
        format!("range: {low} to {high}, {note}")
    }

    fn step_property(&mut self, steps: i32, scene: &Scene) -> String {
        let mut names = Vec::new();
        for name in scene.objects.iter().flat_map(Object::property_names) {
            names.extend((!names.contains(&Some(name))).then_some(Some(name)));
        }
        if names.is_empty() {
            return "nothing here has values to colour by".into();
        }
        let count = names.len();
        let has_no_colors = |object: &Object| object.image_instance().is_some_and(|it| it.image.colors().is_none());
        names.extend((!scene.objects.iter().all(has_no_colors)).then_some(None));
        let current = names.iter().position(|&name| name == self.property(scene)).unwrap_or(0);
        let next = (current as i32 + steps).rem_euclid(names.len() as i32) as usize;
        self.chosen =
            ColorBy { colormap: self.chosen.colormap, ..ColorBy::property(names[next].unwrap_or(ColorBy::NONE)) };
        self.shown = None;
        names[next].map_or("its own colours".into(), |name| format!("{} ({}/{count})", printable(name), next + 1))
    }
}

/// The property that gives the colours of `scene` under `chosen`. This looks at no value.
pub(crate) fn property<'a>(chosen: &'a ColorBy, scene: &'a Scene) -> Option<&'a str> {
    let is_known = |name: &str| scene.objects.iter().any(|object| object.property_names().contains(&name));
    match chosen.property.as_deref() {
        Some(name) if is_known(name) => Some(name),
        Some(ColorBy::NONE) => None,
        _ => scene.colorings().next().map(|(_, scale)| scale.name.as_str()),
    }
}
