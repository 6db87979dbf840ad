//! One of two models, coloured by its distance from the other.

use super::document::Input;
use crate::base::error::{Error, Result};
use crate::facts::comparison::{DISTANCE, distance_map};
use crate::load::{LoadedScene, Loader};

/// Loads both models, and shows that of `side`. The first says which way is up, so that the two can be flipped.
pub(super) fn load(pair: &[Input; 2], side: usize, loader: &mut Loader) -> Result<LoadedScene> {
    // The options are for the coloured model, and may name its property.
    let scene_options = std::mem::take(&mut loader.scene_options);
    let [first, second] = pair.each_ref().map(|input| input.load(loader));
    loader.scene_options = scene_options;
    let models = [first?, second?];
    let mesh =
        |side: usize| models[side].model().ok_or_else(|| Error::invalid("this is no model").in_file(pair[side].path()));
    let (mesh, most) = distance_map(mesh(side)?, mesh(1 - side)?)?;
    let mut loaded = models[0].colored_like(mesh, DISTANCE, most)?;
    loader.scene_options.apply(&mut loaded.scene)?;
    Ok(loaded)
}
