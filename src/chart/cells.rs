//! A chart in the terminal's own characters: text, box lines, braille and eighths of blocks.

use glam::{DVec2, IVec2, UVec2};

use super::Ink;
use super::cursor::Readout;
use super::layout::{Caption, Chart};
use super::marks::{Bar, lone_dots};
use crate::base::letters::{Letter, columns, letters};
use crate::cells::Glyphs;
use crate::geometry::{SubpixelPoint, Window};
use crate::raster::Line;
use crate::scene::plot::{PlotKind, Series};
use crate::scene::{LineAlgorithm, Tie};

/// The marks that tell series apart where colours cannot: of lines and dots, and of bars.
const MARKERS: [char; 8] = ['●', '×', '■', '+', '▲', '○', '◆', '□'];
const SHADES: [char; 4] = ['█', '░', '▓', '▒'];

/// What the cells can show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellStyle {
    /// The glyphs that lines and dots are made of.
    pub glyphs: Glyphs,
    pub has_color: bool,
}

impl CellStyle {
    fn is_ascii(self) -> bool {
        matches!(self.glyphs, Glyphs::Ascii | Glyphs::Space)
    }
}

/// The runs of characters that show a chart, each with the cell at which it starts.
pub(crate) fn draw(chart: &Chart<'_>, style: CellStyle, is_by_letter: bool) -> Vec<(IVec2, Ink, String)> {
    let size = chart.size.as_ivec2();
    let mut page = Page { chart, style, size, cells: vec![None; size.element_product() as usize] };
    let readout = chart.readout();
    page.axes();
    if let Some(readout) = &readout {
        page.cursor(readout);
    }
    if chart.has_bars() {
        page.bars();
    } else {
        page.dots();
    }
    chart.captions.iter().for_each(|caption| page.write(caption));
    for &(series, at) in &chart.samples {
        page.put(at.floor().as_ivec2(), page.sample(series), Ink::Series(series));
    }
    if let Some(readout) = &readout {
        page.readout(readout);
    }
    page.runs(is_by_letter)
}

struct Page<'a> {
    chart: &'a Chart<'a>,
    style: CellStyle,
    size: IVec2,
    /// The letter in each cell. A wide one leaves the next cell empty.
    cells: Vec<Option<(Letter, Ink)>>,
}

