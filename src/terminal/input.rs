//! Telling keys, the mouse and the terminal's answers apart in the bytes that it sends.
//!
//! crossterm's reader hands some answers over as key presses and loses keys after others.

#[cfg(test)]
mod tests;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::multiplexer::RELAYED;

const ESC: u8 = 0x1b;

/// The most bytes in an unfinished sequence. A longer one is noise.
const MAX_SEQUENCE_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Input(Event),
    Reply(Reply),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    /// The primary device attributes, which serve as an acknowledgement.
    Attributes {
        has_sixel: bool,
    },
    /// The device status report.
    Status,
    /// The status of the terminal beyond a multiplexer.
    Relayed,
    /// The colour of the palette that has this number.
    PaletteColor(u8),
    /// The cursor's column, from 1.
    CursorColumn(u32),
    /// The secondary device attributes.
    Model(u32, u32),
    Name(String),
    /// The current colours and attributes, as the parameters that would set them.
    Rendition(String),
    Synchronizes(bool),
    /// A cell's width and height in pixels.
    CellSize(u32, u32),
    /// The number of colours that a sixel image may have.
    SixelColors(u32),
    /// The width and height that a sixel image may have.
    SixelMaxSize(u32, u32),
    /// The id of a kitty image that was accepted.
    KittyAccepted(u32),
}

/// How many bytes a sequence takes, and its meaning if it has one. `None` asks for more bytes.
type ParseResult = Option<(usize, Option<Token>)>;

pub(super) const PASTE_BEGINS: &[u8] = b"\x1b[200~";
pub(super) const PASTE_ENDS: &[u8] = b"\x1b[201~";

#[derive(Debug, Default)]
pub(super) struct Parser {
    unfinished: Vec<u8>,
    /// Whether a paste is under way. Pasted text is not read as keys, but answers within it are still read.
    is_pasting: bool,
    has_pasted: bool,
}

impl Parser {
    pub(super) fn feed(&mut self, bytes: &[u8]) -> Vec<Token> {
        self.unfinished.extend_from_slice(bytes);
        let (mut tokens, mut used) = (Vec::new(), 0);
        while let Some((length, token)) = parse(&self.unfinished[used..]) {
            let raw_bytes = &self.unfinished[used..used + length];
            used += length;
            self.is_pasting = raw_bytes == PASTE_BEGINS || self.is_pasting && raw_bytes != PASTE_ENDS;
            let is_pasted = self.is_pasting && !matches!(token, Some(Token::Reply(_)));
            self.has_pasted |= is_pasted;
            tokens.extend(token.filter(|_| !is_pasted));
        }
        self.unfinished.drain(..used);
        if self.unfinished.len() > MAX_SEQUENCE_BYTES {
            self.unfinished.clear();
        }
        tokens
    }

    /// The bytes not yet parsed: the start of a sequence, or else a key such as Esc. Only time can tell which.
    pub(super) fn unfinished(&self) -> &[u8] {
        &self.unfinished
    }

    /// Whether pasted text has come since this was last asked.
    pub(super) fn take_has_pasted(&mut self) -> bool {
        std::mem::take(&mut self.has_pasted)
    }

    /// Stops waiting for the end of a paste.
    pub(super) fn end_paste(&mut self) {
        self.is_pasting = false;
    }

    /// Stops waiting for the rest of a sequence.
    pub(super) fn give_up(&mut self) -> Vec<Token> {
        match &std::mem::take(&mut self.unfinished)[..] {
            [ESC, rest @ ..] if rest.len() <= 1 && !self.is_pasting => {
                [vec![key(KeyCode::Esc, KeyModifiers::NONE)], self.feed(rest)].concat()
            }
            _ => Vec::new(),
        }
    }
}

