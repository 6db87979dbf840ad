//! Spare bands that lie over the one in use, for groups and layers.

use crate::fragment::Band;
use crate::geometry::Window;
use crate::render::item::Items;
use crate::render::tools::Tools;

/// Bands are swapped and handed about whole, so they are boxed.
#[derive(Default)]
#[expect(clippy::vec_box)]
struct SpareBands(Vec<Box<Band>>);

/// A clear band that lies over the one in use.
pub(super) fn spare_band(tools: &mut Tools) -> Box<Band> {
    let mut band = tools.scratch.of::<SpareBands>().0.pop().unwrap_or_else(|| Box::new(Band::new(tools.band.setup)));
    band.start_over(&tools.band);
    band
}

pub(super) fn give_back(tools: &mut Tools, bands: impl IntoIterator<Item = Box<Band>>) {
    tools.scratch.of::<SpareBands>().0.extend(bands);
}

/// Draws items on a spare band. Unless they `are_inspected`, the inspector learns nothing of them.
pub(super) fn draw_apart(tools: &mut Tools, items: Items, window: Window, are_inspected: bool) -> Box<Band> {
    let mut band = spare_band(tools);
    let swap = |band: &mut Band, tools: &mut Tools| {
        std::mem::swap(band, &mut tools.band);
        if are_inspected {
            std::mem::swap(&mut band.inspector, &mut tools.band.inspector);
        }
    };
    swap(&mut band, tools);
    items.draw(tools, window);
    swap(&mut band, tools);
    band
}
