//! Deciding what a terminal can show, from flags, the environment and its own answers.

#[cfg(all(test, unix))]
mod tests;

use std::collections::BTreeMap;
use std::env;
use std::io::{self, IsTerminal};

use glam::UVec2;

use super::capabilities::{Capabilities, Preferences};
use super::device::{self, WindowSize};
use super::graphics::GraphicsChoice;
use super::input::Reply;
use super::multiplexer::{Multiplexer, undo_leftovers};
use super::probe::{ProbeAnswers, RECENT_GLYPHS};
use crate::base::limits::BLOCKS_SIDE;
use crate::cells::{ColorMode, DEFAULT_CELL_ASPECT, Glyphs};

/// A detected value, and the reason for it that `rastr doctor` shows.
pub(crate) type Detected<T> = (T, &'static str);

/// Everything that is known of the terminal: flags, environment, window size and answers.
#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(crate) struct TerminalInfo {
    pub preferences: Preferences,
    /// The values of the `VARIABLES` that are set and not empty.
    pub variables: BTreeMap<&'static str, String>,
    /// The window's size. `None` if the output is not a terminal.
    pub window: Option<WindowSize>,
    /// A cell's size in pixels before the window last changed.
    pub previous_cell: Option<UVec2>,
    /// Whether the system's figures for the window's pixels have turned out wrong, and are left out of `window`.
    pub has_false_window_size: bool,
    pub answers: ProbeAnswers,
    pub multiplexer: Option<Multiplexer>,
    /// Whether a multiplexer hides the link, and nothing gets through it.
    pub is_link_unmeasured: bool,
    /// Whether the link beyond tmux can carry the whole pane for each update.
    pub has_room_for_redraws: bool,
    /// The number of tmux and screen servers in which the settings of a killed rastr were undone.
    pub leftovers_undone: usize,
    /// Whether other glyphs than those of the preferences may be drawn.
    pub shows_all_glyphs: bool,
    /// Whether images may be drawn.
    pub wants_graphics: bool,
}

/// The size in pixels that Windows' own ssh reports for every window.
const WINDOWS_SSH_PIXELS: (u16, u16) = (640, 480);

const VARIABLES: [&str; 12] = [
    "RASTR_MULTIPLEXER",
    "SSH_CONNECTION",
    "TERM",
    "COLORTERM",
    "NO_COLOR",
    "TERM_PROGRAM",
    "LC_TERMINAL",
    "STY",
    "TMUX",
    "LC_ALL",
    "LC_CTYPE",
    "LANG",
];

/// Terminals that always have truecolor and UTF-8, by a part of their names in lower case.
const MODERN: [&str; 11] =
    ["alacritty", "contour", "foot", "ghostty", "iterm", "kitty", "konsole", "mintty", "vscode", "wezterm", "xterm.js"];

impl TerminalInfo {
    pub(crate) fn gather(preferences: &Preferences) -> Self {
        let read = |name| Some((name, env::var_os(name)?.to_string_lossy().into_owned()));
        let variables = VARIABLES.into_iter().filter_map(read).filter(|v| !v.1.is_empty());
        let mut info = Self { preferences: *preferences, variables: variables.collect(), ..Self::default() };
        if info.may_change_multiplexer() {
            info.leftovers_undone = undo_leftovers();
        }
        if io::stdout().is_terminal() {
            info.set_window(device::window());
            info.multiplexer = Multiplexer::find(device::name().as_deref());
        }
        info
    }

    pub(super) fn may_change_multiplexer(&self) -> bool {
        !self.get("RASTR_MULTIPLEXER").eq_ignore_ascii_case("leave")
    }

    /// Whether a remote Zellij hides the link. It answers every query itself, and passes none on.
    pub(super) fn is_behind_remote_zellij(&self) -> bool {
        !self.get("SSH_CONNECTION").is_empty() && self.answers.name.as_ref().is_some_and(|it| it.starts_with("Zellij"))
    }

    pub(super) fn set_window(&mut self, window: WindowSize) {
        let is_false = self.has_false_window_size || (window.width, window.height) == WINDOWS_SSH_PIXELS;
        self.window = Some(if is_false { WindowSize { width: 0, height: 0, ..window } } else { window });
    }

    /// Takes an answer. What the terminal says of its cells counts for more than the figures that ssh passed on.
    pub(super) fn note_answer(&mut self, reply: Reply) {
        if let (&Reply::CellSize(width, height), Some(window)) = (&reply, self.window)
            && is_sane_cell(UVec2::new(width, height))
            && !window.may_have(UVec2::new(width, height))
        {
            self.has_false_window_size = true;
            self.set_window(window);
        }
        self.answers.note(reply);
    }