impl Page<'_> {
    fn index(&self, at: IVec2) -> Option<usize> {
        (at.cmpge(IVec2::ZERO) & at.cmplt(self.size)).all().then(|| (at.y * self.size.x + at.x) as usize)
    }

    fn set(&mut self, at: IVec2, letter: Letter, ink: Ink) {
        if let Some(index) = self.index(at + IVec2::X * (letter.columns() - 1)).and(self.index(at)) {
            if at.x > 0 {
                self.cells[index - 1].take_if(|(before, _)| before.is_wide);
            }
            self.cells[index..index + letter.columns() as usize].fill(None);
            self.cells[index] = Some((letter, ink));
        }
    }

    fn put(&mut self, at: IVec2, glyph: char, ink: Ink) {
        let base = if self.style.is_ascii() { in_ascii(glyph) } else { glyph };
        self.set(at, Letter { base, marks: crate::base::letters::Marks::NONE, is_wide: false }, ink);
    }

    fn write(&mut self, Caption { at, align, ink, text }: &Caption) {
        let mut at = DVec2::new(at.x - align.offset(columns(text).into()) + 0.5, at.y).floor().as_ivec2();
        for letter in letters(text) {
            self.set(
                at,
                if self.style.is_ascii() && letter.base == '…' { Letter { base: '~', ..letter } } else { letter },
                *ink,
            );
            at.x += letter.columns();
        }
    }

    /// Whether the series must be told apart by the shapes of their marks.
    fn needs_shapes(&self) -> bool {
        !self.style.has_color && self.chart.data.series.len() > 1
    }

    fn sample(&self, series: usize) -> char {
        match self.chart.data.kind {
            _ if self.chart.has_bars() && self.needs_shapes() => SHADES[series % SHADES.len()],
            _ if self.chart.has_bars() => '■',
            _ if self.needs_shapes() || self.style.is_ascii() => MARKERS[series % MARKERS.len()],
            PlotKind::Line => '━',
            _ => '●',
        }
    }

    /// The first and the last cell of the area.
    fn corners(&self) -> [IVec2; 2] {
        [self.chart.area.min.as_ivec2(), self.chart.area.max.as_ivec2() - 1]
    }

    fn axes(&mut self) {
        let ([first, last], [across, upright]) = (self.corners(), self.chart.screen_axes());
        if !self.chart.has_axes {
            return;
        }
        let (left, bottom) = (first.x - 1, last.y + 1);
        (first.y..bottom).for_each(|y| self.put(IVec2::new(left, y), '│', Ink::Axis));
        (first.x..=last.x).for_each(|x| self.put(IVec2::new(x, bottom), '─', Ink::Axis));
        self.put(IVec2::new(left, bottom), '└', Ink::Axis);
        let columns: Vec<_> = across.ticks.iter().map(|tick| (across.place(tick.at) as i32).min(last.x)).collect();
        for &x in &columns {
            self.put(IVec2::new(x, bottom), '┬', Ink::Axis);
        }
        for tick in upright.ticks.iter().filter(|_| !self.chart.is_sideways) {
            let y = upright.place(tick.at) as i32;
            self.put(IVec2::new(left, y), if y == bottom { '┴' } else { '┤' }, Ink::Axis);
            if y < bottom && self.chart.has_bars() && tick.label == "0" {
                (first.x..=last.x).for_each(|x| self.put(IVec2::new(x, y), '─', Ink::Axis));
            } else if y < bottom && self.style.has_color && self.chart.data.kind == PlotKind::Line {
                columns.iter().filter(|&&x| x > first.x).for_each(|&x| self.put(IVec2::new(x, y), '·', Ink::Axis));
            }
        }
    }

    fn dots(&mut self) {
        let (chart, [first, last]) = (self.chart, self.corners());
        let is_scatter = chart.data.kind == PlotKind::Scatter;
        let uses_markers = self.style.is_ascii() || is_scatter && self.needs_shapes();
        // One braille dot is faint, so a few rows get a bullet each.
        let uses_bullets = is_scatter && chart.data.rows() * chart.data.series.len() * 6 <= self.cells.len();
        let cell = if uses_markers || uses_bullets {
            IVec2::ONE
        } else {
            UVec2::from(self.style.glyphs.cell_pixels()).as_ivec2()
        };
        let (low, high) = (first * cell, (last + 1) * cell - 1);
        let dot = |place: DVec2| (place * cell.as_dvec2()).as_ivec2().min(high).max(low);
        // Each cell has the dots of every series, and the colour of the last.
        let mut patterns = vec![(0_u32, 0); self.cells.len()];
        let (width, mut bullets) = (self.size.x, Vec::new());
        for (index, series) in chart.shown().filter(|_| low.cmple(high).all()) {
            let mut lit = vec![false; ((high + 1).element_product()) as usize];
            let mut light = |dot: IVec2| lit[(dot.y * (high.x + 1) + dot.x) as usize] = true;
            if is_scatter {
                chart.visit_dots(series, |place| light(dot(place)));
            } else {
                let window = Window::sized(high.x as u32 + 1, high.y as u32 + 1);
                let mut segments = Vec::new();
                chart.visit_segments(series, cell.x.into(), |ends| segments.push(ends));
                bullets.extend(lone_dots(&segments).filter(|_| !uses_markers).map(|place| (dot(place) / cell, index)));
                for ends in segments {
                    let [from, to] = ends.map(|end| SubpixelPoint::new(dot(end).as_dvec2()));
                    let line = Line::new(from, to, 1, Tie::default());
                    line.walk(LineAlgorithm::default(), window, &mut (), |sample| {
                        light(IVec2::new(sample.x, sample.y));
                    });
                }
            }
            for at in (0..).zip(lit).filter(|it| it.1).map(|(at, _)| IVec2::new(at % (high.x + 1), at / (high.x + 1))) {
                let pattern = &mut patterns[(at.y / cell.y * width + at.x / cell.x) as usize];
                *pattern = (pattern.0 | 1 << (at.y % cell.y * cell.x + at.x % cell.x), index);
            }
        }
        for (at, (pattern, series)) in (0..).zip(patterns).filter(|(_, (pattern, _))| *pattern != 0) {
            let glyph = if uses_markers {
                MARKERS[series % MARKERS.len()]
            } else if uses_bullets {
                '•'
            } else {
                self.style.glyphs.character(pattern)
            };
            self.put(IVec2::new(at % width, at / width), glyph, Ink::Series(series));
        }
        for (at, series) in bullets {
            self.put(at, if self.needs_shapes() { MARKERS[series % MARKERS.len()] } else { '•' }, Ink::Series(series));
        }
        if self.needs_shapes() && !uses_markers {
            chart.shown().for_each(|(index, series)| self.mark_line(index, series));
        }
    }

    /// Puts the marker of a series on its line here and there.
    fn mark_line(&mut self, index: usize, series: &Series) {
        const APART: f64 = 14.0;
        let (chart, [first, last]) = (self.chart, self.corners());
        let mut next = chart.area.min.x + APART * (index as f64 + 0.5) / chart.data.series.len() as f64;
        chart.visit_segments(series, 1.0, |[from, to]| {
            while to.x.max(from.x) >= next {
                let at = if from.x < next { from.lerp(to, (next - from.x) / (to.x - from.x)) } else { from };
                self.put(at.as_ivec2().min(last).max(first), MARKERS[index % MARKERS.len()], Ink::Series(index));
                next = next.max(at.x - APART / 2.0) + APART;
            }
        });
    }

    fn bars(&mut self) {
        let chart = self.chart;
        let mut bars = chart.bars();
        // A shorter bar in the same cells stays in front.
        bars.sort_by(|a, b| (b.tip - b.base).abs().total_cmp(&(a.tip - a.base).abs()));
        for &Bar { series, sides, base, tip, .. } in &bars {
            let (low, high) = (base.min(tip), base.max(tip));
            let columns = match sides.map(|side| side.round() as i32) {
                [left, right] if left < right => left..right,
                _ => (sides[0] as i32)..sides[0] as i32 + 1,
            };
            let rows = (low + 1e-6) as i32..((high - 1e-6).ceil() as i32).max((low + 1e-6) as i32 + 1);
            for (x, y) in columns.flat_map(|x| rows.clone().map(move |y| (x, y))).filter(|_| high > low) {
                let at = chart.turned(IVec2::new(x, y).as_dvec2()).as_ivec2();
                let covered = [low, high].map(|end| (end - f64::from(y)).clamp(0.0, 1.0));
                let is_taken = self.index(at).is_some_and(|at| matches!(self.cells[at], Some((_, Ink::Series(_)))));
                let glyph = match block(covered, chart.is_sideways) {
                    // A part of a block would cut a notch into the bar behind it.
                    Some(_) if is_taken && covered[1] - covered[0] >= 0.5 => {
                        self.index(at).and_then(|at| self.cells[at]).map(|it| it.0.base)
                    }
                    _ if is_taken && rows.len() > 1 => None,
                    None if rows.len() == 1 => Some(if chart.is_sideways { '▏' } else { '▁' }),
                    glyph => glyph,
                };
                let shade = Some(SHADES[series % SHADES.len()]).filter(|&shade| self.needs_shapes() && shade != '█');
                // A shade has no parts, so it takes the cells that the bar mostly covers.
                let shows = shade.is_none() || rows.len() == 1 || covered[1] - covered[0] > 0.5;
                if let Some(glyph) = glyph.filter(|_| shows).map(|glyph| shade.unwrap_or(glyph)) {
                    self.put(at, glyph, Ink::Series(series));
                }
            }
        }
        chart.bar_values(&bars).iter().for_each(|caption| self.write(caption));
    }

    fn cursor(&mut self, readout: &Readout) {
        let [first, last] = self.corners();
        if self.chart.is_sideways {
            (first.x..=last.x).for_each(|x| self.put(IVec2::new(x, readout.place as i32), '╌', Ink::Axis));
        } else {
            let x = (readout.place as i32).min(last.x);
            (first.y..=last.y).for_each(|y| self.put(IVec2::new(x, y), '╎', Ink::Axis));
        }
    }

    fn readout(&mut self, readout: &Readout) {
        let [first, last] = self.corners();
        for &(series, place) in readout.points.iter().filter(|_| !self.chart.has_bars()) {
            self.put(place.as_ivec2().min(last).max(first), '◉', Ink::Series(series));
        }
        if !self.chart.has_bars() {
            self.put(IVec2::new((readout.place as i32).min(last.x), last.y + 1), '▲', Ink::Text);
        }
        let (min, max) = (readout.frame.min.as_ivec2(), readout.frame.max.as_ivec2() - 1);
        for at in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| IVec2::new(x, y))) {
            let side = |axis: usize| usize::from(at[axis] > min[axis]) + usize::from(at[axis] == max[axis]);
            self.put(at, [['╭', '─', '╮'], ['│', ' ', '│'], ['╰', '─', '╯']][side(1)][side(0)], Ink::Axis);
        }
        readout.captions.iter().for_each(|caption| self.write(caption));
    }

    fn runs(&self, is_by_letter: bool) -> Vec<(IVec2, Ink, String)> {
        let (mut runs, mut next): (Vec<(IVec2, Ink, String)>, _) = (Vec::new(), IVec2::NEG_ONE);
        for (index, (letter, ink)) in (0..).zip(&self.cells).filter_map(|(index, cell)| Some((index, (*cell)?))) {
            let at = IVec2::new(index % self.size.x, index / self.size.x);
            match runs.last_mut() {
                Some((_, last, text)) if at == next && *last == ink && !is_by_letter => text.extend(letter.chars()),
                _ => runs.push((at, ink, letter.chars().collect())),
            }
            next = at + IVec2::X * letter.columns();
        }
        runs
    }
}

