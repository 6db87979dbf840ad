use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use oxifont_bundled::{NOTO_SANS_REGULAR, NOTO_SERIF_REGULAR};
use rastr::{Frame, Scene, View};
use skrifa::FontRef;

use super::{at, document, draw, load};
use crate::support::Folder;

/// The first and last columns with ink, and then the rows.
fn ink(frame: &Frame) -> [i32; 4] {
    let inked: Vec<_> =
        (0..10_000).map(|index| (index % 100, index / 100)).filter(|&(x, y)| at(frame, x, y)[0] < 128).collect();
    let (columns, rows) = (inked.iter().map(|at| at.0), inked.iter().map(|at| at.1));
    [columns.clone().min(), columns.max(), rows.clone().min(), rows.max()].map(Option::unwrap)
}

fn label(attributes: &str, words: &str) -> String {
    format!("<text x='10' y='60' font-size='20' {attributes}>{words}</text>")
}

#[test]
fn letters_stand_where_the_fonts_metrics_put_them() {
    // In thousandths of an em, an H advances by 741, has ink from 97 to 643, and is 714 high.
    let text = |attributes: &str| ink(&draw(&format!("<text x='50' y='80' font-size='50' {attributes}>H</text>")));
    assert_eq!(text(""), [55, 81, 44, 79]);
    assert_eq!(text("text-anchor='end'"), [18, 44, 44, 79]);
}

#[test]
fn a_stand_in_takes_the_room_of_the_font_that_was_asked_for() {
    // The advances of these words in Times, Helvetica and Courier, in ems.
    for (family, ems) in [("Times,serif", 4.193), ("Helvetica", 4.669), ("Courier", 6.6)] {
        let [left, ..] = ink(&draw(&format!(
            "<text x='99' y='50' font-size='14' text-anchor='end' font-family='{family}'>the scanner</text>"
        )));
        assert!((f64::from(99 - left) / 14.0 / ems - 1.0).abs() < 0.12, "{family}: {left}");
    }
}

#[test]
fn bold_is_heavier_and_italic_leans() {
    let frames = ["", "font-weight='bold'", "font-style='italic'", "font-style='italic' font-weight='bold'"]
        .map(|style| draw(&label(style, "Illl")));
    let [regular, bold, italic, both] =
        frames.each_ref().map(|frame| frame.pixels().iter().map(|pixel| 255 - u32::from(pixel[0])).sum::<u32>());
    assert!(bold > regular * 4 / 3 && both > italic * 4 / 3);
    let lean = |frame: &Frame| [58, 47].map(|y| (0..100).find(|&x| at(frame, x, y)[0] < 128).unwrap());
    assert_eq!(frames.each_ref().map(|frame| lean(frame)[1] > lean(frame)[0]), [false, false, true, true]);
}

#[test]
fn a_sign_from_another_face_leaves_the_words_alone() {
    let (with, without) = (draw(&label("", "file →")), draw(&label("", "file")));
    assert!(ink(&with)[1] > ink(&without)[1] + 10);
    assert!((0..100).all(|y| (0..=ink(&without)[1]).all(|x| at(&with, x, y) == at(&without, x, y))));
}

#[test]
fn styles_that_exports_say_in_their_own_way_are_followed() {
    for (theirs, plain) in [
        (label("style='white-space: pre'", "  a  b"), label("xml:space='preserve'", "  a  b")),
        (label("baseline-shift='sub'", "2"), label("", "<tspan baseline-shift='sub'>2</tspan>")),
        (label("font-family='Lato-Bold, sans-serif'", "wide"), label("font-weight='bold'", "wide")),
    ] {
        let (theirs, plain) = (ink(&draw(&theirs)), ink(&draw(&plain)));
        assert_eq!(theirs, plain);
    }
}

#[test]
fn a_missing_font_or_letter_is_named() {
    let scene = load(&label("font-family='Lobster'", "a 表\u{9b}"));
    let messages: Vec<_> = scene.warnings().iter().map(rastr::Error::message).collect();
    assert_eq!(
        messages,
        ["text in Lobster is drawn in Noto Sans", "no font has U+009B 表, so text that is drawn in pixels has boxes"]
    );
}

