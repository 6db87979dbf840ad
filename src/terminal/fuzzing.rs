//! From a terminal's bytes to a picture for the terminal that they describe, without a device.

use super::Encoder;
use super::device::WindowSize;
use super::graphics::inline_image;
use super::info::TerminalInfo;
use super::input::{Parser, Reply, Token};
use crate::cells::Grid;
use crate::frame::Frame;

/// Reads `pieces` as a terminal's answers, and draws for it. A piece that ends in a zero is followed by a pause.
pub(crate) fn answer<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let window = Some(WindowSize { cols: 8, rows: 4, width: 0, height: 0 });
    let mut info = TerminalInfo { window, wants_graphics: true, ..TerminalInfo::default() };
    info.variables.insert("TERM", "xterm-256color".to_owned());
    let mut parser = Parser::default();
    for piece in pieces {
        let tokens = match piece {
            [bytes @ .., 0] => [parser.feed(bytes), parser.give_up()].concat(),
            _ => parser.feed(piece),
        };
        for token in tokens {
            let Token::Reply(reply) = token else { continue };
            let ends_round = matches!(reply, Reply::Attributes { .. });
            info.answers.note(reply);
            if ends_round {
                info.answers.next_round(false, true);
            }
        }
    }
    let (capabilities, mut frame) = (info.capabilities(), Frame::new(20, 12));
    frame.set(1, 1, [255, 99, 71]);
    match capabilities.graphics {
        Some(graphics) => inline_image(&frame, graphics, &capabilities),
        None => Encoder::still(&Grid::of_image(4, 2), &capabilities),
    }
}