fn parse(bytes: &[u8]) -> ParseResult {
    match *bytes {
        [] | [ESC] | [ESC, b'O' | b'P' | b']' | b'_'] => None,
        // The oldest mouse report: three raw bytes.
        [ESC, b'[', b'M', ..] => {
            let [code, x, y] = [3, 4, 5].map(|n| bytes.get(n).map(|b| b.saturating_sub(32).into()));
            Some((6, mouse(code?, x?, y?, false)))
        }
        // F1 to F5 of the Linux console.
        [ESC, b'[', b'[', ..] => Some((4, Some(key(KeyCode::F(bytes.get(3)? & 7), KeyModifiers::NONE)))),
        [ESC, b'[', ..] => control_sequence(bytes),
        [ESC, b'O', last @ 0x40..0x7f, ..] => Some((3, lettered_key(last, KeyModifiers::NONE, KeyModifiers::CONTROL))),
        [ESC, b'P' | b']', b'0'..=b'9' | b'>' | b'!', ..] | [ESC, b'_', b'G', ..] => string(bytes),
        // Alt and a key send the same, but no key of ours takes Alt.
        [ESC, ..] => Some((1, Some(key(KeyCode::Esc, KeyModifiers::NONE)))),
        _ => character(bytes),
    }
}

fn character(bytes: &[u8]) -> ParseResult {
    let (code, held) = match bytes[0] {
        b'\r' | b'\n' => (KeyCode::Enter, KeyModifiers::NONE),
        b'\t' => (KeyCode::Tab, KeyModifiers::NONE),
        0x08 | 0x7f => (KeyCode::Backspace, KeyModifiers::NONE),
        0 => (KeyCode::Char(' '), KeyModifiers::CONTROL),
        byte @ 1..0x20 => (KeyCode::Char(char::from(byte + 0x40).to_ascii_lowercase()), KeyModifiers::CONTROL),
        _ => {
            let head = &bytes[..bytes.len().min(4)];
            let Some(typed) = head.utf8_chunks().next()?.valid().chars().next() else {
                return str::from_utf8(head).err()?.error_len().map(|length| (length, None));
            };
            let shift = if typed.is_uppercase() { KeyModifiers::SHIFT } else { KeyModifiers::NONE };
            return Some((typed.len_utf8(), Some(key(KeyCode::Char(typed), shift))));
        }
    };
    Some((1, Some(key(code, held))))
}

fn control_sequence(bytes: &[u8]) -> ParseResult {
    // rxvt names the held keys in the last byte. By the standard, its `$` would not end a sequence.
    let digits = 2 + bytes[2..].iter().position(|byte| !byte.is_ascii_digit())?;
    if let Some(held) = b"$^@".iter().position(|&last| last == bytes[digits]).filter(|_| digits > 2) {
        let code = String::from_utf8_lossy(&bytes[2..digits]).parse().ok().and_then(numbered_key);
        return Some((digits + 1, code.map(|code| key(code, modifiers([1, 4, 5][held])))));
    }
    let end = 2 + bytes[2..].iter().position(|byte| !(0x20..0x40).contains(byte))?;
    let (body, last) = (String::from_utf8_lossy(&bytes[2..end]), bytes[end]);
    if !(0x40..0x7f).contains(&last) {
        return Some((end, None));
    }
    let prefix = body.chars().next().filter(|first| matches!(first, '<'..='?'));
    let digits = body.trim_matches(|c: char| !c.is_ascii_digit() && c != ';');
    let numbers: Vec<u32> = digits.split(';').map(|text| text.parse().unwrap_or(0)).collect();
    let reply = |reply| Some(Token::Reply(reply));
    let modifiers = modifiers(numbers.get(1).map_or(0, |code| code.saturating_sub(1)));
    let token = match (prefix, &numbers[..], last) {
        (Some('?'), &[_, ref features @ ..], b'c') => reply(Reply::Attributes { has_sixel: features.contains(&4) }),
        (Some('?'), &[1, 0, count], b'S') => reply(Reply::SixelColors(count)),
        (Some('?'), &[2, 0, width @ 1..=u32::MAX, height @ 1..=u32::MAX], b'S') => {
            reply(Reply::SixelMaxSize(width, height))
        }
        (Some('>'), &[model, version, ..], b'c') => reply(Reply::Model(model, version)),
        (Some('?'), &[2026, state], b'y') => reply(Reply::Synchronizes(matches!(state, 1..=3))),
        (None, &[0], b'n') => reply(Reply::Status),
        (None, &[RELAYED], b'n') => reply(Reply::Relayed),
        // F3 with a modifier looks the same, and is no key of ours.
        (None, &[_, column], b'R') => reply(Reply::CursorColumn(column)),
        (None, &[6, height, width], b't') => reply(Reply::CellSize(width, height)),
        (Some('<'), &[code, x, y], b'M' | b'm') => mouse(code, x, y, last == b'm'),
        (None, &[number, ..], b'~') => numbered_key(number).map(|code| key(code, modifiers)),
        (None, _, b'Z') => Some(key(KeyCode::BackTab, KeyModifiers::SHIFT)),
        (None, _, _) => lettered_key(last, modifiers, KeyModifiers::SHIFT),
        _ => None,
    };
    Some((end + 1, token))
}

