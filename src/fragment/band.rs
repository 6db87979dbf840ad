//! A band of scanlines: its colours and depths, and the rules by which a fragment changes them.

mod decal;
mod partial;
mod span_painter;
mod splats;
mod stacked;
mod strips;
mod wide;

use fearless_simd::Level;
use glam::Vec4;

pub(crate) use self::decal::{DecalTolerance, SurfaceShape};
use self::partial::PartialSamples;
pub(crate) use self::partial::{Hairline, PartialPaint};
pub(crate) use self::span_painter::SpanPainter;
pub(super) use self::wide::{FragmentTargets, TestedSamples, nearer};
use super::inspector::FragmentInspector;
use super::layers::FragmentLists;
use super::overlap::OverlapFilter;
use super::packed::{AlphaBlend, CLEAR, pack};
use super::shaded::{FragmentSource, ShadedFragment};
use crate::base::lanes::LANES;
use crate::geometry::Window;
use crate::scene::{Shade, Transparency};
use crate::trace::Outcome;

/// The share of its depth by which an occluder is pushed back, against rounding.
const OCCLUSION_SLACK: f32 = 1e-5;

/// The settings that every band of a frame starts from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BandSetup {
    pub level: Level,
    pub background: u32,
    /// The number of samples along each side of a pixel.
    pub samples: u32,
    pub has_depth: bool,
    /// Whether canvas shapes cover samples by area.
    pub by_area: bool,
    /// Whether the parts of such a sample are averaged in linear light. They never are on a layer.
    pub gamma: bool,
    pub shade: Shade,
    pub transparency: Transparency,
}

impl BandSetup {
    /// The settings for a layer of a drawing, which starts clear.
    pub fn for_layer(self) -> Self {
        Self { background: CLEAR, has_depth: false, gamma: false, ..self }
    }
}

/// The samples of a few rows of pixels, as wide as the frame. It stays in the cache from clear to resolve.
///
/// Samples must be [reached](Self::reach) before they are read or written by their index.
pub(crate) struct Band {
    pub setup: BandSetup,
    pub window: Window,
    pub source: FragmentSource,
    pub inspector: Option<FragmentInspector>,
    /// The leeway of the depth test, while a decal is drawn: an object that lies on a surface.
    pub decal: Option<DecalTolerance>,
    /// The distance between rows, in samples. A row has room for a whole vector beyond its last strip.
    pub(super) stride: usize,
    /// The index of the first sample, which starts a cache line.
    origin: usize,
    pub(super) colors: Vec<u32>,
    pub(super) depths: Vec<f32>,
    /// For each row, the colour of each strip, unless it is written out.
    strips: Vec<u32>,
    strips_across: usize,
    /// A strip is 2 to this power samples long.
    strip_shift: u32,
    layers: FragmentLists,
    overlap_filter: OverlapFilter,
    partial_samples: PartialSamples,
    /// The shape of the surface at each sample. It is empty unless there is a decal.
    surface_shapes: Vec<SurfaceShape>,
}

impl Band {
    pub fn new(setup: BandSetup) -> Self {
        Self {
            setup,
            window: Window::default(),
            source: FragmentSource::default(),
            inspector: None,
            decal: None,
            stride: 0,
            origin: 0,
            colors: Vec::new(),
            depths: Vec::new(),
            strips: Vec::new(),
            strips_across: 0,
            strip_shift: 0,
            layers: FragmentLists::default(),
            overlap_filter: OverlapFilter::default(),
            partial_samples: PartialSamples::default(),
            surface_shapes: Vec::new(),
        }
    }

    /// Starts on `window`, whose left column is 0, with nothing drawn.
    pub fn start(&mut self, setup: BandSetup, window: Window, inspector: Option<FragmentInspector>) {
        (self.setup, self.window, self.inspector) = (setup, window, inspector);
        self.strip_shift = strips::SHORTEST.max(LANES * setup.samples as usize).ilog2();
        self.strips_across = window.columns().len().div_ceil(1 << self.strip_shift);
        self.stride = (self.strips_across << self.strip_shift) + LANES;
        let size = self.stride * window.rows().len() + LANES;
        self.colors.resize(size.max(self.colors.len()), 0);
        self.origin = self.colors.as_ptr().align_offset(4 * LANES) % LANES;
        if setup.has_depth {
            self.depths.resize(size.max(self.depths.len()), 0.0);
            self.layers.make_room(size);
        }
        self.partial_samples.start(if setup.by_area { size } else { 0 });
        self.surface_shapes.clear();
        self.strips.clear();
        self.strips.resize(self.strips_across * window.rows().len(), setup.background);
    }

    #[inline(always)]
    pub fn index(&self, x: i32, y: i32) -> usize {
        (y - self.window.bottom) as usize * self.stride + self.origin + x as usize
    }

    /// The x and y of the sample with this index.
    pub fn position(&self, index: usize) -> (i32, i32) {
        let index = index - self.origin;
        ((index % self.stride) as i32, (index / self.stride) as i32 + self.window.bottom)
    }

    /// The samples of scanline `y`, up to the end of the last strip. Only those that were reached mean anything.
    #[inline(always)]
    pub fn row(&self, y: i32) -> &[u32] {
        &self.colors[self.index(0, y)..][..self.stride]
    }

    /// The colours of all samples, by their index. Only those that were reached mean anything.
    pub fn colors(&self) -> &[u32] {
        &self.colors
    }

    /// The samples, of which only those that have been [reached](Self::reach) count.
    pub fn colors_mut(&mut self) -> &mut [u32] {
        &mut self.colors
    }

    pub fn set_color(&mut self, index: usize, sample: u32) {
        self.colors[index] = sample;
    }

