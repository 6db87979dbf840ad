//! A chart as a drawing of outlines, for pictures.

use glam::{DAffine2, DVec2, IVec2};

use super::cursor::Readout;
use super::layout::{Caption, Chart, TITLE_SIZE};
use super::marks::{Bar, lone_dots};
use super::{Ink, Medium, Theme};
use crate::base::color::Color;
use crate::geometry::{SubpixelPoint, Window};
use crate::raster::Line;
use crate::scene::drawing::{Bounds, Drawing, Image, Node, Paint, Path, PathData, Segment};
use crate::scene::plot::{PlotKind, Series};
use crate::scene::text::Font;
use crate::scene::{FillRule, LineAlgorithm, Texture, Tie};

/// The most dots or segments of a series that are outlines. More become a picture of their density.
const MOST_OUTLINES: usize = 20_000;

pub(crate) fn draw(chart: &Chart<'_>, theme: &Theme) -> Drawing {
    let mut painter = Painter { chart, theme, em: chart.medium.length(0.0, 1.0), nodes: Vec::new() };
    painter.grid();
    if chart.has_bars() {
        painter.bars();
    }
    painter.axis();
    for (index, series) in chart.shown() {
        match chart.data.kind {
            PlotKind::Line => painter.line(series, theme.color(Ink::Series(index))),
            PlotKind::Scatter => painter.dots(series, theme.color(Ink::Series(index))),
            _ => {}
        }
    }
    chart.captions.iter().for_each(|caption| painter.write(caption));
    chart.samples.iter().for_each(|&(series, at)| painter.sample(series, at));
    chart.readout().iter().for_each(|readout| painter.readout(readout));
    Drawing { size: chart.size, nodes: painter.nodes }
}

struct Painter<'a> {
    chart: &'a Chart<'a>,
    theme: &'a Theme,
    em: f64,
    nodes: Vec<Node>,
}

