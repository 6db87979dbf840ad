//! The one table of key bindings. Dispatch, the hints and the help all read it.

use crossterm::event::KeyCode::{self, BackTab, Backspace, Char, Down, End, Enter, Esc, Home, Left};
use crossterm::event::KeyCode::{PageDown, PageUp, Right, Tab, Up};
use crossterm::event::{KeyEvent, KeyEventKind, KeyModifiers};

use crate::scene::NamedView;

/// What a key asks for. Steps are signed: up, right, forward and larger are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// An arrow key, with its steps to the right and up.
    Move(i32, i32),
    FirstRow,
    LastRow,
    Object(i32),
    Copy(i32),
    Step,
    Play,
    Speed(i32),
    Pick,
    Follow,
    /// Show the camera from outside, or from the next side.
    Outside,
    Overlay,
    Exact,
    ListAll,
    Handle(i32),
    Slider(i32),
    Undo,
    Redo,
    Write,
    Turn(i32, i32),
    Pan(i32, i32),
    Zoom(i32),
    Magnify(i32),
    Upright,
    Turntable,
    Side(NamedView),
    NextCamera,
    Projection,
    Center,
    Model(ModelAction),
    Color(ColorAction),
    /// Go to the greatest or the least value.
    Extreme {
        greatest: bool,
    },
    Reset,
    Pause,
    /// Move through time, by this many tenths of a second.
    Scrub(i32),
    /// Go to the next or the previous mark of the timeline.
    Mark(i32),
    Rewind,
    Cycle(RenderSetting),
    Glyphs,
    Image,
    Compare,
    File(i32),
    Sheet,
    Panel,
    Export,
    Command,
    Lessons,
    PageBack,
    Warnings,
    Help,
    Back,
    Quit,
}

/// A render setting that a key cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RenderSetting {
    Buffer,
    Antialias,
    Filter,
    Shading,
    Algorithm,
    Transparency,
}

/// What a key that works only on models asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ModelAction {
    Facts,
    Axes,
    Grid,
    Box,
    Faults,
    Cut,
    OtherHalf,
    Isolate,
    NextClip,
}

/// What a key for colours by value asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ColorAction {
    Property(i32),
    Colormap,
    FitRange,
}

/// Keys that belong together, and what they do.
pub(super) struct KeyBinding {
    pub keys: &'static [(KeyCode, Action)],
    pub help: &'static str,
}

pub(super) struct KeyGroup {
    pub title: &'static str,
    pub bindings: &'static [KeyBinding],
}

macro_rules! bind {
    ($help:literal: $($key:expr => $action:expr),+) => {
        KeyBinding { keys: &[$(($key, { use Action::*; $action })),+], help: $help }
    };
}

#[rustfmt::skip]
const INSPECT: KeyGroup = KeyGroup { title: "Inspect", bindings: &[
    bind!("move the scanline":            Up => Move(0, 1), Down => Move(0, -1)),
    bind!("phase, pixel or triangle":     Left => Move(-1, 0), Right => Move(1, 0)),
    bind!("ten rows at a time":           PageUp => Move(0, 10), PageDown => Move(0, -10)),
    bind!("start, end of the object":     Home => FirstRow, End => LastRow),
    bind!("next, previous object":        Tab => Object(1), BackTab => Object(-1)),
    bind!("previous, next copy":          Char('{') => Copy(-1), Char('}') => Copy(1)),
    bind!("show only what is drawn":      Char('s') => Step),
    bind!("play the scan":                Enter => Play),
    bind!("scan speed; a pixel's pages":  Char('[') => Speed(-1), Char(']') => Speed(1)),
    bind!("pixel history (or click)":     Char('i') => Pick),
    bind!("list all the triangles":       Char('A') => ListAll),
    bind!("exact fractions":              Char('/') => Exact),
    bind!("overlay: marks, edges, off":   Char('o') => Overlay),
] };

