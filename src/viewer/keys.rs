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

/// Each key and its action. A mode may give an action a meaning of its own, which the help then names.
#[rustfmt::skip]
#[allow(clippy::enum_glob_use, reason = "the table names every variant")]
pub(super) const BINDINGS: &[(KeyCode, Action)] = {
    use Action::*;
    &[
        (Left, Move(-1, 0)), (Up, Move(0, 1)), (Down, Move(0, -1)), (Right, Move(1, 0)),
        (PageUp, Move(0, 10)), (PageDown, Move(0, -10)), (Home, FirstRow), (End, LastRow),
        (Tab, Object(1)), (BackTab, Object(-1)), (Char('{'), Copy(-1)), (Char('}'), Copy(1)),
        (Char('s'), Step), (Enter, Play), (Char('['), Speed(-1)), (Char(']'), Speed(1)),
        (Char('i'), Pick), (Char('&'), Follow), (Char('8'), Outside),
        (Char('A'), ListAll), (Char('/'), Exact), (Char('o'), Overlay),

        (Char('b'), Cycle(RenderSetting::Buffer)), (Char('a'), Cycle(RenderSetting::Antialias)),
        (Char('f'), Cycle(RenderSetting::Filter)), (Char('m'), Cycle(RenderSetting::Shading)),
        (Char('d'), Cycle(RenderSetting::Algorithm)), (Char('x'), Cycle(RenderSetting::Transparency)),
        (Char('g'), Glyphs), (Char('G'), Image), (Char('c'), Compare),

        (Char('h'), Turn(-1, 0)), (Char('j'), Turn(0, -1)), (Char('k'), Turn(0, 1)), (Char('l'), Turn(1, 0)),
        (Char('H'), Pan(-1, 0)), (Char('J'), Pan(0, -1)), (Char('K'), Pan(0, 1)), (Char('L'), Pan(1, 0)),
        (Char('+'), Zoom(1)), (Char('='), Zoom(1)), (Char('-'), Zoom(-1)),
        (Char('z'), Magnify(1)), (Char('Z'), Magnify(-1)),
        (Char('1'), Side(NamedView::Front)), (Char('2'), Side(NamedView::Back)), (Char('3'), Side(NamedView::Right)),
        (Char('4'), Side(NamedView::Left)), (Char('5'), Side(NamedView::Top)), (Char('6'), Side(NamedView::Bottom)),
        (Char('7'), Side(NamedView::Iso)), (Char('O'), Projection), (Char('C'), NextCamera), (Char('@'), Center),
        (Char('u'), Upright), (Char('t'), Turntable), (Char('r'), Reset),

        (Char(' '), Pause), (Char('0'), Rewind), (Char('('), Mark(-1)), (Char(')'), Mark(1)),
        (Char(','), Scrub(-1)), (Char('.'), Scrub(1)), (Char('<'), Scrub(-10)), (Char('>'), Scrub(10)),

        (Char('v'), Handle(1)), (Char('V'), Handle(-1)), (Char('y'), Slider(1)), (Char('Y'), Slider(-1)),
        (Char('U'), Undo), (Char('R'), Redo), (Char('W'), Write),

        (Char('I'), Model(ModelAction::Facts)), (Char('P'), Model(ModelAction::Isolate)),
        (Char('S'), Model(ModelAction::Cut)), (Char('D'), Model(ModelAction::OtherHalf)),
        (Char('E'), Model(ModelAction::Faults)), (Char('M'), Model(ModelAction::NextClip)),
        (Char('X'), Model(ModelAction::Axes)), (Char('F'), Model(ModelAction::Grid)), (Char('B'), Model(ModelAction::Box)),

        (Char(';'), Color(ColorAction::Property(1))), (Char(':'), Color(ColorAction::Property(-1))),
        (Char('*'), Color(ColorAction::FitRange)), (Char('%'), Color(ColorAction::Colormap)),
        (Char('^'), Extreme { greatest: true }), (Char('_'), Extreme { greatest: false }),

        (Char('T'), Lessons), (Backspace, PageBack), (Char('n'), File(1)), (Char('N'), File(-1)), (Char('#'), Sheet),
        (Char('p'), Panel), (Char('e'), Export), (Char('$'), Command),
        (Char('w'), Warnings), (Char('?'), Help), (Esc, Back), (Char('q'), Quit),
    ]
};

