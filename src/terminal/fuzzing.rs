//! From a terminal's bytes to a picture for the terminal that they describe, without a device.

use super::device::Window;
use super::graphics::among_lines;
use super::input::{Parser, Reply, Token};
use super::{Encoder, Evidence};
use crate::cells::Grid;
use crate::frame::Frame;

/// A piece that ends in a zero is followed by a pause.
pub(crate) fn answer<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let window = Some(Window { cols: 8, rows: 4, width: 0, height: 0 });
    let mut evidence = Evidence { window, seeks_graphics: true, ..Evidence::default() };
    evidence.variables.insert("TERM", "xterm-256color".to_owned());
    let mut parser = Parser::default();
    for piece in pieces {
        let tokens = match piece {
            [bytes @ .., 0] => [parser.feed(bytes), parser.give_up()].concat(),
            _ => parser.feed(piece),
        };
        for (token, _) in tokens {
            let Token::Reply(reply) = token else { continue };
            let ends_round = matches!(reply, Reply::Attributes { .. });
            evidence.answers.note(reply);
            if ends_round {
                evidence.answers.next_round(false, true);
            }
        }
    }
    let (capabilities, mut frame) = (evidence.capabilities(), Frame::new(20, 12));
    frame.set(1, 1, [255, 99, 71]);
    match capabilities.graphics {
        Some(graphics) => among_lines(&frame, graphics, &capabilities),
        None => Encoder::still(&Grid::of_image(4, 2), &capabilities),
    }
}
