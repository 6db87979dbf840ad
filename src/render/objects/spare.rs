//! Spare bands that lie over the one in use, for groups, layers and paints.

use crate::fragment::Band;
use crate::geometry::Window;
use crate::render::draw_state::DrawState;
use crate::render::item::DrawList;

/// The bands that are not in use. They are boxed, since they are swapped and handed about whole.
#[derive(Default)]
#[expect(clippy::vec_box)]
struct SpareBands(Vec<Box<Band>>);

/// A clear band that lies over the one in use.
pub(super) fn spare_band(state: &mut DrawState) -> Box<Band> {
    let mut band = state.scratch.of::<SpareBands>().0.pop().unwrap_or_else(|| Box::new(Band::new(state.band.setup)));
    band.start_over(&state.band);
    band
}

pub(super) fn release_bands(state: &mut DrawState, bands: impl IntoIterator<Item = Box<Band>>) {
    state.scratch.of::<SpareBands>().0.extend(bands);
}

/// Draws items on a spare band. Unless they `are_inspected`, the inspector learns nothing of them.
pub(super) fn draw_on_spare(state: &mut DrawState, items: DrawList, window: Window, are_inspected: bool) -> Box<Band> {
    with_spare(state, are_inspected, |state| items.draw(state, window))
}

/// Calls `draw` with a spare band in the place of the one in use, and returns that band.
pub(super) fn with_spare(state: &mut DrawState, is_inspected: bool, draw: impl FnOnce(&mut DrawState)) -> Box<Band> {
    let mut band = spare_band(state);
    let swap = |band: &mut Band, state: &mut DrawState| {
        std::mem::swap(band, &mut state.band);
        if is_inspected {
            std::mem::swap(&mut band.inspector, &mut state.band.inspector);
        }
    };
    swap(&mut band, state);
    draw(state);
    swap(&mut band, state);
    band
}