#[rustfmt::skip]
const DRAW: KeyGroup = KeyGroup { title: "Draw", bindings: &[
    bind!("depth, overdraw, shadow map":  Char('b') => Cycle(RenderSetting::Buffer)),
    bind!("antialiasing, its filter":     Char('a') => Cycle(RenderSetting::Antialias),
                                          Char('f') => Cycle(RenderSetting::Filter)),
    bind!("shading":                      Char('m') => Cycle(RenderSetting::Shading)),
    bind!("line algorithm":               Char('d') => Cycle(RenderSetting::Algorithm)),
    bind!("transparency":                 Char('x') => Cycle(RenderSetting::Transparency)),
    bind!("glyphs; image or cells":       Char('g') => Glyphs, Char('G') => Image),
    bind!("compare side by side":         Char('c') => Compare),
] };

#[rustfmt::skip]
const VIEW: KeyGroup = KeyGroup { title: "View and time", bindings: &[
    bind!("orbit (or drag)":              Char('h') => Turn(-1, 0), Char('j') => Turn(0, -1),
                                          Char('k') => Turn(0, 1), Char('l') => Turn(1, 0)),
    bind!("pan (or right-drag)":          Char('H') => Pan(-1, 0), Char('J') => Pan(0, -1),
                                          Char('K') => Pan(0, 1), Char('L') => Pan(1, 0)),
    bind!("zoom in, out (or wheel)":      Char('+') => Zoom(1), Char('=') => Zoom(1),
                                          Char('-') => Zoom(-1)),
    bind!("magnify pixels more, less":    Char('z') => Magnify(1), Char('Z') => Magnify(-1)),
    bind!("upright, turntable, reset":    Char('u') => Upright, Char('t') => Turntable, Char('r') => Reset),
    bind!("follow a vertex, see camera":  Char('&') => Follow, Char('8') => Outside),
    bind!("pause, back to the start":     Char(' ') => Pause, Char('0') => Rewind),
    bind!("back, forward 0.1 s or 1 s":   Char(',') => Scrub(-1), Char('.') => Scrub(1),
                                          Char('<') => Scrub(-10), Char('>') => Scrub(10)),
    bind!("previous, next timeline key":  Char('(') => Mark(-1), Char(')') => Mark(1)),
] };

#[rustfmt::skip]
const EDIT: KeyGroup = KeyGroup { title: "Edit", bindings: &[
    bind!("hold a vertex (or drag it)":   Char('v') => Handle(1), Char('V') => Handle(-1)),
    bind!("hold a variable (or click)":   Char('y') => Slider(1), Char('Y') => Slider(-1)),
    bind!("undo, redo, write the moves":  Char('U') => Undo, Char('R') => Redo, Char('W') => Write),
] };

#[rustfmt::skip]
const GENERAL: KeyGroup = KeyGroup { title: "General", bindings: &[
    bind!("lessons, and a page back":     Char('T') => Lessons, Backspace => PageBack),
    bind!("next, previous, all files":    Char('n') => File(1), Char('N') => File(-1), Char('#') => Sheet),
    bind!("panel; a model's facts":       Char('p') => Panel, Char('I') => Model(ModelAction::Facts)),
    bind!("save a PNG; show a command":   Char('e') => Export, Char('$') => Command),
    bind!("list the warnings, the keys":  Char('w') => Warnings, Char('?') => Help),
    bind!("close, or leave the mode":     Esc => Back),
    bind!("quit (or Ctrl-C)":             Char('q') => Quit),
] };

#[rustfmt::skip]
const MODEL: KeyGroup = KeyGroup { title: "Model", bindings: &[
    bind!("choose a part (or click)":     Up => Move(0, 1), Down => Move(0, -1)),
    bind!("hide it, or all the others":   Enter => Play, Char('P') => Model(ModelAction::Isolate)),
    bind!("cut open, the other half":     Char('S') => Model(ModelAction::Cut),
                                          Char('D') => Model(ModelAction::OtherHalf)),
    bind!("move the cut":                 Left => Move(-1, 0), Right => Move(1, 0)),
    bind!("open edges; previous, next":   Char('E') => Model(ModelAction::Faults), Char('{') => Copy(-1), Char('}') => Copy(1)),
    bind!("axes, floor grid, box":        Char('X') => Model(ModelAction::Axes), Char('F') => Model(ModelAction::Grid),
                                          Char('B') => Model(ModelAction::Box)),
    bind!("front, back, right, left":     Char('1') => Side(self::NamedView::Front), Char('2') => Side(self::NamedView::Back),
                                          Char('3') => Side(self::NamedView::Right), Char('4') => Side(self::NamedView::Left)),
    bind!("from top, bottom, a corner":   Char('5') => Side(self::NamedView::Top), Char('6') => Side(self::NamedView::Bottom),
                                          Char('7') => Side(self::NamedView::Iso)),
    bind!("orthographic or perspective":  Char('O') => Projection),
    bind!("next animation, next camera":  Char('M') => Model(ModelAction::NextClip), Char('C') => NextCamera),
    bind!("pick a point, turn about it":  Char('i') => Pick, Char('@') => Center),
    bind!("measure (or right-click)":     Char('R') => Redo),
    bind!("fly through, with the arrows": Char('W') => Write),
] };

