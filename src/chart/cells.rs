//! A chart in the terminal's own characters: text, box lines, braille and eighths of blocks.

mod bars;
mod dots;

use glam::{DVec2, IVec2};

use super::Ink;
use super::cursor::Readout;
use super::layout::{Caption, Chart};
use crate::base::letters::{Letter, Marks, columns, letters};
use crate::cells::Glyphs;
use crate::scene::plot::PlotKind;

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
    let mut buffer = CellBuffer { chart, style, size, cells: vec![None; size.element_product() as usize] };
    let readout = chart.readout();
    buffer.axes();
    if let Some(readout) = &readout {
        buffer.cursor(readout);
    }
    if chart.has_bars() {
        buffer.bars();
    } else {
        buffer.dots();
    }
    chart.captions.iter().for_each(|caption| buffer.write(caption));
    for &(series, at) in &chart.samples {
        buffer.put(at.floor().as_ivec2(), buffer.sample(series), Ink::Series(series));
    }
    if let Some(readout) = &readout {
        buffer.readout(readout);
    }
    buffer.runs(is_by_letter)
}

/// The cells of a chart while it is drawn.
struct CellBuffer<'a> {
    chart: &'a Chart<'a>,
    style: CellStyle,
    size: IVec2,
    /// The letter in each cell. A wide one leaves the next cell empty.
    cells: Vec<Option<(Letter, Ink)>>,
}

impl CellBuffer<'_> {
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
        self.set(at, Letter { base, marks: Marks::NONE, is_wide: false }, ink);
    }

    fn write(&mut self, Caption { at, align, ink, text }: &Caption) {
        let mut at = DVec2::new(at.x - align.offset(columns(text).into()) + 0.5, at.y).floor().as_ivec2();
        for letter in letters(text) {
            let base = if self.style.is_ascii() && letter.base == '…' { '~' } else { letter.base };
            self.set(at, Letter { base, ..letter }, *ink);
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
