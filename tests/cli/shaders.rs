//! GLSL shaders, by themselves and in scenes.

use image::RgbImage;
use serde_json::json;

use crate::support::{Folder, Run, holds};

fn main_image(top: &str, body: &str) -> String {
    format!("{top}\nvoid mainImage(out vec4 o, in vec2 p) {{\n{body}\n}}\n")
}

fn picture(folder: &Folder, arguments: &str) -> RgbImage {
    folder.rastr(&format!("render {arguments} --format ppm")).succeeds().images().remove(0)
}

/// A pixel, counted from the bottom left.
fn at(image: &RgbImage, x: u32, y: u32) -> [u8; 3] {
    image[(x, image.height() - 1 - y)].0
}

#[test]
fn each_pixel_gets_its_own_coordinates_on_any_number_of_threads() {
    let shader = main_image("", "o = vec4(floor(p), 10. * iTime + iResolution.y, 0) / 255.;");
    let folder = Folder::with(&[("a.frag", &shader)]);
    let image = picture(&folder, "a.frag --pixels 37x21 --time 2");
    assert!((0..37).all(|x| (0..21).all(|y| at(&image, x, y) == [x as u8, y as u8, 41])));
    assert_eq!(picture(&folder, "a.frag --pixels 37x21 --time 2 --threads 1"), image);
    assert_eq!(
        Run::of(&mut folder.command("render - --pixels 37x21 --time 2 --format ppm"), &shader).images(),
        [image]
    );
}

#[test]
fn a_uniform_is_a_variable() {
    let shader = main_image(
        "uniform float k = 0.2; uniform vec3 tint = vec3(1); uniform int n;",
        "o.rgb = k * tint + float(n);",
    );
    let scene = "vars.k = 't / 5'\nvars.tint = { color = 'yellow' }\nvars.n = 0\n[[shader]]\nfile = 'a.glsl'";
    let folder = Folder::with(&[("a.glsl", &shader), ("a.toml", scene)]);
    let color = |arguments: &str| at(&picture(&folder, &format!("{arguments} --pixels 2x2")), 0, 0);
    assert_eq!(color("a.glsl --set n=0"), [51; 3]);
    assert_eq!(color("a.glsl --set n=0 --set k=1 --set tint=red --set tint.z=0.4"), [255, 0, 102]);
    assert_eq!(color("a.glsl --set n=0 --set tint=vec3(0,1,2)"), [0, 51, 102]);
    assert_eq!(color("a.toml --time 2"), [102, 102, 0]);
    assert!(folder.rastr("check a.glsl").exits(0).err.contains("the uniform `n` has no value"));
    folder.rastr("check a.glsl --set tnit=1").refuses("did you mean `tint`?");
    folder.rastr("check a.glsl --set n=0.5").refuses("whole number");
}

#[test]
fn life_moves_a_glider_and_a_frame_depends_on_its_time_alone() {
    let life = "int around = 0; ivec2 at = ivec2(p); bool lives = texelFetch(iChannel0, at, 0).r > 0.;\n\
        for (int i = 0; i < 9; i++) around += int(texelFetch(iChannel0, at + ivec2(i % 3, i / 3) - 1, 0).r);\n\
        o.r = float(iFrame == 0 ? at.x < 3 && at.y < 3 && (0x1e2 >> at.x + 3 * at.y & 1) == 1 : around == 3 || lives && around == 4);";
    let (life, show) = (main_image("", life), main_image("", "o = texture(iChannel0, p / iResolution.xy);"));
    let scene = format!(
        "[[shader]]\nchannels = ['life']\ncode = '''{show}'''\n[[shader]]\nbuffer = 'life'\nchannels = ['life']\ncode = '''{life}'''"
    );
    let folder = Folder::with(&[("a.toml", &scene)]);
    let frames = folder.rastr("render a.toml --pixels 20x20 --format ppm --fps 3 --frames 3").succeeds().images();
    for (frame, moved) in frames.iter().zip([0, 5, 10]) {
        let cells: Vec<_> =
            (0..400).map(|cell| (cell % 20, cell / 20)).filter(|&(x, y)| at(frame, x, y)[0] > 0).collect();
        assert_eq!(cells, [(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)].map(|(x, y)| (x + moved, y + moved)));
    }
    assert_eq!(picture(&folder, "a.toml --pixels 20x20 --time 0.667"), frames[2]);
    folder.rastr("render a.toml --time 1e12").refuses("stepped from time 0");
}