impl Painter<'_> {
    fn paint(&mut self, segments: impl Into<Vec<Segment>>, paint: Paint) {
        let data = PathData::Placed(segments.into());
        self.nodes.push(Node::Path(Path { data, fill_rule: FillRule::Nonzero, paint, stroke_width: None }));
    }

    fn fill(&mut self, segments: impl Into<Vec<Segment>>, color: Color) {
        self.paint(segments, Paint::Solid(color));
    }

    fn rectangle(&mut self, a: DVec2, b: DVec2, color: Color) {
        self.fill(Segment::rectangle(Bounds { min: a.min(b), max: a.max(b) }, DAffine2::IDENTITY), color);
    }

    /// A level or upright line that covers whole pixels.
    fn rule(&mut self, from: DVec2, to: DVec2, ink: Ink) {
        let width = (self.em / 20.0).round().max(1.0);
        let [from, to] = [from.min(to), from.max(to)].map(|end| (end - width / 2.0).round());
        self.rectangle(from, to + width, self.theme.color(ink));
    }

    fn grid(&mut self) {
        let (chart, [across, upright]) = (self.chart, self.chart.screen_axes());
        let Bounds { min, max } = chart.area;
        for tick in upright.ticks.iter().filter(|_| chart.has_axes && !chart.is_sideways) {
            self.rule(min.with_y(upright.place(tick.at)), max.with_y(upright.place(tick.at)), Ink::Grid);
        }
        for tick in across
            .ticks
            .iter()
            .filter(|_| chart.has_axes && (chart.is_sideways || chart.data.kind == PlotKind::Scatter))
        {
            self.rule(min.with_x(across.place(tick.at)), max.with_x(across.place(tick.at)), Ink::Grid);
        }
    }

    /// Draws the line along x, which bars stand on, and its ticks.
    fn axis(&mut self) {
        let (chart, Bounds { min, max }) = (self.chart, self.chart.area);
        if !chart.has_axes {
            return;
        }
        let has_zero = chart.has_bars() && chart.y.ticks.iter().any(|tick| tick.label == "0");
        let base = if has_zero { chart.y.place(0.0) } else { chart.y.ends[0] };
        let [from, to] = [min, max].map(|corner| chart.turned(chart.turned(corner).with_y(base)));
        self.rule(from, to, Ink::Axis);
        for tick in chart.x.ticks.iter().filter(|_| chart.data.categories.is_empty() || !chart.has_bars()) {
            let at = DVec2::new(chart.x.place(tick.at), max.y);
            self.rule(at, at + DVec2::Y * self.em * 0.3, Ink::Axis);
        }
    }

    fn line(&mut self, series: &Series, color: Color) {
        /// The segments in one outline. Where they cross, more of them together cost more than they do apart.
        const TOGETHER: usize = 8;
        let (chart, mut segments, mut length) = (self.chart, Vec::new(), 0.0);
        chart.visit_segments(series, 1.0, |ends| {
            length += (ends[1].y - ends[0].y).abs();
            segments.push(ends);
        });
        // A line that goes up and down a lot is finer, or it would be a blot.
        let wiggle = length / (chart.area.max.x - chart.area.min.x);
        let radius = (self.em * 0.07 / (1.0 + wiggle / 8.0).min(2.0)).max(0.6);
        if segments.len() > MOST_OUTLINES {
            let mut density = Density::new(chart.size);
            for ends in segments {
                density.add_line(ends);
            }
            return self.density(&density, radius, color);
        }
        for place in lone_dots(&segments) {
            self.fill(capsule(place, place, (self.em * 0.15).max(1.0)), color);
        }
        for some in segments.chunks(TOGETHER) {
            self.fill(some.iter().flat_map(|&[from, to]| capsule(from, to, radius)).collect::<Vec<_>>(), color);
        }
    }

    fn dots(&mut self, series: &Series, color: Color) {
        let (chart, mut count) = (self.chart, 0_usize);
        chart.visit_dots(series, |_| count += 1);
        let radius = (self.em * (0.62 / libm::pow(count.max(1) as f64, 0.18)).clamp(0.09, 0.27)).max(0.8);
        if count > MOST_OUTLINES {
            let mut density = Density::new(chart.size);
            chart.visit_dots(series, |place| density.add(place.as_ivec2()));
            return self.density(&density, radius, color);
        }
        let color = color.with_alpha(color.a * if count > 200 { 0.6 } else { 0.85 });
        chart.visit_dots(series, |place| self.fill(capsule(place, place, radius), color));
    }

    fn density(&mut self, density: &Density, radius: f64, color: Color) {
        if let Some(texture) = density.texture(radius / density.pixel, color) {
            let size = density.size.as_dvec2() * density.pixel;
            let from_drawing =
                DAffine2::from_translation(DVec2::Y) * DAffine2::from_scale(DVec2::new(1.0, -1.0) / size);
            let outline =
                Segment::rectangle(self.chart.area.grown(DVec2::splat(radius.ceil() + 1.0)), DAffine2::IDENTITY);
            self.paint(outline, Paint::Image(Image { texture, from_drawing, is_crisp: true }));
        }
    }

    fn bars(&mut self) {
        let (chart, bars) = (self.chart, self.chart.bars());
        let overlap = chart.bins.is_some() && chart.shown().count() > 1;
        for &Bar { series, sides, base, tip, .. } in &bars {
            let [left, right] = sides.map(f64::round);
            let gap = if right - left > 0.3 * self.em && !overlap { (self.em / 16.0).round() } else { 0.0 };
            // A bar is at least a pixel or two in each direction, so that a lone count is seen.
            let length = (tip - base).abs().max(if tip == base { 0.0 } else { (self.em / 10.0).max(1.0) });
            let far = DVec2::new((right - gap).max(left + 1.0), base + length.copysign(tip - base));
            let color = self.theme.color(Ink::Series(series));
            let color = color.with_alpha(color.a * if overlap { 0.55 } else { 1.0 });
            self.rectangle(chart.turned(DVec2::new(left, base)), chart.turned(far), color);
        }
        chart.bar_values(&bars).iter().for_each(|caption| self.write(caption));
    }

    fn sample(&mut self, series: usize, at: DVec2) {
        let (color, em) = (self.theme.color(Ink::Series(series)), self.em);
        let middle = at + DVec2::X * em;
        match self.chart.data.kind {
            PlotKind::Line => self.fill(capsule(at + DVec2::X * 0.15 * em, at + DVec2::X * 1.3 * em, 0.11 * em), color),
            PlotKind::Scatter => self.fill(capsule(middle, middle, 0.3 * em), color),
            _ => self.rectangle((middle - 0.38 * em).round(), (middle + 0.38 * em).round(), color),
        }
    }

    fn write(&mut self, caption: &Caption) {
        let size = if caption.ink == Ink::Title { TITLE_SIZE } else { 1.0 };
        self.fill(outlines(caption, self.chart.medium, size), self.theme.color(caption.ink));
    }

    fn readout(&mut self, Readout { place, points, frame, captions }: &Readout) {
        let (chart, em) = (self.chart, self.em);
        let [from, to] =
            [chart.area.min, chart.area.max].map(|corner| chart.turned(chart.turned(corner).with_x(*place)));
        self.rule(from, to, Ink::Axis);
        let paper = self.theme.background.unwrap_or(Color::BLACK).with_alpha(1.0);
        for &(series, at) in points.iter().filter(|_| !chart.has_bars()) {
            self.fill(capsule(at, at, 0.4 * em), paper);
            self.fill(capsule(at, at, 0.28 * em), self.theme.color(Ink::Series(series)));
        }
        self.rectangle(frame.min - 1.0, frame.max.round() + 1.0, self.theme.color(Ink::Axis));
        self.rectangle(frame.min, frame.max.round(), paper);
        for caption in captions {
            self.write(caption);
        }
    }
}

