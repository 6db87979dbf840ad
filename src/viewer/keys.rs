//! The one table of key bindings. Dispatch, the hints and the help all read it.

use crossterm::event::KeyCode::{self, BackTab, Backspace, Char, Down, End, Enter, Esc, Home, Left};
use crossterm::event::KeyCode::{PageDown, PageUp, Right, Tab, Up};
use crossterm::event::{KeyEvent, KeyEventKind, KeyModifiers};

use crate::scene::Side;

/// What a key asks for. Steps are signed: up, right, forward and larger are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// An arrow key: right and up.
    Move(i32, i32),
    FirstRow,
    LastRow,
    Object(i32),
    Copy(i32),
    Step,
    Play,
    Speed(i32),
    Pick,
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
    Side(Side),
    Lens,
    Aid(Aid),
    Reset,
    Pause,
    /// In tenths of a second.
    Scrub(i32),
    Rewind,
    Cycle(Setting),
    Glyphs,
    Image,
    Compare,
    File(i32),
    Panel,
    Export,
    Lessons,
    PageBack,
    Warnings,
    Help,
    Back,
    Quit,
}

/// A way of drawing a scene that a key cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setting {
    Buffer,
    Antialias,
    Filter,
    Shading,
    Algorithm,
    Transparency,
}

/// Something to see a model by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Aid {
    Facts,
    Axes,
    Grid,
    Box,
    Faults,
    Cut,
    OtherHalf,
    Isolate,
    Clip,
}

/// Keys that belong together, and what they do.
pub(super) struct Binding {
    pub keys: &'static [(KeyCode, Action)],
    pub help: &'static str,
}

pub(super) struct Group {
    pub title: &'static str,
    pub bindings: &'static [Binding],
}

macro_rules! bind {
    ($help:literal: $($key:expr => $action:expr),+) => {
        Binding { keys: &[$(($key, { use Action::*; $action })),+], help: $help }
    };
}

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    Group { title: "Inspect", bindings: &[
        bind!("move the scanline":            Up => Move(0, 1), Down => Move(0, -1)),
        bind!("phase, pixel or triangle":     Left => Move(-1, 0), Right => Move(1, 0)),
        bind!("ten rows at a time":           PageUp => Move(0, 10), PageDown => Move(0, -10)),
        bind!("start, end of the object":     Home => FirstRow, End => LastRow),
        bind!("next, previous object":        Tab => Object(1), BackTab => Object(-1)),
        bind!("previous, next copy":          Char('{') => Copy(-1), Char('}') => Copy(1)),
        bind!("show only what is drawn":      Char('s') => Step),
        bind!("play the scan":                Enter => Play),
        bind!("slower, faster scan":          Char('[') => Speed(-1), Char(']') => Speed(1)),
        bind!("pixel history (or click)":     Char('i') => Pick),
        bind!("list all the triangles":       Char('A') => ListAll),
        bind!("exact fractions":              Char('/') => Exact),
        bind!("overlay: marks, edges, off":   Char('o') => Overlay),
    ] },
    Group { title: "Draw", bindings: &[
        bind!("depth, overdraw, shadow map":  Char('b') => Cycle(Setting::Buffer)),
        bind!("antialiasing, its filter":     Char('a') => Cycle(Setting::Antialias),
                                              Char('f') => Cycle(Setting::Filter)),
        bind!("shading":                      Char('m') => Cycle(Setting::Shading)),
        bind!("line algorithm":               Char('d') => Cycle(Setting::Algorithm)),
        bind!("transparency":                 Char('x') => Cycle(Setting::Transparency)),
        bind!("glyphs; image or cells":       Char('g') => Glyphs, Char('G') => Image),
        bind!("compare side by side":         Char('c') => Compare),
    ] },
    Group { title: "View and time", bindings: &[
        bind!("orbit (or drag)":              Char('h') => Turn(-1, 0), Char('j') => Turn(0, -1),
                                              Char('k') => Turn(0, 1), Char('l') => Turn(1, 0)),
        bind!("pan (or right-drag)":          Char('H') => Pan(-1, 0), Char('J') => Pan(0, -1),
                                              Char('K') => Pan(0, 1), Char('L') => Pan(1, 0)),
        bind!("zoom in, out (or wheel)":      Char('+') => Zoom(1), Char('=') => Zoom(1),
                                              Char('-') => Zoom(-1)),
        bind!("magnify pixels more, less":    Char('z') => Magnify(1), Char('Z') => Magnify(-1)),
        bind!("stand upright, turntable":     Char('u') => Upright, Char('t') => Turntable),
        bind!("reset view and drawing":       Char('r') => Reset),
        bind!("pause, back to the start":     Char(' ') => Pause, Char('0') => Rewind),
        bind!("back, forward 0.1 s or 1 s":   Char(',') => Scrub(-1), Char('.') => Scrub(1),
                                              Char('<') => Scrub(-10), Char('>') => Scrub(10)),
    ] },
    Group { title: "Edit", bindings: &[
        bind!("take a vertex (or drag it)":   Char('v') => Handle(1), Char('V') => Handle(-1)),
        bind!("take a variable (or click)":   Char('y') => Slider(1), Char('Y') => Slider(-1)),
        bind!("undo, redo a move":            Char('U') => Undo, Char('R') => Redo),
        bind!("write the moves to the file":  Char('W') => Write),
    ] },
    Group { title: "General", bindings: &[
        bind!("lessons, and a page back":     Char('T') => Lessons, Backspace => PageBack),
        bind!("next, previous file":          Char('n') => File(1), Char('N') => File(-1)),
        bind!("panel; a model's facts":       Char('p') => Panel, Char('I') => Aid(self::Aid::Facts)),
        bind!("save what is seen as a PNG":   Char('e') => Export),
        bind!("list the warnings, the keys":  Char('w') => Warnings, Char('?') => Help),
        bind!("close, or leave the mode":     Esc => Back),
        bind!("quit (or Ctrl-C)":             Char('q') => Quit),
    ] },
    Group { title: "Model", bindings: &[
        bind!("choose a part (or click)":     Up => Move(0, 1), Down => Move(0, -1)),
        bind!("hide it, or all the others":   Enter => Play, Char('P') => Aid(self::Aid::Isolate)),
        bind!("cut open, the other half":     Char('S') => Aid(self::Aid::Cut), Char('D') => Aid(self::Aid::OtherHalf)),
        bind!("move the cut":                 Left => Move(-1, 0), Right => Move(1, 0)),
        bind!("open edges and back faces":    Char('E') => Aid(self::Aid::Faults)),
        bind!("axes, floor grid, box":        Char('X') => Aid(self::Aid::Axes), Char('F') => Aid(self::Aid::Grid),
                                              Char('B') => Aid(self::Aid::Box)),
        bind!("from the front, the back":     Char('1') => Side(self::Side::Front), Char('2') => Side(self::Side::Back)),
        bind!("from the right, the left":     Char('3') => Side(self::Side::Right), Char('4') => Side(self::Side::Left)),
        bind!("from top, bottom, a corner":   Char('5') => Side(self::Side::Top), Char('6') => Side(self::Side::Bottom),
                                              Char('7') => Side(self::Side::Iso)),
        bind!("orthographic or perspective":  Char('O') => Lens),
        bind!("next animation":               Char('M') => Aid(self::Aid::Clip)),
        bind!("pick a point (or click)":      Char('i') => Pick),
        bind!("the edge list":                Char('I') => Aid(self::Aid::Facts)),
    ] },
];

