use super::{BLUE, Folder, Opened, RED, jpeg, png, texel};
use crate::scene::Wrap;
use crate::scene::mesh::Part;

pub(super) const PAINT: &str = "\
newmtl crème brûlée
Kd 1 0.8 0.6
map_Kd -s 2 2 1 -o 0.5 0 -clamp on maps\\Flag.PNG
map_d mask.png
newmtl glass
Kd 0.2
d 0.4
";

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 2/2 3/1\n";

fn folder(statements: &str) -> Folder {
    Folder::new()
        .with("a.obj", format!("mtllib lib/a.mtl\nusemtl Material #1\n{TRIANGLE}"))
        .with("lib/a.mtl", format!("newmtl other\nKd 0 1 0\nnewmtl Material #1\n{statements}"))
        .with("lib/Maps/Two Tone.png", png(&[RED, BLUE]))
}

fn with_material(statements: &str) -> Opened {
    folder(statements).open("a.obj").unwrap()
}

#[test]
fn colors_and_opacity_follow_each_convention() {
    for (statements, expected) in [
        ("Kd 1 0.2 0", "#ff3300"),
        ("kd 255 51 0", "#ff3300"),
        ("Kd 0.2", "#333333"),
        ("Kd xyz 0.4124 0.2126 0.0193", "#ff0000"),
        ("Kd xyz 0.2052 0.2159 0.2351", "#808080"),
        ("Kd spectral steel.rfl", "#ffffff"),
        ("Kd 0 0 0\nKe 0 0 1", "#0000ff"),
        ("d 0.2", "#ffffff33"),
        ("d -halo 0.2", "#ffffff33"),
        ("Tr 0.8", "#ffffff33"),
        ("d 0.2\nTr 0.2", "#ffffff33"),
        ("Tr 1", "#ffffff"),
        ("d 0", "#ffffff"),
    ] {
        let model = with_material(statements);
        assert_eq!(model.part().material.color.to_string(), expected, "{statements}");
        assert_eq!(model.warnings, [""; 0]);
    }
}

#[test]
fn texture_paths_from_windows_resolve() {
    for path in [
        "Maps/Two Tone.png",
        r".\maps\TWO TONE.PNG",
        r#""D:\Art\Maps\Two Tone.png""#,
        r"-bm 1 -mm 0 1 -blendu off C:\Users\x\lib\Maps\Two Tone.png",
        "Maps/Two%20Tone.png",
        "Maps/Two Tone.png # the flag",
    ] {
        let model = with_material(&format!("Kd 0 0 0\nmap_Kd {path}"));
        let material = &model.part().material;
        assert_eq!(texel(material.texture.as_ref(), 0.75), BLUE, "{path}");
        assert_eq!(material.color.to_string(), "#ffffff");
    }
}

#[test]
fn map_options_place_the_texture() {
    let model = with_material("map_Kd -o 0.5 0.25 -s 2 3 1 -clamp on Maps/Two Tone.png");
    assert_eq!(model.part().uvs[..2], [[0.5, 0.25], [2.5, 3.25]]);
    assert_eq!(model.part().material.texture.as_ref().unwrap().wrap, [Wrap::Clamp; 2]);
}

#[test]
fn an_opacity_map_cuts_the_texture() {
    for mask in [[[0, 0, 0, 255], [255; 4]], [[9, 9, 9, 0], [9, 9, 9, 255]]] {
        let folder = folder("map_Kd Maps/Two Tone.png\nmap_d mask.png").with("mask.png", png(&mask));
        let model = folder.open("a.obj").unwrap();
        let texture = model.part().material.texture.as_ref();
        assert_eq!([texel(texture, 0.25), texel(texture, 0.75)], [[255, 0, 0, 0], BLUE]);
    }
}

#[test]
fn a_jpeg_is_told_by_its_content() {
    let model = folder("map_Kd b.png").with("lib/b.png", jpeg([200, 100, 50])).open("a.obj").unwrap();
    let found = texel(model.part().material.texture.as_ref(), 0.5);
    assert!(found.iter().zip([200, 100, 50, 255]).all(|(a, b)| a.abs_diff(b) <= 2), "{found:?}");
}

#[test]
fn a_texture_that_cannot_be_used_is_a_warning() {
    let (photo, mut huge) = (jpeg([9; 3]), jpeg([9; 3]));
    let size = huge.windows(2).position(|marker| marker == b"\xff\xc0").unwrap() + 5;
    huge[size..size + 4].copy_from_slice(&[0x3f, 0, 0x3f, 0]);
    for (name, cause) in [
        ("gone.png", "no such file"),
        ("Maps", "a folder"),
        ("a.mtl", "not PNG, JPEG, WebP, KTX2, EXR, BMP or TGA"),
        ("short.png", "corrupt"),
        ("short.jpg", "cut short"),
        ("huge.jpg", "more than the file holds"),
        ("wide.png", "over 16384 pixels a side"),
    ] {
        let folder = folder(&format!("Kd 1 0 0\nmap_Kd {name}"))
            .with("lib/short.png", &png(&[RED; 9])[..45])
            .with("lib/short.jpg", &photo[..photo.len() - 4])
            .with("lib/huge.jpg", &huge)
            .with("lib/wide.png", png(&vec![RED; 16_385]));
        let model = folder.open("a.obj").unwrap();
        assert!(model.part().material.texture.is_none());
        assert_eq!(model.part().material.color.to_string(), "#ff0000");
        let [warning] = &model.warnings[..] else { panic!("{:?}", model.warnings) };
        assert!(warning.contains(name) && warning.contains(cause), "{warning}");
    }
}

