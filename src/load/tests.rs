mod heavy;
mod models;

use std::fs;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::*;
use crate::base::color::Color;
use crate::render::View;
use crate::scene::mesh::Part;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const PAINTED: &str = "mtllib paint.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const TWO_MESHES: &str = "mesh = [{ file = 'a.obj' }, { file = './a.obj' }]";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn part(loaded: &LoadedScene, object: usize) -> &Part {
    &loaded.scene.objects[object].as_mesh().unwrap().parts()[0]
}

fn from_input(bytes: impl AsRef<[u8]>) -> Result<LoadedScene> {
    Loader::default().load_bytes(bytes.as_ref(), Path::new("-"))
}

/// Loads until the files are old enough for the cache to trust their change times, which a test cannot set.
fn load_until_cached(loader: &mut Loader, path: &Path) -> LoadedScene {
    let (start, mut last) = (Instant::now(), loader.load(path).unwrap());
    while start.elapsed() < Duration::from_secs(20) {
        let next = loader.load(path).unwrap();
        if std::ptr::eq(part(&last, 0), part(&next, 0)) {
            return next;
        }
        last = next;
        std::thread::yield_now();
    }
    panic!("the model is read again by every load");
}

#[test]
fn a_model_is_read_once_and_outlives_a_broken_save() {
    let folder = folder(&[("s.toml", TWO_MESHES), ("a.obj", TRIANGLE)]);
    let (mut loader, path) = (Loader::default(), folder.path().join("s.toml"));
    let first = load_until_cached(&mut loader, &path);
    assert!(std::ptr::eq(part(&first, 0), part(&first, 1)));
    fs::write(&path, "broken").unwrap();
    assert_eq!(loader.load(&path).unwrap_err().file(), Some(&*path));
    fs::write(&path, TWO_MESHES).unwrap();
    assert!(std::ptr::eq(part(&first, 0), part(&loader.load(&path).unwrap(), 0)));
}

#[test]
fn a_material_that_appears_or_changes_is_seen() {
    let folder = folder(&[("s.toml", TWO_MESHES), ("a.obj", PAINTED)]);
    let [scene, model, material] = ["s.toml", "a.obj", "paint.mtl"].map(|name| folder.path().join(name));
    let mut loader = Loader::default();
    assert_eq!(load_until_cached(&mut loader, &scene).scene.warnings().len(), 1);
    assert!([&scene, &model, &material].iter().all(|path| loader.used().contains(path)));
    for (text, color) in [("newmtl a\nKd 1 0 0", 0x00ff_0000), ("newmtl a\nKd 0 0 1", 0xff)] {
        fs::write(&material, text).unwrap();
        let loaded = loader.load(&scene).unwrap();
        assert_eq!((part(&loaded, 0).material.color, loaded.scene.warnings()), (Color::hex(color), &[][..]));
        load_until_cached(&mut loader, &scene);
    }
}

#[cfg(unix)]
#[test]
fn a_change_that_keeps_length_and_time_is_seen() {
    let folder = folder(&[("a.obj", TRIANGLE)]);
    let (mut loader, path) = (Loader::default(), folder.path().join("a.obj"));
    let before = load_until_cached(&mut loader, &path);
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    fs::write(&path, TRIANGLE.replace("v 1", "v 9")).unwrap();
    fs::File::open(&path).unwrap().set_modified(modified).unwrap();
    assert_ne!(part(&before, 0).positions, part(&loader.load(&path).unwrap(), 0).positions);
}

#[test]
fn a_failed_load_tells_which_files_it_wanted() {
    let folder = folder(&[("s.toml", TWO_MESHES)]);
    let [scene, model] = ["s.toml", "a.obj"].map(|name| folder.path().join(name));
    let mut loader = Loader::default();
    assert_eq!(loader.load(&scene).unwrap_err().file(), Some(&*scene));
    assert_eq!(loader.used(), [scene.clone(), model.clone()]);
    fs::write(&model, "v 0 0 0\nf 1 2 3").unwrap();
    assert_eq!(loader.load(&scene).unwrap_err().file(), Some(&*model));
}