/// Those that the help lists, in its two columns.
pub(super) fn groups(is_for_facts: bool) -> [Vec<&'static Group>; 2] {
    let [inspect, draw, view, edit, general, model] = std::array::from_fn(|place| &GROUPS[place]);
    if is_for_facts {
        [vec![model, draw], vec![view, general]]
    } else {
        [vec![inspect, draw], vec![view, edit, general]]
    }
}

fn bindings() -> impl Iterator<Item = &'static Binding> {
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

/// The keys of the binding that holds `action`, in brief: `↑↓`, `hjkl`, `Tab`. A diagonal move stands for all arrows.
pub(super) fn hint(action: Action, unicode: bool) -> String {
    let holds = |binding: &&Binding| binding.keys.iter().any(|&(_, bound)| bound == action);
    let names: Vec<String> = bindings().find(holds).into_iter().flat_map(|it| it.names(unicode)).collect();
    match action {
        Action::Move(1, 1) => if unicode { "←↑↓→" } else { "Arrows" }.into(),
        Action::Move(..) if !unicode => names.join("/"),
        Action::Move(..) | Action::Turn(..) | Action::Speed(_) | Action::Copy(_) => names.concat(),
        Action::Side(_) => "1-7".into(),
        Action::Zoom(_) => names.concat().replace('=', ""),
        _ => {
            let actions = bindings().find(holds).into_iter().flat_map(|binding| binding.keys).map(|key| key.1);
            names.into_iter().zip(actions).find(|key| key.1 == action).map(|key| key.0).unwrap_or_default()
        }
    }
}

impl Binding {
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
        let manual = [include_str!("../../docs/viewer.md"), include_str!("../../docs/models.md")].concat();
        for binding in bindings() {
            let keys: Vec<String> = binding.names(true).map(|name| format!("`{name}`")).collect();
            let row = format!("| {} |", keys.join(" "));
            assert!(manual.contains(&row), "the manual has no row that starts {row}");
        }
    }
}
