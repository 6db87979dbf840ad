//! A band of scanlines: its colours and depths, and the rules by which a fragment changes them.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use super::inspector::Inspector;
use super::layers::Layers;
use super::once::Once;
use super::packed::{Blend, pack};
use crate::geometry::Window;
use crate::lanes::LANES;
use crate::raster::Span;
use crate::scene::Transparency;
use crate::trace::Outcome;

/// What every band of a frame starts from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BandSetup {
    pub level: Level,
    pub background: u32,
    /// Along each side of a pixel.
    pub samples: u32,
    pub has_depth: bool,
    pub transparency: Transparency,
}

/// Where the fragments being drawn come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    pub object: u32,
    pub triangle: Option<u32>,
}

/// A shaded fragment on its way into a band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shaded {
    pub color: Vec4,
    /// The sample's place in the band.
    pub index: u32,
    /// A canvas shape has none.
    pub depth: Option<f32>,
    pub source: Source,
}

/// The samples of a few rows of pixels, as wide as the frame. It stays in the cache from clear to resolve.
///
/// Columns are cleared in tiles, when something first reaches them; the others are never touched.
pub(crate) struct Band {
    pub setup: BandSetup,
    pub window: Window,
    pub source: Source,
    pub inspector: Option<Inspector>,
    /// A row has room for a whole vector beyond its last tile.
    pub(super) stride: usize,
    pub(super) colors: Vec<u32>,
    pub(super) depths: Vec<f32>,
    cleared: Vec<bool>,
    layers: Layers,
    once: Once,
}

impl Band {
    /// Pixels across a tile.
    pub const TILE: usize = 2 * LANES;

    pub fn new(setup: BandSetup) -> Self {
        Self {
            setup,
            window: Window::default(),
            source: Source::default(),
            inspector: None,
            stride: 0,
            colors: Vec::new(),
            depths: Vec::new(),
            cleared: Vec::new(),
            layers: Layers::default(),
            once: Once::default(),
        }
    }

    /// Starts on `window`, whose left column is 0, with nothing drawn.
    pub fn start(&mut self, setup: BandSetup, window: Window, inspector: Option<Inspector>) {
        (self.setup, self.window, self.inspector) = (setup, window, inspector);
        let tiles = window.columns().len().div_ceil(self.tile_width());
        self.stride = tiles * self.tile_width() + LANES;
        let size = self.stride * window.rows().len();
        self.colors.resize(size.max(self.colors.len()), 0);
        self.depths.resize(if setup.has_depth { size } else { 0 }.max(self.depths.len()), 0.0);
        self.cleared.clear();
        self.cleared.resize(tiles, false);
    }

    fn tile_width(&self) -> usize {
        Self::TILE * self.setup.samples as usize
    }

    /// Makes these columns ready to be drawn on.
    #[inline]
    pub fn reach(&mut self, columns: Range<i32>) {
        let shift = self.tile_width().ilog2();
        for tile in columns.start as usize >> shift..=(columns.end - 1) as usize >> shift {
            if !std::mem::replace(&mut self.cleared[tile], true) {
                self.clear_tile(tile);
            }
        }
    }

    fn clear_tile(&mut self, tile: usize) {
        let (width, BandSetup { level, background, has_depth, .. }) =
            (self.tile_width(), self.setup);
        dispatch!(level, _ => for row in 0..self.window.rows().len() {
            let start = row * self.stride + tile * width;
            self.colors[start..start + width].as_chunks_mut().0.fill([background; Self::TILE]);
            if has_depth {
                self.depths[start..start + width].as_chunks_mut().0.fill([f32::INFINITY; Self::TILE]);
            }
        });
    }

    /// For each tile, whether anything has reached it. One that is not holds no samples, and stands for background.
    pub fn reached_tiles(&self) -> &[bool] {
        &self.cleared
    }

    #[inline(always)]
    pub fn index(&self, x: i32, y: i32) -> usize {
        (y - self.window.bottom) as usize * self.stride + x as usize
    }

