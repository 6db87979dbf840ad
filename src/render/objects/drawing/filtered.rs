//! The picture that a filter makes. It is cut into tiles, and each is made by the first thread that needs it.

use std::sync::OnceLock;

use glam::{DAffine2, DVec2, IVec2};

use super::offscreen::{OffscreenRenderer, OffscreenRequest};
use super::target::{DrawingBudget, DrawingTarget, bounds_of, samples_to_pixels};
use crate::fragment::filter::{self, TexelGrid};
use crate::fragment::{CLEAR, SpanPainter, bilinear};
use crate::geometry::Window;
use crate::raster::Span;
use crate::render::context::PlacedObject;
use crate::render::draw_state::DrawState;
use crate::render::item::{DrawItem, DrawList, Opacity, Primitive};
use crate::render::planner::Planner;
use crate::render::recorder::TraceRecorder;
use crate::scene::drawing::filter::{Effect, FilteredGroup};
use crate::scene::drawing::{Bounds, Segment};

/// The side of a tile, in texels. The steps of a filter work on pictures of about this size, which fit the cache.
const TILE_SIDE: i32 = 192;

/// The result of a drawing's filter, as a primitive whose tiles are made on demand.
struct FilteredImage<'a> {
    filtered: &'a FilteredGroup,
    placed: PlacedObject<'a>,
    samples: u32,
    size: DVec2,
    is_stencil: bool,
    /// The texels of the part that can be seen.
    grid: TexelGrid,
    /// The map from pixels to texels, unless they are the same.
    resampling: Option<DAffine2>,
    tile_side: i32,
    /// The tiles, in rows from the bottom.
    tiles: &'a [OnceLock<Vec<u32>>],
    /// The children that show only through the filter, which are planned only for a trace.
    traced: Option<DrawList<'a>>,
}

impl<'a> Planner<'a> {
    pub(super) fn plan_filtered(
        &mut self,
        target: DrawingTarget<'a, '_>,
        filtered: &'a FilteredGroup,
    ) -> [Option<DrawItem<'a>>; 2] {
        let source = filtered.source_shows.map(|region| {
            let group =
                self.plan_framed(target, Segment::rectangle(region, filtered.to_drawing), 1.0, &filtered.children);
            self.group_item(target, group)
        });
        [self.plan_picture(target, filtered), source]
    }

    fn plan_picture(&mut self, target: DrawingTarget<'a, '_>, filtered: &'a FilteredGroup) -> Option<DrawItem<'a>> {
        let DrawingTarget { placed, samples, size, is_stencil, .. } = target;
        let (extent, to_pixels) = (filtered.result.extent?, target.to_pixels() * filtered.to_drawing);
        let in_sight = bounds_of(placed.scissor).transformed(samples_to_pixels(samples));
        let shown = extent.transformed(to_pixels).grown(DVec2::ONE).overlap(in_sight)?;
        let shown = Bounds { min: shown.min.floor(), max: shown.max.ceil() };
        let (grid, resampling) = grid_for(shown, extent, to_pixels, target.budget)?;

        let [min, max] = [shown.min, shown.max].map(|corner| corner.as_ivec2() * samples as i32);
        let window = Window { left: min.x, right: max.x, bottom: min.y, top: max.y }.intersection(placed.scissor);
        self.workload.add(window, window.area() / 2 + 10 * grid.window.area());
        let (width, height) = (grid.window.columns().len(), grid.window.rows().len());
        // A tile needs a margin of its source. Were that cut into tiles too, the work would multiply at each level.
        let tile_side =
            if target.budget.is_within_filter { TILE_SIDE.max(width.max(height) as i32) } else { TILE_SIDE };
        let count = tiles_along(width, tile_side) * tiles_along(height, tile_side);
        let tiles = self.pictures.alloc_extend((0..count).map(|_| OnceLock::new()));
        let is_traced = self.clips.is_some() && filtered.source_shows.is_none();
        let traced = is_traced.then(|| self.plan_nodes(target, &filtered.children));
        let picture = FilteredImage {
            filtered,
            placed: *placed,
            samples,
            size,
            is_stencil,
            grid,
            resampling,
            tile_side,
            tiles,
            traced,
        };
        Some(self.item(placed, window, Opacity::Mixed, picture))
    }
}

/// The texels that the pixels within `shown` need.
/// They follow the filter's own axes, and are the pixels where they can be.
fn grid_for(
    shown: Bounds,
    extent: Bounds,
    to_pixels: DAffine2,
    budget: &DrawingBudget,
) -> Option<(TexelGrid, Option<DAffine2>)> {
    /// The longest side of a filter's picture, however it is skewed or stretched.
    const LONGEST_SIDE: f64 = 65_536.0;

    let from_pixels = to_pixels.matrix2.determinant().is_normal().then(|| to_pixels.inverse())?;
    let [across, down] = [to_pixels.x_axis, to_pixels.y_axis];
    let (needed, scale) = (shown.transformed(from_pixels), DVec2::new(across.length(), down.length()));
    let needed = needed.overlap(extent.grown(2.0 / scale))?;
    let size = ((needed.max - needed.min) * scale).min(DVec2::splat(LONGEST_SIDE));
    let share = budget.take_texels(size);
    if across.y == 0.0 && down.x == 0.0 && share == 1.0 {
        let [min, max] = [shown.min, shown.max].map(glam::DVec2::as_ivec2);
        let window = Window { left: min.x, right: max.x, bottom: min.y, top: max.y };
        return Some((TexelGrid { scale: DVec2::new(across.x, down.y), shift: to_pixels.translation, window }, None));
    }
    let size = (size * share).ceil().max(DVec2::ONE);
    let scale = size / (needed.max - needed.min);
    let grid =
        TexelGrid { scale, shift: -needed.min * scale, window: Window::sized(size.x as u32, size.y as u32).grown(1) };
    Some((grid, Some(grid.to_texels() * from_pixels)))
}

fn tiles_along(texels: usize, side: i32) -> usize {
    texels.div_ceil(side as usize)
}

impl FilteredImage<'_> {
    /// The texels from `at` to the right side of its tile.
    fn texels_from(&self, at: IVec2, offscreen: &mut OffscreenRenderer) -> &[u32] {
        let (whole, side) = (self.grid.window, self.tile_side);
        let tile = (at - IVec2::new(whole.left, whole.bottom)) / side;
        let (left, bottom) = (whole.left + tile.x * side, whole.bottom + tile.y * side);
        let window = Window { left, right: left + side, bottom, top: bottom + side }.intersection(whole);
        let texels = &self.tiles[tile.y as usize * tiles_along(whole.columns().len(), side) + tile.x as usize];
        let (texels, width) = (texels.get_or_init(|| self.make(window, offscreen)), window.columns().len());
        &texels[(at.y - bottom) as usize * width..][(at.x - left) as usize..width]
    }

