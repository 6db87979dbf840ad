//! Where a frame's pixels lie on the screen, once it is fitted, magnified and panned.
//!
//! A *pixel* is the frame's. A *dot* is the screen's: one of the parts into which the glyphs divide
//! a cell, or a pixel of the terminal's image. Both count from the bottom left. Only where a cell is turned into a
//! pixel or back does the pixel count from the canvas's origin, as traces and picks do.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, IVec2, UVec2};
use ratatui::layout::{Position, Rect};

use crate::base::color::Rgb;
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::CanvasAxes;

/// The height of a pixel in dots, at each step of magnification.
const STEPS: [f64; 10] = [1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0];
/// The further steps of an image, whose dots are much smaller.
const IMAGE_STEPS: [f64; 4] = [64.0, 96.0, 128.0, 192.0];
/// An image has numbered axes once a pixel is this many dots high.
const MIN_SCALE_FOR_IMAGE_RULERS: u32 = 10;

/// The user's zoom and pan of the finished frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Magnifier {
    /// The number of steps beyond the size that fits.
    pub level: usize,
    /// The point of the frame in the middle of the screen, from 0 to 1.
    pub center: DVec2,
}

impl Default for Magnifier {
    fn default() -> Self {
        Self { level: 0, center: DVec2::splat(0.5) }
    }
}

/// The size of a frame, and the shape of its pixels on the screen.
#[derive(Clone, Copy)]
pub(crate) struct FrameFormat {
    pub size: UVec2,
    /// The size of a cell in dots.
    pub cell: UVec2,
    /// A pixel's width in dots over its height in dots.
    pub stretch: f64,
    /// Whether the frame is scaled to fill its room. Otherwise it was rendered for that room.
    pub grows: bool,
    pub axes: CanvasAxes,
}

/// A frame and the cells that it may take, before it is magnified.
#[derive(Clone, Copy)]
pub(crate) struct PictureArea {
    pub room: Rect,
    pub format: FrameFormat,
}

impl PictureArea {
    pub fn pixel_map(self, magnifier: Magnifier) -> PixelMap {
        PixelMap::new(self.room, self.format, magnifier)
    }
}

/// The mapping between a frame's pixels and the screen's cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PixelMap {
    /// The cells that show pixels.
    pub area: Rect,
    /// The width of the coordinates left of `area`. Unless it is 0, there is also a row of them below.
    pub gutter: u16,
    pub size: UVec2,
    /// The size of a cell in dots.
    pub cell: UVec2,
    /// The size of a pixel in dots.
    pub scale: DVec2,
    pub axes: CanvasAxes,
    /// The pixel at the bottom left.
    corner: IVec2,
}

impl PixelMap {
    pub fn new(room: Rect, format: FrameFormat, magnifier: Magnifier) -> Self {
        let (cell, size) = (format.cell, format.size.max(UVec2::ONE));
        let least = if format.has_fine_dots() { MIN_SCALE_FOR_IMAGE_RULERS } else { cell.y.max(2) };
        let ruled = |scale: DVec2| scale.y >= f64::from(least) && room.width >= 16 && room.height >= 6;
        let digits = (size.y - 1).max(1).ilog10() as u16 + 1;
        let margins = |scale| if ruled(scale) { (digits + 1, 1) } else { (0, 0) };
        let free = |scale| {
            let (gutter, foot) = margins(scale);
            UVec2::new((room.width - gutter).into(), (room.height - foot).into())
        };
        let scale = format
            .scale(magnifier.level, |scale| (size.as_dvec2() * scale).cmple((free(scale) * cell).as_dvec2()).all());

        let cells = (size.as_dvec2() * scale / cell.as_dvec2()).ceil().as_uvec2().min(free(scale));
        let (spare, gutter) = ((free(scale) - cells) / 2, margins(scale).0);
        let (x, y) = (room.x + gutter + spare.x as u16, room.y + spare.y as u16);
        let area = Rect::new(x, y, cells.x as u16, cells.y as u16);
        let mut pixel_map = Self { area, gutter, size, cell, scale, axes: format.axes, corner: IVec2::ZERO };
        let visible = pixel_map.visible();
        let corner = (magnifier.center * size.as_dvec2() - visible / 2.0).round();
        pixel_map.corner = corner.clamp(DVec2::ZERO, size.as_dvec2() - visible).as_ivec2();
        pixel_map
    }

    /// Converts a pixel between the canvas's count and the frame's. It works both ways.
    pub fn upright(&self, pixel: IVec2) -> IVec2 {
        self.axes.upright_pixel(pixel, self.size.y)
    }

    /// How many whole pixels are in sight.
    pub fn visible(&self) -> DVec2 {
        (self.dots().as_dvec2() / self.scale + 1e-9).floor().min(self.size.as_dvec2())
    }

