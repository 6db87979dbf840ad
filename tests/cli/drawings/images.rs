use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use image::{ImageFormat, RgbImage};
use rastr::{Scene, View};

use super::{assert_near, at, document, draw, load};
use crate::support::Folder;

/// An image file with red and green quarters above, and blue and black ones below.
fn quarters(side: u32, format: ImageFormat) -> Vec<u8> {
    let colors = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0; 3]];
    let (image, mut file) =
        (RgbImage::from_fn(side, side, |x, y| colors[(2 * x / side + 2 * y / side * 2) as usize].into()), Vec::new());
    image.write_to(&mut std::io::Cursor::new(&mut file), format).unwrap();
    file
}

fn link(bytes: &[u8]) -> String {
    format!("data:;base64,{}", BASE64_STANDARD.encode(bytes))
}

#[test]
fn an_image_of_any_kind_and_size_lies_upright_in_its_box() {
    let svg = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 2 2'><rect x='-5' width='9' height='9'/>
        <path d='M0 0h1v1H0' fill='red'/><path d='M1 0h1v1H1' fill='lime'/><path d='M0 1h1v1H0' fill='blue'/></svg>";
    for file in
        [quarters(8, ImageFormat::Png), quarters(64, ImageFormat::Jpeg), quarters(400, ImageFormat::WebP), svg.into()]
    {
        let frame = draw(&format!("<image x='10' y='20' width='80' height='60' href='{}'/>", link(&file)));
        let expected = [
            (30, 30, [1.0, 0.0, 0.0]),
            (70, 30, [0.0, 1.0, 0.0]),
            (30, 70, [0.0, 0.0, 1.0]),
            (79, 79, [0.0; 3]),
            (19, 50, [1.0; 3]),
            (50, 80, [1.0; 3]),
        ];
        for (x, y, color) in expected {
            assert_near(at(&frame, x, y), color, 6.0, &format!("{x},{y}"));
        }
    }
}

#[test]
fn an_enlarged_image_is_smooth_unless_it_asks_for_squares() {
    let middle = |style: &str| {
        let image = format!(
            "<image width='100' height='100' style='{style}' href='{}'/>",
            link(&quarters(2, ImageFormat::Png))
        );
        at(&draw(&image), 45, 10)
    };
    assert_near(middle(""), [0.59, 0.41, 0.0], 1.5, "smooth");
    assert_eq!(middle("image-rendering:pixelated"), [255, 0, 0]);
}

#[test]
fn an_image_in_another_file_is_found_as_a_texture_is() {
    for link in ["Old%20Oak.png", r"C:\Users\me\old oak.PNG", "file:///home/nobody/Old%20Oak.png"] {
        let folder = Folder::with(&[("a.svg", &document(&format!("<image width='100' height='100' href='{link}'/>")))]);
        std::fs::write(folder.path("Old Oak.png"), quarters(8, ImageFormat::Png)).unwrap();
        let scene = Scene::load(folder.path("a.svg")).unwrap();
        assert_eq!(at(&scene.render(&View::new(100, 100)).unwrap(), 10, 10), [255, 0, 0], "{link}");
    }
}

#[test]
fn an_image_that_cannot_be_loaded_is_named_and_the_rest_is_drawn() {
    let png = quarters(64, ImageFormat::Png);
    for (link, said) in [
        ("https://example.invalid/a.png".to_owned(), "is not fetched"),
        ("gone.png".to_owned(), "no such file"),
        ("a.svg".to_owned(), "itself an image cannot open a.svg"),
        (link(b"GIF89a"), "not PNG, JPEG, WebP or SVG"),
        (link(&png[..png.len() - 40]), "corrupt"),
        (link(b"<svg><g></svg>"), "malformed XML"),
    ] {
        let scene = load(&format!(
            "<image width='9' height='9' href='{link}'/><rect x='50' width='50' height='50' fill='red'/>"
        ));
        assert!(matches!(scene.warnings(), [warning] if warning.message().contains(said)), "{:?}", scene.warnings());
        assert_eq!(at(&scene.render(&View::new(100, 100)).unwrap(), 75, 25), [255, 0, 0]);
    }
}