/// Hints for pairs of the debugger's keys. No key gives a step of two.
pub(super) const STEP_KEYS: Action = Action::Turn(0, 2);
pub(super) const TURN_KEYS: Action = Action::Turn(2, 0);
pub(super) const LINE_KEYS: Action = Action::Pan(0, 2);

fn has_control(key: KeyEvent) -> bool {
    // Windows reports AltGr as Ctrl and Alt together, and some layouts need it for brackets.
    key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL
}

/// What a key asks for, if anything.
pub(super) fn action(key: KeyEvent) -> Option<Action> {
    match (key.kind, key.code) {
        (KeyEventKind::Release, _) => None,
        (_, Char(_)) if has_control(key) => None,
        _ => BINDINGS.iter().find_map(|&(code, action)| (code == key.code).then_some(action)),
    }
}

/// The name of the key that gives `action`.
pub(super) fn name(action: Action, unicode: bool) -> String {
    BINDINGS.iter().find(|binding| binding.1 == action).map(|binding| name_of(binding.0, unicode)).unwrap_or_default()
}

fn name_of(key: KeyCode, unicode: bool) -> String {
    match key {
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
    }
}

/// The short name of the keys that go with `action`: `↑↓`, `hjkl`, `Tab`. A diagonal move stands for all arrows.
pub(super) fn hint(action: Action, unicode: bool) -> String {
    use Action::{Copy, Mark, Move, Pan, Scrub, Side, Speed, Turn, Zoom};
    let between = if unicode { "" } else { "/" };
    let (actions, between): (&[Action], _) = match action {
        Move(1, 1) if !unicode => return "Arrows".into(),
        Side(_) => return "1-7".into(),
        STEP_KEYS => (&[Turn(0, -1), Turn(0, 1)], ""),
        TURN_KEYS => (&[Turn(-1, 0), Turn(1, 0)], ""),
        LINE_KEYS => (&[Pan(0, -1), Pan(0, 1)], ""),
        Move(1, 1) => (&[Move(-1, 0), Move(0, 1), Move(0, -1), Move(1, 0)], ""),
        Move(0, 10) => (&[Move(0, 10), Move(0, -10)], "/"),
        Move(0, _) => (&[Move(0, 1), Move(0, -1)], between),
        Move(..) => (&[Move(-1, 0), Move(1, 0)], between),
        Turn(..) => (&[Turn(-1, 0), Turn(0, -1), Turn(0, 1), Turn(1, 0)], ""),
        Pan(..) => (&[Pan(-1, 0), Pan(0, -1), Pan(0, 1), Pan(1, 0)], ""),
        Speed(_) => (&[Speed(-1), Speed(1)], ""),
        Copy(_) => (&[Copy(-1), Copy(1)], ""),
        Mark(_) => (&[Mark(-1), Mark(1)], ""),
        Scrub(_) => (&[Scrub(-1), Scrub(1)], ""),
        Zoom(_) => (&[Zoom(1), Zoom(-1)], ""),
        _ => (&[action], ""),
    };
    actions.iter().map(|&action| name(action, unicode)).collect::<Vec<_>>().join(between)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_does_what_its_binding_says() {
        for &(code, bound) in BINDINGS {
            assert_eq!(action(code.into()), Some(bound), "{code:?} is bound twice");
        }
    }

    #[test]
    fn manual_lists_every_key() {
        let manual = [
            include_str!("../../docs/viewer.md"),
            include_str!("../../docs/models.md"),
            include_str!("../../docs/values.md"),
        ]
        .concat();
        let first_cells: String = manual.lines().filter_map(|row| row.strip_prefix('|')?.split('|').next()).collect();
        for name in BINDINGS.iter().map(|binding| name_of(binding.0, true)) {
            assert!(first_cells.contains(&format!("`{name}`")), "the manual has no row for {name}");
        }
    }
}
