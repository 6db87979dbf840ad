//! Where a plot lies in a frame. It becomes labels where the terminal writes it, and else a drawing.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::{DAffine2, DVec2, IVec2, UVec2, Vec4Swizzles};

use super::context::{FrameContext, PlacedObject, RenderPath};
use super::view::View;
use crate::base::color::mix;
use crate::base::limits;
use crate::cells::Glyphs;
use crate::chart::cells::CellStyle;
use crate::chart::{self, Chart, Ink, Medium, Theme};
use crate::frame::{Frame, Label};
use crate::scene::drawing::{Bounds, Drawing};
use crate::scene::text::Align;
use crate::scene::{Labels, PlotInstance, Scene};

/// The drawing of each plot and its map to samples, by the index of its object, once they have been asked for.
pub(super) type ChartDrawings = BTreeMap<usize, OnceLock<Option<(Drawing, DAffine2)>>>;

/// A plot's rectangle in a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlotPlace {
    /// The top left corner, in pixels from that of the frame.
    corner: DVec2,
    /// The pixels across and down one unit of the chart.
    pub unit: DVec2,
    pub size: DVec2,
    pub medium: Medium,
}

impl PlotPlace {
    /// The place in the chart that lies at these pixels from the frame's top left corner.
    pub fn in_chart(&self, pixels: DVec2) -> DVec2 {
        (pixels - self.corner) / self.unit
    }
}

impl Scene {
    /// Where the plot that is this object lies in a frame.
    pub(crate) fn plot_place(&self, view: &View, object: usize) -> Option<PlotPlace> {
        let plot = self.objects.get(object)?.as_plot()?;
        let context = FrameContext::new(self, view, fearless_simd::Level::new(), RenderPath::Fastest, None).ok()?;
        context.place(object)?.plot_place(plot)
    }
}

impl FrameContext<'_> {
    /// The drawing of each plot that the terminal does not write, by the index of its object.
    pub(super) fn chart_drawing(&self, object: usize) -> Option<&(Drawing, DAffine2)> {
        let plots = || self.scene.objects.iter().enumerate().filter(|(_, object)| object.as_plot().is_some());
        let drawings = self.charts.get_or_init(|| plots().map(|(index, _)| (index, OnceLock::new())).collect());
        drawings.get(&object)?.get_or_init(|| self.place(object)?.chart_drawing()).as_ref()
    }

    /// Gives the finished frame the labels of the plots that the terminal writes. Later plots lie on top.
    pub(super) fn add_chart_labels(&self, frame: &mut Frame) {
        for (index, object) in self.scene.objects.iter().enumerate().rev() {
            if let Some((plot, placed)) = object.as_plot().and_then(|plot| Some((plot, self.place(index)?))) {
                // A label that meets an earlier one is left out whole, so beside others each letter is its own.
                frame.labels.extend(placed.chart_labels(plot, !frame.labels.is_empty()));
            }
        }
    }
}