/// The block that comes nearest to covering a cell from one share of its height or width to another.
fn block([from, to]: [f64; 2], is_sideways: bool) -> Option<char> {
    const FROM_BOTTOM: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    const FROM_LEFT: [char; 8] = ['▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];
    let [from, to] = if is_sideways { [from, to] } else { [1.0 - to, 1.0 - from] };
    let eighths = ((to - from) * 8.0).round() as usize;
    // Only from the bottom and from the left are there all the eighths.
    Some(match (from < 0.01, to > 0.99, is_sideways) {
        (true, _, true) => FROM_LEFT[eighths.checked_sub(1)?],
        (true, _, false) => FROM_BOTTOM[eighths.checked_sub(1)?],
        (_, true, true) => ['▕', '▕', '▐', '▐', '▐', '▐', '█', '█'][eighths.checked_sub(1)?],
        (_, true, false) => ['▔', '▔', '▀', '▀', '▀', '▀', '█', '█'][eighths.checked_sub(1)?],
        (.., true) => '┃',
        (.., false) => '━',
    })
}

fn in_ascii(glyph: char) -> char {
    match glyph {
        '─' | '━' | '╌' | '▔' => '-',
        '│' | '┃' | '▏' | '▕' => '|',
        '╎' => ':',
        '·' => '.',
        '▁' | '▂' | '▃' => '_',
        '●' => '*',
        '×' => 'x',
        '▲' => '^',
        '○' => 'o',
        '◆' | '▒' => '%',
        '□' | '░' => '=',
        '◉' | '▓' => '@',
        '■' | '▀'..='▐' => '#',
        '\0'..='~' => glyph,
        _ => '+',
    }
}
