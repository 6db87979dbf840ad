//! Which protocol a terminal has. Where there is any doubt it has none, since a wrong guess prints rubbish.

use glam::UVec2;

use super::{DEFAULT_CELL_SIZE, Graphics, GraphicsChoice, ImageUse, MAX_COLORS, Protocol};
use crate::cells::ColorMode;
use crate::terminal::device::WindowSize;
use crate::terminal::info::{Detected, TerminalInfo, is_sane_cell};
use crate::terminal::multiplexer::{Multiplexer, TmuxClient};
use crate::terminal::probe::ProbeAnswers;

/// Terminals whose own protocol is iTerm2's, or that have it with the fewest faults, by a part of their names.
/// Konsole is not among them: no text erases an image there, so it needs kitty's deletions.
const ITERM: [&str; 3] = ["iterm", "wezterm", "mintty"];
/// The first kitty that has placeholders.
const PLACEHOLDERS_SINCE: (u32, u32) = (0, 28);
/// The largest side of a sixel image, for a terminal that does not report its limit.
const DEFAULT_MAX_SIDE: u32 = 1000;

impl TerminalInfo {
    pub(crate) fn graphics(&self) -> Detected<Option<Graphics>> {
        let (protocol, why) = self.protocol();
        let (Some(protocol), cell) = (protocol, self.cell_size().0) else { return (None, why) };
        if protocol == Protocol::Sixel && cell.is_none() && self.preferences.graphics == GraphicsChoice::Auto {
            return (None, "cell size unknown: try --graphics sixel");
        }
        let processes = self.multiplexer.iter().flat_map(Multiplexer::clients).map(|client| client.process);
        let mut graphics = Graphics {
            tmux: self.is_in_tmux().then(|| processes.fold(0, u32::wrapping_add)),
            shares_memory: protocol == Protocol::Kitty && self.answers.shares_memory,
            ..Graphics::new(protocol, cell.unwrap_or(DEFAULT_CELL_SIZE))
        };
        if protocol == Protocol::Sixel {
            graphics.registers = self.answers.registers.map_or(MAX_COLORS, |count| count as usize).clamp(2, MAX_COLORS);
            graphics.largest = self.answers.largest.map_or(UVec2::splat(DEFAULT_MAX_SIDE), UVec2::from);
        }
        (Some(graphics), why)
    }

    /// A cell's size in pixels.
    pub(crate) fn cell_size(&self) -> Detected<Option<UVec2>> {
        let is_sane = |cell: &UVec2| is_sane_cell(*cell);
        let measured = self.window.and_then(WindowSize::cell_size).filter(is_sane);
        // The window's size may include padding, so what was known before is better, unless the font has changed since.
        let is_current = |cell: &UVec2| is_sane(cell) && self.window.is_none_or(|window| window.may_have(*cell));
        match (
            self.answers.cell.map(UVec2::from).filter(is_current),
            self.previous_cell.filter(is_current).or(measured),
        ) {
            (Some(told), _) => (Some(told), "the terminal reported its cell size"),
            (None, Some(measured)) => (Some(measured), "the window's size in pixels"),
            (None, None) => (None, "the terminal does not report it"),
        }
    }

    /// Whether `--graphics` names a protocol that the terminal's answers deny.
    pub(in crate::terminal) fn doubts_graphics(&self) -> bool {
        let is_denied = match self.preferences.graphics {
            GraphicsChoice::Forced(Protocol::Kitty) => !self.answers.has_kitty && !self.is_in_tmux(),
            GraphicsChoice::Forced(Protocol::Sixel) => !self.answers.has_sixel,
            _ => false,
        };
        is_denied && self.wants_graphics && self.answers.are_complete()
    }

