use super::*;
use crate::terminal::input::{Parser, Token};

/// A terminal with these `NAME=value` variables, which has given these answers.
fn terminal(variables: &'static str, answers: &str) -> TerminalInfo {
    let pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
    let mut info = TerminalInfo {
        variables: pairs.map(|(name, value)| (name, value.to_owned())).collect(),
        window: Some(WindowSize::default()),
        ..TerminalInfo::default()
    };
    for token in Parser::default().feed(answers.as_bytes()) {
        let Token::Reply(reply) = token else { panic!("{token:?} is no answer") };
        info.note_answer(reply);
    }
    info
}

#[test]
fn colour_follows_the_best_source() {
    use ColorMode::{Ansi16, Ansi256, None, Truecolor};
    for (variables, answers, expected) in [
        ("TERM=xterm-256color COLORTERM=truecolor", "", Truecolor),
        ("TERM=xterm-256color", "", Ansi256),
        ("TERM=xterm-256color", "\x1bP1$r0;48:2::17:34:51m\x1b\\", Truecolor),
        ("TERM=xterm-256color", "\x1bP1$r0;48:5:17m\x1b\\", Ansi256),
        ("TERM=xterm-256color", "\x1bP>|WezTerm 2024\x1b\\", Truecolor),
        ("TERM=xterm-256color", "\x1b[>0;10;1c", Truecolor),
        ("TERM=xterm-256color", "\x1b[>1;95;0c", Ansi256),
        ("TERM=xterm-256color", "\x1b[>1;10;0c", Truecolor),
        ("TERM=xterm-kitty", "", Truecolor),
        ("TERM=screen", "\x1b[>84;0;0c", Truecolor),
        ("TERM=screen-256color COLORTERM=truecolor STY=1.pts", "", Ansi256),
        ("TERM=linux", "", Ansi16),
        ("TERM=vt100", "", None),
        ("TERM=dumb COLORTERM=truecolor", "", None),
        ("TERM=foot NO_COLOR=1", "", None),
    ] {
        assert_eq!(terminal(variables, answers).color().0, expected, "{variables} {answers:?}");
    }
}

#[test]
fn images_follow_the_terminals_own_answers() {
    use crate::terminal::Protocol::{Iterm, Kitty, Sixel};
    for (variables, answers, expected) in [
        ("TERM=xterm-kitty", "", None),
        ("TERM=xterm-256color", "\x1bP>|ghostty 1.2\x1b\\\x1b_Gi=31;OK\x1b\\", Some(Kitty)),
        ("TERM=xterm-256color", "\x1b_Gi=31;EINVAL:no\x1b\\", None),
        ("TERM=xterm-256color", "\x1bP>|WezTerm 2024\x1b\\\x1b_Gi=31;OK\x1b\\", Some(Iterm)),
        ("TERM=xterm-256color", "\x1b[?62;4;22c\x1b[6;20;10t", Some(Sixel)),
        ("TERM=xterm-256color", "\x1b[?62;4;22c", None),
        ("TERM=xterm-256color", "\x1b[?4;6c\x1b[6;20;10t", None),
        ("TERM=xterm-256color LC_TERMINAL=iTerm2", "\x1b[?62;22c", None),
        ("TERM=tmux-256color", "\x1b[>84;0;0c\x1b[?1;2;4c\x1b[6;20;10t", None),
        ("TERM=xterm-256color", "\x1bP>|Zellij(4100)\x1b\\\x1b[?62;4c\x1b[6;20;10t", None),
    ] {
        let mut info = TerminalInfo { wants_graphics: true, ..terminal(variables, answers) };
        while info.answers.next_round(false, true).is_some() {}
        assert_eq!(info.graphics().0.map(|it| it.protocol), expected, "{variables} {answers:?}");
    }
}

#[test]
fn cell_keeps_its_size_in_a_padded_window_and_loses_it_with_the_font() {
    let mut info = TerminalInfo { previous_cell: Some(UVec2::new(8, 17)), ..terminal("TERM=xterm", "") };
    info.window = Some(WindowSize { cols: 79, rows: 9, width: 640, height: 170 });
    assert_eq!(info.cell_size().0, Some(UVec2::new(8, 17)));
    info.window = Some(WindowSize { cols: 64, rows: 8, width: 640, height: 170 });
    assert_eq!(info.cell_size().0, Some(UVec2::new(10, 21)));
}

#[test]
fn a_flag_overrides_no_color() {
    let mut info = terminal("TERM=xterm NO_COLOR=1", "");
    info.preferences.color = Some(ColorMode::Ansi256);
    assert_eq!(info.color().0, ColorMode::Ansi256);
}

#[test]
fn glyphs_follow_the_first_locale_variable() {
    for (variables, expected) in [
        ("TERM=xterm LANG=en_GB.UTF-8", Glyphs::Half),
        ("TERM=xterm LC_CTYPE=C.utf8 LANG=C", Glyphs::Half),
        ("TERM=xterm LC_ALL=C LANG=en_GB.UTF-8", Glyphs::Space),
        ("TERM=xterm", Glyphs::Space),
        ("TERM=xterm NO_COLOR=1", Glyphs::Ascii),
        ("TERM=dumb LANG=C.UTF-8", Glyphs::Ascii),
    ] {
        assert_eq!(terminal(variables, "").glyphs().0, expected, "{variables}");
    }
}

#[test]
fn a_pipe_gets_the_same_whatever_the_terminal() {
    let piped = TerminalInfo { window: None, ..terminal("TERM=linux LANG=C", "") };
    assert_eq!(piped.capabilities(), Capabilities::default());
}

#[test]
fn cell_aspect_is_measured_where_the_figures_make_sense() {
    let mut info = terminal("TERM=xterm", "\x1b[6;20;8t");
    assert_eq!(info.cell_aspect().0, 0.4);
    info.window = Some(WindowSize { cols: 100, rows: 20, width: 1200, height: 400 });
    assert_eq!(info.cell_aspect().0, 0.6);
    assert_eq!(terminal("TERM=xterm", "\x1b[6;0;0t").cell_aspect().0, 0.5);
}

#[test]
fn the_terminals_answer_counts_for_more_than_the_window_size_that_ssh_passed_on() {
    for (width, height) in [(640, 480), (1024, 768)] {
        let mut info = terminal("TERM=xterm", "");
        info.set_window(WindowSize { cols: 200, rows: 50, width, height });
        info.note_answer(Reply::CellSize(9, 20));
        for cols in [200, 80] {
            info.set_window(WindowSize { cols, rows: 50, width, height });
            assert_eq!((info.cell_size().0, info.cell_aspect().0), (Some(UVec2::new(9, 20)), 0.45));
        }
    }
    let mut mute = terminal("TERM=xterm", "");
    mute.set_window(WindowSize { cols: 80, rows: 50, width: 640, height: 480 });
    assert_eq!((mute.cell_size().0, mute.cell_aspect().0), (None, 0.5));
}
