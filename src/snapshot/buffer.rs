//! The snapshot of a ratatui buffer or of any program's screen: each cell's symbol and style.

#[cfg(feature = "ansi")]
mod ansi;
mod change;
#[cfg(feature = "ansi")]
mod coverage;
#[cfg(feature = "ansi")]
mod image;
mod text;

use std::fmt::{self, Write};
use std::sync::Arc;

use glam::IVec2;
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

#[cfg(feature = "ansi")]
pub(crate) use self::ansi::is_ansi;
pub(crate) use self::change::ChangedCells;
#[cfg(feature = "ansi")]
pub(crate) use self::image::BACKGROUND as SCREEN_BACKGROUND;
pub use self::text::styled_text;
use super::GridRect;
use super::picture::shade;
use super::reader::LineReader;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::printable::printable;
use crate::cells::{CellColor, ColorMode, Grid, palette};

const MODIFIERS: [(&str, Modifier); 9] = [
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underlined", Modifier::UNDERLINED),
    ("slow-blink", Modifier::SLOW_BLINK),
    ("rapid-blink", Modifier::RAPID_BLINK),
    ("reversed", Modifier::REVERSED),
    ("hidden", Modifier::HIDDEN),
    ("crossed-out", Modifier::CROSSED_OUT),
];

/// The size and cells of a ratatui buffer, without its position on the screen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BufferSnapshot {
    pub(super) size: (u16, u16),
    /// The cells, in rows from the top.
    pub(super) cells: Vec<Cell>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cell {
    /// The cell's text. It is shared, so that repeating a long symbol costs no more than repeating a short one.
    symbol: Arc<str>,
    style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Style {
    fg: Color,
    bg: Color,
    underline: Color,
    modifier: Modifier,
}

impl From<&Buffer> for BufferSnapshot {
    fn from(buffer: &Buffer) -> Self {
        let cell = |cell: &ratatui::buffer::Cell| {
            let underline = underline_color(&format!("{:?}", cell.style())).unwrap_or_default();
            let style = Style { fg: cell.fg, bg: cell.bg, underline, modifier: cell.modifier };
            Cell { symbol: cell.symbol().into(), style }
        };
        let size = (buffer.area.width, buffer.area.height);
        Self { size, cells: buffer.content.iter().map(cell).collect() }
    }
}

/// Reads the underline colour from a style's `Debug` text. The field itself exists only where the application
/// turns on a feature of ratatui, which this crate cannot test for and should not force on it.
fn underline_color(debug: &str) -> Option<Color> {
    let (_, color) = debug.split_once(".underline_color(Color::")?;
    let (color, _) = color.split_once(')')?;
    let (name, numbers) = color.split_once('(').unwrap_or((color, ""));
    match numbers.split(", ").flat_map(str::parse).collect::<Vec<u8>>()[..] {
        [r, g, b] => Some(Color::Rgb(r, g, b)),
        [index] => Some(Color::Indexed(index)),
        _ => name.parse().ok(),
    }
}

impl BufferSnapshot {
    pub(super) fn read(reader: &mut LineReader) -> Result<Self> {
        let (columns, rows) = reader.size("cells")?;
        let most = limits::SNAPSHOT_CELLS;
        let size = u16::try_from(columns).ok().zip(u16::try_from(rows).ok());
        let size = size.filter(|_| u64::from(columns) * u64::from(rows) <= most);
        let size = size.ok_or_else(|| {
            Error::too_large(format!("a snapshot holds at most {most} cells, but this one has {columns}x{rows}"))
        })?;
        let mut cells = Vec::new();
        (0..rows).try_for_each(|y| reader.row(y, columns, &mut cells, read_run))?;
        match reader.peek() {
            Some(line) => Err(reader.error(line, "expected the end of the snapshot")),
            None => Ok(Self { size, cells }),
        }
    }

    /// The columns and rows.
    pub fn size(&self) -> IVec2 {
        IVec2::new(self.size.0.into(), self.size.1.into())
    }

    /// The cells of `area`. Those beyond the edges are blank.
    pub(super) fn cut(&self, area: &GridRect) -> Self {
        let (blank, width) = (Cell { symbol: " ".into(), style: Style::default() }, usize::from(self.size.0));
        let cell = |x: usize, y: usize| self.cells.get(y * width + x).filter(|_| x < width).unwrap_or(&blank).clone();
        let cells = area.rows.clone().flat_map(|y| area.columns.clone().map(move |x| cell(x, y))).collect();
        Self { size: (area.columns.len() as u16, area.rows.len() as u16), cells }
    }

    /// The style and the symbol of one cell, as the format writes them.
    pub fn describe(&self, at: IVec2) -> Option<String> {
        self.rows().nth(at.y as usize)?.get(at.x as usize).map(Cell::to_string)
    }

    /// As many cells from `corner` on as fit in `room`, in the colours of a mode, and safe to write to a terminal.
    pub fn to_grid(&self, corner: IVec2, room: IVec2, mode: ColorMode) -> Grid {
        let (first, end) = (corner.as_usizevec2(), (corner + room).min(self.size()).max(corner).as_usizevec2());
        let mut grid =
            Grid::from_buffer(&self.cut(&GridRect { columns: first.x..end.x, rows: first.y..end.y }).to_buffer());
        for cell in &mut grid.cells {
            [cell.fg, cell.bg] = [cell.fg, cell.bg].map(|color| match (color, mode) {
                (_, ColorMode::None) => CellColor::Default,
                (CellColor::Rgb(rgb), _) => mode.nearest(rgb),
                (CellColor::Indexed(index @ 16..), ColorMode::Ansi16) => mode.nearest(palette::color_of(index)),
                _ => color,
            });
        }
        grid
    }

    /// A buffer to show, with printable symbols of at most two characters. A grid shows no more than that, and a
    /// copy of a long symbol in each of its repeats could take gigabytes.
    pub fn to_buffer(&self) -> Buffer {
        let mut buffer = Buffer::empty(ratatui::layout::Rect::new(0, 0, self.size.0, self.size.1));
        for (to, Cell { symbol, style }) in buffer.content.iter_mut().zip(&self.cells) {
            let shown = &symbol[..symbol.char_indices().nth(2).map_or(symbol.len(), |(end, _)| end)];
            to.set_symbol(&printable(shown)).set_fg(style.fg).set_bg(style.bg).modifier = style.modifier;
        }
        buffer
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        let columns = usize::from(self.size.0);
        (0..usize::from(self.size.1)).map(move |y| &self.cells[y * columns..][..columns])
    }

    /// The text, a column for each cell. Where blocks make an image, its brightness stands for them.
    pub(super) fn picture(&self) -> Vec<String> {
        let has_image = self.cells.iter().any(|cell| &*cell.symbol != " " && cell.shade().is_some());
        let line = |row: &[Cell]| {
            let (mut line, mut x) = (String::new(), 0);
            while let Some(cell) = row.get(x) {
                let shown = match cell.shade().filter(|_| has_image) {
                    Some(shade) => shade.to_string(),
                    None => printable(&cell.symbol),
                };
                let fits = (1..=2).contains(&shown.width()) && x + shown.width() <= row.len();
                line += if fits { &shown } else { "\u{fffd}" };
                x += if fits { shown.width() } else { 1 };
            }
            line
        };
        self.rows().map(line).collect()
    }
}

impl Cell {
    /// The brightness of a blank or a block in RGB colours.
    fn shade(&self) -> Option<char> {
        let rgb = |color| if let Color::Rgb(r, g, b) = color { Some([r, g, b]) } else { None };
        let bg = rgb(self.style.bg)?;
        let fg = match self.symbol.parse().ok()? {
            ' ' => bg,
            '\u{2580}'..='\u{259f}' | '\u{1cd00}'..='\u{1cde5}' | '\u{1fb00}'..='\u{1fb3b}' => rgb(self.style.fg)?,
            _ => return None,
        };
        Some(shade([fg, bg].into_iter()))
    }

    /// Writes one plain character as it is, and any other symbol as its code points in braces.
    fn write_symbol(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.symbol.parse() {
            Ok(c) if c != '"' && c != '{' && printable(&self.symbol) == *self.symbol => f.write_char(c),
            _ => {
                let points: Vec<_> = self.symbol.chars().map(|c| format!("{:x}", u32::from(c))).collect();
                write!(f, "{{{}}}", points.join("."))
            }
        }
    }
}

/// Reads `style"symbols"`.
fn read_run<'a>(text: &'a str, cells: &mut Vec<Cell>) -> std::result::Result<&'a str, &'static str> {
    const NO_TEXT: &str = "expected text in double quotes";
    let (style, text) = text.split_once('"').ok_or(NO_TEXT)?;
    let (mut symbols, after) = text.split_once('"').filter(|run| !run.0.is_empty()).ok_or(NO_TEXT)?;
    let style = Style::parse(style).ok_or("expected a style such as red/#101018+bold")?;
    while !symbols.is_empty() {
        let (symbol, rest) = read_symbol(symbols).ok_or("expected code points such as {65.301}")?;
        cells.push(Cell { symbol: symbol.into(), style });
        symbols = rest;
    }
    Ok(after)
}

