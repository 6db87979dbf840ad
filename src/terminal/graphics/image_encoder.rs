//! Rectangles of pixels, as the sequences of a terminal's protocol.

use glam::UVec2;
use ratatui::layout::{Position, Rect};

use super::kitty::{self, ImageIds, Payload};
use super::palette::Palette;
use super::png::{self, CompressionEffort};
use super::{Graphics, PositionedSequences, Protocol, cells_of, iterm, shared_memory, sixel};
use crate::frame::{Frame, FrameRegion};

/// An image of up to this many pixels is compressed thoroughly even in motion.
const FEW_PIXELS: u32 = 200_000;

/// Pixels that are to cover cells.
#[derive(Clone, Copy)]
pub(super) struct ImagePiece<'a> {
    pub area: Rect,
    pub pixels: FrameRegion<'a>,
    /// The index of the image id that the piece gets, if the protocol has ids.
    pub slot: u8,
}

impl ImagePiece<'_> {
    /// Its upper and lower rows, or the halves of its one row. `None` for a single cell.
    fn halves(self, cell: UVec2) -> Option<[Self; 2]> {
        let Rect { x, y, width, height } = self.area;
        let areas = match (width / 2, height / 2) {
            (0, 0) => return None,
            (left, 0) => [Rect::new(x, y, left, height), Rect::new(x + left, y, width - left, height)],
            (_, upper) => [Rect::new(x, y, width, upper), Rect::new(x, y + upper, width, height - upper)],
        };
        Some(areas.map(|area| {
            let corner = UVec2::new((area.x - x).into(), (area.y - y).into()) * cell;
            Self { area, pixels: self.pixels.excerpt(corner, cells_of(area) * cell), ..self }
        }))
    }
}

/// An encoder of images in one terminal's protocol, which keeps their ids and palettes.
pub(super) struct ImageEncoder {
    pub graphics: Graphics,
    ids: ImageIds,
    /// The palette of sixel images at full quality.
    full_palette: Option<Palette>,
    /// A palette for each number of colours that a reduced picture has had.
    reduced_palettes: Vec<(usize, Option<Palette>)>,
}

impl ImageEncoder {
    pub fn new(graphics: Graphics, ids: ImageIds) -> Self {
        Self { graphics, ids, full_palette: None, reduced_palettes: Vec::new() }
    }

    /// Fits the palette of [`Self::full`] to whole pictures, so that their pieces show no seams.
    pub fn prepare(&mut self, pictures: &[FrameRegion]) {
        if self.graphics.protocol == Protocol::Sixel {
            Palette::refit(&mut self.full_palette, pictures, self.graphics.registers, sixel::round);
        }
    }

    /// Encodes a piece at full quality, which is exact but for sixel's palette.
    pub fn full(&mut self, piece: ImagePiece, effort: CompressionEffort) -> PositionedSequences {
        let size = piece.pixels.size;
        let Some(palette) = &mut self.full_palette else {
            let rows = piece.pixels.rows().map(<[_]>::as_flattened);
            let shared = (self.graphics.shares_memory && !piece.pixels.has_alpha())
                .then(|| shared_memory::share(rows))
                .flatten();
            let payload = match shared {
                Some(name) => Payload::Shared(name, size),
                None => Payload::Png(png::exact(piece.pixels, effort)),
            };
            if self.is_too_long(&payload)
                && let Some(halves) = piece.halves(self.graphics.cell)
            {
                return halves.into_iter().flat_map(|half| self.full(half, effort)).collect();
            }
            return self.wrap(piece, &payload, true);
        };
        vec![(piece.area.as_position(), sixel::encode(piece.pixels, palette, 1, size.as_usizevec2().into()))]
    }