impl PlacedObject<'_> {
    fn plot_place(&self, plot: &PlotInstance) -> Option<PlotPlace> {
        let (FrameContext { scene, view, viewport, size, .. }, time) = (self.context, self.time());
        let (samples, frame) = (f64::from(viewport.samples), DVec2::new(size.0.into(), size.1.into()));
        let canvas =
            [-0.5, 0.5].map(|side| (viewport.center + viewport.extent * side - viewport.origin) / viewport.scale);
        let share = plot.data().plot.share.unwrap_or(Bounds::UNIT);
        let canvas = [share.min, share.max].map(|share| canvas[0] + share * (canvas[1] - canvas[0]));
        let at = plot.at.as_ref().map_or(canvas[0], |at| at.at(time).truncate());
        let far =
            plot.size.as_ref().map_or(canvas[1], |size| at + DVec2::from(size.each_ref().map(|side| side.at(time))));
        let [a, b] = [at, far].map(|corner| (self.to_clip * corner.extend(0.0).extend(1.0)).xy());
        let [a, b] = [a, b].map(|corner| (viewport.upright().transform_point2(corner) + 0.5) / samples);
        let [a, b] = [a, b].map(|corner| corner.with_y(frame.y - corner.y));
        let is_written = *size == (view.width, view.height) && scene.labels != Some(Labels::Drawn);
        let cell = view.cell.filter(|_| is_written).map(UVec2::as_dvec2);
        let grid = cell.unwrap_or(DVec2::ONE);
        let [corner, end] = [a.min(b), a.max(b)].map(|corner| (corner / grid + 1e-6).round() * grid);
        let unit = cell.unwrap_or(DVec2::new(1.0 / viewport.aspect, 1.0));
        let size = (end - corner) / unit;
        let medium = if cell.is_some() {
            Medium::Cells
        } else {
            Medium::pixels(size, viewport.extent / samples / unit, view.text_size)
        };
        let largest = if cell.is_some() { limits::FRAME_CELLS as f64 } else { f64::from(limits::FRAME_SIDE).powi(2) };
        let is_sound =
            !self.has_own_w && (a + b).is_finite() && size.min_element() >= 1.0 && size.element_product() <= largest;
        (is_sound && size.max_element() <= 16.0 * f64::from(limits::FRAME_SIDE)).then_some(PlotPlace {
            corner,
            unit,
            size,
            medium,
        })
    }

    pub(super) fn is_plot_in_frame(&self) -> bool {
        let frame = DVec2::new(self.context.size.0.into(), self.context.size.1.into());
        let place = self.object.as_plot().and_then(|plot| self.plot_place(plot));
        place.is_some_and(|it| it.corner.cmplt(frame).all() && (it.corner + it.size * it.unit).min_element() > 0.0)
    }

    fn theme(&self) -> Theme {
        let (object, scene) = (self.object, self.context.scene);
        let own = if object.colors.is_empty() { object.color.as_slice() } else { &object.colors };
        Theme {
            series: own.iter().map(|color| color.at(self.time()).clamped()).collect(),
            background: (!scene.is_transparent).then(|| scene.background.at(self.time()).clamped()),
        }
    }

    /// The plot as a drawing, and the map from that to samples.
    fn chart_drawing(&self) -> Option<(Drawing, DAffine2)> {
        let plot = self.object.as_plot()?;
        let place = self.plot_place(plot).filter(|place| place.medium != Medium::Cells)?;
        let theme = self.theme();
        let drawing = chart::vector::draw(&Chart::new(plot, place.medium, place.size), &theme);
        let (samples, top) = (f64::from(self.context.viewport.samples), f64::from(self.context.size.1));
        let corner = place.corner.with_y(top - place.corner.y) * samples - 0.5;
        Some((
            drawing,
            self.context.viewport.upright()
                * DAffine2::from_translation(corner)
                * DAffine2::from_scale(place.unit * DVec2::new(samples, -samples)),
        ))
    }

    /// The labels that show the plot, if the terminal writes it.
    fn chart_labels(&self, plot: &PlotInstance, is_by_letter: bool) -> Vec<Label> {
        let Some(place) = self.plot_place(plot).filter(|place| place.medium == Medium::Cells && self.opacity > 0.05)
        else {
            return Vec::new();
        };
        let (view, theme) = (&self.context.view, self.theme());
        let glyphs = match view.glyphs {
            Glyphs::Half | Glyphs::Blocks if plot.avoids_braille => Glyphs::Half,
            Glyphs::Half | Glyphs::Blocks => Glyphs::Braille,
            glyphs => glyphs,
        };
        let chart = Chart::new(plot, place.medium, place.size);
        let label = |(cell, ink, text): (IVec2, Ink, String)| {
            let at =
                (place.corner + cell.as_dvec2() * place.unit).clamp(DVec2::splat(-1e8), DVec2::splat(1e8)).as_ivec2();
            let color = mix(self.context.background(), theme.color(ink).to_rgb(), self.opacity);
            let label = Label::new(at.with_y(view.height as i32 - 1 - at.y), Align::Left, color, &text);
            Label { is_plain: theme.background.is_none() && matches!(ink, Ink::Text | Ink::Title), ..label }
        };
        chart::cells::draw(&chart, CellStyle { glyphs, has_color: view.has_color }, is_by_letter)
            .into_iter()
            .map(label)
            .collect()
    }
}
