//! Draws the state. Nothing here changes it.

mod bars;
mod notice;
mod overlay;
mod panel;
mod picture;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier};

use super::screen::popup::fitting;
use super::screen::theme;
use super::state::State;
use crate::cells::ColorMode;

pub(super) fn draw(state: &State) -> Buffer {
    let (mut buffer, layout) = (Buffer::empty(state.screen.area), state.layout());
    panel::draw(state, layout.panel, &mut buffer);
    picture::draw(state, &layout, &mut buffer);
    bars::draw_status(state, layout.status, &mut buffer);
    bars::draw_hints(state, layout.hints, &mut buffer);
    notice::draw(state, &layout, &mut buffer);
    match state.screen.color {
        ColorMode::None => reverse_patches(&mut buffer),
        ColorMode::Ansi16 => {
            for cell in &mut buffer.content {
                [cell.fg, cell.bg] = [cell.fg, cell.bg].map(theme::among_sixteen);
            }
        }
        _ => {}
    }
    buffer
}

/// Makes text on a patch of colour stand out without the colour.
fn reverse_patches(buffer: &mut Buffer) {
    for cell in buffer.content.iter_mut().filter(|it| it.bg != Color::Reset && it.bg != it.fg) {
        cell.modifier |= Modifier::REVERSED;
    }
}

/// `1,234,567`.
fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 triangle`, `2 triangles`.
fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `text`, cut to `width` cells.
fn shortened(text: &str, width: usize) -> String {
    if fitting(text, width) == text.len() {
        text.to_owned()
    } else {
        format!("{}…", &text[..fitting(text, width.saturating_sub(1))])
    }
}