    /// Encodes pieces with their width and height divided by `shrink`, in up to `colors` colours.
    pub fn reduced(&mut self, pieces: &[ImagePiece], shrink: f64, colors: usize) -> PositionedSequences {
        let (cell, is_sixel) = (self.graphics.cell, self.graphics.protocol == Protocol::Sixel);
        let shrunk = |piece: &ImagePiece| {
            let size = ((cells_of(piece.area) * cell).as_dvec2() / shrink).ceil().as_uvec2();
            (size != piece.pixels.size).then(|| piece.pixels.resized(size))
        };
        let frames: Vec<Option<Frame>> = pieces.iter().map(shrunk).collect();
        let pictures: Vec<FrameRegion> =
            frames.iter().zip(pieces).map(|(frame, piece)| frame.as_ref().map_or(piece.pixels, Frame::whole)).collect();
        let known = self.reduced_palettes.iter().position(|(most, _)| *most == colors);
        let mut kept = known.and_then(|place| self.reduced_palettes.swap_remove(place).1);
        let palette = Palette::refit(&mut kept, &pictures, colors, if is_sixel { sixel::round } else { u8::from });
        let (mut sequences, mut halves) = (PositionedSequences::new(), Vec::new());
        for (&piece, &picture) in pieces.iter().zip(&pictures) {
            if is_sixel {
                let size = (cells_of(piece.area) * cell).as_usizevec2();
                sequences
                    .push((piece.area.as_position(), sixel::encode(picture, palette, shrink as usize, size.into())));
            } else {
                let payload = Payload::Png(if picture.has_alpha() {
                    png::exact(picture, effort_for(picture))
                } else {
                    png::paletted(&palette.apply(picture), effort_for(picture))
                });
                match piece.halves(cell).filter(|_| self.is_too_long(&payload)) {
                    Some(both) => halves.extend(both),
                    None => sequences.extend(self.wrap(piece, &payload, false)),
                }
            }
        }
        self.reduced_palettes.push((colors, kept));
        if !halves.is_empty() {
            sequences.extend(self.reduced(&halves, shrink, colors));
        }
        sequences
    }

    /// Whether a payload is more than one sequence can hold.
    fn is_too_long(&self, payload: &Payload) -> bool {
        self.graphics.protocol == Protocol::Iterm
            && matches!(payload, Payload::Png(png) if png.len() > iterm::MAX_BYTES)
    }

    fn wrap(
        &self,
        ImagePiece { area, pixels, slot }: ImagePiece,
        payload: &Payload,
        is_full: bool,
    ) -> PositionedSequences {
        let (at, cells) = (area.as_position(), cells_of(area));
        // A still that ends within a cell is not stretched to fill it.
        let fills_cells = !is_full || pixels.size == cells * self.graphics.cell;
        if let (Protocol::Iterm, Payload::Png(png)) = (self.graphics.protocol, payload) {
            return vec![(at, iterm::encode(png, fills_cells.then_some(cells)))];
        }
        let is_in_tmux = self.graphics.needs_placeholders();
        let (id, fit) = (self.ids.of(slot, is_in_tmux), format!(",c={},r={}", cells.x, cells.y));
        if is_in_tmux {
            let row = |row: u16| (Position { y: at.y + row, ..at }, kitty::placeholders(id, row, area.width));
            let image = (at, kitty::transmit(payload, &format!(",i={id},U=1{fit}"), true));
            return std::iter::once(image).chain((0..area.height).map(row)).collect();
        }
        // A full piece lies over the reduced one that it is to replace.
        let keys = format!(",i={id},C=1,z={}{}", u8::from(is_full), if fills_cells { &fit } else { "" });
        vec![(at, kitty::transmit(payload, &keys, false))]
    }

    /// The sequence that deletes an image from the terminal. It is empty if writing over an image is enough.
    pub fn delete(&self, slot: u8) -> Vec<u8> {
        let is_in_tmux = self.graphics.needs_placeholders();
        match self.graphics.protocol {
            Protocol::Kitty => kitty::delete(self.ids.of(slot, is_in_tmux), is_in_tmux),
            Protocol::Sixel | Protocol::Iterm => Vec::new(),
        }
    }
}

/// The compression effort for a picture that is in motion.
pub(super) fn effort_for(picture: FrameRegion) -> CompressionEffort {
    if picture.size.element_product() <= FEW_PIXELS { CompressionEffort::Thorough } else { CompressionEffort::Quick }
}