fn read_symbol(text: &str) -> Option<(String, &str)> {
    let mut characters = text.chars();
    match characters.next()? {
        '{' => {
            let (points, rest) = characters.as_str().split_once('}')?;
            let point = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
            Some((points.split_terminator('.').map(point).collect::<Option<_>>()?, rest))
        }
        c => Some((c.into(), characters.as_str())),
    }
}

impl Style {
    fn parse(text: &str) -> Option<Self> {
        let mut parts = text.split('+');
        let mut colors = parts.next()?.splitn(3, '/');
        let mut color = || match colors.next() {
            None | Some("") => Some(Color::Reset),
            Some(name) => name.parse().ok(),
        };
        let (fg, bg, underline) = (color()?, color()?, color()?);
        let modifier = |part| MODIFIERS.iter().find(|(name, _)| *name == part).map(|entry| entry.1);
        Some(Self { fg, bg, underline, modifier: parts.map(modifier).collect::<Option<_>>()? })
    }
}

/// `fg/bg/underline+modifier`, with whatever is the default left out.
impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = [self.fg, self.bg, self.underline].map(|color| match color {
            Color::Reset => String::new(),
            color => color.to_string().to_lowercase(),
        });
        f.write_str(names.join("/").trim_end_matches('/'))?;
        let mut set = MODIFIERS.iter().filter(|(_, modifier)| self.modifier.contains(*modifier));
        set.try_for_each(|(name, _)| write!(f, "+{name}"))
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_run(f, std::slice::from_ref(self))
    }
}