#[test]
fn a_missing_library_or_material_is_a_warning() {
    let file = format!("mtllib gone.mtl\nusemtl oak\n{TRIANGLE}");
    let folder = Folder::new().with("a.obj", file);
    let warnings = folder.open("a.obj").unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("gone.mtl: no such file"), "{warnings:?}");
    let warnings = folder.with("gone.mtl", "newmtl elm").open("a.obj").unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("`oak`"), "{warnings:?}");
}

#[test]
fn an_empty_library_and_a_missing_texture_without_coordinates_are_warnings() {
    let file = "mtllib a.mtl\nusemtl oak\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    for (library, cause) in [("", "no materials"), ("newmtl oak\nmap_Kd oak.png", "oak.png: no such")] {
        let model = Folder::new().with("a.obj", file).with("a.mtl", library).open("a.obj").unwrap();
        assert!(model.warnings[0].contains(cause), "{:?}", model.warnings);
    }
}

#[test]
fn libraries_are_found_by_list_by_spaced_name_and_by_namesake() {
    for (statement, file) in [("x.mtl y.mtl", "y.mtl"), ("x y.mtl", "x y.mtl"), ("old.mtl", "a.MTL")] {
        let folder = Folder::new()
            .with("a.obj", format!("mtllib {statement}\nusemtl oak\n{TRIANGLE}"))
            .with(file, "newmtl oak\nKd 0 0 1");
        assert_eq!(folder.open("a.obj").unwrap().part().material.color.to_string(), "#0000ff");
    }
}

#[test]
fn a_flood_of_warnings_is_counted() {
    let uses: Vec<_> = (0..30).map(|number| format!("usemtl m{number}\n{TRIANGLE}")).collect();
    let folder = Folder::new().with("a.obj", uses.concat()).with("a.mtl", "newmtl other");
    let warnings = folder.open("a.obj").unwrap().warnings;
    assert!(warnings.len() == 11 && warnings[10].ends_with("20 more warnings are not shown"));
}

#[test]
fn the_first_library_that_has_a_material_counts() {
    for statements in ["mtllib x.mtl y.mtl", "mtllib x.mtl\nmtllib y.mtl"] {
        let folder = Folder::new()
            .with("a.obj", format!("{statements}\nusemtl oak\n{TRIANGLE}usemtl elm\nf 1 2 3"))
            .with("x.mtl", "newmtl oak\nKd 1 0 0")
            .with("y.mtl", "newmtl oak\nKd 0 0 1\nnewmtl elm\nKd 0 1 0");
        let mesh = folder.open("a.obj").unwrap().mesh;
        assert!(mesh.parts().iter().map(|part| part.material.color.to_string()).eq(["#ff0000", "#00ff00"]));
    }
}

#[test]
fn an_opacity_map_has_its_own_channel_and_range() {
    for (options, pixel, expected) in [
        ("-imfchan r", [10, 20, 30, 40], 10),
        ("-imfchan g", [10, 20, 30, 40], 20),
        ("-imfchan b", [10, 20, 30, 40], 30),
        ("-imfchan m", [10, 20, 30, 40], 40),
        ("-imfchan l", [90, 90, 90, 40], 90),
        ("", [255, 0, 0, 255], 54),
        ("-mm 0.2 0.5", [100, 100, 100, 255], 101),
    ] {
        let model = folder(&format!("map_d {options} mask.png")).with("mask.png", png(&[pixel])).open("a.obj").unwrap();
        assert_eq!(texel(model.part().material.texture.as_ref(), 0.5), [255, 255, 255, expected], "{options}");
    }
}

#[test]
fn each_map_has_its_own_place() {
    let seen = |color: &str, opacity: &str| {
        let statements = format!("map_Kd {color} Maps/Two Tone.png\nmap_d {opacity} mask.png");
        let mask = png(&[[[255; 4]; 4], [[0, 0, 0, 255]; 4]].concat());
        let model = folder(&statements).with("mask.png", mask).open("a.obj").unwrap();
        let Part { uvs, material, .. } = model.part();
        let letter = |sixteenths: u8| {
            let u = uvs[0][0] + (uvs[1][0] - uvs[0][0]) * f32::from(sixteenths) / 16.0;
            match texel(material.texture.as_ref(), u) {
                [.., 0] => '.',
                RED => 'r',
                BLUE => 'b',
                _ => '?',
            }
        };
        [1, 5, 9, 13].map(letter).iter().collect::<String>()
    };
    assert_eq!(seen("", "-o 0.5"), "..bb");
    assert_eq!(seen("-s 2", ""), "rb..");
    assert_eq!(seen("", "-s 2"), "r.b.");
    assert_eq!(seen("-s 0.5", "-s 2 -clamp on"), "r...");
}