    /// The nearest centre to `center` that leaves no blank beside the frame.
    pub fn confine(&self, center: DVec2) -> DVec2 {
        let margin = self.visible() / self.size.as_dvec2() / 2.0;
        center.clamp(margin, 1.0 - margin)
    }

    /// The nearest centre that has `pixel` in sight.
    pub fn reveal(&self, pixel: IVec2) -> DVec2 {
        let last = self.corner + (self.visible().as_ivec2() - 1).max(IVec2::ZERO);
        let beyond = self.upright(pixel) - self.upright(pixel).clamp(self.corner, last);
        ((self.corner + beyond).as_dvec2() + self.visible() / 2.0) / self.size.as_dvec2()
    }

    pub fn dots(&self) -> UVec2 {
        UVec2::new(self.area.width.into(), self.area.height.into()) * self.cell
    }

    /// Where a point of the frame lies, in dots. Pixel centres have whole coordinates.
    pub fn to_dots(self, point: DVec2) -> DVec2 {
        (point + 0.5 - self.corner.as_dvec2()) * self.scale
    }

    /// The column that shows `x`, if it is in sight.
    pub fn column_of(&self, x: f64) -> Option<u16> {
        let column = self.to_dots(DVec2::splat(x)).x / f64::from(self.cell.x);
        (0.0..f64::from(self.area.width)).contains(&column).then(|| self.area.x + column as u16)
    }

    /// The row that shows `y`, if it is in sight.
    pub fn row_of(&self, y: f64) -> Option<u16> {
        let up = self.to_dots(self.axes.upright(DVec2::splat(y), self.size.y)).y / f64::from(self.cell.y);
        (0.0..f64::from(self.area.height)).contains(&up).then(|| self.area.bottom() - 1 - up as u16)
    }

    /// The size of a pixel in cells.
    pub fn cells_each(&self) -> DVec2 {
        self.scale / self.cell.as_dvec2()
    }

    /// Whether each pixel has whole cells to itself, so that characters can stand in it.
    pub fn is_magnified(&self) -> bool {
        self.cells_each().cmpge(DVec2::new(2.0, 1.0)).all()
    }

    /// `area` with the coordinates beside it.
    pub fn area_with_gutters(&self) -> Rect {
        let (Rect { x, y, width, height }, gutter) = (self.area, self.gutter);
        Rect::new(x - gutter, y, width + gutter, height + gutter.min(1))
    }

    /// The pixels of which any part is in sight.
    pub fn touched(&self) -> Window {
        let end = (self.corner + (self.dots().as_dvec2() / self.scale).ceil().as_ivec2()).min(self.size.as_ivec2());
        Window { left: self.corner.x, right: end.x, bottom: self.corner.y, top: end.y }
    }

    /// The pixels that are in sight.
    pub fn window(&self) -> Window {
        let end = self.corner + self.visible().as_ivec2().max(IVec2::ONE);
        Window { left: self.corner.x, right: end.x, bottom: self.corner.y, top: end.y }
    }

    /// The point of the frame in the middle of a cell, which may lie beside the picture.
    pub fn point_at(&self, cell: Position) -> DVec2 {
        let [right, up] =
            [(cell.x, self.area.x), (self.area.bottom(), cell.y + 1)].map(|(a, b)| f64::from(a) - f64::from(b));
        self.axes.upright(self.corner.as_dvec2() + (DVec2::new(right, up) + 0.5) / self.cells_each() - 0.5, self.size.y)
    }

    /// The pixel in the middle of a cell.
    pub fn pixel_at(&self, cell: Position) -> Option<IVec2> {
        self.area.contains(cell).then(|| {
            let from_corner = [cell.x - self.area.x, self.area.bottom() - 1 - cell.y];
            let dot = (DVec2::from(from_corner.map(f64::from)) + 0.5) * self.cell.as_dvec2();
            self.upright((self.corner + (dot / self.scale).as_ivec2()).min(self.size.as_ivec2() - 1))
        })
    }

    /// `frame` as dots. A dot that covers several pixels has their average.
    pub fn project(&self, frame: &Arc<Frame>) -> Arc<Frame> {
        let dots = self.dots();
        if self.scale == DVec2::ONE && dots == self.size {
            return Arc::clone(frame);
        }
        let pixels = |axis: usize| -> Vec<Range<i32>> {
            let at = |dot: u32| self.corner[axis] + (f64::from(dot) / self.scale[axis]) as i32;
            (0..dots[axis]).map(|dot| at(dot)..at(dot + 1).max(at(dot) + 1)).collect()
        };
        let (columns, rows) = (pixels(0), pixels(1));
        let mut projected = Frame::new(dots.x, dots.y);
        projected.labels = frame.labels.iter().map(|it| it.moved_to(self.to_dots(it.at.as_dvec2() - 0.5))).collect();
        let mut below: Option<(&Range<i32>, &[Rgb])> = None;
        for (line, rows) in projected.pixels_mut().chunks_exact_mut(dots.x.max(1) as usize).rev().zip(&rows) {
            match below {
                Some((same, dots)) if same == rows => line.copy_from_slice(dots),
                _ => {
                    for (dot, columns) in line.iter_mut().zip(&columns) {
                        let covered = rows.clone().flat_map(|y| columns.clone().map(move |x| (x, y)));
                        *dot = match (columns.len(), rows.len()) {
                            (1, 1) => frame.get(columns.start, rows.start).unwrap_or_default(),
                            _ => average(covered.filter_map(|(x, y)| frame.get(x, y))),
                        };
                    }
                }
            }
            below = Some((rows, line));
        }
        projected.into()
    }
}