/// Parses a device control string, an operating system command, or an answer of the kitty graphics protocol.
fn string(bytes: &[u8]) -> ParseResult {
    let end = 2 + bytes[2..].iter().position(|&byte| matches!(byte, ESC | 0x07 | 0x03))?;
    let length = match bytes[end] {
        0x07 => end + 1,
        ESC if *bytes.get(end + 1)? == b'\\' => end + 2,
        _ => return Some((end, None)),
    };
    let text = String::from_utf8_lossy(&bytes[1..end]);
    let name = text.strip_prefix("P>|").map(|name| Reply::Name(name.into()));
    let rendition = text.strip_prefix("P1$r").map(|rest| Reply::Rendition(rest.into()));
    let taken =
        text.strip_prefix("_Gi=").and_then(|rest| rest.strip_suffix(";OK")?.parse().ok()).map(Reply::KittyAccepted);
    let color = text.strip_prefix("]4;").and_then(|rest| rest.split_once(';')?.0.parse().ok()).map(Reply::PaletteColor);
    Some((length, name.or(rendition).or(taken).or(color).map(Token::Reply)))
}

/// The key of a sequence that ends in `letter`. rxvt sends an arrow in lower case if `lower_case` is held.
fn lettered_key(letter: u8, held: KeyModifiers, lower_case: KeyModifiers) -> Option<Token> {
    let (letter, held) =
        if matches!(letter, b'a'..=b'd') { (letter.to_ascii_uppercase(), lower_case) } else { (letter, held) };
    let code = match letter {
        b'A' => KeyCode::Up,
        b'B' => KeyCode::Down,
        b'C' => KeyCode::Right,
        b'D' => KeyCode::Left,
        b'F' => KeyCode::End,
        b'H' => KeyCode::Home,
        b'P'..=b'S' => KeyCode::F(letter - b'O'),
        _ => return None,
    };
    Some(key(code, held))
}

fn numbered_key(number: u32) -> Option<KeyCode> {
    Some(match number {
        1 | 7 => KeyCode::Home,
        2 => KeyCode::Insert,
        3 => KeyCode::Delete,
        4 | 8 => KeyCode::End,
        5 => KeyCode::PageUp,
        6 => KeyCode::PageDown,
        11..=15 => KeyCode::F(number as u8 - 10),
        17..=21 => KeyCode::F(number as u8 - 11),
        23 | 24 => KeyCode::F(number as u8 - 12),
        _ => return None,
    })
}

/// The event of a mouse report, whose `x` and `y` count from 1.
fn mouse(code: u32, x: u32, y: u32, released: bool) -> Option<Token> {
    use MouseEventKind::{Down, Drag, Moved, ScrollDown, ScrollLeft, ScrollRight, ScrollUp, Up};
    let low = code as usize & 3;
    let button = [MouseButton::Left, MouseButton::Middle, MouseButton::Right].get(low).copied();
    let kind = match (code >> 5, button) {
        (0, Some(button)) if !released => Down(button),
        (0, _) => Up(button.unwrap_or(MouseButton::Left)),
        (1, _) => button.map_or(Moved, Drag),
        (2, _) if !released => [ScrollUp, ScrollDown, ScrollLeft, ScrollRight][low],
        _ => return None,
    };
    let place = |n: u32| u16::try_from(n.saturating_sub(1)).ok();
    let event = MouseEvent { kind, column: place(x)?, row: place(y)?, modifiers: modifiers(code >> 2) };
    Some(Token::Input(Event::Mouse(event)))
}

fn modifiers(bits: u32) -> KeyModifiers {
    let held = [(1, KeyModifiers::SHIFT), (2, KeyModifiers::ALT), (4, KeyModifiers::CONTROL)];
    held.into_iter().filter(|(bit, _)| bits & bit != 0).map(|(_, modifier)| modifier).collect()
}

fn key(code: KeyCode, modifiers: KeyModifiers) -> Token {
    Token::Input(Event::Key(KeyEvent::new(code, modifiers)))
}