#[test]
fn the_kind_is_told_by_extension_or_else_by_content() {
    for (text, kind) in
        [(TRIANGLE, FileKind::Model), (DRAWING, FileKind::Drawing), (SCENE, FileKind::Scene), ("", FileKind::Scene)]
    {
        assert_eq!(from_input(text).unwrap().kind, kind);
    }
    assert!(from_input(b"\x89PNG\r\n\x1a\n\0\0").unwrap_err().message().contains("picture is corrupt"));
    assert!(["a.TOML", "a.Svg", "a.OBJ"].into_iter().map(Path::new).all(is_viewable));
    assert!(!is_viewable(Path::new("a.mtl")));
}

#[test]
fn a_bitmap_that_windows_wrote_in_text_mode_keeps_its_bits() {
    let bits = |bytes: &[u8]| {
        let image = image::picture::read(bytes, Path::new("-"), &mut FileReader::default()).unwrap();
        image.channels()[0].values.iter().map(|white| if white == 0.0 { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(bits(b"P4\r\n8 2\r\n\xf0\r\n"), "####........#.#.");
}

#[test]
fn a_scene_is_the_same_however_it_was_saved() {
    let text = "# café\n[[point]]\nname = 'é'\nat = [1, 2]";
    let expected = format!("{:?}", from_input(text).unwrap().scene);
    let files = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for file in files {
        assert_eq!(format!("{:?}", from_input(file).unwrap().scene), expected);
    }
}

#[test]
fn only_a_model_without_colours_is_given_one() {
    let folder = folder(&[("a.obj", PAINTED), ("paint.mtl", "newmtl a\nKd 1 0 0")]);
    assert!(Scene::load(folder.path().join("a.obj")).unwrap().objects[0].color.is_none());
    let plain = from_input(TRIANGLE).unwrap().scene;
    assert!(plain.objects[0].color.is_some() && plain.objects[0].mesh_instance().unwrap().fit);
}

#[test]
fn a_drawing_gets_a_background_that_shows_it() {
    let grey_level = |shapes: &[(&str, u32, u32)]| {
        let rect = |(fill, x, side): &(&str, u32, u32)| {
            format!("<rect fill='{fill}' x='{x}' y='{x}' width='{side}' height='{side}'/>")
        };
        let body = shapes.iter().map(rect).collect::<Vec<_>>().concat();
        from_input(format!("<svg viewBox='0 0 9 9'>{body}</svg>")).unwrap().scene.background.at(0.0).g
    };
    assert_eq!(grey_level(&[("black", 0, 9)]), 1.0);
    assert_eq!(grey_level(&[("black", 0, 9), ("white", 3, 3)]), 1.0);
    assert!(grey_level(&[("white", 0, 9)]) < 0.25);
    assert!(grey_level(&[("white", 0, 9), ("orange", 3, 3)]) < 0.25);
    assert!((0.4..0.6).contains(&grey_level(&[("black", 0, 4), ("white", 5, 4)])));
}

const SCENE: &str = include_str!("tests/everything.toml");
const DRAWING: &str = include_str!("tests/everything.svg");

/// The texts that mutations insert into a valid file.
const SPLICES: &[&str] = &[
    "",
    "0",
    "-",
    "-1",
    "1e38",
    "1e-38",
    "1e999",
    "99999999999999999999",
    "nan",
    ".",
    ",",
    "%",
    "\"",
    "'",
    "\\",
    "[",
    "]",
    "[]",
    "(",
    ")",
    "{",
    "<",
    ">",
    "&",
    "#",
    "=",
    "\n",
    "\r",
    "\0",
    "é",
    "“",
    "t",
    "<g>",
    "url(#clip)",
    "&ink;",
    "z",
    "\u{1b}[2J",
];

/// `sample` with a few stretches replaced: by a splice, by a stretch from elsewhere, or by any byte.
fn mutated(sample: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        4 => select(SPLICES).prop_map(Vec::from),
        1 => (0..sample.len() - 40, 1..40_usize).prop_map(move |(at, length)| sample.as_bytes()[at..at + length].into()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    let edit = (any::<Index>(), any::<bool>(), 0..3_usize, piece);
    prop::collection::vec(edit, 1..4).prop_map(move |edits| {
        let mut bytes = sample.as_bytes().to_vec();
        for (place, at_digit, removed, piece) in edits {
            // Edits of numbers keep the syntax whole, and so reach the later stages.
            let mut at = place.index(bytes.len());
            if at_digit {
                at += bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
            }
            bytes.splice(at..bytes.len().min(at + removed), piece);
        }
        bytes
    })
}

fn assert_drawn_or_explained(bytes: &[u8], name: &str) {
    let loaded = Loader::default().load_bytes(bytes, Path::new(name));
    if let Err(error) = loaded.and_then(|loaded| loaded.scene.render(&View::new(12, 8).time(0.5))) {
        assert_eq!(error.file(), Some(Path::new(name)));
        assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'), "{error}");
    }
}

#[test]
fn the_samples_for_mutation_are_sound() {
    assert_eq!(from_input(SCENE).unwrap().scene.warnings(), []);
    assert_eq!(from_input(DRAWING).unwrap().scene.warnings(), []);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mutated_scene_is_drawn_or_explained(bytes in mutated(SCENE)) {
        assert_drawn_or_explained(&bytes, "mutant.toml");
    }

    #[test]
    fn a_mutated_drawing_is_drawn_or_explained(bytes in mutated(DRAWING)) {
        assert_drawn_or_explained(&bytes, "mutant.svg");
    }
}

#[test]
fn an_error_that_comes_of_a_double_byte_encoding_says_so() {
    use encoding_rs::{BIG5, GBK, SHIFT_JIS};

    let folder = folder(&[("日本.obj", TRIANGLE), ("茶壶.obj", TRIANGLE)]);
    for (encoding, line) in [
        (SHIFT_JIS, "name = \"表\""),
        (SHIFT_JIS, "name = \"ソース\""),
        (SHIFT_JIS, "name = \"機能\""),
        (SHIFT_JIS, "file = \"表test.obj\""),
        (SHIFT_JIS, "file = '日本.obj'"),
        (SHIFT_JIS, "fit\u{3000}= true"),
        (GBK, "name = \"乗\""),
        (GBK, "file = '茶壶.obj'"),
        (BIG5, "name = \"成功\""),
    ] {
        let text = format!("[[mesh]]\r\n{line}\r\n");
        let error = Loader::default().load_bytes(&encoding.encode(&text).0, &folder.path().join("a.toml")).unwrap_err();
        assert!(error.to_string().ends_with("save it as UTF-8") && error.line() == Some(2), "{line}\n{error}");
    }
    let textured = from_input(SHIFT_JIS.encode("[[mesh]]\nshape = 'cube'\ntexture = '日本.png'").0).unwrap();
    assert!(textured.scene.warnings()[0].to_string().ends_with("save it as UTF-8"));
}

#[test]
fn other_errors_in_a_legacy_encoding_keep_their_own_cause() {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

    for (encoding, text, said) in [
        (SHIFT_JIS, "[[point]]\nname = 'アイ'\ncolr = 'red' # 表", "did you mean `color`?"),
        (SHIFT_JIS, "[[mesh]]\nfile = \"C:\\models\\a.obj\" # 模型", "Windows path"),
        (WINDOWS_1252, "[[mesh]]\nfile = \"café\\model.obj\"", "Windows path"),
        (WINDOWS_1252, "[[point]]\nat = [1, “t”]", "curly quotes"),
    ] {
        let error = from_input(encoding.encode(text).0).unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
    }
    assert!(from_input(SHIFT_JIS.encode("# 表\n[[point]]\nname = '表'\nat = [1, 1]").0).is_ok());
}
