//! The things that a band draws.

use std::ops::Range;

use bumpalo::Bump;
use bumpalo::collections::Vec;
use glam::IVec2;

use super::context::PlacedObject;
use super::draw_state::DrawState;
use super::recorder::TraceRecorder;
use crate::base::prefetch::prefetch_from;
use crate::fragment::{FragmentSource, ResolvedMaterial};
use crate::geometry::Window;
use crate::scene::Texture;
use crate::scene::mesh::AlphaMode;
use crate::scene::texture::MapSlot;
use crate::trace::CornerWeights;

/// Something on the sample grid. Each kind of object is planned as one or more.
pub(super) trait Primitive: Sync {
    /// Draws the samples within `window`, which lies in the band.
    fn draw(&self, state: &mut DrawState, window: Window);

    /// Records the steps that find those samples.
    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window);

    /// What a polygon interpolates a sample from.
    fn weights(&self, _placed: &PlacedObject, _sample: IVec2) -> Option<CornerWeights> {
        None
    }

    /// Whether the primitive may cover a sample twice where it is meant to be one layer.
    fn overlaps_itself(&self) -> bool {
        false
    }

    /// Tells the band how the primitive's faces slope and curve within `window`, for the decals on them.
    fn record_shape(&self, _state: &mut DrawState, _window: Window) {}
}

/// An object, or a part of one, ready to be drawn.
#[derive(Clone, Copy)]
pub(super) struct DrawItem<'a> {
    pub object: u32,
    /// The samples that the item may change, all of which lie within the frame.
    pub window: Window,
    pub opacity: Opacity,
    pub is_decal: bool,
    pub primitive: &'a dyn Primitive,
}

impl DrawItem<'_> {
    pub fn draw(&self, state: &mut DrawState, window: Window) {
        state.band.source = FragmentSource { object: self.object, triangle: 0 };
        let shows_overlap = self.opacity != Opacity::Opaque || state.band.inspector.is_some();
        let once = shows_overlap && self.primitive.overlaps_itself();
        if once {
            state.band.begin_overlap_filter();
        }
        self.primitive.draw(state, window);
        if once {
            state.band.end_overlap_filter();
        }
    }
}

/// Whether an item's fragments are all opaque, all translucent, or may be either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opacity {
    Opaque,
    Translucent,
    Mixed,
}

impl Opacity {
    /// The opacity of fragments whose alpha is interpolated between these values.
    pub fn of(alphas: impl IntoIterator<Item = f32>) -> Self {
        let each = alphas.into_iter().map(|alpha| if alpha >= 1.0 { Self::Opaque } else { Self::Translucent });
        each.reduce(|a, b| if a == b { a } else { Self::Mixed }).unwrap_or(Self::Opaque)
    }

    /// The opacity that is left after a material's texture, maps and shader.
    pub fn through(self, material: &ResolvedMaterial) -> Self {
        let is_clear = material.factors.transmission > 0.0;
        let has_holes = !material.texture.is_none_or(Texture::is_opaque)
            || material.slots.has(MapSlot::ALPHA)
            || matches!(material.alpha, AlphaMode::Mask(cutoff) if cutoff > 1.0);
        match self {
            _ if material.opacity < 1.0 => Self::Translucent,
            _ if material.shader.is_some() || is_clear => Self::Mixed,
            _ if material.alpha == AlphaMode::Opaque => Self::Opaque,
            Self::Opaque if !has_holes => Self::Opaque,
            Self::Translucent if material.alpha == AlphaMode::Blend => Self::Translucent,
            _ => Self::Mixed,
        }
    }
}

/// Items in the order of drawing.
#[derive(Clone, Copy)]
pub(super) struct DrawList<'a> {
    /// The rows of each item. They are kept apart, since every band looks through them all.
    rows: &'a [Range<i32>],
    items: &'a [DrawItem<'a>],
}

impl<'a> DrawList<'a> {
    /// Makes a list of the items whose windows are not empty.
    pub fn new(arena: &'a Bump, mut items: Vec<'a, DrawItem<'a>>) -> Self {
        items.retain(|item| !item.window.is_empty());
        let rows = arena.alloc_slice_fill_iter(items.iter().map(|item| item.window.rows()));
        Self { rows, items: items.into_bump_slice() }
    }

    pub fn iter(self) -> impl Iterator<Item = &'a DrawItem<'a>> {
        self.items.iter()
    }

    /// Each item, with the part of `window` that it reaches.
    #[inline]
    pub fn each(self, window: Window) -> impl Iterator<Item = (&'a DrawItem<'a>, Option<Window>)> {
        self.rows.iter().zip(self.items).map(move |(rows, item)| {
            let is_near = rows.start < window.top && rows.end > window.bottom;
            (item, if is_near { item.window.overlap(window) } else { None })
        })
    }

    pub fn extent(self) -> Window {
        self.iter().fold(Window::NOWHERE, |extent, item| extent.union(item.window))
    }

    pub fn draw(self, state: &mut DrawState, window: Window) {
        /// The arena grows downwards, so a primitive is followed by what it refers to. A small polygon takes this much.
        const NEARBY_BYTES: usize = 448;
        let mut reaching = self.each(window).filter_map(|(item, reached)| Some((item, reached?))).peekable();
        while let Some((item, window)) = reaching.next() {
            if let Some((next, _)) = reaching.peek() {
                prefetch_from(state.band.setup.level, next.primitive, NEARBY_BYTES);
            }
            item.draw(state, window);
        }
    }

    pub fn trace(self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        for (item, reached) in self.each(window) {
            if let Some(window) = reached.filter(|_| !recorder.is_done()) {
                item.primitive.trace(placed, recorder, window);
            }
        }
    }
}