#[rustfmt::skip]
const PLOT: KeyGroup = KeyGroup { title: "Plot", bindings: &[
    bind!("read off values (or click)":   Left => Move(-1, 0), Right => Move(1, 0)),
    bind!("ten columns at a time":        PageUp => Move(0, 10), PageDown => Move(0, -10)),
    bind!("previous, next row":           Char('[') => Speed(-1), Char(']') => Speed(1)),
    bind!("first, last row":              Home => FirstRow, End => LastRow),
    bind!("zoom in, out (or wheel)":      Char('+') => Zoom(1), Char('=') => Zoom(1), Char('-') => Zoom(-1)),
    bind!("zoom y in, out":               Char('z') => Magnify(1), Char('Z') => Magnify(-1)),
    bind!("pan (or drag)":                Char('h') => Turn(-1, 0), Char('j') => Turn(0, -1),
                                          Char('k') => Turn(0, 1), Char('l') => Turn(1, 0)),
    bind!("pan by half the plot":         Char('H') => Pan(-1, 0), Char('J') => Pan(0, -1),
                                          Char('K') => Pan(0, 1), Char('L') => Pan(1, 0)),
    bind!("logarithmic or linear y":      Char('s') => Step),
    bind!("hide a series, up to 7":       Char('1') => Side(self::NamedView::Front), Char('2') => Side(self::NamedView::Back)),
    bind!("reset the view":               Char('r') => Reset),
    bind!("next, previous object":        Tab => Object(1), BackTab => Object(-1)),
    bind!("glyphs; image or cells":       Char('g') => Glyphs, Char('G') => Image),
] };

#[rustfmt::skip]
const SHEET: KeyGroup = KeyGroup { title: "Contact sheet", bindings: &[
    bind!("previous, next file":          Left => Move(-1, 0), Right => Move(1, 0)),
    bind!("a row up, down":               Up => Move(0, 1), Down => Move(0, -1)),
    bind!("turn the page (or wheel)":     PageUp => Move(0, 10), PageDown => Move(0, -10)),
    bind!("first, last file":             Home => FirstRow, End => LastRow),
    bind!("open it (or click)":           Enter => Play),
    bind!("close the sheet":              Esc => Back),
] };

#[rustfmt::skip]
const VALUES: KeyGroup = KeyGroup { title: "Colour by value", bindings: &[
    bind!("next, previous property":      Char(';') => Color(ColorAction::Property(1)),
                                          Char(':') => Color(ColorAction::Property(-1))),
    bind!("greatest, least value":        Char('^') => Extreme { greatest: true }, Char('_') => Extreme { greatest: false }),
    bind!("fit the range; colour map":    Char('*') => Color(ColorAction::FitRange), Char('%') => Color(ColorAction::Colormap)),
] };

#[rustfmt::skip]
const IMAGE: KeyGroup = KeyGroup { title: "Image", bindings: &[
    bind!("read off values (or click)":   Left => Move(-1, 0), Up => Move(0, 1), Down => Move(0, -1), Right => Move(1, 0)),
    bind!("one pixel left, right":        Char('[') => Speed(-1), Char(']') => Speed(1)),
    bind!("one pixel up, down":           Char('{') => Copy(-1), Char('}') => Copy(1)),
    bind!("first, last pixel":            Home => FirstRow, End => LastRow),
    bind!("zoom in, out (or wheel)":      Char('+') => Zoom(1), Char('=') => Zoom(1), Char('-') => Zoom(-1)),
    bind!("pan (or drag)":                Char('h') => Turn(-1, 0), Char('j') => Turn(0, -1),
                                          Char('k') => Turn(0, 1), Char('l') => Turn(1, 0)),
    bind!("reset the view":               Char('r') => Reset),
    bind!("glyphs; image or cells":       Char('g') => Glyphs, Char('G') => Image),
] };

