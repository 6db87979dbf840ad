//! Mistakes in a text, each marked where it stands.

use rastr::Scene;

use crate::support::Folder;

/// What the carets of a message point at.
fn marked(message: &str) -> String {
    let lines: Vec<&str> = message.lines().collect();
    lines[2].chars().zip(lines[3].chars()).filter(|&(_, below)| below == '^').map(|(letter, _)| letter).collect()
}

#[test]
fn a_mistake_in_braces_is_marked_within_the_string() {
    for (text, message, mark) in [
        ("é {t", "this `{` is never closed", "{"),
        ("{t {t}", "this `{` is never closed", "{"),
        ("a} b", "this `}` closes nothing", "}"),
        ("a { } b", "these braces hold no expression", "{ }"),
        ("{t:5d}", "`:5d` is not a format", ":5d"),
        ("{t:.}", "`:.` is not a format", ":."),
        ("{t:.99999999999999999999}", "at most 15 decimals", ":.99999999999999999999"),
        ("{t} µ {2 * sinn(t):.1}", "did you mean `sin`", "sinn"),
        (r"a\n\u00b5\\ {sinn(t)}", "did you mean `sin`", "sinn"),
        ("a {1 / 0}", "`1 / 0` is not a finite number", "1 / 0"),
    ] {
        let error = format!("[[text]]\nat = [1, 1]\ntext = \"{text}\"").parse::<Scene>().unwrap_err().to_string();
        assert!(error.contains(message) && marked(&error) == mark, "{error}");
    }
}

#[test]
fn a_font_that_cannot_be_loaded_is_refused_with_the_reason() {
    let folder = Folder::with(&[("notes.ttf", "these are only words"), ("web.woff2", "wOF2....")]);
    std::fs::write(folder.path("half.ttf"), &oxifont_bundled::NOTO_SANS_REGULAR[..100_000]).unwrap();
    for (font, cause) in [
        ("pixle", "did you mean \"pixel\"?"),
        ("Helvetica", "the system's fonts are not used"),
        ("gone.otf", "gone.otf: no such file\n --> a.toml:4:8"),
        ("notes.ttf", "notes.ttf: this is not a font"),
        ("web.woff2", "cannot be unpacked"),
        ("half.ttf", "half.ttf: the font is damaged or cut short"),
    ] {
        folder.write("a.toml", &format!("[[text]]\ntext = 'a'\nat = [1, 1]\nfont = '{font}'"));
        folder.rastr("render a.toml").refuses(cause);
    }
}

#[test]
fn a_letter_that_the_font_lacks_is_a_box_and_a_warning() {
    for font in ["sans", "pixel"] {
        let scene = |text: &str| {
            format!("render.antialias = 1\n[[text]]\ntext = \"{text}\"\nat = [2, 4]\nsize = 32\nfont = '{font}'")
        };
        let warnings = scene("a\\t\\n日日\\u001b").parse::<Scene>().unwrap().warnings().to_vec();
        let [warning] = &warnings[..] else { panic!("{warnings:?}") };
        assert!(warning.message().ends_with("no glyph for `日` (U+65E5), `\u{fffd}` (U+001B)"), "{warning}");

        let frame = super::draw(&scene("日"), rastr::View::new(30, 30));
        let ([[left, right], [bottom, top]], ink) = (super::extent(&frame), super::inked(&frame));
        assert!((bottom..=top).all(|y| ink.contains(&[left, y]) && ink.contains(&[right, y])), "{font}");
        assert!(top - bottom > 15 && !ink.contains(&[left.midpoint(right), bottom.midpoint(top)]), "{font}");
    }
}
