//! Palettes for images, kept from frame to frame while they fit.

use crate::base::color::Rgb;
use crate::cells::palette::distance;
use crate::frame::FrameRegion;
use crate::save::quantize::{ColorCluster, ColorCount};

/// About this many pixels are sampled to choose a palette.
const SAMPLES: u32 = 16_000;
/// A palette is kept until its squared error is the first number times a new one's, plus the second for each pixel.
const ERROR_TOLERANCE: (f64, f64) = (1.6, 3.0);
const CACHE_BITS: u32 = 16;

pub(super) struct Palette {
    pub colors: Vec<Rgb>,
    /// The number of colours that was asked for.
    most: usize,
    /// The colours again, a channel at a time, so that the search runs in lanes.
    channels: [Vec<f32>; 3],
    /// Colours that have been looked up, each above its index. An empty slot holds what black would.
    cache: Vec<u32>,
}

/// A picture as indices into a palette, in rows from the top.
pub(super) struct IndexedImage<'a> {
    pub colors: &'a [Rgb],
    pub indices: Vec<u8>,
    pub width: usize,
}

impl ColorCount for (Rgb, u64) {
    fn color(&self) -> Rgb {
        self.0
    }

    fn count(&self) -> u64 {
        self.1
    }
}

impl Palette {
    /// Makes `kept` a palette of up to `most` colours that suits the pictures. It is replaced only for a much better one.
    ///
    /// `round` gives the nearest level that the protocol can express.
    pub fn refit<'a>(
        kept: &'a mut Option<Self>,
        pictures: &[FrameRegion],
        most: usize,
        round: fn(u8) -> u8,
    ) -> &'a mut Self {
        let mut histogram = histogram(pictures);
        let groups = ColorCluster::divide(&mut histogram, most);
        let colors: Vec<Rgb> = groups.iter().map(|group| representative(group).map(round)).collect();
        let error_of = |(group, &color): (&ColorCluster<(Rgb, u64)>, &Rgb)| -> u64 {
            group.colors.iter().map(|&(own, count)| u64::from(distance(own, color)) * count).sum()
        };
        let least: u64 = groups.iter().zip(&colors).map(error_of).sum();
        let pixels: u64 = histogram.iter().map(ColorCount::count).sum();
        let tolerated = least as f64 * ERROR_TOLERANCE.0 + pixels as f64 * ERROR_TOLERANCE.1;
        kept.take_if(|kept| kept.most != most || kept.error(&histogram) as f64 > tolerated);
        kept.get_or_insert_with(|| Self::new(colors, most))
    }

    fn new(colors: Vec<Rgb>, most: usize) -> Self {
        let channels = [0, 1, 2].map(|c| colors.iter().map(|color| f32::from(color[c])).collect());
        let mut palette = Self { colors, most, channels, cache: Vec::new() };
        palette.cache = vec![palette.nearest([0; 3]).into(); 1 << CACHE_BITS];
        palette
    }

    fn error(&mut self, histogram: &[(Rgb, u64)]) -> u64 {
        let error_of = |&(color, count): &(Rgb, u64)| {
            let index = self.index_of_color(color);
            u64::from(distance(color, self.colors[usize::from(index)])) * count
        };
        histogram.iter().map(error_of).sum()
    }

    pub fn apply(&mut self, picture: FrameRegion) -> IndexedImage<'_> {
        let width = picture.size.x as usize;
        let mut indices = vec![0; width * picture.size.y as usize];
        let mut last = (0, self.index_of(0));
        for (line, row) in indices.chunks_exact_mut(width).zip(picture.rows()) {
            for (index, &color) in line.iter_mut().zip(row) {
                let key = key_of(color);
                if key != last.0 {
                    last = (key, self.index_of(key));
                }
                *index = last.1;
            }
        }
        IndexedImage { colors: &self.colors, indices, width }
    }

    /// The index of the colour that is nearest to `color`.
    pub fn index_of_color(&mut self, color: Rgb) -> u8 {
        self.index_of(key_of(color))
    }

    #[inline]
    fn index_of(&mut self, key: u32) -> u8 {
        let slot = (key.wrapping_mul(0x9e37_79b1) >> (32 - CACHE_BITS)) as usize;
        if self.cache[slot] >> 8 != key {
            self.cache[slot] = key << 8 | u32::from(self.nearest(color_of(key)));
        }
        self.cache[slot] as u8
    }

    fn nearest(&self, color: Rgb) -> u8 {
        let ([r, g, b], [reds, greens, blues]) = (color.map(f32::from), &self.channels);
        let entries = reds.iter().zip(greens).zip(blues).zip(0_i32..);
        let ranked = entries.map(|(((red, green), blue), index)| {
            let distance = (red - r) * (red - r) + (green - g) * (green - g) + (blue - b) * (blue - b);
            // Above 2²³ a whole number stands in a float's low bits, which is quicker than a cast.
            ((distance + 8_388_608.0).to_bits() << 8).cast_signed() | index
        });
        ranked.fold(i32::MAX, i32::min) as u8
    }
}

#[inline]
fn key_of([r, g, b]: Rgb) -> u32 {
    u32::from(r) | u32::from(g) << 8 | u32::from(b) << 16
}

fn color_of(key: u32) -> Rgb {
    [0, 8, 16].map(|shift| (key >> shift) as u8)
}

/// The colours of a sample of the pixels, with their counts.
fn histogram(pictures: &[FrameRegion]) -> Vec<(Rgb, u64)> {
    let stride = (pictures.iter().map(|picture| picture.size.element_product()).sum::<u32>() / SAMPLES + 1) as usize;
    // Each row starts elsewhere, so that an upright line is met too.
    let rows = pictures.iter().flat_map(|picture| picture.rows().enumerate());
    let samples = rows.flat_map(|(y, row)| row.iter().skip(y * 7919 % stride).step_by(stride));
    let mut keys: Vec<u32> = samples.copied().map(key_of).collect();
    // Even the smallest picture gives one sample.
    keys.extend(pictures.iter().map(|picture| picture.row(0)[0]).map(key_of));
    keys.sort_unstable();
    keys.chunk_by(u32::eq).map(|alike| (color_of(alike[0]), alike.len() as u64)).collect()
}

/// A cluster's palette colour. A flat area keeps its exact colour, so that it shows no seam beside exact pixels.
fn representative(group: &ColorCluster<(Rgb, u64)>) -> Rgb {
    let total: u64 = group.colors.iter().map(ColorCount::count).sum();
    group.colors.iter().find(|entry| 2 * entry.count() > total).map_or(group.mean, ColorCount::color)
}
