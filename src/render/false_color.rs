//! Views of the depth buffer and of overdraw.

use glam::Vec4;

use super::context::FrameContext;
use crate::base::color::Color;
use crate::base::colormap::Colormap;
use crate::fragment::{Band, FragmentInspector, pack};

/// Replaces a band's colours, where the view asks for another buffer.
pub(super) fn apply(context: &FrameContext, band: &mut Band) {
    if let Some(FragmentInspector::Overdraw(counts)) = band.inspector.take() {
        // These are the colours for 0, 1, 2, … fragments. The last stands for all counts beyond.
        let heat: Vec<_> = Colormap::Heat.stops().iter().map(|&color| pack(Color::hex(color).to_vec4())).collect();
        // Splats come in hundreds, so there each colour stands for four times as many as the last.
        let has_splats = context.scene.has_splats();
        let step = |&count: &u16| {
            if has_splats { count.checked_ilog(4).map_or(0, |it| it as usize + 1) } else { count.into() }
        };
        recolor(band, |_, index| heat[counts.get(index).map_or(0, step).min(heat.len() - 1)]);
    } else if let Some(range) = context.shown_depths {
        recolor(band, |band, index| match band.depth(index) {
            f32::INFINITY => 0,
            depth => nearness(range.linear_depth(depth)),
        });
    }
}

/// The grey of a depth from 0 to 1. The farthest surface still stands out from the background.
pub(super) fn nearness(depth: f32) -> u32 {
    pack(Vec4::splat(1.0 - 0.88 * depth.clamp(0.0, 1.0)))
}

fn recolor(band: &mut Band, color: impl Fn(&Band, usize) -> u32) {
    band.reach(band.window);
    for y in band.window.rows() {
        for x in band.window.columns() {
            let index = band.index(x, y);
            band.set_color(index, color(band, index));
        }
    }
}
