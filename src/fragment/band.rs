//! A band of scanlines: its colours and depths, and the rules by which a fragment changes them.

use fearless_simd::{Level, dispatch};
use glam::Vec4;

use super::inspector::Inspector;
use super::layers::Layers;
use super::once::Once;
use super::packed::{Blend, SolidColor, pack};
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
/// Each scanline is cut into strips. A strip of one colour is kept as that colour alone, and its samples are written
/// out only when something reaches into it. So the background and the insides of large shapes cost next to nothing.
pub(crate) struct Band {
    pub setup: BandSetup,
    pub window: Window,
    pub source: Source,
    pub inspector: Option<Inspector>,
    /// A row has room for a whole vector beyond its last strip.
    pub(super) stride: usize,
    pub(super) colors: Vec<u32>,
    pub(super) depths: Vec<f32>,
    /// For each row, the colour of each strip, or `WRITTEN_OUT`.
    strips: Vec<u32>,
    strips_across: usize,
    /// A strip is 2 to this power samples long.
    strip_shift: u32,
    layers: Layers,
    once: Once,
}

impl Band {
    /// No colour has its top byte set.
    const WRITTEN_OUT: u32 = u32::MAX;
    /// In samples. A strip also holds a whole number of vectors of pixels.
    const SHORTEST_STRIP: usize = 64;

    pub fn new(setup: BandSetup) -> Self {
        Self {
            setup,
            window: Window::default(),
            source: Source::default(),
            inspector: None,
            stride: 0,
            colors: Vec::new(),
            depths: Vec::new(),
            strips: Vec::new(),
            strips_across: 0,
            strip_shift: 0,
            layers: Layers::default(),
            once: Once::default(),
        }
    }

    /// Starts on `window`, whose left column is 0, with nothing drawn.
    pub fn start(&mut self, setup: BandSetup, window: Window, inspector: Option<Inspector>) {
        (self.setup, self.window, self.inspector) = (setup, window, inspector);
        self.strip_shift = Self::SHORTEST_STRIP.max(LANES * setup.samples as usize).ilog2();
        self.strips_across = window.columns().len().div_ceil(1 << self.strip_shift);
        self.stride = (self.strips_across << self.strip_shift) + LANES;
        let size = self.stride * window.rows().len();
        self.colors.resize(size.max(self.colors.len()), 0);
        self.depths.resize(if setup.has_depth { size } else { 0 }.max(self.depths.len()), 0.0);
        self.strips.clear();
        self.strips.resize(self.strips_across * window.rows().len(), setup.background);
    }

    /// Writes out the samples of `window`, so that they can be read and changed one by one.
    pub fn reach(&mut self, window: Window) {
        let strips = window.left as usize >> self.strip_shift
            ..(window.right as usize).div_ceil(self.strip_length());
        dispatch!(self.setup.level, _ => for y in window.rows() {
            for strip in strips.clone() {
                self.write_out(y, strip);
            }
        });
    }

    #[inline(always)]
    fn write_out(&mut self, y: i32, strip: usize) {
        let color = std::mem::replace(&mut self.row_of_strips(y)[strip], Self::WRITTEN_OUT);
        if color != Self::WRITTEN_OUT {
            let start = self.index(0, y) + (strip << self.strip_shift);
            let samples = start..start + (1 << self.strip_shift);
            self.colors[samples.clone()].as_chunks_mut().0.fill([color; Self::SHORTEST_STRIP]);
            if self.setup.has_depth {
                self.depths[samples].as_chunks_mut().0.fill([f32::INFINITY; Self::SHORTEST_STRIP]);
            }
        }
    }

    #[inline(always)]
    fn row_of_strips(&mut self, y: i32) -> &mut [u32] {
        &mut self.strips[(y - self.window.bottom) as usize * self.strips_across..]
            [..self.strips_across]
    }

    /// In samples.
    pub fn strip_length(&self) -> usize {
        1 << self.strip_shift
    }

    /// The one colour of a strip on `N` scanlines from `y` up. Where there is none, their samples are written out.
    #[inline(always)]
    pub fn even_color<const N: usize>(&mut self, y: i32, strip: usize) -> Option<u32> {
        let color = self.row_of_strips(y)[strip];
        if color != Self::WRITTEN_OUT
            && (y + 1..y + N as i32).all(|y| self.row_of_strips(y)[strip] == color)
        {
            return Some(color);
        }
        for y in y..y + N as i32 {
            self.write_out(y, strip);
        }
        None
    }

    #[inline(always)]
    pub fn index(&self, x: i32, y: i32) -> usize {
        (y - self.window.bottom) as usize * self.stride + x as usize
    }

    /// The samples of scanline `y`, up to the end of the last strip. Only those that were reached mean anything.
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

    /// Draws a span of a canvas shape that has one colour. It need not have been reached.
    #[inline(always)]
    pub fn fill(&mut self, span: Span, color: &SolidColor) {
        if self.inspector.is_some() || self.once.is_on() {
            return self.write_span(span, color.color);
        }
        let shift = self.strip_shift;
        let (first, last) = (span.start as usize >> shift, (span.end - 1) as usize >> shift);
        self.write_out(span.y, first);
        self.write_out(span.y, last);
        if last < first + 2 {
            return self.paint(span, color);
        }
        let border = |strip: usize| (strip << shift) as i32;
        self.paint(Span { end: border(first + 1), ..span }, color);
        self.paint(Span { start: border(last), ..span }, color);
        if color.is_opaque() {
            // This forgets the depths there, which a canvas shape comes before or after.
            return self.row_of_strips(span.y)[first + 1..last].fill(color.packed);
        }
        for strip in first + 1..last {
            match &mut self.row_of_strips(span.y)[strip] {
                &mut Self::WRITTEN_OUT => {
                    self.paint(Span { start: border(strip), end: border(strip + 1), ..span }, color)
                }
                even => *even = color.blend.over(*even),
            }
        }
    }

    /// Colours samples that are written out, a vector at a time.
    #[inline(always)]
    fn paint(&mut self, span: Span, color: &SolidColor) {
        let (first, length) = (self.index(span.start, span.y), (span.end - span.start) as u32);
        let vectors = self.colors[first..].as_chunks_mut::<LANES>().0;
        for (samples, start) in vectors.iter_mut().zip((0..length).step_by(LANES)) {
            let mut painted = [color.packed; LANES];
            if !color.is_opaque() {
                for (painted, &sample) in painted.iter_mut().zip(&*samples) {
                    *painted = color.blend.over(sample);
                }
            }
            for lane in 0..LANES {
                let mask = 0u32.wrapping_sub(u32::from((lane as u32) < length - start));
                samples[lane] = painted[lane] & mask | samples[lane] & !mask;
            }
        }
    }

    #[inline(never)]
    fn write_span(&mut self, span: Span, color: Vec4) {
        self.reach(span.window());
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
            if let Some(inspector) = inspector {
                inspector.record(fragment, outcome);
            }
        });
    }
}