#[test]
fn a_shadertoy_export_blurs_in_two_passes_and_warns_of_what_it_lacks() {
    let common =
        "vec4 blur(sampler2D s, vec2 p, vec2 d) { return (texture(s, (p - d) / 8.) + texture(s, (p + d) / 8.)) / 2.; }";
    let pass = |name: &str, kind: &str, id: &str, input, body: &str| json!({ "name": name, "type": kind, "outputs": [{ "id": id }], "inputs": input, "code": main_image("", body) });
    let dot = json!([{ "channel": 0, "type": "texture", "filepath": "/media/a/dot.png", "sampler": { "filter": "linear", "vflip": "true" } }]);
    let inputs = json!([{ "channel": 0, "type": "buffer", "id": "A" }, { "channel": 1, "type": "keyboard" }]);
    let export = json!({ "renderpass": [
        pass("Image", "image", "I", inputs, "o = blur(iChannel0, p, vec2(0, 1)) + texture(iChannel1, p);"),
        pass("Buffer A", "buffer", "A", dot, "o = blur(iChannel0, p, vec2(1, 0));"),
        { "name": "Common", "type": "common", "code": common },
        { "name": "Sound", "type": "sound", "code": "" },
    ] });
    let folder = Folder::with(&[("toy.json", &export.to_string())]);
    RgbImage::from_fn(8, 8, |x, y| [if (x, y) == (2, 4) { 200 } else { 0 }; 3].into())
        .save(folder.path("dot.png"))
        .unwrap();
    let run = folder.rastr("render toy.json --pixels 8x8 --format ppm").exits(0);
    assert!(run.err.contains("keyboard input") && run.err.contains("the sound pass is left out"), "{}", run.err);
    let lit: Vec<_> =
        run.images()[0].enumerate_pixels().filter(|it| it.2[0] > 0).map(|(x, y, it)| (x, y, it[0])).collect();
    assert_eq!(lit, [(1, 3, 50), (3, 3, 50), (1, 5, 50), (3, 5, 50)]);
}

#[test]
fn a_shader_on_a_surface_has_its_coordinates_derivatives_and_holes() {
    let shader = main_image(
        "uniform float k;",
        "if (vPosition.x < 2.) discard;\no.rgb = vec3(p.y / iResolution.y, 4. * dFdx(vUv.x), k);",
    );
    let scene = "background = 'red'\ncanvas.pixels = [10, 10]\nvars.k = 'i / 5'\n[[polygon]]\nrepeat = 2\n\
        points = [[0, 0], [10, 0], [10, 10], [0, 10]]\nglsl = 'a.glsl'";
    let folder = Folder::with(&[("a.glsl", &shader), ("a.toml", scene)]);
    let image = picture(&folder, "a.toml");
    assert_eq!([at(&image, 1, 6), at(&image, 7, 6)], [[255, 0, 0], [153, 102, 51]]);
    let records = folder.rastr("trace a.toml --pixel 7,6 --json").succeeds().records();
    assert!(
        records
            .iter()
            .any(|it| holds(it, &json!({ "object": "polygon 1[1]", "line": 3, "name": "if", "value": false })))
    );
}

#[test]
fn mistakes_are_marked_where_they_are_written() {
    let endless = main_image("", "while (p.x > 0.) o += 1.;");
    let inline = "[[shader]]\ncode = '''\nvoid main() {\n  gl_FragColor = vec3(1);\n}'''";
    let on_mesh = "[[mesh]]\nshape = 'cube'\nglsl = 'a.glsl'";
    let folder = Folder::with(&[("a.glsl", &endless), ("inline.toml", inline), ("mesh.toml", on_mesh)]);
    folder.rastr("check inline.toml").refuses("inline.toml:4:18");
    for arguments in ["check a.glsl", "render a.glsl -o a.png", "render mesh.toml"] {
        folder.rastr(arguments).refuses("does not end within 30 million operations for one pixel\n --> a.glsl:3:1");
    }
    assert!(!folder.path("a.png").exists());
}

