//! Drawing the legends of a scene's colour scales, over the finished frame.

use std::sync::Arc;

use glam::{DVec2, IVec2, UVec2};

use super::view::{Buffer, View};
use crate::base::color::{Color, Rgb, mix};
use crate::chart::legend::Legend;
use crate::chart::{Caption, Ink, Medium, Theme, vector};
use crate::frame::{Frame, Label};
use crate::scene::color_scale::ColorScale;
use crate::scene::drawing::Bounds;
use crate::scene::{Object, Scene};

/// The strip along a frame's right side that holds its legends.
#[derive(Clone, Copy)]
pub(crate) struct LegendStrip {
    medium: Medium,
    /// The pixels across and down one unit of the medium.
    unit: DVec2,
    /// The size of the frame and the width of the strip, in those units.
    frame: DVec2,
    width: f64,
}

impl LegendStrip {
    /// The strip of a frame that has legends, unless the frame is too small for it.
    pub fn of(view: &View) -> Option<Self> {
        let cell = view.cell.map(UVec2::as_dvec2);
        let unit = cell.unwrap_or(DVec2::new(1.0 / view.pixel_aspect, 1.0));
        let frame = (DVec2::new(view.width.into(), view.height.into()) / unit).floor();
        let medium = if cell.is_some() { Medium::Cells } else { Medium::pixels(frame, frame, view.text_size) };
        Some(Self { medium, unit, frame, width: Legend::width(medium, frame)? })
    }

    /// The width, in pixels.
    pub fn pixels(&self) -> u32 {
        (self.width * self.unit.x).ceil() as u32
    }

    /// Draws the scene's legends, one below the other, as far as there is room.
    pub(super) fn draw(scene: &Scene, view: &View, background: Rgb, frame: &mut Frame) {
        let Some(strip) = Self::of(view).filter(|_| view.buffer == Buffer::Color) else { return };
        let scales = scales(scene, (strip.frame.y / strip.medium.letter().y / Legend::LINES) as usize);
        let theme = Theme { series: Vec::new(), background: (!scene.is_transparent).then(|| background.into()) };
        for (index, scale) in scales.iter().enumerate() {
            let [top, bottom] = [index, index + 1].map(|it| (strip.frame.y * it as f64 / scales.len() as f64).floor());
            let area = Bounds { min: DVec2::new(strip.frame.x - strip.width, top), max: strip.frame.with_y(bottom) };
            let legend = Legend::new(scale, strip.medium, area);
            legend.backdrops.iter().for_each(|&backdrop| strip.fill(frame, backdrop, |_| background));
            strip.fill(frame, legend.bar, |share| {
                let is_one_value = scale.range[0] == scale.range[1];
                Color::from_vec4(scale.colormap.at(if is_one_value { 0.5 } else { 1.0 - share })).to_rgb()
            });
            legend.nan.inspect(|&nan| strip.fill(frame, nan, |_| Color::from_vec4(scale.color(f64::NAN)).to_rgb()));
            legend.tick_marks.iter().for_each(|&mark| strip.fill(frame, mark, |_| theme.color(Ink::Text).to_rgb()));
            legend.captions.iter().for_each(|caption| strip.write(frame, caption, &theme));
        }
    }

    /// Fills a rectangle with a colour for each row, by its share of the way from the first row to the last.
    fn fill(&self, frame: &mut Frame, bounds: Bounds, color: impl Fn(f32) -> Rgb) {
        let [min, max] = [bounds.min, bounds.max].map(|corner| (corner * self.unit).round().as_ivec2());
        for y in min.y..max.y {
            let color = color((y - min.y) as f32 / (max.y - min.y - 1).max(1) as f32);
            (min.x..max.x).for_each(|x| frame.set(x, frame.height() as i32 - 1 - y, color));
        }
    }

    fn write(&self, frame: &mut Frame, caption: &Caption, theme: &Theme) {
        let (color, last_row) = (theme.color(caption.ink).to_rgb(), frame.height() as i32 - 1);
        if self.medium == Medium::Cells {
            let at = (caption.at.floor() * self.unit).as_ivec2();
            let label = Label::new(at.with_y(last_row - at.y), caption.align, color, &caption.text);
            // The first label keeps its cells.
            return frame.labels.insert(0, Label { is_plain: theme.background.is_none(), ..label });
        }
        let letter = self.medium.letter();
        let corner = ((caption.at - letter * DVec2::new(1.0, 0.6)) * self.unit).floor();
        let size = (DVec2::new(self.frame.x * self.unit.x - corner.x, 1.2 * letter.y)).ceil().max(DVec2::ONE);
        let caption = Caption { at: caption.at - corner / self.unit, ..caption.clone() };
        let drawing = Arc::new(vector::lettering(&caption, self.medium, size / self.unit));
        let view = View::new(size.x as u32, size.y as u32).pixel_aspect(1.0 / self.unit.x);
        let scene = Scene::new().gamma(false).antialias_by_area().object(Object::drawing(drawing));
        let Ok(coverage) = super::Renderer::new().threads(1).render(&scene, &view) else { return };
        for (pixel, index) in coverage.pixels().iter().zip(0..).filter(|(pixel, _)| pixel[0] > 0) {
            let at = corner.as_ivec2() + IVec2::new(index % view.width as i32, index / view.width as i32);
            let behind = frame.get(at.x, last_row - at.y).unwrap_or_default();
            frame.set(at.x, last_row - at.y, mix(behind, color, f32::from(pixel[0]) / 255.0));
        }
    }
}

/// The first of the different scales that have legends. Each has the extremes of all the objects that share it.
fn scales(scene: &Scene, most: usize) -> Vec<ColorScale> {
    let mut scales: Vec<ColorScale> = Vec::new();
    for (_, scale) in scene.colorings().filter(|(coloring, _)| !coloring.hides_legend) {
        if let Some(known) = scales.iter_mut().find(|known| known.matches(scale)) {
            known.summary.include(&scale.summary);
        } else if scales.len() < most {
            scales.push(ColorScale::clone(scale));
        }
    }
    scales
}
