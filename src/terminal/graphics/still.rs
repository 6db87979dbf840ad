//! One image that stays: in a file, or among the shell's lines.

use glam::UVec2;
use ratatui::layout::Rect;

use super::image_encoder::{ImageEncoder, ImagePiece};
use super::kitty::{self, ImageIds, Payload};
use super::palette::Palette;
use super::png::{self, CompressionEffort};
use super::{Graphics, MAX_COLORS, Protocol, cells_of, iterm, sixel};
use crate::cells::Grid;
use crate::frame::Frame;
use crate::terminal::{Capabilities, Encoder};

/// Encodes an image for any terminal that has the protocol. It names no cells, and moves no cursor.
pub(crate) fn standalone_image(frame: &Frame, protocol: Protocol) -> Vec<u8> {
    let (picture, mut palette) = (frame.whole(), None);
    match protocol {
        Protocol::Kitty => kitty::transmit(&Payload::Png(png::exact(picture, CompressionEffort::Thorough)), "", false),
        Protocol::Iterm => iterm::encode(&png::exact(picture, CompressionEffort::Thorough), None),
        Protocol::Sixel => {
            let palette = Palette::refit(&mut palette, &[picture], MAX_COLORS, sixel::round);
            sixel::encode(picture, palette, 1, picture.size.as_usizevec2().into())
        }
    }
}

/// Encodes an image from the cursor's line down, and leaves the cursor below it. It is reduced to the window's width.
pub(in crate::terminal) fn inline_image(frame: &Frame, graphics: Graphics, capabilities: &Capabilities) -> Vec<u8> {
    let ((cols, rows), cell) = (capabilities.size.unwrap_or((u16::MAX, u16::MAX)), graphics.cell);
    let room = u32::from(cols) * cell.x;
    let reduced =
        (frame.width() > room).then(|| frame.whole().resized((frame.size() * room / frame.width()).max(UVec2::ONE)));
    let frame = reduced.as_ref().unwrap_or(frame);
    let cells = (frame.size() + cell - 1) / cell;
    // The process may end before the terminal would have read shared memory.
    let mut image_encoder = ImageEncoder::new(Graphics { shares_memory: false, ..graphics }, ImageIds::new());
    image_encoder.prepare(&[frame.whole()]);
    let (mut out, mut slots) = (Vec::new(), (0..ImageIds::SLOTS).cycle());
    // The cursor must reach every row of a part, and a sixel on the last row would scroll.
    let most = u32::from(rows.max(2) - 1);
    for top in (0..cells.y).step_by(most as usize) {
        let part = Rect::new(0, 0, cells.x as u16, most.min(cells.y - top) as u16);
        let mut encoder = Encoder::in_place(capabilities);
        encoder.update(&Grid::of_image(part.width.into(), part.height.into()).with_blank_row(), &mut out);
        for (area, slot) in graphics.pieces(part).zip(&mut slots) {
            let corner = UVec2::new(area.x.into(), top + u32::from(area.y));
            let pixels = frame.excerpt(corner * cell, cells_of(area) * cell);
            encoder.write_images(
                image_encoder.full(ImagePiece { area, pixels, slot }, CompressionEffort::Thorough),
                &mut out,
            );
        }
        encoder.finish_on_last_row(&mut out);
    }
    out
}
