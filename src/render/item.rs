//! The things that a band draws.

use std::ops::Range;

use bumpalo::Bump;
use bumpalo::collections::Vec;

use super::recorder::Recorder;
use super::stage::Placed;
use super::tools::Tools;
use crate::base::prefetch::prefetch_from;
use crate::fragment::{ResolvedMaterial, Source};
use crate::geometry::Window;
use crate::scene::Texture;
use crate::scene::mesh::AlphaMode;
use crate::scene::texture::Slot;

/// Something on the sample grid. Each kind of object is planned as one or more.
pub(super) trait Primitive: Sync {
    /// Draws the samples within `window`, which lies in the band.
    fn draw(&self, tools: &mut Tools, window: Window);

    /// Records the steps that find those samples.
    fn trace(&self, placed: &Placed, recorder: &mut Recorder, window: Window);

    /// Whether it may cover a sample twice where it is meant to be one layer.
    fn overlaps_itself(&self) -> bool {
        false
    }

    /// Tells the band how its faces slope and curve within `window`, for what lies on them.
    fn support(&self, _tools: &mut Tools, _window: Window) {}
}

/// An object, or a part of one, ready to be drawn.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub object: u32,
    /// It changes no sample outside this, which lies within the frame.
    pub window: Window,
    pub opacity: Opacity,
    pub primitive: &'a dyn Primitive,
}

impl Item<'_> {
    pub fn draw(&self, tools: &mut Tools, window: Window) {
        tools.band.source = Source { object: self.object, triangle: 0 };
        let shows_overlap = self.opacity != Opacity::Opaque || tools.band.inspector.is_some();
        let once = shows_overlap && self.primitive.overlaps_itself();
        if once {
            tools.band.begin_once();
        }
        self.primitive.draw(tools, window);
        if once {
            tools.band.end_once();
        }
    }
}

/// What is known of an item's fragments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opacity {
    Opaque,
    Translucent,
    Mixed,
}

impl Opacity {
    /// Of fragments that take their alpha from between these.
    pub fn of(alphas: impl IntoIterator<Item = f32>) -> Self {
        let each = alphas.into_iter().map(|alpha| if alpha >= 1.0 { Self::Opaque } else { Self::Translucent });
        each.reduce(|a, b| if a == b { a } else { Self::Mixed }).unwrap_or(Self::Opaque)
    }

    /// What a surface's texture and shader make of it.
    pub fn through(self, material: &ResolvedMaterial) -> Self {
        let is_clear = material.factors.transmission > 0.0;
        let has_holes = !material.texture.is_none_or(Texture::is_opaque)
            || material.slots.has(Slot::ALPHA)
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
pub(super) struct Items<'a> {
    /// Kept apart, since every band looks through them all.
    rows: &'a [Range<i32>],
    items: &'a [Item<'a>],
}

impl<'a> Items<'a> {
    /// An item whose window is empty is left out.
    pub fn new(arena: &'a Bump, mut items: Vec<'a, Item<'a>>) -> Self {
        items.retain(|item| !item.window.is_empty());
        let rows = arena.alloc_slice_fill_iter(items.iter().map(|item| item.window.rows()));
        Self { rows, items: items.into_bump_slice() }
    }

    pub fn iter(self) -> impl Iterator<Item = &'a Item<'a>> {
        self.items.iter()
    }

    /// Each item, with the part of `window` that it reaches.
    #[inline]
    pub fn each(self, window: Window) -> impl Iterator<Item = (&'a Item<'a>, Option<Window>)> {
        self.rows.iter().zip(self.items).map(move |(rows, item)| {
            let is_near = rows.start < window.top && rows.end > window.bottom;
            (item, if is_near { item.window.overlap(window) } else { None })
        })
    }

    pub fn extent(self) -> Window {
        self.iter().fold(Window::NOWHERE, |extent, item| extent.union(item.window))
    }

    pub fn draw(self, tools: &mut Tools, window: Window) {
        /// The arena grows downwards, so a primitive is followed by what it refers to. A small polygon takes this much.
        const NEARBY_BYTES: usize = 448;
        let mut reaching = self.each(window).filter_map(|(item, reached)| Some((item, reached?))).peekable();
        while let Some((item, window)) = reaching.next() {
            if let Some((next, _)) = reaching.peek() {
                prefetch_from(tools.band.setup.level, next.primitive, NEARBY_BYTES);
            }
            item.draw(tools, window);
        }
    }

    pub fn trace(self, placed: &Placed, recorder: &mut Recorder, window: Window) {
        for (item, reached) in self.each(window) {
            if let Some(window) = reached.filter(|_| !recorder.is_done()) {
                item.primitive.trace(placed, recorder, window);
            }
        }
    }
}