    /// The samples of scanline `y`, up to the end of the last tile and beyond.
    #[inline(always)]
    pub fn row(&self, y: i32) -> &[u32] {
        &self.colors[self.index(0, y)..][..self.stride]
    }

    #[inline(always)]
    pub fn colors_mut(&mut self, span: Span) -> &mut [u32] {
        let start = self.index(span.start, span.y);
        &mut self.colors[start..start + (span.end - span.start) as usize]
    }

    /// Infinite where nothing in the world has been drawn.
    pub fn depth(&self, index: usize) -> f32 {
        if self.setup.has_depth { self.depths[index] } else { f32::INFINITY }
    }

    /// Whether a fragment can be dropped before it is shaded.
    #[inline(always)]
    pub fn hides(&self, index: usize, depth: f32) -> bool {
        depth > self.depths[index] && self.inspector.is_none()
    }

    /// Stores a depth without a colour.
    #[inline]
    pub fn occlude(&mut self, index: usize, depth: f32) {
        self.depths[index] = self.depths[index].min(depth);
    }

    /// Draws a span of a canvas shape that has one colour.
    #[inline(always)]
    pub fn fill(&mut self, span: Span, color: Vec4, packed: u32) {
        if self.inspector.is_some() || self.once.is_on() {
            self.write_span(span, color);
        } else if color.w >= 1.0 {
            self.colors_mut(span).fill(packed);
        } else {
            let blend = Blend::new(color);
            self.colors_mut(span).iter_mut().for_each(|sample| *sample = blend.over(*sample));
        }
    }

    #[inline(never)]
    fn write_span(&mut self, span: Span, color: Vec4) {
        (span.start..span.end).for_each(|x| self.write(self.index(x, span.y), None, color));
    }

    /// Draws one fragment. It passes when its depth is no greater than the stored one.
    #[inline]
    pub fn write(&mut self, index: usize, depth: Option<f32>, color: Vec4) {
        if color.w <= 0.0 || color.is_nan() {
            return;
        }
        let fragment = Shaded { color, index: index as u32, depth, source: self.source };
        if depth.is_some_and(|depth| depth > self.depths[index] || depth.is_nan()) {
            self.report(&fragment, Outcome::Hidden);
        } else if self.once.is_on() {
            self.once.offer(fragment);
        } else {
            self.merge(fragment);
        }
    }

    #[inline]
    fn merge(&mut self, fragment: Shaded) {
        let index = fragment.index as usize;
        match fragment.depth {
            depth if fragment.color.w >= 1.0 => {
                self.colors[index] = pack(fragment.color);
                if let Some(depth) = depth {
                    self.depths[index] = depth;
                }
                self.report(&fragment, Outcome::Drawn);
            }
            Some(_) => self.layers.push(fragment),
            None => {
                self.colors[index] = Blend::new(fragment.color).over(self.colors[index]);
                self.report(&fragment, Outcome::Blended);
            }
        }
    }

    #[inline]
    fn report(&mut self, fragment: &Shaded, outcome: Outcome) {
        if let Some(inspector) = &mut self.inspector {
            inspector.record(fragment, outcome);
        }
    }

    /// Until [`Self::end_once`], each sample takes only one fragment, however often a shape overlaps itself.
    pub fn begin_once(&mut self) {
        self.once.begin(self.colors.len());
    }

    pub fn end_once(&mut self) {
        let mut once = std::mem::take(&mut self.once);
        once.end(|fragment| self.merge(fragment));
        self.once = once;
    }

    /// Blends the translucent world fragments that have gathered.
    pub fn blend_layers(&mut self) {
        let Self { layers, colors, depths, inspector, setup, .. } = self;
        layers.blend(setup.transparency, colors, depths, |fragment, outcome| {
            inspector.iter_mut().for_each(|inspector| inspector.record(fragment, outcome));
        });
    }
}