#[rustfmt::skip]
const CELLS: KeyGroup = KeyGroup { title: "Screen", bindings: &[
    bind!("read off styles (or click)":   Left => Move(-1, 0), Up => Move(0, 1), Down => Move(0, -1), Right => Move(1, 0)),
    bind!("scroll (or wheel)":            Char('h') => Turn(-1, 0), Char('j') => Turn(0, -1),
                                          Char('k') => Turn(0, 1), Char('l') => Turn(1, 0)),
    bind!("a page up, down":              PageUp => Move(0, 10), PageDown => Move(0, -10)),
    bind!("top, bottom":                  Home => FirstRow, End => LastRow),
    bind!("image or cells":               Char('G') => Image),
] };

#[rustfmt::skip]
const SHADER: KeyGroup = KeyGroup { title: "Shader", bindings: &[
    bind!("debug a pixel (or click)":     Char('i') => Pick),
    bind!("move that pixel, or iMouse":   Left => Move(-1, 0), Up => Move(0, 1), Down => Move(0, -1), Right => Move(1, 0)),
    bind!("next, previous step":          Char('j') => Turn(0, -1), Char('k') => Turn(0, 1)),
    bind!("its previous, next turn":      Char('h') => Turn(-1, 0), Char('l') => Turn(1, 0)),
    bind!("the line below, above":        Char('J') => Pan(0, -1), Char('K') => Pan(0, 1)),
    bind!("first, last step":             Home => FirstRow, End => LastRow),
    bind!("its variable as a picture":    Enter => Play),
    bind!("each pixel's cost":            Char('b') => Cycle(RenderSetting::Buffer)),
    bind!("next, previous shader":        Tab => Object(1), BackTab => Object(-1)),
    bind!("hide the source":              Char('p') => Panel),
    bind!("antialiasing":                 Char('a') => Cycle(RenderSetting::Antialias)),
    bind!("glyphs; image or cells":       Char('g') => Glyphs, Char('G') => Image),
    bind!("magnify pixels more, less":    Char('z') => Magnify(1), Char('Z') => Magnify(-1)),
] };

#[rustfmt::skip]
const SHADER_INPUTS: KeyGroup = KeyGroup { title: "Time and uniforms", bindings: &[
    bind!("pause, back to the start":     Char(' ') => Pause, Char('0') => Rewind),
    bind!("back, forward 0.1 s or 1 s":   Char(',') => Scrub(-1), Char('.') => Scrub(1),
                                          Char('<') => Scrub(-10), Char('>') => Scrub(10)),
    bind!("hold a uniform (or click)":    Char('y') => Slider(1), Char('Y') => Slider(-1)),
    bind!("undo, redo, write the moves":  Char('U') => Undo, Char('R') => Redo, Char('W') => Write),
] };

/// Hints for pairs of the debugger's keys. No key gives a step of two.
pub(super) const STEP_KEYS: Action = Action::Turn(0, 2);
pub(super) const TURN_KEYS: Action = Action::Turn(2, 0);
pub(super) const LINE_KEYS: Action = Action::Pan(0, 2);

pub(super) const GROUPS: &[KeyGroup] =
    &[INSPECT, DRAW, VIEW, EDIT, GENERAL, MODEL, PLOT, VALUES, IMAGE, SHADER, SHADER_INPUTS, SHEET];