    fn protocol(&self) -> Detected<Option<Protocol>> {
        let answers = &self.answers;
        let name = answers.name.as_deref().unwrap_or_default().to_lowercase();
        // A variable is inherited by other terminals, so it counts only where one has sixel and no name.
        let is_iterm = ITERM.iter().any(|it| name.contains(it))
            || name.is_empty() && answers.has_sixel && self.get("LC_TERMINAL") == "iTerm2";
        match self.preferences.graphics {
            _ if !self.wants_graphics => (None, "not asked for"),
            _ if self.window.is_none() => (None, "the output is not a terminal"),
            _ if self.is_dumb() => (None, "TERM is dumb or not set"),
            _ if self.is_in_screen() => (None, "GNU screen does not support images"),
            // A tmux that has sixel encodes it anew, and loses images or their last rows.
            GraphicsChoice::Forced(Protocol::Sixel | Protocol::Iterm) if self.is_in_tmux() => {
                (None, "only kitty graphics get through tmux")
            }
            // It may be a multiplexer on another machine.
            _ if answers.model.is_none() && ["tmux", "screen"].iter().any(|it| self.get("TERM").starts_with(it)) => {
                (None, "the terminal has not answered")
            }
            GraphicsChoice::Forced(protocol) => (Some(protocol), "--graphics"),
            _ if !answers.are_complete() => (None, "the terminal has not answered"),
            _ if self.is_in_tmux() => self.protocol_through_tmux(),
            _ if name.contains("zellij") => (None, "can't detect the terminal outside Zellij"),
            _ if is_iterm => (Some(Protocol::Iterm), "this terminal always supports images"),
            _ if answers.has_kitty => (Some(Protocol::Kitty), "the terminal accepted a test image"),
            _ if answers.has_sixel => (Some(Protocol::Sixel), "its device attributes say so"),
            _ if answers.model == Some(ProbeAnswers::MOSH) && name.is_empty() => (None, "mosh does not support images"),
            _ => (None, "no kitty, sixel or iTerm2 support detected"),
        }
    }

    /// The protocol outside tmux. tmux's own answers say nothing of that, so it goes by the names of tmux's clients.
    fn protocol_through_tmux(&self) -> Detected<Option<Protocol>> {
        let Some(state) = self.multiplexer.as_ref().and_then(Multiplexer::state) else {
            return (None, "can't detect the terminal outside tmux");
        };
        let clients = &state.clients;
        match (state.allows_passthrough, state.is_visible) {
            _ if clients.is_empty() => (None, "no terminal is attached to tmux"),
            _ if clients.iter().any(TmuxClient::is_in_multiplexer) => (None, "tmux runs in another multiplexer"),
            _ if !clients.iter().all(|client| has_placeholders(&client.name)) => {
                (None, "in tmux, images need kitty 0.28 or Ghostty")
            }
            (true, true) => (Some(Protocol::Kitty), "tmux passes images on to kitty or Ghostty"),
            (true, false) => (None, "tmux does not show this pane"),
            (false, _) => (None, "tmux.conf lacks `set -g allow-passthrough on`"),
        }
    }

    /// Whether a picture is drawn as an image, unless a key says otherwise.
    pub(in crate::terminal) fn prefers_images(&self) -> ImageUse {
        let wants_few_colors = self.preferences.color.is_some_and(|color| color != ColorMode::Truecolor);
        match self.preferences.graphics {
            GraphicsChoice::Forced(_) => ImageUse::Always,
            GraphicsChoice::Auto if self.preferences.glyphs.is_some() || wants_few_colors => ImageUse::Never,
            GraphicsChoice::Auto if self.color().0 != ColorMode::None => ImageUse::ForStandaloneFiles,
            GraphicsChoice::Auto | GraphicsChoice::Cells => ImageUse::Never,
        }
    }
}

/// Whether a terminal has kitty's placeholders, by the name that it gives itself, such as `kitty(0.35.2)`.
fn has_placeholders(name: &str) -> bool {
    let version = || {
        let mut numbers = name.strip_prefix("kitty(")?.split(['.', ')']).map(|number| number.parse().ok());
        Some((numbers.next()??, numbers.next()??))
    };
    name.starts_with("ghostty ") || version().is_some_and(|version| version >= PLACEHOLDERS_SINCE)
}