impl FrameFormat {
    /// Whether the dots are as small as those of an image or of eighth blocks.
    fn has_fine_dots(&self) -> bool {
        self.cell.element_product() > 8
    }

    /// The size of a pixel in dots, `level` steps beyond the largest scale that `fits`.
    fn scale(&self, level: usize, fits: impl Fn(DVec2) -> bool) -> DVec2 {
        let with_height = |up: f64| {
            let across = up * self.stretch;
            DVec2::new(if up >= 1.0 { across.round().max(1.0) } else { across }, up)
        };
        // Only even factors are taken, so that pixels end where cells do.
        let enlarged = (1..=128).rev().filter(|n| *n == 1 || n % 2 == 0).map(f64::from);
        let shrunk = (2..=self.size.max_element()).map(|n| 1.0 / f64::from(n));
        // Among few sizes the next smaller is half as large, so pixels that are a little too narrow are the better choice.
        let narrower = |up: f64| (up <= 6.0 && (1.0..=1.25).contains(&self.stretch)).then_some(DVec2::splat(up));
        let mut sizes = enlarged.chain(shrunk).flat_map(|up| [Some(with_height(up)), narrower(up)]).flatten();
        let fitted = self.grows.then(|| sizes.find(|&size| fits(size))).flatten().unwrap_or(with_height(1.0));
        let steps = STEPS.into_iter().chain(IMAGE_STEPS.into_iter().filter(|_| self.has_fine_dots()));
        steps.filter(|&step| step > fitted.y).take(level).last().map_or(fitted, with_height)
    }
}

/// The average of `colors`, or black if there are none.
pub(crate) fn average(colors: impl Iterator<Item = Rgb>) -> Rgb {
    let (sum, count) = colors.fold(([0; 3], 0), |(sum, count): ([u64; 3], u64), color| {
        (std::array::from_fn(|channel| sum[channel] + u64::from(color[channel])), count + 1)
    });
    sum.map(|channel| ((channel + count / 2) / count.max(1)) as u8)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn grid(width: u32, height: u32) -> FrameFormat {
        FrameFormat {
            size: UVec2::new(width, height),
            cell: UVec2::new(1, 2),
            stretch: 1.0,
            grows: true,
            axes: CanvasAxes::default(),
        }
    }

    #[test]
    fn grid_is_fitted_by_a_whole_factor() {
        let scale = |side| PixelMap::new(Rect::new(0, 0, 45, 22), grid(side, side), Magnifier::default()).scale.x;
        assert_eq!([10, 13, 44, 45, 130].map(scale), [4.0, 2.0, 1.0, 1.0 / 2.0, 1.0 / 3.0]);
    }

    #[test]
    fn tall_cells_do_not_halve_a_grid() {
        let format = FrameFormat { stretch: 19.0 / 16.0, ..grid(12, 8) };
        let scale =
            |columns| PixelMap::new(Rect::new(0, 0, columns, 17), format, Magnifier::default()).scale.to_array();
        assert_eq!([51, 62].map(scale), [[4.0, 4.0], [5.0, 4.0]]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(4),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn revealed_pixel_is_shown_and_picked_in_its_cell(
            (width, height, x, y) in (1..200u32, 1..200u32)
                .prop_flat_map(|(w, h)| (Just(w), Just(h), 0..w as i32, 0..h as i32)),
            level in 2..5usize,
        ) {
            let (room, pixel) = (Rect::new(3, 2, 60, 30), IVec2::new(x, y));
            let mut magnifier = Magnifier { level, ..Magnifier::default() };
            let place = |magnifier| PixelMap::new(room, grid(width, height), magnifier);
            magnifier.center = place(magnifier).reveal(pixel);
            let pixel_map = place(magnifier);

            let cell = pixel_map.column_of(x.into()).zip(pixel_map.row_of(y.into())).map(Position::from);
            prop_assert_eq!(cell.and_then(|cell| pixel_map.pixel_at(cell)), Some(pixel));
            let mut frame = Frame::new(width, height);
            frame.set(x, y, [255; 3]);
            let dot = pixel_map.to_dots(pixel.as_dvec2()).as_ivec2();
            prop_assert_eq!(pixel_map.project(&frame.into()).get(dot.x, dot.y), Some([255; 3]));
        }
    }
}
