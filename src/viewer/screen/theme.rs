//! The styles of text. They use the terminal's own colours where they can, and so suit dark and light themes.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Padding};

use crate::base::color::Rgb;
use crate::explain::{TextRun, TextStyle, edge_color};

pub(crate) const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub(crate) const FAINT: Style = Style::new().add_modifier(Modifier::DIM);

// These are mid-tones of the 256-colour palette, legible on black and on white.
pub(crate) const ACCENT: Style = STRONG.fg(Color::Indexed(32));
pub(crate) const GOOD: Style = Style::new().fg(Color::Indexed(35));
pub(crate) const CAUTION: Style = Style::new().fg(Color::Indexed(172));
pub(crate) const BAD: Style = Style::new().fg(Color::Indexed(167));
pub(crate) const RULE: Style = Style::new().fg(Color::Indexed(243));

/// The colour behind the name of the file.
pub(crate) const TITLE: Rgb = [95, 175, 255];

/// The one of the terminal's 16 colours that stands for a colour of this theme. The nearest would often be grey.
pub(crate) fn to_ansi16(color: Color) -> Color {
    use Color::{Green, LightBlue, LightCyan, LightGreen, LightMagenta, LightRed, Magenta};
    use Color::{Red, Yellow};
    let edges = [LightRed, Green, LightBlue, Yellow, Magenta, LightCyan, LightMagenta, LightGreen];
    let texts = [(ACCENT, Magenta), (GOOD, Green), (CAUTION, Yellow), (BAD, Red)];
    let mut pairs =
        ((0..).map(|edge| Some(rgb(edge_color(edge)))).zip(edges)).chain(texts.map(|(style, named)| (style.fg, named)));
    pairs.find(|&(own, _)| own == Some(color)).map_or(color, |(_, named)| named)
}

pub(crate) const fn rgb([r, g, b]: Rgb) -> Color {
    Color::Rgb(r, g, b)
}

/// Black text on a patch of `color`.
pub(crate) const fn chip(color: Rgb) -> Style {
    Style::new().fg(Color::Indexed(16)).bg(rgb(color))
}

pub(crate) fn span(TextRun { text, style }: &TextRun) -> Span<'static> {
    let style = match *style {
        TextStyle::Plain => Style::new(),
        TextStyle::Strong => STRONG,
        TextStyle::Faint => FAINT,
        TextStyle::Good => GOOD,
        TextStyle::Bad => BAD,
        TextStyle::Accent => ACCENT,
        TextStyle::Chip(color) => chip(color),
        TextStyle::Swatch(color) if text.is_empty() => {
            return Span::styled("  ", Style::new().fg(rgb(color)).bg(rgb(color)));
        }
        TextStyle::Swatch(color) => Style::new().fg(rgb([if color[1] > 127 { 0 } else { 255 }; 3])).bg(rgb(color)),
    };
    Span::styled(text.clone(), style)
}

pub(crate) fn frame(border: Style) -> Block<'static> {
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(border)
        .title_style(Style::reset())
        .padding(Padding::horizontal(1))
}