    /// The depth of a sample, which is infinite where nothing in the world has been drawn.
    pub fn depth(&self, index: usize) -> f32 {
        if self.setup.has_depth { self.depths[index] } else { f32::INFINITY }
    }

    /// Whether the depth test is the ordinary one: no inspector wants hidden fragments, and no decal is biased.
    #[inline(always)]
    pub fn has_plain_depth_test(&self) -> bool {
        self.inspector.is_none() && self.decal.is_none()
    }

    /// Whether a fragment can be dropped before it is shaded.
    #[inline(always)]
    pub fn hides(&self, index: usize, depth: f32) -> bool {
        depth > self.depths[index] && self.has_plain_depth_test()
    }

    /// Stores a depth, `offset` farther away, without a colour.
    /// A history shows it as a fragment that is wholly transparent.
    #[inline]
    pub fn occlude(&mut self, index: usize, depth: f32, offset: f32) {
        let depth = depth + depth.abs() * OCCLUSION_SLACK + offset;
        if depth <= self.depths[index] {
            self.depths[index] = depth;
            self.report(
                &ShadedFragment { color: Vec4::ZERO, index: index as u32, depth: Some(depth), source: self.source },
                Outcome::Drawn,
            );
        }
    }

    /// Draws one fragment. It passes when its depth is no greater than the stored one.
    #[inline(always)]
    pub fn write(&mut self, index: usize, depth: Option<f32>, color: Vec4) {
        if color.w <= 0.0 || color.is_nan() {
            return;
        }
        let fragment = ShadedFragment { color, index: index as u32, depth, source: self.source };
        if depth.is_some_and(|depth| depth > self.depths[index] || depth.is_nan()) {
            self.report(&fragment, Outcome::Hidden);
        } else if self.overlap_filter.is_on() {
            self.overlap_filter.offer(fragment);
        } else {
            self.merge(fragment);
        }
    }

    /// Whether a world fragment of this colour needs only the depth test, and to be stored.
    #[inline(always)]
    pub fn can_store_directly(&self, color: Vec4) -> bool {
        color.w >= 1.0 && !color.is_nan() && self.has_plain_depth_test() && !self.overlap_filter.is_on()
    }

    /// Draws each sample of a world point's square, as [`Self::write`] does.
    #[inline(always)]
    pub fn write_square(&mut self, square: Window, depth: f32, color: Vec4) {
        let packed = self.can_store_directly(color).then(|| pack(color));
        for y in square.rows() {
            for index in self.index(square.left, y)..self.index(square.right, y) {
                match packed {
                    Some(packed) => store_if_nearer(&mut self.colors[index], &mut self.depths[index], packed, depth),
                    None => self.write(index, Some(depth), color),
                }
            }
        }
    }

    #[inline]
    fn merge(&mut self, fragment: ShadedFragment) {
        let index = fragment.index as usize;
        match fragment.depth {
            depth if fragment.color.w >= 1.0 => {
                self.colors[index] = pack(fragment.color);
                if let Some(depth) = depth {
                    self.depths[index] = depth;
                }
                self.report(&fragment, Outcome::Drawn);
            }
            Some(depth) => self.layers.push(fragment.index, depth, fragment.color, fragment.source),
            None => {
                self.colors[index] = AlphaBlend::new(fragment.color).over(self.colors[index]);
                self.report(&fragment, Outcome::Blended);
            }
        }
    }

    #[inline]
    fn report(&mut self, fragment: &ShadedFragment, outcome: Outcome) {
        if let Some(inspector) = &mut self.inspector {
            inspector.record(fragment, outcome);
        }
    }

    /// Until [`Self::end_overlap_filter`], each sample takes only one fragment, however often a shape overlaps itself.
    pub fn begin_overlap_filter(&mut self) {
        self.overlap_filter.begin(self.colors.len());
    }

    pub fn end_overlap_filter(&mut self) {
        let mut overlap_filter = std::mem::take(&mut self.overlap_filter);
        overlap_filter.end(|fragment| self.merge(fragment));
        self.overlap_filter = overlap_filter;
    }

    /// Visits the x, y, depth and alpha of each translucent fragment that nothing hides, in the place of blending it.
    pub(super) fn take_layers(&mut self, mut visit: impl FnMut(i32, i32, f32, f32)) {
        let mut layers = std::mem::take(&mut self.layers);
        layers.take(|index, depth, alpha| {
            if depth <= self.depths[index] {
                let (x, y) = self.position(index);
                visit(x, y, depth, alpha);
            }
        });
        self.layers = layers;
    }

    /// Lets whatever is drawn next in `window` paint over all that is there.
    #[cold]
    pub fn forget_depths(&mut self, window: Window) {
        self.blend_layers();
        self.reach(window);
        for y in window.rows() {
            let row = self.index(window.left, y)..self.index(window.right, y);
            self.depths[row].fill(f32::INFINITY);
        }
    }

    /// Blends the translucent world fragments that have gathered.
    pub fn blend_layers(&mut self) {
        let Self { layers, colors, depths, inspector, setup, .. } = self;
        if let Some(inspector) = inspector {
            layers.report(setup.transparency, depths, inspector);
        }
        layers.blend(setup.level, setup.transparency, colors, depths);
    }
}

/// The depth test without a branch, for where its outcome could not be predicted.
#[inline(always)]
fn store_if_nearer(stored: &mut u32, nearest: &mut f32, packed: u32, depth: f32) {
    let (color, bits) =
        std::hint::select_unpredictable(depth <= *nearest, (packed, depth.to_bits()), (*stored, nearest.to_bits()));
    (*stored, *nearest) = (color, f32::from_bits(bits));
}