/// A drawing of one caption in white, at the usual size.
pub(crate) fn lettering(caption: &Caption, medium: Medium, size: DVec2) -> Drawing {
    let (data, paint) = (PathData::Placed(outlines(caption, medium, 1.0)), Paint::Solid(Color::WHITE));
    Drawing { size, nodes: vec![Node::Path(Path { data, fill_rule: FillRule::Nonzero, paint, stroke_width: None })] }
}

/// The outlines of a caption's letters, at `size` times the usual.
fn outlines(Caption { at, align, text, .. }: &Caption, medium: Medium, size: f64) -> Vec<Segment> {
    let (font, em) = (Font::terminal(), medium.length(0.0, 1.0));
    let is_negative = text.starts_with('-') && text[1..].starts_with(|c: char| c.is_ascii_digit()) && font.has('−');
    let text = if is_negative { text.replacen('-', "−", 1) } else { text.clone() };
    let scale = DVec2::new(1.0, -1.0) * size * em / font.em();
    let left = at.x - align.offset(size * medium.width(&text));
    let (mut pen, mut segments) = (DVec2::new(left, at.y + 0.36 * size * em).round(), Vec::new());
    for glyph in text.chars().map(|letter| font.glyph(letter)) {
        let place = |point: DVec2| pen + point * scale;
        segments.extend(glyph.segments.iter().map(|segment| segment.mapped(place)));
        pen.x += glyph.advance * scale.x;
    }
    segments
}

/// The outline of all that lies within `radius` of a segment.
fn capsule(from: DVec2, to: DVec2, radius: f64) -> [Segment; 7] {
    /// The distance of the control points with which a cubic curve comes nearest to a quarter of a circle.
    const HANDLE: f64 = 0.552_284_75;
    let along = (to - from).normalize_or(DVec2::X) * radius;
    let side = along.perp();
    let quarter = |center: DVec2, a: DVec2, b: DVec2| {
        Segment::Curve([center + a + b * HANDLE, center + b + a * HANDLE, center + b])
    };
    [
        Segment::Move(from + side),
        Segment::Line(to + side),
        quarter(to, side, along),
        quarter(to, along, -side),
        Segment::Line(from - side),
        quarter(from, -side, -along),
        quarter(from, -along, side),
    ]
}

/// How many marks fall on each pixel.
struct Density {
    size: IVec2,
    /// The side of one of its pixels. In a huge chart they are larger than those of the frame.
    pixel: f64,
    counts: Vec<u32>,
}

impl Density {
    fn new(size: DVec2) -> Self {
        let pixel = (size.max_element() / 4096.0).ceil().max(1.0);
        let size = (size / pixel).ceil().as_ivec2().max(IVec2::ONE);
        Self { size, pixel, counts: vec![0; size.element_product() as usize] }
    }

    #[inline]
    fn add(&mut self, at: IVec2) {
        let at = if self.pixel > 1.0 { at / self.pixel as i32 } else { at }.clamp(IVec2::ZERO, self.size - 1);
        self.counts[(at.y * self.size.x + at.x) as usize] += 1;
    }

    fn add_line(&mut self, ends: [DVec2; 2]) {
        let [from, to] = ends.map(|end| SubpixelPoint::new(end.floor()));
        let window = Window::between(from, to).grown(2);
        let line = Line::new(from, to, 1, Tie::default());
        line.walk(LineAlgorithm::default(), window, &mut (), |sample| self.add(IVec2::new(sample.x, sample.y)));
    }

    /// A picture with a disc for each mark. A lone one is clearly seen, and a crowd is more opaque and darker.
    fn texture(&self, radius: f64, color: Color) -> Option<Texture> {
        let (reach, width) = (radius.ceil() as i32, self.size.x);
        let offsets = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y)));
        let weighted = offsets.map(|offset| (offset, (radius + 0.5 - offset.as_dvec2().length()).min(1.0) as f32));
        let disc: Vec<_> = weighted.filter(|(_, weight)| *weight > 0.0).collect();
        let mut sums = vec![0.0_f32; self.counts.len()];
        for (index, &count) in (0..).zip(&self.counts).filter(|(_, count)| **count > 0) {
            let around =
                disc.iter().map(|(offset, weight)| (IVec2::new(index % width, index / width) + offset, weight));
            for (at, weight) in around.filter(|(at, _)| (at.cmpge(IVec2::ZERO) & at.cmplt(self.size)).all()) {
                sums[(at.y * width + at.x) as usize] += count as f32 * weight;
            }
        }
        let (most, rgb) = (libm::logf(sums.iter().copied().fold(8.0, f32::max)), color.to_rgb());
        let texel = |&sum: &f32| {
            let crowding = if sum > 1.0 { libm::logf(sum) / most } else { 0.0 };
            let [r, g, b] = rgb.map(|level| (f32::from(level) * (1.0 - 0.5 * crowding * crowding)) as u8);
            [r, g, b, (255.0 * color.a * (0.7 * sum.min(1.0) + 0.5 * crowding).min(1.0)) as u8]
        };
        Texture::new(width as u32, self.size.y as u32, sums.iter().map(texel).collect()).ok()
    }
}