/// The font as a WOFF file whose tables are not compressed.
fn woff(font: &[u8]) -> Vec<u8> {
    let records = FontRef::new(font).unwrap().table_directory.table_records();
    let (start, mut directory, mut tables) = (44 + 20 * records.len(), Vec::new(), Vec::new());
    for record in records {
        directory.extend([
            u32::from_be_bytes(record.tag().to_be_bytes()),
            (start + tables.len()) as u32,
            record.length(),
            record.length(),
            record.checksum(),
        ]);
        tables.extend(&font[record.offset() as usize..][..record.length() as usize]);
        tables.resize(tables.len().next_multiple_of(4), 0);
    }
    let (length, count, unpacked) = (start + tables.len(), records.len() << 16, 12 + 16 * records.len() + tables.len());
    let header = [0x774f_4646, 1 << 16, length, count, unpacked, 0, 0, 0, 0, 0, 0].map(|word| word as u32);
    header.into_iter().chain(directory).flat_map(u32::to_be_bytes).chain(tables).collect()
}

#[test]
fn a_font_comes_from_the_drawing_the_scene_or_a_flag() {
    let text = label("font-family='Mine, Noto Serif, serif'", "Serif");
    let embedding =
        |link: &str| document(&format!("<style>@font-face {{ font-family: Mine; src: url({link}) }}</style>{text}"));
    let folder = Folder::with(&[
        ("plain.svg", &document(&text)),
        (
            "embeds.svg",
            &embedding(&format!("data:font/woff;base64,{}", BASE64_STANDARD.encode(woff(NOTO_SERIF_REGULAR)))),
        ),
        ("links.svg", &embedding("serif.ttf")),
        (
            "scene.toml",
            "background = 'white'\n[render]\nantialias = 'area'\ngamma = false\n[[svg]]\nfile = 'plain.svg'\nfonts = ['sans.ttf', 'serif.ttf']",
        ),
    ]);
    std::fs::write(folder.path("serif.ttf"), NOTO_SERIF_REGULAR).unwrap();
    std::fs::write(folder.path("sans.ttf"), NOTO_SANS_REGULAR).unwrap();
    let picture = |arguments: &str| {
        folder.rastr(&format!("render {arguments} --pixels 100x100 -o out.png")).succeeds();
        std::fs::read(folder.path("out.png")).unwrap()
    };
    let serif = picture("plain.svg --font serif.ttf");
    assert!(serif != picture("plain.svg"));
    for file in ["embeds.svg", "links.svg", "scene.toml"] {
        assert!(picture(file) == serif, "{file}");
    }
    folder.write(
        "styled.svg",
        &document(&label("font-family='Courier'", "a<tspan font-family='Arial' font-weight='bold'>b</tspan>")),
    );
    assert!(picture("styled.svg --font serif.ttf") == picture("styled.svg"));
    folder.rastr("render plain.svg --font gone.ttf").refuses("gone.ttf");
    folder.rastr("render plain.svg --font plain.svg").refuses("not a font");
}

#[test]
fn a_damaged_font_never_stops_a_drawing() {
    let style = "<style>@font-face { font-family: Mine; src: url(font.ttf) }</style>";
    let folder =
        Folder::with(&[("a.svg", &document(&[style, &label("font-family='Mine, serif'", "Affine é")].concat()))]);
    let (mut seed, mut warned) = (1u32, 0);
    for round in 0..12 {
        let mut font = if round % 2 == 0 { NOTO_SERIF_REGULAR.to_vec() } else { woff(NOTO_SERIF_REGULAR) };
        for _ in 0..if round < 6 { 8 } else { 3000 } {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let place = (seed >> 8) as usize % if round < 6 { 300 } else { font.len() };
            font[place] = (seed >> 24) as u8;
        }
        std::fs::write(folder.path("font.ttf"), font).unwrap();
        let scene = Scene::load(folder.path("a.svg")).unwrap();
        scene.render(&View::new(50, 50)).unwrap();
        warned += scene.warnings().len();
    }
    assert!(warned > 0);
}

#[test]
fn a_letter_that_no_font_has_leaves_the_later_signs_alone() {
    for words in ["🚀 → ≤", "→ 🚀 ≤", "→ ≤ 🚀"] {
        let scene = load(&label("", words));
        let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
        assert!(warning.to_string().contains("no font has 🚀,"), "{warning}");
    }
}

#[test]
fn a_postscript_name_has_the_stand_in_of_its_family() {
    for (name, style) in [
        ("CourierNewPSMT", "font-family='Courier New'"),
        ("Arial-BoldMT", "font-family='Arial' font-weight='bold'"),
        ("TimesNewRomanPS-ItalicMT", "font-family='Times' font-style='italic'"),
    ] {
        assert!(draw(&label(&format!("font-family='{name}'"), "Will")) == draw(&label(style, "Will")), "{name}");
    }
}