/// Writes cells of one style.
fn write_run(f: &mut fmt::Formatter<'_>, run: &[Cell]) -> fmt::Result {
    let repeats = run.len() > 1 && run.iter().all(|cell| *cell == run[0]);
    write!(f, "{}\"", run[0].style)?;
    run[..if repeats { 1 } else { run.len() }].iter().try_for_each(|cell| cell.write_symbol(f))?;
    f.write_char('"')?;
    if repeats { write!(f, "*{}", run.len()) } else { Ok(()) }
}

impl fmt::Display for BufferSnapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "cells {}x{}\n", self.size.0, self.size.1)?;
        self.picture().iter().try_for_each(|line| writeln!(f, "|{line}|"))?;
        for (y, row) in self.rows().enumerate() {
            write!(f, "{y}:")?;
            for run in row.chunk_by(|a, b| a.style == b.style) {
                f.write_char(' ')?;
                write_run(f, run)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use ratatui::layout::Rect;

    use super::*;
    use crate::snapshot::Snapshot;

    fn colors() -> impl Strategy<Value = Color> {
        prop_oneof![
            prop::sample::select(&[Color::Reset, Color::Gray, Color::DarkGray, Color::LightRed]),
            any::<u8>().prop_map(Color::Indexed),
            any::<[u8; 3]>().prop_map(|[r, g, b]| Color::Rgb(r, g, b)),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_symbol_and_style_comes_back_from_clean_text(
            symbols in prop::collection::vec("[a \"{}*|▀日\u{301}\u{1b}\n\u{202e}]{0,2}", 6),
            fg in colors(), bg in colors(), modifier in 0..512_u16,
        ) {
            let mut buffer = Buffer::empty(Rect::new(0, 0, 4, 2));
            for (cell, symbol) in buffer.content.iter_mut().zip(&symbols) {
                cell.set_symbol(symbol).set_fg(fg).set_bg(bg).modifier = Modifier::from_bits_retain(modifier);
            }
            let snapshot = Snapshot::from(&buffer);
            let text = snapshot.to_string();
            prop_assert!(text.lines().all(|line| printable(line) == line.trim_end()));
            prop_assert_eq!(text.parse::<Snapshot>().unwrap(), snapshot);
        }
    }

    #[cfg(feature = "cli")]
    #[test]
    fn a_long_symbol_is_not_copied_for_each_repeat() {
        let text = format!("cells 3x1\n0: \"{{65{}}}\"*3", ".301".repeat(1000));
        let buffer = BufferSnapshot::read(&mut LineReader::new(&text)).unwrap().to_buffer();
        assert!(buffer.content.iter().all(|cell| cell.symbol() == "e\u{301}"));
    }

    #[test]
    fn underline_colours_are_read_from_a_styles_debug_text() {
        let read = |color| underline_color(&format!("Style::new().underline_color({color}).bold()"));
        assert_eq!(read("Color::Rgb(1, 2, 3)"), Some(Color::Rgb(1, 2, 3)));
        assert_eq!(read("Color::Indexed(9)"), Some(Color::Indexed(9)));
        assert_eq!(read("Color::LightRed"), Some(Color::LightRed));
        assert_eq!(underline_color("Style::new().red()"), None);
    }
}