#[test]
fn a_nan_is_warned_of_and_traced_to_its_line() {
    let shader = main_image("", "float d = 2.5 - p.x;\nfloat root = sqrt(d); // \x1b[31m\no = vec4(root);");
    let folder = Folder::with(&[("a.glsl", &shader)]);
    let warning = folder.rastr("render a.glsl --pixels 4x2 --format ppm").exits(0).err;
    assert!(warning.contains("NaN in 2 pixels: `sqrt` makes NaN from the square root of -1.0"), "{warning}");
    let command = warning.trim_end().rsplit("rastr ").next().unwrap();
    let text = folder.rastr(command).succeeds().out;
    assert!(text.contains("| root = NaN") && text.contains("Line 4: `sqrt`") && !text.contains('\x1b'), "{text}");
    let records = folder.rastr(&format!("{command} --json")).succeeds().records();
    assert!(holds(&records[2], &json!({ "line": 3, "name": "d", "value": -1 })), "{records:?}");
    assert!(holds(records.last().unwrap(), &json!({ "line": 4, "event": "nan", "reaches_color": true })));

    let run = folder.rastr("render a.glsl --pixels 4x2 --format ppm --variable root").exits(0);
    assert_eq!([0, 2, 3].map(|x| at(&run.images()[0], x, 0)), [[0xfd, 0xe7, 0x25], [0x44, 0x01, 0x54], [255, 0, 255]]);
}

#[test]
fn a_nan_in_a_later_frame_is_warned_of_once() {
    let folder = Folder::with(&[("a.glsl", &main_image("", "o = vec4(sqrt(1.5 - iTime));"))]);
    let warning = folder.rastr("render a.glsl --pixels 4x2 --format ppm --fps 1 --frames 4").exits(0).err;
    assert!(warning.matches("warning").count() == 1 && warning.contains("--time 2 "), "{warning}");
}

#[test]
fn a_new_shader_runs_and_can_be_tested() {
    let folder = Folder::with(&[]);
    folder.rastr("new toy.glsl").succeeds();
    folder.rastr("check toy.glsl").succeeds();
    folder.rastr("test toy.glsl --update").exits(0);
    folder.rastr("test .").exits(0);
    folder.rastr("test . --set blend=0.1").exits(1);
}

#[test]
fn a_sampler_without_a_number_takes_the_first_free_channel() {
    let top = "uniform sampler2D iChannel1; uniform sampler2D mask;";
    let shader = main_image(top, "o = vec4(texture(mask, p).r, texture(iChannel1, p).r, 0, 1);");
    let scene = "[[shader]]\nfile = 'a.glsl'\nchannels = ['0.png', '1.png']";
    let folder = Folder::with(&[("a.glsl", &shader), ("a.toml", scene)]);
    for (name, level) in [("0.png", 255), ("1.png", 0)] {
        RgbImage::from_pixel(1, 1, [level; 3].into()).save(folder.path(name)).unwrap();
    }
    assert_eq!(at(&picture(&folder, "a.toml --pixels 1x1"), 0, 0), [255, 0, 0]);
}

#[test]
fn first_slips_get_the_advice_that_mends_them() {
    let shader = main_image("", "vec3 n = vec3(iTime);\nfloat d = n.x;");
    let buffered =
        "[[shader]]\nbuffer = 'A'\nfile = 'a.glsl'\n[[shader]]\ncode = 'void main() { gl_FragColor = vec4(1); }'";
    let mesh = "[[mesh]]\nshape = 'cube'\nshader = 'a.glsl'";
    let folder = Folder::with(&[("a.glsl", &shader), ("buffered.toml", buffered), ("mesh.toml", mesh)]);
    folder.rastr("check mesh.toml").refuses("write `glsl`");
    folder.rastr("render a.glsl --variable n.x").refuses("the whole variable, `n`");
    folder.rastr("render a.glsl --variable d:99").refuses("first gets one on line");
    folder.rastr("render a.glsl --duration 2").refuses("--frames");
    let probed = folder.rastr("render buffered.toml --variable d --size 4x2");
    assert!(probed.status == Some(0) && !probed.err.contains("warning"), "{}", probed.err);
    folder.write("b.glsl", "void main() { gl_FragColor = vec4(sin(iTime)); }");
    assert!(folder.rastr("render b.glsl -o a.gif --pixels 4x4").err.contains("this GIF has one frame"));
    folder.rastr("render b.glsl -o a.gif --pixels 4x4 --frames 1").succeeds();
}
