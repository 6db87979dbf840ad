//! The styles of text. They lean on the terminal's own colours, and so suit dark and light themes.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Padding};

use crate::base::color::Rgb;

pub(crate) const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub(crate) const FAINT: Style = Style::new().add_modifier(Modifier::DIM);

/// These are mid-tones of the 256-colour palette, legible on black and on white.
pub(crate) const ACCENT: Style = STRONG.fg(Color::Indexed(32));
pub(crate) const GOOD: Style = Style::new().fg(Color::Indexed(35));
pub(crate) const CAUTION: Style = Style::new().fg(Color::Indexed(172));
pub(crate) const BAD: Style = Style::new().fg(Color::Indexed(167));
pub(crate) const RULE: Style = Style::new().fg(Color::Indexed(243));

/// The scanline, and the picked pixel.
pub(crate) const CURSOR: Rgb = [255, 215, 95];
/// The name of the file.
pub(crate) const TITLE: Rgb = [95, 175, 255];

/// Light enough to carry black text, and all in the 256-colour palette.
const EDGES: [Rgb; 8] = [
    [255, 135, 135],
    [135, 215, 135],
    [95, 175, 255],
    [255, 175, 95],
    [215, 135, 255],
    [95, 215, 215],
    [255, 135, 215],
    [175, 215, 95],
];

/// What stands for one of these colours among the theme's 16. The nearest would often be grey.
pub(crate) fn among_sixteen(color: Color) -> Color {
    use Color::{Green, LightBlue, LightCyan, LightGreen, LightMagenta, LightRed, Magenta};
    use Color::{Red, Yellow};
    let edges = [LightRed, Green, LightBlue, Yellow, Magenta, LightCyan, LightMagenta, LightGreen];
    let texts = [(ACCENT, Magenta), (GOOD, Green), (CAUTION, Yellow), (BAD, Red)];
    let mut pairs =
        (EDGES.map(|edge| Some(rgb(edge))).into_iter().zip(edges)).chain(texts.map(|(style, named)| (style.fg, named)));
    pairs.find(|&(own, _)| own == Some(color)).map_or(color, |(_, named)| named)
}

pub(crate) fn edge_color(index: usize) -> Rgb {
    EDGES[index % EDGES.len()]
}

pub(crate) const fn rgb([r, g, b]: Rgb) -> Color {
    Color::Rgb(r, g, b)
}

/// Black text on a patch of `color`.
pub(crate) const fn chip(color: Rgb) -> Style {
    Style::new().fg(Color::Indexed(16)).bg(rgb(color))
}

/// A patch of `color`, two cells wide.
pub(crate) fn swatch(color: Rgb) -> Span<'static> {
    Span::styled("  ", Style::new().fg(rgb(color)).bg(rgb(color)))
}

pub(crate) fn frame(border: Style) -> Block<'static> {
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(border)
        .title_style(Style::reset())
        .padding(Padding::horizontal(1))
}