    fn make(&self, window: Window, offscreen: &mut OffscreenRenderer) -> Vec<u32> {
        let Self { filtered, ref placed, samples, size, is_stencil, .. } = *self;
        let mut source = |grid: TexelGrid, effect: &Effect| {
            let (nodes, gain) = match *effect {
                Effect::Backdrop => (&filtered.backdrop, None),
                Effect::Silhouette { gain } => (&filtered.children, Some(gain)),
                _ => (&filtered.children, None),
            };
            let Window { left, bottom, .. } = grid.window;
            let to_texels = DAffine2::from_translation(-DVec2::new(left.into(), bottom.into()))
                * grid.to_texels()
                * filtered.to_drawing.inverse();
            let (width, height) = (grid.window.columns().len() as u32, grid.window.rows().len() as u32);
            // A texel that is larger than a pixel must not miss what is thin, nor move an edge by much.
            let samples = if grid.scale == self.grid.scale { samples } else { 8 };
            let (budget, shows_hairlines) = (&DrawingBudget::within_filter(), grid.scale == self.grid.scale);
            let target = DrawingTarget {
                placed,
                to_samples: to_texels,
                samples,
                size,
                is_stencil,
                is_partial: true,
                shows_hairlines,
                budget,
            };
            offscreen.draw(target, nodes, OffscreenRequest { to_texels, width, height, samples, gain })
        };
        filter::run(placed.context.band_setup.level, &filtered.result, TexelGrid { window, ..self.grid }, &mut source)
    }

    fn shade(&self, first: IVec2, pixels: &mut [u32], offscreen: &mut OffscreenRenderer) {
        let Some(to_texels) = self.resampling else {
            let mut done = 0;
            while done < pixels.len() {
                let texels = self.texels_from(first + IVec2::X * done as i32, offscreen);
                let count = texels.len().min(pixels.len() - done);
                pixels[done..done + count].copy_from_slice(&texels[..count]);
                done += count;
            }
            return;
        };
        for (pixel, x) in pixels.iter_mut().zip(first.x..) {
            *pixel = bilinear(to_texels.transform_point2(first.with_x(x).as_dvec2() + 0.5), |at| {
                if self.grid.window.contains(at.x, at.y) { self.texels_from(at, offscreen)[0] } else { CLEAR }
            });
        }
    }
}

#[derive(Default)]
struct FilterScratch {
    offscreen: OffscreenRenderer,
    span_painter: SpanPainter,
    spans: Vec<Span>,
}

impl Primitive for FilteredImage<'_> {
    fn trace(&self, placed: &PlacedObject, recorder: &mut TraceRecorder, window: Window) {
        self.traced.iter().for_each(|children| children.trace(placed, recorder, window));
    }

    fn draw(&self, DrawState { band, scratch, .. }: &mut DrawState, window: Window) {
        let FilterScratch { offscreen, span_painter, spans } = scratch.of();
        spans.clear();
        spans.extend(window.rows().map(|y| Span { y, start: window.left, end: window.right }));
        span_painter.paint(band, spans, |x, y, pixels| self.shade(IVec2::new(x, y), pixels, offscreen));
    }
}