/// The groups that the help lists, in its two columns.
pub(super) type HelpColumns = [&'static [KeyGroup]; 2];

pub(super) const SCENE_HELP: HelpColumns = [&[INSPECT, DRAW], &[VIEW, EDIT, GENERAL]];
pub(super) const MODEL_HELP: HelpColumns = [&[MODEL, DRAW], &[VALUES, VIEW, GENERAL]];
pub(super) const IMAGE_HELP: HelpColumns = [&[IMAGE, VALUES], &[GENERAL]];
pub(super) const CELLS_HELP: HelpColumns = [&[CELLS], &[GENERAL]];
pub(super) const SHEET_HELP: HelpColumns = [&[SHEET], &[]];
pub(super) const PLOT_HELP: HelpColumns = [&[PLOT], &[GENERAL]];
pub(super) const SHADER_HELP: HelpColumns = [&[SHADER], &[SHADER_INPUTS, GENERAL]];

fn bindings() -> impl Iterator<Item = &'static KeyBinding> {
    GROUPS.iter().flat_map(|group| group.bindings)
}

fn has_control(key: KeyEvent) -> bool {
    // Windows reports AltGr as Ctrl and Alt together, and some layouts need it for brackets.
    key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL
}

/// What a key asks for, if anything.
pub(super) fn action(key: KeyEvent) -> Option<Action> {
    match (key.kind, key.code) {
        (KeyEventKind::Release, _) => None,
        (_, Char(_)) if has_control(key) => None,
        _ => {
            bindings().flat_map(|binding| binding.keys).find_map(|&(code, action)| (code == key.code).then_some(action))
        }
    }
}

/// The short name of the keys that give `action`: `↑↓`, `hjkl`, `Tab`. A diagonal move stands for all arrows.
pub(super) fn hint(action: Action, unicode: bool) -> String {
    let holds = |binding: &&KeyBinding| binding.keys.iter().any(|&(_, bound)| bound == action);
    let names: Vec<String> = bindings().find(holds).into_iter().flat_map(|it| it.names(unicode)).collect();
    match action {
        STEP_KEYS => "jk".into(),
        TURN_KEYS => "hl".into(),
        LINE_KEYS => "JK".into(),
        Action::Move(1, 1) => if unicode { "←↑↓→" } else { "Arrows" }.into(),
        Action::Move(0, 10) => names.join("/"),
        Action::Move(..) if !unicode => names.join("/"),
        Action::Move(..)
        | Action::Turn(..)
        | Action::Pan(..)
        | Action::Speed(_)
        | Action::Copy(_)
        | Action::Mark(_) => names.concat(),
        Action::Scrub(_) => names[..2].concat(),
        Action::Side(_) => "1-7".into(),
        Action::Zoom(_) => names.concat().replace('=', ""),
        _ => {
            let actions = bindings().find(holds).into_iter().flat_map(|binding| binding.keys).map(|key| key.1);
            names.into_iter().zip(actions).find(|key| key.1 == action).map(|key| key.0).unwrap_or_default()
        }
    }
}

impl KeyBinding {
    /// The name of each key.
    pub fn names(&self, unicode: bool) -> impl Iterator<Item = String> {
        self.keys.iter().map(move |&(code, _)| match code {
            Up if unicode => "↑".into(),
            Down if unicode => "↓".into(),
            Left if unicode => "←".into(),
            Right if unicode => "→".into(),
            PageUp => "PgUp".into(),
            PageDown => "PgDn".into(),
            Backspace => "Bksp".into(),
            BackTab => "S-Tab".into(),
            Char(' ') => "Space".into(),
            Char(letter) => letter.into(),
            other => format!("{other:?}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_does_what_its_binding_says() {
        for &(code, bound) in bindings().flat_map(|binding| binding.keys) {
            assert_eq!(action(code.into()), Some(bound), "{code:?} is bound twice");
        }
    }

    #[test]
    fn manual_lists_every_binding() {
        let manual = [
            include_str!("../../docs/viewer.md"),
            include_str!("../../docs/models.md"),
            include_str!("../../docs/shaders.md"),
            include_str!("../../docs/plots.md"),
            include_str!("../../docs/values.md"),
            include_str!("../../docs/sequences.md"),
        ]
        .concat();
        for binding in bindings() {
            let keys: Vec<String> = binding.names(true).map(|name| format!("`{name}`")).collect();
            let row = format!("| {} |", keys.join(" "));
            assert!(manual.contains(&row), "the manual has no row that starts {row}");
        }
    }
}
