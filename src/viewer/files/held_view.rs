//! The scale, the place and the colour range that models keep from file to file and across a reload.
//!
//! So growth is seen as growth.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::document::Input;
use crate::base::error::Result;
use crate::load::Loader;
use crate::scene::color_scale::{ColorBy, ValueSummary};
use crate::scene::mesh::Bounds;
use crate::scene::{Framing, MeshInstance, Object, Scene, Tint};

/// How many times as large as the held bounds or range a model may be before they are widened.
pub(crate) const MAX_GROWTH: f64 = 3.0;
/// A model that widens the held bounds by less than this still lies within the picture's margin.
const MARGIN: f64 = 1.05;
/// A model that is this many times smaller than the held bounds is hard to see.
const TINY: f64 = 20.0;
/// The most properties of a run whose ranges are measured before they are asked for.
const SURVEYED_PROPERTIES: usize = 32;

/// What is framed in the place of each model's own bounds. The default holds nothing.
#[derive(Clone, Default)]
pub(crate) struct HeldView {
    bounds: Option<Arc<Bounds>>,
    background: Option<Tint>,
    /// The range of each property over the files that have been measured, without outliers.
    ranges: BTreeMap<String, [f64; 2]>,
}

pub(crate) fn range_around(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The model of a file that was opened by itself. One with animations is framed by the clip that plays.
fn model_of(scene: &Scene) -> Option<&MeshInstance> {
    let model = scene.objects.first()?.mesh_instance()?;
    (model.fit && scene.camera.framing != Framing::Roomy && model.mesh.clips().next().is_none()).then_some(model)
}

fn own_bounds(scene: &Scene) -> Option<&Bounds> {
    let model = model_of(scene)?;
    Some(model.framed_bounds(|| model.mesh.bounds_during(None))).filter(|bounds| !bounds.extremes.is_empty())
}

fn radius(bounds: &Bounds) -> f64 {
    bounds.half_size.length()
}

impl HeldView {
    /// The view that fits one scene.
    pub fn of(scene: &Scene) -> Self {
        let mut view = Self::default();
        view.include(scene);
        view
    }

    /// The view that fits the first, the middle and the last file of a series. Those that do not load are left out.
    pub fn survey(series: &[Arc<Input>], loader: &mut Loader) -> Self {
        let (mut view, mut places) = (Self::default(), vec![0, series.len() / 2, series.len().saturating_sub(1)]);
        places.dedup();
        for input in places.into_iter().filter_map(|place| series.get(place)) {
            if let Ok(loaded) = input.load(loader) {
                view.include(&loaded.scene);
                view.include_colors(&loaded.scene);
                // The user may go on to any property. In a scene, each object has colours of its own.
                if let [object] = &loaded.scene.objects[..] {
                    for name in object.property_names().into_iter().take(SURVEYED_PROPERTIES) {
                        object.summary(name).iter().for_each(|summary| view.include_values(name, summary));
                    }
                }
            }
        }
        view
    }

    /// Widens the view so that it fits `scene` too.
    pub fn include(&mut self, scene: &Scene) {
        let Some(own) = own_bounds(scene) else { return };
        self.bounds = Some(Arc::new(self.bounds.as_ref().map_or_else(|| own.clone(), |held| held.union(own))));
        self.background.get_or_insert_with(|| scene.background.clone());
    }

    /// Widens the range of each property that gives `scene` its colours.
    pub fn include_colors(&mut self, scene: &Scene) {
        scene.colorings().for_each(|(_, scale)| self.include_values(&scale.name, &scale.summary));
    }

    fn include_values(&mut self, name: &str, summary: &ValueSummary) {
        if summary.extremes.is_some() {
            let range = self.ranges.entry(name.to_owned()).or_insert(summary.usual);
            *range = range_around(*range, summary.usual);
        }
    }

    /// The range of a property, unless it has had only one value.
    pub fn range_of(&self, name: &str) -> Option<[f64; 2]> {
        self.ranges.get(name).copied().filter(|[low, high]| low < high)
    }

    /// Gives the held range to each object that is coloured by value and has been given none.
    pub fn apply_colors(&self, scene: &mut Scene) -> Result<()> {
        scene.objects.iter_mut().try_for_each(|object| {
            let open = object.coloring().filter(|it| it.choice.range.is_none()).and_then(|it| it.scale.as_ref());
            let range = open.and_then(|scale| self.range_of(&scale.name));
            range.map_or(Ok(()), |_| object.recolor(&ColorBy { range, ..ColorBy::default() }))
        })
    }

    /// Goes on to the next step of a run. The view stays, unless little of the model would be left in it.
    pub fn step_to(&mut self, scene: &Scene) {
        let keeps_in_sight = |(held, own): (&Bounds, &Bounds)| {
            radius(own) <= MAX_GROWTH * radius(held) && held.center.distance(own.center) <= radius(held) + radius(own)
        };
        if !self.bounds.as_deref().zip(own_bounds(scene)).is_some_and(keeps_in_sight) {
            self.include(scene);
        }
    }

    /// Goes on to a file of another name. It shares the view if it has a similar size and place, and else gets its own.
    pub fn switch_to(&mut self, scene: &Scene) {
        if !self.is_like(scene) {
            *self = Self::of(scene);
        } else if self.is_outgrown_by(scene) {
            self.include(scene);
        }
        self.background = None;
    }

    /// Whether the model has a size and a place similar to the view's.
    pub fn is_like(&self, scene: &Scene) -> bool {
        let is_alike =
            |(held, own): (&Bounds, &Bounds)| radius(&held.union(own)) <= MAX_GROWTH * radius(held).min(radius(own));
        self.bounds.as_deref().zip(own_bounds(scene)).is_some_and(is_alike)
    }

    fn is_outgrown_by(&self, scene: &Scene) -> bool {
        let both = self.bounds.as_deref().zip(own_bounds(scene));
        both.is_some_and(|(held, own)| radius(&held.union(own)) > MARGIN * radius(held))
    }

    /// Whether the model reaches out of the view, or is hard to see in it.
    pub fn fits_badly(&self, scene: &Scene) -> bool {
        let both = self.bounds.as_deref().zip(own_bounds(scene));
        self.is_outgrown_by(scene) || both.is_some_and(|(held, own)| TINY * radius(own) < radius(held))
    }

    /// Whether [`Self::apply`] has anything to do.
    pub fn alters(&self, scene: &Scene) -> bool {
        self.bounds.is_some() && model_of(scene).is_some()
    }

    pub fn apply(&self, scene: &mut Scene) {
        if self.alters(scene) {
            // The other objects are the faces of a cut, or the other files of an overlay.
            for model in scene.objects.iter_mut().filter_map(Object::mesh_instance_mut) {
                model.held_bounds.clone_from(&self.bounds);
            }
            scene.update_model_camera();
            scene.background = self.background.as_ref().unwrap_or(&scene.background).clone();
        }
    }
}
