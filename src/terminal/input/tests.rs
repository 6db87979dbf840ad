use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const ANSWERS: &str = "\x1b[>41;390;0c\x1bP>|tmux 3.3a\x1b\\\x1b[?2026;2$y\x1b[6;20;10t\
    \x1bP1$r0m\x1b\\\x1b[0n\x1b[?62;22c";

fn tokens(bytes: impl AsRef<[u8]>) -> Vec<Token> {
    let mut parser = Parser::default();
    let mut tokens = parser.feed(bytes.as_ref());
    tokens.extend(parser.give_up());
    tokens
}

fn plain(code: KeyCode) -> Token {
    key(code, KeyModifiers::NONE)
}

#[test]
fn keys_are_known_in_each_terminals_spelling() {
    for (bytes, expected) in [
        ("q", plain(KeyCode::Char('q'))),
        ("é", plain(KeyCode::Char('é'))),
        ("Q", key(KeyCode::Char('Q'), KeyModifiers::SHIFT)),
        ("\r", plain(KeyCode::Enter)),
        ("\x03", key(KeyCode::Char('c'), KeyModifiers::CONTROL)),
        ("\x1b", plain(KeyCode::Esc)),
        ("\x1b[7$", key(KeyCode::Home, KeyModifiers::SHIFT)),
        ("\x1b[6^", key(KeyCode::PageDown, KeyModifiers::CONTROL)),
        ("\x1b[a", key(KeyCode::Up, KeyModifiers::SHIFT)),
        ("\x1bOd", key(KeyCode::Left, KeyModifiers::CONTROL)),
        ("\x1b[A", plain(KeyCode::Up)),
        ("\x1bOA", plain(KeyCode::Up)),
        ("\x1b[1;6D", key(KeyCode::Left, KeyModifiers::SHIFT | KeyModifiers::CONTROL)),
        ("\x1b[H", plain(KeyCode::Home)),
        ("\x1b[1~", plain(KeyCode::Home)),
        ("\x1b[6;2~", key(KeyCode::PageDown, KeyModifiers::SHIFT)),
        ("\x1b[Z", key(KeyCode::BackTab, KeyModifiers::SHIFT)),
        ("\x1bOP", plain(KeyCode::F(1))),
        ("\x1b[[A", plain(KeyCode::F(1))),
        ("\x1b[24~", plain(KeyCode::F(12))),
    ] {
        assert_eq!(tokens(bytes), [expected], "{bytes:?}");
    }
}

#[test]
fn a_key_right_after_another_counts_too() {
    for typed in ['x', ']', '[', 'O', 'é'] {
        assert_eq!(tokens(format!("\x1b{typed}")), [tokens("\x1b"), tokens(typed.to_string())].concat());
    }
    assert_eq!(tokens("\x1b[7$q")[1..], [plain(KeyCode::Char('q'))]);
}

#[test]
fn a_paste_is_no_keys_and_hides_no_answer() {
    let expected = [Token::Reply(Reply::Attributes { has_sixel: false }), plain(KeyCode::Char('q'))];
    assert_eq!(tokens("\x1b[200~see\r\x03\x1b[A\x1b[?62c\x1b\x1b[201~q"), expected);
}

#[test]
fn mouse_reports_count_from_zero() {
    for (bytes, kind, modifiers) in [
        ("\x1b[<0;5;3M", MouseEventKind::Down(MouseButton::Left), KeyModifiers::NONE),
        ("\x1b[<2;5;3m", MouseEventKind::Up(MouseButton::Right), KeyModifiers::NONE),
        ("\x1b[<36;5;3M", MouseEventKind::Drag(MouseButton::Left), KeyModifiers::SHIFT),
        ("\x1b[<81;5;3M", MouseEventKind::ScrollDown, KeyModifiers::CONTROL),
        ("\x1b[M %#", MouseEventKind::Down(MouseButton::Left), KeyModifiers::NONE),
    ] {
        let event = MouseEvent { kind, column: 4, row: 2, modifiers };
        assert_eq!(tokens(bytes), [Token::Input(Event::Mouse(event))], "{bytes:?}");
    }
}

#[test]
fn answers_are_no_keys_and_swallow_none() {
    let unasked = "\x1b]11;rgb:0000/0000/0000\x07\x1b[I\x1bP0$r\x1b\\\x1b_Gi=1;ENOENT:none\x1b\\";
    let replies = [
        Reply::Model(41, 390),
        Reply::Name("tmux 3.3a".into()),
        Reply::Synchronizes(true),
        Reply::CellSize(10, 20),
        Reply::Rendition("0m".into()),
        Reply::Status,
        Reply::Attributes { has_sixel: false },
    ];
    let mut expected = vec![plain(KeyCode::Esc)];
    expected.extend(replies.map(Token::Reply));
    expected.push(plain(KeyCode::Char('q')));
    assert_eq!(tokens(format!("\x1b{ANSWERS}{unasked}q")), expected);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn packet_boundaries_change_nothing(size in 1..20usize) {
        let bytes = format!("a日{ANSWERS}\x1b[<0;5;3M\x1bOA").into_bytes();
        let mut parser = Parser::default();
        let pieces: Vec<_> = bytes.chunks(size).flat_map(|piece| parser.feed(piece)).collect();
        prop_assert_eq!(pieces, tokens(bytes));
    }

    #[test]
    fn a_key_is_read_after_any_noise(
        noise in prop::collection::vec(
            prop_oneof![any::<u8>(), prop::sample::select(b"\x1b\x1b[[P]O<?;09M~".as_slice())],
            0..40,
        ),
    ) {
        let mut parser = Parser::default();
        parser.feed(&noise);
        parser.give_up();
        prop_assert_eq!(parser.feed(b"q"), [plain(KeyCode::Char('q'))]);
    }
}
