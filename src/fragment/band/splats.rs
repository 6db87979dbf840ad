//! The band's side of splats: its depths hide them, and what they add up to is laid over its colours.

use glam::{Vec3, Vec4};

use super::Band;
use crate::base::lanes::{LANES, set_bits};
use crate::fragment::packed::{pack, unpack};
use crate::fragment::shaded::ShadedFragment;
use crate::fragment::splats::{BlendedSplat, SplatTile, TileRow};
use crate::geometry::Window;
use crate::trace::{Outcome, SplatRecord};

impl Band {
    /// Starts a tile on each piece of a strip that is as wide as the band.
    pub fn start_splats(&mut self, strip: Window, tiles: &mut Vec<SplatTile>) {
        self.reach(strip);
        tiles.resize_with((strip.right as usize).div_ceil(LANES), SplatTile::default);
        for (tile, left) in tiles.iter_mut().zip((0..).step_by(LANES)) {
            let width = LANES.min((strip.right - left) as usize);
            tile.start([left, strip.bottom], strip.rows().len(), |y, limits| {
                limits[..width].copy_from_slice(&self.depths[self.index(left, y)..][..width]);
            });
        }
    }

    /// Lays the tiles over the samples. A sample that they make half opaque takes their depth.
    pub fn finish_splats(&mut self, strip: Window, tiles: &[SplatTile]) {
        for tile in tiles.iter().filter(|tile| tile.is_touched) {
            for (y, row) in strip.rows().zip(&tile.rows) {
                for lane in (0..LANES).filter(|&lane| row.transmittance[lane] < 1.0) {
                    let (index, alpha) = (self.index(tile.corner[0], y) + lane, 1.0 - row.transmittance[lane]);
                    if self.layers.has_any(index) {
                        // Among translucent faces, all the splats count as one more.
                        let color = (sum_of(row, lane) / (255.0 * alpha)).extend(alpha);
                        self.layers.push(index as u32, row.depth[lane], color, self.source);
                        continue;
                    }
                    self.colors[index] = over(row, lane, self.colors[index]);
                    if alpha >= 0.5 {
                        self.depths[index] = row.depth[lane];
                    }
                }
            }
        }
    }

    /// Tells the inspector of a splat's fragments in one row of a tile.
    pub fn report_splat(&mut self, number: u32, [left, y]: [i32; 2], splat: &BlendedSplat) {
        let first = self.index(left, y);
        let Some(inspector) = &mut self.inspector else { return };
        for lane in set_bits(splat.reached).filter(|&lane| left + (lane as i32) < self.window.right) {
            let (index, weight) = (first + lane, splat.weight[lane]);
            let color = (Vec3::from(splat.color) / 255.0).extend(splat.alpha[lane]);
            let fragment = ShadedFragment { color, index: index as u32, depth: Some(splat.depth), source: self.source };
            let outcome = if weight > 0.0 { Outcome::Blended } else { Outcome::Hidden };
            // Hundreds may lie behind the splat that made a sample opaque, and a history is shorter without them.
            let record = (weight > 0.0 || !splat.row.is_opaque(lane)).then_some(SplatRecord { number, weight });
            inspector.record_splat(&fragment, outcome, record, || over(&splat.row, lane, self.colors[index]));
        }
    }
}

fn sum_of(row: &TileRow, lane: usize) -> Vec3 {
    Vec3::new(row.color[0][lane], row.color[1][lane], row.color[2][lane])
}

#[inline]
fn over(row: &TileRow, lane: usize, below: u32) -> u32 {
    let below = Vec3::from_array(unpack(below).map(f32::from));
    pack(Vec4::from(((sum_of(row, lane) + below * row.transmittance[lane]) / 255.0, 1.0)))
}