    pub(crate) fn capabilities(&self) -> Capabilities {
        let color = self.color().0;
        let on_console = self.window.is_some() && self.term().starts_with("linux");
        let (graphics, graphics_reason) = self.graphics();
        // Older terminals draw eighths badly or not at all, and a program that reads a pipe may expect half blocks.
        let has_blocks = self.preferences.glyphs.is_none()
            && self.unicode().0
            && color == ColorMode::Truecolor
            && self.window.map(WindowSize::size).is_some_and(|(cols, rows)| u32::from(cols.max(rows)) <= BLOCKS_SIDE)
            && !on_console;
        Capabilities {
            color,
            graphics,
            graphics_reason,
            image_use: self.prefers_images(),
            glyphs: self.glyphs().0,
            standalone_glyphs: if has_blocks { Glyphs::Blocks } else { self.glyphs().0 },
            unicode: self.unicode().0,
            cell_aspect: self.cell_aspect().0,
            size: self.window.map(WindowSize::size),
            dumb: self.window.is_some() && self.is_dumb(),
            synchronized: self.synchronized().0,
            bright_backgrounds: !(on_console && color == ColorMode::Ansi16),
            wrong_width_glyphs: self.wrong_width_glyphs(),
            warning: self.warning(),
        }
    }

    pub(crate) fn color(&self) -> Detected<ColorMode> {
        use ColorMode::{Ansi16, Ansi256, None, Truecolor};
        let (term, answers) = (self.term(), &self.answers);
        let by_name = match term {
            _ if term.contains("256") => (Ansi256, "TERM names 256 colours"),
            _ if term.starts_with("vt") && !term.starts_with("vte") => (None, "TERM has no colour"),
            _ if term.ends_with("-m") || term.ends_with("-mono") => (None, "TERM has no colour"),
            _ => (Ansi16, "TERM names no more than 16 colours"),
        };
        let says_truecolor = ["truecolor", "24bit"].contains(&&*self.get("COLORTERM").to_lowercase());
        match self.preferences.color {
            Some(color) => (color, "--color"),
            _ if self.has("NO_COLOR") => (None, "NO_COLOR is set"),
            _ if self.window.is_none() => (Truecolor, "the output is not a terminal"),
            _ if self.is_dumb() => (None, "TERM is dumb or not set"),
            // Screen inherits COLORTERM from a terminal whose colours it cannot pass on.
            _ if self.is_in_screen() => (by_name.0, "GNU screen has no truecolor"),
            _ if self.loses_rgb() => (Ansi256, "tmux is not set up to pass RGB on"),
            _ if answers.model == Some(ProbeAnswers::MOSH) => (Truecolor, "mosh supports truecolor"),
            _ if says_truecolor => (Truecolor, "COLORTERM says so"),
            _ if answers.keeps_rgb == Some(true) => (Truecolor, "it read back an RGB colour"),
            _ if term.ends_with("-direct") => (Truecolor, "TERM ends in -direct"),
            _ if self.is_modern() => (Truecolor, "this terminal always supports it"),
            _ if self.is_in_tmux() => (Truecolor, "tmux accepts truecolor"),
            _ if answers.keeps_rgb.is_none() && self.is_truecolor_model() => {
                (Truecolor, "this model of terminal supports truecolor")
            }
            _ if cfg!(windows) && term.is_empty() => (Truecolor, "the Windows console supports truecolor"),
            _ => by_name,
        }
    }

    pub(crate) fn unicode(&self) -> Detected<bool> {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find(|name| self.has(name));
        let locale = locale.map(|name| self.get(name).to_lowercase().replace('-', ""));
        let is_ascii = |glyphs| matches!(glyphs, Glyphs::Space | Glyphs::Ascii);
        match locale {
            _ if self.window.is_none() => (true, "the output is not a terminal"),
            _ if !self.preferences.glyphs.is_none_or(is_ascii) => (true, "--glyphs needs it"),
            _ if self.is_dumb() => (false, "TERM is dumb or not set"),
            Some(locale) if locale.contains("utf8") => (true, "the locale says so"),
            Some(_) => (false, "the locale is not UTF-8"),
            None if cfg!(windows) || self.is_modern() => (true, "this terminal always supports it"),
            None => (false, "no locale is set"),
        }
    }

    pub(crate) fn glyphs(&self) -> Detected<Glyphs> {
        match self.preferences.glyphs {
            Some(_) if self.misplaces_glyphs() => (Glyphs::Half, "the chosen glyphs are not one cell wide here"),
            Some(glyphs) => (glyphs, "--glyphs"),
            None if self.unicode().0 => (Glyphs::Half, "the default"),
            None if self.color().0 == ColorMode::None => (Glyphs::Ascii, "no UTF-8 and no colour"),
            None => (Glyphs::Space, "no UTF-8"),
        }
    }

    pub(crate) fn cell_aspect(&self) -> Detected<f64> {
        let measured = self.window.and_then(WindowSize::cell_aspect);
        let told = self.answers.cell.map(|(width, height)| f64::from(width) / f64::from(height));
        [(measured, "the window's size in pixels"), (told, "the terminal reported its cell size")]
            .into_iter()
            .find_map(|(aspect, why)| Some((aspect.filter(|a| (0.2..=1.25).contains(a))?, why)))
            .unwrap_or((DEFAULT_CELL_ASPECT, "assumed"))
    }

