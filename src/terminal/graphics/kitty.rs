//! The kitty graphics protocol, and its placeholders, by which tmux carries an image as text.

use std::hash::{BuildHasher, RandomState};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::UVec2;

use super::shared_memory::{self, MEDIUM};

/// The most base64 in one command.
const CHUNK: usize = 4096;

pub(in crate::terminal) const STREAM_QUERY_ID: u32 = 31;
pub(in crate::terminal) const SHARED_QUERY_ID: u32 = 32;

const PLACEHOLDER: char = '\u{10eeee}';
pub(super) const PLACEHOLDER_ROWS: u16 = 255;

/// The accents that stand for the numbers from 0, as runs of code points.
#[rustfmt::skip]
const ACCENTS: [(u32, u32); 74] = [
    (0x305, 1), (0x30d, 2), (0x310, 1), (0x312, 1), (0x33d, 3), (0x346, 1), (0x34a, 3), (0x350, 3), (0x357, 1), (0x35b, 1),
    (0x363, 13), (0x483, 5), (0x592, 4), (0x597, 3), (0x59c, 6), (0x5a8, 2), (0x5ab, 2), (0x5af, 1), (0x5c4, 1), (0x610, 8),
    (0x657, 5), (0x65d, 2), (0x6d6, 7), (0x6df, 4), (0x6e4, 1), (0x6e7, 2), (0x6eb, 2), (0x730, 1), (0x732, 2), (0x735, 2),
    (0x73a, 1), (0x73d, 1), (0x73f, 3), (0x743, 1), (0x745, 1), (0x747, 1), (0x749, 2), (0x7eb, 7), (0x7f3, 1), (0x816, 4),
    (0x81b, 9), (0x825, 3), (0x829, 5), (0x951, 1), (0x953, 2), (0xf82, 2), (0xf86, 2), (0x135d, 3), (0x17dd, 1), (0x193a, 1),
    (0x1a17, 1), (0x1a75, 8), (0x1b6b, 1), (0x1b6d, 7), (0x1cd0, 3), (0x1cda, 2), (0x1ce0, 1), (0x1dc0, 2), (0x1dc3, 7),
    (0x1dcb, 2), (0x1dd1, 22), (0x1dfe, 1), (0x20d0, 2), (0x20d4, 4), (0x20db, 2), (0x20e1, 1), (0x20e7, 1), (0x20e9, 1),
    (0x20f0, 1), (0x2cef, 3), (0x2de0, 32), (0xa66f, 1), (0xa67c, 2), (0xa6f0, 2),
];

/// How an image's pixels reach the terminal.
pub(super) enum Payload {
    Png(Vec<u8>),
    /// The name of raw RGB in shared memory, and its size.
    Shared(String, UVec2),
}

/// The ids of one run's images. They are random, since the terminal may hold images of other runs.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImageIds(u32);

impl ImageIds {
    /// The number of ids. A placeholder names its image by one of the colours beyond the theme's 16.
    pub const SLOTS: u8 = 240;

    pub fn new() -> Self {
        Self(RandomState::new().hash_one(0) as u32)
    }

    /// The id of a slot. A placeholder has room for only its lowest and its highest byte.
    pub fn of(self, slot: u8, is_for_placeholders: bool) -> u32 {
        let low = 16 + (self.0 % 256 + u32::from(slot)) % u32::from(Self::SLOTS);
        self.0 & if is_for_placeholders { 0x7f00_0000 } else { 0x7fff_ff00 } | low
    }
}

/// The query whether the terminal takes an image of one pixel.
pub(in crate::terminal) fn stream_query() -> Vec<u8> {
    commands(&format!("a=q,i={STREAM_QUERY_ID},s=1,v=1,f=24"), &[0; 3], false)
}

/// The query whether the terminal takes an image through shared memory, as only one on this machine can.
pub(in crate::terminal) fn shared_query() -> Vec<u8> {
    let Some(name) = shared_memory::share([&[0; 3][..]].into_iter()) else { return Vec::new() };
    commands(&format!("a=q,i={SHARED_QUERY_ID},s=1,v=1,f=24,t={MEDIUM}"), name.as_bytes(), false)
}

/// Sends an image and shows it. `keys` say where, each after a comma.
pub(super) fn transmit(payload: &Payload, keys: &str, is_in_tmux: bool) -> Vec<u8> {
    let (format, bytes) = match payload {
        Payload::Png(bytes) => ("f=100".to_owned(), &bytes[..]),
        Payload::Shared(name, size) => (format!("f=24,s={},v={},t={MEDIUM}", size.x, size.y), name.as_bytes()),
    };
    commands(&format!("a=T,q=2,{format}{keys}"), bytes, is_in_tmux)
}

/// Takes an image off the screen and out of the terminal's memory.
pub(super) fn delete(id: u32, is_in_tmux: bool) -> Vec<u8> {
    commands(&format!("a=d,q=2,d=I,i={id}"), &[], is_in_tmux)
}

/// One row of an image as text. The cells after the first count on from it.
pub(super) fn placeholders(id: u32, row: u16, cols: u16) -> Vec<u8> {
    let accent = |number: u32| {
        let mut all = ACCENTS.iter().flat_map(|&(first, count)| first..first + count);
        all.nth(number as usize).and_then(char::from_u32)
    };
    let mut text = format!("\x1b[38;5;{}m{PLACEHOLDER}", id as u8);
    text.extend([row.into(), 0, id >> 24].into_iter().filter_map(accent));
    text.extend((1..cols).map(|_| PLACEHOLDER));
    (text + "\x1b[39m").into_bytes()
}

fn commands(keys: &str, payload: &[u8], is_in_tmux: bool) -> Vec<u8> {
    let (open, close) = if is_in_tmux { ("\x1bPtmux;\x1b\x1b_G", "\x1b\x1b\\\x1b\\") } else { ("\x1b_G", "\x1b\\") };
    let (mut text, mut rest) = (String::with_capacity(payload.len() * 11 / 8 + 100), payload);
    loop {
        let (is_first, chunk) = (text.is_empty(), rest.split_off(..rest.len().min(CHUNK / 4 * 3)).unwrap_or_default());
        text.push_str(open);
        text.extend(match (is_first, rest.is_empty()) {
            (true, true) => [keys, ""],
            (true, false) => [keys, ",m=1"],
            (false, false) => ["", "q=2,m=1"],
            (false, true) => ["", "q=2,m=0"],
        });
        text.extend((!chunk.is_empty()).then_some(';'));
        STANDARD.encode_string(chunk, &mut text);
        text.push_str(close);
        if rest.is_empty() {
            return text.into_bytes();
        }
    }
}