    pub(crate) fn synchronized(&self) -> Detected<bool> {
        match self.answers.synchronizes {
            Some(true) if self.multiplexer.is_some() && self.is_in_tmux() && !self.has_room_for_redraws => {
                (false, "tmux would send the whole pane for each update")
            }
            Some(known) => (known, "the terminal said so"),
            None if self.window.is_none() => (false, "the output is not a terminal"),
            None if self.answers.are_complete() || self.is_plain() => (false, "the terminal does not report it"),
            None => (true, "no answer, but it is harmless to try"),
        }
    }

    /// Whether tmux would reduce RGB colours, which it does without dithering.
    pub(crate) fn loses_rgb(&self) -> bool {
        self.multiplexer
            .iter()
            .flat_map(Multiplexer::layers)
            .flat_map(Multiplexer::clients)
            .any(|client| !client.takes_rgb)
    }

    pub(super) fn wants_recent_glyphs(&self) -> bool {
        RECENT_GLYPHS.iter().any(|&(glyphs, _)| self.preferences.glyphs == Some(glyphs))
    }

    fn wrong_width_glyphs(&self) -> [Option<Glyphs>; RECENT_GLYPHS.len()] {
        std::array::from_fn(|at| {
            self.answers.glyph_widths.get(at).filter(|&&width| width != 1).map(|_| RECENT_GLYPHS[at].0)
        })
    }

    fn misplaces_glyphs(&self) -> bool {
        self.preferences.glyphs.is_some() && self.wrong_width_glyphs().contains(&self.preferences.glyphs)
    }

    fn warning(&self) -> Option<&'static str> {
        if self.is_link_unmeasured && self.is_behind_remote_zellij() {
            Some("Zellij hides the link, so the output is limited; see --byte-rate")
        } else if self.is_link_unmeasured {
            // The figure is the pacer's `UNMEASURED_RATE`.
            Some("can't measure the link: limited to 35 kB/s; see --byte-rate")
        } else if self.wants_graphics
            && matches!(self.preferences.graphics, GraphicsChoice::Forced(_))
            && let (None, why) = self.graphics()
        {
            Some(why)
        } else if self.doubts_graphics() {
            Some("this terminal may lack that protocol: try --graphics cells")
        } else {
            self.misplaces_glyphs().then_some("using half blocks: those glyphs are not one cell wide here")
        }
    }

    /// Whether answers could change how a still picture is drawn.
    pub(super) fn needs_probe(&self) -> bool {
        let settled = self.preferences.color.is_some() || self.has("NO_COLOR");
        let measured = self.window.and_then(WindowSize::cell_aspect).is_some();
        self.wants_recent_glyphs()
            || self.wants_graphics
            || !(measured && (settled || self.loses_rgb() || self.color().0 == ColorMode::Truecolor))
    }

    /// Whether the environment names a terminal that may print a query it does not know.
    pub(super) fn is_plain(&self) -> bool {
        ["linux", "vt", "ansi", "cons", "putty"].iter().any(|name| self.term().starts_with(name))
            || self.get("TERM_PROGRAM") == "Apple_Terminal"
            || self.is_dumb()
    }

    pub(super) fn is_in_tmux(&self) -> bool {
        self.answers.model.map_or(self.has("TMUX"), |model| model.0 == ProbeAnswers::TMUX)
    }

    pub(super) fn is_in_screen(&self) -> bool {
        self.answers.model.map_or(self.has("STY") && !self.has("TMUX"), |model| model.0 == ProbeAnswers::GNU_SCREEN)
    }

    pub(super) fn is_dumb(&self) -> bool {
        self.term() == "dumb" || cfg!(unix) && self.term().is_empty()
    }

    fn is_modern(&self) -> bool {
        let told = self.answers.name.as_deref().unwrap_or_default();
        let names = [self.term(), self.get("TERM_PROGRAM"), told].map(str::to_lowercase);
        names.iter().any(|name| MODERN.iter().any(|modern| name.contains(modern)))
    }

    fn is_truecolor_model(&self) -> bool {
        // VTE, and so GNOME Terminal and its kin, counts its version as 100 × minor + patch.
        matches!(self.answers.model, Some(ProbeAnswers::WINDOWS_TERMINAL | ProbeAnswers::PUTTY | (1 | 61 | 65, 3600..)))
    }

    fn term(&self) -> &str {
        self.get("TERM")
    }

    pub(super) fn get(&self, name: &str) -> &str {
        self.variables.get(name).map_or("", String::as_str)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }
}

/// Whether a cell could have this size in pixels.
pub(super) fn is_sane_cell(cell: UVec2) -> bool {
    (2..=64).contains(&cell.x) && (2..=128).contains(&cell.y)
}

/// The default capabilities are those of a file or a pipe.
impl Default for Capabilities {
    fn default() -> Self {
        TerminalInfo::default().capabilities()
    }
}

impl Capabilities {
    /// The capabilities that are known without a query. `print`, `play` and `Session` go on to ask the terminal.
    pub(crate) fn for_stdout(preferences: &Preferences) -> Self {
        TerminalInfo::gather(preferences).capabilities()
    }
}
